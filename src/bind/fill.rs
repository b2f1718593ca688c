//! The bytes of each buffer.

use std::borrow::Cow;
use std::collections::HashMap;

use super::evaluate::{Numbers, padded};
use super::flatten::Flattener;
use super::{BindContext, Plan, Surface, Variable, key_of};
use crate::assets::material::ModelMaterial;
use crate::hlsl::Scalar;
use crate::layout::Shape;
use crate::scene::{Object, Values, Viewpoint};

/// Values by [`key_of`] their path.
type Overrides = HashMap<String, Vec<f64>>;

fn overrides<'a>(layers: impl IntoIterator<Item = &'a Values>) -> Overrides {
    layers.into_iter().flatten().map(|(path, value)| (key_of(path), value.numbers())).collect()
}

/// A user's numbers from `first` on. One number fills all; a colour without alpha is opaque.
pub(super) fn spread(numbers: &[f64], variable: &Variable, first: usize) -> Numbers {
    match numbers {
        [one] => [*one; 16],
        [red, green, blue] if variable.length() == 4 && first == 0 => padded([*red, *green, *blue, 1.0]),
        _ => padded(numbers.iter().skip(first).copied()),
    }
}

impl Variable {
    /// The keys that set it, each with the index of its first number: its own path, the array that it is
    /// an element of, and the member of every element.
    pub fn keys(&self) -> &[(String, usize); 3] {
        self.known_keys.get_or_init(|| self.spell_keys())
    }

    fn spell_keys(&self) -> [(String, usize); 3] {
        let array = self.path.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '[' | ']'));
        let array = if self.path.ends_with(']') {
            &self.path[..self.path[array.len()..].find('[').map_or(0, |at| at + array.len())]
        } else {
            &self.path
        };
        [(key_of(&self.path), 0), (key_of(array), self.first_in_array), (key_of(&self.pattern), self.first_in_array)]
    }

    fn overridden(&self, overrides: &Overrides) -> Option<Numbers> {
        if overrides.is_empty() {
            return None;
        }
        self.keys().iter().find_map(|(key, first)| Some(spread(overrides.get(key)?, self, *first)))
    }

    pub fn is_set_by(&self, values: &Values) -> bool {
        self.overridden(&overrides([values])).is_some()
    }

    fn write(&self, numbers: &Numbers, offset: u32, bytes: &mut [u8]) {
        let mut numbers = numbers.iter();
        self.shape.for_each_scalar(offset, &mut |at, scalar| {
            let (number, place) =
                (numbers.next().copied().unwrap_or(0.0), &mut bytes[at as usize..][..scalar.size() as usize]);
            match scalar {
                Scalar::Bool => place.copy_from_slice(&u32::from(number != 0.0).to_le_bytes()),
                Scalar::Int | Scalar::Uint => place.copy_from_slice(&(number as i64 as u32).to_le_bytes()),
                Scalar::Half | Scalar::Float => place.copy_from_slice(&(number as f32).to_le_bytes()),
                Scalar::Double => place.copy_from_slice(&number.to_le_bytes()),
            }
        });
    }
}

/// Fills a program's buffers for one context. What all objects share is worked out once.
pub struct ConstantWriter<'a> {
    pub plan: &'a Plan,
    pub context: BindContext<'a>,
    overrides: Overrides,
    shared: Vec<std::cell::OnceCell<Vec<u8>>>,
}

impl<'a> ConstantWriter<'a> {
    pub fn new(plan: &'a Plan, context: BindContext<'a>) -> Self {
        let overrides = overrides([&context.scene.values, context.values]);
        Self { plan, context, overrides, shared: vec![Default::default(); plan.buffers.len()] }
    }

    /// Moves the camera, and works out again only what depends on it.
    pub fn look_from(&mut self, viewpoint: Viewpoint) {
        self.context.viewpoint = viewpoint;
        let (mut shared, surface) = (std::mem::take(&mut self.shared), Surface::of(None, self.context.scene));
        for (plan, bytes) in self.plan.buffers.iter().zip(&mut shared) {
            let Some(bytes) = bytes.get_mut() else { continue };
            for variable in plan.variables.iter().filter(|variable| variable.feed.may_follow_camera()) {
                variable.write(&self.value(variable, &surface, &Overrides::new()), variable.offset, bytes);
            }
        }
        self.shared = shared;
    }

