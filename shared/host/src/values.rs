//! All that a plugin's parameters set: its engine's settings, and how it is controlled from outside.

use crate::remote::{self, Remoting};
use crate::{Assets, Param, Plugin, Settings, Slot};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Values<S> {
    pub engine: S,
    pub remote: Remoting,
    pub bypass: bool,
}

pub(crate) type ValuesOf<P> = Values<Settings<P>>;

pub(crate) const BYPASS_ID: &str = "bypass";

/// Bypass comes last.
pub(crate) fn params<P: Plugin>() -> Vec<Param<ValuesOf<P>>> {
    let own =
        P::params().into_iter().map(|param| param.within(|v: &mut ValuesOf<P>| &mut v.engine));
    let remote = remote::params::<P>()
        .into_iter()
        .map(|param| param.within(|v: &mut ValuesOf<P>| &mut v.remote));
    own.chain(remote)
        .chain([Param::switch(BYPASS_ID, "Bypass", |v: &mut ValuesOf<P>| &mut v.bypass)
            .left_out_of_presets()])
        .collect()
}

pub(crate) fn slots<P: Plugin>() -> Vec<Slot<Assets<P>>> {
    P::slots().into_iter().chain(remote::labels::<P>()).collect()
}
