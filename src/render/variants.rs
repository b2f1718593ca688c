//! The user's stages with the lab's HLSL around them.

use std::sync::Arc;

use super::constants::DEFINES;
use crate::bind::{LightProperty, Plan};
use crate::compile::Compiler;
use crate::hlsl::lower::{Entry, LIGHT_BUFFER, LightLoop, RUNAWAY_ALPHA, Recipe};
use crate::hlsl::{Function, Stage, Type, Unit};
use crate::project::{Compiled, Pass, Program};
use crate::source::Diagnostic;

const FRAME: &str = include_str!("hlsl/frame.hlsl");
const ALL_LIGHTS: &str = include_str!("hlsl/all_lights.hlsl");
const CLUSTER_LIGHTS: &str = include_str!("hlsl/cluster_lights.hlsl");

/// The entry point of the lighting pass.
const SHADE: &str = "lab_shade";

/// Mesa's software driver ends a shader's loops, unannounced, after 65,535 turns in all.
const LIGHTS_PER_COPY: usize = 32_768;

/// The members that the G-buffer holds, with their lengths.
const SURFACE: [(&str, u64); 4] = [("position", 3), ("normal", 3), ("color", 4), ("material", 4)];

const DEFERRED_NEEDS: &str = "the pixel shader needs `struct Surface { float3 position; float3 normal; float4 color; \
    float4 material; }`, `DescribeSurface` and `ShadeSurface`, with `return ShadeSurface(DescribeSurface(input));` as \
    all of its entry point";

/// Where a pixel shader's light loop finds its lights.
#[derive(Clone, Copy)]
pub struct Lights<'a> {
    pub light_loop: &'a LightLoop,
    pub is_culled: bool,
    pub count: usize,
}

/// How a pixel shader differs from the user's own.
#[derive(Clone, Copy, Default)]
pub struct Changes<'a> {
    pub lights: Option<Lights<'a>>,
    pub inspects: bool,
    pub clamps: bool,
}

/// The loop that lists of lights can stand in for, or why there is none.
pub fn light_loop(program: &Program, plan: &Plan) -> Result<LightLoop, String> {
    let [pass] = program.passes.as_slice() else { return Err("it has more than one pass".to_owned()) };
    let (array, count) = plan.light_array()?;
    if pass.vertex.unit.names_reached([&*pass.vertex.shader.entry.name]).contains(array) {
        return Err("its vertex shader reads the lights".to_owned());
    }
    LightLoop::find(&pass.pixel.unit, &pass.pixel.shader.entry.name, array, count)
}

pub fn check_culling(plan: &Plan) -> Result<(), String> {
    let lacks_range = || "it does not use the lights' `Range`, past which they must add nothing".to_owned();
    plan.reads(LightProperty::Range).then_some(()).ok_or_else(lacks_range)
}

/// `DescribeSurface`, if the pixel shader is split as the deferred renderer needs.
pub fn describing_function(pixel: &Compiled) -> Result<&Function, String> {
    let unit = &pixel.unit;
    let holds_surface = |function: &&Function| {
        let Type::Struct(surface) = &function.returns else { return false };
        let members = surface.fields.iter().map(|field| (&*field.name, field.ty.components()));
        &*surface.name == "Surface" && members.len() == SURFACE.len() && { members }
            .all(|member| SURFACE.contains(&member))
    };
    let only_joins_them = |main: &Function| {
        let inputs: Vec<&str> = main.parameters.iter().map(|parameter| &*parameter.field.name).collect();
        unit.body_text(main) == format!("{{returnShadeSurface(DescribeSurface({}));}}", inputs.join(","))
    };
    let is_split = unit.function(&pixel.shader.entry.name).is_some_and(only_joins_them);
    unit.function("DescribeSurface").filter(holds_surface).filter(|_| is_split).ok_or_else(|| DEFERRED_NEEDS.to_owned())
}

fn build(compiler: &mut Compiler, unit: Unit, entry: Entry, recipe: Recipe) -> Result<Compiled, Diagnostic> {
    let shader = compiler.compile(&unit, &entry, &Recipe { checked_elsewhere: Some(unit.sources()), ..recipe })?;
    Ok(Compiled { unit: Arc::new(unit), shader: Arc::new(shader) })
}

fn named(name: &str, stage: Stage) -> Entry {
    Entry { name: name.into(), stage, pass: None }
}

