//! Every key of the file, with its format and range. `docs/lab-toml.md` describes them.

use toml_edit::Value;

use super::entry::Entry;
use super::format::{Keys, Many, Map, Record, list, read_record, table};
use super::leaves::*;
use super::passes::named;
use crate::assets::mesh::Primitive;
use crate::scene::{
    Camera, Handedness, Lamp, LightKind, MAX_LIGHTS, Material, MeshSource, Object, ProgramChoice, Renderer, Settings,
    Swarm, limits,
};
use crate::source::Diagnostic;

/// The newest format that this release reads, and the one that it writes.
pub const FORMAT_VERSION: i64 = 1;
pub const MAX_PROGRAMS: usize = 1024;
pub const MAX_OBJECTS: usize = 16_384;
/// A swarm can add more, up to [`MAX_LIGHTS`].
pub const MAX_LISTED_LIGHTS: usize = 65_536;

pub fn read_settings(root: Entry) -> Result<Settings, Diagnostic> {
    let (versions, members): (Vec<_>, _) =
        root.members().unwrap_or_default().into_iter().partition(|member| member.key == "version");
    // The version comes first, as it explains any other error.
    versions.iter().try_for_each(check_version)?;
    read_record(&root, members)
}

fn check_version(entry: &Entry) -> Result<(), Diagnostic> {
    match entry.value().and_then(Value::as_integer) {
        Some(version) if version > FORMAT_VERSION => Err(entry
            .error(format!("this file has format version {version}, from a newer hlsl-lab"))
            .help(format!("this release reads up to version {FORMAT_VERSION}; update it to open the file"))),
        Some(1..) => Ok(()),
        _ => Err(entry.must_be(&format!("a whole number from 1, such as {FORMAT_VERSION}"))),
    }
}

fn handedness_name(handedness: Handedness) -> &'static str {
    match handedness {
        Handedness::Left => "left",
        Handedness::Right => "right",
    }
}

/// The entry of one of a table's keys, to blame it; failing that, the table's.
fn blame<'a>(table: &Entry<'a>, key: &str) -> Entry<'a> {
    table.child(key).unwrap_or_else(|| table.clone())
}

impl Record for Settings {
    const PLACE: &'static str = "lab.toml";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        let scene = &mut self.scene;
        keys.key("title", &mut self.title, Text);
        keys.key("about", &mut self.about, Text);
        keys.key("include", &mut self.include, Many(FilePath));
        keys.key("hosts", &mut self.hosts, Many(FilePath));
        keys.key("allow", &mut self.allow, Many(Text));
        keys.optional("program", &mut self.program, Text);
        keys.key("renderer", &mut self.renderer, Word(&Renderer::ALL, Renderer::name));
        keys.key("msaa", &mut self.msaa, Whole(|samples| matches!(samples, 1 | 2 | 4 | 8), "1, 2, 4 or 8".into()));
        let sides = Word(&[Handedness::Left, Handedness::Right], handedness_name);
        keys.optional("handedness", &mut scene.handedness, sides);
        keys.key("background", &mut scene.background, Color);
        keys.optional("ambient", &mut scene.ambient, Color);
        keys.key("defines", &mut self.defines, Map(Define));
        keys.key("pairs", &mut self.pairs, Map(Text));
        keys.key("unmatched", &mut self.unmatched, Map(Many(Text)));
        keys.key("programs", &mut self.programs, list(MAX_PROGRAMS));
        keys.key("targets", &mut self.targets, named());
        keys.key("buffers", &mut self.buffers, named());
        keys.key("passes", &mut self.passes, list(limits::PASSES));
        keys.optional("camera", &mut self.camera, table());
        keys.key("material", &mut scene.material, table());

        // For these two lists, an empty one differs from none.
        let mut objects = (!scene.objects_are_automatic).then(|| std::mem::take(&mut scene.objects));
        keys.optional("objects", &mut objects, list(MAX_OBJECTS));
        scene.objects_are_automatic = objects.is_none();
        scene.objects = objects.unwrap_or_default();

