//! The value of each feed at one moment.

use std::collections::HashMap;

use glam::{Mat3, Mat4, Quat, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::lighting::PLAIN_LAMP;
use super::purpose::LightView;
use super::vocabulary::DIFFUSE;
use super::{ActiveLight, Feed, LightProperty, Lighting, Plan, SceneProperty, Source, Space, Transform, Variable};
use crate::assets::image::PREFILTERED_LEVELS;
use crate::assets::material::ModelMaterial;
use crate::frame::{face_viewpoint, light_viewpoint};
use crate::layout::Shape;
use crate::scene::{Handedness, Lamp, LightKind, Material, Object, Scene, Values, Viewpoint};

/// Which lights shine. The others keep their places, and are dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solo {
    All,
    None,
    /// An index of [`Lighting::lights`].
    One(usize),
}

/// All that the variables of one pass are made from.
#[derive(Clone, Copy)]
pub struct BindContext<'a> {
    pub scene: &'a Scene,
    /// The lights in this program's slots.
    pub lighting: &'a Lighting<'a>,
    /// The lights as the passes of the frame count them.
    pub frame_lighting: &'a Lighting<'a>,
    /// Which of those a matrix means that does not say.
    pub shadow_light: usize,
    pub handedness: Handedness,
    /// The pass's, which need not be the camera's.
    pub viewpoint: Viewpoint,
    pub time: f32,
    pub bounds: (Vec3, Vec3),
    /// The program's own values and those of the command line, which win over the scene's.
    pub values: &'a Values,
    pub solo: Solo,
}

/// What differs from object to object.
pub struct Surface {
    pub world: Mat4,
    pub material: Material,
}

impl Surface {
    pub fn of(object: Option<&Object>, scene: &Scene) -> Self {
        match object {
            Some(object) => Self { world: object.world(), material: object.material.over(&scene.material) },
            None => Self { world: Mat4::IDENTITY, material: scene.material.clone() },
        }
    }

    /// With what a model says of one of its parts, where the user has said nothing. The user's tint multiplies its colour.
    pub fn with_part(mut self, part: Option<&ModelMaterial>) -> Self {
        let Some(part) = part else { return self };
        let material = &mut self.material;
        material.tint = part.tint.map(|color| color * material.tint.unwrap_or(Vec3::ONE)).or(material.tint);
        material.opacity = material.opacity.or(part.opacity);
        material.roughness = material.roughness.or(part.roughness);
        material.metalness = material.metalness.or(part.metalness);
        material.specular_color = material.specular_color.or(part.specular_color);
        material.specular_power = material.specular_power.or(part.specular_power);
        material.emissive = material.emissive.or(part.emissive);
        self
    }
}

/// A variable's numbers, a matrix row by row. Only the first [`Variable::length`] count.
pub type Numbers = [f64; 16];

pub fn padded(numbers: impl IntoIterator<Item = f64>) -> Numbers {
    let mut numbers = numbers.into_iter();
    std::array::from_fn(|_| numbers.next().unwrap_or(0.0))
}

fn inverted(matrix: Mat4) -> Mat4 {
    Some(matrix.inverse()).filter(Mat4::is_finite).unwrap_or(Mat4::IDENTITY)
}

fn stated(material: &Material, ambient: Option<Vec3>, property: SceneProperty) -> Option<Vec4> {
    let (color, pair) =
        (|own: Option<Vec3>| Some(own?.extend(1.0)), |own: Option<Vec2>| Some(own?.extend(0.0).extend(0.0)));
    match property {
        SceneProperty::Ambient => color(ambient),
        SceneProperty::Tint => color(material.tint),
        SceneProperty::SpecularColor => color(material.specular_color),
        SceneProperty::Emissive => color(material.emissive),
        SceneProperty::Opacity => material.opacity.map(Vec4::splat),
        SceneProperty::Roughness => material.roughness.map(Vec4::splat),
        SceneProperty::Smoothness => material.roughness.map(|roughness| Vec4::splat(1.0 - roughness)),
        SceneProperty::Metalness => material.metalness.map(Vec4::splat),
        SceneProperty::SpecularPower => material.specular_power.map(Vec4::splat),
        SceneProperty::UvScale => pair(material.uv_scale),
        SceneProperty::UvOffset => pair(material.uv_offset),
        _ => None,
    }
}

