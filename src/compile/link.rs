//! Joins the stages of a pipeline by semantic, and gives their descriptors distinct places.

use std::collections::HashMap;

use rspirv::spirv::{ImageFormat, StorageClass};

use super::Shader;
use super::spirv::{Place, Spirv};
use crate::hlsl::lower::{Execution, Slot};
use crate::hlsl::{Semantic, SignatureElement, Stage, Unit, register_mismatch};
use crate::source::Diagnostic;

type Part<'a> = (&'a Shader, &'a Unit);

/// Stages whose inputs and outputs fit.
pub struct Linked<'a> {
    stages: Vec<Part<'a>>,
    /// For each stage but the last, the location of each output that the next one reads, with that input.
    varyings: Vec<Vec<(u32, &'a Slot)>>,
    pub warnings: Vec<Diagnostic>,
}

/// What the device and the pass ask of the SPIR-V.
pub struct LinkOptions<'a> {
    /// Colours past this many are dropped.
    pub targets: u32,
    /// How many locations may pass between two stages.
    pub locations: u32,
    /// The stages that read their cbuffers as storage buffers.
    pub storing_cbuffers: &'a [Stage],
    /// What is bound to each `RW` texture and `RWBuffer`, by stage and binding.
    pub formats: &'a [(Stage, u32, ImageFormat)],
}

/// For each stage, its descriptor set and what is added to its bindings. Vulkan promises only four sets, so all
/// stages but the pixel shader share one.
pub fn placements<'a>(stages: impl IntoIterator<Item = &'a Shader>) -> Vec<(u32, u32)> {
    let mut taken = 0;
    let place = |stage: &Shader| {
        let first = taken;
        taken += stage.bindings;
        if stage.entry.stage == Stage::Pixel { (1, 0) } else { (0, first) }
    };
    stages.into_iter().map(place).collect()
}

impl Linked<'_> {
    /// The SPIR-V of each stage, without outputs that nothing takes.
    pub fn words(&self, options: &LinkOptions) -> Result<Vec<Vec<u32>>, Diagnostic> {
        let mut modules: Vec<Spirv> = self.stages.iter().map(|(shader, _)| shader.spirv.clone()).collect();
        for (index, varyings) in self.varyings.iter().enumerate() {
            let (reader, unit) = self.stages[index + 1];
            // A geometry shader's limit is on all that it gives, and one with many vertices may be close to it.
            let is_many =
                matches!(self.stages[index].0.execution, Execution::Geometry { max_vertices, .. } if max_vertices > 4);
            let places = pack(
                varyings,
                is_many || reader.entry.stage == Stage::Pixel && varyings.len() as u32 > options.locations,
            );
            if let Some(((_, past), _)) =
                varyings.iter().zip(&places).find(|(_, place)| place.location >= options.locations)
            {
                let message = format!(
                    "with `{}`, more than the {} vectors that this device allows pass to the {} shader",
                    past.element.name, options.locations, reader.entry.stage
                );
                return Err(unit.sources().error(past.element.span, message));
            }
            let placed = |old: fn(&(u32, &Slot)) -> u32| {
                varyings.iter().map(old).zip(places.iter().copied()).collect::<HashMap<_, _>>()
            };
            modules[index].move_variables(StorageClass::Output, &placed(|(written, _)| *written));
            modules[index + 1].move_variables(StorageClass::Input, &placed(|(_, read)| read.location));
        }
        let placements = placements(self.stages.iter().map(|(shader, _)| *shader));
        let finish = |((mut module, (shader, _)), (_, first_binding)): ((Spirv, &Part), (u32, u32))| {
            let stage = shader.entry.stage;
            if stage == Stage::Pixel {
                module.move_variables(
                    StorageClass::Output,
                    &(0..options.targets).map(|target| (target, Place::whole(target))).collect(),
                );
            }
            if options.storing_cbuffers.contains(&stage) {
                module.store_cbuffers();
            }
            for (_, binding, format) in options.formats.iter().filter(|(owner, ..)| *owner == stage) {
                module.set_format(*binding, *format);
            }
            module.shift_bindings(first_binding);
            module.words()
        };
        Ok(modules.into_iter().zip(&self.stages).zip(placements).map(finish).collect())
    }
}

