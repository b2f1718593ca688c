//! What every variable holds at one point of the shader, and how paths through it meet.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::graph::{Graph, Node, NodeId, Op};
use crate::hlsl::Type;
use crate::hlsl::counted::Place;
use crate::source::Span;

/// An array with more components than this has one value for all its elements.
const MAX_TRACKED: u64 = 64;

/// How many nodes and steps a shader may take, with all its calls written out.
const FUEL: usize = 1 << 20;

/// Its shape follows from its type.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A node for each component of a scalar, vector or matrix, or one for an object.
    Components(Vec<NodeId>),
    /// A struct's members or an array's elements.
    Parts(Rc<Vec<Value>>),
}

impl Value {
    pub const NONE: Self = Self::Components(Vec::new());

    pub fn components(&self) -> &[NodeId] {
        if let Self::Components(components) = self { components } else { &[] }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Parts(parts) = self { parts } else { &[] }
    }

    /// Every node in it, once.
    pub fn nodes(&self) -> Vec<NodeId> {
        let mut nodes = self.components().to_vec();
        nodes.extend(self.parts().iter().flat_map(Self::nodes));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}

/// Whether each element of an array has its own value.
pub fn is_tracked(array: &Type) -> bool {
    array.components() <= MAX_TRACKED && array.element().is_some_and(|(_, count)| u64::from(count) <= MAX_TRACKED)
}

/// What a path has written since some mark.
pub type Changes = BTreeMap<Place, Value>;

#[derive(Default)]
pub struct State {
    pub graph: Graph,
    /// The conditions that the code at hand lies under.
    pub conditions: Vec<NodeId>,
    pub in_loop: Option<usize>,
    variables: HashMap<Place, Value>,
    /// Each write with what it replaced, so that a branch can be taken back.
    trail: Vec<(Place, Option<Value>)>,
    constants: HashMap<u64, NodeId>,
    spent: usize,
}

impl State {
    /// Counts work, and tells whether there is still fuel.
    pub fn spend(&mut self, amount: usize) -> bool {
        self.spent += amount;
        self.spent < FUEL
    }

    pub fn node(&mut self, op: Op, operands: Vec<Vec<NodeId>>, ty: &Type, span: Span) -> NodeId {
        self.spent += 1 + operands.iter().map(Vec::len).sum::<usize>() / 4;
        let (is_float, is_in_vector) = (ty.scalar().is_some_and(|scalar| scalar.is_float()), ty.components() > 1);
        let (depth, in_loop) = (self.conditions.len(), self.in_loop);
        self.graph.nodes.push(Node { op, operands, span, is_float, is_in_vector, depth, in_loop, is_live: false });
        self.graph.nodes.len() - 1
    }

    pub fn constant(&mut self, number: f64) -> NodeId {
        if let Some(known) = self.constants.get(&number.to_bits()) {
            return *known;
        }
        let node = self.node(Op::Constant(number), Vec::new(), &Type::Void, Span::default());
        *self.constants.entry(number.to_bits()).or_insert(node)
    }

    /// A value whose every scalar, vector or object is one node. `leaf` is given its path of members, such as `.fog.end`.
    pub fn filled(&mut self, ty: &Type, path: &str, leaf: &mut impl FnMut(&mut Self, &Type, &str) -> NodeId) -> Value {
        match ty {
            _ if !self.spend(1) => Value::NONE,
            Type::Struct(definition) => {
                let members = definition
                    .fields
                    .iter()
                    .map(|field| self.filled(&field.ty, &format!("{path}.{}", field.name), leaf));
                Value::Parts(Rc::new(members.collect()))
            }
            Type::Array(element, count) => Value::Parts(Rc::new(vec![
                self.filled(element, path, leaf);
                if is_tracked(ty) { *count as usize } else { 1 }
            ])),
            _ => Value::Components(vec![leaf(self, ty, path); ty.components() as usize]),
        }
    }

    pub fn all(&mut self, ty: &Type, node: NodeId) -> Value {
        self.filled(ty, "", &mut |_, _, _| node)
    }

