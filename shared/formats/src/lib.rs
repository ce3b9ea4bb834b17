//! The files that Periphon reads and writes. Nothing here is for the audio thread.
//!
//! An error is one sentence for the user that names the cause; callers put the file's name in front.

pub mod audio;
pub mod head;
pub mod output;
pub mod sofa;
pub mod text;
