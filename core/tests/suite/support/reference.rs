//! The native placements as docs/spec/README.md writes them, with no shortcut. The fuzzer uses this too.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde_json::{Value, json};
use shardwise::{PackedKeys, Router};
use xxhash_rust::xxh64::xxh64;

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub weight: f64,
    pub zone: Option<String>,
    pub tokens: Vec<u64>,
}

impl Member {
    pub fn json(&self) -> Value {
        let mut node = json!({"name": self.name});
        if !self.tokens.is_empty() {
            node["tokens"] = json!(self.tokens);
        } else if self.weight != 1.0 {
            node["weight"] = json!(self.weight);
        }
        if let Some(zone) = &self.zone {
            node["zone"] = json!(zone);
        }
        node
    }
}

#[derive(Clone, Debug)]
pub struct Cluster {
    pub algorithm: &'static str,
    pub shards: u32,
    /// In shard order; empty for a count.
    pub members: Vec<Member>,
    pub points: u32,
    pub hash_tags: bool,
    pub down: Vec<u32>,
}

impl Cluster {
    pub fn json(&self) -> Value {
        let mut topology =
            json!({"algorithm": self.algorithm, "hash_tags": self.hash_tags, "down": self.down});
        if self.members.is_empty() {
            topology["shards"] = json!(self.shards);
        } else {
            topology["nodes"] = self.members.iter().map(Member::json).collect();
        }
        if self.algorithm == "ring" {
            topology["points"] = json!(self.points);
        }
        topology
    }

    pub fn router(&self) -> Router {
        Router::from_json(self.json().to_string()).unwrap()
    }

    pub fn is_live(&self, shard: u32) -> bool {
        let member = self.members.get(shard as usize);
        !self.down.contains(&shard) && member.is_none_or(|member| member.weight > 0.0)
    }

    pub fn hash(&self, key: &[u8]) -> u64 {
        let tag = || {
            let rest = &key[key.iter().position(|&byte| byte == b'{')? + 1..];
            Some(&rest[..rest.iter().position(|&byte| byte == b'}')?])
        };
        xxh64(
            tag()
                .filter(|tag| self.hash_tags && !tag.is_empty())
                .unwrap_or(key),
            0,
        )
    }

    /// The first `count` live shards of each hash's order.
    pub fn preferences(&self, hashes: &[u64], count: usize) -> Vec<Vec<u32>> {
        let ring = if self.algorithm == "ring" {
            self.ring()
        } else {
            Vec::new()
        };
        let of_hash = |&h: &u64| {
            let order: Box<dyn Iterator<Item = u32>> = match self.algorithm {
                "jump" => Box::new(rehashed(jump, h, self.shards)),
                "jumpback" => Box::new(rehashed(jumpback, h, self.shards)),
                "permutation" => Box::new(permutation(h, self.shards).into_iter()),
                "rendezvous" => Box::new(rendezvous(h, &self.members).into_iter()),
                "ring" => {
                    let ahead = ring.iter().skip_while(|point| point.0 < h);
                    Box::new(ahead.chain(&ring).map(|point| point.1))
                }
                other => panic!("no reference for {other}"),
            };
            let mut seen = HashSet::new();
            order
                .filter(|&shard| self.is_live(shard) && seen.insert(shard))
                .take(count)
                .collect()
        };
        hashes.iter().map(of_hash).collect()
    }

    fn ring(&self) -> Vec<(u64, u32)> {
        let mut points = Vec::new();
        for (member, shard) in self.members.iter().zip(0..) {
            points.extend(member.tokens.iter().map(|&token| (token, shard)));
            if member.tokens.is_empty() && member.weight > 0.0 {
                let count = (f64::from(self.points) * member.weight + 0.5)
                    .floor()
                    .max(1.0) as u64;
                points.extend((0..count).map(|i| (xxh64(member.name.as_bytes(), i), shard)));
            }
        }
        points.sort();
        points
    }
}

fn mix(mut z: u64) -> u64 {
    z = (z ^ z >> 30).wrapping_mul(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27).wrapping_mul(0x94D049BB133111EB);
    z ^ z >> 31
}

pub fn splitmix(seed: u64, i: u64) -> u64 {
    mix(seed.wrapping_add(i.wrapping_mul(0x9E3779B97F4A7C15)))
}

pub const JUMP_MULTIPLIER: u64 = 2862933555777941757;

pub fn jump(mut state: u64, n: u32) -> u32 {
    let (mut b, mut next) = (0, 0);
    while next < u64::from(n) {
        b = next;
        state = state.wrapping_mul(JUMP_MULTIPLIER).wrapping_add(1);
        next = ((b + 1) as f64 * (2147483648.0 / ((state >> 33) + 1) as f64)) as u64;
    }
    b as u32
}

