//! The types that hosts take from their language and from well-known libraries.

use crate::host::Language;
use crate::host::model::{HostType, Number};

/// Whether names in this namespace or crate are a library's, whatever else the hosts define.
pub fn is_library(scope: &str) -> bool {
    matches!(scope, "DirectX" | "SimpleMath" | "glm" | "std" | "glam" | "core" | "System" | "SharpDX" | "Microsoft")
}

/// A name of the Windows SDK or the standard library, which means the same even if a repository has a copy of its header.
pub fn is_reserved(name: &str) -> bool {
    let is_scalar = name.ends_with("_t") || !name.contains(char::is_lowercase);
    name.starts_with("D3D") && directx(name).is_some() || is_scalar && cpp_scalar(name).is_some()
}

/// `argument` is the first generic argument, if that is a type.
pub fn find(language: Language, name: &[String], argument: Option<HostType>, aligns_glm: bool) -> Option<HostType> {
    let (last, qualifiers) = name.split_last()?;
    let found = match language {
        Language::Cpp => {
            let is_glm = qualifiers.iter().any(|qualifier| qualifier == "glm");
            let glm = || glm(last, aligns_glm);
            if is_glm { glm() } else { None }
                .or_else(|| cpp_scalar(last))
                .or_else(|| directx(last))
                .or_else(|| spelled_out(last))
                .or_else(glm)
                .or_else(|| hlsl_style(last))
        }
        Language::Rust => rust_scalar(last).or_else(|| rust_generic(last, argument)).or_else(|| {
            // Other crates have a `Vec4` too, with another alignment.
            let is_glam = |root: &String| matches!(&**root, "glam" | "crate" | "super") || root.starts_with("bevy");
            qualifiers.first().is_none_or(is_glam).then(|| glam(last)).flatten()
        }),
        Language::CSharp => csharp_scalar(last).or_else(|| dotnet(last, qualifiers, argument)),
    };
    found.map(|ty| ty.named(last))
}

fn float() -> HostType {
    HostType::scalar("float", Number::Float, 4)
}

fn real(size: u32) -> HostType {
    HostType::scalar(if size == 8 { "double" } else { "half" }, Number::Float, size)
}

fn integer(size: u32) -> HostType {
    HostType::scalar(if size == 4 { "int" } else { "integer" }, Number::Integer, size)
}

fn boolean() -> HostType {
    HostType::scalar("bool", Number::Bool, 1)
}

pub fn pointer() -> HostType {
    HostType::scalar("pointer", Number::Pointer, 8)
}

/// `3` is a vector and `3x4` is three vectors of four.
fn sized(scalar: HostType, suffix: &str) -> Option<HostType> {
    let digit = |digit: u8| matches!(digit, b'1'..=b'4').then(|| u32::from(digit - b'0'));
    match suffix.as_bytes() {
        [length] => Some(scalar.array(digit(*length)?)),
        [count, b'x' | b'X', length] => Some(scalar.array(digit(*length)?).array(digit(*count)?)),
        _ => None,
    }
}

/// `3` stands for `3x3`.
fn matrix(scalar: HostType, suffix: &str) -> Option<HostType> {
    if suffix.len() == 1 { sized(scalar, &format!("{suffix}x{suffix}")) } else { sized(scalar, suffix) }
}

/// Splits `float4x4` into `float` and `4x4`.
fn split_size(name: &str) -> (&str, &str) {
    name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()))
}

fn cpp_scalar(name: &str) -> Option<HostType> {
    let words: Vec<&str> = name.split(' ').collect();
    if words.iter().all(|word| matches!(*word, "signed" | "unsigned" | "char" | "short" | "int" | "long")) {
        let count = |wanted: &str| words.iter().filter(|word| **word == wanted).count();
        // `long` has 4 bytes on Windows.
        return Some(integer(match (count("char"), count("short"), count("long")) {
            (1.., _, _) => 1,
            (_, 1.., _) => 2,
            (_, _, 2..) => 8,
            _ => 4,
        }));
    }
    Some(match name.trim_start_matches("unsigned ").trim_start_matches("signed ") {
        "float" | "FLOAT" | "float32_t" | "GLfloat" | "f32" => float(),
        "double" | "long double" | "DOUBLE" | "float64_t" | "f64" => real(8),
        "HALF" | "float16_t" => real(2),
        "bool" | "BOOLEAN" => boolean(),
        "int8_t" | "uint8_t" | "__int8" | "char8_t" | "byte" | "BYTE" | "CHAR" | "UCHAR" | "INT8" | "UINT8" | "u8"
        | "i8" | "int8" | "uint8" => integer(1),
        "int16_t" | "uint16_t" | "__int16" | "wchar_t" | "char16_t" | "WORD" | "SHORT" | "USHORT" | "WCHAR"
        | "INT16" | "UINT16" | "u16" | "i16" | "int16" | "uint16" => integer(2),
        "int32_t" | "uint32_t" | "__int32" | "char32_t" | "BOOL" | "INT" | "UINT" | "LONG" | "ULONG" | "DWORD"
        | "INT32" | "UINT32" | "uint" | "u32" | "i32" | "int32" | "uint32" | "VkBool32" | "GLint" | "GLuint"
        | "D3DCOLOR" | "XMCOLOR" => integer(4),
        "int64_t"
        | "uint64_t"
        | "__int64"
        | "size_t"
        | "ptrdiff_t"
        | "intptr_t"
        | "uintptr_t"
        | "SIZE_T"
        | "INT64"
        | "UINT64"
        | "LONGLONG"
        | "ULONGLONG"
        | "u64"
        | "i64"
        | "int64"
        | "uint64"
        | "D3D12_GPU_VIRTUAL_ADDRESS" => integer(8),
        _ => return None,
    })
}

