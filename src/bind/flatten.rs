//! Flattens a buffer into its scalars, vectors and matrices, each with a first idea of its feed.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::name_match::Name;
use super::variable::{LightKey, Packing, Variable, Widget};
use super::vocabulary::{NAMESAKE, ONE_ANGLE, UNOWNED, WIDENED};
use super::{Feed, LightProperty, SceneProperty, Source, defaults};
use crate::hlsl::{self, Annotation};
use crate::layout::Shape;
use crate::scene::LightKind;
use crate::source::{Location, fold_name};

/// Where the walk stands.
#[derive(Clone)]
pub(super) struct Place {
    path: String,
    pattern: Arc<str>,
    offset: u32,
    location: Arc<Location>,
    /// The part lent by the struct around it. Some(None) is a struct that lends none.
    owner: Option<Option<&'static str>>,
    light: LightKey,
    element: usize,
}

pub struct Flattener<'a> {
    /// The part lent by the cbuffer's name.
    lent: Option<&'static str>,
    declaration: Option<&'a hlsl::Variable>,
    numbers_seen: usize,
    /// The elements of an array all read alike, so each pattern is worked out once.
    known: HashMap<Arc<str>, Variable>,
    /// The same for structs: the part that each lends its members, and its kind of light.
    structs: HashMap<Arc<str>, (Option<&'static str>, Option<LightKind>)>,
    pub variables: Vec<Variable>,
}

impl<'a> Flattener<'a> {
    pub fn new(buffer: &str) -> Self {
        Self {
            lent: Name::new(buffer).owner(),
            declaration: None,
            numbers_seen: 0,
            known: HashMap::new(),
            structs: HashMap::new(),
            variables: Vec::new(),
        }
    }

    pub fn add(
        &mut self,
        name: &str,
        shape: &Shape,
        offset: u32,
        location: &Location,
        declaration: Option<&'a hlsl::Variable>,
    ) {
        (self.declaration, self.numbers_seen) = (declaration, 0);
        let (path, pattern, location) = (name.to_owned(), name.into(), Arc::new(location.clone()));
        self.visit(
            shape,
            Place { path, pattern, offset, location, owner: None, light: LightKey::default(), element: 0 },
            None,
        );
    }

    fn visit(&mut self, shape: &Shape, mut place: Place, index: Option<u32>) {
        match shape {
            Shape::Array { element, count, stride } => {
                for i in 0..*count {
                    let flat = place.element * *count as usize + i as usize;
                    let (path, offset) = (format!("{}[{i}]", place.path), place.offset + i * stride);
                    self.visit(element, Place { path, offset, element: flat, ..place.clone() }, Some(flat as u32));
                }
            }
            Shape::Struct(record) => {
                let (owner, kind) = *self.structs.entry(place.pattern.clone()).or_insert_with(|| {
                    let own = Name::new(place.pattern.rsplit('.').next().unwrap_or("")).with_kind_of_light(true);
                    let of_type = Name::new(&record.name).with_kind_of_light(true);
                    (of_type.owner().or(own.owner()).or(place.owner.flatten()), own.kind().or(of_type.kind()))
                });
                // `PointLight.base` is part of its holder; `Lighting.points[2]` is a light of its own.
                if owner == Some("light") && (place.light.struct_size.is_none() || kind.is_some() || index.is_some()) {
                    let (family, struct_size) = (place.pattern.clone(), Some(record.size));
                    place.light = LightKey { family, kind, number: None, index, struct_size };
                }
                for member in &record.members {
                    let pattern: Arc<str> = [&place.pattern, ".", &member.name].concat().into();
                    let location = self
                        .known
                        .get(&pattern)
                        .map_or_else(|| Arc::new(member.location.clone()), |own| own.location.clone());
                    let (path, offset) = ([&place.path, ".", &member.name].concat(), place.offset + member.offset);
                    let light = place.light.clone();
                    self.visit(
                        &member.shape,
                        Place { path, pattern, offset, location, owner: Some(owner), light, element: 0 },
                        None,
                    );
                }
            }
            _ => self.leaf(shape, place, index),
        }
    }

