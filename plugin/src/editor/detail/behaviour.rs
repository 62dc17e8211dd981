//! A graph of what a block does, measured by playing through a copy of it: how a drive clips, how a
//! delay repeats and how a reverb dies away.

use brasa_capture::RATE;
use brasa_dsp::block::Category;
use brasa_dsp::measure::{gain_to_db, peak, sine};
use brasa_dsp::rig::{BlockId, Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::loadout::Loadout;
use egui::{Stroke, Ui};

use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::rack::{self, Unit};
use crate::editor::theme;
use crate::pool::Job;

/// The input's peak at each end of the clipping curve: a hard strum.
const LOUDEST: f64 = 0.5;
const TONE_HERTZ: f64 = 500.0;
const CURVE_STEPS: usize = 48;
const DECAY_S: f64 = 3.0;
/// Each bar of a decay shows the peak of this long.
const BAR_S: f64 = 0.01;
const DECAY_RANGE_DB: [f64; 2] = [-48.0, 4.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    Clipping,
    Repeats,
    Decay,
}

impl Picture {
    /// `None` for a unit that has none.
    pub fn of(unit: &Unit) -> Option<Self> {
        match unit.kind?.category {
            Category::Drive => Some(Self::Clipping),
            Category::Delay => Some(Self::Repeats),
            Category::Reverb => Some(Self::Decay),
            _ => None,
        }
    }
}

/// All that a picture depends on.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    picture: Picture,
    block: BlockId,
    /// Only the block is on.
    settings: Settings,
    /// The project's, which counts changes of gear.
    revision: u64,
}

/// The louder side's sample of each frame.
fn play(input: &[f32], loadout: &Loadout, settings: &Settings) -> Vec<f32> {
    let mut left = input.to_vec();
    let mut right = input.to_vec();
    Rig::new(&loadout.gear(), settings, Layout::Stereo, RATE).process(&mut left, &mut right);
    let louder = |(left, right): (f32, f32)| if right.abs() > left.abs() { right } else { left };
    left.into_iter().zip(right).map(louder).collect()
}

/// The peak that comes out against the peak that goes in, for each half of a tone's wave.
fn clipping_curve(loadout: &Loadout, settings: &Settings) -> Vec<[f64; 2]> {
    let step_frames = (8.0 * RATE / TONE_HERTZ) as usize;
    // The steps are finer near zero, where a high gain bends the curve.
    let level = |step: usize| LOUDEST * (step as f64 / CURVE_STEPS as f64).powi(2);
    let tone = |step| sine(TONE_HERTZ, level(step), step_frames, RATE);
    let output = play(&(0..=CURVE_STEPS).flat_map(tone).collect::<Vec<_>>(), loadout, settings);
    let mut points = Vec::new();
    for (step, played) in output.chunks(step_frames).enumerate() {
        let settled = played[step_frames / 2..].iter().copied();
        points.insert(0, [-level(step), settled.clone().fold(0.0, f32::min).into()]);
        points.push([level(step), settled.fold(0.0, f32::max).into()]);
    }
    points
}

/// Milliseconds, and the level in dB of what is left of one short note.
fn decay(loadout: &Loadout, settings: &Settings) -> Vec<[f64; 2]> {
    const NOTE_PEAK: f64 = 0.2;
    let bar_frames = (BAR_S * RATE) as usize;
    let mut note = sine(TONE_HERTZ, NOTE_PEAK, 2 * bar_frames, RATE);
    note.resize((DECAY_S * RATE) as usize, 0.0);
    let bar = |(index, frames): (usize, &[f32])| {
        [1e3 * BAR_S * index as f64, gain_to_db(f64::from(peak(frames)) / NOTE_PEAK)]
    };
    play(&note, loadout, settings).chunks(bar_frames).enumerate().map(bar).collect()
}

#[derive(Default)]
pub struct Behaviour {
    wanted: Option<Subject>,
    measuring: Job<(Subject, Vec<[f64; 2]>)>,
    measured: Option<(Subject, Vec<[f64; 2]>)>,
}

