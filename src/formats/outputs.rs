//! The one check that no output replaces an input or another output.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use file_id::FileId;

use super::files::{FileError, resolve};

/// Endings that tell other programs how to open a file.
const KNOWN_ENDINGS: &str = "bmp eps gif jpeg jpg pdf png ps svg svgz tif tiff webp csv h5 html \
    json mat npy npz qasm qpy toml xlsx yaml yml bz2 gz xz zip zst";

/// What every spelling of a path has in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Existing(FileId),
    /// The nearest folder that exists, and the rest of the way.
    Future(FileId, PathBuf),
}

impl Identity {
    /// `None` for a device, a pipe or a folder, which no output replaces.
    fn of(path: &Path) -> io::Result<Option<Self>> {
        // The link to a pipe or to an open file may lead to no name.
        let real = if path.exists() { path.into() } else { resolve(path)? };
        if real.exists() {
            let id = real.is_file().then(|| file_id::get_file_id(&real)).transpose()?;
            return Ok(id.map(Self::Existing));
        }
        let folder = real.ancestors().find(|folder| folder.exists()).ok_or(ErrorKind::NotFound)?;
        let rest = real.iter().skip(folder.iter().count()).collect();
        Ok(Some(Self::Future(file_id::get_file_id(folder)?, rest)))
    }
}

/// The files that a piece of work reads or will write, each with the words that name it.
#[derive(Clone, Default)]
pub struct FilesInUse(HashMap<Identity, String>);

impl FilesInUse {
    /// These files are to be read. One that cannot be found is left for its reader to report.
    pub fn reading<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut files = Self::default();
        for path in inputs {
            files.keep(path, format!("the input {}", path.display()));
        }
        files
    }

    /// Keeps any output from replacing this file, if it exists.
    pub(crate) fn keep(&mut self, path: &Path, name: String) {
        if let Ok(Some(identity @ Identity::Existing(_))) = Identity::of(path) {
            self.0.entry(identity).or_insert(name);
        }
    }

    /// Adds an output, whose folder must exist. Its name may not announce a format other than those
    /// with these `endings`.
    pub fn add_output(&mut self, path: &Path, endings: &[&str]) -> Result<(), FileError> {
        self.claim(path)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            let cause = format!("there is no folder {}", folder.display());
            let cause = io::Error::new(ErrorKind::NotFound, cause);
            return Err(FileError::Write { path: path.into(), cause });
        }
        let given = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if KNOWN_ENDINGS.split(' ').any(|known| known == given) && !endings.contains(&&*given) {
            return Err(FileError::Misnamed { path: path.into(), endings: endings.join(" or .") });
        }
        Ok(())
    }

    /// Adds outputs inside a folder, which need not exist yet.
    pub(crate) fn add_outputs_in(
        &mut self,
        folder: &Path,
        names: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(), FileError> {
        names.into_iter().try_for_each(|name| self.claim(&folder.join(name)))
    }

    fn claim(&mut self, path: &Path) -> Result<(), FileError> {
        let unwritable = |cause| FileError::Write { path: path.into(), cause };
        if path.is_dir() {
            return Err(unwritable(io::Error::new(ErrorKind::IsADirectory, "it is a folder")));
        }
        let Some(identity) = Identity::of(path).map_err(unwritable)? else { return Ok(()) };
        match self.0.insert(identity, format!("another output, {}", path.display())) {
            Some(other) => Err(FileError::InUse { path: path.into(), other }),
            None => Ok(()),
        }
    }
}
