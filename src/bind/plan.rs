//! What feeds each variable of a program.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::feed::sources;
use super::purpose::{Cover, Gain, HeightField, Purpose, RigScale, ShadowMap};
use super::slots::Slot;
use super::{Feed, LightProperty, SceneProperty, Source, TexturePlan, Transform, Variable, Widget};
use crate::assets::mesh::QuadOrder;
use crate::layout::{Record, Shape};
use crate::scene::LightKind;
use crate::source::Diagnostic;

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
    /// It has no light to say what casts its shadows, and reads them as only a sun's can be read.
    pub(super) needs_sun: bool,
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
    pub cover: Cover,
    /// It tessellates, and colours all triangles alike.
    pub is_plain_colored: bool,
    /// It is a post-process that shows nothing of a picture within 0 to 1.
    pub wants_overexposure: bool,
    /// It takes z after the projection to end at the far plane, which holds only for a perspective.
    pub(super) divides_clip_by_far: bool,
    /// For a light's perspective, where its bias is too small for the usual near plane.
    pub(super) near_share: Option<f32>,
    /// The near and far planes of a lamp's cube, where the shader has them as constants.
    pub(super) cube_planes: Option<[f32; 2]>,
    pub(super) is_xna: bool,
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

    /// The structured buffers in use that hold no lights, and so get one element each.
    pub fn unfilled_lists(&self) -> impl Iterator<Item = &str> {
        let holds_lights = |list: &ListPlan| self.slots.iter().any(|slot| slot.key.family == list.name);
        let is_used = |list: &ListPlan| list.variables.iter().any(|variable| variable.is_used);
        self.lists.iter().filter(move |list| is_used(list) && !holds_lights(list)).map(|list| &*list.name)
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

impl Feed {
    /// The feeds worth offering for a variable.
    pub fn choices(variable: &Variable, plan: &Plan) -> Vec<Self> {
        let wanted = match variable.shape {
            Shape::Vector { length, .. } => length.min(3),
            _ => 16,
        };
        let slots = variable.feed.light().map_or(0..plan.slots.len().clamp(1, 4), |(slot, _)| slot..slot + 1);
        let is_plain = |source: &Source| !matches!(source, Source::Transform(own) if own.transpose && !own.inverse || own.texture && own.inverse);
        let fitting =
            sources().filter(|(source, length)| (*length == wanted || *source == Source::Manual) && is_plain(source));
        let numbered = |(source, _)| match source {
            Source::Light(_, property) => {
                slots.clone().map(|slot| Source::Light(Some(slot), property).into()).collect()
            }
            other => vec![Self::from(other)],
        };
        fitting.flat_map(numbered).collect()
    }
}
