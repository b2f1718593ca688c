//! Builds the frame round the chosen program, when `lab.toml` lists no passes.
//!
//! `bind` says what a program is for and what it reads. This module finds, among the project's other programs, those
//! that can supply it, and takes the lab's own where none fits:
//!
//! ```text
//! chosen: BlurPS (a post-process)      "shadow"   ShadowVS, from light[0]  → shadow
//!                                      "forward"  PixelShader              → scene
//!                                      "sky"      SkyPS                    → scene
//!                                      "post"     BlurPS, Pixels = scene   → screen
//! ```
//!
//! Names only decide which programs are worth compiling. What a program does decides whether it is used.

mod export;
mod finder;
mod screen;
mod shadows;

use self::finder::Finder;
use crate::bind::{PlanCache, Purpose};
use crate::frame::{Format, Life, Pass, Resource, SCREEN, Selection, Size, Target, Work};
use crate::project::{Fit, FrameRequest, Programs, ProjectFrame};
use crate::source::Diagnostic;

pub use export::export;

/// The frame that `lab.toml` lists, or else the one that the project makes. Either is valid.
pub fn frame(request: &FrameRequest, programs: &mut Programs, plans: &PlanCache) -> Result<ProjectFrame, Diagnostic> {
    if request.lists_passes() {
        return ProjectFrame::listed(request, programs);
    }
    let mut finder = Finder::new(request, programs, plans);
    let chosen = finder.build(&request.chosen, Fit::Meshes)?;
    finder.notes.extend(chosen.plan.unfilled_lists().map(|name| {
        format!("nothing fills the buffer `{name}`, so it has one element; the example `particles` fills one in a pass")
    }));
    let program = match chosen.plan.purpose {
        Purpose::Surface => match finder.reader_of(&chosen)? {
            Some(reader) => finder.add_screen_pass(&reader, Some(&chosen)).map(|_| chosen.program)?,
            None => finder.add_scene(&chosen, vec![SCREEN]).map(|()| chosen.program)?,
        },
        Purpose::Sky => {
            if let Some(lit) = finder.lit_program()?.filter(|_| !request.lists_programs()) {
                finder.add_objects(&lit, vec![SCREEN])?;
            }
            finder.add_sky(&chosen, SCREEN)?
        }
        Purpose::Screen => finder.add_screen_pass(&chosen, None)?,
        Purpose::Depth { is_color: true, .. } if request.lists_programs() => {
            finder.add_objects(&chosen, vec![SCREEN]).map(|()| chosen.program)?
        }
        Purpose::Depth { is_color, is_reversed, .. } => {
            let frame = &mut finder.frame;
            let format = if is_color { Format::R32F } else { Format::Depth };
            let target = Target {
                clear: crate::frame::Clear::Value([f32::from(!is_reversed); 4]),
                ..Target::new(format, Size::Scale(1.0))
            };
            frame.output = frame.add(Resource::target("depth", target, Life::Frame));
            let (colors, depth) = if is_color {
                (vec![frame.output.into()], frame.depth_of(frame.output))
            } else {
                (Vec::new(), frame.output)
            };
            let mut pass = Pass::new("depth", chosen.program.clone(), Work::Objects(Selection::All));
            pass.states.cull = chosen.cull();
            frame.passes.push(Pass { colors, depth: Some(depth.into()), ..pass });
            finder.notes.push(format!("`{}` draws depth alone, so the picture shows that", chosen.name()));
            chosen.program
        }
    };
    let Finder { frame, mut warnings, notes, .. } = finder;
    warnings.extend(frame.validate()?);
    let main = frame.passes.iter().rposition(|pass| std::sync::Arc::ptr_eq(&pass.program, &program)).unwrap_or(0);
    Ok(ProjectFrame { frame, main, warnings, notes })
}
