//! The user's own functions and methods, and calls to them.
//!
//! A method becomes two functions that take the struct first: one may change it, and one takes a copy.

use std::collections::HashMap;

use super::expression::Code;
use super::text::{declare, joined, mark, spell};
use super::{Local, Lowering};
use crate::hlsl::expression::{Expression, Form};
use crate::hlsl::{Flow, Function, Parameter, Storage, Struct, Type};

const THIS: &str = "lab_this";

/// The name under which a function is compiled.
fn compiled_name(function: &Function, changes_this: bool) -> String {
    match &function.owner {
        Some(owner) => format!("{}_lab_{}{}", function.name, u8::from(changes_this), owner.definition.name),
        None => function.name.to_string(),
    }
}

fn this_type(function: &Function) -> Option<Type> {
    function.owner.as_ref().filter(|owner| !owner.is_static).map(|owner| Type::Struct(owner.definition.clone()))
}

fn keyword(flow: Flow) -> &'static str {
    match flow {
        Flow::In => "",
        Flow::Out => "out ",
        Flow::InOut => "inout ",
    }
}

/// How far an argument is from a parameter's type. None if it cannot be passed.
fn distance(value: &Code, parameter: &Parameter) -> Option<u32> {
    let (own, ty) = (value.ty.as_ref()?, &parameter.field.ty);
    let Some((from, to)) = own.scalar().zip(ty.scalar()) else { return (spell(own) == spell(ty)).then_some(0) };
    let shape = match (own.components(), ty.components()) {
        (given, taken) if given == taken => 0,
        (1, _) => 100,
        (given, taken) if given > taken => 10_000,
        _ => return None,
    };
    Some(shape + u32::from(from != to) + u32::from(from.is_float() != to.is_float()))
}

impl<'a> Lowering<'a> {
    pub(super) fn function(&mut self, function: &'a Function) -> String {
        // The compiler crashes on such a function.
        if function.returns.object().is_some() {
            let message = format!("the lab cannot compile a function that returns a `{}`", function.returns);
            self.error.get_or_insert_with(|| {
                self.unit.sources().error(function.span, message).help("pass it as an argument")
            });
        }
        let changing = this_type(function).map(|_| self.function_as(function, true));
        changing.unwrap_or_default() + &self.function_as(function, false)
    }

    fn function_as(&mut self, function: &'a Function, changes_this: bool) -> String {
        let (mut parameters, mut members) = (Vec::new(), HashMap::new());
        if let Some(ty @ Type::Struct(definition)) = &this_type(function) {
            parameters.push(keyword(if changes_this { Flow::InOut } else { Flow::In }).to_owned() + &declare(ty, THIS));
            for field in &definition.fields {
                members.insert(field.name.clone(), Local::new(format!("{THIS}.{}", field.name).into(), &field.ty));
            }
            members.insert("this".into(), Local::new(THIS.into(), ty));
        }
        let mut locals = HashMap::new();
        for Parameter { field, flow, default, .. } in &function.parameters {
            let default = default.clone().and_then(|tokens| self.parser(tokens).assignment().ok());
            let default = default.map(|value| format!(" = {}", self.initial_value(&value, &field.ty).text));
            let declared = joined(self.with_textures(&field.ty, &field.name));
            parameters.push(format!("{}{declared}{}", keyword(*flow), default.unwrap_or_default()));
            locals.insert(field.name.clone(), Local::new(field.name.clone(), &field.ty));
        }
        let (place, returns) = (mark(function.span), spell(&function.returns));
        let heading = format!("{place}{returns} {}({})", compiled_name(function, changes_this), joined(parameters));
        let Some(body) = function.body.clone() else { return heading + ";" };
        // Overloads that differ only in `half` and `float` are one to the compiler.
        let types = joined(function.parameters.iter().map(|own| declare(&own.field.ty, "")));
        let twin = self.defined.insert(format!("{}({types})", compiled_name(function, changes_this)), function);
        if twin.is_some_and(|twin| !twin.parameter_types().eq(function.parameter_types())) {
            return String::new();
        }
        (self.scopes, self.within, self.has_returned) = (vec![members, locals], Some(function), false);
        let body = self.statement(&mut self.parser(body));
        if !self.has_returned && function.returns != Type::Void {
            let warning =
                self.unit.sources().warning(function.span, format!("`{}` may end without a `return`", function.name));
            self.warnings.push(warning.help("Direct3D refuses this; here the result is then 0"));
        }
        (self.scopes, self.within) = (Vec::new(), None);
        heading + &body
    }

