//! Lays out one struct by the rules of MSVC x64, `repr(C)` or .NET.

use std::sync::Arc;

use super::library;
use super::resolve::{MAX_HOST_BYTES, Placed, Resolver, Site};
use super::syntax::{FieldSyntax, StructSyntax, Term, inside};
use crate::host::Language;
use crate::host::model::{HostField, HostShape, HostStruct, HostType};
use crate::source::Diagnostic;

/// Bases copy their fields into each heir, so a few lines can ask for very many.
const MAX_FIELDS: usize = 200_000;

const VTABLE: &str = "(vtable pointer)";

impl Placed {
    pub fn unknown(syntax: &StructSyntax, language: Language, problem: Diagnostic) -> Self {
        let named = |field: &FieldSyntax| HostField {
            name: field.name.as_str().into(),
            offset: 0,
            ty: library::pointer(),
            location: field.location.clone(),
        };
        let mut definition = describe(syntax, language, 0, syntax.fields.iter().map(named).collect());
        definition.problem = Some(problem);
        Self { definition: Arc::new(definition), align: 1, required_align: 1 }
    }

    pub fn ty(&self) -> Result<HostType, Diagnostic> {
        let Self { definition, align, required_align } = self;
        if let Some(problem) = &definition.problem {
            return Err(problem.clone());
        }
        let (name, shape) = (definition.name.clone(), HostShape::Struct(definition.clone()));
        Ok(HostType { name, size: definition.size, align: *align, required_align: *required_align, shape })
    }
}

fn describe(syntax: &StructSyntax, language: Language, size: u32, fields: Vec<HostField>) -> HostStruct {
    let mut definition = HostStruct::new(&syntax.name, language, size, fields, syntax.location.clone());
    definition.scope = syntax.scope.clone();
    definition.is_object = syntax.is_virtual || syntax.has_private_data;
    definition
}

/// A struct as far as it has been filled.
struct Builder {
    fields: Vec<HostField>,
    end: u32,
    align: u32,
    required_align: u32,
    pack: u32,
    is_union: bool,
    /// Only MSVC lets a requested alignment win over packing.
    keeps_required: bool,
    /// The size of the last bit-field's storage, and the bits left in it.
    open_bits: Option<(u32, u32)>,
}

impl Builder {
    /// Makes room for `size` bytes of `ty`, and says where.
    fn reserve(&mut self, ty: &HostType, size: u32, required: u32, fixed: Option<u32>) -> u32 {
        let required = if self.keeps_required { required.max(ty.required_align) } else { 1 };
        let align = ty.align.min(self.pack).max(required);
        let offset = fixed.unwrap_or(if self.is_union { 0 } else { self.end.next_multiple_of(align) });
        self.end = self.end.max(offset + size);
        self.align = self.align.max(align);
        self.required_align = self.required_align.max(required);
        self.open_bits = None;
        offset
    }

    fn absorb(&mut self, inner: &HostStruct, offset: u32) {
        self.fields
            .extend(inner.fields.iter().map(|field| HostField { offset: offset + field.offset, ..field.clone() }));
    }

    fn within_limits(&self, site: Site) -> Result<(), Diagnostic> {
        if self.end > MAX_HOST_BYTES || self.fields.len() > MAX_FIELDS {
            let limit = MAX_HOST_BYTES >> 20;
            return Err(site.error(format!("the struct has more than {limit} MiB or {MAX_FIELDS} fields")));
        }
        Ok(())
    }
}

