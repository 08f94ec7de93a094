package shardwise

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestAClosedRouterGivesErrors(t *testing.T) {
	closed := must(NewRouter(Topology{Nodes: Named("a", "b")}))
	changed := must(closed.WithDown("a"))
	for _, router := range []*Router{closed, {}, nil} {
		same(t, errors.Join(router.Close(), router.Close()), nil)
		for _, err := range []error{
			failure(router.Shard("k")), failure(router.ShardInt(1)), failure(router.ShardOfHash(1)),
			failure(router.ShardMany(nil)), failure(router.Node("k")), failure(router.NodeMany(nil)),
			failure(router.ReplicaNodes("k", 1)), failure(router.Assign(nil, DefaultMaxLoad)),
			failure(router.Explain("k")), failure(router.WithDown()), failure(router.WithShards(1)),
			failure(router.Owners(0)), failure(router.Rebalance(nil)),
		} {
			refused(t, err, ErrClosed, "closed")
		}
	}
	same(t, closed.Nodes(), []string{"a", "b"})
	same(t, must(changed.Node("k")), "b")
}

func TestCloseDuringABatchTurnsOthersAwayAtOnce(t *testing.T) {
	router := must(NewRouter(Topology{Shards: 1024}))
	started, resume, closed := make(chan bool), make(chan bool), make(chan error)
	batch := make(chan []int)
	go func() {
		batch <- must(router.ShardMany([]string{"user:123"}, func(*batchSettings) { close(started); <-resume }))
	}()
	<-started
	go func() { closed <- router.Close() }()

	// The batch goes on only after these calls have returned, so one that waited would never end.
	for failure(router.Shard("k")) == nil {
		runtime.Gosched()
	}
	onGoroutines(100, func() {
		if err := failure(router.Shard("k")); !errors.Is(err, ErrClosed) {
			t.Errorf("got %v", err)
		}
	})
	select {
	case <-closed:
		t.Fatal("Close did not wait for the batch")
	case resume <- true:
	}
	same(t, <-batch, []int{928})
	same(t, <-closed, nil)
}

func onGoroutines(count int, work func()) {
	var running sync.WaitGroup
	for range count {
		running.Add(1)
		go func() {
			defer running.Done()
			work()
		}()
	}
	running.Wait()
}

func TestCopiesOfARouterCloseTogetherAndOnce(t *testing.T) {
	router := must(NewRouter(Topology{Shards: 1024}))
	copied := *router
	router = &Router{}
	runtime.GC()
	same(t, must(copied.Shard("user:123")), 928)
	*router = copied
	onGoroutines(8, func() { router.Close() })
	refused(t, failure(copied.Shard("k")), ErrClosed, "closed")
	same(t, copied.Close(), nil)
}

// Eight goroutines read while one swaps routers, and lets each old one go with retire.
func readWhileSwapping(t *testing.T, retire func(*Router)) {
	keys := numbered("key:", 2*blockKeys)
	topologies := []Topology{
		{Algorithm: "ring", Nodes: Named("a", "b", "c")},
		{Algorithm: "ring", Nodes: Named("w", "x", "y", "z")},
	}
	want := map[string][]string{}
	var current atomic.Pointer[Router]
	for _, topology := range topologies {
		router := must(NewRouter(topology))
		want[router.Fingerprint()] = must(router.NodeMany(keys))
		current.Store(router)
	}

	var answers atomic.Int64
	var running sync.WaitGroup
	for range 8 {
		running.Add(1)
		go func() {
			defer running.Done()
			for router := current.Load(); router != nil; router = current.Load() {
				nodes := want[router.Fingerprint()]
				if node, err := router.Node(keys[0]); node != nodes[0] && !errors.Is(err, ErrClosed) {
					t.Errorf("got %q and %v", node, err)
				}
				if got, err := router.NodeMany(keys); !slices.Equal(got, nodes) && !errors.Is(err, ErrClosed) {
					t.Errorf("got a wrong batch and %v", err)
				}
				answers.Add(1)
				runtime.Gosched()
			}
		}()
	}
	wanted := int64(1000)
	if testing.Short() {
		wanted = 200 // The race detector needs no collision to see a race.
	}
	for i := 0; i < 50 || answers.Load() < wanted; i++ {
		retire(current.Swap(must(NewRouter(topologies[i%2]))))
		runtime.Gosched()
	}
	current.Store(nil)
	running.Wait()
}

func TestClosingWhileInUse(t *testing.T) {
	readWhileSwapping(t, func(router *Router) { router.Close() })
}

func TestCollectingWhileInUse(t *testing.T) {
	readWhileSwapping(t, func(*Router) { runtime.GC() })
}

// residentMegabytes includes the library's memory, which the runtime's statistics leave out.
func residentMegabytes() int {
	pid := strconv.Itoa(os.Getpid())
	if status, err := os.ReadFile("/proc/self/statm"); err == nil {
		return must(strconv.Atoi(strings.Fields(string(status))[1])) * os.Getpagesize() >> 20
	}
	kilobytes := must(exec.Command("ps", "-o", "rss=", "-p", pid).Output())
	return must(strconv.Atoi(strings.TrimSpace(string(kilobytes)))) >> 10
}

var (
	droppedRouters = flag.Int("routers", 1_000_000, "how many small routers to drop")
	allowedGrowth  = flag.Int("megabytes", 48, "the growth that still counts as flat")
)

func memoryStaysFlat(t *testing.T, routers int, topology string, drop func(*Router)) {
	if testing.Short() {
		t.Skip("the race detector keeps memory of its own")
	}
	churn := func(count int) int {
		for range count {
			router := must(RouterFromJSON(topology))
			if _, err := router.ReplicaShards("k", 99); err == nil {
				t.Fatal("no error, so no message was made and freed")
			}
			drop(router)
		}
		return residentMegabytes()
	}
	debug.FreeOSMemory()
	before := churn(routers / 10)
	if after := churn(routers); after-before > *allowedGrowth {
		t.Fatalf("grew from %d MB to %d MB", before, after)
	}
}

func TestDroppedRoutersLeaveMemoryFlat(t *testing.T) {
	memoryStaysFlat(t, *droppedRouters, `{"nodes":["a","b","c"]}`, func(*Router) {})
}

const largeRing = `{"algorithm":"ring","nodes":["a"],"points":50000}`

func TestDroppedRingsLeaveMemoryFlat(t *testing.T) {
	memoryStaysFlat(t, 400, largeRing, func(*Router) {})
}

func TestCloseFreesARouterThatIsStillReachable(t *testing.T) {
	var kept []*Router
	memoryStaysFlat(t, 400, largeRing, func(router *Router) {
		kept = append(kept, router)
		router.Close()
	})
	runtime.KeepAlive(kept)
}

func TestDroppedClustersLeaveMemoryFlat(t *testing.T) {
	memoryStaysFlat(t, 200, `{"shards":1}`, func(*Router) { must(ClusterFromJSON(largeRing)) })
	memoryStaysFlat(t, 200, `{"shards":1}`, func(*Router) {
		must(must(ClusterFromJSON(`{"nodes":["a"]}`)).Update(largeRing))
	})
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestASharedRingCountsOnce(t *testing.T) {
	var ring *Router
	building := allocated(func() {
		ring = must(NewRouter(Topology{Algorithm: "ring", Nodes: Named(numbered("n", 20)...), Points: 32768}))
	})
	sharing := allocated(func() {
		for range 100 {
			must(ring.WithDown("n0"))
		}
	})
	if sharing > building/4 {
		t.Fatalf("the collector saw %d bytes for a ring, and %d for 100 routers that share it", building, sharing)
	}
}
