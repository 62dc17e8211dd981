//! Stages as a vector of free numbers, none of whose values is out of range.

use brasa_dsp::model::cascade::{
    EDGE_S, KNEE, LEAK_HERTZ, LOOP_HERTZ, POLE_HERTZ, SAG_HERTZ, Stage,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Its size depends on the signals around it.
    Weight,
    /// A change of 1 is a large one.
    Plain,
    /// Mapped into this range through a logistic curve on a logarithmic scale.
    Within([f64; 2]),
}

impl Kind {
    /// Added to a parameter's curvature for the damping, as a share of a silent model's loss. A
    /// corner frequency that has no effect yet must not be free to run off.
    pub fn least_stiffness(self) -> f64 {
        if self == Self::Weight { 1e-3 } else { 0.03 }
    }

    fn moved(self, value: f64, step: f64) -> f64 {
        let Self::Within([low, high]) = self else { return value + step };
        let share = ((value / low).ln() / (high / low).ln()).clamp(1e-3, 1.0 - 1e-3);
        let odds = share / (1.0 - share) * step.clamp(-30.0, 30.0).exp();
        low * (high / low).powf(odds / (1.0 + odds))
    }
}

/// The part of its stage that a parameter acts on. Only that part's coefficients change with it.
#[derive(Clone, Copy)]
pub enum Part {
    /// The direct weights, and this pole.
    Filter(usize),
    Sag,
    Clipper,
}

/// The values of stage `index` of `count` that have any effect, always in the same order.
fn free(stage: &mut Stage, index: usize, count: usize) -> Vec<(&mut f64, Kind, Part)> {
    let mut values = Vec::new();
    let poles = stage.pole_weights.iter_mut().enumerate();
    for (pole, weights) in poles.chain([(0, &mut stage.direct)]) {
        let weights = weights.iter_mut().skip(usize::from(index == 0));
        values.extend(weights.map(|weight| (weight, Kind::Weight, Part::Filter(pole))));
    }
    for (pole, hertz) in stage.pole_hertz.iter_mut().enumerate() {
        values.push((hertz, Kind::Within(POLE_HERTZ), Part::Filter(pole)));
    }
    // The input's power has no bound, so it would be unsafe to extrapolate from.
    if index > 0 {
        let sag = [
            (&mut stage.sag_hertz, Kind::Within(SAG_HERTZ)),
            (&mut stage.sag_gain, Kind::Plain),
            (&mut stage.sag_bias, Kind::Plain),
        ];
        values.extend(sag.map(|(value, kind)| (value, kind, Part::Sag)));
    }
    if index + 1 < count {
        let mut clipper = vec![
            (&mut stage.bias, Kind::Plain),
            (&mut stage.leak_hertz, Kind::Within(LEAK_HERTZ)),
            (&mut stage.edge_s, Kind::Within(EDGE_S)),
        ];
        clipper.extend(stage.knees.iter_mut().map(|knee| (knee, Kind::Within(KNEE))));
        clipper
            .extend(stage.charge_hertz.iter_mut().map(|hertz| (hertz, Kind::Within(LOOP_HERTZ))));
        values.extend(clipper.into_iter().map(|(value, kind)| (value, kind, Part::Clipper)));
    }
    values
}

/// One free number.
pub struct Parameter {
    pub stage: usize,
    pub kind: Kind,
    pub part: Part,
    pub value: f64,
    /// Whether it says how much the clipped output of the stage before counts.
    pub weighs_clipped: bool,
    /// How the stage's coefficients change with it.
    pub slopes: brasa_dsp::model::cascade::step::Coefficients<f32>,
}

pub fn list(stages: &[Stage], rate: f64) -> Vec<Parameter> {
    const NUDGE: f64 = 1e-5;
    let mut parameters = Vec::new();
    for (index, stage) in stages.iter().enumerate() {
        for (place, (&mut value, kind, part)) in
            free(&mut stage.clone(), index, stages.len()).into_iter().enumerate()
        {
            let [below, above] = [-NUDGE, NUDGE].map(|step| {
                let mut nudged = *stage;
                let (value, ..) = free(&mut nudged, index, stages.len()).swap_remove(place);
                *value = kind.moved(*value, step);
                nudged.coefficients(rate)
            });
            let slopes = std::array::from_fn(|at| ((above[at] - below[at]) / (2.0 * NUDGE)) as f32);
            // After the first stage, weights come in pairs: of the drive, and of the clipped output.
            let weighs_clipped = match part {
                Part::Filter(_) => kind == Kind::Weight && place % 2 == 1,
                Part::Sag => kind == Kind::Plain,
                Part::Clipper => false,
            };
            parameters.push(Parameter { stage: index, kind, part, value, weighs_clipped, slopes });
        }
    }
    parameters
}

/// The stages after a step for each parameter of `list`.
pub fn moved(stages: &[Stage], steps: &[f64]) -> Vec<Stage> {
    let (mut moved, count) = (stages.to_vec(), stages.len());
    let values = moved.iter_mut().enumerate().flat_map(|(index, stage)| free(stage, index, count));
    values.zip(steps).for_each(|((value, kind, _), &step)| *value = kind.moved(*value, step));
    moved
}
