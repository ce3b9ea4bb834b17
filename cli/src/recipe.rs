//! The plugins of a chain with their values, gathered from a preset and from flags.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use periphon_acoustics::scene::WALLS;
use periphon_host::preset::{self, Table, Tables};
use periphon_host::{Patch, Plugin, room};

pub const ENCODER: &str = periphon_encoder::Encoder::KEY;
pub const PANNER: &str = periphon_panner::Panner::KEY;
pub const CONVERTER: &str = periphon_converter::Converter::KEY;
pub const CONVOLVER: &str = periphon_convolver::Convolver::KEY;
pub const NODES: &str = periphon_nodes::Nodes::KEY;
pub const REVERB: &str = periphon_reverb::Reverb::KEY;
pub const ROTATOR: &str = periphon_rotator::Rotator::KEY;
pub const BINAURAL: &str = periphon_binaural::Binaural::KEY;
pub const SPEAKERS: &str = periphon_speakers::Speakers::KEY;

/// The plugins of which each file can have its own.
const FOR_EACH_FILE: [&str; 3] = [ENCODER, PANNER, CONVERTER];
const ON_THE_BUS: [&str; 7] = [NODES, CONVOLVER, REVERB, ROTATOR, BINAURAL, SPEAKERS, room::KEY];

/// Calls a function that is generic over a plugin, for the plugin with a key.
macro_rules! for_plugin {
    ($key:expr, $function:ident($($argument:expr),*)) => {
        match $key {
            $crate::recipe::ENCODER | periphon_host::room::KEY => $function::<periphon_encoder::Encoder>($($argument),*),
            $crate::recipe::PANNER => $function::<periphon_panner::Panner>($($argument),*),
            $crate::recipe::CONVERTER => $function::<periphon_converter::Converter>($($argument),*),
                        $crate::recipe::CONVOLVER => $function::<periphon_convolver::Convolver>($($argument),*),
            $crate::recipe::NODES => $function::<periphon_nodes::Nodes>($($argument),*),
            $crate::recipe::REVERB => $function::<periphon_reverb::Reverb>($($argument),*),
            $crate::recipe::ROTATOR => $function::<periphon_rotator::Rotator>($($argument),*),
            $crate::recipe::BINAURAL => $function::<periphon_binaural::Binaural>($($argument),*),
            _ => $function::<periphon_speakers::Speakers>($($argument),*),
        }
    };
}
pub(crate) use for_plugin;

/// The key that a plugin's name stands for.
pub fn key(name: &str) -> Result<&'static str> {
    let all = [&FOR_EACH_FILE[..], &ON_THE_BUS].concat();
    let key = all.iter().find(|key| key.eq_ignore_ascii_case(name)).copied();
    key.with_context(|| format!("{name:?} is no plugin; there are {}", all.join(", ")))
}

/// The parts of "1,2,3" or "1x2x3", if there are three and they begin as numbers do.
pub fn triple(text: &str) -> Option<[&str; 3]> {
    let separators: &[char] =
        if text.contains(['x', 'X', '×', ';']) { &['x', 'X', '×', ';'] } else { &[',', ' '] };
    let parts: Vec<_> =
        text.split(separators).map(str::trim).filter(|part| !part.is_empty()).collect();
    let is_number =
        |part: &&str| part.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c));
    parts.iter().all(is_number).then(|| parts.try_into().ok())?
}

pub struct Recipe {
    files: usize,
    /// A table for each file, or one for a plugin on the bus.
    tables: BTreeMap<&'static str, Vec<Table>>,
}

impl Recipe {
    pub fn new(preset: Option<&Path>, files: usize) -> Result<Self> {
        let tables = preset.map(preset::read).transpose()?.unwrap_or_default();
        Self::of_tables(&tables, preset.unwrap_or(Path::new("")), files)
    }

    /// `path` is the file that they are from.
    pub fn of_tables(all: &Tables, path: &Path, files: usize) -> Result<Self> {
        let mut recipe = Self { files, tables: BTreeMap::new() };
        for (name, tables) in all {
            let (slots, count) =
                (recipe.add(name).with_context(|| path.display().to_string())?, tables.len());
            let wanted = slots.len();
            ensure!(
                count == 1 || count == wanted,
                "{}: it has {count} [[{name}]] tables where {wanted} can be used",
                path.display()
            );
            slots
                .iter_mut()
                .zip(tables.iter().cycle())
                .for_each(|(slot, table)| *slot = table.clone());
        }
        Ok(recipe)
    }

    /// A plugin's tables, which are made if it is not in the chain yet.
    pub fn add(&mut self, plugin: &str) -> Result<&mut [Table]> {
        let key = key(plugin)?;
        let count = if FOR_EACH_FILE.contains(&key) { self.files } else { 1 };
        Ok(self.tables.entry(key).or_insert_with(|| vec![Table::default(); count]))
    }

