//! Compares one record with one host struct, member by member.
//!
//! A member goes with the field of the same name. One without goes with whatever lies at its offset,
//! or failing that with the next field in line.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use super::bytes::{Fit, Probe};
use super::findings::{Sides, list};
use super::lineup::Lineup;
use crate::hlsl::{Scalar, words};
use crate::host::model::{HostField, HostShape, HostStruct, HostType, Number};
use crate::host::names::is_padding;
use crate::layout::{Member, Record, Shape};
use crate::source::{Diagnostic, fold_name};

/// The most findings for one struct.
const MAX_FINDINGS: usize = 20;

/// How many host types a comparison may visit: this many, and this many more for each byte. Only
/// unions of unions of unions come near it.
const MAX_STEPS: (u64, u64) = (100_000, 32);

pub struct Outcome {
    pub record: Arc<Record>,
    pub host: Arc<HostStruct>,
    pub findings: Vec<Diagnostic>,
    /// The comparisons of the structs among its members.
    pub nested: Vec<Rc<Outcome>>,
    /// With those of the nested structs.
    pub errors: usize,
}

impl Outcome {
    /// Itself and the comparisons under it, each once.
    pub fn all(self: &Rc<Self>) -> Vec<Rc<Self>> {
        let (mut all, mut seen, mut next) = (vec![self.clone()], HashSet::new(), 0);
        while let Some(outcome) = all.get(next).cloned() {
            all.extend(outcome.nested.iter().filter(|inner| seen.insert(Rc::as_ptr(inner))).cloned());
            next += 1;
        }
        all
    }
}

/// Remembers each comparison, so that a struct is compared once however often it is used.
#[derive(Default)]
pub struct Comparer(HashMap<(*const Record, *const HostStruct), Rc<Outcome>>);

impl Comparer {
    pub fn compare(&mut self, record: &Arc<Record>, host: &Arc<HostStruct>) -> Rc<Outcome> {
        let key = (Arc::as_ptr(record), Arc::as_ptr(host));
        if let Some(known) = self.0.get(&key) {
            return known.clone();
        }
        let (findings, nested) = match &host.problem {
            Some(problem) => (vec![Sides { record, host }.unsizable(problem)], Vec::new()),
            None => Walk::run(self, record, &Lineup::new(record, host)),
        };
        let own_errors = findings.iter().filter(|finding| finding.is_error()).count();
        let errors = nested.iter().fold(own_errors, |sum, inner| sum.saturating_add(inner.errors));
        let outcome = Rc::new(Outcome { record: record.clone(), host: host.clone(), findings, nested, errors });
        self.0.insert(key, outcome.clone());
        outcome
    }
}

struct Walk<'a> {
    comparer: &'a mut Comparer,
    sides: Sides<'a>,
    lineup: &'a Lineup<'a>,
    findings: Vec<Diagnostic>,
    nested: Vec<Rc<Outcome>>,
    steps: u64,
    /// How far the host's fields are from their members since the last finding.
    drift: i64,
    /// The last finding explains any new drift, which is then no finding of its own.
    expects_drift: bool,
    /// The members that are misplaced only because of the last finding.
    followers: Vec<&'a str>,
    /// The end of the host's bytes that members have used.
    used: u32,
    /// The same, with the shader's padding members.
    passed: u32,
}

