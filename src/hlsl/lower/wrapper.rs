//! The generated entry point. It gives each semantic a location, and Direct3D's meaning.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::globals::zero_initializer;
use super::text::{declare, joined, mark, spell, widened};
use super::{ENTRY, Entry, LOOP_BUDGET, Lowering};
use crate::hlsl::{Function, Port, Scalar, Semantic, Stage, Type};
use crate::source::{Diagnostic, Span};

/// A pixel whose loops ran away is NaN with this alpha, which tells it from other NaN.
pub const RUNAWAY_ALPHA: f32 = -1e6;

const RUNAWAY: &str = "LAB_RUNAWAY";

/// A port that has a location. It always carries four components.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub location: u32,
    pub port: Port,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface {
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
    pub reads_vertex_id: bool,
}

struct Wrapper {
    stage: Stage,
    interface: Interface,
    /// The generated function's parameters, by name.
    parameters: BTreeMap<String, String>,
    body: String,
    /// What the calls so far have given, by semantic.
    results: BTreeMap<Semantic, (Port, String)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn wrapper(&mut self, entry: &Entry) -> Result<(String, Interface), Diagnostic> {
        let mut wrapper = Wrapper {
            stage: entry.stage,
            interface: Interface::default(),
            parameters: BTreeMap::new(),
            body: "lab_start();".to_owned(),
            results: BTreeMap::new(),
        };
        let function = self.entry_function(&entry.name, entry)?;
        if let Some(before) = self.recipe.before {
            self.add_call(&mut wrapper, self.entry_function(before, entry)?, None)?;
        }
        self.add_call(&mut wrapper, function, Some(entry))?;
        if let Some(after) = self.recipe.after {
            self.add_call(&mut wrapper, self.entry_function(after, entry)?, None)?;
        }
        // Before shader model 3, colours are clamped on their way to the pixel shader.
        let clamps_colors = matches!(self.shader_model, Some(1 | 2));
        let mut runaway = self.guards_loops.then(|| format!("lab_turns > {LOOP_BUDGET}"));
        let flag = flag_port(function.span);
        if self.recipe.shows_vertex_runaway {
            let vertex = format!("{} > 0", wrapper.input(&flag));
            runaway = Some(runaway.map_or(vertex.clone(), |pixel| format!("{pixel} || {vertex}")));
        }
        match entry.stage {
            Stage::Vertex => {
                wrapper.results.extend(runaway.map(|value| (flag.semantic.clone(), (flag, value))));
                let lacks_position = || {
                    let message = format!("the vertex shader `{}` has no `SV_POSITION` output", entry.name);
                    self.unit.sources().error(function.span, message)
                };
                wrapper.vertex_outputs(clamps_colors).ok_or_else(lacks_position)?;
            }
            _ => {
                let is_known =
                    |name: &str| ["SV_TARGET", "SV_COVERAGE", "DEPTH"].contains(&name) || name.starts_with("SV_DEPTH");
                let outputs = function.signature().unwrap_or_default().outputs;
                if !outputs.iter().any(|port| is_known(&wrapper.output_name(&port.semantic).name))
                    && let Some(port) = outputs.first()
                {
                    let error = self
                        .unit
                        .sources()
                        .error(port.span, format!("a pixel shader cannot return `{}`", port.semantic));
                    return Err(error.help("its colour needs the semantic `SV_TARGET`"));
                }
                wrapper.pixel_outputs(runaway, self.recipe.clamps_color);
            }
        }
        let (place, parameters) = (mark(function.span), joined(wrapper.parameters.values()));
        Ok((format!("{place}void {ENTRY}({parameters}) {{{}}}", wrapper.body), wrapper.interface))
    }

