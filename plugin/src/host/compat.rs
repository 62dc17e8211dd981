//! Brasa as a nice-plug plugin, which is kept because a release offered it to programs that embed
//! Brasa. The VST3 takes its class info from here, and nothing else uses it.

use std::collections::BTreeMap;
use std::sync::Arc;

use brasa_dsp::rig::Layout;
use brasa_dsp::settings::{Control, Range, Settings};
use brasa_formats::factory;
use brasa_formats::home::Home;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::midi::{Channel, Key};
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
};

use super::event::Event;
use super::hosted::{Hosted, LAYOUTS};
use super::window::App;
use super::{clap, parameters, saved_state};
use crate::audio::{Engine, Pace, Transport};
use crate::editor::{FRAME_S, Keys, USUAL_SIZE};
use crate::store::{Gesture, Midi};
use crate::travel::{skew, travel_of};
use crate::window::View;

enum Parameter {
    Switch(BoolParam),
    Choice(IntParam),
    Knob(FloatParam),
}

impl Parameter {
    fn new(control: Control) -> Self {
        let (spec, (min, max)) = (control.spec(), control.spec().range.bounds());
        let show = move |value| brasa_formats::controls::show(control, value);
        let parse = move |text: &str| brasa_formats::controls::parse(control, text).ok();
        match spec.range {
            Range::Switch => {
                let param = BoolParam::new(spec.name, spec.default != 0.0);
                Self::Switch(if control == Control::Bypass { param.make_bypass() } else { param })
            }
            Range::Choice(_) => Self::Choice(
                IntParam::new(
                    spec.name,
                    factory::first_settings()[control] as i32,
                    IntRange::Linear { min: 0, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |index| show(index as f32)))
                .with_string_to_value(Arc::new(move |text| parse(text).map(|index| index as i32))),
            ),
            Range::Linear(..) | Range::Logarithmic(..) => Self::Knob(
                FloatParam::new(
                    spec.name,
                    spec.default,
                    FloatRange::Skewed { min, max, factor: skew(control) },
                )
                .with_unit(parameters::unit(control))
                .with_value_to_string(Arc::new(show))
                .with_string_to_value(Arc::new(parse)),
            ),
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Switch(param) => param.as_ptr(),
            Self::Choice(param) => param.as_ptr(),
            Self::Knob(param) => param.as_ptr(),
        }
    }

    fn value(&self) -> f32 {
        match self {
            Self::Switch(param) => param.value().into(),
            Self::Choice(param) => param.value() as f32,
            Self::Knob(param) => param.value(),
        }
    }

    fn set(&self, value: f32) {
        // SAFETY: these are atomic stores, marked unsafe only because they bypass the host.
        unsafe {
            match self {
                Self::Switch(param) => param._internal_set_plain_value(value != 0.0),
                Self::Choice(param) => param._internal_set_plain_value(value as i32),
                Self::Knob(param) => param._internal_set_plain_value(value),
            }
        };
    }
}

/// The framework's parameters, which follow the store's controls and the other way round.
struct Mirror {
    hosted: Hosted,
    parameters: Box<[Parameter]>,
}

impl Mirror {
    fn settings(&self) -> Settings {
        let values = Control::ALL.iter().zip(&self.parameters);
        values.fold(Settings::default(), |settings, (&control, parameter)| {
            settings.with(control, parameter.value())
        })
    }
}

// SAFETY: the pointers lead into a boxed slice that lives, unmoved, as long as `self`.
unsafe impl Params for Mirror {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entries = Control::ALL.iter().zip(&self.parameters);
        entries
            .map(|(control, parameter)| {
                (control.spec().id.into(), parameter.pointer(), String::new())
            })
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.hosted.state().fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let params = saved_state::params_of(&self.settings());
        self.hosted.set_state(&PluginState {
            version: String::new(),
            params,
            fields: fields.clone(),
        });
        self.hosted.print_complaints();
    }
}

pub struct Brasa {
    mirror: Arc<Mirror>,
    /// The framework's parameters when they were last looked at.
    mirrored: Settings,
}

impl Default for Brasa {
    fn default() -> Self {
        let hosted = Hosted::new(Home::usual(), || ()).expect("no thread could be started");
        let parameters = Control::ALL.iter().copied().map(Parameter::new).collect();
        Self {
            mirror: Arc::new(Mirror { hosted, parameters }),
            mirrored: factory::first_settings(),
        }
    }
}