fn jumpback(h: u64, n: u32) -> u32 {
    let mut outputs = (1..)
        .map(|i| splitmix(h, i))
        .map(|w| (w as u32, (w >> 32) as u32));
    let (low, high) = outputs.next().unwrap();
    let mut u = (low ^ high) % n.next_power_of_two();
    while u != 0 {
        let q = 1 << u.ilog2();
        let mut b = q + if u.count_ones() % 2 == 1 { high } else { low } % q;
        while b >= n {
            let (first, second) = outputs.next().unwrap();
            b = if first % (2 * q) < n { first } else { second } % (2 * q);
        }
        if b >= q {
            return b;
        }
        u ^= q;
    }
    0
}

fn rehashed(f: fn(u64, u32) -> u32, h: u64, n: u32) -> impl Iterator<Item = u32> {
    let again = xxh64(&h.to_le_bytes(), 0);
    let hashes = [h]
        .into_iter()
        .chain((1..64).map(move |i| mix(again.wrapping_add(i))));
    let all = std::iter::once_with(move || by_key(n, |s| Reverse(splitmix(h, s as u64 + 1))));
    hashes.map(move |h| f(h, n)).chain(all.flatten())
}

/// Shards 0 to n-1 by ascending key, and equal ones by number.
fn by_key<K: Ord>(n: u32, key: impl Fn(usize) -> K) -> Vec<u32> {
    let mut shards: Vec<u32> = (0..n).collect();
    shards.sort_by_cached_key(|&shard| key(shard as usize));
    shards
}

fn murmur3(word: u32) -> u32 {
    let k = word
        .wrapping_mul(0xCC9E2D51)
        .rotate_left(15)
        .wrapping_mul(0x1B873593);
    let mut h = (12345 ^ k)
        .rotate_left(13)
        .wrapping_mul(5)
        .wrapping_add(0xE6546B64)
        ^ 4;
    h = (h ^ h >> 16).wrapping_mul(0x85EBCA6B);
    h = (h ^ h >> 13).wrapping_mul(0xC2B2AE35);
    h ^ h >> 16
}

fn permutation(h: u64, n: u32) -> Vec<u32> {
    static PLACES: std::sync::LazyLock<Vec<u16>> =
        std::sync::LazyLock::new(|| (0..65535).collect());
    let mut free = PLACES.clone();
    let mut word = (h ^ h >> 32) as u32;
    let mut places = Vec::new();
    for s in 0..n {
        if s % 2 == 0 {
            word = murmur3(word);
        }
        let bits = if s % 2 == 0 {
            word & 0xFFFF
        } else {
            word >> 16
        };
        places.push(free.remove((bits % (65535 - s)) as usize));
    }
    by_key(n, |shard| places[shard])
}

fn minus_log(score: u64) -> f64 {
    let k = score >> 11 | 1;
    let e = k.leading_zeros() - 11;
    let m = (k << e) as f64 / (1u64 << 53) as f64;
    let t = (1.0 - m) / (1.0 + m);
    let terms = [11.0, 9.0, 7.0, 5.0, 3.0, 1.0];
    let p = terms.iter().fold(2.0 / 13.0, |p, d| p * (t * t) + 2.0 / d);
    f64::from(e) * std::f64::consts::LN_2 + t * p
}

/// The bits of `weight / divisor`, with room for any exponent.
fn unlimited_quotient(weight: f64, divisor: f64) -> i128 {
    let shift: i64 = if weight < 1.0 { 500 } else { -500 };
    let scale = f64::from_bits(((1023 + shift) as u64) << 52);
    i128::from((weight * scale / divisor).to_bits()) - (i128::from(shift) << 52)
}

pub fn score(h: u64, name: &str) -> u64 {
    mix(h ^ xxh64(name.as_bytes(), 0))
}

fn rendezvous(h: u64, members: &[Member]) -> Vec<u32> {
    by_key(members.len() as u32, |shard| {
        let score = score(h, &members[shard].name);
        Reverse((
            unlimited_quotient(members[shard].weight, minus_log(score)),
            score,
        ))
    })
}

/// Asserts that every way to ask the cluster's router gives the reference's answer.
pub fn assert_agrees(cluster: &Cluster, keys: &[Vec<u8>], hashes: &[u64]) {
    let router = cluster.router();
    for (&h, order) in hashes.iter().zip(cluster.preferences(hashes, 1)) {
        assert_eq!(router.shard_of_hash(h).unwrap(), order[0], "hash {h}");
    }
    let hashes: Vec<u64> = keys.iter().map(|key| cluster.hash(key)).collect();
    let orders = cluster.preferences(&hashes, 5);
    for (key, order) in keys.iter().zip(&orders) {
        assert_eq!(router.shard(key), order[0], "key {key:?}");
        let explained = router.explain(key).preferences;
        assert_eq!(
            &explained.iter().map(|p| p.shard).collect::<Vec<_>>(),
            order,
            "key {key:?}"
        );
    }
    let firsts: Vec<u32> = orders.iter().map(|order| order[0]).collect();
    assert_eq!(router.shard_many(keys).unwrap(), firsts);
}

