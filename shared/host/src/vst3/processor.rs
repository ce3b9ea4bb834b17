//! The VST3 audio processor: bus widths and the audio call.

#![allow(clippy::unnecessary_cast, reason = "the SDK's enums have another type on Windows")]

use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::adapter::{Adapter, forward};
use super::{events, status};
use crate::buffers::{HostBuffers, NO_BUS, RawBus, channels_from};
use crate::{Plugin, answer};

const SINGLE_PRECISION: int32 = SymbolicSampleSizes_::kSample32 as int32;

impl<P: Plugin> IAudioProcessorTrait for Adapter<P> {
    forward! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: int32) -> tresult [or kInternalError];
        fn getLatencySamples() -> uint32 [or 0];
    }

    /// Only the number of bits matters. Hosts name wide buses after all sorts of speaker layouts,
    /// and reordering channels to suit the name would scramble a field.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        if (input_count, output_count) != (1, 1) {
            return kResultFalse;
        }
        // SAFETY: each pointer is null or leads to one mask.
        match unsafe { (inputs.as_ref(), outputs.as_ref()) } {
            (Some(&input @ 1..), Some(&output @ 1..)) => {
                self.masks[0].store(input, Relaxed);
                self.masks[1].store(output, Relaxed);
                kResultOk
            }
            _ => kResultFalse,
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        out: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host's own pointer.
        status(unsafe { answer(out, self.mask(direction, index)) })
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's own pointer.
        let setup =
            unsafe { setup.as_ref() }.filter(|setup| setup.symbolicSampleSize == SINGLE_PRECISION);
        let Some(&ProcessSetup { sampleRate: rate_hz, .. }) = setup else { return kResultFalse };
        self.sample_rate_bits.store(rate_hz.to_bits(), Relaxed);
        // Some hosts change the rate without deactivating first.
        let is_stale =
            self.instance.active_rate_hz().is_some_and(|active_hz| active_hz != rate_hz as f32);
        status(!is_stale || self.instance.activate(rate_hz))
    }

    unsafe fn setProcessing(&self, processing: TBool) -> tresult {
        if processing != 0 {
            self.instance.reset();
        }
        // While processing, nice-plug ignores the controller's late copies of parameter changes.
        // SAFETY: the same method of the same interface.
        crate::guarded(kInternalError, || unsafe { self.inner.setProcessing(processing) })
    }

    unsafe fn process(&self, call: *mut ProcessData) -> tresult {
        // SAFETY: the host's own pointers; the buffers and queues are ours until this call returns.
        unsafe {
            let Some(call) = call.as_ref() else { return kInvalidArgument };
            let frames = call.numSamples.max(0) as usize;
            if frames > 0 && call.symbolicSampleSize != SINGLE_PRECISION {
                return kInvalidArgument;
            }
            let (inputs, outputs) =
                (main_bus(call.inputs, call.numInputs), main_bus(call.outputs, call.numOutputs));
            let mut buffers = HostBuffers::new(inputs, outputs, frames);
            if inputs != NO_BUS {
                buffers.flagged_inputs = (*call.inputs).silenceFlags;
            }
            let outcome = self.instance.process(
                (&mut buffers, frames),
                call.processMode == ProcessModes_::kOffline as int32,
                |changes| events::read(call, changes),
                |report| events::write(call, report),
            );
            if outputs != NO_BUS {
                (*call.outputs).silenceFlags = channels_from(outcome.outputs_written, outputs);
            }
            if outcome.has_failed { kResultFalse } else { kResultOk }
        }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.tail_frames()
    }
}

impl<P: Plugin> IProcessContextRequirementsTrait for Adapter<P> {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        0
    }
}

/// # Safety
///
/// `buses` must be null or hold `count` entries with single-precision samples.
unsafe fn main_bus(buses: *const AudioBusBuffers, count: int32) -> RawBus {
    // SAFETY: passed on from the caller.
    unsafe {
        let first = if count > 0 { buses.as_ref() } else { None };
        first.map_or(NO_BUS, |bus| (bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize))
    }
}
