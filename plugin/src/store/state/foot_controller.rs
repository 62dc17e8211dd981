//! The footswitches and pedals that the player has taught.
//!
//! They are kept with the user's settings, so that they are taught only once. A project holds them
//! too, so that the MIDI recorded in it does the same on any computer.

use brasa_formats::Result;
use brasa_formats::preferences::Preferences;

use super::State;

impl State {
    /// Takes the user's, unless the project has its own.
    pub(super) fn adopt_foot_controller(&mut self) {
        let bindings = &mut self.snapshot.project.bindings;
        if !bindings.has_foot_controller()
            && let Ok(Preferences { foot_controller: Some(text), .. }) =
                Preferences::load(&self.home)
        {
            bindings.take_foot_controller(&text);
        }
    }

    pub(super) fn remember_foot_controller(&mut self) -> Result<()> {
        self.repair_files();
        let text = self.snapshot.project.bindings.foot_controller_text();
        Preferences::update(&self.home, |preferences| preferences.foot_controller = text)
    }
}
