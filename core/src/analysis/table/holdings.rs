//! What each node of a table holds, and how far that is from balance.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::analysis::format::{copies_text, count, counted};
use crate::analysis::{Place, Verdict};
use crate::error::quoting::{excerpt, quoted};
use crate::table::Serving;
use crate::table::balance::{self, Goal, Member, Obstacle, Rows};
use crate::topology::Ranges;
use crate::{Node, Result, Router};

/// A warning names this many nodes. The list of nodes has the reason for each.
const NAMED_NODES: usize = 10;

/// One node of a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Holding {
    /// Its name.
    pub node: Place,
    /// Its zone.
    pub zone: Option<String>,
    /// Whether it is down.
    pub down: bool,
    /// The shards that it owns.
    pub copies: u32,
    /// The copies that its weight calls for.
    pub expected: f64,
    /// The shards of which it is first owner.
    pub first: u32,
    /// Why it cannot hold its share, if it cannot.
    pub reason: Option<String>,
}

/// How a table shares out its copies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableReport {
    /// A pass if a rebalance would make and drop no copy, every shard and pin has an owner that is up,
    /// and no pin has fewer owners than the shards.
    pub verdict: Verdict,
    /// The length of the longest row.
    pub replicas: usize,
    /// The copies that a rebalance would make; `None` if too few nodes have weight for one.
    pub copies_needed: Option<u64>,
    /// The shards whose owners are all down.
    pub unavailable: u32,
    /// Every node, as listed.
    pub nodes: Vec<Holding>,
    /// What is wrong, and which nodes cannot hold their share.
    pub warnings: Vec<String>,
}

impl TableReport {
    /// `None` if the router has no table.
    pub fn of(router: &Router) -> Result<Option<Self>> {
        let nodes = router.document().fields().shared_nodes();
        (router.serving().map(|serving| Self::new(nodes, serving))).transpose()
    }

    fn new(nodes: &[Node], serving: &Serving) -> Result<Self> {
        let (table, mut members) = (
            &*serving.table,
            Member::all(nodes, |node| serving.is_down(node)),
        );
        let (shards, replicas) = (table.shard_count(), table.replicas());
        let rows = Rows::of_table(table, |owner| owner)?;
        balance::limit_shares(&mut members, &rows, replicas);
        let weighted = members.iter().filter(|member| member.weight > 0.0).count();
        let goal = (weighted >= replicas).then(|| Goal::new(&members, shards, replicas));
        let holdings = holdings(nodes, serving, goal.as_ref());
        let is_balanced = |goal: &Goal| {
            let mut loads = holdings.iter().enumerate();
            loads.all(|(node, holding)| goal.fits(node, holding.copies))
                && table.shards().all(|row| goal.allows(row))
        };
        let copies_needed = match &goal {
            Some(goal) if is_balanced(goal) => Some(0),
            Some(_) => Some(copies_needed(&rows, &members, replicas)?),
            None => None,
        };

        let unavailable = (0..shards).filter(|&shard| serving.up(shard).next().is_none());
        let short = (0..shards).filter(|&shard| table.owners(shard).len() < replicas);
        let is_crowded = |&shard: &u32| {
            let row = table.owners(shard);
            let has_weight = |&node: &u32| members[node as usize].weight > 0.0;
            row.len() == replicas
                && row.iter().all(has_weight)
                && goal.iter().any(|goal| !goal.allows(row))
        };
        let faults = [
            about_shards("Every owner is down for", unavailable.clone()),
            about_shards(
                &format!("There are fewer than {replicas} owners for"),
                short,
            ),
            about_shards(
                "The owners could be spread better over the zones for",
                (0..shards).filter(is_crowded),
            ),
            about_pins("Every owner is down for", serving, |pin| {
                serving.up(pin).next().is_none()
            }),
            about_pins(
                &format!("There are fewer than {replicas} owners for"),
                serving,
                |pin| serving.owners(pin).len() < replicas,
            ),
            match copies_needed {
                Some(0) => None,
                Some(copies) => Some(format!(
                    "The table is not balanced: a rebalance would make {}.",
                    copies_text(copies)
                )),
                None => Some(format!(
                    "The table cannot be balanced: rows have {}, and only {} of the nodes have weight.",
                    counted(replicas as u64, "owner"),
                    count(weighted as u64)
                )),
            },
        ];
        let faults: Vec<_> = faults.into_iter().flatten().collect();
        Ok(Self {
            verdict: if faults.is_empty() {
                Verdict::Pass
            } else {
                Verdict::Fail
            },
            replicas,
            copies_needed,
            unavailable: unavailable.count() as u32,
            warnings: faults.into_iter().chain(about_shares(&holdings)).collect(),
            nodes: holdings,
        })
    }
}

