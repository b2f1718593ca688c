//! The lines of the Source panel: code on the left, and its values and problems on the right.

use std::ops::Range;

use imgui::MouseButton;

use super::{Listing, SourcePanel, numbers};
use crate::hlsl::tree::ExprId;
use crate::hlsl::{TokenClass, Type};
use crate::inspect::trace::{Run, Value};
use crate::render::View;
use crate::source::{Diagnostic, Severity, Span, plain};
use crate::ui::theme::{self, Color};
use crate::ui::widgets::{Widgets, label};
use crate::ui::workspace::Workspace;

/// The share of the width that the values get.
const VALUE_SHARE: f32 = 0.38;

/// The rest of a longer line is not drawn.
const MOST_TOKENS: usize = 300;

/// A token as it is drawn.
struct Piece {
    bytes: Range<usize>,
    class: TokenClass,
    text: String,
    is_tweaked: bool,
    /// In characters from the start of the line.
    columns: Range<f32>,
}

struct Row<'a> {
    widgets: &'a Widgets<'a>,
    listing: &'a Listing,
    line: u32,
    /// The run, and the file's number in it, if that is of this very text.
    traced: Option<(&'a Run, u32)>,
    /// The top left corner, the left of the code, and the left and right of the values.
    corner: [f32; 2],
    code_left: f32,
    values: Range<f32>,
}

pub fn draw(widgets: &Widgets, work: &mut Workspace, panel: &mut SourcePanel, listing: &Listing, run: Option<&Run>) {
    let (file, _font) = (&listing.file, widgets.push_font(widgets.fonts.mono));
    let _tight = widgets.push_style_var(imgui::StyleVar::ItemSpacing([0.0; 2]));
    let number_in =
        |run: &Run| run.unit.sources().files().position(|own| own.path == file.path && own.text == file.text);
    let traced = run.and_then(|run| Some((run, number_in(run)? as u32)));
    let audit = work.session.audit().filter(|(_, is_current)| *is_current && !work.is_stale());
    let broken = audit.iter().flat_map(|(audit, _)| &audit.findings).filter_map(|finding| finding.diagnostic());
    let problems: Vec<Diagnostic> = work.problems.iter().cloned().chain(broken).collect();
    let (height, width) = (widgets.text_line_height(), widgets.window_size()[0] - widgets.px(12.0));
    if let Some(top) = panel.wanted_line.take().map(|line| (line - 1) as f32 * height)
        && !(widgets.scroll_y()..widgets.scroll_y() + widgets.window_size()[1] - 2.0 * height).contains(&top)
    {
        widgets.set_scroll_y((top - widgets.window_size()[1] / 2.0).max(0.0));
    }
    numbers::follow_drag(widgets, work, &mut panel.drag, file);
    let (left, share) = (widgets.window_pos()[0], if traced.is_some() { VALUE_SHARE } else { 0.0 });
    widgets.rows(file.line_of(file.text.trim_end().len()) as usize, |index| {
        let (line, corner) = (index as u32 + 1, [left, widgets.cursor_screen_pos()[1]]);
        let is_here =
            |problem: &&Diagnostic| problem.location.as_ref().is_some_and(|at| at.line == line && at.path == file.path);
        let problems: Vec<&Diagnostic> = problems.iter().filter(is_here).collect();
        let values =
            (left + width * (1.0 - if problems.is_empty() { share } else { VALUE_SHARE })).round()..left + width;
        let row = Row {
            widgets,
            listing,
            line,
            traced,
            corner,
            code_left: left + widgets.px(38.0) - widgets.scroll_x(),
            values,
        };
        row.draw(work, panel, &problems);
    });
}

fn color_of(class: TokenClass) -> Color {
    match class {
        TokenClass::Plain => theme::TEXT,
        TokenClass::Comment => theme::COMMENT,
        TokenClass::Keyword => theme::KEYWORD,
        TokenClass::Type => theme::TYPE,
        TokenClass::Function => theme::FUNCTION,
        TokenClass::Number | TokenClass::String => theme::LITERAL,
    }
}

