//! Writes host structs that match a shader's layouts.

mod keywords;
mod plan;

use std::collections::BTreeSet;

use self::plan::{Plan, Slot};
use super::Language;
use super::language::{Element, inline_array};
use crate::layout::Layouts;

/// A whole source file, with explicit padding and, in C++ and Rust, assertions of each offset and size.
pub fn emit(layouts: &Layouts, language: Language) -> String {
    let plans = plan::plan(layouts, language);
    let (preamble, write): (_, fn(&Plan) -> String) = match language {
        Language::Cpp => ("#pragma once\n#include <stddef.h>\n#include <stdint.h>\n", cpp),
        Language::Rust => ("", rust),
        Language::CSharp => (
            "using System.Numerics;\nusing System.Runtime.CompilerServices;\nusing System.Runtime.InteropServices;\n",
            csharp,
        ),
    };
    let mut parts = vec![format!("// Written by `hlsl-lab layout --emit`, with Direct3D's offsets.\n{preamble}")];
    parts.extend(plans.iter().map(write));
    if language == Language::CSharp {
        parts.extend(inline_arrays(&plans));
    }
    parts.join("\n")
}

/// One line for each slot. `prefix` is the visibility.
fn body(plan: &Plan, language: Language, prefix: &str) -> String {
    let names: BTreeSet<&str> = fields(plan).map(|(name, _)| name).collect();
    let line = |slot: &Slot| match slot {
        Slot::Field { name, offset, element, counts, remark } => {
            let element = match element {
                // In C++ a field may have the name of a type, and then hides it.
                Element::Struct(ty) if language == Language::Cpp && names.contains(ty.as_str()) => {
                    &Element::Struct(format!("struct {ty}"))
                }
                other => other,
            };
            format!("    {prefix}{} // {offset}: {remark}\n", language.field(name, element, counts))
        }
        Slot::Padding { name, size } => format!("    {prefix}{}\n", language.padding(name, *size)),
    };
    plan.slots.iter().map(line).collect()
}

fn fields(plan: &Plan) -> impl Iterator<Item = (&str, u32)> {
    plan.slots.iter().filter_map(|slot| match slot {
        Slot::Field { name, offset, .. } => Some((name.as_str(), *offset)),
        Slot::Padding { .. } => None,
    })
}

fn cpp(plan: &Plan) -> String {
    let Plan { name, origin, size, .. } = plan;
    let mut text = format!("struct {name}\n{{\n{}}};\n", body(plan, Language::Cpp, ""));
    if plan.needs_packing {
        text = format!("#pragma pack(push, 4)\n{text}#pragma pack(pop)\n");
    }
    for (field, offset) in fields(plan) {
        text += &format!("static_assert(offsetof({name}, {field}) == {offset}, \"{field}\");\n");
    }
    // An empty struct takes one byte.
    format!("// {origin}\n{text}static_assert(sizeof({name}) == {}, \"{name}\");\n", size.max(&1))
}

fn rust(plan: &Plan) -> String {
    let Plan { name, origin, size, .. } = plan;
    let packed = if plan.needs_packing { ", packed(4)" } else { "" };
    let mut text = format!("/// `{origin}`\n#[repr(C{packed})]\n#[derive(Clone, Copy, Debug)]\n");
    text += "#[allow(non_snake_case, non_camel_case_types)]\n";
    text += &format!("pub struct {name} {{\n{}}}\n\nconst _: () = {{\n", body(plan, Language::Rust, "pub "));
    for (field, offset) in fields(plan) {
        text += &format!("    assert!(core::mem::offset_of!({name}, {field}) == {offset});\n");
    }
    text + &format!("    assert!(core::mem::size_of::<{name}>() == {size});\n}};\n")
}

fn csharp(plan: &Plan) -> String {
    let Plan { name, origin, size, .. } = plan;
    let body = body(plan, Language::CSharp, "public ");
    let safety = if body.contains("public fixed ") { "unsafe " } else { "" };
    let layout = format!("[StructLayout(LayoutKind.Sequential, Pack = 4, Size = {size})]");
    format!("// {origin}\n{layout}\npublic {safety}struct {name}\n{{\n{body}}}\n")
}

/// The types that stand for arrays of structs in C#.
fn inline_arrays(plans: &[Plan]) -> impl Iterator<Item = String> {
    let arrays = plans.iter().flat_map(|plan| &plan.slots).filter_map(|slot| match slot {
        Slot::Field { element: Element::Struct(ty), counts, .. } if !counts.is_empty() => {
            Some((ty, counts.iter().product()))
        }
        _ => None,
    });
    arrays.collect::<BTreeSet<(&String, u32)>>().into_iter().map(|(ty, count)| {
        format!(
            "[InlineArray({count})]\npublic struct {}\n{{\n    private {ty} _element;\n}}\n",
            inline_array(ty, count)
        )
    })
}
