//! One pass: what it runs, from where, on what, and into what.

use super::resource::Part;
use crate::hlsl::StateOverrides;
use crate::scene::{Eye, Textures, Topology, Values};
use crate::source::{Diagnostic, Location};

/// The resource for one of a shader's textures or buffers.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The variable, an element such as `maps[1]`, or the Direct3D 9 sampler that reads it.
    pub variable: String,
    pub part: Part,
    pub origin: Option<Location>,
}

impl Binding {
    pub fn new(variable: impl Into<String>, part: impl Into<Part>) -> Self {
        Self { variable: variable.into(), part: part.into(), origin: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    All,
    Opaque,
    /// From back to front.
    Transparent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Groups {
    /// Enough for a thread for each texel or element of the first thing that the pass writes.
    Cover,
    Count([u32; 3]),
    /// Enough for a thread for each light in the main program's list.
    PerLight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Objects(Selection),
    /// A sphere round the eye, at the far plane.
    Sky,
    Fullscreen,
    /// Without a mesh. If the topology is unset, the stages after the vertex shader decide, or it is triangles.
    Vertices {
        count: u32,
        topology: Option<Topology>,
    },
    Dispatch(Groups),
}

/// What the lab makes of a pass's program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variant {
    #[default]
    AsWritten,
    /// Its light loop walks all lights, however many there are.
    AllLights,
    /// Its light loop walks those of the pixel's cluster.
    Clustered,
    /// The first half of its pixel shader, which fills the G-buffer.
    Describe,
    /// The second half, which lights that.
    Shade,
    /// The mesh's own position, normal or UV, wherever its stages put the mesh.
    Geometry,
    /// It shows one `lab_watch` or other expression in place of its result.
    Painted,
    /// It records each `lab_watch`, for the probe.
    Inspect,
    Trace(Traced),
}

/// Which stage of a traced pass records all that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traced {
    /// The pixel or compute shader.
    Last,
    Vertex,
    /// None, for a result to compare with.
    Plain,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pass<P> {
    /// Passes of one name are timed together, and switched off together.
    pub name: String,
    pub program: P,
    pub variant: Variant,
    pub work: Work,
    pub instances: u32,
    pub eye: Eye,
    pub bindings: Vec<Binding>,
    /// Images by variable, which win over the scene's.
    pub textures: Textures,
    /// These win over the program's.
    pub values: Values,
    /// In the order of `SV_TARGET`.
    pub colors: Vec<Part>,
    pub depth: Option<Part>,
    /// Its shaders pick each triangle's layer or face, so it draws to all of them at once.
    pub is_layered: bool,
    pub states: StateOverrides,
    /// A pass that is off still clears what it is the first to write.
    pub is_on: bool,
    /// Where `lab.toml` declares it.
    pub origin: Option<Location>,
}

impl<P> Pass<P> {
    /// From the camera, and without targets.
    pub fn new(name: impl Into<String>, program: P, work: Work) -> Self {
        Self {
            name: name.into(),
            program,
            variant: Variant::AsWritten,
            work,
            instances: 1,
            eye: Eye::Camera,
            bindings: Vec::new(),
            textures: Textures::new(),
            values: Values::new(),
            colors: Vec::new(),
            depth: None,
            is_layered: false,
            states: StateOverrides::default(),
            is_on: true,
            origin: None,
        }
    }

    /// The same pass, running something else.
    pub fn with_program<Q>(&self, program: Q) -> Pass<Q> {
        Pass {
            variant: self.variant,
            instances: self.instances,
            eye: self.eye,
            bindings: self.bindings.clone(),
            textures: self.textures.clone(),
            values: self.values.clone(),
            colors: self.colors.clone(),
            depth: self.depth,
            is_layered: self.is_layered,
            states: self.states,
            is_on: self.is_on,
            origin: self.origin.clone(),
            ..Pass::new(&self.name, program, self.work)
        }
    }

    /// The colours, then the depth.
    pub fn attachments(&self) -> impl Iterator<Item = Part> + Clone {
        self.colors.iter().copied().chain(self.depth)
    }

    /// Whether it shows the scene's objects as the camera sees them.
    pub fn shows_scene(&self) -> bool {
        matches!(self.work, Work::Objects(_)) && self.eye == Eye::Camera && !self.is_layered && !self.colors.is_empty()
    }

    /// An error about the pass, at its line of `lab.toml`.
    pub fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        let error = Diagnostic::error(format!("the pass `{}` {message}", self.name));
        self.origin.iter().fold(error, |error, origin| error.at(origin.clone()))
    }
}
