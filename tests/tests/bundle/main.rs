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
mod panner;
mod real_time;
mod reverb;
mod rig_files;
mod rotator;
mod scalar;
mod sofa;
mod speakers;
mod state;