/// Asserts that a batch of integers, signed and unsigned, is routed as their texts are.
pub fn assert_integers(words: &[u64], shards: u32) {
    let of_text = |text: String| jump(xxh64(text.as_bytes(), 0), shards);
    let expected: Vec<u32> = words.iter().map(u64::to_string).map(of_text).collect();
    assert_eq!(shardwise::shard_many(words, shards).unwrap(), expected);
    let signed: Vec<i64> = words.iter().map(|&word| word as i64).collect();
    let expected: Vec<u32> = signed.iter().map(i64::to_string).map(of_text).collect();
    assert_eq!(shardwise::shard_many(&signed, shards).unwrap(), expected);
}

/// Asserts `modulo` on the words, both unsigned and signed.
pub fn assert_remainders(words: &[u64], shards: u32) {
    let topology = json!({"algorithm": "modulo", "shards": shards});
    let modulo = Router::from_json(topology.to_string()).unwrap();
    let remainder = |number: i128| number.rem_euclid(shards.into()) as u32;
    let expected = Vec::from_iter(words.iter().map(|&word| remainder(word.into())));
    assert_eq!(modulo.shard_many(words).unwrap(), expected);
    let signed: Vec<i64> = words.iter().map(|&word| word as i64).collect();
    let expected = Vec::from_iter(signed.iter().map(|&word| remainder(word.into())));
    assert_eq!(modulo.shard_many(&signed).unwrap(), expected);
    let one_by_one = signed.iter().map(|key| modulo.shard(key));
    assert_eq!(Vec::from_iter(one_by_one), expected);
}

/// Asserts `shard` and its batch.
pub fn assert_jumps(keys: &[Vec<u8>], shards: u32) {
    let (mut expected, mut offsets) = (Vec::new(), vec![0]);
    for key in keys {
        let h = xxh64(key, 0);
        let shard = jump(h, shards);
        assert_eq!(shardwise::xxh64(key), h, "key {key:?}");
        assert_eq!(shardwise::shard(key, shards).unwrap(), shard, "key {key:?}");
        assert_eq!(shardwise::jump(h, shards).unwrap(), shard, "hash {h}");
        expected.push(shard);
        offsets.push(offsets[offsets.len() - 1] + key.len());
    }
    assert_eq!(shardwise::shard_many(keys, shards).unwrap(), expected);
    let packed = shardwise::shard_many(&PackedKeys::new(&keys.concat(), &offsets), shards);
    assert_eq!(packed.unwrap(), expected);
}

/// An 8-byte key whose XXH64 is `h`, so that a batch can be given chosen hashes.
pub fn key_with_hash(mut h: u64) -> [u8; 8] {
    const P1: u64 = 0x9E3779B185EBCA87;
    const P2: u64 = 0xC2B2AE3D27D4EB4F;
    const P3: u64 = 0x165667B19E3779F9;
    const P4: u64 = 0x85EBCA77C2B2AE63;
    const P5: u64 = 0x27D4EB2F165667C5;
    h = divide(h ^ h >> 32, P3);
    h = divide(h ^ h >> 29 ^ h >> 58, P2);
    h = divide((h ^ h >> 33).wrapping_sub(P4), P1).rotate_right(27) ^ P5.wrapping_add(8);
    divide(divide(h, P1).rotate_right(31), P2).to_le_bytes()
}

/// Undoes a wrapping multiplication by `odd`, with Newton's iteration for the inverse.
pub fn divide(product: u64, odd: u64) -> u64 {
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
    product.wrapping_mul((0..5).fold(odd, refine))
}

/// The drop-ins that place a block of keys in their own way. One key alone takes a library's hash.
pub fn assert_blocks_agree(servers: u32, keys: &[Vec<u8>]) {
    let names =
        Vec::from_iter((0..servers).map(|n| format!("{}:{n}", &"cache-é"[..1 + n as usize % 6])));
    for mut topology in [
        json!({"algorithm": "libmemcached", "add_prefix": "app:"}),
        json!({"algorithm": "uhashring"}),
        json!({"algorithm": "modulo", "hash": "md5"}),
        json!({"algorithm": "go-redis"}),
        json!({"algorithm": "guava"}),
    ] {
        topology["nodes"] = json!(names);
        let router = Router::from_json(topology.to_string()).unwrap();
        let singly = Vec::from_iter(keys.iter().map(|key| router.shard(key)));
        assert_eq!(router.shard_many(keys).unwrap(), singly, "{topology}");
        assert_eq!(
            router.replica_shards_many(keys, 1).unwrap(),
            singly,
            "{topology}"
        );
    }
    let router =
        Router::from_json(json!({"algorithm": "pymemcache", "nodes": names}).to_string()).unwrap();
    for key in keys
        .iter()
        .filter(|key| key.is_ascii() || str::from_utf8(key).is_err())
    {
        let rank = |name: &'_ String| {
            (
                mur3::murmurhash3_x86_32(&[name.as_bytes(), b"-", key].concat(), 0),
                name.clone(),
            )
        };
        assert_eq!(
            router.node(key).ok(),
            names
                .iter()
                .max_by_key(|name| rank(name))
                .map(String::as_str)
        );
    }
}
