//! Which ASIO driver to load, and which buffer sizes to ask it for.

use super::buffer_sizes;

/// What the player has said about ASIO.
#[derive(Clone, Copy, Default)]
pub struct Asked<'a> {
    /// Whether ASIO is chosen as the kind of driver.
    pub is_asio_chosen: bool,
    pub named: Option<&'a str>,
    /// The input that the player last unmuted, with any kind of driver.
    pub confirmed: Option<&'a str>,
}

/// Returns its place in `installed`. Loading a driver runs its code inside Brasa, and one that is
/// left from an old interface can crash there. So none is loaded just to see whether it works.
pub fn driver_to_load(installed: &[String], asked: Asked) -> Option<usize> {
    let place_of = |name: &str| installed.iter().position(|driver| driver == name);
    if let Some(name) = asked.named {
        return place_of(name);
    }
    let only_one = (asked.is_asio_chosen && installed.len() == 1).then_some(0);
    asked.confirmed.and_then(place_of).or(only_one)
}

/// In the order to try them. Some drivers list many sizes, and take only the one that they prefer.
pub fn sizes_to_try(offered: &[u32], chosen: Option<u32>, preferred: u32) -> Vec<u32> {
    let mut sizes = vec![buffer_sizes::nearest(offered, chosen.unwrap_or(preferred)), preferred];
    sizes.dedup();
    sizes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_driver_is_loaded_unasked() {
        let installed = ["Leftover", "Interface"].map(String::from);
        let nothing = Asked::default();
        let asio = Asked { is_asio_chosen: true, ..nothing };
        assert_eq!(driver_to_load(&installed[..1], nothing), None);
        assert_eq!(driver_to_load(&installed, asio), None);
        assert_eq!(driver_to_load(&installed[..1], Asked { named: Some("Gone"), ..asio }), None);
        let microphone = Asked { confirmed: Some("Microphone"), ..nothing };
        assert_eq!(driver_to_load(&installed, microphone), None);
    }

    #[test]
    fn a_driver_is_asked_for_by_name_by_having_been_played_or_by_being_the_only_one() {
        let installed = ["Old", "New"].map(String::from);
        let played = Asked { confirmed: Some("New"), ..Asked::default() };
        assert_eq!(driver_to_load(&installed, played), Some(1));
        assert_eq!(driver_to_load(&installed, Asked { named: Some("Old"), ..played }), Some(0));
        let asio = Asked { is_asio_chosen: true, ..Asked::default() };
        assert_eq!(driver_to_load(&installed[1..], asio), Some(0));
    }

    #[test]
    fn the_preferred_size_is_the_last_resort() {
        let offered = [64, 128, 256, 512];
        assert_eq!(sizes_to_try(&offered, Some(100), 512), [128, 512]);
        assert_eq!(sizes_to_try(&offered, Some(500), 512), [512]);
        assert_eq!(sizes_to_try(&offered, None, 256), [256]);
    }
}
