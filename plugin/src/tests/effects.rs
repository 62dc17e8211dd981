//! The faces of the effects.

use brasa_dsp::block::Takes;
use brasa_dsp::rig::{BlockId, Side};
use brasa_dsp::settings::{Control, Range};
use brasa_formats::chain::{Dial, SwitchJob};
use egui::{Key, Modifiers, Rect, vec2};

use super::*;
use crate::store::Gesture;

impl EditorBench {
    fn with_block(name: &str) -> Self {
        let mut bench = Self::new();
        bench.add_block(name, Side::After);
        bench
    }

    /// What is written under the first slot's parameter with this id.
    fn text_of(&self, id: &str) -> String {
        let Setup { loadout, settings, .. } = self.playing();
        let dial = Dial::with_key(&format!("slot1.{id}"), &loadout).unwrap();
        dial.show(settings[dial.control])
    }

    /// Every text that the last frame drew, and whether it was cut short.
    fn drawn_texts(&self) -> Vec<(String, bool)> {
        let text_of = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            egui::Shape::Text(text) => Some((text.galley.text().into(), text.galley.elided)),
            _ => None,
        };
        self.ui.output().shapes.iter().filter_map(text_of).collect()
    }

    /// The value of an idle knob is in brackets.
    fn idle_values(&self) -> Vec<String> {
        let texts = self.drawn_texts().into_iter().map(|(text, _)| text);
        texts.filter(|text| text.starts_with('(')).collect()
    }

    fn scroll_on(&mut self, label: &str, notches: f32) {
        self.ui.get_by_label(label).hover();
        self.ui.event(egui::Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Wheel,
            modifiers: Modifiers::NONE,
        });
        for _ in 0..15 {
            self.ui.step();
            self.instance.store.settled();
        }
    }

    fn press_on(&mut self, label: &str, key: Key) {
        self.ui.get_by_label(label).focus();
        self.ui.run_steps(3);
        self.press(key);
    }
}

#[test]
fn every_kind_is_offered_inside_the_window() {
    let mut bench = EditorBench::new();
    let window =
        Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::from(USUAL_SIZE) + vec2(16.0, 16.0));
    for plus in ["Add a block before the amp", "Add a block after the cabinet"] {
        bench.click(plus);
        let mut places: Vec<Rect> = Vec::new();
        for kind in brasa_effects::KINDS {
            let place = bench.ui.get_by_label(&format!("Add {}", kind.name)).rect();
            assert!(window.contains_rect(place), "{} is outside", kind.name);
            assert!(!places.iter().any(|other| other.intersects(place)), "{} overlaps", kind.name);
            places.push(place);
        }
        bench.press(Key::Escape);
    }
}

#[test]
fn every_face_has_each_of_its_knobs_by_name_with_no_word_cut_short() {
    let mut bench = EditorBench::new();
    // An empty pedal has none of a model's knobs.
    for kind in brasa_effects::KINDS.iter().filter(|kind| kind.takes != Takes::Model) {
        bench.add_block(kind.name, Side::After);
        let texts = bench.drawn_texts();
        let loadout = bench.playing().loadout;
        let is_of_kind = |&block: &BlockId| loadout.kind_of(block) == Some(kind);
        let block = BlockId::ALL.into_iter().rfind(is_of_kind).unwrap();
        let title = loadout.name_of_block(block);
        assert!(texts.contains(&(title.to_uppercase(), false)), "{title}");
        for parameter in kind.parameters.iter().filter(|parameter| !parameter.is_advanced) {
            if matches!(parameter.range, Range::Linear(..) | Range::Logarithmic(..)) {
                let name = match (block, parameter.control) {
                    (BlockId::Slot(_), _) | (_, None) => format!("{title} {}", parameter.name),
                    (_, Some(control)) => control.spec().name.into(),
                };
                assert!(bench.shows(&format!("Type {name}")), "{name}");
                assert!(texts.contains(&(parameter.name.to_uppercase(), false)), "{name}");
            }
        }
        bench.click("Undo");
    }
}

#[test]
fn a_treadle_and_a_slider_follow_the_pointer_and_the_arrows() {
    let mut bench = EditorBench::with_block("Wah");
    // Its middle is on the toe's side, so a drag down presses the toe.
    bench.drag("Wah Pedal", vec2(0.0, 30.0));
    assert_eq!(bench.text_of("position"), "80%");
    bench.drag("Wah Pedal", vec2(-100.0, 0.0));
    bench.press_on("Wah Pedal", Key::ArrowRight);
    assert!((bench.value(Control::Slot1Knob1) - 0.325).abs() < 1e-4);

    let mut bench = EditorBench::with_block("Graphic EQ");
    bench.drag("Graphic EQ 800", vec2(40.0, -200.0));
    bench.press_on("Graphic EQ 100", Key::ArrowDown);
    assert_eq!(["100", "400", "800"].map(|id| bench.text_of(id)), ["-0.8 dB", "0.0 dB", "15.0 dB"]);
}

#[test]
fn semitones_click_into_whole_numbers_by_hand_but_not_under_automation() {
    let mut bench = EditorBench::with_block("Transposer");
    bench.drag("Transposer Semitones", vec2(0.0, -31.0));
    assert_eq!(bench.text_of("semitones"), "+5 st");
    bench.press_on("Transposer Semitones", Key::ArrowDown);
    assert_eq!(bench.text_of("semitones"), "+4 st");
    bench.scroll_on("Transposer Semitones", 1.0);
    assert_eq!(bench.text_of("semitones"), "+5 st");
    bench.instance.store.automate(Control::Slot1Knob1, 0.51);
    bench.ui.run_steps(3);
    assert_eq!(bench.text_of("semitones"), "0.5 st");
}

