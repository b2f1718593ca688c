//! How a program uses its variables, read from the data flow of all its stages.
//!
//! A variable goes by its path without indices, such as `lights.Direction`, and a vertex input by its semantic after a
//! colon, such as `:NORMAL`.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use crate::hlsl::flow::{Graph, Node, NodeId, Op, Product};
use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::{Intrinsic, Semantic};
use crate::project::Compiled;

/// A sum of more variables than this says nothing about any one of them.
const MAX_TERMS: usize = 32;

/// A variable's share in a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub variable: Arc<str>,
    /// Negated, or if it is a matrix, transposed.
    pub is_flipped: bool,
}

/// What a value is a sum of.
type Terms = BTreeSet<Term>;

/// What a number must be, going by where it goes. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It is tested for equality with a constant.
    Choice,
    /// A dot product is raised to it.
    Exponent,
    /// It is compared with a dot product.
    Cosine,
    Radians,
    Degrees,
}

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// The variables that have a bearing on the picture.
    pub used: HashSet<Arc<str>>,
    /// How often a matrix is in `mul(matrix, vector)`, and how often in `mul(vector, matrix)`.
    pub mul_orders: HashMap<Arc<str>, [i32; 2]>,
    /// The matrices that the mesh's normal is multiplied by.
    pub turn_normals: HashSet<Arc<str>>,
    pub roles: HashMap<Arc<str>, Role>,
    /// The variables that are added to, taken from or measured against something.
    pub summed: HashSet<Arc<str>>,
    /// Those that are subtracted from the mesh's position, or it from them.
    pub places: HashSet<Arc<str>>,
    /// Those that meet the mesh's normal alone, in a dot product.
    pub meet_normal: HashSet<Term>,
    /// Each that meets the way between the mesh and a place in a dot product, with that place.
    pub axes: HashMap<Arc<str>, Arc<str>>,
}

impl Usage {
    /// Each of `pipelines` has its stages in the order in which they run.
    pub fn of<'a>(pipelines: impl IntoIterator<Item = &'a [Compiled]>) -> Self {
        let mut usage = Self::default();
        for stages in pipelines {
            let mut varyings: Option<HashMap<&Semantic, Terms>> = None;
            for graph in stages.iter().map(|stage| &*stage.shader.graph) {
                let input = |semantic: &Semantic| match &varyings {
                    Some(varyings) => varyings.get(semantic).cloned().unwrap_or_default(),
                    None => Terms::from([Term { variable: format!(":{}", semantic.name).into(), is_flipped: false }]),
                };
                let terms = graph.propagate(|node, terms| terms_of(graph, node, terms, &input));
                usage.add(graph, &terms);
                let mut outputs: HashMap<&Semantic, Terms> = HashMap::new();
                for (element, nodes) in &graph.outputs {
                    outputs.entry(&element.semantic).or_default().extend(sum(&terms, nodes));
                }
                varyings = Some(outputs);
            }
        }
        usage
    }

    fn add(&mut self, graph: &Graph, terms: &[Terms]) {
        let is_dot = graph.propagate(|node, is_dot: &[bool]| match node.op {
            Op::Intrinsic(Intrinsic::Abs | Intrinsic::Max | Intrinsic::Clamp | Intrinsic::Saturate) => {
                node.inputs().any(|input| is_dot[input])
            }
            _ => node.op == Op::Intrinsic(Intrinsic::Dot),
        });
        for (_, node) in graph.live() {
            let operand = |index: usize| sum(terms, node.operands.get(index).map_or(&[], Vec::as_slice));
            let takes_dot = |index: usize| node.operand(index).is_some_and(|input| is_dot[input]);
            let has = |index: usize, input: &str| operand(index).iter().any(|term| &*term.variable == input);
            for (own, other) in [(0, 1), (1, 0)] {
                let variables = || operand(own).into_iter().map(|term| term.variable);
                match node.op {
                    Op::Binary(BinaryOp::Add) => self.summed.extend(variables()),
                    Op::Binary(BinaryOp::Subtract) | Op::Intrinsic(Intrinsic::Distance) => {
                        self.summed.extend(variables());
                        let position = Term { variable: ":POSITION".into(), is_flipped: false };
                        let is_from_mesh = operand(own).len() == 1 && operand(other).iter().eq([&position]);
                        self.places.extend(variables().filter(|_| is_from_mesh));
                    }
                    Op::Intrinsic(Intrinsic::Dot) if has(other, ":NORMAL") && operand(own).len() == 1 => {
                        self.meet_normal.extend(operand(own))
                    }
                    Op::Intrinsic(Intrinsic::Dot) if has(other, ":POSITION") && operand(own).len() == 1 => {
                        let place = operand(other).into_iter().find(|term| !term.variable.starts_with(':'));
                        self.axes.extend(variables().zip(place.map(|place| place.variable)))
                    }
                    _ => {}
                }
            }
            let mut assign = |index: usize, role: Role| {
                for term in operand(index) {
                    self.roles.entry(term.variable).and_modify(|known| *known = role.max(*known)).or_insert(role);
                }
            };
            match &node.op {
                Op::Uniform(path) => drop(self.used.insert(path.clone())),
                Op::Product(product @ (Product::VectorMatrix | Product::MatrixVector)) => {
                    let has_row_vector = *product == Product::VectorMatrix;
                    for term in operand(usize::from(has_row_vector)) {
                        self.turn_normals
                            .extend(has(usize::from(!has_row_vector), ":NORMAL").then(|| term.variable.clone()));
                        self.mul_orders.entry(term.variable).or_default()
                            [usize::from(has_row_vector != term.is_flipped)] += 1;
                    }
                }
                Op::Intrinsic(Intrinsic::Pow) if takes_dot(0) => assign(1, Role::Exponent),
                Op::Intrinsic(Intrinsic::Lit) => assign(2, Role::Exponent),
                Op::Intrinsic(Intrinsic::Cos) => assign(0, Role::Radians),
                Op::Intrinsic(Intrinsic::Radians) => assign(0, Role::Degrees),
                Op::Binary(operator) if operator.is_ordering() && (takes_dot(0) || takes_dot(1)) => {
                    assign(usize::from(takes_dot(0)), Role::Cosine)
                }
                Op::Binary(BinaryOp::Equal | BinaryOp::NotEqual) if graph.constant_operand(node, 1).is_some() => {
                    assign(0, Role::Choice)
                }
                _ => {}
            }
        }
    }
}