impl Row<'_> {
    fn x_of(&self, column: f32) -> f32 {
        self.code_left + column * self.widgets.width_of("0")
    }

    fn pieces(&self, work: &Workspace) -> Vec<Piece> {
        let (file, tokens) = (&self.listing.file, &self.listing.tokens);
        let (mut at, end, mut column) = (file.start_of_line(self.line), file.start_of_line(self.line + 1), 0.0);
        let own = tokens[tokens.partition_point(|(bytes, _)| bytes.start < at)..]
            .iter()
            .take_while(|(bytes, _)| bytes.start < end);
        let piece = |(bytes, class): &(Range<usize>, TokenClass)| {
            let tweak = work.session.tweaks.iter().find(|tweak| tweak.offset == bytes.start && tweak.is_for(file));
            let written = tweak.map_or(&file.text[bytes.clone()], |tweak| &tweak.number);
            let text: String = plain(&written.replace('\t', " ")).chars().take(MOST_TOKENS).collect();
            let start = column
                + file.text[at..bytes.start].chars().map(|space| if space == '\t' { 4.0 } else { 1.0 }).sum::<f32>();
            (at, column) = (bytes.end, start + text.chars().count() as f32);
            Piece { bytes: bytes.clone(), class: *class, text, is_tweaked: tweak.is_some(), columns: start..column }
        };
        own.take(MOST_TOKENS).map(piece).collect()
    }

    fn draw(&self, work: &mut Workspace, panel: &mut SourcePanel, problems: &[&Diagnostic]) {
        let (widgets, [left, top], pieces) = (self.widgets, self.corner, self.pieces(work));
        let (bottom, gutter, [pointer, _]) =
            (top + widgets.text_line_height(), left + widgets.px(34.0), widgets.io().mouse_pos);
        let length = pieces.last().map_or(0.0, |last| last.columns.end) * widgets.width_of("0") + widgets.px(48.0);
        widgets.invisible_button(
            "line",
            [(self.values.end - left).max(length + self.values.end - self.values.start), bottom - top],
        );
        let is_hovered = widgets.is_item_hovered() && panel.drag.is_none();
        let visits = self.traced.map_or(&[][..], |(run, file)| run.visits(file, run.head_of(file, self.line)));
        let shown = self
            .traced
            .filter(|_| !visits.is_empty())
            .map(|(run, _)| (run, run.visit_near(visits, panel.cursor.unwrap_or(0))));
        // A line with nothing to show beside it may use the whole width.
        let code_end = if shown.is_none() && problems.is_empty() { self.values.end } else { self.values.start };
        let is_under =
            |piece: &&Piece| (self.x_of(piece.columns.start)..self.x_of(piece.columns.end)).contains(&pointer);
        let hovered = pieces.iter().find(is_under).filter(|_| is_hovered && (gutter..code_end).contains(&pointer));
        let inspected =
            shown.zip(hovered).and_then(|((run, index), piece)| value_at(run, &visits[index], piece.bytes.start));
        let is_skipped = self.traced.is_some_and(|(run, file)| run.has_skipped(file, self.line));
        let severity = problems.iter().map(|problem| problem.severity).max();
        let tone = severity.map(|worst| if worst == Severity::Error { theme::ERROR } else { theme::WARNING });

        let canvas = widgets.get_window_draw_list();
        let is_current =
            panel.cursor.is_some_and(|cursor| shown.is_some_and(|(_, index)| visits[index].contains(&cursor)));
        if let Some(color) = is_current.then_some(theme::ACCENT).or(tone) {
            canvas.add_rect([left, top], [self.values.end, bottom], theme::faded(color, 0.16)).filled(true).build();
        }
        let number = self.line.to_string();
        canvas.add_text(
            [gutter - widgets.width_of(&number) - widgets.px(2.0), top],
            tone.unwrap_or(theme::faded(theme::DIM, 0.7)),
            number,
        );
        canvas.with_clip_rect_intersect([gutter, top], [code_end - widgets.px(6.0), bottom], || {
            for piece in &pieces {
                let (min, max) = ([self.x_of(piece.columns.start), top], [self.x_of(piece.columns.end), bottom]);
                if piece.is_tweaked {
                    canvas.add_rect(min, max, theme::faded(theme::WARNING, 0.35)).filled(true).build();
                }
                canvas.add_text(
                    min,
                    theme::faded(color_of(piece.class), if is_skipped { 0.35 } else { 1.0 }),
                    &piece.text,
                );
                if inspected
                    .as_ref()
                    .is_some_and(|own| (own.span.start..own.span.end).contains(&(piece.bytes.start as u32)))
                {
                    canvas.add_line([min[0], bottom - 1.0], [max[0], bottom - 1.0], theme::ACCENT).build();
                }
                if !matches!(piece.class, TokenClass::Comment) && piece.text.starts_with(char::is_alphanumeric) {
                    let name = format_args!("line {} {}", self.line, &self.listing.file.text[piece.bytes.clone()]);
                    widgets.log.add_rectangle(name, min.into(), max.into());
                }
            }
        });
        drop(canvas);
        is_skipped.then(|| widgets.log.add_text(&format!("line {} did not run", self.line)));

        let is_head = self.traced.is_some_and(|(run, file)| run.head_of(file, self.line) == self.line);
        let is_on_values = is_hovered && pointer >= code_end;
        let mut x = self.values.start;
        if let Some((run, index)) = shown.filter(|_| is_head) {
            x = self.turn_picker(panel, run, visits, index, is_on_values);
        }
        let values = shown.filter(|_| is_head).map(|(run, index)| run.shown(&visits[index])).unwrap_or_default();
        let texts = values.iter().map(|own| {
            (own.to_string(), own.value.color(own.name), if own.value.is_finite() { theme::GOOD } else { theme::ERROR })
        });
        let said = problems.iter().map(|problem| (problem.message.clone(), None, tone.unwrap_or(theme::DIM)));
        let canvas = widgets.get_window_draw_list();
        canvas.with_clip_rect_intersect([x, top], [self.values.end, bottom], || {
            let mut x = x;
            for (text, swatch, color) in texts.chain(said) {
                if let Some(rgb) = swatch {
                    canvas
                        .add_rect([x, top + 2.0], [x + widgets.px(11.0), bottom - 2.0], rgb.extend(1.0).to_array())
                        .filled(true)
                        .build();
                    x += widgets.px(14.0);
                }
                let _font = widgets.push_font(widgets.fonts.plain);
                let fitted = widgets.fit(&text, (self.values.end - x).max(widgets.px(40.0)));
                canvas.add_text([x, top], color, &fitted);
                widgets.log.add_text(&text);
                x += widgets.width_of(&fitted) + widgets.px(10.0);
            }
        });
        drop(canvas);
        if is_on_values && pointer >= x && widgets.is_resting {
            let told = problems
                .iter()
                .flat_map(|own| [&own.message].into_iter().chain(own.notes.iter().map(|note| &note.message)));
            let all: Vec<String> = values.iter().map(|own| format!("{own:#}")).chain(told.cloned()).collect();
            (!all.is_empty()).then(|| widgets.show_tip(&all.join("\n")));
        }
        if is_hovered && pointer < self.values.start {
            self.act(work, panel, hovered, inspected);
        }
    }

    /// Returns where the values start.
    fn turn_picker(
        &self,
        panel: &mut SourcePanel,
        run: &Run,
        visits: &[Vec<usize>],
        index: usize,
        is_hovered: bool,
    ) -> f32 {
        let (widgets, name) = (self.widgets, |index: usize| run.turn_name(&visits[index], index, visits.len()));
        if visits.len() == 1 && run.steps[visits[0][0]].light.is_none() {
            return self.values.start;
        }
        let _font = widgets.push_font(widgets.fonts.plain);
        let (text, min) = (widgets.fit(&name(index), widgets.px(96.0)), [self.values.start, self.corner[1]]);
        let max = [min[0] + widgets.width_of(&text) + widgets.px(8.0), min[1] + widgets.text_line_height() - 1.0];
        let canvas = widgets.get_window_draw_list();
        canvas.add_rect(min, max, theme::FIELD).filled(true).rounding(widgets.px(3.0)).build();
        canvas.add_text([min[0] + widgets.px(4.0), min[1]], theme::ACCENT, text);
        drop(canvas);
        widgets.log.add_rectangle(format_args!("turns {}", self.line), min.into(), max.into());
        if is_hovered && widgets.io().mouse_pos[0] <= max[0] && widgets.is_mouse_clicked(MouseButton::Left) {
            widgets.open_popup("turns");
        }
        widgets.popup("turns", || {
            let _spacing = widgets.push_style_var(imgui::StyleVar::ItemSpacing([widgets.px(4.0); 2]));
            widgets.rows(visits.len(), |other| {
                let values: Vec<String> = run.shown(&visits[other]).iter().map(ToString::to_string).collect();
                let text = format!("{}   {}", name(other), widgets.fit(&values.join("; "), widgets.px(320.0)));
                if widgets.selectable_config(label(&text)).selected(other == index).build() {
                    panel.cursor = visits[other].last().copied();
                }
                widgets.mark(format_args!("turn {}", name(other)));
            });
        });
        max[0] + widgets.px(5.0)
    }

    /// The pointer is on the code.
    fn act(
        &self,
        work: &mut Workspace,
        panel: &mut SourcePanel,
        hovered: Option<&Piece>,
        inspected: Option<Inspected>,
    ) {
        let (widgets, file) = (self.widgets, &self.listing.file);
        if widgets.is_mouse_double_clicked(MouseButton::Left) {
            work.session.view = panel.view_before_click.take().unwrap_or(work.session.view);
            let start = file.start_of_line(self.line);
            return work.edit(&file.locate(start..start));
        }
        let is_clicked = widgets.is_mouse_clicked(MouseButton::Left);
        panel.view_before_click.take_if(|_| is_clicked);
        let number = hovered.filter(|piece| piece.class == TokenClass::Number);
        if let Some(drag) = number.and_then(|piece| numbers::Drag::of(work, file, piece.bytes.clone(), &piece.text)) {
            widgets.set_mouse_cursor(Some(imgui::MouseCursor::ResizeEW));
            widgets.is_resting.then(|| widgets.show_tip("Drag to try another number. The file is not changed."));
            panel.drag = is_clicked.then_some(drag);
        } else if let Some((Inspected { span, value, painted }, (run, _))) = inspected.zip(self.traced) {
            let (text, pass) = (run.unit.sources().text(span), work.session.traced.map(|request| request.pass));
            let painting = painted.and_then(|(id, step)| run.painting_of(id, step)).zip(pass);
            let view = painting.map(|((number, turn), pass)| View::Expression { pass, number, turn });
            let hint = if view.is_some() { "\nClick to draw it over the picture." } else { "" };
            widgets.log.add_text(&format!("{text} is {value}"));
            widgets.show_tip(&format!("{} {text}\n{value:#}{hint}", value.ty));
            if let Some(view) = view.filter(|_| is_clicked) {
                panel.view_before_click = Some(work.session.view);
                work.session.view = if work.session.view == view { View::Lit } else { view };
            }
        }
    }
}

