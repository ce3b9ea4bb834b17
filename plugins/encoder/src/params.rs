use periphon_host::{Param, common};

use crate::engine::{Room, Settings};

pub fn all() -> Vec<Param<Settings>> {
    let mut params = vec![common::order(|s: &mut Settings| &mut s.order)];
    params.extend(common::placement(|s: &mut Settings| &mut s.placement));
    params
        .push(Param::choice("room", "Room", &[("Off", Room::Off)], |s: &mut Settings| &mut s.room));
    params
}
