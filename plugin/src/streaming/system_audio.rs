//! How the three systems' own audio drivers differ in what they should be asked for.

#[derive(Clone, Copy, PartialEq)]
pub enum SystemAudio {
    Alsa,
    CoreAudio,
    Wasapi,
}

impl SystemAudio {
    pub const HERE: Self = if cfg!(windows) {
        Self::Wasapi
    } else if cfg!(target_os = "macos") {
        Self::CoreAudio
    } else {
        Self::Alsa
    };

    pub const fn name(self) -> &'static str {
        match self {
            Self::Alsa => "ALSA",
            Self::CoreAudio => "CoreAudio",
            Self::Wasapi => "WASAPI",
        }
    }

    /// How many channels to open, given those of a device's default configuration and of its others.
    pub fn channel_count(self, default: u16, supported: impl FnOnce() -> Vec<u16>) -> u16 {
        match self {
            // An interface may split its channels into several streams, and the default
            // configuration counts only the first.
            Self::CoreAudio => supported().into_iter().fold(default, u16::max),
            // ALSA's converting devices claim any number of channels, and WASAPI has just one count.
            Self::Alsa | Self::Wasapi => default,
        }
    }

    /// The rates at which to try an input whose own rate is `own_rate`, in order.
    pub fn input_rates(self, own_rate: u32, output_rate: u32) -> Vec<u32> {
        match self {
            // The two sides of a card must share one rate, and an idle card has none of its own.
            Self::Alsa if own_rate != output_rate => vec![output_rate, own_rate],
            // CoreAudio would change the device's rate under every other program that uses it.
            // WASAPI would refuse.
            _ => vec![own_rate],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::SystemAudio::{Alsa, CoreAudio, Wasapi};

    #[test]
    fn every_stream_of_a_mac_interface_can_be_chosen() {
        assert_eq!(CoreAudio.channel_count(2, || vec![18, 18]), 18);
        assert_eq!(CoreAudio.channel_count(2, Vec::new), 2);
        assert_eq!(Alsa.channel_count(2, || (1..=64).collect()), 2);
    }

    #[test]
    fn only_alsa_is_asked_to_change_the_rate_of_an_input() {
        assert_eq!(CoreAudio.input_rates(44_100, 48_000), [44_100]);
        assert_eq!(Wasapi.input_rates(44_100, 48_000), [44_100]);
        assert_eq!(Alsa.input_rates(44_100, 48_000), [48_000, 44_100]);
    }
}
