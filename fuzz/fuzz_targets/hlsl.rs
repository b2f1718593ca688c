//! HLSL: preprocessing, parsing, typing, layout, lints, rewrites and printing for every stage, and the reading of variables' names.
#![no_main]

use hlsl_lab::bind::{Feed, Name, key_of, texture_role};
use hlsl_lab::hlsl::lower::{Entry, LowerOptions, lower};
use hlsl_lab::hlsl::{Stage, Unit};
use hlsl_lab::host::{Language, emit};
use hlsl_lab::layout::Layouts;
use hlsl_lab::project::entry_points;
use hlsl_lab::source::{Diagnostic, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    text.split([' ', '\n', ';']).rev().take(16).for_each(read_name);
    if let Err(error) = translate(&text) {
        error.render(false);
    }
});

fn translate(text: &str) -> Result<(), Diagnostic> {
    let unit = Unit::from_text("Fuzz.hlsl", text)?;
    let layouts = Layouts::of(&unit)?;
    for language in [Language::Cpp, Language::Rust] {
        emit(&layouts, language);
    }
    for stage in Stage::ALL {
        let plain = entry_points(&unit, stage).first().map(|function| Entry { name: function.name.clone(), stage, pass: None });
        let call = unit.techniques.first().and_then(|technique| technique.passes.first()?.shader(stage));
        let of_pass = call.map(|call| Entry { name: call.entry.clone(), stage, pass: Some((0, 0)) });
        if let Some(entry) = of_pass.or(plain) {
            lower(&unit, &entry, &LowerOptions { recorded: hlsl_lab::hlsl::lower::Recorded::Everything, lifts_numbers: true, ..LowerOptions::default() })?;
        }
    }
    Ok(())
}

fn read_name(text: &str) {
    let name = Name::new(text).with_kind_of_light(false);
    let _ = (name.transform(), name.meaning(1, None), name.meaning(3, name.owner()), key_of(text), texture_role(text));
    if let Ok(feed) = text.parse::<Feed>() {
        assert_eq!(feed.to_string().parse::<Feed>().ok(), Some(feed));
    }
}
