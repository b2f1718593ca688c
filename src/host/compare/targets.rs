//! The cbuffers and structs of all shaders, each once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::findings::Use;
use crate::layout::{Layouts, Packing, Record, Shape};
use crate::source::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Cbuffer,
    /// The element of a structured buffer.
    Element,
    Struct,
    /// A vertex or varying, which is matched by an input layout rather than by its packing.
    Signature,
}

pub struct Target {
    pub record: Arc<Record>,
    pub role: Role,
    /// Its own, and that of its `ConstantBuffer`'s type or of its structured buffers.
    pub names: Vec<Arc<str>>,
    /// The structured buffer of an element.
    pub buffer: Option<Use>,
}

/// The same for one declaration seen through any shader.
pub type Identity = (Location, Arc<str>);

pub fn identity(record: &Record) -> Identity {
    (record.location.clone(), record.name.clone())
}

/// Cbuffers come first, and then the other roles in their order.
pub fn collect(shaders: &[Layouts]) -> Vec<Target> {
    let mut targets: Vec<Target> = Vec::new();
    let mut seen: HashMap<(Identity, Role), Vec<usize>> = HashMap::new();
    let mut add = |record: &Arc<Record>, role: Role, alias: Option<&Arc<str>>, buffer: Option<Use>| {
        // Macros may give one declaration several layouts.
        let same_place = seen.entry((identity(record), role)).or_default();
        let index = same_place.iter().copied().find(|index| targets[*index].record == *record).unwrap_or_else(|| {
            same_place.push(targets.len());
            targets.push(Target { record: record.clone(), role, names: vec![record.name.clone()], buffer });
            targets.len() - 1
        });
        let names = &mut targets[index].names;
        names.extend(alias.filter(|alias| !names.contains(alias)).cloned());
    };
    let (mut in_cbuffers, mut in_elements) = (HashSet::new(), HashSet::new());
    let mut nested = Vec::new();
    for layouts in shaders {
        let templates: HashMap<_, _> = layouts.templates.iter().map(|(name, ty)| (name, ty)).collect();
        for cbuffer in &layouts.cbuffers {
            add(cbuffer, Role::Cbuffer, templates.get(&cbuffer.name).copied(), None);
            gather(cbuffer, &mut in_cbuffers, &mut Vec::new());
        }
        for buffer in &layouts.structured_buffers {
            if let Shape::Struct(element) = &buffer.element {
                let user = Use { name: buffer.name.clone(), location: buffer.location.clone() };
                add(element, Role::Element, Some(&buffer.name), Some(user));
                gather(element, &mut in_elements, &mut nested);
            }
        }
    }
    for layouts in shaders {
        let signatures: HashSet<_> = layouts.signatures.iter().collect();
        let templates: HashSet<_> = layouts.templates.iter().map(|(_, ty)| ty).collect();
        for record in &layouts.structs {
            let key = identity(record);
            let is_in_cbuffer = in_cbuffers.contains(&key);
            if is_in_cbuffer || !(in_elements.contains(&key) || templates.contains(&record.name)) {
                let is_signature = !is_in_cbuffer && signatures.contains(&record.name);
                add(record, if is_signature { Role::Signature } else { Role::Struct }, None, None);
            }
        }
    }
    // A struct inside an element packs like the element.
    for inner in nested {
        add(&inner, Role::Struct, None, None);
    }
    targets.retain(|target| !target.record.members.is_empty());
    targets.sort_by_key(|target| target.role);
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
