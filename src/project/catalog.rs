//! The list of a project's programs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::chains::{DRAW_ORDER, are_namesakes, chain_through, chain_to};
use super::loads::Loads;
use super::names::{have_one_subject, stage_in_name, stem};
use super::pairing::{Link, VertexShaders, affinity, feeds};
use super::survey::{EntryPoint, IDLE_COMPUTE, MAX_DEPTH, Offer, Traits, other_format, shader_files};
use super::{Paths, Survey};
use crate::hlsl::{Options, Stage};
use crate::scene::{Drawn, Eye, ProgramChoice, Settings, Values};
use crate::source::{Diagnostic, Reader, display_path, fold_name};

#[derive(Clone, Debug, PartialEq)]
pub struct StageSource {
    pub path: PathBuf,
    /// If unset, the file's one entry point for the stage, whatever it is called by then.
    pub entry: Option<Arc<str>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stages {
    /// A missing vertex or pixel shader is made to fit the others.
    Files(BTreeMap<Stage, StageSource>),
    Technique {
        path: PathBuf,
        name: Arc<str>,
    },
}

impl Stages {
    /// An `effect` holds the stages whose entry points are named and, unless it computes, a vertex and a pixel shader.
    pub(super) fn named_by(choice: &ProgramChoice) -> Self {
        let source = |(stage, file, entry): (Stage, &Option<PathBuf>, &Option<String>)| {
            let is_implied = matches!(stage, Stage::Vertex | Stage::Pixel) && choice.compute_entry.is_none();
            let path = file.clone().or(choice.effect.clone().filter(|_| is_implied || entry.is_some()))?;
            Some((stage, StageSource { path, entry: entry.as_deref().map(Arc::from) }))
        };
        Self::Files(choice.stages().into_iter().filter_map(source).collect())
    }

