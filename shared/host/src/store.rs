//! A plugin's parameter values and files, where every thread can reach them.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, fence};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::{ParamPtr, Params};
use periphon_dsp::shelf::Shelf;
use periphon_dsp::sync::lock;

use crate::cell::{Cell, Edit, host_number};
use crate::console::{Gestures, Probe};
use crate::files::Stored;
use crate::marks::{MAX_PARAMS, Marks};
use crate::readout::Readouts;
use crate::slumber::Slumber;
use crate::values::{self, ValuesOf};
use crate::{Assets, Files, Param, Plugin, guarded, state};

/// A parameter's value as hosts take it.
pub(crate) struct HostValue {
    pub number: u32,
    pub normalised: f64,
    /// In CLAP's units, which count steps where there are any.
    pub clap: f64,
}

pub(crate) struct Store<P: Plugin> {
    pub params: Vec<Param<ValuesOf<P>>>,
    cells: Vec<Cell>,
    /// What hosts know each parameter by.
    numbers: Vec<u32>,
    indices: HashMap<String, usize>,
    /// Those that the audio thread has yet to read.
    changed: Arc<Marks>,
    /// Those that the host has yet to be told of.
    adopted: Marks,
    /// Odd while several values are being set as one change.
    joint_edits: AtomicU32,
    /// Whether state or a file was loaded, which then counts for a shared room.
    loaded: AtomicBool,
    files: Mutex<Files>,
    /// The files' names and the texts, which can be read while a mesh is loading.
    labels: Mutex<BTreeMap<&'static str, Arc<str>>>,
    pub assets: Shelf<Assets<P>>,
    pub readouts: Readouts,
    pub gestures: Gestures,
    pub probe: Probe,
    pub slumber: Slumber,
    /// For each parameter, a normalised value that the host was sent and will send back; or NaN.
    echoes: Vec<AtomicU32>,
}

impl<P: Plugin> Store<P> {
    pub fn new() -> Self {
        let (params, changed) = (values::params::<P>(), Arc::<Marks>::default());
        assert!(params.len() <= MAX_PARAMS);
        let cell = |(index, param)| {
            let changed = changed.clone();
            Cell::new(param, move || changed.mark(index))
        };
        Self {
            cells: params.iter().enumerate().map(cell).collect(),
            numbers: params.iter().map(|param| host_number(&param.id)).collect(),
            indices: params.iter().map(|param| param.id.clone()).zip(0..).collect(),
            echoes: params.iter().map(|_| f32::NAN.to_bits().into()).collect(),
            params,
            changed,
            adopted: Marks::default(),
            joint_edits: AtomicU32::new(0),
            loaded: AtomicBool::new(false),
            files: Mutex::default(),
            labels: Mutex::default(),
            assets: Shelf::default(),
            readouts: Readouts::default(),
            gestures: Gestures::default(),
            probe: Probe::default(),
            slumber: Slumber::default(),
        }
    }

