//! Standard output, and files that are complete or absent.

use std::fmt;
use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IntoInnerError, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use atomic_write_file::AtomicWriteFile;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use shardwise::Phase;

use crate::topology;

/// A pipe whose reader has left takes all that is written, so that a run still gives its verdict and
/// its other outputs.
pub struct Output {
    name: String,
    sink: Sink,
    /// Whether what is written is saved in a regular file.
    pub is_file: bool,
}

enum Sink {
    Stream(BufWriter<Box<dyn Write + Send>>),
    Atomic(BufWriter<AtomicWriteFile>),
    Closed,
}

impl Output {
    pub fn stdout() -> Self {
        Self::stream(
            "standard output".into(),
            "/dev/stdout".as_ref(),
            io::stdout(),
        )
    }

    fn stream(name: String, path: &Path, stream: impl Write + Send + 'static) -> Self {
        Self {
            name,
            sink: Sink::Stream(BufWriter::new(Box::new(stream))),
            is_file: path.is_file(),
        }
    }

    /// A regular file, which stays as it is until [`finish`](Self::finish).
    pub fn replacing(path: &Path) -> io::Result<Self> {
        Ok(Self {
            name: path.display().to_string(),
            sink: Sink::Atomic(BufWriter::new(AtomicWriteFile::open(resolved(path))?)),
            is_file: true,
        })
    }

    /// The file appears, or replaces an older one, only in [`finish`](Self::finish).
    fn create(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            Ok(Self::stdout())
        } else if is_special || path.starts_with("/dev/fd") || path == Path::new("/dev/stderr") {
            // A rename would replace the device or pipe itself.
            Ok(Self::stream(
                name,
                path,
                OpenOptions::new().append(true).open(path)?,
            ))
        } else {
            Self::replacing(path)
        }
    }

    /// Writes a document's canonical JSON as the whole output. `old` is the text that it replaces.
    pub fn finish_with_document(mut self, canonical: &str, old: &[u8]) -> Result<()> {
        self.write_all(shardwise::internal::reviewable(canonical, old)?.as_bytes())?;
        self.finish()
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Sink::Atomic(file) = self.sink {
            let file = file.into_inner().map_err(IntoInnerError::into_error);
            file.and_then(AtomicWriteFile::commit).context(self.name)?;
        }
        Ok(())
    }

    /// Ends a run that has nothing else to give, once nobody reads this.
    pub fn require_reader(&self) -> Result<(), ReaderLeft> {
        match self.sink {
            Sink::Closed => Err(ReaderLeft),
            _ => Ok(()),
        }
    }

    fn named<T>(&mut self, act: impl Fn(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.sink {
            Sink::Stream(stream) => act(stream),
            Sink::Atomic(file) => act(file),
            Sink::Closed => act(&mut io::sink()),
        };
        result.or_else(|error| match error.kind() {
            ErrorKind::BrokenPipe if !self.is_file => {
                self.sink = Sink::Closed;
                act(&mut io::sink())
            }
            kind => Err(io::Error::new(kind, format!("{}: {error}", self.name))),
        })
    }
}

/// Stops a run that has not failed.
#[derive(Debug)]
pub struct ReaderLeft;

impl fmt::Display for ReaderLeft {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the pipe is closed")
    }
}

impl std::error::Error for ReaderLeft {}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.named(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.named(|sink| sink.flush())
    }
}

/// The files of one run, so that no output replaces an input or another output.
pub struct Files(Vec<PathBuf>);

impl Files {
    pub fn reading<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        // After `< keys.txt`, /dev/stdin resolves to that file on systems that have such a link.
        let inputs = [Path::new("/dev/stdin")].into_iter().chain(inputs);
        Self(inputs.map(resolved).collect())
    }

    pub fn create(&mut self, path: Option<&Path>) -> Result<Option<Output>> {
        let Some(path) = path else {
            return Ok(None);
        };
        let output =
            Output::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        let target = resolved(path);
        if matches!(output.sink, Sink::Atomic(_)) && self.0.contains(&target) {
            bail!(
                "{} is already an input or output of this run; pick another name",
                output.name
            );
        }
        if matches!(output.sink, Sink::Atomic(_)) {
            refuse_live_document(path)?;
        }
        self.0.push(target);
        Ok(Some(output))
    }
}

/// Refuses a cluster's document that has an epoch or a fence, valid or not.
fn refuse_live_document(path: &Path) -> Result<()> {
    #[derive(Default, Deserialize)]
    struct Head {
        epoch: Option<IgnoredAny>,
        phase: Option<Value>,
        fenced: Option<Value>,
    }
    let text = topology::read_utf8(path).unwrap_or_default();
    if !text.trim_ascii_start().starts_with(b"{") {
        return Ok(());
    }
    let Head {
        epoch,
        phase,
        fenced,
    } = serde_json::from_slice(&text).unwrap_or_default();
    let name = path.display();
    if fenced == Some(true.into()) || phase == Some(Phase::Handoff.name().into()) {
        bail!(
            "{name} is fenced, so its homes hold it, and only shardwise-move may replace it; \
             write another file, then run: shardwise-move run {name} --to THAT"
        );
    }
    if epoch.is_some() || phase.is_some() {
        bail!(
            "{name} has an epoch, so services may be loading it, and only migrate may replace \
             it; write another file, then run: shardwise migrate {name} --to THAT"
        );
    }
    Ok(())
}

/// Follows links, so that a link's target is replaced and not the link.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.into())
}
