//go:build cgo && !race && !msan && !asan && !shardwise_plain_cgo

package shardwise

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestSingleKeysSkipCgo(t *testing.T) {
	// Weighted rendezvous takes the most stack.
	nodes := []Node{{Name: "a"}, {Name: "b", Weight: Weight(2)}}
	for _, pins := range []map[string][]string{nil, {"user:7": {"a"}}} {
		checkLookupsSkipCgo(t, Topology{Nodes: nodes, Pins: pins})
	}
}

func checkLookupsSkipCgo(t *testing.T, topology Topology) {
	router, err := NewRouter(topology)
	if err != nil {
		t.Fatal(err)
	}
	keys := make([]string, 1000)
	for i := range keys {
		keys[i] = fmt.Sprint("user:", i)
	}
	want, _ := router.NodeMany(keys)

	got, before := make([]string, len(keys)), runtime.NumCgoCall()
	for i, key := range keys {
		got[i], _ = router.Node(key)
		Shard(key, 1024)
		ShardInt(int64(i), 1024)
	}
	// A thread's first lookup goes through cgo, and so does the cleanup of an earlier test's router.
	if calls := runtime.NumCgoCall() - before; calls >= int64(len(keys)) {
		t.Errorf("%d lookups made %d calls through cgo", 3*len(keys), calls)
	}
	if !slices.Equal(got, want) {
		t.Error("single keys and the batch differ")
	}
}

func TestAThreadThatEndsFreesItsStack(t *testing.T) {
	mappings := func() int {
		maps, err := os.ReadFile("/proc/self/maps")
		if err != nil {
			t.Fatal(err)
		}
		return strings.Count(string(maps), "\n")
	}
	const threads = 500
	before := mappings()
	for range threads {
		done := make(chan int)
		go func() {
			runtime.LockOSThread() // so the thread ends with the goroutine
			Shard("user:123", 1024)
			shard, _ := Shard("user:123", 1024)
			done <- shard
		}()
		if shard := <-done; shard != 928 {
			t.Fatal(shard)
		}
	}
	if added := mappings() - before; added >= threads {
		t.Errorf("%d threads left %d mappings", threads, added)
	}
}
