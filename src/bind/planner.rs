//! Makes a program's plan, from its names, the user's bindings and what runs of it show.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::defaults::{grade_palettes, suit_exponent, suit_role};
use super::flatten::Flattener;
use super::name_match::Name;
use super::plan::{BufferPlan, ListPlan, Plan};
use super::slots::{self, Slot};
use super::study::Guesses;
use super::{
    Attribute, Feed, LightProperty, SceneProperty, Source, TexturePlan, Transform, Usage, Variable, disambiguate,
    key_of,
};
use crate::assets::image::StandIn;
use crate::hlsl::{Stage, Unit};
use crate::layout::{Layouts, Shape};
use crate::project::Program;
use crate::scene::LightKind;
use crate::source::{Diagnostic, fold_name};

impl Plan {
    /// `guesses` are those that earlier builds of the program settled. New ones are added.
    pub(super) fn new(
        program: &Program,
        bindings: &BTreeMap<String, String>,
        guesses: &mut Guesses,
    ) -> Result<Self, Diagnostic> {
        let (type_numbers, names_types) = type_numbers(program);
        let (textures, is_xna) = (TexturePlan::all(program), program.is_xna);
        let mut plan = Self { type_numbers, names_types, textures, is_xna, ..Self::default() };
        for stage in program.stages() {
            plan.add_unit(&stage.unit)?;
        }
        let usage = Usage::of(program.passes.iter().map(|pass| pass.stages.as_slice()));
        plan.warnings
            .extend(program.stages().filter(|stage| stage.stage() == Stage::Vertex).flat_map(Attribute::warnings));
        let listed = plan.lists.iter_mut().flat_map(|list| &mut list.variables);
        let mut variables: Vec<&mut Variable> =
            plan.buffers.iter_mut().flat_map(|own| &mut own.variables).chain(listed).collect();
        variables.iter_mut().for_each(|variable| variable.is_used = usage.used.contains(&variable.pattern));
        disambiguate::settle_places(&mut variables, &usage);
        disambiguate::settle_axes(&mut variables, &usage);
        disambiguate::settle(&mut variables, program.is_xna);
        variables.iter_mut().for_each(|variable| suit_exponent(variable, &usage));
        plan.slots = slots::gather(&mut variables);
        slots::share_rows(&mut variables, &mut plan.slots);
        disambiguate::settle_space(&mut variables);
        variables.iter_mut().for_each(|variable| suit_role(variable, &usage));
        grade_palettes(&mut variables);
        plan.refused_bindings = rebind(&mut variables, &mut plan.slots, bindings);
        plan.warnings.extend(choose_mul_orders(&mut variables, &usage));
        plan.has_specular_power =
            variables.iter().any(|own| own.feed.source == Source::Scene(SceneProperty::SpecularPower));
        if !plan.uses(|source| source == Source::Scene(SceneProperty::Ambient)) {
            plan.ambient_slot = plan.slots.iter().position(|slot| slot.used.contains(LightProperty::Ambient));
        }
        let lit: Vec<usize> = (0..plan.slots.len()).filter(|slot| plan.slots[*slot].is_placed()).collect();
        plan.is_bare = !lit.is_empty()
            && !plan.slots.iter().any(Slot::is_typed)
            && plan.textures.iter().all(|texture| texture.role != StandIn::Checker);
        plan.colorless_slot =
            lit.first().copied().filter(|slot| lit.len() == 1 && !plan.slots[*slot].used.shows(LightProperty::Color));
        let of_material = |variable: &Variable| match variable.feed.source {
            Source::Scene(property) if variable.is_used && property.is_material() => Some(property),
            _ => None,
        };
        plan.material_feeds = plan.all_variables().filter_map(of_material).collect();
        plan.study(program, guesses);
        let allowed = &program.source.options.allowed;
        plan.warnings.retain(|warning| !allowed.iter().any(|code| warning.code == Some(code)));
        Ok(plan)
    }

    fn add_unit(&mut self, unit: &Unit) -> Result<(), Diagnostic> {
        let layouts = Layouts::of(unit)?;
        for record in layouts.cbuffers.iter().filter(|record| !record.members.is_empty()) {
            if self.buffer_of(record).is_some() {
                continue;
            }
            let mut flattener = Flattener::new(&record.name);
            if layouts.templates.iter().any(|(variable, _)| *variable == record.name) {
                flattener.add(&record.name, &Shape::Struct(record.clone()), 0, &record.location, None);
            } else {
                for member in &record.members {
                    flattener.add(
                        &member.name,
                        &member.shape,
                        member.offset,
                        &member.location,
                        unit.variable(&member.name),
                    );
                }
            }
            self.buffers.push(BufferPlan { record: record.clone(), variables: flattener.variables });
        }
        for buffer in &layouts.structured_buffers {
            if self.lists.iter().all(|list| list.name != buffer.name) {
                let (mut flattener, element) = (Flattener::new(""), Box::new(buffer.element.clone()));
                flattener.add(&buffer.name, &Shape::Array { element, count: 1, stride: 0 }, 0, &buffer.location, None);
                self.lists.push(ListPlan { name: buffer.name.clone(), variables: flattener.variables });
            }
        }
        Ok(())
    }
}

