//! Gives each term its type or value.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::files::File;
use super::library;
use super::lookup::{Entry, Lookup, Names};
use super::syntax::{Definition, MAX_DEPTH, StructSyntax, Term, inside};
use super::units::Unit;
use crate::host::Language;
use crate::host::model::{HostStruct, HostType};
use crate::source::{Diagnostic, Location};

/// The largest host type. It keeps every offset far from overflow.
pub const MAX_HOST_BYTES: u32 = 256 << 20;

/// Generic structs are worked out at each use, so a few lines can ask for endless work.
const MAX_GENERIC_FIELDS: usize = 200_000;

/// How many bases of a class, and how many generations of them, are searched for a name.
const MAX_BASES: u32 = 5;

#[derive(Clone)]
pub enum Meaning {
    Type(HostType),
    Value(i64),
}

/// Where a term is written.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub module: usize,
    pub scope: &'a [String],
    pub arguments: &'a [(&'a str, Meaning)],
    pub location: &'a Location,
}

impl Site<'_> {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.location.clone())
    }
}

pub struct Resolver<'a> {
    files: &'a [File],
    units: &'a [Unit],
    names: Names<'a>,
    meanings: HashMap<*const Definition, Result<Meaning, Diagnostic>>,
    structs: HashMap<*const StructSyntax, Arc<Placed>>,
    depth: u32,
    generic_fields: usize,
    /// Each file that defines something, with one that uses it.
    pub loans: BTreeSet<(usize, usize)>,
}

impl<'a> Resolver<'a> {
    pub fn new(files: &'a [File], units: &'a [Unit]) -> Self {
        let (meanings, structs, loans) = Default::default();
        Self { files, units, names: Names::new(files, units), meanings, structs, depth: 0, generic_fields: 0, loans }
    }

    pub fn language(&self, site: Site) -> Language {
        self.files[site.module].language
    }

    pub fn ty(&mut self, term: &Term, site: Site) -> Result<HostType, Diagnostic> {
        match self.meaning(term, site)? {
            Meaning::Type(ty) if ty.depth() > MAX_DEPTH => Err(super::syntax::too_deep(site.location.clone())),
            Meaning::Type(ty) => Ok(ty),
            Meaning::Value(_) => Err(site.error("a number stands where a type belongs")),
        }
    }

    fn value(&mut self, term: &Term, site: Site) -> Result<i64, Diagnostic> {
        match self.meaning(term, site)? {
            Meaning::Value(value) => Ok(value),
            Meaning::Type(ty) => Err(site.error(format!("the type `{}` stands where a number belongs", ty.name))),
        }
    }

    /// A count, size, offset or alignment.
    pub fn amount(&mut self, term: &Term, site: Site) -> Result<u32, Diagnostic> {
        let value = self.value(term, site)?;
        let amount = u32::try_from(value).ok().filter(|amount| *amount <= MAX_HOST_BYTES);
        amount.ok_or_else(|| site.error(format!("{value} is not between 0 and {MAX_HOST_BYTES}")))
    }

    /// The argument of `alignas`, which may be a type.
    pub fn alignment(&mut self, term: &Term, site: Site) -> Result<u32, Diagnostic> {
        match self.meaning(term, site)? {
            Meaning::Type(ty) => Ok(ty.align),
            Meaning::Value(value @ 0..=65_536) if value.count_ones() <= 1 => Ok(value.max(1) as u32),
            Meaning::Value(value) => Err(site.error(format!("the alignment {value} is not a small power of two"))),
        }
    }

    /// The layout of a struct that has no generic parameters of its own.
    pub fn placed(&mut self, syntax: &Arc<StructSyntax>, site: Site) -> Arc<Placed> {
        if !site.arguments.is_empty() {
            self.generic_fields += syntax.fields.len() + syntax.bases.len();
            return Arc::new(self.place(syntax, site));
        }
        if let Some(known) = self.structs.get(&Arc::as_ptr(syntax)) {
            return known.clone();
        }
        if self.depth == 0 {
            self.generic_fields = 0;
        }
        let itself = Diagnostic::error(format!("`{}` contains itself", syntax.name)).at(syntax.location.clone());
        self.structs.insert(Arc::as_ptr(syntax), Arc::new(Placed::unknown(syntax, self.language(site), itself)));
        let placed = Arc::new(self.place(syntax, site));
        self.structs.insert(Arc::as_ptr(syntax), placed.clone());
        placed
    }

