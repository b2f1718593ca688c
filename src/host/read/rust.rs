//! Reads the structs, aliases and constants of a Rust file.
//!
//! Items are cut from the tokens one at a time, so that only those that matter reach `syn`, whose
//! recursion has no limit of its own.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::{Attribute, Expr, GenericArgument, GenericParam, Item, Lit, Meta, PathArguments, Type, UseTree};

use super::syntax::{FieldSyntax, MAX_DEPTH, Module, StructSyntax, Term, inside, too_deep};
use crate::source::{Diagnostic, Location, SourceFile};

/// The most tokens in one field, type or constant.
const MAX_RUN: u32 = 400;

/// Room for `syn` to recurse once for each token of the longest run.
pub const STACK_BYTES: usize = 64 << 20;

pub fn read(file: &SourceFile) -> Result<Module, Diagnostic> {
    let mut walker = Walker { file, module: Module::default() };
    let tokens = file.text.parse::<TokenStream>().map_err(|failure| {
        Diagnostic::error("a bracket, string or comment is unbalanced here").at(walker.locate(failure.span()))
    })?;
    let searched = walker.search(tokens, &[], 0);
    // Frees the copy of the text that `proc_macro2` keeps for each thread.
    proc_macro2::extra::invalidate_current_thread_spans();
    searched.map(|()| walker.module)
}

struct Walker<'a> {
    file: &'a SourceFile,
    module: Module,
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

fn word(token: Option<&TokenTree>) -> String {
    if let Some(TokenTree::Ident(ident)) = token { ident.to_string() } else { String::new() }
}

fn name_of(ident: &syn::Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}

/// Whether no chain of tokens is long enough to make `syn` recurse too deeply.
fn is_shallow(tokens: impl IntoIterator<Item = TokenTree>, outer_run: u32) -> bool {
    let (mut run, mut angles, mut has_closure, mut is_attribute) = (outer_run, 0_u32, false, false);
    tokens.into_iter().all(|token| {
        // Each line of a doc comment is an attribute.
        run += u32::from(!(is_punct(&token, '#') || is_attribute && is_group(&token, Delimiter::Bracket)));
        is_attribute = is_punct(&token, '#');
        match &token {
            TokenTree::Group(group) => return run < MAX_RUN && is_shallow(group.stream(), run + 4),
            TokenTree::Punct(punct) => match punct.as_char() {
                '<' => angles += 1,
                '>' => angles = angles.saturating_sub(1),
                '|' | '-' if angles > 0 || punct.as_char() == '|' => has_closure = true,
                ',' if angles == 0 && !has_closure => run = outer_run,
                _ => {}
            },
            _ => {}
        }
        run < MAX_RUN
    })
}

