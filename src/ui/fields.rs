//! Labelled fields that line up. None lets in a value that `lab.toml` would refuse.

use glam::Vec3;
use imgui::{Drag, SliderFlags};

use super::theme::{self, Color};
use super::widgets::Widgets;

/// The largest number that `lab.toml` takes, less the rounding of an `f32`.
const LARGEST: f64 = 9e11;

/// What a field accepts, and how fast dragging changes it.
#[derive(Clone, Copy)]
pub struct Limits {
    pub min: f64,
    pub max: f64,
    /// Per pixel.
    pub speed: f32,
    pub is_whole: bool,
}

impl Limits {
    pub const ANY: Self = Self::between(-LARGEST, LARGEST, 0.01);
    pub const POSITIVE: Self = Self::between(0.0, LARGEST, 0.01);
    pub const SHARE: Self = Self::between(0.0, 1.0, 0.005);

    pub const fn between(min: f64, max: f64, speed: f32) -> Self {
        Self { min, max, speed, is_whole: false }
    }

    pub const fn at(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    pub const fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    fn format(self, value: f64) -> &'static str {
        match value.abs() {
            1e7.. => "%.3g",
            _ if self.is_whole => "%.0f",
            100.0.. => "%.1f",
            10.0.. => "%.2f",
            0.0 | 0.001.. => "%.3f",
            _ => "%.2g",
        }
    }

    fn admit(self, value: f64, old: f64) -> f64 {
        let value = if self.is_whole { value.round() } else { value };
        if value.is_finite() { value.clamp(self.min, self.max) } else { old }
    }
}

/// Lets an editor of `f64`s work on `f32`s.
fn widened(values: &mut [f32], edit: impl FnOnce(&mut [f64]) -> bool) -> bool {
    let mut wide: Vec<f64> = values.iter().copied().map(f64::from).collect();
    let is_edited = edit(&mut wide);
    values.iter_mut().zip(wide).for_each(|(value, wide)| *value = wide as f32);
    is_edited
}

