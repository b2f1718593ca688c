//! The user's stages with the lab's HLSL around them.

use std::sync::Arc;

use super::constants::{DEFINES, FRAME_HLSL as FRAME};
use crate::assets::image::StandIn;
use crate::bind::{LightProperty, Plan, TexturePlan, Usage, Variable};
use crate::compile::{Compiler, Lifting};
use crate::frame::{self, Port, Traced, Variant};
use crate::hlsl::lower::{Entry, LIGHT_BUFFER, LightLoop, LowerOptions, RUNAWAY_ALPHA, Recorded, describing_function};
use crate::hlsl::{Dimension, Function, Scalar, Semantic, Stage, Type, Unit};
use crate::project::{Compiled, Pass, Program};
use crate::scene::Values;
use crate::source::Diagnostic;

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
pub struct VariantKey<'a> {
    pub lights: Option<Lights<'a>>,
    pub recorded: Recorded,
    /// The input whose value the probe shows as the normal.
    pub normal: Option<&'a Semantic>,
    /// A traced pixel shader is told which triangle it shades, and of which instance.
    pub knows_triangle: bool,
    pub knows_instance: bool,
    pub clamps: bool,
    /// Its target cannot show that a loop ran away.
    pub counts_runaways: bool,
    /// In each pixel of its target, if there are several.
    pub samples: Option<u32>,
    /// Empty if all its targets hold floats.
    pub target_scalars: &'a [Scalar],
}

/// The loop that lists of lights can stand in for, or why there is none.
pub fn light_loop(program: &Program, plan: &Plan) -> Result<LightLoop, String> {
    let [pass] = program.passes.as_slice() else { return Err("it has more than one pass".to_owned()) };
    let (array, count) = plan.light_array()?;
    let reads_lights = |stage: &&Compiled| {
        stage.stage() != Stage::Pixel && stage.unit.names_reached([&*stage.shader.entry.name]).contains(array)
    };
    if let Some(stage) = pass.stages.iter().find(reads_lights) {
        return Err(format!("its {} shader reads the lights", stage.stage()));
    }
    LightLoop::find(&pass.last().unit, &pass.last().shader.entry.name, array, count)
}

pub fn check_culling(plan: &Plan) -> Result<(), String> {
    let lacks_range = || "it does not use the lights' `Range`, past which they must add nothing".to_owned();
    plan.reads(LightProperty::Range).then_some(()).ok_or_else(lacks_range)
}

/// Whether the pixel shader is split as the deferred renderer needs.
fn is_split(pixel: &Compiled) -> bool {
    let holds_surface = |function: &Function| {
        let Type::Struct(surface) = &function.returns else { return false };
        let mut members = surface.fields.iter().map(|field| (&*field.name, field.ty.components()));
        &*surface.name == "Surface" && members.len() == SURFACE.len() && members.all(|member| SURFACE.contains(&member))
    };
    pixel
        .unit
        .function(&pixel.shader.entry.name)
        .and_then(|main| describing_function(&pixel.unit, main))
        .is_some_and(holds_surface)
}

fn build(compiler: &mut Compiler, unit: Unit, entry: Entry, options: LowerOptions) -> Result<Compiled, Diagnostic> {
    let shader = compiler.compile(&unit, &entry, &options)?;
    Ok(Compiled { unit: Arc::new(unit), shader: Arc::new(shader), is_fitted: false })
}

fn named(name: &str, stage: Stage) -> Entry {
    Entry { name: name.into(), stage, pass: None }
}

/// The HLSL that records or paints for a stage, with its functions to call before and after the entry point.
fn inspection(stage: &Compiled, key: VariantKey) -> (String, Option<&'static str>, Option<&'static str>) {
    let (first, last) = match (key.recorded, stage.stage()) {
        (Recorded::Nothing, Stage::Vertex) => (None, "lab_pass_instance"),
        (Recorded::Nothing, _) => return (String::new(), None, None),
        (Recorded::PaintedWatch | Recorded::PaintedExpression(_), _) => {
            return (include_str!("hlsl/paint.hlsl").to_owned(), None, Some("lab_end_painting"));
        }
        (Recorded::Watches, _) => (Some("lab_begin_probe"), "lab_end_probe"),
        (Recorded::Everything, Stage::Vertex) => (Some("lab_begin_vertex"), "lab_end_run"),
        (Recorded::Everything, Stage::Compute) => (Some("lab_begin_thread"), "lab_end_run"),
        (Recorded::Everything, _) => (Some("lab_begin_pixel"), "lab_end_pixel"),
    };
    let ([x, y, z], [triangles, instances]) =
        (stage.shader.threads(), [key.knows_triangle, key.knows_instance].map(u8::from));
    let is_read =
        |semantic: &&Semantic| stage.shader.interface.inputs.iter().any(|slot| slot.element.semantic == **semantic);
    let normal =
        key.normal.filter(is_read).map(|semantic| format!("#define NORMAL_SEMANTIC {semantic}\n")).unwrap_or_default();
    let switches = format!(
        "#define THREADS uint3({x}, {y}, {z})\n#define HAS_TRIANGLES {triangles}\n#define HAS_INSTANCES {instances}\n"
    );
    (normal + &switches + include_str!("hlsl/record.hlsl"), first, Some(last))
}

