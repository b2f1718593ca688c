//! Calls an entry point with what arrives under its semantics, and hands on what it gives.

use std::collections::BTreeMap;

use super::calls::call;
use super::code::Code;
use super::expression::value;
use super::interface::{DISTANCES, Ports, Side, Slot};
use super::printer::{Instance, Printer};
use super::types::holder_of;
use crate::hlsl::entry::Invocation;
use crate::hlsl::{Scalar, Semantic, SignatureElement, Stage, Type};

/// What the calls so far have given, by semantic.
pub type Results = BTreeMap<Semantic, (SignatureElement, Code)>;

const FLOAT4: Type = Type::Vector(Scalar::Float, 4);

/// The component type in which an element travels between stages.
fn carried(element: &SignatureElement) -> Scalar {
    if element.scalar.is_float() { Scalar::Float } else { Scalar::Int }
}

fn feeds(output: &Slot, input: &SignatureElement) -> bool {
    output.element.semantic == input.semantic && carried(&output.element) == carried(input)
}

/// Four components, filled up with 0, 0, 1.
pub fn widened(p: &mut Printer, value: &Code, scalar: Scalar) -> Code {
    let ty = Type::Vector(scalar, 4);
    if value.ty.components() == 4 {
        return p.out.convert(value, &ty);
    }
    let mut components = p.out.components(value);
    components.extend((components.len()..4).map(|index| Code::number(scalar, f64::from(index == 3))));
    p.out.assemble(&ty, &components)
}

/// The parts of `holder` that an element lies in: one scalar or vector, or some cells of a matrix.
fn parts(holder: &Code, element: &SignatureElement) -> Vec<Code> {
    match holder_of(&holder.text, &holder.ty, element.components[0]) {
        (_, Type::Matrix(_), _) => element.components.iter().map(|component| holder.component(*component)).collect(),
        (text, ty, _) => vec![holder.part(text, &ty)],
    }
}

fn write(p: &mut Printer, holder: &Code, element: &SignatureElement, given: &Code) {
    match &parts(holder, element)[..] {
        [whole] => p.out.assign(whole, given),
        cells => {
            let given = widened(p, given, carried(element));
            p.out.components(&given).iter().zip(cells).for_each(|(component, cell)| p.out.assign(cell, component));
        }
    }
}

/// Adds the outputs that `holder` holds. Of two with one semantic, the first counts.
pub fn gather<'a>(
    p: &mut Printer,
    results: &mut Results,
    elements: impl DoubleEndedIterator<Item = (&'a SignatureElement, &'a Code)>,
) {
    for (element, holder) in elements.rev() {
        let given = match &parts(holder, element)[..] {
            [whole] => whole.clone(),
            cells => p.out.assemble(&Type::vector(element.scalar, element.length), cells),
        };
        // Direct3D 9's `COLORn` output is a pixel shader's `SV_TARGETn`.
        let is_target = p.job.entry.stage == Stage::Pixel && element.semantic.name == "COLOR";
        let semantic = if is_target {
            Semantic { name: "SV_TARGET".to_owned(), ..element.semantic }
        } else {
            element.semantic.clone()
        };
        results.insert(semantic.clone(), (SignatureElement { semantic, ..element.clone() }, given));
    }
    if let Some((element, position)) =
        results.get(&Semantic::parse("POSITION")).cloned().filter(|_| p.job.entry.stage != Stage::Hull)
    {
        let semantic = Semantic::parse("SV_POSITION");
        results.entry(semantic.clone()).or_insert((SignatureElement { semantic, ..element }, position));
    }
}

