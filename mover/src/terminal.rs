//! The real world of the protocol: servers, FILE, the clock and the terminal.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use shardwise::internal::{ClusterDocument, escaped};

use crate::address::refuse_password;
use crate::error::Result;
use crate::protocol::World;
use crate::store::{Meter, Store, Unmetered};

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed one.
pub fn say(line: &str) {
    // A URL that is typed in the wrong place comes back in the error.
    let arguments = std::env::args_os().filter_map(|argument| argument.into_string().ok());
    let secrets = arguments.filter(|argument| refuse_password(argument).is_err());
    let line = secrets.fold(escaped(line), |line, url| {
        line.replace(&escaped(&url), "URL")
    });
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn tell(kind: &str, message: &str) {
    say(&format!("{kind}: {message}"));
}

type Connect<'a, S> = &'a dyn Fn(&str, &str) -> Result<S>;

pub struct Terminal<'a, S> {
    connect: Connect<'a, S>,
    file: PathBuf,
    /// Items a second.
    max_rate: Option<u64>,
    start: Instant,
    /// When the last chunk ended.
    last_chunk: Cell<Instant>,
    bar: RefCell<ProgressBar>,
    #[cfg(debug_assertions)]
    freezer: crate::freezer::Freezer,
}

impl<'a, S> Terminal<'a, S> {
    pub fn new(connect: Connect<'a, S>, file: PathBuf, max_rate: Option<u64>) -> Self {
        Self {
            connect,
            file,
            max_rate,
            start: Instant::now(),
            last_chunk: Cell::new(Instant::now()),
            bar: RefCell::new(ProgressBar::hidden()),
            #[cfg(debug_assertions)]
            freezer: crate::freezer::Freezer::default(),
        }
    }
}

impl<S: Store> Meter for Terminal<'_, S> {
    fn chunk_size(&self) -> usize {
        let most = Unmetered.chunk_size();
        (self.max_rate).map_or(most, |rate| (rate / 10).clamp(1, most as u64) as usize)
    }

    fn advance(&self, items: u64) {
        self.bar.borrow().inc(items);
        self.reach("chunk");
        if let Some(rate) = self.max_rate {
            let due = Duration::from_secs_f64(items as f64 / rate as f64);
            self.sleep(due.saturating_sub(self.last_chunk.get().elapsed()));
            self.last_chunk.set(Instant::now());
        }
    }
}

impl<S: Store> World for Terminal<'_, S> {
    type Store = S;

    fn connect(&self, home: &str, token: &str) -> Result<S> {
        (self.connect)(home, token)
    }

    fn replace_file(&self, document: &ClusterDocument) -> Result<()> {
        crate::file::replace(&self.file, document)
    }

    fn fresh_value(&self) -> u64 {
        rand::random()
    }

    fn identity(&self) -> String {
        let [user, host] =
            [whoami::username(), whoami::hostname()].map(|name| name.unwrap_or_default());
        format!("{user}@{host}, process {}", std::process::id())
    }

    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn sleep(&self, time: Duration) {
        std::thread::sleep(time);
    }

    fn begin(&self, task: &str, items: Option<u64>) {
        let template = match items {
            Some(_) => "{msg}\n{wide_bar} {human_pos}/{human_len}, {per_sec:0}, {eta} left",
            None => "{spinner} {msg} ({elapsed})",
        };
        let style = ProgressStyle::with_template(template).expect("the template is ours");
        self.bar.borrow().finish_and_clear();
        let bar = ProgressBar::with_draw_target(items, ProgressDrawTarget::stderr())
            .with_style(style)
            .with_message(escaped(task))
            .with_finish(ProgressFinish::AndClear);
        if bar.is_hidden() {
            // A log gets a line for each task, since it cannot show a bar.
            say(task);
        } else {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        self.bar.replace(bar);
        self.last_chunk.set(Instant::now());
    }

    fn warn(&self, message: &str) {
        self.bar.borrow().suspend(|| tell("warning", message));
    }

    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    fn reach(&self, step: &str) {
        #[cfg(debug_assertions)]
        self.freezer.reach(step);
    }
}
