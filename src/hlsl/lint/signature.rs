//! An entry point's semantics, and whether Direct3D 11 would link two stages.

use super::Subject;
use crate::hlsl::findings::Findings;
use crate::hlsl::{ObjectKind, Scalar, SignatureElement, Stage};

const REGISTERS: usize = 32;

/// Each system value with the stages that may read it and write it, as their first letters.
const SYSTEM_VALUES: [(&str, &str, &str); 27] = [
    ("SV_POSITION", "vhdgp", "vhdg"),
    ("SV_CLIPDISTANCE", "vhdgp", "vhdg"),
    ("SV_CULLDISTANCE", "vhdgp", "vhdg"),
    ("SV_VERTEXID", "vhdg", "vhd"),
    ("SV_INSTANCEID", "vhdgp", "vhdg"),
    ("SV_PRIMITIVEID", "hdgp", "vhdg"),
    ("SV_RENDERTARGETARRAYINDEX", "vhdgp", "vhdg"),
    ("SV_VIEWPORTARRAYINDEX", "vhdgp", "vhdg"),
    ("SV_ISFRONTFACE", "p", "g"),
    ("SV_SAMPLEINDEX", "p", ""),
    ("SV_COVERAGE", "p", "p"),
    ("SV_INNERCOVERAGE", "p", ""),
    ("SV_TARGET", "", "p"),
    ("SV_DEPTH", "", "p"),
    ("SV_DEPTHGREATEREQUAL", "", "p"),
    ("SV_DEPTHLESSEQUAL", "", "p"),
    ("SV_STENCILREF", "", "p"),
    ("SV_GSINSTANCEID", "g", ""),
    ("SV_OUTPUTCONTROLPOINTID", "h", ""),
    ("SV_TESSFACTOR", "d", "h"),
    ("SV_INSIDETESSFACTOR", "d", "h"),
    ("SV_DOMAINLOCATION", "d", ""),
    ("SV_DISPATCHTHREADID", "c", ""),
    ("SV_GROUPID", "c", ""),
    ("SV_GROUPTHREADID", "c", ""),
    ("SV_GROUPINDEX", "c", ""),
    ("SV_VIEWID", "vhdgp", ""),
];

/// The hardware makes it, so no earlier stage gives it a register.
fn is_generated(element: &SignatureElement) -> bool {
    matches!(
        element.semantic.name.as_str(),
        "SV_ISFRONTFACE" | "SV_SAMPLEINDEX" | "SV_COVERAGE" | "SV_PRIMITIVEID" | "VFACE"
    )
}

