//! `hlsl-lab frame`: the frame that the lab finds, as `lab.toml` would spell it.

use std::path::PathBuf;
use std::sync::Arc;

use super::project::Project;
use super::{Failure, Outcome, SourceArgs, TechniqueArgs, output};
use crate::compile::Compiler;
use crate::discover;
use crate::frame::SCREEN;
use crate::project::{FrameRequest, ProgramCache, Programs};
use crate::source::{Diagnostic, Reader, cache_folder, display_path, write_atomically};

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  hlsl-lab frame shaders --program BlurPS --write")]
pub struct Args {
    /// A lab.toml, a folder, shader files or an effect [default: this folder's project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    technique: TechniqueArgs,
    /// Save it in lab.toml, with any of the lab's own shaders beside that
    #[arg(long)]
    write: bool,
}

pub fn run(args: &Args) -> Outcome {
    let Project { paths, mut file, catalog } = Project::open(&args.paths, &args.source)?;
    let (mut reader, options) = (Reader::default(), args.source.options());
    if !file.settings().passes.is_empty() {
        return Err(Failure::usage(Diagnostic::error("this file lists its passes already").in_file(&file.path)));
    }
    let name = args.technique.name.as_deref().or(file.settings().program.as_deref().filter(|_| paths.files.is_empty()));
    let chosen = catalog.choose(name, paths.home())?.clone();
    let given_textures = file.settings().scene.textures.keys().cloned().collect();
    let request = FrameRequest {
        chosen,
        catalog: catalog.clone(),
        lab_file: Arc::new(file.clone()),
        options,
        given_textures,
        tweaks: Vec::new(),
    };
    let compiler = &mut Compiler::of_this_program(cache_folder());
    let found = discover::frame(
        &request,
        &mut Programs { cache: &mut ProgramCache::default(), compiler, reader: &mut reader },
        &Default::default(),
    )?;
    found.warnings.iter().for_each(output::tell);
    found.notes.iter().for_each(|note| output::tell(&Diagnostic::note(note.clone())));
    if found.frame.output != SCREEN {
        let name = found.frame.name_of(found.frame.output.into());
        output::tell(&Diagnostic::note(format!(
            "no pass writes the screen; once they are listed, `--view {name}` shows their work"
        )));
    }

    let mut export = discover::export(&found, file.settings(), paths.home());
    // Once the passes name the shaders, no folder is searched for headers.
    let is_new = |folder: &&PathBuf| *folder != paths.home() && !file.settings().include.contains(folder);
    let units = || found.programs().flat_map(|program| program.stages()).map(|stage| stage.unit.sources());
    let is_needed = |folder: &&PathBuf| {
        units().any(|sources| sources.files().skip(1).any(|header| header.path.starts_with(folder)))
    };
    export.settings.include.extend(
        catalog
            .options
            .include_folders
            .iter()
            .chain(&*catalog.options.found_folders)
            .filter(is_new)
            .filter(is_needed)
            .cloned(),
    );
    export.settings.program = None;
    if !args.write {
        return output::print(&file.text_with(&export.settings, &file.path));
    }
    for (path, text) in &export.shaders {
        let refusal =
            |cause| Failure::usage(Diagnostic::error(format!("cannot write {}: {cause}", display_path(path))));
        write_atomically(path, text.as_bytes()).map_err(refusal)?;
    }
    file.save(&export.settings).map_err(Failure::usage)?;
    let written = export.shaders.iter().map(|(path, _)| path).chain([&file.path]);
    output::print(&written.map(|path| format!("wrote {}\n", display_path(path))).collect::<String>())
}
