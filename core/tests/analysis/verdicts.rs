//! `identify` judges the keys that do not fit, and says what it cannot be sure of.

use serde_json::json;
use shardwise::analysis::{Finding, IdentifyReport, identify, verify};
use shardwise::{Router, xxh64};

use crate::observed::{homes, keys_for, router, servers};

fn ring(algorithm: &str, weights: &[u32]) -> Router {
    let names = servers(weights.len() as u32);
    let nodes = names
        .iter()
        .zip(weights)
        .map(|(name, weight)| json!({"name": name, "weight": weight}));
    router(json!({"algorithm": algorithm, "nodes": Vec::from_iter(nodes)}))
}

fn found(keys: &[String], seen: &[String]) -> IdentifyReport {
    identify(keys, seen, None).unwrap()
}

#[test]
fn a_hot_key_does_not_flip_the_verdict() {
    let cluster = ring("ring", &[1; 4]);
    let mut keys = keys_for(&cluster, 0..300);
    let mut seen = homes(&cluster, &keys);
    seen[0] = servers(4)
        .into_iter()
        .find(|home| *home != seen[0])
        .unwrap();
    keys.extend(vec![keys[0].clone(); 5000]);
    seen.extend(vec![seen[0].clone(); 5000]);
    let report = found(&keys, &seen);
    assert_eq!(
        (report.keys, report.distinct_keys, report.distinct_matched),
        (5300, 300, 299)
    );
    assert_eq!(
        (report.topology, report.misplaced.len()),
        (Some(cluster), 1)
    );

    seen[1..300].rotate_left(1);
    assert_eq!(found(&keys, &seen).verdict, Finding::NoFit);
}

#[test]
fn weights_and_points_are_inferred() {
    let mut one_heavier = [1; 20];
    one_heavier[7] = 2;
    for cluster in [
        ring("libmemcached", &one_heavier),
        ring("libmemcached", &[1, 2, 4]),
        ring("rendezvous", &[3, 1, 2, 5, 1]),
        router(json!({"algorithm": "nginx", "nodes": servers(3), "points": 150})),
        router(json!({"algorithm": "ring", "nodes": servers(6), "points": 37})),
    ] {
        let keys = keys_for(&cluster, 0..1000);
        assert_eq!(
            found(&keys, &homes(&cluster, &keys)).topology,
            Some(cluster)
        );
    }
}

#[test]
fn an_earlier_membership_is_named() {
    let (named, numbered) = (ring("ring", &[1; 8]), router(json!({"shards": 12})));
    let without_third = named.without_nodes(["192.0.2.3:11211"]).unwrap();
    for (now, before, words) in [
        (&named, &without_third, "without \"192.0.2.3:11211\""),
        (&without_third, &named, "on \"192.0.2.3:11211\""),
        (
            &numbered,
            &numbered.with_shards(10).unwrap(),
            "with 10 shards",
        ),
    ] {
        let keys = keys_for(now, 0..1000);
        let seen = [homes(before, &keys[..150]), homes(now, &keys[150..])].concat();
        let report = found(&keys, &seen);
        assert_eq!(
            homes(report.topology.as_ref().unwrap(), &keys),
            homes(now, &keys)
        );
        assert!(
            report.notes[0].contains("earlier membership") && report.notes[0].contains(words),
            "{report}"
        );
    }
}

#[test]
fn misfits_with_a_pattern_are_no_fit() {
    let cluster = ring("ring", &[1; 5]);
    let mut keys = keys_for(&cluster, 0..1000);
    keys[..40].iter_mut().for_each(|key| key.push('é'));
    let (right, names) = (homes(&cluster, &keys), servers(5));
    let moved = |is_moved: &dyn Fn(usize) -> bool, home: &dyn Fn(usize) -> usize| {
        let home = |index| {
            if is_moved(index) {
                &names[home(index)]
            } else {
                &right[index]
            }
        };
        Vec::from_iter((0..keys.len()).map(|index| home(index).clone()))
    };
    let is_low = |index: usize| xxh64(&keys[index]) < u64::MAX / 16;
    for (seen, words) in [
        (
            moved(&|index| index < 40, &|index| index % 5),
            "are not ASCII",
        ),
        (
            moved(&|index| index % 20 == 0, &|_| 2),
            "are on \"192.0.2.3:11211\"",
        ),
        (
            moved(&is_low, &|index| (xxh64(&keys[index]) >> 54) as usize % 5),
            "stretch of the ring",
        ),
    ] {
        let report = found(&keys, &seen);
        let reason = report.reason.clone().unwrap_or_default();
        assert!(
            report.verdict == Finding::NoFit && reason.contains(words),
            "{report}"
        );
        assert!(reason.contains("one that Shardwise does not have"));
    }
}

#[test]
fn the_report_says_how_wrong_it_may_be_and_which_keys_it_is_for() {
    let cluster = router(json!({"algorithm": "dalli", "nodes": servers(3)}));
    let keys = Vec::from_iter((0..500).map(|number| format!("app:user:{number}")));
    let report = found(&keys[..200], &homes(&cluster, &keys[..200]));
    // 1 - 0.01^(1/200), and the 459 keys at which that falls to 1%.
    assert!(
        report.notes[0].contains("up to 2.28%") && report.notes[0].contains("259 more"),
        "{report}"
    );
    assert!(report.notes[1].contains("\"add_prefix\": \"app:\""));
    assert!(found(&keys, &homes(&cluster, &keys)).error_bound < Some(0.01));
}

#[test]
fn only_named_nodes_are_said_to_be_in_reverse() {
    let cluster = router(json!({"shards": 12}));
    let keys = keys_for(&cluster, 0..300);
    let text = found(&keys, &homes(&cluster, &keys)).to_string();
    assert!(text.contains("Several topologies fit") && !text.contains("reverse"));
}

#[test]
fn large_weights_build_no_large_rings_beside_one_that_fits() {
    let cluster = ring("twemproxy", &[4000, 8000]);
    let keys = keys_for(&cluster, 0..300);
    let mut seen = homes(&cluster, &keys);
    seen[0] = servers(2)
        .into_iter()
        .find(|home| *home != seen[0])
        .unwrap();
    let (report, usage) = crate::heap::watched(|| verify(&cluster, &keys, &seen).unwrap());
    assert!(report.fits_best && usage.peak < 16 << 20);
}
