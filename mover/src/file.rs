//! Reading FILE and NEXT, and replacing FILE.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use shardwise::internal::{ClusterDocument, reviewable};
use shardwise::limits::MAX_JSON_BYTES;
use tempfile::NamedTempFile;

use crate::address;
use crate::error::{Error, Result};

/// Another mover's turn at the file takes a moment, so a few tries outlast it.
const TRIES: u32 = 10;

pub fn read(path: &Path) -> Result<ClusterDocument> {
    let read = || {
        let document = ClusterDocument::from_json(&read_utf8(path).map_err(Error::refused)?)?;
        document.homes().try_for_each(address::refuse_password)?;
        Ok(document)
    };
    read().map_err(|error: Error| error.at(path.display()))
}

/// Follows a byte-order mark, since Windows PowerShell's `>` writes UTF-16.
fn read_utf8(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut file = fs::File::open(path)?.take(MAX_JSON_BYTES as u64 + 1);
    if file.read_to_end(&mut bytes)? > MAX_JSON_BYTES {
        // The core refuses these for their length.
        return Ok(bytes);
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned().into()),
        (_, encoding, true) => Err(io::Error::other(format!("not valid {}", encoding.name()))),
    }
}

/// Fails now if [`replace`] would fail later.
pub fn require_writable(path: &Path) -> Result<()> {
    let draft = fs::canonicalize(path).and_then(|path| Drafts::beside(&path).create());
    draft.map(drop).map_err(|error| cannot_write(path, &error))
}

/// Replaces the file, unless it has the same epoch or a higher one.
///
/// A lock would let a frozen mover stop the next. Instead, a mover deletes the others' drafts before
/// it reads the file's epoch. One that wakes with an older document then has no draft to rename.
pub fn replace(path: &Path, document: &ClusterDocument) -> Result<()> {
    let attempt = || {
        let path = fs::canonicalize(path)?;
        let drafts = Drafts::beside(&path);
        let mut draft = drafts.create()?;
        drafts.delete_all_but(draft.path())?;
        let old = read_utf8(&path)?;
        if ClusterDocument::from_json(&old).is_ok_and(|old| old.epoch() >= document.epoch()) {
            return Ok(());
        }
        let text = reviewable(&document.to_json(), &old).map_err(io::Error::other)?;
        draft.write_all(text.as_bytes())?;
        draft
            .as_file()
            .set_permissions(fs::metadata(&path)?.permissions())?;
        draft.as_file().sync_all()?;
        draft
            .persist(&path)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    let mut tries = 1;
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::NotFound && tries < TRIES => tries += 1,
            done => return done.map_err(|error| cannot_write(path, &error)),
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::refused(format_args!("cannot write {}: {error}", path.display()))
}

struct Drafts {
    folder: PathBuf,
    prefix: String,
}

impl Drafts {
    fn beside(file: &Path) -> Self {
        Self {
            folder: file.parent().unwrap_or(file).into(),
            prefix: format!(".{}.draft-", file.file_name().unwrap_or_default().display()),
        }
    }

    fn create(&self) -> io::Result<NamedTempFile> {
        NamedTempFile::with_prefix_in(&self.prefix, &self.folder)
    }

    fn delete_all_but(&self, own: &Path) -> io::Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let entry = entry?;
            if entry
                .file_name()
                .to_string_lossy()
                .starts_with(&self.prefix)
                && entry.path() != own
            {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_epoch(epoch: u64) -> ClusterDocument {
        let json = format!(r#"{{"epoch": {epoch}, "fenced": true, "nodes": ["a", "b"]}}"#);
        ClusterDocument::from_json(json.as_bytes()).unwrap()
    }

    #[test]
    fn a_file_in_utf16_reads_like_any_other() {
        let file = NamedTempFile::new().unwrap();
        let text = format!("\u{feff}{}\r\n", at_epoch(3).to_json());
        fs::write(
            &file,
            Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
        )
        .unwrap();
        assert_eq!(read(file.path()).unwrap(), at_epoch(3));
    }

    #[test]
    fn only_a_higher_epoch_replaces_the_file_and_a_frozen_mover_cannot_undo_that() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().canonicalize().unwrap().join("cluster.json");
        fs::write(&path, r#"{"$schema": "s.json", "nodes": ["a", "b"]}"#).unwrap();
        let frozen = Drafts::beside(&path).create().unwrap();

        replace(&path, &at_epoch(5)).unwrap();
        replace(&path, &at_epoch(4)).unwrap();
        assert!(frozen.persist(&path).is_err());

        assert_eq!(read(&path).unwrap(), at_epoch(5));
        assert!(fs::read_to_string(&path).unwrap().contains("s.json"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
