//! What checking carries along: the module so far, the names in scope, and the findings.

use std::collections::HashMap;
use std::sync::Arc;

use crate::hlsl::findings::Findings;
use crate::hlsl::keywords::{builtin_type, from_glsl, is_newer};
use crate::hlsl::syntax::{self, Name};
use crate::hlsl::tree::{Expr, ExprId, ExprKind, LocalId};
use crate::hlsl::{Module, Type};
use crate::source::{Diagnostic, Sources, Span};

#[derive(Clone, Debug)]
pub enum Symbol {
    Local(LocalId),
    /// Declared by a `for`. Another `for` in the same scope may declare it again.
    Counter(LocalId),
    Global(usize),
    /// A member of the struct whose method this is, which is in the local.
    Member(LocalId, usize),
    Functions(Vec<usize>),
    /// Its declaration may be the text that did not parse, so a use of it is no further error.
    Broken,
}

#[derive(Clone, Debug)]
pub struct NamedType {
    pub ty: Type,
    /// Its matrices keep their order, whatever `#pragma pack_matrix` says later.
    pub states_order: bool,
    pub is_interface: bool,
}

/// A variable may have the name of a type, so the two are kept apart.
#[derive(Default)]
pub struct Scope {
    pub values: HashMap<Arc<str>, Symbol>,
    pub types: HashMap<Arc<str>, NamedType>,
}

pub struct Context<'a> {
    pub sources: &'a Sources,
    pub module: Module,
    pub findings: Findings,
    /// The first construct that only a compiler newer than fxc takes.
    pub newer: Option<(Span, String)>,
    /// The first is the global one, where names stand with their namespace or struct: `Maths::Half`.
    pub scopes: Vec<Scope>,
    /// What an unqualified name may stand behind, such as `Maths::`. The innermost is last.
    pub prefixes: Vec<String>,
    /// Functions whose bodies are still to be checked, with the prefixes that hold in them.
    pub pending: Vec<(usize, Arc<syntax::Function>, Vec<String>)>,
    /// Each function's parameter types as its definition spells them; none while it has only a prototype.
    pub spellings: Vec<Option<Vec<Arc<str>>>>,
    /// What counts only outside fxc's compatibility mode, such as a write to a uniform.
    pub strict_findings: Vec<Diagnostic>,
    /// Takes a uniform for its initial value.
    pub reads_initial_values: bool,
}

impl Context<'_> {
    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.module.tree[id]
    }

    pub fn ty(&self, id: ExprId) -> Type {
        self.expr(id).ty.clone()
    }

    pub fn add(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.module.tree.add(kind, ty, span)
    }

    /// What stands for an expression whose error has been reported.
    pub fn invalid(&mut self, span: Span) -> ExprId {
        self.add(ExprKind::Literal, Type::Error, span)
    }

    pub fn any_invalid(&self, values: &[ExprId]) -> bool {
        values.iter().any(|value| self.expr(*value).ty.has_errors())
    }

    pub fn error_at(&self, code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        self.sources.error(span, message).code(code)
    }

    /// Reports an error, and returns what stands for the expression.
    pub fn fail(&mut self, span: Span, error: Diagnostic) -> ExprId {
        self.findings.add(error);
        self.invalid(span)
    }

    pub fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> ExprId {
        self.fail(span, self.error_at(code, span, message))
    }

    pub fn refuse(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.findings.add(self.sources.refusal(code, span, message));
    }

    pub fn warn(&mut self, code: &'static str, span: Span, message: impl Into<String>, help: &str) {
        self.findings.add(self.sources.warning(span, message).code(code).help(help));
    }

    /// Runs `check` for its result alone, dropping what it finds.
    pub fn quietly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (findings, newer) = (std::mem::take(&mut self.findings), self.newer.clone());
        let result = check(self);
        (self.findings, self.newer) = (findings, newer);
        result
    }

    pub fn is_global(&self) -> bool {
        self.scopes.len() == 1
    }

    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = check(self);
        self.scopes.pop();
        result
    }

    pub fn innermost(&mut self) -> &mut Scope {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    /// The key of a name that is declared here, outside any function.
    pub fn qualified(&self, name: &str) -> Arc<str> {
        format!("{}{name}", self.prefixes.last().map_or("", String::as_str)).into()
    }

    fn find<'s, T>(&'s self, name: &str, table: impl Fn(&'s Scope) -> &'s HashMap<Arc<str>, T>) -> Option<&'s T> {
        let global = table(&self.scopes[0]);
        // A struct's members stand behind its own name alone, whichever namespace it is in.
        let mut endings =
            name.match_indices("::").map(|(at, _)| &name[at + 2..]).filter(|ending| ending.contains("::"));
        (self.scopes[1..].iter().rev().find_map(|scope| table(scope).get(name)))
            .or_else(|| self.prefixes.iter().rev().find_map(|prefix| global.get(format!("{prefix}{name}").as_str())))
            .or_else(|| global.get(name))
            .or_else(|| endings.find_map(|ending| global.get(ending)))
    }

    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.find(name, |scope| &scope.values)
    }

    pub fn named_type(&self, name: &str) -> Option<NamedType> {
        let builtin = || builtin_type(name).map(|ty| NamedType { ty, states_order: false, is_interface: false });
        self.find(name, |scope| &scope.types).cloned().or_else(builtin)
    }

    pub fn note_if_newer(&mut self, name: &Name) {
        if self.newer.is_none() && is_newer(&name.text) {
            self.newer = Some((name.span, format!("`{}`", name.text)));
        }
    }

    /// Reports a name that is not declared, with the likeliest of `known` and of the names in scope.
    pub fn unknown<'k>(&mut self, error: Diagnostic, name: &Name, known: impl Iterator<Item = &'k str>) -> ExprId {
        if matches!(self.symbol(&name.text), Some(Symbol::Broken)) {
            return self.invalid(name.span);
        }
        self.note_if_newer(name);
        let error = match from_glsl(&name.text) {
            Some(hlsl) => error.help(format!("`{}` is GLSL; HLSL says `{hlsl}`", name.text)),
            None if is_newer(&name.text) => error.help("it is newer HLSL, which the lab does not run"),
            None if self.findings.is_full() => error,
            None => {
                let in_scope = self.scopes.iter().flat_map(|scope| scope.values.keys().chain(scope.types.keys()));
                let mut names: Vec<&str> = in_scope.map(|known| &**known).collect();
                known.for_each(|known| names.push(known));
                // Sorted, so that of two equally near names the same one is always offered.
                names.retain(|known| !name.is(known) && known.len() * 2 > name.text.len());
                names.sort_unstable();
                error.suggest(&name.text, names)
            }
        };
        self.fail(name.span, error)
    }
}
