//! Gathers what is to be played from the inputs, a preset or a scene, and the flags.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use periphon_dsp::order::Order;
use periphon_encoder::Encoder;
use periphon_host::preset::{self, Table};
use periphon_host::{Patch, room};

use super::Flags;
use crate::recipe::{
    BINAURAL, CONVERTER, CONVOLVER, ENCODER, NODES, PANNER, REVERB, ROTATOR, Recipe, SPEAKERS,
};
use crate::scene::{Scene, SceneFile, Source};

pub struct Plan {
    pub scene: Scene,
    /// With a table for each source.
    pub recipe: Recipe,
    /// With Auto, the bus is as wide as the sources need.
    pub order: Order,
    /// The convention for an output that is a field.
    pub field_format: Option<String>,
    /// Whether the sources' own channels go to Nodes or Convolver, with no Encoders between.
    pub is_raw: bool,
    /// Whether anything was asked for that only works on a field.
    pub needs_field: bool,
    /// Whether `--to` was given.
    pub has_target: bool,
    /// Whether a flag gives a position, which a field cannot have.
    places_a_source: bool,
}

impl Plan {
    /// The plugin that places the sources.
    pub fn placer(&self) -> &'static str {
        if self.recipe.has(PANNER) { PANNER } else { ENCODER }
    }

    /// Refuses what makes no sense when so many of the sources turn out to be fields.
    pub(super) fn check_fields(&self, fields: usize) -> Result<()> {
        ensure!(
            fields < self.scene.sources.len() || !self.places_a_source,
            "{}: it is a field, which has no position; turn it with --yaw, or if it is a bed, say which with --input",
            self.scene.sources[0].origin
        );
        let converts_input = self
            .recipe
            .table(CONVERTER, 0)
            .is_some_and(|table| table.0.keys().any(|key| !key.starts_with("to")));
        ensure!(
            fields > 0 || !converts_input,
            "no input is a field or has 4 channels, so there is nothing to convert from"
        );
        Ok(())
    }
}

/// Makes a plugin play on a built-in layout, or on the one in a file.
pub fn choose_layout(recipe: &mut Recipe, plugin: &str, layout: &str, origin: &str) -> Result<()> {
    let path = Path::new(layout);
    let is_file = path.is_file()
        || path
            .extension()
            .and_then(|end| end.to_str())
            .is_some_and(|end| end.starts_with(char::is_alphabetic));
    recipe
        .add(plugin)?
        .iter_mut()
        .for_each(|table| table.0.retain(|key, _| key != "layout" && key != "layout_file"));
    recipe.set(plugin, if is_file { "layout_file" } else { "layout" }, layout, origin)
}

impl Flags {
    /// `inputs` are audio files or one scene, and `ports` the widths of further sources.
    pub fn plan(&self, inputs: &[PathBuf], ports: &[u8]) -> Result<Plan> {
        let is_toml =
            |path: &&PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        let scene_path = inputs.iter().find(is_toml);
        let mut file = match scene_path {
            Some(path) => {
                let file = SceneFile::read(path)?;
                let name = path.display();
                ensure!(
                    inputs.len() == 1,
                    "{name}: a scene names its own sounds, so it must be the only input"
                );
                ensure!(
                    self.preset.is_none(),
                    "{name}: a scene has its own chain, so --preset cannot be used with it"
                );
                file
            }
            None => SceneFile {
                scene: Scene {
                    sources: inputs.iter().map(|path| Source::of_file(path)).collect(),
                    ..Scene::default()
                },
                tables: self.preset.as_deref().map(preset::read).transpose()?.unwrap_or_default(),
                order: None,
                room: None,
            },
        };
        let sources = &mut file.scene.sources;
        sources.extend(ports.iter().map(|&ports| Source::of_ports(ports.into())));
        if sources.is_empty() {
            let count = [ENCODER, PANNER]
                .iter()
                .filter_map(|key| file.tables.get(*key))
                .map(Vec::len)
                .max();
            sources.extend((0..count.unwrap_or(1).max(1)).map(|_| Source::of_ports(1)));
        }
        let origin = scene_path.or(self.preset.as_ref()).map_or(Path::new(""), PathBuf::as_path);
        let mut recipe = Recipe::of_tables(&file.tables, origin, sources.len())?;
        self.lay_over(&mut recipe, &file, scene_path.is_some())?;
        let needs_field = file.scene.turns_head()
            || [REVERB, ROTATOR, BINAURAL, SPEAKERS].iter().any(|plugin| recipe.has(plugin));
        if recipe.has(PANNER) {
            self.aim_panner(&mut recipe)?
        } else {
            self.choose_decoder(&mut recipe)?
        }
        let is_raw = is_raw(&mut recipe)?;

        let mut bus = Table::default();
        bus.0.extend(file.order.map(|entry| ("order".into(), entry)));
        self.order.iter().for_each(|order| bus.set("order", order, "--order"));
        Ok(Plan {
            scene: file.scene,
            recipe,
            is_raw,
            needs_field,
            has_target: self.to.is_some(),
            order: Patch::<Encoder>::new(&bus)?.settings().order,
            field_format: self.field_format().map(String::from),
            places_a_source: [&self.azimuth, &self.elevation, &self.distance]
                .iter()
                .any(|values| !values.is_empty()),
        })
    }

