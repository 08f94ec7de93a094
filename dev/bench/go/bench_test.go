package bench

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"unsafe"

	"github.com/buraksezer/consistent"
	"github.com/cespare/xxhash/v2"
	"github.com/dgryski/go-jump"
	"github.com/dgryski/go-rendezvous"

	"bench/keyset"
	"shardwise"
)

const keyCount = 1_000_000

var (
	shards = make([]int, keyCount)
	names  = make([]string, keyCount)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// perKey makes a key the benchmark's operation, with no key repeated before all are used.
func perKey[K, T any](b *testing.B, name string, keys []K, route func(keys []K) []T) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for left := b.N; left > 0; left -= keyCount {
			route(keys[:min(left, keyCount)])
		}
	})
}

// sides are the ways to do one job. A peer's loop is its batch too.
type sides[K any, T comparable] struct {
	keys                []K
	peer, single, batch func(keys []K) []T
	// reusing is a batch that writes into the same slice each time, as the peer's loop does.
	reusing         func(keys []K) []T
	peerPlacesAlike bool
}

func (s sides[K, T]) run(b *testing.B) {
	sample := s.keys[:10_000]
	ours := s.batch(sample)
	differs := func(side func([]K) []T) bool { return side != nil && !slices.Equal(side(sample), ours) }
	if differs(s.reusing) || differs(s.single) || s.peerPlacesAlike && differs(s.peer) {
		b.Fatal("the sides give different shards")
	}
	perKey(b, "peer", s.keys, s.peer)
	perKey(b, "single", s.keys, s.single)
	perKey(b, "batch", s.keys, s.batch)
	if s.reusing != nil {
		perKey(b, "reusing", s.keys, s.reusing)
	}
}

func BenchmarkJump(b *testing.B) {
	for _, set := range []string{"users", "uuids", "emails", "paths"} {
		keys := keyset.Read(set)
		for _, count := range []int{1024, 16} {
			b.Run(fmt.Sprint(count, "/", set), jumpOnText(keys, count).run)
		}
	}
	var integers []int64
	for _, key := range keyset.Read("integers") {
		integers = append(integers, must(strconv.ParseInt(key, 10, 64)))
	}
	b.Run("1024/integers", jumpOnIntegers(integers, 1024).run)
}

// Not inlined, so that the compiler cannot fit the peer's loop to the count.
//
//go:noinline
func jumpOnText(keys []string, count int) sides[string, int] {
	return sides[string, int]{
		keys:            keys,
		peerPlacesAlike: true,
		peer: func(keys []string) []int {
			for i, key := range keys {
				shards[i] = int(jump.Hash(xxhash.Sum64String(key), count))
			}
			return shards[:len(keys)]
		},
		single: func(keys []string) []int {
			for i, key := range keys {
				shards[i] = must(shardwise.Shard(key, count))
			}
			return shards[:len(keys)]
		},
		batch:   func(keys []string) []int { return must(shardwise.ShardMany(keys, count)) },
		reusing: func(keys []string) []int { return must(shardwise.ShardMany(keys, count, shardwise.Into(shards))) },
	}
}

//go:noinline
func jumpOnIntegers(keys []int64, count int) sides[int64, int] {
	return sides[int64, int]{
		keys:            keys,
		peerPlacesAlike: true,
		peer: func(keys []int64) []int {
			var text [20]byte
			for i, key := range keys {
				shards[i] = int(jump.Hash(xxhash.Sum64(strconv.AppendInt(text[:0], key, 10)), count))
			}
			return shards[:len(keys)]
		},
		single: func(keys []int64) []int {
			for i, key := range keys {
				shards[i] = must(shardwise.ShardInt(key, count))
			}
			return shards[:len(keys)]
		},
		batch: func(keys []int64) []int { return must(shardwise.ShardManyInt(keys, count)) },
	}
}

func BenchmarkPermutation(b *testing.B) {
	for _, count := range []int{10, 100, 1000} {
		router := must(shardwise.NewRouter(shardwise.Topology{Algorithm: "permutation", Shards: count}))
		b.Run(fmt.Sprint(count, "/emails"), sides[string, int]{
			keys:            keyset.Read("emails"),
			peerPlacesAlike: true,
			peer: func(keys []string) []int {
				for i, key := range keys {
					shards[i] = permutation(xxhash.Sum64String(key), count)
				}
				return shards[:len(keys)]
			},
			single: func(keys []string) []int {
				for i, key := range keys {
					shards[i] = must(router.Shard(key))
				}
				return shards[:len(keys)]
			},
			batch:   func(keys []string) []int { return must(router.ShardMany(keys)) },
			reusing: func(keys []string) []int { return must(router.ShardMany(keys, shardwise.Into(shards))) },
		}.run)
	}
}

// Both sides return names. The peer mixes its scores in another way, so its placements differ.
func BenchmarkRendezvous(b *testing.B) {
	for _, count := range []int{50, 1000} {
		nodes := make([]string, count)
		for i := range nodes {
			nodes[i] = fmt.Sprint("node-", i)
		}
		peer := rendezvous.New(nodes, xxhash.Sum64String)
		router := must(shardwise.NewRouter(shardwise.Topology{Nodes: shardwise.Named(nodes...)}))
		b.Run(fmt.Sprint(count, "/emails"), sides[string, string]{
			keys: keyset.Read("emails"),
			peer: func(keys []string) []string {
				for i, key := range keys {
					names[i] = peer.Lookup(key)
				}
				return names[:len(keys)]
			},
			single: func(keys []string) []string {
				for i, key := range keys {
					names[i] = must(router.Node(key))
				}
				return names[:len(keys)]
			},
			batch: func(keys []string) []string { return must(router.NodeMany(keys)) },
		}.run)
	}
}

type member string

func (m member) String() string { return string(m) }

type hasher struct{}

func (hasher) Sum64(key []byte) uint64 { return xxhash.Sum64(key) }

// Both sides hash a key to one of 1,024 shards, and give its owner's name. Their tables differ.
func BenchmarkTable(b *testing.B) {
	var members []consistent.Member
	var nodes []string
	for i := range 16 {
		nodes = append(nodes, fmt.Sprint("node-", i))
		members = append(members, member(nodes[i]))
	}
	peer := consistent.New(members, consistent.Config{Hasher: hasher{}, PartitionCount: 1024, ReplicationFactor: 20, Load: 1.25})
	count := must(shardwise.NewRouter(shardwise.Topology{Shards: 1024}))
	router := must(count.Rebalance(shardwise.Named(nodes...)))
	b.Run("1024/emails", sides[string, string]{
		keys: keyset.Read("emails"),
		peer: func(keys []string) []string {
			for i, key := range keys {
				names[i] = peer.LocateKey(unsafe.Slice(unsafe.StringData(key), len(key))).String()
			}
			return names[:len(keys)]
		},
		single: func(keys []string) []string {
			for i, key := range keys {
				names[i] = must(router.Node(key))
			}
			return names[:len(keys)]
		},
		batch: func(keys []string) []string { return must(router.NodeMany(keys)) },
	}.run)
}

func BenchmarkEmptyCall(b *testing.B) {
	for range b.N {
		emptyCall()
	}
}
