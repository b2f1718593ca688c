//! Rewrites calls: intrinsics, Direct3D 9 texture lookups, `lab_watch` and the user's own functions.

use super::expression::Code;
use super::text::{joined, spell, widened};
use super::{Lowering, SAMPLER_TEXTURES, Watch};
use crate::hlsl::expression::{Expression, Form, common_type};
use crate::hlsl::{Flow, Function, Matrix, ObjectKind, Scalar, Type};
use crate::source::Span;

/// Intrinsics whose arguments and result all take one float type.
const ON_FLOATS: &str = "acos asin atan atan2 ceil cos cosh ddx ddx_coarse ddx_fine ddy ddy_coarse ddy_fine degrees \
    exp exp2 faceforward floor fmod frac fwidth ldexp lerp log log10 log2 normalize pow radians rcp reflect round \
    rsqrt saturate sin sinh smoothstep sqrt step tan tanh trunc";

/// The largest whole exponent that Direct3D's compiler multiplies out, so that a negative base works.
const MAX_MULTIPLIED_POWER: f64 = 8.0;

/// For `tex2Dlod` and its kin: which of [`SAMPLER_TEXTURES`] it reads, its coordinates, and its ending.
pub fn legacy_lookup(name: &str) -> Option<(usize, u32, &str)> {
    let shapes = [("tex1D", 0, 1), ("tex2D", 0, 2), ("tex3D", 1, 3), ("texCUBE", 2, 3)];
    let found =
        shapes.iter().find_map(|(prefix, texture, length)| Some((*texture, *length, name.strip_prefix(prefix)?)));
    found.filter(|(_, _, ending)| matches!(*ending, "" | "lod" | "bias" | "proj" | "grad"))
}

