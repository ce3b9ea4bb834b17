//! Build tasks, run as `cargo xtask TASK`.

mod bench;
mod bundle;
mod demo;
mod install;
mod licences;
mod package;
mod pictures;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod soak;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::binaural::{HEAD_RATE_HZ, Head};

const USAGE: &str = "usage: cargo xtask TASK

  demo            build the plugins and play a moving scene through them into demo.wav
  bundle          build the VST3 and CLAP bundle and the periphon command
  install         build the bundle and copy it to your plugin folders
  package         make an archive for users in target/package
  test [ARGS]     build the bundle and run the tests; ARGS go to cargo test
  soak [MINUTES]  play an hour of audio, or so much, with random changes; Linux only
  bench [PART]    time the plugins beside their peers; the parts are memory, race, silence, growth, convolution and limits
  pictures        remake the pictures of the editors in docs/pictures; needs xvfb-run
  head FILE       remake the built-in head from a SOFA file";

fn main() -> std::process::ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match run(&args.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error:#}");
            std::process::ExitCode::FAILURE
        }
    }
}

fn run(args: &[&str]) -> Result<()> {
    match args {
        ["bench", parts @ ..] => bench::run(&bundle::build()?, parts),
        [bench::ONE_PLUGIN, name] => bench::of_one_plugin(&periphon_tests::Built::locate()?, name),
        ["bundle"] => bundle::build().map(drop),
        ["demo"] => demo::run(&bundle::build()?),
        ["package"] => package::run(&bundle::build()?),
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        ["soak", minutes @ ..] => {
            let minutes = minutes
                .first()
                .map_or(Ok(60), |text| text.parse())
                .context("soak takes whole minutes")?;
            soak::run(&bundle::build()?, minutes)
        }
        ["pictures"] => pictures::run(),
        ["install"] => install::run(&bundle::build()?),
        ["test", args @ ..] => {
            let target = bundle::build()?.target;
            finish(
                cargo()
                    .args(["test", "--workspace"])
                    .args(args)
                    .env(periphon_tests::BUILT_IN, target),
            )
        }
        ["head", sofa] => {
            let measured = periphon_formats::sofa::read(Path::new(sofa))
                .context(sofa.to_string())?
                .measurements;
            ensure!(measured.sample_rate_hz == HEAD_RATE_HZ, "the built-in head must be at 48 kHz");
            let (directions, responses) =
                measured.all.into_iter().map(|one| (one.direction, one.responses)).unzip();
            let head = Head { directions, responses };
            let path = periphon_tests::workspace().join("shared/formats/data/ku100.head");
            Ok(std::fs::write(path, periphon_formats::head::encode(&head))?)
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("{USAGE}"),
    }
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(periphon_tests::workspace());
    command
}

fn finish(command: &mut Command) -> Result<()> {
    let task = command.get_args().next().unwrap_or_default().display().to_string();
    ensure!(command.status()?.success(), "cargo {task} failed");
    Ok(())
}
