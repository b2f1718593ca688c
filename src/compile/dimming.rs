//! Finds falloffs that are written with constants alone, such as `color / (1 + d * d)`.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rspirv::spirv::Op;

use super::spirv::extended::{DISTANCE, FMAX, LENGTH, NMAX, POW, SQRT};
use super::spirv::{Spirv, number};

/// The factors of 1, of a distance and of its square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dimming(Vec3);

impl Dimming {
    pub fn at(self, distance: f32) -> f32 {
        self.0.dot(Vec3::new(1.0, distance, distance * distance))
    }
}

/// None past the second degree.
fn product(a: Vec3, b: Vec3) -> Option<Vec3> {
    let is_quadratic = a.y * b.z == 0.0 && a.z * b.y == 0.0 && a.z * b.z == 0.0;
    is_quadratic.then(|| Vec3::new(a.x * b.x, a.x * b.y + a.y * b.x, a.x * b.z + a.y * b.y + a.z * b.x))
}

/// `variables` tells what a vector is a sum of.
pub fn find(spirv: &Spirv, variables: impl Fn(u32) -> Vec<Arc<str>>) -> HashMap<Arc<str>, Dimming> {
    // Each polynomial in a length, with the vectors that were measured.
    let mut known: HashMap<u32, (Vec3, [u32; 2])> = HashMap::new();
    let mut found = HashMap::new();
    for instruction in spirv.code() {
        let op = instruction.class.opcode;
        let skipped = if op == Op::ExtInst { 2 } else { 0 };
        let [a, b] = [0, 1].map(|index| number(instruction, skipped + index));
        let value = |id| known.get(&id).map(|(own, _)| *own).or(spirv.float_constant(id).map(|own| Vec3::X * own));
        let measured = known.get(&a).or(known.get(&b)).map(|(_, vectors)| *vectors);
        let both = || value(a).zip(value(b));
        let result = match (op, number(instruction, 1)) {
            (Op::ExtInst, LENGTH) => Some((Vec3::Y, [a, a])),
            (Op::ExtInst, DISTANCE) => Some((Vec3::Y, [a, b])),
            (Op::Dot, _) if a == b => Some((Vec3::Z, [a, a])),
            _ if measured.is_none() => None,
            (Op::ExtInst, SQRT) => (value(a) == Some(Vec3::Z)).then_some(Vec3::Y).zip(measured),
            (Op::ExtInst, POW) => {
                both().filter(|(_, b)| *b == Vec3::X * 2.0).and_then(|(a, _)| product(a, a)).zip(measured)
            }
            (Op::ExtInst, FMAX | NMAX) => known.get(&a).or(known.get(&b)).copied().filter(|_| both().is_some()),
            (Op::FAdd, _) => both().map(|(a, b)| a + b).zip(measured),
            (Op::FMul, _) => both().and_then(|(a, b)| product(a, b)).zip(measured),
            (Op::CompositeConstruct, _) if a == b => known.get(&a).copied(),
            (Op::FDiv, _) => {
                if let Some((divisor, vectors)) = known.get(&b) {
                    // A vector over its own length is only normalised.
                    let (above, is_vector) = (variables(a), |id| vectors.contains(&id));
                    let below: Vec<_> = vectors.iter().flat_map(|id| variables(*id)).collect();
                    if !is_vector(a) && !above.iter().any(|own| below.contains(own)) && !known.contains_key(&a) {
                        let scale = spirv.float_constant(a).filter(|own| *own > 0.0).unwrap_or(1.0);
                        found.extend(below.into_iter().map(|variable| (variable, Dimming(*divisor / scale))));
                    }
                }
                None
            }
            _ => None,
        };
        known.extend(instruction.result_id.zip(result));
    }
    found
}
