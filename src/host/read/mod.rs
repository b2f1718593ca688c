//! The structs of a user's C++, Rust or C#, laid out as their compilers would.

mod cpp;
mod csharp;
mod library;
mod native;
mod place;
mod resolve;
mod rust;
mod syntax;
mod tree;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub use self::native::{Field, FieldType};
use self::resolve::{Resolver, Site};
use self::syntax::{Module, Term};
use super::Language;
use super::model::HostStruct;
use crate::hlsl::ForeignSource;
use crate::source::{Diagnostic, Location, Reader, SourceFile, absolute};

/// One file that the user named as a host.
#[derive(Clone, Debug)]
pub struct HostFile {
    pub path: PathBuf,
    /// Those that it defines itself, under each name that they have.
    pub structs: Vec<Arc<HostStruct>>,
    /// The indices of the hosts that use its types, constants or macros.
    pub borrowers: Vec<usize>,
    /// The first struct that the parser could not follow.
    pub unreadable: Option<Location>,
}

#[derive(Clone, Debug, Default)]
pub struct Hosts {
    pub files: Vec<HostFile>,
}

impl HostFile {
    /// A host of one struct that no file was read for.
    pub fn of_struct(definition: Arc<HostStruct>) -> Self {
        let path = format!("{} ({})", definition.location.path.display(), definition.name).into();
        Self { path, structs: vec![definition], borrowers: Vec::new(), unreadable: None }
    }
}

impl Hosts {
    /// Reads each file in the language that its extension names.
    pub fn read(paths: &[PathBuf], reader: &mut Reader) -> Result<Self, Diagnostic> {
        let mut seen = HashSet::new();
        let paths = paths.iter().map(|path| absolute(path)).filter(|path| seen.insert(path.clone()));
        let files = paths.map(|path| reader.text(&path)).collect::<Result<Vec<_>, _>>()?;
        Self::from_files(&files, reader)
    }

    pub fn from_text(name: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::from_files(&[SourceFile::new(name, text.to_owned())], &mut Reader::default())
    }

    pub fn from_files(files: &[SourceFile], reader: &mut Reader) -> Result<Self, Diagnostic> {
        if files.is_empty() {
            return Ok(Self::default());
        }
        // A thread of its own has a stack of known size, and frees the text that `syn` keeps for each thread.
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(rust::STACK_BYTES);
            let running = thread.spawn_scoped(scope, || Self::parse(files, reader));
            let running = running.map_err(|cause| Diagnostic::error(format!("cannot start a thread: {cause}")))?;
            running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn parse(files: &[SourceFile], reader: &mut Reader) -> Result<Self, Diagnostic> {
        let languages = files.iter().map(|file| Language::of_file(&file.path)).collect::<Result<Vec<_>, _>>()?;
        let mut borrowers = vec![Vec::new(); files.len()];
        let sources = preprocess_together(files, &languages, &mut borrowers, reader)?;
        let mut modules = Vec::new();
        for ((file, language), source) in files.iter().zip(languages).zip(sources) {
            let module = match source {
                Some(source) => cpp::read(source, &file.path)?,
                None if language == Language::Rust => rust::read(file)?,
                None => csharp::read(file)?,
            };
            modules.push((language, module));
        }
        let mut resolver = Resolver::new(&modules);
        let mut hosts = Self::default();
        for (index, ((file, (_, module)), borrowers)) in files.iter().zip(&modules).zip(borrowers).enumerate() {
            let structs = own_structs(&mut resolver, index, module, file);
            let unreadable = module.unreadable.clone();
            hosts.files.push(HostFile { path: file.path.clone(), structs, borrowers, unreadable });
        }
        for file in &mut hosts.files {
            let loans = resolver.loans.range((file.path.as_path(), 0)..=(file.path.as_path(), usize::MAX));
            let borrowers: Vec<usize> = loans.map(|(_, borrower)| *borrower).collect();
            file.borrowers.extend(borrowers);
        }
        Ok(hosts)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn structs(&self) -> impl Iterator<Item = &Arc<HostStruct>> {
        self.files.iter().flat_map(|file| &file.structs)
    }
}

/// Preprocesses the C++ hosts. One that uses a macro of another without including it gets that one's macros.
fn preprocess_together(
    files: &[SourceFile],
    languages: &[Language],
    borrowers: &mut [Vec<usize>],
    reader: &mut Reader,
) -> Result<Vec<Option<ForeignSource>>, Diagnostic> {
    let mut sources = Vec::new();
    for (file, language) in files.iter().zip(languages) {
        sources.push((*language == Language::Cpp).then(|| cpp::preprocess(file, &[], reader)).transpose()?);
    }
    let defines: Vec<_> =
        sources.iter().map(|source| source.as_ref().map(|s| s.defines.clone()).unwrap_or_default()).collect();
    for (index, source) in sources.iter_mut().enumerate().filter(|_| files.len() > 1) {
        let Some(source) = source else { continue };
        let words: HashSet<&str> = files[index].text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let own: HashSet<&str> = defines[index].iter().map(|define| define.name.as_str()).collect();
        let mut borrowed = Vec::new();
        for (lender, offered) in defines.iter().enumerate().filter(|(lender, _)| *lender != index) {
            let used: Vec<_> = offered.iter().filter(|define| words.contains(define.name.as_str())).collect();
            if used.iter().any(|define| !define.body.is_empty() && define.file == files[lender].path) {
                borrowers[lender].push(index);
            }
            if used.iter().any(|define| !own.contains(define.name.as_str())) {
                let new = offered.iter().filter(|define| !own.contains(define.name.as_str()));
                borrowed.extend(new.map(|define| (define.head.clone(), define.body.clone())));
            }
        }
        if !borrowed.is_empty() {
            *source = cpp::preprocess(&files[index], &borrowed, reader)?;
        }
    }
    Ok(sources)
}

fn own_structs(resolver: &mut Resolver, index: usize, module: &Module, file: &SourceFile) -> Vec<Arc<HostStruct>> {
    let mut structs = Vec::new();
    for definition in module.definitions.iter().filter(|definition| definition.location.path == file.path) {
        let site = Site { module: index, scope: &definition.scope, arguments: &[], location: &definition.location };
        let found = match &definition.term {
            Term::Struct(syntax) if syntax.parameters.is_empty() => {
                Some(resolver.placed(syntax, site).definition.clone())
            }
            Term::Named(..) => resolver.ty(&definition.term, site).ok().and_then(|ty| ty.as_struct().cloned()),
            _ => None,
        };
        structs.extend(found.map(|found| {
            if *found.name == definition.name {
                return found;
            }
            let mut renamed = HostStruct::clone(&found);
            (renamed.name, renamed.scope) = (definition.name.as_str().into(), definition.scope.clone());
            Arc::new(renamed)
        }));
    }
    structs
}
