//! Runs one vertex and one pixel through a pass on the CPU, to learn what the pass is for.
//!
//! Every number carries its value and its [`Origins`]. So one run shows which matrices lead to a texture's
//! coordinates, which light its samples dim, and, with every matrix the identity, how far a vertex is moved.
//!
//! ```text
//! float4 s = mul(mul(p, world), lightMatrix[1]);         s: PositionX.., world, lightMatrix[1]
//! total += maps[1].SampleCmp(cmp, s.xy, s.z) * color[1]; maps[1]: coordinates and reference as s, gates color[1]
//! ```

mod facts;
mod inputs;
mod machine;
mod operations;

use std::collections::HashMap;
use std::mem::offset_of;

use glam::DVec3;

use self::inputs::Values;
use self::machine::{Cell, Machine, origins_of, size_of};
use super::Attribute;
use crate::assets::mesh::Vertex;
use crate::hlsl::{EntryPoint, ParamDirection, Semantic, SignatureElement, Stage, Unit};
use crate::project::Pass;

pub use facts::{Dataflow, Event, Lookup, Mark, Origins};
pub use inputs::{Inputs, PICTURE};

/// The corners of a patch or primitive, in a ring on the floor.
const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 0.0]];

/// How much of a surface one pixel covers.
const PIXEL: f64 = 0.004;

type Varyings = HashMap<Semantic, Vec<Cell>>;

fn is_position(semantic: &Semantic) -> bool {
    matches!(semantic.name.as_str(), "SV_POSITION" | "POSITION") && semantic.index == 0
}

impl Dataflow {
    /// A surface that takes derivatives is also run at two points beside its own.
    pub fn of(pass: &Pass, inputs: Inputs, values: Values) -> Self {
        let alone = Self::default().run(pass, inputs, values);
        if alone.differenced.is_empty() || !inputs.is_exact || inputs.pixel.is_some() {
            return alone;
        }
        let down = if inputs.is_right_handed { -PIXEL } else { PIXEL };
        let neighbours = [[PIXEL, 0.0], [0.0, down]].map(|[u, v]| {
            let position = DVec3::from(inputs.position) + inputs.tangent * u + inputs.normal.cross(inputs.tangent) * v;
            let (position, uv) = (position.into(), [inputs.uv[0] + u, inputs.uv[1] + v]);
            Self::default().run(pass, Inputs { position, uv, keeps_events: false, ..inputs }, values).differenced
        });
        let mut flow = Self::default();
        (flow.neighbours, flow.spent) = (neighbours, 3 * alone.spent);
        flow.run(pass, inputs, values)
    }

    fn run(self, pass: &Pass, inputs: Inputs, values: Values) -> Self {
        let (mut flow, mut varyings) = (self, Varyings::new());
        for (index, stage) in pass.stages.iter().enumerate() {
            if stage.stage() == Stage::Pixel && !inputs.runs_pixel {
                break;
            }
            flow.stage = index;
            let Ok(entry) = stage.shader.entry.find(&stage.unit) else { break };
            let Some(outputs) = flow.run_stage(&stage.unit, &entry, &varyings, inputs, values) else { break };
            let named = |names: &[&str]| -> Vec<&Vec<Cell>> {
                let is_named = |(semantic, _): &&(Semantic, _)| names.contains(&semantic.name.as_str());
                outputs.iter().filter(is_named).map(|(_, cells)| cells).collect()
            };
            if matches!(stage.stage(), Stage::Pixel | Stage::Compute) {
                let colors = named(&["SV_TARGET", "COLOR", "SV_DEPTH", "DEPTH"]);
                colors.iter().for_each(|cells| flow.color |= origins_of(&cells[..cells.len().min(3)]));
                flow.writes_depth = !named(&["SV_DEPTH", "DEPTH"]).is_empty();
                flow.rgb = colors
                    .first()
                    .map(|cells| [0, 1, 2].map(|channel| cells.get(channel).map_or(0.0, |cell| cell.value)));
                let fault = colors.iter().take(1).flat_map(|cells| cells.iter().take(3)).find_map(|cell| cell.fault);
                flow.fault = fault.map(|(stage, operation)| (usize::from(stage), operation));
                flow.red = flow.rgb.map_or(0.0, |[red, ..]| red);
                break;
            }
            for factor in named(&["SV_TESSFACTOR", "SV_INSIDETESSFACTOR"]).into_iter().flatten() {
                flow.tess_factors |= factor.origins;
                flow.least_tess_factor =
                    Some(flow.least_tess_factor.map_or(factor.value, |least| least.min(factor.value)));
            }
            let clip = named(&["SV_POSITION"]).into_iter().chain(named(&["POSITION"])).next();
            if let Some(clip @ [_, _, z, w]) = clip.map(Vec::as_slice) {
                (flow.position, flow.clip) = (origins_of(clip), std::array::from_fn(|axis| clip[axis].value));
                flow.is_at_far_plane = z.identity == w.identity && z.identity != 0;
            }
            varyings.extend(outputs);
        }
        flow
    }

