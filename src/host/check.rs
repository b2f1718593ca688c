//! Pairs all shaders with all hosts, compares each pair, and writes the report.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::compare::{Comparer, Outcome, Sides, Use, list, padding_arrays, surplus, unmatched};
use super::model::{Hosts, Origin, Purpose};
use super::pair::{
    self, Basis, Certainty, Directory, HOST_SEPARATOR, Identity, Link, NO_HOST, Pairing, Role, Target, identity,
};
use super::report::{Pair, Report, Side};
use super::saved::{self, Saved};
use crate::layout::{Layouts, Packing, ROW, Record};
use crate::source::{Diagnostic, Location, Severity, display_path};

/// What the user has said about the pairs.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// Names in HLSL, with the names of their host structs.
    pub pairs: Vec<(String, String)>,
    /// For those of `pairs` that were saved, the members that only one side had then.
    pub unmatched: BTreeMap<String, Vec<String>>,
    /// The folder from which files in `pairs` are written.
    pub home: PathBuf,
    /// A cbuffer that is unpaired, or only likely paired, is an error.
    pub is_strict: bool,
    /// Only some of the project's shaders are checked, so a saved pair may be about another.
    pub is_partial: bool,
}

/// One comparison, and how it came about.
struct Compared {
    outcome: Rc<Outcome>,
    link: Link,
    /// It is of a member's type, and `link` is that of the outer pair.
    is_nested: bool,
}

struct Check<'a> {
    targets: &'a [Target<'a>],
    hosts: &'a Hosts,
    directory: Directory<'a>,
    comparer: Comparer,
    compared: Vec<Compared>,
    report: Report,
}

fn key(record: &Record) -> (Identity, Packing) {
    (identity(record), record.packing)
}

pub fn compare(shaders: &[Layouts], hosts: &Hosts, rules: &Rules) -> Report {
    let shaders: Vec<&Layouts> = shaders.iter().collect();
    let targets = pair::collect(&shaders);
    let directory = Directory::new(&targets, hosts, &rules.home);
    let (comparer, compared, report) = Default::default();
    let mut check = Check { targets: &targets, hosts, directory, comparer, compared, report };
    check.report.diagnostics.extend(
        targets.iter().filter(|target| target.role < Role::Free).flat_map(|target| padding_arrays(&target.record)),
    );
    if hosts.is_empty() && rules.pairs.is_empty() && !rules.is_strict {
        return check.report;
    }
    let files: Vec<&Path> = shaders.iter().map(|layouts| &*layouts.file).collect();
    let mut pairing = Pairing::new(&targets, &files, hosts);
    let is_elsewhere =
        |hlsl: &str| rules.is_partial && rules.unmatched.contains_key(hlsl) && check.directory.targets(hlsl).is_empty();
    let given: Vec<_> = rules.pairs.iter().filter(|(hlsl, _)| !is_elsewhere(hlsl)).collect();
    check.report.diagnostics.extend(pairing.add_given(&given, &check.directory));
    pairing.add_on_evidence(|target| target.role <= Role::Element);
    pairing.add_by_types();
    check.compare_all(std::mem::take(&mut pairing.links));
    // A struct that no sure pair has brought along is paired on its own.
    let covered = check.covered();
    for role in [Role::Nested, Role::Free] {
        pairing.add_on_evidence(|target| target.role == role && !covered.contains(&key(&target.record)));
    }
    check.compare_all(pairing.links);

    let excused = given.iter().filter(|(_, host)| host == NO_HOST).flat_map(|(hlsl, _)| check.directory.targets(hlsl));
    let excused: HashSet<usize> = excused.collect();
    check.write_up();
    check.find_surplus();
    check.find_drift(rules);
    check.account_for_buffers(&excused, rules.is_strict);
    check.account_for_hosts();
    check.report
}

/// What `--save-pairs` writes. The user's own entries stay as they are. A saved pair stays paired while both its sides
/// exist, and otherwise is paired afresh.
pub fn pairs_to_save(shaders: &[Layouts], hosts: &Hosts, rules: &Rules) -> Saved {
    let targets = pair::collect(&shaders.iter().collect::<Vec<_>>());
    let directory = Directory::new(&targets, hosts, &rules.home);
    let (mut kept, mut given) = (Saved::default(), Vec::new());
    for (hlsl, host) in &rules.pairs {
        let (recorded, is_here) = (rules.unmatched.get(hlsl), !directory.targets(hlsl).is_empty());
        let is_whole = is_here && host.split(HOST_SEPARATOR).all(|host| !directory.hosts(host.trim()).is_empty());
        if recorded.is_none() || rules.is_partial && !is_here {
            kept.pairs.insert(hlsl.clone(), host.clone());
            kept.unmatched.extend(recorded.map(|recorded| (hlsl.clone(), recorded.clone())));
        }
        given.extend((recorded.is_none() || is_whole).then(|| (hlsl.clone(), host.clone())));
    }
    let rules = Rules { pairs: given, unmatched: BTreeMap::new(), ..rules.clone() };
    kept.add(&compare(shaders, hosts, &rules).pairs);
    kept
}

