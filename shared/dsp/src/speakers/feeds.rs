//! From a signal for each speaker to the output channels: bass management, compensation for unequal
//! distances, and routing.

use super::{Bass, Layout};
use crate::block::{Block, MAX_CHANNELS, Row};
use crate::delay::{Delays, Lengths};
use crate::engine::Setup;
use crate::filter::{Bank, Biquad};
use crate::{Isa, SPEED_OF_SOUND_M_S, gain_from_db};

/// A crossover rings for about this many cycles before it has fallen by 100 dB.
const RINGING_CYCLES: f32 = 3.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feeding {
    pub delay_compensation: bool,
    pub gain_compensation: bool,
    pub bass: Bass,
    pub bass_crossover_hz: f32,
    pub subwoofer_gain_db: f32,
}

impl Default for Feeding {
    fn default() -> Self {
        Self {
            delay_compensation: true,
            gain_compensation: true,
            bass: Bass::Off,
            bass_crossover_hz: 80.0,
            subwoofer_gain_db: 0.0,
        }
    }
}

/// Works on the layout's outputs in their order: the speakers, and then the subwoofers.
pub struct Feeds {
    isa: Isa,
    speakers: usize,
    /// Each output's channel and gain for its distance.
    routes: Vec<(usize, f32)>,
    shares_bass: bool,
    filters: Bank,
    delays: Option<(Delays, Lengths)>,
    tail_s: f32,
}

impl Feeds {
    pub fn new(setup: &Setup, layout: &Layout, feeding: &Feeding) -> Self {
        let bass = if layout.subwoofers.is_empty() { Bass::Off } else { feeding.bass };
        // The farthest is left alone, so nothing is boosted and the least delay is added.
        let farthest_m = layout.outputs().filter_map(|output| output.1).fold(0.0, f32::max);
        let mut lengths = [0; MAX_CHANNELS];
        let mut routes = Vec::new();
        for ((channel, distance_m), length) in layout.outputs().zip(&mut lengths) {
            let gain = distance_m
                .filter(|_| feeding.gain_compensation)
                .map_or(1.0, |metres| metres / farthest_m);
            let lead_m = distance_m
                .filter(|_| feeding.delay_compensation)
                .map_or(0.0, |metres| farthest_m - metres);
            *length = (lead_m / SPEED_OF_SOUND_M_S * setup.sample_rate_hz).round() as u32;
            routes.push((channel, gain));
        }

        let [low, high] =
            Biquad::crossover((feeding.bass_crossover_hz / setup.sample_rate_hz).into());
        let share = gain_from_db(feeding.subwoofer_gain_db) / layout.subwoofers.len() as f32;
        let cascade = |(output, &(_, gain)): (usize, &(usize, f32))| {
            let (filters, share): (&[Biquad], _) = match (output < layout.speakers.len(), bass) {
                (true, Bass::Redirect) => (&high, 1.0),
                (false, Bass::Add | Bass::Redirect) => (&low, share),
                _ => (&[], 1.0),
            };
            [filters, &[Biquad::gain((gain * share).into())]].concat()
        };
        let longest = lengths.into_iter().max().unwrap_or(0);
        let ringing_s =
            if bass == Bass::Off { 0.0 } else { RINGING_CYCLES / feeding.bass_crossover_hz };
        Self {
            isa: setup.isa,
            speakers: layout.speakers.len(),
            shares_bass: bass != Bass::Off,
            filters: Bank::new(setup.isa, routes.iter().enumerate().map(cascade)),
            routes,
            delays: (longest > 0).then(|| (Delays::new(setup.isa, &lengths), lengths)),
            tail_s: ringing_s + longest as f32 / setup.sample_rate_hz,
        }
    }

    pub fn tail_s(&self) -> f32 {
        self.tail_s
    }

    /// The gain that makes up for a channel's distance, if anything is on that channel.
    pub fn gain_of(&self, channel: usize) -> Option<f32> {
        self.routes.iter().find(|route| route.0 == channel).map(|route| route.1)
    }

    /// Uses up `signals`. The state moves on only if the block is `complete`.
    pub fn process(&mut self, signals: &mut Block, output: &mut Block, complete: bool) {
        let count = self.routes.len();
        signals.widen(count);
        if self.shares_bass {
            let (speakers, subwoofers) = signals.rows[..count].split_at_mut(self.speakers);
            let mut sum = Row::SILENT;
            speakers.iter().for_each(|row| {
                sum.iter_mut().zip(row.iter()).for_each(|(sum, sample)| *sum += sample)
            });
            subwoofers.fill(sum);
        }
        self.filters.process(signals, complete);
        if let Some((delays, lengths)) = &mut self.delays {
            delays.write(&signals.rows[..count], count);
            delays.read(lengths, &mut signals.rows[..count]);
            delays.advance(if complete { count } else { 0 });
        }
        output.channels = 0;
        for (row, &(channel, _)) in signals.rows.chunks(1).zip(&self.routes) {
            output.add(self.isa, channel, row, &Row::ONES);
        }
    }

    pub fn clear(&mut self) {
        self.filters.clear();
        self.delays.iter_mut().for_each(|(delays, _)| delays.clear());
    }
}
