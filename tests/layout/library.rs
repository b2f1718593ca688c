//! The public API, on structs of this very program.

use glam::{Mat3, Vec3, Vec3A};
use hlsl_lab::host::{HostShape, compare_struct};
use hlsl_lab::{LayoutCheck, host_struct};

use crate::layouts;

#[repr(C)]
struct Light {
    r#type: i32,
    direction: Vec3,
    range: f32,
    intensity: f32,
    _padding: [u32; 2],
}
host_struct!(impl Light { r#type, direction, range, intensity });

#[repr(C)]
struct Frame {
    lights: [Light; 2],
    gain: f32,
    eye: Vec3A,
    normal: Mat3,
}

const LIGHT: &str = "struct Light { int Type; float3 Direction; float Range; float Intensity; };";

#[test]
fn a_struct_is_compared_by_the_offsets_that_rustc_gave_it() {
    let light = host_struct!(Light { intensity, range, direction, r#type });
    let findings = |hlsl: &str| compare_struct(&layouts(hlsl).structs[0], light.definition());
    assert_eq!(findings(LIGHT), []);
    let swapped = findings(&LIGHT.replace("Range; float Intensity", "Intensity; float Range"));
    assert!(swapped[0].message.contains("`Light.Intensity`") && swapped[0].message.contains("swapped with `Range`"));
    assert!(findings(&LIGHT.replace("int Type", "float Type"))[0].message.contains("4-byte integer"));
}

#[test]
fn nested_structs_and_glam_types_are_followed() {
    let shader =
        format!("{LIGHT} cbuffer Scene {{ Light lights[2]; float2 pad; float gain; float3 eye; float3x3 normal; }};");
    let check = LayoutCheck::new().shader_text("scene.hlsl", &shader).pair("Scene", "Frame");
    let report = check.host_struct(host_struct!(Frame { lights, gain, eye, normal })).run();
    let text = report.to_string();
    assert!(!report.passed() && text.contains("aligns `Vec3A` to 16") && text.contains("library.rs"), "{text}");
    assert!(text.contains("stride of 16 bytes in the shader but 12"), "{text}");
}

#[test]
fn a_check_without_shaders_hosts_or_files_fails() {
    let light = || host_struct!(Light { r#type, direction, range, intensity });
    let check = LayoutCheck::new().shader_text("light.hlsl", LIGHT).host_struct(light());
    check.run().assert_passed();
    assert!(!check.clone().host_struct(host_struct!(Frame { gain })).run().passed());
    assert!(!check.shader("no such file.hlsl").run().passed());
    assert!(!LayoutCheck::new().run().passed());
    assert!(!LayoutCheck::new().host_struct(light()).run().passed());
}

/// Checks the table behind the Rust reader against glam itself.
macro_rules! assert_glam_layouts {
    ($($ty:ident)+) => {$({
        #[repr(C)]
        struct S { first: u8, value: glam::$ty }
        let read = crate::hosts("s.rs", concat!("#[repr(C)] struct S { first: u8, value: ", stringify!($ty), " }"));
        let (read, native) = (read.structs().next().unwrap(), host_struct!(S { first, value }));
        assert_eq!((read.fields[1].offset, read.size), (native.definition().fields[1].offset, native.definition().size), stringify!($ty));
        assert!(matches!(read.fields[1].ty.shape, HostShape::Array(..)));
    })+};
}

#[test]
fn glam_types_are_read_as_glam_lays_them_out() {
    assert_glam_layouts!(Vec2 Vec3 Vec3A Vec4 Quat Mat2 Mat3 Mat3A Mat4 Affine2 Affine3A);
    assert_glam_layouts!(IVec2 IVec3 IVec4 UVec2 UVec3 UVec4 DVec2 DVec3 DVec4 DQuat DMat2 DMat3 DMat4);
}
