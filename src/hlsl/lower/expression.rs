//! Rewrites expressions, working out their types as far as it can.

use super::convert::numbers_in;
use super::text::{computed, joined, mark, spell, spread_matrix};
use super::{LIGHT_BUFFER, Lowering};
use crate::hlsl::expression::{Expression, Form, common_type, vector_swizzle};
use crate::hlsl::{ObjectKind, Scalar, Storage, Type, constant};

const MAX_EXPRESSION_BYTES: usize = 16 << 20;
const MAX_STEPS_PER_TOKEN: usize = 16;

/// A rewritten expression.
#[derive(Clone, Default)]
pub struct Code {
    pub text: String,
    /// None where it is not known; the text is then left to the compiler as the user wrote it.
    pub ty: Option<Type>,
    /// The compiler can fold it.
    pub is_constant: bool,
    /// It names a matrix, or an array of them, that is stored as an array of vectors, or a `ConstantBuffer`.
    pub is_spread: bool,
}

impl Code {
    pub fn new(text: String, ty: Option<Type>) -> Self {
        Self { text, ty, ..Self::default() }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        self.ty.as_ref()?.scalar()
    }
}

impl Lowering<'_> {
    /// The value of an expression.
    pub(super) fn expression(&mut self, expression: &Expression) -> Code {
        let code = self.place(expression, false);
        if code.is_spread { self.gathered(code) } else { code }
    }

    pub(super) fn expressions(&mut self, expressions: &[Expression]) -> Vec<Code> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    /// An expression that may name memory. `is_written` if it is assigned to.
    pub(super) fn place(&mut self, expression: &Expression, is_written: bool) -> Code {
        if self.error.is_some() {
            return Code::default();
        }
        self.steps += 1;
        let code = self.rewritten_form(expression, is_written);
        // Some forms repeat a part, which nesting would multiply without end.
        if code.text.len() > MAX_EXPRESSION_BYTES || self.steps > (self.tokens.len() + 1000) * MAX_STEPS_PER_TOKEN {
            self.fail(expression.tokens.start, "this expression is too involved; split it up".to_owned());
        }
        if self.error.is_some() { Code::default() } else { code }
    }

    fn rewritten_form(&mut self, expression: &Expression, is_written: bool) -> Code {
        let first = &self.tokens[expression.tokens.start];
        // An error is then placed at this name's line, or at the macro that made it.
        let is_from_macro = (first.span.end - first.span.start) as usize != first.text.len();
        let starts_line = matches!(expression.form, Form::Name | Form::Call { .. })
            && (is_from_macro || self.line_of(first.span) != self.line);
        let on_its_line = |code: Code| match starts_line {
            true => Code { text: mark(first.span) + &code.text, ..code },
            false => code,
        };
        match &expression.form {
            Form::Literal => literal(&first.text),
            Form::Name => {
                if is_written {
                    self.note_write(expression.tokens.start);
                }
                on_its_line(self.name(&first.text, is_written))
            }
            Form::Call { arguments } => on_its_line(self.call(expression, arguments)),
            Form::Bracketed(inner) => {
                let inner = self.place(inner, is_written);
                Code { text: format!("({})", inner.text), ..inner }
            }
            Form::Unary { operator, operand } => self.unary(*operator, operand),
            Form::Chain { first, rest } => {
                let first = self.expression(first);
                rest.iter().fold(first, |left, (operator, right)| {
                    let right = self.expression(right);
                    self.check_operands(*operator, &left, &right);
                    self.binary(left, self.word(*operator), right)
                })
            }
            Form::Assign { operator, target, value } => self.assign(*operator, target, value),
            Form::Choice { condition, yes, no } => {
                let [condition, yes, no] = [condition, yes, no].map(|part| self.expression(part));
                let ty = match (&condition.ty, &yes.ty, &no.ty) {
                    (Some(test), Some(yes), Some(no)) if yes.scalar().is_some() => {
                        common_type(yes, no).and_then(|both| common_type(&both, &test.with_scalar(Scalar::Bool)))
                    }
                    (_, yes, _) => yes.clone().filter(|ty| ty.scalar().is_none()),
                };
                let [yes_text, no_text] =
                    [&yes, &no].map(|own| ty.as_ref().map_or(own.text.clone(), |ty| own.cast(ty)));
                if !condition.is_constant && ty.as_ref().is_some_and(|ty| ty.object().is_some()) {
                    self.fail(
                        expression.tokens.start,
                        "the lab cannot choose a texture with `?:`; choose between the samples".to_owned(),
                    );
                }
                let is_constant = condition.is_constant && yes.is_constant && no.is_constant;
                Code { is_constant, ..Code::new(format!("{} ? {yes_text} : {no_text}", condition.text), ty) }
            }
            Form::Cast { ty, operand } => {
                let operand = self.expression(operand);
                self.explicit_cast(operand, ty)
            }
            Form::Construct { ty, arguments } => self.construct(expression.tokens.start, ty, arguments),
            Form::Member { base } => self.member(base, self.word(expression.tokens.end - 1), is_written),
            Form::Method { base, name, arguments } => self.method(base, *name, arguments),
            Form::Index { base, index } => self.index(base, index, is_written),
            Form::List(items) => {
                let items = self.expressions(items);
                let is_constant = items.iter().all(|item| item.is_constant);
                Code { is_constant, ..Code::new(format!("{{{}}}", joined(items.iter().map(|item| &item.text))), None) }
            }
        }
    }

    pub(super) fn named_value(&mut self, name: &str) -> Code {
        let code = self.name(name, false);
        if code.is_spread { self.gathered(code) } else { code }
    }

    pub(super) fn is_read_only(&self, name: &str) -> bool {
        let is_const_global = || self.unit.variable(name).is_some_and(|own| own.storage == Storage::StaticConst);
        self.local(name).map_or_else(is_const_global, |local| local.is_read_only)
    }

    fn note_write(&mut self, token: usize) {
        let name = &self.tokens[token].text;
        *self.writes.entry(name.clone()).or_default() += 1;
        if self.is_read_only(name) {
            self.fail(token, format!("`{name}` is `const`, so it cannot be assigned to"));
        }
    }

    fn name(&mut self, name: &str, is_written: bool) -> Code {
        if let Some(local) = self.local(name) {
            return Code {
                is_constant: local.is_constant,
                ..Code::new(local.name.to_string(), Some(local.ty.clone()))
            };
        }
        if self.recipe.light_loop.is_some_and(|lights| &*lights.count == name) {
            return Code::new("lab_light_count".to_owned(), Some(Type::Scalar(Scalar::Int)));
        }
        let Some(variable) = self.unit.variable(name) else { return Code::new(name.to_owned(), None) };
        if is_written && variable.is_uniform_data() {
            self.written_uniforms.insert(variable.name.clone());
        }
        let ty = match &variable.ty {
            Type::Object(object) if object.kind == ObjectKind::ConstantBuffer => object.element.clone(),
            other => Some(other.clone()),
        };
        let is_template = variable.ty.object().is_some() && matches!(ty, Some(Type::Struct(_)));
        Code {
            is_constant: self.constants.contains(name),
            is_spread: is_template || variable.is_uniform_data() && spread_matrix(&variable.ty).is_some(),
            ..Code::new(name.to_owned(), ty)
        }
    }

    fn construct(&mut self, token: usize, ty: &Type, arguments: &[Expression]) -> Code {
        let arguments = self.expressions(arguments);
        // The compiler would quietly drop or invent numbers where Direct3D's refuses.
        if let Some(given) = numbers_in(&arguments).filter(|given| ty.scalar().is_some() && *given != ty.components()) {
            let message = format!("`{ty}` takes {} numbers, but is given {given}", ty.components());
            if let [only] = arguments.as_slice() {
                let warning = self.unit.sources().warning(self.tokens[token].span, message);
                self.warnings.push(warning.help(format!("Direct3D refuses this; write the cast `({ty})value`")));
                return self.explicit_cast(only.clone(), ty);
            }
            self.fail(token, message);
        }
        let text = format!("{}({})", spell(ty), joined(arguments.iter().map(|argument| &argument.text)));
        Code { is_constant: arguments.iter().all(|own| own.is_constant), ..Code::new(text, Some(ty.clone())) }
    }

    fn member(&mut self, base: &Expression, name: &str, is_written: bool) -> Code {
        let base = self.place(base, is_written);
        let ty = match &base.ty {
            Some(Type::Matrix(matrix)) => return self.matrix_elements(*matrix, base.clone(), name),
            Some(Type::Array(_, count)) if name == "Length" => return literal(&format!("{count}u")),
            Some(Type::Struct(definition)) => {
                definition.fields.iter().find(|field| &*field.name == name).map(|field| field.ty.clone())
            }
            _ => base
                .scalar()
                .zip(vector_swizzle(name))
                .map(|(scalar, picked)| Type::vector(scalar, picked.len() as u32)),
        };
        let is_spread = ty.as_ref().and_then(spread_matrix).is_some();
        let is_number = base.text.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        let text = if is_number { format!("({}).{name}", base.text) } else { format!("{}.{name}", base.text) };
        Code { text, ty, is_spread, is_constant: base.is_constant }
    }

    fn index(&mut self, base: &Expression, index: &Expression, is_written: bool) -> Code {
        let name = self.word(base.tokens.start);
        let index = self.expression(index);
        let position = Self::whole(index.clone());
        if let Some(lights) = self.recipe.light_loop.filter(|own| &*own.array == name && base.tokens.len() == 1)
            && self.local(name).is_none()
        {
            return Code::new(format!("{LIGHT_BUFFER}[lab_light_index({position})]"), Some(lights.element.clone()));
        }
        let mut base = self.place(base, is_written);
        if base.is_spread && matches!(base.ty, Some(Type::Matrix(_))) {
            base = self.gathered(base);
        }
        let mut text = format!("{}[{position}]", base.text);
        let ty = match &base.ty {
            Some(Type::Array(element, _)) => Some((**element).clone()),
            Some(Type::Vector(scalar, _)) => Some(Type::Scalar(*scalar)),
            Some(Type::Matrix(matrix)) => {
                let row = Type::vector(matrix.scalar, matrix.columns);
                if matrix.rows == 1 {
                    text.clone_from(&base.text);
                } else if !is_written && computed(&Type::Matrix(*matrix)).scalar() != Some(matrix.scalar) {
                    text = format!("(({}){text})", spell(&row));
                }
                Some(row)
            }
            Some(Type::Scalar(scalar)) => {
                text.clone_from(&base.text);
                Some(Type::Scalar(*scalar))
            }
            Some(Type::Object(object)) => object.element.clone(),
            _ => None,
        };
        Code { text, ty, is_spread: base.is_spread, is_constant: base.is_constant && index.is_constant }
    }
}

fn literal(text: &str) -> Code {
    let Some(value) = constant::literal(text) else {
        return Code::new(if text.starts_with('"') { "\"\"" } else { text }.to_owned(), None);
    };
    let number = value.first().unwrap_or(0.0);
    let text = match value.ty.scalar() {
        Some(Scalar::Int) => format!("{number}"),
        Some(Scalar::Uint) => format!("{number}u"),
        Some(Scalar::Float) if number.is_finite() => format!("{number:e}"),
        _ => text.to_owned(),
    };
    Code { is_constant: true, ..Code::new(text, Some(value.ty)) }
}
