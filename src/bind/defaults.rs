//! The first value and the widget of a variable that nothing feeds.

use super::usage::{Role, Usage};
use super::{LightProperty, Source, Variable, Widget};
use crate::hlsl::{self, Annotation, Scalar, words};
use crate::layout::Shape;
use crate::source::fold_name;

/// Parts of a folded name that must all occur, then a scalar's value and its slider's end. The first match counts.
const SCALARS: &[(&[&str], f64, f64)] = &[
    (&["gamma"], 2.2, 4.0),
    (&["delta"], 1.0 / 60.0, 0.1),
    (&["fog", "start"], 40.0, 200.0),
    (&["fog", "near"], 40.0, 200.0),
    (&["fog", "dens"], 0.005, 0.1),
    (&["fog", "end"], 200.0, 500.0),
    (&["fog", "far"], 200.0, 500.0),
    (&["fog", "range"], 160.0, 500.0),
    (&["fog", "min"], 40.0, 200.0),
    (&["fog", "max"], 200.0, 500.0),
    (&["fog"], 0.0, 1.0),
    (&["metal"], 0.0, 1.0),
    (&["rough"], 0.3, 1.0),
    (&["bias"], 0.005, 0.05),
    (&["offset"], 0.0, 1.0),
    (&["threshold"], 0.1, 1.0),
    (&["cutoff"], 0.1, 1.0),
    (&["alpharef"], 0.0, 1.0),
    (&["alphatest"], 0.0, 1.0),
    (&["dissolve"], 0.0, 1.0),
    (&["emissi"], 0.0, 2.0),
    (&["billboard"], 1.0, 4.0),
    (&["height"], 0.05, 1.0),
    (&["amplitude"], 0.1, 1.0),
    (&["steep"], 0.25, 1.0),
    (&["wavelength"], 16.0, 50.0),
    (&["displace"], 0.05, 1.0),
    (&["parallax"], 0.02, 0.2),
    (&["thick"], 0.03, 0.2),
    (&["reflect"], 0.3, 1.0),
    (&["env"], 0.3, 1.0),
    (&["spec", "intens"], 0.5, 2.0),
    (&["refract"], 0.66, 1.0),
    (&["fresnel"], 0.04, 1.0),
    (&["decay"], 0.96, 1.0),
    (&["blend"], 0.5, 1.0),
    (&["mix"], 0.5, 1.0),
    (&["mapsize"], 1024.0, 4096.0),
    (&["power"], 8.0, 64.0),
    (&["expon"], 8.0, 64.0),
    (&["range"], 25.0, 100.0),
    (&["dist"], 25.0, 100.0),
    (&["angle"], 0.5, std::f64::consts::PI),
    (&["rotat"], 0.0, std::f64::consts::TAU),
    (&["mode"], 0.0, 4.0),
    (&["type"], 0.0, 4.0),
    (&["index"], 0.0, 4.0),
];

/// The same for vectors.
const VECTORS: &[(&str, [f64; 4])] = &[
    ("fogcol", [0.5, 0.55, 0.6, 1.0]),
    ("fog", [0.0; 4]),
    ("fresnel", [0.04, 0.04, 0.04, 1.0]),
    ("f0", [0.04, 0.04, 0.04, 1.0]),
    ("reflect", [0.2, 0.2, 0.2, 1.0]),
    ("sky", [0.35, 0.45, 0.6, 1.0]),
    ("ground", [0.2, 0.17, 0.14, 1.0]),
    ("spec", [0.2, 0.2, 0.2, 1.0]),
    ("dark", [0.1, 0.1, 0.15, 1.0]),
    ("mapsize", [1024.0; 4]),
    ("scalebias", [1.0, 1.0, 0.0, 0.0]),
    ("bias", [0.005; 4]),
    ("shadow", [0.1, 0.1, 0.15, 1.0]),
    ("line", [0.0, 0.0, 0.0, 1.0]),
    ("edge", [0.0, 0.0, 0.0, 1.0]),
    ("cool", [0.0, 0.0, 0.55, 1.0]),
    ("warm", [0.55, 0.5, 0.0, 1.0]),
    ("rimcol", [0.3, 0.4, 0.6, 1.0]),
    ("glow", [0.1, 0.1, 0.1, 1.0]),
    ("col", [1.0; 4]),
    ("offset", [0.0; 4]),
    ("pixel", [0.0; 4]),
    ("plane", [0.0; 4]),
    ("translat", [0.0; 4]),
    ("scroll", [0.0; 4]),
    ("pos", [0.0, 0.0, 0.0, 1.0]),
    ("cent", [0.0, 0.0, 0.0, 1.0]),
    ("dir", [0.0, 1.0, 0.0, 0.0]),
    ("normal", [0.0, 1.0, 0.0, 0.0]),
    ("up", [0.0, 1.0, 0.0, 0.0]),
    ("right", [1.0, 0.0, 0.0, 0.0]),
];

