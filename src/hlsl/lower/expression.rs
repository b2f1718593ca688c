//! Rewrites expressions, working out their types as far as it can.

use super::text::{computed, joined, mark, spell, spread_matrix};
use super::{LIGHT_BUFFER, Lowering};
use crate::hlsl::expression::{Expression, Form, common_type, gives_bool, vector_swizzle};
use crate::hlsl::{ObjectKind, Scalar, Storage, Type, constant};

/// A rewritten expression.
#[derive(Clone, Default)]
pub struct Code {
    pub text: String,
    /// None where it is not known; the text is then left to the compiler as the user wrote it.
    pub ty: Option<Type>,
    /// The compiler can fold it.
    pub is_constant: bool,
    /// It names a matrix, or an array of them, that is stored as an array of vectors.
    pub is_spread: bool,
}

impl Code {
    pub fn new(text: String, ty: Option<Type>) -> Self {
        Self { text, ty, ..Self::default() }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        self.ty.as_ref()?.scalar()
    }

    /// Its text, converted to `ty` if it is known to be something else.
    pub fn cast(&self, ty: &Type) -> String {
        match &self.ty {
            Some(own) if spell(own) != spell(ty) => format!("(({})({}))", spell(ty), self.text),
            _ => self.text.clone(),
        }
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
        let first = &self.tokens[expression.tokens.start];
        let on_its_line = |code: Code| match first.starts_line {
            true => Code { text: mark(first.span) + &code.text, ..code },
            false => code,
        };
        match &expression.form {
            Form::Literal => literal(&first.text),
            Form::Name => on_its_line(self.name(&first.text, is_written)),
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
                    self.binary(left, self.word(*operator), right)
                })
            }
            Form::Assign { operator, target, value } => self.assign(self.word(*operator), target, value),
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
                let is_constant = condition.is_constant && yes.is_constant && no.is_constant;
                Code { is_constant, ..Code::new(format!("{} ? {yes_text} : {no_text}", condition.text), ty) }
            }
            Form::Cast { ty, operand } => {
                let operand = self.expression(operand);
                let text = format!("({}{}){}", spell(ty), ty.dimensions(), operand.text);
                Code { is_constant: operand.is_constant && ty.scalar().is_some(), ..Code::new(text, Some(ty.clone())) }
            }
            Form::Construct { ty, arguments } => self.construct(expression.tokens.start, ty, arguments),
            Form::Member { base } => self.member(base, self.word(expression.tokens.end - 1), is_written),
            Form::Method { base, name, arguments } => self.method(base, self.word(*name), arguments),
            Form::Index { base, index } => self.index(base, index, is_written),
            Form::List(items) => {
                let items = self.expressions(items);
                let is_constant = items.iter().all(|item| item.is_constant);
                Code { is_constant, ..Code::new(format!("{{{}}}", joined(items.iter().map(|item| &item.text))), None) }
            }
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
        Code {
            is_constant: variable.storage == Storage::StaticConst && self.is_folded(variable),
            is_spread: variable.is_uniform_data() && spread_matrix(&variable.ty).is_some(),
            ..Code::new(name.to_owned(), ty)
        }
    }

    /// Whether a `static const` has a value that owes nothing to a uniform's initial value.
    fn is_folded(&self, variable: &crate::hlsl::Variable) -> bool {
        let is_uniform = |name: &str| self.unit.variable(name).is_some_and(|own| own.storage != Storage::StaticConst);
        variable.value.is_some() && !variable.initializer.iter().any(|range| self.unit.names_in(range).any(is_uniform))
    }

    fn unary(&mut self, operator: usize, operand: &Expression) -> Code {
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

    fn binary(&mut self, left: Code, operator: &str, right: Code) -> Code {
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
        let is_signed = met.scalar().is_some_and(|scalar| scalar.is_float() || scalar == Scalar::Int && !is_constant);
        if operator == "%" && is_signed && !matches!(met, Type::Matrix(_)) {
            return self.remainder(&left, &right, met);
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
        let quotient = if ty.scalar().is_some_and(Scalar::is_float) { "trunc(a / b)" } else { "(a / b)" };
        self.helpers.insert(format!("{name} lab_rem_{name}({name} a, {name} b) {{ return a - b * {quotient}; }}"));
        Code::new(format!("lab_rem_{name}({}, {})", left.cast(&ty), right.cast(&ty)), Some(ty))
    }

    fn assign(&mut self, operator: &str, target: &Expression, value: &Expression) -> Code {
        if let Some(code) = self.assign_to_matrix_elements(operator, target, value) {
            return code;
        }
        let (target, mut value) = (self.place(target, true), self.expression(value));
        let arithmetic = &operator[..operator.len() - 1];
        // The compiler would turn the 0.5 of `count *= 0.5` into an integer first.
        let is_float = |own: &Code| own.scalar().map(Scalar::is_float);
        let narrows = is_float(&target) == Some(false) && is_float(&value) == Some(true);
        let mut operator = operator;
        if !arithmetic.is_empty() && (narrows || arithmetic == "%" || target.is_spread) {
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

    /// Spells out the conversions that Direct3D makes unasked and the compiler does not.
    pub(super) fn converted(&mut self, value: Code, ty: &Type) -> Code {
        let shrinks = value.ty.as_ref().is_some_and(|own| own.scalar().is_some() && own.components() > ty.components());
        let spreads = matches!((&value.ty, ty), (Some(Type::Scalar(_)), Type::Matrix(_)));
        if ty.scalar().is_some() && (shrinks || spreads) { Code { text: value.cast(ty), ..value } } else { value }
    }

    fn construct(&mut self, token: usize, ty: &Type, arguments: &[Expression]) -> Code {
        let arguments = self.expressions(arguments);
        let given: Option<u64> = arguments.iter().map(|own| own.ty.as_ref().map(Type::components)).sum();
        // The compiler would quietly drop or invent numbers where Direct3D's refuses.
        if let Some(given) =
            given.filter(|given| ty.scalar().is_some() && *given != ty.components() && arguments.len() > 1)
        {
            self.fail(token, format!("`{ty}` takes {} numbers, but is given {given}", ty.components()));
        }
        let text = format!("{}({})", spell(ty), joined(arguments.iter().map(|argument| &argument.text)));
        Code { is_constant: arguments.iter().all(|own| own.is_constant), ..Code::new(text, Some(ty.clone())) }
    }

    fn member(&mut self, base: &Expression, name: &str, is_written: bool) -> Code {
        let base = self.place(base, is_written);
        let ty = match &base.ty {
            Some(Type::Matrix(matrix)) => return self.matrix_elements(*matrix, base.clone(), name),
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
        let position = match index.ty {
            Some(Type::Scalar(scalar)) if !matches!(scalar, Scalar::Int | Scalar::Uint) => {
                format!("(int)({})", index.text)
            }
            _ => index.text,
        };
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

    /// An initialiser. Direct3D ignores how a list is nested; the compiler needs it to follow the type.
    pub(super) fn initial_value(&mut self, initializer: &Expression, ty: &Type) -> Code {
        let Form::List(items) = &initializer.form else {
            let value = self.expression(initializer);
            return self.converted(value, ty);
        };
        let mut parts = Vec::new();
        self.flatten(items, &mut parts);
        let is_constant = parts.iter().all(|part| part.is_constant);
        let mut remaining = parts.into_iter().rev().collect();
        match regroup(ty, &mut remaining).filter(|_| remaining.is_empty()) {
            Some(text) => Code { is_constant, ..Code::new(text, Some(ty.clone())) },
            None => self.expression(initializer),
        }
    }

    fn flatten(&mut self, items: &[Expression], parts: &mut Vec<Code>) {
        for item in items {
            match &item.form {
                Form::List(inner) => self.flatten(inner, parts),
                _ => parts.push(self.expression(item)),
            }
        }
    }

    /// How many elements an initialiser gives an array declared with `[]`.
    pub(super) fn element_count(&mut self, initializer: &Expression, element: &Type) -> u32 {
        let Form::List(items) = &initializer.form else { return 1 };
        let mut parts = Vec::new();
        self.flatten(items, &mut parts);
        let numbers: Option<u64> = parts.iter().map(|part| part.ty.as_ref().map(Type::components)).sum();
        numbers.map_or(items.len() as u64, |numbers| numbers / element.components().max(1)).max(1) as u32
    }
}

/// Takes a value of type `ty` off the end of `parts`.
fn regroup(ty: &Type, parts: &mut Vec<Code>) -> Option<String> {
    if parts.last()?.ty.as_ref() == Some(ty) {
        return parts.pop().map(|part| part.text);
    }
    let inner: Option<Vec<String>> = match ty {
        Type::Array(element, count) => (0..*count).map(|_| regroup(element, parts)).collect(),
        Type::Struct(definition) => definition.fields.iter().map(|field| regroup(&field.ty, parts)).collect(),
        _ => {
            let (mut taken, mut missing) = (Vec::new(), ty.components());
            while missing > 0 {
                let part = parts.pop()?;
                missing = missing.checked_sub(part.ty.as_ref()?.components().max(1))?;
                taken.push(part.text);
            }
            return Some(format!("{}({})", spell(ty), joined(taken)));
        }
    };
    Some(format!("{{{}}}", joined(inner?)))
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