    fn entry_function(&self, name: &str, entry: &Entry) -> Result<&'a Function, Diagnostic> {
        let unit = self.unit;
        let given = entry.call(unit).filter(|call| &*call.entry == name).map(|call| call.arguments.len());
        let misfit = |function: &&Function| {
            let bound = function.parameters.iter().filter(|parameter| parameter.is_bound()).count();
            given.map(|given| (bound < given, bound))
        };
        let staged = unit.staged_functions().filter(|(own, stage)| &*own.name == name && *stage == entry.stage);
        staged.map(|(function, _)| function).min_by_key(misfit).or(unit.function(name)).ok_or_else(|| {
            let message = format!("there is no function `{name}` to use as the {} shader", entry.stage);
            let missing = match entry.call(unit) {
                Some(call) => unit.sources().error(call.span, message),
                None => Diagnostic::error(message).in_file(&unit.path),
            };
            missing.suggest(name, unit.functions.iter().map(|function| &*function.name))
        })
    }

    fn add_call(
        &mut self,
        wrapper: &mut Wrapper,
        function: &Function,
        entry: Option<&Entry>,
    ) -> Result<(), Diagnostic> {
        let sources = self.unit.sources();
        let signature = function.signature().map_err(|fault| sources.error(fault.span, fault.message))?;
        let call = entry.and_then(|entry| entry.call(self.unit));
        let mut given = call.into_iter().flat_map(|call| &call.arguments);
        let holder =
            |parameter: Option<usize>| format!("lab_{}_{}", function.name, parameter.map_or(0, |index| index + 1));
        let mut arguments = Vec::new();
        for (index, parameter) in function.parameters.iter().enumerate() {
            let field = &parameter.field;
            if !parameter.is_bound() {
                let _ = write!(
                    wrapper.body,
                    "{}{};",
                    declare(&field.ty, &holder(Some(index))),
                    zero_initializer(&field.ty)
                );
                arguments.push(holder(Some(index)));
                continue;
            }
            let Some(tokens) = given.next().or(parameter.default.as_ref()) else {
                if call.is_none() && self.unit.variable(&field.name).is_some() {
                    let value = self.named_value(&field.name);
                    arguments.push(self.argument(value, &field.ty));
                    continue;
                }
                let missing =
                    sources.error(field.span, format!("nothing gives the parameter `{}` a value", field.name));
                return Err(missing.help("pass it in the technique's `compile` line, or make it a global"));
            };
            let value = self.expression(&self.parser(tokens.clone()).whole_expression()?);
            arguments.push(self.argument(value, &field.ty));
        }
        if let (Some(call), Some(_)) = (call, given.next()) {
            return Err(sources.error(
                call.span,
                format!("`{}` is given more arguments than it has `uniform` parameters", call.entry),
            ));
        }
        for port in &signature.inputs {
            let value = match wrapper.results.get(&port.semantic) {
                Some((earlier, value)) => widened(value, earlier.scalar, earlier.length),
                None => wrapper.input(port),
            };
            let ty = spell(&Type::vector(port.scalar, port.length));
            let _ = write!(wrapper.body, "{}{} = ({ty})({value});", holder(port.parameter), port.access);
        }
        if function.returns != Type::Void {
            let _ = write!(wrapper.body, "{} = ", declare(&function.returns, &holder(None)));
        }
        let _ = write!(
            wrapper.body,
            "{}{}({});",
            mark(call.map_or(function.span, |call| call.span)),
            function.name,
            joined(arguments)
        );
        let mut seen = std::collections::HashSet::new();
        for port in signature.outputs {
            let name = wrapper.output_name(&port.semantic);
            if !seen.insert(name.clone()) {
                return Err(sources.error(port.span, format!("two outputs have the semantic `{}`", port.semantic)));
            }
            let value = format!("{}{}", holder(port.parameter), port.access);
            wrapper.results.insert(name, (port, value));
        }
        if wrapper.stage == Stage::Vertex
            && let Some(position) = wrapper.results.get(&Semantic::parse("POSITION")).cloned()
        {
            wrapper.results.entry(Semantic::parse("SV_POSITION")).or_insert(position);
        }
        Ok(())
    }
}

fn flag_port(span: Span) -> Port {
    Port {
        semantic: Semantic::parse(RUNAWAY),
        name: RUNAWAY.into(),
        scalar: Scalar::Float,
        length: 1,
        matrix_row: None,
        interpolation: Vec::new(),
        span,
        parameter: None,
        access: String::new(),
    }
}

/// The component type in which a port travels between the stages.
fn carried(port: &Port) -> Scalar {
    if port.scalar.is_float() { Scalar::Float } else { Scalar::Int }
}

impl Wrapper {
    /// Direct3D 9's `COLORn` output is a pixel shader's `SV_TARGETn`.
    fn output_name(&self, semantic: &Semantic) -> Semantic {
        let is_target = self.stage == Stage::Pixel && semantic.name == "COLOR";
        if is_target { Semantic { name: "SV_TARGET".to_owned(), ..*semantic } } else { semantic.clone() }
    }

    fn builtin(&mut self, declaration: &str, semantic: &str) -> String {
        let name = format!("lab_{semantic}");
        self.parameters.insert(name.clone(), format!("{declaration} {name} : {semantic}"));
        name
    }

