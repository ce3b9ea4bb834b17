//! One block of buffers that is played again and again, for timing.

use crate::{Call, Signal};

pub struct Looped {
    pub inputs: Signal,
    pub outputs: Signal,
    pointers: [Vec<*mut f32>; 2],
}

impl Looped {
    pub fn new((inputs, outputs): (usize, usize), frames: usize) -> Self {
        let [inputs, outputs] = [inputs, outputs].map(|width| vec![vec![0.0; frames]; width]);
        Self { inputs, outputs, pointers: Default::default() }
    }

    /// Puts noise on the first inputs.
    pub fn feed(&mut self, channels: usize, level: f32) {
        let mut random = fastrand::Rng::with_seed(1);
        self.inputs
            .iter_mut()
            .take(channels)
            .flatten()
            .for_each(|sample| *sample = level * (random.f32() - 0.5));
    }

    pub fn call(&mut self) -> Call<'_> {
        let frames = self.inputs.iter().chain(&self.outputs).map(Vec::len).min().unwrap_or(0);
        for (pointers, signal) in
            self.pointers.iter_mut().zip([&mut self.inputs, &mut self.outputs])
        {
            pointers.clear();
            pointers.extend(signal.iter_mut().map(|channel| channel.as_mut_ptr()));
        }
        let [inputs, outputs] = &mut self.pointers;
        Call { inputs, outputs, frames }
    }
}
