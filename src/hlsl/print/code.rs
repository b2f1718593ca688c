//! Printed expressions, and the function that is being written.

use std::fmt::{self, Write};

use super::types::{LETTERS, Types, cell, holder_of, is_alike, is_native, number, plain};
use crate::hlsl::{Scalar, Type};

/// A longer expression goes into a temporary, since shaderc recurses over it.
const MAX_INLINE: usize = 400;

/// The largest float that is a `uint`.
const MAX_UINT: &str = "4294967040.0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A scalar constant.
    Number(f64),
    /// Any other constant, or a temporary: nothing changes it before it is used.
    Stable,
    /// A variable or a part of one. It is cheap to repeat, but a later statement may change it.
    Variable,
    Computed,
}

/// An expression without side effects. A member, an index or an operator may be put next to it as it is.
#[derive(Clone, Debug)]
pub struct Code {
    pub text: String,
    pub ty: Type,
    pub form: Form,
}

impl Code {
    pub const VOID: Self = Self { text: String::new(), ty: Type::Void, form: Form::Stable };

    pub fn computed(text: String, ty: &Type) -> Self {
        Self { text, ty: ty.clone(), form: Form::Computed }
    }

    pub fn variable(text: String, ty: &Type) -> Self {
        Self { text, ty: ty.clone(), form: Form::Variable }
    }

    pub fn number(scalar: Scalar, value: f64) -> Self {
        Self { text: number(scalar, value), ty: Type::Scalar(scalar), form: Form::Number(value) }
    }

    /// A part of it, whose whole text is `text`.
    pub fn part(&self, text: String, ty: &Type) -> Self {
        Self { text, ty: ty.clone(), form: if let Form::Number(_) = self.form { Form::Stable } else { self.form } }
    }

