//! What is written over the picture: the wipe, the probe's cross, and why the picture is not the usual one.

use glam::Vec2;
use imgui::DrawListMut;

use super::{Area, wipe};
use crate::ui::panels::other_name;
use crate::ui::theme::{self, Color};
use crate::ui::toolbar;
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, canvas: &DrawListMut, work: &Workspace, area: Area) {
    let pen = Pen { widgets, canvas, area };
    let (session, margin) = (&work.session, widgets.px(10.0));
    if let Some(comparison) = &session.comparison {
        let (other, own, low) = (other_name(&comparison.other), session.program_name(), area.max().y - margin);
        match wipe(work) {
            Some(share) => {
                let x = area.min().x + (share * area.extent().x).round();
                pen.wipe(x);
                pen.tag(Vec2::new(x - margin, low), Vec2::ONE, theme::TEXT, &other);
                pen.tag(Vec2::new(x + margin, low), Vec2::Y, theme::TEXT, own);
            }
            None => {
                let text = format!("Difference between {own} and {other}");
                pen.tag(Vec2::new(area.min().x + margin, low), Vec2::Y, theme::TEXT, &text);
            }
        }
    }
    if let Some(pixel) = session.probed {
        pen.cross(area.min() + glam::UVec2::from(pixel).as_vec2());
    }
    if let Some(legend) = toolbar::legend(session) {
        let corner = Vec2::new(area.max().x - margin, area.min().y + margin);
        pen.tag(corner, Vec2::X, theme::ACCENT, &legend);
    }
    if work.is_stale() {
        pen.frame(theme::ERROR);
        pen.tag(area.min() + margin, Vec2::ZERO, theme::ERROR, "The build failed. This is the last good picture.");
    } else if session.prepared().is_none() && work.error_count() > 0 {
        let middle = area.min() + area.extent() / 2.0;
        pen.tag(middle, Vec2::splat(0.5), theme::ERROR, "No picture yet. Mend the error under Problems, and save.");
    }
}

struct Pen<'a> {
    widgets: &'a Widgets<'a>,
    canvas: &'a DrawListMut<'a>,
    area: Area,
}

impl Pen<'_> {
    /// Text on a plate. `pivot` says which point of the plate lies at `place`, from 0 to 1.
    fn tag(&self, place: Vec2, pivot: Vec2, color: Color, text: &str) {
        let (widgets, padding) = (self.widgets, Vec2::new(self.widgets.px(8.0), self.widgets.px(5.0)));
        let shown = widgets.fit(text, self.area.extent().x - 4.0 * padding.x);
        let size = Vec2::from(widgets.calc_text_size(&shown)) + 2.0 * padding;
        let min = (place - size * pivot).round();
        let plate = self.canvas.add_rect(min.to_array(), (min + size).to_array(), theme::faded(theme::CHROME, 0.9));
        plate.filled(true).rounding(widgets.px(4.0)).build();
        self.canvas.add_text((min + padding).to_array(), color, shown);
        widgets.log.add_text(text);
    }

    fn bar(&self, min: Vec2, max: Vec2, color: Color) {
        let outline = ((min - 1.0).to_array(), (max + 1.0).to_array());
        self.canvas.add_rect(outline.0, outline.1, theme::faded(theme::CHROME, 0.7)).filled(true).build();
        self.canvas.add_rect(min.to_array(), max.to_array(), color).filled(true).build();
    }

    fn frame(&self, color: Color) {
        let (min, max, width) = (self.area.min(), self.area.max(), self.widgets.px(2.0));
        let top_and_left = [max.with_y(min.y + width), max.with_x(min.x + width)].map(|end| (min, end));
        let bottom_and_right = [min.with_y(max.y - width), min.with_x(max.x - width)].map(|start| (start, max));
        for (from, to) in top_and_left.into_iter().chain(bottom_and_right) {
            self.canvas.add_rect(from.to_array(), to.to_array(), color).filled(true).build();
        }
    }

    fn wipe(&self, x: f32) {
        let (top, bottom, half) = (self.area.min().y, self.area.max().y, self.widgets.px(1.0));
        self.bar(Vec2::new(x - half, top), Vec2::new(x + half, bottom), theme::ACCENT);
        let (middle, grip) = (Vec2::new(x, top + (bottom - top) * 0.8), Vec2::new(4.0, 16.0) * self.widgets.scale);
        let knob = self.canvas.add_rect((middle - grip).to_array(), (middle + grip).to_array(), theme::ACCENT);
        knob.filled(true).rounding(grip.x).build();
        self.widgets.log.add_rectangle("wipe line", middle - grip, middle + grip);
    }

    /// Four ticks that leave the pixel itself in sight.
    fn cross(&self, pixel: Vec2) {
        for way in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
            let (near, far) = (pixel + way * self.widgets.px(4.0), pixel + way * self.widgets.px(11.0));
            self.bar(near.min(far), near.max(far) + 1.0, theme::TEXT);
        }
    }
}
