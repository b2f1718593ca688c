//! The typed program: what a shader declares, with the tree of its code.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::tree::{Block, ExprId, ExprKind, LocalId, Tree};
use super::{Field, Semantic, Stage, Struct, Type, Value};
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
    /// The number in `register(tN)`, `register(sN)` or `register(uN)`.
    pub register: Option<u32>,
    /// The register is for one profile or space alone, so it may be shared with another variable.
    pub is_register_qualified: bool,
    /// With names in lower case.
    pub annotations: Vec<(String, Annotation)>,
    pub initializer: Option<ExprId>,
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
            is_register_qualified: false,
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
    /// The number in `register(bN)`.
    pub register: Option<u32>,
    /// A `tbuffer`, which has neither a cbuffer's limit nor its registers.
    pub is_texture_buffer: bool,
    /// Indices of the unit's `variables`, static ones included.
    pub variables: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParamDirection {
    In,
    Out,
    InOut,
}

/// What a geometry shader takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Point,
    Line,
    Triangle,
    LineAdjacency,
    TriangleAdjacency,
}

impl Primitive {
    pub const ALL: [Self; 5] = [Self::Point, Self::Line, Self::Triangle, Self::LineAdjacency, Self::TriangleAdjacency];

    pub fn keyword(self) -> &'static str {
        ["point", "line", "triangle", "lineadj", "triangleadj"][self as usize]
    }

    pub fn vertices(self) -> u32 {
        [1, 2, 3, 4, 6][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Parameter {
    /// An unnamed parameter is given a name.
    pub field: Field,
    pub direction: ParamDirection,
    pub is_uniform: bool,
    pub primitive: Option<Primitive>,
    pub default: Option<ExprId>,
    pub local: LocalId,
}

impl Parameter {
    /// Whether an entry point gets it from the application, and not from the stage before.
    pub fn is_bound(&self) -> bool {
        self.is_uniform || self.field.ty.object().is_some_and(super::Object::is_resource)
    }
}

/// `[numthreads(8, 8, 1)]` or `[domain("tri")]`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// In lower case.
    pub name: Arc<str>,
    pub text: Arc<str>,
    pub numbers: Vec<f64>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Arc<str>,
    pub span: Span,
    /// From the name to the closing brace.
    pub extent: Span,
    pub returns: Type,
    pub semantic: Option<Semantic>,
    /// A method that is not static takes its struct first, as `inout`.
    pub parameters: Vec<Parameter>,
    pub attributes: Vec<Attribute>,
    /// None if there is only a prototype.
    pub body: Option<Block>,
    pub owner: Option<Owner>,
}

impl Function {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| &*attribute.name == name)
    }

    pub fn statements(&self) -> &[super::tree::Statement] {
        self.body.as_deref().unwrap_or_default()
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
    /// The overload, with a value for each of its `uniform` parameters. None for a shader that is not HLSL.
    pub function: Option<usize>,
    pub arguments: Vec<ExprId>,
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
    pub shaders: Vec<(Stage, ShaderCall)>,
    pub states: Vec<State>,
}

impl Pass {
    pub fn shader(&self, stage: Stage) -> Option<&ShaderCall> {
        self.shaders.iter().rfind(|(set, _)| *set == stage).map(|(_, call)| call)
    }
}

#[derive(Clone, Debug)]
pub struct Technique {
    pub name: Arc<str>,
    pub span: Span,
    /// A `technique`, as Direct3D 9 and XNA have it, and not a `technique10` or `technique11`.
    pub is_legacy: bool,
    pub passes: Vec<Pass>,
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub tree: Tree,
    pub variables: Vec<Variable>,
    pub buffers: Vec<Buffer>,
    pub functions: Vec<Function>,
    pub techniques: Vec<Technique>,
    /// Those outside functions.
    pub(super) structs: Vec<Arc<Struct>>,
    pub(super) variable_index: HashMap<Arc<str>, usize>,
    /// It is written for Direct3D 9 or as an effect, so fxc builds it in compatibility mode.
    pub(super) is_compatible: bool,
    /// It has register spaces, a `ConstantBuffer` or a root signature, which need Shader Model 5.1.
    pub(super) is_for_direct3d_12: bool,
}

/// All that some code uses, directly or through other declarations.
#[derive(Clone, Debug, Default)]
pub struct Reach {
    pub functions: BTreeSet<usize>,
    pub variables: BTreeSet<usize>,
    /// Each once.
    pub expressions: Vec<ExprId>,
}

