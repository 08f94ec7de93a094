//! Holds `include/shardwise.h` to this crate's source.

use std::{env, fs};

use shardwise::{DEFAULT_MAX_LOAD, Error, ErrorCode, VERSION};

const HEADER: &str = "../include/shardwise.h";

/// The header's constants are the core's own, so that they cannot drift apart.
fn constants() -> String {
    let errors = ErrorCode::ALL.iter().map(|&code| {
        let name = code.name().to_uppercase();
        format!("#define SHARDWISE_ERROR_{name} {}\n", code as u32)
    });
    let closed = Error::closed();
    format!(
        "\n#define SHARDWISE_VERSION \"{VERSION}\"\n\
         #define SHARDWISE_DEFAULT_MAX_LOAD {DEFAULT_MAX_LOAD}\n\
         // For a wrapper whose routers can be closed, so that it says what other languages say.\n\
         #define SHARDWISE_CLOSED_MESSAGE \"{closed}\"\n\n\
         // Statuses. Numbers are never reused; docs/spec/README.md gives the cause of each.\n\
         #define SHARDWISE_OK 0\n{}",
        errors.collect::<String>().trim_end()
    )
}

fn generate() -> String {
    let mut config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    config.after_includes = Some(constants());
    let builder = cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/lib.rs");
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}

#[test]
fn header_is_current() {
    let header = generate();
    if env::var_os("WRITE_HEADER").is_some() {
        fs::write(HEADER, &header).unwrap();
    }
    let committed = fs::read_to_string(HEADER).unwrap().replace('\r', "");
    assert!(committed == header, "{HEADER} is stale: run `make header`");
}