fn plain_call(name: &str, arguments: &[Code], ty: Option<Type>) -> Code {
    Code::new(format!("{name}({})", joined(arguments.iter().map(|argument| &argument.text))), ty)
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, call: &Expression, arguments: &[Expression]) -> Code {
        let name = self.word(call.tokens.start);
        let takes = |function: &&&Function| {
            let required = function.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
            (required..=function.parameters.len()).contains(&arguments.len())
        };
        let overloads: Vec<&Function> = self.overloads.get(name).into_iter().flatten().filter(takes).copied().collect();
        if !overloads.is_empty() {
            return self.user_call(name, &overloads, arguments);
        }
        if let ("lab_watch", [watched]) = (name, arguments) {
            return self.watch(call, watched);
        }
        let values = self.expressions(arguments);
        if let Some(lookup) = legacy_lookup(name) {
            return self.legacy_sample(call.tokens.start, lookup, arguments, &values);
        }
        if let ("pow", [base, exponent]) = (name, values.as_slice())
            && exponent.is_constant
            && let Some(power) = self.parser(0..self.tokens.len()).value_of(&arguments[1])
            && let Some(code) = self.multiplied_out(base, &power.numbers)
        {
            return code;
        }
        self.intrinsic(name, &values).unwrap_or_else(|| plain_call(name, &values, None))
    }

    fn user_call(&mut self, name: &str, overloads: &[&Function], arguments: &[Expression]) -> Code {
        let mut values = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let is_written = overloads.iter().any(|function| function.parameters[index].flow != Flow::In);
            values.push(if is_written { self.place(argument, true) } else { self.expression(argument) });
        }
        let fits = |function: &&&Function| {
            let same = |(value, ty): (&Code, &Type)| value.ty.as_ref().is_some_and(|own| spell(own) == spell(ty));
            values.iter().zip(function.parameters.iter().map(|parameter| &parameter.field.ty)).all(same)
        };
        let first = overloads[0];
        let is_alone = overloads.iter().all(|own| {
            own.parameters.iter().map(|own| &own.field.ty).eq(first.parameters.iter().map(|own| &own.field.ty))
        });
        let chosen = overloads.iter().find(fits).copied().or(is_alone.then_some(first));
        let agreed = overloads.iter().all(|own| own.returns == first.returns).then_some(first);
        let mut texts = Vec::new();
        for (index, value) in values.into_iter().enumerate() {
            texts.push(match chosen.map(|function| &function.parameters[index]) {
                Some(parameter) if parameter.flow == Flow::In => self.argument(value, &parameter.field.ty),
                _ => self.with_its_textures(value),
            });
        }
        Code::new(format!("{name}({})", joined(texts)), chosen.or(agreed).map(|function| function.returns.clone()))
    }

    pub(super) fn argument(&mut self, value: Code, ty: &Type) -> String {
        let value = self.converted(value, ty);
        self.with_its_textures(value)
    }

    fn with_its_textures(&self, value: Code) -> String {
        if !value.ty.as_ref().is_some_and(|ty| self.is_split(ty)) {
            return value.text;
        }
        joined((0..SAMPLER_TEXTURES.len()).map(|texture| texture_of(&value.text, texture)).chain([value.text.clone()]))
    }

    fn legacy_sample(
        &mut self,
        token: usize,
        lookup: (usize, u32, &str),
        arguments: &[Expression],
        values: &[Code],
    ) -> Code {
        let ((texture, length, ending), name) = (lookup, self.word(token));
        let is_sampler = values.first().and_then(|value| value.ty.as_ref()).is_some_and(|ty| self.is_split(ty));
        if !is_sampler || !matches!((ending, arguments.len()), ("" | "grad", 4) | ("" | "lod" | "bias" | "proj", 2)) {
            self.fail(token, format!("`{name}` takes a sampler and coordinates; with gradients, two more arguments"));
            return Code::default();
        }
        let coordinates = Type::vector(Scalar::Float, if ending.is_empty() || ending == "grad" { length } else { 4 });
        let at = |value: &str| match length {
            1 => format!("float2({value}.x, 0.5)"),
            _ => format!("{value}.{}", &"xyz"[..length as usize]),
        };
        let ty = spell(&coordinates);
        let (gradients, sample) = match ending {
            _ if values.len() == 4 => (
                format!(", {ty} x, {ty} y"),
                match length {
                    1 => format!("SampleGrad(s, {}, float2(x, 0), float2(y, 0))", at("c")),
                    _ => "SampleGrad(s, c, x, y)".to_owned(),
                },
            ),
            "lod" => (String::new(), format!("SampleLevel(s, {}, c.w)", at("c"))),
            "bias" => (String::new(), format!("SampleBias(s, {}, c.w)", at("c"))),
            "proj" => (String::new(), format!("Sample(s, {})", at("(c / c.w)"))),
            _ => (String::new(), format!("Sample(s, {})", at("c"))),
        };
        let keyword = SAMPLER_TEXTURES[texture].1;
        self.helpers.insert(format!(
            "float4 lab_{name}({keyword} t, SamplerState s, {ty} c{gradients}) {{ return t.{sample}; }}"
        ));
        let rest = joined(values[1..].iter().map(|value| value.cast(&coordinates)));
        let text = format!("lab_{name}({}, {}, {rest})", texture_of(&values[0].text, texture), values[0].text);
        Code::new(text, Some(Type::Vector(Scalar::Float, 4)))
    }

    fn multiplied_out(&mut self, base: &Code, exponent: &[f64]) -> Option<Code> {
        let [power] = exponent else { return None };
        let ty =
            base.ty.as_ref().filter(|ty| matches!(ty, Type::Scalar(_) | Type::Vector(..)))?.with_scalar(Scalar::Float);
        if power.fract() != 0.0 || !(1.0..=MAX_MULTIPLIED_POWER).contains(power) || base.is_constant {
            return None;
        }
        let (name, product) = (spell(&ty), vec!["x"; *power as usize].join(" * "));
        self.helpers.insert(format!("{name} lab_pow{power}_{name}({name} x) {{ return {product}; }}"));
        Some(Code::new(format!("lab_pow{power}_{name}({})", base.cast(&ty)), Some(ty)))
    }

    /// An intrinsic whose arguments' types are all known, with each converted as Direct3D would.
    fn intrinsic(&mut self, name: &str, values: &[Code]) -> Option<Code> {
        if let ("mul", [left, right]) = (name, values) {
            return self.product(left, right);
        }
        let first = values.first()?.ty.clone()?;
        let met = values.iter().try_fold(first.clone(), |met, value| common_type(&met, value.ty.as_ref()?))?;
        let at_least = |scalar: Scalar| met.with_scalar(met.scalar().map_or(scalar, |own| own.max(scalar)));
        let (floats, numbers) = (at_least(Scalar::Float), at_least(Scalar::Int));
        let float = |length| Type::vector(Scalar::Float, length);
        let (taken, given) = match (name, &first) {
            ("fmod", _) if values.len() == 2 && !matches!(floats, Type::Matrix(_)) => {
                return Some(self.remainder(&values[0], &values[1], floats));
            }
            ("any" | "all", _) if met.components() == 1 => {
                return Some(Code::new(
                    format!("(({}) != 0)", values[0].cast(&numbers)),
                    Some(Type::Scalar(Scalar::Bool)),
                ));
            }
            ("any" | "all", _) => (met.with_scalar(Scalar::Bool), Type::Scalar(Scalar::Bool)),
            ("isnan" | "isinf" | "isfinite", _) => (floats, met.with_scalar(Scalar::Bool)),
            ("abs" | "min" | "max" | "clamp" | "mad", _) => (numbers.clone(), numbers),
            ("sign", _) => {
                let ty = met.with_scalar(Scalar::Int);
                return Some(Code::new(format!("(({})sign({}))", spell(&ty), values[0].cast(&numbers)), Some(ty)));
            }
            ("dot", _) if met.components() == 1 && values.len() == 2 => return self.product(&values[0], &values[1]),
            ("dot", _) => (numbers.clone(), Type::Scalar(numbers.scalar()?)),
            ("length" | "distance" | "determinant", _) => (floats, float(1)),
            ("cross", _) => (float(3), float(3)),
            ("lit", _) => (float(1), float(4)),
            ("refract", _) if values.len() == 3 => {
                let [ray, normal] = [&values[0], &values[1]].map(|value| value.cast(&floats));
                return Some(Code::new(
                    format!("refract({ray}, {normal}, {})", values[2].cast(&float(1))),
                    Some(floats),
                ));
            }
            ("transpose", Type::Matrix(matrix)) => {
                let ty = Type::Matrix(Matrix { rows: matrix.columns, columns: matrix.rows, ..*matrix });
                return Some(plain_call(if matrix.is_thin() { "" } else { name }, values, Some(ty)));
            }
            ("asfloat", _) => (met.clone(), met.with_scalar(Scalar::Float)),
            ("asint", _) => (met.clone(), met.with_scalar(Scalar::Int)),
            ("asuint", _) if values.len() == 1 => (met.clone(), met.with_scalar(Scalar::Uint)),
            _ if ON_FLOATS.split(' ').any(|known| known == name) => (floats.clone(), floats),
            _ => return None,
        };
        // A vector that is too short is an error in Direct3D, and must stay one.
        if values.iter().any(|own| own.ty.as_ref().is_some_and(|ty| (2..taken.components()).contains(&ty.components())))
        {
            return None;
        }
        Some(Code::new(format!("{name}({})", joined(values.iter().map(|value| value.cast(&taken)))), Some(given)))
    }

    pub(super) fn method(&mut self, base: &Expression, name: &str, arguments: &[Expression]) -> Code {
        let (base, mut values) = (self.expression(base), self.expressions(arguments));
        let object = base.ty.as_ref().and_then(Type::object);
        let ty = object.and_then(|object| match (&object.kind, name) {
            (ObjectKind::Texture(_), "SampleCmp" | "SampleCmpLevelZero") => Some(Type::FLOAT),
            (ObjectKind::Texture(_), "Sample" | "SampleLevel" | "SampleBias" | "SampleGrad" | "Load") => {
                object.element.clone().or(Some(Type::Vector(Scalar::Float, 4)))
            }
            (ObjectKind::StructuredBuffer, "Load") => object.element.clone(),
            _ => None,
        });
        let length = match object.map(|object| &*object.keyword) {
            Some("Texture1D") => 1,
            Some("Texture2D" | "Texture1DArray") => 2,
            Some("Texture3D" | "TextureCube" | "Texture2DArray") => 3,
            _ => 4,
        };
        if let Some(coordinates) = values.get_mut(1).filter(|_| name.starts_with("Sample") && object.is_some())
            && coordinates.ty.as_ref().is_some_and(|ty| ty.components() == 1 || ty.components() >= length)
        {
            coordinates.text = coordinates.cast(&Type::vector(Scalar::Float, length as u32));
        }
        plain_call(&format!("{}.{name}", base.text), &values, ty)
    }

    fn watch(&mut self, call: &Expression, watched: &Expression) -> Code {
        let value = self.expression(watched);
        if value.ty.as_ref().is_some_and(|ty| !matches!(ty, Type::Scalar(_) | Type::Vector(..))) {
            self.fail(call.tokens.start, "`lab_watch` takes a scalar or a vector".to_owned());
        }
        let tokens = &self.tokens[watched.tokens.clone()];
        let spaced =
            |token: &crate::hlsl::token::Token| format!("{}{}", if token.follows_space { " " } else { "" }, token.text);
        let (first, last) = (self.tokens[call.tokens.start].span, self.tokens[call.tokens.end - 1].span);
        let span = if first.file == last.file { Span { end: last.end.max(first.end), ..first } } else { first };
        let text = tokens.iter().map(spaced).collect::<String>().trim().to_owned();
        let watch = Watch { location: self.unit.sources().locate(span), text };
        let number = self.watches.iter().position(|known| *known == watch).unwrap_or(self.watches.len());
        self.watches.extend((number == self.watches.len()).then_some(watch));
        if !self.recipe.records_watches {
            let is_bracketed = matches!(watched.form, Form::Bracketed(_));
            return Code { text: if is_bracketed { value.text } else { format!("({})", value.text) }, ..value };
        }
        let floats = || (1..=4).map(|length| Type::vector(Scalar::Float, length)).collect();
        for ty in value.ty.clone().map_or_else(floats, |ty| vec![ty]) {
            let (name, length) = (spell(&ty), ty.components().clamp(1, 4) as u32);
            let wide = widened("v", Scalar::Float, length);
            self.helpers.insert(" void lab_note(uint watch, float4 value, uint length);".to_owned());
            self.helpers.insert(format!(
                "{name} lab_record(uint watch, {name} v) {{ lab_note(watch, {wide}, {length}); return v; }}"
            ));
        }
        Code::new(format!("lab_record({number}u, {})", value.text), value.ty)
    }
}

/// The texture that travels with the sampler `name` or `name[index]`.
fn texture_of(sampler: &str, texture: usize) -> String {
    let (name, index) = sampler.split_at(sampler.find(['[', ')']).unwrap_or(sampler.len()));
    format!("{name}{}{index}", SAMPLER_TEXTURES[texture].0)
}