/// A location for each varying. With `shares`, short ones that are interpolated alike go into one.
fn pack(varyings: &[(u32, &Slot)], shares: bool) -> Vec<Place> {
    let mut filled: Vec<(u32, &Slot)> = Vec::new();
    let mut order: Vec<usize> = (0..varyings.len()).collect();
    order.sort_by_key(|index| shares.then(|| 4 - varyings[*index].1.element.length));
    let mut places = vec![Place::whole(0); varyings.len()];
    for index in order {
        let slot = varyings[index].1;
        let length = if shares { slot.element.length } else { 4 };
        let has_room = |(taken, first): &(u32, &Slot)| {
            let (a, b) = (&first.element, &slot.element);
            taken + length <= 4 && a.scalar.is_float() == b.scalar.is_float() && a.interpolation == b.interpolation
        };
        let location = filled.iter().position(has_room).unwrap_or_else(|| {
            filled.push((0, slot));
            filled.len() - 1
        });
        places[index] = Place { location: location as u32, component: filled[location].0, length };
        filled[location].0 += length;
    }
    places
}

/// `stages` are in the order in which they run.
pub fn link<'a>(stages: impl IntoIterator<Item = Part<'a>>) -> Result<Linked<'a>, Diagnostic> {
    let stages: Vec<Part> = stages.into_iter().collect();
    let (mut varyings, mut warnings) = (Vec::new(), Vec::new());
    for pair in stages.windows(2) {
        check_primitives(pair[0], pair[1])?;
        let joined =
            pair[1].0.interface.inputs.iter().map(|input| Ok((join(pair[0], pair[1], input, &mut warnings)?, input)));
        varyings.push(joined.collect::<Result<_, Diagnostic>>()?);
        warnings.extend(register_warning(pair[0], pair[1]));
    }
    if let [.., (last, unit), _] = stages[..]
        && !last.interface.writes_position
    {
        let error =
            at_entry((last, unit), format!("the {} shader `{}` gives no position", last.entry.stage, last.entry.name));
        return Err(error.help("one of its outputs needs the semantic `SV_POSITION`"));
    }
    Ok(Linked { stages, varyings, warnings })
}

fn at_entry((shader, unit): Part, message: String) -> Diagnostic {
    match unit.function(&shader.entry.name) {
        Some(function) => unit.sources().error(function.span, message),
        None => Diagnostic::error(message).in_file(&unit.path),
    }
}

fn check_primitives(writer: Part, reader: Part) -> Result<(), Diagnostic> {
    let (Execution::Hull { output_points, domain: given, .. }, Execution::Domain { points, domain }) =
        (writer.0.execution, reader.0.execution)
    else {
        return Ok(());
    };
    let fault = match () {
        () if given != domain => format!("is for \"{domain}\" patches, but the hull shader gives \"{given}\""),
        () if points > output_points => {
            format!("takes {points} control points, but the hull shader gives {output_points}")
        }
        () => return Ok(()),
    };
    Err(at_entry(reader, format!("the domain shader `{}` {fault}", reader.0.entry.name)))
}

