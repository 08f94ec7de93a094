//! Commands, packed for one write. The redis crate's own pipeline would copy each value twice.

use std::io::Write;

#[derive(Default)]
pub struct Commands {
    pub bytes: Vec<u8>,
    pub count: usize,
}

impl Commands {
    pub fn add(&mut self, words: &[&[u8]]) -> &mut Self {
        self.add_with(words, &[""; 0])
    }

    /// Adds one command, of `words` and then `more`.
    pub fn add_with(&mut self, words: &[&[u8]], more: &[impl AsRef<[u8]>]) -> &mut Self {
        self.header('*', words.len() + more.len());
        for word in words.iter().copied().chain(more.iter().map(AsRef::as_ref)) {
            self.header('$', word.len());
            self.bytes.extend_from_slice(word);
            self.bytes.extend_from_slice(b"\r\n");
        }
        self.count += 1;
        self
    }

    fn header(&mut self, kind: char, length: usize) {
        write!(self.bytes, "{kind}{length}\r\n").expect("a vector takes any write");
    }
}

/// One command. A list of further arguments may follow a semicolon.
macro_rules! command {
    ($($word:expr),+) => { $crate::redis::commands::command!($($word),+; &[""; 0]) };
    ($($word:expr),+; $more:expr) => {
        $crate::redis::commands::Commands::default().add_with(&[$($word.as_ref()),+], $more)
    };
}
pub(crate) use command;