impl<'a> Walk<'a> {
    fn run(comparer: &'a mut Comparer, record: &'a Record, lineup: &'a Lineup) -> (Vec<Diagnostic>, Vec<Rc<Outcome>>) {
        let mut walk = Walk {
            comparer,
            sides: Sides { record, host: &lineup.host },
            lineup,
            findings: Vec::new(),
            nested: Vec::new(),
            steps: MAX_STEPS.0 + MAX_STEPS.1 * u64::from(record.size),
            drift: 0,
            expects_drift: false,
            followers: Vec::new(),
            used: 0,
            passed: 0,
        };
        let is_reordered = lineup.reorderings(|block, names| walk.findings.push(walk.sides.order(block, names)));
        for (index, member) in lineup.members.iter().enumerate() {
            if walk.steps == 0 {
                let message = format!("`{}` is too large to compare with `{}`", record.name, lineup.host.name);
                return (vec![Diagnostic::error(message).at(record.location.clone())], Vec::new());
            }
            match lineup.twins[index] {
                _ if lineup.member_is_padding[index] => walk.passed = walk.drifted(member) + member.shape.size(),
                Some(field) => walk.pair(member, field, is_reordered[index]),
                None => walk.find(member),
            }
        }
        walk.close_finding();
        if walk.findings.len() > MAX_FINDINGS {
            // Errors first, so that cutting the list cannot turn a failure into a pass.
            walk.findings.sort_by_key(|finding| !finding.is_error());
            let more = walk.findings.drain(MAX_FINDINGS..).count();
            walk.findings.push(Diagnostic::note(format!("`{}` has {more} more findings", record.name)));
        }
        (walk.findings, walk.nested)
    }

    fn drifted(&self, member: &Member) -> u32 {
        (i64::from(member.offset) + self.drift).clamp(0, i64::from(u32::MAX / 2)) as u32
    }

    fn report(&mut self, finding: Diagnostic) {
        self.close_finding();
        self.findings.push(finding);
    }

    fn close_finding(&mut self) {
        let followers = std::mem::take(&mut self.followers);
        if let Some(last) = self.findings.pop_if(|_| !followers.is_empty()) {
            self.findings.push(last.help(format!("this also moves {}", list(followers.into_iter()))));
        }
    }

    fn fit(&mut self, shape: &Shape, at: u32, is_usable: &dyn Fn(usize) -> bool) -> Fit {
        let (host, is_padding) = (self.sides.host, &self.lineup.field_is_padding);
        Probe { host, is_usable, is_padding, steps: &mut self.steps }.fit(shape, at)
    }

    /// Whether a member is raw words on purpose: one half of a 64-bit number, or a piece of a union.
    fn is_reinterpreted(&self, member: &Member, at: u32) -> bool {
        let under = &self.sides.host.fields[self.sides.host.around(at)];
        let is_half =
            || words(&member.name).last().is_some_and(|last| ["lo", "hi", "low", "high"].contains(&last.as_str()));
        let holds_all = under.iter().any(|field| field.end() >= at.saturating_add(member.shape.size()));
        let is_wide =
            |field: &HostField| field.ty.size == 8 && matches!(field.ty.shape, HostShape::Scalar(Number::Integer));
        matches!(member.shape, Shape::Vector { scalar: Scalar::Uint, .. })
            && holds_all
            && (under.len() > 1 || under.iter().all(is_wide) && is_half())
    }

    /// Finds the bytes for a member that no field is named after.
    fn find(&mut self, member: &'a Member) {
        let (lineup, fields, at) = (self.lineup, &self.sides.host.fields, self.drifted(member));
        if self.is_reinterpreted(member, at) {
            self.used = at + member.shape.size();
            return;
        }
        let is_like = |field: &usize| resembles(&member.shape, &fields[*field].ty);
        let starting = |at: u32| lineup.free_field_from(at).filter(|field| fields[*field].offset == at).filter(is_like);
        let early = lineup.free_field_from(self.used.max(self.passed)).filter(|field| fields[*field].offset < at);
        if let Some(field) = starting(at).or(early.filter(is_like)) {
            return self.pair(member, field, false);
        }
        // A field may hold more than its own member, as an `XMFLOAT4` holds a `float3` and a `float`.
        let used = self.used;
        let fit = self.fit(&member.shape, at, &|field| !lineup.is_claimed[field] || fields[field].offset < used);
        match (fit, lineup.free_field_from(used)) {
            (Fit::Exact, _) => self.followers.extend((self.drift != 0).then_some(&*member.name)),
            (Fit::WrongType { field, wanted, found, size }, _) if fields[field].offset < used => {
                self.report(self.sides.wrong_type(member, &fields[field], wanted, found, size));
            }
            // The next field is for a later member if that one lies right on it.
            (fit, Some(next)) if fit != Fit::InPadding || !lineup.has_member_at(fields[next].offset) => {
                return self.pair(member, next, false);
            }
            (fit, _) => {
                self.report(self.sides.missing(member, at, fit == Fit::InPadding));
                self.expects_drift = fit != Fit::InPadding;
                return;
            }
        }
        self.used = at + member.shape.size();
    }

