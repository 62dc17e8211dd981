//! VST3's view of the parameters.

use brasa_dsp::settings::{Control, Range};
use brasa_formats::factory;
use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{
    kCanAutomate, kIsBypass, kIsHidden, kIsList, kIsProgramChange, kIsReadOnly,
};
use vst3::Steinberg::Vst::{
    ControllerNumbers_, CtrlNumber, IComponentHandler, IEditControllerTrait, IMidiMappingTrait,
    ParamID, ParamValue, ParameterInfo, String128, TChar, kRootUnitId,
};
use vst3::Steinberg::{
    FIDString, IBStream, IPlugView, kInvalidArgument, kResultFalse, kResultOk, tresult,
};

use super::component::Component;
use super::parameter_list::{CHANNELS, CONTROLLERS, Parameter};
use super::plugin::{answer, to_string128};
use super::programs::{PROGRAMS, marked_travel, program_at, travel_of_program};
use super::units::{unit_of, unit_of_control};
use super::view::View;
use crate::host::hosted::Hosted;
use crate::travel::{step_count, travel_of, value_at};

fn info_of(parameter: Parameter, hosted: &Hosted) -> ParameterInfo {
    let title = to_string128(&title_of(parameter, hosted));
    let common = ParameterInfo {
        id: parameter.id(),
        title,
        shortTitle: title,
        units: to_string128(""),
        stepCount: 0,
        defaultNormalizedValue: 0.0,
        unitId: kRootUnitId,
        flags: 0,
    };
    match parameter {
        Parameter::Control(control) => ParameterInfo {
            units: to_string128(&hosted.label(control).unit()),
            unitId: unit_of_control(control),
            stepCount: step_count(control).unwrap_or(0) as i32,
            defaultNormalizedValue: travel_of(control, factory::first_settings()[control]).into(),
            flags: kCanAutomate | if control == Control::Bypass { kIsBypass } else { 0 },
            ..common
        },
        Parameter::Controller { .. } => ParameterInfo { flags: kIsReadOnly | kIsHidden, ..common },
        Parameter::Program { channel } => ParameterInfo {
            stepCount: i32::from(PROGRAMS) - 1,
            defaultNormalizedValue: marked_travel(0),
            unitId: unit_of(channel),
            flags: kIsProgramChange | kIsList,
            ..common
        },
    }
}

/// The Python host pedalboard skips MIDI's parameters only if their titles start with "MIDI CC".
/// Otherwise it probes each one, and takes half a minute to load the plugin.
fn title_of(parameter: Parameter, hosted: &Hosted) -> String {
    let (channel, kind) = match parameter {
        Parameter::Control(control) => return hosted.label(control).name,
        Parameter::Controller { channel, number: 128 } => (channel, "Channel Pressure".into()),
        Parameter::Controller { channel, number: 129 } => (channel, "Pitch Bend".into()),
        Parameter::Controller { channel, number } => (channel, number.to_string()),
        Parameter::Program { channel } => (channel, "Program Change".into()),
    };
    format!("MIDI CC {}|{kind}", channel + 1)
}

/// The normalised value for what a user typed.
fn parse(parameter: Parameter, hosted: &Hosted, text: &str) -> Option<f64> {
    match parameter {
        Parameter::Control(control) => hosted.label(control).parse(text),
        Parameter::Controller { .. } => None,
        Parameter::Program { .. } => {
            let program = text.split_whitespace().next()?.parse().ok()?;
            (program < PROGRAMS).then(|| travel_of_program(program))
        }
    }
}

/// A switch's plain value is its normalised one.
fn has_plain_value(control: Control) -> bool {
    control.spec().range != Range::Switch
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
        Parameter::COUNT as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, place: *mut ParameterInfo) -> tresult {
        let hosted = &self.plugin.hosted;
        let info = hosted.guard(|| Some(info_of(Parameter::at(index as u32)?, hosted))).flatten();
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, info) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        travel: ParamValue,
        place: *mut String128,
    ) -> tresult {
        let text = self.plugin.hosted.guard(|| match Parameter::with_id(id)? {
            Parameter::Control(control) => Some(self.plugin.hosted.label(control).text(travel)),
            Parameter::Controller { .. } => None,
            Parameter::Program { .. } => Some(self.program_name(program_at(travel))),
        });
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, text.flatten().as_deref().map(to_string128)) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        place: *mut ParamValue,
    ) -> tresult {
        let Some(parameter) = Parameter::with_id(id).filter(|_| !text.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: the host lends a string that ends in a zero.
        let units = (0..128).map(|at| unsafe { *text.add(at) }).take_while(|&unit| unit != 0);
        let text = String::from_utf16_lossy(&units.collect::<Vec<_>>());
        let hosted = &self.plugin.hosted;
        match hosted.guard(|| parse(parameter, hosted, &text)).flatten() {
            // SAFETY: the host lends `place` for the call.
            Some(travel) => unsafe { answer(place, Some(travel)) },
            None => kResultFalse,
        }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, travel: ParamValue) -> ParamValue {
        match Parameter::with_id(id) {
            Some(Parameter::Control(control)) if has_plain_value(control) => {
                value_at(control, travel as f32).into()
            }
            Some(Parameter::Program { .. }) => program_at(travel).into(),
            _ => travel,
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match Parameter::with_id(id) {
            Some(Parameter::Control(control)) if has_plain_value(control) => {
                travel_of(control, value as f32).into()
            }
            Some(Parameter::Program { .. }) => travel_of_program((value as u8).min(PROGRAMS - 1)),
            _ => value,
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let plugin = &self.plugin;
        match Parameter::with_id(id) {
            Some(Parameter::Control(control)) => {
                let present = plugin.hosted.instance.store.settings()[control];
                plugin.held.travel(control, present).into()
            }
            Some(Parameter::Program { channel }) => {
                marked_travel(plugin.programs[usize::from(channel)].load())
            }
            Some(Parameter::Controller { .. }) | None => 0.0,
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, travel: ParamValue) -> tresult {
        self.plugin.attempt(|hosted| {
            match Parameter::with_id(id) {
                Some(Parameter::Control(control)) => {
                    let present = hosted.instance.store.settings();
                    if self.is_processing.load() {
                        self.plugin.held.hold(control, travel as f32, present[control]);
                    } else {
                        hosted.automate(control, travel, &present);
                    }
                }
                // The program changes when this comes with a block, as all MIDI does. Ardour makes
                // this call on its audio thread.
                Some(Parameter::Program { channel }) => {
                    self.plugin.programs[usize::from(channel)].store(program_at(travel));
                }
                Some(Parameter::Controller { .. }) | None => {}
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
        self.plugin.note_ui_thread();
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
        const PROGRAM_CHANGE: u8 = ControllerNumbers_::kCtrlProgramChange as u8;
        let parameter = match (bus, u8::try_from(channel), u8::try_from(kind)) {
            (0, Ok(channel @ ..CHANNELS), Ok(number @ ..CONTROLLERS)) => {
                Parameter::Controller { channel, number }
            }
            // For a host that asks here, and not through the units.
            (0, Ok(channel @ ..CHANNELS), Ok(PROGRAM_CHANGE)) => Parameter::Program { channel },
            _ => return kResultFalse,
        };
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, Some(parameter.id())) }
    }
}
