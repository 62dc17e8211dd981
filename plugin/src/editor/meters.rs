//! All that moves with the sound. A layout only places the meters, which are then drawn without it.

use std::collections::VecDeque;
use std::time::Instant;

use brasa_capture::analysis::Spectrum;
use brasa_dsp::measure::{gain_to_db, peak};
use brasa_dsp::rig::BlockId;
use egui::{Color32, Mesh, Rect, Shape, pos2, vec2};

use super::{Change, FRAME_S, theme};
use crate::audio::Monitor;

pub const LEVEL_RANGE_DB: f32 = 60.0;
pub const COMPRESSION_RANGE_DB: f32 = 30.0;
/// The ends of the gate's meter.
pub const GATE_RANGE_DB: [f32; 2] = [-90.0, -10.0];
pub const GATE_HISTORY_S: f32 = 6.0;
const GATE_HISTORY_LENGTH: usize = (GATE_HISTORY_S / FRAME_S) as usize;
/// What a graph must span to have the output's spectrum in it.
pub const SPECTRUM_RANGE_DB: [f64; 2] = [-45.0, 20.0];
/// Lifts a guitar's spectrum to where a cabinet's response lies.
const SPECTRUM_LIFT_DB: f64 = 32.0;
const FALL_DB_PER_S: f32 = 30.0;
const SEGMENTS: usize = 20;
/// An editor that draws nothing for long counts as hidden.
const LONGEST_REST_S: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meter {
    Input,
    Output,
    Compression,
    GateLevel,
    Load,
    Spectrum,
    GateHistory,
}

/// How far along the gate's meter a level lies.
pub fn gate_share(db: f32) -> f32 {
    egui::remap_clamp(db, GATE_RANGE_DB[0]..=GATE_RANGE_DB[1], 0.0..=1.0)
}

pub struct Meters {
    placed: Vec<(Meter, Rect)>,
    /// The block whose face is shown.
    pub block: Option<BlockId>,
    /// Of that block, if it is a gate.
    pub threshold_db: f32,
    is_over_threshold: bool,
    /// The level that it heard in each frame, in dB, the newest first.
    gate_history: VecDeque<f32>,
    /// Of the input and the output, here and in `has_clipped`.
    levels_db: [f32; 2],
    /// It stays so until the user clears it.
    pub has_clipped: [bool; 2],
    /// How many segments of each bar are lit, in the order of `Meter`.
    lit: [usize; 5],
    /// Heights from 0 to 1, log-spaced from 20 Hz to 20 kHz. Empty in silence.
    spectrum: Vec<f32>,
    listened: Instant,
    drawn: Instant,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            placed: Vec::new(),
            block: None,
            threshold_db: 0.0,
            is_over_threshold: false,
            gate_history: VecDeque::new(),
            levels_db: [-LEVEL_RANGE_DB; 2],
            has_clipped: [false; 2],
            lit: [0; 5],
            spectrum: Vec::new(),
            listened: Instant::now(),
            drawn: Instant::now(),
        }
    }
}

impl Meters {
    pub fn begin_layout(&mut self) {
        self.placed.clear();
    }

    pub fn place(&mut self, meter: Meter, place: Rect) {
        self.placed.push((meter, place));
    }

    fn is_placed(&self, meter: Meter) -> bool {
        self.placed.iter().any(|placed| placed.0 == meter)
    }

    pub fn block_reading(&self, monitor: &Monitor) -> f32 {
        self.block.map_or(0.0, |block| monitor.block_meters[block.index()].load())
    }

    pub fn listen(&mut self, monitor: &Monitor) -> Change {
        let seconds = std::mem::replace(&mut self.listened, Instant::now()).elapsed().as_secs_f32();
        let (before, had_spectrum) = ((self.lit, self.has_clipped), !self.spectrum.is_empty());
        for (side, tap) in [&monitor.input, &monitor.output].into_iter().enumerate() {
            let peak = tap.peak.take();
            let fallen_db = self.levels_db[side] - FALL_DB_PER_S * seconds;
            self.levels_db[side] = fallen_db.max(gain_to_db(peak.into()) as f32);
            self.has_clipped[side] |= peak >= 0.999;
        }
        let [input, output] = self.levels_db.map(|db| 1.0 + db / LEVEL_RANGE_DB);
        let reading = self.block_reading(monitor);
        let compression = reading / COMPRESSION_RANGE_DB - 0.025;
        let is_gate = self.is_placed(Meter::GateLevel);
        let gate_db = if is_gate { gain_to_db(reading.into()) as f32 } else { f32::MIN };
        let was_over_threshold = self.is_over_threshold;
        self.is_over_threshold = gate_db > self.threshold_db;
        self.lit = [input, output, compression, gate_share(gate_db), monitor.load.load()]
            .map(|share| (share * SEGMENTS as f32).ceil() as usize);
        self.follow_spectrum(monitor, seconds);
        self.gate_history.push_front(gate_db);
        self.gate_history.truncate(GATE_HISTORY_LENGTH);
        let has_history = is_gate && self.gate_history.iter().any(|&db| db > GATE_RANGE_DB[0]);
        match () {
            () if self.has_clipped != before.1 => Change::Layout,
            () if self.lit != before.0 || had_spectrum || !self.spectrum.is_empty() => {
                Change::Meters
            }
            () if self.is_over_threshold != was_over_threshold || has_history => Change::Meters,
            () if self.drawn.elapsed().as_secs_f32() > LONGEST_REST_S => Change::Meters,
            () => Change::None,
        }
    }

