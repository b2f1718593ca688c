//! The cbuffers and structs of all shaders, each once.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use crate::host::compare::Use;
use crate::layout::{Layouts, Packing, Record, Shape};
use crate::source::Location;

/// What holds a record, and so by which rules it is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Cbuffer,
    /// The element of a structured buffer.
    Element,
    /// A struct within one of those. It packs as they do.
    Nested,
    /// A struct that no buffer holds, so that either packing may be the one meant.
    Free,
    /// A vertex or varying, which is matched by an input layout rather than by its packing.
    Signature,
}

pub struct Target<'a> {
    pub record: Arc<Record>,
    pub role: Role,
    /// Its own, and that of its `ConstantBuffer`'s type or of its structured buffers.
    pub names: Vec<Arc<str>>,
    /// The structured buffer of an element.
    pub buffer: Option<Use>,
    /// The shaders that declare or include it.
    pub shaders: Vec<&'a Path>,
}

/// The same for one declaration seen through any shader.
pub type Identity = (Location, Arc<str>);

pub fn identity(record: &Record) -> Identity {
    (record.location.clone(), record.name.clone())
}

impl Target<'_> {
    /// The struct that is all there is in a cbuffer.
    pub fn wrapped(&self) -> Option<&Arc<Record>> {
        match &self.record.members[..] {
            [only] if self.role == Role::Cbuffer => {
                if let Shape::Struct(inner) = &only.shape {
                    Some(inner)
                } else {
                    None
                }
            }
            _ => None,
        }
    }
}

/// Cbuffers come first, and then the other roles in their order.
pub fn collect<'a>(shaders: &[&'a Layouts]) -> Vec<Target<'a>> {
    let mut targets: Vec<Target> = Vec::new();
    let mut seen: HashMap<(Identity, Role), Vec<usize>> = HashMap::new();
    let mut add =
        |record: &Arc<Record>, role: Role, alias: Option<&Arc<str>>, buffer: Option<Use>, shader: &'a Path| {
            // Macros may give one declaration several layouts.
            let same_place = seen.entry((identity(record), role)).or_default();
            let index =
                same_place.iter().copied().find(|index| targets[*index].record == *record).unwrap_or_else(|| {
                    same_place.push(targets.len());
                    let names = vec![record.name.clone()];
                    targets.push(Target { record: record.clone(), role, names, buffer, shaders: Vec::new() });
                    targets.len() - 1
                });
            let Target { names, shaders, .. } = &mut targets[index];
            names.extend(alias.filter(|alias| !names.contains(alias)).cloned());
            shaders.extend((shaders.last() != Some(&shader)).then_some(shader));
        };
    let mut held = HashSet::new();
    for layouts in shaders {
        let templates: HashMap<_, _> = layouts.templates.iter().map(|(name, ty)| (name, ty)).collect();
        let (mut in_cbuffers, mut in_elements, mut nested) = (HashSet::new(), HashSet::new(), Vec::new());
        for cbuffer in &layouts.cbuffers {
            add(cbuffer, Role::Cbuffer, templates.get(&cbuffer.name).copied(), None, &layouts.file);
            gather(cbuffer, &mut in_cbuffers, &mut nested);
        }
        for buffer in &layouts.structured_buffers {
            if let Shape::Struct(element) = &buffer.element {
                let user = Use { name: buffer.name.clone(), location: buffer.location.clone() };
                add(element, Role::Element, Some(&buffer.name), Some(user), &layouts.file);
                gather(element, &mut in_elements, &mut nested);
            }
        }
        nested.iter().for_each(|inner| add(inner, Role::Nested, None, None, &layouts.file));
        let is_template = |record: &&Arc<Record>| templates.values().any(|ty| **ty == record.name);
        held.extend(layouts.structs.iter().filter(is_template).map(|record| identity(record)));
        held.extend(in_cbuffers.into_iter().chain(in_elements));
    }
    for layouts in shaders {
        for record in layouts.structs.iter().filter(|record| !held.contains(&identity(record))) {
            let role = if layouts.signatures.contains(&record.name) { Role::Signature } else { Role::Free };
            add(record, role, None, None, &layouts.file);
        }
    }
    targets.retain(|target| !target.record.members.is_empty());
    targets.sort_by(|a, b| (a.role, &a.record.location.path).cmp(&(b.role, &b.record.location.path)));
    targets
}

/// Adds `record` and all the structs inside it to `found`, and the latter to `nested`.
fn gather(record: &Record, found: &mut HashSet<Identity>, nested: &mut Vec<Arc<Record>>) {
    if found.insert(identity(record)) {
        for member in &record.members {
            if let Shape::Struct(inner) = member.shape.innermost() {
                nested.push(inner.clone());
                gather(inner, found, nested);
            }
        }
    }
}

/// The arrays of structs under `record` that no comparison covers, with their strides.
pub fn uncompared_arrays(
    record: &Record,
    done: &mut HashSet<(Identity, Packing)>,
    found: &mut HashMap<(Identity, Packing), (u32, Use)>,
) {
    if !done.insert((identity(record), record.packing)) {
        return;
    }
    for member in &record.members {
        let Shape::Struct(inner) = member.shape.innermost() else { continue };
        if let (2.., stride) = member.shape.run() {
            let user = Use { name: member.name.clone(), location: member.location.clone() };
            found.entry((identity(inner), inner.packing)).or_insert((stride, user));
        }
        uncompared_arrays(inner, done, found);
    }
}
