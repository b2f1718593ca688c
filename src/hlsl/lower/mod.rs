//! Rewrites a parsed shader as the plain HLSL that shaderc compiles the way Direct3D would.
//!
//! Declarations are written afresh from the parse, without semantics, registers or matrix orders:
//! a generated entry point carries the semantics, and the layout is patched into the SPIR-V.

mod calls;
mod convert;
mod expression;
mod functions;
mod globals;
mod intrinsics;
mod matrices;
mod operators;
mod reach;
mod statement;
mod tables;
mod text;
mod wrapper;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

pub use self::reach::LightLoop;
pub use self::tables::table_bytes;
pub use self::text::Listing;
pub use self::wrapper::{Interface, RUNAWAY_ALPHA};
use super::parse::Parser;
use super::token::Token;
use super::{Function, ShaderCall, Stage, Type, Unit};
use crate::source::{Diagnostic, Location, Sources, Span};

/// The name of the generated entry point.
pub const ENTRY: &str = "lab_main";

/// The structured buffer that stands in for the array of a [`LightLoop`].
pub const LIGHT_BUFFER: &str = "lab_lights";

/// Turns of all loops without a plain counter, in one invocation, after which they count as endless.
pub const LOOP_BUDGET: u32 = 16_384;

/// One function of a unit, as the shader of one stage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub name: Arc<str>,
    pub stage: Stage,
    /// The technique and pass whose `compile` line gives its uniform arguments.
    pub pass: Option<(usize, usize)>,
}

impl Entry {
    fn call<'a>(&self, unit: &'a Unit) -> Option<&'a ShaderCall> {
        let (technique, pass) = self.pass?;
        unit.techniques.get(technique)?.passes.get(pass)?.shader(self.stage)
    }
}

/// What to build around an entry point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recipe<'a> {
    /// A function to call first. Like `after`, it takes and gives values by semantic.
    pub before: Option<&'a str>,
    /// A function to call last, which may take and replace the entry point's outputs.
    pub after: Option<&'a str>,
    /// Passes each `lab_watch` to `void lab_note(uint watch, float4 value, uint length)`.
    pub records_watches: bool,
    /// Makes the loop read [`LIGHT_BUFFER`], through `lab_light_index` and up to `lab_light_count`.
    pub light_loop: Option<&'a LightLoop>,
    /// Repeats the light loop's body within each turn, for drivers that limit the turns.
    pub extra_loop_copies: usize,
    /// Functions that nothing calls are compiled too, so that their errors show, unless they lie in these.
    pub checked_elsewhere: Option<&'a Sources>,
    /// The vertex shader has guarded loops, and this pixel shader shows when one ran away.
    pub shows_vertex_runaway: bool,
    /// Clamps the colour to 0..1 as an 8-bit target would before blending. NaN stays, to be counted.
    pub clamps_color: bool,
    /// Leaves long tables in the code, for SPIR-V that runs outside the lab.
    pub keeps_tables: bool,
}

/// One `lab_watch(expression)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub location: Location,
    pub text: String,
}

#[derive(Debug)]
pub struct Lowered {
    pub listing: Listing,
    pub interface: Interface,
    pub watches: Vec<Watch>,
    pub guards_loops: bool,
    /// What the lab can compile, but Direct3D would not.
    pub warnings: Vec<Diagnostic>,
}

pub fn lower(unit: &Unit, entry: &Entry, recipe: &Recipe) -> Result<Lowered, Diagnostic> {
    let mut lowering = Lowering::new(unit, recipe, entry.call(unit).and_then(ShaderCall::shader_model));
    let (wrapper, interface) = lowering.program(entry)?;
    if let Some(error) = lowering.error {
        return Err(error);
    }
    let helpers: String = lowering.helpers.into_iter().collect();
    Ok(Lowered {
        listing: Listing::new(&(helpers + &wrapper)),
        interface,
        watches: lowering.watches,
        guards_loops: lowering.guards_loops,
        warnings: lowering.warnings,
    })
}

/// The texture that a Direct3D 9 sampler stands for is a variable of this name and one of these endings.
pub const SAMPLER_TEXTURES: [(&str, &str); 3] =
    [("_lab_2d", "Texture2D"), ("_lab_3d", "Texture3D"), ("_lab_cube", "TextureCube")];

