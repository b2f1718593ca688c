//! Dragging a number in the source. The file is never changed.

use std::ops::Range;

use imgui::MouseButton;

use crate::hlsl::tree::ExprKind;
use crate::hlsl::{Scalar, Tweak, Unit, literal};
use crate::source::SourceFile;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, counted};
use crate::ui::workspace::Workspace;

pub struct Drag {
    offset: usize,
    start: f64,
}

impl Drag {
    /// None for an integer, unless the shader takes it as a float. `shown` is the number as it stands now.
    pub fn of(work: &Workspace, file: &SourceFile, bytes: Range<usize>, shown: &str) -> Option<Self> {
        let (scalar, written) = literal(&file.text[bytes.clone()])?;
        let converts = |unit: &Unit| {
            unit.functions.iter().flat_map(|function| unit.tree.walk_block(function.statements())).any(|id| {
                let own = &unit.tree[id];
                matches!(own.kind, ExprKind::Convert(_) | ExprKind::Construct(_) | ExprKind::Literal)
                    && own.value.is_some()
                    && own.ty.scalar().is_some_and(Scalar::is_float)
                    && (own.span.start..own.span.end).contains(&(bytes.start as u32))
                    && unit.sources().file(own.span.file).path == file.path
            })
        };
        let mut stages = work
            .session
            .prepared()
            .filter(|_| !work.is_stale())?
            .source
            .programs()
            .flat_map(|program| program.stages());
        (scalar.is_float() || stages.any(|stage| converts(&stage.unit)))
            .then(|| Self { offset: bytes.start, start: shown.parse().unwrap_or(written) })
    }

    /// Each point of travel moves the third digit by one.
    fn number_after(&self, travel: f32) -> String {
        let magnitude = if self.start == 0.0 { 0 } else { self.start.abs().log10().floor() as i32 };
        let decimals = (2 - magnitude).max(1) as usize;
        format!("{:.decimals$}", self.start + f64::from(travel.round()) * 10_f64.powi(magnitude - 2))
    }
}

pub fn follow_drag(widgets: &Widgets, work: &mut Workspace, drag: &mut Option<Drag>, file: &SourceFile) {
    drag.take_if(|_| !widgets.is_mouse_down(MouseButton::Left));
    let Some(drag) = drag.as_ref().filter(|_| widgets.is_mouse_dragging(MouseButton::Left)) else { return };
    let tweak = Tweak::new(file, drag.offset, drag.number_after(widgets.mouse_drag_delta()[0] / widgets.scale));
    work.session.tweaks.retain(|own| (own.offset, &own.path) != (tweak.offset, &tweak.path));
    work.session.tweaks.push(tweak);
}

/// A line about the dragged numbers, if there are any.
pub fn summary(widgets: &Widgets, work: &mut Workspace) {
    let Some(last) = work.session.tweaks.last().map(|tweak| tweak.number.clone()) else { return };
    if widgets.action(&format!("Copy {last}##Copy"), "Copies the number that you dragged last, to paste in your editor")
    {
        widgets.set_clipboard_text(&last);
    }
    widgets.same_line();
    if widgets.action("Reset", "Goes back to the numbers in the files") {
        work.session.tweaks.clear();
    }
    widgets.same_line();
    widgets.line(
        theme::WARNING,
        &format!("{} dragged, and not in the file", counted(work.session.tweaks.len(), "number")),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_gives_a_float_literal_at_the_scale_of_its_number() {
        let dragged = |start, travel| Drag { offset: 0, start }.number_after(travel);
        assert_eq!([dragged(0.5, 20.0), dragged(0.0, -7.0), dragged(256.0, 4.0)], ["0.520", "-0.07", "260.0"]);
    }
}
