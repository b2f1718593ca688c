//! What is amiss between a scene and the program that draws it.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Session;
use crate::assets::image::StandIn;
use crate::bind::{LightProperty, SKY, Source, TexturePlan, Variable, key_of};
use crate::render::{CompiledFrame, View};
use crate::scene::{Renderer, Values};
use crate::source::{Diagnostic, Severity};

impl Session {
    /// Warnings about settings that have no effect, or not the one that they seem to have.
    pub(super) fn scene_warnings(&self, prepared: &CompiledFrame) -> Vec<Diagnostic> {
        let (plan, scene, name) = (&prepared.light_plan, &self.settings.scene, self.program_name());
        let textures = || prepared.plans.iter().flat_map(|plan| &plan.textures);
        let mut warnings = self.placed.warnings.clone();
        for (path, refusal) in prepared.plans.iter().flat_map(|plan| &plan.refused_bindings) {
            warnings.push(
                Diagnostic { severity: Severity::Warning, ..refusal.clone() }
                    .at(self.lab_file.locate(&["bindings", path])),
            );
        }
        let lighting = crate::bind::Lighting::new(plan, scene, name, 0.0);
        for (light, pass) in
            prepared.light_eyes().filter(|(light, pass)| pass.origin.is_some() && lighting.index_of(*light).is_none())
        {
            let missing = pass
                .error(format!("looks from `light[{light}]`, but there is no such light, so it looks straight down"));
            warnings.push(Diagnostic { severity: Severity::Warning, ..missing });
        }
        let unread = lighting.unread(plan, prepared.light_array.as_deref());
        if !unread.is_empty() && plan.capacity() != Some(0) {
            let message = format!(
                "`{name}` has no room for {} of the lights that are on, from light {} on",
                unread.len(),
                unread[0]
            );
            warnings.push(Diagnostic::warning(message).help("it has too few lights, or none of their kind"));
        }
        warnings.extend(self.value_warnings(prepared));
        if prepared.key.msaa > 1 && prepared.renderer == Renderer::Deferred && self.view == View::Lit {
            warnings.push(Diagnostic::note("the deferred renderer has no MSAA"));
        }
        let takes_color = textures().any(|texture| texture.role == StandIn::Checker);
        if scene.material.texture.is_some()
            && !takes_color
            && (self.catalog().programs.len() == 1 || !self.paths().assets.is_empty())
        {
            warnings.push(Diagnostic::warning(format!("`{name}` reads no colour texture, so the image does not show")));
        }
        let known: HashSet<String> =
            self.catalog().programs.iter().map(|program| program.name.to_lowercase()).collect();
        let limited = scene
            .lights
            .iter()
            .filter(|lamp| !lamp.is_automatic)
            .map(|lamp| &lamp.only)
            .chain(scene.objects.iter().map(|own| &own.only));
        for unknown in
            limited.flatten().filter(|name| !known.contains(&name.to_lowercase()) && self.paths().files.is_empty())
        {
            let warning = Diagnostic::warning(format!("`only` names `{unknown}`, which is no program"))
                .in_file(&self.lab_file.path);
            warnings
                .push(warning.suggest(unknown, self.catalog().programs.iter().map(|program| program.name.as_str())));
        }
        for unknown in scene
            .textures
            .keys()
            .filter(|name| *name != SKY || !textures().any(TexturePlan::takes_sky))
            .filter(|name| known.len() == 1 && !textures().any(|own| own.is_called(name)))
        {
            let warning = Diagnostic::warning(format!("the shader reads no texture `{unknown}`"))
                .at(self.lab_file.locate(&["textures", unknown]));
            warnings.push(warning.suggest(unknown, textures().map(|texture| &*texture.name)));
        }
        warnings.extend(self.missing_for_view().map(Diagnostic::warning));
        warnings
    }

