package bench

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"bench/keyset"
	"shardwise"
)

// perUnit reports the time of one key, or one byte, of the units that a pass goes over.
func perUnit(b *testing.B, name string, units int, pass func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			pass()
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*units), "ns/op")
	})
}

// BenchmarkScale shows how cost follows batch size, threads and key length.
func BenchmarkScale(b *testing.B) {
	const jumpShards = 1024
	keys := slices.Repeat(keyset.Read("emails"), 10)
	into := shardwise.Into(must(shardwise.ShardMany(keys, jumpShards)))
	runtime.GC()
	for _, size := range []int{1, 10, 1000, 100_000, len(keys)} {
		total := max(size, keyCount)
		perUnit(b, fmt.Sprint("batch/", size), total, func() {
			for batch := range slices.Chunk(keys[:total], size) {
				must(shardwise.ShardMany(batch, jumpShards, into))
			}
		})
	}
	perUnit(b, "threads", len(keys), func() {
		must(shardwise.ShardMany(keys, jumpShards, into, shardwise.Threads(2)))
	})
	text := strings.Join(keys[:keyCount], "")[:1<<24]
	for _, length := range []int{16, 1 << 10, 1 << 16, 1 << 20} {
		perUnit(b, fmt.Sprint("key/", length), len(text), func() {
			for start := 0; start < len(text); start += length {
				must(shardwise.Shard(text[start:start+length], jumpShards))
			}
		})
	}
}
