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
    let result = match Command::parse().task {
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
