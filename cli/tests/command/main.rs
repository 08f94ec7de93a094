//! Runs the built command as a user would.

mod cassandra;
mod changes;
mod fenced;
#[cfg(target_os = "linux")]
mod limits;
mod migrations;
mod observed;
mod pasted_lines;
mod pins;
mod redis_cluster;
mod reports;
mod route;
#[cfg(unix)]
mod streams;
mod tables;
mod traffic;

use std::fs::{self, File};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const SHARDWISE: &str = env!("CARGO_BIN_EXE_shardwise");

/// A folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The words of `line` are the arguments; `<NAME` is a file for standard input.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(SHARDWISE);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        for word in line.split_whitespace() {
            match word.strip_prefix('<') {
                Some(name) => command.stdin(File::open(self.0.path().join(name)).unwrap()),
                None => command.arg(word),
            };
        }
        command
    }

    fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }
}

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    fn exits(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn json(self, status: i32) -> Value {
        serde_json::from_str(&self.exits(status)).unwrap()
    }

    #[track_caller]
    fn is_refused(&self, cause: &str) {
        assert_eq!(self.status, Some(2), "{}", self.stderr);
        assert!(
            self.stderr.contains(cause),
            "{:?} does not name {cause:?}",
            self.stderr
        );
    }
}

fn numbered_keys(count: usize) -> String {
    (0..count).map(|number| format!("key:{number}\n")).collect()
}
