//! Writes the top-level declarations.

use std::collections::HashSet;
use std::fmt::Write;

use super::tables::table_declaration;
use super::text::{declare, declare_stored, mark, spell};
use super::{Entry, Interface, LIGHT_BUFFER, Lowering, SAMPLER_TEXTURES, buffer_name};
use crate::hlsl::{Function, Item, ObjectKind, Stage, Storage, Struct, Type, Variable};
use crate::source::Diagnostic;

impl<'a> Lowering<'a> {
    /// The whole text but for the helpers.
    pub(super) fn program(&mut self, entry: &Entry) -> Result<(String, Interface), Diagnostic> {
        let unit = self.unit;
        let needed = self.needed_names(entry);
        if entry.stage == Stage::Vertex {
            self.warn_of_derivatives(&entry.name);
        }
        // Code comes first, as it decides which uniforms need a writable copy.
        for (index, item) in unit.items.iter().enumerate() {
            let text = match item {
                Item::Function(function) if needed.contains(&*unit.functions[*function].name) => {
                    self.function(&unit.functions[*function])
                }
                Item::Struct(definition) => structure(definition, &spell(&Type::Struct(definition.clone()))),
                Item::Variable(variable) if unit.variables[*variable].storage != Storage::Uniform => {
                    self.global(&unit.variables[*variable], &needed)
                }
                _ => continue,
            };
            self.texts.insert(index, std::mem::take(&mut self.local_helpers) + &text);
        }
        let (wrapper, interface) = self.wrapper(entry)?;
        let mut text = String::new();
        for (index, item) in unit.items.iter().enumerate() {
            text += &self.texts.remove(&index).unwrap_or_default();
            match item {
                Item::Variable(variable) if unit.variables[*variable].storage == Storage::Uniform => {
                    text += &self.global(&unit.variables[*variable], &needed)
                }
                Item::Buffer(buffer) => text += &self.buffer(*buffer),
                Item::Struct(definition) => {
                    let ty = Type::Struct(definition.clone());
                    let lights = self.recipe.light_loop.filter(|lights| lights.element == ty);
                    text.extend(lights.map(|_| format!("StructuredBuffer<{}> {LIGHT_BUFFER};", spell(&ty))));
                }
                _ => {}
            }
        }
        Ok((format!("{text}void lab_start() {{{}}}{}{wrapper}", self.start_up, self.local_helpers), interface))
    }

