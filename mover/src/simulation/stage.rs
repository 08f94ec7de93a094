//! One simulated cluster: its servers, services, FILE and movers.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::time::Duration;

use corosensei::{Coroutine, CoroutineResult, Yielder};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shardwise::Router;
use shardwise::internal::ClusterDocument;

use super::Harmless;
use super::memory::{Data, Fate, Key, MAX_PAUSE, Memory, Network, Server};
use super::services::{Ledger, Service};
use crate::error::Result;
use crate::protocol::{Mover, Until, World};
use crate::record::Scope;
use crate::store::{Capture, Meter};

const KEYS: u32 = 16;
/// No command takes this many steps, unless it never ends.
const MOST_STEPS: u32 = 20_000;

/// A split, a node added, one removed, and other algorithms, where keys cross in both directions.
pub const TOPOLOGIES: [&str; 6] = [
    r#"{"nodes": ["a"]}"#,
    r#"{"nodes": ["a", "b"]}"#,
    r#"{"nodes": ["a", "b", "c"]}"#,
    r#"{"algorithm": "jump", "nodes": ["a", "b", "c"]}"#,
    r#"{"nodes": ["b", "c"]}"#,
    r#"{"algorithm": "ring", "nodes": ["c", "d"]}"#,
];

#[derive(Clone, Debug)]
pub enum Command {
    Init,
    Run(Router, Until),
    Cancel,
    Remove,
}

pub fn run_to(topology: &str) -> Command {
    Command::Run(Router::from_json(topology).unwrap(), Until::Done)
}

/// A mover that takes one step each time that it is resumed. Dropping it kills it.
pub type Process = Coroutine<Fate, (), Result<()>>;

struct Surroundings<'a> {
    network: Rc<Network>,
    file: Rc<RefCell<ClusterDocument>>,
    values: Rc<Cell<u64>>,
    yielder: &'a Yielder<Fate, ()>,
}

impl Meter for Surroundings<'_> {
    fn advance(&self, _: u64) {}
}

impl<'a> World for Surroundings<'a> {
    type Store = Memory<'a>;

    fn connect(&self, home: &str, token: &str) -> Result<Memory<'a>> {
        Memory::new(&self.network, home, token, self.yielder)
    }

    fn replace_file(&self, document: &ClusterDocument) -> Result<()> {
        self.yielder.suspend(());
        if self.file.borrow().epoch() < document.epoch() {
            self.file.replace(document.clone());
        }
        Ok(())
    }

    fn fresh_value(&self) -> u64 {
        self.values.replace(self.values.get() + 1)
    }

    fn identity(&self) -> String {
        "simulation".into()
    }

    fn now(&self) -> Duration {
        Duration::from_millis(self.network.now.get())
    }

    fn sleep(&self, time: Duration) {
        self.network.now.update(|now| now + time.as_millis() as u64);
    }

    fn begin(&self, _: &str, _: Option<u64>) {}

    fn warn(&self, _: &str) {}

    fn reach(&self, _: &str) {}
}

pub struct Stage {
    pub random: Xoshiro256PlusPlus,
    pub network: Rc<Network>,
    pub file: Rc<RefCell<ClusterDocument>>,
    pub services: Vec<Service>,
    pub ledger: Ledger,
    /// Data that is out of place from the start, by its server.
    pub strays: Vec<(&'static str, Key)>,
    values: Rc<Cell<u64>>,
}

pub fn keys() -> impl Iterator<Item = Key> {
    (0..KEYS).map(|number| format!("tenant-{number}").into_bytes())
}

impl Stage {
    /// A fenced cluster in which every key has a value.
    pub fn new(seed: u64, topology: &str, capture: Capture) -> Self {
        let network = Network {
            servers: ["a", "b", "c", "d"]
                .map(|name| (name.into(), Rc::default()))
                .into(),
            now: Cell::new(0),
            capture,
            delayed: RefCell::default(),
        };
        let document = ClusterDocument::from_json(topology.as_bytes()).unwrap();
        let mut stage = Self {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            network: Rc::new(network),
            file: Rc::new(RefCell::new(document)),
            services: Vec::new(),
            ledger: Ledger::default(),
            strays: Vec::new(),
            values: Rc::default(),
        };
        stage.carry_out(&Command::Init).unwrap().unwrap();
        let file = stage.file();
        for key in keys() {
            let server = &stage.network.servers[file.home_of(&key).unwrap()];
            stage
                .ledger
                .serve(&mut server.borrow_mut(), &key, false)
                .unwrap();
        }
        stage.services = (0..3).map(|_| Service::new(&file.to_json())).collect();
        stage
    }

    pub fn file(&self) -> ClusterDocument {
        self.file.borrow().clone()
    }

