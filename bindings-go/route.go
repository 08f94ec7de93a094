package shardwise

import (
	"runtime"
	"sync/atomic"

	"shardwise/internal/native"
)

// Route says where one request reads and writes its key. Until it is closed, it holds
// [Cluster.SettledEpoch] at its own epoch, even if it is collected.
type Route struct {
	Read   []string // the homes to read from, best first, without those that are down; at least one
	Write  []string // every home that must have the key, down or not, in the order to write
	CopyTo []string // in the copy phase, the homes that gain the key
	Epoch  uint64   // of the document that the route came from

	hold hold
	few  [2]string // holds the homes of a key with one owner, which saves an allocation
}

// Route opens a route for one request; close it when the request has ended. If no home to read from
// is up, it gives [ErrUnavailable]. A key of bytes is string(key), and an integer is its decimal text.
func (c *Cluster) Route(key string) (*Route, error) {
	return c.RouteWithReplicas(key, 1)
}

// RouteWithReplicas is [Cluster.Route] for a key that is kept on this many nodes, up to 32. A shard
// table says how many itself, and is not affected.
func (c *Cluster) RouteWithReplicas(key string, replicas int) (*Route, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	var words native.RouteWords
	if failure := c.core.OpenRoute(key, replicas, &words); failure != nil {
		runtime.KeepAlive(c)
		return nil, errorOf(failure)
	}
	r := new(Route)
	r.Epoch = r.hold.open(c, words[native.RouteCounter], words[native.RouteEpochHigh], words[native.RouteEpochLow])
	writes, copies, reads := words[native.RouteWriteCount], words[native.RouteCopyCount], words[native.RouteReadCount]
	homes := r.few[:0]
	for _, number := range words[native.RouteHomes:][:writes+reads] {
		homes = append(homes, c.homeName(number))
	}
	r.Write, r.CopyTo, r.Read = homes[:writes:writes], homes[writes-copies:writes:writes], homes[writes:]
	return r, nil
}

// Close ends the route. Its fields can still be read. Closing twice is harmless, and the error is
// always nil.
func (r *Route) Close() error {
	if r != nil {
		r.hold.close()
	}
	return nil
}

// hold is an open route's place in its cluster's count.
type hold struct {
	cluster *Cluster // nil in a route that no cluster made
	counter uint32
	closed  atomic.Bool
}

// open takes the first words of a route, and returns its epoch.
func (h *hold) open(c *Cluster, counter, epochHigh, epochLow uint32) uint64 {
	h.cluster, h.counter = c, counter
	return uint64(epochHigh)<<32 | uint64(epochLow)
}

func (h *hold) close() {
	if h.closed.Swap(true) {
		return
	}
	if c := h.cluster; c != nil {
		h.cluster = nil // so that a route which is kept does not keep its cluster
		c.core.CloseRoute(h.counter)
		runtime.KeepAlive(c)
	}
}

// Lease is one request's place on a home. It counts until it is closed.
type Lease struct {
	Home string // where to send the request

	cluster atomic.Pointer[Cluster] // nil once it is closed
	number  uint32
}

// Acquire leases the first live home in the key's order that has fewer open leases than maxLoad
// times its share of them all, rounded up. maxLoad is at least 1; [DefaultMaxLoad] suits most uses.
func (c *Cluster) Acquire(key string, maxLoad float64) (*Lease, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.KeepAlive(c)
	number, failure := c.core.OpenLease(key, maxLoad)
	if failure != nil {
		return nil, errorOf(failure)
	}
	l := &Lease{Home: c.homeName(number), number: number}
	l.cluster.Store(c)
	return l, nil
}

// Close ends the lease. Closing twice is harmless, and the error is always nil.
func (l *Lease) Close() error {
	if l == nil {
		return nil
	}
	if c := l.cluster.Swap(nil); c != nil {
		c.core.CloseLease(l.number)
		runtime.KeepAlive(c)
	}
	return nil
}
