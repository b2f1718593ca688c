//! Text and small widgets. Everything here may be given a user's text.

use std::fmt::Display;
use std::ops::Deref;

use glam::Vec2;
use imgui::{ComboBoxFlags, ItemHoveredFlags, ListClipper, MouseCursor, StyleColor, TableColumnFlags, TableToken, Ui};

use super::theme::{self, Color, Fonts};
use super::widget_log::WidgetLog;
use crate::source::plain;

/// Longer text is cut, since nobody reads it and each glyph costs vertices.
const MAX_CHARACTERS: usize = 2000;

/// One frame of imgui, with the lab's way of doing things.
#[derive(Clone, Copy)]
pub struct Widgets<'a> {
    pub ui: &'a Ui,
    pub fonts: Fonts,
    pub scale: f32,
    /// The pointer has been still for long enough to show a tooltip.
    pub is_resting: bool,
    /// The share of a panel's width that the names of fields get.
    pub caption_share: f32,
    pub log: &'a WidgetLog,
}

impl Deref for Widgets<'_> {
    type Target = Ui;

    fn deref(&self) -> &Ui {
        self.ui
    }
}

/// Text without the codes that would end or disturb it. The font has no pictures of them, so they become escapes.
fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars().take(MAX_CHARACTERS) {
        match c {
            '\n' => shown.push(c),
            '\t' => shown.push_str("    "),
            _ if c.is_ascii_control() => shown.extend(c.escape_debug()),
            _ => shown.push(c),
        }
    }
    if text.chars().nth(MAX_CHARACTERS).is_some() {
        shown.push('…');
    }
    shown.split('\n').map(plain).collect::<Vec<_>>().join("\n")
}

/// Text for a widget's label, where imgui would hide all from `##` on. A space of no width parts the pair.
pub fn label(text: &str) -> String {
    printable(text).replace('\n', " ").replace('#', "#\u{200b}")
}

/// A number in few characters that never passes a small value off as 0.
pub fn number(value: impl Into<f64>) -> String {
    let value = value.into();
    match value.abs() {
        0.0 => "0".to_owned(),
        size if !(1e-3..1e7).contains(&size) => format!("{value:.1e}"),
        size => {
            let decimals = if size < 100.0 { 3 } else { 1 };
            format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
    }
}

pub fn numbers<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(number).collect::<Vec<_>>().join(", ")
}

/// Such as `1 light` or `3 lights`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

