//! What a host sends and no shader reads. Every member still gets its bytes, but one side may have changed alone.

use super::findings::list;
use super::lineup::Lineup;
use crate::host::model::{HostField, HostStruct};
use crate::host::names::{is_padding, mentions_padding};
use crate::layout::{Member, ROW, Record, Shape};
use crate::source::Diagnostic;

/// The warnings for a host that agrees with each of `records`, which are all that it fills.
pub fn surplus(records: &[&Record], host: &HostStruct) -> Vec<Diagnostic> {
    let lineups: Vec<Lineup> = records.iter().map(|record| Lineup::new(record, host)).collect();
    let narrowed = records.iter().zip(&lineups).flat_map(|(record, lineup)| {
        let twins = lineup.members.iter().zip(&lineup.twins);
        twins.filter_map(|(member, twin)| narrowed(record, lineup, member, &lineup.host.fields[(*twin)?]))
    });
    let largest = records.iter().zip(&lineups).max_by_key(|(record, _)| record.size);
    narrowed.chain(largest.and_then(|(record, lineup)| unread(records, host, record, lineup))).collect()
}

/// A member that takes much less than the field of its name. A scalar, a `float3` or a small matrix is often sent in
/// a wider type to fill its rows, and a shader may take only the start of an array.
fn narrowed(record: &Record, lineup: &Lineup, member: &Member, field: &HostField) -> Option<Diagnostic> {
    let (size, end) = (member.shape.size(), member.offset + member.shape.size());
    let allowed = match member.shape {
        Shape::Array { .. } | Shape::Struct(_) => return None,
        Shape::Matrix { .. } => 4 * ROW,
        Shape::Vector { length: 2, .. } => size,
        Shape::Vector { .. } => size.next_multiple_of(ROW),
    };
    let next = lineup.members.partition_point(|other| other.offset < end);
    let shares_field =
        lineup.members.get(next).is_some_and(|other| other.offset < field.end() && !is_padding(&other.name));
    let is_narrower = field.ty.size > allowed && !shares_field && !mentions_padding(&member.name);
    is_narrower.then(|| {
        let (name, sent) = (&member.name, field.ty.size);
        Diagnostic::warning(format!(
            "`{}.{name}` takes only {size} of the {sent} bytes that the host sends",
            record.name
        ))
        .at(field.location.clone())
        .also_at(member.location.clone(), format!("the shader has a `{}`", member.shape))
        .help("mend: give it one size on both sides")
    })
}

/// The fields that no member of any record overlaps. `lineup` is that of `largest`.
fn unread(records: &[&Record], host: &HostStruct, largest: &Record, lineup: &Lineup) -> Option<Diagnostic> {
    let mut is_read = vec![false; host.fields.len()];
    for member in records.iter().flat_map(|record| &record.members) {
        let end = member.offset + member.shape.size();
        let fields = host.fields.iter().zip(&mut is_read).skip(host.around(member.offset).start);
        for (field, is_read) in fields.take_while(|(field, _)| field.offset < end) {
            // The shader may call a whole field padding, if it has no use for it.
            *is_read |= !is_padding(&member.name) || member.offset <= field.offset && field.end() <= end;
        }
    }
    // Bytes are padding by any name. So is a field in a gap, unless the two sides keep to the same names.
    let is_in_step = lineup.twins.iter().zip(&lineup.member_is_padding).all(|(twin, pads)| twin.is_some() || *pads);
    let last = lineup.members.last()?.offset;
    let pads = |field: &HostField| {
        let fills_gap = !is_in_step && field.offset < last && field.ty.size < ROW;
        fills_gap || mentions_padding(&field.name) || field.ty.size == 0 || field.ty.innermost().size == 1
    };
    let fields = host.fields.iter().zip(is_read).filter(|(field, is_read)| !is_read && !pads(field));
    let fields: Vec<&HostField> = fields.map(|(field, _)| field).collect();
    let names = list(fields.iter().map(|field| &*field.name));
    Some(
        Diagnostic::warning(format!("`{}` sends {names}, which `{}` has no member for", host.name, largest.name))
            .at(fields.first()?.location.clone())
            .also_at(largest.location.clone(), "every member of this gets its bytes")
            .help("mend: declare the same members on both sides, or call the field padding"),
    )
}