    pub fn server(&self, name: &str) -> RefMut<'_, Server> {
        self.network.servers[name].borrow_mut()
    }

    /// The latest document in any home.
    pub fn in_force(&self) -> ClusterDocument {
        let stored =
            (self.network.servers.values()).filter_map(|server| server.borrow().stored.clone());
        let latest = stored.max_by_key(|stored| stored.record.epoch).unwrap();
        ClusterDocument::from_json(latest.record.document.as_bytes()).unwrap()
    }

    pub fn start(&self, command: &Command, read: ClusterDocument) -> Process {
        let (network, file, values) =
            (self.network.clone(), self.file.clone(), self.values.clone());
        let command = command.clone();
        Coroutine::new(move |yielder, _| {
            let world = Surroundings {
                network,
                file,
                values,
                yielder,
            };
            let mover = Mover::new(&world, read, "FILE", Duration::from_millis(MAX_PAUSE));
            match command {
                Command::Init => mover.init(&Scope::default()).map(drop),
                Command::Run(next, until) => mover.run(&next, until).map(drop),
                Command::Cancel => mover.cancel().map(drop),
                Command::Remove => mover.remove().map(drop),
            }
        })
    }

    /// Lets the services work for a moment.
    pub fn tick(&mut self) -> Harmless {
        self.network.now.update(|now| now + 1);
        for service in &mut self.services {
            if !self.random.random_ratio(1, 3) {
                continue;
            }
            match service.is_idle() {
                true => service.route(
                    keys()
                        .nth(self.random.random_range(..KEYS as usize))
                        .unwrap(),
                ),
                false => service.send(
                    &self.network,
                    &mut self.ledger,
                    self.random.random_ratio(1, 5),
                )?,
            }
        }
        Ok(())
    }

    /// Lets the services work, and the mover take one step. Gives its outcome if that was its last.
    pub fn step(
        &mut self,
        process: &mut Process,
        fate: Fate,
    ) -> std::result::Result<Option<Result<()>>, String> {
        self.tick()?;
        Ok(match process.resume(fate) {
            CoroutineResult::Yield(()) => None,
            CoroutineResult::Return(outcome) => Some(outcome),
        })
    }

    pub fn finish(&mut self, mut process: Process) -> std::result::Result<Result<()>, String> {
        for _ in 0..MOST_STEPS {
            if let Some(outcome) = self.step(&mut process, Fate::Answered)? {
                return Ok(outcome);
            }
        }
        Err("a mover never ends".into())
    }

    pub fn carry_out(&mut self, command: &Command) -> std::result::Result<Result<()>, String> {
        self.finish(self.start(command, self.file()))
    }

    pub fn must(&mut self, command: &Command) -> Harmless {
        self.carry_out(command)?
            .map_err(|error| format!("{command:?} failed: {error}"))
    }

    pub fn deliver_delayed(&self) {
        self.network
            .delayed
            .take()
            .into_iter()
            .for_each(|arrive| arrive());
    }

    /// With no mover running, every service must get through to every key once a pause has run out.
    pub fn require_service(&mut self) -> Harmless {
        self.network.now.update(|now| now + MAX_PAUSE);
        for (service, key) in (0..self.services.len()).cycle().zip(keys()) {
            let service = &mut self.services[service];
            service.route(key);
            for _ in 0..10 {
                if !service.is_idle() {
                    service.send(&self.network, &mut self.ledger, false)?;
                }
            }
            if !service.is_idle() {
                return Err("a service is refused for ever".into());
            }
        }
        Ok(())
    }

    /// Does what a user would: runs the move that is under way to its end.
    pub fn finish_the_move(&mut self) -> Harmless {
        let document = self.in_force();
        self.must(&Command::Run(
            document.to().unwrap_or(document.from()).clone(),
            Until::Done,
        ))
    }

    /// Every acknowledged write is there once, at its one home, and FILE says where that is.
    pub fn require_exact(&self) -> Harmless {
        let document = self.in_force();
        if document != self.file() || document.to().is_some() {
            return Err(format!(
                "the homes end with {}, and FILE with {}",
                document.to_json(),
                self.file().to_json()
            ));
        }
        for (name, server) in &self.network.servers {
            let mut promised: Data = self.ledger.data.clone();
            promised.retain(|key, _| document.home_of(key).unwrap() == name);
            let strays = self.strays.iter().filter(|(home, _)| home == name);
            promised.extend(strays.map(|(_, key)| (key.clone(), vec![0])));
            if server.borrow().data != promised {
                return Err(format!(
                    "{name} holds {:?}, not {promised:?}",
                    server.borrow().data
                ));
            }
        }
        Ok(())
    }
}