/// What the hardware gives under an element's semantic, if anything.
fn system_value(ports: &mut Ports, stage: Stage, element: &SignatureElement) -> Option<Code> {
    let mut take = |semantic, ty: Type| ports.system_input(semantic, ty);
    let triple = Type::Vector(Scalar::Uint, 3);
    Some(match (stage, element.semantic.name.as_str()) {
        (Stage::Vertex, "SV_VERTEXID") => {
            ports.interface.reads_vertex_id = true;
            ports.system_input("SV_VertexID", Type::UINT)
        }
        (Stage::Vertex, "SV_INSTANCEID") => take("SV_InstanceID", Type::UINT),
        (Stage::Vertex, _) => return None,
        // Vulkan gives 1/w.
        (Stage::Pixel, "SV_POSITION") => {
            Code::computed(format!("float4({0}.xyz, 1.0 / {0}.w)", take("SV_Position", FLOAT4)), &FLOAT4)
        }
        (Stage::Pixel, "VPOS") => {
            Code::computed(format!("float4({}.xy - 0.5, 0.0, 1.0)", take("SV_Position", FLOAT4)), &FLOAT4)
        }
        (Stage::Pixel, "VFACE") if element.scalar != Scalar::Bool => {
            Code::computed(format!("({} ? 1.0 : -1.0)", take("SV_IsFrontFace", Type::BOOL)), &Type::FLOAT)
        }
        (Stage::Pixel, "SV_ISFRONTFACE") if element.scalar == Scalar::Uint => {
            Code::computed(format!("({} ? 0xffffffffu : 0u)", take("SV_IsFrontFace", Type::BOOL)), &Type::UINT)
        }
        (Stage::Pixel, "SV_ISFRONTFACE" | "VFACE") => take("SV_IsFrontFace", Type::BOOL),
        (Stage::Pixel, "SV_SAMPLEINDEX") => take("SV_SampleIndex", Type::UINT),
        (Stage::Pixel, "SV_COVERAGE") => Code::number(Scalar::Uint, 1.0),
        (Stage::Geometry, "SV_GSINSTANCEID") => take("SV_GSInstanceID", Type::UINT),
        (Stage::Hull, "SV_OUTPUTCONTROLPOINTID") => take("SV_OutputControlPointID", Type::UINT),
        (Stage::Domain, "SV_DOMAINLOCATION") => take("SV_DomainLocation", Type::Vector(Scalar::Float, 3)),
        (Stage::Compute, "SV_DISPATCHTHREADID") => take("SV_DispatchThreadID", triple),
        (Stage::Compute, "SV_GROUPID") => take("SV_GroupID", triple),
        (Stage::Compute, "SV_GROUPTHREADID") => take("SV_GroupThreadID", triple),
        (Stage::Compute, "SV_GROUPINDEX") => take("SV_GroupIndex", Type::UINT),
        (Stage::Compute | Stage::Hull | Stage::Geometry, name)
            if name != "SV_PRIMITIVEID" || stage == Stage::Compute =>
        {
            Code::number(Scalar::Int, 0.0)
        }
        (_, "SV_PRIMITIVEID") => take("SV_PrimitiveID", Type::UINT),
        _ => return None,
    })
}

/// What the stage before gives under an element's semantic, for one `vertex` of a primitive or patch or for the whole.
pub fn input(ports: &mut Ports, stage: Stage, element: &SignatureElement, vertex: Option<u32>) -> Code {
    let side = if stage == Stage::Domain && vertex.is_none() { Side::Patch } else { Side::Input };
    let (scalar, qualifiers) = match (stage, carried(element)) {
        (Stage::Vertex, _) => (Scalar::Float, String::new()),
        (Stage::Pixel, Scalar::Float) => (Scalar::Float, element.interpolation.join(" ")),
        (Stage::Pixel, scalar) => (scalar, "nointerpolation".to_owned()),
        (_, scalar) => (scalar, String::new()),
    };
    let member = ports.slot(side, true, element, scalar, &qualifiers);
    let index = vertex.map(|vertex| format!("[{vertex}]")).unwrap_or_default();
    member.part(format!("{}{index}{member}", side.name()), &member.ty)
}