/// The pass with a vertex shader that records all that it does, or else one that passes its instance on.
fn with_traced_vertex(compiler: &mut Compiler, pass: &Pass, recorded: Recorded) -> Result<Pass, Diagnostic> {
    let (text, before, after) = inspection(pass.first(), VariantKey { recorded, ..VariantKey::default() });
    let (unit, mut pass) =
        (pass.first().unit.between(&[&DEFINES, FRAME, ALL_LIGHTS, &text].concat(), "")?, pass.clone());
    let options = LowerOptions { before, after, recorded, ..LowerOptions::default() };
    pass.stages[0] = build(compiler, unit, pass.first().shader.entry.clone(), options)?;
    Ok(pass)
}

/// The pass with its numbers compiled in, unless the compiler lifts them.
fn as_compiler_has_it(compiler: &mut Compiler, pass: &Pass) -> Result<Pass, Diagnostic> {
    let (mut pass, mut follows_guarded_stage) = (pass.clone(), false);
    for stage in &mut pass.stages {
        if stage.shader.has_lifted_numbers() && compiler.lifting == Lifting::Never {
            let options = LowerOptions { follows_guarded_stage, ..LowerOptions::default() };
            stage.shader = Arc::new(compiler.compile(&stage.unit, &stage.shader.entry, &options)?);
        }
        follows_guarded_stage = stage.shader.guards_loops;
    }
    Ok(pass)
}

/// The pixel shader with `changes`, entered at its own entry point or at `entry` in the text `after`.
fn changed(
    compiler: &mut Compiler,
    pass: &Pass,
    changes: VariantKey,
    after: &str,
    entry: Option<&str>,
) -> Result<Compiled, Diagnostic> {
    let finder = if changes.lights.is_some_and(|lights| lights.is_culled) { CLUSTER_LIGHTS } else { ALL_LIGHTS };
    let (inspection, first, last) = inspection(pass.last(), changes);
    let buffer = changes.lights.map(|own| format!("StructuredBuffer<{}> {LIGHT_BUFFER};\n", own.light_loop.element));
    let before = [DEFINES.as_str(), FRAME, finder, &inspection].concat();
    let unit = pass.last().unit.between(&before, &(buffer.unwrap_or_default() + after))?;
    let finds = changes.lights.filter(|_| entry.is_none()).map(|_| "lab_find_lights");
    let options = LowerOptions {
        before: first.or(finds),
        after: last,
        recorded: changes.recorded,
        given_inputs: pass
            .stages
            .iter()
            .rev()
            .nth(1)
            .filter(|_| changes.recorded != Recorded::Nothing)
            .map(|stage| &*stage.shader.interface.outputs),
        light_loop: changes.lights.map(|lights| lights.light_loop),
        extra_loop_copies: changes.lights.map_or(0, |lights| lights.count.saturating_sub(1) / LIGHTS_PER_COPY),
        follows_guarded_stage: pass.stages.iter().rev().nth(1).is_some_and(|stage| stage.shader.guards_loops)
            && entry != Some(SHADE),
        counts_runaways: changes.counts_runaways,
        clamps_color: changes.clamps,
        target_scalars: changes.target_scalars,
        samples: changes.samples,
        ..LowerOptions::default()
    };
    build(
        compiler,
        unit,
        entry.map_or_else(|| pass.last().shader.entry.clone(), |name| named(name, Stage::Pixel)),
        options,
    )
}

fn pixel(compiler: &mut Compiler, pass: &Pass, changes: VariantKey) -> Result<Compiled, Diagnostic> {
    match changes {
        VariantKey {
            lights: None,
            recorded: Recorded::Nothing,
            clamps: false,
            counts_runaways: false,
            samples: None,
            target_scalars: [],
            ..
        } => Ok(pass.last().clone()),
        _ => changed(compiler, pass, changes, "", None),
    }
}

/// The pixel shader that fills the G-buffer.
fn describe(compiler: &mut Compiler, pass: &Pass) -> Result<Compiled, Diagnostic> {
    let main = pass.last().unit.function(&pass.last().shader.entry.name);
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
    changed(compiler, pass, VariantKey::default(), &text, Some("lab_describe"))
}

