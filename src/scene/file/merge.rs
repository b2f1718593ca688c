//! Joins unsaved edits with a file that has changed meanwhile.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use super::format::{Record, write_record};
use super::node::Node;
use super::pairing::origins;
use crate::scene::{Camera, Lamp, Material, Object, ProgramChoice, Scene, Settings, Swarm};

/// Builds a struct with each field merged by the function before it. Leaving one out does not compile.
macro_rules! merged {
    ($type:ident, $base:ident, $ours:ident, $theirs:ident; $($how:path => $($field:ident)+;)+) => {
        $type { $($($field: $how(&$base.$field, &$ours.$field, &$theirs.$field),)+)+ }
    };
}

impl Settings {
    /// Keeps every change that `ours` and `theirs` have made to `base`. Where both changed the same
    /// thing, `theirs` wins.
    pub fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs;
            whole => title about include hosts allow program renderer msaa passes;
            by_key => defines pairs unmatched targets buffers;
            by_element => programs;
            if_present => camera;
            scene => scene;
        }
    }
}

trait Merge: Record + PartialEq {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self;
}

impl Merge for ProgramChoice {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs;
            whole => name vertex vertex_entry pixel pixel_entry effect technique;
            whole => geometry geometry_entry hull hull_entry domain domain_entry compute compute_entry;
            by_key => defines values;
        }
    }
}

impl Merge for Camera {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs; whole => position target fov near far; }
    }
}

impl Merge for Material {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs;
            whole => tint opacity roughness metalness specular_color specular_power emissive;
            whole => uv_scale uv_offset texture;
        }
    }
}

impl Merge for Object {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs;
            whole => name mesh faceted visible position rotation scale only;
            by_key => values textures;
            Material::merge => material;
        }
    }
}

impl Merge for Lamp {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs;
            whole => name kind enabled solo color intensity direction position range spot_falloff;
            whole => inner_angle outer_angle attenuation falloff only is_automatic;
            by_key => values;
        }
    }
}

impl Merge for Swarm {
    fn merge(base: &Self, ours: &Self, theirs: &Self) -> Self {
        merged! { Self, base, ours, theirs; whole => count seed center size range intensity speed spots; }
    }
}

fn scene(base: &Scene, ours: &Scene, theirs: &Scene) -> Scene {
    let mut scene = merged! { Scene, base, ours, theirs;
        whole => handedness background ambient objects objects_are_automatic lights unlit;
        by_key => values bindings textures;
        if_present => swarm;
        Material::merge => material;
    };
    // What the lab chose by itself is no edit. It stays until the file changes that list.
    let objects = [base, ours, theirs].map(|side| (!side.objects_are_automatic).then_some(side.objects.as_slice()));
    if objects[0] == objects[2] {
        (scene.objects, scene.objects_are_automatic) = (ours.objects.clone(), ours.objects_are_automatic);
    } else {
        let [base, ours, theirs] = objects.map(Option::unwrap_or_default);
        scene.objects = by_element(base, ours, theirs);
        scene.objects_are_automatic = objects[2].is_none() && scene.objects.is_empty();
    }
    let stored = |side: &Scene| side.lights.iter().filter(|lamp| !lamp.is_automatic).cloned().collect::<Vec<_>>();
    let lights = [base, ours, theirs].map(stored);
    let unchanged = lights[0] == lights[2] && base.unlit == theirs.unlit;
    scene.lights = if unchanged { ours.lights.clone() } else { by_element(&lights[0], &lights[1], &lights[2]) };
    scene.unlit &= unchanged || scene.lights.is_empty();
    scene
}

fn whole<T: Clone + PartialEq>(base: &T, ours: &T, theirs: &T) -> T {
    if theirs == base { ours } else { theirs }.clone()
}

fn if_present<T: Merge>(base: &Option<T>, ours: &Option<T>, theirs: &Option<T>) -> Option<T> {
    match (ours, theirs) {
        (Some(ours), Some(theirs)) => Some(T::merge(base.as_ref().unwrap_or(&T::blank()), ours, theirs)),
        _ => whole(base, ours, theirs),
    }
}

fn by_key<T: Clone + PartialEq>(
    base: &BTreeMap<String, T>,
    ours: &BTreeMap<String, T>,
    theirs: &BTreeMap<String, T>,
) -> BTreeMap<String, T> {
    let merged = |key: &String| Some((key.clone(), whole(&base.get(key), &ours.get(key), &theirs.get(key))?.clone()));
    ours.keys().chain(theirs.keys()).filter_map(merged).collect()
}

/// Names an element across the three lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity<'a> {
    Base(usize),
    /// By its content, and how many equal ones come before it, so that what both sides added counts once.
    Added(&'a Node, usize),
}

fn identities<'a>(base: &[Node], edited: &'a [Node]) -> Vec<Identity<'a>> {
    let mut seen = HashMap::new();
    let mut added = |node| Identity::Added(node, *seen.entry(node).and_modify(|count| *count += 1).or_insert(0));
    let origins = origins(base, edited).into_iter().zip(edited);
    origins.map(|(origin, node)| origin.map_or_else(|| added(node), Identity::Base)).collect()
}

fn by_element<T: Merge>(base: &[T], ours: &[T], theirs: &[T]) -> Vec<T> {
    let nodes_of = |list: &[T]| list.iter().map(|record| write_record(record, Path::new("/"))).collect::<Vec<_>>();
    let [base_nodes, our_nodes, their_nodes] = [base, ours, theirs].map(nodes_of);
    let (our_order, their_order) = (identities(&base_nodes, &our_nodes), identities(&base_nodes, &their_nodes));
    let our_records: HashMap<_, _> = our_order.iter().zip(ours).collect();
    let their_records: HashMap<_, _> = their_order.iter().zip(theirs).collect();
    let resolve = |identity: &Identity| match (*identity, our_records.get(identity), their_records.get(identity)) {
        (Identity::Base(at), Some(ours), Some(theirs)) => Some(T::merge(&base[at], ours, theirs)),
        (Identity::Base(at), _, theirs) => theirs.copied().filter(|theirs| **theirs != base[at]).cloned(),
        (Identity::Added(..), ours, theirs) => ours.or(theirs).copied().cloned(),
    };
    let kept =
        their_order.iter().filter_map(|identity| if let Identity::Base(at) = identity { Some(at) } else { None });
    let order = if kept.is_sorted() { weave(&our_order, &their_order) } else { weave(&their_order, &our_order) };
    order.iter().filter_map(resolve).collect()
}

/// The order of `leading`, with each element that only `other` has after the one that it follows there.
fn weave<'a>(leading: &[Identity<'a>], other: &[Identity<'a>]) -> Vec<Identity<'a>> {
    let placed: HashSet<_> = leading.iter().collect();
    let mut followers: HashMap<Option<Identity>, Vec<Identity>> = HashMap::new();
    let mut anchor = None;
    for identity in other {
        if placed.contains(identity) {
            anchor = Some(*identity);
        } else {
            followers.entry(anchor).or_default().push(*identity);
        }
    }
    let anchors = std::iter::once(None).chain(leading.iter().copied().map(Some));
    anchors.flat_map(|anchor| anchor.into_iter().chain(followers.remove(&anchor).unwrap_or_default())).collect()
}
