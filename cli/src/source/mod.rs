//! Where a run's keys come from, and the loop that takes them through every core.

mod arguments;
mod narrator;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{iter, thread};

use anyhow::{Context, Error, Result, bail, ensure};
use shardwise::analysis::{GeneratedKeys, parse_hash};
use shardwise::internal::quoted;
use shardwise::{Keys, Router};
use shardwise_cli::keyfile::{
    Batch, Beside, Chunk, Encoding, KeyList, OnLine, Options, Reader, decode_hex,
};

pub use arguments::{KeyArguments, ReadArguments, dump};

use crate::pipeline::fold_in_order;
use crate::progress::Progress;
use crate::tell;
use narrator::Narrator;

const STANDARD_INPUT: &str = "/dev/stdin";
const GENERATED_PER_BATCH: u64 = 8192;

/// One or more inputs, which are read in turn.
pub struct Source {
    inputs: Vec<NamedInput>,
    /// Routers that may refuse a key. They see each key as it is read, so that the error can name
    /// its line.
    judges: Vec<Router>,
    are_hashes: bool,
    /// One server's dump may be empty, as long as the run has keys from another.
    may_be_empty: bool,
    pub is_generated: bool,
}

struct NamedInput {
    /// What notes and errors call it.
    name: String,
    chunks: Box<dyn Iterator<Item = Chunk> + Send>,
    threads: usize,
    progress: Progress,
}

impl Source {
    /// The keys of the arguments, of `--keys`, or of standard input, to be answered as they arrive.
    pub fn open(arguments: &KeyArguments, routers: &[&Router]) -> Result<Self> {
        let files = Vec::from_iter(arguments.keys.iter().map(PathBuf::as_path));
        Self::given(arguments, routers, &files, |path| {
            let path = Some(path).filter(|&path| path != Path::new("-"));
            Options {
                is_live: !path.unwrap_or(Path::new(STANDARD_INPUT)).is_file(),
                ..arguments.reading.options(None)
            }
        })
    }

    fn given(
        arguments: &KeyArguments,
        routers: &[&Router],
        files: &[&Path],
        options: impl Fn(&Path) -> Options,
    ) -> Result<Self> {
        let (reading, encoding) = (
            &arguments.reading,
            arguments.reading.encoding.unwrap_or_default(),
        );
        if arguments.hashes && encoding == Encoding::Hex {
            bail!("--hashes does not go with --encoding hex; write a hash in hexadecimal after 0x");
        }
        reading.check_columns(routers)?;
        let judges = judges(routers, arguments.hashes)?;
        let keeps_lines = !judges.is_empty();
        let of = |inputs| Self {
            judges,
            are_hashes: arguments.hashes,
            ..Self::of(inputs)
        };
        if !arguments.listed.is_empty() {
            let batch = listed(&arguments.listed, encoding)?;
            return Ok(of(vec![NamedInput::new(
                reading,
                "arguments",
                iter::once(batch.into()),
            )]));
        }
        let files = if files.is_empty() {
            &[Path::new("-")]
        } else {
            files
        };
        let read = |&path: &&Path| {
            NamedInput::read(
                path,
                reading,
                Options {
                    keeps_lines,
                    ..options(path)
                },
            )
        };
        files.iter().map(read).collect::<Result<_>>().map(of)
    }

    /// The keys of a file, or of standard input for `-`.
    pub fn file(
        path: &Path,
        arguments: &ReadArguments,
        beside: Option<Beside>,
        routers: &[&Router],
    ) -> Result<Self> {
        arguments.check_columns(routers)?;
        let judges = judges(routers, false)?;
        let options = Options {
            keeps_lines: !judges.is_empty(),
            ..arguments.options(beside)
        };
        Ok(Self {
            judges,
            may_be_empty: true,
            ..Self::of(vec![NamedInput::read(path, arguments, options)?])
        })
    }

