//! What an open editor is shown of the audio.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, TryLockError};

use glam::Quat;
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::runner::Buffers;

pub const SNAPSHOT_FRAMES: usize = 64;
/// A prime, so that no musical pitch is always caught at the same phase.
const SNAPSHOT_STRIDE_FRAMES: usize = 23;
/// A meter shows NaN as this too.
const LOUDEST: f32 = 1e5;

#[derive(Clone, PartialEq)]
pub struct Sight {
    /// The widths of the input and the output; 0 until the host has played.
    pub widths: [usize; 2],
    /// The highest order heard lately on the input, if anything has been.
    pub signal_order: Option<usize>,
    /// The tracked pose, if any has arrived.
    pub head: Option<Quat>,
    /// Of each input, each output and each of the plugin's own gauges, since the last look.
    pub peaks: [[f32; MAX_CHANNELS]; 3],
    /// Some recent frames of the input, a little apart and in no order.
    pub snapshots: [[f32; MAX_CHANNELS]; SNAPSHOT_FRAMES],
    /// How many of those are new since the last look.
    pub new_snapshots: usize,
}

impl Default for Sight {
    fn default() -> Self {
        Self {
            widths: [0; 2],
            signal_order: None,
            head: None,
            peaks: [[0.0; MAX_CHANNELS]; 3],
            snapshots: [[0.0; MAX_CHANNELS]; SNAPSHOT_FRAMES],
            new_snapshots: 0,
        }
    }
}

/// Nobody ever waits for its lock, so the audio thread never has to wake anybody.
#[derive(Default)]
pub(crate) struct Probe {
    is_open: AtomicBool,
    /// With the frames that have passed.
    sight: Mutex<Option<(Box<Sight>, usize)>>,
    /// Counts the calls that had anything new to show.
    news: AtomicU64,
}

impl Probe {
    #[inline]
    pub fn is_open(&self) -> bool {
        self.is_open.load(Relaxed)
    }

    pub fn news(&self) -> u64 {
        self.news.load(Relaxed)
    }

    fn with<T>(&self, work: impl FnOnce(&mut Option<(Box<Sight>, usize)>) -> T) -> T {
        loop {
            match self.sight.try_lock() {
                Ok(mut sight) => return work(&mut sight),
                Err(TryLockError::Poisoned(sight)) => return work(&mut sight.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::yield_now(),
            }
        }
    }

    pub fn set_open(&self, is_open: bool) {
        let fresh = is_open.then(Default::default);
        self.with(|sight| *sight = fresh);
        self.is_open.store(is_open, Relaxed);
    }

    pub fn look(&self, copy: &mut Sight) {
        self.with(|sight| {
            let Some((sight, _)) = sight else { return *copy = Sight::default() };
            copy.clone_from(sight);
            (sight.peaks, sight.new_snapshots) = ([[0.0; MAX_CHANNELS]; 3], 0);
        });
    }

    /// For the audio thread. `work` says whether it has found anything new.
    fn record(&self, work: impl FnOnce(&mut Sight, &mut usize) -> bool) {
        if self.is_open()
            && let Ok(Some((sight, clock))) = self.sight.try_lock().as_deref_mut()
            && work(sight, clock)
        {
            self.news.fetch_add(1, Relaxed);
        }
    }

    /// Before the call is processed, as the output may take the input's place.
    pub fn record_input(&self, buffers: &impl Buffers, frames: usize) {
        self.record(|sight, clock| {
            let (first, mut has_sound) =
                (clock.next_multiple_of(SNAPSHOT_STRIDE_FRAMES) - *clock, false);
            for channel in 0..MAX_CHANNELS {
                let samples = buffers.input(channel, 0..frames).unwrap_or_default();
                has_sound |= raise(&mut sight.peaks[0][channel], samples);
                for frame in (first..frames).step_by(SNAPSHOT_STRIDE_FRAMES) {
                    let sample = samples.get(frame).filter(|sample| sample.abs() < LOUDEST);
                    sight.snapshots[(*clock + frame) / SNAPSHOT_STRIDE_FRAMES % SNAPSHOT_FRAMES]
                        [channel] = *sample.unwrap_or(&0.0);
                }
            }
            sight.new_snapshots += (first..frames).step_by(SNAPSHOT_STRIDE_FRAMES).len();
            *clock = (*clock + frames) % (SNAPSHOT_STRIDE_FRAMES * SNAPSHOT_FRAMES);
            has_sound
        });
    }

    pub fn record_gauges(&self, gauge: impl FnOnce(&mut [f32; MAX_CHANNELS])) {
        self.record(|sight, _| {
            let mut peaks = [0.0; MAX_CHANNELS];
            gauge(&mut peaks);
            sight.peaks[2]
                .iter_mut()
                .zip(peaks)
                .fold(false, |is_new, (peak, new)| is_new | raise(peak, &[new]))
        });
    }

    pub fn record_output(
        &self,
        (buffers, frames): (&mut impl Buffers, usize),
        signal_order: Option<usize>,
        head: Option<Quat>,
    ) {
        self.record(|sight, _| {
            let widths = <[usize; 2]>::from(buffers.widths()).map(|width| width.min(MAX_CHANNELS));
            let mut is_new =
                (sight.widths, sight.signal_order, sight.head) != (widths, signal_order, head);
            (sight.widths, sight.signal_order, sight.head) = (widths, signal_order, head);
            for (channel, peak) in sight.peaks[1][..widths[1]].iter_mut().enumerate() {
                is_new |= raise(peak, buffers.output(channel, 0..frames).unwrap_or_default());
            }
            is_new && frames > 0
        });
    }
}

/// Raises a peak to that of some samples, and says whether a meter would show them.
fn raise(peak: &mut f32, samples: &[f32]) -> bool {
    const FAINTEST: f32 = 1e-4;
    // As whole numbers, magnitudes keep their order and can be compared in vectors.
    let bits = samples.iter().map(|sample| sample.abs().to_bits() as i32).max().unwrap_or(0);
    let own = f32::from_bits(bits as u32).min(LOUDEST);
    *peak = peak.max(own);
    own > FAINTEST
}
