//! A small CLAP host around the library that Cargo built. In a debug build, the plugin aborts if
//! its audio thread allocates.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use serde_json::Value;

/// The plugin's user folder, which is never the developer's own.
pub fn home() -> brasa_formats::home::Home {
    brasa_formats::home::Home(std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("home"))
}

static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| {
    let built = format!("{DLL_PREFIX}brasa_plugin{DLL_SUFFIX}");
    let built = std::env::current_exe().unwrap().with_file_name(built);
    let path = std::env::var_os("BRASA_CLAP").map_or(built, Into::into);
    // SAFETY: the standard library locks the environment, and the only other code that reads it, the
    // plugin, is not loaded yet.
    unsafe { std::env::set_var("BRASA_HOME", home().0) };
    // SAFETY: the library is this workspace's own plugin.
    unsafe { PluginEntry::load(path) }.unwrap()
});

pub struct Handlers;
pub struct MainThread;

/// What the plugin has asked of the host.
#[derive(Default)]
pub struct AnyThread {
    pub restarts: AtomicUsize,
    pub log: Mutex<Vec<String>>,
    pub sizes: Mutex<Vec<[u32; 2]>>,
}

impl HostHandlers for Handlers {
    type Shared<'a> = AnyThread;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &AnyThread) {
        builder.register::<HostLatency>().register::<HostGui>().register::<HostLog>();
    }
}

impl MainThreadHandler<'_> for MainThread {}

/// The main thread's callback is made after every block anyway.
impl SharedHandler<'_> for AnyThread {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }

    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for AnyThread {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.sizes.lock().unwrap().push([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

impl HostLogImpl for AnyThread {
    fn log(&self, _: LogSeverity, message: &str) {
        self.log.lock().unwrap().push(message.into());
    }
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {}
}

/// In the order in which the plugin offers them.
#[derive(Clone, Copy, PartialEq)]
pub enum Ports {
    Stereo,
    MonoToStereo,
    Mono,
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    ports: Ports,
    /// Sent with the next block.
    pub events: EventBuffer,
}

impl Host {
    pub fn new(ports: Ports, rate: f64) -> Self {
        let info = HostInfo::new("Brasa tests", "Brasa", "", "1").unwrap();
        let mut instance = PluginInstance::<Handlers>::new(
            |_| AnyThread::default(),
            |_| MainThread,
            &ENTRY,
            c"audio.brasa.rig",
            &info,
        )
        .unwrap();
        let handle = instance.plugin_handle();
        let configurations: PluginAudioPortsConfig = handle.get_extension().unwrap();
        configurations.select(&handle, ClapId::new(ports as u32)).unwrap();
        let mut host = Self { processor: None, instance, ports, events: EventBuffer::new() };
        host.restart(rate);
        host
    }

    pub fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn restart(&mut self, sample_rate: f64) {
        self.stop();
        let audio =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: 8192 };
        let processor = self.instance.activate(|_, _| (), audio).unwrap();
        self.processor = Some(processor.start_processing().unwrap());
    }

    /// One block. The outputs start as the inputs.
    pub fn process(&mut self, inputs: [&[f32]; 2]) -> [Vec<f32>; 2] {
        let (mut inputs, mut outputs) = (inputs.map(<[f32]>::to_vec), inputs.map(<[f32]>::to_vec));
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        let live_inputs = inputs[..1 + usize::from(self.ports == Ports::Stereo)].iter_mut();
        let live_outputs = outputs[..1 + usize::from(self.ports != Ports::Mono)].iter_mut();
        let channels = AudioPortBufferType::f32_input_only(live_inputs.map(InputChannel::variable));
        let input = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(live_outputs.map(Vec::as_mut_slice));
        let mut output =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (events, processor) = (self.events.as_input(), self.processor.as_mut().unwrap());
        processor
            .process(&input, &mut output, &events, &mut OutputEvents::void(), None, None)
            .unwrap();
        self.events.clear();
        self.instance.call_on_main_thread_callback();
        outputs
    }

    /// The left output for a mono signal, in blocks of an awkward size.
    pub fn play(&mut self, input: &[f32]) -> Vec<f32> {
        input.chunks(333).flat_map(|block| self.process([block; 2])[0].clone()).collect()
    }

    /// Each parameter's id and name.
    pub fn parameters(&mut self) -> Vec<(ClapId, String)> {
        let handle = self.instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            (info.id, String::from_utf8_lossy(info.name).into_owned())
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    /// `value` is from 0 to 1 for a knob, and an index for a switch or a choice.
    pub fn automate(&mut self, name: &str, value: f64) {
        let (id, _) = self.parameters().into_iter().find(|parameter| parameter.1 == name).unwrap();
        self.send(id, value);
    }

    pub fn send(&mut self, id: ClapId, value: f64) {
        self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
    }

    pub fn midi(&mut self, bytes: [u8; 3]) {
        self.events.push(&MidiEvent::new(0, 0, bytes));
    }

    pub fn save(&mut self) -> Value {
        let (handle, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut bytes).unwrap();
        serde_json::from_slice(&bytes[8..]).unwrap()
    }

    /// The stream is the JSON's length, then the JSON.
    pub fn load_json(&mut self, json: &[u8]) -> bool {
        let (handle, bytes) =
            (self.instance.plugin_handle(), [&(json.len() as u64).to_le_bytes(), json].concat());
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut &bytes[..]).is_ok()
    }

    pub fn load(&mut self, state: &Value) {
        assert!(self.load_json(state.to_string().as_bytes()));
    }

    /// From now on, the plugin is told that it is in an offline bounce.
    pub fn go_offline(&mut self) {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginRender>().unwrap().set(&handle, RenderMode::Offline).unwrap();
    }

    pub fn asked<T>(&self, read: impl FnOnce(&AnyThread) -> T) -> T {
        self.instance.access_shared_handler(read)
    }

    pub fn latency(&mut self) -> usize {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginLatency>().unwrap().get(&handle) as usize
    }

    pub fn tail(&mut self) -> TailLength {
        let handle = self.processor.as_mut().unwrap().plugin_handle();
        handle.get_extension::<PluginTail>().unwrap().get(&handle)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}