        scene.lights.retain(|lamp| !lamp.is_automatic);
        let mut lights = (scene.unlit || !scene.lights.is_empty()).then(|| std::mem::take(&mut scene.lights));
        keys.optional("lights", &mut lights, list(MAX_LISTED_LIGHTS));
        scene.unlit = lights.as_ref().is_some_and(Vec::is_empty);
        scene.lights = lights.unwrap_or_default();

        keys.optional("swarm", &mut scene.swarm, table());
        keys.key("values", &mut scene.values, Map(Variable));
        keys.key("bindings", &mut scene.bindings, Map(Text));
        keys.key("textures", &mut scene.textures, Map(ImageName));
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        let total = self.scene.lights.len() + self.scene.swarm.as_ref().map_or(0, |swarm| swarm.count as usize);
        if total > MAX_LIGHTS {
            let message = format!("the scene has {total} lights, more than the limit of {MAX_LIGHTS}");
            return Err(blame(&blame(entry, "swarm"), "count").error(message));
        }
        Ok(())
    }
}

impl Record for ProgramChoice {
    const PLACE: &'static str = "[[programs]]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("name", &mut self.name, Text);
        keys.optional("vertex", &mut self.vertex, FilePath);
        keys.optional("vertex_entry", &mut self.vertex_entry, Text);
        keys.optional("pixel", &mut self.pixel, FilePath);
        keys.optional("pixel_entry", &mut self.pixel_entry, Text);
        keys.optional("geometry", &mut self.geometry, FilePath);
        keys.optional("geometry_entry", &mut self.geometry_entry, Text);
        keys.optional("hull", &mut self.hull, FilePath);
        keys.optional("hull_entry", &mut self.hull_entry, Text);
        keys.optional("domain", &mut self.domain, FilePath);
        keys.optional("domain_entry", &mut self.domain_entry, Text);
        keys.optional("compute", &mut self.compute, FilePath);
        keys.optional("compute_entry", &mut self.compute_entry, Text);
        keys.optional("effect", &mut self.effect, FilePath);
        keys.optional("technique", &mut self.technique, Text);
        keys.key("defines", &mut self.defines, Map(Define));
        keys.key("values", &mut self.values, Map(Variable));
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        let files = self.stages().iter().filter(|(_, file, _)| file.is_some()).count();
        match (self.effect.is_some(), files > 0) {
            (false, false) => Err(entry.error("a program needs `pixel`, `vertex` or `effect`")),
            (false, true) if self.compute.is_some() && files > 1 => {
                Err(blame(entry, "compute").error("a compute shader runs alone, without other stages"))
            }
            (true, true) => {
                Err(blame(entry, "effect").error("a program has `effect` or `vertex` and `pixel`, not both"))
            }
            (false, true) if self.technique.is_some() => {
                Err(blame(entry, "technique").error("`technique` needs `effect` in place of `vertex` and `pixel`"))
            }
            _ => Ok(()),
        }
    }
}

impl Record for Camera {
    const PLACE: &'static str = "[camera]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("position", &mut self.position, Triple(ANY));
        keys.key("target", &mut self.target, Triple(ANY));
        keys.key("fov", &mut self.fov, Number(0.1, 179.0));
        keys.optional("near", &mut self.near, Number(1e-6, LARGEST));
        keys.optional("far", &mut self.far, Number(1e-6, LARGEST));
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        match self.near.zip(self.far) {
            Some((near, far)) if far <= near => Err(blame(entry, "far").must_be("greater than `near`")),
            _ => Ok(()),
        }
    }
}

