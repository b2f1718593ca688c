//! The result of a check, for people, for tools and for GitHub.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::model::HostStruct;
use super::pair::{Basis, Certainty};
use crate::layout::Record;
use crate::layout::style::{DIM, GREEN, RED, YELLOW, paint};
use crate::source::{Diagnostic, Location, Severity, display_path, plain};

/// Past this many, the pairs that agree are counted and not listed. So are the unpaired buffers.
const MAX_LISTED: usize = 20;

/// The most members without a match that the text names for one pair.
const MAX_UNMATCHED: usize = 4;

/// A cbuffer or struct of either side.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub name: Arc<str>,
    /// None for a host struct that could not be laid out.
    pub size: Option<u32>,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    pub hlsl: Side,
    pub host: Side,
    pub basis: Basis,
    pub certainty: Certainty,
    /// Why the two were paired, as phrases that follow "paired by".
    pub evidence: Vec<String>,
    /// Its two sides as `--pair` takes them, unless the host's struct has no name to go by.
    pub request: Option<(String, String)>,
    /// The members of either side that the other has none just like, such as `host float time`.
    pub unmatched: Vec<String>,
    pub matches: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// How many shaders were compiled.
    pub programs: usize,
    pub pairs: Vec<Pair>,
    /// The cbuffers and structured buffers that no host struct was found for.
    pub unpaired: Vec<Side>,
    /// The folders of vendored libraries that were left out.
    pub passed_over: Vec<PathBuf>,
    /// What to run instead, where no host was given.
    pub advice: Option<String>,
}

impl Side {
    pub(super) fn of_record(record: &Record) -> Self {
        Self { name: record.name.clone(), size: Some(record.size), location: record.location.clone() }
    }

    pub(super) fn of_host(host: &HostStruct) -> Self {
        let size = host.problem.is_none().then_some(host.size);
        Self { name: host.name.clone(), size, location: host.location.clone() }
    }

    fn text(&self) -> String {
        let size = self.size.map_or_else(String::new, |size| format!(", {size} bytes"));
        format!("{} ({}{size})", plain(&self.name), self.location)
    }

    fn json(&self) -> Value {
        placed(json!({ "name": self.name, "size": self.size }), Some(&self.location))
    }
}

impl Pair {
    /// The option that makes this pair a sure one.
    pub fn option(&self) -> Option<String> {
        let request = self.request.as_ref().map(|(hlsl, host)| format!("{hlsl}={host}"))?;
        let is_bare = request.chars().all(|c| c.is_alphanumeric() || "=:/._-".contains(c));
        Some(if is_bare { format!("--pair {request}") } else { format!("--pair '{request}'") })
    }

    fn text(&self, styled: bool) -> String {
        let verdict = match (self.matches, self.certainty) {
            (true, Certainty::Sure) => paint("ok      ", GREEN, styled),
            (true, Certainty::Likely) => paint("likely  ", YELLOW, styled),
            (false, Certainty::Sure) => paint("differs ", RED, styled),
            (false, Certainty::Likely) => paint("differs?", YELLOW, styled),
        };
        let mut remark = format!("paired by {}", self.evidence.join(", "));
        if self.matches && !self.unmatched.is_empty() {
            let more = self.unmatched.len().saturating_sub(MAX_UNMATCHED);
            remark += &format!("; no exact match for {}", self.unmatched[..self.unmatched.len() - more].join(", "));
            remark.extend((more > 0).then(|| format!(" and {more} more")));
        }
        remark.extend(
            self.option()
                .filter(|_| self.certainty == Certainty::Likely)
                .map(|option| format!("; confirm with {option}")),
        );
        format!(
            "{verdict} {} = {}\n         {}\n",
            self.hlsl.text(),
            self.host.text(),
            paint(&plain(&remark), DIM, styled)
        )
    }

    fn json(&self) -> Value {
        json!({
            "hlsl": self.hlsl.json(),
            "host": self.host.json(),
            "paired_by": self.basis.name(),
            "matches": self.matches,
            "certainty": self.certainty.name(),
            "evidence": self.evidence,
            "unmatched": self.unmatched,
        })
    }
}

impl Report {
    /// Nothing is wrong, and something was checked.
    pub fn passed(&self) -> bool {
        !self.findings().iter().any(Diagnostic::is_error)
    }

