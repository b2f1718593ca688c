//! A record's members and a host's fields, side by side, with those of the same name joined.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::host::model::{HostField, HostStruct};
use crate::host::names::{is_padding, member_key, mentions_padding, twins};
use crate::layout::{Member, Record, Shape};

pub struct Lineup<'a> {
    /// By offset.
    pub members: Vec<Cow<'a, Member>>,
    pub host: Cow<'a, HostStruct>,
    /// For each member, the field of the same name.
    pub twins: Vec<Option<usize>>,
    /// For each field, whether it is a member's twin.
    pub is_claimed: Vec<bool>,
    pub member_is_padding: Vec<bool>,
    pub field_is_padding: Vec<bool>,
    /// The fields that are not padding.
    real_fields: Vec<usize>,
}

impl<'a> Lineup<'a> {
    pub fn new(record: &'a Record, host: &'a HostStruct) -> Self {
        let members = spread_members(record, host);
        let host = spread_fields(&members, host);
        let member_names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
        let field_names: Vec<&str> = host.fields.iter().map(|field| &*field.name).collect();
        let mut twins = twins(&member_names, &field_names);
        part_chance_namesakes(&members, &host, &mut twins);
        // Padding at the very end moves nothing, wherever the host has its own.
        if let Some((last, twin)) =
            members.last().zip(twins.last_mut()).filter(|(last, _)| mentions_padding(&last.name))
        {
            twin.take_if(|field| *field + 1 == host.fields.len() && host.fields[*field].offset > last.offset);
        }
        let mut is_claimed = vec![false; field_names.len()];
        twins.iter().flatten().for_each(|field| is_claimed[*field] = true);
        let pads = |name: &str, has_twin: bool| !has_twin && (is_padding(name) || mentions_padding(name));
        let member_is_padding =
            member_names.iter().zip(&twins).map(|(name, twin)| pads(name, twin.is_some())).collect();
        let field_is_padding: Vec<bool> =
            field_names.iter().zip(&is_claimed).map(|(name, twin)| pads(name, *twin)).collect();
        let real_fields = (0..field_names.len()).filter(|field| !field_is_padding[*field]).collect();
        Self { members, host, twins, is_claimed, member_is_padding, field_is_padding, real_fields }
    }

    /// The first field from `offset` on that is not padding, unless it belongs to a member by name.
    pub fn free_field_from(&self, offset: u32) -> Option<usize> {
        let first = self.real_fields.partition_point(|field| self.host.fields[*field].offset < offset);
        self.real_fields.get(first).copied().filter(|field| !self.is_claimed[*field])
    }

    pub fn has_member_at(&self, offset: u32) -> bool {
        self.members.binary_search_by_key(&offset, |member| member.offset).is_ok()
    }

    /// Calls `report` for each stretch of members that the host has in another order, with the
    /// misplaced ones and the right order of the fields. Says for each member whether it is in one.
    pub fn reorderings(&self, mut report: impl FnMut(&[(&Member, &HostField)], &[&str])) -> Vec<bool> {
        let joined: Vec<(usize, &HostField)> = self
            .twins
            .iter()
            .enumerate()
            .filter_map(|(member, twin)| Some((member, &self.host.fields[(*twin)?])))
            .collect();
        let mut sorted: Vec<u32> = joined.iter().map(|(_, field)| field.offset).collect();
        sorted.sort_unstable();
        let mut is_reordered = vec![false; self.members.len()];
        // A stretch ends where the offsets so far are the lowest ones, which their sum tells.
        let (mut start, mut excess) = (0, 0_i64);
        for (end, (_, field)) in joined.iter().enumerate() {
            excess += i64::from(field.offset) - i64::from(sorted[end]);
            if excess != 0 {
                continue;
            }
            let stretch = &joined[std::mem::replace(&mut start, end + 1)..=end];
            if stretch.len() > 1 {
                let pairs = stretch.iter().map(|(member, field)| (&*self.members[*member], *field));
                let misplaced: Vec<_> = pairs.filter(|(member, field)| member.offset != field.offset).collect();
                stretch.iter().for_each(|(member, _)| is_reordered[*member] = true);
                report(&misplaced, &stretch.iter().map(|(_, field)| &*field.name).collect::<Vec<_>>());
            }
        }
        is_reordered
    }
}

/// Parts a member from a field of its name but of another size and place, if that field fits a member without a twin
/// exactly. The shader's `float2 scale` and `float textScale` may be the host's `transform` and `scale`.
fn part_chance_namesakes(members: &[Cow<Member>], host: &HostStruct, twins: &mut [Option<usize>]) {
    for (index, member) in members.iter().enumerate() {
        let Some(field) = twins[index].map(|field| &host.fields[field]) else { continue };
        let Ok(other) = members.binary_search_by_key(&field.offset, |other| other.offset) else { continue };
        let fits = |member: &Member| member.shape.size() == field.ty.size;
        if twins[other].is_none() && !is_padding(&members[other].name) && fits(&members[other]) && !fits(member) {
            twins[other] = twins[index].take();
        }
    }
}

/// Whether one side has a struct called `name` where the other, with the names `others`, lists its contents.
fn is_spread_out<'n>(
    name: &str,
    mut contents: impl Iterator<Item = &'n str>,
    others: &HashSet<String>,
    own: &HashSet<String>,
) -> bool {
    let is_theirs_only = |key: String| others.contains(&key) && !own.contains(&key);
    !others.contains(&member_key(name)) && contents.any(|inner| !is_padding(inner) && is_theirs_only(member_key(inner)))
}

fn keys<'n>(names: impl Iterator<Item = &'n str>) -> HashSet<String> {
    names.map(member_key).collect()
}

fn spread_members<'a>(record: &'a Record, host: &HostStruct) -> Vec<Cow<'a, Member>> {
    let mut members = Vec::new();
    let mut names = None;
    for member in &record.members {
        if let Shape::Struct(inner) = &member.shape {
            let (fields, own) = names.get_or_insert_with(|| {
                (keys(host.fields.iter().map(|f| &*f.name)), keys(record.members.iter().map(|m| &*m.name)))
            });
            if is_spread_out(&member.name, inner.members.iter().map(|inner| &*inner.name), fields, own) {
                let moved = |inner: &Member| Member { offset: member.offset + inner.offset, ..inner.clone() };
                members.extend(inner.members.iter().map(moved).map(Cow::Owned));
                continue;
            }
        }
        members.push(Cow::Borrowed(member));
    }
    members.retain(|member| member.shape.size() > 0);
    members.sort_by_key(|member| member.offset);
    members
}

fn spread_fields<'a>(members: &[Cow<Member>], host: &'a HostStruct) -> Cow<'a, HostStruct> {
    if host.fields.iter().all(|field| field.ty.as_struct().is_none()) {
        return Cow::Borrowed(host);
    }
    let (others, own) = (keys(members.iter().map(|m| &*m.name)), keys(host.fields.iter().map(|f| &*f.name)));
    let mut fields = Vec::new();
    for field in &host.fields {
        match field.ty.as_struct() {
            Some(inner) if is_spread_out(&field.name, inner.fields.iter().map(|inner| &*inner.name), &others, &own) => {
                let moved = |inner: &HostField| HostField {
                    offset: field.offset.saturating_add(inner.offset),
                    ..inner.clone()
                };
                fields.extend(inner.fields.iter().map(moved));
            }
            _ => fields.push(field.clone()),
        }
    }
    Cow::Owned(HostStruct::new(&host.name, host.language, host.size, fields, host.location.clone()))
}
