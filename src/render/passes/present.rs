//! Turns the frame's output into bytes, and counts what is wrong with it.

use super::{Frame, Pass};
use crate::frame::{Binding, Clear, Format, Life, Resource, Size, Target, Work};
use crate::project::{Fit, Programs};
use crate::render::constants::{DEFINES, FRAME_HLSL};
use crate::source::Diagnostic;

/// That of most windows, so that showing a picture is a plain copy.
pub const PICTURE_FORMAT: Format = Format::Bgra8;

/// The output must hold floats, at the size of the picture.
pub fn append(frame: &mut Frame, is_plain: bool, compares: bool, programs: &mut Programs) -> Result<(), Diagnostic> {
    let switches = format!("#define PLAIN {}\n#define COMPARES {}\n", u8::from(is_plain), u8::from(compares));
    let text = [&DEFINES, &*switches, FRAME_HLSL, include_str!("../hlsl/present.hlsl")].concat();
    let picture = Target { clear: Clear::Never, ..Target::new(PICTURE_FORMAT, Size::Scale(1.0)) };
    let pass = Pass {
        bindings: vec![Binding::new("lab_picture", frame.output)],
        colors: vec![frame.add(Resource::target("lab.picture", picture, Life::Frame)).into()],
        ..Pass::new("present", programs.of_lab("present", &text, Fit::Fullscreen)?, Work::Fullscreen)
    };
    frame.passes.push(pass);
    Ok(())
}