/// The pixel shader with `changes`, entered at its own entry point or at `entry` in the text `after`.
fn changed(
    compiler: &mut Compiler,
    pass: &Pass,
    changes: Changes,
    after: &str,
    entry: Option<&str>,
) -> Result<Compiled, Diagnostic> {
    let finder = if changes.lights.is_some_and(|lights| lights.is_culled) { CLUSTER_LIGHTS } else { ALL_LIGHTS };
    let inspection = if changes.inspects { include_str!("hlsl/inspect.hlsl") } else { "" };
    let buffer = changes.lights.map(|own| format!("StructuredBuffer<{}> {LIGHT_BUFFER};\n", own.light_loop.element));
    let before = [DEFINES.as_str(), FRAME, finder, inspection].concat();
    let unit = pass.pixel.unit.between(&before, &(buffer.unwrap_or_default() + after))?;
    let finds = changes.lights.filter(|_| entry.is_none()).map(|_| "lab_find_lights");
    let recipe = Recipe {
        before: changes.inspects.then_some("lab_begin_inspection").or(finds),
        after: changes.inspects.then_some("lab_end_inspection"),
        records_watches: changes.inspects,
        light_loop: changes.lights.map(|lights| lights.light_loop),
        extra_loop_copies: changes.lights.map_or(0, |lights| lights.count.saturating_sub(1) / LIGHTS_PER_COPY),
        shows_vertex_runaway: pass.vertex.shader.guards_loops && entry != Some(SHADE),
        clamps_color: changes.clamps,
        ..Recipe::default()
    };
    build(
        compiler,
        unit,
        entry.map_or_else(|| pass.pixel.shader.entry.clone(), |name| named(name, Stage::Pixel)),
        recipe,
    )
}

pub fn pixel(compiler: &mut Compiler, pass: &Pass, changes: Changes) -> Result<Compiled, Diagnostic> {
    match changes {
        Changes { lights: None, inspects: false, clamps: false } => Ok(pass.pixel.clone()),
        _ => changed(compiler, pass, changes, "", None),
    }
}

/// The pixel shader that fills the G-buffer.
pub fn describe(compiler: &mut Compiler, pass: &Pass) -> Result<Compiled, Diagnostic> {
    let main = pass.pixel.unit.function(&pass.pixel.shader.entry.name);
    let fields = || main.iter().flat_map(|main| &main.parameters).map(|parameter| &parameter.field);
    let declare = |field: &crate::hlsl::Field| {
        let semantic = field.semantic.as_ref().map(|semantic| format!(" : {semantic}")).unwrap_or_default();
        format!(
            "{} {} {}{}{semantic}, ",
            field.interpolation.join(" "),
            field.ty.innermost(),
            field.name,
            field.ty.dimensions()
        )
    };
    let (parameters, names): (String, Vec<&str>) = fields().map(|field| (declare(field), &*field.name)).unzip();
    let text = format!(
        "void lab_describe({parameters}out float4 lab_0 : SV_TARGET0, out float4 lab_1 : SV_TARGET1, out float4 lab_2 : SV_TARGET2)
        {{ Surface lab_s = DescribeSurface({}); lab_0 = lab_s.color; lab_1 = float4(lab_s.normal, 0); lab_2 = lab_s.material; }}",
        names.join(", ")
    );
    changed(compiler, pass, Changes::default(), &text, Some("lab_describe"))
}

/// The two stages that light the G-buffer.
pub fn shade(compiler: &mut Compiler, pass: &Pass, changes: Changes) -> Result<[Compiled; 2], Diagnostic> {
    let vertex = Unit::of_lab(include_str!("hlsl/fullscreen.hlsl"))?;
    let vertex = build(compiler, vertex, named("ENTRY", Stage::Vertex), Recipe::default())?;
    let text = format!("#define LAB_CLAMPS {}\n#define LAB_RUNAWAY_ALPHA {RUNAWAY_ALPHA:?}\n", changes.clamps)
        + include_str!("hlsl/shade_surface.hlsl");
    Ok([vertex, changed(compiler, pass, Changes { clamps: false, ..changes }, &text, Some(SHADE))?])
}

/// The user's vertex shader, and a pixel shader that shows the mesh where that puts it.
pub fn geometry(compiler: &mut Compiler, pass: &Pass) -> Result<[Compiled; 2], Diagnostic> {
    let vertex = pass.vertex.unit.between(FRAME, include_str!("hlsl/geometry_vertex.hlsl"))?;
    let recipe = Recipe { after: Some("lab_geometry"), ..Recipe::default() };
    let pixel =
        Unit::of_lab(&[DEFINES.as_str(), FRAME, CLUSTER_LIGHTS, include_str!("hlsl/geometry_pixel.hlsl")].concat())?;
    Ok([
        build(compiler, vertex, pass.vertex.shader.entry.clone(), recipe)?,
        build(compiler, pixel, named("main", Stage::Pixel), Recipe::default())?,
    ])
}