/// The two stages that light the G-buffer.
fn shade(compiler: &mut Compiler, pass: &Pass, changes: VariantKey) -> Result<[Compiled; 2], Diagnostic> {
    let vertex = Unit::of_lab(include_str!("hlsl/fullscreen.hlsl"))?;
    let vertex = build(compiler, vertex, named("ENTRY", Stage::Vertex), LowerOptions::default())?;
    let text = format!("#define LAB_CLAMPS {}\n#define LAB_RUNAWAY_ALPHA {RUNAWAY_ALPHA:?}\n", changes.clamps)
        + include_str!("hlsl/shade_surface.hlsl");
    Ok([vertex, changed(compiler, pass, VariantKey { clamps: false, ..changes }, &text, Some(SHADE))?])
}

/// The user's stages, and a pixel shader that shows the mesh where those put it.
fn geometry(compiler: &mut Compiler, pass: &Pass) -> Result<Vec<Compiled>, Diagnostic> {
    let mut stages = pass.stages[..pass.stages.len() - 1].to_vec();
    if let [vertex] = &mut stages[..] {
        let unit = vertex.unit.between(FRAME, include_str!("hlsl/geometry_vertex.hlsl"))?;
        *vertex = build(
            compiler,
            unit,
            vertex.shader.entry.clone(),
            LowerOptions { after: Some("lab_geometry"), ..LowerOptions::default() },
        )?;
    }
    let switch = format!("#define FOLLOWS_VERTEX {}\n", u8::from(stages.len() == 1));
    let pixel =
        Unit::of_lab(&[&DEFINES, &*switch, FRAME, CLUSTER_LIGHTS, include_str!("hlsl/geometry_pixel.hlsl")].concat())?;
    stages.push(build(compiler, pixel, named("main", Stage::Pixel), LowerOptions::default())?);
    Ok(stages)
}

/// The stages of one of a program's passes, as a variant.
pub fn stages(
    compiler: &mut Compiler,
    pass: &Pass,
    variant: Variant,
    key: VariantKey,
) -> Result<Vec<Compiled>, Diagnostic> {
    let pass = &match (variant, as_compiler_has_it(compiler, pass)?) {
        (Variant::Trace(Traced::Vertex), pass) => with_traced_vertex(compiler, &pass, Recorded::Everything)?,
        (Variant::Trace(Traced::Last), pass) if key.knows_instance => {
            with_traced_vertex(compiler, &pass, Recorded::Nothing)?
        }
        (_, pass) => pass,
    };
    let last = match variant {
        Variant::Geometry => return geometry(compiler, pass),
        Variant::Shade => return shade(compiler, pass, key).map(Vec::from),
        Variant::Describe => describe(compiler, pass)?,
        _ => pixel(compiler, pass, key)?,
    };
    Ok([&pass.stages[..pass.stages.len() - 1], &[last]].concat())
}

/// Why the program of `pass` cannot be split round a G-buffer. `object_values` are those that some object sets.
pub fn deferred_hindrance(
    compiler: &mut Compiler,
    pass: &frame::Pass<Arc<Program>>,
    plan: &Plan,
    lights: Lights,
    object_values: &Values,
) -> Result<Option<String>, Diagnostic> {
    let written = &pass.program.passes[0];
    if !is_split(written.last()) {
        return Ok(Some(DEFERRED_NEEDS.to_owned()));
    }
    let stages = shade(compiler, written, VariantKey { lights: Some(lights), ..VariantKey::default() })?;
    let (used, pixel) = (Usage::of([stages.as_slice()]).used, &stages[1]);
    let differs = |variable: &&Variable| variable.is_per_object() || variable.is_set_by(object_values);
    let variable = plan.variables().filter(|variable| used.contains(&variable.pattern)).find(differs);
    let ports = pixel.shader.resources.iter().flat_map(|resource| Port::each(resource, &pixel.unit));
    let unbound: Vec<Port> = ports.filter(|port| pass.binding_of(port).is_none()).collect();
    let is_of_surface =
        |texture: &&TexturePlan| texture.kind.dimension == Dimension::D2 && texture.stand_in != StandIn::White;
    let texture = plan
        .textures
        .iter()
        .filter(is_of_surface)
        .find(|texture| unbound.iter().any(|port| port.names[0] == texture.resource));
    let name = variable.map(|variable| &*variable.pattern).or(texture.map(|texture| &*texture.name));
    Ok(name.map(|name| {
        format!("`ShadeSurface` reads `{name}`, which differs from object to object; pass it in the `Surface`")
    }))
}
