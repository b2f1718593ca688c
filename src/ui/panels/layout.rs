//! Each cbuffer as 16-byte rows with the bytes that the shader is reading, and the checks of its layout.

use glam::Vec2;

use super::problems;
use crate::hlsl::Scalar;
use crate::layout::{Cell, ROW, Record, Row, rows};
use crate::source::Diagnostic;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, counted, label, number};
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
    if let Some(findings) = work.session.light_check().map(<[_]>::to_vec) {
        let agrees = !findings.iter().any(|finding| finding.severity > crate::source::Severity::Note);
        let verb = if agrees { "matches" } else { "differs from" };
        verdict(widgets, work, agrees, &format!("Light {verb} the lab's 64-byte struct"), &findings);
    }
    if let Some(report) = work.session.host_check().cloned() {
        verdict(widgets, work, report.passed(), &format!("Host check {}", report.summary()), &report.diagnostics);
    }
    let Some(prepared) = work.session.prepared() else { return widgets.paragraph(theme::DIM, "No program is built.") };
    if prepared.plan.buffers.is_empty() {
        widgets.paragraph(theme::DIM, "This program has no cbuffer.");
    }
    let first = work.session.settings.scene.objects_of(work.session.program_name()).next();
    let object = work.object.or(first.map(|(index, _)| index));
    // The pixel shader's come first, as lights and materials are of more interest than matrices.
    for (index, buffer) in prepared.plan.buffers.iter().enumerate().rev() {
        let _id = widgets.push_id_usize(index);
        let title = label(&format!("{}, {}", buffer.record.name, counted(buffer.record.size, "byte")));
        if widgets.fold(&format!("{title}###buffer")) {
            picture(widgets, &buffer.record, &work.session.buffer_bytes(index, object, size));
        }
    }
}

fn verdict(widgets: &Widgets, work: &mut Workspace, is_good: bool, text: &str, findings: &[Diagnostic]) {
    let (color, sign) = if is_good { (theme::GOOD, '✓') } else { (theme::WARNING, '✗') };
    widgets.paragraph(color, &format!("{sign} {text}"));
    if !findings.is_empty() {
        let _id = widgets.push_id(text);
        if let Some(_open) = widgets.tree_node(format!("{}###findings", counted(findings.len(), "finding"))) {
            problems::list(widgets, work, findings);
        }
    }
}

fn picture(widgets: &Widgets, record: &Record, bytes: &[u8]) {
    let rows = rows(record);
    let _tight = widgets.push_style_var(imgui::StyleVar::ItemSpacing([0.0, widgets.px(2.0)]));
    widgets.rows(rows.len(), |index| {
        let (Row::Cells { offset, .. } | Row::Elided { offset, .. }) = &rows[index];
        let (left, gutter) = (Vec2::from(widgets.cursor_screen_pos()), widgets.px(46.0));
        let size = Vec2::new((widgets.room() - gutter).max(ROW as f32), widgets.text_line_height() + widgets.px(6.0));
        widgets.dummy([gutter + size.x, size.y]);
        let strip = Strip { widgets, corner: left + Vec2::X * gutter, size };
        let text = offset.to_string();
        strip.write(-widgets.width_of(&text) - widgets.px(8.0), theme::DIM, &text);
        match &rows[index] {
            Row::Elided { size, what, .. } => {
                strip.write(widgets.px(6.0), theme::DIM, &format!("… {what}, {size} bytes"))
            }
            Row::Cells { cells, .. } => {
                let mut end = 0;
                for cell in cells {
                    strip.padding(end, cell.offset - offset);
                    strip.cell(cell, cell.offset - offset, &value(cell, bytes));
                    end = end.max(cell.offset - offset + cell.size);
                }
                strip.padding(end, ROW.min(record.size.saturating_sub(*offset)));
            }
        }
    });
}

