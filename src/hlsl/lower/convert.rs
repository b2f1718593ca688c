//! Conversions between types, as Direct3D makes them.

use super::Lowering;
use super::expression::Code;
use super::text::{declare, joined, spell, spread_matrix};
use crate::hlsl::expression::{Expression, Form};
use crate::hlsl::{Scalar, Type};

/// The most numbers that are converted one by one. Larger values are left to the compiler.
const MAX_RESHAPED: u64 = 4096;

impl Code {
    /// Its text, converted to `ty` if it is known to be something else.
    pub fn cast(&self, ty: &Type) -> String {
        match (&self.ty, ty) {
            (Some(own), _) if spell(own) == spell(ty) => self.text.clone(),
            // The compiler would fill only the diagonal.
            (Some(Type::Scalar(_)), Type::Matrix(matrix)) if !matrix.is_thin() => {
                let ones = joined((0..ty.components()).map(|_| "1.0"));
                format!("({}({ones}) * ({})({}))", spell(ty), spell(&Type::Scalar(matrix.scalar)), self.text)
            }
            (Some(_), _) => format!("(({})({}))", spell(ty), self.text),
            (None, _) => self.text.clone(),
        }
    }

    /// Each of its numbers, in the order of an initialiser.
    fn scalars(&self) -> Option<Vec<Code>> {
        let ty = self.ty.as_ref().filter(|ty| ty.is_data() && ty.components() <= MAX_RESHAPED && !self.is_spread)?;
        let mut scalars = Vec::new();
        collect_scalars(ty, format!("({})", self.text), &mut scalars)?;
        Some(scalars)
    }
}

fn collect_scalars(ty: &Type, access: String, scalars: &mut Vec<Code>) -> Option<()> {
    let mut each =
        |part: &Type, count: u32| (0..count).try_for_each(|i| collect_scalars(part, format!("{access}[{i}]"), scalars));
    match ty {
        Type::Array(element, count) => each(element, *count),
        Type::Matrix(matrix) if !matrix.is_thin() => each(&Type::Vector(matrix.scalar, matrix.columns), matrix.rows),
        Type::Struct(definition) => definition.fields.iter().try_for_each(|field| {
            spread_matrix(&field.ty).is_none().then_some(())?;
            collect_scalars(&field.ty, format!("{access}.{}", field.name), scalars)
        }),
        _ if ty.components() > 1 => each(&Type::Scalar(ty.scalar()?), ty.components() as u32),
        _ => {
            scalars.push(Code::new(access, Some(Type::Scalar(ty.scalar()?))));
            Some(())
        }
    }
}

