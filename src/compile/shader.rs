//! One compiled stage, and what it reads.

use std::sync::Arc;

use super::compiler::Failure;
use super::spirv::Spirv;
use super::{Compiler, Lifting, Resource};
use crate::hlsl::flow::Graph;
use crate::hlsl::lower::{Entry, Execution, Interface, LowerOptions, Lowered, Recording, Watch, lower};
use crate::hlsl::{Signature, Stage, Unit};
use crate::layout::{Layouts, MAX_CBUFFER_BYTES};
use crate::source::Diagnostic;

/// The front end recurses as deeply as its limits on nesting allow.
const STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Shader {
    pub entry: Entry,
    /// Only the inputs that it reads.
    pub interface: Interface,
    /// As it is written, if Direct3D 11 would link it by register.
    pub registers: Option<Signature>,
    pub execution: Execution,
    /// Only those that it uses.
    pub resources: Vec<Resource>,
    /// Every binding is below this.
    pub(super) bindings: u32,
    pub watches: Vec<Watch>,
    /// Without sites, unless it is a variant that records or paints.
    pub recording: Arc<Recording>,
    pub guards_loops: bool,
    /// The length of the longest array outside a buffer that is indexed by a variable.
    pub longest_indexed: u32,
    pub graph: Arc<Graph>,
    pub warnings: Vec<Diagnostic>,
    pub(super) spirv: Spirv,
}

impl Shader {
    /// Its entry point has the name of the user's function. A pixel shader's descriptors are in set 1, and those of
    /// any other stage in set 0.
    pub fn words(&self) -> Vec<u32> {
        self.spirv.words()
    }

    /// Whether its float constants are read from a buffer.
    pub fn has_lifted_numbers(&self) -> bool {
        self.resources.iter().any(|resource| matches!(resource.kind, super::ResourceKind::Numbers(_)))
    }

    /// In one group of a compute shader.
    pub fn threads(&self) -> [u32; 3] {
        if let Execution::Compute { threads } = self.execution { threads } else { [1; 3] }
    }
}

impl Compiler {
    /// With the numbers lifted or not, as [`Compiler::lifting`] has it.
    fn lower(&mut self, unit: &Unit, entry: &Entry, options: &LowerOptions) -> Result<Lowered, Diagnostic> {
        let lower = |lifts_numbers| lower(unit, entry, &LowerOptions { lifts_numbers, ..*options });
        if self.lifting != Lifting::IfKnown {
            return lower(self.lifting == Lifting::Always);
        }
        // A save waits for this, so both texts are printed at once.
        let (lifted, plain) = std::thread::scope(|scope| {
            let plain = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || lower(false));
            (lower(true), plain.ok().and_then(|thread| thread.join().ok()))
        });
        let lifted = lifted?;
        let Some(plain) = plain.filter(|_| !self.knows(&lifted.text, entry.stage)).transpose()? else {
            return Ok(lifted);
        };
        self.owes_lifting |= plain.text != lifted.text;
        Ok(plain)
    }

    pub fn compile(&mut self, unit: &Unit, entry: &Entry, options: &LowerOptions) -> Result<Shader, Diagnostic> {
        let lowered = self.lower(unit, entry, options)?;
        let layouts = Layouts::of(unit)?;
        if let Some(large) = layouts.cbuffers.iter().find(|cbuffer| cbuffer.size > MAX_CBUFFER_BYTES) {
            let message =
                format!("the cbuffer `{}` has {} bytes; Direct3D allows {MAX_CBUFFER_BYTES}", large.name, large.size);
            return Err(Diagnostic::error(message)
                .code("X4601")
                .at(large.location.clone())
                .help("a StructuredBuffer can hold more"));
        }
        let broken = |cause: String| Diagnostic::error(cause).in_file(&unit.path);
        let words = self.spirv(&lowered.text, entry.stage).map_err(|failure| match failure {
            // The program types, so this is not the user's mistake.
            Failure::Refused(messages) => {
                let said = messages.lines().map(str::trim).take(3).collect::<Vec<_>>().join(" ");
                broken(format!("the lab cannot translate `{}`, which is a fault in the lab", entry.name))
                    .help(format!("shaderc says: {said}"))
            }
            Failure::Broke(cause) => broken(cause),
        })?;
        let mut spirv = Spirv::parse(&words).map_err(broken)?;
        let mut resources = Resource::all(&lowered.bindings, unit, &layouts, &lowered.graph);
        let used = spirv.lay_out(&resources, &lowered.bindings, u32::from(entry.stage == Stage::Pixel));
        resources.retain(|resource| used.contains(&resource.binding));
        let mut interface = lowered.interface;
        spirv.set_interface(&entry.name, &mut interface);
        Ok(Shader {
            entry: entry.clone(),
            interface,
            registers: lowered.registers,
            execution: lowered.execution,
            resources,
            bindings: lowered.bindings.len() as u32,
            watches: lowered.watches,
            recording: Arc::new(lowered.recording),
            guards_loops: lowered.guards_loops,
            longest_indexed: lowered.longest_indexed,
            graph: lowered.graph,
            warnings: lowered.warnings,
            spirv,
        })
    }
}