impl Plan {
    /// A property that the user may state: as stated, else the shader's initial value, else the reference scene's.
    fn resolved(
        &self,
        material: &Material,
        ambient: Option<Vec3>,
        property: SceneProperty,
        initial: Option<&[f64]>,
    ) -> Vec4 {
        let initial = initial
            .map(|own| Vec4::from_array(std::array::from_fn(|i| own.get(i).map_or(1.0, |number| *number as f32))));
        stated(material, ambient, property).or(initial).unwrap_or(match property {
            SceneProperty::Ambient => Vec4::new(0.1, 0.1, 0.25, 1.0),
            SceneProperty::Tint if self.is_bare => Vec4::new(0.65, 0.65, 0.65, 1.0),
            SceneProperty::Roughness => Vec4::splat(0.15),
            SceneProperty::Smoothness => Vec4::splat(0.85),
            SceneProperty::SpecularPower => Vec4::splat(32.0),
            SceneProperty::Metalness | SceneProperty::Emissive | SceneProperty::UvOffset => Vec4::ZERO,
            _ => Vec4::ONE,
        })
    }

    /// A material with all that is unset filled in as the shader sees it.
    pub fn material(&self, material: &Material) -> Material {
        let value = |property| self.resolved(material, None, property, self.initial(property));
        let (color, scalar) = (|property| Some(value(property).truncate()), |property| Some(value(property).x));
        let pair = |property| Some(value(property).truncate().truncate());
        Material {
            tint: color(SceneProperty::Tint),
            opacity: scalar(SceneProperty::Opacity),
            roughness: scalar(SceneProperty::Roughness),
            metalness: scalar(SceneProperty::Metalness),
            specular_color: color(SceneProperty::SpecularColor),
            specular_power: scalar(SceneProperty::SpecularPower),
            emissive: color(SceneProperty::Emissive),
            uv_scale: pair(SceneProperty::UvScale),
            uv_offset: pair(SceneProperty::UvOffset),
            texture: material.texture.clone(),
        }
    }

    pub fn ambient(&self, scene: &Scene) -> Vec3 {
        self.resolved(&scene.material, scene.ambient, SceneProperty::Ambient, self.initial(SceneProperty::Ambient))
            .truncate()
    }
}

