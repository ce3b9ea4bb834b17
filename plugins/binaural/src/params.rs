use periphon_host::Param;

use crate::Settings;

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    vec![P::order(|s| &mut s.order), P::gain(|s| &mut s.gain_db)]
}