pub fn lint(subject: &Subject, findings: &mut Findings) {
    let (sources, stage, signature) = (subject.unit.sources(), subject.entry.stage, &subject.entry.main.signature);
    let mut refuse =
        |code, element: &SignatureElement, message: String| findings.add(sources.refusal(code, element.span, message));
    for (elements, is_input) in [(&signature.inputs, true), (&signature.outputs, false)] {
        for (index, element) in elements.iter().enumerate() {
            let (semantic, side) = (&element.semantic, if is_input { "input" } else { "output" });
            let known = SYSTEM_VALUES.iter().find(|(name, ..)| *name == semantic.name);
            let is_allowed = known
                .is_some_and(|(_, reads, writes)| if is_input { reads } else { writes }.contains(&stage.name()[..1]));
            let is_color = matches!(semantic.name.as_str(), "COLOR" | "DEPTH") && subject.unit.is_compatible;
            let must_be_known = element.is_system_value() && matches!(stage, Stage::Vertex | Stage::Pixel)
                || stage == Stage::Pixel && !is_input && !is_color;
            if must_be_known && !is_allowed && (stage, is_input) != (Stage::Vertex, true)
                || semantic.name == "SV_TARGET" && semantic.index > 7
            {
                let nearest = crate::source::nearest(&semantic.name, SYSTEM_VALUES.map(|(name, ..)| name))
                    .filter(|_| known.is_none());
                let hint = nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
                refuse("X4502", element, format!("`{semantic}` is no {side} of a {stage} shader{hint}"));
            }
            let is_rasterised =
                (stage, is_input) == (Stage::Pixel, true) || (stage, is_input) == (Stage::Vertex, false);
            let wanted = match semantic.name.as_str() {
                "SV_POSITION" if is_rasterised && !subject.may_be_legacy() => {
                    (element.length != 4 || !element.scalar.is_float()).then_some("float4")
                }
                "SV_VERTEXID" | "SV_INSTANCEID" if stage == Stage::Vertex && is_input => {
                    (element.scalar != Scalar::Uint).then_some("uint")
                }
                _ => None,
            };
            if let Some(wanted) = wanted {
                refuse("X4576", element, format!("`{}` must be a `{wanted}`", semantic.name));
            }
            if element.scalar == Scalar::Double {
                refuse("X3687", element, format!("a `double` cannot be an {side} of a shader"));
            }
            let Some(twin) = elements[..index]
                .iter()
                .find(|earlier| earlier.semantic == *semantic && earlier.is_per_vertex == element.is_per_vertex)
            else {
                continue;
            };
            let shape = |one: &SignatureElement| {
                (one.scalar.max(Scalar::Uint).min(Scalar::Half), one.length, one.matrix_row.is_some())
            };
            if is_input && shape(twin) != shape(element) && !subject.may_be_legacy() {
                refuse(
                    "X3536",
                    element,
                    format!("`{}` and `{}` differ in type, but both are `{semantic}`", twin.name, element.name),
                );
            }
        }
    }
    if let Some(late) = signature
        .inputs
        .iter()
        .skip_while(|input| !is_generated(input) || input.semantic.name == "SV_COVERAGE")
        .find(|input| !input.is_system_value())
        && stage == Stage::Pixel
        && !subject.unit.is_compatible
    {
        refuse(
            "X4576",
            late,
            format!("`{}` must come before the inputs that the hardware makes, such as `SV_IsFrontFace`", late.name),
        );
    }
    if let Some(past) = registers(&signature.inputs)
        .iter()
        .position(|(register, _)| *register >= REGISTERS)
        .filter(|_| stage == Stage::Pixel)
    {
        refuse("X4506", &signature.inputs[past], format!("the inputs take more than {REGISTERS} registers"));
    }
    for (index, output) in signature.outputs.iter().enumerate() {
        let is_twin = |earlier: &&SignatureElement| earlier.semantic == output.semantic;
        if let Some(twin) = signature.outputs[..index].iter().find(is_twin) {
            let message =
                format!("two outputs have the semantic `{}`: `{}` and `{}`", output.semantic, twin.name, output.name);
            let finding =
                sources.error(output.span, message).code(if output.is_system_value() { "X4574" } else { "X4711" });
            let warning = crate::source::Diagnostic { severity: crate::source::Severity::Warning, ..finding.clone() };
            findings.add(if output.is_system_value() {
                finding
            } else {
                warning.help("the lab passes the first one on")
            });
        }
    }
    for parameter in &subject.unit.functions[subject.entry.main.function].parameters {
        let is_for_primitives = parameter
            .field
            .ty
            .object()
            .is_some_and(|object| matches!(object.kind, ObjectKind::Patch | ObjectKind::Stream));
        if (is_for_primitives || parameter.primitive.is_some())
            && matches!(stage, Stage::Vertex | Stage::Pixel | Stage::Compute)
        {
            let message = format!("a {stage} shader takes no patch, primitive or stream");
            findings.add(sources.error(parameter.field.span, message).code(if is_for_primitives {
                "X3658"
            } else {
                "X3514"
            }));
        }
    }
}

/// The register and first component that fxc gives each element. A short one goes into the first register that has
/// room and is interpolated alike.
fn registers(elements: &[SignatureElement]) -> Vec<(usize, u32)> {
    type Interpolation<'a> = (bool, Vec<&'a str>);
    let mut used: Vec<(u32, Option<Interpolation>)> = Vec::new();
    let mut places: Vec<(usize, u32)> = Vec::new();
    for (index, element) in elements.iter().enumerate() {
        if let Some(twin) = elements[..index].iter().position(|earlier| earlier.semantic == element.semantic) {
            places.push(places[twin]);
            continue;
        }
        let is_flat =
            !element.scalar.is_float() || element.interpolation.iter().any(|word| &**word == "nointerpolation");
        let mode =
            element.interpolation.iter().map(|word| &**word).filter(|word| *word != "linear" && !is_flat).collect();
        let mode = (!element.is_system_value()).then_some((is_flat, mode));
        let fits =
            |(taken, shared): &(u32, Option<_>)| taken + element.length <= 4 && mode.is_some() && *shared == mode;
        let register = used.iter().position(fits).filter(|_| !element.is_in_array).unwrap_or_else(|| {
            used.push((0, mode.clone()));
            used.len() - 1
        });
        places.push((register, used[register].0));
        used[register].0 += element.length;
    }
    places
}

/// The first of a stage's `inputs` that Direct3D 11 would look for in another register than the stage before wrote it to,
/// with that output. It links by register, where Direct3D 9 and the lab link by semantic.
pub fn register_mismatch<'a>(
    outputs: &'a [SignatureElement],
    inputs: &'a [SignatureElement],
) -> Option<[&'a SignatureElement; 2]> {
    let written = registers(outputs);
    inputs.iter().zip(registers(inputs)).filter(|(input, _)| !is_generated(input)).find_map(|(input, read)| {
        let output = outputs.iter().position(|output| output.semantic == input.semantic)?;
        (written[output] != read).then_some([input, &outputs[output]])
    })
}
