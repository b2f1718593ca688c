//! How a program uses its variables, found by following values through the SPIR-V of both stages.
//!
//! A variable goes by its path without indices, such as `lights.Direction`, and a vertex input by
//! its semantic after a colon, such as `:NORMAL`.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use rspirv::dr::Instruction;
use rspirv::spirv::{Decoration, Op, StorageClass};

use super::spirv::extended::{COS, FABS, FCLAMP, FMAX, NCLAMP, NMAX, NORMALIZE, POW, RADIANS};
use super::spirv::{Spirv, ids, number};
use super::{Dimming, ResourceKind, Shader, dimming};
use crate::hlsl::Semantic;
use crate::layout::Shape;

/// Values settle in as many rounds as loops nest; more would add nothing worth the time.
const MAX_ROUNDS: usize = 4;

/// A sum of more variables than this says nothing about any one of them.
const MAX_TERMS: usize = 32;

/// A variable's share in a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub variable: Arc<str>,
    /// Negated, or if it is a matrix, transposed.
    pub is_flipped: bool,
}

/// One `dot(a, b)`, with what each side is a sum of.
#[derive(Clone, Debug)]
pub struct Dot {
    pub sides: [Vec<Term>; 2],
    pub is_negated: bool,
}

/// What a number must be, going by where it goes. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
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
    pub roles: HashMap<Arc<str>, Role>,
    pub dots: Vec<Dot>,
    /// What something is divided by, as a function of a distance that the variable has a share in.
    pub dimming: HashMap<Arc<str>, Dimming>,
}

/// Terms, each with the struct members that lead to the part of the value that it is in.
type Value = BTreeSet<(Vec<u32>, Term)>;

impl Usage {
    pub fn of<'a>(passes: impl IntoIterator<Item = (&'a Shader, &'a Shader)>) -> Self {
        let mut usage = Self::default();
        passes.into_iter().for_each(|(vertex, pixel)| usage.add(vertex, pixel));
        usage
    }

    fn add(&mut self, vertex: &Shader, pixel: &Shader) {
        let attribute = |semantic: &Semantic| {
            Value::from([(Vec::new(), Term { variable: format!(":{}", semantic.name).into(), is_flipped: false })])
        };
        let first = Flow::through(vertex, attribute);
        first.report(self);
        let outputs = vertex.spirv.locations(StorageClass::Output);
        let varying = |semantic: &Semantic| {
            let slot = vertex.interface.outputs.iter().find(|slot| slot.port.semantic == *semantic);
            let variable = outputs.iter().find(|(_, location)| slot.is_some_and(|slot| slot.location == **location));
            variable.map(|(id, _)| first.select(*id, &[])).unwrap_or_default()
        };
        Flow::through(pixel, varying).report(self);
    }
}

struct Flow<'a> {
    spirv: &'a Spirv,
    types: HashMap<u32, u32>,
    /// What each value or variable is made of.
    values: HashMap<u32, Value>,
    /// The variable, and the members within it, that each pointer leads to.
    pointers: HashMap<u32, (u32, Vec<u32>)>,
}

fn seed(shape: &Shape, name: String, path: Vec<u32>, value: &mut Value) {
    match shape.innermost() {
        Shape::Struct(record) => {
            for (index, member) in (0..).zip(&record.members) {
                let name = if name.is_empty() { member.name.to_string() } else { format!("{name}.{}", member.name) };
                seed(&member.shape, name, [path.as_slice(), &[index]].concat(), value);
            }
        }
        _ => drop(value.insert((path, Term { variable: name.into(), is_flipped: false }))),
    }
}

fn flipped(value: Value) -> Value {
    value.into_iter().map(|(path, term)| (path, Term { is_flipped: !term.is_flipped, ..term })).collect()
}

fn inside(members: &[u32], value: Value) -> Value {
    value.into_iter().map(|(path, term)| ([members, &path].concat(), term)).collect()
}

