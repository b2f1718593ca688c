//! What each operator, intrinsic and method makes of its operands, and what that tells about the program.

use super::facts::{Mark, Origins};
use super::inputs::PICTURE;
use super::machine::{Cell, Machine, origins_of, size_of};
use crate::hlsl::operator::BinaryOp;
use crate::hlsl::tree::{ExprId, ExprKind, fold_intrinsic, product_terms, transposed};
use crate::hlsl::{Intrinsic, IntrinsicShape, Method, ObjectKind, Type, is_multiplied_out};

const MAX_TAPS: usize = 64;
const MAX_DIVISIONS: usize = 256;

impl Machine<'_> {
    /// A new number, made from `parts`.
    fn derive<'c>(&mut self, value: f64, parts: impl IntoIterator<Item = &'c Cell>) -> Cell {
        self.identities += 1;
        let mut cell = Cell { identity: self.identities, ..Cell::known(value) };
        for part in parts {
            cell.is_known &= part.is_known;
            cell.origins |= part.origins;
            if cell.fault.is_none() && (part.is_spoilt || !value.is_finite()) {
                (cell.fault, cell.is_spoilt) = (part.fault, part.is_spoilt);
            }
        }
        if !value.is_finite() {
            cell.fault = cell.fault.or(self.operation.map(|operation| (self.flow.stage as u8, operation)));
        }
        cell
    }

    /// Notes that the samples in each side meet the other side.
    fn note_meeting(&mut self, left: Origins, right: Origins, is_comparison: bool) {
        for (side, other) in [(left, right), (right, left)] {
            self.flow.for_samples_in(side.without(other), |lookup| {
                *if is_comparison { &mut lookup.reference } else { &mut lookup.gates } |= other
            });
        }
    }

    pub(super) fn operate(&mut self, id: ExprId, operands: &[Vec<Cell>]) -> Option<Vec<Cell>> {
        let tree = &self.module.tree;
        let (ty, first_type) = (&tree[id].ty, tree[id].kind.operands().next().map(|first| &tree[first].ty));
        let rounded = |cell: &Cell| match (ty.scalar(), first_type.and_then(Type::scalar)) {
            (Some(to), Some(from)) => Cell { value: to.convert(from, cell.value), ..*cell },
            _ => *cell,
        };
        Some(match (&tree[id].kind, operands) {
            (ExprKind::Convert(_), [from]) => {
                ty.sources_in(first_type?).map(|source| from.get(source).map(rounded).unwrap_or_default()).collect()
            }
            (ExprKind::Construct(_), _) => operands.concat(),
            (ExprKind::Sequence(_) | ExprKind::TextureOf(_), [.., last]) => last.clone(),
            (ExprKind::Unary(operator, _), [cells]) => {
                let scalar = ty.scalar()?;
                cells.iter().map(|cell| self.derive(operator.apply(scalar, cell.value), [cell])).collect()
            }
            (ExprKind::Binary(operator, ..), [left, right]) => self.binary(*operator, first_type?, left, right),
            (ExprKind::Select(_), [condition, yes, no]) => {
                self.note_meeting(origins_of(condition), origins_of(yes) | origins_of(no), false);
                let pick = |(test, (yes, no)): (&Cell, (&Cell, &Cell))| {
                    let picked = if test.value != 0.0 { *yes } else { *no };
                    if test.is_known || self.inputs.is_exact {
                        Cell { is_known: picked.is_known && test.is_known, ..picked }
                    } else {
                        self.derive(picked.value, [test, yes, no])
                    }
                };
                condition.iter().cycle().zip(yes.iter().zip(no)).map(pick).collect()
            }
            (ExprKind::Intrinsic(intrinsic, arguments), _) => self.intrinsic(*intrinsic, arguments, operands, ty)?,
            (ExprKind::Method(method, arguments), _) => self.method(*method, arguments, operands, ty)?,
            (ExprKind::Index(object, index), _) => self.method(Method::Load, &[*object, *index], operands, ty)?,
            _ => vec![Cell::known(0.0); size_of(ty)],
        })
    }

    fn binary(&mut self, operator: BinaryOp, ty: &Type, left: &[Cell], right: &[Cell]) -> Vec<Cell> {
        use BinaryOp::{Divide, Greater, GreaterEqual, Less, LessEqual, Multiply, Subtract};
        let sides = (origins_of(left), origins_of(right));
        match operator {
            // Variance and exponential shadow maps compare by a difference.
            Less | LessEqual | Greater | GreaterEqual | Subtract => self.note_meeting(sides.0, sides.1, true),
            Multiply => self.note_meeting(sides.0, sides.1, false),
            Divide if sides.0.has(Mark::Transformed) && self.flow.divisions.len() < MAX_DIVISIONS => {
                self.flow.divisions.push(sides)
            }
            _ => {}
        }
        let apply = |(a, b): (&Cell, &Cell)| {
            let value = ty.scalar().and_then(|scalar| operator.apply(scalar, a.value, b.value));
            let mut cell = self.derive(value.unwrap_or(0.0), [a, b]);
            cell.is_spoilt |= operator == BinaryOp::Add && ty.components() > 2 && a.value.is_nan() != b.value.is_nan();
            let is = |cell: &Cell, number: f64| cell.is_known && cell.value.abs() == number;
            let halves = operator == Multiply && (is(a, 0.5) || is(b, 0.5)) || operator == Divide && is(b, 2.0);
            if halves && cell.origins.has(Mark::Transformed) {
                cell.origins |= Mark::Halved.into();
            }
            cell
        };
        left.iter().zip(right).map(apply).collect()
    }

    fn product(&mut self, types: [&Type; 2], left: &[Cell], right: &[Cell], count: usize) -> Vec<Cell> {
        let sides = [left, right];
        let matrix = types.iter().position(|ty| matches!(ty, Type::Matrix(_)));
        let vector = types.iter().position(|ty| matches!(ty, Type::Vector(..)));
        if let (Some(_), Some([x, y, _, ..])) = (matrix, vector.map(|side| sides[side])) {
            let is_plain = |cell: &Cell| !cell.origins.has(Mark::PositionY) && !self.flow.has_samples(cell.origins);
            let is_moved =
                y.origins.has(Mark::PositionX) || y.origins.has(Mark::PositionZ) || self.flow.has_samples(y.origins);
            self.flow.lifts_y |=
                x.origins.has(Mark::PositionX) && (!y.origins.has(Mark::PositionY) || is_plain(x) && is_moved);
        }
        let halves = matrix.is_some()
            && sides.iter().any(|side| side.len() > 4 && side.iter().all(|cell| cell.is_known) && side[0].value == 0.5);
        let marks = [(matrix.is_some(), Mark::Transformed), (halves, Mark::Halved)];
        let marks =
            marks.into_iter().filter(|(holds, _)| *holds).fold(Origins::default(), |all, (_, mark)| all | mark.into());
        let sum = |terms: Vec<(usize, usize)>| {
            let pairs = terms.iter().filter_map(|(a, b)| Some([left.get(*a)?, right.get(*b)?]));
            let cell = self.derive(pairs.clone().map(|[a, b]| a.value * b.value).sum(), pairs.flatten());
            Cell { origins: cell.origins | marks, ..cell }
        };
        product_terms(left.len(), right.len(), count).map(sum).collect()
    }

    fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        arguments: &[ExprId],
        operands: &[Vec<Cell>],
        ty: &Type,
    ) -> Option<Vec<Cell>> {
        let (tree, definition, count) = (&self.module.tree, intrinsic.definition(), size_of(ty));
        let type_of = |argument: usize| &tree[arguments[argument]].ty;
        match (intrinsic, operands) {
            (_, []) => return Some(Vec::new()),
            (Intrinsic::Mul, [left, right])
                if !left.is_empty() && !right.is_empty() && left.len() * right.len() >= count =>
            {
                return Some(self.product([type_of(0), type_of(1)], left, right, count));
            }
            (Intrinsic::Clip, [cells]) => self.flow.is_discarded |= cells.iter().any(|cell| cell.value < 0.0),
            (Intrinsic::Watch | Intrinsic::AtCentroid | Intrinsic::AtSample | Intrinsic::Snapped, [cells, ..]) => {
                return Some(cells.clone());
            }
            (_, [cells]) if intrinsic.is_derivative() => return Some(self.derivative(intrinsic, cells)),
            (Intrinsic::SinCos, [angles, ..]) => {
                for (target, wave) in arguments[1..].iter().zip([f64::sin, f64::cos]) {
                    let cells: Vec<Cell> = angles.iter().map(|angle| self.derive(wave(angle.value), [angle])).collect();
                    self.store(*target, &cells)?;
                }
                return Some(Vec::new());
            }
            (Intrinsic::Transpose, [cells]) => {
                return transposed(ty).map(|source| cells.get(source).copied()).collect();
            }
            (Intrinsic::Mad, [a, b, c]) => {
                let scaled = self.binary(BinaryOp::Multiply, ty, a, b);
                return Some(self.binary(BinaryOp::Add, ty, &scaled, c));
            }
            (Intrinsic::Step | Intrinsic::SmoothStep, [edge, .., x]) => {
                self.note_meeting(origins_of(edge), origins_of(x), true)
            }
            (Intrinsic::Lerp, [a, b, share]) => {
                self.note_meeting(origins_of(share), origins_of(a) | origins_of(b), false)
            }
            _ => {}
        }
        let is_read = |index: &usize| definition.parameters.get(*index).is_none_or(|parameter| !parameter.is_written());
        let inputs: Vec<&Vec<Cell>> = (0..operands.len()).filter(is_read).map(|index| &operands[index]).collect();
        let mut values: Vec<Vec<f64>> =
            operands.iter().map(|cells| cells.iter().map(|cell| cell.value).collect()).collect();
        if intrinsic.is_logarithmic() {
            let exponent = arguments.get(1).and_then(|exponent| tree.uniform_number(*exponent));
            if !exponent.is_some_and(|exponent| is_multiplied_out(exponent, ty.components())) {
                let (bases, exponents) = values.split_at_mut(1);
                for (index, base) in bases[0].iter_mut().enumerate() {
                    *base = if self.is_legacy { base.abs() } else { *base };
                    // Direct3D takes the base's logarithm, which also makes NaN of `pow(0, 0)`.
                    if let Some(exponent) = exponents.first_mut().map(|exponents| &mut exponents[index])
                        && (*base < 0.0 || *base == 0.0 && *exponent == 0.0)
                    {
                        (*base, *exponent) = (f64::NAN, 1.0);
                    }
                }
            }
        }
        let folded = fold_intrinsic(intrinsic, &values.iter().map(Vec::as_slice).collect::<Vec<_>>(), type_of(0), ty);
        let mut component = |index: usize| {
            let value = folded.as_ref().and_then(|numbers| numbers.get(index)).copied();
            let cell = match definition.shape {
                IntrinsicShape::Each => {
                    self.derive(value.unwrap_or(0.0), inputs.iter().filter_map(|cells| cells.get(index)))
                }
                _ => self.derive(value.unwrap_or(0.0), inputs.iter().copied().flatten()),
            };
            Cell { is_known: cell.is_known && value.is_some(), ..cell }
        };
        let result: Vec<Cell> = (0..count.max(operands[0].len())).map(&mut component).collect();
        for index in (0..operands.len()).filter(|index| !is_read(index)) {
            self.store(arguments[index], &result.iter().map(|cell| Cell::open(0.5, cell.origins)).collect::<Vec<_>>())?;
        }
        Some(result)
    }

    fn derivative(&mut self, intrinsic: Intrinsic, cells: &[Cell]) -> Vec<Cell> {
        let call = self.flow.differenced.len();
        self.flow.differenced.push(cells.iter().map(|cell| cell.value).collect());
        let slope = |(index, cell): (usize, &Cell)| {
            let beside = self.flow.neighbours.each_ref().map(|calls| calls.get(call)?.get(index).copied());
            let [across, down] = beside.map(|value| value.map_or(0.0, |value| value - cell.value));
            let value = match intrinsic {
                Intrinsic::Ddx | Intrinsic::DdxCoarse | Intrinsic::DdxFine => across,
                Intrinsic::Fwidth => across.abs() + down.abs(),
                _ => down,
            };
            self.derive(value, [cell])
        };
        cells.iter().enumerate().map(slope).collect()
    }

    fn method(&mut self, method: Method, arguments: &[ExprId], operands: &[Vec<Cell>], ty: &Type) -> Option<Vec<Cell>> {
        let object = self.module.tree[*arguments.first()?].ty.object()?;
        let handle = origins_of(operands.first()?);
        match (method, &object.kind) {
            (Method::Append, ObjectKind::Stream) => {
                let emitted = self.emitted.get_or_insert_with(|| operands[1].clone());
                emitted.iter_mut().zip(&operands[1]).for_each(|(cell, later)| cell.origins |= later.origins);
            }
            (Method::GetDimensions, _) => {
                let first = 1 + usize::from(Method::takes_mip(object, arguments.len() - 1));
                for (argument, size) in arguments.iter().skip(first).zip(PICTURE.into_iter().chain([1.0; 2])) {
                    self.store(*argument, &[Cell::open(size, Mark::TextureSize)])?;
                }
            }
            (Method::Load, ObjectKind::StructuredBuffer) => {
                let Some(name) = self.flow.paths(handle).next().cloned() else { return Some(Vec::new()) };
                let index =
                    operands.get(1)?.first().filter(|_| self.inputs.is_exact).map_or(0, |cell| cell.value as u32);
                return self.uniform(&format!("{name}[{index}]"), ty);
            }
            (_, ObjectKind::Texture(_)) => {
                let at = if method.sampling_arguments().is_some() { 2 } else { 1 };
                let coordinates = operands.get(at)?;
                let axes =
                    (object.dimension().map_or(2, |dimension| dimension.coordinates()) as usize).min(coordinates.len());
                let layer = coordinates.get(axes).filter(|_| object.is_layered()).map_or(0, |cell| cell.value as u32);
                let Some((lookup, origin)) = self.flow.lookup(handle, layer) else { return Some(Vec::new()) };
                lookup.coordinates |= origins_of(&coordinates[..axes]);
                if method.compares() {
                    lookup.reference |= origins_of(operands.get(3)?);
                    lookup.compared = Some(operands.get(3)?.first()?.value);
                }
                let along = |cells: &[Cell], axis: usize| cells.get(axis).map_or(0.0, |cell| cell.value);
                let offset = method
                    .sampling_arguments()
                    .and_then(|count| operands.get(count + 1))
                    .map_or(&[][..], Vec::as_slice);
                let tap = [0, 1].map(|axis| match method {
                    Method::Load => along(coordinates, axis) / PICTURE[axis],
                    _ => along(coordinates, axis) + along(offset, axis) / PICTURE[axis],
                });
                if lookup.taps.len() < MAX_TAPS && !lookup.taps.contains(&tap) {
                    lookup.taps.push(tap);
                }
                let mut texel = (self.inputs.texel)(&lookup.path, tap);
                if method.compares() {
                    texel = [f64::from(along(operands.get(3)?, 0) <= texel[0]); 4];
                }
                return Some(texel.into_iter().map(|channel| Cell::open(channel, origin)).collect());
            }
            _ => {}
        }
        Some(Vec::new())
    }
}
