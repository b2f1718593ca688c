//! Operators and intrinsics on printed operands, with Direct3D's results.

use super::code::{Code, Form, Writer, joined};
use super::types::{LETTERS, cell, is_native, plain};
use crate::hlsl::intrinsics::{Operand, Shape};
use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::tree::{product_terms, transposed};
use crate::hlsl::{Intrinsic, Scalar, Type};

/// Applies `apply` to scalars and vectors as they are, and to matrices component by component.
fn each(out: &mut Writer, operands: &[Code], ty: &Type, apply: impl Fn(&mut Writer, &[Code], &Type) -> Code) -> Code {
    if !matches!(operands[0].ty, Type::Matrix(_)) {
        return apply(out, operands, &plain(ty));
    }
    let all: Vec<Vec<Code>> = operands.iter().map(|operand| out.components(operand)).collect();
    let scalar = ty.scalar().map_or(Type::Void, |scalar| plain(&Type::Scalar(scalar)));
    let one =
        |index: usize| apply(out, &Vec::from_iter(all.iter().map(|components| components[index].clone())), &scalar);
    let results: Vec<Code> = (0..all[0].len()).map(one).collect();
    if *ty == Type::Void { Code::VOID } else { out.assemble(ty, &results) }
}

pub fn unary(out: &mut Writer, operator: UnaryOp, operand: Code) -> Code {
    let ty = operand.ty.clone();
    each(out, &[operand], &ty, |_, x, ty| Code::computed(format!("({}{})", operator.symbol(), x[0]), ty))
}

pub fn binary(out: &mut Writer, operator: BinaryOp, operands: &[Code], ty: &Type) -> Code {
    each(out, operands, ty, |out, x, ty| {
        let text = match (operator, ty.scalar()) {
            // The result has the dividend's sign, where shaderc's has the divisor's.
            (BinaryOp::Remainder, Some(scalar)) if scalar != Scalar::Uint => {
                let (a, b) = (out.repeatable(&x[0]), out.repeatable(&x[1]));
                if scalar.is_float() {
                    // Where the quotient has no fraction left, rounding must not leave one out of range.
                    let rest = out.copy(&Code::computed(format!("({a} - {b} * trunc({a} / {b}))"), ty));
                    format!("({rest} * {a} < ({ty})0 || abs({rest}) >= abs({b}) ? ({ty})0 : {rest})")
                } else {
                    format!("({a} - {b} * {})", quotient(&a, &b))
                }
            }
            (BinaryOp::Divide, Some(Scalar::Int)) => quotient(&out.repeatable(&x[0]), &out.repeatable(&x[1])),
            _ if operator.is_shift() => format!("({} {} ({} & ({ty})31))", x[0], operator.symbol(), x[1]),
            _ => format!("({} {} {})", x[0], operator.symbol(), x[1]),
        };
        Code::computed(text, ty)
    })
}

/// Of signed integers. The least one over -1 overflows, which ends shaderc or a software driver with a signal.
fn quotient(a: &Code, b: &Code) -> String {
    match (b.form, plain(&b.ty)) {
        (Form::Number(known), _) if known != -1.0 => format!("({a} / {b})"),
        (_, ty) => format!("({b} == ({ty})-1 ? -{a} : {a} / ({b} == ({ty})-1 ? ({ty})1 : {b}))"),
    }
}

pub fn select(out: &mut Writer, operands: &[Code], ty: &Type) -> Code {
    if matches!(operands[0].ty, Type::Matrix(_)) || matches!(plain(ty), Type::Scalar(_) | Type::Vector(..)) {
        return each(out, operands, ty, |_, x, ty| Code::computed(format!("({} ? {} : {})", x[0], x[1], x[2]), ty));
    }
    let chosen = out.copy(&operands[2]);
    out.line(format!("if ({}) {{", operands[0]));
    out.assign(&chosen, &operands[1]);
    out.line("}");
    chosen
}

pub fn swizzle(out: &mut Writer, base: &Code, picked: &[u32], ty: &Type) -> Code {
    match plain(&base.ty) {
        Type::Scalar(_) => out.convert(base, ty),
        Type::Vector(..) => {
            base.part(format!("{base}.{}", joined(picked.iter().map(|index| LETTERS[*index as usize]), "")), ty)
        }
        _ => {
            let base = out.repeatable(base);
            out.assemble(ty, &Vec::from_iter(picked.iter().map(|index| base.component(*index as usize))))
        }
    }
}

/// An index below `count`. One that is out of range must not reach a software driver, which would write over its own memory.
pub fn clamped(index: &Code, count: u32) -> Code {
    let last = count.saturating_sub(1);
    match index.form {
        Form::Number(known) => Code::number(Scalar::Int, f64::from((known as i64 as u32).min(last))),
        _ => Code::computed(format!("min((uint){index}, {last}u)"), &Type::UINT),
    }
}

/// The cells of one row of a matrix that is printed as a struct. None for any other `base`.
pub fn row_cells(out: &mut Writer, base: &Code, row: &Code) -> Option<Vec<Code>> {
    let Type::Matrix(matrix) = base.ty else { return None };
    (!is_native(matrix)).then_some(())?;
    let (base, row, scalar) = (out.repeatable(base), out.repeatable(row), Type::Scalar(matrix.scalar));
    Some(
        (0..matrix.columns)
            .map(|column| Code::variable(cell(&base.text, matrix, &row.text, &column.to_string()), &scalar))
            .collect(),
    )
}

