//! Plants faults in the text of pairs that agree, and counts how the check reports them.
//!
//! One round changes many pairs at once, but no two that share a struct, so that each report has one cause.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use hlsl_lab::host::{Certainty, Language, Pair, Report, Rules, Side, compare, pairs_to_save};
use hlsl_lab::layout::{Layouts, Record, Shape};
use hlsl_lab::source::{Location, Severity, decode};

use crate::{files_under, is_hlsl, layouts, read_hosts};

/// The most faults in one round, so that no repository outweighs the rest.
const PER_ROUND: usize = 12;

#[derive(Clone, Copy, Debug)]
enum Fault {
    Swap,
    Drop,
    Retype,
    Add,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub planted: usize,
    errors: usize,
    warnings: usize,
    /// Every member still gets its bytes, and the report lists one more that has no match.
    listed: usize,
    missed: usize,
    errors_after_saving: usize,
}

/// The members of one side that have a line to themselves.
struct Declarations {
    places: Vec<(String, Location)>,
    holds_structs: bool,
}

fn declarations<'a>(members: impl Iterator<Item = (&'a str, &'a Location)>, holds_structs: bool) -> Declarations {
    let is_plain = |(name, place): &(&str, &Location)| {
        let (code, lower) = (place.excerpt.split("//").next().unwrap_or_default().trim(), name.to_lowercase());
        let is_alone =
            code.ends_with([';', ',']) && code.matches([';', ',']).count() == 1 && !code.contains(['{', '}', '*']);
        is_alone
            && code.contains(name)
            && !["pad", "unused", "dummy", "reserved"].iter().any(|word| lower.contains(word))
    };
    let places = members.filter(is_plain).map(|(name, place)| (name.to_owned(), place.clone())).collect();
    Declarations { places, holds_structs }
}

fn add_records<'a>(record: &'a Record, found: &mut HashMap<Location, Declarations>) {
    let inner = |shape: &'a Shape| if let Shape::Struct(inner) = shape.innermost() { Some(inner) } else { None };
    let inner: Vec<_> = record.members.iter().filter_map(|member| inner(&member.shape)).collect();
    let members = record.members.iter().map(|member| (&*member.name, &member.location));
    found.insert(record.location.clone(), declarations(members, !inner.is_empty()));
    inner.into_iter().for_each(|inner| add_records(inner, found));
}

/// The new text of the lines that a fault changes, if it can be planted here.
fn edits(
    fault: Fault,
    places: &[(String, Location)],
    is_host: bool,
    random: &mut fastrand::Rng,
) -> Option<Vec<(Location, String)>> {
    let index = random.usize(..places.len().max(1));
    let (name, place) = places.get(index)?;
    let (line, is_rust) = (place.excerpt.split("//").next()?, Language::of_file(&place.path) == Ok(Language::Rust));
    // Where offsets are written out, the order of the lines means nothing.
    let is_placed = ["packoffset", "register", "FieldOffset"].iter().any(|word| line.contains(word));
    let edit = |text: String| Some(vec![(place.clone(), text)]);
    match fault {
        Fault::Swap | Fault::Add if is_placed => None,
        Fault::Swap => {
            let (_, next) = places.get(index + 1).filter(|(_, next)| next.path == place.path)?;
            Some(vec![(place.clone(), next.excerpt.clone()), (next.clone(), place.excerpt.clone())])
        }
        Fault::Drop => edit(String::new()).filter(|_| places.len() > 1),
        Fault::Add => {
            let number = place.line;
            let added = if is_rust { format!(" planted{number}: f32, ") } else { format!(" float planted{number}; ") };
            edit(if random.bool() { format!("{added}{line}") } else { format!("{line}{added}") })
        }
        Fault::Retype if is_rust => edit(format!("{name}: {},", if line.contains(['u', 'i']) { "f64" } else { "i32" })),
        Fault::Retype => {
            let (before, after) = line.split_at(line.rfind(name.as_str())?);
            let is_integer = ["int", "bool", "dword"].iter().any(|word| before.to_lowercase().contains(word));
            let wider = if is_host {
                "double"
            } else if before.contains('2') {
                "float3"
            } else {
                "float2"
            };
            edit(format!(
                "{} {after}",
                if random.bool() {
                    wider
                } else if is_integer {
                    "float"
                } else {
                    "int"
                }
            ))
        }
    }
}

