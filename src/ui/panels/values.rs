//! The widget that suits a shader variable's type, name and annotations.

use crate::bind::{Variable, Widget};
use crate::hlsl::Scalar;
use crate::layout::Shape;
use crate::scene::Setting;
use crate::ui::fields::Limits;
use crate::ui::widgets::Widgets;

/// Returns the new value, if it was edited.
pub fn edit(widgets: &Widgets, variable: &Variable, mut numbers: Vec<f64>) -> Option<Setting> {
    let (scalar, columns) = match variable.shape {
        Shape::Vector { scalar, length } => (scalar, length),
        Shape::Matrix { matrix, .. } => (matrix.scalar, matrix.columns),
        _ => return None,
    };
    let limits = match scalar {
        Scalar::Bool | Scalar::Uint => Limits::between(0.0, u32::MAX.into(), 0.05).whole(),
        Scalar::Int => Limits::between(i32::MIN.into(), i32::MAX.into(), 0.05).whole(),
        _ => Limits::ANY,
    };
    let mut is_edited = false;
    for (index, row) in numbers.chunks_mut(columns as usize).enumerate() {
        let _id = widgets.push_id_usize(index);
        is_edited |= match variable.widget {
            Widget::Checkbox => widgets.side_by_side(row, |value| checkbox(widgets, value)),
            Widget::Color => widgets.color_numbers(row),
            Widget::Slider { min, max } => widgets.sliders(row, min, max, limits),
            Widget::Drag | Widget::Matrix | Widget::Hidden => widgets.drags(row, limits),
        };
    }
    is_edited.then(|| match numbers[..] {
        [value] if scalar == Scalar::Bool => Setting::Switch(value != 0.0),
        _ if scalar == Scalar::Double || !scalar.is_float() => Setting::Numbers(numbers),
        // The shortest decimals that give the same `float`, so that `lab.toml` gets 0.1 and not 0.10000000149.
        _ => Setting::Numbers(numbers.iter().map(|n| (*n as f32).to_string().parse().unwrap_or(*n)).collect()),
    })
}

fn checkbox(widgets: &Widgets, value: &mut f64) -> bool {
    let mut is_on = *value != 0.0;
    let is_edited = widgets.checkbox("##switch", &mut is_on);
    if is_edited {
        *value = is_on.into();
    }
    is_edited
}
