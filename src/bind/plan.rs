//! What feeds each variable of a program.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::defaults::{grade_palettes, suit_exponent, suit_role};
use super::disambiguate;
use super::name_match::Name;
use super::purpose::{HeightField, Purpose, ShadowMap};
use super::rig::RigScale;
use super::slots::{self, Slot};
use super::study::{Gain, Guesses};
use super::variable::Flattener;
use super::{
    Attribute, Feed, LightProperty, SceneProperty, Source, TexturePlan, Transform, Usage, Variable, Widget, key_of,
};
use crate::assets::image::StandIn;
use crate::assets::mesh::QuadOrder;
use crate::hlsl::{Stage, Unit};
use crate::layout::{Layouts, Record, Shape};
use crate::project::Program;
use crate::scene::LightKind;
use crate::source::{Diagnostic, fold_name};

#[derive(Clone, Debug)]
pub struct BufferPlan {
    pub record: Arc<Record>,
    pub variables: Vec<Variable>,
}

/// A structured buffer, by the variables of its first element.
#[derive(Clone, Debug)]
pub(super) struct ListPlan {
    pub name: Arc<str>,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Every cbuffer that the program declares.
    pub buffers: Vec<BufferPlan>,
    pub textures: Vec<TexturePlan>,
    pub warnings: Vec<Diagnostic>,
    /// Each key of `[bindings]` that could not be followed, with the reason.
    pub refused_bindings: Vec<(String, Diagnostic)>,
    pub purpose: Purpose,
    pub shadow_maps: Vec<ShadowMap>,
    /// It throws a picture onto the scene from a light.
    pub has_projector: bool,
    pub height_field: Option<HeightField>,
    /// It draws something other than the mesh's own triangles.
    pub moves_vertices: bool,
    /// It looks up its shadows where the mesh is before a height map moves it.
    pub has_unmoved_shadows: bool,
    /// Of each primitive or patch that it takes.
    pub corners: u32,
    pub quad_order: QuadOrder,
    /// It tessellates, and colours all triangles alike.
    pub is_plain_colored: bool,
    /// It is a post-process that shows nothing of a picture within 0 to 1.
    pub wants_overexposure: bool,
    /// It takes z after the projection to end at the far plane, which holds only for a perspective.
    pub(super) divides_clip_by_far: bool,
    /// For a light's perspective, where its bias is too small for the usual near plane.
    pub(super) near_share: Option<f32>,
    pub(super) lists: Vec<ListPlan>,
    pub(super) slots: Vec<Slot>,
    /// The shader's numbers for directional, point and spot lights.
    pub(super) type_numbers: [f32; 3],
    /// It has constants for them.
    pub(super) names_types: bool,
    pub(super) rig_scale: RigScale,
    pub(super) has_specular_power: bool,
    /// The properties of a material that reach the shader through a variable.
    pub(super) material_feeds: HashSet<SceneProperty>,
    /// Where each light has an ambient colour and the scene none, the one light that carries it.
    pub(super) ambient_slot: Option<usize>,
    /// It has plain lights and no colour texture, so a white surface would hide its highlights.
    pub(super) is_bare: bool,
    /// The one light, if the shader has no other and no colour for it.
    pub(super) colorless_slot: Option<usize>,
    /// By the pattern of a light's position: how bright its lamp must be, where the shader dims it with constants alone.
    pub(super) gains: HashMap<Arc<str>, Gain>,
    /// All that it shows is the colours of the vertices.
    pub shows_vertex_colors: bool,
}

impl Plan {
    /// `guesses` are those that earlier builds of the program settled. New ones are added.
    pub(super) fn new(
        program: &Program,
        bindings: &BTreeMap<String, String>,
        guesses: &mut Guesses,
    ) -> Result<Self, Diagnostic> {
        let (type_numbers, names_types) = type_numbers(program);
        let mut plan = Self { type_numbers, names_types, textures: TexturePlan::all(program), ..Self::default() };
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
        disambiguate::settle(&mut variables, program.is_xna);
        variables.iter_mut().for_each(|variable| suit_exponent(variable, &usage));
        plan.slots = slots::gather(&mut variables);
        disambiguate::settle_space(&mut variables);
        variables.iter_mut().for_each(|variable| suit_role(variable, &usage));
        grade_palettes(&mut variables);
        plan.refused_bindings = rebind(&mut variables, &mut plan.slots, bindings);
        plan.warnings.extend(choose_mul_orders(&mut variables, &usage));
        let allowed = &program.source.options.allowed;
        plan.warnings.retain(|warning| !allowed.iter().any(|code| warning.code == Some(code)));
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

    pub fn buffer_of(&self, record: &Record) -> Option<usize> {
        self.buffers.iter().position(|buffer| *buffer.record == *record)
    }

    pub(super) fn all_variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.buffers
            .iter()
            .flat_map(|buffer| &buffer.variables)
            .chain(self.lists.iter().flat_map(|list| &list.variables))
    }