fn is_same(left: &Side, right: &Side) -> bool {
    (&left.name, &left.location.path, left.location.line) == (&right.name, &right.location.path, right.location.line)
}

/// How the report shows a fault in `pair`: an error, a warning, a note among the unmatched members, or not at all.
fn verdict(report: &Report, pair: &Pair, changed: &Side, lines: &[&Location]) -> Option<Severity> {
    let touched: Vec<&Pair> =
        report.pairs.iter().filter(|other| is_same(&other.hlsl, changed) || is_same(&other.host, changed)).collect();
    // A wrong size shows in the struct that holds this one.
    let outer = format!("`{}`", pair.host.name);
    let findings = report.diagnostics.iter().filter(|finding| {
        let mut places = finding.location.iter().chain(finding.notes.iter().flat_map(|note| &note.location));
        let is_holder = pair.hlsl.size.is_some() && finding.notes.iter().any(|note| note.message.contains(&outer));
        places.any(|place| {
            lines.iter().any(|line| (&line.path, line.line) == (&place.path, place.line))
                || is_holder && place.path == pair.host.location.path
        })
    });
    let of_pairs = touched.iter().filter_map(|other| match (other.matches, other.certainty) {
        (false, Certainty::Sure) => Some(Severity::Error),
        (false, Certainty::Likely) => Some(Severity::Warning),
        _ => {
            (other.unmatched != pair.unmatched && is_same(&other.hlsl, &pair.hlsl) && is_same(&other.host, &pair.host))
                .then_some(Severity::Note)
        }
    });
    findings.map(|finding| finding.severity).chain(of_pairs).max()
}

