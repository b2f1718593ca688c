//! The stage that the lab writes for a shader that comes alone.

use std::fmt::Write;

use crate::hlsl::{Signature, SignatureElement};
use crate::source::fold_name;

/// What a varying is taken to be, by a part of its name or else of its semantic. The first match counts.
const VARYINGS: [(&[&str], &str); 9] = [
    (&["binormal", "bitangent"], "binormal"),
    (&["tangent"], "tangent"),
    (&["norm"], "normal"),
    (
        &["viewdir", "viewvec", "eyevec", "eyedir", "tocamera", "toeye"],
        "float4(normalize(fittedEye - position.xyz), 0)",
    ),
    (&["screenpos", "clippos", "depth"], "clip"),
    (&["shadow", "lightview", "lightspace"], "float4(0, 0, 0, 1)"),
    (&["pos", "world"], "position"),
    (&["col", "diffuse", "tint"], "color"),
    (&["uv", "tex"], "uv"),
];

/// The columns of a matrix whose rows are the tangent, binormal, normal and position.
const COLUMNS: [&str; 4] = [
    "float4(tangent.x, binormal.x, normal.x, position.x)",
    "float4(tangent.y, binormal.y, normal.y, position.y)",
    "float4(tangent.z, binormal.z, normal.z, position.z)",
    "float4(0, 0, 0, 1)",
];

fn source(element: &SignatureElement) -> &'static str {
    let by = |name: &str| {
        VARYINGS.iter().find(|(parts, _)| parts.iter().any(|part| name.contains(part))).map(|(_, value)| *value)
    };
    let by_semantic = by(&fold_name(&element.semantic.name)).filter(|value| *value != "uv");
    match (element.matrix_row, by(&fold_name(&element.name)).or(by_semantic)) {
        (Some(column), _) if element.is_column => COLUMNS[column as usize],
        (Some(row), _) => ["tangent", "binormal", "normal", "position"][row as usize],
        (_, Some(value)) => value,
        _ if element.length < 3 => "uv",
        _ if fold_name(&element.name).starts_with('n') => "normal",
        _ => "position",
    }
}

/// A vertex shader `main` that gives a pixel shader all that it takes, in world space.
pub fn vertex_shader(pixel: &Signature) -> String {
    let (mut outputs, mut body, mut seen) = (String::new(), String::new(), std::collections::HashSet::new());
    for (index, element) in
        pixel.inputs.iter().filter(|element| !element.is_system_value() && seen.insert(&element.semantic)).enumerate()
    {
        let ty = format!("{}4", element.scalar.name());
        let _ = write!(outputs, ", out {ty} varying{index} : {}", element.semantic);
        let _ = writeln!(
            body,
            "    varying{index} = ({ty}){};",
            if element.scalar.is_float() { source(element) } else { "0" }
        );
    }
    format!(
        "float4x4 fittedWorld : WORLD;
float4x4 fittedNormals : WORLDINVERSETRANSPOSE;
float4x4 fittedCamera : VIEWPROJECTION;
float3 fittedEye : CAMERAPOSITION;
void main(float4 position : POSITION, float4 normal : NORMAL, float4 tangent : TANGENT, float4 binormal : BINORMAL,
    float4 uv : TEXCOORD, float4 color : COLOR, out float4 clip : SV_POSITION{outputs})
{{
    position = mul(position, fittedWorld);
    normal.xyz = normalize(mul(normal.xyz, (float3x3)fittedNormals));
    tangent.xyz = normalize(mul(tangent.xyz, (float3x3)fittedWorld));
    binormal.xyz = normalize(mul(binormal.xyz, (float3x3)fittedWorld));
    clip = mul(position, fittedCamera);
{body}}}"
    )
}

/// A vertex shader `main` for one triangle over the whole target. Colours are white, and all else runs from 0 at the
/// top left to 1 at the bottom right.
pub fn fullscreen_shader(pixel: &Signature) -> String {
    let (mut outputs, mut body, mut seen) = (String::new(), String::new(), std::collections::HashSet::new());
    let is_varying = |element: &&SignatureElement| {
        !element.is_system_value() && !matches!(element.semantic.name.as_str(), "VPOS" | "VFACE" | "POSITION")
    };
    for (index, element) in
        pixel.inputs.iter().filter(is_varying).filter(|element| seen.insert(&element.semantic)).enumerate()
    {
        let (ty, value) =
            (element.scalar.name(), if element.semantic.name == "COLOR" { "1" } else { "float4(uv, 0, 1)" });
        let _ = write!(outputs, ", out {ty}4 varying{index} : {}", element.semantic);
        let _ = writeln!(body, "    varying{index} = ({ty}4){value};");
    }
    format!(
        "void main(uint corner : SV_VertexID, out float4 clip : SV_POSITION{outputs})
{{
    float2 uv = float2(corner == 2 ? 2 : 0, corner == 1 ? -1 : 1);
    clip = float4(uv.x * 2 - 1, 1 - uv.y * 2, 0, 1);
{body}}}"
    )
}

/// A pixel shader `main` that shows a vertex shader's colour, else its normal, else grey.
pub fn pixel_shader(vertex: &Signature) -> String {
    let first = |semantic: &str| {
        vertex
            .outputs
            .iter()
            .find(|element| element.semantic.name == semantic && element.length >= 3 && element.scalar.is_float())
    };
    let (input, color) = match (first("COLOR"), first("NORMAL")) {
        (Some(element), _) => (format!("float3 value : {}", element.semantic), "value"),
        (_, Some(element)) => (format!("float3 value : {}", element.semantic), "normalize(value) * 0.5 + 0.5"),
        _ => (String::new(), "0.7, 0.7, 0.7"),
    };
    format!("float4 main({input}) : SV_TARGET {{ return float4({color}, 1); }}")
}
