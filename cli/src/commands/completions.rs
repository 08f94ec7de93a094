use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::CommandLine;
use crate::output::Output;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(shardwise completions bash)
  shardwise completions fish > ~/.config/fish/completions/shardwise.fish")]
pub struct CompletionsArguments {
    shell: Shell,
}

pub fn run(CompletionsArguments { shell }: CompletionsArguments) -> Result<()> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "shardwise", &mut script);
    let mut output = Output::stdout();
    output.write_all(&script)?;
    output.finish()
}