    /// The functions of a struct, or of none, that take so many arguments.
    fn candidates(&self, owner: Option<&Struct>, name: &str, arguments: usize) -> Vec<&'a Function> {
        let takes = |function: &&Function| {
            let required = function.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
            function.owner.as_ref().map(|own| &*own.definition) == owner
                && (required..=function.parameters.len()).contains(&arguments)
        };
        self.overloads.get(name).into_iter().flatten().copied().filter(takes).collect()
    }

    fn methods(&self, definition: &Struct, name: &str, arguments: usize) -> Option<Vec<&'a Function>> {
        definition.lineage().map(|own| self.candidates(Some(own), name, arguments)).find(|found| !found.is_empty())
    }

    /// A call by name. None if it is not to one of the user's functions.
    pub(super) fn user_call(&mut self, token: usize, arguments: &[Expression]) -> Option<Code> {
        let name = self.word(token);
        let owner = match token.checked_sub(2).filter(|before| self.word(before + 1) == "::") {
            Some(before) => self.unit.structs().find(|own| &*own.name == self.word(before)),
            None => self.within.and_then(|function| function.owner.as_ref()).map(|owner| &owner.definition),
        };
        if let Some(methods) = owner.and_then(|owner| self.methods(owner, name, arguments.len())) {
            let this = Code::new(THIS.to_owned(), self.within.and_then(this_type));
            return Some(self.call_among(&methods, Some((this, true)), arguments));
        }
        let functions = self.candidates(None, name, arguments.len());
        (!functions.is_empty()).then(|| self.call_among(&functions, None, arguments))
    }

    /// `base.name(arguments)` on a struct.
    pub(super) fn user_method(&mut self, base: (&Expression, Code), name: usize, arguments: &[Expression]) -> Code {
        let (mut root, this) = base;
        while let Form::Member { base } | Form::Index { base, .. } | Form::Bracketed(base) = &root.form {
            root = base;
        }
        let root_name = self.word(root.tokens.start);
        let is_static = || self.unit.variable(root_name).is_some_and(|own| own.storage == Storage::Static);
        let may_change =
            matches!(root.form, Form::Name) && self.local(root_name).map_or_else(is_static, |local| !local.is_constant);
        let Some(Type::Struct(definition)) = this.ty.clone() else { return this };
        let Some(methods) = self.methods(&definition, self.word(name), arguments.len()) else {
            let message =
                format!("`{}` has no method `{}` that takes these arguments", definition.name, self.word(name));
            self.fail(name, message);
            return this;
        };
        self.call_among(&methods, Some((this, may_change)), arguments)
    }

    fn call_among(&mut self, overloads: &[&Function], this: Option<(Code, bool)>, arguments: &[Expression]) -> Code {
        let mut values = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let writers = overloads.iter().filter(|function| function.parameters[index].flow != Flow::In).count();
            // Where only some overloads write to it, a constant must be meant for one of the others.
            let is_written =
                writers == overloads.len() || writers > 0 && !self.is_read_only(self.word(argument.tokens.start));
            values.push(if is_written { self.place(argument, true) } else { self.expression(argument) });
        }
        let first = overloads[0];
        let is_alone = overloads.iter().all(|own| own.parameter_types().eq(first.parameter_types()));
        let total = |function: &Function| -> Option<u32> {
            values.iter().zip(&function.parameters).map(|(value, parameter)| distance(value, parameter)).sum()
        };
        let nearest =
            overloads.iter().filter_map(|function| Some((total(function)?, *function))).min_by_key(|own| own.0);
        let Some(chosen) = nearest.map(|(_, function)| function).or(is_alone.then_some(first)) else {
            // The compiler chooses, or says why none fits.
            let this = this.filter(|_| this_type(first).is_some()).map(|(this, _)| this.text);
            let texts = this.into_iter().chain(values.into_iter().map(|value| self.with_its_textures(value)));
            let returns = overloads.iter().all(|own| own.returns == first.returns).then(|| first.returns.clone());
            return Code::new(format!("{}({})", compiled_name(first, false), joined(texts)), returns);
        };
        let this = this.zip(this_type(chosen));
        let changes_this = this.as_ref().is_some_and(|((_, may_change), _)| *may_change);
        let this = this.map(|((this, _), ty)| (this, ty, if changes_this { Flow::InOut } else { Flow::In }));
        let taken =
            values.into_iter().zip(&chosen.parameters).map(|(value, own)| (value, own.field.ty.clone(), own.flow));
        self.passing(&compiled_name(chosen, changes_this), this.into_iter().chain(taken).collect(), &chosen.returns)
    }

    /// Calls `name` with each value converted to a type. The compiler cannot convert what comes back
    /// through `out`, so such a call goes through a function that does.
    pub(super) fn passing(&mut self, name: &str, arguments: Vec<(Code, Type, Flow)>, returns: &Type) -> Code {
        let (mut texts, mut parameters, mut forwarded) = (Vec::new(), Vec::new(), Vec::new());
        let (mut before, mut after) = (String::new(), String::new());
        for (index, (value, ty, flow)) in arguments.into_iter().enumerate() {
            let (outer, inner) = (format!("lab_a{index}"), format!("lab_b{index}"));
            let differs = |own: &Type| flow != Flow::In && spell(own) != spell(&ty) && ty.is_data();
            let Some(own) = value.ty.clone().filter(differs) else {
                parameters.push(keyword(flow).to_owned() + &joined(self.with_textures(&ty, &outer)));
                forwarded.push(self.with_its_textures(Code::new(outer, Some(ty.clone()))));
                texts.push(if flow == Flow::In { self.argument(value, &ty) } else { value.text });
                continue;
            };
            parameters.push(format!("inout {}", declare(&own, &outer)));
            let given = Code::new(outer.clone(), Some(own.clone()));
            let initial =
                if flow == Flow::InOut { format!(" = {}", self.converted(given, &ty).text) } else { String::new() };
            before += &format!("{}{initial};", declare(&ty, &inner));
            after += &match &ty {
                Type::Struct(base) => {
                    base.fields.iter().map(|own| format!("{outer}.{0} = {inner}.{0};", own.name)).collect()
                }
                _ => format!("{outer} = {};", self.converted(Code::new(inner.clone(), Some(ty)), &own).text),
            };
            forwarded.push(inner);
            texts.push(value.text);
        }
        let mut name = name.to_owned();
        if !before.is_empty() {
            let call = format!("{name}({});", joined(forwarded));
            let body = match returns {
                Type::Void => format!("{call}{after}"),
                _ => format!("{} = {call}{after}return lab_result;", declare(returns, "lab_result")),
            };
            name = self.local_helper(&spell(returns), &format!("({}) {{{before}{body}}}", joined(parameters)));
        }
        Code::new(format!("{name}({})", joined(texts)), Some(returns.clone()))
    }

    pub(super) fn argument(&mut self, value: Code, ty: &Type) -> String {
        let mut value = self.converted(value, ty);
        // With the very type, the compiler takes the same overload.
        if value.scalar().is_some() && value.ty.as_ref().map(Type::components) == Some(ty.components()) {
            value.text = value.cast(ty);
        }
        self.with_its_textures(value)
    }
}
