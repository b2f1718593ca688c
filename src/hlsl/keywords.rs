//! The words that HLSL defines: its types, modifiers and reserved words.

use std::sync::Arc;

use super::{Dimension, Matrix, Object, ObjectKind, Order, Scalar, Type};

const SCALARS: [(&str, Scalar); 15] = [
    ("bool", Scalar::Bool),
    ("int32_t", Scalar::Int),
    ("uint32_t", Scalar::Uint),
    ("float32_t", Scalar::Float),
    ("int", Scalar::Int),
    ("uint", Scalar::Uint),
    ("dword", Scalar::Uint),
    ("half", Scalar::Half),
    ("float", Scalar::Float),
    ("double", Scalar::Double),
    ("min16float", Scalar::Half),
    ("min10float", Scalar::Half),
    ("min16int", Scalar::Int),
    ("min12int", Scalar::Int),
    ("min16uint", Scalar::Uint),
];

pub const INTERPOLATION: [&str; 5] = ["linear", "centroid", "nointerpolation", "noperspective", "sample"];

pub fn is_modifier(word: &str) -> bool {
    INTERPOLATION.contains(&word)
        || matches!(word, "static" | "const" | "uniform" | "extern" | "shared" | "groupshared" | "volatile" | "precise")
        || matches!(word, "inline" | "export" | "in" | "out" | "inout" | "row_major" | "column_major" | "unsigned")
        || matches!(word, "snorm" | "unorm" | "globallycoherent")
        || matches!(word, "point" | "line" | "triangle" | "lineadj" | "triangleadj")
}