impl<'a> Flow<'a> {
    fn through(shader: &'a Shader, input: impl Fn(&Semantic) -> Value) -> Self {
        let spirv = &shader.spirv;
        let mut flow = Self { spirv, types: spirv.value_types(), values: HashMap::new(), pointers: HashMap::new() };
        for (id, binding) in spirv.decorated(Decoration::Binding) {
            let Some(resource) = shader.resources.iter().find(|resource| resource.binding == binding) else { continue };
            let (name, value) = (resource.name.to_string(), flow.values.entry(id).or_default());
            match &resource.kind {
                ResourceKind::Cbuffer(record) => {
                    let prefix = if shader.templates.contains(&record.name) { name } else { String::new() };
                    seed(&Shape::Struct(record.clone()), prefix, Vec::new(), value);
                }
                ResourceKind::Storage(Some(element)) => seed(element, name, vec![0], value),
                _ => {}
            }
        }
        for (id, location) in spirv.locations(StorageClass::Input) {
            let slot = shader.interface.inputs.iter().find(|slot| slot.location == location);
            flow.values.extend(slot.map(|slot| (id, input(&slot.port.semantic))));
        }
        for _ in 0..MAX_ROUNDS {
            if spirv.code().filter(|instruction| flow.follow(instruction)).count() == 0 {
                break;
            }
        }
        flow
    }

    /// The part of a value that `members` lead to.
    fn select(&self, id: u32, members: &[u32]) -> Value {
        let Some(value) = self.values.get(&id) else { return Value::new() };
        let least = (members.to_vec(), Term { variable: Arc::default(), is_flipped: false });
        let within = value.range(least..).take_while(|(path, _)| path.starts_with(members));
        within.map(|(path, term)| (path[members.len()..].to_vec(), term.clone())).collect()
    }

    /// Those of `indices` into a value of type `ty` that pick a struct's member.
    fn members(&self, mut ty: u32, indices: impl Iterator<Item = u32>) -> Vec<u32> {
        indices
            .filter(|index| {
                let is_member;
                (ty, is_member) = self.spirv.part(ty, *index);
                is_member
            })
            .collect()
    }

    fn target(&self, pointer: u32) -> (u32, Vec<u32>) {
        self.pointers.get(&pointer).cloned().unwrap_or((pointer, Vec::new()))
    }

    /// The sign of a constant, by its first component.
    fn is_negative(&self, id: u32) -> Option<bool> {
        self.spirv.float_constant(id).map(|constant| constant < 0.0)
    }

    /// Tells whether it learnt anything.
    fn follow(&mut self, instruction: &Instruction) -> bool {
        let operand = |index| number(instruction, index);
        let whole = |index| self.select(operand(index), &[]);
        let type_of = |index| self.types.get(&operand(index)).copied().unwrap_or(0);
        let rest = |first| (first..instruction.operands.len()).map(operand);
        let scaled = |value, factor| {
            if self.is_negative(operand(factor)) == Some(true) { flipped(whole(value)) } else { whole(value) }
        };
        let mut id = instruction.result_id.unwrap_or(0);
        let value = match instruction.class.opcode {
            Op::AccessChain => {
                let (root, mut path) = self.target(operand(0));
                let held = self.spirv.pointee(type_of(0)).map_or(0, |(_, held)| held);
                path.extend(self.members(held, rest(1).map(|index| self.spirv.constant(index).unwrap_or(0))));
                self.pointers.insert(id, (root, path));
                return false;
            }
            Op::Load => {
                let (root, path) = self.target(operand(0));
                self.select(root, &path)
            }
            Op::Store => {
                let path;
                (id, path) = self.target(operand(0));
                inside(&path, whole(1))
            }
            Op::CompositeExtract => self.select(operand(0), &self.members(type_of(0), rest(1))),
            Op::CompositeInsert => &whole(1) | &inside(&self.members(type_of(1), rest(2)), whole(0)),
            Op::CompositeConstruct => {
                let ty = instruction.result_type.unwrap_or(0);
                let part = |index: usize| inside(&self.members(ty, [index as u32].into_iter()), whole(index));
                (0..instruction.operands.len()).flat_map(part).collect()
            }
            Op::Phi | Op::CopyObject | Op::VectorShuffle | Op::FAdd | Op::MatrixTimesMatrix => {
                ids(instruction).flat_map(|id| self.select(id, &[])).collect()
            }
            Op::Select => &whole(1) | &whole(2),
            Op::FSub => &whole(0) | &flipped(whole(1)),
            Op::FNegate | Op::Transpose => flipped(whole(0)),
            Op::VectorTimesScalar | Op::FDiv => scaled(0, 1),
            Op::FMul if self.is_negative(operand(1)).is_some() => scaled(0, 1),
            Op::FMul if self.is_negative(operand(0)).is_some() => scaled(1, 0),
            Op::VectorTimesMatrix | Op::MatrixTimesScalar => whole(0),
            Op::MatrixTimesVector => whole(1),
            Op::ExtInst if operand(1) == NORMALIZE => whole(2),
            _ => return false,
        };
        if value.is_empty() {
            return false;
        }
        let known = self.values.entry(id).or_default();
        let before = known.len();
        let is_sum = matches!(instruction.class.opcode, Op::FAdd | Op::FSub);
        known.extend(value.into_iter().take(if is_sum { MAX_TERMS } else { usize::MAX }));
        known.len() > before
    }