    /// Its outputs, with those of a hull shader's patch function.
    fn run_stage(
        &mut self,
        unit: &Unit,
        entry: &EntryPoint,
        varyings: &Varyings,
        inputs: Inputs,
        values: Values,
    ) -> Option<Vec<(Semantic, Vec<Cell>)>> {
        let mut outputs = Vec::new();
        for invocation in entry.invocations() {
            let (function, signature) = (&unit.functions[invocation.function], &invocation.signature);
            let (mut machine, mut arguments) = (Machine::new(unit, self, inputs, values), Vec::new());
            machine.is_legacy = entry.shader_model.is_some_and(|model| model < 4);
            for (number, parameter) in function.parameters.iter().enumerate() {
                let ty = &parameter.field.ty;
                if let Some(given) = invocation.arguments[number] {
                    arguments.push(machine.evaluate(given)?);
                    continue;
                }
                let (size, vertices) =
                    parameter.vertices().map_or((size_of(ty), 1), |(vertex, count)| (size_of(&vertex), count as usize));
                let mut cells = vec![Cell::default(); size * vertices];
                for input in signature.inputs.iter().filter(|input| input.parameter == Some(number)) {
                    let given = match entry.stage {
                        Stage::Vertex => attribute(input, inputs),
                        Stage::Compute => thread_input(input, inputs),
                        Stage::Pixel => machine.flow.pixel_input(input, varyings, inputs),
                        _ if input.semantic.name == "SV_DOMAINLOCATION" => {
                            vec![Cell::open(inputs.domain, Mark::DomainLocation); 3]
                        }
                        _ => varyings.get(&input.semantic).cloned().unwrap_or_default(),
                    };
                    let steps = matches!(entry.stage, Stage::Domain | Stage::Geometry) && is_position(&input.semantic);
                    for (vertex, cells) in cells.chunks_mut(size.max(1)).enumerate() {
                        for (axis, (component, cell)) in input.components.iter().zip(&given).enumerate() {
                            let step =
                                if steps && axis < 3 { CORNERS[vertex % 4][axis] * inputs.corner_step } else { 0.0 };
                            *cells.get_mut(*component)? =
                                Cell { value: cell.value + step, is_known: false, identity: 0, ..*cell };
                        }
                    }
                }
                arguments.push(cells);
            }
            let result = machine.call(invocation.function, arguments)?;
            for output in &signature.outputs {
                let holder = match output.parameter.map(|number| &function.parameters[number]) {
                    Some(parameter) if parameter.stream().is_some() => machine.emitted.clone().unwrap_or_default(),
                    Some(parameter) if parameter.direction != ParamDirection::In => machine.parameter(parameter.local),
                    _ => result.clone(),
                };
                let cells =
                    output.components.iter().map(|component| holder.get(*component).copied().unwrap_or_default());
                outputs.push((output.semantic.clone(), cells.collect()));
            }
            let texel = machine.emitted.filter(|_| entry.stage == Stage::Compute);
            outputs.extend(texel.map(|texel| (Semantic::parse("SV_TARGET"), texel)));
        }
        Some(outputs)
    }
}

