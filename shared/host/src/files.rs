//! What users load into a plugin. A project keeps it whole, so it opens without the original file.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use periphon_formats::{FileKind, Loadable};

use crate::param::Field;
use crate::{Assets, Plugin};

/// Reads what a preset names, relative to a folder. Gives the stored form and notes for the user.
type Import = fn(&str, &Path) -> Result<(Stored, Vec<String>)>;
type Install<A> = Box<dyn Fn(&mut A, &[u8]) -> Result<()>>;

/// A place for one loaded thing in the assets `A`.
pub struct Slot<A> {
    /// Names it in projects and presets, and must never change.
    pub key: &'static str,
    /// `None` if a preset holds the value itself, not a file's name.
    pub(crate) kind: Option<FileKind>,
    /// A parameter, and the value that puts the loaded thing to use.
    pub(crate) selects: Option<(&'static str, &'static str)>,
    /// Whether it belongs to the room, which instances can share.
    pub(crate) is_of_room: bool,
    pub(crate) import: Import,
    install: Install<A>,
}

impl<A: 'static> Slot<A> {
    pub(crate) fn file<T: Loadable + 'static>(
        key: &'static str,
        field: impl Field<A, Option<Arc<T>>>,
    ) -> Self {
        let import: Import = |name, folder| {
            let path = folder.join(name);
            let imported = T::import(&path).with_context(|| path.display().to_string())?;
            let name = path.file_name().unwrap_or_default().display().to_string();
            let notes = imported.notes.iter().map(|note| format!("{name}: {note}")).collect();
            Ok((Stored { name, bytes: imported.value.to_stored().into() }, notes))
        };
        let install = move |assets: &mut A, bytes: &[u8]| {
            *field(assets) = Some(Arc::new(T::from_stored(bytes)?));
            Ok(())
        };
        Self {
            key,
            kind: Some(T::KIND),
            selects: None,
            is_of_room: false,
            import,
            install: Box::new(install),
        }
    }

    /// A value that is too long for a parameter, stored as its text.
    pub(crate) fn text<T: 'static>(
        key: &'static str,
        parse: fn(&str) -> Result<T>,
        field: impl Field<A, T>,
    ) -> Self {
        let import: Import = |text, _| {
            Ok((Stored { name: String::new(), bytes: text.as_bytes().into() }, Vec::new()))
        };
        let install = move |assets: &mut A, bytes: &[u8]| {
            *field(assets) = parse(str::from_utf8(bytes)?)?;
            Ok(())
        };
        Self {
            key,
            kind: None,
            selects: None,
            is_of_room: false,
            import,
            install: Box::new(install),
        }
    }

    pub(crate) fn of_room(self) -> Self {
        Self { is_of_room: true, ..self }
    }

    /// The same slot, for assets that have `A` as a part.
    pub fn within<Whole>(self, part: impl Field<Whole, A>) -> Slot<Whole> {
        let Self { key, kind, selects, is_of_room, import, install } = self;
        Slot {
            key,
            kind,
            selects,
            is_of_room,
            import,
            install: Box::new(move |whole, bytes| install(part(whole), bytes)),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Stored {
    /// The file's name, without its folder.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// What is loaded, by the slots' keys.
#[derive(Clone, Default, PartialEq)]
pub struct Files(pub(crate) BTreeMap<&'static str, Stored>);

impl Files {
    pub(crate) const NONE: Self = Self(BTreeMap::new());

    /// Those that belong to the room, or the others.
    pub(crate) fn part<P: Plugin>(mut self, of_room: bool) -> Self {
        let slots = P::slots();
        self.0.retain(|key, _| {
            slots.iter().any(|slot| slot.key == *key && slot.is_of_room == of_room)
        });
        self
    }

    pub fn assets<P: Plugin>(&self) -> Result<Assets<P>> {
        let mut assets = Assets::<P>::default();
        for slot in P::slots() {
            if let Some(stored) = self.0.get(slot.key) {
                (slot.install)(&mut assets, &stored.bytes).context(slot.key)?;
            }
        }
        Ok(assets)
    }
}
