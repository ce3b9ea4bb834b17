use periphon_dsp::speakers::Standard;
use periphon_host::Param;

use crate::Settings;

const LAYOUTS: [(&str, Standard); 7] = [
    ("Stereo", Standard::Stereo),
    ("Quad", Standard::Quad),
    ("5.1", Standard::Surround5_1),
    ("7.1", Standard::Surround7_1),
    ("7.1.4", Standard::Surround7_1_4),
    ("Octagon", Standard::Octagon),
    ("Cube", Standard::Cube),
];

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    vec![
        P::order(|s| &mut s.order),
        P::choice("layout", "Layout", &LAYOUTS, |s| &mut s.layout),
        P::gain(|s| &mut s.gain_db),
    ]
}