impl BindContext<'_> {
    /// What a variable's feed gives it. `light` stands in for the light of its slot.
    pub(super) fn fed(&self, plan: &Plan, variable: &Variable, surface: &Surface, light: Option<usize>) -> Numbers {
        let vector = match (variable.feed.source, &variable.shape) {
            (Source::Transform(transform), Shape::Matrix { matrix, .. }) => {
                let own = self.transform(transform, variable, surface);
                let rows = if variable.takes_row_vectors { own } else { own.transpose() }.to_cols_array_2d();
                let elements =
                    rows.iter().take(matrix.rows as usize).flat_map(|row| row.iter().take(matrix.columns as usize));
                return padded(elements.map(|element| f64::from(*element)));
            }
            (Source::Scene(property), _) => {
                let value = self.scene_value(plan, property, variable, surface);
                if self.stands_for_dark_light(plan, property, variable) { Vec4::W * value } else { value }
            }
            (Source::Count(kind), _) => Vec4::splat(self.lighting.count(plan, kind) as f32),
            (Source::Light(_, property), _) if variable.packing.is_per_light => {
                let lights = self.lighting.slots.iter().enumerate();
                return padded(lights.map(|(slot, index)| f64::from(self.light_value(plan, slot, *index, property).x)));
            }
            (Source::Light(slot, property), _) => {
                let slot = slot.unwrap_or(0);
                let index = light.or(self.lighting.slots[slot]);
                if property == LightProperty::Other {
                    return variable.of_lamp(index.map(|index| self.lighting.lights[index].lamp));
                }
                let (value, packing) = (self.light_value(plan, slot, index, property), variable.packing);
                let is_spot = index.is_some_and(|index| self.lighting.lights[index].kind == LightKind::Spot);
                match property {
                    LightProperty::Direction if packing.flips_for_spots && is_spot => -value,
                    LightProperty::Attenuation if packing.leads_with_range => value.wxyz(),
                    _ => value,
                }
            }
            _ if variable.is_in_pixels => {
                Vec4::from(variable.default.map(|part| part as f32)) / self.viewpoint.size.extend(1.0).extend(1.0)
            }
            _ => return unfed(variable),
        };
        let (vector, packing) = (self.placed(variable.feed, vector, surface), variable.packing);
        let w = match (packing.fourth, variable.feed.light()) {
            (Some(Source::Light(_, property)), Some((slot, _))) => {
                self.light_value(plan, slot, light.or(self.lighting.slots[slot]), property).x
            }
            (Some(Source::Scene(property)), _) => self.scene_value(plan, property, variable, surface).x,
            (Some(Source::Count(kind)), _) => self.lighting.count(plan, kind) as f32,
            _ => packing.w.unwrap_or(vector.w),
        };
        let numbers = vector.with_w(w).to_array();
        padded(numbers.into_iter().skip(packing.component.unwrap_or(0)).map(f64::from))
    }

    /// The same by a variable's path. A structured buffer's elements all go by the variables of its first.
    pub(super) fn fed_at(
        &self,
        plan: &Plan,
        variables: &HashMap<&str, &Variable>,
        path: &str,
        surface: &Surface,
    ) -> Option<Numbers> {
        if let Some(variable) = variables.get(path) {
            return Some(self.fed(plan, variable, surface, None));
        }
        let (list, rest) = path.split_once('[')?;
        let (index, member) = rest.split_once(']')?;
        let light = self.lighting.list(plan, list).get(index.parse::<usize>().ok()?).copied();
        Some(self.fed(plan, variables.get(&*format!("{list}[0]{member}"))?, surface, light))
    }

    /// Where the one light has no colour, the diffuse and specular colours are all that can switch it off.
    fn stands_for_dark_light(&self, plan: &Plan, property: SceneProperty, variable: &Variable) -> bool {
        let Some(slot) = plan.colorless_slot else { return false };
        let is_diffuse =
            property == SceneProperty::Tint && variable.guess == Some(DIFFUSE) && !plan.slots[slot].is_dimmable();
        (is_diffuse || property == SceneProperty::SpecularColor) && !self.shines(self.lighting.slots[slot])
    }

    fn shines(&self, light: Option<usize>) -> bool {
        light.is_some_and(|index| {
            self.lighting.lights[index].is_on && [Solo::All, Solo::One(index)].contains(&self.solo)
        })
    }

    fn placed(&self, feed: Feed, vector: Vec4, surface: &Surface) -> Vec4 {
        let moved = match feed.space {
            Space::World => vector,
            Space::Object => inverted(surface.world) * vector,
            Space::View => self.viewpoint.view * vector,
        };
        let moved = if feed.is_direction() && feed.space != Space::World { moved.normalize_or_zero() } else { moved };
        if feed.is_negated { Vec4::ZERO - moved } else { moved }
    }

    fn transform(&self, transform: Transform, variable: &Variable, surface: &Surface) -> Mat4 {
        let Viewpoint { view, projection, .. } =
            if transform.of_light { self.light_viewpoint_of(variable) } else { self.viewpoint };
        let parts = [(transform.projection, projection), (transform.view, view), (transform.world, surface.world)];
        let mut matrix =
            parts.into_iter().filter(|(is_in, _)| *is_in).fold(Mat4::IDENTITY, |product, (_, part)| product * part);
        if transform.texture {
            matrix = Mat4::from_scale_rotation_translation(
                Vec3::new(0.5, -0.5, 1.0),
                Quat::IDENTITY,
                Vec3::new(0.5, 0.5, 0.0),
            ) * matrix;
        }
        // It is for normals, whose w a translation would only disturb.
        if transform.inverse && transform.transpose && !transform.projection {
            matrix = Mat4::from_mat3(Mat3::from_mat4(matrix));
        }
        matrix = if transform.inverse { inverted(matrix) } else { matrix };
        if transform.transpose { matrix.transpose() } else { matrix }
    }

    /// That of a pass which looks from `light[number]`.
    pub fn light_viewpoint(&self, number: usize) -> Viewpoint {
        light_viewpoint(&self.frame_lighting.eye(number), self.bounds, self.viewpoint.size, self.handedness)
    }

    fn light_viewpoint_of(&self, variable: &Variable) -> Viewpoint {
        match variable.light_view {
            Some(LightView { light, face: Some(face) }) => {
                face_viewpoint(&self.frame_lighting.eye(light), face, self.bounds, self.viewpoint.size)
            }
            view => self.light_viewpoint(view.map_or(self.shadow_light, |view| view.light)),
        }
    }

    fn scene_value(&self, plan: &Plan, property: SceneProperty, variable: &Variable, surface: &Surface) -> Vec4 {
        let (viewpoint, size, material) = (&self.viewpoint, self.viewpoint.size, &surface.material);
        let value = |property, initial| plan.resolved(material, self.scene.ambient, property, initial);
        let initial = variable.initial.as_deref();
        // An orthographic projection takes z to 1 at the far plane.
        let far = |view: &Viewpoint| {
            Vec4::splat(if plan.divides_clip_by_far && view.projection.w_axis.w == 1.0 { 1.0 } else { view.far })
        };
        match property {
            SceneProperty::CameraPosition => viewpoint.position.extend(1.0),
            SceneProperty::CameraDirection => viewpoint.forward.extend(0.0),
            SceneProperty::Near => Vec4::splat(viewpoint.near),
            SceneProperty::Far => far(viewpoint),
            SceneProperty::ShadowNear => Vec4::splat(self.light_viewpoint_of(variable).near),
            SceneProperty::ShadowFar => far(&self.light_viewpoint_of(variable)),
            SceneProperty::SkyLevels => Vec4::splat(PREFILTERED_LEVELS as f32),
            SceneProperty::PixelWidth => Vec4::splat(1.0 / size.x),
            SceneProperty::PixelHeight => Vec4::splat(1.0 / size.y),
            SceneProperty::Size => Vec4::new(size.x, size.y, 1.0 / size.x, 1.0 / size.y),
            SceneProperty::PixelSize => Vec4::new(1.0 / size.x, 1.0 / size.y, size.x, size.y),
            SceneProperty::Width => Vec4::splat(size.x),
            SceneProperty::Height => Vec4::splat(size.y),
            SceneProperty::Aspect => Vec4::splat(size.x / size.y),
            SceneProperty::Time => Vec4::splat(self.time),
            SceneProperty::Tint => {
                let tint = value(property, initial);
                tint.with_w(material.opacity.unwrap_or(tint.w))
            }
            // Without a variable of its own, the power travels in the colour's fourth component.
            SceneProperty::SpecularColor
                if !plan.has_specular_power && (initial.is_none() || material.specular_power.is_some()) =>
            {
                value(property, initial).with_w(value(SceneProperty::SpecularPower, None).x)
            }
            _ => value(property, initial),
        }
    }

    fn light_value(&self, plan: &Plan, slot: usize, index: Option<usize>, property: LightProperty) -> Vec4 {
        let ActiveLight { record, kind, lamp, .. } = match index {
            Some(index) => self.lighting.lights[index],
            None => {
                let kind = plan.slots[slot].kind().unwrap_or(LightKind::Directional);
                ActiveLight { record: PLAIN_LAMP.record(), kind, lamp: &PLAIN_LAMP, is_on: false }
            }
        };
        let on = f32::from(self.shines(index));
        let own = &plan.slots[slot];
        let scalar = match property {
            // Many shaders ignore the intensity, so a light that is off is black as well.
            LightProperty::Color | LightProperty::Specular => {
                let gain = if own.declared.contains(LightProperty::Intensity) { on } else { on * record.intensity };
                return (Vec3::from(record.color) * gain).extend(1.0);
            }
            LightProperty::Ambient => {
                let is_bearer = plan.ambient_slot == Some(slot) && index == self.lighting.slots[slot];
                return if is_bearer { plan.ambient(self.scene) } else { Vec3::ZERO }.extend(1.0);
            }
            // An empty slot's cone may have no colour to switch it off, so it looks past the scene.
            LightProperty::Direction if index.is_none() && kind.has_position() => return Vec4::X,
            LightProperty::Direction => {
                let direction = Vec3::from(record.direction);
                let direction = if own.is_record() { direction } else { direction.normalize_or_zero() };
                return if on == 0.0 && direction == Vec3::ZERO { Vec3::NEG_Y } else { direction }.extend(0.0);
            }
            LightProperty::Position => return Vec3::from(record.position).extend(1.0),
            LightProperty::Attenuation => return lamp.attenuation.extend(record.range),
            LightProperty::Type => plan.type_numbers[kind as usize],
            LightProperty::Enabled => on,
            LightProperty::Intensity => on * record.intensity,
            LightProperty::Range if on == 0.0 && record.range == 0.0 => 1.0,
            LightProperty::Range => record.range,
            LightProperty::RangeStart => record.range * 0.2,
            LightProperty::SpotFalloff => record.spot_falloff,
            LightProperty::InnerAngle => lamp.inner_angle.to_radians(),
            LightProperty::OuterAngle => lamp.outer_angle.to_radians(),
            LightProperty::InnerCosine => lamp.inner_angle.to_radians().cos(),
            LightProperty::OuterCosine => lamp.outer_angle.to_radians().cos(),
            LightProperty::InnerDegrees => lamp.inner_angle,
            LightProperty::OuterDegrees => lamp.outer_angle,
            LightProperty::Constant => lamp.attenuation.x,
            LightProperty::Linear => lamp.attenuation.y,
            LightProperty::Quadratic => lamp.attenuation.z,
            LightProperty::Falloff => lamp.falloff,
            LightProperty::Other => 0.0,
        };
        Vec4::splat(scalar)
    }
}

impl Variable {
    /// What a lamp gives a member of a light that means nothing to the lab.
    pub fn of_lamp(&self, lamp: Option<&Lamp>) -> Numbers {
        let mut values = lamp.iter().flat_map(|lamp| &lamp.values);
        let own = values.find(|(name, _)| super::key_of(name) == super::key_of(self.member()));
        own.map_or_else(|| unfed(self), |(_, value)| super::fill::spread(&value.numbers(), self, 0))
    }
}

fn unfed(variable: &Variable) -> Numbers {
    match (&variable.initial, &variable.shape) {
        (Some(initial), _) => padded(initial.iter().copied()),
        (_, Shape::Matrix { matrix, .. }) => {
            padded((0..16).map(|i| f64::from(i / matrix.columns == i % matrix.columns)))
        }
        _ => padded(variable.default),
    }
}
