//! Passes a tracked head to the engine.

use glam::Quat;
use periphon_control::Tracker;
use periphon_host::Remote;

use crate::Settings;

pub struct HeadTracking(Tracker);

impl Remote<Settings> for HeadTracking {
    fn connect(settings: &Settings) -> Self {
        Self(Tracker::new(settings.osc_port))
    }

    fn apply(&mut self, settings: &mut Settings, offline: bool) {
        let pose = self.0.pose(settings.osc_port);
        // A bounce should not keep the way its maker happened to be looking.
        settings.head = if offline { Quat::IDENTITY } else { pose };
    }
}
