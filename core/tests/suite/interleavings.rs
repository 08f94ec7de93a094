//! Every interleaving of a migration of one key, among two services, a copier and an operator.
//!
//! The routes and settled epochs are the real `Cluster`'s, and the documents the real steps'. With
//! all the rules kept, no read misses an acknowledged write. With any one left out, some read does.

use std::collections::{HashMap, HashSet};

use shardwise::internal::{ClusterDocument, Step};
use shardwise::{Cluster, Homes, Phase, Router, Topology};

const HOMES: [&str; 2] = ["old", "new"];
const DELETED: u8 = 0;
/// Enough for a migration that is cancelled and begun again, or that goes back from `switch`.
const LAST_EPOCH: u64 = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    WaitForEveryService,
    WaitForOpenRoutes,
    WriteInOrder,
    ReadTheOldHomeAgain,
    OverwriteWhenCopying,
    CopyDeletes,
    GoThroughSwitch,
    CopyAgainAfterCancelling,
}

/// A real route's homes, as indexes into `HOMES`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    service: usize,
    document: usize,
    read: usize,
    homes_left: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Copier {
    Idle,
    AboutToWrite(u8),
    AboutToReadAgain(u8),
    Finished,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    stores: [u8; 2],
    /// Indexes into `World::documents`: the file's, and the one that each service has loaded.
    file: usize,
    loaded: [usize; 2],
    acknowledged: u8,
    writes_left: u8,
    writer: Option<(Request, u8)>,
    reader: Option<Request>,
    copier: Copier,
}

/// Asks the library, and remembers its answers. A cluster cannot be cloned, so each question
/// replays a service's history on a new one.
struct World {
    broken: Option<Rule>,
    documents: Vec<ClusterDocument>,
    routes: HashMap<usize, [Vec<usize>; 3]>,
    settled: HashMap<(Vec<usize>, usize), u64>,
}

fn on(home: &str) -> Router {
    Router::new(Topology::nodes([home])).unwrap()
}

impl World {
    fn keeps(&self, rule: Rule) -> bool {
        self.broken != Some(rule)
    }

    /// `read`, `write` and `copy_to`.
    fn route(&mut self, document: usize) -> [Vec<usize>; 3] {
        let ask = || {
            let cluster = Cluster::from_json(self.documents[document].to_json()).unwrap();
            let route = cluster.route("key").unwrap();
            let index = |home| HOMES.iter().position(|&known| known == home).unwrap();
            [route.read(), route.write(), route.copy_to()]
                .map(|homes: Homes| homes.map(index).collect())
        };
        self.routes.entry(document).or_insert_with(ask).clone()
    }

    /// What a service reports, with routes open that came from these documents.
    fn report(&mut self, mut open: Vec<usize>, loaded: usize) -> u64 {
        if !self.keeps(Rule::WaitForOpenRoutes) {
            open.clear();
        }
        let documents = &self.documents;
        open.sort_by_key(|&document| documents[document].epoch());
        let replay = |(open, loaded): &(Vec<usize>, usize)| {
            let cluster = Cluster::from_json(documents[0].to_json()).unwrap();
            let load = |&document: &usize| cluster.update(documents[document].to_json()).unwrap();
            let _routes = Vec::from_iter(
                open.iter()
                    .map(|document| (load(document), cluster.route("key"))),
            );
            load(loaded);
            cluster.settled_epoch()
        };
        *self
            .settled
            .entry((open, loaded))
            .or_insert_with_key(replay)
    }

    fn services(&mut self, now: &State, next: &mut Vec<State>) {
        let mut add = |change: &dyn Fn(&mut State)| {
            next.push(now.clone());
            change(next.last_mut().unwrap());
        };
        for (service, &document) in now.loaded.iter().enumerate() {
            add(&|state| state.loaded[service] = state.file);
            let [read, mut homes_left, _] = self.route(document);
            if !self.keeps(Rule::WriteInOrder) {
                homes_left.reverse();
            }
            let read = read[0];
            let request = Request {
                service,
                document,
                read,
                homes_left,
            };
            add(&|state| state.reader = Some(request.clone()));
            for value in (0..3).filter(|_| now.writer.is_none() && now.writes_left > 0) {
                add(&|state| {
                    state.writer = Some((request.clone(), value));
                    state.writes_left -= 1;
                });
            }
        }
        add(&|state| state.reader = None);
        add(&|state| match &mut state.writer {
            Some((request, value)) if !request.homes_left.is_empty() => {
                state.stores[request.homes_left.remove(0)] = *value;
            }
            Some((_, value)) => (state.acknowledged, state.writer) = (*value, None),
            None => {}
        });
    }

