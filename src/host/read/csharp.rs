//! Reads the structs, aliases and constants of a C# file.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use tree_sitter::Node;

use super::syntax::{FieldSyntax, MAX_DEPTH, Module, StructSyntax, Term, inside, too_deep};
use super::tree::{self, child_of_kind, children, children_of_kind};
use crate::source::{Diagnostic, Location, SourceFile};

/// A syntax error in one of these cannot change the layout of the struct around it.
const HARMLESS: [&str; 3] = ["block", "arrow_expression_clause", "argument_list"];

pub fn read(file: &SourceFile) -> Result<Module, Diagnostic> {
    // The grammar wants a line end after a last `#endif` or `#endregion`.
    let tree = tree::parse(&tree_sitter_c_sharp::LANGUAGE.into(), &format!("{}\n", file.text), &file.path)?;
    let mut walker =
        Walker { file, module: Module::default(), symbols: HashSet::new(), parts: HashMap::new(), is_unity: false };
    walker.module.unreadable = tree::lost_structs(tree.root_node()).first().map(|node| walker.locate(*node));
    walker.declarations(tree.root_node(), &[], &mut StructSyntax::default(), 0)?;
    Ok(walker.module)
}

struct Walker<'a> {
    file: &'a SourceFile,
    module: Module,
    /// What `#define` has defined.
    symbols: HashSet<&'a str>,
    /// For each partial struct, the index of the definition that has its fields.
    parts: HashMap<Vec<String>, usize>,
    is_unity: bool,
}

