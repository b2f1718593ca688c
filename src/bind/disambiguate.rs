//! Settles the names whose meaning depends on what else the shader has.

use std::collections::{HashMap, HashSet};

use super::name_match::Name;
use super::usage::Term;
use super::variable::LightKey;
use super::vocabulary::{DIFFUSE, NAMESAKE, UNOWNED};
use super::{Feed, LightProperty, SceneProperty, Source, Space, Transform, Usage, Variable, Widget};
use crate::source::fold_name;

const PLACE: [LightProperty; 2] = [LightProperty::Position, LightProperty::Direction];

const PLACED: &str = "the shader measures from the surface to it, as to a position";

fn is_light(variable: &Variable, wanted: &[LightProperty]) -> bool {
    variable.feed.light().is_some_and(|(_, own)| wanted.contains(&own))
}

/// Runs before the variables are gathered into lights.
pub fn settle(variables: &mut [&mut Variable], is_xna: bool) {
    drop_lone_namesakes(variables);
    let any = |test: &dyn Fn(&Variable) -> bool| variables.iter().any(|variable| test(variable));
    let has_lights = any(&|own| is_light(own, &PLACE));
    let has_sure_direction = any(&|own| own.guess.is_none() && is_light(own, &[LightProperty::Direction]));
    let has_light_color = any(&|own| own.guess.is_none() && is_light(own, &[LightProperty::Color]));
    let has_part = |part: fn(Transform) -> bool| {
        any(&|own| own.is_used && matches!(own.feed.source, Source::Transform(own) if part(own)))
    };
    let (has_world, has_camera) = (has_part(|own| own.world), has_part(|own| own.projection && !own.of_light));
    let is_ambient = |own: &Variable| own.feed.source == Source::Scene(SceneProperty::Ambient);
    let has_ambient = any(&|own| own.is_used && (is_ambient(own) || is_light(own, &[LightProperty::Ambient])));
    let has_ambient_light = any(&|own| is_ambient(own) && Name::new(own.member()).has("light"));
    let placed: HashSet<_> =
        variables.iter().filter(|own| is_light(own, &PLACE)).map(|own| own.light.family.clone()).collect();
    for variable in variables {
        match variable.feed.source {
            // Beside the lights, a bare `direction` in another cbuffer is a wave's or the wind's.
            Source::Light(_, LightProperty::Direction) if variable.guess == Some(UNOWNED) && has_sure_direction => {
                (variable.feed, variable.guess) = (Feed::MANUAL, None);
            }
            // The switch of a struct that only holds lights belongs to no one lamp.
            Source::Light(_, LightProperty::Enabled)
                if variable.light.struct_size.is_some() && has_lights && !placed.contains(&variable.light.family) =>
            {
                (variable.feed, variable.default) = (Feed::MANUAL, [1.0; 4]);
            }
            Source::Light(..) if variable.guess == Some(DIFFUSE) => {
                let is_one_of_many = variable.light.index.is_some() || variable.light.number.is_some();
                if !has_lights || !is_one_of_many && (is_xna || has_light_color) {
                    variable.feed = Source::Scene(SceneProperty::Tint).into();
                }
            }
            Source::Transform(Transform { world: false, view: false, projection: false, .. }) => {
                let transform =
                    Transform { world: true, view: !has_camera, projection: !has_camera, ..Transform::default() };
                variable.feed = if has_world { Feed::MANUAL } else { Source::Transform(transform).into() };
                variable.guess = (!has_world).then_some("the name does not say which transform it is");
            }
            // Beside an ambient light, an ambient colour is the material's.
            Source::Scene(SceneProperty::Ambient)
                if has_ambient_light && !Name::new(variable.member()).has("light") =>
            {
                variable.feed = Feed::MANUAL;
            }
            Source::Light(_, LightProperty::Other)
                if variable.length() == 1 && Name::new(variable.member()).has("ambient") =>
            {
                variable.default = [0.1; 4];
            }
            // A material's ambient colour is white only where the ambient light dims it.
            Source::Manual
                if !matches!(variable.widget, Widget::Checkbox | Widget::Hidden)
                    && Name::new(variable.member()).has("ambient") =>
            {
                if !has_ambient {
                    variable.default = [0.15, 0.15, 0.15, 1.0];
                } else if variable.length() > 2 && fold_name(variable.member()).contains("light") {
                    variable.default = [0.03, 0.03, 0.03, 1.0];
                }
            }
            _ => {}
        }
    }
}

