//! Decodes a field for headphones, with the filters of the order in use.

use super::resample::Resampling;
use super::{Ears, HEAD_RATE_HZ};
use crate::Isa;
use crate::block::{Block, Row};
use crate::convolution::{Convolver, Filters};
use crate::engine::Setup;
use crate::relay::{FADE_S, Stage};
use crate::switch::Switch;

pub struct Decoding {
    isa: Isa,
    /// For each order from 0 up.
    filters: Vec<Filters>,
    order: Switch<usize>,
    convolver: Convolver,
    tail_s: f32,
}

impl Decoding {
    pub fn design(setup: &Setup, ears: &Ears, highest_order: usize) -> Self {
        let taps = ears.decoder(0)[0][0].len();
        let resampling = Resampling::whole(taps, HEAD_RATE_HZ, setup.sample_rate_hz);
        let filters = |order| {
            Filters::design(
                &ears
                    .decoder(order)
                    .iter()
                    .map(|pair| resampling.apply_to_pair(pair))
                    .collect::<Vec<_>>(),
            )
        };
        let filters: Vec<_> = (0..=highest_order).map(filters).collect();
        Self {
            isa: setup.isa,
            order: Switch::new(setup, FADE_S, highest_order),
            convolver: Convolver::new(setup.isa, &filters[highest_order]),
            filters,
            tail_s: taps as f32 / HEAD_RATE_HZ,
        }
    }
}

impl Stage for Decoding {
    /// The order.
    type Control = usize;

    fn update(&mut self, order: &usize, jump: bool) {
        self.order.update(*order, jump);
    }

    fn process(&mut self, input: &Block, output: &mut Block, complete: bool) {
        self.convolver.listen(input.playing());
        let ears = self.convolver.render(&self.filters[*self.order.current()]);
        match self.order.previous() {
            None => output.assign(self.isa, &ears, &Row::ONES),
            Some(&previous) => {
                let [rising, falling] = self.order.gains();
                output.assign(self.isa, &ears, &rising);
                output.add(self.isa, 0, &self.convolver.render(&self.filters[previous]), &falling);
            }
        }
        if complete {
            self.convolver.advance(input.playing());
        }
    }

    fn clear(&mut self) {
        self.convolver.clear();
    }

    fn tail_s(&self) -> f32 {
        self.tail_s
    }
}
