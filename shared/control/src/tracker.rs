//! Follows a head tracker.

use glam::{Quat, Vec4};
use periphon_dsp::sphere::orientation;
use rosc::OscMessage;
use triple_buffer::{Output, triple_buffer};

use crate::hub::Subscription;
use crate::osc::numbers;

/// The latest head pose that has arrived on a port.
pub struct Tracker {
    subscription: Subscription,
    poses: Output<Quat>,
    pose: Quat,
}

impl Tracker {
    /// Port 0 is none.
    pub fn new(port: u16) -> Self {
        let (mut sink, poses) = triple_buffer(&Quat::IDENTITY);
        let subscription = Subscription::new(port, move |message| {
            if let Some(pose) = head_pose(message) {
                sink.write(pose);
            }
        });
        Self { subscription, poses, pose: Quat::IDENTITY }
    }

    /// The pose holds when packets stop, and faces the front without a port. Safe on the audio thread.
    pub fn pose(&mut self, port: u16) -> Quat {
        self.subscription.set_port(port);
        if self.poses.update() {
            self.pose = *self.poses.output_buffer();
        }
        if port == 0 {
            self.pose = Quat::IDENTITY;
        }
        self.pose
    }
}

fn head_pose(message: &OscMessage) -> Option<Quat> {
    match message.addr.as_str() {
        "/ypr" => numbers(message).map(|[yaw, pitch, roll]| orientation(yaw, pitch, roll)),
        "/quaternion" => {
            let [w, x, y, z] = numbers(message)?;
            Vec4::new(x, y, z, w).try_normalize().map(Quat::from_vec4)
        }
        _ => None,
    }
}
