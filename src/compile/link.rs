//! Joins a vertex and a pixel shader by semantic.

use std::collections::HashMap;

use super::Shader;
use crate::hlsl::Unit;
use crate::source::Diagnostic;

/// Two stages whose locations agree.
pub struct Linked<'a> {
    stages: [&'a Shader; 2],
    /// The pixel shader's location for each of the vertex shader's that it reads.
    moves: HashMap<u32, u32>,
    pub warnings: Vec<Diagnostic>,
}

impl Linked<'_> {
    /// The SPIR-V of both, without outputs that nothing takes: unread varyings, and colours past `targets`.
    /// A stage for which `stores_cbuffers` holds reads them as storage buffers.
    pub fn words(&self, targets: u32, stores_cbuffers: [bool; 2]) -> [Vec<u32>; 2] {
        let [mut vertex, mut pixel] = self.stages.map(|stage| stage.spirv.clone());
        vertex.move_outputs(|location| self.moves.get(&location).copied());
        pixel.move_outputs(|location| (location < targets).then_some(location));
        [(vertex, stores_cbuffers[0]), (pixel, stores_cbuffers[1])].map(|(mut stage, stores)| {
            if stores {
                stage.store_cbuffers();
            }
            stage.words()
        })
    }
}

pub fn link<'a>(vertex: (&'a Shader, &Unit), pixel: (&'a Shader, &Unit)) -> Result<Linked<'a>, Diagnostic> {
    let ((vertex, vertex_unit), (pixel, pixel_unit)) = (vertex, pixel);
    let (mut moves, mut warnings) = (HashMap::new(), Vec::new());
    for input in &pixel.interface.inputs {
        let (taken, sources) = (&input.port, pixel_unit.sources());
        let Some(output) = vertex.interface.outputs.iter().find(|output| output.port.semantic == taken.semantic) else {
            let given: Vec<String> =
                vertex.interface.outputs.iter().map(|slot| slot.port.semantic.to_string()).collect();
            let given = if given.is_empty() { "only a position".to_owned() } else { given.join(", ") };
            let message =
                format!("the pixel shader reads `{}`, which the vertex shader does not write", taken.semantic);
            let mut error = sources.error(taken.span, message);
            if let Some(function) = vertex_unit.function(&vertex.entry.name) {
                error = error.also_at(vertex_unit.sources().locate(function.span), format!("this writes {given}"));
            }
            return Err(error);
        };
        let (given, written) = (&output.port, vertex_unit.sources().locate(output.port.span));
        if given.scalar.is_float() != taken.scalar.is_float() {
            let message = format!(
                "`{}` is read as {} but written as {}",
                taken.semantic,
                taken.scalar.name(),
                given.scalar.name()
            );
            return Err(sources.error(taken.span, message).also_at(written, "it is written here"));
        }
        if given.length < taken.length {
            let message = format!(
                "`{}` is read with {} components but written with {}",
                taken.semantic, taken.length, given.length
            );
            let warning = sources.warning(taken.span, message).also_at(written, "it is written here");
            warnings.push(warning.help("the lab fills up with 0, 0, 1; Direct3D 11 leaves the rest undefined"));
        }
        moves.insert(output.location, input.location);
    }
    Ok(Linked { stages: [vertex, pixel], moves, warnings })
}
