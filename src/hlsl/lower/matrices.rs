//! Matrix swizzles, products, and the matrices that are stored as arrays of vectors.

use super::Lowering;
use super::expression::Code;
use super::text::{declare, declare_stored, joined, spell};
use crate::hlsl::expression::{Expression, Form, matrix_swizzle};
use crate::hlsl::{Field, Matrix, Order, Scalar, Type};

/// One element of a matrix value called `m`.
fn element(matrix: Matrix, (row, column): (u32, u32)) -> String {
    match (matrix.rows, matrix.columns) {
        (1, 1) => "m".to_owned(),
        _ if matrix.is_thin() => format!("m[{}]", row + column),
        _ => format!("m[{row}][{column}]"),
    }
}

/// One element of an array of stored vectors called `s`.
fn stored_element(matrix: Matrix, (row, column): (u32, u32)) -> String {
    let (vector, component) = if matrix.order == Order::RowMajor { (row, column) } else { (column, row) };
    if matrix.stored_vectors().1 == 1 { format!("s[{vector}]") } else { format!("s[{vector}][{component}]") }
}

fn all_elements(matrix: Matrix) -> impl Iterator<Item = (u32, u32)> {
    (0..matrix.rows).flat_map(move |row| (0..matrix.columns).map(move |column| (row, column)))
}

fn picked_elements(matrix: Matrix, swizzle: &str) -> Option<Vec<(u32, u32)>> {
    matrix_swizzle(swizzle)
        .filter(|picked| picked.iter().all(|(row, column)| *row < matrix.rows && *column < matrix.columns))
}

/// The heads of loops over an array of any rank, and the elements of `from` and `to` within them.
fn each_matrix(mut ty: &Type) -> (String, Code, Code) {
    let (mut loops, mut indices) = (String::new(), String::new());
    while let Type::Array(element, count) = ty {
        let i = format!("i{}", indices.len());
        loops += &format!("for (int {i} = 0; {i} < {count}; {i}++)");
        indices += &format!("[{i}]");
        ty = element;
    }
    let [from, to] = ["from", "to"].map(|name| Code::new(format!("{name}{indices}"), Some(ty.clone())));
    (loops, from, to)
}