    /// Lays the scene's own values over the plugins' tables, and the flags over those.
    fn lay_over(&self, recipe: &mut Recipe, file: &SceneFile, is_scene: bool) -> Result<()> {
        let (scene, files) = (&file.scene, file.scene.sources.len());
        let placer = if self.panner
            || recipe.has(PANNER)
            || self.set.iter().any(|set| set.to_lowercase().starts_with("panner."))
        {
            PANNER
        } else {
            ENCODER
        };
        ensure!(
            placer != PANNER || !scene.turns_head(),
            "the scene's listener turns, which needs the Ambisonic bus; leave Panner out"
        );
        for (table, source) in recipe.add(placer)?.iter_mut().zip(&scene.sources) {
            *table = source.over(table);
        }
        let per_source = [
            (placer, "azimuth", &self.azimuth),
            (placer, "elevation", &self.elevation),
            (placer, "distance", &self.distance),
            (placer, "gain", &self.gain),
            (placer, "input", &self.input),
            (CONVERTER, "from", &self.from),
        ];
        for (plugin, key, values) in
            per_source.into_iter().filter(|(.., values)| !values.is_empty())
        {
            let count = values.len();
            ensure!(
                count == 1 || count == files,
                "--{key} is given {count} times for {files} files"
            );
            let tables = recipe.add(plugin)?.iter_mut();
            tables
                .zip(values.iter().cycle())
                .for_each(|(table, value)| table.set(key, value, &format!("--{key}")));
        }
        let listener = if placer == PANNER { PANNER } else { BINAURAL };
        let has_response = self.response.is_some() || recipe.has(CONVOLVER);
        let single = [
            (CONVOLVER, "response", &self.response),
            (REVERB, "decay", &self.decay),
            (
                if has_response && self.decay.is_none() { CONVOLVER } else { REVERB },
                "mix",
                &self.mix,
            ),
            (ROTATOR, "yaw", &self.yaw),
            (ROTATOR, "pitch", &self.pitch),
            (ROTATOR, "roll", &self.roll),
            (listener, "hrtf", &self.hrtf),
            (listener, "headphones", &self.headphones),
        ];
        recipe.set_flags(&single)?;
        let named_room = self.room.as_ref().or(file.room.as_ref());
        named_room.map(|room| recipe.choose_room(room, self.materials.is_some())).transpose()?;
        if named_room.is_some() || (is_scene && has_walls(recipe)) {
            ensure!(
                self.decay.is_none(),
                "a room has its own decay, so --decay cannot be used with --room"
            );
            let (plugin, mut tail) =
                (if placer == PANNER { PANNER } else { REVERB }, Table::default());
            if placer == PANNER {
                tail.set("ambience", "On", "the room");
            }
            recipe.add(plugin)?.iter_mut().for_each(|table| *table = table.over(Some(&tail)));
        }
        ensure!(self.materials.is_none() || recipe.has(room::KEY), "--materials needs --room");
        recipe.set_flags(&[(room::KEY, "materials", &self.materials)])?;
        if !scene.walk.is_empty() {
            let table = &mut recipe.add(room::KEY)?[0];
            *table = scene.walk.first().over(Some(table));
        }
        recipe.set_all(&self.set)?;
        recipe.spread_room(Some("A"))?;
        check_overrides(recipe.add(placer)?, scene)?;
        Ok(())
    }

