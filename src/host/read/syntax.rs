//! Declarations as all three readers give them, before any name is looked up.

use std::sync::Arc;

use crate::source::{Diagnostic, Location};

/// How deeply scopes, types and expressions may nest.
pub const MAX_DEPTH: u32 = 64;

pub fn too_deep(location: Location) -> Diagnostic {
    Diagnostic::error(format!("this nests more than {MAX_DEPTH} deep")).at(location)
}

/// A name with its qualifiers, outermost first.
pub type Name = Vec<String>;

/// A type or a constant. They share one form since C++ cannot tell them apart in `Foo<X>`.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A name and its generic arguments.
    Named(Name, Vec<Term>),
    /// An element and a count.
    Array(Box<Term>, Box<Term>),
    Pointer,
    /// A type, and the alignments that a typedef asks for.
    Aligned(Box<Term>, Vec<Term>),
    /// A struct that is defined on the spot.
    Struct(Arc<StructSyntax>),
    Number(i64),
    SizeOf(Box<Term>),
    AlignOf(Box<Term>),
    Binary(String, Box<Term>, Box<Term>),
    /// A condition and its two values.
    Choice(Box<[Term; 3]>),
    /// Something that cannot be worked out, as written.
    Unknown(String),
}

impl Term {
    pub fn named(name: &str) -> Self {
        Self::Named(vec![name.to_owned()], Vec::new())
    }

    pub fn unknown(text: &str) -> Self {
        Self::Unknown(text.trim().chars().take(60).collect())
    }

    pub fn array(self, count: Self) -> Self {
        Self::Array(Box::new(self), Box::new(count))
    }

    pub fn binary(operator: &str, left: Self, right: Self) -> Self {
        Self::Binary(operator.to_owned(), Box::new(left), Box::new(right))
    }

    pub fn unary(operator: &str, operand: Self) -> Self {
        match operator {
            "~" => Self::binary("^", Self::Number(-1), operand),
            "!" => Self::binary("==", Self::Number(0), operand),
            _ => Self::binary(operator, Self::Number(0), operand),
        }
    }

    /// An integer literal of C++ or C#.
    pub fn literal(text: &str, has_octal: bool) -> Self {
        let digits = text.to_ascii_lowercase().replace(['_', '\''], "");
        let digits = digits.trim_end_matches(['u', 'l', 'z']);
        let (digits, radix) = match digits.split_at_checked(2) {
            Some(("0x", rest)) => (rest, 16),
            Some(("0b", rest)) => (rest, 2),
            _ => (digits, if has_octal && digits.starts_with('0') { 8 } else { 10 }),
        };
        i64::from_str_radix(digits, radix).map_or_else(|_| Self::unknown(text), Self::Number)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldSyntax {
    /// Empty for an anonymous struct or union, whose fields count as the outer struct's.
    pub name: String,
    pub ty: Term,
    pub aligns: Vec<Term>,
    /// C#'s `FieldOffset`.
    pub offset: Option<Term>,
    /// The width of a bit-field.
    pub bits: Option<Term>,
    pub location: Location,
}

impl FieldSyntax {
    pub fn new(name: &str, ty: Term, location: Location) -> Self {
        Self { name: name.to_owned(), ty, aligns: Vec::new(), offset: None, bits: None, location }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct StructSyntax {
    pub name: String,
    pub scope: Name,
    /// The names of its generic parameters.
    pub parameters: Vec<String>,
    pub bases: Vec<Term>,
    pub fields: Vec<FieldSyntax>,
    pub is_union: bool,
    pub is_virtual: bool,
    pub has_private_data: bool,
    pub aligns: Vec<Term>,
    /// The most that a field is aligned to.
    pub pack: Option<Term>,
    /// C#'s `StructLayout.Size`.
    pub least_size: Option<Term>,
    pub problem: Option<Diagnostic>,
    pub location: Location,
}

impl StructSyntax {
    /// Notes why the layout cannot be known. The first reason stays.
    pub fn refuse(&mut self, message: impl Into<String>, location: Location) {
        self.problem.get_or_insert_with(|| Diagnostic::error(message).at(location));
    }
}

/// A named struct, alias, enum or constant.
#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub scope: Name,
    pub term: Term,
    pub location: Location,
}

/// What one host file declares.
#[derive(Debug, Default)]
pub struct Module {
    pub definitions: Vec<Definition>,
    /// The namespaces that `using` brings into sight.
    pub usings: Vec<Name>,
    /// It defines `GLM_FORCE_DEFAULT_ALIGNED_GENTYPES`.
    pub aligns_glm: bool,
    /// The first struct that the parser could not follow.
    pub unreadable: Option<Location>,
}

impl Module {
    pub fn define(&mut self, name: &str, scope: &[String], term: Term, location: Location) {
        self.definitions.push(Definition { name: name.to_owned(), scope: scope.to_vec(), term, location });
    }

    pub fn define_struct(&mut self, syntax: StructSyntax) -> Term {
        let syntax = Arc::new(syntax);
        if !syntax.name.is_empty() {
            self.define(&syntax.name, &syntax.scope, Term::Struct(syntax.clone()), syntax.location.clone());
        }
        Term::Struct(syntax)
    }

    /// Defines an enum's constants. One without a value counts on from the last that has one.
    pub fn define_enumerators(&mut self, scope: &[String], items: Vec<(String, Option<Term>, Location)>) {
        let (mut base, mut step) = (Term::Number(0), 0);
        for (name, value, location) in items {
            let term = match value {
                Some(value) => {
                    (base, step) = (Term::named(&name), 0);
                    value
                }
                None => Term::binary("+", base.clone(), Term::Number(step)),
            };
            step += 1;
            self.define(&name, scope, term, location);
        }
    }
}

/// `scope` with one more level.
pub fn inside(scope: &[String], name: &str) -> Name {
    scope.iter().cloned().chain([name.to_owned()]).collect()
}
