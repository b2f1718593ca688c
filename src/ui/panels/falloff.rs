//! Plots how the selected light fades, as sampled from the running shader.

use glam::Vec2;

use crate::render::Falloff;
use crate::ui::kit::{Kit, number};
use crate::ui::theme;

pub fn draw(kit: &Kit, falloff: &Falloff) {
    plot(kit, "distance", "", &falloff.by_distance);
    plot(kit, falloff.angle_label, "°", &falloff.by_angle);
}

fn plot(kit: &Kit, name: &str, unit: &str, samples: &[[f32; 2]]) {
    let samples: Vec<Vec2> = samples.iter().copied().map(Vec2::from).filter(|sample| sample.is_finite()).collect();
    let [first, .., last] = samples[..] else { return };
    let (floor, peak) = samples.iter().fold((0.0, 0.0), |(low, high), sample| (sample.y.min(low), sample.y.max(high)));
    let (low, span) = (Vec2::new(first.x, floor), Vec2::new(last.x - first.x, peak - floor).max(Vec2::splat(1e-6)));

    kit.dummy([kit.room(), kit.px(78.0)]);
    kit.mark(format_args!("plot {name}"));
    let (min, max, margin) = (Vec2::from(kit.item_rect_min()), Vec2::from(kit.item_rect_max()), kit.px(6.0));
    let base = max.y - kit.text_line_height() - margin;
    let (origin, extent) =
        (Vec2::new(min.x + margin, base), Vec2::new(max.x - min.x - 2.0 * margin, min.y + margin - base));
    let place = |sample: Vec2| (origin + (sample - low) / span * extent).to_array();

    let canvas = kit.get_window_draw_list();
    canvas.add_rect(min.to_array(), max.to_array(), theme::CHROME).filled(true).rounding(kit.px(3.0)).build();
    canvas.add_line(origin.to_array(), [origin.x + extent.x, base], theme::LINE).build();
    let curve = samples.iter().copied().map(place).collect();
    canvas.add_polyline(curve, theme::ACCENT).thickness(1.5 * kit.scale).build();
    // `along` runs from the left edge at 0 to the right at 1.
    let write = |along: f32, y: f32, text: &str| {
        canvas.add_text([(origin.x + (extent.x - kit.width_of(text)) * along).round(), y], theme::DIM, text);
    };
    let below = base + kit.px(3.0);
    write(0.0, below, &format!("{}{unit}", number(first.x)));
    write(0.5, below, name);
    write(1.0, below, &format!("{}{unit}", number(last.x)));
    // The label takes the corner that the curve leaves free.
    let top = if last.y > peak * 0.6 { base - kit.text_line_height() - kit.px(2.0) } else { min.y + kit.px(4.0) };
    write(1.0, top, &format!("peak {}", number(peak)));
    if kit.is_item_hovered() {
        let away = |sample: &&Vec2| (place(**sample)[0] - kit.io().mouse_pos[0]).abs();
        let nearest = *samples.iter().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(&first);
        canvas.add_circle(place(nearest), kit.px(3.0), theme::TEXT).filled(true).build();
        kit.show_tip(&format!("{} at {}{unit}", number(nearest.y), number(nearest.x)));
    }
}
