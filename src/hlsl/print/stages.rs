//! The generated entry point of each stage.

use super::code::{Code, joined};
use super::entry::{Results, gather, input, invoke, pass_on, widened};
use super::expression::value;
use super::interface::{Interface, Ports, Side};
use super::printer::Printer;
use super::statement::finish;
use crate::hlsl::{Attribute, Function, Parameter, Primitive, Scalar, Semantic, SignatureElement, Stage, Type};
use crate::source::Diagnostic;

/// The name of the generated entry point.
pub const ENTRY: &str = "lab_main";

/// A pixel whose loops ran away is NaN with this alpha, which tells it from other NaN.
pub const RUNAWAY_ALPHA: f32 = -1e6;

/// Under this semantic each stage tells the next whether a loop has run away.
const RUNAWAY: &str = "LAB_RUNAWAY";

/// Direct3D 11's limits on a group of threads: along each axis, and in all.
const MAX_THREADS: [u32; 4] = [1024, 1024, 64, 1024];
const MAX_CONTROL_POINTS: u32 = 32;

/// A geometry shader with more may be at the device's limit.
const MAX_PADDED_VERTICES: u32 = 64;

/// The numbers in all vertices of one run of a geometry shader. Every Vulkan device allows Direct3D's limit.
const MAX_EMITTED: u32 = 1024;

/// How a stage runs, as its attributes and parameters say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Execution {
    /// Once for each vertex or pixel.
    Single,
    Hull {
        input_points: u32,
        output_points: u32,
        domain: &'static str,
        output: Primitive,
    },
    Domain {
        points: u32,
        domain: &'static str,
    },
    Geometry {
        input: Primitive,
        output: Primitive,
        max_vertices: u32,
        instances: u32,
    },
    Compute {
        threads: [u32; 3],
    },
}

type Printed = Result<(String, Execution), Diagnostic>;

pub fn entry_point(p: &mut Printer) -> Result<(String, Interface, Execution), Diagnostic> {
    let (mut ports, function) = (Ports::default(), &p.module.functions[p.job.entry.main.function]);
    let (text, execution) = match p.job.entry.stage {
        Stage::Vertex => vertex(p, &mut ports),
        Stage::Pixel => pixel(p, &mut ports, function)?,
        Stage::Geometry => geometry(p, &mut ports, function)?,
        Stage::Hull => hull(p, &mut ports, function)?,
        Stage::Domain => domain(p, &mut ports, function)?,
        Stage::Compute => compute(p, &mut ports, function)?,
    };
    Ok((ports.structs() + &text, ports.interface, execution))
}

/// Calls the user's function, between the lab's.
fn run(p: &mut Printer, ports: &mut Ports) -> Results {
    let mut results = Results::new();
    p.out.line("lab_start();");
    [p.job.before, Some(&p.job.entry.main), p.job.after]
        .into_iter()
        .flatten()
        .for_each(|invocation| invoke(p, ports, invocation, &mut results));
    results
}

/// Ends a function that gives the struct of `side`, or nothing.
fn define(p: &mut Printer, ports: &Ports, name: &str, side: Option<Side>, leading: &[String]) -> String {
    let returns = side.map_or("void".to_owned(), |side| side.name().to_uppercase());
    if let Some(side) = side {
        p.out.lines.insert(0, format!("{returns} {};", side.name()));
        p.out.line(format!("return {};", side.name()));
    }
    format!("{returns} {name}({}){}", joined(leading.iter().chain(&ports.system_parameters()), ", "), finish(p))
}

/// The parameter that takes the struct of `side`, if that has members.
fn taking(ports: &Ports, side: Side) -> Vec<String> {
    Vec::from_iter(ports.has(side).then(|| format!("{} {}", side.name().to_uppercase(), side.name())))
}

fn runaway_element() -> SignatureElement {
    SignatureElement::single(Semantic::parse(RUNAWAY))
}

/// Whether a loop of an earlier stage has run away, in any of so many `vertices`.
fn earlier_runaway(p: &Printer, ports: &mut Ports, vertices: Option<u32>) -> Option<String> {
    let (stage, element) = (p.job.entry.stage, runaway_element());
    let each = vertices
        .into_iter()
        .flat_map(|count| (0..count).map(Some))
        .chain(matches!(stage, Stage::Pixel | Stage::Domain).then_some(None));
    p.job
        .follows_guarded_stage
        .then(|| joined(each.map(|vertex| format!("{}.x > 0.0", input(ports, stage, &element, vertex))), " || "))
}

