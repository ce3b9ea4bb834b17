use periphon_host::Param;

use crate::Settings;

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    vec![
        P::order(|s| &mut s.order),
        P::bearing("yaw", "Yaw", |s| &mut s.yaw_deg),
        P::bearing("pitch", "Pitch", |s| &mut s.pitch_deg),
        P::bearing("roll", "Roll", |s| &mut s.roll_deg),
        P::switch("mirror_front_back", "Mirror Front-Back", |s| &mut s.mirrors[0]),
        P::switch("mirror_left_right", "Mirror Left-Right", |s| &mut s.mirrors[1]),
        P::switch("mirror_up_down", "Mirror Up-Down", |s| &mut s.mirrors[2]),
        P::osc_port(|s| &mut s.osc_port),
    ]
}