fn sum(terms: &[Terms], nodes: &[NodeId]) -> Terms {
    nodes.iter().flat_map(|node| &terms[*node]).take(MAX_TERMS * 4).cloned().collect()
}

fn terms_of(graph: &Graph, node: &Node, terms: &[Terms], input: &impl Fn(&Semantic) -> Terms) -> Terms {
    let operand = |index: usize, flips: bool| -> Terms {
        let all = sum(terms, node.operands.get(index).map_or(&[], Vec::as_slice)).into_iter();
        all.map(|term| Term { is_flipped: term.is_flipped != flips, ..term }).collect()
    };
    let is_negative = |index: usize| graph.constant_operand(node, index).map(|factor| factor < 0.0);
    let all = match &node.op {
        _ if !node.is_live => Terms::new(),
        Op::Uniform(path) => Terms::from([Term { variable: path.clone(), is_flipped: false }]),
        Op::Input(semantic) => input(semantic),
        Op::Binary(BinaryOp::Add) | Op::Product(Product::MatrixMatrix) => &operand(0, false) | &operand(1, false),
        Op::Binary(BinaryOp::Subtract) => &operand(0, false) | &operand(1, true),
        Op::Unary(UnaryOp::Negate) | Op::Intrinsic(Intrinsic::Transpose) => operand(0, true),
        Op::Scale | Op::Binary(BinaryOp::Divide) => operand(0, is_negative(1) == Some(true)),
        Op::Binary(BinaryOp::Multiply) => match (is_negative(0), is_negative(1)) {
            (_, Some(flips)) => operand(0, flips),
            (Some(flips), _) => operand(1, flips),
            _ => Terms::new(),
        },
        Op::Unary(UnaryOp::Plus) | Op::Product(Product::VectorMatrix) | Op::Intrinsic(Intrinsic::Normalize) => {
            operand(0, false)
        }
        Op::Product(Product::MatrixVector) => operand(1, false),
        _ => sum(terms, &Vec::from_iter(node.passed_on())),
    };
    all.into_iter().take(MAX_TERMS).collect()
}
