package shardwise

import (
	"runtime"
	"strconv"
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
	numbered atomic.Pointer[[]string]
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
	return c, nil
}

// Update takes a later document, and reports whether anything changed. An earlier epoch, or the same
// one with other content, gives [ErrStaleEpoch]. After any error, the last good document is still in force.
func (c *Cluster) Update(json string) (changed bool, err error) {
	answer, err := c.ask("update " + json)
	return err == nil && answer[0] == "true", err
}

// SetDown replaces this process's own list of homes that are down, which adds to the document's and
// outlasts [Cluster.Update]. Without a table, their keys go to the next choice. That suits a cache, and
// promises nothing about data.
func (c *Cluster) SetDown(homes ...string) error {
	_, err := c.ask("set_down " + jsonArray(homes, jsonString))
	return err
}

// Epoch returns the epoch of the document in force.
func (c *Cluster) Epoch() uint64 { return wholeNumber(c.fact("epoch")[0]) }

// SettledEpoch returns the lowest epoch of any open route, or else [Cluster.Epoch]. A service reports
// this, and a migration goes on only when every service has reached the document's epoch.
func (c *Cluster) SettledEpoch() uint64 { return wholeNumber(c.fact("settled_epoch")[0]) }

// Phase returns the phase of the document in force.
func (c *Cluster) Phase() Phase { return Phase(c.fact("phase")[0]) }

// Homes returns the homes of the topology, or of both in a migration, each once.
func (c *Cluster) Homes() []string { return c.fact("homes") }

// Loads returns the open leases of each of [Cluster.Homes], and of any home that an update has
// removed and that still has some.
func (c *Cluster) Loads() map[string]int {
	loads := map[string]int{}
	for pairs := c.fact("loads"); len(pairs) > 0; pairs = pairs[2:] {
		loads[pairs[0]] = int(wholeNumber(pairs[1]))
	}
	return loads
}

// Router returns the router that serves reads. It is the caller's own, and does not follow later changes.
func (c *Cluster) Router() (*Router, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.KeepAlive(c)
	return adopt(c.core.Router())
}

// String returns a short line for logs.
func (c *Cluster) String() string { return c.fact("describe")[0] }

func (c *Cluster) check() error {
	if c == nil || c.core == nil {
		return &Error{ErrClosed, "the cluster was never made; use ClusterFromJSON", -1}
	}
	return nil
}

func (c *Cluster) ask(call string) ([]string, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.KeepAlive(c)
	answer, failure := c.core.Ask(call)
	return answer, errorOf(failure)
}

// fact is for a question that fails only if the cluster is broken. No answer would be safe to give
// then: an operator acts on a settled epoch.
func (c *Cluster) fact(question string) []string {
	answer, err := c.ask(question)
	if err != nil {
		panic(err)
	}
	return answer
}

func (c *Cluster) homeName(number uint32) string {
	names := *c.numbered.Load()
	if int(number) >= len(names) {
		// The capacity is cut so that append copies: other goroutines are reading the old list.
		added := c.fact("numbered_homes " + strconv.Itoa(len(names)))
		longer := append(names[:len(names):len(names)], added...)
		c.numbered.Store(&longer)
		return longer[number]
	}
	return names[number]
}

// wholeNumber reads digits that the library wrote.
func wholeNumber(digits string) uint64 {
	number, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		panic(err)
	}
	return number
}
