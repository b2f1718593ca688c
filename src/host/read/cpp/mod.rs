//! Reads the structs, aliases and constants of a C++ file.

mod outline;
mod prepare;
mod terms;

use std::path::Path;

use tree_sitter::Node;

use self::prepare::Prepared;
pub use self::prepare::{ALIGNS_GLM, include_guard, preprocess};
use super::library;
use super::syntax::{Definition, FieldSyntax, MAX_DEPTH, Module, StructSyntax, Term, inside, too_deep};
use super::tree::{self, child_of_kind, children, children_of_kind};
use crate::hlsl::{Define, ForeignSource};
use crate::host::Language;
use crate::source::{Diagnostic, Location};

/// A syntax error in one of these cannot change the layout of the struct around it.
const HARMLESS: [&str; 5] =
    ["compound_statement", "parameter_list", "initializer_list", "argument_list", "field_initializer_list"];

pub fn read(source: ForeignSource, path: &Path) -> Result<Module, Diagnostic> {
    let numbers = numbers(&source);
    let prepared = Prepared::new(source);
    let tree = tree::parse(&tree_sitter_cpp::LANGUAGE.into(), &prepared.text, path)?;
    let mut walker = Walker { prepared: &prepared, path, module: Module::default() };
    let lost = tree::lost_structs(tree.root_node())
        .into_iter()
        .map(|node| walker.locate(node))
        .find(|place| place.path == path);
    walker.module.unreadable = lost;
    walker.search(tree.root_node(), &[], 0)?;
    walker.module.definitions.extend(numbers);
    // A library's own headers are full of templates, and its types are known already.
    walker.module.definitions.retain(|definition| {
        let is_known = || library::find(Language::Cpp, std::slice::from_ref(&definition.name), None, false).is_some();
        !(definition.scope.first().is_some_and(|root| library::is_library(root)) && is_known())
    });
    Ok(walker.module)
}

/// The macros that stand for one number, as constants for the headers that count on them.
fn numbers(source: &ForeignSource) -> Vec<Definition> {
    let constant = |define: &Define| {
        let ([name, number] | [name, _, number, _]) = &define.0[..] else { return None };
        let term = Some(Term::literal(&number.text, true)).filter(|term| matches!(term, Term::Number(1..=4096)))?;
        Some(Definition {
            name: name.text.to_string(),
            scope: Vec::new(),
            term,
            location: source.sources.locate(name.span),
        })
    };
    source.defines.values().filter_map(constant).collect()
}

struct Walker<'a> {
    prepared: &'a Prepared,
    path: &'a Path,
    module: Module,
}

