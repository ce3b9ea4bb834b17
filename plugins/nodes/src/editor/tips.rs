use periphon_ui::Tip;

#[rustfmt::skip]
pub(super) const TIPS: &[Tip] = &[
    Tip("distance_exponent", "Fall", "A connection's gain is 1 + the distance, to minus this power."),
    Tip("walls", "", "With a material, each connection has a reflection from each wall of a box."),
    Tip("tracked_node", "Turns node", "The node that the tracker turns, with its children."),
    Tip("table_*", "Gains", "At even steps from the front to the back. Add dB for levels."),
    Tip("*_role", "Role", "A source radiates an input, and a microphone or listener plays what it senses. An effect does both."),
    Tip("*_input", "Input", "The channel that it takes."),
    Tip("*_output", "Output", "The channel that it plays on; for a listener, the first of its field."),
    Tip("*_parent", "Parent", "It moves and turns with this node."),
    Tip("*_gain", "Gain", "Of all that leaves it."),
    Tip("*_x", "X", "Towards the front of the room, or of its parent."),
    Tip("*_y", "Y", "Towards the left."),
    Tip("*_z", "Z", "Upwards."),
    Tip("node*_yaw", "Yaw", "Turns it to the left."),
    Tip("node*_pitch", "Pitch", "Tips its front down."),
    Tip("node*_roll", "Roll", "Lifts its left side."),
    Tip("*_azimuth", "Azimuth", "To the left of the way that the node faces."),
    Tip("*_elevation", "Elevation", "Up from the way that the node faces."),
    Tip("*_pattern", "Pattern", "The formula is a cardioid to the power of the sharpness."),
    Tip("*_sharpness", "Sharpness", "0 is the same in all directions, and 1 a cardioid."),
    Tip("*_effect", "Effect", "What happens between sensing and radiating."),
    Tip("*_time", "Time", "Until each echo."),
    Tip("*_feedback", "Feedback", "How much goes round again; of a filter, its resonance."),
    Tip("*_frequency", "Frequency", "The filter's edge or centre, or the modulator's tone."),
    Tip("*_rate", "Rate", "Of the sweep."),
    Tip("*_shift", "Shift", "In semitones."),
    Tip("*_drive", "Drive", "Into the clipping. Half of it is taken away again."),
    Tip("*_decay", "Decay", "The time to fall by 60 dB at 1 kHz."),
];

/// In the order of a connection's amounts.
#[rustfmt::skip]
pub(super) const AMOUNT_TIPS: [Tip; 7] = [
    Tip("", "Level fall", "How much the level follows the distance."),
    Tip("", "Directivity", "How much the two patterns count."),
    Tip("", "Doppler", "How much movement bends the pitch. The direct sound needs Time of Flight."),
    Tip("", "Proximity", "Lifts the bass within 1 m."),
    Tip("", "Air", "How much the air dulls distant sound."),
    Tip("", "Rear Low-Pass", "Dulls the sound behind the beam."),
    Tip("", "Reflections", "Their level, if the space has walls."),
];