    /// What a scalar, vector or matrix is a sum of.
    fn terms(&self, id: u32) -> impl Iterator<Item = &Term> {
        self.values.get(&id).into_iter().flatten().take_while(|(path, _)| path.is_empty()).map(|(_, term)| term)
    }

    fn report_roles(&self, usage: &mut Usage) {
        let mut dots = HashSet::new();
        for instruction in self.spirv.code() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|index| number(instruction, index));
            let compares = matches!(
                instruction.class.opcode,
                Op::FOrdLessThan | Op::FOrdLessThanEqual | Op::FOrdGreaterThan | Op::FOrdGreaterThanEqual
            );
            let (id, role) = match (instruction.class.opcode, b) {
                (Op::ExtInst, POW) if dots.contains(&c) => (d, Role::Exponent),
                (Op::ExtInst, COS) => (c, Role::Radians),
                (Op::ExtInst, RADIANS) => (c, Role::Degrees),
                _ if compares && dots.contains(&a) => (b, Role::Cosine),
                _ if compares && dots.contains(&b) => (a, Role::Cosine),
                (op, _) => {
                    let is_limited = op == Op::ExtInst
                        && matches!(b, FABS | FMAX | NMAX | FCLAMP | NCLAMP)
                        && (dots.contains(&c) || dots.contains(&d));
                    dots.extend(instruction.result_id.filter(|_| op == Op::Dot || is_limited));
                    continue;
                }
            };
            for term in self.terms(id) {
                let known = usage.roles.entry(term.variable.clone()).or_insert(role);
                *known = role.max(*known);
            }
        }
    }

    fn report(&self, usage: &mut Usage) {
        self.report_roles(usage);
        let terms = |id: u32| self.terms(id);
        usage.dimming.extend(dimming::find(self.spirv, |id| terms(id).map(|term| term.variable.clone()).collect()));
        let negations = self.spirv.code().filter(|instruction| instruction.class.opcode == Op::FNegate);
        let negated: HashSet<u32> = negations.map(|negation| number(negation, 0)).collect();
        let mut vote = |matrix: u32, has_row_vector: bool| {
            for term in terms(matrix) {
                usage.mul_orders.entry(term.variable.clone()).or_default()
                    [usize::from(has_row_vector != term.is_flipped)] += 1;
            }
        };
        for instruction in self.spirv.code() {
            let operand = |index| number(instruction, index);
            match instruction.class.opcode {
                // SPIR-V's matrices are HLSL's transposed, so its products are the other way round.
                Op::MatrixTimesVector => vote(operand(0), true),
                Op::VectorTimesMatrix => vote(operand(1), false),
                Op::Dot => usage.dots.push(Dot {
                    sides: [0, 1].map(|side| terms(operand(side)).cloned().collect()),
                    is_negated: instruction.result_id.is_some_and(|id| negated.contains(&id)),
                }),
                // Moving a value about is no use of it, but handing it to the next stage is.
                Op::Store if self.spirv.global(operand(0)).is_some() => {}
                Op::Load
                | Op::Store
                | Op::CompositeExtract
                | Op::CompositeInsert
                | Op::CompositeConstruct
                | Op::Phi => continue,
                _ => {}
            }
            usage.used.extend(ids(instruction).flat_map(terms).map(|term| term.variable.clone()));
        }
    }
}
