//! The values of states, by their names or numbers in Direct3D 9, XNA and Direct3D 10.

use super::model::{BlendOperation, Comparison, Factor, StencilOperation};
use crate::hlsl::State;
use crate::source::{Diagnostic, Sources, fold_name};

/// The entry of `choices` that a state names, by any of its words or by its Direct3D number.
pub fn choose<T: Copy>(state: &State, choices: &[(&str, T)]) -> Option<T> {
    let word = match state.numbers.first() {
        Some(number) => number.to_string(),
        None => fold_name(&state.text),
    };
    choices.iter().find(|(words, _)| words.split(' ').any(|known| known == word)).map(|(_, choice)| *choice)
}

pub fn truth(state: &State) -> Option<bool> {
    choose(state, &[("true 1 all", true), ("false 0 zero", false)])
}

pub fn factor(state: &State) -> Option<Factor> {
    let choices = [
        ("1 zero", Factor::Zero),
        ("2 one", Factor::One),
        ("3 srccolor sourcecolor", Factor::SourceColor),
        ("4 invsrccolor inversesourcecolor", Factor::InverseSourceColor),
        ("5 srcalpha sourcealpha", Factor::SourceAlpha),
        ("6 invsrcalpha inversesourcealpha", Factor::InverseSourceAlpha),
        ("7 destalpha destinationalpha", Factor::TargetAlpha),
        ("8 invdestalpha inversedestinationalpha", Factor::InverseTargetAlpha),
        ("9 destcolor destinationcolor", Factor::TargetColor),
        ("10 invdestcolor inversedestinationcolor", Factor::InverseTargetColor),
        ("11 srcalphasat", Factor::SourceAlphaSaturated),
        ("14 blendfactor", Factor::Constant),
        ("15 invblendfactor inverseblendfactor", Factor::InverseConstant),
    ];
    choose(state, &choices)
}

pub fn blend_operation(state: &State) -> Option<BlendOperation> {
    let choices = [
        ("1 add", BlendOperation::Add),
        ("2 subtract", BlendOperation::Subtract),
        ("3 revsubtract", BlendOperation::ReverseSubtract),
        ("4 min", BlendOperation::Min),
        ("5 max", BlendOperation::Max),
    ];
    choose(state, &choices)
}

pub fn comparison(state: &State) -> Option<Comparison> {
    let choices = [
        ("1 never", Comparison::Never),
        ("2 less", Comparison::Less),
        ("3 equal", Comparison::Equal),
        ("4 lessequal", Comparison::LessEqual),
        ("5 greater", Comparison::Greater),
        ("6 notequal", Comparison::NotEqual),
        ("7 greaterequal", Comparison::GreaterEqual),
        ("8 always", Comparison::Always),
    ];
    choose(state, &choices)
}

pub fn stencil_operation(state: &State) -> Option<StencilOperation> {
    let choices = [
        ("1 keep", StencilOperation::Keep),
        ("2 zero", StencilOperation::Zero),
        ("3 replace", StencilOperation::Replace),
        ("4 incrsat incrementsaturation", StencilOperation::IncrementSaturated),
        ("5 decrsat decrementsaturation", StencilOperation::DecrementSaturated),
        ("6 invert", StencilOperation::Invert),
        ("7 incr increment", StencilOperation::Increment),
        ("8 decr decrement", StencilOperation::Decrement),
    ];
    choose(state, &choices)
}

pub fn color_mask(state: &State) -> Option<u32> {
    let channel = |word: &str| match fold_name(word).as_str() {
        "red" => Some(1),
        "green" => Some(2),
        "blue" => Some(4),
        "alpha" => Some(8),
        "all" => Some(15),
        "none" | "false" => Some(0),
        _ => None,
    };
    let named = || state.text.split('|').try_fold(0, |mask, word| Some(mask | channel(word)?));
    state.numbers.first().map(|mask| *mask as u32 & 15).or_else(named)
}

pub fn ignored(state: &State, sources: &Sources) -> Diagnostic {
    sources.warning(state.span, "the lab does not apply this state, so the picture may differ from your engine's")
}