    /// The keys for a report, with their `weight` column; generated ones if the user gives none.
    pub fn open_or_generate(
        arguments: &KeyArguments,
        routers: &[&Router],
        files: &[&Path],
        generate: Option<u64>,
        weight: Option<String>,
    ) -> Result<Self> {
        let names_keys = arguments.name_keys() || !files.is_empty() || weight.is_some();
        if generate.is_none() && (names_keys || has_piped_input()?) {
            let options = |_: &Path| {
                arguments
                    .reading
                    .options(weight.clone().map(Beside::Column))
            };
            return Self::given(arguments, routers, files, options);
        }
        let count = generate.unwrap_or(GeneratedKeys::DEFAULT_COUNT);
        let routers = Vec::from_iter(routers.iter().map(|&router| router.clone()));
        let batches = (0..count)
            .step_by(GENERATED_PER_BATCH as usize)
            .map(move |first| {
                let numbers = first..count.min(first.saturating_add(GENERATED_PER_BATCH));
                generated(&GeneratedKeys(numbers).of_type(&Vec::from_iter(&routers)))
            });
        Ok(Self {
            is_generated: true,
            ..Self::of(vec![NamedInput::new(
                &arguments.reading,
                "generated keys",
                batches,
            )])
        })
    }

    fn of(inputs: Vec<NamedInput>) -> Self {
        Self {
            inputs,
            judges: Vec::new(),
            are_hashes: false,
            may_be_empty: false,
            is_generated: false,
        }
    }

    pub fn hide_progress(&mut self) {
        self.inputs
            .iter_mut()
            .for_each(|input| input.progress.hide());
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
        let parse_and_work = Arc::new(move |chunk: Chunk| {
            let mut batch = chunk.parse();
            for router in &self.judges {
                batch.stop_at_refused(|key| match self.are_hashes {
                    true => Ok(router.shard_of_hash(parse_hash(key)?).map(drop)?),
                    false => Ok(router.try_shard(key).map(drop)?),
                });
            }
            (work(&batch), batch)
        });
        let take = Arc::new(take);
        let (mut has_keys, is_alone) = (false, self.inputs.len() == 1 && !self.may_be_empty);
        let state = self.inputs.into_iter().try_fold(state, |state, input| {
            let (parse_and_work, take) = (Arc::clone(&parse_and_work), Arc::clone(&take));
            let (state, narrator) = fold_in_order(
                input.chunks,
                input.threads,
                (state, Narrator::new(input.name, input.progress)),
                move |chunk| parse_and_work(chunk),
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
            has_keys |= narrator.finish(is_alone)?;
            anyhow::Ok(state)
        })?;
        ensure!(has_keys || self.may_be_empty, "there are no keys");
        Ok(state)
    }
}

impl NamedInput {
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
        }
    }

    /// Takes `-` for standard input.
    fn read(path: &Path, arguments: &ReadArguments, options: Options) -> Result<Self> {
        let mut progress = Progress::new();
        let (name, input, size): (_, Box<dyn Read + Send>, _) = if path != Path::new("-") {
            let name = path.display().to_string();
            let file = File::open(path).context(name.clone())?;
            let size = file.metadata().ok().map(|metadata| metadata.len());
            (name, Box::new(file), size)
        } else {
            if io::stdin().is_terminal() {
                tell(
                    "note",
                    "reading a key a line from the terminal, until end of input",
                );
                progress.hide();
            }
            ("standard input".into(), Box::new(io::stdin()), None)
        };
        let reader = Reader::new(progress.watch(input, size), options);
        Ok(Self {
            progress,
            ..Self::new(arguments, &name, reader)
        })
    }
}

fn judges(routers: &[&Router], are_hashes: bool) -> Result<Vec<Router>> {
    if are_hashes {
        routers
            .iter()
            .try_for_each(|router| router.shard_of_hash(0).map(drop))?;
    }
    let may_refuse = |router: &&&Router| are_hashes || router.refuses_some_keys();
    Ok(routers
        .iter()
        .filter(may_refuse)
        .map(|&router| router.clone())
        .collect())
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
            &format!(
                "{} is taken as a key; --keys FILE reads a file",
                quoted(&key.to_string_lossy())
            ),
        );
    }
    Ok(batch)
}

fn generated(keys: &impl Keys) -> Chunk {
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
    ensure!(
        has_input || !is_pipe_or_file(),
        "standard input: there are no keys; --generate 100000 needs none"
    );
    Ok(has_input)
}

/// A script's standard input is often `/dev/null`, where no keys were meant to be.
fn is_pipe_or_file() -> bool {
    let kind = fs::metadata(STANDARD_INPUT).map(|metadata| metadata.file_type());
    #[cfg(unix)]
    if kind
        .as_ref()
        .is_ok_and(std::os::unix::fs::FileTypeExt::is_fifo)
    {
        return true;
    }
    kind.is_ok_and(|kind| kind.is_file())
}
