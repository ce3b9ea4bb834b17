//! Tests of the built bundle and command. They form one binary, which keeps builds quick.

mod support;

mod adapter;
mod ardour;
mod binaural;
mod command;
mod converter;
mod decoders;
mod encoder;
mod feeds;
mod headphones;
mod iem;
mod one_room;
mod panner;
mod propagation;
mod real_time;
mod reflections;
mod reverb;
mod rig_files;
mod room_files;
mod rotator;
mod scalar;
mod sofa;
mod speakers;
mod state;