/// Where the use of a vector rules out what its name suggests. A position that is merely used as a direction stays one,
/// since that is a common mistake and the audit must see it.
pub fn settle_places(variables: &mut [&mut Variable], usage: &Usage) {
    let has = |property| variables.iter().any(|own| own.is_used && is_light(own, &[property]));
    let (has_position, has_direction) = (has(LightProperty::Position), has(LightProperty::Direction));
    for variable in variables {
        let meets_normal =
            |is_flipped| usage.meet_normal.contains(&Term { variable: variable.pattern.clone(), is_flipped });
        let is_place = usage.places.contains(&variable.pattern) && !meets_normal(false) && !meets_normal(true);
        let is_travel = meets_normal(true) && !usage.summed.contains(&variable.pattern);
        let (source, why) = match variable.feed.source {
            Source::Scene(SceneProperty::CameraDirection) if is_place => {
                (Source::Scene(SceneProperty::CameraPosition), PLACED)
            }
            Source::Light(slot, LightProperty::Direction) if is_place && !has_position => {
                (Source::Light(slot, LightProperty::Position), PLACED)
            }
            Source::Light(slot, LightProperty::Position) if is_travel && !has_direction => (
                Source::Light(slot, LightProperty::Direction),
                "the shader negates it and lights by that, as by a direction",
            ),
            _ => continue,
        };
        (variable.feed, variable.guess) = (Feed { source, is_negated: false, ..variable.feed }, Some(why));
    }
}

/// A light's vector of an unknown name, which the way to that light is measured against, is its cone's axis.
pub fn settle_axes(variables: &mut [&mut Variable], usage: &Usage) {
    let positions = variables.iter().filter(|own| is_light(own, &[LightProperty::Position]));
    let lights: HashMap<_, _> = positions.map(|own| (own.pattern.clone(), own.light.clone())).collect();
    for variable in variables.iter_mut().filter(|own| own.feed.is_unfed() && own.length() >= 3) {
        let is_owned = variable.light.struct_size.is_some() || Name::new(variable.member()).owner() == Some("light");
        if let Some(light) = usage.axes.get(&variable.pattern).and_then(|place| lights.get(place)).filter(|_| is_owned)
        {
            variable.light = LightKey { index: variable.light.index, ..light.clone() };
            variable.feed = Source::Light(None, LightProperty::Direction).into();
            variable.guess = Some("the shader takes it for the axis of a cone");
        }
    }
}

/// Words of its own make a light only if they name both a place and a colour, which `fogColor` does not.
fn drop_lone_namesakes(variables: &mut [&mut Variable]) {
    let families = |wanted: &[LightProperty]| -> HashSet<_> {
        variables.iter().filter(|own| is_light(own, wanted)).map(|own| own.light.family.clone()).collect()
    };
    let whole = &families(&PLACE) & &families(&[LightProperty::Color]);
    for variable in variables.iter_mut().filter(|own| own.guess == Some(NAMESAKE) && !whole.contains(&own.light.family))
    {
        (variable.feed, variable.guess) = (Feed::MANUAL, None);
    }
}

/// A shader that has world-view, and neither of the two alone, can only light in view space. One that has
/// nothing but world-view-projection can only light in object space.
pub fn settle_space(variables: &mut [&mut Variable]) {
    // `normalMatrix` does not say where it leads.
    let is_for_normals = |own: &Variable| Name::new(own.member()).has("normal");
    let spans: HashSet<(bool, bool)> = variables
        .iter()
        .filter(|own| own.is_used)
        .filter_map(|own| match own.feed.source {
            Source::Transform(Transform { world, view, projection: false, of_light: false, .. }) => {
                (view || !is_for_normals(own)).then_some((world, view))
            }
            _ => None,
        })
        .collect();
    let has_whole_product = |own: &&mut Variable| {
        own.is_used && matches!(own.feed.source, Source::Transform(own) if own.world && own.projection)
    };
    let turns_normals =
        |own: &&mut Variable| own.is_used && is_for_normals(own) && matches!(own.feed.source, Source::Transform(_));
    // A light's volume is placed by one product, but finds the world again from the depth.
    let unprojects = |own: &&mut Variable| {
        own.is_used && matches!(own.feed.source, Source::Transform(own) if own.projection && own.inverse && !own.world)
    };
    let (space, why) = match Vec::from_iter(spans)[..] {
        _ if variables.iter().any(unprojects) => return,
        [(true, true)] => (Space::View, "the shader has no world matrix, so the host must send it in view space"),
        [] if variables.iter().any(has_whole_product) && !variables.iter().any(turns_normals) => {
            (Space::Object, "the shader has no world matrix, so the host must send it in the object's own space")
        }
        _ => return,
    };
    for variable in variables.iter_mut().filter(|own| own.feed.space == Space::World) {
        let turns_normals = is_for_normals(variable);
        match &mut variable.feed.source {
            Source::Transform(transform) if turns_normals && space == Space::View => transform.view = true,
            Source::Light(_, LightProperty::Position | LightProperty::Direction)
            | Source::Scene(SceneProperty::CameraPosition | SceneProperty::CameraDirection) => {
                variable.feed.space = space
            }
            _ => continue,
        }
        variable.guess = Some(why);
    }
}