    fn pair(&mut self, member: &'a Member, index: usize, is_reordered: bool) {
        let field = &self.sides.host.fields[index];
        let drift = i64::from(field.offset) - i64::from(member.offset);
        if drift != 0 && !is_reordered {
            let has_error = self.findings.last().is_some_and(Diagnostic::is_error);
            if has_error && (drift == self.drift || self.expects_drift) {
                self.followers.push(&member.name);
            } else {
                self.report(self.sides.offset(member, field, self.drift - drift));
            }
        }
        let fault = match member.shape.innermost() {
            Shape::Struct(record) if field.ty.innermost().as_struct().is_some() => self.structs(member, record, index),
            _ => self.numbers(member, index),
        };
        self.expects_drift = is_reordered || fault.as_ref().is_some_and(Diagnostic::is_error);
        self.drift = if is_reordered { 0 } else { drift };
        self.used = field.offset.saturating_add(if self.expects_drift { field.ty.size } else { member.shape.size() });
        fault.into_iter().for_each(|fault| self.report(fault));
    }

    /// The field that holds the last of the elements apart, so that the next member can share its row.
    fn last_element(&self, member: &Member, index: usize) -> Option<usize> {
        let (fields, (count, stride)) = (&self.sides.host.fields, member.shape.run());
        let (field, next) = (&fields[index], fields.get(index + 1)?);
        let continues = next.offset == field.end() && fold_name(&next.name).starts_with(&fold_name(&field.name));
        (continues && !self.lineup.is_claimed[index + 1] && field.ty.size == (count - 1) * stride).then_some(index + 1)
    }

    fn structs(&mut self, member: &Member, record: &Arc<Record>, index: usize) -> Option<Diagnostic> {
        let (fields, (count, stride)) = (&self.sides.host.fields, member.shape.run());
        let field = &fields[index];
        let last = self.last_element(member, index).filter(|last| fields[*last].ty.as_struct().is_some());
        for holder in [index].into_iter().chain(last) {
            let element = fields[holder].ty.innermost().as_struct()?;
            self.nested.push(self.comparer.compare(record, unwrapped(record, element)));
        }
        let found = field.ty.innermost().size;
        if count > 1 && found != stride {
            return Some(self.sides.stride(member, field, stride, found));
        }
        if field.ty.count() < count && last.is_none() {
            return Some(self.sides.size(member, field));
        }
        wrong_stride(&member.shape, &field.ty)
            .filter(|_| last.is_none())
            .map(|(wanted, found)| self.sides.stride(member, field, wanted, found))
    }

