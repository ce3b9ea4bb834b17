//! The VST3 edit controller, which is nice-plug's.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::adapter::{Adapter, forward};
use crate::Plugin;

impl<P: Plugin> IEditControllerTrait for Adapter<P> {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult [or kInternalError];
        fn setState(stream: *mut IBStream) -> tresult [or kInternalError];
        fn getState(stream: *mut IBStream) -> tresult [or kInternalError];
        fn getParameterCount() -> int32 [or 0];
        fn getParameterInfo(index: int32, out: *mut ParameterInfo) -> tresult [or kInvalidArgument];
        fn getParamStringByValue(id: ParamID, value: ParamValue, out: *mut String128) -> tresult
            [or kInternalError];
        fn getParamValueByString(id: ParamID, text: *mut TChar, out: *mut ParamValue) -> tresult
            [or kInternalError];
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue [or 0.0];
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue [or 0.0];
        fn getParamNormalized(id: ParamID) -> ParamValue [or 0.0];
        fn setParamNormalized(id: ParamID, value: ParamValue) -> tresult [or kInternalError];
        fn setComponentHandler(handler: *mut IComponentHandler) -> tresult [or kInternalError];
        fn createView(name: FIDString) -> *mut IPlugView [or std::ptr::null_mut()];
    }
}
