package shardwise

// #include "bridge.h"
import "C"

import "slices"

// Router places keys on the shards of one topology. It is immutable and safe for concurrent use;
// the With methods return a new one. To change a topology under load, swap an [sync/atomic.Pointer].
//
// The collector frees a router that is no longer used, and [Router.Close] does so at once.
type Router struct {
	handle      *handle
	nodes       []string
	json        string
	fingerprint string
	algorithm   string
	description string
	shardCount  int
}

// NewRouter makes a router from a topology.
func NewRouter(topology Topology) (*Router, error) {
	return RouterFromJSON(topology.json())
}

// RouterFromJSON makes a router from the JSON that every language and the command read.
func RouterFromJSON(json string) (*Router, error) {
	var made *C.shardwise_router
	outcome := C.bridge_from_json(charsOf(json), C.size_t(len(json)), &made)
	return adopt(made, outcome)
}

// adopt takes over the router that a call made, if it made one.
func adopt(native *C.shardwise_router, outcome C.outcome) (*Router, error) {
	if err := errorOf(outcome); err != nil {
		return nil, err
	}
	var json, fingerprint, algorithm, description C.shardwise_text
	var nodes *C.shardwise_text
	var shardCount C.uint32_t
	mustSucceed(C.shardwise_router_to_json(native, &json))
	mustSucceed(C.shardwise_router_fingerprint(native, &fingerprint))
	mustSucceed(C.shardwise_router_algorithm(native, &algorithm))
	mustSucceed(C.shardwise_router_describe(native, &description))
	mustSucceed(C.shardwise_router_nodes(native, &nodes))
	mustSucceed(C.shardwise_router_shard_count(native, &shardCount))
	router := &Router{
		nodes:       copyTexts(nodes, int(shardCount)),
		json:        copyText(json),
		fingerprint: copyText(fingerprint),
		algorithm:   copyText(algorithm),
		description: copyText(description),
		shardCount:  int(shardCount),
	}
	router.handle = newHandle(native)
	return router, nil
}

// Close waits for the calls in progress, and frees the router's native memory. After that, any
// method that can fail gives [ErrClosed]. Closing twice is harmless, and the error is always nil.
func (r *Router) Close() error {
	if r != nil {
		r.handle.close()
	}
	return nil
}

func (r *Router) acquire() (*C.shardwise_router, *readerLock) {
	if r == nil {
		return nil, nil
	}
	return r.handle.acquire()
}

// using lends the native router to work, unless it is closed.
func using[T any](r *Router, work func(*C.shardwise_router) (T, error)) (T, error) {
	native, lock := r.acquire()
	if native == nil {
		var none T
		return none, closedError()
	}
	defer lock.RUnlock()
	return work(native)
}

// ToJSON returns the topology as canonical JSON: the form to store or send.
func (r *Router) ToJSON() string { return r.json }

// Fingerprint returns 16 hexadecimal digits that identify the topology in every language.
func (r *Router) Fingerprint() string { return r.fingerprint }

// Algorithm returns the name of the algorithm.
func (r *Router) Algorithm() string { return r.algorithm }

// ShardCount returns the number of shards, live or not.
func (r *Router) ShardCount() int { return r.shardCount }

// Nodes returns the names by shard number, or none if the topology is a count.
func (r *Router) Nodes() []string { return slices.Clone(r.nodes) }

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

// WithNodes returns a router that has these nodes as well.
func (r *Router) WithNodes(nodes ...Node) (*Router, error) {
	return r.change(C.json_change(C.shardwise_router_with_nodes_json), jsonArray(nodes, Node.json))
}

// WithoutNodes returns a router without these nodes. A numbered algorithm can lose only its last.
func (r *Router) WithoutNodes(names ...string) (*Router, error) {
	return r.change(C.json_change(C.shardwise_router_without_nodes_json), jsonArray(names, jsonString))
}

// WithDown returns a router in which these nodes, and no others, are down.
// With no names, it brings all back.
func (r *Router) WithDown(names ...string) (*Router, error) {
	return r.change(C.json_change(C.shardwise_router_with_down_json), jsonArray(names, jsonString))
}

// WithDownShards is [Router.WithDown] by shard number.
func (r *Router) WithDownShards(shards ...int) (*Router, error) {
	return r.change(C.json_change(C.shardwise_router_with_down_json), jsonArray(shards, jsonInteger))
}

// WithShards returns a router with another shard count, from a topology that has no names.
func (r *Router) WithShards(shards int) (*Router, error) {
	return using(r, func(native *C.shardwise_router) (*Router, error) {
		var made *C.shardwise_router
		outcome := C.bridge_with_shards(native, C.int64_t(shards), &made)
		return adopt(made, outcome)
	})
}

func (r *Router) change(change C.json_change, json string) (*Router, error) {
	return using(r, func(native *C.shardwise_router) (*Router, error) {
		var made *C.shardwise_router
		outcome := C.bridge_change(change, native, charsOf(json), C.size_t(len(json)), &made)
		return adopt(made, outcome)
	})
}
