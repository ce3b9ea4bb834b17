//! Reading and changing a plugin, whatever its kind.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use periphon_control::status::Status;

use super::{Gesture, Sight};
use crate::files::Stored;
use crate::preset::Table;
use crate::readout::Readout;
use crate::store::Store;
use crate::{Bus, Files, Kind, Patch, Plugin, guarded};

#[derive(Clone, Copy)]
pub struct Identity {
    pub key: &'static str,
    pub name: &'static str,
    /// The input and the output.
    pub buses: [Bus; 2],
}

pub struct ParamView<'a> {
    pub name: &'a str,
    pub kind: &'a Kind,
    pub value: f32,
    pub default: f32,
}

pub trait Access: Send + Sync {
    fn identity(&self) -> Identity;

    fn param(&self, id: &str) -> Option<ParamView<'_>>;

    /// Begins a gesture for the host's automation, or carries it on.
    fn drag(&self, id: &str, value: f32);

    /// Ends the gestures that [`drag`](Self::drag) has begun.
    fn let_go(&self);

    /// The name of the file in a slot, or the text there.
    fn loaded(&self, key: &str) -> Option<String>;

    /// Loads a file or sets a text, as a preset's key would, and gives notes. It may take a while.
    fn load(&self, key: &str, text: &str) -> Result<Vec<String>>;

    /// Puts a file's stored form in a slot.
    fn store(&self, key: &str, name: &str, bytes: Vec<u8>) -> Result<()>;

    fn unload(&self, key: &str);

    /// Loads a preset, or any file that the plugin takes, and gives notes. It may take a while.
    fn open(&self, path: &Path) -> Result<Vec<String>>;

    /// Sets all of the sound to its defaults.
    fn reset(&self);

    fn save_preset(&self, path: &Path) -> Result<()>;

    /// What the user should be told about the room or the calibration.
    fn notice(&self) -> Option<String>;

    fn osc(&self) -> Arc<Status>;

    /// The audio is only looked at while an editor is open.
    fn set_open(&self, is_open: bool);

    fn look(&self, sight: &mut Sight);

    /// It changes whenever there is anything new to show.
    fn fingerprint(&self) -> u64;

    /// Whether [`tell_host`](Self::tell_host) should be called.
    fn has_news_for_host(&self) -> bool;

    /// For the host's main thread.
    fn tell_host(&self);

    /// The gestures with their parameters' ids, where there is no host to take them.
    fn take_gestures(&self) -> Vec<(String, Gesture)>;
}

impl<P: Plugin> Store<P> {
    fn apply(&self, make: impl FnOnce(Files) -> Result<Patch<P>>) -> Result<Vec<String>> {
        Patch::apply(self, make).inspect(|_| self.gestures.is_dirty.store(true, Relaxed))
    }
}

impl<P: Plugin> Access for Store<P> {
    fn identity(&self) -> Identity {
        Identity { key: P::KEY, name: P::NAME, buses: [P::INPUT, P::OUTPUT] }
    }

    fn param(&self, id: &str) -> Option<ParamView<'_>> {
        let index = self.index_of(id)?;
        let param = &self.params[index];
        Some(ParamView {
            name: &param.name,
            kind: &param.kind,
            value: self.value(index),
            default: param.default_value(),
        })
    }

    fn drag(&self, id: &str, value: f32) {
        self.index_of(id).inspect(|&index| self.perform(index, value, false));
    }

    fn let_go(&self) {
        self.gestures.end_users();
    }

    fn loaded(&self, key: &str) -> Option<String> {
        Some(self.label(key).to_string()).filter(|text| !text.is_empty())
    }

    fn load(&self, key: &str, text: &str) -> Result<Vec<String>> {
        let mut table = Table::default();
        table.set(key, text, key);
        self.apply(|files| Patch::over(files, &table))
    }

    fn store(&self, key: &str, name: &str, bytes: Vec<u8>) -> Result<()> {
        let slot =
            P::slots().into_iter().find(|slot| slot.key == key).context("there is no such slot")?;
        self.apply(|mut files| {
            files.0.insert(slot.key, Stored { name: name.into(), bytes: bytes.into() });
            Patch::over(files, &Table::default())
        })
        .map(drop)
    }

    fn unload(&self, key: &str) {
        // What is left is in use, so it is sound.
        let _ = self
            .apply(|files| Patch::over(files.only::<P>(|slot| slot.key != key), &Table::default()));
    }

    fn open(&self, path: &Path) -> Result<Vec<String>> {
        self.apply(|files| Patch::from_file(path, files))
    }

    fn reset(&self) {
        // The defaults are sound.
        let _ = self.apply(|files| Patch::of_sound(files, &Table::default()));
    }

    fn save_preset(&self, path: &Path) -> Result<()> {
        crate::saving::write::<P>(path, self.values(), &self.files())
            .with_context(|| path.display().to_string())
    }

    fn notice(&self) -> Option<String> {
        self.readouts.notice_for_editor().map(String::from)
    }

    fn osc(&self) -> Arc<Status> {
        self.readouts.osc.clone()
    }

    fn set_open(&self, is_open: bool) {
        self.probe.set_open(is_open);
        self.gestures.end_all();
        self.rouse();
    }

    fn look(&self, sight: &mut Sight) {
        self.probe.look(sight);
    }

    fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (0..self.params.len()).for_each(|index| self.value(index).to_bits().hash(&mut hasher));
        (
            Readout::ALL.map(|readout| self.readouts.value(readout)),
            self.probe.news(),
            self.labels(),
        )
            .hash(&mut hasher);
        self.assets.revision().hash(&mut hasher);
        hasher.finish()
    }

    fn has_news_for_host(&self) -> bool {
        self.gestures.end_idle();
        self.gestures.has_news()
    }

    fn tell_host(&self) {
        let Some(messenger) = self.gestures.messenger.get().filter(|_| self.gestures.has_news())
        else {
            return;
        };
        guarded((), || {
            messenger.deliver();
            if self.gestures.is_dirty.swap(false, Relaxed) {
                messenger.mark_dirty();
            }
        });
    }

    fn take_gestures(&self) -> Vec<(String, Gesture)> {
        self.gestures
            .take()
            .map(|(index, gesture)| (self.params[index].id.clone(), gesture))
            .collect()
    }
}
