//! Decides the host structs for a shader's layouts: their names, fields and padding.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::keywords::escape;
use crate::hlsl::Scalar;
use crate::host::Language;
use crate::host::language::{Element, padded_counts};
use crate::layout::{Layouts, Member, Packing, ROW, Record, Shape};

pub struct Plan {
    pub name: String,
    /// What it mirrors, such as "cbuffer Data".
    pub origin: String,
    pub size: u32,
    pub slots: Vec<Slot>,
    /// A host would pad it to a multiple of 8 for its doubles, where HLSL does not.
    pub needs_packing: bool,
}

pub enum Slot {
    Field { name: String, offset: u32, element: Element, counts: Vec<u32>, remark: String },
    Padding { name: String, size: u32 },
}

/// Every struct comes after those that it holds.
pub fn plan(layouts: &Layouts, language: Language) -> Vec<Plan> {
    let mut planner = Planner { language, plans: Vec::new(), known: HashMap::new(), names: Names::default() };
    let templates: HashMap<_, _> = layouts.templates.iter().map(|(name, ty)| (name, ty)).collect();
    for cbuffer in &layouts.cbuffers {
        // A `ConstantBuffer<T>` is mirrored by `T`.
        if !templates.contains_key(&cbuffer.name) {
            planner.add(cbuffer, cbuffer.size, &[""], format!("cbuffer {}", cbuffer.name));
        }
    }
    let structs: HashMap<_, _> = layouts.structs.iter().map(|record| (&record.name, record)).collect();
    for record in layouts.templates.iter().filter_map(|(_, ty)| structs.get(ty)) {
        planner.nested(record, false);
    }
    for buffer in &layouts.structured_buffers {
        if let Shape::Struct(element) = buffer.element.innermost() {
            planner.nested(element, false);
        }
    }
    let mut done: HashSet<Arc<str>> = planner.known.keys().map(|(name, ..)| name.clone()).collect();
    done.extend(layouts.signatures.iter().cloned());
    for record in layouts.structs.iter().filter(|record| !done.contains(&record.name) && record.size > 0) {
        planner.nested(record, false);
    }
    planner.plans
}

#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    /// The first of `candidates` that is free, or the last with as many underscores as it takes.
    fn claim(&mut self, candidates: impl IntoIterator<Item = String>) -> String {
        let mut name = String::new();
        for candidate in candidates {
            name = candidate;
            if !self.0.contains(&name) {
                break;
            }
        }
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

struct Planner {
    language: Language,
    plans: Vec<Plan>,
    /// By name, packing and size.
    known: HashMap<(Arc<str>, Packing, u32), String>,
    names: Names,
}

impl Planner {
    /// The name of the host struct for `record`. An unpadded one leaves the rest of its last row free.
    fn nested(&mut self, record: &Record, is_unpadded: bool) -> String {
        let is_padded = record.packing == Packing::Cbuffer && !is_unpadded;
        let size = if is_padded { record.size.next_multiple_of(ROW) } else { record.size };
        let key = (record.name.clone(), record.packing, size);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let (endings, place) = match record.packing {
            Packing::Structured => (["", "Element"], " in a structured buffer"),
            _ if is_unpadded => (["Unpadded"; 2], ", where the next member shares its last row"),
            _ => (["", "Data"], ""),
        };
        let name = self.add(record, size, &endings, format!("struct {}{place}", record.name));
        self.known.insert(key, name.clone());
        name
    }

    fn add(&mut self, record: &Record, size: u32, endings: &[&str], origin: String) -> String {
        let language = self.language;
        let stem = record.name.trim_start_matches('$');
        let name = self.names.claim(endings.iter().map(|ending| escape(&format!("{stem}{ending}"), language, true)));
        let mut members: Vec<&Member> = record.members.iter().filter(|member| member.shape.size() > 0).collect();
        members.sort_by_key(|member| member.offset);
        // C# lets no field have the name of its struct.
        let mut field_names = Names(HashSet::from_iter((language == Language::CSharp).then(|| name.clone())));
        let own_names: Vec<String> =
            members.iter().map(|member| field_names.claim([escape(&member.name, language, false)])).collect();
        let (mut slots, mut end, mut paddings) = (Vec::new(), 0, 0);
        let mut pad = |slots: &mut Vec<Slot>, names: &mut Names, size: u32| {
            if size > 0 {
                slots.push(Slot::Padding { name: names.claim([format!("_pad{paddings}")]), size });
                paddings += 1;
            }
        };
        for (index, (member, name)) in members.iter().zip(own_names).enumerate() {
            pad(&mut slots, &mut field_names, member.offset - end);
            let room = members.get(index + 1).map_or(size, |next| next.offset) - member.offset;
            end = member.offset + self.fields(member, name, room, &mut field_names, &mut slots);
        }
        pad(&mut slots, &mut field_names, size - end);
        let needs_packing = !size.is_multiple_of(8) && has_doubles(record);
        self.plans.push(Plan { name: name.clone(), origin, size, slots, needs_packing });
        name
    }

    /// Adds the fields for one member, which may take up to `room` bytes, and says how many they do take.
    fn fields(&mut self, member: &Member, name: String, room: u32, names: &mut Names, slots: &mut Vec<Slot>) -> u32 {
        let (shape, (count, stride)) = (&member.shape, member.shape.run());
        let padded_size = match shape.innermost() {
            Shape::Struct(inner) if inner.packing == Packing::Cbuffer => shape.size().next_multiple_of(ROW),
            _ if count > 1 => count * stride,
            _ => shape.size(),
        };
        let mut element = |is_unpadded: bool| match shape.innermost() {
            Shape::Struct(inner) => Element::Struct(self.nested(inner, is_unpadded)),
            other => Element::Scalar(other.stored_vector().map_or(Scalar::Float, |(scalar, _)| scalar)),
        };
        let (offset, counts, remark, is_cramped) =
            (member.offset, padded_counts(shape), shape.to_string(), padded_size > room);
        if !is_cramped || count == 1 {
            slots.push(Slot::Field { name, offset, element: element(is_cramped), counts, remark });
            return if is_cramped { shape.size() } else { padded_size };
        }
        // The next member lies in the last row, so the last vector or struct stands apart, without padding.
        let last_name = names.claim([format!("{}_last", name.trim_start_matches("r#").trim_start_matches('@'))]);
        let counts = [count - 1].into_iter().chain(counts.into_iter().skip(shape.steps().len())).collect();
        slots.push(Slot::Field {
            name,
            offset,
            element: element(false),
            counts,
            remark: format!("{remark}, all but the end"),
        });
        let counts = shape.stored_vector().map(|(_, length)| length).filter(|length| *length > 1).into_iter().collect();
        let (offset, remark) =
            (offset + (count - 1) * stride, "its end, which shares a row with what follows".to_owned());
        slots.push(Slot::Field { name: last_name, offset, element: element(true), counts, remark });
        shape.size()
    }
}

fn has_doubles(record: &Record) -> bool {
    record.members.iter().any(|member| match member.shape.innermost() {
        Shape::Struct(inner) => has_doubles(inner),
        other => matches!(other.stored_vector(), Some((Scalar::Double, _))),
    })
}
