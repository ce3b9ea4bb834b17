//! Holds a plugin's parameter values in nice-plug's types, where every thread can reach them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params,
};

use periphon_dsp::shelf::Shelf;

use crate::{Assets, Files, Kind, Param, Plugin, Settings, state};

const BYPASS_ID: &str = "bypass";

/// What a host does to a parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    /// From 0 to 1.
    Normalised(f64),
    /// In CLAP's units, which count steps where there are any.
    Clap(f64),
    /// An offset in the same units, which leaves the value itself alone.
    ClapModulation(f64),
}

enum Cell {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

impl Cell {
    fn new(name: &str, kind: &Kind, default: f32, changed: &Arc<AtomicBool>) -> Self {
        let (min, max) = kind.range().into_inner();
        let (format, parse) = (kind.clone(), kind.clone());
        match *kind {
            Kind::Number { middle, unit, .. } => {
                let range = if middle == min.midpoint(max) {
                    FloatRange::Linear { min, max }
                } else {
                    FloatRange::Skewed {
                        min,
                        max,
                        factor: 0.5f32.log((middle - min) / (max - min)),
                    }
                };
                let param = FloatParam::new(name, default, range)
                    .with_unit(unit.suffix())
                    .with_value_to_string(Arc::new(move |value| format.format(value)))
                    .with_string_to_value(Arc::new(move |text| parse.parse(text)));
                Self::Float(param.with_callback(raise(changed)))
            }
            Kind::Choice(_) | Kind::Count { .. } => {
                // nice-plug divides by the number of steps, so a lone option needs one too.
                let range = IntRange::Linear { min: 0, max: (max as i32).max(1) };
                let param = IntParam::new(name, default as i32, range)
                    .with_value_to_string(Arc::new(move |value| format.format(value as f32)))
                    .with_string_to_value(Arc::new(move |text| Some(parse.parse(text)? as i32)));
                Self::Int(param.with_callback(raise(changed)))
            }
            Kind::Switch => {
                let param = BoolParam::new(name, default != 0.0)
                    .with_string_to_value(Arc::new(move |text| Some(parse.parse(text)? != 0.0)));
                Self::Bool(param.with_callback(raise(changed)))
            }
        }
    }

    fn value(&self) -> f32 {
        match self {
            Self::Float(param) => param.value(),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => f32::from(param.value()),
        }
    }

    fn normalised(&self, value: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_normalized(value),
            Self::Int(param) => param.preview_normalized(value as i32),
            Self::Bool(_) => value,
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Float(param) => param.as_ptr(),
            Self::Int(param) => param.as_ptr(),
            Self::Bool(param) => param.as_ptr(),
        }
    }
}

/// The number under which nice-plug shows a parameter to hosts. It keeps the function private.
fn host_number(id: &str) -> u32 {
    id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        & (u32::MAX >> 1)
}

fn raise<T>(flag: &Arc<AtomicBool>) -> Arc<dyn Fn(T) + Send + Sync> {
    let flag = flag.clone();
    Arc::new(move |_| flag.store(true, Ordering::Release))
}

fn apply(param: &impl InternalParamMut, edit: Edit) {
    let steps = param.step_count().unwrap_or(1) as f64;
    // SAFETY: these calls only store atomics. They are reserved for the code that receives the
    // host's changes, which this is.
    unsafe {
        match edit {
            Edit::Normalised(value) | Edit::Clap(value) | Edit::ClapModulation(value)
                if !value.is_finite() =>
            {
                false
            }
            Edit::Normalised(value) => param._internal_set_normalized_value(value as f32),
            Edit::Clap(value) => param._internal_set_normalized_value((value / steps) as f32),
            Edit::ClapModulation(offset) => param._internal_modulate_value((offset / steps) as f32),
        }
    };
}

pub(crate) struct Store<P: Plugin> {
    params: Vec<Param<Settings<P>>>,
    /// One for each parameter and a last one for Bypass, with the number that hosts know it by.
    cells: Vec<(u32, Cell)>,
    changed: Arc<AtomicBool>,
    /// Whether state or a file was loaded, which then counts for a shared room.
    loaded: AtomicBool,
    files: Mutex<Files>,
    pub assets: Shelf<Assets<P>>,
}