impl Record for Material {
    const PLACE: &'static str = "[material]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.optional("tint", &mut self.tint, Color);
        keys.optional("opacity", &mut self.opacity, FRACTION);
        keys.optional("roughness", &mut self.roughness, FRACTION);
        keys.optional("metalness", &mut self.metalness, FRACTION);
        keys.optional("specular_color", &mut self.specular_color, Color);
        keys.optional("specular_power", &mut self.specular_power, NOT_NEGATIVE);
        keys.optional("emissive", &mut self.emissive, Color);
        keys.optional("uv_scale", &mut self.uv_scale, Pair);
        keys.optional("uv_offset", &mut self.uv_offset, Pair);
        keys.optional("texture", &mut self.texture, ImageName);
    }
}

impl Record for Object {
    const PLACE: &'static str = "[[objects]]";
    const ALWAYS: &'static [&'static str] = &["mesh"];

    fn blank() -> Self {
        Self::new(MeshSource::Primitive(Primitive::Sphere))
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("name", &mut self.name, Text);
        keys.key("mesh", &mut self.mesh, MeshName);
        keys.key("faceted", &mut self.faceted, Switch);
        keys.key("visible", &mut self.visible, Switch);
        keys.key("position", &mut self.position, Triple(ANY));
        keys.key("rotation", &mut self.rotation, Triple(ANY));
        keys.key("scale", &mut self.scale, Size(ANY));
        self.material.keys(keys);
        keys.key("values", &mut self.values, Map(Variable));
        keys.key("textures", &mut self.textures, Map(ImageName));
        keys.key("only", &mut self.only, Many(Text));
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        let missing = || entry.error("an object needs a `mesh`").help("add a line such as `mesh = \"sphere\"`");
        entry.child("mesh").map(drop).ok_or_else(missing)
    }
}

impl Record for Lamp {
    const PLACE: &'static str = "[[lights]]";
    const ALWAYS: &'static [&'static str] = &["type"];

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        keys.key("name", &mut self.name, Text);
        keys.key("type", &mut self.kind, Word(&LightKind::ALL, LightKind::name));
        keys.key("enabled", &mut self.enabled, Switch);
        keys.key("color", &mut self.color, Color);
        keys.key("intensity", &mut self.intensity, NOT_NEGATIVE);
        keys.key("direction", &mut self.direction, Triple(ANY));
        keys.key("position", &mut self.position, Triple(ANY));
        keys.key("range", &mut self.range, NOT_NEGATIVE);
        keys.key("spot_falloff", &mut self.spot_falloff, NOT_NEGATIVE);
        keys.key("inner_angle", &mut self.inner_angle, Number(0.0, 180.0));
        keys.key("outer_angle", &mut self.outer_angle, Number(0.0, 180.0));
        keys.key("attenuation", &mut self.attenuation, Triple(NOT_NEGATIVE));
        keys.key("falloff", &mut self.falloff, NOT_NEGATIVE);
        keys.key("values", &mut self.values, Map(Variable));
        keys.key("only", &mut self.only, Many(Text));
    }

    fn finish(&mut self, entry: &Entry) -> Result<(), Diagnostic> {
        // Without a type the light is directional, and its position would be ignored.
        match (entry.child("type"), entry.child("position")) {
            (None, Some(position)) => Err(position
                .error("a light with a `position` needs a `type`")
                .help("add `type = \"point\"` or `type = \"spot\"`")),
            _ => Ok(()),
        }
    }
}

impl Record for Swarm {
    const PLACE: &'static str = "[swarm]";

    fn blank() -> Self {
        Self::default()
    }

    fn keys(&mut self, keys: &mut impl Keys) {
        let counts = format!("a whole number from 0 to the limit of {MAX_LIGHTS}");
        keys.key("count", &mut self.count, Whole(|count| count as usize <= MAX_LIGHTS, counts));
        keys.key("seed", &mut self.seed, Seed);
        keys.key("center", &mut self.center, Triple(ANY));
        keys.key("size", &mut self.size, Size(NOT_NEGATIVE));
        keys.key("range", &mut self.range, NOT_NEGATIVE);
        keys.key("intensity", &mut self.intensity, NOT_NEGATIVE);
        keys.key("speed", &mut self.speed, ANY);
        keys.key("spots", &mut self.spots, FRACTION);
    }
}
