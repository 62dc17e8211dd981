//! The host's parameters, made from the table of controls.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use brasa_dsp::settings::{Control, Range, Settings};
use brasa_formats::controls;
use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

enum Parameter {
    Switch(BoolParam),
    Choice(IntParam),
    Knob(FloatParam),
}

impl Parameter {
    fn new(control: Control) -> Self {
        let spec = control.spec();
        let (min, max) = spec.range.bounds();
        let parse = move |text: &str| controls::parse(control, text).ok();
        let knob = |range| {
            // The rig smooths every control itself, for the command too.
            let param = FloatParam::new(spec.name, spec.default, range)
                .with_unit(spaced(spec.unit))
                .with_value_to_string(Arc::new(move |value| controls::show(control, value)));
            Self::Knob(param.with_string_to_value(Arc::new(parse)))
        };
        match spec.range {
            Range::Switch => {
                let param = BoolParam::new(spec.name, spec.default != 0.0);
                Self::Switch(if control == Control::Bypass { param.make_bypass() } else { param })
            }
            Range::Choice(_) => Self::Choice(
                IntParam::new(
                    spec.name,
                    spec.default as i32,
                    IntRange::Linear { min: 0, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |it| controls::show(control, it as f32)))
                .with_string_to_value(Arc::new(move |text| parse(text).map(|it| it as i32))),
            ),
            Range::Linear(..) => knob(FloatRange::Linear { min, max }),
            // The nearest that the framework has: the geometric mean lies at half travel.
            Range::Logarithmic(..) => {
                let factor = 0.5f32.log(((min * max).sqrt() - min) / (max - min));
                knob(FloatRange::Skewed { min, max, factor })
            }
        }
    }
}

/// The framework joins value and unit as they are.
fn spaced(unit: &'static str) -> &'static str {
    [" dB", " Hz", " ms"].into_iter().find(|it| &it[1..] == unit).unwrap_or(unit)
}

/// One parameter per control. They never move in memory, since the host holds pointers to them.
pub struct Parameters {
    all: Box<[Parameter]>,
    /// A bit for each control that has been set without the host's knowledge.
    untold: AtomicU64,
}
const _: () = assert!(Control::ALL.len() <= 64);

impl Default for Parameters {
    fn default() -> Self {
        Self {
            all: Control::ALL.iter().map(|&control| Parameter::new(control)).collect(),
            untold: 0.into(),
        }
    }
}

impl Parameters {
    pub fn pointer(&self, control: Control) -> ParamPtr {
        match &self.all[control as usize] {
            Parameter::Switch(param) => param.as_ptr(),
            Parameter::Choice(param) => param.as_ptr(),
            Parameter::Knob(param) => param.as_ptr(),
        }
    }

    /// How far along its travel, from 0 to 1, a control is at `value`.
    pub fn travel_of(&self, control: Control, value: f32) -> f32 {
        // SAFETY: the pointer is to a parameter that `self` owns.
        unsafe { self.pointer(control).preview_normalized(value) }
    }

    pub fn value_at(&self, control: Control, travel: f32) -> f32 {
        match &self.all[control as usize] {
            Parameter::Switch(_) => f32::from(travel >= 0.5),
            Parameter::Choice(param) => param.preview_plain(travel) as f32,
            Parameter::Knob(param) => param.preview_plain(travel),
        }
    }

    /// Sets a control from any thread, the audio thread included. The framework offers this only
    /// through an open editor, which presets and MIDI cannot wait for.
    pub fn set(&self, control: Control, value: f32) {
        // SAFETY: these are atomic stores. They are marked unsafe because they bypass the host,
        // which `take_untold` makes up for.
        unsafe {
            match &self.all[control as usize] {
                Parameter::Switch(param) => param._internal_set_plain_value(value != 0.0),
                Parameter::Choice(param) => param._internal_set_plain_value(value as i32),
                Parameter::Knob(param) => param._internal_set_plain_value(value),
            }
        };
        self.untold.fetch_or(1 << control as u32, Ordering::Release);
    }

    /// The controls that `set` has touched since the last call.
    pub fn take_untold(&self) -> impl Iterator<Item = Control> + use<> {
        let bits = self.untold.swap(0, Ordering::Acquire);
        Control::ALL.iter().copied().filter(move |&it| bits >> it as u32 & 1 == 1)
    }

    /// Safe on the audio thread.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (&control, parameter) in Control::ALL.iter().zip(&self.all) {
            let value = match parameter {
                Parameter::Switch(param) => f32::from(param.value()),
                Parameter::Choice(param) => param.value() as f32,
                Parameter::Knob(param) => param.value(),
            };
            settings.set(control, value);
        }
        settings
    }
}

/// Gives every control of a stored state a value in range. One that the state lacks is newer than
/// the state, and takes its default rather than what the instance had before.
pub fn repair(state: &mut PluginState) {
    for &control in Control::ALL {
        let spec = control.spec();
        let stored = match state.params.get(spec.id) {
            Some(ParamValue::F32(value)) => *value,
            Some(ParamValue::I32(value)) => *value as f32,
            Some(ParamValue::Bool(value)) => f32::from(*value),
            Some(ParamValue::String(_)) | None => spec.default,
        };
        let (low, high) = spec.range.bounds();
        // Clamping a damaged gain would make it the loudest there is.
        let is_sane = (low - 0.01..=high + 0.01).contains(&stored);
        let value = if is_sane { stored.clamp(low, high) } else { spec.default };
        let value = match spec.range {
            Range::Switch => ParamValue::Bool(value != 0.0),
            Range::Choice(_) => ParamValue::I32(value as i32),
            Range::Linear(..) | Range::Logarithmic(..) => ParamValue::F32(value),
        };
        state.params.insert(spec.id.into(), value);
    }
}