/// `index` must be in range.
pub fn element(out: &mut Writer, base: &Code, index: &Code, ty: &Type) -> Code {
    match (row_cells(out, base, index), plain(&base.ty), index.form) {
        (Some(cells), ..) => out.assemble(ty, &cells),
        (_, Type::Scalar(_), _) => out.convert(base, ty),
        (_, _, Form::Number(_) | Form::Stable) => base.part(format!("{base}[{index}]"), ty),
        _ => Code::computed(format!("{base}[{index}]"), ty),
    }
}

/// Written arguments must be variables.
pub fn intrinsic(out: &mut Writer, intrinsic: Intrinsic, arguments: &[Code], ty: &Type) -> Code {
    let definition = intrinsic.definition();
    let first = arguments.first().map_or(Type::Void, |first| plain(&first.ty));
    let is_plain = |code: &Code| match plain(&code.ty) {
        Type::Matrix(matrix) => is_native(matrix),
        other => other.components() > 1 && other.scalar().is_some_and(Scalar::is_float),
    };
    match intrinsic {
        Intrinsic::Fmod => binary(out, BinaryOp::Remainder, arguments, ty),
        Intrinsic::AsFloat | Intrinsic::AsInt | Intrinsic::AsUint if first == plain(ty) => {
            out.convert(&arguments[0], ty)
        }
        // shaderc has it for scalars alone.
        Intrinsic::AsDouble if first.components() > 1 => {
            let [low, high] = [0, 1].map(|half| out.components(&arguments[half]));
            let one = |(low, high)| Code::computed(format!("asdouble({low}, {high})"), &Type::Scalar(Scalar::Double));
            out.assemble(ty, &Vec::from_iter(low.iter().zip(&high).map(one)))
        }
        Intrinsic::Abs if first.scalar() == Some(Scalar::Uint) => arguments[0].clone(),
        Intrinsic::Any | Intrinsic::All if !matches!(first, Type::Vector(..)) => {
            let operator = if intrinsic == Intrinsic::Any { " || " } else { " && " };
            Code::computed(format!("({})", joined(out.components(&arguments[0]), operator)), ty)
        }
        Intrinsic::Mul | Intrinsic::Dot if !arguments.iter().all(is_plain) => {
            let [a, b] = [0, 1].map(|side| out.components(&arguments[side]));
            let sum = |terms: Vec<(usize, usize)>| {
                let products = terms.iter().map(|(left, right)| format!("{} * {}", a[*left], b[*right]));
                Code::computed(format!("({})", joined(products, " + ")), &a[0].ty)
            };
            out.assemble(ty, &Vec::from_iter(product_terms(a.len(), b.len(), ty.components() as usize).map(sum)))
        }
        Intrinsic::Transpose | Intrinsic::Determinant if !is_plain(&arguments[0]) => {
            let all = out.components(&arguments[0]);
            out.assemble(ty, &Vec::from_iter(transposed(ty).map(|source| all[source].clone())))
        }
        // shaderc has these for vectors alone. A second component of zero changes no result.
        _ if definition.shape == Shape::Vector
            && definition.spelling.is_empty()
            && matches!(first, Type::Scalar(_)) =>
        {
            let pair = Type::Vector(first.scalar().unwrap_or(Scalar::Float), 2);
            let widen = |(argument, operand): (&Code, &Operand)| match operand {
                Operand::T => Code::computed(format!("{pair}({argument}, 0)"), &pair),
                _ => argument.clone(),
            };
            let wide: Vec<Code> = arguments.iter().zip(definition.parameters).map(widen).collect();
            let result = spelled(out, intrinsic, &wide, if definition.result == Operand::T { &pair } else { ty });
            out.convert(&result, ty)
        }
        _ if definition.shape == Shape::Each => each(out, arguments, ty, |out, x, ty| spelled(out, intrinsic, x, ty)),
        _ => spelled(out, intrinsic, arguments, ty),
    }
}

/// As the table of intrinsics spells it.
pub fn spelled(out: &mut Writer, intrinsic: Intrinsic, arguments: &[Code], ty: &Type) -> Code {
    let spelling = intrinsic.definition().spelling;
    if spelling.is_empty() {
        let call = format!("{}({})", intrinsic.name(), joined(arguments, ", "));
        if *ty != Type::Void {
            return Code::computed(call, ty);
        }
        out.line(call + ";");
        return Code::VOID;
    }
    let mut text =
        spelling.replace("$T", &arguments.first().map(|first| plain(&first.ty).to_string()).unwrap_or_default());
    text = text.replace("$R", &plain(ty).to_string());
    for (index, argument) in arguments.iter().enumerate() {
        let mark = format!("${index}");
        let argument = if spelling.matches(&mark).count() > 1 { out.repeatable(argument) } else { argument.clone() };
        text = text.replace(&mark, &argument.text);
    }
    let (statements, result) = text.rsplit_once(';').unwrap_or(("", &text));
    statements.split_terminator(';').for_each(|statement| out.line(format!("{};", statement.trim())));
    if *ty == Type::Void { Code::VOID } else { Code::computed(format!("({})", result.trim()), ty) }
}
