//! Finds shader files, and what each one offers.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::stage_in_name;
use crate::hlsl::{Entry, Function, Options, ShaderCall, Signature, Stage, Unit, Variable};
use crate::scene::file::LAB_FILE_NAME;
use crate::source::{Dependencies, Diagnostic, MAX_TEXT_BYTES, Reader, decode, display_path, extension, read_bytes};

/// The most folders in one search. A project has far fewer; a whole disk has more.
pub const MAX_FOLDERS: usize = 20_000;

/// How many levels of folders are searched.
pub const MAX_DEPTH: usize = 16;

/// Folders of build output, which holds copies of the shaders.
const SKIPPED: [&str; 7] = ["bin", "obj", "target", "x64", "debug", "release", "node_modules"];

pub const IDLE_COMPUTE: &str = "a compute shader, which runs only in `[[passes]]`";

pub fn is_shader_file(path: &Path) -> bool {
    matches!(extension(path).as_str(), "hlsl" | "fx" | "vs" | "ps" | "vsh" | "psh" | "gs" | "hs" | "ds")
}

/// What a file holds, if it only shares an extension such as `.ps` with HLSL.
pub fn other_format(path: &Path) -> Option<&'static str> {
    let bytes = read_bytes(path, MAX_TEXT_BYTES).ok().filter(|_| !matches!(extension(path).as_str(), "hlsl" | "fx"))?;
    let starts_a_line = |starts: &[&str]| {
        decode(&bytes).lines().any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    match bytes.as_slice() {
        [b'D', b'X', b'B', b'C', ..] | [_, _, 0xFE | 0xFF, 0xFF, ..] => Some("a compiled shader"),
        [b'%', b'!', ..] => Some("PostScript"),
        _ if starts_a_line(&["#version", "varying ", "attribute "]) => Some("GLSL"),
        _ => starts_a_line(&["vs.1.", "vs_1_", "vs_2_", "ps.1.", "ps_1_", "ps_2_"]).then_some("shader assembly"),
    }
}

#[derive(Default)]
pub struct Found {
    pub shaders: Vec<PathBuf>,
    pub headers: Vec<PathBuf>,
    pub lab_files: Vec<PathBuf>,
}

/// Only `root` and the folders with shaders in them become dependencies, to keep the watches few.
pub fn shader_files(root: &Path, depth: usize, reader: &mut Reader) -> Result<Found, Diagnostic> {
    let (mut found, mut seen) = (Found::default(), HashSet::new());
    let mut pending = VecDeque::from([(root.to_owned(), 0)]);
    while let Some((folder, level)) = pending.pop_front() {
        if !seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone())) {
            continue;
        }
        if seen.len() > MAX_FOLDERS {
            let message = format!("{} has more than {MAX_FOLDERS} folders", display_path(root));
            return Err(Diagnostic::error(message).help("name the folder that holds the shaders"));
        }
        let mut listing = Reader::default();
        let entries = if level == 0 { reader.folder(&folder)? } else { listing.folder(&folder).unwrap_or_default() };
        let before = found.shaders.len() + found.headers.len();
        for path in entries {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if path.is_dir() {
                pending.extend((level < depth && !SKIPPED.contains(&name.as_str())).then_some((path, level + 1)));
            } else if is_shader_file(&path) {
                found.shaders.push(path);
            } else if matches!(extension(&path).as_str(), "hlsli" | "fxh") {
                found.headers.push(path);
            } else if name == LAB_FILE_NAME {
                found.lab_files.push(path);
            }
        }
        if level == 1 || found.shaders.len() + found.headers.len() > before {
            reader.dependencies.extend(&listing.dependencies);
        }
    }
    Ok(found)
}

#[derive(Clone, Debug)]
pub struct EntryPoint {
    pub name: Arc<str>,
    pub stage: Stage,
    pub signature: Signature,
    pub traits: Traits,
}

/// What can be told of a program without compiling it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits {
    /// How much it looks like a lighting shader.
    pub lighting: u32,
    /// The colours that its pixel shader writes.
    pub targets: u32,
    pub reads_shadows: bool,
    /// A hull, domain or geometry shader.
    pub has_middle_stages: bool,
    /// It makes waves or reads heights, if it is a vertex shader.
    pub deforms: bool,
    /// It mentions a world matrix, or a projection.
    pub places: bool,
    pub projects: bool,
    /// It is a compute shader that makes one picture of others.
    pub paints: bool,
}

