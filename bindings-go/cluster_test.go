package shardwise

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
)

func migrationAt(epoch uint64) string {
	return fmt.Sprintf(`{"epoch": %d, "phase": "copy", "from": {"nodes": ["old-%[1]d"]}, "to": {"nodes": ["new-%[1]d"]}}`, epoch)
}

func TestGoroutinesRouteWhileHomesComeAndGo(t *testing.T) {
	cluster := must(ClusterFromJSON(migrationAt(1)))
	const lastEpoch = 100
	var group sync.WaitGroup
	for range 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			for cluster.Epoch() < lastEpoch {
				route := must(cluster.Route("key"))
				if want := fmt.Sprintf("[old-%d new-%[1]d]", route.Epoch); fmt.Sprint(route.Write) != want || cluster.SettledEpoch() > route.Epoch {
					t.Errorf("got %v, want %s", route.Write, want)
				}
				runtime.Gosched() // so that another thread may close it
				route.Close()
			}
		}()
	}
	for epoch := uint64(2); epoch <= lastEpoch; epoch++ {
		must(cluster.Update(migrationAt(epoch)))
		runtime.Gosched()
	}
	group.Wait()
	same(t, cluster.SettledEpoch(), lastEpoch)
}

func TestACollectedRouteStillHoldsTheSettledEpochBack(t *testing.T) {
	cluster := must(ClusterFromJSON(migrationAt(1)))
	must(cluster.Route("key"))
	must(cluster.Update(migrationAt(2)))
	runtime.GC()
	runtime.GC()
	same(t, cluster.SettledEpoch(), 1)
}

func TestARouteAndALeaseKeepTheirClusterAlive(t *testing.T) {
	route := must(must(ClusterFromJSON(migrationAt(1))).Route("key"))
	lease := must(must(ClusterFromJSON(migrationAt(1))).Acquire("key", DefaultMaxLoad))
	runtime.GC()
	runtime.GC()
	same(t, []error{route.Close(), lease.Close()}, []error{nil, nil})
	same(t, append(route.Write, lease.Home), []string{"old-1", "new-1", "old-1"})
}

func TestAClusterThatWasNeverMadeRefuses(t *testing.T) {
	for _, cluster := range []*Cluster{nil, {}} {
		refused(t, failure(cluster.Route("key")), ErrClosed, "ClusterFromJSON")
		refused(t, failure(cluster.Update("{}")), ErrClosed, "ClusterFromJSON")
	}
	same(t, []error{(*Route)(nil).Close(), new(Lease).Close()}, []error{nil, nil})
}

func TestHomesThatKeepChangingAreNotCopiedAgainAndAgain(t *testing.T) {
	cluster := must(ClusterFromJSON(migrationAt(1)))
	epoch := uint64(1)
	churn := func() {
		for range 1000 {
			epoch++
			must(cluster.Update(migrationAt(epoch)))
			route := must(cluster.Route("key"))
			same(t, route.Read, []string{fmt.Sprint("old-", epoch)})
			route.Close()
		}
	}
	first := allocated(churn)
	for range 8 {
		churn()
	}
	if tenth := allocated(churn); tenth > 2*first+16<<20 {
		t.Fatalf("the first thousand updates allocated %d bytes, and the tenth thousand %d", first, tenth)
	}
}

func TestAClustersRouterCostsNoMoreWithManyNodes(t *testing.T) {
	cost := func(nodes int) uint64 {
		cluster := must(ClusterFromJSON(must(NewRouter(Topology{Nodes: Named(numbered("n", nodes)...)})).ToJSON()))
		must(cluster.Router()).Close()
		bytes := allocated(func() { must(must(cluster.Router()).Node("key")) })
		home := must(must(cluster.Router()).Node("key"))
		same(t, cluster.SetDown(home), nil)
		same(t, must(must(cluster.Router()).Down()), []string{home})
		return bytes
	}
	if few, many := cost(10), cost(10_000); many > few+64<<10 {
		t.Fatalf("a router of 10 nodes allocated %d bytes, and one of 10,000 allocated %d", few, many)
	}
}