#[test]
fn sync_decides_which_knob_is_idle_and_the_tempo_is_at_hand() {
    let mut bench = EditorBench::with_block("Tape delay");
    assert!(bench.shows("Tap"));
    assert_eq!(bench.idle_values(), ["(120 BPM)"]);
    bench.ui.get_by_role_and_label(egui::accesskit::Role::RadioButton, "Tempo").click();
    bench.wait(|bench| bench.text_of("sync") == "Tempo");
    bench.ui.step();
    assert_eq!(bench.idle_values(), ["(280 ms)"]);

    let mut bench = EditorBench::with_block("Tremolo");
    bench.click("DAW");
    assert_eq!(bench.idle_values(), ["(5.0 Hz)"]);
    assert!(bench.ui.query_by_label("Tap").is_none());
    bench.click_all(&["Advanced", "Tap"]);
}

#[test]
fn the_classic_types_leave_the_modern_knobs_idle() {
    for (name, idle_knobs) in [("Gate", 1), ("Compressor", 3)] {
        let mut bench = EditorBench::with_block(name);
        assert!(bench.idle_values().is_empty());
        bench.click("Classic");
        assert_eq!(bench.idle_values().len(), idle_knobs, "{name}");
    }
}

#[test]
fn a_band_is_dragged_on_the_curve_as_one_step_and_scrolled_for_its_q() {
    let mut bench = EditorBench::with_block("Parametric EQ");
    let band = "Parametric EQ Mid 1 band";
    let texts = |bench: &EditorBench| ["mid1_hz", "mid1", "mid1_q"].map(|id| bench.text_of(id));
    let [start, other] =
        [band, "Parametric EQ Mid 2 band"].map(|name| bench.ui.get_by_label(name).rect().center());
    // The other band is two octaves up.
    bench.drag(band, vec2(0.25 * (other.x - start.x), -200.0));
    assert_eq!(texts(&bench), ["707 Hz", "15.0 dB", "Q 1.00"]);
    bench.click("Undo");
    assert_eq!(texts(&bench), ["500 Hz", "0.0 dB", "Q 1.00"]);
    bench.click("Redo");
    bench.scroll_on(band, 4.0);
    bench.press_on(band, Key::ArrowDown);
    assert_eq!(texts(&bench), ["707 Hz", "14.5 dB", "Q 2.00"]);

    bench.click("Advanced");
    bench.type_into("Type Parametric EQ Mid 1 Q", "Q 4");
    bench.press(Key::Enter);
    assert_eq!(bench.text_of("mid1_q"), "Q 4.00");
}

#[derive(Default)]
struct RecordingHost(parking_lot::Mutex<Vec<(Control, Gesture)>>);

impl Listener for RecordingHost {
    fn gesture(&self, control: Control, gesture: Gesture) {
        self.0.lock().push((control, gesture));
    }

    fn published(&self) {}
}

#[test]
fn the_curve_follows_a_dragged_band_and_a_host_gets_one_gesture_for_each_of_its_controls() {
    let host = Arc::new(RecordingHost::default());
    let mut bench = EditorBench::on(Bench::heard_by(Some(host.clone())));
    bench.add_block("Parametric EQ", Side::After);
    let band = "Parametric EQ Mid 1 band";
    bench.drag(band, vec2(30.0, -40.0));
    for control in [Control::Slot1Knob3, Control::Slot1Knob4] {
        let heard = host.0.lock();
        let own: Vec<_> =
            heard.iter().filter(|each| each.0 == control).map(|each| each.1).collect();
        let last = bench.value(control);
        assert!(
            matches!(own[..], [Gesture::Begin, Gesture::Move(_), Gesture::Move(to), Gesture::End] if to == last),
            "{own:?}"
        );
    }
    let dot = bench.ui.get_by_label(band).rect().center();
    let passes_dot = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
        egui::Shape::Path(path) => path.points.iter().any(|point| point.distance(dot) < 2.0),
        _ => false,
    };
    assert!(bench.ui.output().shapes.iter().any(passes_dot));
}

#[test]
fn a_compressor_in_a_slot_shows_its_reduction() {
    let mut bench = EditorBench::with_block("Compressor");
    bench.click("Compressor on");
    bench.add_block("Compressor", Side::Before);
    assert!(bench.shows("Compressor 2 Attack") && bench.shows("Compression 0 dB"));
    bench.play(&brasa_dsp::measure::sine(220.0, 0.5, 20_000, RATE));
    bench.ui.step();
    assert!(bench.shows("Compression ") && !bench.shows("Compression 0 dB"));
}

#[test]
fn a_switch_on_a_face_can_be_given_to_a_footswitch() {
    let mut bench = EditorBench::with_block("Rotary");
    bench.ui.get_by_label("Fast").click_secondary();
    bench.wait(|bench| bench.shows("Switch with footswitch"));
    bench.ui.get_by_label_contains("Switch with footswitch").click();
    bench.click("Footswitch 1");
    let job = bench.playing().loadout.performance.switches[0].clone();
    assert!(job == Some(SwitchJob::Toggle(vec![Control::Slot1Knob4])));
}
