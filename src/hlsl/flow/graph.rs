//! The data-flow graph, and what can be asked of it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::tree::LoopHint;
use crate::hlsl::{Intrinsic, Method, Semantic, SignatureElement};
use crate::source::Span;

/// Values settle in as many rounds as loops nest; more would add nothing worth the time.
const MAX_ROUNDS: usize = 6;

pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Constant(f64),
    /// A variable of this name that was never given a value.
    Undefined(Arc<str>),
    /// A part of a cbuffer or structured buffer, by its path without indices: `lights.Direction`.
    Uniform(Arc<str>),
    /// A texture, sampler or buffer, with its index in an array of them.
    Resource(Arc<str>, u32),
    Input(Semantic),
    /// Something that the graph does not follow, such as an entry of a long table.
    Unknown,
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A vector or matrix times one number.
    Scale,
    /// Between a float, an integer and a bool.
    Convert,
    /// A condition, then the two choices.
    Select,
    /// Where branches meet: the conditions that decide, then the values.
    Phi,
    /// A variable at the top of a loop: what ends the loop, its first value, then those of later turns.
    Carried(usize),
    /// The counter of a loop, which takes every step from the one number to the other.
    Counter(usize, [f64; 2]),
    /// An index that varies or is out of range, then the values that it may pick.
    Element {
        count: u32,
        of: Indexed,
    },
    /// `mul`, with its left and right side.
    Product(Product),
    Intrinsic(Intrinsic),
    /// The object, then the arguments.
    Method(Method),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexed {
    Data,
    /// A component of a vector or matrix that is written to.
    WrittenComponent,
    Resources,
    Buffer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    VectorMatrix,
    MatrixVector,
    MatrixMatrix,
}

/// One number. Components of a vector that are worked out alike share a node.
#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    /// For each operand, the nodes that this one depends on.
    pub operands: Vec<Vec<NodeId>>,
    pub span: Span,
    pub is_float: bool,
    pub is_in_vector: bool,
    /// How many conditions it lies under.
    pub depth: usize,
    /// The innermost loop that it lies in.
    pub in_loop: Option<usize>,
    /// It has a bearing on what the shader writes.
    pub is_live: bool,
}

impl Node {
    /// The first node of an operand.
    pub fn operand(&self, index: usize) -> Option<NodeId> {
        self.operands.get(index)?.first().copied()
    }

    pub fn inputs(&self) -> impl Iterator<Item = NodeId> + use<'_> {
        self.operands.iter().flatten().copied()
    }

    /// The nodes whose value it takes unchanged.
    pub fn passed_on(&self) -> impl Iterator<Item = NodeId> + use<'_> {
        let is_choice = matches!(self.op, Op::Phi | Op::Carried(_) | Op::Select | Op::Element { .. });
        self.operands.iter().skip(1).filter(move |_| is_choice).flatten().copied()
    }
}

#[derive(Clone, Debug)]
pub struct LoopFacts {
    pub span: Span,
    pub hint: LoopHint,
    pub outer: Option<usize>,
    pub nodes: Range<NodeId>,
    /// How many conditions it lies under.
    pub depth: usize,
    /// If its counter runs between constants.
    pub turns: Option<f64>,
    /// Its condition, and those of its `break` and `return` statements.
    pub exits: Vec<NodeId>,
    /// It has a `break`, `continue` or `return`.
    pub has_jumps: bool,
    /// It discards, or writes to a resource.
    pub has_effects: bool,
    pub can_end: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Each follows its operands, but for the later turns of [`Op::Carried`].
    pub nodes: Vec<Node>,
    pub loops: Vec<LoopFacts>,
    /// A geometry shader has a set for each `Append`.
    pub outputs: Vec<(SignatureElement, Vec<NodeId>)>,
    /// The functions that may end without a `return`.
    pub missing_returns: Vec<usize>,
    /// Each function and `out` parameter that is not wholly written on any path.
    pub unset_parameters: Vec<(usize, usize)>,
    /// False if the shader was too large to follow. Every uniform that it mentions then counts as live.
    pub is_complete: bool,
}