impl Walker<'_> {
    fn locate(&self, span: Span) -> Location {
        self.file.locate(span.byte_range())
    }

    fn search(&mut self, tokens: TokenStream, scope: &[String], depth: u32) -> Result<(), Diagnostic> {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let ends_item = |token: &TokenTree| is_punct(token, ';') || is_group(token, Delimiter::Brace);
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            let mut length = rest.iter().position(ends_item).map_or(rest.len(), |end| end + 1);
            length += usize::from(rest.get(length).is_some_and(|next| is_punct(next, ';')));
            let (mut item, after) = rest.split_at(length);
            rest = after;
            while let [hash, bang, _, more @ ..] = item
                && is_punct(hash, '#')
                && is_punct(bang, '!')
            {
                item = more;
            }
            let start = item.iter().position(|token| !matches!(&*word(Some(token)), "" | "pub" | "unsafe"));
            let (keyword, name) =
                start.map_or_else(Default::default, |at| (word(item.get(at)), word(item.get(at + 1))));
            match (keyword.as_str(), item.last()) {
                ("struct" | "union" | "enum" | "const" | "type" | "use", _) if name != "fn" => {
                    self.item(item, scope, keyword == "struct")?;
                }
                (_, Some(TokenTree::Group(body))) if keyword != "macro_rules" => {
                    let name = match keyword.as_str() {
                        "mod" => name,
                        "impl" => word(item.iter().rfind(|token| matches!(token, TokenTree::Ident(_)))),
                        _ => format!("{{{}}}", body.span().byte_range().start),
                    };
                    if depth < MAX_DEPTH {
                        self.search(body.stream(), &inside(scope, &name), depth + 1)?;
                    } else if keyword == "mod" {
                        return Err(too_deep(self.locate(body.span())));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn item(&mut self, tokens: &[TokenTree], scope: &[String], is_struct: bool) -> Result<(), Diagnostic> {
        let parsed = if is_shallow(tokens.iter().cloned(), 0) {
            syn::parse2::<Item>(tokens.iter().cloned().collect())
        } else {
            Err(syn::Error::new(tokens[0].span(), "this nests too deeply"))
        };
        match parsed {
            Ok(Item::Struct(item)) => {
                self.record(&item.ident, &item.attrs, &item.generics, item.fields.iter(), false, scope)
            }
            Ok(Item::Union(item)) => {
                self.record(&item.ident, &item.attrs, &item.generics, item.fields.named.iter(), true, scope);
            }
            Ok(Item::Enum(item)) => {
                let is_plain = item.variants.iter().all(|variant| variant.fields.is_empty());
                let ty = match self.representation(&item.attrs).pop().filter(|_| is_plain) {
                    Some((name, _)) => Term::named(if name == "C" { "i32" } else { &name }),
                    None => Term::unknown(&format!("enum {}", item.ident)),
                };
                self.define(&item.ident, scope, ty);
            }
            Ok(Item::Const(item)) => self.define(&item.ident, scope, self.value(&item.expr)),
            Ok(Item::Type(item)) => self.define(&item.ident, scope, self.ty(&item.ty)),
            Ok(Item::Use(item)) => self.import(&item.tree, &[], scope),
            Err(failure) if is_struct && !scope.iter().any(|part| part.starts_with('{')) => {
                return Err(
                    Diagnostic::error(format!("cannot read this struct: {failure}")).at(self.locate(failure.span()))
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn define(&mut self, name: &syn::Ident, scope: &[String], term: Term) {
        self.module.define(&name_of(name), scope, term, self.locate(name.span()));
    }

    fn import(&mut self, tree: &UseTree, path: &[String], scope: &[String]) {
        let target = |name: &syn::Ident| Term::Named(inside(path, &name_of(name)), Vec::new());
        match tree {
            UseTree::Path(step) => self.import(&step.tree, &inside(path, &name_of(&step.ident)), scope),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.import(tree, path, scope)),
            UseTree::Rename(item) => self.define(&item.rename, scope, target(&item.ident)),
            // Which crate a `Vec4` comes from decides its alignment. Other names are found without help.
            UseTree::Name(item) if super::library::is_glam_name(&name_of(&item.ident)) => {
                self.define(&item.ident, scope, target(&item.ident));
            }
            _ => {}
        }
    }

    fn record<'f>(
        &mut self,
        name: &syn::Ident,
        attributes: &[Attribute],
        generics: &syn::Generics,
        fields: impl Iterator<Item = &'f syn::Field>,
        is_union: bool,
        scope: &[String],
    ) {
        let parameter = |parameter: &GenericParam| match parameter {
            GenericParam::Type(parameter) => Some(name_of(&parameter.ident)),
            GenericParam::Const(parameter) => Some(name_of(&parameter.ident)),
            _ => None,
        };
        let mut syntax = StructSyntax {
            name: name_of(name),
            scope: scope.to_vec(),
            parameters: generics.params.iter().filter_map(parameter).collect(),
            is_union,
            location: self.locate(name.span()),
            ..StructSyntax::default()
        };
        for (index, field) in fields.enumerate() {
            let location = self.locate(field.ident.as_ref().map_or_else(|| field.ty.span(), syn::Ident::span));
            if field.attrs.iter().any(|attribute| attribute.path().is_ident("cfg")) {
                syntax.refuse("whether this field exists depends on `cfg`", location.clone());
            }
            let name = field.ident.as_ref().map_or_else(|| index.to_string(), name_of);
            syntax.fields.push(FieldSyntax::new(&name, self.ty(&field.ty), location));
        }
        let mut is_ordered = syntax.fields.len() <= 1;
        for (word, argument) in self.representation(attributes) {
            match word.as_str() {
                "C" | "transparent" => is_ordered = true,
                "align" => syntax.aligns.extend(argument),
                "packed" => syntax.pack = Some(argument.unwrap_or(Term::Number(1))),
                _ => {}
            }
        }
        if !is_ordered {
            syntax.has_private_data = true;
            syntax
                .refuse(format!("Rust may reorder the fields of `{name}`: add `#[repr(C)]`"), self.locate(name.span()));
        }
        self.module.define_struct(syntax);
    }

    /// The words in each `repr`, with their arguments. One in a `cfg_attr` counts too.
    fn representation(&self, attributes: &[Attribute]) -> Vec<(String, Option<Term>)> {
        let calls = |tokens: TokenStream| {
            let tokens: Vec<TokenTree> = tokens.into_iter().collect();
            let call = |part: &[TokenTree]| match part {
                [name, TokenTree::Group(arguments)] => (word(Some(name)), Some(arguments.stream())),
                _ => (word(part.first()), None),
            };
            tokens.split(|token| is_punct(token, ',')).filter(|part| !part.is_empty()).map(call).collect::<Vec<_>>()
        };
        let lists = attributes.iter().flat_map(|attribute| match &attribute.meta {
            Meta::List(list) if list.path.is_ident("repr") => vec![list.tokens.clone()],
            Meta::List(list) if list.path.is_ident("cfg_attr") => calls(list.tokens.clone())
                .into_iter()
                .filter(|(name, _)| name == "repr")
                .filter_map(|call| call.1)
                .collect(),
            _ => Vec::new(),
        });
        let number = |tokens: TokenStream| Term::literal(&tokens.to_string(), false);
        lists.flat_map(calls).map(|(name, argument)| (name, argument.map(number))).collect()
    }

    fn unknown(&self, span: Span) -> Term {
        Term::unknown(self.file.text.get(span.byte_range()).unwrap_or_default())
    }

    fn path(&self, path: &syn::Path) -> Term {
        let argument = |argument: &GenericArgument| match argument {
            GenericArgument::Type(ty) => Some(self.ty(ty)),
            GenericArgument::Const(value) => Some(self.value(value)),
            _ => None,
        };
        let arguments = match path.segments.last().map(|segment| &segment.arguments) {
            Some(PathArguments::AngleBracketed(list)) => list.args.iter().filter_map(argument).collect(),
            _ => Vec::new(),
        };
        let name = path.segments.iter().map(|segment| name_of(&segment.ident)).filter(|part| part != "Self");
        Term::Named(name.collect(), arguments)
    }

    fn ty(&self, ty: &Type) -> Term {
        match ty {
            Type::Path(ty) if ty.qself.is_none() => self.path(&ty.path),
            Type::Array(array) => self.ty(&array.elem).array(self.value(&array.len)),
            Type::Paren(inner) => self.ty(&inner.elem),
            Type::Ptr(_) => Term::Pointer,
            _ => self.unknown(ty.span()),
        }
    }

    fn value(&self, value: &Expr) -> Term {
        let text = |span: Span| self.file.text.get(span.byte_range()).unwrap_or_default();
        let known = match value {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok().map(Term::Number),
            Expr::Path(value) => Some(self.path(&value.path)),
            Expr::Paren(inner) => Some(self.value(&inner.expr)),
            Expr::Cast(cast) => Some(self.value(&cast.expr)),
            Expr::Block(block) => match &block.block.stmts[..] {
                [syn::Stmt::Expr(inner, None)] => Some(self.value(inner)),
                _ => None,
            },
            Expr::Unary(unary) => Some(Term::unary(&text(unary.op.span()).replace('!', "~"), self.value(&unary.expr))),
            Expr::Binary(both) => {
                Some(Term::binary(text(both.op.span()), self.value(&both.left), self.value(&both.right)))
            }
            Expr::Call(call) => match self.value(&call.func) {
                Term::Named(name, mut types) => match (name.last().map(String::as_str), types.pop()) {
                    (Some("size_of"), Some(ty)) => Some(Term::SizeOf(Box::new(ty))),
                    (Some("align_of"), Some(ty)) => Some(Term::AlignOf(Box::new(ty))),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        };
        known.unwrap_or_else(|| self.unknown(value.span()))
    }
}
