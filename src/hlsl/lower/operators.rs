//! Operators and assignments, with Direct3D's conversions and results.

use super::Lowering;
use super::expression::Code;
use super::text::{computed, spell};
use crate::hlsl::expression::{Expression, common_type, gives_bool};
use crate::hlsl::{Scalar, Type};

impl Lowering<'_> {
    pub(super) fn unary(&mut self, operator: usize, operand: &Expression) -> Code {
        let word = self.word(operator);
        let inner = if matches!(word, "++" | "--") { self.place(operand, true) } else { self.expression(operand) };
        let ty = match (word, inner.scalar()) {
            ("!", _) => inner.ty.as_ref().map(|ty| ty.with_scalar(Scalar::Bool)),
            ("-" | "+", Some(Scalar::Bool)) => inner.ty.as_ref().map(|ty| ty.with_scalar(Scalar::Int)),
            _ => inner.ty.clone(),
        };
        let value = ty.as_ref().map_or(inner.text.clone(), |ty| inner.cast(ty));
        let text = if operator < operand.tokens.start { format!(" {word} {value}") } else { format!("{value}{word}") };
        Code { is_constant: inner.is_constant, ..Code::new(text, ty) }
    }

    /// Refuses what the compiler would turn into nonsense.
    pub(super) fn check_operands(&mut self, token: usize, left: &Code, right: &Code) {
        let (operator, Some(left), Some(right)) = (self.word(token), &left.ty, &right.ty) else { return };
        let is_bitwise = matches!(operator.trim_end_matches('='), "&" | "|" | "^" | "<<" | ">>");
        let has_matrix = [left, right].iter().any(|ty| matches!(ty, Type::Matrix(_)));
        let cure = match common_type(&computed(left), &computed(right)).and_then(|met| met.scalar()) {
            _ if operator == "," => return,
            Some(scalar) if is_bitwise && scalar.is_float() => "; it takes integers",
            None if left.scalar().and(right.scalar()).is_none() => "",
            None if has_matrix && left.components() != right.components() => {
                "; a matrix product is written `mul(a, b)`"
            }
            _ => return,
        };
        self.fail(token, format!("`{operator}` cannot join `{left}` and `{right}`{cure}"));
    }

    pub(super) fn binary(&mut self, left: Code, operator: &str, right: Code) -> Code {
        if operator == "," {
            return Code::new(left.text + ", " + &right.text, right.ty);
        }
        let is_constant = left.is_constant && right.is_constant;
        let met = left.ty.as_ref().zip(right.ty.as_ref()).and_then(|(left, right)| common_type(left, right));
        let Some(mut met) = met else {
            return Code { is_constant, ..Code::new(left.text + " " + operator + " " + &right.text, None) };
        };
        if met.scalar() == Some(Scalar::Bool) && !gives_bool(operator) {
            met = met.with_scalar(Scalar::Int);
        }
        // The compiler would take `*` for `mul`.
        let is_product = operator == "*" && [&left, &right].iter().all(|own| matches!(own.ty, Some(Type::Matrix(_))));
        if let Type::Matrix(matrix) = met
            && !matrix.is_thin()
            && (!matrix.scalar.is_float() || gives_bool(operator) || operator == "%" || is_product)
        {
            let each = |own: &mut Self, rows: &[Code]| Some(own.binary(rows[0].clone(), operator, rows[1].clone()));
            return self.row_by_row(matrix, &[left, right], each).unwrap_or_default();
        }
        // The compiler would test only the first component.
        if matches!(operator, "&&" | "||") && met.components() > 1 {
            let (truths, bits) = (met.with_scalar(Scalar::Bool), spell(&met.with_scalar(Scalar::Int)));
            let [left, right] = [left, right].map(|own| format!("({bits})({})", own.cast(&truths)));
            return Code::new(format!("(({})({left} {} {right}))", spell(&truths), &operator[..1]), Some(truths));
        }
        let is_signed = met.scalar().is_some_and(|scalar| scalar.is_float() || scalar == Scalar::Int && !is_constant);
        if operator == "%" && is_signed && !matches!(met, Type::Matrix(_)) {
            return self.remainder(&left, &right, met);
        }
        // Where both sides are constants, the compiler would compare only their first components.
        if let Some(kind) = ["<", ">", "<=", ">="].iter().position(|own| *own == operator)
            && met.components() > 1
        {
            let (truths, ty) = (met.with_scalar(Scalar::Bool), spell(&met));
            self.helpers
                .insert(format!("{} lab_order{kind}({ty} a, {ty} b) {{ return a {operator} b; }}", spell(&truths)));
            return Code::new(format!("lab_order{kind}({}, {})", left.cast(&met), right.cast(&met)), Some(truths));
        }
        // The compiler neither computes with bools nor cuts a matrix short by itself.
        let needs_cast = |own: &Code| {
            matches!((&own.ty, &met), (Some(Type::Matrix(_)), _) | (Some(Type::Vector(..)), Type::Vector(..)))
                || own.scalar() == Some(Scalar::Bool) && !gives_bool(operator)
        };
        let [left, right] = [left, right].map(|own| if needs_cast(&own) { own.cast(&met) } else { own.text });
        let ty = if gives_bool(operator) { met.with_scalar(Scalar::Bool) } else { met };
        Code { is_constant, ..Code::new(left + " " + operator + " " + &right, Some(ty)) }
    }

    /// Direct3D's remainder has the sign of the dividend; the compiler's has that of the divisor.
    pub(super) fn remainder(&mut self, left: &Code, right: &Code, ty: Type) -> Code {
        let name = spell(&ty);
        // A large quotient is rounded, which may leave more than the divisor, or the wrong sign. Direct3D gives 0.
        let body = match ty.scalar().is_some_and(Scalar::is_float) {
            true => {
                format!("{name} r = a - b * trunc(a / b); return r * ({name})(r * a >= 0) * ({name})(abs(r) < abs(b));")
            }
            false => "return a - b * (a / b);".to_owned(),
        };
        self.helpers.insert(format!("{name} lab_rem_{name}({name} a, {name} b) {{ {body} }}"));
        Code::new(format!("lab_rem_{name}({}, {})", left.cast(&ty), right.cast(&ty)), Some(ty))
    }

    pub(super) fn assign(&mut self, token: usize, target: &Expression, value: &Expression) -> Code {
        let operator = self.word(token);
        if let Some(code) = self.assign_to_matrix_elements(operator, target, value) {
            return code;
        }
        let steps = self.tokens[target.tokens.clone()].iter().any(|own| own.is("++") || own.is("--"));
        let (target, mut value) = (self.place(target, true), self.expression(value));
        let arithmetic = &operator[..operator.len() - 1];
        // The compiler would turn the 0.5 of `count *= 0.5` into an integer first.
        let is_float = |own: &Code| own.scalar().map(Scalar::is_float);
        let narrows = is_float(&target) == Some(false) && is_float(&value) == Some(true);
        let is_unusual = |own: &Code| own.scalar() == Some(Scalar::Bool) || matches!(own.ty, Some(Type::Matrix(_)));
        let mut operator = operator;
        if !arithmetic.is_empty() {
            self.check_operands(token, &target, &value);
        }
        if !arithmetic.is_empty() && (narrows || arithmetic == "%" || is_unusual(&target)) {
            // Written out, `a[i++] %= 2` would step twice.
            if let Some((held, given)) =
                target.ty.as_ref().zip(value.ty.as_ref()).filter(|_| steps && !target.is_spread)
            {
                let [a, b] = [("a", held), ("b", given)].map(|(name, ty)| Code::new(name.to_owned(), Some(ty.clone())));
                let result = self.binary(a, arithmetic, b);
                let (held, given, result) = (spell(held), spell(given), self.converted(result, held).text);
                let name = self.local_helper(&held, &format!("(inout {held} a, {given} b) {{ return a = {result}; }}"));
                return Code::new(format!("{name}({}, {})", target.text, value.text), target.ty);
            }
            let current = if target.is_spread { self.gathered(target.clone()) } else { target.clone() };
            value = self.binary(current, arithmetic, Code { text: format!("({})", value.text), ..value });
            operator = "=";
        }
        if target.is_spread {
            return self.scattered(&target, &value);
        }
        let value = match &target.ty {
            Some(ty) if operator == "=" => self.converted(value, ty).text,
            _ => value.text,
        };
        Code::new(format!("{} {operator} {value}", target.text), target.ty)
    }
}
