//! Every step from a key to its shard, for two teams that need to find where they disagree.

use std::fmt::{self, Write};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::Router;
use super::lookup::refused;
use super::zones::ShardZones;
use crate::error::quoting::quoted_whole;
use crate::placement::{GivenRanges, KeyHash, Probe};
use crate::topology::Tokens;
use crate::{Algorithm, Key, Result};

const SHOWN_PREFERENCES: u32 = 5;

/// How a router placed one key. `Display` lays it out for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The key's bytes.
    pub key: Vec<u8>,
    /// The bytes that were hashed: the key, after any prefixes, hash tag and key type.
    pub hashed: Vec<u8>,
    /// Their hash, unless the algorithm has none of 64 bits or fewer.
    pub hash: Option<u64>,
    /// The router's algorithm.
    pub algorithm: Algorithm,
    /// The router's fingerprint.
    pub fingerprint: String,
    /// Whether the key has a pin. If so, its node is the pin's, unless that is down.
    pub pinned: bool,
    /// The key's shard.
    pub shard: u32,
    /// That shard's name, if the topology has names. With a table, its first owner that is up.
    pub node: Option<String>,
    /// The first five live shards in the key's order of preference, starting with its own. With a
    /// table, that shard with each of its first five owners that are up.
    pub preferences: Vec<Preference>,
}

/// A shard in a key's order of preference.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Preference {
    /// Its number.
    pub shard: u32,
    /// Its name, if the topology has names.
    pub node: Option<String>,
}

impl Router {
    /// How this router places the key.
    ///
    /// ```
    /// let explanation = shardwise::Router::from_json(r#"{"shards": 1024}"#)?.explain("user:123");
    /// assert_eq!((explanation.hash, explanation.shard), (Some(12838382303697200627), 928));
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    ///
    /// # Panics
    /// Where [`shard`](Self::shard) does.
    pub fn explain(&self, key: impl Key) -> Explanation {
        self.try_explain(key)
            .unwrap_or_else(|error| refused(&error))
    }

    /// [`explain`](Self::explain), or the error of [`try_shard`](Self::try_shard).
    pub fn try_explain(&self, key: impl Key) -> Result<Explanation> {
        self.require_columns(key.column_count())?;
        let key = key.with_bytes(<[u8]>::to_vec);
        let hashed = self.with_hashed(&key, <[u8]>::to_vec)?;
        let probe = self.probe(&hashed);
        let (entry, leads) = (self.try_entry(&key)?, self.leads_of(&key)?);
        Ok(Explanation {
            pinned: self.pin_of(&key)?.is_some(),
            key,
            hashed: hashed.clone(),
            ..self.explain_entry(entry, leads, probe)
        })
    }

    /// Leaves out what is said of the key itself.
    pub(super) fn explain_entry(&self, entry: u32, leads: &[u32], probe: Probe) -> Explanation {
        let shard = self.shard_of_entry(entry);
        let preferences = self.preferences((shard, entry), leads, probe);
        Explanation {
            hash: (!matches!(self.0.key_hash, KeyHash::None)).then_some(probe.hash),
            algorithm: self.algorithm(),
            fingerprint: self.fingerprint().into(),
            shard,
            node: preferences.first().and_then(|first| first.node.clone()),
            preferences,
            pinned: false,
            key: Vec::new(),
            hashed: Vec::new(),
        }
    }

    fn preferences(
        &self,
        (own, entry): (u32, u32),
        leads: &[u32],
        probe: Probe<'_>,
    ) -> Vec<Preference> {
        let preference = |shard, node: u32| Preference {
            shard,
            node: self.nodes().get(node as usize).cloned(),
        };
        if let Some(serving) = self.serving() {
            let owners = serving.up(entry).take(SHOWN_PREFERENCES as usize);
            return owners.map(|node| preference(own, node)).collect();
        }
        let beside_live = leads.iter().filter(|&&lead| !self.is_live(lead)).count() as u32;
        let count = (self.live_count() + beside_live).min(SHOWN_PREFERENCES) as usize;
        let mut order = vec![0; count];
        let found = self.fill_spread(leads, probe, &ShardZones::none(&self.0.live), &mut order);
        order.truncate(found);
        (order.into_iter().map(|shard| preference(shard, shard))).collect()
    }
}

impl Explanation {
    /// The JSON that every language gives, with bytes in hexadecimal and the hash as a string.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every field is text, a number or a list")
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields =
            serializer.serialize_struct("Explanation", 9 + usize::from(self.pinned))?;
        fields.serialize_field("key", &str::from_utf8(&self.key).ok())?;
        fields.serialize_field("key_hex", &hex(&self.key))?;
        fields.serialize_field("hashed_hex", &hex(&self.hashed))?;
        fields.serialize_field("hash", &self.hash.map(|hash| hash.to_string()))?;
        fields.serialize_field("algorithm", self.algorithm.name())?;
        fields.serialize_field("fingerprint", &self.fingerprint)?;
        if self.pinned {
            fields.serialize_field("pinned", &true)?;
        }
        fields.serialize_field("shard", &self.shard)?;
        fields.serialize_field("node", &self.node)?;
        fields.serialize_field("preferences", &self.preferences)?;
        fields.end()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = str::from_utf8(&self.key).map_or("(not UTF-8)".into(), quoted_whole);
        writeln!(formatter, "key          {text}")?;
        writeln!(formatter, "bytes        {}", hex(&self.key))?;
        if self.hashed != self.key {
            let tag = [b"{", &self.hashed[..], b"}"].concat();
            let is_tag = self.key.windows(tag.len()).any(|part| part == tag);
            let label = match self.algorithm.spec().given_ranges {
                Some(GivenRanges::OfKeys) => "sorts as",
                _ if is_tag => "hash tag",
                _ => "hashed",
            };
            writeln!(formatter, "{label:13}{}", hex(&self.hashed))?;
        }
        match (self.hash, self.algorithm.spec().declaration.tokens) {
            (Some(hash), Tokens::Signed) => {
                writeln!(formatter, "token        {}", hash.cast_signed())?;
            }
            (Some(hash), _) => writeln!(formatter, "hash         {hash}")?,
            (None, _) => {}
        }
        writeln!(formatter, "algorithm    {}", self.algorithm)?;
        writeln!(formatter, "fingerprint  {}", self.fingerprint)?;
        if self.pinned {
            writeln!(formatter, "pinned       yes")?;
        }
        write!(
            formatter,
            "shard        {}",
            Preference {
                shard: self.shard,
                node: self.node.clone()
            }
        )?;
        if self.preferences.is_empty() {
            let owners = if self.pinned {
                "and the pin's owners"
            } else {
                "whose owners"
            };
            write!(formatter, ", {owners} are all down")?;
        }
        for (place, preference) in self.preferences.iter().skip(1).enumerate() {
            let separator = if place == 0 { "\nthen         " } else { ", " };
            write!(formatter, "{separator}{preference}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Preference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.shard)?;
        self.node
            .iter()
            .try_for_each(|node| write!(formatter, " {}", quoted_whole(node)))
    }
}

fn hex(bytes: &[u8]) -> String {
    let mut digits = String::with_capacity(2 * bytes.len());
    for byte in bytes {
        let _ = write!(digits, "{byte:02x}");
    }
    digits
}