impl<'a> Walker<'a> {
    fn text(&self, node: Node) -> &'a str {
        self.prepared.text.get(node.byte_range()).unwrap_or_default()
    }

    fn locate(&self, node: Node) -> Location {
        self.prepared.locate(node.byte_range(), self.path)
    }

    /// Finds the definitions anywhere under `node`, in functions too.
    fn search(&mut self, node: Node, scope: &[String], depth: u32) -> Result<(), Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(too_deep(self.locate(node)));
        }
        // Statements and expressions may nest without limit, so only scopes recurse.
        let mut pending = vec![node];
        while let Some(current) = pending.pop() {
            match current.kind() {
                "namespace_definition" => {
                    let name = current.child_by_field_name("name").map_or("", |name| self.text(name));
                    let parts = name.split("::").map(str::trim).filter(|part| !part.is_empty());
                    let inner: Vec<String> = scope.iter().cloned().chain(parts.map(str::to_owned)).collect();
                    if let Some(body) = current.child_by_field_name("body") {
                        self.search(body, &inner, depth.max(inner.len() as u32) + 1)?;
                    }
                }
                "compound_statement" if current != node => {
                    if self.text(current).len() > 2 && depth < MAX_DEPTH / 2 {
                        self.search(current, &inside(scope, &format!("{{{}}}", current.start_byte())), depth + 1)?;
                    }
                }
                "using_declaration" if child_of_kind(current, "namespace").is_some() => {
                    let name = children(current).pop().map_or("", |name| self.text(name));
                    self.module.usings.push(name.split("::").map(|part| part.trim().to_owned()).collect());
                }
                "template_declaration" => self.template(current, scope, depth)?,
                "declaration" | "type_definition" | "alias_declaration" => {
                    self.declaration(current, scope, None, depth)?
                }
                "struct_specifier" | "class_specifier" | "union_specifier" | "enum_specifier" => {
                    self.specifier(current, scope, "", Vec::new(), depth)?;
                }
                _ => pending.extend(children(current).into_iter().rev()),
            }
        }
        Ok(())
    }

    fn template(&mut self, node: Node, scope: &[String], depth: u32) -> Result<(), Diagnostic> {
        let name_of = |parameter: Node| {
            let name = parameter.child_by_field_name("name").or_else(|| parameter.child_by_field_name("declarator"));
            name.or_else(|| parameter.named_child(0)).map_or("", |name| self.text(name)).to_owned()
        };
        let parameters = node.child_by_field_name("parameters").map(children).unwrap_or_default();
        let parameters: Vec<String> = parameters.into_iter().map(name_of).collect();
        match children(node).into_iter().find(|child| child.kind().ends_with("_specifier")) {
            Some(specifier) => self.specifier(specifier, scope, "", parameters, depth + 1).map(drop),
            None => Ok(()),
        }
    }

    /// The type that `node` names or defines. A struct without a name of its own takes `alias`.
    fn specifier(
        &mut self,
        node: Node,
        scope: &[String],
        alias: &str,
        parameters: Vec<String>,
        depth: u32,
    ) -> Result<Term, Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(too_deep(self.locate(node)));
        }
        let name_node = node.child_by_field_name("name");
        let name = name_node.map_or(alias, |name| self.text(name).rsplit("::").next().unwrap_or_default().trim());
        let location = self.locate(name_node.unwrap_or(node));
        let base = node.child_by_field_name("base");
        if node.kind() == "enum_specifier" && (base.is_some() || node.child_by_field_name("body").is_some()) {
            let ty = base.map_or_else(|| Term::named("int"), |base| self.term(base, 0));
            self.enumerators(node, &inside(scope, name), scope);
            self.module.define(name, scope, ty.clone(), location);
            return Ok(ty);
        }
        let Some(body) = node.child_by_field_name("body") else { return Ok(self.term(node, 0)) };
        let is_packed = children_of_kind(node, "attribute_specifier").iter().any(|a| self.text(*a).contains("packed"));
        let mut syntax = StructSyntax {
            name: name.to_owned(),
            scope: scope.to_vec(),
            parameters,
            is_union: node.kind() == "union_specifier",
            aligns: self.aligns(node),
            pack: if is_packed { Some(1) } else { self.prepared.pack_at(body.start_byte()) }.map(Term::Number),
            location,
            ..StructSyntax::default()
        };
        if let Some(clause) = child_of_kind(node, "base_class_clause") {
            let bases = children(clause).into_iter().filter(|base| base.kind() != "access_specifier");
            syntax.bases = bases.map(|base| self.term(base, 0)).collect();
            if child_of_kind(clause, "virtual").is_some() {
                syntax.refuse("a virtual base has no fixed place", self.locate(clause));
            }
        }
        if let Some(error) = tree::first_error(node, &HARMLESS) {
            syntax.refuse("this is not C++ that can be read without its includes", self.locate(error));
        }
        self.members(body, &mut syntax, node.kind() == "class_specifier", depth + 1)?;
        Ok(self.module.define_struct(syntax))
    }

    fn enumerators(&mut self, node: Node, own_scope: &[String], outer_scope: &[String]) {
        let item = |item: Node| {
            let name = item.child_by_field_name("name")?;
            let value = item.child_by_field_name("value").map(|value| self.term(value, 0));
            Some((self.text(name).to_owned(), value, self.locate(name)))
        };
        let items = node.child_by_field_name("body").map(children).unwrap_or_default();
        let items: Vec<_> = items.into_iter().filter_map(item).collect();
        if child_of_kind(node, "class").or(child_of_kind(node, "struct")).is_none() {
            self.module.define_enumerators(outer_scope, items.clone());
        }
        self.module.define_enumerators(own_scope, items);
    }

    fn members(
        &mut self,
        body: Node,
        owner: &mut StructSyntax,
        mut is_private: bool,
        depth: u32,
    ) -> Result<(), Diagnostic> {
        let scope = inside(&owner.scope, &owner.name);
        for member in children(body) {
            let fields_before = owner.fields.len();
            owner.is_virtual |= child_of_kind(member, "virtual").is_some();
            match member.kind() {
                "access_specifier" => is_private = self.text(member) != "public",
                "field_declaration" | "declaration" => self.declaration(member, &scope, Some(owner), depth)?,
                "friend_declaration" => {}
                _ => self.search(member, &scope, depth)?,
            }
            let is_data = |field: &FieldSyntax| !crate::host::names::is_padding(&field.name);
            owner.has_private_data |= is_private && owner.fields[fields_before..].iter().any(is_data);
        }
        Ok(())
    }

    /// A line of fields, constants or aliases.
    fn declaration(
        &mut self,
        node: Node,
        scope: &[String],
        owner: Option<&mut StructSyntax>,
        depth: u32,
    ) -> Result<(), Diagnostic> {
        let declarators = declarators(node);
        let Some(type_node) = node.child_by_field_name("type") else {
            // A constructor has the struct's name. Any other call is a macro, and may declare
            // fields, unless it is one like `NO_COPY(Name)`.
            if let (Some(owner), Some(first)) = (owner, declarators.first())
                && let Declared::Function(name) = self.declared(first.node, Term::Pointer, 0)
                && name.kind() == "identifier"
                && self.text(name) != owner.name
                && !self.text(first.node).replace(' ', "").ends_with(&format!("({})", owner.name))
            {
                owner.refuse(format!("the macro `{}` is unknown", self.text(name)), self.locate(name));
            }
            return Ok(());
        };
        if let Some(name) = node.child_by_field_name("name") {
            let defined = type_node.child_by_field_name("type").filter(|ty| ty.child_by_field_name("body").is_some());
            match defined {
                Some(defined) => drop(self.specifier(defined, scope, self.text(name), Vec::new(), depth + 1)?),
                None => self.module.define(self.text(name), scope, self.term(type_node, 0), self.locate(name)),
            }
            return Ok(());
        }
        let is_typedef = node.kind() == "type_definition";
        let alias = declarators.first().filter(|first| first.node.kind().ends_with("identifier"));
        // `struct { ... } light;` is known by its variable, unless that is a field.
        let alias = alias.filter(|_| owner.is_none()).map_or("", |first| self.text(first.node));
        let ty = self.specifier(type_node, scope, alias, Vec::new(), depth + 1)?;
        let has = |kind, word| children_of_kind(node, kind).iter().any(|child| self.text(*child) == word);
        let is_constant = has("type_qualifier", "const") || has("type_qualifier", "constexpr");
        let mut owner = owner.filter(|_| !has("storage_class_specifier", "static"));
        let aligns = self.aligns(node);
        if let (Some(owner), [], Term::Struct(inner)) = (&mut owner, &declarators[..], &ty)
            && inner.name.is_empty()
        {
            owner.fields.push(FieldSyntax { aligns, ..FieldSyntax::new("", ty, self.locate(node)) });
            return Ok(());
        }
        for Declarator { node: declarator, value, bits } in declarators {
            match (self.declared(declarator, ty.clone(), 0), &mut owner) {
                (Declared::Data(name, ty), Some(owner)) => {
                    let text = self.text(name);
                    let (aligns, bits) = (aligns.clone(), bits.map(|bits| self.term(bits, 0)));
                    owner.fields.push(FieldSyntax { aligns, bits, ..FieldSyntax::new(text, ty, self.locate(name)) });
                }
                (Declared::Unreadable, Some(owner)) => owner.refuse("this nests too deeply", self.locate(declarator)),
                (Declared::Data(name, ty), None) if is_typedef => self.alias(name, scope, ty, &aligns),
                (Declared::Data(name, _), None) if is_constant => {
                    let value = value.map(|value| self.term(value, 0));
                    value
                        .into_iter()
                        .for_each(|value| self.module.define(self.text(name), scope, value, self.locate(name)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn alias(&mut self, name: Node, scope: &[String], ty: Term, aligns: &[Term]) {
        let (text, location) = (self.text(name), self.locate(name));
        if matches!(&ty, Term::Struct(inner) if inner.name == text) {
            return;
        }
        let ty = if aligns.is_empty() { ty } else { Term::Aligned(Box::new(ty), aligns.to_vec()) };
        self.module.define(text, scope, ty, location);
    }
}

struct Declarator<'t> {
    node: Node<'t>,
    value: Option<Node<'t>>,
    bits: Option<Node<'t>>,
}

fn declarators(declaration: Node) -> Vec<Declarator> {
    let mut found: Vec<Declarator> = Vec::new();
    let mut cursor = declaration.walk();
    let mut more = cursor.goto_first_child();
    while more {
        let (node, field) = (cursor.node(), cursor.field_name());
        let bits = node.named_child(0).filter(|_| node.kind() == "bitfield_clause");
        match (field, found.last_mut()) {
            (Some("declarator"), _) => found.push(Declarator { node, value: node.child_by_field_name("value"), bits }),
            (Some("default_value"), Some(last)) => last.value = Some(node),
            (_, Some(last)) if bits.is_some() => last.bits = bits,
            _ => {}
        }

        more = cursor.goto_next_sibling();
    }
    found
}

/// What one declarator makes of the type before it.
pub enum Declared<'t> {
    Data(Node<'t>, Term),
    Function(Node<'t>),
    Unreadable,
}