impl<'a> Walker<'a> {
    fn text(&self, node: Node) -> &'a str {
        self.file.text.get(node.byte_range()).unwrap_or_default().trim_start_matches('@')
    }

    fn locate(&self, node: Node) -> Location {
        self.file.locate(node.byte_range())
    }

    fn name(&self, node: Node) -> (&'a str, Location) {
        let name = node.child_by_field_name("name");
        (name.map_or("", |name| self.text(name)), self.locate(name.unwrap_or(node)))
    }

    fn has_modifier(&self, node: Node, word: &str) -> bool {
        children_of_kind(node, "modifier").into_iter().any(|modifier| self.text(modifier) == word)
    }

    fn declarations(
        &mut self,
        node: Node,
        scope: &[String],
        owner: &mut StructSyntax,
        depth: u32,
    ) -> Result<(), Diagnostic> {
        if depth > MAX_DEPTH || scope.len() > MAX_DEPTH as usize {
            return Err(too_deep(self.locate(node)));
        }
        let mut scope = scope.to_vec();
        let within = |scope: &[String], name: &str| -> Vec<String> {
            scope.iter().cloned().chain(name.split('.').map(str::to_owned)).collect()
        };
        for child in children(node) {
            match child.kind() {
                "file_scoped_namespace_declaration" => scope = within(&[], self.name(child).0),
                "namespace_declaration" => {
                    let body = child.child_by_field_name("body").unwrap_or(child);
                    self.declarations(body, &within(&scope, self.name(child).0), owner, depth + 1)?;
                }
                "struct_declaration" | "class_declaration" | "record_declaration" => {
                    self.record(child, &scope, depth)?
                }
                "enum_declaration" => self.enumeration(child, &scope),
                "using_directive" => self.using(child, &scope),
                "field_declaration" => self.fields(child, &scope, owner),
                "property_declaration" => self.property(child, owner),
                "event_field_declaration" if !self.has_modifier(child, "static") => {
                    owner.refuse("an event is a reference, which has no fixed layout", self.locate(child));
                }
                "preproc_define" => self.symbols.extend(child.named_child(0).map(|symbol| self.text(symbol).trim())),
                "preproc_if" => {
                    let mut branch = Some(child);
                    while let Some(condition) = branch.and_then(|branch| branch.child_by_field_name("condition"))
                        && !self.holds(condition, 0)
                    {
                        branch = branch.and_then(|branch| branch.child_by_field_name("alternative"));
                    }
                    branch.map_or(Ok(()), |branch| self.declarations(branch, &scope, owner, depth + 1))?;
                }
                "ERROR" => self.declarations(child, &scope, owner, depth + 1)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The condition of an `#if`, with no symbols but the file's own.
    fn holds(&self, node: Node, depth: u32) -> bool {
        let holds = |node: &Node| depth < MAX_DEPTH && self.holds(*node, depth + 1);
        match (&children(node)[..], node.child_by_field_name("operator").map(|operator| self.text(operator))) {
            ([left, right], Some("&&")) => holds(left) && holds(right),
            ([left, right], Some("||")) => holds(left) || holds(right),
            ([left, right], operator) => (holds(left) == holds(right)) == (operator == Some("==")),
            ([only], _) => holds(only) != self.text(node).starts_with('!'),
            _ => self.text(node) == "true" || self.symbols.contains(self.text(node)),
        }
    }

    fn using(&mut self, node: Node, scope: &[String]) {
        let Some(target) = children(node).pop() else { return };
        self.is_unity |= self.text(target) == "UnityEngine";
        if node.child_by_field_name("name").is_some_and(|name| name != target) {
            let (name, location) = self.name(node);
            self.module.define(name, scope, self.term(target, 0), location);
        } else {
            self.module.usings.push(self.text(target).split('.').map(str::to_owned).collect());
        }
    }

    fn record(&mut self, node: Node, scope: &[String], depth: u32) -> Result<(), Diagnostic> {
        let (name, location) = self.name(node);
        let layout = self.attribute(node, "StructLayout");
        let kind = layout.and_then(|layout| self.argument(layout, None)).map_or("", |kind| self.text(kind));
        let setting = |name| Some(self.term(self.argument(layout?, Some(name))?, 0));
        let parameters = child_of_kind(node, "type_parameter_list").map(children).unwrap_or_default();
        let is_class = child_of_kind(node, "struct").is_none();
        let mut syntax = StructSyntax {
            name: name.to_owned(),
            scope: scope.to_vec(),
            parameters: parameters.into_iter().map(|parameter| self.name(parameter).0.to_owned()).collect(),
            has_private_data: is_class && layout.is_none(),
            pack: setting("Pack"),
            least_size: setting("Size"),
            location: location.clone(),
            ..StructSyntax::default()
        };
        // Only a class has a base; the rest of the list are interfaces, which are named `IThing`.
        let base = child_of_kind(node, "base_list").and_then(|list| list.named_child(0)).filter(|_| is_class);
        let is_interface = |name: &str| matches!(name.as_bytes(), [b'I', b'A'..=b'Z', ..]);
        syntax.bases.extend(base.filter(|base| !is_interface(self.text(*base))).map(|base| self.term(base, 0)));
        if kind.ends_with("Auto") || is_class && layout.is_none() {
            syntax.refuse(format!(".NET may reorder `{name}`: make it a struct with sequential layout"), location);
        }
        if let Some(error) = tree::first_error(node, &HARMLESS) {
            syntax.refuse("this is not C# that can be read", self.locate(error));
        }
        if node.kind() == "record_declaration" {
            for parameter in child_of_kind(node, "parameter_list").map(children).unwrap_or_default() {
                syntax.fields.extend(self.field(parameter, parameter, parameter.child_by_field_name("type")));
            }
        }
        if let Some(body) = node.child_by_field_name("body") {
            self.declarations(body, &inside(scope, name), &mut syntax, depth + 1)?;
        }
        if let Some(loose) = syntax.fields.iter().find(|field| kind.ends_with("Explicit") && field.offset.is_none()) {
            syntax.refuse("in an explicit layout, each field needs a `FieldOffset`", loose.location.clone());
        }
        let is_partial = self.has_modifier(node, "partial");
        if is_partial
            && !syntax.fields.is_empty()
            && let Some(first) = self.parts.insert(inside(scope, name), self.module.definitions.len())
        {
            let message = format!("the fields of `{name}` are in several parts, whose order is not defined");
            syntax.refuse(message, syntax.location.clone());
            self.module.definitions[first].term = Term::Struct(Arc::new(syntax));
            self.parts.insert(inside(scope, name), first);
            return Ok(());
        }
        let length = self.attribute(node, "InlineArray").and_then(|attribute| self.argument(attribute, None));
        match (length, &syntax.fields[..]) {
            (Some(length), [element]) => {
                self.module.define(name, scope, element.ty.clone().array(self.term(length, 0)), syntax.location);
            }
            // A part that holds only methods says nothing about the layout.
            (_, []) if is_partial => {}
            _ => drop(self.module.define_struct(syntax)),
        }
        Ok(())
    }

    fn enumeration(&mut self, node: Node, scope: &[String]) {
        let (name, location) = self.name(node);
        let base = child_of_kind(node, "base_list").and_then(|list| list.named_child(0));
        self.module.define(name, scope, base.map_or_else(|| Term::named("int"), |base| self.term(base, 0)), location);
        let item = |item: Node| {
            let (name, location) = self.name(item);
            (name.to_owned(), item.child_by_field_name("value").map(|value| self.term(value, 0)), location)
        };
        let items = node.child_by_field_name("body").map(|body| children_of_kind(body, "enum_member_declaration"));
        let items = items.unwrap_or_default().into_iter().map(item).collect();
        self.module.define_enumerators(&inside(scope, name), items);
    }

    fn fields(&mut self, node: Node, scope: &[String], owner: &mut StructSyntax) {
        let Some(declaration) = child_of_kind(node, "variable_declaration") else { return };
        for declarator in children_of_kind(declaration, "variable_declarator") {
            if self.has_modifier(node, "const") {
                let (name, location) = self.name(declarator);
                let value = children(declarator).pop().map_or_else(|| Term::unknown(name), |value| self.term(value, 0));
                self.module.define(name, scope, value, location);
            } else if !self.has_modifier(node, "static") {
                owner.fields.extend(self.field(node, declarator, declaration.child_by_field_name("type")));
            }
        }
    }

    /// A property whose accessors have no bodies is backed by a hidden field.
    fn property(&self, node: Node, owner: &mut StructSyntax) {
        let accessors = node.child_by_field_name("accessors").map(children).unwrap_or_default();
        let is_automatic = accessors.iter().any(|accessor| accessor.child_by_field_name("body").is_none());
        if is_automatic && !self.has_modifier(node, "static") {
            owner.fields.extend(self.field(node, node, node.child_by_field_name("type")));
        }
    }

    /// `node` has the attributes and `declarator` the name.
    fn field(&self, node: Node, declarator: Node, type_node: Option<Node>) -> Option<FieldSyntax> {
        let (type_node, (name, location)) = (type_node?, self.name(declarator));
        let marshal = self.attribute(node, "MarshalAs");
        let marshalled = |name| marshal.and_then(|marshal| self.argument(marshal, name));
        let element = |ty: Node, form: Option<Node>| match form.and_then(|form| self.text(form).rsplit('.').next()) {
            Some("Bool" | "I4" | "U4") if self.text(ty) == "bool" => Term::named("BOOL"),
            _ => self.term(ty, 0),
        };
        let fixed = child_of_kind(declarator, "bracketed_argument_list").and_then(|list| list.named_child(0));
        let ty = match (fixed, marshalled(Some("SizeConst")), type_node.child_by_field_name("type")) {
            (Some(count), ..) => self.term(type_node, 0).array(self.term(count, 0)),
            (_, Some(count), Some(inner)) => {
                element(inner, marshalled(Some("ArraySubType"))).array(self.term(count, 0))
            }
            _ => element(type_node, marshalled(None)),
        };
        let offset = self.attribute(node, "FieldOffset").and_then(|attribute| self.argument(attribute, None));
        Some(FieldSyntax { offset: offset.map(|offset| self.term(offset, 0)), ..FieldSyntax::new(name, ty, location) })
    }

    fn attribute<'t>(&self, node: Node<'t>, wanted: &str) -> Option<Node<'t>> {
        let mut attributes = children_of_kind(node, "attribute_list").into_iter().flat_map(children);
        attributes.find(|attribute| {
            let name = attribute.child_by_field_name("name").and_then(|name| self.text(name).rsplit('.').next());
            name.is_some_and(|name| name.trim_end_matches("Attribute") == wanted)
        })
    }

    /// The value of the attribute's argument with that name, or else of its first.
    fn argument<'t>(&self, attribute: Node<'t>, name: Option<&str>) -> Option<Node<'t>> {
        children(child_of_kind(attribute, "attribute_argument_list")?).into_iter().find_map(|argument| {
            let parts = match children(argument)[..] {
                [only] if only.kind() == "assignment_expression" => children(only),
                ref parts => parts.to_vec(),
            };
            let is_wanted = name.is_none_or(|name| matches!(parts[..], [key, _] if self.text(key) == name));
            parts.last().copied().filter(|_| is_wanted)
        })
    }

    /// A type or an expression.
    fn term(&self, node: Node, depth: u32) -> Term {
        let unknown = || Term::unknown(self.text(node));
        if depth > MAX_DEPTH {
            return unknown();
        }
        let inner = |child: Option<Node>| child.map_or_else(unknown, |child| self.term(child, depth + 1));
        let field = |name: &str| inner(node.child_by_field_name(name));
        let word = |child: Option<Node>| child.map_or("", |child| self.text(child));
        match node.kind() {
            "integer_literal" => Term::literal(self.text(node), false),
            "identifier" if self.is_unity && self.text(node) == "Color" => {
                Term::Named(vec!["UnityEngine".to_owned(), "Color".to_owned()], Vec::new())
            }
            "identifier" | "predefined_type" => Term::named(self.text(node)),
            "qualified_name" | "member_access_expression" => match (inner(node.named_child(0)), field("name")) {
                (Term::Named(outer, _), Term::Named(name, arguments)) => Term::Named([outer, name].concat(), arguments),
                _ => unknown(),
            },
            "alias_qualified_name" => field("name"),
            "generic_name" => {
                let arguments = child_of_kind(node, "type_argument_list").map(children).unwrap_or_default();
                let arguments = arguments.into_iter().map(|argument| inner(Some(argument))).collect();
                Term::Named(vec![word(node.named_child(0)).to_owned()], arguments)
            }
            "pointer_type" => Term::Pointer,
            "argument" | "parenthesized_expression" => inner(children(node).pop()),
            "binary_expression" => {
                Term::binary(word(node.child_by_field_name("operator")), field("left"), field("right"))
            }
            "prefix_unary_expression" => Term::unary(word(node.child(0)), inner(node.named_child(0))),
            "conditional_expression" => Term::Choice(Box::new(["condition", "consequence", "alternative"].map(field))),
            "cast_expression" => field("value"),
            "sizeof_expression" => Term::SizeOf(Box::new(field("type"))),
            _ => unknown(),
        }
    }
}
