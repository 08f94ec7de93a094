//! Judges a topology by the keys that it misplaces. Stale keys scatter, or lie where an earlier set of
//! nodes put them. Misfits with any other pattern mean that the topology is wrong.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use super::binomial::tail;
use super::homes::{home_of_node, with_home};
use super::patterns::{self, Placed, RISK};
use super::sample::Observation;
use crate::Router;
use crate::analysis::format::counted;
use crate::error::quoting::quoted;
use crate::kernel::sorting;

/// A topology fits only if it places this part of the keys rightly. Real dumps hold stale ones.
pub(super) const FITTING_PART: f64 = 0.9;
/// An earlier topology is looked for with up to this many nodes fewer, or shards more.
const MOST_CHANGED: u32 = 4;

pub(super) struct Judgement {
    pub(super) keys: usize,
    pub(super) matched: usize,
    /// The misfits that an earlier set of nodes explains.
    pub(super) explained: usize,
    /// Sentences that name those sets.
    pub(super) history: Vec<String>,
    /// What the other misfits have in common, if chance cannot account for it.
    pub(super) pattern: Option<String>,
}

impl Judgement {
    pub(super) fn of(router: &Router, sample: &[&Observation]) -> Self {
        let mut placed = Vec::from_iter(sample.iter().map(|seen| Placed::new(router, seen)));
        let mut judgement = Self {
            keys: sample.len(),
            matched: placed.iter().filter(|it| !it.is_misfit()).count(),
            explained: 0,
            history: Vec::new(),
            pattern: None,
        };
        if judgement.has_enough_matches() && judgement.matched < judgement.keys {
            // This test comes before any keys are set aside. If a stretch of the ring had changed
            // its owner, fresh keys would lie among the stale ones. So a stretch with only
            // misplaced keys shows a wrong topology, even if an earlier set of nodes explains them.
            let in_stretches = patterns::in_stretches(router, &placed);
            judgement
                .history
                .extend(set_aside_left_out(router, &mut placed));
            judgement
                .history
                .extend(set_aside_earlier(router, &mut placed));
            judgement.explained = sample.len() - placed.len();
            judgement.pattern = patterns::of_misfits(router, &placed).or(in_stretches);
        }
        judgement
    }

    pub(super) fn has_enough_matches(&self) -> bool {
        self.matched as f64 >= FITTING_PART * self.keys as f64
    }

    pub(super) fn fits(&self) -> bool {
        self.has_enough_matches() && self.pattern.is_none()
    }

    pub(super) fn unexplained(&self) -> usize {
        self.keys - self.matched - self.explained
    }

    /// The score by which topologies are ranked. A key at its home counts 4. A key that only an
    /// earlier set of nodes explains counts 3, so that the topology that assumes less wins.
    pub(super) fn merit(&self) -> usize {
        4 * self.matched + 3 * self.explained * usize::from(self.fits())
    }
}

/// Takes out the keys on servers that are down in the topology, or are not in it.
fn set_aside_left_out(router: &Router, placed: &mut Vec<Placed<'_>>) -> Option<String> {
    let nodes = router.document().nodes().iter().zip(0..);
    let live = nodes.filter(|&(_, shard)| router.is_live(shard));
    let live: HashSet<_> = live.map(|(node, _)| home_of_node(node)).collect();
    let is_left_out = |it: &mut Placed<'_>| !live.is_empty() && !live.contains(it.home);
    let mut homes = Vec::from_iter(placed.extract_if(.., is_left_out).map(|it| it.home));
    let keys = counted(homes.len() as u64, "key");
    homes.sort_unstable();
    homes.dedup();
    (!homes.is_empty()).then(|| format!(
        "An earlier membership explains {keys}, on {}, to which this topology sends none. If keys \
         still go there, the topology is wrong: give the nodes and their weights in a hint.",
        listed(&homes)
    ))
}

/// Takes out the misfits that one earlier topology places rightly, if it does far better than chance.
fn set_aside_earlier(router: &Router, placed: &mut Vec<Placed<'_>>) -> Option<String> {
    let misfits = Vec::from_iter(placed.iter().filter(|it| it.is_misfit()));
    let other_homes = (patterns::home_count(placed).max(2) - 1) as f64;
    let is_explained = |earlier: &Router, it: &Placed<'_>| {
        it.is_misfit() && with_home(earlier, it.key, |home| home == it.home)
    };
    let mut topologies = earlier_topologies(router, &misfits);
    // A cluster of one node would explain any misfits that gather on it, as a wrong weight's do.
    topologies.retain(|(earlier, _)| earlier.live_count() > 1);
    let tried = topologies.len() as f64;
    let chances = topologies.into_iter().map(|(earlier, change)| {
        let moves = |it: &&Placed<'_>| with_home(&earlier, it.key, |home| home != it.expected);
        let moved_part = placed.iter().filter(moves).count() as f64 / placed.len() as f64;
        let explained = misfits
            .iter()
            .filter(|it| is_explained(&earlier, it))
            .count();
        let chance = tail(misfits.len(), explained, moved_part / other_homes);
        (chance, explained, earlier, change)
    });
    let (chance, explained, earlier, change) =
        chances.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))?;
    if chance * tried > RISK {
        return None;
    }
    placed.retain(|it| !is_explained(&earlier, it));
    Some(format!(
        "An earlier membership explains {}: the same topology {change}. If the cluster was never \
         like that, this topology is wrong, perhaps in a weight.",
        counted(explained as u64, "key")
    ))
}

/// Each with the words for how it differs.
fn earlier_topologies(router: &Router, misfits: &[&Placed<'_>]) -> Vec<(Router, String)> {
    let (nodes, count) = (router.document().nodes(), router.shard_count());
    if nodes.is_empty() {
        let near = count.saturating_sub(MOST_CHANGED)..=count + MOST_CHANGED;
        let counts = near
            .chain([count / 2, count * 2])
            .filter(|&other| other != count);
        let resized = |other| {
            Some((
                router.with_shards(other).ok()?,
                format!("with {}", counted(other, "shard")),
            ))
        };
        return counts.filter_map(resized).collect();
    }
    // A new node's keys may still lie on the old nodes. So the nodes that lack the most of their
    // keys are taken to be the newest.
    let mut lacking = BTreeMap::<&str, usize>::new();
    misfits
        .iter()
        .for_each(|it| *lacking.entry(&it.expected).or_default() += 1);
    let mut newest = Vec::from_iter(
        nodes
            .iter()
            .rev()
            .filter(|node| lacking.get(home_of_node(node)) > Some(&1)),
    );
    sorting::by_key(&mut newest, |node| Reverse(lacking[home_of_node(node)]));
    // Under a modulo every node lacks some of its keys, and a new node is most often listed last.
    let sets = (1..=newest.len().min(MOST_CHANGED as usize)).map(|size| newest[..size].to_vec());
    let without = |set: Vec<&crate::Node>| {
        let earlier = router
            .without_nodes(set.iter().map(|node| &node.name))
            .ok()?;
        let homes = Vec::from_iter(set.into_iter().map(home_of_node));
        Some((earlier, format!("without {}", listed(&homes))))
    };
    sets.chain([Vec::from_iter(nodes.last())])
        .filter_map(without)
        .collect()
}

fn listed(homes: &[&str]) -> String {
    let shown = Vec::from_iter(
        homes
            .iter()
            .take(MOST_CHANGED as usize)
            .map(|home| quoted(home)),
    );
    match homes.len() - shown.len() {
        0 => shown.join(" and "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
