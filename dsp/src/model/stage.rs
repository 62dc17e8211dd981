//! A model in a slot of the rig.

use super::{Loaded, NamOptions, Oversampling, Player, Position};
use crate::Processor;
use crate::filter::{Chain, Section};
use crate::measure::db_to_gain;
use crate::ramp::GainRamp;
use crate::settings::{Adjustable, Settings};

const DC_CORNER_HERTZ: f64 = 5.0;
/// A level in a file that asks for more than this is a mistake.
const MOST_CALIBRATION_DB: f32 = 40.0;

/// Drive, the model, a DC blocker, and level.
pub struct Stage {
    position: Position,
    calibration: f32,
    drive: GainRamp,
    player: Box<dyn Player>,
    /// What the model puts out for silence. Taking it off spares the blocker a step at every start.
    offset: f32,
    dc_blocker: Option<Chain<1>>,
    matching_gain: f32,
    level: GainRamp,
}

impl Stage {
    /// `output_db` is a calibrated gain, which takes the place of loudness matching.
    pub(crate) fn with_options(
        loaded: &Loaded,
        position: Position,
        nam: NamOptions,
        oversampling: Oversampling,
        output_db: Option<f32>,
        raw: bool,
        rate: f64,
    ) -> Self {
        let NamOptions { quality, interface_dbu } = nam;
        let mut player = loaded.model.player_at(quality, oversampling, rate);
        let own_dbu = loaded.calibration(quality).input_dbu;
        let calibration_db = interface_dbu.zip(own_dbu).map_or(0.0, |(ours, its)| ours - its);
        let gain =
            |db: f32| db_to_gain(db.clamp(-MOST_CALIBRATION_DB, MOST_CALIBRATION_DB).into()) as f32;
        let calibration = gain(calibration_db);
        let corner = std::f64::consts::TAU * DC_CORNER_HERTZ;
        let matching_gain = match output_db {
            Some(db) => gain(db),
            None if raw => 1.0,
            None => loaded.matching_gain(quality) as f32,
        };
        Self {
            position,
            calibration,
            drive: GainRamp::new(calibration, rate),
            offset: super::rest_value(&mut *player),
            player,
            dc_blocker: (!raw).then(|| Chain::new([Section::zero_pole(0.0, corner, rate)])),
            matching_gain,
            level: GainRamp::new(matching_gain, rate),
        }
    }
}

impl Adjustable for Stage {
    fn adjust(&mut self, settings: &Settings) {
        self.drive.set(self.calibration * settings.gain(self.position.drive()));
        self.level.set(self.matching_gain * settings.gain(self.position.level()));
        self.player.turn_knobs(&self.position.travels(settings));
    }
}

impl Processor for Stage {
    fn process(&mut self, samples: &mut [f32]) {
        self.drive.apply(samples);
        self.player.process(samples);
        if let Some(blocker) = &mut self.dc_blocker {
            samples.iter_mut().for_each(|sample| *sample -= self.offset);
            blocker.process(samples);
        }
        self.level.apply(samples);
    }

    fn reset(&mut self) {
        self.drive.settle();
        self.player.reset();
        self.dc_blocker.iter_mut().for_each(Chain::reset);
        self.level.settle();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        (self.drive, self.dc_blocker, self.level) = (twin.drive, twin.dc_blocker, twin.level);
        self.player.copy_player_state(&*twin.player);
    }

    fn latency_frames(&self) -> usize {
        self.player.latency_frames()
    }

    fn tail_frames(&self) -> usize {
        self.player.tail_frames()
    }
}
