//! Load by requests and by weight.

use std::collections::HashMap;

use serde_json::json;
use shardwise::analysis::{Check, CheckReport, Plan, Verdict, check};
use shardwise::{ErrorCode, Router};

use crate::{assert_near, keys, names, router};

fn four_nodes() -> Router {
    router(json!({"nodes": names(4)}))
}

fn weighed(router: &Router, keys: &[String], weight: impl Fn(usize) -> f64) -> CheckReport {
    let mut check = Check::new(router).unwrap();
    let weights: Vec<_> = (0..keys.len()).map(weight).collect();
    check.add_weighted(keys, &weights).unwrap();
    check.report().unwrap()
}

#[test]
fn a_key_with_most_requests_is_named_and_fails_the_check() {
    let router = four_nodes();
    let log = [keys(2000), vec!["hot".into(); 18_000]].concat();
    let report = check(&router, &log).unwrap();
    assert_eq!(report.verdict, Verdict::Fail);
    assert!(report.to_string().contains("\"hot\" alone is 90.00%"));

    let traffic = report.traffic.unwrap();
    assert_eq!(
        (traffic.uneven, traffic.topology_can_help),
        (true, Some(false))
    );
    let [hot] = &traffic.hot_keys[..] else {
        panic!("{:?}", traffic.hot_keys)
    };
    assert_eq!((&*hot.key, hot.load, hot.share), ("hot", 18_000.0, 0.9));
    assert_eq!(hot.node.to_string(), router.node("hot").unwrap());
    for load in traffic.nodes {
        let is_here = |key: &&String| router.node(key).unwrap() == load.node.to_string();
        assert_eq!(load.load, log.iter().filter(is_here).count() as f64);
    }
}

#[test]
fn even_requests_bring_no_warning_and_single_ones_no_traffic() {
    assert!(check(&four_nodes(), &keys(5000)).unwrap().traffic.is_none());
    for topology in [
        json!({"shards": 4}),
        json!({"shards": 1024}),
        json!({"shards": 2147483647}),
    ] {
        let traffic = check(&router(topology), &[keys(20_000), keys(500)].concat())
            .unwrap()
            .traffic
            .unwrap();
        assert_eq!((traffic.uneven, traffic.warning), (false, None));
    }
}

#[test]
fn a_hot_tag_is_named_only_where_tags_are_hashed() {
    let tagged = (0..8000).map(|number| format!("{{vip}}:{}", number / 2));
    let log: Vec<_> = keys(2000).into_iter().chain(tagged).collect();
    let with_tags = router(json!({"shards": 8, "hash_tags": true}));
    let traffic = check(&with_tags, &log).unwrap().traffic.unwrap();
    assert_eq!(
        (&*traffic.hot_tags[0].key, traffic.hot_tags[0].share),
        ("vip", 0.8)
    );
    assert_eq!(traffic.topology_can_help, Some(false));
    let traffic = check(&four_nodes(), &log).unwrap().traffic.unwrap();
    assert!(traffic.hot_tags.is_empty() && !traffic.uneven);
}

#[test]
fn a_column_of_tenants_fails_where_its_rows_are_uneven() {
    let router = four_nodes();
    let rows = |tenant: String| {
        let count = if router.node(&tenant) == Ok("node-0") {
            7
        } else {
            1
        };
        vec![tenant; count]
    };
    let column = Vec::from_iter(keys(4000).into_iter().flat_map(rows));
    let report = check(&router, &column).unwrap();
    assert_eq!(
        (report.verdict, report.balance.verdict),
        (Verdict::Fail, Verdict::Fail)
    );
    assert!(report.balance.advice.unwrap().contains("no one key"));
}

#[test]
fn the_pin_that_is_advised_for_a_tag_makes_the_check_pass() {
    let tagged = (0..8000).map(|number| format!("{{vip}}:{number}"));
    let log = Vec::from_iter(keys(2000).into_iter().chain(tagged));
    let mut topology = json!({"nodes": names(4), "hash_tags": true, "add_prefix": "app:"});
    let advice = check(&router(topology.clone()), &log)
        .unwrap()
        .balance
        .advice
        .unwrap();
    let advised: serde_json::Value = serde_json::from_str(advice.lines().last().unwrap()).unwrap();
    topology["pins"] = advised["pins"].clone();
    topology["nodes"]
        .as_array_mut()
        .unwrap()
        .push(advised["nodes"][0].clone());
    let mut check = Check::new(&router(topology))
        .unwrap()
        .with_replicas(2)
        .unwrap();
    check.add(&log).unwrap();
    let report = check.report().unwrap();
    assert_eq!(
        (report.verdict, report.nodes[4].keys),
        (Verdict::Pass, 8000),
        "{report}"
    );
}

#[cfg(feature = "drop-in")]
#[test]
fn the_setting_that_is_advised_for_a_mirrored_system_makes_the_balance_pass() {
    let flink = json!({"algorithm": "flink", "shards": 48});
    let envoy = json!({"algorithm": "envoy-ring", "nodes": names(10)});
    for (mut topology, setting, count) in [
        (flink, "max_parallelism", 20_000),
        (envoy, "minimum_ring_size", 8000),
    ] {
        let balance = |topology| check(&router(topology), &keys(count)).unwrap().balance;
        let advice = balance(topology.clone()).advice.unwrap();
        let (_, rest) = advice
            .split_once(&format!("\"{setting}\": "))
            .expect(&advice);
        topology[setting] = rest.split(',').next().unwrap().parse().unwrap();
        assert_eq!(balance(topology).verdict, Verdict::Pass, "{advice}");
    }
}