/// The expression under the pointer.
struct Inspected<'a> {
    span: Span,
    value: &'a Value,
    /// What to paint for it, and its step.
    painted: Option<(ExprId, usize)>,
}

/// The smallest expression or written variable of a visit that holds a byte of the file.
fn value_at<'a>(run: &'a Run, visit: &[usize], byte: usize) -> Option<Inspected<'a>> {
    let tree = &run.unit.tree;
    let candidates = visit.iter().flat_map(|&index| {
        let step = &run.steps[index];
        let paints = move |id: ExprId| {
            let is_color = matches!(tree[id].ty, Type::Scalar(_) | Type::Vector(..)) && tree[id].value.is_none();
            (is_color && run.stage == crate::hlsl::Stage::Pixel).then_some((id, index))
        };
        let assigned = step.values.last().and_then(|(id, _)| paints(*id));
        let written = step.writes.iter().map(move |write| Inspected {
            span: write.span,
            value: write.part.as_ref().map_or(&write.value, |(_, part)| part),
            painted: assigned,
        });
        let read =
            step.values.iter().map(move |(id, value)| Inspected { span: tree[*id].span, value, painted: paints(*id) });
        written.chain(read).filter(move |own| own.span.file == step.span.file)
    });
    candidates
        .filter(|own| (own.span.start..own.span.end).contains(&(byte as u32)))
        .min_by_key(|own| own.span.end - own.span.start)
}
