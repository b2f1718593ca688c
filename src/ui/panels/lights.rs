//! The lights of the program that shows, and the fields of the selected one.

use std::collections::HashSet;

use glam::Vec3;

use super::{falloff, only_like, values};
use crate::bind::{LightProperty, Plan, key_of};
use crate::scene::{Lamp, LightKind, MAX_LIGHTS, Swarm};
use crate::ui::fields::Limits;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, counted};
use crate::ui::workspace::Workspace;

const ANGLE: Limits = Limits::between(0.0, 180.0, 0.2);

pub fn draw(widgets: &Widgets, work: &mut Workspace) {
    let prepared = work.session.prepared().cloned();
    let plan = prepared.as_ref().map(|prepared| &*prepared.plan);
    let scene = &work.session.settings.scene;
    let shown: Vec<usize> = scene.lights_of(work.session.program_name()).map(|(index, _)| index).collect();
    widgets.list("lights", shown.len(), 6, |nth| row(widgets, work, nth, shown[nth]));
    buttons(widgets, work, plan, &shown);

    let lights = &mut work.session.settings.scene.lights;
    let shining = shown.iter().filter(|index| lights.get(**index).is_some_and(|lamp| lamp.enabled)).count();
    if let Some(capacity) = plan.and_then(Plan::capacity).filter(|capacity| *capacity < shining) {
        let taken = if capacity == 0 { "no lights".to_owned() } else { format!("only {}", counted(capacity, "light")) };
        widgets.paragraph(theme::WARNING, &format!("The shader takes {taken}."));
    }
    let count = lights.len();
    match work.light.and_then(|index| lights.get_mut(index)) {
        Some(lamp) => {
            widgets.separator();
            fields(widgets, lamp, plan);
            plan.into_iter().for_each(|plan| own_members(widgets, lamp, plan));
            if widgets.fold("Falloff") {
                work.session.plotted = work.light;
                work.session.falloff().into_iter().for_each(|curves| falloff::draw(widgets, curves));
            }
            if let Some((audit, _)) =
                work.session.audit().filter(|(audit, _)| audit.lobe.is_some() && widgets.fold("Reflection"))
            {
                audit.lobe.iter().for_each(|lobe| falloff::reflection(widgets, lobe));
            }
        }
        None if shown.is_empty() => widgets.paragraph(theme::DIM, "This program has no lights."),
        None => widgets.paragraph(theme::DIM, "Select a light, here or in the scene, to edit it."),
    }
    if let Some(swarm) = &mut work.session.settings.scene.swarm {
        swarm_fields(widgets, swarm, MAX_LIGHTS.saturating_sub(count));
    }
}

fn row(widgets: &Widgets, work: &mut Workspace, nth: usize, index: usize) {
    let lamp = &mut work.session.settings.scene.lights[index];
    widgets.checkbox("##on", &mut lamp.enabled);
    widgets.mark(format_args!("light {nth} on"));
    widgets.tip("On or off");
    widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    let swatch = widgets.color_button_config("##color", lamp.color.extend(1.0).to_array());
    let mut is_picked = swatch.tooltip(false).drag_drop(false).build();
    widgets.same_line();
    let solo_width = widgets.width_of("Solo") + widgets.px(22.0);
    is_picked |= widgets.entry(&lamp.label(nth), work.light == Some(index), widgets.room() - solo_width);
    widgets.mark(format_args!("light {nth}"));
    widgets.same_line();
    lamp.solo ^=
        widgets.toggle(&format!("Solo##light {nth} solo"), lamp.solo, "While any light is solo, only those shine");
    if is_picked {
        work.light = (work.light != Some(index)).then_some(index);
    }
}

fn buttons(widgets: &Widgets, work: &mut Workspace, plan: Option<&Plan>, shown: &[usize]) {
    if widgets.action("Add…##add light", "Adds a light") {
        widgets.open_popup("kinds");
    }
    widgets.popup("kinds", || {
        if let Some(kind) = widgets.options("", kinds(plan)) {
            let lamp = new_lamp(work, kind, shown);
            let scene = &mut work.session.settings.scene;
            (work.light, scene.unlit) = (Some(scene.lights.len()), false);
            scene.lights.push(lamp);
        }
    });
    widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    let _idle = widgets.begin_enabled(work.light.is_some());
    if widgets.action("Remove##remove light", "Removes the selected light")
        && let Some(index) = work.light.take()
    {
        let scene = &mut work.session.settings.scene;
        scene.lights.remove(index);
        // Or else the lab would put lights of its own in their place.
        scene.unlit = scene.lights.is_empty();
    }
}

fn kinds(plan: Option<&Plan>) -> impl Iterator<Item = (LightKind, String)> {
    LightKind::ALL.into_iter().map(move |kind| {
        let remark = if plan.is_some_and(|plan| !plan.takes(kind)) { " (not in this shader)" } else { "" };
        (kind, format!("{}{remark}", kind.name()))
    })
}

