use periphon_host::{Param, Slot, Unit, common, room};

use crate::{Assets, Output, Settings};

const OUTPUTS: [(&str, Output); 3] = [
    ("Headphones", Output::Headphones),
    ("Speakers", Output::Speakers),
    ("Downmix", Output::Downmix),
];

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    let mut params = vec![
        P::choice("output", "Output", &OUTPUTS, |s| &mut s.plan.output),
        common::layout(|s: &mut Settings| &mut s.plan.layout),
        P::percent("emphasis", "Front-Back Emphasis", |s| &mut s.emphasis_percent),
        P::switch("ambience", "Ambience", |s| &mut s.plan.ambience),
        P::number("ambience_decay", "Ambience Decay", 0.1..=1.0, Unit::Seconds, |s| {
            &mut s.ambience_decay_s
        }),
        P::number("ambience_level", "Ambience Level", -30.0..=0.0, Unit::Decibels, |s| {
            &mut s.ambience_level_db
        }),
    ];
    params.extend(common::equalisation(|s: &mut Settings| &mut s.plan.equalisation));
    params.extend(room::scene_params(|s: &mut Settings| &mut s.scene));
    params
}

pub fn slots() -> Vec<Slot<Assets>> {
    let listening = common::listening_slots()
        .into_iter()
        .map(|slot| slot.within(|a: &mut Assets| &mut a.listening));
    listening
        .chain(
            common::staging_slots()
                .into_iter()
                .map(|slot| slot.within(|a: &mut Assets| &mut a.staging)),
        )
        .chain(
            room::scene_slots().into_iter().map(|slot| slot.within(|a: &mut Assets| &mut a.scene)),
        )
        .collect()
}