    pub(super) fn variables_mut(&mut self) -> impl Iterator<Item = &mut Variable> {
        let listed = self.lists.iter_mut().flat_map(|list| &mut list.variables);
        self.buffers.iter_mut().flat_map(|buffer| &mut buffer.variables).chain(listed)
    }

    /// Each path once, although both stages may declare it.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        let mut seen = HashSet::new();
        self.all_variables().filter(move |variable| seen.insert(variable.path.as_str()))
    }

    /// The variables in use that nothing feeds and that have no initial value.
    pub fn unbound(&self) -> impl Iterator<Item = &Variable> {
        self.variables().filter(move |own| {
            own.is_used && own.feed.is_unfed() && own.initial.is_none() && own.widget != Widget::Hidden
        })
    }

    /// A note for each guess at a variable in use.
    pub fn guesses(&self) -> impl Iterator<Item = Diagnostic> {
        let mut seen = HashSet::new();
        self.variables().filter(|variable| variable.is_used).filter_map(move |variable| {
            let why = variable.guess.filter(|_| seen.insert(&variable.pattern))?;
            let given = match variable.feed.is_unfed() {
                true => format!("starts at {}", variable.default[0]),
                false => format!("gets {}", variable.feed.for_any_slot()),
            };
            Some(Diagnostic::note(format!("`{}` {given}: {why}", variable.pattern)))
        })
    }

    /// Whether a variable in use has a feed like this.
    pub fn uses(&self, is_wanted: impl Fn(Source) -> bool) -> bool {
        self.all_variables().any(|variable| variable.is_used && is_wanted(variable.feed.source))
    }

    /// Whether one of its lights has nothing by which the lab could switch it off.
    pub fn has_fixed_light(&self) -> bool {
        let is_counted = self.uses(|source| matches!(source, Source::Count(_)));
        !is_counted && self.slots.iter().any(|slot| slot.is_placed() && !slot.is_dimmable())
    }

    /// Whether it uses where any light stands or points.
    pub fn is_lit(&self) -> bool {
        self.slots.iter().any(Slot::is_placed)
    }

    /// It takes a light's colour too, which shafts of light and flares do not.
    pub fn lights_surfaces(&self) -> bool {
        self.is_lit() && self.reads(LightProperty::Color)
    }

    /// The first that a texture holds, if it is a shadow map.
    pub fn shadow_map(&self, texture: &TexturePlan) -> Option<&ShadowMap> {
        self.shadow_maps.iter().find(|map| map.texture == texture.name)
    }

    pub fn reads(&self, property: LightProperty) -> bool {
        self.slots.iter().any(|slot| slot.used.shows(property))
    }

    pub fn takes(&self, kind: LightKind) -> bool {
        self.slots.iter().any(|slot| slot.accepts(kind))
    }

    /// How many lights it has room for; none if it reads a structured buffer, which holds any number.
    pub fn capacity(&self) -> Option<usize> {
        (!self.slots.iter().any(|slot| self.is_list(slot))).then_some(self.slots.len())
    }

    pub(super) fn is_list(&self, slot: &Slot) -> bool {
        self.lists.iter().any(|list| list.name == slot.key.family)
    }

    /// Without a projection, a vertex shader takes its positions to be on the screen already.
    pub fn has_camera(&self) -> bool {
        self.uses(|source| matches!(source, Source::Transform(Transform { projection: true, inverse: false, .. })))
    }

    /// Without a world matrix, all objects would be drawn in one place.
    pub fn places_objects(&self) -> bool {
        self.uses(|source| matches!(source, Source::Transform(Transform { world: true, .. })))
    }

    /// The names of an array of lights that have a position and range, and of its count.
    pub fn light_array(&self) -> Result<(&str, &str), &'static str> {
        let is_array = |slot: &&Slot| slot.key.struct_size.is_some() && slot.key.index.is_some();
        let arrays = || self.slots.iter().filter(is_array);
        let slot = arrays()
            .find(|slot| slot.accepts(LightKind::Point))
            .ok_or("it has no array of structs for point lights")?;
        let counts = |own: &&Variable| own.is_used && [None, slot.kind()].map(Source::Count).contains(&own.feed.source);
        let count =
            self.all_variables().find(counts).ok_or("it has no count of its lights, such as `int lightCount`")?;
        Ok((&slot.key.family, &count.pattern))
    }

    /// The initial value of the first variable with this feed.
    pub fn initial(&self, property: SceneProperty) -> Option<&[f64]> {
        self.all_variables()
            .filter(|own| own.feed.source == Source::Scene(property))
            .find_map(|own| own.initial.as_deref())
    }
}

fn rebind(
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
fn choose_mul_orders(variables: &mut [&mut Variable], usage: &Usage) -> Option<Diagnostic> {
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
fn type_numbers(program: &Program) -> ([f32; 3], bool) {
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