pub(super) fn rebind(
    variables: &mut [&mut Variable],
    slots: &mut Vec<Slot>,
    bindings: &BTreeMap<String, String>,
) -> Vec<(String, Diagnostic)> {
    let (mut feeds, mut refused) = (HashMap::new(), Vec::new());
    for (path, text) in bindings {
        match text.parse::<Feed>() {
            Ok(feed) => drop(feeds.insert(key_of(path), (path, feed))),
            Err(error) => refused.push((path.clone(), error)),
        }
    }
    for variable in variables.iter_mut().filter(|_| !feeds.is_empty()) {
        let Some((path, feed)) = feeds.get(&key_of(&variable.path)).or_else(|| feeds.get(&key_of(&variable.pattern)))
        else {
            continue;
        };
        if !feed.fits(&variable.shape) {
            refused.push((
                (*path).clone(),
                Diagnostic::error(format!("`{feed}` cannot feed `{path}`, a {}", variable.shape)),
            ));
            continue;
        }
        let own_slot = variable.feed.light().map(|(slot, _)| slot).or(variable.light.index.map(|index| index as usize));
        (variable.feed, variable.guess, variable.is_rebound, variable.packing.fourth) = (*feed, None, true, None);
        variable.packing.is_per_light = false;
        variable.packing.component.take_if(|_| {
            !matches!(
                feed.source,
                Source::Scene(SceneProperty::CameraPosition) | Source::Light(_, LightProperty::Position)
            ) && !feed.is_direction()
        });
        if let Source::Light(slot, property) = &mut variable.feed.source {
            let slot = *slot.get_or_insert(own_slot.unwrap_or(0));
            slots.resize_with(slots.len().max(slot + 1), Slot::default);
            slots[slot].add(*property, variable.is_used);
        }
    }
    refused.dedup();
    refused
}

/// `mul(M, v)` and `mul(v, M)` need opposite uploads. An inverse or a transpose alone follows the
/// other matrices, since `mul(inverse, normal)` is the usual way to transpose it.
pub(super) fn choose_mul_orders(variables: &mut [&mut Variable], usage: &Usage) -> Option<Diagnostic> {
    let is_plain =
        |variable: &Variable| matches!(variable.feed.source, Source::Transform(own) if own.inverse == own.transpose);
    // One that is used both ways follows the others too.
    let own_votes = |variable: &Variable| {
        let [columns, rows] = *usage.mul_orders.get(&variable.pattern).filter(|_| is_plain(variable))?;
        (columns == 0 || rows == 0).then_some(rows - columns)
    };
    let all_votes =
        |variable: &Variable| usage.mul_orders.get(&variable.pattern).map_or(0, |[columns, rows]| rows - columns);
    let overall = variables.iter().filter_map(|variable| own_votes(variable)).reduce(|sum, votes| sum + votes);
    let overall =
        overall.unwrap_or_else(|| variables.iter().filter(|own| is_plain(own)).map(|own| all_votes(own)).sum());
    for variable in variables.iter_mut() {
        // An inverse that takes the normal from the position's side can only be meant as the inverse transpose.
        let takes_normal = usage.turn_normals.contains(&variable.pattern) && all_votes(variable) * overall > 0;
        if let Source::Transform(own @ Transform { world: true, inverse: true, transpose: false, .. }) =
            &mut variable.feed.source
            && takes_normal
            && !variable.is_rebound
        {
            (own.transpose, variable.guess) =
                (true, Some("the host must send it transposed too, or normals turn the wrong way"));
        }
        variable.takes_row_vectors = own_votes(variable).filter(|votes| *votes != 0).unwrap_or(overall) >= 0;
    }
    let sure = variables.iter().filter(|own| !own.is_rebound && own_votes(own).is_some_and(|votes| votes != 0));
    let (rows, columns): (Vec<_>, Vec<_>) = sure.partition(|variable| variable.takes_row_vectors);
    let (few, many) = if rows.len() <= columns.len() { (rows, columns) } else { (columns, rows) };
    let names = |variables: &[&&mut Variable]| {
        let names: BTreeSet<String> = variables.iter().map(|variable| format!("`{}`", variable.pattern)).collect();
        Vec::from_iter(names).join(" and ")
    };
    let message = format!("{} is multiplied on the other side than {}", names(&few), names(&many));
    let help =
        "the host must transpose the one and not the other, as the lab does here; or swap the arguments of `mul`";
    Some(Diagnostic::warning(message).at((*few.first()?.location).clone()).code("mul-order").help(help))
}

/// The numbers in `LIGHT_TYPE_POINT` and its kin, if the shader defines them differently, and whether it has any.
pub(super) fn type_numbers(program: &Program) -> ([f32; 3], bool) {
    let mut numbers = [None; 3];
    for (text, value) in program.stages().flat_map(|stage| stage.unit.named_numbers()) {
        let name = Name::new(text).with_kind_of_light(true);
        let is_plain = name
            .parts
            .iter()
            .all(|part| matches!(*part, "light" | "type" | "directional" | "direction" | "point" | "spot"));
        let kind = name.kind().or(name.has("direction").then_some(LightKind::Directional));
        if let Some(kind) = kind.filter(|_| is_plain && name.unknown.is_empty() && !fold_name(text).ends_with('s')) {
            numbers[kind as usize] = Some(value as f32);
        }
    }
    let unused = || (0..4).map(|number| number as f32).find(|number| !numbers.contains(&Some(*number))).unwrap_or(0.0);
    let pick = |kind: usize| {
        numbers[kind].unwrap_or_else(|| if numbers.contains(&Some(kind as f32)) { unused() } else { kind as f32 })
    };
    ([0, 1, 2].map(pick), numbers != [None; 3])
}