    fn copier(&mut self, now: &State) -> State {
        let [read, _, copy_to] = self.route(now.file);
        let (mut next, at_old_home) = (now.clone(), now.stores[read[0]]);
        next.copier = match now.copier {
            Copier::AboutToWrite(seen) => {
                for home in copy_to {
                    let may_overwrite =
                        self.keeps(Rule::OverwriteWhenCopying) || now.stores[home] == DELETED;
                    if may_overwrite && (self.keeps(Rule::CopyDeletes) || seen != DELETED) {
                        next.stores[home] = seen;
                    }
                }
                Copier::AboutToReadAgain(seen)
            }
            Copier::AboutToReadAgain(seen)
                if seen == at_old_home || !self.keeps(Rule::ReadTheOldHomeAgain) =>
            {
                Copier::Finished
            }
            _ => Copier::AboutToWrite(at_old_home),
        };
        next
    }

    fn has_settled(&mut self, now: &State) -> bool {
        let requests = || {
            now.reader
                .iter()
                .chain(now.writer.iter().map(|(request, _)| request))
        };
        (0..now.loaded.len()).all(|service| {
            let open = requests().filter(|request| request.service == service);
            let open = open.map(|request| request.document).collect();
            self.report(open, now.loaded[service]) == self.documents[now.file].epoch()
        })
    }

    fn operator(&mut self, now: &State, next: &mut Vec<State>) {
        if self.keeps(Rule::WaitForEveryService) && !self.has_settled(now) {
            return;
        }
        let file = self.documents[now.file].clone();
        if file.phase() == Phase::Copy && now.copier == Copier::Idle {
            next.push(self.copier(now));
        }
        if file.phase() == Phase::Steady {
            let [_, write, _] = self.route(now.file);
            let kept = |home| {
                if write.contains(&home) {
                    now.stores[home]
                } else {
                    DELETED
                }
            };
            // Not after `cancelled`: what the first attempt left behind may still be there for the second.
            if file.from() == &on("new") {
                next.push(State {
                    stores: [0, 1].map(kept),
                    ..now.clone()
                });
            }
        }
        let mut steps = vec![
            file.begin(&on("new")),
            file.step(Step::Copy),
            file.step(Step::Cancelled),
            file.step(Step::Done),
        ];
        if now.copier == Copier::Finished {
            steps.push(
                match self.keeps(Rule::GoThroughSwitch) || file.phase() != Phase::Copy {
                    true => file.step(Step::Switch),
                    false => Ok(Some(ClusterDocument::steady(file.epoch() + 1, on("new")))),
                },
            );
        }
        for document in steps
            .into_iter()
            .flatten()
            .flatten()
            .filter(|_| file.epoch() < LAST_EPOCH)
        {
            let forgets_copy =
                document.phase() == Phase::Steady && self.keeps(Rule::CopyAgainAfterCancelling);
            let known = self.documents.iter().position(|known| *known == document);
            let file = known.unwrap_or_else(|| {
                self.documents.push(document);
                self.documents.len() - 1
            });
            let copier = if forgets_copy {
                Copier::Idle
            } else {
                now.copier
            };
            next.push(State {
                file,
                copier,
                ..now.clone()
            });
        }
    }
}

fn misreads(state: &State) -> bool {
    let being_written = state.writer.as_ref().map(|&(_, value)| value);
    let found = state
        .reader
        .as_ref()
        .map(|request| state.stores[request.read]);
    found.is_some_and(|found| found != state.acknowledged && Some(found) != being_written)
}

/// The states that can be reached, or `None` if a read misses a write in one.
fn explore(broken: Option<Rule>) -> Option<(HashSet<State>, World)> {
    let mut world = World {
        broken,
        documents: vec![ClusterDocument::steady(0, on("old"))],
        routes: HashMap::new(),
        settled: HashMap::new(),
    };
    // The new home may hold a value that an earlier attempt left.
    let mut todo = Vec::from([DELETED, 2].map(|leftover| State {
        stores: [1, leftover],
        file: 0,
        loaded: [0, 0],
        acknowledged: 1,
        writes_left: 2,
        writer: None,
        reader: None,
        copier: Copier::Idle,
    }));
    let mut seen = HashSet::new();
    while let Some(state) = todo.pop() {
        if misreads(&state) {
            return None;
        }
        if seen.insert(state.clone()) {
            world.services(&state, &mut todo);
            match state.copier {
                Copier::Idle | Copier::Finished => world.operator(&state, &mut todo),
                _ => todo.push(world.copier(&state)),
            }
        }
    }
    Some((seen, world))
}

#[test]
fn with_every_rule_no_read_misses_a_write() {
    let (states, world) = explore(None).expect("a read missed an acknowledged write");
    let has_finished_late = |state: &State| {
        let file = &world.documents[state.file];
        file.from() == &on("new") && file.epoch() == LAST_EPOCH && state.stores == [DELETED, 2]
    };
    assert!(states.len() > 10_000 && states.iter().any(has_finished_late));
}

#[test]
fn without_any_one_rule_a_read_misses_a_write() {
    use Rule::*;
    for rule in [
        WaitForEveryService,
        WaitForOpenRoutes,
        WriteInOrder,
        ReadTheOldHomeAgain,
        OverwriteWhenCopying,
        CopyDeletes,
        GoThroughSwitch,
        CopyAgainAfterCancelling,
    ] {
        assert!(explore(Some(rule)).is_none(), "{rule:?} is not needed");
    }
}
