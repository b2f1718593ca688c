//! A program: the compiled stages and the states of each of its passes.

use std::sync::Arc;

use super::ProgramSource;
use super::survey::{Traits, entry_points, faulty_entry, positionless_vertex};
use crate::compile::Shader;
use crate::frame::Shaders;
use crate::hlsl::lower::Entry;
use crate::hlsl::{RenderStates, Stage, Unit};
use crate::source::{Diagnostic, display_path};

/// One stage, with the text that it came from.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub unit: Arc<Unit>,
    pub shader: Arc<Shader>,
    /// The lab wrote it, for a program that lacks this stage.
    pub is_fitted: bool,
}

impl Compiled {
    pub fn parts(&self) -> (&Shader, &Unit) {
        (&self.shader, &self.unit)
    }

    pub fn stage(&self) -> Stage {
        self.shader.entry.stage
    }
}

/// What one pipeline is made of.
#[derive(Clone, Debug)]
pub struct Pass {
    /// In the order in which they run, from a vertex to a pixel shader; or one compute shader.
    pub stages: Vec<Compiled>,
    pub states: RenderStates,
}

impl Pass {
    pub fn stage(&self, stage: Stage) -> Option<&Compiled> {
        self.stages.iter().find(|compiled| compiled.stage() == stage)
    }

    /// The name of each of its pixel shader's colour outputs, by the target's number.
    pub fn color_outputs(&self) -> Vec<Arc<str>> {
        let pixel = self.last();
        let mut outputs =
            pixel.shader.entry.find(&pixel.unit).map(|entry| entry.main.signature.outputs).unwrap_or_default();
        outputs.retain(|output| matches!(output.semantic.name.as_str(), "SV_TARGET" | "COLOR"));
        outputs.sort_by_key(|output| output.semantic.index);
        outputs.into_iter().map(|output| output.name).collect()
    }

    /// The vertex shader, or the compute shader.
    pub fn first(&self) -> &Compiled {
        &self.stages[0]
    }

    /// The pixel shader, or the compute shader.
    pub fn last(&self) -> &Compiled {
        &self.stages[self.stages.len() - 1]
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub source: ProgramSource,
    /// Never empty. All of them draw, or all compute.
    pub passes: Vec<Pass>,
    pub warnings: Vec<Diagnostic>,
    /// An effect in the style of XNA, whose world is right-handed.
    pub is_xna: bool,
}

impl Program {
    pub fn stages(&self) -> impl Iterator<Item = &Compiled> + Clone {
        self.passes.iter().flat_map(|pass| &pass.stages)
    }

    pub fn computes(&self) -> bool {
        self.passes[0].first().stage() == Stage::Compute
    }

    /// Whether it is a compute shader that makes one picture of others.
    pub fn paints(&self) -> bool {
        Traits::of(&self.passes[0].first().unit, self.stages().map(|stage| (stage.stage(), &*stage.shader.entry.name)))
            .paints
    }
}

impl Shaders for Program {
    fn shaders(&self) -> impl Iterator<Item = (&Shader, &Unit)> {
        self.stages().map(Compiled::parts)
    }
}

pub type Written = (Arc<Unit>, Entry);

/// Pairs a unit with the named entry point, or with the one that it has for `stage`.
pub fn with_entry(unit: Arc<Unit>, name: Option<Arc<str>>, stage: Stage) -> Result<Written, Diagnostic> {
    let found = || {
        let faulty = || faulty_entry(&unit).filter(|(_, own)| *own == stage).map(|(function, _)| function);
        entry_points(&unit, stage)
            .first()
            .copied()
            .or(unit.function("main"))
            .or_else(|| positionless_vertex(&unit).filter(|_| stage == Stage::Vertex))
            .or_else(faulty)
            .map(|function| function.name.clone())
    };
    let Some(name) = name.or_else(found) else {
        // A mistake that hides the entry point says more than its absence does.
        unit.first_error()?;
        let semantic = if stage == Stage::Vertex { "SV_POSITION" } else { "SV_TARGET" };
        let missing = Diagnostic::error(match unit.text().trim() {
            "" => format!("{} is empty, so it has no {stage} shader", display_path(&unit.path)),
            _ => format!("this file has no {stage} shader"),
        })
        .in_file(&unit.path);
        return Err(missing.help(format!("its entry point must return a value with the semantic `{semantic}`")));
    };
    Ok((unit, Entry { name, stage, pass: None }))
}

/// Finds a technique in any letter case.
pub fn technique_index(unit: &Unit, name: &str) -> Result<usize, Diagnostic> {
    let names = || unit.techniques.iter().map(|technique| &*technique.name);
    let index = names().position(|own| own == name).or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)));
    index.ok_or_else(|| {
        Diagnostic::error(format!("there is no technique `{name}`")).in_file(&unit.path).suggest(name, names())
    })
}
