//! A cabinet's or a room's impulse response. With a logarithmic sweep, an amp's distortion lands
//! before time zero and is cut away.

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{energy, peak, rms};
use brasa_dsp::ramp::{ease, fade_in, fade_out};
use brasa_dsp::spectrum::{self, Complex};

use crate::score::{self, Score};
use crate::take::{LEAD_S, Take};
use crate::transfer::SummedSpectra;
use crate::{Captured, RATE, frames, median, transfer};

const LONGEST_S: f64 = 30.0;
/// A longer take is worked on in segments of this many frames (87 s), to bound the memory.
const SEGMENT: usize = 1 << 22;
/// A decay is followed in steps of 10 ms.
const BLOCK: usize = 480;
/// Where each band gives way to the next. The outermost bands lie beyond hearing.
const EDGES_HERTZ: [(f64, f64); 6] = [
    (15.0, 40.0),
    (120.0, 240.0),
    (500.0, 1000.0),
    (2000.0, 4000.0),
    (7000.0, 10_000.0),
    (16_000.0, 19_000.0),
];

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

/// The response, and its error on the validation part before the options change its gain, phase or
/// length. A lone sweep has no such error, since all of it is used.
pub fn capture(take: &Take, options: &Options) -> (ImpulseResponse, Option<f64>) {
    let (response, score) = capture_and_score(take, options);
    (response, score.unheard_esr())
}

pub(crate) fn capture_and_score(take: &Take, options: &Options) -> (ImpulseResponse, Score) {
    let play =
        |response: &ImpulseResponse, dry: &[f32]| Captured::Response(response.clone()).play(dry);
    let from_sweep = |placed: &crate::signal::PlacedSweep| {
        let span = placed.span.start - frames(LEAD_S)..placed.span.end;
        let response = measure(&take.dry[span.clone()], &take.wet[span], 0);
        (take.training_error(|dry| play(&response, dry)), response)
    };
    // The loud sweep has less noise, and the quiet one less compression.
    let response = match take.sweeps.iter().map(from_sweep).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, best)) => best,
        None if take.training == take.validation => measure(&take.dry, &take.wet, 0),
        None => from_playing(take),
    };
    let score = score::measure(take, |dry| play(&response, dry));
    (finish(response, options), score)
}

