//! A scratch folder for tests that run programs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::{Built, RATE, Signal, execute, read_file, write_file};

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Arguments are split at spaces. `periphon` is the built command.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let program = words
            .next()
            .map(|name| if name == "periphon" { Built::fresh().command() } else { name.into() });
        let mut command = Command::new(program.unwrap());
        command.args(words).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> String {
        execute(&mut self.command(line))
    }

    pub fn render(&self, args: &str) -> Signal {
        self.run(&format!("periphon render {args} -o out.wav"));
        read_file(&self.path("out.wav"))
    }

    pub fn audio(&self, name: &str, signal: &Signal) {
        write_file(&self.path(name), signal, RATE);
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }
}
