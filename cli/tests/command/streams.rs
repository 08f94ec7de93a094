//! Pipes, terminals and signals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::{Folder, Run, numbered_keys};

fn start(folder: &Folder, line: &str) -> Child {
    let mut command = folder.command(line);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Fails, where the test would otherwise hang.
fn promptly<T: Send + 'static>(act: impl FnOnce() -> T + Send + 'static) -> T {
    let (done, result) = mpsc::channel();
    thread::spawn(move || done.send(act()));
    result.recv_timeout(Duration::from_secs(300)).unwrap()
}

#[test]
fn each_key_is_answered_and_an_error_stops_the_run_while_input_stays_open() {
    promptly(|| {
        let mut child = start(&Folder::new(), "route --shards 1024");
        let mut input = child.stdin.take().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for (key, shard) in [("a", 894), ("user:123", 928), ("order:456", 677)] {
            writeln!(input, "{key}").unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), format!("{key}\t{shard}"));
        }
        input.write_all(b"\xff\n").unwrap();
        Run::from(child.wait_with_output().unwrap()).is_refused("line 4");
    });
}

#[test]
fn a_closed_pipe_is_quiet_and_hides_no_verdict() {
    let folder = Folder::new()
        .with("keys", numbered_keys(100_000))
        .with("shards", r#"{"shards": 5000}"#)
        .with("one", r#"{"shards": 1}"#);
    let cases = [
        ("route --shards 8 <keys", 0),
        ("plan shards shards --json", 0),
        ("completions bash", 0),
        ("check --nodes a,b,c,d,e --algorithm ring", 1),
        ("check --nodes a,b,c,d,e --algorithm ring --html -", 1),
        ("plan shards one --moves - --html page <keys", 0),
    ];
    for (line, status) in cases {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::from(folder.command(line).stdout(closed).output().unwrap());
        assert_eq!(
            (run.status, run.stderr.as_str()),
            (Some(status), ""),
            "{line}"
        );
    }
    assert!(folder.read("page").contains("100,000"));
}

#[test]
fn an_empty_pipe_is_refused() {
    let child = start(&Folder::new(), "check --shards 8");
    Run::from(child.wait_with_output().unwrap()).is_refused("there are no keys");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = Folder::new()
        .command("route a --shards 8")
        .stdout(full)
        .output()
        .unwrap();
    Run::from(output).is_refused("standard output: No space left");
}

#[test]
fn a_killed_run_leaves_no_output() {
    let folder = Folder::new();
    let mut child = start(&folder, "route --shards 8 --output routed");
    // More than every buffer holds, so some has been written by now.
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(numbered_keys(1_000_000).as_bytes())
        .unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!folder.names().contains(&"routed".into()));
}

#[test]
fn progress_is_drawn_only_on_a_terminal() {
    let slow_run = |stderr: Stdio| {
        let folder = Folder::new();
        let mut command = folder.command("route --shards 8");
        let mut child = command
            .env("TERM", "xterm")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(stderr)
            .spawn()
            .unwrap();
        for pause in [1, 0] {
            writeln!(child.stdin.as_mut().unwrap(), "a").unwrap();
            child
                .stdout
                .as_mut()
                .unwrap()
                .read_exact(&mut [0; 4])
                .unwrap();
            thread::sleep(Duration::from_secs(pause));
        }
        Run::from(child.wait_with_output().unwrap())
    };
    assert_eq!(slow_run(Stdio::piped()).stderr, "");

    let terminal = nix::pty::openpty(None, None).unwrap();
    slow_run(terminal.slave.try_clone().unwrap().into()).exits(0);
    File::from(terminal.slave).write_all(b"$").unwrap();
    let mut drawn = Vec::new();
    BufReader::new(File::from(terminal.master))
        .read_until(b'$', &mut drawn)
        .unwrap();
    let drawn = String::from_utf8(drawn).unwrap();
    let erase_line = "\r\x1b[2K";
    assert!(drawn.contains("keys: 2"), "{drawn:?}");
    assert!(drawn.ends_with(&format!("{erase_line}$")), "{drawn:?}");
}
