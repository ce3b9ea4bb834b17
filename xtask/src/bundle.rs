//! Builds the plugins and the command.

use anyhow::Result;
use periphon_tests::Built;

const PACKAGE: &str = "periphon-bundle";

pub fn build() -> Result<Built> {
    crate::finish(crate::cargo().args([
        "build",
        "--release",
        "--package",
        PACKAGE,
        "--package",
        "periphon",
    ]))?;
    let built = Built::locate()?;
    // The bundler takes the bundle's name from `bundler.toml` in the current folder.
    std::env::set_current_dir(periphon_tests::workspace())?;
    nice_plug_xtask::bundle(&built.target, PACKAGE, &["--release".into()], false)?;
    eprintln!("The command is at '{}'", built.command().display());
    Ok(built)
}
