//! Presets: a TOML table of parameters for each plugin in the chain.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use periphon_host::{Plugin, Settings};
use toml::Value;

const VERSION: i64 = 1;

pub const ENCODER: &str = periphon_encoder::Encoder::KEY;
pub const REVERB: &str = periphon_reverb::Reverb::KEY;
pub const ROTATOR: &str = periphon_rotator::Rotator::KEY;
pub const BINAURAL: &str = periphon_binaural::Binaural::KEY;
pub const SPEAKERS: &str = periphon_speakers::Speakers::KEY;
/// The plugins of which a chain has at most one.
const ON_THE_BUS: [&str; 4] = [REVERB, ROTATOR, BINAURAL, SPEAKERS];

/// One plugin's values as text, each with the words that tell the user where it was set.
#[derive(Clone, Default)]
pub struct Table(BTreeMap<String, (String, String)>);

impl Table {
    pub fn set(&mut self, key: &str, value: &str, origin: &str) {
        let key = key.trim().to_lowercase().replace([' ', '-'], "_");
        self.0.insert(key, (value.into(), origin.into()));
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// The plugin's defaults with these values laid over them.
    pub fn settings<P: Plugin>(&self) -> Result<Settings<P>> {
        let (params, mut settings) = (P::params(), Settings::<P>::default());
        for (key, (text, origin)) in &self.0 {
            let Some(param) = params.iter().find(|param| param.id == *key) else {
                let keys: Vec<_> = params.iter().map(|param| param.id.as_str()).collect();
                bail!("{origin} is unknown; [{}] has {}", P::KEY, keys.join(", "));
            };
            let value = param.kind.parse(text).filter(|value| param.kind.range().contains(value));
            let value = value.with_context(|| {
                format!("{origin} takes {}, not {text:?}", param.kind.accepts())
            })?;
            param.set(&mut settings, value);
        }
        Ok(settings)
    }

    fn from_toml(plugin: &str, value: &Value, path: &Path) -> Result<Self> {
        let entries =
            value.as_table().with_context(|| format!("{plugin} must be one table, [{plugin}]"))?;
        let mut table = Self::default();
        for (key, value) in entries {
            table.set(key, &as_text(value), &format!("{}: {plugin}.{key}", path.display()));
        }
        Ok(table)
    }
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

pub struct Preset {
    /// One for each file.
    pub encoders: Vec<Option<Table>>,
    bus: BTreeMap<&'static str, Table>,
}

impl Preset {
    pub fn new(files: usize) -> Self {
        Self { encoders: vec![None; files], bus: BTreeMap::new() }
    }

    pub fn read(path: &Path, files: usize) -> Result<Self> {
        let text = periphon_formats::text::read(path)?;
        let document: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map_or(1, |span| 1 + text[..span.start].matches('\n').count());
            anyhow!("line {line} is not valid TOML: {}", error.message().replace('\n', "; "))
        })?;
        // A preset that does not say is of the first format.
        let version =
            document.get("version").map_or(Some(1), |value| as_text(value).parse::<i64>().ok());
        let version = version
            .filter(|&version| version > 0)
            .context("version must be a whole number from 1")?;
        ensure!(version <= VERSION, "it has format version {version} and needs a newer Periphon");

        ensure!(document.keys().any(|key| key != "version"), "it names no plugin");
        let mut preset = Self::new(files);
        for (name, value) in &document {
            match (name.to_lowercase().as_str(), value) {
                ("version", _) => {}
                (ENCODER, Value::Array(tables)) => {
                    let count = tables.len();
                    ensure!(count == files, "it has {count} [[encoder]] tables for {files} files");
                    let encoder = |table| Table::from_toml(name, table, path).map(Some);
                    preset.encoders = tables.iter().map(encoder).collect::<Result<_>>()?;
                }
                (ENCODER, _) => preset.encoders.fill(Some(Table::from_toml(name, value, path)?)),
                _ => {
                    let table = preset.table(name)?;
                    *table = Table::from_toml(name, value, path)?;
                }
            }
        }
        Ok(preset)
    }

    /// A file's encoder, which is added if it is missing.
    pub fn encoder(&mut self, file: usize) -> &mut Table {
        self.encoders[file].get_or_insert_default()
    }

    /// A plugin on the bus, which is added if it is missing.
    pub fn table(&mut self, plugin: &str) -> Result<&mut Table> {
        let key = ON_THE_BUS.into_iter().find(|key| key.eq_ignore_ascii_case(plugin));
        let key = key.with_context(|| {
            format!("{plugin:?} is no plugin; there are {ENCODER}, {}", ON_THE_BUS.join(", "))
        })?;
        Ok(self.bus.entry(key).or_default())
    }

    pub fn get(&self, plugin: &str) -> Option<&Table> {
        self.bus.get(plugin)
    }

    pub fn remove(&mut self, plugin: &str) {
        self.bus.remove(plugin);
    }
}