const COLORS: [&str; 12] =
    ["col", "tint", "albedo", "diffuse", "ambient", "specular", "emiss", "fresnel", "glow", "ka", "kd", "ks"];

/// A switch starts on if it is for one of these, which the lab's scene provides, and off otherwise.
const PROVIDED: [&str; 8] = ["tex", "map", "light", "spec", "diffuse", "ambient", "gamma", "atten"];

const SWITCHES: [&str; 10] = ["use", "has", "is", "do", "enable", "enabled", "show", "toggle", "apply", "disable"];

pub fn by_name(name: &str, shape: &Shape) -> (Widget, [f64; 4]) {
    let Shape::Vector { scalar, length } = *shape else { return (Widget::Matrix, [0.0; 4]) };
    let (folded, words) = (fold_name(name), words(name));
    let has = |part: &str| folded.contains(part);
    if ["pad", "dummy", "unused", "filler", "reserved", "spacer"]
        .iter()
        .any(|mark| words.iter().any(|word| word.starts_with(mark)))
    {
        return (Widget::Hidden, [0.0; 4]);
    }
    if scalar == Scalar::Bool || length == 1 && words.iter().any(|word| SWITCHES.contains(&word.as_str())) {
        // `isLight` marks the mesh that stands for a lamp.
        let is_doubtful = ["shadow", "debug", "show", "only", "skip", "unlit", "tint", "emiss"].into_iter().any(has)
            || folded.ends_with("islight");
        let is_wanted = PROVIDED.into_iter().any(has) && !is_doubtful;
        return (Widget::Checkbox, [f64::from(is_wanted != has("disable")); 4]);
    }
    if length == 1 {
        let plain = if scalar.is_float()
            || ["count", "num", "total", "level", "step", "sample", "size", "times", "iteration"].into_iter().any(has)
        {
            1.0
        } else {
            0.0
        };
        let found = SCALARS.iter().find(|(parts, ..)| parts.iter().all(|part| has(part)));
        let (value, max) =
            found.map_or((plain, if scalar.is_float() { 2.0 } else { 8.0 }), |(_, value, max)| (*value, *max));
        let (value, max) = if scalar.is_float() || value.fract() == 0.0 { (value, max) } else { (1.0, max.max(8.0)) };
        return (Widget::Slider { min: 0.0, max }, [value; 4]);
    }
    let is_color =
        length > 2 && scalar.is_float() && COLORS.iter().any(|mark| words.iter().any(|word| word.starts_with(mark)));
    let value =
        VECTORS.iter().find(|(part, _)| has(part)).map_or([f64::from(scalar.is_float()); 4], |(_, value)| *value);
    (if is_color { Widget::Color } else { Widget::Drag }, value)
}