fn directx(name: &str) -> Option<HostType> {
    let (plain, is_aligned) = name.strip_suffix('A').map_or((name, false), |plain| (plain, true));
    let found = match (name, split_size(plain)) {
        ("XMVECTOR" | "XMVECTORF32" | "__m128", _) => float().array(4).aligned(16),
        ("XMVECTORI32" | "XMVECTORU32" | "__m128i", _) => integer(4).array(4).aligned(16),
        ("XMMATRIX" | "D3DXMATRIXA16", _) => sized(float(), "4x4")?.aligned(16),
        ("D3DXMATRIX" | "D3DMATRIX", _) => sized(float(), "4x4")?,
        ("D3DXCOLOR" | "D3DCOLORVALUE" | "D3DXQUATERNION" | "D3DXPLANE", _) => float().array(4),
        ("D3D12_DISPATCH_ARGUMENTS" | "D3D12_DISPATCH_MESH_ARGUMENTS", _) => integer(4).array(3),
        ("D3D12_DRAW_ARGUMENTS" | "D3D11_DRAW_INSTANCED_INDIRECT_ARGS", _) => integer(4).array(4),
        ("D3D12_DRAW_INDEXED_ARGUMENTS" | "D3D11_DRAW_INDEXED_INSTANCED_INDIRECT_ARGS", _) => integer(4).array(5),
        ("D3D12_GPU_DESCRIPTOR_HANDLE", _) => integer(8),
        ("D3DVECTOR", _) => float().array(3),
        (_, ("D", size)) => sized(float(), size.strip_prefix("3DXVECTOR")?)?,
        (_, ("XMFLOAT", size)) => sized(float(), size)?,
        (_, ("XMINT" | "XMUINT", size)) => sized(integer(4), size)?,
        (_, ("XMHALF", size)) => sized(real(2), size)?,
        _ => return None,
    };
    Some(if is_aligned { found.aligned(16) } else { found })
}

/// The names that SimpleMath, XNA, SharpDX, Unity and System.Numerics share.
fn spelled_out(name: &str) -> Option<HostType> {
    match split_size(name) {
        ("Vector", size) => sized(float(), size),
        ("Matrix", "") => matrix(float(), "4"),
        ("Matrix", size) => matrix(float(), size),
        ("Quaternion" | "Plane" | "Color", "") => sized(float(), "4"),
        _ => None,
    }
}

/// `float3` and its kin, as headers shared with HLSL and Unity.Mathematics have them.
fn hlsl_style(name: &str) -> Option<HostType> {
    match split_size(name) {
        ("float", size) => sized(float(), size),
        ("int" | "uint", size) => sized(integer(4), size),
        ("double", size) => sized(real(8), size),
        _ => None,
    }
}

fn glm(name: &str, aligns_by_default: bool) -> Option<HostType> {
    let (qualifier, name) = name.split_once('_').unwrap_or(("", name));
    let is_aligned = match qualifier {
        "aligned" => true,
        "packed" | "highp" | "mediump" | "lowp" => false,
        "" => aligns_by_default,
        _ => return None,
    };
    let (at, kind) = ["vec", "mat", "quat"].into_iter().find_map(|kind| Some((name.find(kind)?, kind)))?;
    let scalar = match &name[..at] {
        "" | "f" | "f32" => float(),
        "d" | "f64" => real(8),
        "i" | "u" | "i32" | "u32" => integer(4),
        "i8" | "u8" => integer(1),
        "i16" | "u16" => integer(2),
        "i64" | "u64" => integer(8),
        "b" => boolean(),
        _ => return None,
    };
    let vector = |length: &str| {
        let vector = sized(scalar.clone(), length)?;
        let align = vector.size.next_power_of_two();
        Some(if is_aligned { vector.aligned(align) } else { vector })
    };
    match (kind, &name[at + kind.len()..]) {
        ("quat", "") => vector("4"),
        ("vec", length) => vector(length),
        ("mat", size) => {
            let (columns, rows) = size.split_once('x').unwrap_or((size, size));
            sized(vector(rows)?, columns)
        }
        _ => None,
    }
}