    /// An expression for what the stage receives under a port's semantic.
    fn input(&mut self, port: &Port) -> String {
        match (self.stage, port.semantic.name.as_str()) {
            (Stage::Vertex, "SV_VERTEXID") => {
                self.interface.reads_vertex_id = true;
                self.builtin("uint", "SV_VertexID")
            }
            (Stage::Vertex, "SV_INSTANCEID") => "0".to_owned(),
            // Vulkan gives 1/w.
            (Stage::Pixel, "SV_POSITION") => {
                format!("float4({0}.xyz, 1 / {0}.w)", self.builtin("float4", "SV_Position"))
            }
            (Stage::Pixel, "VPOS") => format!("float4({}.xy - 0.5, 0, 1)", self.builtin("float4", "SV_Position")),
            (Stage::Pixel, "SV_ISFRONTFACE") => self.builtin("bool", "SV_IsFrontFace"),
            (Stage::Pixel, "VFACE") if port.scalar == Scalar::Bool => self.builtin("bool", "SV_IsFrontFace"),
            (Stage::Pixel, "VFACE") => format!("{} ? 1.0 : -1.0", self.builtin("bool", "SV_IsFrontFace")),
            (Stage::Pixel, "SV_PRIMITIVEID") => self.builtin("nointerpolation uint", "SV_PrimitiveID"),
            (Stage::Pixel, "SV_SAMPLEINDEX") => self.builtin("nointerpolation uint", "SV_SampleIndex"),
            (Stage::Pixel, "SV_COVERAGE") => "1".to_owned(),
            _ => {
                let slots = &mut self.interface.inputs;
                let known = slots.iter().position(|slot| slot.port.semantic == port.semantic);
                let location = known.unwrap_or(slots.len()) as u32;
                let name = format!("lab_in{location:03}");
                if known.is_none() {
                    slots.push(Slot { location, port: port.clone() });
                    let ty = match (self.stage, carried(port)) {
                        (Stage::Vertex, _) => "float4".to_owned(),
                        (_, Scalar::Float) => format!("{} float4", port.interpolation.join(" ")),
                        _ => "nointerpolation int4".to_owned(),
                    };
                    self.parameters
                        .insert(name.clone(), format!("[[vk::location({location})]] {ty} {name} : IN{location}"));
                }
                name
            }
        }
    }

    fn output(&mut self, location: u32, port: &Port, scalar: Scalar, value: &str, semantic: &str) {
        let (name, ty) = (format!("lab_out{location:03}"), spell(&Type::Vector(scalar, 4)));
        self.parameters
            .insert(name.clone(), format!("[[vk::location({location})]] out {ty} {name} : {semantic}{location}"));
        self.interface.outputs.push(Slot { location, port: port.clone() });
        let _ = write!(self.body, "{name} = {value};");
    }

    /// None if there is no position among them.
    fn vertex_outputs(&mut self, clamps_colors: bool) -> Option<()> {
        let mut results = std::mem::take(&mut self.results);
        let (port, position) = results.remove(&Semantic::parse("SV_POSITION"))?;
        let name = self.builtin("out float4", "SV_Position");
        let _ = write!(self.body, "{name} = {};", widened(&position, Scalar::Float, port.length));
        for (location, (port, value)) in results.values().enumerate() {
            let mut wide = widened(value, carried(port), port.length);
            if clamps_colors && port.semantic.name == "COLOR" {
                wide = format!("saturate({wide})");
            }
            self.output(location as u32, port, carried(port), &wide, "OUT");
            if let Some(kind) =
                ["Clip", "Cull"].iter().find(|kind| port.semantic.name == format!("SV_{kind}Distance").to_uppercase())
            {
                let ty = spell(&Type::vector(Scalar::Float, port.length));
                let name = self.builtin(&format!("out {ty}"), &format!("SV_{kind}Distance{}", port.semantic.index));
                let _ = write!(self.body, "{name} = {value};");
            }
        }
        Some(())
    }

    fn pixel_outputs(&mut self, runaway: Option<String>, clamps: bool) {
        for (semantic, (port, value)) in std::mem::take(&mut self.results) {
            if semantic.name == "SV_TARGET" {
                let mut color = widened(&value, Scalar::Float, port.length);
                if clamps {
                    color = format!("(isnan({color}) ? {color} : saturate({color}))");
                }
                if let Some(runaway) = runaway.as_ref().filter(|_| semantic.index == 0) {
                    color = format!("({runaway}) ? float4(asfloat(0x7fc00000u).xxx, {RUNAWAY_ALPHA:?}) : {color}");
                }
                self.output(semantic.index, &port, Scalar::Float, &color, "SV_TARGET");
            } else if semantic.name.starts_with("SV_DEPTH") || semantic.name == "DEPTH" {
                let name = self.builtin("out float", "SV_Depth");
                let _ = write!(self.body, "{name} = {value};");
            }
        }
    }
}
