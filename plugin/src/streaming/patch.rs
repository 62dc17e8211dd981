//! Keeping Brasa's JACK ports connected to an interface that may come and go.
//!
//! When an interface is unplugged, PipeWire only removes its ports and their connections. They come
//! back under the same names, connected to nothing.

/// The server's ports and connections.
pub trait Graph {
    fn has_port(&self, name: &str) -> bool;

    /// Succeeds too if the two are connected already.
    fn connect(&self, source: &str, sink: &str) -> Result<(), String>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Input,
    Output,
}

#[derive(Debug, PartialEq)]
pub enum PatchError {
    Missing { side: Side, port: String },
    Refused(String),
}

struct Cable {
    side: Side,
    device_port: String,
    own_port: String,
    /// It stays true if the player removes the connection in a patchbay, so that is left as it is.
    was_connected: bool,
}

pub struct Patch {
    cables: Vec<Cable>,
}

/// The port that is named, or else the first physical one, and the next port of the same device.
pub fn stereo_pair(named: Option<&String>, physical: &[String]) -> Vec<String> {
    let Some(first) = named.or(physical.first()) else { return Vec::new() };
    let next = physical.iter().skip_while(|port| *port != first).nth(1);
    let second = next.filter(|port| device_of(port) == device_of(first));
    std::iter::once(first).chain(second).cloned().collect()
}

fn device_of(port: &str) -> Option<&str> {
    Some(port.rsplit_once(':')?.0)
}

impl Patch {
    /// `client` is Brasa's name on the server. Nothing is connected before `repair`.
    pub fn new(client: &str, inputs: Vec<String>, outputs: Vec<String>) -> Self {
        let mut cables = Vec::new();
        for (side, prefix, ports) in [(Side::Input, "in", inputs), (Side::Output, "out", outputs)] {
            for (number, device_port) in (1..).zip(ports) {
                let own_port = format!("{client}:{prefix}_{number}");
                cables.push(Cable { side, device_port, own_port, was_connected: false });
            }
        }
        Self { cables }
    }

    /// The guitar's port, or the left speaker's.
    pub fn first_port(&self, side: Side) -> Option<&str> {
        let cable = self.cables.iter().find(|cable| cable.side == side)?;
        Some(&cable.device_port)
    }

    /// A port that has just been made has no connections, even if it was never seen to be missing.
    pub fn port_appeared(&mut self, name: &str) {
        for cable in &mut self.cables {
            if cable.device_port == name {
                cable.was_connected = false;
            }
        }
    }

    /// Makes every connection that is due and can be made. Returns the first that cannot.
    pub fn repair(&mut self, graph: &impl Graph) -> Result<(), PatchError> {
        let mut outcome = Ok(());
        for cable in &mut self.cables {
            outcome = outcome.and(cable.repair(graph));
        }
        outcome
    }
}

impl Cable {
    fn repair(&mut self, graph: &impl Graph) -> Result<(), PatchError> {
        if !graph.has_port(&self.device_port) {
            self.was_connected = false;
            return Err(PatchError::Missing { side: self.side, port: self.device_port.clone() });
        }
        if !self.was_connected {
            let connected = match self.side {
                Side::Input => graph.connect(&self.device_port, &self.own_port),
                Side::Output => graph.connect(&self.own_port, &self.device_port),
            };
            connected.map_err(PatchError::Refused)?;
            self.was_connected = true;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    const BOTH: [&str; 2] = ["guitar > Brasa:in_1", "Brasa:out_1 > speaker"];

    struct Server {
        ports: &'static [&'static str],
        made: RefCell<Vec<String>>,
    }

    impl Graph for Server {
        fn has_port(&self, name: &str) -> bool {
            self.ports.contains(&name)
        }

        fn connect(&self, source: &str, sink: &str) -> Result<(), String> {
            self.made.borrow_mut().push(format!("{source} > {sink}"));
            Ok(())
        }
    }

    /// Returns the outcome, and the connections that were made.
    fn repair(
        patch: &mut Patch,
        ports: &'static [&'static str],
    ) -> (Result<(), PatchError>, Vec<String>) {
        let server = Server { ports, made: RefCell::default() };
        (patch.repair(&server), server.made.take())
    }

    fn connected_patch() -> Patch {
        let mut patch = Patch::new("Brasa", vec!["guitar".into()], vec!["speaker".into()]);
        assert_eq!(repair(&mut patch, &["guitar", "speaker"]).1, BOTH);
        patch
    }

    #[test]
    fn an_unplugged_interface_is_named_and_waited_for() {
        let mut patch = connected_patch();
        let missing = PatchError::Missing { side: Side::Input, port: "guitar".into() };
        assert_eq!(repair(&mut patch, &["microphone"]), (Err(missing), vec![]));
        assert_eq!(repair(&mut patch, &["microphone", "guitar", "speaker"]).1, BOTH);
        assert_eq!(patch.first_port(Side::Output), Some("speaker"));
    }

    #[test]
    fn only_a_port_that_is_new_is_connected_again() {
        let mut patch = connected_patch();
        assert_eq!(repair(&mut patch, &["guitar", "speaker"]), (Ok(()), vec![]));
        patch.port_appeared("speaker");
        assert_eq!(repair(&mut patch, &["guitar", "speaker"]).1, BOTH[1..]);
    }

    #[test]
    fn a_port_is_paired_with_the_next_but_never_with_another_device() {
        let physical = ["USB:1", "USB:2", "USB:3", "Webcam:1"].map(String::from);
        assert_eq!(stereo_pair(None, &physical), ["USB:1", "USB:2"]);
        assert_eq!(stereo_pair(Some(&physical[1]), &physical), ["USB:2", "USB:3"]);
        assert_eq!(stereo_pair(Some(&physical[2]), &physical), ["USB:3"]);
        assert_eq!(stereo_pair(Some(&"Looper:out".into()), &physical), ["Looper:out"]);
    }
}
