//! The Stack panel: the calls that are under way at the step in the Source panel, and the variables in scope.

use super::SourcePanel;
use crate::inspect::trace::Value;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, label};
use crate::ui::workspace::Workspace;

impl SourcePanel {
    pub fn draw_stack(&mut self, widgets: &Widgets, work: &mut Workspace) {
        let trace = work.session.trace().cloned();
        let Some(((trace, run), cursor)) =
            trace.as_deref().and_then(|trace| Some((trace, self.run_in(trace)?))).zip(self.cursor)
        else {
            return widgets
                .paragraph(theme::DIM, "Step through a pixel under Source to see its calls and variables here.");
        };
        run.faults
            .iter()
            .filter(|fault| fault.step == cursor)
            .for_each(|fault| widgets.paragraph(theme::ERROR, &run.explain(fault)));
        for step in run.stack(cursor) {
            let own = &run.steps[step];
            let light = own.light.as_ref().map(|light| format!(", {light}")).unwrap_or_default();
            if widgets.link(&format!("{}, line {}{light}", run.function_of(own), own.line), "Goes to this step") {
                self.go_to(run, step);
            }
        }
        widgets.separator();
        let asked =
            run.variables(cursor).into_iter().filter_map(|write| variable(widgets, &write.name, &write.value)).max();
        let index = trace.runs.iter().position(|own| std::ptr::eq(own, run));
        if let Some(fault) = index.zip(asked).and_then(|(index, fault)| trace.origin_of(index, fault)) {
            self.show_fault(work, trace, fault);
        }
    }
}

/// Returns the fault of a value that was clicked.
fn variable(widgets: &Widgets, name: &str, value: &Value) -> Option<usize> {
    let (parts, color) = (value.parts(), if value.is_finite() { theme::TEXT } else { theme::ERROR });
    if !parts.is_empty() {
        let node = widgets.tree_node(format!("{}###{}", label(&format!("{name}: {}", value.ty)), label(name)));
        widgets.mark(format_args!("variable {name}"));
        return node.and_then(|_open| parts.iter().filter_map(|(name, part)| variable(widgets, name, part)).max());
    }
    if let Some(rgb) = value.color(name) {
        widgets.swatch(rgb);
        widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    }
    widgets.line(color, &format!("{name} = {value}"));
    widgets.tip(&format!(
        "{} {name} = {value:#}{}",
        value.ty,
        if value.fault.is_some() { "\nClick to see why." } else { "" }
    ));
    value.fault.filter(|_| widgets.is_item_clicked())
}
