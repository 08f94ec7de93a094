package shardwise

// #include <shardwise.h>
import "C"

import "slices"

// Router places keys on the shards of one topology. It is immutable and safe for concurrent use;
// the With methods return a new one. To change a topology under load, swap an [sync/atomic.Pointer].
//
// The collector frees a router that is no longer used, and [Router.Close] does so at once.
type Router struct {
	handle      *handle
	nodes       []string
	addresses   []string
	json        string
	fingerprint string
	algorithm   string
	description string
	shardCount  int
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
	var made *C.shardwise_router
	return adopt(&made, call(func() status {
		return C.shardwise_router_from_json(charsOf(json), C.size_t(len(json)), &made)
	}))
}

// adopt takes over the router that a call stored, unless that call failed.
func adopt(made **C.shardwise_router, err error) (*Router, error) {
	if err != nil {
		return nil, err
	}
	native := *made
	var json, fingerprint, algorithm, description C.shardwise_text
	var nodes, addresses *C.shardwise_text
	var nodeCount C.size_t
	var shardCount C.uint32_t
	mustSucceed(C.shardwise_router_to_json(native, &json))
	mustSucceed(C.shardwise_router_fingerprint(native, &fingerprint))
	mustSucceed(C.shardwise_router_algorithm(native, &algorithm))
	mustSucceed(C.shardwise_router_describe(native, &description))
	mustSucceed(C.shardwise_router_names(native, &nodes, &nodeCount))
	mustSucceed(C.shardwise_router_addresses(native, &addresses, &nodeCount))
	mustSucceed(C.shardwise_router_shard_count(native, &shardCount))
	router := &Router{
		nodes:       copyTexts(nodes, nodeCount),
		addresses:   copyTexts(addresses, nodeCount),
		json:        copyText(json),
		fingerprint: copyText(fingerprint),
		algorithm:   copyText(algorithm),
		description: copyText(description),
		shardCount:  int(shardCount),
	}
	router.handle = newHandle(native)
	return router, nil
}

// ToJSON returns the topology as canonical JSON: the form to store or send.
func (r *Router) ToJSON() string { return r.json }

// Fingerprint returns 16 hexadecimal digits that identify the topology in every language.
func (r *Router) Fingerprint() string { return r.fingerprint }

// Algorithm returns the name of the algorithm.
func (r *Router) Algorithm() string { return r.algorithm }

// ShardCount returns the number of shards, live or not.
func (r *Router) ShardCount() int { return r.shardCount }

// Nodes returns the names, or none if the topology is a count. Without a table, a name's index is
// its shard number.
func (r *Router) Nodes() []string { return slices.Clone(r.nodes) }

// Addresses returns the address of each of [Router.Nodes], or "" for one that has none.
func (r *Router) Addresses() []string { return slices.Clone(r.addresses) }

// String returns a short line for logs.
func (r *Router) String() string { return r.description }

// Equal reports whether two routers have the same canonical JSON.
func (r *Router) Equal(other *Router) bool {
	return r == other || r != nil && other != nil && r.json == other.json
}

// MarshalJSON writes the topology, so that a router can be a field of a configuration.
func (r Router) MarshalJSON() ([]byte, error) {
	if r.handle == nil {
		return []byte("null"), nil
	}
	return []byte(r.json), nil
}

// UnmarshalJSON replaces the router, so no other goroutine may be using it.
func (r *Router) UnmarshalJSON(json []byte) error {
	if string(json) == "null" { // encoding/json's convention
		return nil
	}
	made, err := RouterFromJSON(viewAsString(json))
	if err == nil {
		*r = *made
	}
	return err
}
