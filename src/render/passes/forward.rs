//! Draws the lit pass's transparent objects last.

use super::{Frame, Pass};
use crate::frame::{Selection, Work};

/// Leaves the pass at `lit` the opaque objects, and adds one for the others after it and after its sky.
pub fn split_transparent(frame: &mut Frame, lit: usize) {
    let pass = &frame.passes[lit];
    let skies =
        frame.passes[lit + 1..].iter().take_while(|next| next.work == Work::Sky && next.colors == pass.colors).count();
    let transparent =
        Pass { name: "transparent".to_owned(), work: Work::Objects(Selection::Transparent), ..pass.clone() };
    frame.passes[lit].work = Work::Objects(Selection::Opaque);
    frame.passes.insert(lit + 1 + skies, transparent);
}
