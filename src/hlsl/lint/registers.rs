//! Direct3D 11's registers: how many there are, and two resources in one.

use std::collections::{HashMap, HashSet};

use super::Subject;
use crate::hlsl::findings::Findings;
use crate::hlsl::flow::Op;
use crate::hlsl::{ObjectKind, Storage};
use crate::source::Span;

const CBUFFERS: u32 = 14;

struct Binding<'a> {
    name: &'a str,
    span: Span,
    class: char,
    register: Option<u32>,
}

pub fn lint(subject: &Subject, findings: &mut Findings) {
    if subject.may_be_legacy() || subject.unit.is_for_direct3d_12 {
        return;
    }
    let (sources, bindings) = (subject.unit.sources(), used_bindings(subject));
    let mut taken: HashMap<(char, u32), &Binding> = HashMap::new();
    for binding in &bindings {
        let (class, Some(first)) = (binding.class, binding.register) else { continue };
        let (limit, past, shared) = match class {
            'b' => (CBUFFERS, "X4567", "X4578"),
            's' => (16, "X4509", "X4500"),
            'u' => (64, "X4509", "X4500"),
            _ => (128, "X4509", "X4500"),
        };
        if first >= limit {
            let message =
                format!("`{}` is in {class}{first}, but the last such register is {class}{}", binding.name, limit - 1);
            findings.add(sources.refusal(past, binding.span, message));
        } else if let Some(other) = taken.insert((class, first), binding) {
            let refusal = sources.refusal(
                shared,
                binding.span,
                format!("`{}` and `{}` are both in {class}{first}", other.name, binding.name),
            );
            findings.add(refusal.help("give one of them another register"));
        }
    }
    for (class, limit, code, what) in [('b', CBUFFERS, "X4567", "cbuffers"), ('s', 16, "X4510", "samplers")] {
        if let Some(extra) = bindings.iter().filter(|binding| binding.class == class).nth(limit as usize) {
            findings.add(sources.refusal(code, extra.span, format!("a stage can read at most {limit} {what}")));
        }
    }
}

/// The cbuffers and resources that have a bearing on the shader's result.
fn used_bindings<'a>(subject: &Subject<'a>) -> Vec<Binding<'a>> {
    let names = subject.graph.live().filter_map(|(_, node)| match &node.op {
        Op::Resource(name, _) => Some(&**name),
        Op::Uniform(path) => path.split('.').next(),
        _ => None,
    });
    let (unit, names, mut seen) = (subject.unit, names.collect::<HashSet<&str>>(), HashSet::new());
    let used = unit
        .variables
        .iter()
        .filter(|variable| variable.storage == Storage::Uniform && names.contains(&*variable.name));
    let binding = |variable: &'a crate::hlsl::Variable| {
        let Some(object) = variable.ty.object() else {
            let buffer = variable.buffer.map(|index| &unit.buffers[index]);
            (seen.insert(variable.buffer) && buffer.is_none_or(|buffer| !buffer.is_texture_buffer)).then_some(())?;
            let (name, span) = buffer.map_or(("$Globals", variable.span), |buffer| (&*buffer.name, buffer.span));
            return Some(Binding { name, span, class: 'b', register: buffer.and_then(|buffer| buffer.register) });
        };
        let class = match object.kind {
            ObjectKind::Sampler(_) => 's',
            _ if object.is_writable() => 'u',
            _ => 't',
        };
        let register = variable.register.filter(|_| !variable.is_register_qualified);
        Some(Binding { name: &variable.name, span: variable.span, class, register })
    };
    used.filter_map(binding).collect()
}
