//! What the command refuses before it reaches any server.

use std::process::Command;

fn refusal(arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shardwise-move"));
    let output = command.args(arguments).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_refused_argument_is_shown_escaped_and_without_a_password() {
    let said = refusal(&["status", "file", "--max-pause", "\x1b[2J\nx"]);
    assert!(said.contains(r"'\u{1b}[2J\nx'"), "{said}");
    for url in ["redis://:sesame@127.0.0.1", "redis://:sesame\t@127.0.0.1"] {
        let said = refusal(&["status", "file", url]);
        assert!(said.contains("'URL'") && !said.contains("sesame"), "{said}");
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_refused() {
    assert!(refusal(&["status", "/dev/zero"]).contains("64 MiB"));
}
