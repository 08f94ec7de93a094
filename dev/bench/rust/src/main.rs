//! Usage: shardwise-bench OUTPUT_FOLDER [PART…]. Each part writes its results there as JSON.

mod algorithms;
mod calls;
mod clusters;
mod every_call;
mod harness;
mod peers;
mod pins;
mod rings;
mod scale;
mod tables;

use std::path::PathBuf;
use std::{env, fs, io};

use harness::Harness;
use serde_json::Value;
use shardwise::internal::Kernel;

type Part = fn(&mut Harness) -> Value;

const PARTS: [(&str, Part); 8] = [
    ("rust", peers::compare),
    ("calls", calls::measure),
    ("rust-calls", every_call::measure),
    ("clusters", clusters::measure),
    ("rings", rings::measure),
    ("algorithms", algorithms::measure),
    ("lookups", tables::measure),
    ("pin_tables", pins::measure),
];

fn main() -> io::Result<()> {
    let mut arguments = env::args().skip(1);
    let folder = PathBuf::from(arguments.next().expect("give the output folder"));
    let chosen: Vec<String> = arguments.collect();
    let mut harness = Harness::new(folder.join("criterion"));
    let kernel = match Kernel::active() {
        Kernel::Avx512 => "AVX-512",
        Kernel::Avx2 => "AVX2",
        _ => "portable",
    };
    fs::write(folder.join("kernel.json"), format!("{kernel:?}\n"))?;
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            let results = part(&mut harness);
            fs::write(
                folder.join(format!("{name}.json")),
                format!("{results:#}\n"),
            )?;
        }
    }
    Ok(())
}