/// Fits the widget to an effect's annotations and to the initial value, which also shows an angle's unit.
pub fn suit_initial_value(variable: &mut Variable, declaration: Option<&hlsl::Variable>) {
    let first = variable.initial.as_ref().and_then(|numbers| numbers.first().copied());
    if let (Widget::Slider { min, max }, Some(first)) = (&mut variable.widget, first) {
        (*min, *max) = (min.min(2.0 * first), max.max(2.0 * first));
    }
    if let (Source::Light(_, property), Some(first)) = (&mut variable.feed.source, first) {
        *property = match *property {
            LightProperty::InnerAngle | LightProperty::InnerCosine if first > std::f64::consts::PI => {
                LightProperty::InnerDegrees
            }
            LightProperty::OuterAngle | LightProperty::OuterCosine if first > std::f64::consts::PI => {
                LightProperty::OuterDegrees
            }
            other => other,
        };
    }
    let annotation = |name: &str| declaration?.annotation(name);
    match (annotation("uimin"), annotation("uimax"), annotation("uiwidget")) {
        (.., Some(Annotation::Text(widget)))
            if widget.eq_ignore_ascii_case("color") && (3..=4).contains(&variable.length()) =>
        {
            variable.widget = Widget::Color;
        }
        (Some(Annotation::Number(min)), Some(Annotation::Number(max)), _)
            if min < max && variable.widget != Widget::Matrix =>
        {
            variable.widget = Widget::Slider { min: *min, max: *max };
            variable.default = variable.default.map(|value| value.clamp(*min, *max));
        }
        _ => {}
    }
}

/// Whatever the names suggest, `pow(dot(toLight, axis), coneAngle)` takes an exponent and `cos(spot)` an angle.
pub fn suit_exponent(variable: &mut Variable, usage: &Usage) {
    use LightProperty::{Intensity, OuterAngle, SpotFalloff};
    let (Source::Light(_, property), Some(role)) = (&mut variable.feed.source, usage.roles.get(&variable.pattern))
    else {
        return;
    };
    (*property, variable.guess) = match (*property, role) {
        (OuterAngle | Intensity, Role::Exponent) if variable.guess.is_some() => {
            (SpotFalloff, Some("a dot product is raised to it"))
        }
        (SpotFalloff, Role::Radians | Role::Degrees) => (OuterAngle, Some("the shader takes it for an angle")),
        _ => return,
    };
}

/// A palette runs from dark to light, since in one colour it would hide the shading that picks from it.
pub fn grade_palettes(variables: &mut [&mut Variable]) {
    let is_swatch = |own: &Variable| own.feed.is_unfed() && fold_name(own.member()).contains("palette");
    let last = variables.iter().filter(|own| is_swatch(own)).filter_map(|own| own.light.index).max().unwrap_or(0);
    for variable in variables.iter_mut().filter(|own| is_swatch(own)) {
        let grey = variable.light.index.map_or(1.0, |index| f64::from(index + 1) / f64::from(last + 1));
        variable.default = [grey, grey, grey, 1.0];
    }
}

/// Takes an angle's unit from its use, and gives an unknown exponent a value that makes a highlight.
pub fn suit_role(variable: &mut Variable, usage: &Usage) {
    use LightProperty::{InnerAngle, InnerCosine, InnerDegrees, OuterAngle, OuterCosine, OuterDegrees};
    let Some(role) = usage.roles.get(&variable.pattern) else { return };
    variable.is_choice = *role == Role::Choice && variable.length() == 1;
    match (&mut variable.feed.source, role) {
        (Source::Manual, Role::Exponent) if variable.default[0] <= 1.0 && variable.initial.is_none() => {
            variable.default = [16.0; 4];
            if let Widget::Slider { max, .. } = &mut variable.widget {
                *max = max.max(128.0);
            }
        }
        (Source::Light(_, property), Role::Cosine | Role::Radians | Role::Degrees) if variable.initial.is_none() => {
            let [cosine, radians, degrees] = match property.field() {
                InnerAngle => [InnerCosine, InnerAngle, InnerDegrees],
                OuterAngle => [OuterCosine, OuterAngle, OuterDegrees],
                _ => return,
            };
            *property = match role {
                Role::Cosine => cosine,
                Role::Degrees => degrees,
                _ => radians,
            };
        }
        _ => {}
    }
}
