//! Keeping a connection to each of a set of ports that come and go.

pub struct Connections<Key, Connection>(Vec<(Key, Connection)>);

impl<Key: PartialEq, Connection> Connections<Key, Connection> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// Returns the ports that refused, as one does that another program holds. They are tried again
    /// next time.
    pub fn refresh(
        &mut self,
        ports: Vec<Key>,
        mut connect: impl FnMut(&Key) -> Option<Connection>,
    ) -> Vec<Key> {
        self.0.retain(|(port, _)| ports.contains(port));
        let mut refused = Vec::new();
        for port in ports {
            if self.0.iter().any(|(known, _)| *known == port) {
                continue;
            }
            match connect(&port) {
                Some(connection) => self.0.push((port, connection)),
                None => refused.push(port),
            }
        }
        refused
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_busy_port_is_reported_and_tried_again_and_one_that_returns_is_connected_anew() {
        let (mut connections, mut tries) = (super::Connections::new(), String::new());
        for (ports, busy) in [("a", ""), ("ab", "b"), ("ab", ""), ("ab", ""), ("b", ""), ("ab", "")]
        {
            let refused = connections.refresh(ports.chars().collect(), |&port| {
                tries.push(port);
                (!busy.contains(port)).then_some(())
            });
            assert_eq!(String::from_iter(refused), busy);
        }
        assert_eq!(tries, "abba");
    }
}