    /// Sets a value in each of a plugin's tables.
    pub fn set(&mut self, plugin: &str, key: &str, text: &str, origin: &str) -> Result<()> {
        self.add(plugin)
            .with_context(|| origin.to_string())?
            .iter_mut()
            .for_each(|table| table.set(key, text, origin));
        Ok(())
    }

    /// Takes assignments such as `reverb.size=20`.
    pub fn set_all(&mut self, assignments: &[String]) -> Result<()> {
        assignments.iter().try_for_each(|assignment| {
            let parts = assignment
                .split_once('=')
                .and_then(|(path, value)| Some((path.split_once('.')?, value)));
            let ((plugin, key), value) = parts
                .with_context(|| format!("--set {assignment} is not of the form reverb.size=20"))?;
            self.set(plugin, key, value, &format!("--set {plugin}.{key}"))
        })
    }

    /// Sets those that were given. A flag is named like its key.
    pub fn set_flags(&mut self, flags: &[(&str, &str, &Option<String>)]) -> Result<()> {
        let mut given =
            flags.iter().filter_map(|&(plugin, key, value)| Some((plugin, key, value.as_ref()?)));
        given.try_for_each(|(plugin, key, value)| {
            self.set(plugin, key, value, &format!("--{}", key.replace('_', "-")))
        })
    }

    /// Takes the room of a preset, a mesh, or a box's size. `has_materials` makes such a box look
    /// its walls up by name.
    pub fn choose_room(&mut self, source: &str, has_materials: bool) -> Result<()> {
        let (path, table) = (Path::new(source), &mut self.add(room::KEY)?[0]);
        table.0.retain(|key, _| key != "room" && key != "mesh");
        if source.to_lowercase().ends_with(".toml") {
            let tables =
                preset::read(path)?.remove(room::KEY).and_then(|tables| tables.into_iter().next());
            *table = tables.with_context(|| format!("{source}: it has no [room]"))?;
        } else if let Some(sizes) = triple(source).filter(|_| !path.exists()) {
            table.set("room", "Box", source);
            WALLS.iter().filter(|_| has_materials).for_each(|wall| table.set(wall, "File", source));
            for (side, size) in ["depth", "width", "height"].into_iter().zip(sizes) {
                table.set(&format!("room_{side}"), size, &format!("the room's {side}"));
            }
        } else {
            table.set("mesh", source, source);
        }
        Ok(())
    }

    /// Makes what the first Encoder says of its room count for all plugins.
    pub fn lift_room(&mut self) -> Result<()> {
        let mut own = self.table(ENCODER, 0).cloned().unwrap_or_default();
        own.0.retain(|key, _| room::has_key(key));
        let table = &mut self.add(room::KEY)?[0];
        *table = own.over(Some(table));
        Ok(())
    }

    /// Hands the room to the plugins that have one, under a name unless it has its own.
    pub fn spread_room(&mut self, name: Option<&str>) -> Result<()> {
        let mut named = Table::default();
        name.inspect(|name| named.set("room_name", name, "the room"));
        let room = self.tables.remove(room::KEY).map(|tables| tables[0].over(Some(&named)));
        if room.is_some() && !self.has(PANNER) {
            self.add(ENCODER)?;
        }
        let with_rooms =
            self.tables.iter_mut().filter(|(key, _)| [ENCODER, PANNER, REVERB].contains(key));
        with_rooms
            .flat_map(|(_, tables)| tables)
            .for_each(|table| *table = table.over(room.as_ref()));
        Ok(())
    }

    /// Refuses an output that is one of these inputs, or a file that any of the tables names.
    pub fn check_output<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        output: &Path,
    ) -> Result<()> {
        let named = self
            .tables
            .values()
            .flatten()
            .flat_map(|table| table.0.values())
            .map(|entry| entry.folder.join(&entry.text));
        let is_read = named
            .chain(inputs.into_iter().map(Into::into))
            .any(|path| periphon_formats::output::is_same_file(&path, output));
        anyhow::ensure!(
            !is_read,
            "{}: it is both an input and the output; choose another name for the output",
            output.display()
        );
        Ok(())
    }

    pub fn has(&self, plugin: &str) -> bool {
        self.tables.contains_key(plugin)
    }

    pub fn plugins(&self) -> Vec<&'static str> {
        self.tables.keys().copied().collect()
    }

    pub fn remove(&mut self, plugin: &str) {
        self.tables.remove(plugin);
    }

    pub fn table(&self, plugin: &str, file: usize) -> Option<&Table> {
        self.tables.get(plugin)?.get(file)
    }

    pub fn states(&self, plugin: &str, file: usize, key: &str) -> bool {
        self.table(plugin, file).is_some_and(|table| table.0.contains_key(key))
    }

    /// A plugin's values, which are its defaults if it is not in the chain.
    pub fn patch<P: Plugin>(&self, file: usize) -> Result<Patch<P>> {
        Patch::new(self.table(P::KEY, file).unwrap_or(&Table::default()))
    }
}
