//! The grammar of types and of the modifiers before them.

use std::sync::Arc;

use super::{MAX_NESTING, Parsed, Parser};
use crate::hlsl::{Dimension, Matrix, Object, ObjectKind, Order, Scalar, Type};

/// The most scalars in one type: 64 times what a cbuffer can hold.
const MAX_COMPONENTS: u64 = 1 << 20;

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

const INTERPOLATION: [&str; 5] = ["linear", "centroid", "nointerpolation", "noperspective", "sample"];

const OTHER_MODIFIERS: [&str; 23] = [
    "static",
    "const",
    "uniform",
    "extern",
    "shared",
    "groupshared",
    "volatile",
    "precise",
    "inline",
    "export",
    "in",
    "out",
    "inout",
    "row_major",
    "column_major",
    "snorm",
    "unorm",
    "globallycoherent",
    "point",
    "line",
    "triangle",
    "lineadj",
    "triangleadj",
];

#[derive(Default)]
pub struct Modifiers<'a>(Vec<&'a str>);

impl Modifiers<'_> {
    pub fn has(&self, word: &str) -> bool {
        self.0.contains(&word)
    }

    pub fn order(&self) -> Option<Order> {
        let row_major = self.has("row_major").then_some(Order::RowMajor);
        row_major.or(self.has("column_major").then_some(Order::ColumnMajor))
    }

    pub fn interpolation(&self) -> Vec<Arc<str>> {
        self.0.iter().filter(|word| INTERPOLATION.contains(word)).map(|word| Arc::from(*word)).collect()
    }
}

fn numeric_type(name: &str) -> Option<Type> {
    let matrix = |scalar, rows, columns| Type::Matrix(Matrix { scalar, rows, columns, order: Order::ColumnMajor });
    match name {
        "void" => return Some(Type::Void),
        "matrix" | "Matrix" | "MATRIX" => return Some(matrix(Scalar::Float, 4, 4)),
        "vector" | "VECTOR" => return Some(Type::Vector(Scalar::Float, 4)),
        "DWORD" => return Some(Type::Scalar(Scalar::Uint)),
        "FLOAT" => return Some(Type::FLOAT),
        _ => {}
    }
    SCALARS.iter().find_map(|(prefix, scalar)| match name.strip_prefix(prefix)?.as_bytes() {
        [] => Some(Type::Scalar(*scalar)),
        [length @ b'1'..=b'4'] => Some(Type::vector(*scalar, u32::from(length - b'0'))),
        [rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
            Some(matrix(*scalar, u32::from(rows - b'0'), u32::from(columns - b'0')))
        }
        _ => None,
    })
}

/// The kind of an object type, and its keyword as the compiler spells it.
fn object_type(name: &str) -> Option<(ObjectKind, &str)> {
    use Dimension::{Cube, D1, D2, D3};
    use ObjectKind::{ConstantBuffer, EffectState, Other, Sampler, StructuredBuffer, Texture};
    Some(match name {
        "texture" | "Texture" | "TEXTURE" => (Texture(None), "Texture2D"),
        "Texture1D" | "texture1D" => (Texture(Some(D1)), "Texture1D"),
        "Texture2D" | "texture2D" => (Texture(Some(D2)), "Texture2D"),
        "Texture3D" | "texture3D" => (Texture(Some(D3)), "Texture3D"),
        "TextureCube" | "textureCUBE" | "TextureCUBE" => (Texture(Some(Cube)), "TextureCube"),
        "Texture1DArray" => (Texture(Some(D1)), name),
        "Texture2DArray" | "Texture2DMS" | "Texture2DMSArray" => (Texture(Some(D2)), name),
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
        "string" | "String" | "BlendState" | "DepthStencilState" | "RasterizerState" | "VertexShader"
        | "PixelShader" | "vertexshader" | "pixelshader" | "GeometryShader" | "HullShader" | "DomainShader"
        | "ComputeShader" | "RenderTargetView" | "DepthStencilView" => (EffectState, name),
        "Buffer"
        | "RWBuffer"
        | "ByteAddressBuffer"
        | "RWByteAddressBuffer"
        | "RWTexture1D"
        | "RWTexture2D"
        | "RWTexture3D"
        | "RWTexture1DArray"
        | "RWTexture2DArray"
        | "PointStream"
        | "LineStream"
        | "TriangleStream"
        | "InputPatch"
        | "OutputPatch" => (Other, name),
        _ => return None,
    })
}

fn with_order(ty: &Type, order: Order) -> Type {
    match ty {
        Type::Matrix(matrix) => Type::Matrix(Matrix { order, ..*matrix }),
        Type::Array(element, count) => Type::Array(Arc::new(with_order(element, order)), *count),
        other => other.clone(),
    }
}

