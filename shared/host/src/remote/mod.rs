//! Joins a plugin to the OSC hub and to a head tracker.

mod listener;
mod params;

use std::sync::{Arc, Mutex};

use periphon_control::hub::{Listener, Listening, Subscription};
use periphon_control::tracking::{Readings, Tracker, Tracking};

pub use listener::{Request, Texts, Translator};
pub(crate) use params::{CALIBRATION, labels, params};
pub use params::{OBJECT_NAME, TRACKER_ADDRESS, is_for_tracking};

use crate::store::Store;
use crate::values::ValuesOf;
use crate::{Plugin, Settings};
use listener::PluginListener;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Remoting {
    pub listening: Listening,
    /// 0 for the port that a query came from.
    pub reply_port: u16,
    pub writes_automation: bool,
    /// 0 for none.
    pub object: u16,
    pub adm_range_m: f32,
    pub tracking: Tracking,
}

impl Default for Remoting {
    fn default() -> Self {
        Self {
            listening: Listening::default(),
            reply_port: 4002,
            writes_automation: false,
            object: 1,
            adm_range_m: 1.0,
            tracking: Tracking::default(),
        }
    }
}

/// What takes a plugin's OSC messages, and the tracker that it feeds, without a port. For the fuzzer.
pub fn unconnected<P: Plugin>() -> (impl Listener, Tracker) {
    let Remote { tracker, readings, .. } = Remote::new();
    (PluginListener::new(Arc::new(Store::<P>::new()), readings), tracker)
}

/// It outlasts deactivation, so a host's restart loses neither the pose nor the centre.
pub(crate) struct Remote {
    pub tracker: Tracker,
    readings: Arc<Mutex<Readings>>,
    subscription: Option<Subscription>,
}

impl Remote {
    pub fn new() -> Self {
        let (tracker, readings) = Tracker::new();
        Self { tracker, readings: Arc::new(Mutex::new(readings)), subscription: None }
    }

    /// Not for the audio thread.
    pub fn connect<P: Plugin>(&mut self, store: &Arc<Store<P>>, listening: Listening) {
        self.disconnect();
        let listener = PluginListener::new(store.clone(), self.readings.clone());
        self.subscription =
            Some(Subscription::new(listening, store.readouts.osc.clone(), listener));
    }

    /// Not for the audio thread.
    pub fn disconnect(&mut self) {
        self.subscription = None;
    }

    pub fn listen(&self, listening: Listening) {
        self.subscription.iter().for_each(|subscription| subscription.listen(listening));
    }

    /// Gives the engine's settings the head's pose for the next `duration_s`.
    pub fn track<P: Plugin>(
        &mut self,
        store: &Store<P>,
        (values, settings): (&mut ValuesOf<P>, &mut Settings<P>),
        duration_s: f32,
        is_offline: bool,
    ) {
        let Some(head) = P::HEAD else { return };
        let mut tracking = values.remote.tracking;
        let pose = self.tracker.pose(&mut tracking, values.remote.listening.port != 0, duration_s);
        // A bounce should not keep the way its maker happened to be looking.
        *head(settings) =
            if is_offline && !tracking.in_bounce { glam::Quat::IDENTITY } else { pose };
        if tracking != values.remote.tracking {
            let before = *values;
            values.remote.tracking = tracking;
            store.adopt_differences(before, *values);
        }
    }
}