    fn leaf(&mut self, shape: &Shape, place: Place, index: Option<u32>) {
        if !self.known.contains_key(&place.pattern) {
            self.known.insert(place.pattern.clone(), self.read(shape, &place, index.is_some()));
        }
        let mut variable = Variable { path: place.path, offset: place.offset, ..self.known[&place.pattern].clone() };
        variable.light.index = index.or(place.light.index);
        variable.first_in_array = place.element * variable.length();
        let numbers = self.numbers_seen..self.numbers_seen + variable.length();
        self.numbers_seen = numbers.end;
        variable.initial =
            self.declaration.and_then(|own| own.value.as_ref()?.numbers.get(numbers).map(<[f64]>::to_vec));
        defaults::suit_initial_value(&mut variable, self.declaration);
        self.variables.push(variable);
    }

    fn read(&self, shape: &Shape, place: &Place, is_element: bool) -> Variable {
        let member = place.pattern.rsplit('.').next().unwrap_or("");
        let declaration = self.declaration.filter(|_| place.owner.is_none());
        let spelt_out = match (shape, fold_name(member).replace("matrix", "").as_str()) {
            (Shape::Matrix { .. }, "w") => "world",
            (Shape::Matrix { .. }, "v") => "view",
            (Shape::Matrix { .. }, "p") => "projection",
            // Alone, it may be the whole product.
            (Shape::Matrix { .. }, "m") => "transform",
            _ => member,
        };
        // `eyePos_x` is a part of `eyePos`.
        let whole = member.rsplit_once(['x', 'y', 'z', 'X', 'Y', 'Z']).filter(|(_, rest)| rest.is_empty());
        let component = whole.and_then(|(whole, _)| {
            let (feed, _) =
                Name::new(whole).with_kind_of_light(false).meaning(3, None).filter(|own| own.1.is_none())?;
            let is_place = feed.is_direction()
                || matches!(
                    feed.source,
                    Source::Scene(SceneProperty::CameraPosition) | Source::Light(_, LightProperty::Position)
                );
            "xyz"
                .find(&member[whole.len()..].to_lowercase())
                .filter(|_| is_place && matches!(shape, Shape::Vector { length: 1, .. }))
        });
        let spelt_out = if component.is_some() { &member[..member.len() - 1] } else { spelt_out };
        let mut name = Name::new(spelt_out).with_kind_of_light(false);
        let semantic = declaration.and_then(|own| own.semantic.as_deref()).map(Name::new);
        let text = |key: &str| match declaration?.annotation(key)? {
            Annotation::Text(text) => Some(text.clone()),
            Annotation::Number(_) => None,
        };
        // FX Composer writes `: POSITION < string Object = "PointLight0"; >`.
        let object = text("object").map(|object| Name::new(&object).with_kind_of_light(true));
        let lent = place.owner.unwrap_or(object.as_ref().and_then(Name::owner).or(self.lent));
        let meaning = |name: &Name, lent| match shape {
            Shape::Vector { length, .. } => name.meaning(component.map_or(*length, |_| 3), lent),
            _ => name.transform().map(|transform| (Source::Transform(transform).into(), None)),
        };
        let is_sure = |(_, guess): &(Feed, Option<&str>)| guess.is_none();
        let by_semantic = semantic
            .as_ref()
            .and_then(|own| meaning(own, name.owner().or(lent)).filter(is_sure).or(meaning(own, None)));
        let by_name =
            meaning(&name, lent).or_else(|| meaning(&name, None).filter(|own| is_sure(own) || place.owner.is_none()));
        let found = by_semantic.filter(|own| is_sure(own) || by_name.is_none()).or(by_name);
        let length = if let Shape::Vector { length, .. } = shape { Some(*length) } else { None };
        let found =
            found.or_else(|| Some((meaning(&Name::respelt(member)?, lent)?.0, Some("the name seems misspelt"))));
        let found = found.or_else(|| {
            let (feed, _) = name.meaning(1, lent).filter(|_| length == Some(4))?;
            Some((feed, Some(WIDENED)))
        });
        let packed = two_meanings(member, lent).filter(|_| found.is_none() && length == Some(4));
        let found = found.or(packed.map(|(feed, _)| (feed, Some("w gets what the rest of its name says"))));
        // In `cbuffer LightBuffer`, `torchPosition` may be read as `torchLightPosition`.
        let found = found.or_else(|| {
            let as_light = Name { parts: [name.parts.as_slice(), &["light"]].concat(), ..name.clone() };
            let (feed, _) =
                as_light.meaning(length?, None).filter(|_| self.lent == Some("light") && place.owner.is_none())?;
            Some((feed, Some(NAMESAKE)))
        });
        let found = found.or_else(|| Some((name.loose_meaning(length)?, Some("part of the name is not known"))));
        let (mut feed, mut guess) =
            found.filter(|(_, guess)| !(is_element && *guess == Some(UNOWNED))).unwrap_or((Feed::MANUAL, None));

        let mut light = place.light.clone();
        if light.struct_size.is_none() {
            name.parts.extend(object.iter().flat_map(|own| &own.parts));
            let number = name.number.or(object.and_then(|own| own.number));
            light = LightKey { family: name.unknown.as_str().into(), kind: name.kind(), number, ..light };
        }
        let is_of_one_light =
            light.struct_size.is_some() || is_element || name.number.is_some() || name.kind().is_some();
        let is_of_fog = place.owner.is_some() && fold_name(&place.pattern).contains("fog");
        let (widget, default) =
            defaults::by_name(&if is_of_fog { format!("fog_{member}") } else { member.to_owned() }, shape);
        match feed.source {
            Source::Scene(SceneProperty::Ambient) if is_of_one_light => {
                feed.source = Source::Light(None, LightProperty::Ambient)
            }
            Source::Manual if light.struct_size.is_some() && widget != Widget::Hidden => {
                feed.source = Source::Light(None, LightProperty::Other);
            }
            // Inside a light, a bare `Spot` or `Cutoff` is no guess about whose it is.
            Source::Light(..) if light.struct_size.is_some() && guess != Some(ONE_ANGLE) => {
                guess = guess.filter(|_| !name.has("diffuse"))
            }
            _ => {}
        }
        Variable {
            path: String::new(),
            pattern: place.pattern.clone(),
            shape: shape.clone(),
            offset: 0,
            location: place.location.clone(),
            feed,
            guess,
            is_used: false,
            widget,
            label: text("uiname"),
            initial: None,
            default,
            packing: Packing { component, fourth: packed.map(|(_, fourth)| fourth), ..Packing::default() },
            is_rebound: false,
            is_choice: false,
            is_in_pixels: false,
            light_view: None,
            takes_row_vectors: true,
            light,
            first_in_array: 0,
            known_keys: OnceLock::new(),
        }
    }
}

/// For a name such as `positionAndRange` or `lightColor_intensity`: the feed of xyz, and the source of w.
pub(super) fn two_meanings(name: &str, lent: Option<&'static str>) -> Option<(Feed, Source)> {
    let mut words = hlsl::words(name);
    words.retain(|word| word != "and");
    (1..words.len().min(8)).rev().find_map(|at| {
        let [head, tail] =
            [&words[..at], &words[at..]].map(|words| Name::new(&words.join("_")).with_kind_of_light(false));
        let (feed, _) = head.meaning(3, lent).or_else(|| head.meaning(3, None))?;
        let (fourth, _) = tail.meaning(1, feed.light().map(|_| "light")).filter(|_| tail.unknown.is_empty())?;
        (!feed.is_manual() && (feed.light().is_some() || fourth.light().is_none())).then_some((feed, fourth.source))
    })
}