fn holdings(nodes: &[Node], serving: &Serving, goal: Option<&Goal>) -> Vec<Holding> {
    let (mut copies, mut first) = (vec![0; nodes.len()], vec![0; nodes.len()]);
    for row in serving.table.shards() {
        first[row[0] as usize] += 1;
        row.iter().for_each(|&node| copies[node as usize] += 1);
    }
    let holding = |(index, node): (usize, &Node)| Holding {
        node: Place::Node(node.name.as_str().into()),
        zone: node.zone.clone(),
        down: serving.is_down(index as u32),
        copies: copies[index],
        expected: goal.map_or(0.0, |goal| goal.share(index)),
        first: first[index],
        reason: (goal.and_then(|goal| goal.obstacle(index, copies[index])))
            .map(|obstacle| reason(obstacle, node)),
    };
    nodes.iter().enumerate().map(holding).collect()
}

fn copies_needed(old: &Rows, members: &[Member], replicas: usize) -> Result<u64> {
    let new = balance::rebalance(members, old, replicas, None)?;
    let made = |(old, new): (&[u32], &[u32])| new.iter().filter(|node| !old.contains(node)).count();
    Ok(old.iter().zip(new.iter()).map(made).sum::<usize>() as u64)
}

fn reason(obstacle: Obstacle, node: &Node) -> String {
    let zone = node.zone.as_deref();
    match (obstacle, zone.map(quoted)) {
        (Obstacle::EveryShard, _) | (Obstacle::ZoneAtMost(_), None) => {
            "a node holds a shard only once".into()
        }
        (Obstacle::ZoneAtMost(most), Some(zone)) => format!(
            "zone {zone} may hold only {} of each shard",
            copies_text(most as u64)
        ),
        (Obstacle::ZoneAtLeast(least), Some(zone)) => format!(
            "zone {zone} must hold {} of each shard",
            copies_text(least as u64)
        ),
        (Obstacle::ZoneAtLeast(_), None) => {
            "a node without a zone is a zone of its own, and each zone must hold every shard".into()
        }
        (Obstacle::Others, _) => "other nodes cannot hold their own shares".into(),
    }
}

pub(in crate::analysis) fn about_shards(
    fault: &str,
    shards: impl Iterator<Item = u32> + Clone,
) -> Option<String> {
    let total = shards.clone().count() as u64;
    (total > 0).then(|| {
        let listed = excerpt(&Ranges(shards).to_string());
        format!("{fault} {} ({listed}).", counted(total, "shard"))
    })
}

fn about_pins(fault: &str, serving: &Serving, has_fault: impl Fn(u32) -> bool) -> Option<String> {
    let mut pins = serving.pinned_entries().filter(|&entry| has_fault(entry));
    let first = serving.title(pins.next()?);
    Some(match pins.count() {
        0 => format!("{fault} {first}."),
        more => format!("{fault} {first}, and {} more.", count(more as u64)),
    })
}

fn about_shares(holdings: &[Holding]) -> Vec<String> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for holding in holdings {
        if let Some(reason) = &holding.reason {
            let is_over = f64::from(holding.copies) > holding.expected;
            groups
                .entry((is_over, reason))
                .or_default()
                .push(&holding.node);
        }
    }
    let warning = |((is_over, reason), nodes): ((bool, &String), Vec<&Place>)| {
        let mut names: Vec<_> = nodes
            .iter()
            .take(NAMED_NODES)
            .map(|node| node.to_string())
            .collect();
        if nodes.len() > NAMED_NODES {
            names.push(format!(
                "and {} more",
                count((nodes.len() - NAMED_NODES) as u64)
            ));
        }
        let side = if is_over { "Above" } else { "Below" };
        format!(
            "{side} their share, because {reason}: {}.",
            names.join(", ")
        )
    };
    groups.into_iter().map(warning).collect()
}
