//! Choosing the function that a stage starts in.

use std::sync::Arc;

use super::tree::ExprId;
use super::{Function, Reach, ShaderCall, Signature, Stage, Unit};
use crate::source::Diagnostic;

/// One function of a unit, as the shader of one stage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub name: Arc<str>,
    pub stage: Stage,
    /// The technique and pass whose `compile` line gives its uniform arguments.
    pub pass: Option<(usize, usize)>,
}

/// A function that the pipeline calls, with all that it is given.
#[derive(Clone, Debug)]
pub struct Invocation {
    pub function: usize,
    pub signature: Signature,
    /// For each parameter, its value if the application binds it.
    pub arguments: Vec<Option<ExprId>>,
}

/// An [`Entry`] that has been found.
#[derive(Clone, Debug)]
pub struct EntryPoint {
    pub stage: Stage,
    pub main: Invocation,
    /// A hull shader's `patchconstantfunc`.
    pub patch_constants: Option<Invocation>,
    /// From the technique's `compile` line.
    pub shader_model: Option<u32>,
}

impl Invocation {
    /// `given` are the values of its bound parameters; those left over take their defaults.
    pub fn new(unit: &Unit, index: usize, given: &[ExprId]) -> Result<Self, Diagnostic> {
        let (function, sources, mut given) = (&unit.functions[index], unit.sources(), given.iter().copied());
        let signature =
            function.signature().map_err(|fault| sources.error(fault.span, fault.message).code(fault.code))?;
        let argument = |parameter: &super::Parameter| {
            let missing = || {
                let error = sources.error(
                    parameter.field.span,
                    format!("nothing gives the parameter `{}` a value", parameter.field.name),
                );
                error.help("pass it in the technique's `compile` line, or make it a global")
            };
            parameter.is_bound().then(|| given.next().or(parameter.default).ok_or_else(missing)).transpose()
        };
        Ok(Self {
            function: index,
            signature,
            arguments: function.parameters.iter().map(argument).collect::<Result<_, _>>()?,
        })
    }

    /// The last function of that name. `role` says what it was to be.
    pub fn named(unit: &Unit, name: &str, role: &str) -> Result<Self, Diagnostic> {
        Self::new(unit, unit.function_index(name).ok_or_else(|| missing(unit, name, role))?, &[])
    }
}

fn missing(unit: &Unit, name: &str, role: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no function `{name}` to use as the {role}")).code("X3501");
    error.in_file(&unit.path).suggest(name, unit.functions.iter().map(|function| &*function.name))
}

impl Entry {
    fn call<'a>(&self, unit: &'a Unit) -> Option<&'a ShaderCall> {
        let (technique, pass) = self.pass?;
        unit.techniques.get(technique)?.passes.get(pass)?.shader(self.stage).filter(|call| call.entry == self.name)
    }

    pub fn find(&self, unit: &Unit) -> Result<EntryPoint, Diagnostic> {
        let (call, role) = (self.call(unit), format!("{} shader", self.stage));
        let is_ours = |function: &Function| function.name == self.name && function.stage() == Some(self.stage);
        let main = match (call, unit.functions.iter().rposition(is_ours)) {
            (Some(ShaderCall { function: Some(function), arguments, .. }), _)
                if unit.functions[*function].body.is_some() =>
            {
                Invocation::new(unit, *function, arguments)?
            }
            (Some(call), _) => {
                let mut error = missing(unit, &self.name, &role).at(unit.sources().locate(call.span));
                if unit.function(&self.name).is_some() {
                    error = unit
                        .sources()
                        .error(call.span, format!("`{}` cannot be compiled with these arguments", self.name))
                        .code("X3013");
                }
                return Err(error);
            }
            (None, Some(function)) => Invocation::new(unit, function, &[])?,
            (None, None) => Invocation::named(unit, &self.name, &role)?,
        };
        let attribute =
            unit.functions[main.function].attribute("patchconstantfunc").filter(|_| self.stage == Stage::Hull);
        let patch_constants = attribute.map(|attribute| {
            let place = |error: Diagnostic| {
                if error.code == Some("X3501") { error.at(unit.sources().locate(attribute.span)) } else { error }
            };
            Invocation::named(unit, &attribute.text, "patch constant function").map_err(place)
        });
        Ok(EntryPoint {
            stage: self.stage,
            main,
            patch_constants: patch_constants.transpose()?,
            shader_model: call.and_then(ShaderCall::shader_model),
        })
    }
}

impl EntryPoint {
    /// It may be meant for Shader Model 3 or below, whose limits and registers are others.
    pub fn may_be_legacy(&self, unit: &Unit) -> bool {
        self.shader_model.map_or(unit.is_compatible, |model| model < 4)
    }

    pub fn invocations(&self) -> impl Iterator<Item = &Invocation> + Clone {
        std::iter::once(&self.main).chain(&self.patch_constants)
    }
}

pub fn reach_of<'a>(module: &super::Module, invocations: impl Iterator<Item = &'a Invocation> + Clone) -> Reach {
    let arguments = invocations.clone().flat_map(|invocation| invocation.arguments.iter().flatten().copied());
    module.reach(invocations.map(|invocation| invocation.function), arguments)
}
