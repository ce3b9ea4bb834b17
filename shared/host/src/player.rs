//! Plays a plugin without a host, for the command.

use std::sync::Arc;

use anyhow::{Result, ensure};

use periphon_dsp::engine::Setup;
use periphon_dsp::runner::{Planar, Runner};
use periphon_dsp::shelf::Shelf;

use crate::console::Console;
use crate::instance::{Changes, Instance, Report};
use crate::store::Store;
use crate::{Files, Kind, Param, Patch, Plugin, Settings};

/// MIDI for a head tracker, in both directions.
pub trait MidiPort {
    fn for_each(&self, receive: &mut dyn FnMut(&[u8]));
    fn send(&mut self, bytes: &[u8]);
}

impl MidiPort for () {
    fn for_each(&self, _: &mut dyn FnMut(&[u8])) {}
    fn send(&mut self, _: &[u8]) {}
}

pub trait Player: Send {
    fn process(&mut self, buffers: &mut Planar, frames: usize, midi: &mut dyn MidiPort);

    /// Sets a parameter by the index that [`find_param`] gives.
    fn set(&mut self, index: usize, value: f32);

    fn tail_s(&self) -> f32;
}

/// One of the engine's parameters.
pub fn find_param<P: Plugin>(key: &str) -> Option<(usize, Kind)> {
    P::params()
        .into_iter()
        .enumerate()
        .find(|(_, param)| param.id == key)
        .map(|(index, param)| (index, param.kind))
}

impl<P: Plugin> Patch<P> {
    /// The engine alone. It waits for its workers and hears nothing from outside, so it repeats exactly.
    pub fn bounce(&self, sample_rate_hz: f32) -> Result<Box<dyn Player>> {
        let mut runner = Runner::<P::Engine>::new(
            Setup::new(sample_rate_hz),
            self.settings(),
            Shelf::new(self.assets()?),
        );
        (runner.offline, runner.bypass) = (true, self.values().bypass);
        // An empty step lets the engine take its settings, on which its tail can depend.
        runner.step(&mut Planar { inputs: &[], outputs: &mut [] }, 0..0);
        Ok(Box::new(Bounce::<P> { runner, params: P::params() }))
    }

    /// The whole plugin, as a host plays it in real time.
    pub fn perform(&self, sample_rate_hz: f32) -> Result<(Box<dyn Player>, Console<P>)> {
        let instance = Instance::new(Arc::new(Store::<P>::new()));
        self.apply_to(&instance.store, &Files::NONE)?;
        ensure!(
            instance.activate(sample_rate_hz.into()),
            "{} cannot run at {sample_rate_hz} Hz",
            P::NAME
        );
        let console = Console(instance.store.clone());
        Ok((Box::new(Performance { instance, sample_rate_hz }), console))
    }
}

struct Bounce<P: Plugin> {
    runner: Runner<P::Engine>,
    params: Vec<Param<Settings<P>>>,
}

impl<P: Plugin> Player for Bounce<P> {
    fn process(&mut self, buffers: &mut Planar, frames: usize, _: &mut dyn MidiPort) {
        self.runner.process(buffers, frames);
        debug_assert!(!self.runner.has_faulted);
    }

    fn set(&mut self, index: usize, value: f32) {
        self.params[index].set(&mut self.runner.settings, value);
    }

    fn tail_s(&self) -> f32 {
        self.runner.tail_s()
    }
}

struct Performance<P: Plugin> {
    instance: Instance<P>,
    sample_rate_hz: f32,
}

impl<P: Plugin> Player for Performance<P> {
    fn process(&mut self, buffers: &mut Planar, frames: usize, midi: &mut dyn MidiPort) {
        let mut request = None;
        let collect =
            |changes: &mut Changes<P>| midi.for_each(&mut |bytes| changes.midi.receive(bytes));
        self.instance.process((buffers, frames), false, collect, |report| {
            if let Report::SysEx(bytes) = report {
                request = Some(bytes);
            }
        });
        request.inspect(|bytes| midi.send(bytes));
    }

    fn set(&mut self, index: usize, value: f32) {
        self.instance.store.adopt(index, value);
    }

    fn tail_s(&self) -> f32 {
        self.instance.tail_frames() as f32 / self.sample_rate_hz
    }
}