fn rust_scalar(name: &str) -> Option<HostType> {
    Some(match name {
        "f32" | "c_float" => float(),
        "f64" | "c_double" => real(8),
        "f16" => real(2),
        "bool" => boolean(),
        "i8" | "u8" | "c_char" | "c_uchar" => integer(1),
        "i16" | "u16" | "c_short" | "c_ushort" => integer(2),
        "i32" | "u32" | "char" | "c_int" | "c_uint" | "BOOL" | "Bool32" | "NonZeroU32" => integer(4),
        "i64" | "u64" | "isize" | "usize" => integer(8),
        "i128" | "u128" => integer(16),
        "PhantomData" => integer(1).array(0),
        _ => return None,
    })
}

/// Wrappers of the standard library, and the types of cgmath, nalgebra and mint.
fn rust_generic(name: &str, argument: Option<HostType>) -> Option<HostType> {
    match split_size(name) {
        ("MaybeUninit" | "ManuallyDrop" | "Wrapping" | "Cell", "") => argument,
        ("Vector" | "Point", size) => sized(argument?, size),
        ("Matrix" | "ColumnMatrix" | "RowMatrix", size) if size.len() == 1 => matrix(argument?, size),
        ("Quaternion", "") => sized(argument?, "4"),
        _ => None,
    }
}

fn glam(name: &str) -> Option<HostType> {
    let simd = |length| float().array(length).aligned(16);
    match (name, split_size(name)) {
        ("Vec3A", _) => Some(simd(3)),
        ("Vec4" | "Quat", _) => Some(simd(4)),
        ("Mat2", _) => Some(matrix(float(), "2")?.aligned(16)),
        ("Mat3A", _) => Some(simd(3).array(3)),
        ("Mat4", _) => Some(simd(4).array(4)),
        ("Affine2", _) => Some(sized(float(), "3x2")?.aligned(16)),
        ("Affine3", _) => sized(float(), "4x3"),
        ("Affine3A", _) => Some(simd(3).array(4)),
        ("DQuat", _) => sized(real(8), "4"),
        (_, ("Vec", size)) => sized(float(), size),
        (_, ("IVec" | "UVec", size)) => sized(integer(4), size),
        (_, ("DVec", size)) => sized(real(8), size),
        (_, ("BVec", size)) => sized(boolean(), size),
        (_, ("Mat", size)) => matrix(float(), size),
        (_, ("DMat", size)) => matrix(real(8), size),
        _ => None,
    }
}

fn csharp_scalar(name: &str) -> Option<HostType> {
    Some(match name {
        "float" | "Single" => float(),
        "double" | "Double" => real(8),
        "Half" => real(2),
        "bool" | "Boolean" => boolean(),
        "byte" | "sbyte" | "Byte" | "SByte" => integer(1),
        "short" | "ushort" | "char" | "Int16" | "UInt16" => integer(2),
        "int" | "uint" | "Int32" | "UInt32" | "RawBool" | "Bool" | "Bool32" | "BOOL" | "Color32" | "ColorBGRA" => {
            integer(4)
        }
        "long" | "ulong" | "Int64" | "UInt64" => integer(8),
        "nint" | "nuint" | "IntPtr" | "UIntPtr" => pointer(),
        _ => return None,
    })
}

fn dotnet(name: &str, qualifiers: &[String], argument: Option<HostType>) -> Option<HostType> {
    let name = name.strip_prefix("Raw").unwrap_or(name);
    match (split_size(name), argument) {
        // Four floats in Unity; four bytes in XNA, MonoGame and SharpDX.
        (("Color", ""), _) if !qualifiers.iter().any(|qualifier| qualifier == "UnityEngine") => Some(integer(4)),
        (("Color" | "Colorf", size @ ("3" | "4")), _) => sized(float(), size),
        (("RgbaFloat", ""), _) => sized(float(), "4"),
        (("Int" | "UInt" | "Bool", size), _) => sized(integer(4), size),
        (("Vector", size), Some(scalar)) => sized(scalar, size.strip_suffix('D')?),
        (("Vector", size), None) if size.ends_with("Int") => sized(integer(4), size.strip_suffix("Int")?),
        (("Matrix", size), Some(scalar)) => sized(scalar, size),
        _ => spelled_out(name).or_else(|| hlsl_style(name)),
    }
}

pub fn is_glam_name(name: &str) -> bool {
    glam(name).is_some()
}
