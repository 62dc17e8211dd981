//! What hosts see. Every id here is stored in users' projects, and never changes.

use std::sync::Arc;

use brasa_dsp::rig::Layout;
use nice_plug::prelude::*;

use crate::editor;
use crate::engine::Engine;
use crate::loader::Loader;
use crate::shared::Shared;

pub struct Brasa {
    shared: Arc<Shared>,
    loader: Loader,
    /// Present while the plugin is active.
    engine: Option<Engine>,
    reported_latency: usize,
}

impl Default for Brasa {
    fn default() -> Self {
        let shared = Shared::new(brasa_formats::home::Home::usual());
        Self { loader: Loader::start(shared.clone()), shared, engine: None, reported_latency: 0 }
    }
}

const fn channels(inputs: u32, outputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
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
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[channels(2, 2, "Stereo"), channels(1, 2, "Mono to stereo"), channels(1, 1, "Mono")];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = editor::Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::window(editor::Editor::new(self.shared.clone(), self.loader.requests.clone(), None))
    }

    fn filter_state(state: &mut PluginState) {
        crate::params::repair(state);
    }

    fn activate(
        &mut self,
        ports: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let counts = [ports.main_input_channels, ports.main_output_channels];
        let layout = match counts.map(|it| it.map_or(0, NonZeroU32::get)) {
            [_, 1] => Layout::Mono,
            [1, _] => Layout::MonoToStereo,
            _ => Layout::Stereo,
        };
        // The old engine goes first, since dropping one deactivates.
        self.engine = None;
        let engine = Engine::new(self.shared.clone(), layout, config.sample_rate.into());
        self.reported_latency = engine.rig().latency_frames();
        context.set_latency_samples(self.reported_latency as u32);
        self.engine = Some(engine);
        true
    }

    fn deactivate(&mut self) {
        self.engine = None;
    }

    fn reset(&mut self) {
        self.engine.iter_mut().for_each(Engine::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else { return ProcessStatus::Normal };
        while let Some(event) = context.next_event() {
            match event {
                NoteEvent::MidiCC { cc, value, .. } => {
                    self.shared.midi.controller(cc, value, &self.shared.parameters)
                }
                NoteEvent::MidiProgramChange { program, .. } => self.shared.midi.program(program),
                _ => {}
            }
        }
        match buffer.as_slice() {
            [mono] => engine.process(mono, &mut []),
            [left, right] => engine.process(left, right),
            _ => {}
        }
        let latency = engine.rig().latency_frames();
        if std::mem::replace(&mut self.reported_latency, latency) != latency {
            context.set_latency_samples(latency as u32);
        }
        ProcessStatus::Tail(engine.rig().tail_frames() as u32)
    }
}

impl ClapPlugin for Brasa {
    const CLAP_ID: &'static str = "audio.brasa.rig";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Guitar amp and pedal modeller");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Distortion,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl Vst3Plugin for Brasa {
    const VST3_CLASS_ID: [u8; 16] = *b"BrasaGuitarRig01";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Distortion];
}