impl Traits {
    pub(super) fn of<'a>(unit: &'a Unit, entries: impl Iterator<Item = (Stage, &'a str)> + Clone) -> Self {
        let names: Vec<String> =
            unit.names_reached(entries.clone().map(|(_, name)| name)).into_iter().map(str::to_lowercase).collect();
        let mentions = |word: &&str| names.iter().any(|name| name.contains(*word));
        let is_map = |variable: &&Variable| {
            variable.ty.innermost().object().is_some() && names.contains(&variable.name.to_lowercase())
        };
        let objects = unit.variables.iter().filter(is_map).filter_map(|variable| variable.ty.innermost().object());
        let (written, read): (Vec<_>, Vec<_>) = objects.partition(|object| object.is_writable());
        let paints = entries.clone().any(|(stage, _)| stage == Stage::Compute)
            && matches!(written[..], [canvas] if canvas.is_picture())
            && read.iter().any(|object| object.is_picture());
        let mut maps = unit.variables.iter().filter(is_map).map(|variable| variable.name.to_lowercase());
        let reads_shadows =
            maps.any(|name| name.contains("shadow") || name.contains("depthmap") && !mentions(&"normalmap"));
        let signs = ["light", "light", "normal", "normal", "diffuse", "specular", "ambient", "dot", "atten"];
        // These need inputs that only their own engine has.
        let doubts = ["bone", "instanc", "reflectiontex"];
        let count = |words: &[&str]| words.iter().copied().filter(mentions).count() as u32;
        let pixel = entries
            .clone()
            .find(|(stage, _)| *stage == Stage::Pixel)
            .and_then(|(_, name)| unit.function(name)?.signature().ok());
        let is_color = |semantic: &str| matches!(semantic, "SV_TARGET" | "COLOR");
        Self {
            lighting: (count(&signs) * 2 + u32::from(reads_shadows) * 3).saturating_sub(count(&doubts) * 3),
            targets: pixel.map_or(0, |signature| {
                signature.outputs.iter().filter(|output| is_color(&output.semantic.name)).count() as u32
            }),
            reads_shadows,
            paints,
            places: ["world", "model"].iter().any(mentions),
            projects: ["proj", "vp", "view", "camera", "clip"].iter().any(mentions),
            deforms: names
                .iter()
                .any(|name| matches!(name.as_str(), "sin" | "cos" | "sincos") || name.contains("heightmap")),
            has_middle_stages: { entries }
                .any(|(stage, _)| matches!(stage, Stage::Hull | Stage::Domain | Stage::Geometry)),
        }
    }

    /// Of a program with the stages of both.
    pub fn and(self, other: Self) -> Self {
        Self {
            lighting: self.lighting.max(other.lighting),
            targets: self.targets.max(other.targets),
            reads_shadows: self.reads_shadows || other.reads_shadows,
            has_middle_stages: self.has_middle_stages || other.has_middle_stages,
            deforms: self.deforms || other.deforms,
            places: self.places || other.places,
            projects: self.projects || other.projects,
            paints: self.paints || other.paints,
        }
    }
}