impl Resolver<'_> {
    pub(super) fn place(&mut self, syntax: &StructSyntax, site: Site) -> Placed {
        let scope = inside(&syntax.scope, &syntax.name);
        let site = Site { scope: &scope, location: &syntax.location, ..site };
        self.try_place(syntax, site).unwrap_or_else(|problem| Placed::unknown(syntax, self.language(site), problem))
    }

    fn try_place(&mut self, syntax: &StructSyntax, site: Site) -> Result<Placed, Diagnostic> {
        if let Some(problem) = &syntax.problem {
            return Err(problem.clone());
        }
        let language = self.language(site);
        let pack = self.optional(&syntax.pack, site)?.filter(|pack| *pack > 0);
        let mut builder = Builder {
            fields: Vec::new(),
            end: 0,
            align: 1,
            required_align: 1,
            pack: pack.unwrap_or(u32::MAX),
            is_union: syntax.is_union,
            keeps_required: language == Language::Cpp,
            open_bits: None,
        };
        for base in &syntax.bases {
            add_base(&mut builder, self.ty(base, site)?, site)?;
        }
        for field in &syntax.fields {
            self.add_field(&mut builder, field, Site { location: &field.location, ..site })?;
        }
        if syntax.is_virtual && builder.fields.first().is_none_or(|first| &*first.name != VTABLE) {
            let (ty, location) = (library::pointer(), syntax.location.clone());
            builder.align = builder.align.max(ty.align.min(builder.pack));
            let shift = ty.size.next_multiple_of(builder.align);
            builder.fields.iter_mut().for_each(|field| field.offset += shift);
            builder.fields.insert(0, HostField { name: VTABLE.into(), offset: 0, ty, location });
            builder.end += shift;
        }
        let requested = self.strictest(&syntax.aligns, site)?;
        let align = builder.align.max(requested);
        let size = match self.optional(&syntax.least_size, site)?.filter(|size| *size > 0) {
            Some(least) => least.max(builder.end),
            None => builder.end.max(u32::from(language != Language::Rust)).next_multiple_of(align),
        };
        let definition = Arc::new(describe(syntax, language, size, builder.fields));
        Ok(Placed { definition, align, required_align: builder.required_align.max(requested) })
    }

    fn add_field(&mut self, builder: &mut Builder, field: &FieldSyntax, site: Site) -> Result<(), Diagnostic> {
        let ty = self.ty(&field.ty, site)?;
        let bits = self.optional(&field.bits, site)?;
        match (bits, &mut builder.open_bits) {
            (Some(0), open) => {
                *open = None;
                return Ok(());
            }
            // Bit-fields share storage only if their types have the same size.
            (Some(bits), Some((size, left))) if *size == ty.size && bits <= *left => {
                *left -= bits;
                return Ok(());
            }
            _ => {}
        }
        let (required, fixed) = (self.strictest(&field.aligns, site)?, self.optional(&field.offset, site)?);
        let offset = builder.reserve(&ty, ty.size, required, fixed);
        builder.open_bits = bits.map(|bits| (ty.size, ty.size.saturating_mul(8).saturating_sub(bits)));
        match ty.as_struct() {
            Some(inner) if field.name.is_empty() => builder.absorb(inner, offset),
            _ if field.name.is_empty() => {}
            _ => {
                let (name, location) = (field.name.as_str().into(), field.location.clone());
                builder.fields.push(HostField { name, offset, ty, location });
            }
        }
        builder.within_limits(site)
    }

    fn optional(&mut self, term: &Option<Term>, site: Site) -> Result<Option<u32>, Diagnostic> {
        term.as_ref().map(|term| self.amount(term, site)).transpose()
    }

    pub(super) fn strictest(&mut self, aligns: &[Term], site: Site) -> Result<u32, Diagnostic> {
        aligns.iter().try_fold(1, |most, term| Ok(self.alignment(term, site)?.max(most)))
    }
}

fn add_base(builder: &mut Builder, base: HostType, site: Site) -> Result<(), Diagnostic> {
    if let Some(inner) = base.as_struct() {
        // An heir starts inside the padding that the base's own `alignas` adds, and an empty base takes no room.
        let align = inner.fields.iter().map(|field| field.ty.align).max().unwrap_or(1).min(base.align);
        let size = inner.fields.iter().map(HostField::end).max().unwrap_or(0).next_multiple_of(align);
        let offset = builder.reserve(&base, size.min(base.size), 1, None);
        builder.absorb(inner, offset);
    } else {
        let offset = builder.reserve(&base, base.size, 1, None);
        builder.fields.push(HostField { name: base.name.clone(), offset, ty: base, location: site.location.clone() });
    }
    builder.within_limits(site)
}