/// A white light above and in front of the objects, aimed at them.
fn new_lamp(work: &Workspace, kind: LightKind, neighbours: &[usize]) -> Lamp {
    let (session, (low, high)) = (&work.session, work.session.bounds());
    let size = ((high - low).max_element() / 4.0).max((high - low).y).max(1e-3);
    let offset = session.handedness().from_left(Vec3::new(0.0, 1.0, -1.0));
    let rounded = |value: f32| (value * 1e3).round() / 1e3;
    Lamp {
        kind,
        position: ((low + high) / 2.0 + offset * size * 0.75).map(rounded),
        direction: -offset + 0.0,
        range: rounded(size * 4.0),
        only: only_like(neighbours.iter().map(|index| &session.settings.scene.lights[*index].only)),
        ..Lamp::default()
    }
}

/// Only the fields that this kind of light has and the shader reads.
fn fields(widgets: &Widgets, lamp: &mut Lamp, plan: Option<&Plan>) {
    use LightProperty::*;
    let reads = |property| plan.is_none_or(|plan| plan.reads(property));
    if let Some(kind) = widgets.field("Type", "", || widgets.choose("type", lamp.kind.name(), || kinds(plan))) {
        lamp.kind = kind;
    }
    if plan.is_some_and(|plan| !plan.takes(lamp.kind)) {
        widgets.paragraph(theme::WARNING, &format!("The shader takes no {} light.", lamp.kind.name()));
    }
    widgets.field("Colour", "", || widgets.edit_color(&mut lamp.color));
    widgets.number_field("Intensity", "Multiplies the colour", &mut lamp.intensity, Limits::POSITIVE);
    let (has_place, is_spot) = (lamp.kind.has_position(), lamp.kind == LightKind::Spot);
    if has_place && reads(Position) {
        widgets.vector_field("Position", "", &mut lamp.position, Limits::ANY.at(0.02));
    }
    if lamp.kind.has_direction() && reads(Direction) {
        widgets.vector_field("Direction", "The way the light travels", &mut lamp.direction, Limits::ANY);
    }
    if has_place && reads(Range) {
        widgets.number_field("Range", "Where the light ends", &mut lamp.range, Limits::POSITIVE.at(0.05));
    }
    if has_place && reads(Attenuation) {
        let tip = "The constant, linear and quadratic terms";
        widgets.vector_field("Attenuation", tip, &mut lamp.attenuation, Limits::POSITIVE.at(0.002));
    }
    if has_place && reads(Falloff) {
        widgets.number_field("Falloff power", "The exponent of attenuation", &mut lamp.falloff, Limits::POSITIVE);
    }
    if is_spot && reads(SpotFalloff) {
        widgets.number_field(
            "Spot falloff",
            "The exponent of the cone",
            &mut lamp.spot_falloff,
            Limits::POSITIVE.at(0.1),
        );
    }
    if is_spot && reads(InnerAngle) {
        widgets.number_field(
            "Inner angle",
            "Degrees from the axis to the end of full light",
            &mut lamp.inner_angle,
            ANGLE,
        );
    }
    if is_spot && reads(OuterAngle) {
        widgets.number_field("Outer angle", "Degrees from the axis to the edge", &mut lamp.outer_angle, ANGLE);
    }
}

/// The members of the shader's light struct that mean nothing to the lab.
fn own_members(widgets: &Widgets, lamp: &mut Lamp, plan: &Plan) {
    let mut seen = HashSet::new();
    let others = plan.variables().filter(|variable| matches!(variable.feed.light(), Some((_, LightProperty::Other))));
    for variable in others.filter(|variable| variable.is_used && seen.insert(variable.member())) {
        let (name, numbers) = (variable.member(), variable.of_lamp(Some(lamp))[..variable.length()].to_vec());
        let tip = format!("The {} of this name in the shader's light", variable.shape);
        if let Some(value) = widgets.field(name, &tip, || values::edit(widgets, variable, numbers)) {
            let key = lamp.values.keys().find(|key| key_of(key) == key_of(name)).cloned();
            lamp.values.insert(key.unwrap_or_else(|| name.to_owned()), value);
        }
    }
}

fn swarm_fields(widgets: &Widgets, swarm: &mut Swarm, most: usize) {
    let _id = widgets.push_id("swarm");
    widgets.heading("Swarm");
    let mut count = swarm.count as f32;
    if widgets.number_field(
        "Count",
        "How many moving lights",
        &mut count,
        Limits::between(0.0, most as f64, 1.0).whole(),
    ) {
        swarm.count = count as u32;
    }
    widgets.number_field("Range", "Of each light", &mut swarm.range, Limits::POSITIVE);
    widgets.number_field("Intensity", "Of each light", &mut swarm.intensity, Limits::POSITIVE);
    widgets.number_field("Speed", "0 holds them still", &mut swarm.speed, Limits::POSITIVE);
    widgets.number_field("Spots", "The share that are spot lights", &mut swarm.spots, Limits::SHARE);
}
