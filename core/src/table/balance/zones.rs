//! Rule 1: how many of a shard's copies each zone holds.
//!
//! Deal the copies in rounds, one to each zone that still has a free node. After the last whole
//! round each zone has its `least`, and the copies left over go to any zones with a node to
//! spare, one each. A row is allowed if its owners are distinct and every zone is within bounds.

use super::Member;

pub(super) struct ZoneLimit {
    /// The zone's nodes that have weight.
    pub(super) nodes: Vec<u32>,
    pub(super) least: usize,
    pub(super) most: usize,
}

pub(super) struct ZoneLimits {
    pub(super) replicas: usize,
    /// Each zone's limits, by the zone's number. A number may belong to no zone.
    pub(super) list: Vec<ZoneLimit>,
    /// A row's copies are dealt to the zones in rounds. This many are left after the last whole
    /// round.
    left_over: usize,
    members: Vec<Member>,
}

impl ZoneLimits {
    pub(super) fn new(members: &[Member], replicas: usize) -> Self {
        let mut nodes_by_zone = vec![Vec::new(); members.len()];
        for (member, node) in members.iter().zip(0..) {
            if member.weight > 0.0 {
                nodes_by_zone[member.zone as usize].push(node);
            }
        }
        let dealt_in = |rounds: usize| -> usize {
            let sizes = nodes_by_zone.iter().map(Vec::len);
            sizes.map(|size| size.min(rounds)).sum()
        };
        let whole_rounds = (1..=replicas)
            .take_while(|&rounds| dealt_in(rounds) <= replicas)
            .count();
        let left_over = replicas - dealt_in(whole_rounds);
        let all_rounds = whole_rounds + usize::from(left_over > 0);
        let zone = |nodes: Vec<u32>| ZoneLimit {
            least: nodes.len().min(whole_rounds),
            most: nodes.len().min(all_rounds),
            nodes,
        };
        Self {
            replicas,
            left_over,
            list: nodes_by_zone.into_iter().map(zone).collect(),
            members: members.to_vec(),
        }
    }

    /// The nodes with weight, zone by zone.
    pub(super) fn nodes(&self) -> impl Iterator<Item = u32> {
        self.list.iter().flat_map(|zone| &zone.nodes).copied()
    }

    pub(super) fn allows(&self, row: &[u32]) -> bool {
        let mut optional = 0;
        let is_within = row.iter().enumerate().all(|(place, &node)| {
            let (before, zone) = (&row[..place], self.of(node));
            optional += usize::from(!self.needs_more(before, zone));
            self.has_weight(node) && self.has_room(before, zone)
        });
        is_within && row.len() == self.replicas && optional == self.left_over
    }

    pub(super) fn has_weight(&self, node: u32) -> bool {
        self.members[node as usize].weight > 0.0
    }

    #[inline]
    pub(super) fn of(&self, node: u32) -> u32 {
        self.members[node as usize].zone
    }

    #[inline]
    pub(super) fn count(&self, row: &[u32], zone: u32) -> usize {
        row.iter().filter(|&&node| self.of(node) == zone).count()
    }

    #[inline]
    pub(super) fn needs_more(&self, row: &[u32], zone: u32) -> bool {
        self.count(row, zone) < self.list[zone as usize].least
    }

    #[inline]
    pub(super) fn can_spare(&self, row: &[u32], zone: u32) -> bool {
        self.count(row, zone) > self.list[zone as usize].least
    }

    #[inline]
    pub(super) fn has_room(&self, row: &[u32], zone: u32) -> bool {
        self.count(row, zone) < self.list[zone as usize].most
    }
}