    fn meaning(&mut self, term: &Term, site: Site) -> Result<Meaning, Diagnostic> {
        if self.depth >= 2 * MAX_DEPTH {
            return Err(site.error("this depends on too long a chain of definitions, or on itself"));
        }
        if !site.arguments.is_empty() && self.generic_fields > MAX_GENERIC_FIELDS {
            return Err(site.error(format!("generic structs expand to more than {MAX_GENERIC_FIELDS} fields")));
        }
        self.depth += 1;
        let meaning = match term {
            Term::Named(name, arguments) => self.named(name, arguments, site),
            Term::Array(element, count) => self.array(element, count, site),
            Term::Pointer => Ok(Meaning::Type(library::pointer())),
            Term::Aligned(ty, aligns) => self.strictest(aligns, site).and_then(|required_align| {
                let ty = self.ty(ty, site)?;
                let required_align = required_align.max(ty.required_align);
                Ok(Meaning::Type(HostType { align: ty.align.max(required_align), required_align, ..ty }))
            }),
            Term::Struct(syntax) => self.placed(syntax, site).ty().map(Meaning::Type),
            _ => self.compute(term, site).map(Meaning::Value),
        };
        self.depth -= 1;
        meaning
    }

    fn array(&mut self, element: &Term, count: &Term, site: Site) -> Result<Meaning, Diagnostic> {
        let array = self.ty(element, site)?.array(self.amount(count, site)?);
        if array.size > MAX_HOST_BYTES {
            return Err(site.error(format!("this array is larger than {} MiB", MAX_HOST_BYTES >> 20)));
        }
        Ok(Meaning::Type(array))
    }

    fn compute(&mut self, term: &Term, site: Site) -> Result<i64, Diagnostic> {
        match term {
            Term::Number(value) => Ok(*value),
            Term::SizeOf(ty) => Ok(self.ty(ty, site)?.size.into()),
            Term::AlignOf(ty) => Ok(self.ty(ty, site)?.align.into()),
            Term::Choice(parts) => {
                let holds = self.value(&parts[0], site)? != 0;
                self.value(&parts[if holds { 1 } else { 2 }], site)
            }
            Term::Binary(operator, left, right) => {
                let (left, right) = (self.value(left, site)?, self.value(right, site)?);
                apply(operator, left, right)
                    .ok_or_else(|| site.error(format!("`{left} {operator} {right}` has no value")))
            }
            Term::Unknown(text) => Err(site.error(format!("`{text}` has no size or value that can be worked out"))),
            _ => Err(site.error("a type stands where a number belongs")),
        }
    }

    fn named(&mut self, name: &[String], arguments: &[Term], site: Site) -> Result<Meaning, Diagnostic> {
        let Some((last, qualifiers)) = name.split_last() else { return Err(site.error("a name is missing")) };
        if let Some((_, bound)) = site.arguments.iter().find(|(parameter, _)| parameter == last) {
            return Ok(bound.clone());
        }
        let language = self.language(site);
        let found = self.find(name, site.module, site.scope, 0);
        let is_library = qualifiers.first().is_some_and(|root| library::is_library(root)) || library::is_reserved(last);
        if let (Lookup::Visible((module, definition)), false) = (&found, is_library) {
            return self.defined(*module, definition, arguments, site);
        }
        if let ("array", [element, count]) = (last.as_str(), arguments) {
            return self.array(element, count, site);
        }
        let argument = arguments.first().and_then(|argument| self.ty(argument, site).ok());
        if let Some(ty) = library::find(language, name, argument, self.units[site.module].module.aligns_glm) {
            return Ok(Meaning::Type(ty));
        }
        match found {
            Lookup::Visible((module, definition)) => self.defined(module, definition, arguments, site),
            // `std::vector` is not the `vector` of some other file.
            Lookup::Remote((module, definition)) if !is_library => self.defined(module, definition, arguments, site),
            Lookup::Ambiguous(first, other) => Err(site
                .error(format!("`{last}` has more than one definition"))
                .also_at(first.location.clone(), "this is one")
                .also_at(other.location.clone(), "this is another")),
            _ => Err(site
                .error(format!("`{}` is unknown", name.join(if language == Language::CSharp { "." } else { "::" })))
                .help("name the file that defines it as another host")),
        }
    }

