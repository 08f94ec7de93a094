package shardwise

import (
	"cmp"
	"slices"

	"shardwise/internal/native"
)

// Router places keys on the shards of one topology. It is immutable and safe for concurrent use;
// the With methods return a new one. To change a topology under load, use a [Cluster].
//
// The collector frees a router that is no longer used, and [Router.Close] does so at once.
type Router struct {
	handle *handle
	about  description
}

// description is read once, and outlasts Close.
type description struct {
	Nodes, Addresses                      []string
	JSON, Fingerprint, Algorithm, Summary string
	ShardCount, KeyColumns                int
}

// NewRouter makes a router from a topology.
func NewRouter(topology Topology) (*Router, error) {
	json, err := topology.json()
	if err != nil {
		return nil, err
	}
	return RouterFromJSON(json)
}

// RouterFromJSON makes a router from the JSON that every language and the command read.
func RouterFromJSON(json string) (*Router, error) {
	return adopt(native.FromJSON(json))
}

// adopt takes over the router that a call made, unless that call failed.
func adopt(core *native.Router, failure *native.Failure) (*Router, error) {
	if failure != nil {
		return nil, errorOf(failure)
	}
	about, failure := describe(core)
	if failure != nil {
		core.Free()
		return nil, errorOf(failure)
	}
	return &Router{newHandle(core), about}, nil
}

func describe(core *native.Router) (description, *native.Failure) {
	summary, summaryFailure := core.Ask(native.CallSummary, native.Argument{})
	json, jsonFailure := core.Ask(native.CallToJson, native.Argument{})
	nodes, nodesFailure := core.Ask(native.CallNodes, native.Argument{})
	addresses, addressesFailure := core.Ask(native.CallAddresses, native.Argument{})
	columns, columnsFailure := core.Ask(native.CallKeyColumns, native.Argument{})
	if failure := cmp.Or(summaryFailure, jsonFailure, nodesFailure, addressesFailure, columnsFailure); failure != nil {
		return description{}, failure
	}
	return description{
		Algorithm: summary.Text(), ShardCount: summary.Int(), Fingerprint: summary.Text(), Summary: summary.Text(),
		JSON: json.Text(), Nodes: nodes.Texts(), Addresses: addresses.Texts(), KeyColumns: columns.Int(),
	}, nil
}

// ToJSON returns the topology as canonical JSON: the form to store or send.
func (r *Router) ToJSON() string { return r.about.JSON }

// Fingerprint returns 16 hexadecimal digits that identify the topology in every language.
func (r *Router) Fingerprint() string { return r.about.Fingerprint }

// Algorithm returns the name of the algorithm.
func (r *Router) Algorithm() string { return r.about.Algorithm }

// ShardCount returns the number of shards, live or not.
func (r *Router) ShardCount() int { return r.about.ShardCount }

// Nodes returns the names, or none if the topology is a count. Without a table, a name's index is
// its shard number.
func (r *Router) Nodes() []string { return slices.Clone(r.about.Nodes) }

// Addresses returns the address of each of [Router.Nodes], or "" for one that has none.
func (r *Router) Addresses() []string { return slices.Clone(r.about.Addresses) }

// String returns a short line for logs.
func (r *Router) String() string { return r.about.Summary }

// Equal reports whether two routers have the same canonical JSON.
func (r *Router) Equal(other *Router) bool {
	return r == other || r != nil && other != nil && r.about.JSON == other.about.JSON
}

// MarshalJSON writes the topology, so that a router can be a field of a configuration.
func (r Router) MarshalJSON() ([]byte, error) {
	if r.handle == nil {
		return []byte("null"), nil
	}
	return []byte(r.about.JSON), nil
}

// UnmarshalJSON replaces the router, so no other goroutine may be using it.
func (r *Router) UnmarshalJSON(json []byte) error {
	if string(json) == "null" { // encoding/json's convention
		return nil
	}
	made, err := RouterFromJSON(unsafeString(json))
	if err == nil {
		*r = *made
	}
	return err
}