    /// What the entry point reaches, and the functions that no entry point of the unit reaches.
    fn needed_names<'e>(&self, entry: &'e Entry) -> HashSet<&'e str>
    where
        'a: 'e,
    {
        let unit = self.unit;
        let compiled = unit.techniques.iter().flat_map(|technique| &technique.passes).flat_map(|pass| &pass.shaders);
        let entries = unit.staged_functions().map(|(function, _)| &*function.name);
        let owned = unit.names_reached(entries.chain(compiled.map(|(_, call)| &*call.entry)));
        let is_checked = |function: &Function| {
            let path = &unit.sources().file(function.span.file).path;
            self.recipe.checked_elsewhere.is_some_and(|sources| sources.contains(path))
        };
        let orphans = unit.functions.iter().filter(|own| !owned.contains(&*own.name) && !is_checked(own));
        // Streams and patches belong to stages that the lab does not run.
        let is_foreign = |ty: &Type| ty.object().is_some_and(|object| object.kind == ObjectKind::Other);
        let orphans = orphans.filter(|function| !function.parameter_types().any(is_foreign));
        let arguments = entry.call(unit).into_iter().flat_map(|call| &call.arguments);
        let roots = [Some(&*entry.name), self.recipe.before, self.recipe.after].into_iter().flatten();
        let roots = roots.chain(self.recipe.records_watches.then_some("lab_note"));
        let roots = roots.chain(self.recipe.light_loop.map(|_| "lab_light_index"));
        let bound = unit.function(&entry.name).into_iter().flat_map(|function| &function.parameters);
        let roots = roots.chain(bound.filter(|own| own.is_bound()).map(|own| &*own.field.name));
        let statics = unit.variables.iter().filter(|own| own.storage != Storage::Uniform);
        let roots = roots.chain(statics.map(|variable| &*variable.name));
        let roots = roots.chain(arguments.flat_map(|range| unit.names_in(range)));
        unit.names_reached(roots.chain(orphans.map(|function| &*function.name)))
    }

    fn buffer(&mut self, index: usize) -> String {
        let buffer = &self.unit.buffers[index];
        let members = || self.unit.variables[buffer.variables.clone()].iter().filter(|own| own.is_uniform_data());
        if members().next().is_none() {
            return String::new();
        }
        let (stored, copies): (String, String) = members().map(|member| self.uniform(member)).unzip();
        format!("{}cbuffer {} {{{stored}}};{copies}", mark(buffer.span), buffer_name(index))
    }

    /// A uniform's declaration, and that of its copy if the shader writes to it, as effects may.
    fn uniform(&self, variable: &Variable) -> (String, String) {
        let (place, name) = (mark(variable.span), &variable.name);
        if !self.written_uniforms.contains(name) {
            return (format!("{place}{};", declare_stored(&variable.ty, name)), String::new());
        }
        let original = format!("{name}_lab_uniform");
        let copy = format!("static {} = {original};", declare_stored(&variable.ty, name));
        (format!("{place}{};", declare_stored(&variable.ty, &original)), copy)
    }

    fn global(&mut self, variable: &Variable, needed: &HashSet<&str>) -> String {
        let (place, name, ty) = (mark(variable.span), &*variable.name, &variable.ty);
        if variable.is_uniform_data() {
            let (stored, copy) = self.uniform(variable);
            return stored + &copy;
        }
        let is_effect_state = ty.object().is_some_and(|object| object.kind == ObjectKind::EffectState);
        if is_effect_state || name == LIGHT_BUFFER || !ty.is_data() && !needed.contains(name) {
            return String::new();
        }
        if matches!(ty.innermost(), Type::Struct(_)) && !ty.is_data() && variable.storage == Storage::Uniform {
            let message = format!("`{name}` holds a texture or sampler; the lab needs those as globals of their own");
            self.error.get_or_insert_with(|| self.unit.sources().error(variable.span, message));
        }
        if let Type::Object(object) = ty
            && let (ObjectKind::ConstantBuffer, Some(Type::Struct(definition))) = (&object.kind, &object.element)
        {
            // The compiler makes the members of such a struct read-only everywhere, so the buffer gets its own.
            let block = format!("{name}_lab_block");
            return format!("{}{place}ConstantBuffer<{block}> {name};", structure(definition, &block));
        }
        if !ty.is_data() {
            return self.with_textures(ty, name).iter().map(|declared| format!("{place}{declared};")).collect();
        }
        if let Some(buffer) = table_declaration(self.unit, variable).filter(|_| !self.recipe.keeps_tables) {
            return place + &buffer;
        }
        let declared = declare(ty, name);
        let Some(initializer) = variable.initializer.clone().and_then(|tokens| self.parser(tokens).assignment().ok())
        else {
            return format!("{place}static {declared}{};", zero_initializer(ty));
        };
        self.line = self.line_of(variable.span);
        let value = self.initial_value(&initializer, ty);
        if value.is_constant && variable.storage == Storage::StaticConst {
            self.constants.insert(variable.name.clone());
            return format!("{place}static const {declared} = {};", value.text);
        }
        // The compiler loses track of functions that are called outside any function.
        let _ =
            write!(self.start_up, "{place}{{ {} = {}; {name} = lab_value; }}", declare(ty, "lab_value"), value.text);
        format!("{place}static {declared};")
    }

    /// Whether a value of this type is a sampler that travels with its textures.
    pub(super) fn is_split(&self, ty: &Type) -> bool {
        self.splits_samplers && ty.object().is_some_and(|object| &*object.keyword == "SamplerState")
    }

    /// The declarations that stand for one variable or parameter.
    pub(super) fn with_textures(&self, ty: &Type, name: &str) -> Vec<String> {
        let texture = |(ending, keyword): &(&str, &str)| format!("{keyword} {name}{ending}{}", ty.dimensions());
        let textures = SAMPLER_TEXTURES.iter().filter(|_| self.is_split(ty)).map(texture);
        textures.chain([declare(ty, name)]).collect()
    }
}

fn structure(definition: &Struct, name: &str) -> String {
    let mut text = format!("{}struct {name} {{", mark(definition.span));
    for field in &definition.fields {
        let _ = write!(text, "{}{};", mark(field.span), declare_stored(&field.ty, &field.name));
    }
    text + "};"
}

/// ` = (T)0`. Arrays are cleared in the SPIR-V instead.
pub fn zero_initializer(ty: &Type) -> String {
    if matches!(ty, Type::Array(..)) || !ty.is_data() { String::new() } else { format!(" = ({})0", spell(ty)) }
}
