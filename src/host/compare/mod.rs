//! Compares one cbuffer or struct with one host struct.
//!
//! `lineup` joins members and fields by name, `members` walks them in order, `bytes` looks at the numbers under each
//! component, and `findings` words what disagrees. `surplus` finds what a host sends in vain.

mod bytes;
mod findings;
mod lineup;
mod members;
mod surplus;

use std::sync::Arc;

pub use self::findings::{Sides, Use, list};
use self::lineup::Lineup;
pub use self::members::{Comparer, Outcome};
pub use self::surplus::surplus;
use super::model::HostStruct;
use super::names::{is_padding, mentions_padding};
use crate::layout::{Packing, ROW, Record, Shape};
use crate::source::Diagnostic;

/// The findings for one struct, whatever the two are called.
pub fn compare_struct(record: &Record, host: &HostStruct) -> Vec<Diagnostic> {
    let outcome = Comparer::default().compare(&Arc::new(record.clone()), &Arc::new(host.clone()));
    let mut findings: Vec<Diagnostic> = outcome.all().iter().flat_map(|outcome| outcome.findings.clone()).collect();
    let ends_in_padding = record.members.last().is_some_and(|last| mentions_padding(&last.name));
    findings.extend(Sides { record, host }.short_struct().filter(|_| outcome.errors == 0 && ends_in_padding));
    findings
}

/// The members of either side that the other has none of the same name and size for, such as `host float time`.
/// They may be harmless, but a change among them is a change to one side only.
pub fn unmatched(record: &Record, host: &HostStruct) -> Vec<String> {
    let lineup = Lineup::new(record, host);
    let mut is_matched = vec![false; lineup.host.fields.len()];
    let mut entries = Vec::new();
    for (member, twin) in lineup.members.iter().zip(&lineup.twins) {
        let (size, is_vector) = (member.shape.size(), matches!(member.shape.innermost(), Shape::Vector { .. }));
        let fits = |bytes: u32| bytes == size || !is_vector && bytes == size.next_multiple_of(ROW);
        match twin.filter(|field| fits(lineup.host.fields[*field].ty.size)) {
            Some(field) => is_matched[field] = true,
            None if is_padding(&member.name) => {}
            None => entries.push(format!("shader {} {}", member.shape, member.name)),
        }
    }
    let fields =
        lineup.host.fields.iter().zip(is_matched).filter(|(field, is_matched)| !is_matched && !is_padding(&field.name));
    entries.extend(fields.map(|(field, _)| format!("host {} {}", field.ty.name, field.name)));
    entries
}

/// A warning for each `float padding[3]` of a cbuffer, which takes rows where its author meant to fill one.
pub fn padding_arrays(record: &Record) -> impl Iterator<Item = Diagnostic> {
    let members = record.members.iter().filter(|member| record.packing == Packing::Cbuffer && is_padding(&member.name));
    members.filter_map(|member| {
        let Shape::Array { element, count, .. } = &member.shape else { return None };
        let Shape::Vector { scalar, length } = **element else { return None };
        let (name, meant) = (&member.name, count * element.size());
        let mend = match count * length {
            1 => format!("mend: declare it as `{} {name};`", scalar.name()),
            total @ 2..=4 => format!("mend: declare it as `{}{total} {name};`", scalar.name()),
            _ => format!("mend: fill the row with one vector, and any further rows with `{}4`", scalar.name()),
        };
        let (start, end) = (member.offset, member.offset + member.shape.size());
        let message =
            format!("`{element} {name}[{count}]` does not pad by {meant} bytes: it lies from byte {start} to {end}");
        let warning = Diagnostic::warning(message).at(member.location.clone());
        (element.size() < ROW)
            .then(|| warning.help("rule: in a cbuffer, each element of an array starts a new 16-byte row").help(mend))
    })
}