    /// The convention that `--to` asks for, if the output is a field.
    fn field_format(&self) -> Option<&str> {
        self.to
            .as_deref()
            .filter(|to| ["ambix", "n3d", "fuma"].contains(&to.to_lowercase().as_str()))
    }

    fn aim_panner(&self, recipe: &mut Recipe) -> Result<()> {
        let other = recipe.plugins().into_iter().find(|&plugin| plugin != PANNER);
        ensure!(
            other.is_none(),
            "Panner has no Ambisonic bus, so it cannot be combined with [{}]",
            other.unwrap_or_default()
        );
        ensure!(
            self.field_format().is_none(),
            "Panner makes no Ambisonic field; leave it out, or choose another --to"
        );
        match self.to.as_deref() {
            None => Ok(()),
            Some(to) if to.eq_ignore_ascii_case(BINAURAL) => {
                recipe.set(PANNER, "output", "Headphones", "--to")
            }
            Some(to) if to.eq_ignore_ascii_case("downmix") => {
                recipe.set(PANNER, "output", to, "--to")
            }
            Some(layout) => {
                recipe.set(PANNER, "output", "Speakers", "--to")?;
                choose_layout(recipe, PANNER, layout, "--to, if not binaural or a file,")
            }
        }
    }

    fn choose_decoder(&self, recipe: &mut Recipe) -> Result<()> {
        let converts_for_output = recipe
            .table(CONVERTER, 0)
            .is_some_and(|table| table.0.keys().any(|key| key.starts_with("to")));
        let by_default = self.preset.is_none() && !recipe.has(SPEAKERS) && !converts_for_output;
        match self.to.as_deref().or(by_default.then_some(BINAURAL)) {
            Some(to) if to.eq_ignore_ascii_case(BINAURAL) => {
                recipe.remove(SPEAKERS);
                recipe.add(BINAURAL)?;
            }
            Some(to) => {
                ensure!(
                    self.hrtf.is_none() && self.headphones.is_none(),
                    "--hrtf and --headphones need --to binaural"
                );
                recipe.remove(BINAURAL);
                match self.field_format() {
                    Some(_) => recipe.remove(SPEAKERS),
                    None => choose_layout(
                        recipe,
                        SPEAKERS,
                        to,
                        "--to, if not binaural, ambix, n3d, fuma or a file,",
                    )?,
                }
            }
            None => {}
        }
        ensure!(
            !(recipe.has(BINAURAL) && recipe.has(SPEAKERS)),
            "the chain has both [binaural] and [speakers]; choose one with --to"
        );
        Ok(())
    }
}

/// Convolver comes after the Encoders if those place anything. Nodes places all itself.
fn is_raw(recipe: &mut Recipe) -> Result<bool> {
    if !recipe.has(NODES) && !recipe.has(CONVOLVER) {
        return Ok(false);
    }
    let has_nodes = recipe.has(NODES);
    let places = |key: &str| {
        !["gain", "mute", "object", "room_name"].contains(&key) && !key.starts_with("listener_")
    };
    match recipe.add(ENCODER)?.iter().flat_map(|table| &table.0).find(|(key, _)| places(key)) {
        Some((_, entry)) if has_nodes => {
            bail!("{} cannot be used with [nodes], which places the sounds itself", entry.origin)
        }
        placing => Ok(placing.is_none()),
    }
}

/// Refuses flags that the scene would leave without effect.
fn check_overrides(tables: &[Table], scene: &Scene) -> Result<()> {
    for (table, source) in tables.iter().zip(&scene.sources) {
        let moved = source.path.joined(&scene.walk).first();
        for (key, entry) in table.0.iter().filter(|(_, entry)| entry.origin.starts_with("--")) {
            let is_polar = ["azimuth", "elevation", "distance"].contains(&key.as_str());
            let is_placed = moved.0.contains_key(key) || (is_polar && source.has_position());
            ensure!(
                !is_placed,
                "{} cannot be used, because the scene places that itself; change it there",
                entry.origin
            );
        }
    }
    Ok(())
}

fn has_walls(recipe: &Recipe) -> bool {
    let shape =
        recipe.table(room::KEY, 0).and_then(|table| table.0.get("room").or(table.0.get("mesh")));
    shape.is_some_and(|entry| !entry.text.eq_ignore_ascii_case("off"))
}
