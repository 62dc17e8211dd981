//! A WASAPI input in raw mode, which cpal cannot open. In any other mode Windows treats the guitar as
//! speech: noise suppression cuts its sustain, and gain control flattens it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

use cpal::StreamConfig;
use wasapi::{
    AudioCaptureClient, AudioClient, AudioClientProperties, AudioClock, DeviceEnumerator,
    Direction, Handle, SampleType, StreamMode, StreamOption, WasapiError, WaveFormat,
};

use super::callbacks::Listener;

/// How soon the thread notices that it should stop, if the device has fallen silent.
const WAIT_MS: u32 = 100;
/// WASAPI counts time in units of 100 ns.
const TIME_UNIT_S: f32 = 1e-7;

/// Dropping it stops the input.
pub struct RawInput {
    is_stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl RawInput {
    /// `None` if the device has no raw mode, or cannot be opened at all.
    pub fn start(device_id: String, mut listener: Listener) -> Option<Self> {
        let is_stopping = Arc::new(AtomicBool::new(false));
        let should_stop = is_stopping.clone();
        let (started, has_started) = crossbeam_channel::bounded(1);
        // WASAPI's objects stay on the thread that made them.
        let work = move || {
            if wasapi::initialize_mta().is_err() {
                return;
            }
            if let Ok(mut capture) = Capture::open(&device_id, listener.config) {
                let _ = started.send(());
                if capture.run(&mut listener, &should_stop).is_err() {
                    listener.liveness.ended();
                }
            }
            wasapi::deinitialize();
        };
        let input = Self { is_stopping, thread: Some(std::thread::spawn(work)) };
        has_started.recv().is_ok().then_some(input)
    }
}

impl Drop for RawInput {
    fn drop(&mut self) {
        self.is_stopping.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

struct Capture {
    packets: AudioCaptureClient,
    clock: AudioClock,
    client: AudioClient,
    /// Set when a packet has come. It is dropped after the client, which sets it.
    event: Handle,
    /// Room for the largest packet, interleaved.
    samples: Vec<f32>,
}

impl Capture {
    fn open(device_id: &str, config: StreamConfig) -> Result<Self, WasapiError> {
        let mut client = DeviceEnumerator::new()?.get_device(device_id)?.get_iaudioclient()?;
        let channel_mask = client.get_mixformat()?.get_dwchannelmask();
        client.set_properties(AudioClientProperties::new().set_option(StreamOption::Raw))?;
        let channels = usize::from(config.channels);
        let rate = config.sample_rate as usize;
        let format =
            WaveFormat::new(32, 32, &SampleType::Float, rate, channels, Some(channel_mask));
        // Raw mode may have another format than the one that was listed. 0 is the shortest buffer.
        let mode = StreamMode::EventsShared { autoconvert: true, buffer_duration_hns: 0 };
        client.initialize_client(&format, &Direction::Capture, &mode)?;
        let buffer_frames = client.get_buffer_size()?;
        let capture = Self {
            event: client.set_get_eventhandle()?,
            packets: client.get_audiocaptureclient()?,
            clock: client.get_audioclock()?,
            samples: vec![0.0; buffer_frames as usize * channels],
            client,
        };
        // It plays without the priority too, and cpal's output is in the same position.
        let _ = audio_thread_priority::promote_current_thread_to_real_time(
            buffer_frames,
            config.sample_rate,
        );
        capture.client.start_stream()?;
        Ok(capture)
    }

    /// An error means that the device has gone.
    fn run(
        &mut self,
        listener: &mut Listener,
        should_stop: &AtomicBool,
    ) -> Result<(), WasapiError> {
        while !should_stop.load(Relaxed) {
            let _ = self.event.wait_for_event(WAIT_MS);
            while self.packets.get_next_packet_size()?.is_some_and(|frames| frames > 0) {
                self.pass_on_packet(listener)?;
            }
        }
        self.client.stop_stream()
    }

    fn pass_on_packet(&mut self, listener: &mut Listener) -> Result<(), WasapiError> {
        let bytes = bytemuck::cast_slice_mut(&mut self.samples);
        let (frames, packet) = self.packets.read_from_device(bytes)?;
        let samples = &mut self.samples[..frames as usize * usize::from(listener.config.channels)];
        // Such a packet may hold anything.
        if packet.flags.silent {
            samples.fill(0.0);
        }
        let (_, now) = self.clock.get_position()?;
        listener.hear(samples, now.saturating_sub(packet.timestamp) as f32 * TIME_UNIT_S);
        Ok(())
    }
}