fn attribute(input: &SignatureElement, inputs: Inputs) -> Vec<Cell> {
    let [u, v] = inputs.pixel.unwrap_or(inputs.uv);
    let marked = |values: [f64; 4], mark: Mark| values.map(|value| Cell::open(value, mark)).to_vec();
    let tangent = |axis: DVec3, w: f64| {
        let origins = Origins::from(Mark::Normal) | Mark::Tangent.into();
        axis.extend(w).to_array().map(|value| Cell::open(value, origins)).to_vec()
    };
    let member = match (input.semantic.name.as_str(), Attribute::of(input)) {
        ("SV_VERTEXID", _) => return marked([inputs.vertex_id.into(); 4], Mark::VertexId),
        ("SV_INSTANCEID", _) => return vec![Cell::known(0.0); 4],
        (_, Attribute::Constant(offset)) => {
            return Attribute::CONSTANTS[offset as usize / 16].map(|value| Cell::known(value.into())).to_vec();
        }
        (_, Attribute::Mesh(offset)) => offset as usize,
    };
    match member {
        _ if member == offset_of!(Vertex, position) => {
            let axes = inputs.position.into_iter().zip([Mark::PositionX, Mark::PositionY, Mark::PositionZ]);
            axes.map(|(value, mark)| Cell::open(value, mark)).chain([Cell::known(1.0)]).collect()
        }
        _ if member == offset_of!(Vertex, normal) => marked(inputs.normal.extend(0.0).into(), Mark::Normal),
        _ if member == offset_of!(Vertex, tangent) => tangent(inputs.tangent, 1.0),
        _ if member == offset_of!(Vertex, binormal) => tangent(inputs.normal.cross(inputs.tangent), 0.0),
        _ if member == offset_of!(Vertex, color) => {
            marked([inputs.color, inputs.color, inputs.color, 1.0], Mark::Color)
        }
        _ => marked([u, v, 0.0, 1.0], Mark::Uv),
    }
}

/// Of the thread for the run's pixel.
fn thread_input(input: &SignatureElement, inputs: Inputs) -> Vec<Cell> {
    let [u, v] =
        if input.semantic.name == "SV_DISPATCHTHREADID" { inputs.pixel.unwrap_or(inputs.uv) } else { [0.0; 2] };
    [u * PICTURE[0], v * PICTURE[1], 0.0].map(|value| Cell::open(value.floor(), Mark::Pixel)).to_vec()
}

impl Dataflow {
    /// Whether a value is made of the mesh's normal and of matrices alone.
    pub fn is_normal(&self, origins: Origins) -> bool {
        origins.without(self.matrices | Mark::Transformed.into()) == Mark::Normal.into()
    }

    fn pixel_input(&mut self, input: &SignatureElement, varyings: &Varyings, inputs: Inputs) -> Vec<Cell> {
        let [u, v] = inputs.pixel.unwrap_or(inputs.uv);
        match input.semantic.name.as_str() {
            "SV_POSITION" | "VPOS" => {
                return [u * PICTURE[0], v * PICTURE[1], 0.5, 1.0].map(|value| Cell::open(value, Mark::Pixel)).to_vec();
            }
            "SV_ISFRONTFACE" | "VFACE" => return vec![Cell::open(1.0, Origins::default())],
            _ => {}
        }
        let mut cells = varyings.get(&input.semantic).cloned().unwrap_or_default();
        // The vertex of the run is a corner of the picture, and its pixel lies within.
        let origins = origins_of(&cells);
        let is_corner = origins.has_position() || origins.is_empty() || origins.meets(self.position);
        if input.length == 2 && (origins.has(Mark::VertexId) || inputs.pixel.is_some() && is_corner) {
            cells.iter_mut().zip([u, v]).for_each(|(cell, value)| cell.value = value);
        }
        if let Some(normal) = cells.first_chunk_mut::<3>().filter(|normal| self.is_normal(origins_of(&normal[..]))) {
            self.normal.get_or_insert((DVec3::from(normal.map(|cell| cell.value)), origins_of(normal)));
            self.normal_input.get_or_insert_with(|| input.clone());
            normal.iter_mut().for_each(|cell| cell.value *= inputs.normal_length);
        }
        cells
    }
}