impl Lowering<'_> {
    pub(super) fn gathered(&mut self, stored: Code) -> Code {
        let Some(ty @ Type::Matrix(matrix)) = &stored.ty else { return self.gathered_by_parts(stored) };
        let (name, value) = (format!("lab_gather_{ty}_{:?}", matrix.order), spell(ty));
        let elements = joined(all_elements(*matrix).map(|at| stored_element(*matrix, at)));
        self.helpers.insert(format!("{value} {name}({}) {{ return {value}({elements}); }}", declare_stored(ty, "s")));
        Code::new(format!("{name}({})", stored.text), stored.ty)
    }

    /// The value of a whole `ConstantBuffer` or array of matrices, which the compiler sees as another type.
    fn gathered_by_parts(&mut self, stored: Code) -> Code {
        let text = match &stored.ty {
            Some(ty @ Type::Struct(definition)) => {
                let copy = |field: &Field| format!("lab_to.{0} = {1}.{0};", field.name, stored.text);
                let (name, copies) = (spell(ty), definition.fields.iter().map(copy).collect::<String>());
                self.local_helper(&name, &format!("() {{ {name} lab_to; {copies} return lab_to; }}")) + "()"
            }
            Some(ty @ Type::Array(..)) => {
                let (loops, from, to) = each_matrix(ty);
                let copy = format!("{loops} {} = {};", to.text, self.gathered(from).text);
                return self.array_helper(&declare_stored(ty, "from"), ty, &copy, &stored.text);
            }
            _ => return stored,
        };
        Code::new(text, stored.ty)
    }

    pub(super) fn scattered(&mut self, target: &Code, value: &Code) -> Code {
        if let Some(ty @ Type::Array(..)) = &target.ty {
            let (loops, from, to) = each_matrix(ty);
            let (to_array, copy) = (declare_stored(ty, "to"), self.scattered(&to, &from).text);
            let name =
                self.local_helper("void", &format!("(out {to_array}, {}) {{ {loops} {copy}; }}", declare(ty, "from")));
            return Code::new(format!("{name}({}, {})", target.text, value.text), None);
        }
        let Some(ty @ Type::Matrix(matrix)) = &target.ty else {
            return Code::new(format!("{} = {}", target.text, value.text), None);
        };
        let name = format!("lab_scatter_{ty}_{:?}", matrix.order);
        let copy = |at| format!("{} = {};", stored_element(*matrix, at), element(*matrix, at));
        let copies: String = all_elements(*matrix).map(copy).collect();
        self.helpers.insert(format!("void {name}(out {}, {} m) {{ {copies} }}", declare_stored(ty, "s"), spell(ty)));
        Code::new(format!("{name}({}, {})", target.text, value.cast(ty)), None)
    }

    /// Applies to each row of matrices what SPIR-V has only for vectors.
    pub(super) fn row_by_row(
        &mut self,
        matrix: Matrix,
        values: &[Code],
        apply: impl Fn(&mut Self, &[Code]) -> Option<Code>,
    ) -> Option<Code> {
        let (whole, row_type) = (Type::Matrix(matrix), Type::Vector(matrix.scalar, matrix.columns));
        let mut rows = Vec::new();
        for row in 0..matrix.rows {
            let part = |index| Code::new(format!("(({})m{index}[{row}])", spell(&row_type)), Some(row_type.clone()));
            rows.push(apply(self, &(0..values.len()).map(part).collect::<Vec<_>>())?);
        }
        // `any` and `all` give one value for each row.
        let scalar = rows[0].scalar()?;
        let ty = if rows[0].ty.as_ref()?.components() == 1 {
            Type::Vector(scalar, matrix.rows)
        } else {
            whole.with_scalar(scalar)
        };
        let stored = |row: &Code| row.ty.as_ref().map(|own| row.cast(&own.with_scalar(Scalar::Float)));
        let rows = joined(rows.iter().filter_map(stored));
        let parameters = joined((0..values.len()).map(|index| format!("{} m{index}", spell(&whole))));
        let name = self.local_helper(&spell(&ty), &format!("({parameters}) {{ return {}({rows}); }}", spell(&ty)));
        Some(Code::new(format!("{name}({})", joined(values.iter().map(|value| value.cast(&whole)))), Some(ty)))
    }

    /// `m._41_42_43`.
    pub(super) fn matrix_elements(&mut self, matrix: Matrix, base: Code, swizzle: &str) -> Code {
        let base = if base.is_spread { self.gathered(base) } else { base };
        let Some(picked) = picked_elements(matrix, swizzle) else {
            return Code::new(format!("{}.{swizzle}", base.text), None);
        };
        let (ty, whole) = (Type::vector(matrix.scalar, picked.len() as u32), Type::Matrix(matrix));
        if !matrix.is_thin() && matrix.scalar.is_float() && picked.iter().all(|(row, _)| *row == picked[0].0) {
            let letters: String = picked.iter().map(|(_, column)| char::from(b"xyzw"[*column as usize])).collect();
            return Code::new(format!("{}[{}].{letters}", base.text, picked[0].0), Some(ty));
        }
        let (name, value) = (format!("lab_pick_{whole}{swizzle}"), spell(&ty));
        let elements = joined(picked.iter().map(|at| element(matrix, *at)));
        self.helpers.insert(format!("{value} {name}({} m) {{ return {value}({elements}); }}", spell(&whole)));
        Code::new(format!("{name}({})", base.text), Some(ty))
    }

    /// `m._11_22 = v`, and none for any other assignment.
    pub(super) fn assign_to_matrix_elements(
        &mut self,
        operator: &str,
        target: &Expression,
        value: &Expression,
    ) -> Option<Code> {
        let Form::Member { base } = &target.form else { return None };
        let swizzle = self.word(target.tokens.end - 1);
        matrix_swizzle(swizzle)?;
        let base = self.place(base, true);
        let Some(whole @ Type::Matrix(matrix)) = &base.ty else { return None };
        let picked = picked_elements(*matrix, swizzle).filter(|_| !base.is_spread)?;
        let ty = Type::vector(matrix.scalar, picked.len() as u32);
        let name = format!("lab_put_{whole}{swizzle}_{}", operator.as_bytes()[0]);
        let put = |(at, letter): (&(u32, u32), char)| format!("{} {operator} v.{letter};", element(*matrix, *at));
        let puts: String = picked.iter().zip("xyzw".chars()).map(put).collect();
        self.helpers.insert(format!("{0} {name}(inout {1} m, {0} v) {{ {puts} return v; }}", spell(&ty), spell(whole)));
        Some(Code::new(format!("{name}({}, {})", base.text, self.expression(value).cast(&ty)), Some(ty)))
    }

    /// `mul`, with the longer side cut short as Direct3D does.
    pub(super) fn product(&mut self, left: &Code, right: &Code) -> Option<Code> {
        let (left_type, right_type) = (left.ty.as_ref()?, right.ty.as_ref()?);
        let scalar = left.scalar()?.max(right.scalar()?);
        let sides = |ty: &Type, is_left: bool| match ty {
            Type::Matrix(matrix) => Some((matrix.rows, matrix.columns)),
            Type::Vector(_, length) => Some(if is_left { (1, *length) } else { (*length, 1) }),
            _ => None,
        };
        let Some(((rows, left_inner), (right_inner, columns))) = sides(left_type, true).zip(sides(right_type, false))
        else {
            let ty = if left_type.components() == 1 { right_type } else { left_type }.with_scalar(scalar);
            return Some(Code::new(format!("(({}) * ({}))", left.text, right.text), Some(ty)));
        };
        let scalar = if rows * columns > 1 { scalar.max(Scalar::Float) } else { scalar.max(Scalar::Int) };
        let shape = |rows, columns| Type::Matrix(Matrix { scalar, rows, columns, order: Order::ColumnMajor });
        let inner = left_inner.min(right_inner);
        let (a, b) = (left.cast(&shape(rows, inner)), right.cast(&shape(inner, columns)));
        let is_vector = |ty: &Type| matches!(ty, Type::Vector(..));
        let ty = match is_vector(left_type) || is_vector(right_type) {
            true => Type::vector(scalar, rows * columns),
            false => shape(rows, columns),
        };
        let text = match inner {
            1 if rows > 1 && columns > 1 => {
                let (whole, outer_rows) = (spell(&ty), joined((0..rows).map(|row| format!("a[{row}] * b"))));
                let (column, row) = (spell(&shape(rows, 1)), spell(&shape(1, columns)));
                self.helpers
                    .insert(format!("{whole} lab_outer({column} a, {row} b) {{ return {whole}({outer_rows}); }}"));
                format!("lab_outer({a}, {b})")
            }
            1 => format!("(({a}) * ({b}))"),
            _ => format!("mul({a}, {b})"),
        };
        Some(Code::new(text, Some(ty)))
    }
}