impl Widgets<'_> {
    pub fn px(&self, length: f32) -> f32 {
        (length * self.scale).round()
    }

    pub fn room(&self) -> f32 {
        self.content_region_avail()[0]
    }

    pub fn width_of(&self, text: &str) -> f32 {
        self.calc_text_size(text)[0]
    }

    /// Names the last widget in the widget log.
    pub fn mark(&self, name: impl Display) {
        if self.is_item_visible() {
            self.log.add_rectangle(name, self.item_rect_min().into(), self.item_rect_max().into());
        }
    }

    /// Whether the last widget should explain itself now.
    pub fn wants_tip(&self) -> bool {
        self.is_resting && self.is_item_hovered_with_flags(ItemHoveredFlags::ALLOW_WHEN_DISABLED)
    }

    pub fn tip(&self, text: &str) {
        if self.wants_tip() && !text.is_empty() {
            self.show_tip(text);
        }
    }

    pub fn show_tip(&self, text: &str) {
        let _padding = self.push_style_var(imgui::StyleVar::WindowPadding([self.px(8.0), self.px(6.0)]));
        self.tooltip(|| {
            let _wrap = self.push_text_wrap_pos_with_pos(self.px(380.0));
            self.text_colored(theme::TEXT, printable(text));
        });
    }

    /// Cuts the middle out of a text that is too wide, as both ends of a name or path tell the most.
    pub fn fit(&self, text: &str, width: f32) -> String {
        let whole = printable(text).replace('\n', " ");
        if self.width_of(&whole) <= width {
            return whole;
        }
        let characters: Vec<char> = whole.chars().collect();
        let keeping = |count: usize| -> String {
            let (head, tail) = (&characters[..count - count / 2], &characters[characters.len() - count / 2..]);
            head.iter().chain(&['…']).chain(tail).collect()
        };
        let counts: Vec<usize> = (1..characters.len()).collect();
        keeping(counts.partition_point(|count| self.width_of(&keeping(*count)) <= width))
    }

    /// One line of at most `width`. If it is cut, a tooltip has the whole.
    pub fn line_within(&self, color: Color, text: &str, width: f32) {
        let shown = self.fit(text, width);
        self.text_colored(color, &shown);
        self.log.add_text(text);
        if shown.contains('…') {
            self.tip(text);
        }
    }

    pub fn line(&self, color: Color, text: &str) {
        self.line_within(color, text, self.room());
    }

    pub fn code(&self, color: Color, text: &str) {
        let _font = self.push_font(self.fonts.mono);
        self.line(color, text);
    }

    pub fn paragraph(&self, color: Color, text: &str) {
        let _wrap = self.push_text_wrap_pos();
        self.text_colored(color, printable(text));
        self.log.add_text(text);
    }

    pub fn heading(&self, text: &str) {
        if self.cursor_pos()[1] > self.cursor_start_pos()[1] + self.scroll_y() {
            self.dummy([0.0, self.px(4.0)]);
        }
        let _font = self.push_font(self.fonts.bold);
        self.text(text);
    }

    /// A heading that folds away what follows it. Returns whether that is to be drawn.
    pub fn fold(&self, name: &str) -> bool {
        let _font = self.push_font(self.fonts.bold);
        let _plain = self.push_style_color(StyleColor::Header, theme::CLEAR);
        let _left = self.push_style_var(imgui::StyleVar::FramePadding([self.px(3.0), self.px(4.0)]));
        let is_open = imgui::CollapsingHeader::new(name).default_open(true).build(self);
        self.mark(format_args!("fold {name}"));
        is_open
    }

    /// Text that can be clicked.
    pub fn link(&self, text: &str, tip: &str) -> bool {
        self.line(theme::ACCENT, text);
        self.mark(text);
        if self.is_item_hovered() {
            self.set_mouse_cursor(Some(MouseCursor::Hand));
            let (min, max) = (self.item_rect_min(), self.item_rect_max());
            self.get_window_draw_list().add_line([min[0], max[1]], max, theme::ACCENT).build();
        }
        self.tip(tip);
        self.is_item_clicked()
    }

    pub fn action(&self, name: &str, tip: &str) -> bool {
        self.toggle(name, false, tip)
    }

    /// A button that is lit while `is_on`. Its name may end in `##` and an id.
    pub fn toggle(&self, name: &str, is_on: bool, tip: &str) -> bool {
        let _lit = is_on.then(|| {
            [(StyleColor::Button, 0.35), (StyleColor::ButtonHovered, 0.45)]
                .map(|(slot, alpha)| self.push_style_color(slot, theme::faded(theme::ACCENT, alpha)))
        });
        let is_clicked = self.button(name);
        self.mark(name.rsplit("##").next().unwrap_or(name));
        self.tip(tip);
        is_clicked
    }

    /// A line of a list, `width` wide and as high as a button.
    pub fn entry(&self, text: &str, is_selected: bool, width: f32) -> bool {
        let name = format!("{}###entry", label(&self.fit(text, width)));
        self.log.add_text(text);
        self.group(|| {
            // A selectable's highlight reaches halfway into the spacing around it.
            let _tall = self.push_style_var(imgui::StyleVar::ItemSpacing([self.px(8.0); 2]));
            self.align_text_to_frame_padding();
            self.selectable_config(name).selected(is_selected).size([width.max(1.0), 0.0]).build()
        })
    }

    /// Draws only the rows that can be seen. They must be equally high.
    pub fn rows(&self, count: usize, mut row: impl FnMut(usize)) {
        for index in ListClipper::new(count as i32).begin(self).iter() {
            let _id = self.push_id_int(index);
            row(index as usize);
        }
    }

    /// Rows as high as buttons, which scroll if there are more than `most`.
    pub fn list(&self, id: &str, count: usize, most: usize, row: impl FnMut(usize)) {
        if count > 0 {
            let height = self.frame_height_with_spacing() * (count as f32).min(most as f32 + 0.5) - self.px(4.0);
            self.child_window(id).size([0.0, height]).build(|| self.rows(count, row));
        }
    }

    /// A drop-down list. `options` gives each value with its name, and is called only while the list is open.
    pub fn choose<T, I>(&self, id: &str, shown: &str, options: impl FnOnce() -> I) -> Option<T>
    where
        I: IntoIterator<Item = (T, String)>,
    {
        let preview = label(&self.fit(shown, self.calc_item_width() - self.frame_height() - self.px(9.0)));
        self.log.add_text(shown);
        let _list = self.begin_combo_with_flags(format!("##{id}"), preview, ComboBoxFlags::HEIGHT_LARGE)?;
        self.options(shown, options())
    }

    /// The lines of an open list or menu.
    pub fn options<T>(&self, current: &str, options: impl IntoIterator<Item = (T, String)>) -> Option<T> {
        let mut chosen = None;
        for (index, (value, name)) in options.into_iter().enumerate() {
            let _id = self.push_id_usize(index);
            if self.selectable_config(label(&name)).selected(name == current).build() {
                chosen = Some(value);
            }
            self.mark(format_args!("option {name}"));
        }
        chosen
    }

    /// A square of a colour, as high as a line of text.
    pub fn swatch(&self, color: glam::Vec3) {
        let side = self.text_line_height();
        self.dummy([side, side]);
        let (min, max) = (Vec2::from(self.item_rect_min()) + 1.0, Vec2::from(self.item_rect_max()) - 1.0);
        let shown = if color.is_nan() { glam::Vec3::ZERO } else { color }.extend(1.0).to_array();
        let canvas = self.get_window_draw_list();
        canvas.add_rect(min.to_array(), max.to_array(), shown).filled(true).rounding(self.px(2.0)).build();
        canvas.add_rect(min.to_array(), max.to_array(), theme::LINE).rounding(self.px(2.0)).build();
    }

    /// A table whose columns share the width by their weights. Their names, if any, head it.
    pub fn table(&self, id: &str, columns: &[(&str, f32)]) -> Option<TableToken<'_>> {
        let table = self.begin_table_with_flags(id, columns.len(), imgui::TableFlags::NO_SAVED_SETTINGS)?;
        for (name, weight) in columns {
            let mut column = imgui::TableColumnSetup::new(*name);
            (column.flags, column.init_width_or_weight) = (TableColumnFlags::WIDTH_STRETCH, *weight);
            self.table_setup_column_with(column);
        }
        if columns.iter().any(|(name, _)| !name.is_empty()) {
            columns.iter().for_each(|(name, _)| self.cell(theme::DIM, name));
        }
        Some(table)
    }

    pub fn cell(&self, color: Color, text: &str) {
        self.table_next_column();
        self.line(color, text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_cannot_end_or_rename_a_label() {
        assert_eq!(label("a###b\0c\x1b[2J 100%s\n").replace('\u{200b}', "|"), "a#|#|#|b\\0c\\u{1b}[2J 100%s ");
        assert_eq!(printable(&"é".repeat(5000)).chars().count(), MAX_CHARACTERS + 1);
    }

    #[test]
    fn numbers_are_short_and_small_ones_are_not_zero() {
        let values = [0.0, -0.0, 1.0, 100.0, 0.125, -1234.56, 0.00002, 3e12, f64::NAN, f64::INFINITY];
        assert_eq!(numbers(values), "0, 0, 1, 100, 0.125, -1234.6, 2.0e-5, 3.0e12, NaN, inf");
    }
}