    /// The diagnostics, and one more if they would let an empty check pass.
    fn findings(&self) -> Cow<'_, [Diagnostic]> {
        let mut findings = Cow::from(&self.diagnostics);
        if self.programs == 0 && self.pairs.is_empty() && !findings.iter().any(Diagnostic::is_error) {
            let empty =
                Diagnostic::error("nothing was checked: no shader has an entry point, and no layout was compared");
            findings.to_mut().push(empty.help("name the file or folder with the host's structs with --host PATH"));
        }
        findings
    }

    /// One line, such as `passed: 2 shaders compiled, 3 layouts compared`.
    pub fn summary(&self) -> String {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let mut parts = Vec::new();
        if self.programs > 0 {
            parts.push(counted(self.programs, "shader") + " compiled");
        }
        parts.push(match self.pairs.len() {
            0 => "no layouts compared".to_owned(),
            count => counted(count, "layout") + " compared",
        });
        for severity in [Severity::Error, Severity::Warning] {
            let count = self.findings().iter().filter(|finding| finding.severity == severity).count();
            parts.extend((count > 0).then(|| counted(count, severity.name())));
        }
        format!("{}: {}", if self.passed() { "passed" } else { "failed" }, parts.join(", "))
    }

    /// One line for each finding, as Microsoft's compilers print them.
    pub fn msvc(&self) -> String {
        self.findings().iter().map(|finding| finding.render_as_msvc() + "\n").chain([self.summary() + "\n"]).collect()
    }

    /// For a terminal, in ANSI colours if `styled`. Long lists are counted.
    pub fn text(&self, styled: bool) -> String {
        self.write(styled, MAX_LISTED)
    }

    /// The same, with every pair and unpaired buffer.
    pub fn full_text(&self, styled: bool) -> String {
        self.write(styled, usize::MAX)
    }

    fn write(&self, styled: bool, limit: usize) -> String {
        let mut text: String = self.findings().iter().map(|finding| finding.render(styled) + "\n\n").collect();
        let (listed, counted): (Vec<&Pair>, Vec<&Pair>) =
            self.pairs.iter().partition(|pair| !pair.matches || self.pairs.len() <= limit);
        text.extend(listed.iter().map(|pair| pair.text(styled)));
        if !counted.is_empty() {
            let likely = counted.iter().filter(|pair| pair.certainty == Certainty::Likely).count();
            let doubt = if likely > 0 { format!(", {likely} of them only likely") } else { String::new() };
            let agree = if counted.len() == 1 { "pair agrees" } else { "pairs agree" };
            text += &format!(
                "{} {} {agree}{doubt}; --verbose lists them\n",
                paint("ok      ", GREEN, styled),
                counted.len()
            );
        }
        let unpaired = paint("unpaired", DIM, styled);
        match self.unpaired.len() {
            count if count > limit => text += &format!("{unpaired} {count} buffers; --verbose lists them\n"),
            _ => text.extend(self.unpaired.iter().map(|side| format!("{unpaired} {}\n", side.text()))),
        }
        if !self.passed_over.is_empty() {
            let mut folders: Vec<String> =
                self.passed_over.iter().take(limit / 4).map(|path| plain(&display_path(path))).collect();
            let more = self.passed_over.len() - folders.len();
            folders.extend((more > 0).then(|| format!("and {more} more")));
            text += &format!("{} {}\n", paint("vendored", DIM, styled), folders.join(", "));
        }
        text.extend(self.advice.iter().map(|advice| format!("{}\n", plain(advice))));
        text + &paint(&self.summary(), if self.passed() { GREEN } else { RED }, styled) + "\n"
    }

    pub fn json(&self) -> String {
        let finding = |finding: &Diagnostic| {
            let notes =
                finding.notes.iter().map(|note| placed(json!({ "message": note.message }), note.location.as_deref()));
            let head = json!({ "severity": finding.severity.name(), "message": finding.message });
            let mut value = placed(head, finding.location.as_deref());
            value["notes"] = notes.collect();
            value["code"] = json!(finding.code);
            value
        };
        let report = json!({
            "passed": self.passed(),
            "programs": self.programs,
            "pairs": self.pairs.iter().map(Pair::json).collect::<Value>(),
            "unpaired": self.unpaired.iter().map(Side::json).collect::<Value>(),
            "diagnostics": self.findings().iter().map(finding).collect::<Value>(),
            "advice": self.advice,
        });
        crate::source::plain_json(&report)
    }

    /// Workflow commands, one a line. Users' text appears only inside them, escaped.
    pub fn github(&self) -> String {
        let advice = self.advice.as_ref().map(|advice| Diagnostic::note(advice).render_as_github());
        self.findings().iter().map(Diagnostic::render_as_github).chain(advice).collect::<String>()
            + &self.summary()
            + "\n"
    }
}

fn placed(mut value: Value, location: Option<&Location>) -> Value {
    let has_line = location.filter(|location| location.line > 0);
    value["file"] = json!(location.map(|location| display_path(&location.path)));
    value["line"] = json!(has_line.map(|location| location.line));
    value["column"] = json!(has_line.map(|location| location.column));
    value
}
