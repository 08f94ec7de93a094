//! A line on the terminal that shows how far a long run has come.

use std::io::Read;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A run that is quicker than this draws nothing, so that the terminal does not flicker.
const FIRST_DRAW: Duration = Duration::from_millis(500);

pub struct Progress {
    /// Its position is the number of bytes read.
    bar: ProgressBar,
    /// Where the line will be drawn, until the first draw.
    target: Option<ProgressDrawTarget>,
    keys: u64,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            bar: ProgressBar::hidden().with_style(style("keys: {msg}")),
            target: Some(ProgressDrawTarget::stderr()),
            keys: 0,
        }
    }

    /// For runs whose keys are typed at the terminal, or printed on it.
    pub fn hide(&mut self) {
        self.target = None;
    }

    /// Lets the line show how much of `input` has been read.
    pub fn watch<R: Read>(&self, input: R, total_bytes: Option<u64>) -> impl Read + use<R> {
        if let Some(total @ 1..) = total_bytes {
            self.bar.set_length(total);
            self.bar.set_style(style("{percent:>3}%  keys: {msg}"));
        }
        self.bar.wrap_read(input)
    }

    pub fn advance(&mut self, keys: usize) {
        self.keys += keys as u64;
        if let Some(target) = self.target.take_if(|_| self.bar.elapsed() > FIRST_DRAW) {
            self.bar.set_draw_target(target);
        }
        self.bar.set_message(HumanCount(self.keys).to_string());
    }

    /// Takes the line off the terminal while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}

impl Drop for Progress {
    /// After an error, the thread that reads the input may still hold the bar.
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
