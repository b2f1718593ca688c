//! The grammar of structs, cbuffers, globals and function headings. Bodies are only skipped here.

use std::borrow::Cow;
use std::sync::Arc;

use super::types::Modifiers;
use super::{Names, Parsed, Parser};
use crate::hlsl::expression::vector_swizzle;
use crate::hlsl::preprocess::Stream;
use crate::hlsl::{
    Buffer, Declarations, Field, Flow, Function, Item, ObjectKind, Owner, Parameter, Semantic, Storage, Type, Variable,
};
use crate::source::{Diagnostic, Span};

/// A cbuffer has 4,096 registers; offsets far beyond that are refused before they can overflow.
const MAX_REGISTER: u32 = 1 << 20;

pub fn declarations(stream: &Stream) -> Parsed<(Declarations, Names, Vec<Diagnostic>)> {
    let names = Names::default();
    let parser = Parser::within(stream, &names, 0..stream.tokens.len());
    let mut top = TopLevel { parser, found: Declarations::default(), warnings: Vec::new() };
    while !top.parser.is_done() {
        top.declaration(None)?;
    }
    if top.found.techniques.is_empty() {
        top.bind_parameters();
    }
    Ok((top.found, Cow::into_owned(top.parser.names), top.warnings))
}

pub(super) struct TopLevel<'a> {
    pub parser: Parser<'a>,
    pub found: Declarations,
    pub warnings: Vec<Diagnostic>,
}