/// The location of the output that feeds `input`.
fn join(
    (writer, writer_unit): Part,
    (reader, reader_unit): Part,
    input: &Slot,
    warnings: &mut Vec<Diagnostic>,
) -> Result<u32, Diagnostic> {
    let (taken, sources, outputs) = (&input.element, reader_unit.sources(), &writer.interface.outputs);
    let with_semantic = |semantic: &Semantic| {
        outputs.iter().find(|output| output.element.semantic == *semantic && output.is_per_patch == input.is_per_patch)
    };
    let by_register = || {
        let output = with_semantic(&in_same_register(writer, reader, taken)?.semantic)?;
        let message = format!(
            "the {} shader reads `{}` where the {} shader writes `{}`",
            reader.entry.stage, taken.semantic, writer.entry.stage, output.element.semantic
        );
        let warning = sources.warning(taken.span, message).code("linkage");
        let warning = warning.also_at(writer_unit.sources().locate(output.element.span), "it is written here");
        warnings.push(warning.help("give both one semantic; the lab joins them by their place in the two structs"));
        Some(output)
    };
    let Some(output) = with_semantic(&taken.semantic).or_else(by_register) else {
        let semantics = outputs.iter().map(|slot| slot.element.semantic.to_string());
        let given: Vec<String> = semantics.filter(|name| !name.starts_with("LAB_") && name != "SV_POSITION0").collect();
        let given = if given.is_empty() { "only a position".to_owned() } else { given.join(", ") };
        let message = format!(
            "the {} shader reads `{}`, which the {} shader does not write",
            reader.entry.stage, taken.semantic, writer.entry.stage
        );
        let mut error = sources.error(taken.span, message);
        if let Some(function) = writer_unit.function(&writer.entry.name) {
            error = error.also_at(writer_unit.sources().locate(function.span), format!("this writes {given}"));
        }
        return Err(error);
    };
    let (given, written) = (&output.element, || writer_unit.sources().locate(output.element.span));
    if given.scalar.is_float() != taken.scalar.is_float() {
        let message =
            format!("`{}` is read as {} but written as {}", taken.semantic, taken.scalar.name(), given.scalar.name());
        return Err(sources.error(taken.span, message).also_at(written(), "it is written here"));
    }
    if given.length < taken.length {
        let message =
            format!("`{}` is read with {} components but written with {}", taken.semantic, taken.length, given.length);
        let warning = sources.warning(taken.span, message).also_at(written(), "it is written here");
        warnings.push(warning.help("the lab fills up with 0, 0, 1; Direct3D 11 leaves the rest undefined"));
    }
    Ok(output.location)
}

/// The output in the place of `input`, if the two signatures differ in nothing but semantics. Students' projects rely
/// on that, since only Direct3D's debug layer compares the names. Straight from a vertex to a pixel shader it is more
/// likely a slip, or the wrong pair.
fn in_same_register<'a>(writer: &'a Shader, reader: &Shader, input: &SignatureElement) -> Option<&'a SignatureElement> {
    let is_late = reader.entry.stage == Stage::Pixel && writer.entry.stage != Stage::Vertex;
    let inputs = reader.registers.as_ref()?.inputs.iter().filter(|element| element.is_per_vertex || is_late);
    let pairs: Vec<_> = inputs.zip(&writer.registers.as_ref()?.outputs).collect();
    let is_alike = pairs.iter().all(|(read, written)| (read.scalar, read.length) == (written.scalar, written.length));
    let (_, output) = pairs.into_iter().find(|(read, _)| read.semantic == input.semantic)?;
    // Only the rasteriser gives `SV_POSITION` a meaning.
    let is_plain = !output.is_system_value() || output.semantic.name == "SV_POSITION";
    (is_alike && (input.is_per_vertex || is_late) && is_plain).then_some(output)
}

fn register_warning((writer, writer_unit): Part, (reader, reader_unit): Part) -> Option<Diagnostic> {
    let (outputs, inputs) = (&writer.registers.as_ref()?.outputs, &reader.registers.as_ref()?.inputs);
    let [input, output] = register_mismatch(outputs, inputs).filter(|_| reader.entry.stage == Stage::Pixel)?;
    let message =
        format!("Direct3D 11 would not link `{}`: the two stages have it in different registers", input.semantic);
    let warning = reader_unit.sources().warning(input.span, message).code("linkage");
    let warning = warning.also_at(
        writer_unit.sources().locate(output.span),
        format!("the {} shader writes it here", writer.entry.stage),
    );
    Some(warning.help("declare the inputs in the order of the outputs, with `SV_POSITION` too, or share one struct"))
}
