//! Where speakers stand and how they are connected.

use glam::Vec3;

use super::Ready;
use crate::sphere::direction;

/// A rig within this of the horizon is a flat ring.
const FLAT_DEG: f32 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Speaker {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: Option<f32>,
    /// Counted from 0.
    pub channel: usize,
}

impl Speaker {
    pub fn direction(&self) -> Vec3 {
        direction(self.azimuth_deg, self.elevation_deg)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Subwoofer {
    pub distance_m: Option<f32>,
    /// Counted from 0.
    pub channel: usize,
}

/// At least one speaker. Channels are distinct and below 64.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub speakers: Vec<Speaker>,
    pub subwoofers: Vec<Subwoofer>,
}

impl Layout {
    /// The channel and the distance of each speaker, and then of each subwoofer.
    pub fn outputs(&self) -> impl Iterator<Item = (usize, Option<f32>)> {
        let speakers = self.speakers.iter().map(|speaker| (speaker.channel, speaker.distance_m));
        speakers.chain(
            self.subwoofers.iter().map(|subwoofer| (subwoofer.channel, subwoofer.distance_m)),
        )
    }

    /// The width of a bus that carries them all.
    pub fn channels(&self) -> usize {
        self.outputs().map(|(channel, _)| channel + 1).max().unwrap_or(0)
    }

    pub fn directions(&self) -> Vec<Vec3> {
        self.speakers.iter().map(Speaker::direction).collect()
    }

    pub fn is_flat(&self) -> bool {
        self.speakers.iter().all(|speaker| speaker.elevation_deg.abs() <= FLAT_DEG)
    }

    /// The widest angle between neighbours, seen from above.
    pub fn widest_gap_deg(&self) -> f32 {
        let mut azimuths: Vec<_> =
            self.speakers.iter().map(|speaker| speaker.azimuth_deg.rem_euclid(360.0)).collect();
        azimuths.sort_by(f32::total_cmp);
        azimuths.push(azimuths[0] + 360.0);
        azimuths.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f32::max)
    }

    /// Moves what was on each channel to the one that `routing` lists for it. Channels past the
    /// list's end stay, unless it has taken their place; then they get the lowest free ones.
    pub fn rerouted(mut self, routing: &[usize]) -> Self {
        let stays = |channel: usize| channel >= routing.len() && !routing.contains(&channel);
        let kept: Vec<_> =
            self.outputs().map(|output| output.0).filter(|&channel| stays(channel)).collect();
        let mut free =
            (0..).filter(|channel| !routing.contains(channel) && !kept.contains(channel));
        let speakers = self.speakers.iter_mut().map(|speaker| &mut speaker.channel);
        for channel in
            speakers.chain(self.subwoofers.iter_mut().map(|subwoofer| &mut subwoofer.channel))
        {
            if !stays(*channel) {
                *channel =
                    routing.get(*channel).copied().or_else(|| free.next()).unwrap_or(*channel);
            }
        }
        self
    }
}

/// What the subwoofers get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bass {
    #[default]
    Off,
    /// The bass of all speakers, which keep theirs too.
    Add,
    /// The bass of all speakers, in their place.
    Redirect,
}

/// A layout with whatever else its file had.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rig {
    pub layout: Layout,
    /// With a row for each of the layout's speakers.
    pub decoder: Option<Ready>,
    /// What the file means its subwoofers to get.
    pub bass: Bass,
}
