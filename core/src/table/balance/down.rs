//! A node that is down cannot be sent a copy, so its share is at most what it holds.

use super::{Member, Rows};

/// Lowers the weight of each member that is down and holds less than its share, until the two are
/// equal. That raises the other shares, so it is repeated until no more members are short.
pub(crate) fn limit_shares(members: &mut [Member], old: &Rows, replicas: usize) {
    if members.iter().all(|member| !member.is_down) {
        return;
    }
    let mut held = vec![0.0; members.len()];
    old.iter()
        .flatten()
        .for_each(|&node| held[node as usize] += 1.0);
    let greatest = members
        .iter()
        .map(|member| member.weight)
        .fold(0.0, f64::max);
    let weights = Vec::from_iter(members.iter().map(|member| member.weight / greatest));
    let mut is_limited = vec![false; members.len()];
    let weight_per_copy = loop {
        let (mut weight, mut copies) = (0.0, f64::from(old.shard_count()) * replicas as f64);
        for node in 0..members.len() {
            match is_limited[node] {
                true => copies -= held[node],
                false => weight += weights[node],
            }
        }
        let is_short = |&node: &usize| {
            members[node].is_down
                && !is_limited[node]
                && held[node] * weight < weights[node] * copies
        };
        let short = Vec::from_iter((0..members.len()).filter(is_short));
        if short.is_empty() {
            break weight / copies * greatest;
        }
        short.into_iter().for_each(|node| is_limited[node] = true);
    };
    for node in (0..members.len()).filter(|&node| is_limited[node]) {
        members[node].weight = held[node] * weight_per_copy;
    }
}

/// A member that is down, and that `new` gives a copy which it does not have.
pub(crate) fn gaining_member(members: &[Member], old: &Rows, new: &Rows) -> Option<usize> {
    old.iter().zip(new.iter()).find_map(|(old, new)| {
        let gains = |node: &&u32| members[**node as usize].is_down && !old.contains(node);
        new.iter().find(gains).map(|&node| node as usize)
    })
}
