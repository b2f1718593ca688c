//! What follows a colon in a declaration: semantics, registers and offsets.

use std::sync::Arc;

use super::access::vector_swizzle;
use super::context::Context;
use super::expression::constant_size;
use crate::hlsl::syntax::{Binding, Name};

/// A cbuffer has 4,096 registers; offsets far beyond that are refused before they can overflow.
const MAX_REGISTER: u32 = 1 << 20;

/// `register(t3)`.
#[derive(Clone, Debug)]
pub struct Register {
    /// In lower case.
    pub class: char,
    pub number: Option<u32>,
    /// It holds for one profile or space alone.
    pub is_qualified: bool,
    pub name: Name,
}

#[derive(Default)]
pub struct Bindings {
    pub semantic: Option<Arc<str>>,
    pub registers: Vec<Register>,
    /// In bytes.
    pub pack_offset: Option<u32>,
}

impl Bindings {
    /// The first register of one of `classes`.
    pub fn register(&self, classes: &str) -> Option<&Register> {
        self.registers.iter().find(|register| classes.contains(register.class) && register.number.is_some())
    }
}

/// Whether fxc has a profile of this name, such as `ps_4_0_level_9_3`, or `ps` for all of a stage.
pub fn is_profile(name: &str) -> bool {
    let (stage, model) = name.split_once('_').unwrap_or((name, ""));
    matches!(stage, "vs" | "ps" | "gs" | "hs" | "ds" | "cs" | "tx" | "fx")
        && matches!(model.as_bytes(), [] | [b'1'..=b'5', b'_', _, ..])
}

fn number_after_letter(name: &Name) -> Option<u32> {
    let rest = name.text.get(1..)?;
    rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok().filter(|number| *number < MAX_REGISTER)
}

pub fn read(cx: &mut Context, written: &[Binding], is_in_buffer: bool) -> Bindings {
    let mut bindings = Bindings::default();
    for binding in written {
        match binding {
            Binding::Semantic(name) => bindings.semantic = Some(name.text.clone()),
            Binding::Register(names, offset) => {
                let (spaces, names): (Vec<&Name>, Vec<&Name>) =
                    names.iter().partition(|name| name.text.starts_with("space"));
                cx.module.is_for_direct3d_12 |= !spaces.is_empty();
                if let [profile, _, ..] = names[..]
                    && !is_profile(&profile.text)
                {
                    cx.refuse(
                        "X3089",
                        profile.span,
                        format!("`{}` is no profile, such as `ps` or `vs_4_0`", profile.text),
                    );
                }
                let offset = offset.as_ref().and_then(|offset| constant_size(cx, offset));
                bindings.registers.extend(names.last().map(|name| {
                    Register {
                        class: name.text.chars().next().unwrap_or_default().to_ascii_lowercase(),
                        number: number_after_letter(name)
                            .or(offset.filter(|_| name.text.len() == 1).map(|_| 0))
                            .map(|number| ((f64::from(number) + offset.unwrap_or(0.0)) as u32).min(MAX_REGISTER)),
                        is_qualified: names.len() + spaces.len() > 1,
                        name: (*name).clone(),
                    }
                }));
            }
            Binding::PackOffset(register, component) => {
                if !is_in_buffer {
                    cx.refuse("X3091", register.span, "`packoffset` is only for the members of a cbuffer");
                }
                let row = number_after_letter(register).filter(|_| register.text.starts_with(['c', 'C']));
                let picked = component.as_ref().map_or(Some(vec![0]), |letter| vector_swizzle(&letter.text));
                let form = "`packoffset` takes a register such as `c2` or `c2.y`";
                match row.zip(picked) {
                    Some((row, picked)) => {
                        if picked.len() > 1 {
                            cx.refuse("X3530", register.span, form);
                        }
                        bindings.pack_offset = Some(row * 16 + picked[0] * 4);
                    }
                    None => drop(cx.error(if row.is_some() { "X3530" } else { "X3541" }, register.span, form)),
                }
            }
        }
    }
    bindings
}
