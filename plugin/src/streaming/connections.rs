//! Keeping a connection to each of a set of ports that come and go.

pub struct Connections<Key, Connection>(Vec<(Key, Connection)>);

impl<Key: PartialEq, Connection> Connections<Key, Connection> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// A port that refuses, as one does that another program holds, is tried again next time.
    pub fn refresh(
        &mut self,
        ports: Vec<Key>,
        mut connect: impl FnMut(&Key) -> Option<Connection>,
    ) {
        self.0.retain(|(port, _)| ports.contains(port));
        for port in ports {
            if self.0.iter().all(|(known, _)| *known != port) {
                self.0.extend(connect(&port).map(|connection| (port, connection)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_busy_port_is_tried_again_and_one_that_returns_is_connected_anew() {
        let (mut connections, mut tries) = (super::Connections::new(), String::new());
        for (ports, busy) in [("a", ""), ("ab", "b"), ("ab", ""), ("ab", ""), ("b", ""), ("ab", "")]
        {
            connections.refresh(ports.chars().collect(), |&port| {
                tries.push(port);
                (!busy.contains(port)).then_some(())
            });
        }
        assert_eq!(tries, "abba");
    }
}