fn value(cell: &Cell, bytes: &[u8]) -> String {
    let bytes = bytes.get(cell.offset as usize..(cell.offset + cell.size) as usize).unwrap_or_default();
    let component = |bytes: &[u8]| match cell.scalar {
        Scalar::Bool => (bytes != [0; 4]).to_string(),
        Scalar::Int => bytemuck::pod_read_unaligned::<i32>(bytes).to_string(),
        Scalar::Uint => bytemuck::pod_read_unaligned::<u32>(bytes).to_string(),
        Scalar::Half | Scalar::Float => number(bytemuck::pod_read_unaligned::<f32>(bytes)),
        Scalar::Double => number(bytemuck::pod_read_unaligned::<f64>(bytes)),
    };
    bytes.chunks_exact(cell.scalar.size() as usize).map(component).collect::<Vec<_>>().join(", ")
}

/// One row on the screen.
struct Strip<'a> {
    widgets: &'a Widgets<'a>,
    corner: Vec2,
    size: Vec2,
}

impl Strip<'_> {
    /// The corners of the row's bytes `from..to`.
    fn span(&self, from: u32, to: u32) -> ([f32; 2], [f32; 2]) {
        let x = |byte: u32| (self.corner.x + self.size.x * byte as f32 / ROW as f32).round();
        ([x(from), self.corner.y], [x(to) - self.widgets.px(2.0), self.corner.y + self.size.y])
    }

    fn write(&self, x: f32, color: theme::Color, text: &str) {
        let place = (self.corner + Vec2::new(x, self.widgets.px(3.0))).round().to_array();
        self.widgets.get_window_draw_list().add_text(place, color, self.widgets.fit(text, self.size.x));
    }

    fn explain(&self, (min, max): ([f32; 2], [f32; 2]), text: impl FnOnce() -> String) {
        if self.widgets.wants_tip() && self.widgets.is_mouse_hovering_rect(min, max) {
            self.widgets.tip(&text());
        }
    }

    fn cell(&self, cell: &Cell, start: u32, value: &str) {
        let (widgets, margin) = (self.widgets, self.widgets.px(6.0));
        let (min, max) = self.span(start, start + cell.size);
        widgets.get_window_draw_list().add_rect(min, max, theme::FIELD).filled(true).rounding(widgets.px(2.0)).build();
        let width = max[0] - min[0] - 2.0 * margin;
        let shown = widgets.fit(value, (width * 0.6).max(width - widgets.width_of(&cell.path) - margin));
        let room = width - widgets.width_of(&shown) - margin;
        // A member's own name says more than both ends of its path.
        let own = cell.path.rfind('.').filter(|_| widgets.width_of(&cell.path) > room).map(|dot| &cell.path[dot..]);
        self.write(min[0] + margin - self.corner.x, theme::TEXT, &widgets.fit(own.unwrap_or(&cell.path), room));
        self.write(max[0] - margin - widgets.width_of(&shown) - self.corner.x, theme::ACCENT, &shown);
        widgets.log.add_text(&format!("{} = {value}", cell.path));
        self.explain((min, max), || {
            format!("{} {}\n{} bytes at offset {}\n{value}", cell.ty, cell.path, cell.size, cell.offset)
        });
    }

    /// Hatches the bytes `from..to`.
    fn padding(&self, from: u32, to: u32) {
        if from >= to {
            return;
        }
        let ((min, max), step) = (self.span(from, to), self.widgets.px(7.0));
        let canvas = self.widgets.get_window_draw_list();
        canvas.with_clip_rect_intersect(min, max, || {
            for x in (0..).map(|n| min[0] + n as f32 * step).take_while(|x| *x < max[0] + self.size.y) {
                canvas.add_line([x, min[1]], [x - self.size.y, max[1]], theme::faded(theme::WARNING, 0.3)).build();
            }
        });
        drop(canvas);
        self.explain((min, max), || format!("{} bytes of padding", to - from));
    }
}