    /// Looks a name up, and then among what its qualifier, or the class around it, inherits.
    fn find(&self, name: &[String], module: usize, scope: &[String], depth: u32) -> Lookup<'a> {
        let found = self.names.look_up(name, module, scope);
        let Some((last, qualifiers)) = name.split_last() else { return found };
        if matches!(found, Lookup::Visible(_)) || depth >= MAX_BASES {
            return found;
        }
        let classes = if qualifiers.is_empty() { scope.chunks(1).rev().take(2).collect() } else { vec![qualifiers] };
        let inherited = classes.into_iter().find_map(|class| {
            let (Lookup::Visible(class) | Lookup::Remote(class)) = self.names.look_up(class, module, scope) else {
                return None;
            };
            self.inherited(class, last, depth)
        });
        inherited.map_or(found, Lookup::Visible)
    }

    /// The member `name` of a class's bases, or of the class that an alias stands for.
    fn inherited(&self, (module, class): Entry<'a>, name: &str, depth: u32) -> Option<Entry<'a>> {
        let bases = match &class.term {
            Term::Struct(syntax) => &syntax.bases[..],
            alias => std::slice::from_ref(alias),
        };
        bases.iter().take(MAX_BASES as usize).find_map(|base| {
            let Term::Named(base, _) = base else { return None };
            match self.find(&inside(base, name), module, &class.scope, depth + 1) {
                Lookup::Visible(entry) | Lookup::Remote(entry) => Some(entry),
                _ => None,
            }
        })
    }

    fn defined(
        &mut self,
        module: usize,
        definition: &'a Definition,
        arguments: &[Term],
        user: Site,
    ) -> Result<Meaning, Diagnostic> {
        self.loans.insert((module, user.module));
        let site = Site { module, scope: &definition.scope, arguments: &[], location: &definition.location };
        if let Term::Struct(syntax) = &definition.term
            && !syntax.parameters.is_empty()
        {
            if arguments.len() != syntax.parameters.len() {
                return Err(user.error(format!("`{}` needs {} arguments", syntax.name, syntax.parameters.len())));
            }
            let mut bound = Vec::new();
            for (parameter, argument) in syntax.parameters.iter().zip(arguments) {
                bound.push((parameter.as_str(), self.meaning(argument, user)?));
            }
            return self.meaning(&definition.term, Site { arguments: &bound, ..site });
        }
        let key = std::ptr::from_ref(definition);
        if let Some(known) = self.meanings.get(&key) {
            return known.clone();
        }
        self.meanings.insert(key, Err(site.error(format!("`{}` is defined by itself", definition.name))));
        let meaning = self.meaning(&definition.term, site);
        self.meanings.insert(key, meaning.clone());
        meaning
    }
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    match operator {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        "%" => left.checked_rem(right),
        "<<" => left.checked_mul(2_i64.checked_pow(right.try_into().ok()?)?),
        ">>" => left.checked_shr(right.try_into().ok()?),
        "&" => Some(left & right),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "&&" => Some((left != 0 && right != 0).into()),
        "||" => Some((left != 0 || right != 0).into()),
        "==" => Some((left == right).into()),
        "!=" => Some((left != right).into()),
        "<" => Some((left < right).into()),
        ">" => Some((left > right).into()),
        "<=" => Some((left <= right).into()),
        ">=" => Some((left >= right).into()),
        _ => None,
    }
}

pub struct Placed {
    pub definition: Arc<HostStruct>,
    pub(super) align: u32,
    pub(super) required_align: u32,
}