impl Check<'_> {
    fn compare_all(&mut self, links: Vec<Link>) {
        for link in links {
            let (target, candidate) = (&self.targets[link.target], &self.hosts.candidates[link.candidate]);
            let host = &candidate.definition;
            let mut outcome = self.comparer.compare(&target.record, host);
            if target.role == Role::Free && (outcome.errors > 0 || !outcome.findings.is_empty()) {
                let like_c = self.comparer.compare(&Arc::new(target.record.packed_like_c()), host);
                outcome = if like_c.errors <= outcome.errors { like_c } else { outcome };
            }
            if let Some(problem) = &host.problem
                && self.hosts.files[candidate.file].origin == Origin::Found
                && link.basis != Basis::Given
            {
                // Nobody asked for this file, so what cannot be read in it is no error.
                let finding = Sides { record: &target.record, host }.unsizable(problem);
                let is_worth_saying = link.certainty == Certainty::Sure && target.role < Role::Free;
                self.report
                    .diagnostics
                    .extend(is_worth_saying.then_some(Diagnostic { severity: Severity::Warning, ..finding }));
                continue;
            }
            let all = outcome.all().into_iter().enumerate();
            self.compared.extend(all.map(|(index, outcome)| Compared {
                outcome,
                link: link.clone(),
                is_nested: index > 0,
            }));
        }
    }

    /// The structs that sure pairs have compared.
    fn covered(&self) -> HashSet<(Identity, Packing)> {
        let sure = self.compared.iter().filter(|compared| compared.link.certainty == Certainty::Sure);
        let records =
            sure.flat_map(|compared| [Some(&compared.outcome.record), self.targets[compared.link.target].wrapped()]);
        records.flatten().map(|record| key(record)).collect()
    }

    fn write_up(&mut self) {
        let mut done: HashSet<_> = self.compared.iter().map(|compared| key(&compared.outcome.record)).collect();
        let mut arrays = HashMap::new();
        for target in self.targets.iter().filter(|target| target.role <= Role::Element) {
            pair::uncompared_arrays(&target.record, &mut done, &mut arrays);
        }
        // Where a struct was reached twice, the surer way speaks for it.
        self.compared.sort_by_key(|compared| (compared.link.certainty == Certainty::Likely, compared.is_nested));
        let shows_uploads = self.hosts.candidates.iter().any(|candidate| !candidate.usages.is_empty());
        let (mut listed, mut said, mut seen) = (HashMap::new(), HashSet::new(), HashSet::new());
        for compared in
            self.compared.iter().filter(|compared| seen.insert(Rc::as_ptr(&compared.outcome)) || !compared.is_nested)
        {
            let Compared { outcome, link, is_nested } = compared;
            let size_finding = self.size_finding(compared, &arrays, shows_uploads);
            let matches = outcome.errors == 0 && !size_finding.as_ref().is_some_and(Diagnostic::is_error);
            let outer = || vec![format!("their places in `{}`", self.targets[link.target].record.name)];
            let pair = Pair {
                hlsl: Side::of_record(&outcome.record),
                host: Side::of_host(&outcome.host),
                basis: if *is_nested { Basis::Nesting } else { link.basis },
                certainty: link.certainty,
                evidence: if *is_nested { outer() } else { link.evidence.clone() },
                request: self
                    .directory
                    .write_host(&outcome.host)
                    .map(|host| (self.directory.write_target(&outcome.record), host)),
                unmatched: unmatched(&outcome.record, &outcome.host),
                matches,
            };
            let mut findings =
                outcome.findings.iter().chain(&size_finding).filter(|finding| said.insert((*finding).clone()));
            match link.certainty {
                Certainty::Sure => self.report.diagnostics.extend(findings.cloned()),
                Certainty::Likely => self
                    .report
                    .diagnostics
                    .extend(findings.find(|finding| finding.is_error()).map(|error| doubted(error, &pair))),
            }
            let index = *listed.entry((pair.hlsl.clone(), pair.host.clone())).or_insert(self.report.pairs.len());
            match self.report.pairs.get_mut(index) {
                Some(known) => known.matches &= matches,
                None => self.report.pairs.push(pair),
            }
        }
    }

    /// What is wrong with the size of a pair's host, for the buffer or array that holds it.
    fn size_finding(
        &self,
        compared: &Compared,
        arrays: &HashMap<(Identity, Packing), (u32, Use)>,
        shows_uploads: bool,
    ) -> Option<Diagnostic> {
        let Compared { outcome, link, is_nested } = compared;
        let (record, host, target) = (&*outcome.record, &*outcome.host, &self.targets[link.target]);
        // A member that is out of place may be what makes the size wrong.
        if *is_nested || outcome.errors > 0 {
            return None;
        }
        let sides = Sides { record, host };
        let element_of = target.buffer.clone().map(|user| (record.size, user));
        match (target.role, element_of.as_ref().or(arrays.get(&key(record)))) {
            (Role::Cbuffer, _) => {
                let usages = &self.hosts.candidates[link.candidate].usages;
                let creation = usages.iter().find(|usage| usage.purpose == Purpose::ConstantsOfItsSize);
                // Code that is in sight and makes no buffer of just this size rounds it up.
                let is_refused = !host.size.is_multiple_of(ROW) && (creation.is_some() || !shows_uploads);
                is_refused.then(|| sides.refused_size(creation.map(|usage| &usage.location)))
            }
            (_, Some((stride, user))) => (host.size != *stride).then(|| sides.element_size(*stride, user)),
            _ => {
                sides.short_struct().filter(|_| target.role == Role::Nested || host.size < record.packed_like_c().size)
            }
        }
    }

    fn find_surplus(&mut self) {
        let mut by_host: BTreeMap<_, Vec<&Compared>> = BTreeMap::new();
        for compared in self.compared.iter().filter(|compared| self.targets[compared.link.target].role < Role::Free) {
            let Location { path, line, column, .. } = &compared.outcome.host.location;
            by_host.entry((path, line, column)).or_default().push(compared);
        }
        let differing: HashSet<&Location> =
            self.report.pairs.iter().filter(|pair| !pair.matches).map(|pair| &pair.host.location).collect();
        for all in by_host.into_values().filter(|all| !differing.contains(&all[0].outcome.host.location)) {
            let records: Vec<&Record> = all.iter().map(|compared| &*compared.outcome.record).collect();
            let mut seen = HashSet::new();
            let warnings = surplus(&records, &all[0].outcome.host).into_iter();
            self.report.diagnostics.extend(warnings.filter(|warning| seen.insert(warning.clone())));
        }
    }

    fn find_drift(&mut self, rules: &Rules) {
        let mut by_place: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, pair) in self.report.pairs.iter().enumerate() {
            by_place.entry((pair.hlsl.location.clone(), pair.hlsl.name.clone())).or_default().push(index);
        }
        let hosts: HashMap<_, _> = self.hosts.structs().map(|host| (&host.location, host)).collect();
        for (hlsl, recorded) in
            rules.unmatched.iter().filter(|(hlsl, _)| rules.pairs.iter().any(|(given, _)| given == *hlsl))
        {
            let Some(record) = self.directory.targets(hlsl).first().map(|target| &self.targets[*target].record) else {
                continue;
            };
            let indices = by_place.get(&identity(record)).cloned().unwrap_or_default();
            let pairs: Vec<&Pair> = indices.iter().map(|index| &self.report.pairs[*index]).collect();
            let is_declared = |entry: &str| {
                let mut fields =
                    pairs.iter().filter_map(|pair| hosts.get(&pair.host.location)).flat_map(|host| &host.fields);
                record.members.iter().any(|member| entry == format!("shader {} {}", member.shape, member.name))
                    || fields.any(|field| entry == format!("host {} {}", field.ty.name, field.name))
            };
            // A pair that differs has its error already.
            if let Some(error) =
                saved::drift(&pairs, recorded, is_declared).filter(|_| pairs.iter().all(|pair| pair.matches))
            {
                self.report.diagnostics.push(error);
                indices.into_iter().for_each(|index| self.report.pairs[index].matches = false);
            }
        }
    }

    /// Lists the buffers without a host. `excused` are those that the user says have none.
    fn account_for_buffers(&mut self, excused: &HashSet<usize>, is_strict: bool) {
        let paired: HashSet<usize> = self.compared.iter().map(|compared| compared.link.target).collect();
        let mut likely: HashMap<Side, &Pair> = HashMap::new();
        likely.extend(
            self.report
                .pairs
                .iter()
                .filter(|pair| pair.certainty == Certainty::Likely)
                .map(|pair| (pair.hlsl.clone(), pair)),
        );
        for (index, target) in self
            .targets
            .iter()
            .enumerate()
            .filter(|(index, target)| target.role <= Role::Element && !excused.contains(index))
        {
            let (side, name) = (Side::of_record(&target.record), &target.record.name);
            let fault = match likely.get(&side) {
                Some(pair) => Some(
                    Diagnostic::error(format!("`{name}` is only likely to be `{}`", pair.host.name))
                        .help(confirmation(pair)),
                ),
                None if paired.contains(&index) => None,
                None => {
                    self.report.unpaired.push(side.clone());
                    let written = self.directory.write_target(&target.record);
                    let help = format!(
                        "name it with --pair {written}=HOST, or say that there is none with --pair {written}={NO_HOST}"
                    );
                    Some(Diagnostic::error(format!("no host struct was found for `{name}`")).help(help))
                }
            };
            self.report.diagnostics.extend(
                fault.filter(|_| is_strict && target.role == Role::Cbuffer).map(|fault| fault.at(side.location)),
            );
        }
    }

    /// A file that was named must have served. One that was found need not.
    fn account_for_hosts(&mut self) {
        let Hosts { files, folders, unread, candidates, .. } = self.hosts;
        let mut paired: HashSet<&Path> =
            self.compared.iter().map(|compared| &*compared.outcome.host.location.path).collect();
        paired.extend(self.compared.iter().map(|compared| &*files[candidates[compared.link.candidate].file].path));
        for (index, file) in files.iter().enumerate().filter(|(_, file)| file.origin == Origin::Named) {
            if !serves(self.hosts, index, &paired) {
                self.report.diagnostics.push(nothing_paired(self.hosts, index, self.targets));
            } else if let Some(place) = &file.unreadable {
                let message = "this struct could not be parsed, so it was not compared";
                self.report.diagnostics.push(Diagnostic::warning(message).at(place.clone()));
            }
        }
        if let Some(first) = unread.first() {
            let others = if unread.len() > 1 { format!(", as were {} more", unread.len() - 1) } else { String::new() };
            let message = format!("a file was passed over{others}: {}", first.message);
            self.report.diagnostics.push(Diagnostic { severity: Severity::Note, message, ..first.clone() });
        }
        if !folders.is_empty() && self.compared.is_empty() {
            let folders: Vec<String> = folders.iter().map(|folder| display_path(folder)).collect();
            let message = format!(
                "no layout was compared: no struct in {} is like a cbuffer and can be laid out",
                list(folders.iter().map(String::as_str))
            );
            self.report.diagnostics.push(Diagnostic::warning(message).help("name a pair with --pair HLSL=HOST"));
        }
    }
}

