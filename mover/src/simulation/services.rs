//! Services that never reload, on the core's own `Cluster`, and what they were promised.

use shardwise::Cluster;

use super::memory::{Data, Key, Network, Server};
use super::{Duty, Harmless};

pub struct Service {
    cluster: Cluster,
    /// A request that has been routed, and has yet to arrive: its key, home and epoch.
    in_flight: Option<(Key, String, u64)>,
}

/// Every acknowledged write, in one place.
#[derive(Default)]
pub struct Ledger {
    pub data: Data,
    writes: u64,
}

/// What a home says to a request with this epoch. `Err` has its document, if it has one.
fn enter(server: &Server, epoch: u64) -> Result<(), Option<&str>> {
    let Some(record) = server.stored.as_ref().map(|stored| &stored.record) else {
        return if Duty::RefusesAllWithoutAFence.is_done() {
            Err(None)
        } else {
            Ok(())
        };
    };
    let is_old = epoch < record.fence && Duty::RefusesAnOldEpoch.is_done();
    let is_unissued = epoch > record.issued && Duty::RefusesAnUnissuedEpoch.is_done();
    if is_old || is_unissued {
        Err(Some(&record.document))
    } else {
        Ok(())
    }
}

impl Service {
    pub fn new(document: &str) -> Self {
        Self {
            cluster: Cluster::from_json(document).unwrap(),
            in_flight: None,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.in_flight.is_none()
    }

    pub fn route(&mut self, key: Key) {
        let route = self.cluster.route(&key[..]).unwrap();
        let home = route.read().next().unwrap().to_owned();
        self.in_flight = Some((key, home, route.epoch()));
    }

    /// Has the request arrive. It reads the key, and then deletes it or adds to its value.
    pub fn send(&mut self, network: &Network, ledger: &mut Ledger, deletes: bool) -> Harmless {
        let (key, home, epoch) = self.in_flight.clone().expect("a request was routed");
        let mut refusal = None;
        if let Some(server) = network.servers.get(&home) {
            let mut server = server.borrow_mut();
            if server.is_paused(network.now.get()) {
                return Ok(());
            }
            match enter(&server, epoch) {
                Err(document) => refusal = document.map(String::from),
                Ok(()) => {
                    self.in_flight = None;
                    return ledger
                        .serve(&mut server, &key, deletes)
                        .map_err(|harm| format!("{home}: {harm}"));
                }
            }
        }
        if !refusal.is_some_and(|document| self.learns(&document)) {
            let homes: Vec<String> = self
                .cluster
                .homes()
                .into_iter()
                .map(|home| home.to_string())
                .collect();
            for server in homes.iter().filter_map(|home| network.servers.get(home)) {
                server
                    .borrow()
                    .stored
                    .iter()
                    .for_each(|stored| _ = self.learns(&stored.record.document));
            }
        }
        self.route(key);
        Ok(())
    }

    fn learns(&self, document: &str) -> bool {
        self.cluster.update(document).unwrap_or(false)
    }
}

impl Ledger {
    pub fn serve(&mut self, server: &mut Server, key: &Key, deletes: bool) -> Harmless {
        let (found, promised) = (server.data.get(key), self.data.get(key));
        if found != promised {
            return Err(format!(
                "{} was read as {found:?}, not {promised:?}",
                key.escape_ascii()
            ));
        }
        self.writes += 1;
        match deletes {
            true => drop(self.data.remove(key)),
            false => self.data.entry(key.clone()).or_default().push(self.writes),
        }
        server.change(key, self.data.get(key).cloned());
        Ok(())
    }
}
