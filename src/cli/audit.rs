//! `hlsl-lab audit`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use serde_json::{Value, json};

use super::project::Project;
use super::{Failure, Outcome, ProjectArgs, output};
use crate::bind::{Bench, PlanCache};
use crate::compile::Compiler;
use crate::inspect::audit::{Finding, Verdict, audit};
use crate::project::{Fit, ProgramCache, ProgramSource, Programs};
use crate::source::{Diagnostic, Reader, cache_folder, display_path, plain, plain_json};

const EXAMPLES: &str = "\
Examples:
  hlsl-lab audit my-lab -o proof
  hlsl-lab audit Toon.fx --allow behind
  hlsl-lab audit submissions/* --format github";

/// How many pixels of a written picture stand for one that was shaded.
const ENLARGEMENT: u32 = 4;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    project: ProjectArgs,
    /// Write the pair of pictures that proves each broken law into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    format: output::Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Default)]
struct Report {
    /// Each program's name, with its findings.
    programs: Vec<(String, Vec<Finding>)>,
    /// Of the programs that could not be built.
    errors: Vec<Diagnostic>,
    /// What the verdicts rest on.
    guesses: Vec<Diagnostic>,
}

pub fn run(args: &Args) -> Outcome {
    let paths = &args.project.paths;
    // Each of several folders is a project of its own, as a class's submissions are.
    let is_class = paths.len() > 1 && paths.iter().all(|path| path.is_dir());
    let mut pending: Vec<Vec<PathBuf>> =
        if is_class { paths.iter().rev().map(|path| vec![path.clone()]).collect() } else { vec![paths.clone()] };
    let (mut report, compiler) = (Report::default(), &mut Compiler::of_this_program(cache_folder()));
    let mut has_several = is_class;
    while let Some(paths) = pending.pop() {
        let audited = Project::open(&paths, &args.project.source).and_then(|project| {
            pending.extend(project.catalog.nested.iter().rev().map(|file| vec![file.clone()]));
            has_several |= !project.catalog.nested.is_empty();
            report.add_project(args, &project, compiler, has_several)
        });
        match audited {
            Err(failure) if has_several => report.errors.extend(failure.into_cause()),
            other => other?,
        }
    }
    let problems = report.problems();
    let lines = |line: fn(&Diagnostic) -> String| problems.iter().map(line).collect::<String>() + &report.summary();
    output::print(&match args.format {
        _ if args.json => report.json(),
        output::Format::Json => report.json(),
        output::Format::Github => lines(Diagnostic::render_as_github),
        output::Format::Msvc => lines(|problem| problem.render_as_msvc() + "\n"),
        output::Format::Text => report.text(&problems),
    })?;
    if problems.is_empty() { Ok(()) } else { Err(Failure::reported()) }
}

impl Report {
    /// Audits the program that is named, or else every one that is lit.
    fn add_project(
        &mut self,
        args: &Args,
        project: &Project,
        compiler: &mut Compiler,
        is_one_of_many: bool,
    ) -> Outcome {
        let (catalog, scene, name) =
            (&project.catalog, &project.file.settings().scene, args.project.technique.name.as_deref());
        let is_nested = |source: &&ProgramSource| {
            let mut folders = catalog.nested.iter().filter_map(|file| file.parent());
            folders.any(|folder| source.files().iter().any(|file| file.starts_with(folder)))
        };
        let all: Vec<&ProgramSource> = catalog.programs.iter().filter(|source| !is_nested(source)).collect();
        if all.is_empty() && !catalog.nested.is_empty() {
            return Ok(());
        }
        let chosen = catalog.choose(name, project.paths.home())?;
        let (mut cache, mut reader, plans) = (ProgramCache::default(), Reader::default(), PlanCache::default());
        let (programs, first) =
            (&mut Programs { cache: &mut cache, compiler, reader: &mut reader }, self.programs.len());
        let mut unlit = None;
        for source in all.into_iter().filter(|source| name.is_none() || *source == chosen) {
            let built = programs
                .build(source, Fit::Meshes)
                .and_then(|program| Ok((plans.get(&program, &scene.bindings)?, program)));
            let Ok((plan, program)) =
                built.map_err(|error| self.errors.extend(error.into_all().into_iter().filter(Diagnostic::is_error)))
            else {
                continue;
            };
            let Some(bench) = Bench::new(&plan, &program, scene, &args.project.values.values()) else { continue };
            let name = if is_one_of_many {
                format!("{}: {}", display_path(project.paths.home()), source.name)
            } else {
                source.name.clone()
            };
            let findings = audit(&bench, &source.options.allowed, &|| true);
            args.output.iter().try_for_each(|folder| write_proofs(folder, &name, &findings, &bench))?;
            if plan.is_lit() || findings.iter().any(|finding| finding.breach().is_some()) {
                self.guesses.extend(
                    plan.warnings.iter().filter(|warning| warning.code.is_some()).cloned().chain(plan.guesses()),
                );
                self.programs.push((name, findings));
            } else if source == chosen {
                unlit = Some((name, findings));
            }
        }
        self.programs.extend(unlit.filter(|_| self.programs.len() == first));
        Ok(())
    }

    /// Each once, though several techniques share a line.
    fn problems(&self) -> Vec<Diagnostic> {
        let (mut seen, findings) = (HashSet::new(), self.programs.iter().flat_map(|(_, findings)| findings));
        let all = self.errors.iter().cloned().chain(findings.filter_map(Finding::diagnostic));
        all.filter(|problem| problem.location.is_none() || seen.insert((problem.code, problem.location.clone())))
            .collect()
    }

    fn summary(&self) -> String {
        let count = |verdict: &str| {
            self.programs
                .iter()
                .flat_map(|(_, findings)| findings)
                .filter(|finding| finding.verdict.name() == verdict)
                .count()
        };
        let unbuilt = if self.errors.is_empty() { "" } else { "; some shaders could not be built" };
        format!("laws: {} hold, {} broken, {} skipped{unbuilt}\n", count("holds"), count("broken"), count("skipped"))
    }

    fn text(&self, problems: &[Diagnostic]) -> String {
        let mut seen = HashSet::new();
        let guesses = self.guesses.iter().filter(|guess| seen.insert(*guess));
        let mut text: String =
            guesses.chain(problems).map(|problem| problem.render(output::is_styled()) + "\n\n").collect();
        for (name, findings) in &self.programs {
            text += &format!("{}\n", plain(name));
            for finding in findings {
                let place = finding.breach().and_then(|breach| breach.location.as_ref());
                let detail = if let Verdict::Broken(_) = finding.verdict {
                    place.map(ToString::to_string).unwrap_or_default()
                } else {
                    finding.message()
                };
                text += &format!("  {:<12} {:<8} {}\n", finding.law.name(), finding.verdict.name(), plain(&detail));
            }
        }
        text + &self.summary()
    }

    fn json(&self) -> String {
        let law = |(program, finding): (&String, &Finding)| {
            let place = finding.breach().and_then(|breach| breach.location.as_ref());
            json!({
                "law": finding.law.name(), "verdict": finding.verdict.name(), "message": finding.message(),
                "file": place.map(|place| display_path(&place.path)), "line": place.map(|place| place.line), "program": program,
            })
        };
        let laws =
            self.programs.iter().flat_map(|(name, findings)| findings.iter().map(move |finding| (name, finding)));
        let errors = self.errors.iter().map(|error| Value::from(error.render_as_msvc()));
        let guesses = self.guesses.iter().map(|guess| Value::from(guess.message.as_str()));
        plain_json(
            &json!({ "laws": laws.map(law).collect::<Value>(), "errors": errors.collect::<Value>(), "guesses": guesses.collect::<Value>() }),
        )
    }
}

fn write_proofs(folder: &Path, program: &str, findings: &[Finding], bench: &Bench) -> Outcome {
    let slug = |text: &str| {
        text.split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("-")
    };
    for (finding, breach) in findings.iter().filter_map(|finding| Some((finding, finding.breach()?))) {
        let refusal =
            |cause| Failure::usage(Diagnostic::error(format!("cannot make {}: {cause}", display_path(folder))));
        std::fs::create_dir_all(folder).map_err(refusal)?;
        for (number, (picture, (caption, _))) in (1..).zip(breach.pictures(bench).iter().zip(&breach.proof)) {
            let path = folder.join(format!("{}-{}-{number}-{}.png", slug(program), finding.law.name(), slug(caption)));
            let side = picture.width() * ENLARGEMENT;
            output::write_png(&path, &imageops::resize(picture, side, side, FilterType::Triangle))?;
            output::tell(&Diagnostic::note(format!("wrote {}", display_path(&path))));
        }
    }
    Ok(())
}
