//! A line on the terminal that shows how far a long run has come.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use shardwise::analysis::format::counted;

const FIRST_DRAW: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

pub struct Progress {
    /// `None` where nothing is to be drawn.
    next_draw: Option<Instant>,
    keys: u64,
    bytes_read: Arc<AtomicU64>,
    total_bytes: Option<u64>,
    drawn_width: usize,
}

impl Progress {
    pub fn new() -> Self {
        let next_draw = io::stderr()
            .is_terminal()
            .then(|| Instant::now() + FIRST_DRAW);
        Self {
            next_draw,
            keys: 0,
            bytes_read: Arc::default(),
            total_bytes: None,
            drawn_width: 0,
        }
    }

    /// For runs whose keys are typed at the terminal, or printed on it.
    pub fn hide(&mut self) {
        self.next_draw = None;
    }

    /// Lets the line show how much of `input` has been read.
    pub fn watch<R: Read>(&mut self, input: R, total_bytes: Option<u64>) -> Watched<R> {
        self.total_bytes = total_bytes.filter(|&total| total > 0);
        Watched {
            input,
            bytes_read: Arc::clone(&self.bytes_read),
        }
    }

    pub fn advance(&mut self, keys: usize) {
        self.keys += keys as u64;
        if self.next_draw.is_none_or(|time| Instant::now() < time) {
            return;
        }
        self.next_draw = Some(Instant::now() + REDRAW);
        let mut line = counted(self.keys, "key");
        if let Some(total) = self.total_bytes {
            let percent = self.bytes_read.load(Ordering::Relaxed).min(total) * 100 / total;
            line = format!("{percent:3}%  {line}");
        }
        self.drawn_width = line.len();
        let _ = write!(io::stderr(), "\r{line}");
    }

    pub fn clear(&mut self) {
        if self.drawn_width > 0 {
            let _ = write!(io::stderr(), "\r{}\r", " ".repeat(self.drawn_width));
            self.drawn_width = 0;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

pub struct Watched<R> {
    input: R,
    bytes_read: Arc<AtomicU64>,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.bytes_read.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}
