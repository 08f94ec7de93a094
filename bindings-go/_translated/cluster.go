package native

import (
	"sync"
	"sync/atomic"
)

// Cluster has state that cannot be built again, so it lives in one instance, which goroutines take
// in turns. A route therefore waits while an update is built, unlike with cgo.
type Cluster struct {
	turn    sync.Mutex
	in      *instance
	pointer int32
	trap    *Failure // after a trap, every call fails with it

	lastRouter atomic.Pointer[builtRouter]
}

type builtRouter struct {
	fingerprint string
	family      *family
}

func (c *Cluster) run(work func(in *instance) *Failure) (failure *Failure) {
	c.turn.Lock()
	defer c.turn.Unlock()
	if c.trap != nil {
		return c.trap
	}
	defer func() {
		if trap := recover(); trap != nil {
			c.trap = c.in.failureOfTrap(trap)
			failure = c.trap
		}
	}()
	return work(c.in)
}

// ClusterFromJSON makes a cluster from its document.
func ClusterFromJSON(json string) (*Cluster, *Failure) {
	c := &Cluster{in: newInstance()}
	return c, c.run(func(in *instance) *Failure {
		json, length := in.lend(json)
		failure := in.failure(in.Xshardwise_cluster_from_json(json, length, in.scratch))
		c.pointer = in.word(in.scratch)
		return failure
	})
}

// Ask makes one of the core's calls on a cluster.
func (c *Cluster) Ask(call Call, argument Argument) (answer Reply, failure *Failure) {
	failure = c.run(func(in *instance) (failure *Failure) {
		answer, failure = in.ask(0, c.pointer, call, argument)
		return failure
	})
	return answer, failure
}

// Router makes the router that serves reads. It is built once for each topology, and then shared.
func (c *Cluster) Router() (*Router, *Failure) {
	fingerprint, failure := c.Ask(CallRouterFingerprint, Argument{})
	if failure != nil {
		return nil, failure
	}
	if last := c.lastRouter.Load(); last != nil && last.fingerprint == fingerprint.Text() {
		return &Router{family: last.family}, nil
	}
	json, failure := c.Ask(CallRouterJson, Argument{})
	if failure != nil {
		return nil, failure
	}
	router, failure := FromJSON(json.Text())
	if failure != nil {
		return nil, failure
	}
	// An update may have come between the two questions, so the router gives its own fingerprint.
	if fingerprint, failure = router.Ask(CallOwnFingerprint, Argument{}); failure != nil {
		return nil, failure
	}
	c.lastRouter.Store(&builtRouter{fingerprint.Text(), router.family})
	return router, nil
}

// PaceCollector has nothing to do, since an instance's memory is Go's own.
func PaceCollector(int) {}

// OpenRoute writes a new route's words.
func (c *Cluster) OpenRoute(key string, replicas int, out *RouteWords) *Failure {
	return c.run(func(in *instance) *Failure {
		words := in.reserve(4*len(out) + len(key))
		pointer := words + int32(4*len(out))
		copy(in.at(pointer), key)
		status := in.Xshardwise_private_open_route(c.pointer, pointer, int32(len(key)), int64(replicas), words)
		in.readWords(words, out[:])
		return in.failure(status)
	})
}

// OpenBatch opens a route for keys that lie end to end, and returns its words.
func (c *Cluster) OpenBatch(bytes string, offsets []uintptr, replicas int) (words Reply, failure *Failure) {
	failure = c.run(func(in *instance) (failure *Failure) {
		bytesStart, offsetsStart, _ := in.lendPacked(bytes, offsets, 0)
		count := int32(len(offsets) - 1)
		words, failure = in.reply(in.Xshardwise_private_open_batch(c.pointer, bytesStart, offsetsStart, count, int64(replicas), in.scratch))
		return failure
	})
	return words, failure
}

// CloseRoute must be called once for a route.
func (c *Cluster) CloseRoute(counter uint32) {
	c.run(func(in *instance) *Failure {
		in.Xshardwise_private_close_route(c.pointer, int32(counter))
		return nil
	})
}

// OpenLease returns the number of a new lease's home.
func (c *Cluster) OpenLease(key string, maxLoad float64) (home uint32, failure *Failure) {
	failure = c.run(func(in *instance) *Failure {
		pointer, length := in.lend(key)
		status := in.Xshardwise_private_open_lease(c.pointer, pointer, length, maxLoad, in.scratch)
		home = uint32(in.word(in.scratch))
		return in.failure(status)
	})
	return home, failure
}

// CloseLease must be called once for a lease.
func (c *Cluster) CloseLease(home uint32) {
	c.run(func(in *instance) *Failure {
		in.Xshardwise_private_close_lease(c.pointer, int32(home))
		return nil
	})
}

// Free leaves the instance to the collector.
func (c *Cluster) Free() {}