const fn ports(index: usize) -> AudioIOLayout {
    let (layout, name) = LAYOUTS[index];
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(if matches!(layout, Layout::Stereo) { 2 } else { 1 }),
        main_output_channels: NonZeroU32::new(if matches!(layout, Layout::Mono) { 1 } else { 2 }),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Brasa {
    const NAME: &'static str = "Brasa";
    const VENDOR: &'static str = "Brasa";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[ports(0), ports(1), ports(2)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = EguiEditor<Window>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.mirror.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        // The framework's window cannot zoom.
        let size = LogicalSize::<f32>::from(USUAL_SIZE);
        let hint = ResizeHint::resizable().with_min_logical_size(size);
        let window = Window { mirror: self.mirror.clone(), app: None };
        let settings = EguiNiceSettings::new().with_resize_hint(hint);
        nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(size, 1.0),
            Default::default(),
            settings,
            window,
        )
    }

    fn filter_state(state: &mut PluginState) {
        state.params = saved_state::params_of(&saved_state::settings_of(&state.params));
    }

    fn activate(
        &mut self,
        ports: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let hosted = &self.mirror.hosted;
        hosted.deactivate();
        let index = Self::AUDIO_IO_LAYOUTS.iter().position(|offered| offered == ports);
        hosted.set_layout(LAYOUTS[index.unwrap_or(0)].0);
        hosted.set_rate(config.sample_rate.into()) && hosted.activate()
    }

    fn deactivate(&mut self) {
        self.mirror.hosted.deactivate();
        self.mirror.hosted.print_complaints();
    }

    fn reset(&mut self) {
        self.mirror.hosted.with_engine(Engine::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Mirror { hosted, parameters }, now) = (&*self.mirror, self.mirror.settings());
        for &control in
            Control::ALL.iter().filter(|&&control| now[control] != self.mirrored[control])
        {
            hosted.instance.store.automate(control, now[control]);
        }
        hosted.with_engine(|engine| {
            engine.set_pace(if context.transport().playing {
                Pace::Rolling
            } else {
                Pace::Stopped
            });
            let song = context.transport();
            let beats = song.pos_beats().filter(|_| song.playing);
            engine.set_transport(Transport { tempo: song.tempo, beats });
            let note = |channel: Channel, key: Key, is_held| {
                Midi::note(channel.number()?, key.number()?, is_held)
            };
            while let Some(event) = context.next_event() {
                let midi = match event {
                    NoteEvent::MidiCC { channel, cc, value, .. } => {
                        Midi::controller(channel, cc, value)
                    }
                    NoteEvent::MidiProgramChange { channel, program, .. } => {
                        Some(Midi::program(channel, program))
                    }
                    NoteEvent::NoteOn { channel, key, .. } => note(channel, key, true),
                    NoteEvent::NoteOff { channel, key, .. } => note(channel, key, false),
                    _ => None,
                };
                midi.into_iter().for_each(|midi| hosted.handle(engine, Event::Midi(midi)));
            }
            match buffer.as_slice() {
                [mono] => engine.process(mono, &mut []),
                [left, right] => engine.process(left, right),
                _ => {}
            }
            self.mirrored = engine.settings();
        });
        for (&control, parameter) in Control::ALL.iter().zip(parameters) {
            if now[control] != self.mirrored[control] {
                parameter.set(self.mirrored[control]);
            }
        }
        ProcessStatus::Tail(hosted.tail_frames())
    }
}

impl ClapPlugin for Brasa {
    const CLAP_ID: &'static str = text(clap::ID);
    const CLAP_DESCRIPTION: Option<&'static str> = Some(text(clap::DESCRIPTION));
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Distortion,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

const fn text(c_text: &std::ffi::CStr) -> &str {
    let Ok(text) = c_text.to_str() else { panic!("it is written in ASCII") };
    text
}

impl Vst3Plugin for Brasa {
    const VST3_CLASS_ID: [u8; 16] = *b"BrasaGuitarRig01";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Distortion];
}

pub struct Window {
    mirror: Arc<Mirror>,
    app: Option<App>,
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        // The window's own memory ends with it. The host's context may keep the plugin alive.
        context.data_mut(|memory| memory.insert_temp(egui::Id::NULL, host));
        self.app
            .insert(App::new(self.mirror.hosted.window.editor.clone(), || ()))
            .open(&context, frame.baseview_window());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some(app) = &mut self.app else { return };
        let crate::editor::WindowRequests { keys, size, .. } =
            app.show(ui, 1.0, frame.baseview_window());
        ui.painter().extend(app.meters());
        ui.ctx().request_repaint_after_secs(FRAME_S);
        frame.set_key_capture(match keys {
            Keys::None => KeyCapture::IgnoreAll,
            _ => KeyCapture::CaptureAll,
        });
        let Mirror { hosted, parameters } = &*self.mirror;
        if let Some(size) = size.or(hosted.window.editor.wanted_size.take()) {
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::InnerSize(size.into()));
        }
        let Some(host) = ui.data(|memory| memory.get_temp::<GuiContext>(egui::Id::NULL)) else {
            return;
        };
        for (control, gesture) in hosted.reports.take_gestures(|| hosted.instance.store.settings())
        {
            let parameter = parameters[control as usize].pointer();
            // SAFETY: the parameter belongs to the plugin that this context is for.
            unsafe {
                match gesture {
                    Gesture::Begin => host.raw_begin_set_parameter(parameter),
                    Gesture::Move(value) => {
                        host.raw_set_parameter_normalized(parameter, travel_of(control, value))
                    }
                    Gesture::End => host.raw_end_set_parameter(parameter),
                }
            }
        }
    }
}
