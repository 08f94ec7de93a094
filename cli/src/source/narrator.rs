//! Keeps the user informed, on standard error, of how a source is read.

use anyhow::{Result, ensure};
use shardwise::analysis::format::counted;
use shardwise_cli::keyfile::{Batch, Note, Notes};

use crate::progress::Progress;
use crate::tell;

pub struct Narrator {
    /// What notes and errors call the source.
    pub name: String,
    progress: Progress,
    seen: Notes,
    has_keys: bool,
    nulls: u64,
}

impl Narrator {
    pub fn new(name: String, progress: Progress) -> Self {
        Self {
            name,
            progress,
            seen: Notes::default(),
            has_keys: false,
            nulls: 0,
        }
    }

    pub fn tell_of(&mut self, batch: &Batch) {
        for (note, line) in batch.notes.iter() {
            // The note about nulls waits for the end of the input, since it gives their count.
            if self.seen.add(note, line) && note != Note::Null {
                let message = format!("{}: {}", self.name, note.message(line));
                self.progress.suspend(|| tell("note", &message));
            }
        }
        self.progress.advance(batch.keys.len());
        self.has_keys |= !batch.keys.is_empty();
        self.nulls += batch.nulls;
    }

    /// Whether the source had keys. One that `is_alone` in its run must have some.
    pub fn finish(self, is_alone: bool) -> Result<bool> {
        drop(self.progress);
        if let Some((note, line)) = self.seen.iter().find(|&(note, _)| note == Note::Null) {
            let nulls = counted(self.nulls, "null");
            tell(
                "note",
                &format!("{}: skipped {nulls}; {}", self.name, note.message(line)),
            );
        }
        if !self.has_keys {
            ensure!(!is_alone, "{}: there are no keys", self.name);
            tell("note", &format!("{} holds no keys", self.name));
        }
        Ok(self.has_keys)
    }
}