    /// It rises at once and falls slowly.
    fn follow_spectrum(&mut self, monitor: &Monitor, seconds: f32) {
        let is_wanted = self.is_placed(Meter::Spectrum);
        // When a host stops the audio, the tap still holds the last of it.
        let is_heard = self.lit[Meter::Output as usize] > 0;
        let Some(rate) = monitor.rate.load().filter(|_| is_wanted && is_heard) else {
            return self.spectrum.clear();
        };
        let (size, [low, high]) = (((rate / 12.0) as usize).next_power_of_two(), SPECTRUM_RANGE_DB);
        let curve = Spectrum::averaged(&monitor.output.latest(size), size, rate).curve(200, 0.1);
        let fall = 1.5 * FALL_DB_PER_S * seconds / (high - low) as f32;
        self.spectrum.resize(curve.len(), 0.0);
        for (height, [_, db]) in self.spectrum.iter_mut().zip(curve) {
            let now = ((db + SPECTRUM_LIFT_DB - low) / (high - low)) as f32;
            *height = now.max(*height - fall).clamp(0.0, 1.0);
        }
        if peak(&self.spectrum) == 0.0 {
            self.spectrum.clear();
        }
    }

    pub fn shapes(&mut self) -> Vec<Shape> {
        self.drawn = Instant::now();
        let mut mesh = Mesh::default();
        for &(meter, place) in &self.placed {
            match meter {
                Meter::Spectrum => self.add_spectrum(&mut mesh, place),
                Meter::GateHistory => self.add_gate_history(&mut mesh, place),
                _ => self.add_bar(&mut mesh, meter, place),
            }
        }
        vec![mesh.into()]
    }

    fn add_bar(&self, mesh: &mut Mesh, meter: Meter, place: Rect) {
        let (width, lit) = (place.width() / SEGMENTS as f32, self.lit[meter as usize]);
        let has_clipped = self.has_clipped.get(meter as usize) == Some(&true);
        for index in 0..SEGMENTS {
            let colour = match (meter, SEGMENTS - index) {
                // It grows from the right, as a needle falls.
                (Meter::Compression, from_end) if from_end <= lit => theme::SKY,
                (Meter::Compression, _) => theme::RAISED,
                (_, 1) if has_clipped => theme::FAULT,
                _ if index >= lit => theme::RAISED,
                (Meter::GateLevel, _) if self.is_over_threshold => theme::GOOD,
                (Meter::GateLevel, _) => theme::DIM,
                (_, ..=2) => theme::WARNING,
                _ => theme::GOOD,
            };
            let left = place.left() + width * index as f32;
            let across = left..=left + (0.8 * width).max(width - 2.0);
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, place.y_range()), colour);
        }
        if meter == Meter::GateLevel {
            let threshold = place.lerp_inside([gate_share(self.threshold_db), 0.5]);
            let line = Rect::from_center_size(threshold, vec2(2.0, place.height() + 4.0));
            mesh.add_colored_rect(line, theme::EMBER);
        }
    }

    fn add_gate_history(&self, mesh: &mut Mesh, place: Rect) {
        let width = place.width() / GATE_HISTORY_LENGTH as f32;
        for (age, &db) in self.gate_history.iter().enumerate() {
            let right = place.right() - width * age as f32;
            let top = place.bottom() - place.height() * gate_share(db);
            let colour = if db > self.threshold_db { theme::GOOD } else { theme::DIM };
            let bar = Rect::from_x_y_ranges(right - width..=right, top..=place.bottom());
            mesh.add_colored_rect(bar, colour.gamma_multiply(0.4));
        }
    }

    fn add_spectrum(&self, mesh: &mut Mesh, place: Rect) {
        for (index, &height) in self.spectrum.iter().enumerate() {
            let top =
                place.lerp_inside([index as f32 / (self.spectrum.len() - 1) as f32, 1.0 - height]);
            let first = mesh.vertices.len() as u32;
            mesh.colored_vertex(top, Color32::from_rgba_unmultiplied(255, 226, 196, 70));
            mesh.colored_vertex(pos2(top.x, place.bottom()), Color32::from_white_alpha(8));
            if index > 0 {
                mesh.add_triangle(first - 2, first - 1, first);
                mesh.add_triangle(first - 1, first, first + 1);
            }
        }
    }
}
