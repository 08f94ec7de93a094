package shardwise

import (
	"fmt"
	"io"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// atDepth runs work under that many frames, so that it meets the stack's end at every offset.
//
//go:noinline
func atDepth(depth int, work func()) {
	if depth == 0 {
		work()
		return
	}
	atDepth(depth-1, work)
}

// A single key may be looked up without cgo's transition. A batch never is.
func TestSingleKeysAgreeWithBatchesUnderTheCollectorAndTheProfiler(t *testing.T) {
	router, err := NewRouter(Topology{Nodes: Named("a", "b", "c", "d", "e")})
	if err != nil {
		t.Fatal(err)
	}
	keys := make([]string, 300)
	for i := range keys {
		keys[i] = strings.Repeat(fmt.Sprint(i), 300)[:i]
	}
	shards, _ := ShardMany(keys, 1024)
	nodes, _ := router.NodeMany(keys)

	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	var done atomic.Bool
	defer done.Store(true)
	go func() {
		for !done.Load() {
			runtime.GC()
		}
	}()
	lookUpAll := func() {
		var onStack [300]byte
		for i, key := range keys {
			shard, _ := ShardBytes(onStack[:copy(onStack[:], key)], 1024)
			if node, _ := router.Node(key); shard != shards[i] || node != nodes[i] {
				t.Errorf("key %d gave %d and %q", i, shard, node)
			}
		}
	}
	var group sync.WaitGroup
	for depth := range 3000 {
		group.Add(1)
		go func() {
			defer group.Done()
			atDepth(depth%700, lookUpAll)
		}()
	}
	group.Wait()
}
