//! Compares the layouts of shaders with the structs of hosts.

mod bytes;
mod findings;
mod lineup;
mod members;
mod pairing;
mod targets;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use self::findings::{Sides, list};
use self::members::{Comparer, Outcome};
pub use self::pairing::Basis;
use self::pairing::Pairing;
use self::targets::{Role, Target, identity};
use super::names;
use super::report::{Pair, Report, Side};
use super::{HostFile, HostStruct, Hosts};
use crate::layout::{Layouts, Record};
use crate::source::{Diagnostic, display_path};

/// Pairs and compares. `given` holds names in HLSL with the names of their host structs.
pub fn compare(shaders: &[Layouts], hosts: &Hosts, given: &[(String, String)]) -> Report {
    let mut report = Report::default();
    if hosts.is_empty() && given.is_empty() {
        return report;
    }
    let targets = targets::collect(shaders);
    let structs: Vec<Arc<HostStruct>> = hosts.structs().cloned().collect();
    let mut pairing = Pairing::new(&targets, &structs);
    report.diagnostics = pairing.add_given(given);
    pairing.add_by_name();
    pairing.add_by_members();
    pairing.add_namesakes();
    pairing.add_by_types();

    let Pairing { mut comparer, pairs, .. } = pairing;
    let mut compared = Vec::new();
    for (&(target, host), &basis) in &pairs {
        compared.push((comparer.compare(&targets[target].record, &structs[host]), basis, Some(&targets[target])));
    }
    let mut seen: HashSet<_> = compared.iter().map(|(outcome, ..)| Rc::as_ptr(outcome)).collect();
    let mut next = 0;
    while let Some((outcome, ..)) = compared.get(next).cloned() {
        let unseen = outcome.nested.iter().filter(|inner| seen.insert(Rc::as_ptr(inner)));
        compared.extend(unseen.map(|inner| (inner.clone(), Basis::Nesting, None)));
        next += 1;
    }
    write_up(&compared, &targets, &mut report);

    let mut paired_files: HashSet<&Path> = compared.iter().map(|(outcome, ..)| &*outcome.host.location.path).collect();
    let owners: Vec<&HostFile> = hosts.files.iter().flat_map(|file| file.structs.iter().map(move |_| file)).collect();
    paired_files.extend(pairs.keys().map(|(_, host)| &*owners[*host].path));
    for (index, file) in hosts.files.iter().enumerate() {
        if !serves(hosts, index, &paired_files) {
            report.diagnostics.push(nothing_paired(file, &targets));
        } else if let Some(place) = &file.unreadable {
            let message = "this struct could not be parsed, so it was not compared";
            report.diagnostics.push(Diagnostic::warning(message).at(place.clone()));
        }
    }
    report
}

/// The findings for one struct, whatever the two are called.
pub fn compare_struct(record: &Record, host: &HostStruct) -> Vec<Diagnostic> {
    let mut pending = vec![Comparer::default().compare(&Arc::new(record.clone()), &Arc::new(host.clone()))];
    let is_clean = pending[0].errors == 0;
    let (mut findings, mut seen) = (Vec::new(), HashSet::new());
    while let Some(outcome) = pending.pop() {
        findings.extend_from_slice(&outcome.findings);
        pending.extend(outcome.nested.iter().filter(|inner| seen.insert(Rc::as_ptr(inner))).cloned());
    }
    findings.extend(Sides { record, host }.short_struct().filter(|_| is_clean && ends_in_padding(record)));
    findings
}

fn ends_in_padding(record: &Record) -> bool {
    record.members.last().is_some_and(|last| names::mentions_padding(&last.name))
}

fn write_up(compared: &[(Rc<Outcome>, Basis, Option<&Target>)], targets: &[Target], report: &mut Report) {
    let key = |record: &Record| (identity(record), record.packing);
    let mut done: HashSet<_> = compared.iter().map(|(outcome, ..)| key(&outcome.record)).collect();
    let nested: HashSet<_> =
        compared.iter().flat_map(|(outcome, ..)| &outcome.nested).map(|inner| key(&inner.record)).collect();
    let paired: HashSet<_> = compared.iter().map(|(outcome, ..)| Arc::as_ptr(&outcome.record)).collect();
    let mut arrays = HashMap::new();
    for target in targets.iter().filter(|target| target.role <= Role::Element) {
        if !paired.contains(&Arc::as_ptr(&target.record)) {
            report.unpaired.push(Side::of_record(&target.record));
            targets::uncompared_arrays(&target.record, &mut done, &mut arrays);
        }
    }
    let (mut listed, mut said) = (HashMap::new(), HashSet::new());
    for (outcome, basis, target) in compared {
        let (record, host) = (&*outcome.record, &*outcome.host);
        let element_of = target.and_then(|target| Some((record.size, target.buffer.clone()?)));
        let sides = Sides { record, host };
        let size_finding = match element_of.as_ref().or(target.and_then(|_| arrays.get(&key(record)))) {
            _ if host.problem.is_some() => None,
            // A member that is out of place may be what makes the size wrong.
            Some((stride, user)) if host.size != *stride && outcome.errors == 0 => {
                Some(sides.element_size(*stride, user))
            }
            None if target.is_some_and(|target| target.role == Role::Struct) && !nested.contains(&key(record)) => {
                sides.short_struct().filter(|_| outcome.errors == 0)
            }
            _ => None,
        };
        let matches = outcome.errors == 0 && !size_finding.as_ref().is_some_and(Diagnostic::is_error);
        let findings = outcome.findings.iter().chain(&size_finding);
        report.diagnostics.extend(findings.filter(|finding| said.insert((*finding).clone())).cloned());
        if *basis == Basis::Namesake && !matches {
            let doubt = format!("`{}` suits another `{}` better than this one", host.name, record.name);
            let help = "if another struct fills this one, name its file as a host too, or give the two different names";
            report.diagnostics.push(Diagnostic::note(doubt).at(record.location.clone()).help(help));
        }
        let (hlsl, host) = (Side::of_record(record), Side::of_host(host));
        let index = *listed.entry((hlsl.clone(), host.clone())).or_insert(report.pairs.len());
        match report.pairs.get_mut(index) {
            Some(pair) => pair.matches &= matches,
            None => report.pairs.push(Pair { hlsl, host, basis: *basis, matches }),
        }
    }
}

/// Whether something in a host was compared, or went into a host of which that is true.
fn serves(hosts: &Hosts, index: usize, paired_files: &HashSet<&Path>) -> bool {
    let (mut pending, mut seen) = (vec![index], HashSet::from([index]));
    while let Some(file) = pending.pop().map(|index| &hosts.files[index]) {
        if paired_files.contains(&*file.path) {
            return true;
        }
        pending.extend(file.borrowers.iter().filter(|borrower| seen.insert(**borrower)));
    }
    false
}

fn nothing_paired(file: &HostFile, targets: &[Target]) -> Diagnostic {
    let named = |mut names: Vec<&str>| {
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));
        if names.is_empty() { "none".to_owned() } else { list(names.into_iter()) }
    };
    let message = format!("nothing in {} could be paired with a cbuffer or struct", display_path(&file.path));
    let finding = Diagnostic::error(message)
        .in_file(&file.path)
        .help(format!("its structs: {}", named(file.structs.iter().map(|host| &*host.name).collect())))
        .help(format!("those of the shaders: {}", named(targets.iter().map(|target| &*target.record.name).collect())))
        .help("name a pair with --pair HLSL=HOST");
    match &file.unreadable {
        Some(place) => finding.also_at(place.clone(), "this could not be parsed"),
        None => finding,
    }
}