impl TopLevel<'_> {
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.parser.sources.error(span, message)
    }

    fn declaration(&mut self, buffer: Option<usize>) -> Parsed<()> {
        let attributes = self.attributes()?;
        let modifiers = self.parser.modifiers();
        match self.parser.peek(0).to_ascii_lowercase().as_str() {
            ";" => return self.parser.expect(";"),
            "cbuffer" | "tbuffer" if buffer.is_none() => return self.buffer(),
            "technique" | "technique10" | "technique11" if !self.parser.starts_type() => return self.technique(),
            "typedef" => return self.typedef(),
            "interface" => return self.interface(),
            _ => {}
        }
        let ty = self.any_type(&modifiers)?;
        if matches!(ty, Type::Struct(_)) && self.parser.eat(";") {
            return Ok(());
        }
        let owner = self.owner()?;
        if self.parser.is_name(0) && self.parser.peek(1) == "(" {
            let function = self.function(ty, attributes, owner)?;
            self.add_function(function);
            return Ok(());
        }
        loop {
            self.variable(&ty, &modifiers, buffer)?;
            if !self.parser.eat(",") {
                return self.parser.expect(";");
            }
        }
    }

    pub fn attributes(&mut self) -> Parsed<Vec<String>> {
        let mut names = Vec::new();
        while self.parser.peek(0) == "[" {
            names.push(self.parser.peek(1).to_ascii_lowercase());
            self.parser.skip_bracketed()?;
        }
        Ok(names)
    }

    /// A known type, or a struct defined on the spot.
    pub fn any_type(&mut self, modifiers: &Modifiers) -> Parsed<Type> {
        if self.parser.eat("struct") || self.parser.eat("class") {
            let defines = self.parser.peek(0) == "{" || matches!(self.parser.peek(1), "{" | ":");
            if defines {
                self.parser.deepen()?;
                let definition = self.struct_definition()?;
                self.parser.depth -= 1;
                return Ok(definition);
            }
        }
        let ty = self.parser.named_type(modifiers.order())?;
        self.parser.eat("const");
        Ok(ty)
    }

    pub fn define_type(&mut self, name: &Arc<str>, span: Span, ty: Type, states_order: bool) -> Parsed<()> {
        match self.parser.names.to_mut().types.insert(name.clone(), (ty, states_order)) {
            Some(_) => {
                let twice = self.error(span, format!("the type `{name}` is defined twice"));
                Err(twice.help("a header that is included twice needs `#pragma once` or a guard"))
            }
            None => Ok(()),
        }
    }

    /// What follows the name of a struct's member or a function's parameter.
    pub fn field(&mut self, name: Arc<str>, span: Span, base: Type, modifiers: &Modifiers) -> Parsed<Field> {
        let (ty, is_open) = self.parser.dimensions(base)?;
        if is_open || *ty.innermost() == Type::Void {
            return Err(self.error(span, format!("`{name}` has no size")));
        }
        let mut holder = Variable::new(name.clone(), Type::Void, span, Storage::Static);
        self.colon_suffixes(&mut holder)?;
        let semantic = holder.semantic.as_deref().map(Semantic::parse);
        Ok(Field { name, ty, semantic, interpolation: modifiers.interpolation(), span })
    }

    pub fn typedef(&mut self) -> Parsed<()> {
        self.parser.at += 1;
        let modifiers = self.parser.modifiers();
        let states_order = modifiers.order().is_some() || self.parser.type_states_order();
        let base = self.any_type(&modifiers)?;
        loop {
            let (name, span) = self.parser.name()?;
            let (ty, _) = self.parser.dimensions(base.clone())?;
            if self.parser.names.types.get(&name).is_none_or(|(known, _)| *known != ty) {
                self.define_type(&name, span, ty, states_order)?;
            }
            if !self.parser.eat(",") {
                return self.parser.expect(";");
            }
        }
    }

    fn buffer(&mut self) -> Parsed<()> {
        let span = self.parser.span();
        self.parser.at += 1;
        let (name, span) = if self.parser.is_name(0) { self.parser.name()? } else { ("$Unnamed".into(), span) };
        self.colon_suffixes(&mut Variable::new(name.clone(), Type::Void, span, Storage::Static))?;
        self.annotations()?;
        self.parser.expect("{")?;
        let (index, first) = (self.found.buffers.len(), self.found.variables.len());
        while !self.parser.eat("}") {
            if self.parser.is_done() {
                return Err(self.error(span, format!("the cbuffer `{name}` is never closed")));
            }
            self.declaration(Some(index))?;
        }
        self.found.buffers.push(Buffer { name, span, variables: first..self.found.variables.len() });
        self.found.items.push(Item::Buffer(index));
        Ok(())
    }

    /// Any number of `: SEMANTIC`, `: register(...)` and `: packoffset(...)`.
    fn colon_suffixes(&mut self, variable: &mut Variable) -> Parsed<()> {
        while self.parser.eat(":") {
            let (word, span) = self.parser.name()?;
            let keyword = word.to_ascii_lowercase();
            if self.parser.peek(0) != "(" || !matches!(keyword.as_str(), "register" | "packoffset") {
                variable.semantic = Some(word);
                continue;
            }
            let inside = self.parser.skip_bracketed()?;
            let inside = &self.parser.tokens[inside.start + 1..inside.end - 1];
            let numbered = |text: &str, class: char| text.to_ascii_lowercase().strip_prefix(class)?.parse::<u32>().ok();
            let row = inside.iter().find_map(|token| numbered(&token.text, 'c')).filter(|row| *row < MAX_REGISTER);
            if keyword == "packoffset" {
                let component = match inside {
                    [_] => Some(0),
                    [_, _, letter] => vector_swizzle(&letter.text).map(|picked| picked[0]),
                    _ => None,
                };
                let offset = row.zip(component).map(|(row, component)| row * 16 + component * 4);
                variable.placed_at = Some(
                    offset.ok_or_else(|| self.error(span, "`packoffset` takes a register such as `c2` or `c2.y`"))?,
                );
            } else if row.is_some() {
                // Inside a cbuffer only `packoffset` counts; `register(cN)` there is for Direct3D 9.
                if variable.buffer.is_none() {
                    variable.placed_at = variable.placed_at.or(row.map(|row| row * 16));
                }
            } else {
                let slot = inside.iter().find_map(|token| numbered(&token.text, 't').or(numbered(&token.text, 's')));
                variable.register = slot.or(variable.register);
            }
        }
        Ok(())
    }

    pub fn variable(&mut self, base: &Type, modifiers: &Modifiers, buffer: Option<usize>) -> Parsed<()> {
        let (name, span) = self.parser.name()?;
        let (ty, is_open) = self.parser.dimensions(base.clone())?;
        let storage = match (modifiers.has("static"), modifiers.has("const")) {
            _ if modifiers.has("groupshared") => Storage::GroupShared,
            (true, true) => Storage::StaticConst,
            (true, false) => Storage::Static,
            (false, _) => Storage::Uniform,
        };
        if *base.innermost() == Type::Void {
            return Err(self.error(span, format!("the variable `{name}` cannot be `void`")));
        }
        let mut variable = Variable { buffer, ..Variable::new(name.clone(), ty, span, storage) };
        self.colon_suffixes(&mut variable)?;
        let has_equals;
        (variable.annotations, has_equals) = self.annotations()?;
        self.colon_suffixes(&mut variable)?;
        let has_equals = has_equals || self.parser.eat("=");
        match variable.ty.object().map(|object| &object.kind) {
            Some(ObjectKind::Sampler(_) | ObjectKind::EffectState) => self.effect_object(&mut variable, has_equals)?,
            Some(_) if has_equals => drop(self.parser.assignment()?),
            None if has_equals => self.initializer(&mut variable, is_open)?,
            None if is_open => return Err(self.error(span, format!("the array `{name}` has no size"))),
            _ => {}
        }
        if let Some(value) = &variable.value {
            self.parser.names.to_mut().constants.insert(name.clone(), value.clone());
        }
        let index = self.found.variables.len();
        if let Some(first) = self.found.variable_index.insert(name.clone(), index) {
            let first = self.parser.sources.locate(self.found.variables[first].span);
            return Err(self
                .error(span, format!("`{name}` is declared twice"))
                .also_at(first, "it is first declared here"));
        }
        if buffer.is_none() || !variable.is_uniform_data() {
            self.found.items.push(Item::Variable(index));
        }
        self.found.variables.push(variable);
        Ok(())
    }

    fn initializer(&mut self, variable: &mut Variable, is_open: bool) -> Parsed<()> {
        let expression = self.parser.assignment()?;
        let value = self.parser.value_of(&expression);
        if let (true, Type::Array(element, _)) = (is_open, &variable.ty) {
            let count = match (&value, &expression.form) {
                (Some(value), _) => value.numbers.len() as u64 / element.components().max(1),
                (None, crate::hlsl::expression::Form::List(items)) => items.len() as u64,
                _ => 1,
            };
            variable.ty = Type::Array(element.clone(), count.max(1) as u32);
            self.parser.check_size(&variable.ty, variable.span)?;
        }
        variable.initializer = Some(expression.tokens.clone());
        variable.value = value.as_ref().and_then(|value| value.convert(&variable.ty));
        let (name, ty) = (&variable.name, &variable.ty);
        match value {
            Some(value) if variable.value.is_none() && value.numbers.len() as u64 != ty.components() => {
                let (wanted, given) = (ty.components(), value.numbers.len());
                Err(self.error(variable.span, format!("`{ty} {name}` takes {wanted} numbers, but is given {given}")))
            }
            None if variable.storage == Storage::Uniform => {
                let ignored = format!("the initial value of `{name}` is not a constant, so it is not used");
                self.warnings.push(self.parser.sources.warning(variable.span, ignored));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn function(&mut self, returns: Type, attributes: Vec<String>, owner: Option<Owner>) -> Parsed<Function> {
        let (name, span) = self.parser.name()?;
        self.parser.expect("(")?;
        if self.parser.peek(1) == ")" {
            self.parser.eat("void");
        }
        let mut parameters = Vec::new();
        while !self.parser.eat(")") {
            if !parameters.is_empty() && !self.parser.eat(",") {
                return Err(self.parser.expected("`,` or `)`"));
            }
            parameters.push(self.parameter(parameters.len())?);
        }
        let mut holder = Variable::new(name.clone(), Type::Void, span, Storage::Static);
        self.colon_suffixes(&mut holder)?;
        let body = match self.parser.peek(0) {
            "{" => Some(self.parser.skip_bracketed()?),
            ";" => None,
            _ => return Err(self.parser.expected("`{`")),
        };
        let semantic = holder.semantic.as_deref().map(Semantic::parse);
        if let Some(body) = &body {
            self.parser.deepen()?;
            self.local_types(body.clone())?;
            self.parser.depth -= 1;
        }
        Ok(Function { name, span, returns, semantic, parameters, attributes, body, owner })
    }

    pub fn add_function(&mut self, function: Function) {
        self.found.items.push(Item::Function(self.found.functions.len()));
        self.found.functions.push(function);
    }

    /// Without a technique to pass them, Direct3D puts entry points' `uniform` parameters in a cbuffer.
    fn bind_parameters(&mut self) {
        let (index, first) = (self.found.buffers.len(), self.found.variables.len());
        let parameters = self.found.staged_functions().flat_map(|(function, _)| &function.parameters);
        let bound: Vec<Parameter> = parameters.filter(|parameter| parameter.is_bound()).cloned().collect();
        for Parameter { field: Field { name, ty, span, .. }, default, .. } in bound {
            let is_stream = ty.object().is_some_and(|object| object.kind == ObjectKind::Other);
            if is_stream || default.is_some() || self.found.variable(&name).is_some() {
                continue;
            }
            self.found.items.extend((!ty.is_data()).then_some(Item::Variable(self.found.variables.len())));
            self.found.variable_index.insert(name.clone(), self.found.variables.len());
            let variable = Variable::new(name, ty, span, Storage::Uniform);
            self.found.variables.push(Variable { buffer: variable.ty.is_data().then_some(index), ..variable });
        }
        if let Some(span) = self.found.variables[first..].iter().find(|own| own.ty.is_data()).map(|own| own.span) {
            self.found.buffers.push(Buffer {
                name: "$Params".into(),
                span,
                variables: first..self.found.variables.len(),
            });
            self.found.items.push(Item::Buffer(index));
        }
    }

    fn parameter(&mut self, position: usize) -> Parsed<Parameter> {
        self.attributes()?;
        let modifiers = self.parser.modifiers();
        let span = self.parser.span();
        let base = self.any_type(&modifiers)?;
        // shaderc crashes on an entry point's unnamed parameter.
        let (name, span) = self.parser.name().unwrap_or_else(|_| (format!("lab_unnamed_{position}").into(), span));
        let field = self.field(name, span, base, &modifiers)?;
        let default = if self.parser.eat("=") { Some(self.parser.assignment()?.tokens) } else { None };
        let flow = match (modifiers.has("in"), modifiers.has("out")) {
            (true, true) => Flow::InOut,
            _ if modifiers.has("inout") => Flow::InOut,
            (false, true) => Flow::Out,
            _ => Flow::In,
        };
        Ok(Parameter { field, flow, is_uniform: modifiers.has("uniform"), default })
    }
}
