use std::f64::consts::TAU;

use brasa_dsp::Random;

const HERTZ: f64 = 997.0;

/// Two devices, each with its own callback. The input hears a sine.
#[derive(Clone, Copy, Debug)]
struct Devices {
    rates: [f64; 2],
    buffers: [usize; 2],
    /// The share by which the input's clock is fast.
    drift: f64,
    /// A callback is late by up to this.
    jitter_s: f64,
    has_one_clock: bool,
    /// At 5 s, which callback stops, and for how long.
    stall: Option<(usize, f64)>,
    /// For the first 20 s, the input's callbacks are held back and come together this often.
    burst_s: Option<f64>,
}

const ONE_INTERFACE: Devices = Devices {
    rates: [48e3; 2],
    buffers: [128; 2],
    drift: 0.0,
    jitter_s: 0.0002,
    has_one_clock: true,
    stall: None,
    burst_s: None,
};

/// What came out, and the last delay that was reported.
fn play(devices: Devices, seconds: f64, signal: impl Fn(f64) -> f64) -> (Vec<f32>, f64) {
    let Devices { rates, buffers, drift, jitter_s, has_one_clock, stall, burst_s } = devices;
    let (mut inlet, mut outlet) = super::new(rates, has_one_clock);
    let true_rates = [rates[0] * (1.0 + drift), rates[1]];
    let (mut random, mut done, mut lateness_s) = (Random::new(1), [0; 2], [0.0; 2]);
    let (mut heard, mut delay_s) = (Vec::new(), 0.0);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; buffers[1]]);
    while (done[1] as f64) < seconds * rates[1] {
        let due_s = [0, 1].map(|side| {
            // The input's callback follows its frames, and the output's comes 0.7 ms after its start.
            let (frames, offset_s) = [(done[0] + buffers[0], 0.0), (done[1], 0.0007)][side];
            let due_s = frames as f64 / true_rates[side] + offset_s + lateness_s[side];
            let burst_s = burst_s.filter(|_| side == 0 && due_s < 20.0);
            let due_s = burst_s.map_or(due_s, |burst_s| burst_s * (due_s / burst_s).ceil());
            match stall {
                Some((stalled, length_s)) if stalled == side && due_s > 5.0 => {
                    due_s.max(5.0 + length_s)
                }
                _ => due_s,
            }
        });
        let side = usize::from(due_s[1] < due_s[0]);
        nice_assert_no_alloc::assert_no_alloc(|| {
            if side == 0 {
                let frames = done[0]..done[0] + buffers[0];
                let sample = |frame| signal(frame as f64 / true_rates[0]) as f32;
                inlet.write(frames.map(|frame| [sample(frame), 0.0]), due_s[0]);
            } else {
                delay_s = outlet.begin(buffers[1], due_s[1]).unwrap_or(0.0);
                outlet.read(&mut left, &mut right);
            }
        });
        heard.extend(left.iter().filter(|_| side == 1));
        (done[side], lateness_s[side]) = (done[side] + buffers[side], jitter_s * random.unit());
    }
    (heard, delay_s)
}

fn sine(time_s: f64) -> f64 {
    (TAU * HERTZ * time_s).sin()
}

/// The most that is left of `heard` after a notch at the sine's pitch. A dropped frame gives 0.1.
fn worst_click(heard: &[f32], rate: f64) -> f64 {
    assert!(brasa_dsp::measure::peak(heard) > 0.99);
    let twice_cosine = 2.0 * (TAU * HERTZ / rate).cos();
    let rest = |three: &[f32]| f64::from(three[0] + three[2]) - twice_cosine * f64::from(three[1]);
    heard.windows(3).map(rest).fold(0.0, |worst, rest| rest.abs().max(worst))
}

#[test]
fn one_interface_gives_an_exact_copy_as_late_as_is_reported() {
    let (heard, reported_s) = play(ONE_INTERFACE, 20.0, sine);
    let error = |late: usize| {
        let errors = (24_000..heard.len()).step_by(7);
        errors
            .map(|at| (f64::from(heard[at]) - sine((at - late) as f64 / 48e3)).abs())
            .fold(0.0, f64::max)
    };
    // Frame n leaves in a callback 0.7 ms after time n, which is 34 frames, plus the mean jitter.
    let late = (reported_s * 48e3).round() as usize - 34;
    assert!((late - 3..late + 3).any(|late| error(late) < 1e-6), "{reported_s}");
    assert!(reported_s < 128.0 / 48e3 + 0.002, "{reported_s}");
}

#[test]
fn slow_two_clocks_at_any_rates_never_click_and_the_delay_stays_small() {
    let cases = [
        ([48e3, 48e3], [480, 480], 300e-6, 0.001),
        ([48e3, 48e3], [64, 64], -300e-6, 0.0003),
        ([44.1e3, 48e3], [441, 480], -100e-6, 0.001),
        ([96e3, 44.1e3], [128, 512], 100e-6, 0.0005),
        ([16e3, 48e3], [320, 128], 20e-6, 0.0005),
    ];
    for (rates, buffers, drift, jitter_s) in cases {
        let devices =
            Devices { rates, buffers, drift, jitter_s, has_one_clock: false, ..ONE_INTERFACE };
        let (heard, delay_s) = play(devices, 45.0, sine);
        let click = worst_click(&heard[rates[1] as usize / 2..], rates[1]);
        assert!(click < 3e-4, "{click} with {devices:?}");
        let buffers_s = buffers[0] as f64 / rates[0] + buffers[1] as f64 / rates[1];
        assert!(delay_s < buffers_s + 0.004, "{delay_s} with {devices:?}");
    }
}

#[test]
fn slow_a_stall_leaves_no_lag_and_a_clock_that_was_thought_shared_is_followed() {
    let stalled = |side| Devices { stall: Some((side, 0.2)), ..ONE_INTERFACE };
    for devices in [stalled(0), stalled(1), Devices { drift: 200e-6, ..ONE_INTERFACE }] {
        let (heard, delay_s) = play(devices, 40.0, sine);
        let click = worst_click(&heard[25 * 48_000..], 48e3);
        assert!(click < 3e-4 && delay_s < 0.017, "{click} and {delay_s} with {devices:?}");
    }
}

#[test]
fn slow_input_in_bursts_soon_stops_clicking_and_the_lag_goes_when_the_bursts_do() {
    let devices = Devices { burst_s: Some(0.043), has_one_clock: false, ..ONE_INTERFACE };
    let (heard, delay_s) = play(devices, 120.0, sine);
    let click = worst_click(&heard[3 * 48_000..], 48e3);
    assert!(click < 3e-4 && delay_s < 0.012, "{click} and {delay_s}");
}