fn confirmation(pair: &Pair) -> String {
    let how = pair.option().map_or_else(String::new, |option| format!("; if they are twins, confirm it with {option}"));
    format!("they were paired by {}{how}", pair.evidence.join(", "))
}

/// The first error of a likely pair, as a warning.
fn doubted(error: &Diagnostic, pair: &Pair) -> Diagnostic {
    let message =
        format!("`{}` is likely the twin of `{}`, and differs: {}", pair.host.name, pair.hlsl.name, error.message);
    Diagnostic { severity: Severity::Warning, message, ..error.clone() }.help(confirmation(pair))
}

/// Whether something in a host was compared, or went into a host of which that is true.
fn serves(hosts: &Hosts, index: usize, paired_files: &HashSet<&Path>) -> bool {
    let (mut pending, mut seen) = (vec![index], HashSet::from([index]));
    while let Some(file) = pending.pop().map(|index| &hosts.files[index]) {
        if paired_files.contains(&*file.path) {
            return true;
        }
        pending.extend(file.served.iter().filter(|other| seen.insert(**other)));
    }
    false
}

fn nothing_paired(hosts: &Hosts, index: usize, targets: &[Target]) -> Diagnostic {
    let named = |mut names: Vec<&str>| {
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));
        if names.is_empty() { "none".to_owned() } else { list(names.into_iter()) }
    };
    let (file, structs) = (&hosts.files[index], hosts.candidates.iter().filter(|candidate| candidate.file == index));
    let message = format!("nothing in {} could be paired with a cbuffer or struct", display_path(&file.path));
    let finding = Diagnostic::error(message)
        .in_file(&file.path)
        .help(format!("its structs: {}", named(structs.map(|candidate| &*candidate.definition.name).collect())))
        .help(format!("those of the shaders: {}", named(targets.iter().map(|target| &*target.record.name).collect())))
        .help("name a pair with --pair HLSL=HOST, or name the file's folder, in which not every file needs a twin");
    match &file.unreadable {
        Some(place) => finding.also_at(place.clone(), "this could not be parsed"),
        None => finding,
    }
}
