package shardwise

/*
#include <shardwise.h>

typedef __typeof__(&shardwise_router_with_nodes_json) json_change;

// Go cannot call a pointer to a C function.
static shardwise_status apply(json_change change, shardwise_router *router, const char *json, size_t len,
                              shardwise_router **out) {
    return change(router, json, len, out);
}
*/
import "C"

import "unsafe"

// WithNodes returns a router that has these nodes as well.
func (r *Router) WithNodes(nodes ...Node) (*Router, error) {
	return r.change(C.shardwise_router_with_nodes_json, jsonArray(nodes, Node.json))
}

// WithoutNodes returns a router without these nodes. A numbered algorithm can lose only its last.
func (r *Router) WithoutNodes(names ...string) (*Router, error) {
	return r.change(C.shardwise_router_without_nodes_json, jsonArray(names, jsonString))
}

// WithDown returns a router in which these nodes, and no others, are down.
// With no names, it brings all back.
func (r *Router) WithDown(names ...string) (*Router, error) {
	return r.change(C.shardwise_router_with_down_json, jsonArray(names, jsonString))
}

// WithDownShards is [Router.WithDown] by shard number.
func (r *Router) WithDownShards(shards ...int) (*Router, error) {
	return r.change(C.shardwise_router_with_down_json, jsonArray(shards, jsonInteger))
}

// WithShards returns a router with another shard count, from a topology that has no names.
func (r *Router) WithShards(shards int) (*Router, error) {
	var made *C.shardwise_router
	return adopt(&made, r.use(func(native *C.shardwise_router) error {
		return callWithCount(shards, func(count C.uint32_t) status {
			return C.shardwise_router_with_shards(native, count, &made)
		})
	}))
}

func (r *Router) change(change unsafe.Pointer, json string) (*Router, error) {
	var made *C.shardwise_router
	return adopt(&made, r.call(func(native *C.shardwise_router) status {
		return C.apply(C.json_change(change), native, charsOf(json), C.size_t(len(json)), &made)
	}))
}
