//! Where a fit starts from, and how it gains a stage.

use brasa_dsp::Random;
use brasa_dsp::model::cascade::{LOOP_HERTZ, POLES, Stage};

/// Passes `direct` of the stage before, and does not charge.
fn plain(direct: [f64; 2], random: &mut Random) -> Stage {
    Stage {
        direct,
        pole_hertz: [20.0, 200.0, 1200.0, 6000.0].map(|hertz| hertz * random.between(0.7, 1.4)),
        pole_weights: [[0.0; 2]; POLES],
        sag_hertz: 25.0,
        sag_gain: 0.0,
        sag_bias: 0.0,
        bias: 0.0,
        knees: [0.5; 2],
        edge_s: 8e-6,
        charge_hertz: [LOOP_HERTZ[0]; 2],
        leak_hertz: 40.0,
    }
}

/// Gives a stage's clipper some asymmetry and charging, so that both have a slope to follow. A
/// `spread` over 1 reaches to rectifiers and to fast leaks.
fn randomise_clipper(stage: &mut Stage, spread: f64, random: &mut Random) {
    stage.bias = spread * random.between(-0.5, 0.5);
    stage.knees = [(); 2].map(|()| random.between(0.2, 0.8));
    stage.charge_hertz = [(); 2].map(|()| 20f64.powf(spread * random.unit()));
    (stage.leak_hertz, stage.edge_s) = (15.0 * 5f64.powf(spread * random.unit()), 8e-6);
}

/// An amp in outline: `depth` stages that share `gain`, with less bass than treble going in.
pub fn start(depth: usize, gain: f64, random: &mut Random) -> Vec<Stage> {
    let each = 1.2 * gain.powf(1.0 / depth as f64);
    let mut stage = |index: usize| {
        let mut stage = plain([0.0, 0.4 * each], random);
        stage.pole_weights[0][1] = -0.3 * each;
        stage.pole_weights[if index == 0 { 1 + random.below(2) } else { 1 }][1] =
            -each * random.between(0.0, if index == 0 { 0.65 } else { 0.3 });
        stage.pole_weights[POLES - 1][1] = 0.6 * each;
        randomise_clipper(&mut stage, 1.0, random);
        stage
    };
    let mut stages: Vec<Stage> = (0..depth).map(&mut stage).collect();
    stages.push(plain([0.0, 1.0], random));
    stages
}

/// The same sound with one more clipper, ahead of the one at `place`, whose drive has this RMS. It
/// takes over that stage's filter, and its output has no weight yet.
pub fn deepened(stages: &[Stage], place: usize, drive_rms: f64, random: &mut Random) -> Vec<Stage> {
    let scale = 0.4 * 30f64.powf(random.unit()) / drive_rms.max(1e-9);
    let (old, mut new) = (stages[place], stages[place].driven_by(scale));
    new.sag_bias *= scale;
    randomise_clipper(&mut new, 2.3, random);
    // A charge would be taken off the drive that it passes on.
    new.charge_hertz = [LOOP_HERTZ[0]; 2];
    let Stage { bias, knees, edge_s, charge_hertz, leak_hertz, .. } = old;
    let moved_on = Stage {
        bias,
        knees,
        edge_s,
        charge_hertz,
        leak_hertz,
        ..plain([1.0 / scale, 0.0], random)
    };
    [&stages[..place], &[new, moved_on], &stages[place + 1..]].concat()
}
