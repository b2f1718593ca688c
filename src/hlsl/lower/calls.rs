//! Rewrites calls: texture lookups old and new, and `lab_watch`.

use super::expression::Code;
use super::intrinsics::has_outputs;
use super::text::{joined, spell, widened};
use super::{Lowering, SAMPLER_TEXTURES, Watch};
use crate::hlsl::expression::{Expression, Form};
use crate::hlsl::{ObjectKind, Scalar, Type};
use crate::source::Span;

/// For `tex2Dlod` and its kin: which of [`SAMPLER_TEXTURES`] it reads, its coordinates, and its ending.
pub fn legacy_lookup(name: &str) -> Option<(usize, u32, &str)> {
    let shapes = [("tex1D", 0, 1), ("tex2D", 0, 2), ("tex3D", 1, 3), ("texCUBE", 2, 3)];
    let found =
        shapes.iter().find_map(|(prefix, texture, length)| Some((*texture, *length, name.strip_prefix(prefix)?)));
    found.filter(|(_, _, ending)| matches!(*ending, "" | "lod" | "bias" | "proj" | "grad"))
}

pub fn plain_call(name: &str, arguments: &[Code], ty: Option<Type>) -> Code {
    Code::new(format!("{name}({})", joined(arguments.iter().map(|argument| &argument.text))), ty)
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, call: &Expression, arguments: &[Expression]) -> Code {
        let name = self.word(call.tokens.start);
        if let Some(code) = self.user_call(call.tokens.start, arguments) {
            return code;
        }
        if let ("lab_watch", [watched]) = (name, arguments) {
            return self.watch(call, watched);
        }
        let value = |(index, argument)| match index > 0 && has_outputs(name) {
            true => self.place(argument, true),
            false => self.expression(argument),
        };
        let values: Vec<Code> = arguments.iter().enumerate().map(value).collect();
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

    pub(super) fn with_its_textures(&self, value: Code) -> String {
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

    pub(super) fn method(&mut self, base: &Expression, token: usize, arguments: &[Expression]) -> Code {
        let value = self.expression(base);
        if matches!(value.ty, Some(Type::Struct(_))) {
            return self.user_method((base, value), token, arguments);
        }
        let (name, base, mut values) = (self.word(token), value, self.expressions(arguments));
        let object = base.ty.as_ref().and_then(Type::object);
        // The compiler's own is invalid. The lab draws no shadow maps, so all four texels agree.
        if name.starts_with("GatherCmp") && values.len() >= 3 {
            let warning = self
                .unit
                .sources()
                .warning(self.tokens[token].span, format!("the lab compares one texel for `{name}`"));
            self.warnings.push(warning.help("all four results are the same"));
            let one = plain_call(&format!("{}.SampleCmpLevelZero", base.text), &values[..3], None);
            return Code::new(format!("((float4){})", one.text), Some(Type::Vector(Scalar::Float, 4)));
        }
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
        if let Some(level) =
            values.get_mut(2).filter(|_| name.starts_with("Sample") && !matches!(name, "Sample" | "SampleGrad"))
        {
            level.text = level.cast(&Type::FLOAT);
        }
        self.apply_offset(&base, name, &mut values);
        plain_call(&format!("{}.{name}", base.text), &values, ty)
    }

    /// Vulkan takes only constant texel offsets, while Direct3D's compiler unrolls a loop to get them.
    /// Others are added to the coordinates, in texels of the largest mip.
    fn apply_offset(&mut self, texture: &Code, method: &str, values: &mut Vec<Code>) {
        let (place, arguments) = match method {
            "Load" => (0, 2),
            "Sample" => (1, 3),
            "SampleLevel" | "SampleBias" | "SampleCmp" | "SampleCmpLevelZero" => (1, 4),
            "SampleGrad" => (1, 5),
            _ => return,
        };
        let Some(Type::Object(object)) = &texture.ty else { return };
        let (layers, filler) = match &*object.keyword {
            "Texture2D" => ("", ""),
            "Texture2DArray" => (", lab_layers", ", 0"),
            _ => return,
        };
        let is_varying = values.len() == arguments;
        let Some(offset) = values.pop_if(|offset| is_varying && !offset.is_constant) else { return };
        let offset = offset.cast(&Type::Vector(Scalar::Int, 2));
        let moved = if method == "Load" {
            format!("int{}({offset}, 0{filler})", if layers.is_empty() { 3 } else { 4 })
        } else {
            self.helpers.insert("static uint lab_width, lab_height, lab_layers;".to_owned());
            let size = format!(
                "({}.GetDimensions(lab_width, lab_height{layers}), float2(lab_width, lab_height))",
                texture.text
            );
            format!("float{}({offset} / {size}{filler})", if layers.is_empty() { 2 } else { 3 })
        };
        values[place].text = format!("({}) + {moved}", values[place].text);
    }

    /// The compiler reads the largest mip where a vertex shader leaves the choice to derivatives.
    pub(super) fn warn_of_derivatives(&mut self, entry: &str) {
        let reached = self.unit.names_reached([entry]);
        let functions = self.unit.functions.iter().filter(|function| reached.contains(&*function.name));
        let calls =
            functions.filter_map(|function| function.body.clone()).flat_map(|body| self.tokens[body].windows(2));
        for name in calls.filter(|pair| pair[1].is("(")).map(|pair| &pair[0]) {
            let is_legacy = legacy_lookup(&name.text).is_some_and(|(.., ending)| !matches!(ending, "lod" | "grad"));
            let is_method = matches!(&*name.text, "Sample" | "SampleBias" | "SampleCmp");
            if (is_legacy || is_method) && !self.overloads.contains_key(&*name.text) {
                let message = format!("Direct3D refuses `{}` in a vertex shader", name.text);
                self.warnings
                    .push(self.unit.sources().warning(name.span, message).help("use `SampleLevel` or `tex2Dlod`"));
            }
        }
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
pub fn texture_of(sampler: &str, texture: usize) -> String {
    let (name, index) = sampler.split_at(sampler.find(['[', ')']).unwrap_or(sampler.len()));
    format!("{name}{}{index}", SAMPLER_TEXTURES[texture].0)
}
