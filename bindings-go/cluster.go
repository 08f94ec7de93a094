package shardwise

import (
	"runtime"
	"sync"
	"sync/atomic"

	"shardwise/internal/native"
)

// Cluster is a topology that can change under load, without a lost write. A service keeps one for as
// long as it runs, shares it among goroutines, and passes [Cluster.Update] the cluster's document
// whenever that may have changed. It does no I/O, and has no goroutine or clock. The collector frees it.
//
// A home is what a service connects to: a node's address, or its name if it has none.
type Cluster struct {
	core *native.Cluster
	// The names of the homes that routes and leases give as numbers. A home never changes its number.
	numbered  atomic.Pointer[[]string]
	numbering sync.Mutex // held while names are added

	keyColumns atomic.Int64 // of the document in force
	noting     sync.Mutex   // held from asking for them to storing them, so that the latest answer stays

	// Routers share this until the cluster has another, since making one copies every name.
	lastDescription atomic.Pointer[description]
}

// Phase says how far a migration has come.
type Phase string

// The phases.
const (
	PhaseSteady  Phase = "steady"  // there is no migration
	PhaseCopy    Phase = "copy"    // reads go to the old owners; writes to the old, then the new
	PhaseSwitch  Phase = "switch"  // reads go to the new owners; writes to the old, then the new
	PhaseHandoff Phase = "handoff" // each key has one home, which changes when its old home hands over
)

// ClusterFromJSON makes a cluster from a topology with named nodes, or from a migration between two.
func ClusterFromJSON(json string) (*Cluster, error) {
	core, failure := native.ClusterFromJSON(json)
	if failure != nil {
		return nil, errorOf(failure)
	}
	c := &Cluster{core: core}
	c.numbered.Store(new([]string))
	runtime.AddCleanup(c, (*native.Cluster).Free, core)
	c.noteKeyColumns()
	c.paceCollector()
	return c, nil
}

// Update takes a later document, and reports whether anything changed. An earlier epoch, or the same
// one with other content, gives [ErrStaleEpoch]; but an earlier fenced document only changes nothing.
// After any error, the last good document is still in force.
func (c *Cluster) Update(json string) (changed bool, err error) {
	reply, err := c.ask(native.CallUpdate, native.Argument{JSON: json})
	if err != nil {
		return false, err
	}
	c.noteKeyColumns() // even with no change, since the goroutine that made it may not have got this far
	if changed = reply.Flag(); changed {
		c.paceCollector()
	}
	return changed, nil
}

// SetDown replaces this process's own list of homes that are down, which adds to the document's and
// outlasts [Cluster.Update]. With no table, migration or fence, their keys go to the next choice, which
// can serve stale values. Use that only where any node can serve any key.
func (c *Cluster) SetDown(homes ...string) error {
	_, err := c.ask(native.CallSetDown, native.Argument{JSON: jsonArray(homes, jsonString)})
	return err
}

// Epoch returns the epoch of the document in force.
func (c *Cluster) Epoch() uint64 { return c.mustAsk(native.CallEpoch, 0).Uint64() }

// SettledEpoch returns the lowest epoch of any open route, or else [Cluster.Epoch]. A service reports
// this, and a migration goes on only when every service has reached the document's epoch.
func (c *Cluster) SettledEpoch() uint64 { return c.mustAsk(native.CallSettledEpoch, 0).Uint64() }

// Fingerprint returns sixteen hexadecimal digits that stand for the document in force. A service
// reports this with [Cluster.SettledEpoch], since two documents can have one epoch.
func (c *Cluster) Fingerprint() string { return c.mustAsk(native.CallFingerprint, 0).Text() }

// Phase returns the phase of the document in force.
func (c *Cluster) Phase() Phase { return Phase(c.mustAsk(native.CallPhase, 0).Text()) }

// Homes returns the homes of the topology, or of both in a migration, each once.
func (c *Cluster) Homes() []string { return c.mustAsk(native.CallHomes, 0).Texts() }

// Loads returns the open leases of each of [Cluster.Homes], and of any home that an update has
// removed and that still has some.
func (c *Cluster) Loads() map[string]int {
	loads := map[string]int{}
	for reply := c.mustAsk(native.CallLoads, 0); len(*reply) > 0; {
		home := reply.Text()
		loads[home] = reply.Int()
	}
	return loads
}

// Router returns the router that serves reads. It is the caller's own, and does not follow later changes.
func (c *Cluster) Router() (*Router, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.KeepAlive(c)
	core, failure := c.core.Router()
	if failure != nil {
		return nil, errorOf(failure)
	}
	if last := c.lastDescription.Load(); last != nil {
		if reply, failure := core.Ask(native.CallOwnFingerprint, native.Argument{}); failure == nil && reply.Text() == last.Fingerprint {
			return &Router{newHandle(core), *last}, nil
		}
	}
	router, err := adopt(core, nil)
	if err == nil {
		about := router.about
		c.lastDescription.Store(&about)
	}
	return router, err
}

// String returns a short line for logs.
func (c *Cluster) String() string { return c.mustAsk(native.CallDescribe, 0).Text() }

func (c *Cluster) check() error {
	if c == nil || c.core == nil {
		return &Error{ErrClosed, "the cluster was never made; use ClusterFromJSON", -1}
	}
	return nil
}

func (c *Cluster) ask(call native.Call, argument native.Argument) (native.Reply, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.KeepAlive(c)
	reply, failure := c.core.Ask(call, argument)
	return reply, errorOf(failure)
}

// mustAsk is for a call that fails only if the cluster is broken. It panics then, because no answer
// would be safe to make up: an operator acts on a settled epoch.
func (c *Cluster) mustAsk(call native.Call, number int) *native.Reply {
	reply, err := c.ask(call, native.Argument{Number: number})
	if err != nil {
		panic(err)
	}
	return &reply
}

func (c *Cluster) noteKeyColumns() {
	c.noting.Lock()
	defer c.noting.Unlock()
	c.keyColumns.Store(int64(c.mustAsk(native.CallClusterKeyColumns, 0).Int()))
}

func (c *Cluster) paceCollector() {
	native.PaceCollector(c.mustAsk(native.CallHeapBytes, 0).Int())
}

func (c *Cluster) homeName(number uint32) string {
	if names := *c.numbered.Load(); int(number) < len(names) {
		return names[number]
	}
	c.numbering.Lock()
	defer c.numbering.Unlock()
	// Appending in place is safe, since other goroutines read no further than the length that they loaded.
	names := *c.numbered.Load()
	names = append(names, c.mustAsk(native.CallNumberedHomes, len(names)).Texts()...)
	c.numbered.Store(&names)
	return names[number]
}
