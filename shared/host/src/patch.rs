//! A plugin's values and files, checked and ready to be put to use.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::path::Path;

use anyhow::{Context, Result, bail};
use nice_plug::plugin::PluginState;
use periphon_formats::FileKind;

use crate::preset::{self, Entry, Table};
use crate::store::Store;
use crate::values::{self, ValuesOf};
use crate::{Assets, Files, Plugin, Settings, room, state};

pub struct Patch<P> {
    /// By parameter id.
    values: BTreeMap<String, f32>,
    files: Files,
    /// What the user should know about the files.
    pub notes: Vec<String>,
    plugin: PhantomData<P>,
}

impl<P: Plugin> Patch<P> {
    /// The plugin's defaults with a table laid over them.
    pub fn new(table: &Table) -> Result<Self> {
        let values = values::params::<P>()
            .into_iter()
            .map(|param| (param.id.clone(), param.default_value()))
            .collect();
        Self { values, files: Files::default(), notes: Vec::new(), plugin: PhantomData }
            .overlaid(table)
    }

    /// A preset sets all of the sound, and of OSC and tracking only what it names. Any other file replaces only its like among the `current` ones.
    pub(crate) fn from_file(path: &Path, current: Files) -> Result<Self> {
        let name = path.display().to_string();
        let kind = match FileKind::of(path).context(name.clone())? {
            FileKind::Preset => {
                return Self::from_preset(path, current);
            }
            kind => kind,
        };
        let slot = values::slots::<P>()
            .into_iter()
            .find(|slot| slot.kind.is_some_and(|usual| kind.can_serve_as(usual)));
        let mut table = Table::default();
        table.set(
            slot.with_context(|| format!("{name}: {} takes no file of this kind", P::NAME))?.key,
            &name,
            &name,
        );
        Self::over(current, &table)
    }

    /// Only what the table names.
    pub(crate) fn over(files: Files, table: &Table) -> Result<Self> {
        Self { values: BTreeMap::new(), files, notes: Vec::new(), plugin: PhantomData }
            .overlaid(table)
    }

    /// All of the sound, from the table or else the defaults. The room keeps its name.
    pub(crate) fn of_sound(current: Files, table: &Table) -> Result<Self> {
        let of_sound = P::params().into_iter().filter(|param| param.id != room::NAME_ID);
        let values = of_sound.map(|param| (param.id.clone(), param.default_value())).collect();
        Self {
            values,
            files: current.only::<P>(|slot| slot.outlasts_presets),
            notes: Vec::new(),
            plugin: PhantomData,
        }
        .overlaid(table)
    }

    /// A preset with only a room for this plugin keeps all else, and the room's name.
    fn from_preset(path: &Path, current: Files) -> Result<Self> {
        let (tables, params) = (preset::read(path)?, values::params::<P>());
        let mut of_room = params.iter().filter(|param| param.is_of_room).peekable();
        let [own, room] =
            [P::KEY, room::KEY].map(|key| tables.get(key).and_then(|tables| tables.first()));
        match (own, room.filter(|_| of_room.peek().is_some())) {
            (Some(own), room) => Self::of_sound(current, &own.over(room)),
            (None, Some(room)) => {
                let values = of_room
                    .skip(1)
                    .map(|param| (param.id.clone(), param.default_value()))
                    .collect();
                Self {
                    values,
                    files: current.only::<P>(|slot| !slot.is_of_room),
                    notes: Vec::new(),
                    plugin: PhantomData,
                }
                .overlaid(room)
            }
            (None, None) => bail!("{}: it has no [{}]", path.display(), P::KEY),
        }
    }

