//! Which declarations a shader needs, and how it walks its lights.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use crate::hlsl::token::Kind;
use crate::hlsl::{Type, Unit};

impl Unit {
    /// `roots` and every name that they mention, directly or through other declarations.
    pub fn names_reached<'a>(&'a self, roots: impl IntoIterator<Item = &'a str>) -> HashSet<&'a str> {
        let mut mentions: HashMap<&str, Vec<&Range<usize>>> = HashMap::new();
        for function in &self.functions {
            let defaults = function.parameters.iter().filter_map(|parameter| parameter.default.as_ref());
            mentions.entry(&function.name).or_default().extend(function.body.iter().chain(defaults));
        }
        for variable in &self.variables {
            mentions.entry(&variable.name).or_default().extend(&variable.initializer);
        }
        let mut pending: Vec<&str> = roots.into_iter().collect();
        let mut reached = HashSet::new();
        while let Some(name) = pending.pop() {
            if reached.insert(name) {
                pending.extend(mentions.get(name).into_iter().flatten().flat_map(|range| self.names_in(range)));
            }
        }
        reached
    }

    /// The names in a function's body.
    pub fn names_called_by(&self, function: &crate::hlsl::Function) -> impl Iterator<Item = &str> + use<'_> {
        self.names_in(&function.body.clone().unwrap_or_default())
    }

    /// Every name in the text, as often as it occurs.
    pub fn names_used(&self) -> impl Iterator<Item = &str> {
        self.names_in(&(0..self.stream.tokens.len()))
    }

    pub(super) fn names_in<'a>(&'a self, range: &Range<usize>) -> impl Iterator<Item = &'a str> + use<'a> {
        self.stream.tokens[range.clone()].iter().filter(|token| token.kind == Kind::Name).map(|token| &*token.text)
    }
}

/// An array of lights that a shader only ever reads as `for (int i = 0; i < count; i++) array[i]`,
/// so that any list of lights can take its place.
#[derive(Clone, Debug, PartialEq)]
pub struct LightLoop {
    pub array: Arc<str>,
    pub count: Arc<str>,
    pub element: Type,
}

impl LightLoop {
    /// Fails with the place and nature of the first use that does not fit.
    pub fn find(unit: &Unit, entry: &str, array: &str, count: &str) -> Result<Self, String> {
        let element = match unit.variable(array).map(|variable| &variable.ty) {
            Some(Type::Array(element, _)) => Some((**element).clone()),
            Some(Type::Object(buffer)) => buffer.element.clone(),
            _ => None,
        };
        let element = element.ok_or_else(|| format!("`{array}` is not a global array"))?;
        let reached = unit.names_reached([entry]);
        let bodies = unit.functions.iter().filter(|function| reached.contains(&*function.name));
        let mut loops = 0;
        for body in bodies.filter_map(|function| function.body.clone()) {
            loops += count_loops(unit, body, array, count)?;
        }
        if loops == 0 {
            return Err(format!("it has no loop `for (int i = 0; i < {count}; i++)` over `{array}[i]`"));
        }
        Ok(Self { array: array.into(), count: count.into(), element })
    }
}

fn count_loops(unit: &Unit, body: Range<usize>, array: &str, count: &str) -> Result<usize, String> {
    let tokens = &unit.stream.tokens[body.clone()];
    let words: Vec<&str> = tokens.iter().map(|token| &*token.text).collect();
    // The counter of the loop that is open, and where that loop ends.
    let (mut open, mut loops, mut at) = (None::<(&str, usize)>, 0, 0);
    while at < words.len() {
        open = open.filter(|(_, end)| at < *end);
        at += match (&words[at..], open) {
            (
                ["for", "(", "int" | "uint", i, "=", "0", ";", j, "<", bound, ";", first, second, ")", next, ..],
                None,
            ) if i == j && *bound == count && [[*i, "++"], ["++", *i]].contains(&[*first, *second]) => {
                let mut parser =
                    crate::hlsl::parse::Parser::within(&unit.stream, &unit.names, body.start + at + 14..body.end);
                let inside = if *next == "{" { parser.skip_bracketed() } else { parser.skip_to(&[";"]) };
                open = Some((i, inside.map_or(words.len(), |inside| inside.end - body.start)));
                loops += 1;
                14
            }
            ([name, "[", index, "]", ..], Some((counter, _))) if *name == array && *index == counter => 4,
            ([".", ..], _) => 2,
            ([name, ..], _)
                if *name == array || *name == count || open.is_some_and(|(counter, _)| counter == *name) =>
            {
                let place = unit.sources().locate(tokens[at].span);
                return Err(format!(
                    "{place} uses `{name}` other than in `for (int i = 0; i < {count}; i++)` with `{array}[i]`"
                ));
            }
            _ => 1,
        };
    }
    Ok(loops)
}