    pub fn may_list_follow_camera(&self, name: &str) -> bool {
        self.first_element(name).any(|variable| variable.feed.may_follow_camera())
    }

    fn value(&self, variable: &Variable, surface: &Surface, own: &Overrides) -> Numbers {
        let set = variable.overridden(own).or_else(|| variable.overridden(&self.overrides));
        set.unwrap_or_else(|| self.context.fed(self.plan, variable, surface, None))
    }

    pub fn numbers(&self, variable: &Variable, object: Option<&Object>) -> Vec<f64> {
        let (surface, own) = (Surface::of(object, self.context.scene), overrides(object.map(|own| &own.values)));
        self.value(variable, &surface, &own)[..variable.length()].to_vec()
    }

    /// The bytes of `plan.buffers[buffer]`, borrowed if they are the same for every object.
    pub fn cbuffer(&self, buffer: usize, object: Option<&Object>, part: Option<&ModelMaterial>) -> Cow<'_, [u8]> {
        let plan = &self.plan.buffers[buffer];
        let shared = self.shared[buffer].get_or_init(|| {
            let (mut bytes, surface) = (vec![0; plan.record.size as usize], Surface::of(None, self.context.scene));
            for variable in &plan.variables {
                variable.write(&self.value(variable, &surface, &Overrides::new()), variable.offset, &mut bytes);
            }
            bytes
        });
        let mut bytes = Cow::Borrowed(shared.as_slice());
        if let Some(object) = object {
            let (surface, own) =
                (Surface::of(Some(object), self.context.scene).with_part(part), overrides([&object.values]));
            for variable in plan.variables.iter().filter(|it| it.is_per_object() || it.overridden(&own).is_some()) {
                variable.write(&self.value(variable, &surface, &own), variable.offset, bytes.to_mut());
            }
        }
        bytes
    }

    /// Whether [`Self::list`] differs from object to object.
    pub fn is_list_per_object(&self, name: &str) -> bool {
        self.first_element(name).any(|variable| variable.is_per_object())
    }

    fn first_element(&self, name: &str) -> impl Iterator<Item = &'a Variable> + use<'a> {
        let prefix = format!("{name}[0]");
        self.plan.all_variables().filter(move |variable| variable.path.starts_with(&prefix))
    }

    /// The variable `name` as a structured buffer of `element`: every light that it takes, or else one element.
    pub fn list(&self, name: &str, element: &Shape, object: Option<&Object>, part: Option<&ModelMaterial>) -> Vec<u8> {
        let mut places = Flattener::new("");
        places.add(&format!("{name}[0]"), element, 0, &Default::default(), None);
        let offset_of = |variable: &Variable| {
            places.variables.iter().find(|own| own.path == variable.path).map(|own| (own.offset, own))
        };
        // A value set for the first element alone must not spread to all.
        let for_all = |variable: &Variable| {
            Some(spread(self.overrides.get(&key_of(&variable.pattern))?, variable, variable.first_in_array))
        };
        let members: Vec<_> =
            self.first_element(name).filter_map(|own| Some((own, offset_of(own)?, for_all(own)))).collect();
        let (surface, stride) = (Surface::of(object, self.context.scene).with_part(part), element.size() as usize);
        let lights = self.context.lighting.list(self.plan, name);
        let mut bytes = vec![0; stride * lights.len().max(1)];
        let indexed = key_of(&format!("{name}["));
        let has_indexed = self.overrides.keys().any(|key| key.starts_with(&indexed));
        let for_one = |variable: &Variable, index: usize| {
            let path = variable.path.replacen("[0]", &format!("[{index}]"), 1);
            Some(spread(self.overrides.get(&key_of(&path))?, variable, 0))
        };
        for (index, record) in bytes.chunks_exact_mut(stride.max(1)).enumerate() {
            for (variable, (offset, place), set) in &members {
                let numbers = match lights.get(index) {
                    Some(light) => {
                        let set = has_indexed.then(|| for_one(variable, index)).flatten().or(*set);
                        set.unwrap_or_else(|| self.context.fed(self.plan, variable, &surface, Some(*light)))
                    }
                    None => self.value(variable, &surface, &Overrides::new()),
                };
                place.write(&numbers, *offset, record);
            }
        }
        bytes
    }
}