impl Lowering<'_> {
    /// Spells out the conversions that Direct3D makes unasked and the compiler does not.
    pub(super) fn converted(&mut self, value: Code, ty: &Type) -> Code {
        match (&value.ty, ty) {
            (Some(Type::Struct(own)), Type::Struct(base)) if own.lineage().skip(1).any(|own| own == &**base) => {
                self.explicit_cast(value, ty)
            }
            (Some(own), _) if own.scalar().is_some() && ty.scalar().is_some() => {
                let changes_shape = own.components() > ty.components() || own.components() == 1 && ty.components() > 1;
                if changes_shape { Code { text: value.cast(ty), ty: Some(ty.clone()), ..value } } else { value }
            }
            _ => value,
        }
    }

    /// `(type)value`.
    pub(super) fn explicit_cast(&mut self, value: Code, ty: &Type) -> Code {
        let is_numeric = value.scalar().is_some() && ty.scalar().is_some();
        if !is_numeric && let Some(reshaped) = self.reshaped(&value, ty) {
            return reshaped;
        }
        let text = match is_numeric {
            true => format!("({})", value.cast(ty)),
            false => format!("({}{}){}", spell(ty), ty.dimensions(), value.text),
        };
        Code { is_constant: value.is_constant && is_numeric, ..Code::new(text, Some(ty.clone())) }
    }

    /// A cast from or to a struct or array, which goes number by number.
    fn reshaped(&mut self, value: &Code, ty: &Type) -> Option<Code> {
        let is_array = matches!(ty, Type::Array(..));
        let own = value.ty.as_ref().filter(|own| *own != ty && (value.text != "0" || is_array))?;
        let [from, to] =
            [("from", own), ("to", ty)].map(|(name, ty)| Code::new(name.into(), Some(ty.clone())).scalars());
        let (from, to) = from.zip(to).filter(|(from, to)| from.len() == 1 || from.len() >= to.len())?;
        let copies: String =
            to.iter().zip(from.iter().cycle()).map(|(to, from)| format!("{} = {};", to.text, from.text)).collect();
        let result = spell(ty);
        if is_array {
            return Some(self.array_helper(&declare(own, "from"), ty, &copies, &value.text));
        }
        let name =
            self.local_helper(&result, &format!("({}) {{ {result} to; {copies} return to; }}", declare(own, "from")));
        Some(Code::new(format!("{name}({})", value.text), Some(ty.clone())))
    }

    /// The array `to` that `body` makes of an argument. No function can return one, so it is left in a variable.
    pub(super) fn array_helper(&mut self, parameter: &str, ty: &Type, body: &str, argument: &str) -> Code {
        let name = self.local_helper("void", &format!("({parameter}, out {}) {{ {body} }}", declare(ty, "to")));
        self.local_helpers += &format!("static {};", declare(ty, &format!("{name}_result")));
        Code::new(format!("({name}({argument}, {name}_result), {name}_result)"), Some(ty.clone()))
    }

    /// An initialiser. Direct3D ignores how a list is nested; the compiler needs it to follow the type.
    pub(super) fn initial_value(&mut self, initializer: &Expression, ty: &Type) -> Code {
        let Form::List(items) = &initializer.form else {
            let value = self.expression(initializer);
            return self.converted(value, ty);
        };
        let mut parts = Vec::new();
        self.flatten(items, &mut parts);
        let given = numbers_in(&parts).filter(|_| ty.is_data());
        if let Some(given) = given.filter(|given| *given != ty.components()) {
            self.fail(
                initializer.tokens.start,
                format!("`{ty}` takes {} numbers, but is given {given}", ty.components()),
            );
        }
        let is_constant = parts.iter().all(|part| part.is_constant);
        let grouped = |mut parts: Vec<Code>| {
            parts.reverse();
            regroup(ty, &mut parts).filter(|_| parts.is_empty())
        };
        // Parts that straddle the type's own are taken apart.
        let one_by_one = || grouped(parts.iter().map(Code::scalars).collect::<Option<Vec<_>>>()?.concat());
        match grouped(parts.clone()).or_else(one_by_one) {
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
        let Form::List(items) = &initializer.form else {
            return if let Some(Type::Array(_, count)) = self.expression(initializer).ty { count } else { 1 };
        };
        let mut parts = Vec::new();
        self.flatten(items, &mut parts);
        let numbers = numbers_in(&parts).filter(|_| element.is_data());
        numbers.map_or(items.len() as u64, |numbers| numbers / element.components().max(1)).max(1) as u32
    }

    /// An integer, as an index or a `switch` needs.
    pub(super) fn whole(value: Code) -> String {
        match value.ty {
            Some(Type::Scalar(scalar)) if !matches!(scalar, Scalar::Int | Scalar::Uint) => {
                value.cast(&Type::Scalar(Scalar::Int))
            }
            _ => value.text,
        }
    }
}

/// None if the type of some part is not known.
pub fn numbers_in(parts: &[Code]) -> Option<u64> {
    parts.iter().map(|part| part.ty.as_ref().map(Type::components)).sum()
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
                let part = parts.pop().filter(|part| part.scalar().is_some())?;
                missing = missing.checked_sub(part.ty.as_ref()?.components())?;
                taken.push(part.text);
            }
            return Some(format!("{}({})", spell(ty), joined(taken)));
        }
    };
    Some(format!("{{{}}}", joined(inner?)))
}
