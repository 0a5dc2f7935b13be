//! Finished runs on disk: one file each, named by the digest of its settings and written atomically.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, ensure};
use serde_json::{Value, json};

use super::Outcomes;
use crate::experiments::{Job, Outcome};
use crate::formats::{FileError, remove_abandoned_drafts, write_atomically};

/// The version of a run's file, and of the digest that names it.
const FORMAT: u64 = 1;

const RUNS: &str = "runs";

pub struct Store {
    out: PathBuf,
}

/// Where a run lies, from the folder of `--out`.
pub fn file_of(key: &str) -> String {
    format!("{RUNS}/{key}.json")
}

impl Store {
    /// Fails at once, rather than after the first run, if nothing can be written there.
    pub fn open(out: &Path) -> anyhow::Result<Self> {
        let folder = out.join(RUNS);
        let writable =
            std::fs::create_dir_all(&folder).and_then(|()| tempfile::tempfile_in(&folder));
        writable.with_context(|| format!("cannot write to {}", folder.display()))?;
        [out, &folder].into_iter().for_each(remove_abandoned_drafts);
        Ok(Self { out: out.into() })
    }

    /// For reading only.
    pub fn existing(out: &Path) -> anyhow::Result<Self> {
        let folder = out.join(RUNS);
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        Ok(Self { out: out.into() })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.out.join(file_of(key))
    }

    pub fn save(&self, key: &str, outcome: &Outcome) -> anyhow::Result<()> {
        let record = json!({ "format": FORMAT, "version": outcome.version, "key": key, "checksum": checksum(outcome)?, "outcome": outcome });
        write(&self.path(key), &format!("{record}\n"))
    }

    /// The stored outcomes of these jobs. A damaged file counts as a run that has not finished.
    pub fn load(&self, jobs: &[&Job]) -> anyhow::Result<Outcomes> {
        let mut outcomes = Outcomes::new();
        for job in jobs {
            let mut found = self.read(job.key())?;
            if found.is_none()
                && let Some(key) = job.former_key()
            {
                // A later version keeps another job under that key: the one that spells its optimizer out.
                found = self.read(&key)?.filter(|outcome| outcome.version.starts_with("0.1."));
            }
            outcomes.extend(found.map(|outcome| (job.key().into(), outcome)));
        }
        Ok(outcomes)
    }

    fn read(&self, key: &str) -> anyhow::Result<Option<Outcome>> {
        let path = self.path(key);
        let record: Value = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => serde_json::from_slice(
                &bytes.with_context(|| format!("cannot read {}", path.display()))?,
            )
            .unwrap_or_default(),
        };
        let format = record["format"].as_u64().unwrap_or(0);
        ensure!(
            format <= FORMAT,
            "{} has format {format}, but this version of lpqaoa reads format {FORMAT}",
            path.display()
        );
        let outcome = serde_json::from_value(record["outcome"].clone()).ok().filter(|outcome| {
            record["key"] == key && checksum(outcome).is_ok_and(|sum| record["checksum"] == sum)
        });
        if outcome.is_none() {
            eprintln!("warning: {} is damaged, so its run counts as not done", path.display());
        }
        let version = record["version"].as_str().unwrap_or("an unknown version").into();
        Ok(outcome.map(|outcome| Outcome { version, ..outcome }))
    }
}

/// Writes atomically. Where a file system does not share locks between nodes, a process that starts on
/// another may take this one's draft for abandoned; it is then written again.
pub fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    let attempt = || write_atomically(path, |file| file.write_all(text.as_bytes()));
    for _ in 0..10 {
        match attempt() {
            Err(FileError::Write { cause, .. })
                if matches!(
                    cause.kind(),
                    ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle
                ) => {}
            result => return Ok(result?),
        }
    }
    Ok(attempt()?)
}

/// The CRC-32 of the bits of its numbers, which no change in how numbers are printed can upset.
fn checksum(outcome: &Outcome) -> anyhow::Result<u32> {
    ensure!(
        outcome.values.values().all(|value| value.is_finite()),
        "a run gave a value that is not finite"
    );
    Ok(crc32fast::hash(&outcome.numbers().flat_map(f64::to_le_bytes).collect::<Vec<u8>>()))
}
