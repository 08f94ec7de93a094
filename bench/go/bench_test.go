package bench

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"
	"github.com/dgryski/go-jump"
	"github.com/dgryski/go-rendezvous"

	"shardwise"
)

const keyCount = 1_000_000

var (
	allKeys = makeKeys(keyCount)
	shards  = make([]int, keyCount)
	names   = make([]string, keyCount)
)

// makeKeys returns distinct keys of 16 bytes, cut from one text like the lines of a file.
func makeKeys(count int) []string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "user:%011d\n", i)
	}
	return strings.Fields(text.String())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// perKey makes a key the benchmark's operation, with no key repeated before all are used.
func perKey[T any](b *testing.B, name string, route func(keys []string) []T) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for left := b.N; left > 0; left -= keyCount {
			route(allKeys[:min(left, keyCount)])
		}
	})
}

// sides are the ways to do one job. A peer's loop is its batch too.
type sides[T comparable] struct {
	peer, single, batch func(keys []string) []T
	// reusing is a batch that writes into the same slice each time, as the peer's loop does.
	reusing         func(keys []string) []T
	peerPlacesAlike bool
}

func (s sides[T]) run(b *testing.B) {
	sample := allKeys[:10_000]
	ours := s.batch(sample)
	differs := func(side func([]string) []T) bool { return side != nil && !slices.Equal(side(sample), ours) }
	if differs(s.reusing) || differs(s.single) || s.peerPlacesAlike && differs(s.peer) {
		b.Fatal("the sides give different shards")
	}
	perKey(b, "peer", s.peer)
	perKey(b, "single", s.single)
	perKey(b, "batch", s.batch)
	if s.reusing != nil {
		perKey(b, "reusing", s.reusing)
	}
}

// A variable, so that the compiler cannot fit the peer's loop to it.
var jumpShards = 1024

func BenchmarkJump(b *testing.B) {
	sides[int]{
		peerPlacesAlike: true,
		peer: func(keys []string) []int {
			for i, key := range keys {
				shards[i] = int(jump.Hash(xxhash.Sum64String(key), jumpShards))
			}
			return shards[:len(keys)]
		},
		single: func(keys []string) []int {
			for i, key := range keys {
				shards[i] = must(shardwise.Shard(key, jumpShards))
			}
			return shards[:len(keys)]
		},
		batch: func(keys []string) []int { return must(shardwise.ShardMany(keys, jumpShards)) },
		reusing: func(keys []string) []int {
			return must(shardwise.ShardMany(keys, jumpShards, shardwise.Into(shards)))
		},
	}.run(b)
}

func BenchmarkPermutation(b *testing.B) {
	for _, count := range []int{10, 100, 1000} {
		router := must(shardwise.NewRouter(shardwise.Topology{Algorithm: "permutation", Shards: count}))
		b.Run(fmt.Sprint(count), sides[int]{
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
		b.Run(fmt.Sprint(count), sides[string]{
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

// The least that a batch costs under cgo's rules: a copy of each key, and a stored result.
func BenchmarkCopyOnly(b *testing.B) {
	var block [1024][16]byte
	perKey(b, "keys", func(keys []string) []int {
		for i, key := range keys {
			slot := &block[uint(i)%uint(len(block))]
			copy(slot[:], key[:16])
			shards[i] = int(slot[0])
		}
		return shards[:len(keys)]
	})
}

func BenchmarkEmptyCall(b *testing.B) {
	for range b.N {
		emptyCall()
	}
}