    pub fn index_of(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    pub fn value(&self, index: usize) -> f32 {
        self.cells[index].value()
    }

    /// Takes a change from the host.
    pub fn edit(&self, number: u32, edit: Edit) {
        let Some(index) = self.numbers.iter().position(|&known| known == number) else { return };
        // By the time that an edit comes back, there may have been a newer one.
        let echo = f32::from_bits(self.echoes[index].load(Relaxed));
        if !echo.is_nan() {
            self.echoes[index].store(f32::NAN.to_bits(), Relaxed);
        }
        if !matches!(edit, Edit::Normalised(value) if (value as f32 - echo).abs() < 1e-6) {
            self.cells[index].edit(edit);
        }
    }

    pub fn number(&self, index: usize) -> u32 {
        self.numbers[index]
    }

    /// Gives a value as the host takes it.
    pub fn expect_echo(&self, index: usize, value: f32) -> f64 {
        let normalised = self.cells[index].normalised(value);
        self.echoes[index].store(normalised.to_bits(), Relaxed);
        normalised.into()
    }

    /// Says whether that was a change.
    fn set_value(&self, index: usize, value: f32) -> bool {
        let (cell, before) = (&self.cells[index], self.value(index));
        cell.edit(Edit::Normalised(cell.normalised(value).into()));
        cell.value() != before
    }

    /// Takes a change from elsewhere, of which the host is then told. Safe on the audio thread.
    pub fn adopt(&self, index: usize, value: f32) {
        if self.set_value(index, value) {
            self.echoes[index].store(f32::NAN.to_bits(), Relaxed);
            self.adopted.mark(index);
        }
    }

    /// Takes a change that the host is to record.
    pub fn perform(&self, index: usize, value: f32, is_from_osc: bool) {
        if self.set_value(index, value) {
            self.gestures.set(index, self.value(index), is_from_osc);
        }
    }

    /// Makes changes of which the audio thread gets all or none. For one thread at a time.
    pub fn together(&self, change: impl FnOnce()) {
        self.joint_edits.fetch_add(1, Relaxed);
        fence(Release);
        change();
        self.joint_edits.fetch_add(1, Release);
    }

    /// Adopts the differences between two sets of values. Safe on the audio thread.
    pub fn adopt_differences(&self, mut before: ValuesOf<P>, mut after: ValuesOf<P>) {
        for (index, param) in self.params.iter().enumerate() {
            let value = param.get(&mut after);
            if value != param.get(&mut before) {
                self.adopt(index, value);
            }
        }
    }

    pub fn has_adopted(&self) -> bool {
        !self.adopted.is_empty()
    }

    /// The values that were adopted since the last call.
    pub fn take_adopted(&self) -> impl Iterator<Item = HostValue> {
        self.adopted.take().map(|index| self.for_host(index, self.value(index)))
    }

    pub fn for_host(&self, index: usize, value: f32) -> HostValue {
        let normalised = self.cells[index].normalised(value);
        let clap = if matches!(self.cells[index], Cell::Float(_)) { normalised } else { value };
        HostValue { number: self.numbers[index], normalised: normalised.into(), clap: clap.into() }
    }

    /// Brings the audio thread's copy up to date, and says whether it changed. It never waits: a
    /// joint change that is under way is left for the next call.
    pub fn refresh(&self, values: &mut ValuesOf<P>) -> bool {
        if self.changed.is_empty() {
            return false;
        }
        let (edits, changed, mut fresh) =
            (self.joint_edits.load(Acquire), self.changed.take(), *values);
        changed.clone().for_each(|index| self.params[index].set(&mut fresh, self.value(index)));
        fence(Acquire);
        let is_whole = edits.is_multiple_of(2) && edits == self.joint_edits.load(Relaxed);
        if is_whole {
            *values = fresh;
        } else {
            changed.for_each(|index| self.changed.mark(index));
        }
        is_whole
    }

    pub fn values(&self) -> ValuesOf<P> {
        let mut values = ValuesOf::<P>::default();
        for (param, cell) in self.params.iter().zip(&self.cells) {
            param.set(&mut values, cell.value());
        }
        values
    }

    /// Has the audio thread look at a change that came neither as sound nor as an event.
    pub fn rouse(&self) {
        self.slumber.rouse(|| _ = self.gestures.messenger.get().inspect(|host| host.wake()));
    }

    pub fn mark_loaded(&self) {
        self.loaded.store(true, Release);
    }

    pub fn take_loaded(&self) -> bool {
        self.loaded.swap(false, Acquire)
    }

    pub fn files(&self) -> Files {
        lock(&self.files).clone()
    }

    /// Changes nothing if any of the files is unsound.
    pub fn edit_files(&self, edit: impl FnOnce(Files) -> Files) -> anyhow::Result<()> {
        let mut current = lock(&self.files);
        let files = edit(current.clone());
        if files != *current {
            let assets = files.assets::<P>()?;
            let for_engine = |files: &Files| files.clone().only::<P>(|slot| !slot.is_label);
            if for_engine(&files) != for_engine(&current) {
                self.assets.set(assets);
            }
            let label = |stored: &Stored| {
                if stored.name.is_empty() {
                    String::from_utf8_lossy(&stored.bytes).into()
                } else {
                    stored.name.as_str().into()
                }
            };
            *lock(&self.labels) =
                files.0.iter().map(|(key, stored)| (*key, label(stored))).collect();
            *current = files;
        }
        Ok(())
    }

    pub fn labels(&self) -> BTreeMap<&'static str, Arc<str>> {
        lock(&self.labels).clone()
    }

    /// A slot's text or its file's name; empty if it has none.
    pub fn label(&self, key: &str) -> Arc<str> {
        lock(&self.labels).get(key).cloned().unwrap_or_default()
    }
}

// SAFETY: the pointers lead into `cells`, which never changes while the store lives.
unsafe impl<P: Plugin> Params for Store<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry =
            |(param, cell): (&Param<_>, &Cell)| (param.id.clone(), cell.pointer(), String::new());
        self.params.iter().zip(&self.cells).map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields::<P>(&self.files())
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        // The state has been vetted, and arrives empty if it was refused. Its values are set already, and
        // must count before joining a room overwrites them.
        (!fields.is_empty()).then(|| self.mark_loaded());
        if let Some(files) = state::files::<P>(fields) {
            guarded((), || _ = self.edit_files(|_| files));
            self.mark_loaded();
        }
        state::forget_vetted();
        self.rouse();
    }
}
