//! Where a run's keys come from, and the loop that takes them through every core.

mod arguments;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{iter, thread};

use anyhow::{Context, Error, Result, bail};
use shardwise::Keys;
use shardwise::analysis::GeneratedKeys;
use shardwise_cli::keyfile::{
    Batch, Beside, Chunk, Encoding, KeyList, Notes, OnLine, Options, Reader, decode_hex,
};

pub use arguments::{KeyArguments, ReadArguments};

use crate::pipeline::fold_in_order;
use crate::progress::Progress;
use crate::tell;

const GENERATED_PER_BATCH: u64 = 8192;

pub struct Source {
    /// What notes and errors call it.
    name: String,
    chunks: Box<dyn Iterator<Item = Chunk> + Send>,
    threads: usize,
    pub progress: Progress,
    pub is_generated: bool,
}

impl Source {
    /// The keys of the arguments, of `--keys`, or of standard input.
    pub fn open(arguments: &KeyArguments) -> Result<Self> {
        let reading = &arguments.reading;
        if arguments.listed.is_empty() {
            return Self::file(arguments.keys.as_deref(), reading, None);
        }
        let batch = listed(&arguments.listed, reading.encoding.unwrap_or_default())?;
        Ok(Self::new(reading, "arguments", iter::once(batch.into())))
    }

    /// The keys of a file, or of standard input for `None` or `-`.
    pub fn file(
        path: Option<&Path>,
        arguments: &ReadArguments,
        beside: Option<Beside>,
    ) -> Result<Self> {
        let mut progress = Progress::new();
        let (name, input, size): (_, Box<dyn Read + Send>, _) = match path {
            Some(path) if path != Path::new("-") => {
                let name = path.display().to_string();
                let file = File::open(path).context(name.clone())?;
                let size = file.metadata().ok().map(|metadata| metadata.len());
                (name, Box::new(file), size)
            }
            _ => {
                if io::stdin().is_terminal() {
                    tell(
                        "note",
                        "reading a key a line from the terminal, until end of input",
                    );
                    progress.hide();
                }
                ("standard input".into(), Box::new(io::stdin()), None)
            }
        };
        let options = Options {
            column: arguments.column.clone(),
            beside,
            encoding: arguments.encoding.unwrap_or_default(),
        };
        let reader = Reader::new(progress.watch(input, size), options);
        Ok(Self {
            progress,
            ..Self::new(arguments, &name, reader)
        })
    }

    /// As [`open`](Self::open), but with generated keys if the user gives none.
    pub fn open_or_generate(arguments: &KeyArguments, generate: Option<u64>) -> Result<Self> {
        let names_keys = !arguments.listed.is_empty()
            || arguments.keys.is_some()
            || arguments.reading.column.is_some();
        if generate.is_none() && (names_keys || has_piped_input()?) {
            return Self::open(arguments);
        }
        let count = generate.unwrap_or(GeneratedKeys::DEFAULT_COUNT);
        let batches = (0..count)
            .step_by(GENERATED_PER_BATCH as usize)
            .map(move |first| {
                generated(&GeneratedKeys(
                    first..count.min(first.saturating_add(GENERATED_PER_BATCH)),
                ))
            });
        Ok(Self {
            is_generated: true,
            ..Self::new(&arguments.reading, "generated keys", batches)
        })
    }

