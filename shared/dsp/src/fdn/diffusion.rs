//! Spreads a field over the lines, and gives each 64 echoes of it in place of one.

use std::f32::consts::FRAC_PI_2;

use super::LINES;
use super::hadamard::{NORM, SIDE, mix_eight};
use crate::block::{MAX_CHANNELS, ROW_VECTORS, Row, Rows};
use crate::delay::{Delays, Lengths};
use crate::engine::Setup;
use crate::glide::{AUTOMATION_GLIDE_S, Glide};
use crate::noise::Noise;
use crate::order::{self, MAX_ORDER};
use crate::simd::*;

/// The energy that each order of a plane wave feeds in. W leads, because a room's tail follows the
/// power of a source. The rest let each direction excite a tail of its own, and are small enough
/// above order 1 that the level stays within 0.2 dB at any order.
pub(super) const ORDER_SHARES: [f32; MAX_ORDER + 1] =
    [0.72, 0.25, 0.015, 0.008, 0.005, 0.004, 0.003, 0.003];

pub(super) struct Diffusion {
    isa: Isa,
    amount: Glide<1>,
    channel_feeds: [f32; MAX_CHANNELS],
    delayed_signs: [f32; LINES],
    /// A bent function. Without it the second mix would undo the first for the undelayed part; with
    /// it, each line gets an equal share.
    direct_signs: [f32; LINES],
    lengths: Lengths,
    delays: Delays,
    scratch: Box<[Row; SIDE]>,
}

impl Diffusion {
    pub fn new(setup: &Setup, lengths: &Lengths, noise: &mut Noise) -> Self {
        Self {
            isa: setup.isa,
            amount: Glide::new(setup, AUTOMATION_GLIDE_S),
            channel_feeds: std::array::from_fn(|channel| {
                ORDER_SHARES[order::of_channel(channel)].sqrt() * NORM * noise.sign()
            }),
            delayed_signs: [(); LINES].map(|_| noise.sign()),
            direct_signs: std::array::from_fn(|line| {
                if (line & (line >> 3)).count_ones() % 2 == 0 { 1.0 } else { -1.0 }
            }),
            lengths: *lengths,
            delays: Delays::new(setup.isa, lengths),
            scratch: bytemuck::zeroed_box(),
        }
    }

    pub fn clear(&mut self) {
        self.delays.clear();
    }

    /// Begins the next block. `amount` is from 0 to 1.
    pub fn update(&mut self, amount: f32, jump: bool) {
        self.amount.update([amount], jump);
    }

    /// Takes a field in the first `channels` rows, and sets all. They still lack the last half of
    /// the second mix, which is among each eight neighbours, and its [`NORM`].
    pub fn process(&mut self, rows: &mut Rows, channels: usize) {
        let [from, to] = self.amount.ends().map(|[amount]| (amount * FRAC_PI_2).sin_cos());
        let (delayed_gains, direct_gains) = (Row::ramp(from.0, to.0), Row::ramp(from.1, to.1));
        let (groups, direct) = (channels.div_ceil(SIDE), &mut *self.scratch);
        rows[channels..groups * SIDE].fill(Row::SILENT);
        vectorised!(self.isa, simd => {
            for (rows, feeds) in rows.as_chunks_mut::<SIDE>().0.iter_mut().zip(self.channel_feeds.as_chunks::<SIDE>().0).take(groups) {
                for vector in 0..ROW_VECTORS {
                    let mixed = mix_eight(#[inline(always)] |place| rows[place].get(simd, vector) * feeds[place]);
                    for (row, value) in rows.iter_mut().zip(mixed) {
                        row.set(vector, value);
                    }
                }
            }
            for first in 0..SIDE {
                let line = |place| first + SIDE * place;
                for vector in 0..ROW_VECTORS {
                    let mixed = mix_eight(#[inline(always)] |place| {
                        if place < groups { rows[line(place)].get(simd, vector) } else { splat(simd, 0.0) }
                    });
                    for (row, value) in direct.iter_mut().zip(mixed) {
                        row.set(vector, value);
                    }
                }
                for (place, row) in direct.iter().enumerate() {
                    self.delays.set(simd, line(place), row);
                }
                let mut delayed = [&Row::SILENT.0; SIDE];
                for (place, delayed) in delayed.iter_mut().enumerate() {
                    *delayed = self.delays.delayed(line(place), self.lengths[line(place)]);
                }
                for vector in 0..ROW_VECTORS {
                    let mixed = mix_eight(#[inline(always)] |place| {
                        let direct = direct[place].get(simd, vector) * direct_gains.get(simd, vector) * self.direct_signs[line(place)];
                        load(simd, delayed[place], vector).mul_add(delayed_gains.get(simd, vector) * self.delayed_signs[line(place)], direct)
                    });
                    for (place, value) in mixed.into_iter().enumerate() {
                        rows[line(place)].set(vector, value);
                    }
                }
            }
        });
        self.delays.advance(LINES);
    }
}
