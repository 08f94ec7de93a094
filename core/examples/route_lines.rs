//! Reads a key a line and prints it with its shard of 1,024.

use std::error::Error;
use std::io::{self, BufWriter, Write};

fn main() -> Result<(), Box<dyn Error>> {
    let mut out = BufWriter::new(io::stdout().lock());
    for key in io::stdin().lines() {
        let key = key?;
        writeln!(out, "{key}\t{}", shardwise::shard(&key, 1024)?)?;
    }
    Ok(out.flush()?)
}