impl Widgets<'_> {
    /// Where the fields start, from the window's left edge.
    pub fn field_column(&self) -> f32 {
        (self.window_size()[0] * self.caption_share).clamp(self.px(70.0), self.px(260.0)).round()
    }

    /// The left part of a field. Its widget follows on the same line.
    pub fn caption(&self, color: Color, name: &str, tip: &str) {
        let width = self.field_column() - self.cursor_pos()[0] - self.px(6.0);
        self.align_text_to_frame_padding();
        let shown = self.fit(name, width);
        self.text_colored(color, &shown);
        self.log.add_text(name);
        if self.wants_tip() {
            let whole = if shown == name { tip.to_owned() } else { format!("{name}\n{tip}") };
            self.tip(whole.trim());
        }
        self.same_line_with_spacing(0.0, width + self.px(6.0) - self.width_of(&shown));
    }

    /// Draws a widget that fills the line, but for `buttons` square buttons at its end.
    pub fn filling<T>(&self, buttons: u8, widget: impl FnOnce() -> T) -> T {
        let reserved = f32::from(buttons) * (self.frame_height() + self.px(4.0));
        let _width = self.push_item_width((self.room() - reserved).max(self.px(24.0)));
        self.group(widget)
    }

    /// One of the buttons that `filling` left room for.
    pub fn end_button(&self, sign: &str, tip: &str) -> bool {
        self.same_line_with_spacing(0.0, self.px(4.0));
        let _padding = self.push_style_var(imgui::StyleVar::FramePadding([0.0, self.px(4.0)]));
        let is_clicked = self.button_with_size(sign, [self.frame_height(); 2]);
        self.tip(tip);
        is_clicked
    }

    pub fn field<T>(&self, name: &str, tip: &str, widget: impl FnOnce() -> T) -> T {
        let _id = self.push_id(name);
        self.caption(theme::DIM, name, tip);
        let result = self.filling(0, widget);
        self.mark(name);
        result
    }

    /// A field that shows `inherited` until it is edited, and can go back to that.
    pub fn optional<T: Clone>(
        &self,
        name: &str,
        tip: &str,
        own: &mut Option<T>,
        inherited: T,
        widget: impl FnOnce(&mut T) -> bool,
    ) {
        let _id = self.push_id(name);
        self.caption(if own.is_some() { theme::TEXT } else { theme::DIM }, name, tip);
        let mut value = own.clone().unwrap_or(inherited);
        if self.filling(1, || widget(&mut value)) {
            *own = Some(value);
        }
        self.mark(name);
        if own.is_some() && self.end_button("↺", "Unset it") {
            *own = None;
        }
    }

    pub fn number_field(&self, name: &str, tip: &str, value: &mut f32, limits: Limits) -> bool {
        self.field(name, tip, || self.drag_floats(std::slice::from_mut(value), limits))
    }

    pub fn vector_field(&self, name: &str, tip: &str, value: &mut Vec3, limits: Limits) -> bool {
        self.field(name, tip, || self.drag_floats(value.as_mut(), limits))
    }

    pub fn drag_floats(&self, values: &mut [f32], limits: Limits) -> bool {
        widened(values, |values| self.drags(values, limits))
    }

    pub fn edit_color(&self, color: &mut Vec3) -> bool {
        widened(color.as_mut(), |values| self.color_numbers(values))
    }

    /// Widgets side by side in the width of one.
    pub fn side_by_side(&self, values: &mut [f64], mut widget: impl FnMut(&mut f64) -> bool) -> bool {
        let (gap, count) = (self.px(3.0), values.len() as f32);
        let width = ((self.calc_item_width() - gap * (count - 1.0)) / count).max(1.0);
        let mut is_edited = false;
        for (index, value) in values.iter_mut().enumerate() {
            let _id = self.push_id_usize(index);
            if index > 0 {
                self.same_line_with_spacing(0.0, gap);
            }
            self.set_next_item_width(width);
            is_edited |= widget(value);
        }
        is_edited
    }

    pub fn drags(&self, values: &mut [f64], limits: Limits) -> bool {
        let width = self.calc_item_width() / values.len() as f32;
        self.side_by_side(values, |value| {
            let old = *value;
            // Large values move in proportion.
            let speed = limits.speed.max(old.abs() as f32 * 0.002) / self.scale;
            let is_tight = width < self.px(46.0) && limits.format(old) == "%.3f";
            let format = if is_tight { "%.2f" } else { limits.format(old) };
            let drag = Drag::new("##drag").range(limits.min, limits.max).speed(speed).display_format(format);
            if drag.flags(SliderFlags::ALWAYS_CLAMP).build(self, value) {
                *value = limits.admit(*value, old);
            }
            value.to_bits() != old.to_bits()
        })
    }

    /// Sliders from `min` to `max`. A typed value may lie outside them.
    pub fn sliders(&self, values: &mut [f64], min: f64, max: f64, limits: Limits) -> bool {
        let [min, max] = [min, max].map(|end| limits.admit(end, 0.0));
        self.side_by_side(values, |value| {
            let old = *value;
            if self.slider_config("##slider", min, max).display_format(limits.format(old)).build(value) {
                *value = limits.admit(*value, old);
            }
            value.to_bits() != old.to_bits()
        })
    }

    /// A swatch that opens a picker for the first three numbers, and a field for each.
    pub fn color_numbers(&self, values: &mut [f64]) -> bool {
        let Some(channels) = values.first_chunk_mut::<3>() else { return self.drags(values, Limits::POSITIVE) };
        let width = self.calc_item_width() - self.frame_height() - self.px(3.0);
        let mut color = channels.map(|channel| channel as f32);
        let picker = self.color_edit3_config("##color", &mut color).inputs(false).tooltip(false).options(false);
        let is_picked = picker.hdr(true).format(imgui::ColorFormat::Float).build();
        if is_picked {
            *channels = color.map(|channel| Limits::POSITIVE.admit((f64::from(channel) * 1e3).round() / 1e3, 0.0));
        }
        self.same_line_with_spacing(0.0, self.px(3.0));
        let _width = self.push_item_width(width.max(1.0));
        self.drags(values, Limits::POSITIVE.at(0.005)) || is_picked
    }
}