impl EntryPoint {
    fn of(unit: &Unit, function: &Function, stage: Stage) -> Self {
        Self {
            name: function.name.clone(),
            stage,
            signature: function.signature().unwrap_or_default(),
            traits: Traits::of(unit, [(stage, &*function.name)].into_iter()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct TechniqueOffer {
    pub name: Arc<str>,
    pub traits: Traits,
    /// A shader in it that the lab does not run.
    pub unsupported: Option<String>,
    /// One that compiles, but gives no picture.
    pub idle: Option<&'static str>,
}

/// What a file offered when it last parsed.
#[derive(Clone, Debug, Default)]
pub struct Offer {
    pub entries: Vec<EntryPoint>,
    pub techniques: Vec<TechniqueOffer>,
    pub error: Option<Diagnostic>,
    pub dependencies: Dependencies,
}

/// Remembers each file's offer, so that a broken save does not change the list of programs.
#[derive(Default)]
pub struct Survey {
    offers: BTreeMap<PathBuf, (Options, Arc<Offer>)>,
}

impl Survey {
    pub fn offer(&mut self, path: &Path, options: &Options, reader: &mut Reader) -> Arc<Offer> {
        let known = self.offers.get(path);
        let offer = match known.filter(|(own, offer)| own == options && offer.dependencies.changed().is_none()) {
            Some((_, offer)) => offer.clone(),
            None => {
                let mut own = Reader::default();
                let read = Unit::load(path, options, &mut own).map(|unit| offer_of(&unit));
                let earlier = known.map(|(_, offer)| (**offer).clone()).unwrap_or_default();
                let offer = match read {
                    // A file that an editor has only just truncated offers nothing for a moment.
                    Ok(offer) if offer.entries.is_empty() && offer.techniques.is_empty() => {
                        Offer { error: None, ..earlier }
                    }
                    Ok(offer) => offer,
                    Err(error) => Offer { error: Some(error), ..earlier },
                };
                Arc::new(Offer { dependencies: own.dependencies, ..offer })
            }
        };
        reader.dependencies.extend(&offer.dependencies);
        self.offers.insert(path.to_owned(), (options.clone(), offer.clone()));
        offer
    }
}

/// The functions of one stage that are meant as entry points, the likeliest first.
pub fn entry_points(unit: &Unit, stage: Stage) -> Vec<&Function> {
    let mut functions: Vec<_> = unit.staged_functions().filter(|(_, own)| *own == stage).map(|(own, _)| own).collect();
    if let Some(main) = functions.iter().find(|function| &*function.name == "main") {
        return vec![main];
    }
    let is_own = |function: &&Function| unit.sources().file(function.span.file).path == unit.path;
    if unit.staged_functions().any(|(function, _)| is_own(&function)) {
        functions.retain(is_own);
    }
    let called: HashSet<&str> = functions
        .iter()
        .flat_map(|function| unit.callees(function))
        .map(|callee| &*unit.functions[callee].name)
        .collect();
    functions.retain(|function| !called.contains(&*function.name));
    functions
}

/// What a shader is, if the lab does not run it.
pub fn not_run(stage: Stage, profile: &str) -> Option<String> {
    (profile == ShaderCall::ASSEMBLY).then(|| format!("a {stage} shader in assembly, which the lab does not run"))
}

fn offer_of(unit: &Unit) -> Offer {
    let mut offer = Offer::default();
    for (index, technique) in unit.techniques.iter().enumerate() {
        let shaders = || technique.passes.iter().flat_map(|pass| &pass.shaders);
        if shaders().next().is_none() {
            continue;
        }
        let mut traits = Traits::of(unit, shaders().map(|(stage, call)| (*stage, &*call.entry)));
        // An argument such as a count of 0 may switch off the lighting that the names promise.
        let lights = |(stage, call): &(Stage, ShaderCall)| {
            let names =
                unit.names_in_effect(&Entry { name: call.entry.clone(), stage: *stage, pass: Some((index, 0)) });
            names.is_none_or(|names| names.iter().any(|name| name.to_lowercase().contains("light")))
        };
        let has_zero = |call: &ShaderCall| call.arguments.iter().any(|id| unit.tree.uniform_number(*id) == Some(0.0));
        if shaders().any(|(_, call)| has_zero(call)) && !shaders().rev().any(lights) {
            traits.lighting /= 2;
        }
        let idle = |(stage, call): &(Stage, ShaderCall)| {
            let outputs = unit.function(&call.entry)?.signature().ok()?.outputs;
            let streams_out = *stage == Stage::Geometry && outputs.iter().all(|own| own.semantic.name != "SV_POSITION");
            let computes = *stage == Stage::Compute && !traits.paints;
            streams_out.then_some("stream output, which the lab does not run").or(computes.then_some(IDLE_COMPUTE))
        };
        offer.techniques.push(TechniqueOffer {
            name: technique.name.clone(),
            traits,
            unsupported: shaders().find_map(|(stage, call)| not_run(*stage, &call.profile)),
            idle: shaders().find_map(idle),
        });
    }
    for stage in Stage::ALL.into_iter().filter(|_| unit.techniques.is_empty()) {
        offer
            .entries
            .extend(entry_points(unit, stage).into_iter().map(|function| EntryPoint::of(unit, function, stage)));
    }
    if offer.entries.is_empty()
        && offer.techniques.is_empty()
        && let Some((function, stage)) = faulty_entry(unit)
    {
        offer.error = function.signature().err().map(|fault| unit.sources().error(fault.span, fault.message));
        offer.entries.push(EntryPoint::of(unit, function, stage));
    }
    if offer.entries.iter().all(|entry| entry.stage != Stage::Vertex) && offer.techniques.is_empty() {
        offer.entries.extend(positionless_vertex(unit).map(|function| EntryPoint::of(unit, function, Stage::Vertex)));
    }
    offer
}

/// A function that is meant as an entry point, though its semantics are missing or misspelt. Its file is
/// a program with a mistake, not a header.
pub fn faulty_entry(unit: &Unit) -> Option<(&Function, Stage)> {
    let of_file = stage_in_name(&unit.path);
    let is_own =
        |function: &&Function| function.body.is_some() && unit.sources().file(function.span.file).path == unit.path;
    unit.functions.iter().filter(is_own).rev().find_map(|function| {
        let is_named_so = of_file.is_some() && stage_in_name(Path::new(&*function.name)) == of_file;
        let has_system_value = function.semantic.as_ref().is_some_and(|own| own.name.starts_with("SV_"));
        // A vertex shader may leave the position to a later stage.
        let is_faulty = function.signature().is_err() || of_file == Some(Stage::Pixel) || has_system_value;
        ((&*function.name == "main" || is_named_so) && is_faulty).then(|| (function, of_file.unwrap_or(Stage::Pixel)))
    })
}

/// A vertex shader that leaves the position to a later stage, so that only a name shows what it is.
pub fn positionless_vertex(unit: &Unit) -> Option<&Function> {
    let is_meant = |function: &&Function| {
        let name = if &*function.name == "main" { &unit.path } else { Path::new(&*function.name) };
        let has_outputs = function.signature().is_ok_and(|signature| !signature.outputs.is_empty());
        function.body.is_some()
            && function.stage().is_none()
            && has_outputs
            && stage_in_name(name) == Some(Stage::Vertex)
    };
    unit.functions.iter().find(is_meant)
}
