//! The one list of algorithms. Each is a file that gives a [`Spec`].

#[cfg(feature = "drop-in")]
mod dropin;
mod native;

use std::fmt;
use std::str::FromStr;

use crate::placement::Spec;
use crate::topology::Declaration;
use crate::{Error, Result};

/// Makes [`Algorithm`] from the list below.
macro_rules! algorithms {
    ($($(#[doc = $doc:literal])+ $(#[cfg($built:meta)])? $name:ident = $spec:path;)*) => {
        /// A way to place keys. A released algorithm's placements never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Algorithm {
            $($(#[doc = $doc])+ $(#[cfg($built)])? $name,)*
        }

        impl Algorithm {
            /// Every algorithm of this build.
            pub const ALL: &'static [Self] = &[$($(#[cfg($built)])? Self::$name,)*];

            pub(crate) fn spec(self) -> &'static Spec {
                match self {
                    $($(#[cfg($built)])? Self::$name => &$spec,)*
                }
            }
        }

        /// What each of [`Algorithm::ALL`] declares.
        pub(crate) static DECLARATIONS: &[&Declaration] =
            &[$($(#[cfg($built)])? &$spec.declaration,)*];
    };
    (
        native { $($(#[doc = $doc:literal])+ $name:ident = $file:ident,)* }
        dropin { $($(#[doc = $their_doc:literal])+ $their_name:ident = $their_file:ident,)* }
    ) => {
        algorithms! {
            $($(#[doc = $doc])+ $name = native::$file::SPEC;)*
            $(
                $(#[doc = $their_doc])+
                #[cfg(feature = "drop-in")]
                $their_name = dropin::$their_file::SPEC;
            )*
        }
    };
}

// A new algorithm goes last, so that the others keep their numbers in the enum.
algorithms! {
    native {
        /// Lamping and Veach's Jump, over numbered shards.
        Jump = jump,
        /// Ertl's JumpBackHash, over numbered shards, in constant time.
        JumpBack = jumpback,
        /// Dropbox's permutation hash, over up to 65,535 numbered shards.
        Permutation = permutation,
        /// A ring of virtual points, with weights and explicit tokens.
        Ring = ring,
        /// Weighted rendezvous hashing.
        Rendezvous = rendezvous,
    }
    dropin {
        /// libmemcached, under PHP's and pylibmc's clients.
        Libmemcached = libmemcached,
        /// twemproxy, also called nutcracker.
        Twemproxy = twemproxy,
        /// The Java client spymemcached.
        Spymemcached = spymemcached,
        /// The npm package `hashring`.
        NodeHashring = node_hashring,
        /// The Python package `uhashring`.
        Uhashring = uhashring,
        /// nginx's `hash` directive.
        Nginx = nginx,
        /// pymemcache's `HashClient`.
        Pymemcache = pymemcache,
        /// Redis Cluster's 16,384 slots.
        RedisCluster = redis_cluster,
        /// The Kafka Java client's partitioner for keyed records. Not consistent.
        Kafka = kafka,
        /// Guava's `consistentHash` of `murmur3_128`.
        Guava = guava,
        /// librdkafka's partitioners, under confluent-kafka. Not consistent.
        Librdkafka = librdkafka,
        /// The hash partitioners of Sarama and kafka-go. Not consistent.
        Sarama = sarama,
        /// KafkaJS's `LegacyPartitioner`. Not consistent.
        KafkajsLegacy = kafkajs_legacy,
        /// Apache Iceberg's bucket transform. Not consistent.
        Iceberg = iceberg,
        /// go-redis's `Ring`.
        GoRedis = go_redis,
        /// Envoy's `RING_HASH`.
        EnvoyRing = envoy_ring,
        /// Envoy's `MAGLEV`.
        EnvoyMaglev = envoy_maglev,
        /// The Python package `python-memcached`. Not consistent.
        PythonMemcached = python_memcached,
        /// Go's `gomemcache`. Not consistent.
        Gomemcache = gomemcache,
        /// Ruby's Dalli.
        Dalli = dalli,
        /// A number or a hash, modulo the shards. Not consistent.
        Modulo = modulo,
        /// PostgreSQL's `PARTITION BY HASH`. Not consistent.
        Postgres = postgres,
        /// Cassandra's `Murmur3Partitioner`, in one datacenter.
        Cassandra = cassandra,
        /// A document's shard in OpenSearch and Elasticsearch. Not consistent.
        Elasticsearch = elasticsearch,
        /// Spark's `repartition` and `bucketBy`. Not consistent.
        Spark = spark,
        /// Flink's `keyBy`. Not consistent.
        Flink = flink,
        /// ClickHouse's Distributed table. Not consistent.
        Clickhouse = clickhouse,
        /// HAProxy's `hash-type`.
        Haproxy = haproxy,
        /// nginx's `ip_hash`. Not consistent.
        NginxIpHash = nginx_ip_hash,
        /// Ranges of keys between given bounds, with no hash.
        Range = range,
        /// `PARTITION BY HASH` and `LINEAR HASH` in MySQL and MariaDB. Not consistent.
        Mysql = mysql,
        /// Vitess's `xxhash` and `hash` vindexes.
        Vitess = vitess,
        /// Jedis's `ShardedJedis`.
        Jedis = jedis,
    }
}

impl Algorithm {
    /// The name that a topology uses.
    pub fn name(self) -> &'static str {
        self.spec().declaration.name
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Declaration::position(name, DECLARATIONS).map(|index| Self::ALL[index])
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
