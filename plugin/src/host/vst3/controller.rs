//! VST3's view of the parameters.

use brasa_dsp::settings::{Control, Range};
use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{
    kCanAutomate, kIsBypass, kIsHidden, kIsReadOnly,
};
use vst3::Steinberg::Vst::{
    CtrlNumber, IComponentHandler, IEditControllerTrait, IMidiMappingTrait, ParamID, ParamValue,
    ParameterInfo, String128, TChar, kRootUnitId,
};
use vst3::Steinberg::{
    FIDString, IBStream, IPlugView, kInvalidArgument, kResultFalse, kResultOk, tresult,
};

use super::automation::{FIRST_MIDI_ID, MIDI_KINDS, MIDI_PARAMETERS};
use super::component::Component;
use super::plugin::{answer, to_string128};
use super::view::View;
use crate::host::parameters::{self, control_with};
use crate::travel::{step_count, travel_of, value_at};

fn info_of(control: Control) -> ParameterInfo {
    let title = to_string128(control.spec().name);
    ParameterInfo {
        id: parameters::id_of(control),
        title,
        shortTitle: title,
        units: to_string128(parameters::unit(control)),
        stepCount: step_count(control).unwrap_or(0) as i32,
        defaultNormalizedValue: travel_of(control, control.spec().default).into(),
        unitId: kRootUnitId,
        flags: kCanAutomate | if control == Control::Bypass { kIsBypass } else { 0 },
    }
}

/// The control, unless it is a switch, whose plain and normalised values are the same.
fn with_unit(id: ParamID) -> Option<Control> {
    control_with(id).filter(|control| control.spec().range != Range::Switch)
}

/// The Python host pedalboard skips these only if their titles start with "MIDI CC". Otherwise it
/// probes each one, and takes half a minute to load the plugin.
fn midi_info(index: u32) -> ParameterInfo {
    let kind = match index % MIDI_KINDS {
        128 => "Channel Pressure".into(),
        129 => "Pitch Bend".into(),
        controller => controller.to_string(),
    };
    let title = to_string128(&format!("MIDI CC {}|{kind}", index / MIDI_KINDS + 1));
    ParameterInfo {
        id: FIRST_MIDI_ID + index,
        title,
        shortTitle: title,
        units: to_string128(""),
        stepCount: 0,
        defaultNormalizedValue: 0.0,
        unitId: kRootUnitId,
        flags: kIsReadOnly | kIsHidden,
    }
}

impl IEditControllerTrait for Component {
    // The component's state is all there is.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        Control::ALL.len() as i32 + MIDI_PARAMETERS as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, place: *mut ParameterInfo) -> tresult {
        let info = match (index as u32).checked_sub(Control::ALL.len() as u32) {
            None => Control::ALL.get(index as usize).copied().map(info_of),
            Some(index) => (index < MIDI_PARAMETERS).then(|| midi_info(index)),
        };
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, info) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        travel: ParamValue,
        place: *mut String128,
    ) -> tresult {
        let text = self
            .plugin
            .hosted
            .guard(|| control_with(id).map(|control| parameters::text(control, travel)));
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, text.flatten().as_deref().map(to_string128)) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        place: *mut ParamValue,
    ) -> tresult {
        let Some(control) = control_with(id).filter(|_| !text.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: the host lends a string that ends in a zero.
        let units = (0..128).map(|at| unsafe { *text.add(at) }).take_while(|&unit| unit != 0);
        let text = String::from_utf16_lossy(&units.collect::<Vec<_>>());
        match self.plugin.hosted.guard(|| parameters::parse(control, &text)).flatten() {
            // SAFETY: the host lends `place` for the call.
            Some(travel) => unsafe { answer(place, Some(travel)) },
            None => kResultFalse,
        }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, travel: ParamValue) -> ParamValue {
        with_unit(id).map_or(travel, |control| value_at(control, travel as f32).into())
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        with_unit(id).map_or(value, |control| travel_of(control, value as f32).into())
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let store = &self.plugin.hosted.instance.store;
        control_with(id).map_or(0.0, |control| travel_of(control, store.settings()[control]).into())
    }

    /// While audio runs, this only repeats what came or went with a block, and comes late.
    unsafe fn setParamNormalized(&self, id: ParamID, travel: ParamValue) -> tresult {
        self.plugin.attempt(|hosted| {
            if let Some(control) = control_with(id).filter(|_| !self.is_processing.load()) {
                hosted.automate(control, travel, &hosted.instance.store.settings());
            }
            true
        })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host lends its object, and this takes a reference of its own.
        let handler = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        let previous = std::mem::replace(&mut *self.plugin.handler.lock(), handler);
        drop(previous);
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        View::create(self.plugin.clone()).map_or(std::ptr::null_mut(), |view| view.into_raw())
    }
}

impl IMidiMappingTrait for Component {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: i32,
        channel: i16,
        kind: CtrlNumber,
        place: *mut ParamID,
    ) -> tresult {
        let (channel, kind) = (channel as u32, kind as u32);
        if bus != 0 || channel >= 16 || kind >= MIDI_KINDS {
            return kResultFalse;
        }
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, Some(FIRST_MIDI_ID + channel * MIDI_KINDS + kind)) }
    }
}
