//! Repeatable pseudo-random numbers.
//!
//! The reverb's structure is drawn from this sequence, so saved projects depend on it. A crate
//! would be free to change its sequence between versions.

/// Steele, Lea and Flood's SplitMix64.
#[derive(Clone, Debug)]
pub(crate) struct Noise(u64);

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// Uniform from -1 to 1.
    pub fn sample(&mut self) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 23) as f32 - 1.0
    }

    pub fn sign(&mut self) -> f32 {
        self.sample().signum()
    }

    /// The numbers below `N` in random order.
    pub fn permutation<const N: usize>(&mut self) -> [usize; N] {
        let mut numbers = std::array::from_fn(|index| index);
        for last in (1..N).rev() {
            numbers.swap(last, (self.bits() % (last as u64 + 1)) as usize);
        }
        numbers
    }
}