/// The name under which the unit's buffer of this index is compiled; its own may clash or be missing.
pub fn buffer_name(index: usize) -> String {
    format!("lab_cbuffer_{index}")
}

#[derive(Clone)]
struct Local {
    /// Differs from the user's name where a loop's variable would clash.
    name: Arc<str>,
    ty: Type,
    is_constant: bool,
    is_loop_variable: bool,
    is_read_only: bool,
}

impl Local {
    fn new(name: Arc<str>, ty: &Type) -> Self {
        Self { name, ty: ty.clone(), is_constant: false, is_loop_variable: false, is_read_only: false }
    }
}

struct Lowering<'a> {
    unit: &'a Unit,
    recipe: &'a Recipe<'a>,
    tokens: &'a [Token],
    overloads: HashMap<&'a str, Vec<&'a Function>>,
    /// The unit calls `tex2D` or its kin, so each sampler travels with its textures.
    splits_samplers: bool,
    /// From the technique's `compile` line.
    shader_model: Option<u32>,
    within: Option<&'a Function>,
    /// The functions so far, by their name and parameters as the compiler sees them.
    defined: HashMap<String, &'a Function>,
    /// The file and line of the statement at hand.
    line: (u32, u32),
    scopes: Vec<HashMap<Arc<str>, Local>>,
    /// Every path through the statements so far has returned.
    has_returned: bool,
    /// How often each name has been assigned to, or passed as `out`.
    writes: HashMap<Arc<str>, u32>,
    depth: u32,
    steps: usize,
    renames: u32,
    /// Small functions that the rewritten code calls, each once.
    helpers: std::collections::BTreeSet<String>,
    /// Those that need the user's declarations, and so go just before the item at hand.
    local_helpers: String,
    /// The globals that the compiler can fold.
    constants: HashSet<Arc<str>>,
    /// The statements that give the other globals their values.
    start_up: String,
    written_uniforms: HashSet<Arc<str>>,
    /// The lowered text of each function, struct and static, by its index among the unit's items.
    texts: BTreeMap<usize, String>,
    watches: Vec<Watch>,
    guards_loops: bool,
    warnings: Vec<Diagnostic>,
    error: Option<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn new(unit: &'a Unit, recipe: &'a Recipe<'a>, shader_model: Option<u32>) -> Self {
        let mut overloads: HashMap<&str, Vec<&Function>> = HashMap::new();
        for function in &unit.functions {
            overloads.entry(&function.name).or_default().push(function);
        }
        let tokens = &unit.stream.tokens;
        let samples_by_name = |pair: &[Token]| pair[1].is("(") && calls::legacy_lookup(&pair[0].text).is_some();
        Self {
            unit,
            recipe,
            tokens,
            overloads,
            splits_samplers: tokens.windows(2).any(samples_by_name),
            shader_model,
            within: None,
            defined: HashMap::new(),
            line: (0, 0),
            scopes: Vec::new(),
            local_helpers: String::new(),
            constants: HashSet::new(),
            start_up: String::new(),
            has_returned: false,
            writes: HashMap::new(),
            depth: 0,
            steps: 0,
            renames: 0,
            helpers: Default::default(),
            written_uniforms: HashSet::new(),
            texts: BTreeMap::new(),
            watches: Vec::new(),
            guards_loops: false,
            warnings: Vec::new(),
            error: None,
        }
    }

    fn parser(&self, tokens: std::ops::Range<usize>) -> Parser<'a> {
        Parser::within(&self.unit.stream, &self.unit.names, tokens)
    }

    fn word(&self, token: usize) -> &'a str {
        &self.tokens[token].text
    }

    fn local(&self, name: &str) -> Option<&Local> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn line_of(&self, span: Span) -> (u32, u32) {
        (span.file, self.unit.sources().file(span.file).line_of(span.start as usize))
    }

    /// Defines a function from its parameters and body, and returns its name.
    fn local_helper(&mut self, returns: &str, definition: &str) -> String {
        self.renames += 1;
        let name = format!("lab_helper_{}", self.renames);
        self.local_helpers += &format!("{returns} {name}{definition}");
        name
    }

    fn fail(&mut self, token: usize, message: String) {
        self.error.get_or_insert_with(|| self.unit.sources().error(self.tokens[token].span, message));
    }
}