impl Module {
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variable_index(name).map(|index| &self.variables[index])
    }

    pub fn variable_index(&self, name: &str) -> Option<usize> {
        self.variable_index.get(name).copied()
    }

    /// The last function of that name that has a body.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.function_index(name).map(|index| &self.functions[index])
    }

    pub fn function_index(&self, name: &str) -> Option<usize> {
        self.functions
            .iter()
            .rposition(|function| &*function.name == name && function.body.is_some() && function.owner.is_none())
    }

    pub fn structs(&self) -> impl Iterator<Item = &Arc<Struct>> {
        self.structs.iter()
    }

    pub fn reach(&self, functions: impl IntoIterator<Item = usize>, values: impl IntoIterator<Item = ExprId>) -> Reach {
        let (mut reach, mut seen) = (Reach::default(), HashSet::new());
        let (mut functions, mut pending): (Vec<usize>, Vec<ExprId>) =
            (Vec::from_iter(functions), Vec::from_iter(values));
        loop {
            for function in functions.drain(..).filter(|function| reach.functions.insert(*function)) {
                let statements = super::tree::statements_in(self.functions[function].statements());
                pending.extend(statements.flat_map(super::tree::Statement::expressions));
            }
            let Some(next) = pending.pop() else { break };
            if !seen.insert(next) {
                continue;
            }
            reach.expressions.push(next);
            pending.extend(self.tree[next].kind.operands());
            match self.tree[next].kind {
                ExprKind::Call(function, _) => functions.push(function),
                ExprKind::Global(variable) if reach.variables.insert(variable) => {
                    let variable = &self.variables[variable];
                    pending.extend(variable.initializer.filter(|_| variable.storage != Storage::Uniform));
                }
                _ => {}
            }
        }
        reach.expressions.sort_unstable();
        reach
    }

    /// The names of the functions `roots`, and of every function, variable, member and intrinsic that they reach.
    pub fn names_reached<'a>(&'a self, roots: impl IntoIterator<Item = &'a str>) -> HashSet<&'a str> {
        let mut names: HashSet<&str> = roots.into_iter().collect();
        let roots = (0..self.functions.len()).filter(|index| names.contains(&*self.functions[*index].name));
        let reach = self.reach(roots, []);
        names.extend(reach.expressions.iter().filter_map(|id| self.name_of(*id)));
        names
    }

    /// The name by which the source mentions what an expression reads or calls.
    pub fn name_of(&self, id: ExprId) -> Option<&str> {
        match &self.tree[id].kind {
            ExprKind::Local(local) => Some(&self.tree[*local].name),
            ExprKind::Global(variable) => Some(&self.variables[*variable].name),
            ExprKind::Call(function, _) => Some(&self.functions[*function].name),
            ExprKind::Intrinsic(intrinsic, _) => Some(intrinsic.name()),
            ExprKind::Method(method, _) => Some(method.name()),
            ExprKind::Member(base, member) => match &self.tree[*base].ty {
                Type::Struct(definition) => Some(&definition.fields[*member].name),
                _ => None,
            },
            _ => None,
        }
    }

    /// The functions that a function calls itself.
    pub fn callees<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = usize> {
        let calls = self.tree.walk_block(function.statements());
        calls.filter_map(|id| if let ExprKind::Call(callee, _) = self.tree[id].kind { Some(callee) } else { None })
    }

    /// The arguments that an expression itself writes to.
    pub fn written_by(&self, id: ExprId) -> Vec<ExprId> {
        let marked = |arguments: &[ExprId], is_written: &dyn Fn(usize) -> bool| {
            (0..arguments.len()).filter(|index| is_written(*index)).map(|index| arguments[index]).collect()
        };
        match &self.tree[id].kind {
            ExprKind::Assign { target, .. } => vec![*target],
            ExprKind::Call(function, arguments) => {
                marked(arguments, &|index| self.functions[*function].parameters[index].direction != ParamDirection::In)
            }
            ExprKind::Intrinsic(intrinsic, arguments) => {
                marked(arguments, &|index| intrinsic.definition().parameters[index].is_written())
            }
            ExprKind::Method(super::Method::GetDimensions, arguments) => {
                let has_mip = self.tree[arguments[0]]
                    .ty
                    .object()
                    .is_some_and(|object| super::Method::takes_mip(object, arguments.len() - 1));
                arguments[1 + usize::from(has_mip)..].to_vec()
            }
            ExprKind::Method(method, arguments) if method.writes() => vec![arguments[0]],
            _ => Vec::new(),
        }
    }
}
