//! The grammar of structs, classes and their methods.

use std::collections::HashSet;
use std::sync::Arc;

use super::Parsed;
use super::top_level::TopLevel;
use super::types::Modifiers;
use crate::hlsl::{Field, Function, Item, Owner, Struct, Type};

impl TopLevel<'_> {
    /// Classes may name it as their base. Nothing can be of its type, as only an engine can bind one.
    pub fn interface(&mut self) -> Parsed<()> {
        self.parser.at += 1;
        let (name, _) = self.parser.name()?;
        self.parser.names.to_mut().interfaces.insert(name);
        self.parser.skip_to(&["{", ";"])?;
        if self.parser.peek(0) == "{" {
            self.parser.skip_bracketed()?;
        }
        Ok(())
    }

    pub fn struct_definition(&mut self) -> Parsed<Type> {
        // `typedef struct { ... } Light;` is best known by the name that follows.
        let (name, span) = match self.parser.is_name(0) {
            true => self.parser.name()?,
            false => (self.name_after_braces()?, self.parser.span()),
        };
        let mut base = None;
        while self.parser.eat(":") || self.parser.eat(",") {
            if self.parser.names.interfaces.contains(self.parser.peek(0)) {
                self.parser.at += 1;
                continue;
            }
            match self.parser.named_type(None)? {
                Type::Struct(definition) if base.is_none() => base = Some(definition),
                other => return Err(self.error(span, format!("`{name}` cannot inherit from `{other}`"))),
            }
        }
        let (mut fields, mut methods) = (base.as_ref().map_or(Vec::new(), |base| base.fields.clone()), Vec::new());
        self.parser.expect("{")?;
        while !self.parser.eat("}") {
            self.struct_member(&mut fields, &mut methods)?;
        }
        let mut seen = HashSet::new();
        if let Some(twin) = fields.iter().find(|field| !seen.insert(&field.name)) {
            return Err(self.error(twin.span, format!("`{name}` has two members called `{}`", twin.name)));
        }
        if self.parser.starts_type() && self.parser.is_name(1) || matches!(self.parser.peek(0), "struct" | "cbuffer") {
            self.parser.expect(";")?;
        }
        let definition = Arc::new(Struct::new(name.clone(), fields, base, span));
        let ty = Type::Struct(definition.clone());
        self.parser.check_size(&ty, span)?;
        self.define_type(&name, span, ty.clone(), false)?;
        self.found.items.push(Item::Struct(definition.clone()));
        self.methods(&definition, &methods)?;
        Ok(ty)
    }

    /// Methods are read once their struct is known, and may call each other in any order.
    fn methods(&mut self, definition: &Arc<Struct>, starts: &[usize]) -> Parsed<()> {
        let (end, mut methods) = (self.parser.at, Vec::new());
        for start in starts {
            self.parser.at = *start;
            let modifiers = self.parser.modifiers();
            let returns = self.parser.named_type(modifiers.order())?;
            let owner = Owner { definition: definition.clone(), is_static: modifiers.has("static") };
            methods.push(self.function(returns, Vec::new(), Some(owner))?);
        }
        self.parser.at = end;
        methods.iter().for_each(|method| self.add_function(Function { body: None, ..method.clone() }));
        methods.into_iter().filter(|method| method.body.is_some()).for_each(|method| self.add_function(method));
        Ok(())
    }

    /// Reads the `Light::` of a method that is defined outside its struct.
    pub fn owner(&mut self) -> Parsed<Option<Owner>> {
        if self.parser.peek(1) != "::" {
            return Ok(None);
        }
        let Type::Struct(definition) = self.parser.named_type(None)? else {
            return Err(self.parser.expected("a name"));
        };
        self.parser.expect("::")?;
        let declared = self.found.functions.iter().filter(|function| &*function.name == self.parser.peek(0));
        let owner = declared.filter_map(|function| function.owner.clone()).find(|own| own.definition == definition);
        owner.map(Some).ok_or_else(|| self.parser.expected(&format!("a method of `{}`", definition.name)))
    }

    fn name_after_braces(&mut self) -> Parsed<Arc<str>> {
        let start = self.parser.at;
        let is_typedef = start >= 2 && self.parser.tokens[start - 2].is("typedef");
        self.parser.skip_bracketed()?;
        let name = self.parser.name().ok().filter(|_| is_typedef && self.parser.peek(0) != "[");
        self.parser.at = start;
        Ok(name.map_or_else(|| format!("unnamed_struct_{}", self.found.items.len()).into(), |(name, _)| name))
    }

    fn struct_member(&mut self, fields: &mut Vec<Field>, methods: &mut Vec<usize>) -> Parsed<()> {
        if self.parser.eat(";") {
            return Ok(());
        }
        self.attributes()?;
        let start = self.parser.at;
        let modifiers = self.parser.modifiers();
        if self.parser.is_name(0) && self.parser.is_name(1) && self.parser.peek(2) == "(" {
            self.parser.skip_to(&["{", ";"])?;
            if !self.parser.eat(";") {
                self.parser.skip_bracketed()?;
            }
            methods.push(start);
            return Ok(());
        }
        let base = self.any_type(&modifiers)?;
        if matches!(base, Type::Struct(_)) && self.parser.eat(";") {
            return Ok(());
        }
        loop {
            self.struct_variable(&base, &modifiers, fields)?;
            if !self.parser.eat(",") {
                return self.parser.expect(";");
            }
        }
    }

    /// A static member becomes a global.
    fn struct_variable(&mut self, base: &Type, modifiers: &Modifiers, fields: &mut Vec<Field>) -> Parsed<()> {
        if modifiers.has("static") {
            return self.variable(base, modifiers, None);
        }
        let (name, span) = self.parser.name()?;
        fields.push(self.field(name, span, base.clone(), modifiers)?);
        Ok(())
    }

    /// The types that a function's body defines are declared in front of the function.
    pub fn local_types(&mut self, body: std::ops::Range<usize>) -> Parsed<()> {
        self.parser.at = body.start;
        while self.parser.at < body.end {
            if self.parser.peek(0) == "typedef" {
                self.typedef()?;
            } else if self.parser.peek(0) == "struct" && self.parser.peek(2) == "{" {
                self.any_type(&Modifiers::default())?;
            } else {
                self.parser.at += 1;
            }
        }
        self.parser.at = body.end;
        Ok(())
    }
}
