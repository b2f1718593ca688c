//! A project as the commands open it that need no device.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Failure, Outcome, SourceArgs};
use crate::project::{Catalog, Paths, Survey};
use crate::scene::LabFile;
use crate::source::{Reader, absolute};

pub struct Project {
    pub paths: Paths,
    pub file: LabFile,
    pub catalog: Arc<Catalog>,
}

impl Project {
    pub fn open(paths: &[PathBuf], source: &SourceArgs) -> Outcome<Self> {
        let (paths, reader) =
            (Paths::sort(paths, || Ok(absolute(".".as_ref()))).map_err(Failure::usage)?, &mut Reader::default());
        let file = match paths.lab_file.exists() {
            true => LabFile::load(&paths.lab_file, reader).map_err(Failure::usage)?,
            false => LabFile::empty(&paths.lab_file),
        };
        let catalog =
            Arc::new(Catalog::find(&paths, file.settings(), &source.options(), &mut Survey::default(), reader)?);
        Ok(Self { paths, file, catalog })
    }
}