/// Whether a loop has run away, here or `earlier`.
fn runaway(p: &mut Printer, earlier: Option<String>) -> Option<Code> {
    let any: Vec<String> = p.job.ran_away.map(|own| value(p, own).text).into_iter().chain(earlier).collect();
    (!any.is_empty()).then(|| Code::computed(format!("({})", any.join(" || ")), &Type::BOOL))
}

fn count_runaway(p: &mut Printer, runaway: Option<Code>) {
    if let Some(runaway) = runaway {
        let (count, unused) = (p.resources.runaways(), p.out.variable(&Type::UINT));
        p.out.line(format!("if ({runaway}) InterlockedAdd({count}, 1u, {unused});"));
    }
}

fn pass_on_with_runaway(p: &mut Printer, ports: &mut Ports, side: Side, mut results: Results, earlier: Option<String>) {
    let flag = runaway(p, earlier).filter(|_| !p.job.is_standalone).map(|flag| p.out.convert(&flag, &Type::FLOAT));
    results.extend(flag.map(|flag| (Semantic::parse(RUNAWAY), (runaway_element(), flag))));
    pass_on(p, ports, side, &results);
}

fn attribute<'a>(p: &Printer, function: &'a Function, name: &str, example: &str) -> Result<&'a Attribute, Diagnostic> {
    function.attribute(name).ok_or_else(|| {
        let message = format!(
            "the {} shader `{}` needs an attribute such as `[{name}({example})]`",
            p.job.entry.stage, function.name
        );
        p.job.sources.error(function.span, message).code(if name == "maxvertexcount" { "X3514" } else { "X3666" })
    })
}