    /// In the order in which their stages run.
    fn files(&self) -> Vec<&Path> {
        match self {
            Self::Files(files) => {
                DRAW_ORDER.iter().chain([&Stage::Compute]).filter_map(|stage| Some(&*files.get(stage)?.path)).collect()
            }
            Self::Technique { path, .. } => vec![path],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ProgramSource {
    pub name: String,
    pub stages: Stages,
    pub options: Options,
    pub values: Values,
    pub traits: Traits,
}

impl ProgramSource {
    /// Whether it or its last file has any of `parts` in its name, in any letter case. A file such as `ps.hlsl` goes
    /// by its folder's name.
    pub fn is_named(&self, parts: &[&str]) -> bool {
        let own = self.name.rsplit('/').next().map(str::to_owned);
        let file = self.files().last().copied();
        let folder = file.filter(|file| stem(file).len() <= 2 && stage_in_name(file).is_some()).and_then(Path::parent);
        let names = own.into_iter().chain(file.into_iter().chain(folder).map(stem));
        names.map(|name| fold_name(&name)).any(|name| parts.iter().any(|part| name.contains(part)))
    }

    /// The files that the user would open to edit it.
    pub fn files(&self) -> Vec<&Path> {
        let mut files = self.stages.files();
        files.dedup();
        files
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalog {
    pub programs: Vec<ProgramSource>,
    /// Which of them looks most like a lighting shader.
    pub best: usize,
    /// Vertex shaders that no pixel shader took.
    pub spare: Vec<ProgramSource>,
    /// Compute shaders and stream output, which are checked but cannot be drawn by themselves.
    pub idle: Vec<ProgramSource>,
    /// A note for each stage that the lab does not run.
    pub skipped: Vec<Diagnostic>,
    /// Files that declare things but have no entry point, and that no shader includes.
    pub headers: Vec<PathBuf>,
    /// The `lab.toml` files of other projects within the folders.
    pub nested: Vec<PathBuf>,
    pub options: Options,
    /// The `[[passes]]` of `lab.toml` apply. They do not if they would leave out the files on the command line.
    pub lists_passes: bool,
}

type Offers = Vec<(PathBuf, Arc<Offer>)>;

impl Catalog {
    /// `options` are the command line's, which win over those of `settings`.
    pub fn find(
        paths: &Paths,
        settings: &Settings,
        options: &Options,
        survey: &mut Survey,
        reader: &mut Reader,
    ) -> Result<Self, Diagnostic> {
        let mut catalog = Self { options: combined(settings, options), ..Self::default() };
        let has_open_pass = settings.passes.iter().any(|pass| !pass.program.names_file());
        catalog.lists_passes = has_open_pass || !settings.passes.is_empty() && paths.files.is_empty();
        // A frame that names all its shaders leaves no choice, and goes by the name of one of its programs.
        let scene = || {
            settings
                .passes
                .iter()
                .find(|pass| pass.from == Eye::Camera && pass.draw.unwrap_or(Drawn::Objects) == Drawn::Objects)
        };
        let namesake = scene().or(settings.passes.last()).filter(|_| !has_open_pass && settings.programs.is_empty());
        let is_listed = paths.files.is_empty() && (!settings.programs.is_empty() || namesake.is_some());
        for choice in settings.programs.iter().chain(namesake.map(|pass| &pass.program)).filter(|_| is_listed) {
            catalog.add_choice(choice, options, survey, reader);
        }
        if namesake.is_some() {
            catalog.programs.truncate(1);
        }
        // The list stands for its own folder, and not for others that are named beside it.
        let folders: Vec<_> =
            paths.folders.iter().filter(|own| !(is_listed && *own == paths.home())).cloned().collect();
        if !(is_listed && folders.is_empty()) {
            let files = catalog.search(&Paths { folders, ..paths.clone() }, reader)?;
            let options = catalog.options.clone();
            let mut offers: Offers =
                files.into_iter().map(|path| (path.clone(), survey.offer(&path, &options, reader))).collect();
            let mut included = std::collections::HashSet::new();
            for (path, offer) in &offers {
                included.extend(offer.dependencies.paths().filter(|own| own != path).map(Path::to_owned));
            }
            // A header may well not parse without what its includer declares.
            offers.retain(|(path, offer)| offer.error.is_none() || !included.contains(path));
            offers.retain(|(path, offer)| {
                let other =
                    offer.error.as_ref().filter(|_| !paths.files.contains(path)).and_then(|_| other_format(path));
                other.inspect(|what| catalog.skip(path, format!("this is {what}, not HLSL"))).is_none()
            });
            catalog.headers.extend(offers.iter().filter(|(_, offer)| is_header(offer)).map(|(path, _)| path.clone()));
            catalog.headers.retain(|header| !included.contains(header));
            // A file that is wholly one pass's shader is no choice of program.
            let is_of_pass = |path: &PathBuf| {
                let whole = settings
                    .passes
                    .iter()
                    .map(|pass| &pass.program)
                    .filter(|choice| choice.technique.is_none() && choice.pixel_entry.is_none());
                whole
                    .flat_map(|choice| [&choice.pixel, &choice.compute, &choice.effect])
                    .any(|file| file.as_ref() == Some(path))
            };
            if catalog.lists_passes && paths.files.is_empty() && !offers.iter().all(|(path, _)| is_of_pass(path)) {
                offers.retain(|(path, _)| !is_of_pass(path));
            }
            let partners = partners(paths, &offers, &options, survey, reader);
            catalog.add_offers(&offers, &partners, &options);
        }
        if catalog.programs.is_empty() {
            catalog.programs = std::mem::take(&mut catalog.spare);
        }
        let ranked = (0..catalog.programs.len()).rev().filter(|_| !is_listed);
        let rank = |traits: Traits| (!traits.paints, traits.lighting);
        catalog.best = ranked.max_by_key(|index| rank(catalog.programs[*index].traits)).unwrap_or(0);
        catalog.make_names_distinct(paths.home());
        Ok(catalog)
    }

    /// The shader files. Folders with headers are searched for includes, as the engine's own list is unknown.
    fn search(&mut self, paths: &Paths, reader: &mut Reader) -> Result<Vec<PathBuf>, Diagnostic> {
        let (mut files, mut folders) = (paths.files.clone(), BTreeSet::new());
        for folder in &paths.folders {
            let found = shader_files(folder, MAX_DEPTH, reader)?;
            let with_headers = found.headers.iter().chain(&found.shaders).filter_map(|file| file.parent());
            folders.extend(std::iter::once(folder.as_path()).chain(with_headers).map(Path::to_owned));
            self.nested.extend(found.lab_files.into_iter().filter(|file| *file != paths.lab_file));
            self.headers.extend(found.headers);
            files.extend(found.shaders);
        }
        self.options.found_folders = Arc::new(folders.into_iter().collect());
        let mut seen = std::collections::HashSet::new();
        files.retain(|file| seen.insert(file.clone()));
        Ok(files)
    }

    fn add_choice(&mut self, choice: &ProgramChoice, given: &Options, survey: &mut Survey, reader: &mut Reader) {
        let mut options = self.options.clone();
        options.defines.extend(choice.defines.clone().into_iter().chain(given.defines.iter().cloned()));
        let first = self.programs.len();
        match (&choice.effect, &choice.technique) {
            (Some(path), Some(name)) => {
                self.add(name.clone(), Stages::Technique { path: path.clone(), name: name.as_str().into() }, &options);
            }
            (Some(path), None) if choice.stages().iter().all(|(.., entry)| entry.is_none()) => {
                self.add_offers(&vec![(path.clone(), survey.offer(path, &options, reader))], &Vec::new(), &options);
            }
            _ => {}
        }
        if self.programs.len() == first {
            let stages = Stages::named_by(choice);
            self.add(stages.files().last().copied().map(stem).unwrap_or_default(), stages, &options);
        }
        let is_alone = self.programs.len() == first + 1;
        for program in &mut self.programs[first..] {
            program.values.clone_from(&choice.values);
            if is_alone && !choice.name.is_empty() {
                program.name.clone_from(&choice.name);
            }
        }
    }

    fn add(&mut self, name: String, stages: Stages, options: &Options) {
        self.programs.push(ProgramSource {
            name,
            stages,
            options: options.clone(),
            values: Values::new(),
            traits: Traits::default(),
        });
    }

    fn skip(&mut self, path: &Path, message: String) {
        self.skipped.push(Diagnostic::note(message).in_file(path));
    }

    fn add_offers(&mut self, offers: &Offers, partners: &Offers, options: &Options) {
        let guessed: Vec<Vec<EntryPoint>> =
            offers.iter().chain(partners).map(|(path, offer)| entries(path, offer)).collect();
        let files = offers.iter().chain(partners).zip(&guessed);
        let links = files.flat_map(|((path, _), entries)| entries.iter().map(move |entry| (&**path, entry)));
        let all: Vec<Link> = links.collect();
        let mut of_file: HashMap<&Path, Vec<Stage>> = HashMap::new();
        all.iter().for_each(|(path, entry)| of_file.entry(path).or_default().push(entry.stage));
        let source = |(path, entry): Link| {
            let siblings = of_file[path].iter().filter(|stage| **stage == entry.stage);
            StageSource { path: path.to_owned(), entry: (siblings.count() > 1).then(|| entry.name.clone()) }
        };
        let (vertex_shaders, loads) = (VertexShaders::among(&all), Loads::among(&all));
        let offered: HashSet<&Path> = offers.iter().map(|(path, _)| &**path).collect();
        let program = |named: Link, chain: &[Link]| ProgramSource {
            name: source(named).entry.map_or_else(|| stem(named.0), |entry| format!("{}/{entry}", stem(named.0))),
            stages: Stages::Files(chain.iter().map(|link| (link.1.stage, source(*link))).collect()),
            options: options.clone(),
            values: Values::new(),
            traits: chain.iter().fold(Traits::default(), |traits, (_, entry)| traits.and(entry.traits)),
        };
        let has_output = |entry: &EntryPoint, name: &str| {
            entry.signature.outputs.iter().any(|output| output.semantic.name.ends_with(name))
        };
        let draws_alone = |entry: &EntryPoint| {
            entry.stage == Stage::Vertex && (has_output(entry, "POSITION") || entry.signature.outputs.is_empty())
        };
        let mut taken: HashSet<*const EntryPoint> = HashSet::new();
        let mut take = |chain: &[Link]| taken.extend(chain.iter().map(|(_, entry)| std::ptr::from_ref(*entry)));
        for ((path, offer), entries) in offers.iter().zip(&guessed) {
            let first = self.programs.len();
            for technique in &offer.techniques {
                if let Some(what) = &technique.unsupported {
                    self.skip(path, format!("the technique `{}` has {what}", technique.name));
                    continue;
                }
                self.add(
                    technique.name.to_string(),
                    Stages::Technique { path: path.clone(), name: technique.name.clone() },
                    options,
                );
                self.programs.last_mut().into_iter().for_each(|program| program.traits = technique.traits);
                if let Some(what) = technique.idle {
                    self.skip(path, format!("the technique `{}` has {what}", technique.name));
                    self.idle.extend(self.programs.pop());
                }
            }
            for pixel in entries.iter().filter(|entry| entry.stage == Stage::Pixel).map(|entry| (&**path, entry)) {
                let candidates = vertex_shaders.for_pixel_file(path);
                let vertices = candidates.iter().rev().filter(|(_, entry)| draws_alone(entry));
                let vertex = vertices
                    .filter_map(|link| Some((affinity(*link, pixel)?, *link)))
                    .max_by(|a, b| a.0.cmp(&b.0))
                    .map(|(_, link)| link);
                let feeds_later = |link: &Link| {
                    link.1.stage == Stage::Vertex && are_namesakes(*link, pixel) && !has_output(link.1, "SV_POSITION")
                };
                let needs_stage = pixel.1.signature.inputs.iter().any(|input| input.semantic.name == "SV_POSITION")
                    && (candidates.iter().any(feeds_later)
                        || vertex.is_none_or(|(_, entry)| !has_output(entry, "SV_POSITION")));
                // A stage in between may add what the vertex shader lacks.
                let bridged = || {
                    let (_, entry) = vertex.filter(|(_, entry)| !feeds(entry, pixel.1))?;
                    let chain = chain_to(pixel, &all, true)?;
                    (std::ptr::eq(chain[0].1, entry) && feeds(chain[chain.len() - 2].1, pixel.1)).then_some(chain)
                };
                let is_fed = !needs_stage && vertex.is_some_and(|(_, entry)| feeds(entry, pixel.1));
                let is_no_worse = |chain: &Vec<Link>| !is_fed || feeds(chain[chain.len() - 2].1, pixel.1);
                // A vertex shader may stop in the world, and leave the camera to a later stage.
                let projected = || {
                    let (_, entry) = vertex.filter(|(_, entry)| entry.traits.places && !entry.traits.projects)?;
                    let chain = chain_to(pixel, &all, true).filter(is_no_worse)?;
                    (std::ptr::eq(chain[0].1, entry) && chain[chain.len() - 2].1.traits.projects).then_some(chain)
                };
                let longer = chain_to(pixel, &all, needs_stage).filter(is_no_worse).or_else(bridged).or_else(projected);
                let is_plain_pair =
                    longer.is_none() && vertex.is_some_and(|own| are_namesakes(own, pixel) && feeds(own.1, pixel.1));
                let chain = loads.chain_with(pixel).filter(|_| !is_plain_pair).or(longer);
                let chain = chain.unwrap_or_else(|| vertex.into_iter().chain([pixel]).collect());
                take(&chain);
                let mut program = program(pixel, &chain);
                // A file that is called a lighting shader and does not parse is the one being worked on.
                program.traits.lighting += if fold_name(&program.name).contains("light") { 2 } else { 0 };
                self.programs.push(program);
            }
            self.programs[first..]
                .iter_mut()
                .for_each(|program| program.traits.lighting += u32::from(offer.error.is_none()));
        }
        // What no pixel shader has taken is a variant of some program, a shadow caster, or waits for a pass.
        for stage in [Stage::Geometry, Stage::Domain, Stage::Hull, Stage::Vertex, Stage::Compute] {
            for &link @ (path, entry) in
                all.iter().filter(|(path, entry)| entry.stage == stage && offered.contains(path))
            {
                let is_caster = ["shadow", "depth"].iter().any(|word| fold_name(&stem(path)).contains(word))
                    && has_output(entry, "SV_POSITION");
                match stage {
                    _ if taken.contains(&std::ptr::from_ref(entry)) => {}
                    Stage::Compute if entry.traits.paints && !self.lists_passes => {
                        self.programs.push(program(link, &[link]))
                    }
                    Stage::Compute => {
                        self.skip(path, format!("`{}` is {IDLE_COMPUTE}", entry.name));
                        self.idle.push(program(link, &[link]));
                    }
                    Stage::Vertex if is_caster => {
                        self.programs.push(ProgramSource { traits: Traits::default(), ..program(link, &[link]) })
                    }
                    Stage::Vertex => self.spare.extend(draws_alone(entry).then(|| program(link, &[link]))),
                    _ => match loads.chain_with(link).or_else(|| chain_through(link, &all)) {
                        Some(chain) => {
                            taken.extend(chain.iter().map(|(_, entry)| std::ptr::from_ref(*entry)));
                            self.programs.push(program(link, &chain));
                        }
                        None => {
                            self.skip(path, format!("`{}` is a {stage} shader, and no other stages fit it", entry.name))
                        }
                    },
                }
            }
        }
    }

    /// Programs that share a name get their file's name in front, then their folder, then a number.
    fn make_names_distinct(&mut self, home: &Path) {
        for round in 0..3 {
            let mut counts: HashMap<String, usize> = HashMap::new();
            self.programs.iter().for_each(|program| *counts.entry(program.name.to_lowercase()).or_default() += 1);
            for (index, program) in self.programs.iter_mut().enumerate() {
                let Some(file) = program.files().pop().filter(|_| counts[&program.name.to_lowercase()] > 1) else {
                    continue;
                };
                let folder = file.strip_prefix(home).unwrap_or(file).parent().filter(|own| !own.as_os_str().is_empty());
                program.name = match (round, &program.stages, folder) {
                    (0, Stages::Technique { .. }, _) => format!("{}/{}", stem(file), program.name),
                    (1, _, Some(folder)) => format!("{}/{}", folder.display(), program.name).replace('\\', "/"),
                    (2, ..) => format!("{} ({})", program.name, index + 1),
                    _ => continue,
                };
            }
        }
    }

    pub fn compilable(&self) -> impl Iterator<Item = &ProgramSource> {
        self.programs.iter().chain(&self.spare).chain(&self.idle)
    }

    /// The program of that name, or with that name after its last slash; without a name, the best.
    pub fn choose(&self, name: Option<&str>, home: &Path) -> Result<&ProgramSource, Diagnostic> {
        let Some(best) = self.programs.get(self.best) else {
            let none = Diagnostic::error(format!("there is no vertex or pixel shader in {}", display_path(home)));
            let none = self.skipped.iter().fold(none, |error, note| error.help(note.message.clone()));
            return Err(
                none.help("an entry point returns `SV_TARGET` or `SV_POSITION`; `hlsl-lab new DIR` makes an example")
            );
        };
        let Some(name) = name else { return Ok(best) };
        let whole = self.programs.iter().find(|program| program.name.eq_ignore_ascii_case(name));
        let by_ending = || {
            self.programs
                .iter()
                .find(|own| own.name.rsplit('/').next().is_some_and(|last| last.eq_ignore_ascii_case(name)))
        };
        whole.or_else(by_ending).ok_or_else(|| {
            let names: Vec<&str> = self.programs.iter().map(|program| program.name.as_str()).collect();
            let unknown = Diagnostic::error(format!("there is no program or technique `{name}`"));
            unknown.suggest(name, names.iter().copied()).help(format!("there are: {}", names.join(", ")))
        })
    }
}

/// The options of a `lab.toml`, under those of the command line.
pub(super) fn combined(settings: &Settings, given: &Options) -> Options {
    Options {
        tweaks: Vec::new(),
        found_folders: given.found_folders.clone(),
        include_folders: [given.include_folders.as_slice(), &settings.include].concat(),
        defines: settings.defines.clone().into_iter().chain(given.defines.iter().cloned()).collect(),
        allowed: [given.allowed.as_slice(), &settings.allow].concat(),
    }
}

fn is_header(offer: &Offer) -> bool {
    offer.error.is_none() && offer.entries.is_empty() && offer.techniques.is_empty()
}

/// A file's entry points. One that has never parsed is taken at its name, so that its error shows.
fn entries(path: &Path, offer: &Offer) -> Vec<EntryPoint> {
    if offer.error.is_none() || !offer.entries.is_empty() || !offer.techniques.is_empty() {
        return offer.entries.clone();
    }
    let stage = stage_in_name(path).unwrap_or(Stage::Pixel);
    vec![EntryPoint { name: "main".into(), stage, signature: Default::default(), traits: Traits::default() }]
}

/// For pixel shaders named one by one without any vertex shader, the like-named files of other stages beside them.
fn partners(paths: &Paths, offers: &Offers, options: &Options, survey: &mut Survey, reader: &mut Reader) -> Offers {
    let has_vertex =
        offers.iter().any(|(path, offer)| entries(path, offer).iter().any(|own| own.stage == Stage::Vertex));
    let mut partners = Offers::new();
    for file in paths.files.iter().filter(|_| !has_vertex) {
        let beside = file.parent().and_then(|folder| shader_files(folder, 0, reader).ok()).unwrap_or_default();
        for path in beside
            .shaders
            .into_iter()
            .filter(|path| path != file && !paths.files.contains(path) && have_one_subject(path, file))
        {
            partners.push((path.clone(), survey.offer(&path, options, reader)));
        }
    }
    partners
}
