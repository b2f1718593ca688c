//! Joins a vertex and a pixel shader by semantic.

use std::collections::HashMap;

use super::Shader;
use crate::hlsl::Unit;
use crate::source::Diagnostic;

/// Two stages whose locations agree.
pub struct Linked {
    pub vertex: Vec<u32>,
    pub pixel: Vec<u32>,
    pub warnings: Vec<Diagnostic>,
}

/// Outputs that nothing takes are dropped: unread varyings, and colours past the first `targets`.
pub fn link(vertex: (&Shader, &Unit), pixel: (&Shader, &Unit), targets: u32) -> Result<Linked, Diagnostic> {
    let ((vertex, vertex_unit), (pixel, pixel_unit)) = (vertex, pixel);
    let (mut moves, mut warnings) = (HashMap::new(), Vec::new());
    for input in &pixel.interface.inputs {
        let (taken, sources) = (&input.port, pixel_unit.sources());
        let Some(output) = vertex.interface.outputs.iter().find(|output| output.port.semantic == taken.semantic) else {
            let given: Vec<String> = vertex.interface.outputs.iter().map(|slot| slot.port.semantic.to_string()).collect();
            let given = if given.is_empty() { "only a position".to_owned() } else { given.join(", ") };
            let message = format!("the pixel shader reads `{}`, which the vertex shader does not write", taken.semantic);
            let mut error = sources.error(taken.span, message);
            if let Some(function) = vertex_unit.function(&vertex.entry.name) {
                error = error.also_at(vertex_unit.sources().locate(function.span), format!("this writes {given}"));
            }
            return Err(error);
        };
        let (given, written) = (&output.port, vertex_unit.sources().locate(output.port.span));
        if given.scalar.is_float() != taken.scalar.is_float() {
            let message = format!("`{}` is read as {} but written as {}", taken.semantic, taken.scalar.name(), given.scalar.name());
            return Err(sources.error(taken.span, message).also_at(written, "it is written here"));
        }
        if given.length < taken.length {
            let message = format!("`{}` is read with {} components but written with {}", taken.semantic, taken.length, given.length);
            let warning = sources.warning(taken.span, message).also_at(written, "it is written here");
            warnings.push(warning.help("the lab fills up with 0, 0, 1; Direct3D 11 leaves the rest undefined"));
        }
        moves.insert(output.location, input.location);
    }
    let (mut vertex, mut pixel) = (vertex.spirv.clone(), pixel.spirv.clone());
    vertex.move_outputs(|location| moves.get(&location).copied());
    pixel.move_outputs(|location| (location < targets).then_some(location));
    Ok(Linked { vertex: vertex.words(), pixel: pixel.words(), warnings })
}