#[test]
fn a_coarse_ring_is_blamed_for_what_it_causes() {
    let ring = router(json!({"algorithm": "ring", "points": 2, "nodes": names(20)}));
    let traffic = check(&ring, &[keys(20_000), keys(20_000)].concat())
        .unwrap()
        .traffic
        .unwrap();
    assert_eq!(traffic.topology_can_help, Some(true));
    assert!(traffic.advice.unwrap().contains("\"points\""));
}

#[test]
fn hot_keys_are_found_among_more_keys_than_are_kept() {
    // The last hot key starts only after the table has been emptied many times.
    let key = |line: usize| match line {
        _ if line.is_multiple_of(10) => "early".into(),
        150_000.. if line % 10 == 1 => "late".into(),
        _ => format!("cold:{}", line / 3),
    };
    let log: Vec<String> = (0..200_000).map(key).collect();
    let hot = check(&four_nodes(), &log)
        .unwrap()
        .traffic
        .unwrap()
        .hot_keys;
    for (hot, (key, requests)) in hot.iter().zip([("early", 20_000.0), ("late", 5000.0)]) {
        assert_eq!(hot.key, key);
        assert!((requests - 200_000.0 / 4096.0..=requests).contains(&hot.load));
    }
}

#[test]
fn long_and_binary_hot_keys_stay_short_text() {
    let long = "鍵".repeat(1000);
    let log = [long.as_bytes(), b"\xff\x1b", b"\x1b[2J"].repeat(2);
    let report = check(&four_nodes(), &log).unwrap();
    assert!(!report.to_string().contains('\x1b'));
    let shown: Vec<_> = report
        .traffic
        .unwrap()
        .hot_keys
        .into_iter()
        .map(|hot| hot.key)
        .collect();
    assert_eq!(shown, ["\x1b[2J", &("鍵".repeat(85) + "…"), "\\xff\\x1b"]);
}

#[test]
fn weights_decide_the_balance() {
    let keys = keys(20_000);
    let ring = router(json!({"algorithm": "ring", "points": 64, "nodes": names(5)}));
    for router in [four_nodes(), router(json!({"shards": 1024})), ring] {
        let (plain, equal) = (
            check(&router, &keys).unwrap(),
            weighed(&router, &keys, |_| 512.0),
        );
        assert_eq!(equal.verdict, plain.verdict);
        assert_near(equal.balance.variation, plain.balance.variation, 1e-9);
        assert_near(equal.balance.limit, plain.balance.limit, 1e-9);
    }
    let router = four_nodes();
    let varied = weighed(&router, &keys, |index| ((index % 100) as f64).powi(3));
    assert_eq!(varied.verdict, Verdict::Pass);
    assert_eq!(
        weighed(&router, &keys, |_| 0.0).verdict,
        Verdict::Inconclusive
    );

    let heavy = weighed(&router, &keys, |index| if index == 7 { 1e6 } else { 1.0 });
    assert_eq!(heavy.verdict, Verdict::Fail);
    assert_eq!(
        heavy.balance.fullest.node.to_string(),
        router.node("key:7").unwrap()
    );
    assert_eq!(heavy.traffic.unwrap().hot_keys[0].key, "key:7");
}

#[test]
fn a_plan_sums_the_weight_that_moves() {
    let (old, keys) = (four_nodes(), keys(3000));
    let new = old.with_nodes(["z"]).unwrap();
    let weights: Vec<_> = (0..3000).map(f64::from).collect();
    let mut plan = Plan::new(&old, &new).unwrap();
    plan.add_weighted(&keys, &weights).unwrap();
    let report = plan.report();

    let mut lost = HashMap::<_, f64>::new();
    for (key, weight) in keys
        .iter()
        .zip(weights)
        .filter(|(key, _)| new.node(key) == Ok("z"))
    {
        *lost.entry(old.node(key).unwrap().to_owned()).or_default() += weight;
    }
    let flows = report
        .flows
        .iter()
        .map(|flow| (flow.from.to_string(), flow.weight.unwrap()));
    assert_eq!(flows.collect::<HashMap<_, _>>(), lost);
    let weight = report.weight.unwrap();
    assert_eq!(
        (weight.total, weight.moved),
        (4_498_500.0, lost.values().sum())
    );
    assert_eq!(report.nodes[4].weight_after, Some(weight.moved));
}

#[test]
fn a_bad_weight_is_refused_with_its_index() {
    let mut check = Check::new(&four_nodes()).unwrap();
    for weight in [-1.0, f64::NAN, f64::INFINITY, 1e31] {
        let error = check.add_weighted(&["a", "b"], &[1.0, weight]).unwrap_err();
        assert_eq!(error.index(), Some(1));
    }
    let error = check.add_weighted(&["a", "b"], &[1.0]).unwrap_err();
    assert_eq!(
        (error.code(), check.report().unwrap().keys),
        (ErrorCode::InvalidBuffer, 0)
    );
}
