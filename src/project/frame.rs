//! The frame that a project makes: the one that `lab.toml` lists, or one round the chosen program.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Catalog, Program, ProgramSource};
use crate::frame::{Frame, Pass};
use crate::hlsl::{Options, Tweak};
use crate::scene::{ImageSource, LabFile};
use crate::source::Diagnostic;

/// All that a frame is built from, apart from its shaders' files.
#[derive(Clone)]
pub struct FrameRequest {
    pub chosen: ProgramSource,
    pub catalog: Arc<Catalog>,
    pub lab_file: Arc<LabFile>,
    /// The command line's, which win over a pass's.
    pub options: Options,
    /// The textures that the user has put images in, by name.
    pub given_textures: Vec<String>,
    pub tweaks: Vec<Tweak>,
}

impl FrameRequest {
    pub fn lists_passes(&self) -> bool {
        self.catalog.lists_passes && !self.lab_file.settings().passes.is_empty()
    }

    /// Each program is then shown by itself, with only the passes that feed its textures.
    pub fn lists_programs(&self) -> bool {
        !self.lab_file.settings().programs.is_empty()
    }
}

impl PartialEq for FrameRequest {
    fn eq(&self, other: &Self) -> bool {
        (&self.chosen, &self.catalog, self.lab_file.text(), &self.options, &self.given_textures, &self.tweaks)
            == (
                &other.chosen,
                &other.catalog,
                other.lab_file.text(),
                &other.options,
                &other.given_textures,
                &other.tweaks,
            )
    }
}

/// A valid frame of a project's programs, without the passes that `render` adds.
#[derive(Clone, Debug)]
pub struct ProjectFrame {
    pub frame: Frame<Arc<Program>>,
    /// The index of the pass whose program the panels show.
    pub main: usize,
    /// The programs have their own.
    pub warnings: Vec<Diagnostic>,
    /// What the lab has added by itself, a sentence for each part.
    pub notes: Vec<String>,
}

impl ProjectFrame {
    /// One pass that draws the objects.
    #[cfg(feature = "internals")]
    pub fn of_program(program: Arc<Program>) -> Self {
        use crate::frame::{SCREEN, Selection, Work};

        let mut frame = Frame::new();
        let (colors, depth) = (vec![SCREEN.into()], Some(frame.depth_of(SCREEN).into()));
        frame.passes.push(Pass { colors, depth, ..Pass::new("forward", program, Work::Objects(Selection::All)) });
        Self { frame, main: 0, warnings: Vec::new(), notes: Vec::new() }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.frame.passes[self.main].program
    }

    /// The index of the pass that the renderers, views and probe work on.
    pub fn lit(&self) -> Option<usize> {
        std::iter::once(self.main)
            .chain(0..self.frame.passes.len())
            .find(|index| self.frame.passes[*index].shows_scene())
    }

    /// Whether a pass runs this very build of a program.
    pub fn runs(&self, program: &Arc<Program>) -> bool {
        self.frame.passes.iter().any(|pass| Arc::ptr_eq(&pass.program, program))
    }

    /// Each once.
    pub fn programs(&self) -> impl Iterator<Item = &Arc<Program>> {
        let mut seen = std::collections::HashSet::new();
        self.frame.passes.iter().map(|pass| &pass.program).filter(move |program| seen.insert(Arc::as_ptr(program)))
    }

    /// The image files that its passes name.
    pub fn image_files(&self) -> impl Iterator<Item = &PathBuf> {
        let images = self.frame.passes.iter().flat_map(|pass| pass.textures.values());
        images.filter_map(|image| if let ImageSource::File(path) = image { Some(path) } else { None })
    }

    /// Whether it is the same frame, of the very same builds of its programs.
    pub fn is_same(&self, other: &Self) -> bool {
        let by_address = |built: &Self| built.frame.try_map(|pass: &Pass<_>| Ok::<_, ()>(Arc::as_ptr(&pass.program)));
        (by_address(self), self.main, &self.warnings) == (by_address(other), other.main, &other.warnings)
    }
}
