//! The speed of sound in air, and its absorption by ISO 9613-1.

use periphon_dsp::SPEED_OF_SOUND_M_S;
use periphon_dsp::paths::{Spectrum, point_hz};

const ZERO_CELSIUS_K: f32 = 273.15;
const REFERENCE_K: f32 = 293.15;
const TRIPLE_POINT_K: f32 = 273.16;
const REFERENCE_KPA: f32 = 101.325;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Air {
    pub temperature_c: f32,
    pub humidity_percent: f32,
    pub pressure_kpa: f32,
}

impl Default for Air {
    fn default() -> Self {
        Self { temperature_c: 20.0, humidity_percent: 50.0, pressure_kpa: REFERENCE_KPA }
    }
}

impl Air {
    pub fn speed_m_s(&self) -> f32 {
        SPEED_OF_SOUND_M_S * ((self.temperature_c + ZERO_CELSIUS_K) / REFERENCE_K).sqrt()
    }

    /// The loss of amplitude as a function of frequency in Hz.
    pub fn nepers_per_m(&self) -> impl Fn(f32) -> f32 + use<> {
        let kelvin = self.temperature_c + ZERO_CELSIUS_K;
        let (warmth, pressure) = (kelvin / REFERENCE_K, self.pressure_kpa / REFERENCE_KPA);
        let saturation = 10f32.powf(4.6151 - 6.8346 * (TRIPLE_POINT_K / kelvin).powf(1.261));
        let vapour = self.humidity_percent * saturation / pressure;
        let oxygen_hz = pressure * (24.0 + 40400.0 * vapour * (0.02 + vapour) / (0.391 + vapour));
        let nitrogen_hz = pressure / warmth.sqrt()
            * (9.0 + 280.0 * vapour * (-4.17 * (1.0 / warmth.cbrt() - 1.0)).exp());
        let relaxations = [(oxygen_hz, 0.01275, 2239.1), (nitrogen_hz, 0.1068, 3352.0)].map(
            |(hertz, strength, energy_k)| {
                (hertz, strength * (-energy_k / kelvin).exp() / warmth.powf(2.5))
            },
        );
        let classical = 1.84e-11 / pressure * warmth.sqrt();
        move |hertz| {
            let square = hertz * hertz;
            square
                * (classical
                    + relaxations
                        .iter()
                        .map(|(at_hz, strength)| strength / (at_hz + square / at_hz))
                        .sum::<f32>())
        }
    }

    /// The same at each point, times an amount.
    pub fn spectrum(&self, amount: f32) -> Spectrum {
        let loss = self.nepers_per_m();
        std::array::from_fn(|point| amount * loss(point_hz(point)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_values_in_the_standards_table() {
        let loss = Air { humidity_percent: 70.0, ..Air::default() }.nepers_per_m();
        for (hertz, db_per_km) in [(1000.0, 4.98), (3981.0, 22.9), (7943.0, 76.6)] {
            assert!((loss(hertz) * 8686.0 / db_per_km - 1.0).abs() < 0.003, "{hertz}");
        }
    }
}
