//! `hlsl-lab compile`

use std::path::PathBuf;
use std::sync::Arc;

use super::{Failure, Outcome, SourceArgs, TechniqueArgs, output};
use crate::compile::Compiler;
use crate::hlsl::lower::{Entry, LowerOptions};
use crate::hlsl::{Stage, Unit};
use crate::project::{entry_points, load_alone, stage_in_name, technique_index, with_entry};
use crate::source::{Diagnostic, display_path};

const EXAMPLES: &str = "\
Examples:
  hlsl-lab compile PixelShader.hlsl -o pixel.spv
  hlsl-lab compile Toon.fx --technique Outline --stage vertex -o outline.spv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A shader or effect
    file: PathBuf,
    /// Where to write the SPIR-V
    #[arg(short, long, value_name = "FILE.spv")]
    output: PathBuf,
    /// The entry point [default: the stage's]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// [default: the entry point's; pixel in a file with both]
    #[arg(long)]
    stage: Option<StageName>,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    technique: TechniqueArgs,
}

/// In the order of [`Stage::ALL`].
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum StageName {
    Vertex,
    #[value(alias = "fragment")]
    Pixel,
    Geometry,
    Hull,
    Domain,
    Compute,
}

pub fn run(args: &Args) -> Outcome {
    let mut compiler = Compiler::of_this_program(None);
    let unit = Arc::new(load_alone(&args.file, &args.source.options())?);
    if dunce::canonicalize(&args.output).is_ok_and(|output| is_source(&unit, &output)) {
        let message = format!("{} is the shader's own text; choose another output", display_path(&args.output));
        return Err(Failure::usage(Diagnostic::error(message)));
    }
    let options = LowerOptions { is_standalone: true, ..LowerOptions::default() };
    let shader = compiler.compile(&unit, &entry(args, &unit)?, &options).map_err(Failure::wrong)?;
    shader.warnings.iter().for_each(output::tell);
    output::write_file(&args.output, bytemuck::cast_slice(&shader.words()))
}

fn is_source(unit: &Unit, path: &std::path::Path) -> bool {
    unit.sources().contains(path) || dunce::canonicalize(&unit.path).is_ok_and(|own| own == path)
}

fn entry(args: &Args, unit: &Arc<Unit>) -> Outcome<Entry> {
    let name = args.entry.as_deref();
    let by_name = stage_in_name(&unit.path).into_iter().chain([Stage::Pixel]).chain(Stage::ALL);
    let stages: Vec<Stage> = args.stage.map_or_else(|| by_name.collect(), |stage| vec![Stage::ALL[stage as usize]]);
    let techniques = match &args.technique.name {
        Some(technique) => vec![technique_index(unit, technique).map_err(Failure::usage)?],
        None => (0..unit.techniques.len()).collect(),
    };
    for (stage, technique) in stages.iter().flat_map(|stage| techniques.iter().map(|index| (*stage, *index))) {
        for (number, pass) in unit.techniques[technique].passes.iter().enumerate() {
            if let Some(call) = pass.shader(stage).filter(|call| name.is_none_or(|name| name == &*call.entry)) {
                return Ok(Entry { name: call.entry.clone(), stage, pass: Some((technique, number)) });
            }
        }
    }
    if let Some(technique) = &args.technique.name {
        let wanted = name.map_or_else(|| format!("{} shader", stages[0]), |name| format!("entry point `{name}`"));
        return Err(Failure::usage(Diagnostic::error(format!("the technique `{technique}` has no {wanted}"))));
    }
    let has = |stage: &Stage| match name {
        Some(name) => unit.staged_functions().any(|(function, own)| &*function.name == name && own == *stage),
        None => !entry_points(unit, *stage).is_empty(),
    };
    let stage = stages.iter().copied().find(has).unwrap_or(stages[0]);
    let entry = with_entry(unit.clone(), name.map(Arc::from), stage)?.1;
    let candidates: Vec<&str> = entry_points(unit, stage).iter().map(|function| &*function.name).collect();
    if name.is_none() && candidates.len() > 1 {
        let note = Diagnostic::note(format!("compiling `{}`", entry.name));
        output::tell(&note.help(format!("--entry chooses among {}", candidates.join(", "))));
    }
    Ok(entry)
}