    fn numbers(&mut self, member: &Member, index: usize) -> Option<Diagnostic> {
        let (lineup, sides, (count, stride)) = (self.lineup, self.sides, member.shape.run());
        let (field, last) = (&sides.host.fields[index], self.last_element(member, index));
        // A vector may go on in the fields after it, as in `XMFLOAT3 color; float alpha;`.
        let goes_on =
            |other: usize| count == 1 && !lineup.is_claimed[other] && sides.host.fields[other].offset >= field.end();
        let shares_union = |other: usize| !lineup.is_claimed[index] && sides.host.fields[other].offset == field.offset;
        let is_usable = |other| other == index || Some(other) == last || goes_on(other) || shares_union(other);
        let fit = self.fit(&member.shape, field.offset, &is_usable);
        let wrong_stride = wrong_stride(&member.shape, &field.ty).filter(|_| last.is_none());
        match (fit, wrong_stride) {
            (_, Some((wanted, found))) => Some(sides.stride(member, field, wanted, found)),
            (Fit::Exact, _) => None,
            // Shaders often declare a `float4` and use only its `xyz`. Any greater shortfall is a mistake.
            (Fit::InPadding, _) if count == 1 && field.ty.size < member.shape.size() && field.ty.count() != 3 => {
                Some(sides.size(member, field))
            }
            (Fit::InPadding, _) => {
                Some(sides.missing(member, field.end().min(field.offset + member.shape.size() - 1), true))
            }
            (Fit::WrongType { field: at, wanted, found, size }, _) if at == index || Some(at) == last => {
                Some(sides.wrong_type(member, field, wanted, found, size))
            }
            (fit, _) => Some(match tight_stride(&member.shape, field, fit == Fit::Straddles) {
                Some(found) if count > 1 && found != stride => sides.stride(member, field, stride, found),
                _ => sides.size(member, field),
            }),
        }
    }
}

/// Whether a field looks made for a member, whatever their names.
fn resembles(shape: &Shape, ty: &HostType) -> bool {
    match (shape.innermost(), &ty.innermost().shape) {
        (Shape::Struct(_), HostShape::Struct(_)) => ty.count() == shape.run().0,
        (Shape::Struct(_), _) => false,
        (_, HostShape::Struct(inner)) => {
            inner.fields.iter().all(|field| field.ty.size == 4) && ty.size / 4 == components(shape)
        }
        _ => {
            ty.count() == components(shape)
                || shape.dimensions().first().is_some_and(|(count, _)| {
                    *count > 1
                        && ty.levels().count() > 2
                        && matches!(ty.shape, HostShape::Array(_, own) if own == *count)
                })
        }
    }
}

fn components(shape: &Shape) -> u32 {
    shape.run().0 * shape.stored_vector().map_or(0, |(_, length)| length)
}

/// The shader's and the host's stride, at the first level where they count alike but step differently.
fn wrong_stride(shape: &Shape, ty: &HostType) -> Option<(u32, u32)> {
    for ((count, stride), level) in shape.steps().into_iter().zip(ty.levels()) {
        let HostShape::Array(element, own_count) = &level.shape else { break };
        // Two arrays of matrices are meant to step alike, even if the host's is longer.
        let both_hold_matrices = matches!(shape, Shape::Array { element, .. } if matches!(**element, Shape::Matrix { .. }))
            && std::ptr::eq(level, ty)
            && ty.levels().count() == 4;
        if *own_count != count && !both_hold_matrices {
            break;
        }
        if count > 1 && element.size != stride {
            return Some((stride, element.size));
        }
    }
    None
}

/// The stride of a field that has all the components of `shape` without the gaps between its vectors.
fn tight_stride(shape: &Shape, field: &HostField, straddles: bool) -> Option<u32> {
    let levels: Vec<&HostType> = field.ty.levels().collect();
    let vector = levels.iter().nth_back(1).filter(|_| straddles && levels.len() > 2).map(|vector| vector.size);
    vector
        .or((field.ty.size == components(shape) * shape.stored_vector()?.0.size())
            .then(|| field.ty.size / shape.run().0))
}

/// The struct inside wrappers that only add padding, such as `Padded<Light>`.
fn unwrapped<'h>(record: &Record, mut host: &'h Arc<HostStruct>) -> &'h Arc<HostStruct> {
    let wraps_too =
        matches!(record.members.first(), Some(first) if matches!(first.shape.innermost(), Shape::Struct(_)));
    while let [first, rest @ ..] = &host.fields[..]
        && let Some(inner) = first.ty.as_struct()
        && !wraps_too
        && first.offset == 0
        && inner.size >= record.size
        && record.members.first().is_none_or(|member| member.name != first.name)
        && rest.iter().all(|field| is_padding(&field.name))
    {
        host = inner;
    }
    host
}