    fn overlaid(mut self, table: &Table) -> Result<Self> {
        let (params, slots, mut selections) =
            (values::params::<P>(), values::slots::<P>(), Table::default());
        for slot in &slots {
            let entry = table.0.get(slot.key);
            if let Some(Entry { text, folder, .. }) = entry {
                let (stored, notes) = (slot.import)(text, folder)?;
                self.files.0.insert(slot.key, stored);
                self.notes.extend(notes);
            }
            match (slot.selects, entry) {
                (Some((id, value)), Some(entry)) => selections.set(id, value, &entry.origin),
                (Some((id, value)), None) => {
                    if let Some(choice) = table.0.get(id).filter(|choice| {
                        choice.text.eq_ignore_ascii_case(value)
                            && value.starts_with(char::is_alphabetic)
                    }) {
                        bail!("{} is {value}, but there is no {}", choice.origin, slot.key);
                    }
                }
                (None, _) => {}
            }
        }
        let values = selections
            .0
            .iter()
            .chain(&table.0)
            .filter(|(key, _)| slots.iter().all(|slot| slot.key != *key));
        for (key, Entry { text, origin, .. }) in values {
            let Some(param) = params.iter().find(|param| param.id == *key) else {
                let keys: Vec<_> = params
                    .iter()
                    .map(|param| param.id.as_str())
                    .chain(slots.iter().map(|slot| slot.key))
                    .collect();
                // Of many alike, such as nodes, the first stands for all.
                let is_later = |key: &str| {
                    key.split('_')
                        .next()
                        .and_then(|part| part.trim_start_matches(char::is_alphabetic).parse().ok())
                        .is_some_and(|number: u32| number > 1)
                };
                let keys: Vec<_> = keys.into_iter().filter(|key| !is_later(key)).collect();
                bail!("{origin} is unknown; [{}] has {}", P::KEY, keys.join(", "));
            };
            let value = param.kind.parse(text).filter(|value| param.kind.range().contains(value));
            let value = value.with_context(|| {
                format!("{origin} takes {}, not {text:?}", param.kind.accepts())
            })?;
            self.values.insert(key.clone(), value);
        }
        Ok(self)
    }

    pub(crate) fn values(&self) -> ValuesOf<P> {
        let mut all = ValuesOf::<P>::default();
        for param in values::params::<P>() {
            self.values.get(&param.id).inspect(|&&value| param.set(&mut all, value));
        }
        all
    }

    pub fn settings(&self) -> Settings<P> {
        self.values().engine
    }

    pub fn set_settings(&mut self, mut settings: Settings<P>) {
        self.values.extend(
            P::params().into_iter().map(|param| (param.id.clone(), param.get(&mut settings))),
        );
    }

    pub fn assets(&self) -> Result<Assets<P>> {
        self.files.assets::<P>()
    }

    /// Makes a patch over the store's files, and applies it. Reading may take long, so files that
    /// it leaves alone stay as they are by then.
    pub(crate) fn apply(
        store: &Store<P>,
        make: impl FnOnce(Files) -> Result<Self>,
    ) -> Result<Vec<String>> {
        let before = store.files();
        let patch = make(before.clone())?;
        patch.apply_to(store, &before)?;
        store.rouse();
        Ok(patch.notes)
    }

    pub(crate) fn apply_to(&self, store: &Store<P>, before: &Files) -> Result<()> {
        store.edit_files(|mut files| {
            files.0.retain(|key, _| self.files.0.contains_key(key) || !before.0.contains_key(key));
            let changed =
                self.files.0.iter().filter(|(key, stored)| before.0.get(*key) != Some(stored));
            files.0.extend(changed.map(|(key, stored)| (*key, stored.clone())));
            files
        })?;
        // Also before the values, or joining a room could overwrite them.
        store.mark_loaded();
        for (id, &value) in &self.values {
            store.index_of(id).inspect(|&index| store.adopt(index, value));
        }
        store.mark_loaded();
        Ok(())
    }

    /// The contents of a `.vstpreset` file, which any VST3 host can load.
    pub fn to_vst3_preset(&self) -> Result<Vec<u8>> {
        const HEADER_BYTES: usize = 48;
        self.assets()?;
        let value = |param: crate::Param<_>| {
            Some((param.id.clone(), state::param_value(&param.kind, *self.values.get(&param.id)?)))
        };
        let state = serde_json::to_vec(&PluginState {
            version: env!("CARGO_PKG_VERSION").into(),
            params: values::params::<P>().into_iter().filter_map(value).collect(),
            fields: state::fields::<P>(&self.files),
        })?;
        let (class, offset) =
            (P::VST3_ID.map(|byte| format!("{byte:02X}")).concat(), |at: usize| {
                (at as u64).to_le_bytes()
            });
        let header =
            [&b"VST3\x01\0\0\0"[..], class.as_bytes(), &offset(HEADER_BYTES + state.len())]
                .concat();
        let index =
            [&b"List\x01\0\0\0Comp"[..], &offset(HEADER_BYTES), &offset(state.len())].concat();
        Ok([header, state, index].concat())
    }
}