impl Behaviour {
    fn refresh(&mut self, context: &EditorContext, picture: Picture, block: BlockId) {
        self.measured = self.measuring.take().or(self.measured.take());
        let mut settings = Settings::all_off();
        for &control in Control::ALL.iter().filter(|&&control| BlockId::of(control) == Some(block))
        {
            settings.set(control, context.settings()[control]);
        }
        settings.set(block.switch(), 1.0);
        let tempo = rack::tempo_in_use(context).unwrap_or(context.settings()[Control::Tempo]);
        settings.set(Control::Tempo, tempo.round());
        let subject = Subject { picture, block, settings, revision: context.snapshot.revision };
        if self.wanted == Some(subject) || self.measuring.is_running() {
            return;
        }
        self.wanted = Some(subject);
        let mut loadout = context.loadout().clone();
        // These are off, and would only take time to build.
        loadout.models[1] = None;
        loadout.amp_b = None;
        loadout.cabinets = [None, None];
        let measure = if picture == Picture::Clipping { clipping_curve } else { decay };
        self.measuring = context.pool.start(move || (subject, measure(&loadout, &settings)));
    }

    pub fn show(&mut self, ui: &Ui, context: &EditorContext, unit: &Unit, picture: Picture) {
        let place = ui.available_rect_before_wrap();
        let Some(block) = unit.id.block().filter(|_| place.height() > 56.0) else { return };
        self.refresh(context, picture, block);
        let points = match &self.measured {
            Some((subject, points)) if (subject.picture, subject.block) == (picture, block) => {
                points
            }
            _ => &[][..],
        };
        let colour = if rack::is_heard(unit, context) { theme::EMBER } else { theme::FAINT };
        if picture == Picture::Clipping {
            let top = 1.1 * points.iter().map(|point| point[1].abs()).fold(1e-3, f64::max);
            let graph = Graph::across_zero(ui, place, LOUDEST, top);
            graph.line(points.iter().map(|&[x, y]| [x + LOUDEST, y]), 2.0, colour);
            return graph
                .legend_at_left("Clipping: the flatter its ends, the more it distorts", colour);
        }
        let graph = Graph::time(ui, place, 1e3 * DECAY_S, DECAY_RANGE_DB);
        for db in [0.0, -20.0, -40.0] {
            graph.mark_y(ui, db, &format!("{db} dB"));
        }
        for &[milliseconds, db] in points.iter().filter(|point| point[1] > DECAY_RANGE_DB[0]) {
            let ends = [DECAY_RANGE_DB[0], db].map(|db| graph.position([milliseconds, db]));
            graph.painter.line_segment(ends, Stroke::new(2.0, colour));
        }
        let title =
            if picture == Picture::Repeats { "Repeats of one note" } else { "Decay of one note" };
        graph.legend(&[(title, colour)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delays_repeats_are_drawn_at_its_time_and_fall_by_its_feedback() {
        let settings = Settings::all_off()
            .with(Control::Echo, 1.0)
            .with(Control::EchoTime, 400.0)
            .with(Control::EchoFeedback, 0.5);
        let bars = decay(&Loadout::default(), &settings);
        let [between, second, third] = [60, 81, 121].map(|bar| bars[bar][1]);
        assert!(between < DECAY_RANGE_DB[0], "{between}");
        assert!((second - third - 6.0).abs() < 1.0, "{second} {third}");
    }

    #[test]
    fn a_wire_is_a_straight_line_and_the_overdrive_flattens() {
        let growth = |settings| {
            let curve = clipping_curve(&Loadout::default(), &settings);
            // The input's peaks are four times apart.
            curve[curve.len() - 1][1] / curve[curve.len() - 1 - CURVE_STEPS / 2][1]
        };
        assert!((growth(Settings::all_off()) - 4.0).abs() < 0.01);
        assert!(growth(Settings::all_off().with(Control::Overdrive, 1.0)) < 2.5);
    }
}
