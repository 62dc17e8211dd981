//! Some hosts send a value that Brasa gave them back as automation, within a few blocks. Taken for
//! a new one, it would overwrite a pedal's later position, or a later preset.

use brasa_dsp::settings::Control;

/// How much audio may play before an echo is no longer expected.
const ECHO_S: f64 = 0.2;
/// Enough for every control of two presets, and a pedal that moves meanwhile.
const MOST_ECHOES: usize = 2 * Control::ALL.len() + 256;

struct Echo {
    control: Control,
    travel: f32,
    seconds_left: f64,
}

/// Those that are expected, the oldest first. It allocates only when it is made.
pub struct Echoes(Vec<Echo>);

impl Default for Echoes {
    fn default() -> Self {
        Self(Vec::with_capacity(MOST_ECHOES))
    }
}

impl Echoes {
    pub fn expect(&mut self, control: Control, travel: f32) {
        if self.0.len() == MOST_ECHOES {
            self.0.remove(0);
        }
        self.0.push(Echo { control, travel, seconds_left: ECHO_S });
    }

    /// Whether a value from the host is an echo. Each is expected once.
    pub fn take(&mut self, control: Control, travel: f32) -> bool {
        let found = self.0.iter().position(|echo| echo.control == control && echo.travel == travel);
        // Echoes come in order, so this control's earlier ones are no longer expected. After a
        // value that is no echo, none of this control's are.
        let first_still_expected = found.map_or(self.0.len(), |found| found + 1);
        self.0.extract_if(..first_still_expected, |echo| echo.control == control).for_each(drop);
        found.is_some()
    }

    /// A block of this length has played.
    pub fn age(&mut self, seconds: f64) {
        self.0.retain_mut(|echo| {
            echo.seconds_left -= seconds;
            echo.seconds_left > 0.0
        });
    }
}