pub fn invoke(p: &mut Printer, ports: &mut Ports, invocation: &Invocation, results: &mut Results) {
    let (function, stage) = (&p.module.functions[invocation.function], p.job.entry.stage);
    let (mut arguments, mut origins, mut streams) = (Vec::new(), Vec::new(), 0..);
    for (parameter, given) in function.parameters.iter().zip(&invocation.arguments) {
        let argument = match given {
            Some(given) => value(p, *given),
            None if parameter.stream().is_some() => Code::number(Scalar::Int, f64::from(streams.next().unwrap_or(0))),
            None => p.out.cleared_variable(&parameter.field.ty),
        };
        let argument = p.out.convert(&argument, &parameter.field.ty);
        arguments.push(p.out.snapshot(argument));
        origins.push(given.and_then(|given| p.origin(given)).filter(|_| !p.module.tree[parameter.local].is_assigned));
    }
    for element in &invocation.signature.inputs {
        let Some((holder, parameter)) = element.parameter.map(|index| (&arguments[index], &function.parameters[index]))
        else {
            continue;
        };
        let Some((ty, count)) = parameter.vertices() else {
            let given = match results.get(&element.semantic) {
                Some((earlier, given)) if earlier.scalar == Scalar::Uint => widened(p, given, Scalar::Uint),
                Some((earlier, given)) => widened(p, given, carried(earlier)),
                None => match system_value(ports, stage, element) {
                    Some(given) => given,
                    None if p.job.given_inputs.is_some_and(|slots| !slots.iter().any(|slot| feeds(slot, element))) => {
                        continue;
                    }
                    None => input(ports, stage, element, None),
                },
            };
            let given = if (2..u64::from(element.length)).contains(&given.ty.components()) {
                widened(p, &given, carried(element))
            } else {
                given
            };
            write(p, holder, element, &given);
            continue;
        };
        let is_own_output =
            stage == Stage::Hull && parameter.field.ty.object().is_some_and(|patch| &*patch.keyword == "OutputPatch");
        for vertex in 0..count {
            let given = match is_own_output {
                true => {
                    let member = ports.slot(Side::Output, false, element, carried(element), "");
                    member.part(format!("{}[{vertex}]{member}", Side::Output.name()), &member.ty)
                }
                false => input(ports, stage, element, Some(vertex)),
            };
            write(p, &holder.part(format!("{holder}[{vertex}]"), &ty), element, &given);
        }
    }
    let returned = call(p, Instance { function: invocation.function, origins }, &arguments);
    let outputs = invocation
        .signature
        .outputs
        .iter()
        .filter(|element| element.parameter.is_none_or(|index| function.parameters[index].stream().is_none()));
    gather(
        p,
        results,
        outputs.map(|element| (element, element.parameter.map_or(&returned, |index| &arguments[index]))),
    );
}

/// Puts all clip or cull distances in one array, which `compile` makes the built-in.
fn pass_on_distances(p: &mut Printer, ports: &mut Ports, side: Side, results: &Results, (name, array): (&str, &str)) {
    let own = || results.values().filter(|(element, _)| element.semantic.name == name);
    let (count, mut next) = (own().map(|(element, _)| element.length).sum::<u32>(), 0..);
    for (element, given) in own() {
        let (wide, array) = (widened(p, given, Scalar::Float), ports.distances(side, array, count));
        for (axis, index) in (0..element.length).zip(&mut next) {
            p.out.line(format!("{array}[{index}] = ({wide})[{axis}];"));
        }
    }
}

/// Hands the results of a stage before the pixel shader on to the next.
pub fn pass_on(p: &mut Printer, ports: &mut Ports, side: Side, results: &Results) {
    let stage = p.job.entry.stage;
    if stage == Stage::Domain {
        DISTANCES.into_iter().for_each(|names| pass_on_distances(p, ports, side, results, names));
    }
    for (semantic, (element, given)) in results {
        let system = match (semantic.name.as_str(), stage) {
            (_, Stage::Hull) | ("SV_CLIPDISTANCE" | "SV_CULLDISTANCE", Stage::Domain) => None,
            ("SV_POSITION", _) if semantic.index == 0 => Some(("SV_Position".to_owned(), FLOAT4)),
            ("SV_CLIPDISTANCE", _) => {
                Some((format!("SV_ClipDistance{}", semantic.index.min(1)), Type::vector(Scalar::Float, element.length)))
            }
            ("SV_CULLDISTANCE", _) => {
                Some((format!("SV_CullDistance{}", semantic.index.min(1)), Type::vector(Scalar::Float, element.length)))
            }
            ("SV_RENDERTARGETARRAYINDEX", Stage::Geometry) => {
                Some(("SV_RenderTargetArrayIndex".to_owned(), Type::UINT))
            }
            ("SV_PRIMITIVEID", Stage::Geometry) => Some(("SV_PrimitiveID".to_owned(), Type::UINT)),
            _ => None,
        };
        let mut wide = widened(p, given, carried(element));
        let is_position = system.as_ref().is_some_and(|(name, _)| name == "SV_Position");
        if let Some((name, ty)) = system {
            ports.interface.writes_position |= is_position;
            ports.interface.writes_layer |= name == "SV_RenderTargetArrayIndex";
            p.out.assign(&ports.system_output(side, &name, "", &ty), &wide);
        }
        // Before Shader Model 3, colours are clamped on their way to the pixel shader.
        if semantic.name == "COLOR" && element.scalar.is_float() && matches!(p.job.entry.shader_model, Some(1 | 2)) {
            wide.text = format!("saturate({wide})");
        }
        // A hull or geometry shader takes the position as it does any other varying.
        if !(is_position && p.job.is_standalone) {
            let member = ports.slot(side, false, element, carried(element), "");
            p.out.assign(&member.part(format!("{}{member}", side.name()), &member.ty), &wide);
        }
    }
}
