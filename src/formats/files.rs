//! The one place where text is read from disk and results are written to it.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use crate::sim::{SimError, check_memory};

/// Decoding a text, and splitting a line of it, hold at most this many copies.
const TEXT_COPIES: f64 = 8.0;

/// A file is written under this name and so many random letters, and then renamed.
const DRAFT_PREFIX: &str = ".lpqaoa-";
const DRAFT_LETTERS: usize = 6;

/// The most symbolic links that are followed in one path, as on Linux.
const MAX_LINKS: usize = 40;

/// The largest text file that any reader accepts: 16 MiB.
pub const MAX_TEXT_BYTES: u64 = 16 << 20;

/// What a refusal adds about the character that [`decode_text`] puts for a stray byte.
pub(super) const SAVE_AS_UTF8: &str =
    "\u{FFFD} stands for bytes that are not UTF-8, so save the file as UTF-8";

/// A file could not be read as text, or could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum FileError {
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} is larger than the limit of {} MiB", path.display(), MAX_TEXT_BYTES >> 20)]
    TooLarge { path: PathBuf },
    #[error("this looks like {format}; {advice}")]
    NotText { format: &'static str, advice: &'static str },
    #[error(transparent)]
    Memory(#[from] SimError),
    #[error("cannot unpack this {format} file: {cause}")]
    Packed { format: &'static str, cause: io::Error },
    #[error("cannot write {}: that would replace {other}", path.display())]
    InUse { path: PathBuf, other: String },
    #[error("cannot write {}: the name is that of another format; end it in .{endings}", path.display())]
    Misnamed { path: PathBuf, endings: String },
}

/// Reads a file of at most [`MAX_TEXT_BYTES`], packed or not, and decodes it with [`decode_text`].
pub fn read_text(path: &Path) -> Result<String, FileError> {
    let mut bytes = Vec::new();
    // A pipe or a device has no size, so the limit is checked again after reading.
    let size = path.metadata().map_or(0, |found| found.len());
    if size > MAX_TEXT_BYTES {
        return Err(FileError::TooLarge { path: path.into() });
    }
    check_memory(TEXT_COPIES * size as f64, || "the text".into())?;
    File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| FileError::Read { path: path.into(), cause })?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(FileError::TooLarge { path: path.into() });
    }
    decode_text(&bytes)
}

/// Unpacks gzip or xz, decodes UTF-8 or what a byte-order mark says, and ends every line with `\n`.
///
/// Any other byte becomes U+FFFD. That does no harm in a comment or a title. The readers refuse it in
/// a name, as two names could otherwise merge.
pub fn decode_text(bytes: &[u8]) -> Result<String, FileError> {
    let unpacked = super::packed::unpack(bytes)?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    // A byte that is not ASCII may become three.
    let decoded = bytes.len() + 2 * bytes.iter().filter(|byte| !byte.is_ascii()).count();
    check_memory(TEXT_COPIES * decoded as f64, || "the text".into())?;
    if let Some((format, advice)) = binary_format(bytes) {
        return Err(FileError::NotText { format, advice });
    }
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The format that the first bytes announce, and what to do about it.
fn binary_format(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    const UNPACK: &str = "unpack it first";
    const SAVE: &str = "save the data as CSV";
    Some(match bytes {
        [0x1F, 0x8B, ..] => ("a gzip file", UNPACK),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => ("an xz file", UNPACK),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("a bzip2 file", UNPACK),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => ("a Zstandard file", UNPACK),
        _ if bytes.get(257..262) == Some(b"ustar") && bytes.contains(&0) => {
            ("a tar archive", UNPACK)
        }
        [b'P', b'K', 3, 4, ..] => ("a zip archive, such as an .xlsx or .npz file", SAVE),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => ("an Office document", SAVE),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => ("a NumPy array", SAVE),
        [0x89, b'H', b'D', b'F', ..] => ("an HDF5 file", SAVE),
        [0x80, 2..=5, ..] => ("a Python pickle", SAVE),
        _ if bytes.starts_with(b"MATLAB 5.0 MAT") => ("a MATLAB file", SAVE),
        _ if bytes.starts_with(b"DIMODBQM") => ("dimod's binary format", "save the model as COO"),
        [0, ..] | [_, 0, ..] | [0xFF, 0xFE, 0, 0, ..] => {
            ("UTF-32, or UTF-16 without a byte-order mark", "save the file as UTF-8")
        }
        _ => return None,
    })
}

/// The absolute path with no link and no `..` in it, whether or not the file and its folders exist.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    fn follow(path: &Path, links: &mut usize) -> io::Result<PathBuf> {
        let mut real = PathBuf::new();
        for part in path.components() {
            match part {
                Component::ParentDir => drop(real.pop()),
                part => real.push(part),
            }
            if let Ok(target) = real.read_link() {
                *links = links.checked_sub(1).ok_or(io::Error::other("its links form a loop"))?;
                real.pop();
                real = follow(&real.join(target), links)?;
            }
        }
        Ok(real)
    }
    follow(&std::path::absolute(path)?, &mut { MAX_LINKS })
}

/// Writes a file whole or not at all: on any failure an earlier file at `path` is untouched.
///
/// A file that is replaced keeps its permissions. A path that names a device or a pipe cannot be
/// replaced, and is written to directly; a reader that has left the pipe is no error.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.flush()
    };
    let attempt = || {
        let earlier = path.metadata().ok();
        if earlier.as_ref().is_some_and(|found| !found.is_file() && !found.is_dir()) {
            return match fill(&File::options().write(true).open(path)?) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                result => result,
            };
        }
        // Replace what a link points to, not the link.
        let target = resolve(path)?;
        let draft = tempfile::Builder::new()
            .prefix(DRAFT_PREFIX)
            .rand_bytes(DRAFT_LETTERS)
            .make_in(target.parent().unwrap_or(&target), |name| File::create_new(name))?;
        // The lock tells `remove_abandoned_drafts` that the writer lives. Not every system has one.
        let _ = draft.as_file().try_lock();
        if let Some(earlier) = earlier {
            draft.as_file().set_permissions(earlier.permissions())?;
        }
        fill(draft.as_file())?;
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|cause| FileError::Write { path: path.into(), cause })
}

/// Removes what killed writers have left in a folder.
pub(crate) fn remove_abandoned_drafts(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let is_draft =
            name.to_str().and_then(|name| name.strip_prefix(DRAFT_PREFIX)).is_some_and(|rest| {
                rest.len() == DRAFT_LETTERS && rest.chars().all(|c| c.is_ascii_alphanumeric())
            });
        let is_free =
            |file: File| !matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
        if is_draft
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && File::options().write(true).open(entry.path()).is_ok_and(is_free)
        {
            // Another process may have removed it first.
            let _ = std::fs::remove_file(entry.path());
        }
    }
}
