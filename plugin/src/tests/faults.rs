//! A panic in the editor or in one of its jobs, under the supervisor that a window has.

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::measure::{peak, sine};

use super::*;
use crate::editor::{Change, Supervisor};

/// An editor as a host's window or the live app holds it.
pub struct Supervised {
    pub ui: Harness<'static, Supervisor>,
    pub bench: Bench,
}

impl Supervised {
    pub fn new(prepare: impl FnOnce(&mut Supervisor)) -> Self {
        let bench = Bench::new();
        let mut supervisor = Supervisor::new(bench.instance.clone(), None);
        prepare(&mut supervisor);
        let show = |ui: &mut egui::Ui, supervisor: &mut Supervisor| {
            supervisor.poll();
            supervisor.show(ui, 1.0);
        };
        let mut ui = harness(show, supervisor);
        let context = ui.ctx.clone();
        ui.state_mut().open(&context, None);
        ui.run_steps(2);
        Self { ui, bench }
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        let start = Instant::now();
        while self.ui.query_all_by_label_contains(text).next().is_none() {
            assert!(start.elapsed() < Duration::from_secs(300), "\"{text}\" never came");
            self.ui.step();
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.wait_for(label);
        self.bench.instance.store.settled();
        self.ui.run_steps(2);
        self.ui.get_all_by_label(label).next().unwrap().click();
        self.ui.run_steps(3);
    }

    pub fn panic(&mut self) {
        self.ui.state_mut().with_editor(|_| panic!("on purpose"));
        self.ui.run_steps(2);
    }

    fn is_heard(&mut self) -> bool {
        self.bench.instance.store.settled();
        peak(&self.bench.play(&sine(220.0, 0.3, 9000, RATE))[6000..]) > 0.01
    }
}

#[test]
fn after_a_panic_the_editor_starts_again_says_why_and_mutes_nothing() {
    let mut editor = Supervised::new(|_| ());
    editor.click("Tuner");
    assert!(!editor.is_heard());
    editor.panic();
    editor.wait_for("on purpose");
    assert!(editor.is_heard());
    assert!(editor.bench.instance.fault.take_for_log().unwrap().contains("on purpose"));
    editor.click("Next preset");
    assert_eq!(editor.bench.playing().name, "Sparkling clean");
}

#[test]
fn an_editor_that_keeps_panicking_rests_until_the_user_starts_it() {
    let mut editor = Supervised::new(|_| ());
    editor.bench.instance.clips.guards_loop.store(true, Relaxed);
    let mut starts = 0;
    for _ in 0..100 {
        editor.ui.state_mut().with_editor(|_| {
            starts += 1;
            panic!("on purpose")
        });
    }
    assert_eq!(starts, 3);
    assert_eq!(editor.ui.state_mut().poll(), Change::Layout);
    editor.wait_for("The editor has stopped");
    assert_eq!(editor.ui.state_mut().poll(), Change::None);
    editor.click("Unmute");
    assert!(editor.is_heard());
    editor.click("Start the editor again");
    editor.wait_for("Preset slot");
}

#[test]
fn a_gig_goes_on_in_the_stage_view_unless_that_fails_again() {
    let mut editor = Supervised::new(Supervisor::start_on_stage);
    editor.panic();
    editor.wait_for("Leave");
    editor.panic();
    editor.wait_for("Preset slot");
}

#[test]
fn a_job_that_panics_is_shown_and_mutes_nothing() {
    let mut editor = Supervised::new(|_| ());
    let pool = crate::pool::Pool::new(&editor.bench.instance.fault);
    pool.start(|| panic!("on purpose"));
    editor.wait_for("A background job met an error");
    assert!(editor.is_heard());
}