    /// The components of a value in a row.
    pub fn flattened(&mut self, value: &Value, ty: &Type) -> Vec<NodeId> {
        match ty {
            _ if !self.spend(1) || ty.components() == 0 => Vec::new(),
            Type::Struct(definition) => definition
                .fields
                .iter()
                .zip(value.parts())
                .flat_map(|(field, part)| self.flattened(part, &field.ty))
                .collect(),
            Type::Array(element, count) => value
                .parts()
                .iter()
                .cycle()
                .take(*count as usize)
                .flat_map(|part| self.flattened(part, element))
                .collect(),
            _ => value.components().to_vec(),
        }
    }

    /// The opposite of [`Self::flattened`].
    pub fn shaped(&mut self, ty: &Type, components: &[NodeId]) -> Value {
        let mut rest = components;
        let mut take = |state: &mut Self, part: &Type| {
            let (taken, left) = rest.split_at((part.components() as usize).min(rest.len()));
            rest = left;
            state.shaped(part, taken)
        };
        match ty {
            _ if !self.spend(1) => Value::NONE,
            Type::Struct(definition) => {
                Value::Parts(Rc::new(definition.fields.iter().map(|field| take(self, &field.ty)).collect()))
            }
            Type::Array(element, count) => {
                let elements: Vec<Value> = (0..*count).map(|_| take(self, element)).collect();
                Value::Parts(Rc::new(if is_tracked(ty) { elements } else { vec![self.merged(&[], &elements)] }))
            }
            _ => Value::Components(components.to_vec()),
        }
    }

    /// Combines values of one shape, component by component. Components with equal inputs share their result.
    pub fn zip(&mut self, values: &[&Value], combine: &mut impl FnMut(&mut Self, &[NodeId]) -> NodeId) -> Value {
        if !self.spend(values.len()) || values.is_empty() {
            return Value::NONE;
        }
        if let Value::Parts(first) = values[0] {
            let part =
                |index| self.zip(&Vec::from_iter(values.iter().filter_map(|value| value.parts().get(index))), combine);
            return Value::Parts(Rc::new((0..first.len()).map(part).collect()));
        }
        let (length, mut results) =
            (values.iter().map(|value| value.components().len()).min().unwrap_or(0), Vec::new());
        for index in 0..length {
            let twin = (0..index)
                .find(|earlier| values.iter().all(|value| value.components()[*earlier] == value.components()[index]));
            let inputs = || Vec::from_iter(values.iter().map(|value| value.components()[index]));
            results.push(twin.map_or_else(|| combine(self, &inputs()), |twin| results[twin]));
        }
        Value::Components(results)
    }

    /// One of `values`, as `controls` decide.
    pub fn merged(&mut self, controls: &[NodeId], values: &[Value]) -> Value {
        if let [first, rest @ ..] = values
            && rest.iter().all(|other| other == first)
        {
            return first.clone();
        }
        self.zip(&Vec::from_iter(values), &mut |state, inputs| {
            let mut inputs = inputs.to_vec();
            inputs.sort_unstable();
            inputs.dedup();
            if let [only] = inputs[..] {
                only
            } else {
                state.node(Op::Phi, vec![controls.to_vec(), inputs], &Type::Void, Span::default())
            }
        })
    }

    pub fn get(&self, place: Place) -> Option<&Value> {
        self.variables.get(&place)
    }

    pub fn set(&mut self, place: Place, value: Value) {
        self.trail.push((place, self.variables.insert(place, value)));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn changes_since(&mut self, mark: usize) -> Changes {
        self.spent += (self.trail.len() - mark) / 4;
        self.trail[mark..].iter().filter_map(|(place, _)| Some((*place, self.variables.get(place)?.clone()))).collect()
    }

    pub fn roll_back(&mut self, mark: usize) {
        for (place, before) in self.trail.drain(mark..).rev() {
            match before {
                Some(before) => self.variables.insert(place, before),
                None => self.variables.remove(&place),
            };
        }
    }

    /// Goes back to `mark`, and on from wherever one of `paths` ended. Variables declared since then are dropped.
    pub fn join(&mut self, mark: usize, controls: &[NodeId], paths: &[Changes]) {
        self.roll_back(mark);
        let mut written: BTreeMap<Place, Vec<Value>> = BTreeMap::new();
        paths.iter().flatten().for_each(|(place, value)| written.entry(*place).or_default().push(value.clone()));
        for (place, mut values) in written {
            let Some(before) = self.get(place) else { continue };
            values.extend((values.len() < paths.len()).then(|| before.clone()));
            let value = self.merged(controls, &values);
            self.set(place, value);
        }
    }
}