/// A slow fade at each end of the training part leaves the two signals nearly a convolution apart.
fn from_playing(take: &Take) -> ImpulseResponse {
    let training = take.training.clone();
    let fade = (training.len() / 8).min(frames(2.0));
    measure(&take.dry[training.clone()], &take.wet[training], fade)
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

/// Divides the spectra, which needs no formula for the sweep. Both signals first fade in and out
/// over `fade` frames.
fn ratio(dry: &[f32], wet: &[f32], fade: usize) -> Vec<Complex> {
    if dry.len() > SEGMENT {
        return SummedSpectra::of(dry, wet, SEGMENT, fade).divided();
    }
    let [dry, wet] = [dry, wet].map(|signal| {
        let mut faded = signal.to_vec();
        fade_in(&mut faded, fade);
        fade_out(&mut faded, fade);
        faded
    });
    // Next to no padding, so that the noise is equally strong at every delay and can be measured.
    let size = dry.len().next_multiple_of(dry.len().next_power_of_two() / 128);
    transfer::divided(&dry, &wet, size)
}

fn measure(dry: &[f32], wet: &[f32], fade: usize) -> ImpulseResponse {
    let mut taps = without_noise(&ratio(dry, wet, fade));

    const RUN_UP: usize = 8;
    let before = rms(&taps[..frames(LEAD_S) / 2]).min(0.02 * f64::from(peak(&taps)));
    let threshold = (0.003 * peak(&taps)).max(6.0 * before as f32);
    let onset = taps.iter().position(|tap| tap.abs() > threshold).unwrap_or(0);
    taps.drain(..onset.saturating_sub(RUN_UP));
    fade_in(&mut taps, onset.min(RUN_UP));
    // The bands ring on where a response stops short. What is 70 dB down in all is cut.
    let (mut left, total) = (0.0, energy(&taps));
    let last = taps.iter().rposition(|&tap| {
        left += f64::from(tap).powi(2);
        left > 1e-7 * total
    });
    taps.truncate(last.map_or(1, |last| last + 1));
    ImpulseResponse::mono(taps, RATE)
}

/// The response from `LEAD_S` before time zero, each band faded out where it meets its own noise.
fn without_noise(ratio: &[Complex]) -> Vec<f32> {
    let size = 2 * (ratio.len() - 1);
    let longest = (size * 2 / 3).min(frames(LONGEST_S));
    // The share of each frequency that lies over an edge. The bands add up to exactly one.
    let over = |edge: usize, hertz: f64| match edge.checked_sub(1).map(|at| EDGES_HERTZ.get(at)) {
        None => 1.0,
        Some(None) => 0.0,
        Some(Some(&(from, to))) => f64::from(ease(((hertz - from) / (to - from)) as f32)),
    };
    let band = |index: usize| {
        let share = |(bin, value): (usize, &Complex)| {
            let hertz = bin as f64 * RATE / size as f64;
            value * (over(index, hertz) - over(index + 1, hertz))
        };
        let mut taps = spectrum::inverse(ratio.iter().enumerate().map(share).collect());
        taps.rotate_right(frames(LEAD_S));
        let noise = noise_power(&taps);
        taps.truncate(longest);
        (taps, noise)
    };
    let bands: Vec<_> = (0..=EDGES_HERTZ.len()).map(band).collect();
    let top = EDGES_HERTZ.len();
    let blocks = bands[1..top].iter().flat_map(|(taps, _)| taps.chunks(BLOCK).map(energy));
    let negligible = 1e-10 * blocks.fold(0.0, f64::max);
    let mut ends: Vec<usize> = (bands.iter())
        .map(|(taps, noise)| end_of_decay(taps, negligible.max(4.0 * noise * BLOCK as f64)))
        .collect();
    // Beyond the sweep's ends, the division magnifies whatever is there.
    (ends[0], ends[top]) = (ends[1], ends[top].min(ends[top - 1]));

    let mut sum = vec![0.0; ends.iter().copied().max().unwrap_or(0)];
    for ((mut taps, _), end) in bands.into_iter().zip(ends) {
        fade_out(&mut taps[..end], (end - frames(LEAD_S)) / 4);
        sum.iter_mut().zip(&taps[..end]).for_each(|(sum, tap)| *sum += tap);
    }
    sum
}

/// A low percentile of the power, since the decay and the harmonics fill much of the time.
fn noise_power(taps: &[f32]) -> f64 {
    let length = frames(0.1);
    let mut levels: Vec<f64> = taps.chunks_exact(length).map(energy).collect();
    levels.sort_by(f64::total_cmp);
    levels.get(levels.len() / 5).map_or(0.0, |level| level / length as f64)
}

/// Where the blocks' energy stays under `floor`. A quiet gap before an echo is no end.
fn end_of_decay(taps: &[f32], floor: f64) -> usize {
    let lead = frames(LEAD_S);
    let levels: Vec<f64> = taps[lead..].chunks(BLOCK).map(energy).collect();
    let is_over = |at: &usize| levels[*at..].iter().take(10).all(|&level| level < floor);
    // Distortion leaves a floor of its own that is not even, but unlike a decay it does not fall.
    let loudest = levels.iter().copied().fold(0.0, f64::max);
    let has_levelled = |at: &usize| {
        let now = levels[*at..].iter().take(10).sum::<f64>() / 10.0;
        let later = levels.get(at + 30..at + 80).map(|later| median(later.to_vec()));
        now < 1e-3 * loudest && later.is_some_and(|later| now < 1.2 * later)
    };
    // A cabinet's resonance rings on under the noise, and still counts for the bass.
    let blocks =
        (4..levels.len()).find(|at| is_over(at) || has_levelled(at)).unwrap_or(levels.len());
    (lead + blocks * BLOCK * 4 / 3).min(taps.len())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::convolver::Convolver;
    use brasa_dsp::measure::error_ratio;
    use brasa_dsp::{Processor, Random};

    use super::*;
    use crate::signal;
    use crate::testing::{recording, speaker, take_of};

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

    /// Noise that falls by 60 dB in `decay_s`, and is cut at `length_s`.
    fn decay(decay_s: f32, length_s: f64) -> Vec<f32> {
        let level = |at: i32| 0.005 * (-6.9 * at as f32 / (decay_s * RATE as f32)).exp();
        Random::new(1)
            .noise(frames(length_s))
            .iter()
            .zip(0..)
            .map(|(x, at)| x * level(at))
            .collect()
    }

    fn hissy_take(taps: &[f32]) -> Take {
        take_of(|dry| {
            let hiss = Random::new(2).noise(dry.len());
            spectrum::convolve(dry, taps)
                .iter()
                .zip(hiss)
                .map(|(y, hiss)| y + 1e-4 * hiss)
                .collect()
        })
    }

    #[test]
    fn hiss_neither_lengthens_a_cabinet_nor_shortens_a_room() {
        let length_s = |taps: &[f32]| {
            let (response, esr) = capture(&hissy_take(taps), &Options::default());
            assert!(esr.unwrap() < 1e-3, "{esr:?}");
            response.frames() as f64 / RATE
        };
        let (cabinet_s, room_s) = (length_s(&decay(0.3, 0.17)), length_s(&decay(1.5, 2.0)));
        assert!((0.17..0.3).contains(&cabinet_s), "{cabinet_s}");
        assert!((1.4..2.8).contains(&room_s), "{room_s}");
    }

    #[test]
    fn slow_a_pair_of_several_segments_gives_the_room_and_ends_at_the_noise() {
        let room = [&[0.3], &decay(1.5, 2.0)[..]].concat();
        let dry = signal::playing(2 * SEGMENT, (-30.0, -6.0), 7);
        let mut wet = dry.clone();
        Convolver::new(&room).process(&mut wet);
        for (sample, hiss) in wet.iter_mut().zip(Random::new(2).noise(dry.len())) {
            *sample += 1e-3 * hiss;
        }
        let take = Take::of_pair(&recording(dry), &recording(wet)).unwrap();
        assert!(take.training.len() > SEGMENT);
        let (response, _) = capture(&take, &Options::default());
        let seconds = response.frames() as f64 / RATE;
        assert!((1.2..2.8).contains(&seconds), "{seconds}");
        let error = error_on_riff(response, |riff| spectrum::convolve(riff, &room));
        assert!(error < 1e-4, "{error}");
    }

    #[test]
    fn the_choice_of_sweep_does_not_depend_on_the_validation_part() {
        // The loud sweep is compressed, and the quiet one is not.
        let mut take = take_of(|dry| dry.iter().map(|x| (3.0 * x).tanh()).collect());
        let responses = [3.0, 1.0].map(|gain| {
            for at in take.validation.clone() {
                take.wet[at] = gain * take.dry[at];
            }
            capture(&take, &Options::default()).0.channels
        });
        assert!(responses[0] == responses[1]);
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