pub fn plant(original: &Path, total: &mut Tally) {
    let copy = tempfile::Builder::new().prefix("survey").tempdir().expect("a temporary folder");
    let root = copy.path();
    for file in files_under(original) {
        if is_hlsl(&file) || Language::of_file(&file).is_ok() || file.ends_with(".gitignore") {
            let to = root.join(file.strip_prefix(original).expect("it was found there"));
            std::fs::create_dir_all(to.parent().unwrap_or(root))
                .and_then(|()| std::fs::copy(&file, &to))
                .expect("a copy");
        }
    }
    let hosts = read_hosts(root);
    let (shaders, rules) = (layouts(root, &hosts), Rules { home: root.to_owned(), ..Rules::default() });
    let (baseline, saved) = (compare(&shaders, &hosts, &rules), pairs_to_save(&shaders, &hosts, &rules));
    let saved = Rules { pairs: saved.pairs.into_iter().collect(), unmatched: saved.unmatched, ..rules.clone() };
    let saved_baseline = compare(&shaders, &hosts, &saved);
    let errors = |report: &Report| report.diagnostics.iter().filter(|finding| finding.is_error()).count();
    println!("  {} pairs, {} errors; {} once saved", baseline.pairs.len(), errors(&baseline), errors(&saved_baseline));

    let (mut members, mut fields) = (HashMap::new(), HashMap::new());
    for Layouts { cbuffers, structs, .. } in &shaders {
        cbuffers.iter().chain(structs).for_each(|record| add_records(record, &mut members));
    }
    for host in hosts.structs() {
        let own = host
            .fields
            .iter()
            .filter(|field| field.location.path == host.location.path && field.location.line > host.location.line);
        fields.insert(host.location.clone(), declarations(own.map(|field| (&*field.name, &field.location)), false));
    }
    let mut random = fastrand::Rng::with_seed(11);
    let faults = [Fault::Swap, Fault::Drop, Fault::Retype, Fault::Add].into_iter();
    for (round, (fault, is_host)) in faults.flat_map(|fault| [(fault, false), (fault, true)]).enumerate() {
        let mut order: Vec<&Pair> = baseline.pairs.iter().collect();
        random.shuffle(&mut order);
        let (mut busy, mut planted): (HashSet<&Location>, _) = (HashSet::new(), Vec::new());
        // A fault in an inner struct shows in the outer one too, so a round takes only one of the two kinds.
        let holds_structs = |pair: &Pair| members.get(&pair.hlsl.location).is_some_and(|members| members.holds_structs);
        let wants_holders = round % 3 == 2 && order.iter().any(|pair| holds_structs(pair));
        for pair in order
            .iter()
            .filter(|pair| holds_structs(pair) == wants_holders && pair.hlsl.location.path != pair.host.location.path)
        {
            let related: Vec<_> =
                order.iter().filter(|other| other.hlsl == pair.hlsl || other.host == pair.host).collect();
            let (Some(ours), Some(theirs)) = (members.get(&pair.hlsl.location), fields.get(&pair.host.location)) else {
                continue;
            };
            let is_busy = related.iter().any(|other| {
                !other.matches || busy.contains(&other.hlsl.location) || busy.contains(&other.host.location)
            });
            let edits = edits(fault, if is_host { &theirs.places } else { &ours.places }, is_host, &mut random);
            if let Some(edits) = edits.filter(|_| !is_busy && planted.len() < PER_ROUND) {
                busy.extend(related.iter().flat_map(|other| [&other.hlsl.location, &other.host.location]));
                planted.push((*pair, edits));
            }
        }
        let mut originals: HashMap<PathBuf, Vec<u8>> = HashMap::new();
        for (place, text) in planted.iter().flat_map(|(_, edits)| edits) {
            let bytes = std::fs::read(&place.path).expect("it was just read");
            let mut lines: Vec<String> = decode(&bytes).split('\n').map(str::to_owned).collect();
            lines[place.line as usize - 1].clone_from(text);
            std::fs::write(&place.path, lines.join("\n")).expect("the copy is writable");
            originals.entry(place.path.clone()).or_insert(bytes);
        }
        let (new_hosts, new_shaders) = (is_host.then(|| read_hosts(root)), (!is_host).then(|| layouts(root, &hosts)));
        let run = |rules: &Rules, before: &Report| {
            let mut report =
                compare(new_shaders.as_ref().unwrap_or(&shaders), new_hosts.as_ref().unwrap_or(&hosts), rules);
            report.diagnostics.retain(|finding| !before.diagnostics.contains(finding));
            report
        };
        let (plain, strict) = (run(&rules, &baseline), run(&saved, &saved_baseline));
        for (pair, edits) in &planted {
            let changed = if is_host { &pair.host } else { &pair.hlsl };
            let own = if is_host { &fields[&changed.location] } else { &members[&changed.location] };
            let lines: Vec<&Location> = own.places.iter().map(|(_, place)| place).chain([&changed.location]).collect();
            let [found, found_saved] = [&plain, &strict].map(|report| verdict(report, pair, changed, &lines));
            total.planted += 1;
            total.errors_after_saving += usize::from(found_saved == Some(Severity::Error));
            *match found {
                Some(Severity::Error) => &mut total.errors,
                Some(Severity::Warning) => &mut total.warnings,
                Some(Severity::Note) => &mut total.listed,
                None => &mut total.missed,
            } += 1;
            if found <= Some(Severity::Note) || found_saved != Some(Severity::Error) {
                let (place, text) = &edits[0];
                let change = format!("`{}` became `{}`", place.excerpt.trim(), text.trim());
                println!(
                    "  {fault:?} {found:?}, saved {found_saved:?}: {} = {} at {place}: {change}",
                    pair.hlsl.name, pair.host.name
                );
                for other in plain.pairs.iter().filter(|other| is_same(&other.hlsl, &pair.hlsl)) {
                    println!("    it is now paired with {} at {}", other.host.name, other.host.location);
                }
            }
        }
        originals.iter().for_each(|(path, bytes)| std::fs::write(path, bytes).expect("the copy is writable"));
    }
}
