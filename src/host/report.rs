//! The result of a check, for people, for tools and for GitHub.

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::{Value, json};

use super::compare::Basis;
use crate::host::model::HostStruct;
use crate::layout::Record;
use crate::layout::style::{DIM, GREEN, RED, paint};
use crate::source::{Diagnostic, Location, Severity, display_path, plain};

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
            findings.to_mut().push(empty.help("name the file with the host's structs with --host FILE"));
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

    /// For a terminal, in ANSI colours if `styled`.
    pub fn text(&self, styled: bool) -> String {
        let mut text: String = self.findings().iter().map(|finding| finding.render(styled) + "\n\n").collect();
        for pair in &self.pairs {
            let verdict = if pair.matches { paint("ok      ", GREEN, styled) } else { paint("differs ", RED, styled) };
            let basis = if pair.basis == Basis::Members { ", paired by their members" } else { "" };
            text += &format!("{verdict} {} = {}{basis}\n", pair.hlsl.text(), pair.host.text());
        }
        for side in &self.unpaired {
            text += &format!("{} {}\n", paint("unpaired", DIM, styled), side.text());
        }
        text + &paint(&self.summary(), if self.passed() { GREEN } else { RED }, styled) + "\n"
    }

    pub fn json(&self) -> String {
        let finding = |finding: &Diagnostic| {
            let notes =
                finding.notes.iter().map(|note| placed(json!({ "message": note.message }), note.location.as_deref()));
            let head = json!({ "severity": finding.severity.name(), "message": finding.message });
            let mut value = placed(head, finding.location.as_deref());
            value["notes"] = notes.collect();
            value
        };
        let pair = |pair: &Pair| json!({ "hlsl": pair.hlsl.json(), "host": pair.host.json(), "paired_by": pair.basis.name(), "matches": pair.matches });
        let report = json!({
            "passed": self.passed(),
            "programs": self.programs,
            "pairs": self.pairs.iter().map(pair).collect::<Value>(),
            "unpaired": self.unpaired.iter().map(Side::json).collect::<Value>(),
            "diagnostics": self.findings().iter().map(finding).collect::<Value>(),
        });
        crate::source::plain_json(&report)
    }

    /// Workflow commands, one a line. Users' text appears only inside them, escaped.
    pub fn github(&self) -> String {
        self.findings().iter().map(annotation).collect::<String>() + &self.summary() + "\n"
    }
}

fn placed(mut value: Value, location: Option<&Location>) -> Value {
    let has_line = location.filter(|location| location.line > 0);
    value["file"] = json!(location.map(|location| display_path(&location.path)));
    value["line"] = json!(has_line.map(|location| location.line));
    value["column"] = json!(has_line.map(|location| location.column));
    value
}

fn annotation(finding: &Diagnostic) -> String {
    let escape =
        |text: &str| text.split('\n').map(|line| plain(line).replace('%', "%25")).collect::<Vec<_>>().join("%0A");
    let level = if finding.severity == Severity::Note { "notice" } else { finding.severity.name() };
    let mut properties = String::new();
    if let Some(location) = &finding.location {
        let path = display_path(&location.path).replace(std::path::MAIN_SEPARATOR, "/");
        properties = format!(" file={}", escape(&path).replace(':', "%3A").replace(',', "%2C"));
        if location.line > 0 {
            properties += &format!(",line={},col={}", location.line, location.column);
        }
    }
    let mut message = finding.message.clone();
    for note in &finding.notes {
        let place = note.location.as_ref().map_or_else(String::new, |location| format!("{location}: "));
        message += &format!("\n{place}{}", note.message);
    }
    format!("::{level}{properties}::{}\n", escape(&message))
}
