//! CoreAudio's threads are real-time already, and cpal promotes WASAPI's.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cpal::{Device, StreamConfig};

pub struct Priority;

impl Priority {
    pub fn new(_: &Device, _: StreamConfig, _is_refused: &Arc<AtomicBool>) -> Self {
        Self
    }

    pub fn on_callback(&mut self, _sample_count: usize) {}
}
