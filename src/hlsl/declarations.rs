//! What a shader declares at its top level.

use std::ops::Range;
use std::sync::Arc;

use super::{Semantic, Struct, Type, Value};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Set from outside: a member of a cbuffer, a loose global or a resource.
    Uniform,
    Static,
    StaticConst,
    GroupShared,
}

/// A value in an effect's angle brackets, such as `float UIMax = 8;`.
#[derive(Clone, Debug, PartialEq)]
pub enum Annotation {
    Text(String),
    Number(f64),
}

/// One `Name = Value;` of a `sampler_state`, a state object or a pass.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// In lower case.
    pub name: String,
    /// The value without brackets, as written.
    pub text: String,
    /// The value, if it is a constant.
    pub numbers: Vec<f64>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Arc<str>,
    pub ty: Type,
    pub span: Span,
    pub storage: Storage,
    /// Which of the unit's `buffers` holds it.
    pub buffer: Option<usize>,
    pub semantic: Option<Arc<str>>,
    /// The byte offset that `packoffset` or `register(cN)` gives.
    pub placed_at: Option<u32>,
    /// The number in `register(tN)` or `register(sN)`.
    pub register: Option<u32>,
    /// With names in lower case.
    pub annotations: Vec<(String, Annotation)>,
    pub initializer: Option<Range<usize>>,
    /// The initialiser's value, if it is constant.
    pub value: Option<Value>,
    pub states: Vec<State>,
    /// What an effect's `VertexShader` or `PixelShader` variable, or array of them, holds.
    pub shaders: Vec<ShaderCall>,
}

impl Variable {
    pub fn new(name: Arc<str>, ty: Type, span: Span, storage: Storage) -> Self {
        Self {
            name,
            ty,
            span,
            storage,
            buffer: None,
            semantic: None,
            placed_at: None,
            register: None,
            annotations: Vec::new(),
            initializer: None,
            value: None,
            states: Vec::new(),
            shaders: Vec::new(),
        }
    }

    /// Whether it takes room in a cbuffer, its own or `$Globals`.
    pub fn is_uniform_data(&self) -> bool {
        self.storage == Storage::Uniform && self.ty.is_data()
    }

    pub fn annotation(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }
}

/// A `cbuffer` or `tbuffer`.
#[derive(Clone, Debug)]
pub struct Buffer {
    pub name: Arc<str>,
    pub span: Span,
    /// Indices of the unit's `variables`, static ones included.
    pub variables: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    /// An unnamed parameter is given a name.
    pub field: super::Field,
    pub flow: Flow,
    pub is_uniform: bool,
    pub default: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Arc<str>,
    pub span: Span,
    pub returns: Type,
    pub semantic: Option<Semantic>,
    pub parameters: Vec<Parameter>,
    /// The names in square brackets before it, in lower case.
    pub attributes: Vec<String>,
    /// From brace to brace. A prototype has none.
    pub body: Option<Range<usize>>,
    pub owner: Option<Owner>,
}

impl Function {
    pub fn parameter_types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.field.ty)
    }
}

impl Parameter {
    /// Whether an entry point gets it from the application, and not from the stage before.
    pub fn is_bound(&self) -> bool {
        self.is_uniform || self.field.ty.object().is_some()
    }
}

/// The struct that a method belongs to.
#[derive(Clone, Debug)]
pub struct Owner {
    pub definition: Arc<Struct>,
    pub is_static: bool,
}

/// `compile vs_3_0 Name(arguments)`.
#[derive(Clone, Debug, PartialEq)]
pub struct ShaderCall {
    pub entry: Arc<str>,
    pub profile: Arc<str>,
    pub arguments: Vec<Range<usize>>,
    pub span: Span,
}

impl ShaderCall {
    /// The profile of a shader that is written in assembly.
    pub const ASSEMBLY: &str = "asm";

    /// The first number of the profile: 3 for `vs_3_0`.
    pub fn shader_model(&self) -> Option<u32> {
        self.profile.split('_').nth(1)?.parse().ok()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Pass {
    pub shaders: Vec<(super::Stage, ShaderCall)>,
    pub states: Vec<State>,
}

impl Pass {
    pub fn shader(&self, stage: super::Stage) -> Option<&ShaderCall> {
        self.shaders.iter().rfind(|(own, _)| *own == stage).map(|(_, call)| call)
    }
}

#[derive(Clone, Debug)]
pub struct Technique {
    pub name: Arc<str>,
    pub span: Span,
    pub passes: Vec<Pass>,
}

/// A declaration in the order of the source. Numbers index the unit's lists.
#[derive(Clone, Debug)]
pub enum Item {
    Struct(Arc<Struct>),
    Variable(usize),
    Buffer(usize),
    Function(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub items: Vec<Item>,
    pub variables: Vec<Variable>,
    pub buffers: Vec<Buffer>,
    pub functions: Vec<Function>,
    pub techniques: Vec<Technique>,
    pub(super) variable_index: std::collections::HashMap<Arc<str>, usize>,
}

impl Declarations {
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variable_index.get(name).map(|index| &self.variables[*index])
    }

    /// The last function of that name that has a body.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions
            .iter()
            .rfind(|function| &*function.name == name && function.body.is_some() && function.owner.is_none())
    }

    pub fn structs(&self) -> impl Iterator<Item = &Arc<Struct>> {
        self.items.iter().filter_map(|item| if let Item::Struct(definition) = item { Some(definition) } else { None })
    }
}
