//! How long the network sounds after its input has ended.

use super::{NodeSet, members};
use crate::settings::MAX_NODES;

/// How long a link's filters ring.
const RINGING_S: f32 = 0.1;

/// The longest way through the connections; infinite if they have a loop.
pub(super) fn longest_s(
    reached: &[NodeSet; MAX_NODES],
    of_node: impl Fn(usize) -> f32,
    delay_s: impl Fn(usize, usize) -> f32,
) -> f32 {
    let (mut after_s, mut done): ([f32; MAX_NODES], NodeSet) = ([0.0; MAX_NODES], 0);
    while done != NodeSet::MAX {
        let before = done;
        for from in members((!before).into()).filter(|&from| reached[from] & !before == 0) {
            let onward =
                members(reached[from].into()).map(|to| delay_s(from, to) + RINGING_S + after_s[to]);
            after_s[from] = of_node(from) + onward.fold(0.0, f32::max);
            done |= 1 << from;
        }
        if done == before {
            return f32::INFINITY;
        }
    }
    after_s.into_iter().fold(0.0, f32::max)
}
