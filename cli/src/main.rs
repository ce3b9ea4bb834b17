//! The `periphon` command.

mod chain;
mod flags;
mod preset;
mod render;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Spatial audio on the command line, with the engines of the Periphon plugins.
#[derive(Parser)]
#[command(version)]
struct Command {
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Plays audio files through a chain of plugins, into a file.
    #[command(after_help = flags::EXAMPLES)]
    Render(flags::Render),
}

fn main() -> ExitCode {
    let command = match Command::try_parse() {
        Ok(command) => command,
        Err(error) if !error.use_stderr() || std::env::args_os().len() < 3 => error.exit(),
        Err(error) => {
            // The parser's first paragraph has the cause; the rest is general help.
            let text = error.to_string();
            let cause: Vec<_> =
                text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            eprintln!("periphon: {}; see --help", cause.join(" ").trim_start_matches("error: "));
            return ExitCode::FAILURE;
        }
    };
    let result = match command.task {
        Task::Render(flags) => render::run(&flags),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("periphon: {error:#}");
            ExitCode::FAILURE
        }
    }
}