impl<P: Plugin> Store<P> {
    pub fn new() -> Self {
        let (params, changed) = (P::params(), Arc::new(AtomicBool::new(true)));
        let cell = |param: &Param<_>| {
            (
                host_number(&param.id),
                Cell::new(&param.name, &param.kind, param.default_value(), &changed),
            )
        };
        let bypass = BoolParam::new("Bypass", false).make_bypass().with_callback(raise(&changed));
        let cells =
            params.iter().map(cell).chain([(host_number(BYPASS_ID), Cell::Bool(bypass))]).collect();
        Self {
            params,
            cells,
            changed,
            loaded: AtomicBool::new(false),
            files: Mutex::default(),
            assets: Shelf::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.cells.len()
    }

    pub fn edit(&self, number: u32, edit: Edit) {
        match self.cells.iter().find(|cell| cell.0 == number) {
            Some((_, Cell::Float(param))) => apply(param, edit),
            Some((_, Cell::Int(param))) => apply(param, edit),
            Some((_, Cell::Bool(param))) => apply(param, edit),
            None => {}
        }
    }

    /// Sets a parameter by its id. The host has to be told.
    pub fn set(&self, id: &str, value: f32) {
        self.params
            .iter()
            .position(|param| param.id == id)
            .inspect(|&index| self.set_value(index, value));
    }

    /// The same by its index. Safe on the audio thread.
    pub fn set_value(&self, index: usize, value: f32) {
        self.edit(
            self.cells[index].0,
            Edit::Normalised(self.cells[index].1.normalised(value).into()),
        );
    }

    pub fn value(&self, index: usize) -> f32 {
        self.cells[index].1.value()
    }

    /// The number that hosts know a parameter by, and its value from 0 to 1 and in CLAP's units.
    pub fn for_host(&self, index: usize) -> (u32, f64, f64) {
        let (number, cell) = &self.cells[index];
        let normalised = cell.normalised(cell.value());
        (
            *number,
            normalised.into(),
            if matches!(cell, Cell::Float(_)) { normalised } else { cell.value() }.into(),
        )
    }

    pub fn room_params(&self) -> Vec<usize> {
        (0..self.params.len()).filter(|&index| self.params[index].is_of_room).collect()
    }

    pub fn mark_loaded(&self) {
        self.loaded.store(true, Ordering::Release);
    }

    pub fn take_loaded(&self) -> bool {
        self.loaded.swap(false, Ordering::Acquire)
    }

    pub fn files(&self) -> Files {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Changes nothing if any of the files is unsound.
    pub fn set_files(&self, files: Files) -> anyhow::Result<()> {
        let mut current = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if files != *current {
            self.assets.set(files.assets::<P>()?);
            *current = files;
        }
        Ok(())
    }

    /// Whether any value has changed since the last call.
    pub fn take_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed) && self.changed.swap(false, Ordering::Acquire)
    }

    pub fn read_into(&self, settings: &mut Settings<P>) {
        for (param, (_, cell)) in self.params.iter().zip(&self.cells) {
            param.set(settings, cell.value());
        }
    }

    pub fn settings(&self) -> Settings<P> {
        let mut settings = Settings::<P>::default();
        self.read_into(&mut settings);
        settings
    }

    pub fn bypass(&self) -> bool {
        self.cells.last().is_some_and(|(_, cell)| cell.value() != 0.0)
    }
}

// SAFETY: the pointers lead into `cells`, which never changes while the store lives.
unsafe impl<P: Plugin> Params for Store<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let ids = self.params.iter().map(|param| param.id.as_str()).chain([BYPASS_ID]);
        ids.zip(&self.cells)
            .map(|(id, (_, cell))| (id.into(), cell.pointer(), String::new()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields::<P>(&self.files())
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        // The state has been vetted, and arrives empty if it was refused.
        if let Some(files) = state::files::<P>(fields) {
            let _ = self.set_files(files);
            self.mark_loaded();
        }
    }
}
