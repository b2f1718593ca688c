//! Describes a struct of the running program, with the offsets that the compiler gave it.

use std::sync::Arc;

use super::library;
use crate::host::Language;
use crate::host::model::{HostField, HostShape, HostStruct, HostType, Number};
use crate::source::Location;

/// A Rust type that may be a field in [`host_struct!`](crate::host_struct).
pub trait Field {
    #[doc(hidden)]
    fn describe() -> FieldType;
}

/// The layout of a [`Field`].
pub struct FieldType(HostType);

impl FieldType {
    /// The type and offset of a field. The function is there only to name the type.
    pub fn of<S, F: Field>(_: fn(&S) -> *const F) -> Self {
        F::describe()
    }

    pub fn nested(definition: Arc<HostStruct>) -> Self {
        let (name, size) = (definition.name.clone(), definition.size);
        Self(HostType { name, size, align: 1, required_align: 1, shape: HostShape::Struct(definition) })
    }
}

impl HostStruct {
    /// `fields` holds names, offsets and types. `place` is the file, line and text to show in findings.
    pub fn native(name: &str, size: usize, fields: Vec<(&str, usize, FieldType)>, place: (&str, u32, &str)) -> Self {
        let bytes = |amount: usize| u32::try_from(amount).unwrap_or(u32::MAX);
        let excerpt = place.2.split_whitespace().collect::<Vec<_>>().join(" ");
        let location =
            Location { path: place.0.into(), line: place.1, column: 1, highlight: 0..excerpt.len(), excerpt };
        let field = |(name, offset, ty): (&str, usize, FieldType)| HostField {
            name: name.trim_start_matches("r#").into(),
            offset: bytes(offset),
            ty: ty.0,
            location: location.clone(),
        };
        let name = name.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(name).trim();
        Self::new(name, Language::Rust, bytes(size), fields.into_iter().map(field).collect(), location.clone())
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    fn describe() -> FieldType {
        FieldType(T::describe().0.array(u32::try_from(N).unwrap_or(u32::MAX)))
    }
}

macro_rules! scalars {
    ($($number:ident: $($ty:ident)+;)+) => {$($(
        impl Field for $ty {
            fn describe() -> FieldType {
                FieldType(HostType::scalar(stringify!($ty), Number::$number, size_of::<Self>() as u32))
            }
        }
    )+)+};
}

scalars! {
    Float: f32 f64;
    Integer: i8 u8 i16 u16 i32 u32 i64 u64;
    Bool: bool;
}

macro_rules! glam_types {
    ($($ty:ident)+) => {$(
        impl Field for glam::$ty {
            fn describe() -> FieldType {
                let known = library::find(Language::Rust, &[stringify!($ty).to_owned()], None, false);
                FieldType(known.expect("the library table has every glam type that is listed here"))
            }
        }
    )+};
}

glam_types!(Vec2 Vec3 Vec3A Vec4 Quat Mat2 Mat3 Mat3A Mat4 Affine2 Affine3A);
glam_types!(IVec2 IVec3 IVec4 UVec2 UVec3 UVec4 DVec2 DVec3 DVec4 DQuat DMat2 DMat3 DMat4);
