//! Tests of the built bundle and command. They form one binary, which keeps builds quick.

mod support;

mod adapter;
mod ardour;
mod binaural;
mod command;
mod encoder;
mod iem;
mod real_time;
mod reverb;
mod rotator;
mod scalar;
mod speakers;
mod state;
