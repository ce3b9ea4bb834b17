use periphon_host::{Param, common, room};

use crate::engine::Settings;

pub fn all() -> Vec<Param<Settings>> {
    let mut params = vec![common::order(|s: &mut Settings| &mut s.order)];
    params.extend(room::scene_params(|s: &mut Settings| &mut s.scene));
    params
}
