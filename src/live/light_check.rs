//! Compares a shader's `Light` with the lab's own.

use std::sync::Arc;

use crate::host::compare_struct;
use crate::host_struct;
use crate::layout::Layouts;
use crate::project::Program;
use crate::scene::Light;
use crate::source::{Diagnostic, fold_name};

/// A struct with all of these is meant to be the lab's own record.
pub(super) const LIGHT_MEMBERS: [&str; 7] =
    ["type", "direction", "range", "position", "intensity", "color", "spotfalloff"];

/// How a program's `Light` differs from Rust's, if it has that struct.
pub fn check_light(program: &Program) -> Option<Arc<[Diagnostic]>> {
    let host = host_struct!(Light { r#type, direction, range, position, intensity, color, spot_falloff, padding });
    let mut layouts =
        program.passes.iter().flat_map(|pass| pass.stages.iter().rev()).filter_map(|own| Layouts::of(&own.unit).ok());
    let record = layouts.find_map(|layouts| layouts.structs.into_iter().find(|record| &*record.name == "Light"))?;
    let members: Vec<String> = record.members.iter().map(|member| fold_name(&member.name)).collect();
    let is_ours = LIGHT_MEMBERS.iter().all(|name| members.iter().any(|member| member == name));
    // The record's own source is the lab's, which the user neither has nor can change.
    let as_warning = |finding: Diagnostic| {
        let in_shader = finding.notes.iter().find_map(|note| note.location.clone());
        let warning = Diagnostic {
            location: in_shader.or(Some(Box::new(record.location.clone()))),
            ..Diagnostic::warning(finding.message)
        };
        warning
            .help("this compares with the lab's own 64-byte record; the picture is right, as it fills members by name")
    };
    is_ours.then(|| compare_struct(&record, host.definition()).into_iter().map(as_warning).collect())
}
