//! Plots how the selected light fades and how the surface reflects it, as sampled from the running shader.

use glam::Vec2;

use crate::inspect::{LOBE_INCIDENCE, Lobe};
use crate::render::Falloff;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, number};

pub fn draw(widgets: &Widgets, falloff: &Falloff) {
    plot(widgets, "distance", "", &falloff.by_distance);
    plot(widgets, falloff.angle_label, "°", &falloff.by_angle);
}

pub fn reflection(widgets: &Widgets, lobe: &Lobe) {
    widgets.dummy([widgets.room(), widgets.px(120.0)]);
    widgets.mark("plot lobe");
    widgets.tip("How bright a white surface looks from each side. The half circle is a matte one.");
    let (min, max) = (Vec2::from(widgets.item_rect_min()), Vec2::from(widgets.item_rect_max()));
    let (center, radius) = (Vec2::new((min.x + max.x) / 2.0, max.y - widgets.px(6.0)), widgets.px(108.0));
    let samples = || lobe.brightness.iter().filter(|[_, value]| value.is_finite());
    let peak = samples().fold(1.0, |peak, [_, value]| value.max(peak));
    let place = |angle: f32, value: f32| {
        (center + Vec2::from_angle((angle - 90.0).to_radians()) * radius * value.max(0.0) / peak).to_array()
    };
    let canvas = widgets.get_window_draw_list();
    canvas.add_rect(min.to_array(), max.to_array(), theme::CHROME).filled(true).rounding(widgets.px(3.0)).build();
    canvas.add_line(place(-90.0, peak), place(90.0, peak), theme::LINE).build();
    canvas.add_polyline((-18..=18).map(|step| place(step as f32 * 5.0, 1.0)).collect(), theme::LINE).build();
    canvas.add_line(place(-LOBE_INCIDENCE, peak), center.to_array(), theme::WARNING).build();
    canvas
        .add_polyline(samples().map(|[angle, value]| place(*angle, *value)).collect(), theme::ACCENT)
        .thickness(1.5 * widgets.scale)
        .build();
    canvas.add_text((min + widgets.px(5.0)).to_array(), theme::WARNING, "light");
    let top = format!("peak {}", number(samples().fold(0.0, |peak, [_, value]| value.max(peak))));
    canvas.add_text([max.x - widgets.width_of(&top) - widgets.px(6.0), min.y + widgets.px(5.0)], theme::DIM, top);
    drop(canvas);
    plot(widgets, "share returned, by the light's angle", "°", &lobe.returned);
    match lobe.excess() {
        Some([first, last]) => {
            widgets.paragraph(theme::WARNING, &format!("From {first}° to {last}°, more light leaves than arrives."))
        }
        None if lobe.returned.is_empty() => {
            widgets.paragraph(theme::DIM, "The share that it returns is measured with a directional light.")
        }
        None => widgets.paragraph(theme::DIM, "At no angle does more light leave than arrives."),
    }
}

fn plot(widgets: &Widgets, name: &str, unit: &str, samples: &[[f32; 2]]) {
    let samples: Vec<Vec2> = samples.iter().copied().map(Vec2::from).filter(|sample| sample.is_finite()).collect();
    let [first, .., last] = samples[..] else { return };
    let (floor, peak) = samples.iter().fold((0.0, 0.0), |(low, high), sample| (sample.y.min(low), sample.y.max(high)));
    let (low, span) = (Vec2::new(first.x, floor), Vec2::new(last.x - first.x, peak - floor).max(Vec2::splat(1e-6)));

    widgets.dummy([widgets.room(), widgets.px(78.0)]);
    widgets.mark(format_args!("plot {name}"));
    let (min, max, margin) =
        (Vec2::from(widgets.item_rect_min()), Vec2::from(widgets.item_rect_max()), widgets.px(6.0));
    let base = max.y - widgets.text_line_height() - margin;
    let (origin, extent) =
        (Vec2::new(min.x + margin, base), Vec2::new(max.x - min.x - 2.0 * margin, min.y + margin - base));
    let place = |sample: Vec2| (origin + (sample - low) / span * extent).to_array();

    let canvas = widgets.get_window_draw_list();
    canvas.add_rect(min.to_array(), max.to_array(), theme::CHROME).filled(true).rounding(widgets.px(3.0)).build();
    canvas.add_line(origin.to_array(), [origin.x + extent.x, base], theme::LINE).build();
    let curve = samples.iter().copied().map(place).collect();
    canvas.add_polyline(curve, theme::ACCENT).thickness(1.5 * widgets.scale).build();
    // `along` runs from the left edge at 0 to the right at 1.
    let write = |along: f32, y: f32, text: &str| {
        canvas.add_text([(origin.x + (extent.x - widgets.width_of(text)) * along).round(), y], theme::DIM, text);
    };
    let below = base + widgets.px(3.0);
    write(0.0, below, &format!("{}{unit}", number(first.x)));
    write(0.5, below, name);
    write(1.0, below, &format!("{}{unit}", number(last.x)));
    // The label takes the corner that the curve leaves free.
    let top =
        if last.y > peak * 0.6 { base - widgets.text_line_height() - widgets.px(2.0) } else { min.y + widgets.px(4.0) };
    write(1.0, top, &format!("peak {}", number(peak)));
    if widgets.is_item_hovered() {
        let away = |sample: &&Vec2| (place(**sample)[0] - widgets.io().mouse_pos[0]).abs();
        let nearest = *samples.iter().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(&first);
        canvas.add_circle(place(nearest), widgets.px(3.0), theme::TEXT).filled(true).build();
        widgets.show_tip(&format!("{} at {}{unit}", number(nearest.y), number(nearest.x)));
    }
}
