//! A cabinet's or a room's impulse response. With a logarithmic sweep, an amp's distortion lands
//! before time zero and is cut away.

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{energy, peak, rms};
use brasa_dsp::ramp::{fade_in, fade_out};
use brasa_dsp::spectrum;

use crate::take::{LEAD_S, Take};
use crate::{Captured, RATE, frames};

const LONGEST_S: f64 = 30.0;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Exactly this long, in place of ending at the noise floor.
    pub length_s: Option<f64>,
    pub minimum_phase: bool,
    /// A peak just under full scale, in place of the true gain.
    pub normalise: bool,
    /// `RATE` if not given.
    pub rate: Option<f64>,
}

/// The response, and its error before the options change its gain, phase or length. Without the
/// test signal there is no error to give, since all of the dry signal is used.
pub fn capture(take: &Take, options: &Options) -> (ImpulseResponse, Option<f64>) {
    let from_sweep = |placed: &crate::signal::PlacedSweep| {
        let span = placed.span.start - frames(LEAD_S)..placed.span.end;
        let response = measure(&take.dry[span.clone()], &take.wet[span]);
        let esr = take.validate(|dry| Captured::Response(response.clone()).play(dry));
        (response, Some(esr))
    };
    // The loud sweep has less noise, and the quiet one less compression.
    let best = take.sweeps.iter().map(from_sweep).reduce(|a, b| if a.1 < b.1 { a } else { b });
    let (response, esr) = best.unwrap_or_else(|| (measure(&take.dry, &take.wet), None));
    (finish(response, options), esr)
}

fn finish(mut response: ImpulseResponse, options: &Options) -> ImpulseResponse {
    if options.minimum_phase {
        response = response.minimum_phase();
    }
    response = response.resampled(options.rate.unwrap_or(RATE), 0.0);
    if let Some(seconds) = options.length_s {
        let length = ((seconds * response.rate).round() as usize).max(1);
        response.channels[0].resize(length, 0.0);
        fade_out(&mut response.channels[0], length / 8);
    }
    if options.normalise {
        response.scale(0.99 / f64::from(peak(&response.channels[0])).max(1e-12));
    }
    response
}

/// Divides the spectra, which needs no formula for the sweep.
fn measure(dry: &[f32], wet: &[f32]) -> ImpulseResponse {
    let size = (2 * dry.len()).next_power_of_two();
    let played = spectrum::forward(dry, size);
    let mut in_band: Vec<f64> =
        played[size / 480..size / 6].iter().map(|it| it.norm_sqr()).collect();
    let middle = in_band.len() / 2;
    // Where the dry signal has next to nothing, this keeps the noise from being magnified.
    let floor = 1e-4 * *in_band.select_nth_unstable_by(middle, f64::total_cmp).1 + 1e-30;
    let mut ratio = spectrum::forward(wet, size);
    ratio.iter_mut().zip(played).for_each(|(y, x)| *y *= x.conj() / (x.norm_sqr() + floor));

    let mut taps = spectrum::inverse(ratio);
    taps.rotate_right(frames(LEAD_S));
    taps.truncate((dry.len() * 2 / 3).min(frames(LONGEST_S)));
    let noise = rms(&taps[taps.len() * 3 / 4..]);
    taps.truncate(end_of_decay(&taps, noise));
    let fade = (taps.len() - frames(LEAD_S)) / 4;
    fade_out(&mut taps, fade);

    const RUN_UP: usize = 8;
    let before = rms(&taps[..frames(LEAD_S) / 2]).min(0.02 * f64::from(peak(&taps)));
    let threshold = (0.003 * peak(&taps)).max(6.0 * before as f32);
    let onset = taps.iter().position(|it| it.abs() > threshold).unwrap_or(0);
    taps.drain(..onset.saturating_sub(RUN_UP));
    fade_in(&mut taps, onset.min(RUN_UP));
    ImpulseResponse::mono(taps, RATE)
}

/// Where the decay meets the noise, or has fallen by 100 dB. A quiet gap before an echo is no end.
fn end_of_decay(taps: &[f32], noise: f64) -> usize {
    let (block, lead) = (frames(0.01), frames(LEAD_S));
    let levels: Vec<f64> = taps[lead..].chunks(block).map(energy).collect();
    let loudest = levels.iter().copied().fold(0.0, f64::max);
    let floor = (3.0 * noise * noise * block as f64).max(1e-10 * loudest);
    let is_over = |at: &usize| levels[*at..].iter().take(10).all(|&it| it < floor);
    // A cabinet's resonance rings on under the noise, and still counts for the bass.
    let blocks = (4..levels.len()).find(is_over).unwrap_or(levels.len());
    (lead + blocks * block * 4 / 3).min(taps.len())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Random;
    use brasa_dsp::measure::error_ratio;

    use super::*;
    use crate::testing::{recording, speaker, take_of};
    use crate::{score, signal};

    fn error_on_riff(response: ImpulseResponse, device: impl Fn(&[f32]) -> Vec<f32>) -> f64 {
        let riff = brasa_dsp::strings::riff(RATE);
        score::esr(&device(&riff), &Captured::Response(response).play(&riff))
    }

    #[test]
    fn finds_a_speaker_behind_a_distorting_amp_and_ends_at_the_noise() {
        let take = take_of(|dry| {
            let wet = speaker(&dry.iter().map(|x| x + 0.5 * x * x).collect::<Vec<_>>());
            wet.iter()
                .zip(Random::new(1).noise(wet.len()))
                .map(|(y, hiss)| y + 1e-5 * hiss)
                .collect()
        });
        let (response, _) = capture(&take, &Options::default());
        assert!(response.frames() < frames(0.15), "{}", response.frames());
        assert!(error_on_riff(response, speaker) < 1e-3);
    }

    #[test]
    fn takes_another_programs_linear_sweep_and_keeps_a_rooms_decay() {
        let noise = Random::new(1).noise(frames(1.0));
        let room: Vec<f32> =
            noise.iter().zip(0..).map(|(x, at)| 0.02 * x * (at as f32 / -5000.0).exp()).collect();
        let dry = signal::linear(20.0, 20_000.0, 4.0, 0.5, RATE);
        let wet = [vec![0.0; 3000], spectrum::convolve(&dry, &room)].concat();
        let take = Take::of_pair(&recording(dry), &recording(wet)).unwrap();
        let (response, _) = capture(&take, &Options::default());
        let riff = brasa_dsp::strings::riff(RATE);
        let got = Captured::Response(response).play(&riff);
        let found = score::compare(&recording(spectrum::convolve(&riff, &room)), &recording(got));
        assert!(found.esr < 1e-3, "{found:?}");
    }

    #[test]
    fn options_set_length_rate_peak_and_phase() {
        let late = ImpulseResponse::mono(vec![0.0, 0.0, 0.1, 0.2], RATE);
        let options =
            Options { length_s: Some(0.2), minimum_phase: true, normalise: true, rate: None };
        let shaped = finish(late.clone(), &options);
        assert!(
            shaped.frames() == 9600 && error_ratio(&[0.99, 0.495, 0.0], &shaped.channels[0]) < 1e-8
        );
        assert_eq!(finish(late, &Options { rate: Some(44_100.0), ..options }).frames(), 8820);
    }
}
