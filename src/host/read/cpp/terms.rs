//! C++ types, declarators and constant expressions.

use tree_sitter::Node;

use super::{Declared, Walker};
use crate::host::read::syntax::{MAX_DEPTH, Term};
use crate::host::read::tree::children;

impl Walker<'_> {
    /// A type or an expression.
    pub(super) fn term(&self, node: Node, depth: u32) -> Term {
        let unknown = || Term::unknown(self.text(node));
        if depth > MAX_DEPTH {
            return unknown();
        }
        let inner = |child: Option<Node>| child.map_or_else(unknown, |child| self.term(child, depth + 1));
        let field = |name: &str| inner(node.child_by_field_name(name));
        let operator = node.child_by_field_name("operator").map_or("", |operator| self.text(operator));
        match node.kind() {
            "true" | "false" => Term::Number((node.kind() == "true").into()),
            "number_literal" => Term::literal(self.text(node), true),
            "identifier" | "type_identifier" | "primitive_type" | "namespace_identifier" => {
                Term::named(self.text(node))
            }
            "sized_type_specifier" => {
                let words = self.text(node).split_whitespace().filter(|word| !matches!(*word, "const" | "volatile"));
                Term::named(&words.collect::<Vec<_>>().join(" "))
            }
            "qualified_identifier" => match (node.child_by_field_name("scope"), field("name")) {
                (Some(scope), Term::Named(name, arguments)) => {
                    Term::Named([self.text(scope).to_owned()].into_iter().chain(name).collect(), arguments)
                }
                (_, name) => name,
            },
            "template_type" | "template_function" => {
                let arguments = node.child_by_field_name("arguments").map(children).unwrap_or_default();
                let Term::Named(name, _) = field("name") else { return unknown() };
                Term::Named(name, arguments.into_iter().map(|argument| inner(Some(argument))).collect())
            }
            "struct_specifier" | "class_specifier" | "union_specifier" | "enum_specifier" => field("name"),
            "type_descriptor" => match node.child_by_field_name("declarator") {
                Some(declarator) => match self.declared(declarator, field("type"), depth) {
                    Declared::Data(_, ty) => ty,
                    _ => unknown(),
                },
                None => field("type"),
            },
            "parenthesized_expression" | "initializer_list" | "argument_list" => match children(node)[..] {
                [only] => inner(Some(only)),
                _ => unknown(),
            },
            "binary_expression" => Term::binary(operator, field("left"), field("right")),
            "unary_expression" => Term::unary(operator, field("argument")),
            "conditional_expression" => Term::Choice(Box::new(["condition", "consequence", "alternative"].map(field))),
            "cast_expression" => field("value"),
            "sizeof_expression" => Term::SizeOf(Box::new(inner(children(node).pop()))),
            "alignof_expression" => Term::AlignOf(Box::new(field("type"))),
            "call_expression" => match field("function") {
                Term::Named(name, _) if name.last().is_some_and(|name| is_cast(name)) => field("arguments"),
                _ => unknown(),
            },
            _ => unknown(),
        }
    }

    /// Applies a declarator such as `*name[4]` to `ty`, from the outside in.
    pub(super) fn declared<'t>(&self, mut node: Node<'t>, mut ty: Term, depth: u32) -> Declared<'t> {
        let mut is_function = false;
        for _ in depth..MAX_DEPTH {
            let mut inner = node.child_by_field_name("declarator");
            match node.kind().trim_start_matches("abstract_") {
                "array_declarator" => {
                    let size = node.child_by_field_name("size");
                    ty = ty.array(size.map_or_else(|| Term::unknown("[]"), |size| self.term(size, depth + 1)));
                }
                "pointer_declarator" | "reference_declarator" => {
                    (ty, is_function) = (Term::Pointer, false);
                    inner = inner.or_else(|| children(node).pop());
                }
                "function_declarator" => is_function = true,
                "parenthesized_declarator" => inner = children(node).pop(),
                "attributed_declarator" => inner = node.named_child(0),
                "init_declarator" => {}
                "operator_cast" => return Declared::Function(node),
                _ => inner = None,
            }
            match inner {
                Some(inner) => node = inner,
                None if is_function => return Declared::Function(node),
                None => return Declared::Data(node, ty),
            }
        }
        Declared::Unreadable
    }

    /// The arguments of each `alignas` and `__attribute__((aligned))` directly under `node`.
    pub(super) fn aligns(&self, node: Node) -> Vec<Term> {
        let argument = |child: Node| match child.kind() {
            "alignas_qualifier" => child.named_child(0).map(|argument| self.term(argument, 0)),
            "type_qualifier" => self.aligns(child).pop(),
            "attribute_specifier" => children(child.named_child(0)?).into_iter().find_map(|attribute| {
                let name = self.text(attribute.child_by_field_name("function")?);
                let arguments = attribute.child_by_field_name("arguments")?;
                name.contains("aligned").then(|| self.term(arguments, 0))
            }),
            _ => None,
        };
        children(node).into_iter().filter_map(argument).collect()
    }
}

fn is_cast(function: &str) -> bool {
    matches!(function, "static_cast" | "int" | "unsigned" | "size_t" | "uint32_t" | "int32_t" | "UINT")
}
