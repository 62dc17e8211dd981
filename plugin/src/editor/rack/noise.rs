//! Setting a gate's threshold from the noise of muted strings.

use brasa_dsp::measure::gain_to_db;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::Control;
use egui::{Rect, Ui};

use super::idle;
use crate::editor::context::{EditorContext, FRAME_S};
use crate::editor::widgets;
use crate::store::Command;

/// For the player's hand to reach the strings, and the gate's meter to fall from the last note.
const SETTLING_S: f64 = 1.5;
const LISTENING_S: f64 = 1.0;
/// The gate closes only 6 dB under its threshold, and the noise must stay below that.
const MARGIN_DB: f32 = 8.0;
/// No input with a guitar on it is this quiet.
const SILENCE_DB: f32 = -130.0;
/// Noise is quieter and steadier than this. Playing is not.
const LOUDEST_NOISE_DB: f32 = -35.0;
const WIDEST_SWING_DB: f32 = 10.0;
/// How long to wait for audio that does not run.
const PATIENCE_S: f64 = 6.0;
const NO_INPUT: &str =
    "No input was heard. Plug the guitar in, turn it up, and press Learn noise again.";

struct Attempt {
    block: BlockId,
    began_s: f64,
    /// It is timed by the input's frames, so that a meter which stands still is not taken for noise.
    first_frame: usize,
    /// What the gate's own meter has read since it settled.
    levels_db: Vec<f32>,
}

#[derive(Default)]
pub struct NoiseListener {
    attempt: Option<Attempt>,
}

impl NoiseListener {
    /// A second press gives up.
    pub fn button(&mut self, ui: &mut Ui, place: Rect, context: &EditorContext, block: BlockId) {
        let is_listening = self.attempt.as_ref().is_some_and(|attempt| attempt.block == block);
        let text = if is_listening { "Mute the strings…" } else { "Learn noise" };
        let hint = "Turn the guitar up, mute the strings, and press. It sets Threshold just over the noise.";
        let button = widgets::dark_button(text).selected(is_listening);
        if !ui.put(place, button).on_hover_text(hint).clicked() {
            return;
        }
        if is_listening {
            self.attempt = None;
            return context.send(Command::Say(Ok("The threshold is unchanged.".into())));
        }
        // The gate would hear an audition in place of the guitar.
        context.instance.clips.stop();
        context.send(Command::Say(Ok("Keep the strings muted for three seconds.".into())));
        self.attempt = Some(Attempt {
            block,
            began_s: context.now,
            first_frame: context.instance.monitor.input.written_frames(),
            levels_db: Vec::new(),
        });
    }

    pub fn listen(&mut self, ui: &Ui, context: &mut EditorContext) {
        let Some(mut attempt) = self.attempt.take() else { return };
        ui.ctx().request_repaint_after_secs(FRAME_S);
        // A preset or an undo may have taken the gate away.
        let Some(threshold) = idle::counterpart(Control::GateThreshold, attempt.block, context)
        else {
            return;
        };
        let message = match attempt.hear(context) {
            None => return self.attempt = Some(attempt),
            Some(Err(reason)) => Err(reason.into()),
            Some(Ok(noise_db)) => {
                let (lowest_db, _) = Control::GateThreshold.spec().range.bounds();
                let db = (noise_db + MARGIN_DB).ceil().max(lowest_db);
                context.set(threshold, context.dial(threshold).setting_for(db.into()));
                Ok(format!("The noise is at {noise_db:.0} dB. The threshold is now {db:.0} dB."))
            }
        };
        context.send(Command::Say(message));
    }
}

impl Attempt {
    /// Once it is over: the noise's level in dB, or why that is not known.
    fn hear(&mut self, context: &EditorContext) -> Option<Result<f32, &'static str>> {
        if idle::of_stage(self.block.switch(), context).is_some() {
            return Some(Err(
                "The gate cannot listen while it is off or bypassed. Switch it on, and press Learn noise again.",
            ));
        }
        let monitor = &context.instance.monitor;
        let frames = monitor.input.written_frames().wrapping_sub(self.first_frame);
        let heard_s = monitor.rate.load().map_or(0.0, |rate| frames as f64 / rate);
        if heard_s > SETTLING_S {
            let level = monitor.block_meters[self.block.index()].load();
            self.levels_db.push(gain_to_db(level.into()) as f32);
        }
        if heard_s < SETTLING_S + LISTENING_S {
            return (context.now - self.began_s > PATIENCE_S).then_some(Err(NO_INPUT));
        }
        let highest_db = self.levels_db.iter().copied().fold(f32::MIN, f32::max);
        let lowest_db = self.levels_db.iter().copied().fold(f32::MAX, f32::min);
        Some(if highest_db < SILENCE_DB {
            Err(NO_INPUT)
        } else if highest_db > LOUDEST_NOISE_DB || highest_db - lowest_db > WIDEST_SWING_DB {
            Err("That sounded like playing. Mute the strings, and press Learn noise again.")
        } else {
            Ok(highest_db)
        })
    }
}