impl Graph {
    pub fn live(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().enumerate().filter(|(_, node)| node.is_live)
    }

    pub fn constant(&self, id: NodeId) -> Option<f64> {
        if let Op::Constant(number) = self.nodes[id].op { Some(number) } else { None }
    }

    /// The value of a node's operand, if it is a constant.
    pub fn constant_operand(&self, node: &Node, index: usize) -> Option<f64> {
        self.constant(node.operand(index)?)
    }

    /// A fact for every node, worked out by `rule` from those of its operands until nothing changes.
    pub fn propagate<T: Clone + Default + PartialEq>(&self, rule: impl Fn(&Node, &[T]) -> T) -> Vec<T> {
        let mut facts = vec![T::default(); self.nodes.len()];
        for _ in 0..if self.loops.is_empty() { 1 } else { MAX_ROUNDS } {
            let mut has_changed = false;
            for (id, node) in self.nodes.iter().enumerate() {
                let fact = rule(node, &facts);
                has_changed |= fact != facts[id];
                facts[id] = fact;
            }
            if !has_changed {
                break;
            }
        }
        facts
    }

    /// For every node, whether it or something that it depends on is a `source`.
    pub fn depends_on(&self, source: impl Fn(&Op) -> bool) -> Vec<bool> {
        self.propagate(|node, depends| source(&node.op) || node.inputs().any(|input| depends[input]))
    }

    /// The textures that may be read through a sampler.
    pub fn sampled_with(&self, sampler: &str) -> BTreeSet<&str> {
        let names = self.propagate(|node, names: &[BTreeSet<Arc<str>>]| match &node.op {
            Op::Resource(name, _) => BTreeSet::from([name.clone()]),
            _ => node.passed_on().flat_map(|input| names[input].clone()).collect(),
        });
        let has = |node: &Node, operand: usize, name: &str| {
            node.operands.get(operand).into_iter().flatten().any(|input| names[*input].contains(name))
        };
        let lookups =
            Vec::from_iter(self.nodes.iter().filter(|node| matches!(node.op, Op::Method(_)) && has(node, 1, sampler)));
        let resources = self
            .nodes
            .iter()
            .filter_map(|node| if let Op::Resource(name, _) = &node.op { Some(&**name) } else { None });
        resources.filter(|name| lookups.iter().any(|lookup| has(lookup, 0, name))).collect()
    }

    /// The textures, each with its index in an array, whose colours become `2 * c - 1` or `c - 0.5`, as a normal map's do.
    pub fn unpacked_textures(&self) -> impl Iterator<Item = (&str, u32)> {
        let sampled = |id: NodeId| match &self.nodes[id] {
            sample @ Node { op: Op::Method(_), .. } => match &self.nodes[sample.operand(0)?].op {
                Op::Resource(name, element) => Some((&**name, *element)),
                _ => None,
            },
            _ => None,
        };
        let doubled = move |product: &Node| {
            (0..2)
                .find(|side| self.constant_operand(product, *side) == Some(2.0))
                .and_then(|side| sampled(product.operand(1 - side)?))
        };
        self.live().filter(|(_, node)| node.is_in_vector).filter_map(move |(_, node)| {
            let first = node.operand(0)?;
            match (&node.op, &self.nodes[first].op, self.constant_operand(node, 1)) {
                (Op::Binary(BinaryOp::Subtract), _, Some(0.5)) => sampled(first),
                (Op::Binary(BinaryOp::Subtract), Op::Scale | Op::Binary(BinaryOp::Multiply), Some(1.0)) => {
                    doubled(&self.nodes[first])
                }
                (Op::Intrinsic(Intrinsic::Mad), ..) if self.constant_operand(node, 2) == Some(-1.0) => doubled(node),
                _ => None,
            }
        })
    }
}