    fn new(
        arguments: &ReadArguments,
        name: &str,
        chunks: impl Iterator<Item = Chunk> + Send + 'static,
    ) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let most_chunks = chunks.size_hint().1.unwrap_or(usize::MAX);
        Self {
            name: name.into(),
            chunks: Box::new(chunks),
            threads: arguments
                .threads
                .unwrap_or(cores)
                .min(cores)
                .min(most_chunks),
            progress: Progress::new(),
            is_generated: false,
        }
    }

    /// Runs `work` on each batch of keys, on any thread; `take` adds the results to `state` in order.
    pub fn fold<T, S: Send + 'static>(
        self,
        state: S,
        work: impl Fn(&KeyList) -> Result<T> + Send + Sync + 'static,
        take: impl Fn(&mut S, T) -> Result<()> + Send + Sync + 'static,
    ) -> Result<S> {
        self.fold_batches(state, move |batch| work(&batch.keys), take)
    }

    /// As [`fold`](Self::fold), for work that needs what stands beside the keys.
    pub fn fold_batches<T, S: Send + 'static>(
        self,
        state: S,
        work: impl Fn(&Batch) -> Result<T> + Send + Sync + 'static,
        take: impl Fn(&mut S, T) -> Result<()> + Send + Sync + 'static,
    ) -> Result<S> {
        let narrator = Narrator {
            name: self.name,
            progress: self.progress,
            told: Notes::default(),
            has_keys: false,
        };
        let parse_and_work = move |chunk: Chunk| {
            let batch = chunk.parse();
            (work(&batch), batch)
        };
        let (state, narrator) = fold_in_order(
            self.chunks,
            self.threads,
            (state, narrator),
            parse_and_work,
            move |(state, narrator), (result, batch)| {
                narrator.tell_of(&batch);
                let name_file = |error: Error| match error.is::<OnLine>() {
                    true => error.context(narrator.name.clone()),
                    false => error,
                };
                take(state, result.map_err(name_file)?)?;
                batch
                    .error
                    .map_or(Ok(()), |error| Err(error.context(narrator.name.clone())))
            },
        )?;
        if !narrator.has_keys {
            tell("note", &format!("{} holds no keys", narrator.name));
        }
        Ok(state)
    }
}

/// Keeps the user informed on standard error.
struct Narrator {
    name: String,
    progress: Progress,
    told: Notes,
    has_keys: bool,
}

impl Narrator {
    fn tell_of(&mut self, batch: &Batch) {
        for (note, line) in batch
            .notes
            .iter()
            .filter(|&(note, line)| self.told.add(note, line))
        {
            self.progress.clear();
            tell("note", &format!("{}: {}", self.name, note.message(line)));
        }
        self.progress.advance(batch.keys.len());
        self.has_keys |= !batch.keys.is_empty();
    }
}

fn listed(keys: &[OsString], encoding: Encoding) -> Result<Batch> {
    let mut batch = Batch::default();
    for (key, number) in keys.iter().zip(1..) {
        let bytes = key.as_encoded_bytes();
        match (encoding, key.to_str()) {
            (Encoding::Hex, _) => batch.keys.push(decode_hex(bytes)?)?,
            (_, Some(_)) => batch.keys.push(bytes)?,
            (Encoding::Raw, None) if cfg!(unix) => batch.keys.push(bytes)?,
            (_, None) => bail!(
                "key {number} of the arguments is not UTF-8; give binary keys with --encoding raw \
                 or --encoding hex"
            ),
        }
    }
    if let [key] = keys
        && Path::new(key).extension().is_some()
        && Path::new(key).is_file()
    {
        tell(
            "note",
            &format!("{key:?} is taken as a key; --keys FILE reads a file"),
        );
    }
    Ok(batch)
}

fn generated(keys: &GeneratedKeys) -> Chunk {
    let mut batch = Batch::default();
    let copy = |index| keys.with_key(index, |key| batch.keys.push(key))?;
    batch.error = (0..keys.count()).try_for_each(copy).err().map(Into::into);
    batch.into()
}

/// Waits for standard input's first byte or its end, and says so if that takes a while.
fn has_piped_input() -> Result<bool> {
    if io::stdin().is_terminal() {
        return Ok(false);
    }
    let (answered, answer) = mpsc::channel::<()>();
    // Without this thread, only the hint is lost.
    let _ = thread::Builder::new().spawn(move || {
        if answer.recv_timeout(Duration::from_secs(5)) == Err(RecvTimeoutError::Timeout) {
            tell(
                "note",
                "waiting for keys on standard input; --generate 100000 needs none",
            );
        }
    });
    let has_input = !io::stdin()
        .lock()
        .fill_buf()
        .context("standard input")?
        .is_empty();
    drop(answered);
    Ok(has_input)
}