    /// About values and bindings that fit no variable, or that the renderer passes over.
    fn value_warnings(&self, prepared: &CompiledFrame) -> Vec<Diagnostic> {
        let (plan, scene, is_alone) = (&prepared.light_plan, &self.settings.scene, self.catalog().programs.len() == 1);
        let variables = || prepared.plans.iter().flat_map(|plan| plan.variables());
        let of_passes = prepared
            .source
            .frame
            .passes
            .iter()
            .flat_map(|pass| [(&pass.program.source.values, true), (&pass.values, pass.origin.is_some())]);
        let layers = [(&self.values, true)].into_iter().chain(of_passes).chain([(&scene.values, is_alone)]);
        let of_objects = scene.objects_of(self.program_name()).map(|(_, object)| (&object.values, is_alone));
        let layers: Vec<_> = layers.chain(of_objects).filter(|(values, _)| !values.is_empty()).collect();
        if layers.is_empty() && scene.bindings.is_empty() {
            return Vec::new();
        }
        let named = layers.iter().flat_map(|(values, _)| values.keys()).chain(scene.bindings.keys());
        let (named, mut sizes): (BTreeSet<String>, HashMap<String, usize>) =
            (named.map(|path| key_of(path)).collect(), HashMap::new());
        for variable in variables() {
            for (key, first) in variable.keys().iter().filter(|(key, _)| named.contains(key)) {
                let size = sizes.entry(key.clone()).or_default();
                *size = (*size).max(first + variable.length());
            }
        }
        // Only a name that fits nothing needs suggestions.
        let lacks_any = named.iter().any(|key| !sizes.contains_key(key));
        let paths: Vec<&str> = variables().take_while(|_| lacks_any).map(|variable| variable.path.as_str()).collect();
        let mut warnings: Vec<_> =
            layers.iter().flat_map(|(values, must_exist)| misfits(values, &sizes, *must_exist, &paths)).collect();
        for unknown in scene.bindings.keys().filter(|path| is_alone && !sizes.contains_key(&key_of(path))) {
            let warning = Diagnostic::warning(format!("the shader has no variable `{unknown}` to bind"));
            warnings
                .push(warning.at(self.lab_file.locate(&["bindings", unknown])).suggest(unknown, paths.iter().copied()));
        }
        let is_passed_over = |variable: &&Variable| match variable.feed.source {
            Source::Count(_) => true,
            Source::Light(_, LightProperty::Type | LightProperty::Position | LightProperty::Range) => {
                prepared.renderer != Renderer::Forward
            }
            _ => false,
        };
        let passed_over = plan.variables().take_while(|_| prepared.light_array.is_some()).filter(is_passed_over);
        for variable in passed_over.filter(|variable| self.is_set(variable)).take(1) {
            let message =
                format!("`{}` is set by hand, but the lab lists the lights as the scene has them", variable.path);
            warnings.push(Diagnostic::warning(message).help("change the scene's lights instead"));
        }
        warnings
    }

    /// Why the view has nothing to show.
    pub fn missing_for_view(&self) -> Option<String> {
        if let Some((shown, prepared)) = self.shown.as_ref().zip(self.prepared()) {
            let name = &shown.name;
            let Some((_, target)) = prepared.targets().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
                return Some(format!("the frame has no target `{name}`"));
            };
            let parts = [("mip", shown.mip, target.mips), ("layer", shown.layer.unwrap_or(0), target.slices())];
            let missing = parts.into_iter().find(|(_, number, count)| number >= count);
            return missing.map(|(what, number, count)| {
                format!("`{name}` has no {what} {number}: there are {count}, counted from 0")
            });
        }
        let scene = &self.settings.scene;
        let lights =
            scene.lights_of(self.program_name()).count() + scene.swarm.as_ref().map_or(0, |swarm| swarm.count as usize);
        let (number, count, what) = match self.view {
            View::Light(index) => (index, lights, "light"),
            View::Watch { watch, .. } => (watch, self.prepared()?.watches().len(), "`lab_watch`"),
            _ => return None,
        };
        (number >= count).then(|| format!("there is no {what} number {number}: there are {count}, counted from 0"))
    }
}

/// `sizes` holds how many numbers each key takes.
fn misfits(values: &Values, sizes: &HashMap<String, usize>, must_exist: bool, paths: &[&str]) -> Vec<Diagnostic> {
    let misfit =
        |(path, value): (&String, &crate::scene::Setting)| match (sizes.get(&key_of(path)), value.numbers().len()) {
            (None, _) if must_exist => Some(
                Diagnostic::warning(format!("the shader has no variable `{path}` to set"))
                    .suggest(path, paths.iter().copied()),
            ),
            (Some(size), given) if given != 1 && given != *size && (*size, given) != (4, 3) => {
                Some(Diagnostic::warning(format!("`{path}` takes {size} numbers, but is given {given}")))
            }
            _ => None,
        };
    values.iter().filter_map(misfit).collect()
}