impl<'a> Parser<'a> {
    pub fn modifiers(&mut self) -> Modifiers<'a> {
        let mut modifiers = Modifiers::default();
        // `sample` and `point` are also ordinary names; as modifiers, a name follows them.
        while (INTERPOLATION.contains(&self.peek(0)) || OTHER_MODIFIERS.contains(&self.peek(0))) && self.is_name(1) {
            modifiers.0.push(self.peek(0));
            self.at += 1;
        }
        modifiers
    }

    pub fn starts_type(&self) -> bool {
        let name = self.peek(0);
        name == "unsigned"
            || self.names.types.contains_key(name)
            || numeric_type(name).is_some()
            || object_type(name).is_some()
    }

    /// Whether the type here is a typedef that states a matrix order.
    pub(super) fn type_states_order(&self) -> bool {
        self.names.types.get(self.peek(0)).is_some_and(|(_, states_order)| *states_order)
    }

    /// A type that is already known. Its matrices take `order`, else the typedef's, else the pragma's.
    pub fn named_type(&mut self, order: Option<Order>) -> Parsed<Type> {
        let pragmas = &self.matrix_orders[..self.matrix_orders.partition_point(|(first, _)| *first <= self.at)];
        let order = order.or(pragmas.last().map(|(_, order)| *order).filter(|_| !self.type_states_order()));
        let states_order = self.type_states_order();
        let ty = self.nested(Self::unordered_type)?;
        Ok(match order {
            Some(order) => with_order(&ty, order),
            None if states_order => ty,
            None => with_order(&ty, Order::ColumnMajor),
        })
    }

    fn unordered_type(&mut self) -> Parsed<Type> {
        if self.eat("unsigned") {
            if !self.starts_type() {
                return Ok(Type::Scalar(Scalar::Uint));
            }
            return Ok(self.named_type(None)?.with_scalar(Scalar::Uint));
        }
        let Ok((name, span)) = self.name() else { return Err(self.expected("a type")) };
        if let Some((ty, _)) = self.names.types.get(&name) {
            return Ok(ty.clone());
        }
        if matches!(&*name, "vector" | "matrix") && self.eat("<") {
            let scalar = self.named_type(None)?.scalar().ok_or_else(|| self.expected("a scalar type"))?;
            let first = self.template_size()?;
            let ty = match &*name {
                "vector" => Type::vector(scalar, first),
                _ => Type::Matrix(Matrix {
                    scalar,
                    rows: first,
                    columns: self.template_size()?,
                    order: Order::ColumnMajor,
                }),
            };
            return self.expect(">").map(|()| ty);
        }
        if let Some(ty) = numeric_type(&name) {
            return Ok(ty);
        }
        if self.names.interfaces.contains(&name) {
            let unbound = self.sources.error(span, format!("the lab cannot choose a class for the interface `{name}`"));
            return Err(unbound.help("name one of its classes here"));
        }
        let Some((kind, keyword)) = object_type(&name) else {
            let known = self.names.types.keys().map(|known| &**known);
            let common =
                ["float", "float2", "float3", "float4", "float4x4", "matrix", "cbuffer", "struct", "Texture2D"];
            return Err(self.sources.error(span, format!("unknown type `{name}`")).suggest(&name, known.chain(common)));
        };
        let mut element = None;
        if self.eat("<") {
            let order = self.modifiers().order();
            element = Some(self.named_type(order)?);
            if self.eat(",") {
                self.unary()?;
            }
            self.expect(">")?;
        }
        let needs_element = matches!(kind, ObjectKind::StructuredBuffer | ObjectKind::ConstantBuffer);
        let fits = |ty: &Type| ty.is_data() && (kind != ObjectKind::ConstantBuffer || matches!(ty, Type::Struct(_)));
        if needs_element && !element.as_ref().is_some_and(fits) {
            return Err(self
                .sources
                .error(span, format!("`{name}` needs a type of plain data, as in `{name}<Light>`")));
        }
        Ok(Type::Object(Arc::new(Object { kind, keyword: keyword.into(), element })))
    }

    fn template_size(&mut self) -> Parsed<u32> {
        self.expect(",")?;
        let span = self.span();
        let size = self.unary().map(|size| self.value_of(&size).and_then(|value| value.first()))?;
        let size = size.filter(|size| (1.0..=4.0).contains(size)).map(|size| size as u32);
        size.ok_or_else(|| self.sources.error(span, "this size must be a constant from 1 to 4"))
    }

    /// Adds any `[N]` to `element`. Also tells whether the first was `[]`, which counts as 1 for now.
    pub fn dimensions(&mut self, element: Type) -> Parsed<(Type, bool)> {
        let (mut counts, mut is_open, start) = (Vec::new(), false, self.span());
        while self.eat("[") {
            if counts.is_empty() && self.eat("]") {
                is_open = true;
                counts.push(1);
                continue;
            }
            let span = self.span();
            let size = self.expression()?;
            let Some(count) = self.value_of(&size).and_then(|value| value.first()) else {
                let unknown = self.sources.error(span, "an array's size must be a constant");
                return Err(unknown.help("use a number, a macro or a `static const` declared above"));
            };
            if count.is_nan() || count < 1.0 {
                return Err(self.sources.error(span, format!("an array's size must be at least 1, not {count}")));
            }
            counts.push(count as u32);
            self.expect("]")?;
            if counts.len() > MAX_NESTING as usize {
                break;
            }
        }
        let ty = counts.iter().rev().fold(element, |ty, count| Type::Array(Arc::new(ty), *count));
        self.check_size(&ty, start)?;
        Ok((ty, is_open))
    }

    pub(super) fn check_size(&self, ty: &Type, span: crate::source::Span) -> Parsed<()> {
        let mut elements = 1_u64;
        let mut inner = ty;
        while let Type::Array(element, count) = inner {
            elements = elements.saturating_mul(u64::from(*count));
            inner = element;
        }
        if elements.saturating_mul(inner.components().max(1)) > MAX_COMPONENTS {
            return Err(self.sources.error(span, format!("this type holds more than {MAX_COMPONENTS} numbers")));
        }
        if ty.depth() > MAX_NESTING {
            return Err(self.sources.error(span, format!("this type nests more than {MAX_NESTING} deep")));
        }
        Ok(())
    }
}