    /// Numbered as in an initialiser list. It repeats the whole expression.
    pub fn component(&self, index: usize) -> Self {
        match holder_of(&self.text, &self.ty, index) {
            (text, Type::Vector(scalar, _), index) => {
                self.part(format!("{text}.{}", LETTERS[index]), &Type::Scalar(scalar))
            }
            (text, Type::Matrix(matrix), index) => {
                let [row, column] =
                    [index / matrix.columns as usize, index % matrix.columns as usize].map(|at| at.to_string());
                self.part(cell(&text, matrix, &row, &column), &Type::Scalar(matrix.scalar))
            }
            (text, ty, _) => Self { text, ty, form: self.form },
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub fn joined(items: impl IntoIterator<Item = impl fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Every variable is declared at the top of the function, so the other lines can stand anywhere.
#[derive(Default)]
pub struct Writer {
    pub types: Types,
    declarations: String,
    /// Statements with their semicolons, and the lines that open and close blocks.
    pub lines: Vec<String>,
    variables: usize,
    /// The bytes written so far, in all functions.
    pub size: usize,
}

impl Writer {
    pub fn line(&mut self, line: impl Into<String>) {
        self.size += self.lines.push_mut(line.into()).len();
    }

    pub fn assign(&mut self, target: &Code, value: &Code) {
        let value = self.convert(value, &target.ty);
        self.line(format!("{target} = {value};"));
    }

    /// A name that nothing else in the function has.
    pub fn fresh_name(&mut self) -> String {
        self.variables += 1;
        format!("v{}", self.variables)
    }

    /// A new variable without a value.
    pub fn variable(&mut self, ty: &Type) -> Code {
        let name = self.fresh_name();
        let _ = writeln!(self.declarations, "{};", self.types.declare(ty, &name));
        Code { text: name, ty: ty.clone(), form: Form::Stable }
    }

    /// A new variable that is zero when the function starts.
    pub fn cleared_variable(&mut self, ty: &Type) -> Code {
        let (variable, zero) = (self.variable(ty), self.zero(ty));
        let _ = writeln!(self.declarations, "{variable} = {zero};");
        variable
    }

    pub fn zero(&mut self, ty: &Type) -> Code {
        Code { text: self.types.constant(ty, None), ty: ty.clone(), form: Form::Stable }
    }

    pub fn copy(&mut self, value: &Code) -> Code {
        let copy = self.variable(&value.ty);
        self.assign(&copy, value);
        copy
    }

    /// The value as it is now, whatever later statements do.
    pub fn snapshot(&mut self, value: Code) -> Code {
        if matches!(value.form, Form::Number(_) | Form::Stable) { value } else { self.copy(&value) }
    }

    pub fn repeatable(&mut self, value: &Code) -> Code {
        if value.form == Form::Computed { self.copy(value) } else { value.clone() }
    }

    pub fn shortened(&mut self, value: Code) -> Code {
        if value.text.len() > MAX_INLINE && !matches!(value.ty, Type::Array(..)) {
            self.repeatable(&value)
        } else {
            value
        }
    }

    pub fn components(&mut self, value: &Code) -> Vec<Code> {
        let value = if value.ty.components() > 1 { self.repeatable(value) } else { value.clone() };
        (0..value.ty.components() as usize).map(|index| value.component(index)).collect()
    }

    /// A `ty` from all its components.
    pub fn assemble(&mut self, ty: &Type, components: &[Code]) -> Code {
        match plain(ty) {
            Type::Scalar(_) => self.convert(&components[0], ty),
            whole @ (Type::Vector(..) | Type::Matrix(_)) if !matches!(whole, Type::Matrix(matrix) if !is_native(matrix)) =>
            {
                let scalar = Type::Scalar(whole.scalar().unwrap_or(Scalar::Float));
                let converted: Vec<Code> =
                    components.iter().map(|component| self.convert(component, &scalar)).collect();
                Code::computed(format!("{whole}({})", joined(converted, ", ")), ty)
            }
            _ => {
                let whole = self.variable(ty);
                components
                    .iter()
                    .enumerate()
                    .for_each(|(index, component)| self.assign(&whole.component(index), component));
                whole
            }
        }
    }

    pub fn convert(&mut self, value: &Code, ty: &Type) -> Code {
        let (from, to) = (plain(&value.ty), plain(ty));
        match (&from, &to, value.form) {
            _ if is_alike(&from, &to) => Code { ty: ty.clone(), ..value.clone() },
            (_, _, Form::Number(number)) if number.to_bits() == 0 => self.zero(ty),
            (Type::Scalar(a), Type::Scalar(b), Form::Number(number)) => Code::number(*b, b.convert(*a, number)),
            (Type::Scalar(a) | Type::Vector(a, _), Type::Scalar(b) | Type::Vector(b, _), _) => {
                let kept: String = LETTERS[..to.components() as usize].iter().collect();
                let text =
                    if from.components() > to.components() { format!("{value}.{kept}") } else { value.text.clone() };
                // Direct3D saturates where Vulkan leaves the result undefined.
                let text =
                    if a.is_float() && *b == Scalar::Uint { format!("clamp({text}, 0.0, {MAX_UINT})") } else { text };
                if a == b && from.components() > 1 {
                    value.part(text, ty)
                } else {
                    Code::computed(format!("(({to}){text})"), ty)
                }
            }
            (Type::Matrix(a), Type::Matrix(b), _)
                if is_native(*a) && is_native(*b) && a.rows >= b.rows && a.columns >= b.columns =>
            {
                let (value, row) = (self.repeatable(value), Type::Vector(a.scalar, a.columns));
                let rows = (0..b.rows).map(|index| {
                    self.convert(&value.part(format!("{value}[{index}]"), &row), &Type::Vector(b.scalar, b.columns))
                });
                Code::computed(format!("{to}({})", joined(rows, ", ")), ty)
            }
            _ => {
                let value = self.repeatable(value);
                let components: Vec<Code> = to.sources_in(&from).map(|source| value.component(source)).collect();
                self.assemble(ty, &components)
            }
        }
    }

    /// Ends the function, and returns its text from the opening brace on.
    pub fn finish(&mut self) -> String {
        self.variables = 0;
        let (declarations, lines) = (std::mem::take(&mut self.declarations), std::mem::take(&mut self.lines));
        self.size += declarations.len();
        format!(" {{\n{declarations}{}\n}}\n", lines.join("\n"))
    }
}