/// Which of `known` an attribute's text is.
fn word(p: &Printer, function: &Function, name: &str, known: &[&'static str]) -> Result<&'static str, Diagnostic> {
    let given = attribute(p, function, name, &format!("\"{}\"", known[0]))?;
    known.iter().copied().find(|word| word.eq_ignore_ascii_case(&given.text)).ok_or_else(|| {
        p.job.sources.error(given.span, format!("`{name}` takes \"{}\"", known.join("\", \""))).code("X3554")
    })
}

/// An attribute's number at `index`, from 1 to `most`.
fn count(p: &Printer, given: &Attribute, index: usize, most: u32) -> Result<u32, Diagnostic> {
    let number = given
        .numbers
        .get(index)
        .filter(|number| (1.0..=f64::from(most)).contains(*number))
        .map(|number| *number as u32);
    number.ok_or_else(|| {
        p.job
            .sources
            .error(given.span, format!("`{}` needs a constant from 1 to {most} here", given.name))
            .code("X3554")
    })
}

/// The number of control points in the first patch of that `keyword` among the parameters.
fn patch_size<'a>(
    p: &Printer,
    parameters: impl IntoIterator<Item = &'a Parameter>,
    keyword: &str,
) -> Result<Option<u32>, Diagnostic> {
    let patches =
        parameters.into_iter().filter_map(|parameter| Some((parameter.field.span, parameter.field.ty.object()?)));
    let sizes: Vec<_> =
        patches.filter(|(_, patch)| &*patch.keyword == keyword).map(|(span, patch)| (span, patch.count)).collect();
    match sizes.iter().find(|(_, count)| *count != sizes[0].1 || !(1..=MAX_CONTROL_POINTS).contains(count)) {
        Some((span, _)) => {
            let message = format!(
                "each `{keyword}` of a shader must have the same number of points, from 1 to {MAX_CONTROL_POINTS}"
            );
            Err(p.job.sources.error(*span, message).code("X3660"))
        }
        None => Ok(sizes.first().map(|(_, count)| *count)),
    }
}

fn vertex(p: &mut Printer, ports: &mut Ports) -> (String, Execution) {
    let results = run(p, ports);
    pass_on_with_runaway(p, ports, Side::Output, results, None);
    // Vulkan draws a point only if it is given a size. Direct3D 11's cover one pixel.
    if !p.job.is_standalone {
        let size = ports.system_output(Side::Output, "SIZE", "[[vk::builtin(\"PointSize\")]]", &Type::FLOAT);
        p.out.line(format!("{size} = 1.0;"));
    }
    (define(p, ports, ENTRY, Some(Side::Output), &taking(ports, Side::Input)), Execution::Single)
}

fn pixel(p: &mut Printer, ports: &mut Ports, function: &Function) -> Printed {
    let results = run(p, ports);
    let earlier = earlier_runaway(p, ports, None);
    let mut runaway = runaway(p, earlier);
    count_runaway(p, runaway.take_if(|_| p.job.counts_runaways));
    for (semantic, (element, given)) in &results {
        let target = match semantic.name.as_str() {
            "SV_TARGET" if semantic.index < 8 => {
                let own = Some(element.scalar)
                    .filter(|scalar| p.job.is_standalone && matches!(scalar, Scalar::Int | Scalar::Uint));
                let scalar =
                    p.job.target_scalars.get(semantic.index as usize).copied().or(own).unwrap_or(Scalar::Float);
                let mut color = widened(p, given, scalar);
                if p.job.clamps_color && scalar.is_float() {
                    color = p.out.repeatable(&color);
                    color.text = format!("(isnan({color}) ? {color} : saturate({color}))");
                }
                if let Some(runaway) = runaway.as_ref().filter(|_| semantic.index == 0 && scalar.is_float()) {
                    color.text = format!("({runaway} ? float4(asfloat(0x7fc00000u).xxx, {RUNAWAY_ALPHA:?}) : {color})");
                }
                let member = ports.slot(Side::Output, false, element, scalar, "");
                p.out.line(format!("{}{member} = {color};", Side::Output.name()));
                continue;
            }
            "DEPTH" | "SV_DEPTH" | "SV_DEPTHGREATEREQUAL" | "SV_DEPTHLESSEQUAL" => {
                ports.system_output(Side::Output, "SV_Depth", "", &Type::FLOAT)
            }
            "SV_COVERAGE" => ports.system_output(Side::Output, "SV_Coverage", "", &Type::UINT),
            _ => continue,
        };
        p.out.assign(&target, given);
    }
    if let Some((element, _)) = results.values().next().filter(|_| !ports.has(Side::Output)) {
        let error = p
            .job
            .sources
            .error(element.span, format!("a pixel shader cannot return `{}`", element.semantic))
            .code("X4502");
        return Err(error.help("its colour needs the semantic `SV_TARGET`"));
    }
    if let Some(discarded) = p.job.discarded {
        let discarded = value(p, discarded);
        p.out.line(format!("if ({discarded}) discard;"));
    }
    let early = function.attribute("earlydepthstencil").map_or("", |_| "[earlydepthstencil] ");
    let text = define(p, ports, ENTRY, ports.has(Side::Output).then_some(Side::Output), &taking(ports, Side::Input));
    Ok((format!("{early}{text}"), Execution::Single))
}

fn compute(p: &mut Printer, ports: &mut Ports, function: &Function) -> Printed {
    let given = attribute(p, function, "numthreads", "8, 8, 1")?;
    let threads =
        [count(p, given, 0, MAX_THREADS[0])?, count(p, given, 1, MAX_THREADS[1])?, count(p, given, 2, MAX_THREADS[2])?];
    if threads.iter().product::<u32>() > MAX_THREADS[3] {
        return Err(p
            .job
            .sources
            .error(given.span, format!("a group has at most {} threads", MAX_THREADS[3]))
            .code("X4586"));
    }
    run(p, ports);
    let runaway = runaway(p, None).filter(|_| !p.job.is_standalone);
    count_runaway(p, runaway);
    Ok((
        format!("[numthreads({})] {}", joined(threads, ", "), define(p, ports, ENTRY, None, &[])),
        Execution::Compute { threads },
    ))
}

fn geometry(p: &mut Printer, ports: &mut Ports, function: &Function) -> Printed {
    let max_vertices = count(p, attribute(p, function, "maxvertexcount", "3")?, 0, 1024)?;
    let instances = function.attribute("instance").map(|given| count(p, given, 0, 32)).transpose()?.unwrap_or(1);
    let lacks = |what: &str| {
        p.job
            .sources
            .error(function.span, format!("the geometry shader `{}` needs {what}", function.name))
            .code("X3514")
    };
    let taken = function.parameters.iter().find_map(|parameter| parameter.primitive.zip(parameter.vertices()));
    let input = taken.filter(|(primitive, (_, count))| primitive.vertices() == *count).map(|(primitive, _)| primitive);
    let input =
        input.ok_or_else(|| lacks("a primitive with its number of vertices, such as `triangle Vertex input[3]`"))?;
    let stream = function.parameters.iter().position(|parameter| parameter.stream().is_some());
    let stream = stream.ok_or_else(|| lacks("a stream, such as `inout TriangleStream<Vertex> output`"))?;
    let declared = &function.parameters[stream].field.ty;
    let (keyword, vertex) = declared.object().map_or(("", Type::Void), |stream| (&stream.keyword, stream.texel()));
    let output = Primitive::ALL
        .into_iter()
        .find(|primitive| keyword.to_lowercase().starts_with(primitive.keyword()))
        .unwrap_or(Primitive::Point);

    let emitted = u64::from(max_vertices).saturating_mul(vertex.components());
    if emitted > MAX_EMITTED.into() {
        let message = format!(
            "{max_vertices} vertices of `{vertex}` are {emitted} numbers, and a geometry shader may give {MAX_EMITTED}"
        );
        return Err(p.job.sources.error(function.span, message).code("X8000"));
    }

    // shaderc takes `Append` on any variable for the entry point's stream, so that need not be passed along.
    let (holder, mut results) = (Code::variable("vertex".to_owned(), &vertex), Results::new());
    let elements = p.job.entry.main.signature.outputs.iter().filter(|element| element.parameter == Some(stream));
    gather(p, &mut results, elements.map(|element| (element, &holder)));
    pass_on_with_runaway(
        p,
        ports,
        Side::Output,
        results,
        p.job.follows_guarded_stage.then(|| "lab_ran_away".to_owned()),
    );
    p.out.lines.insert(0, "LAB_OUTPUT lab_output;".to_owned());
    // Mesa 22's software driver has room for as many strips as there could be whole triangles, and writes past that
    // if each ends after one vertex. So it is promised two more vertices than it will get.
    let has_room =
        max_vertices <= MAX_PADDED_VERTICES && (max_vertices + 2) * (vertex.components() as u32 + 1) <= MAX_EMITTED;
    let spare = if has_room && !p.job.is_standalone { 2 } else { 0 };
    p.out.line(format!("if (lab_emitted++ < {max_vertices}) lab_output.Append(lab_output);"));
    let emit = format!("void lab_emit({}){}", p.out.types.declare(&vertex, &holder.text), finish(p));
    p.prototypes += &format!("void lab_emit({});\nvoid lab_cut();\n", p.out.types.declare(&vertex, &holder.text));

    if let Some(earlier) = earlier_runaway(p, ports, Some(input.vertices())) {
        p.out.line(format!("lab_ran_away = {earlier};"));
    }
    run(p, ports);
    let leading = [
        format!("{} LAB_INPUT lab_input[{}]", input.keyword(), input.vertices()),
        format!("inout {keyword}<LAB_OUTPUT> stream"),
    ];
    let text = format!(
        "static bool lab_ran_away; static int lab_emitted = 0;\n{emit}void lab_cut() {{ LAB_OUTPUT stream; stream.RestartStrip(); }}\n[maxvertexcount({})] [instance({instances})] {}",
        max_vertices + spare,
        define(p, ports, ENTRY, None, &leading)
    );
    Ok((text, Execution::Geometry { input, output, max_vertices, instances }))
}

const DOMAINS: [&str; 3] = ["tri", "quad", "isoline"];

fn hull(p: &mut Printer, ports: &mut Ports, function: &Function) -> Printed {
    attribute(p, function, "patchconstantfunc", "\"PatchConstants\"")?;
    let constants = p.job.entry.patch_constants.as_ref().unwrap_or(&p.job.entry.main);
    let domain = word(p, function, "domain", &DOMAINS)?;
    let partitioning = word(p, function, "partitioning", &["integer", "fractional_even", "fractional_odd", "pow2"])?;
    let topology = word(
        p,
        function,
        "outputtopology",
        if domain == "isoline" { &["line", "point"] } else { &["triangle_cw", "triangle_ccw", "point"] },
    )?;
    let output_points = count(p, attribute(p, function, "outputcontrolpoints", "3")?, 0, MAX_CONTROL_POINTS)?;
    let parameters = || function.parameters.iter().chain(&p.module.functions[constants.function].parameters);
    let input_points = patch_size(p, parameters(), "InputPatch")?.unwrap_or(output_points);
    let reads_output = patch_size(p, parameters(), "OutputPatch")?;
    if reads_output.is_some_and(|points| points != output_points) {
        return Err(p
            .job
            .sources
            .error(function.span, format!("the `OutputPatch` must have the {output_points} points that this gives"))
            .code("X3660"));
    }

    // shaderc gives the patch constant function only what the entry point takes.
    let primitive = ports.system_input("SV_PrimitiveID", Type::UINT);
    let (patch, results) = (format!("InputPatch<LAB_INPUT, {input_points}> lab_input"), run(p, ports));
    let earlier = earlier_runaway(p, ports, Some(input_points));
    pass_on_with_runaway(p, ports, Side::Output, results, earlier.clone());
    ports.system_input("SV_OutputControlPointID", Type::UINT);
    let main = define(p, ports, ENTRY, Some(Side::Output), std::slice::from_ref(&patch));

    let mut results = Results::new();
    p.out.line("LAB_PATCH lab_patch; lab_start();");
    invoke(p, ports, constants, &mut results);
    let most =
        function.attribute("maxtessfactor").and_then(|given| given.numbers.first().copied()).unwrap_or(64.0) as f32;
    let (edges, insides) = [(3, 1), (4, 2), (2, 0)][DOMAINS.iter().position(|known| *known == domain).unwrap_or(0)];
    for (name, count) in
        [("SV_TessFactor", edges), ("SV_InsideTessFactor", insides)].into_iter().filter(|(_, count)| *count > 0)
    {
        let factors = ports.system_output(Side::Patch, name, "", &Type::Array(Type::FLOAT.into(), count));
        for index in 0..count {
            let (_, factor) = results.get(&Semantic { index, ..Semantic::parse(name) }).ok_or_else(|| {
                let message =
                    format!("a \"{domain}\" patch needs {count} of `{name}`, as in `float factors[{count}] : {name}`");
                p.job.sources.error(p.module.functions[constants.function].span, message).code("X4576")
            })?;
            let factor = format!("min({}, {most:?})", p.out.convert(factor, &Type::FLOAT));
            // Vulkan has no `pow2`, which is `integer` with the factors rounded up.
            let factor = if partitioning == "pow2" {
                format!("({factor} > 0.0 ? exp2(ceil(log2({factor}))) : 0.0)")
            } else {
                factor
            };
            p.out.line(format!("{factors}[{index}] = {factor};"));
        }
    }
    pass_on_with_runaway(p, ports, Side::Patch, results, earlier);
    p.out.line("return lab_patch;");
    let outputs =
        reads_output.map(|points| format!("const OutputPatch<LAB_OUTPUT, {points}> lab_output, ")).unwrap_or_default();
    let text = format!(
        "LAB_PATCH lab_constants({patch}, {outputs}uint {primitive} : SV_PrimitiveID){}[domain(\"{domain}\")] [partitioning(\"{}\")] \
         [outputtopology(\"{topology}\")] [outputcontrolpoints({output_points})] [patchconstantfunc(\"lab_constants\")] {main}",
        finish(p),
        if partitioning == "pow2" { "integer" } else { partitioning },
    );
    let output = Primitive::ALL
        .into_iter()
        .find(|primitive| topology.starts_with(primitive.keyword()))
        .unwrap_or(Primitive::Triangle);
    Ok((text, Execution::Hull { input_points, output_points, domain, output }))
}

fn domain(p: &mut Printer, ports: &mut Ports, function: &Function) -> Printed {
    let (domain, points) =
        (word(p, function, "domain", &DOMAINS)?, patch_size(p, &function.parameters, "OutputPatch")?);
    let results = run(p, ports);
    let earlier = earlier_runaway(p, ports, points);
    pass_on_with_runaway(p, ports, Side::Output, results, earlier);
    let patch = points
        .filter(|_| ports.has(Side::Input))
        .map(|points| format!("const OutputPatch<LAB_INPUT, {points}> lab_input"));
    let leading = [taking(ports, Side::Patch), Vec::from_iter(patch)].concat();
    let text = format!("[domain(\"{domain}\")] {}", define(p, ports, ENTRY, Some(Side::Output), &leading));
    Ok((text, Execution::Domain { points: points.unwrap_or(0), domain }))
}