/// Whether fxc refuses it as the name of a variable, function or type.
pub fn is_reserved(word: &str) -> bool {
    is_modifier(word) && !matches!(word, "sample" | "precise" | "globallycoherent")
        || ["pass", "technique", "asm", "decl"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
        || matches!(word, "technique10" | "technique11" | "fxgroup" | "compile" | "register" | "packoffset" | "NULL")
        || matches!(word, "sampler_state" | "stateblock" | "cbuffer" | "tbuffer" | "vector" | "matrix" | "default")
        || matches!(word, "class" | "interface" | "namespace" | "signed" | "auto" | "enum" | "new" | "template")
        || matches!(word, "operator" | "public" | "private" | "union" | "using" | "sizeof")
        || matches!(word, "texture" | "sampler" | "string" | "String" | "Buffer" | "Texture2D" | "texture2D")
        || matches!(
            word,
            "VertexShader" | "vertexshader" | "PixelShader" | "pixelshader" | "ComputeShader" | "BlendState"
        )
}

/// Whether the type takes arguments in angle brackets.
pub fn is_template(word: &str) -> bool {
    use ObjectKind::{ConstantBuffer, Patch, Stream, StructuredBuffer, Texture, TypedBuffer};
    matches!(word, "vector" | "matrix")
        || matches!(
            object_type(word),
            Some((Texture(Some(_)) | StructuredBuffer | ConstantBuffer | TypedBuffer | Stream | Patch, _))
        )
}

/// The type of this name, before any arguments in angle brackets.
pub fn builtin_type(name: &str) -> Option<Type> {
    numeric_type(name).or_else(|| {
        let (kind, keyword) = object_type(name)?;
        Some(Type::Object(Arc::new(Object { kind, keyword: keyword.into(), element: None, count: 0 })))
    })
}

fn numeric_type(name: &str) -> Option<Type> {
    let matrix = |scalar, rows, columns| Type::Matrix(Matrix { scalar, rows, columns, order: Order::ColumnMajor });
    match name {
        _ if name.eq_ignore_ascii_case("matrix") => return Some(matrix(Scalar::Float, 4, 4)),
        _ if name.eq_ignore_ascii_case("vector") => return Some(Type::Vector(Scalar::Float, 4)),
        "void" => return Some(Type::Void),
        "DWORD" | "unsigned" => return Some(Type::UINT),
        "FLOAT" | "Float" => return Some(Type::FLOAT),
        _ => {}
    }
    SCALARS.iter().find_map(|(prefix, scalar)| match name.strip_prefix(prefix)?.as_bytes() {
        [] => Some(Type::Scalar(*scalar)),
        [length @ b'1'..=b'4'] => Some(Type::Vector(*scalar, u32::from(length - b'0'))),
        [rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
            Some(matrix(*scalar, u32::from(rows - b'0'), u32::from(columns - b'0')))
        }
        _ => None,
    })
}

/// The start of the names of Direct3D 11.3's views, which the lab runs as their `RW` namesakes.
pub const RASTERIZER_ORDERED: &str = "RasterizerOrdered";

/// The kind of an object type, and its keyword in Direct3D 11.
fn object_type(name: &str) -> Option<(ObjectKind, &str)> {
    use Dimension::{Cube, D1, D2, D3};
    use ObjectKind::{
        ByteBuffer, ConstantBuffer, EffectState, Patch, Sampler, Stream, StructuredBuffer, Texture, TypedBuffer,
    };
    if let Some(rest) = name.strip_prefix(RASTERIZER_ORDERED) {
        let views = "RWBuffer RWByteAddressBuffer RWStructuredBuffer RWTexture1D RWTexture1DArray RWTexture2D \
            RWTexture2DArray RWTexture3D";
        return object_type(views.split(' ').find(|view| view[2..] == *rest)?);
    }
    Some(match name {
        "texture" | "Texture" | "TEXTURE" => (Texture(None), "Texture2D"),
        "Texture1D" | "texture1D" => (Texture(Some(D1)), "Texture1D"),
        "Texture2D" | "texture2D" => (Texture(Some(D2)), "Texture2D"),
        "Texture3D" | "texture3D" => (Texture(Some(D3)), "Texture3D"),
        "TextureCube" | "textureCUBE" | "TextureCUBE" => (Texture(Some(Cube)), "TextureCube"),
        "Texture1DArray" | "RWTexture1D" | "RWTexture1DArray" => (Texture(Some(D1)), name),
        "Texture2DArray" | "Texture2DMS" | "Texture2DMSArray" | "RWTexture2D" | "RWTexture2DArray" => {
            (Texture(Some(D2)), name)
        }
        "RWTexture3D" => (Texture(Some(D3)), name),
        "TextureCubeArray" => (Texture(Some(Cube)), name),
        "sampler" | "SamplerState" => (Sampler(None), "SamplerState"),
        "SamplerComparisonState" => (Sampler(None), name),
        "sampler1D" => (Sampler(Some(D1)), "SamplerState"),
        "sampler2D" => (Sampler(Some(D2)), "SamplerState"),
        "sampler3D" => (Sampler(Some(D3)), "SamplerState"),
        "samplerCUBE" => (Sampler(Some(Cube)), "SamplerState"),
        "StructuredBuffer" | "RWStructuredBuffer" | "AppendStructuredBuffer" | "ConsumeStructuredBuffer" => {
            (StructuredBuffer, name)
        }
        "ConstantBuffer" | "TextureBuffer" => (ConstantBuffer, "ConstantBuffer"),
        "Buffer" | "RWBuffer" => (TypedBuffer, name),
        "ByteAddressBuffer" | "RWByteAddressBuffer" => (ByteBuffer, name),
        "PointStream" | "LineStream" | "TriangleStream" => (Stream, name),
        "InputPatch" | "OutputPatch" => (Patch, name),
        "string" | "String" => (EffectState, "string"),
        "VertexShader" | "vertexshader" | "VERTEXSHADER" => (EffectState, "VertexShader"),
        "PixelShader" | "pixelshader" | "PIXELSHADER" => (EffectState, "PixelShader"),
        "BlendState" | "DepthStencilState" | "RasterizerState" | "GeometryShader" | "HullShader" | "DomainShader"
        | "ComputeShader" | "RenderTargetView" | "DepthStencilView" => (EffectState, name),
        _ => return None,
    })
}

/// Whether a name that fxc does not know is one of Shader Model 6 or HLSL 2021.
pub fn is_newer(name: &str) -> bool {
    const STARTS: &str = "WaveActive WavePrefix WaveReadLane WaveGetLane WaveIsFirstLane WaveMatch WaveMultiPrefix \
        QuadReadAcross QuadReadLane RayQuery RayDesc RaytracingAcceleration RAY_FLAG_ TraceRay DispatchRays DispatchMesh \
        BuiltInTriangle SetMeshOutputCounts FeedbackTexture GetAttributeAtVertex dot4add_ dot2add unpack_u8u unpack_s8s \
        pack_clamp_ int16_t uint16_t int32_t uint32_t int64_t uint64_t float16_t float32_t float64_t vk:: \
        GlobalRootSignature LocalRootSignature DispatchNodeInput ThreadNodeInput GroupNodeInput NodeOutput EmptyNode";
    STARTS.split(' ').any(|start| name.starts_with(start))
        || matches!(name, "ResourceDescriptorHeap" | "SamplerDescriptorHeap" | "IsHelperLane" | "QuadAny" | "QuadAll")
        || matches!(name, "select" | "and" | "or" | "sizeof")
}

/// How HLSL spells a name of GLSL's.
pub fn from_glsl(name: &str) -> Option<String> {
    let vectors = [("vec", "float"), ("ivec", "int"), ("uvec", "uint"), ("bvec", "bool"), ("dvec", "double")];
    let sized = |start: &str| name.strip_prefix(start).filter(|size| matches!(*size, "2" | "3" | "4"));
    if let Some((scalar, size)) = vectors.iter().find_map(|(start, scalar)| Some((scalar, sized(start)?))) {
        return Some(format!("{scalar}{size}"));
    }
    if let Some(size) = sized("mat") {
        return Some(format!("float{size}x{size}"));
    }
    let same = match name {
        "mix" => "lerp",
        "fract" => "frac",
        "mod" => "fmod",
        "inversesqrt" => "rsqrt",
        "dFdx" => "ddx",
        "dFdy" => "ddy",
        "texture" | "texture2D" => "map.Sample(sampler, uv)",
        "textureLod" => "map.SampleLevel(sampler, uv, level)",
        "texelFetch" => "map.Load(int3(xy, level))",
        "floatBitsToUint" => "asuint",
        "floatBitsToInt" => "asint",
        "intBitsToFloat" | "uintBitsToFloat" => "asfloat",
        "gl_Position" | "gl_FragCoord" => ": SV_POSITION",
        "gl_FragColor" => ": SV_TARGET",
        _ => return None,
    };
    Some(same.to_owned())
}
