//! A running plugin, whatever its format.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use periphon_dsp::engine::{SAMPLE_RATES_HZ, Setup};
use periphon_dsp::runner::Runner;

use crate::buffers::HostBuffers;
use crate::link::Link;
use crate::store::{Edit, Store};
use crate::{Plugin, Remote, guarded};

/// How many timed changes one call can hold. With more, all so far apply at the call's start.
const MAX_CHANGES: usize = 1024;

struct Change {
    frame: usize,
    /// Keeps changes at one frame in the host's order.
    arrival: usize,
    param: u32,
    edit: Edit,
}

/// Collects the parameter changes of one call.
pub(crate) struct Changes<'a, P: Plugin> {
    list: &'a mut Vec<Change>,
    store: &'a Store<P>,
}

impl<P: Plugin> Changes<'_, P> {
    pub fn push(&mut self, frame: usize, param: u32, edit: Edit) {
        if self.list.len() == MAX_CHANGES {
            self.list.drain(..).for_each(|change| self.store.edit(change.param, change.edit));
        }
        self.list.push(Change { frame, arrival: self.list.len(), param, edit });
    }
}

struct Audio<P: Plugin> {
    runner: Runner<P::Engine>,
    remote: P::Remote,
    sample_rate_hz: f32,
    changes: Vec<Change>,
}

pub(crate) struct Instance<P: Plugin> {
    pub store: Arc<Store<P>>,
    /// The audio thread only ever tries this lock. It is contended only if a host breaks the rules.
    audio: Mutex<Option<Audio<P>>>,
    tail_frames: AtomicU32,
    link: Option<Link<P>>,
}

impl<P: Plugin> Instance<P> {
    pub fn new(store: Arc<Store<P>>) -> Self {
        Self {
            link: Link::new(&store),
            store,
            audio: Mutex::new(None),
            tail_frames: AtomicU32::new(0),
        }
    }

    fn audio(&self) -> MutexGuard<'_, Option<Audio<P>>> {
        self.audio.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn activate(&self, sample_rate_hz: f64) -> bool {
        let sample_rate_hz = sample_rate_hz as f32;
        SAMPLE_RATES_HZ.contains(&sample_rate_hz)
            && guarded(false, || {
                self.link.iter().for_each(Link::settle);
                let settings = self.store.settings();
                let mut runner =
                    Runner::new(Setup::new(sample_rate_hz), settings, self.store.assets.clone());
                runner.bypass = self.store.bypass();
                self.report_tail(&runner, sample_rate_hz);
                let (remote, changes) =
                    (P::Remote::connect(&settings), Vec::with_capacity(MAX_CHANGES));
                *self.audio() = Some(Audio { runner, remote, sample_rate_hz, changes });
                true
            })
    }

    pub fn deactivate(&self) {
        let audio = self.audio().take();
        guarded((), || drop(audio));
    }

    /// The sample rate, while active. Not for the audio thread.
    pub fn active_rate_hz(&self) -> Option<f32> {
        self.audio().as_ref().map(|audio| audio.sample_rate_hz)
    }

    pub fn reset(&self) {
        if let Ok(Some(audio)) = self.audio.try_lock().as_deref_mut() {
            guarded((), || audio.runner.reset());
        }
    }

    /// The values that a shared room has changed, as [`Store::for_host`] gives them.
    pub fn take_adopted(&self) -> impl Iterator<Item = (u32, f64, f64)> {
        self.link.iter().flat_map(Link::take_adopted).map(|index| self.store.for_host(index))
    }

    /// As of the last call. `u32::MAX` stands for an endless tail in both formats.
    pub fn tail_frames(&self) -> u32 {
        self.tail_frames.load(Ordering::Relaxed)
    }

    fn report_tail(&self, runner: &Runner<P::Engine>, sample_rate_hz: f32) {
        self.tail_frames.store((runner.tail_s() * sample_rate_hz).ceil() as u32, Ordering::Relaxed);
    }

    /// Runs one call of the host's. If the plugin is inactive or panics, the output is silent and
    /// the result is false.
    pub fn process(
        &self,
        buffers: &mut HostBuffers,
        offline: bool,
        collect: impl FnOnce(&mut Changes<P>),
    ) -> bool {
        let mut audio = self.audio.try_lock();
        let ran = audio.as_deref_mut().ok().and_then(Option::as_mut).is_some_and(|audio| {
            let ran = guarded(false, || {
                self.run(audio, buffers, offline, collect);
                self.report_tail(&audio.runner, audio.sample_rate_hz);
                true
            });
            if !ran {
                guarded((), || audio.runner.reset());
            }
            ran
        });
        if !ran {
            buffers.silence();
        }
        ran
    }

    fn run(
        &self,
        Audio { runner, remote, changes, .. }: &mut Audio<P>,
        buffers: &mut HostBuffers,
        offline: bool,
        collect: impl FnOnce(&mut Changes<P>),
    ) {
        changes.clear();
        collect(&mut Changes { list: changes, store: &self.store });
        changes.sort_unstable_by_key(|change| (change.frame, change.arrival));
        let mut pending = changes.iter().peekable();
        let (mut done, frames) = (0, buffers.frames());
        runner.offline = offline;
        loop {
            while let Some(change) =
                pending.next_if(|change| change.frame <= done || done == frames)
            {
                self.store.edit(change.param, change.edit);
            }
            self.link.iter().for_each(|link| link.exchange(offline));
            if self.store.take_changed() {
                self.store.read_into(&mut runner.settings);
                runner.bypass = self.store.bypass();
            }
            remote.apply(&mut runner.settings, offline);
            if done == frames {
                return;
            }
            done = runner.step(buffers, done..frames);
        }
    }
}
