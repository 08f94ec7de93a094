package native

// These marks let a key and its route stay on the stack.

/*
#cgo noescape open_route
#cgo nocallback open_route
#cgo noescape shardwise_private_open_lease
#cgo nocallback shardwise_private_open_lease
#cgo nocallback close_route
#cgo nocallback shardwise_private_close_lease
#include "private.h"

static shardwise_status open_route(uintptr_t cluster, const uint8_t *key, size_t key_len, int64_t replicas, uint32_t *out) {
    return shardwise_private_open_route((shardwise_cluster *)cluster, key, key_len, replicas, out);
}

static void close_route(uintptr_t cluster, uint32_t counter) {
    shardwise_private_close_route((shardwise_cluster *)cluster, counter);
}
*/
import "C"

import "shardwise/internal/leaf"

// leafClose is 0 if this build has no such call.
var leafClose = uintptr(C.shardwise_private_leaf_close(C.size_t(leaf.StackBytes())))

// Cluster lies in the library's memory.
type Cluster C.shardwise_cluster

func (c *Cluster) c() *C.shardwise_cluster {
	return (*C.shardwise_cluster)(c)
}

// ClusterFromJSON makes a cluster from its document.
func ClusterFromJSON(json string) (*Cluster, *Failure) {
	var cluster *C.shardwise_cluster
	failure := call(func() status { return C.shardwise_cluster_from_json(charsOf(json), C.size_t(len(json)), &cluster) })
	return (*Cluster)(cluster), failure
}

// Ask makes one of the core's calls on a cluster.
func (c *Cluster) Ask(call Call, argument Argument) (Reply, *Failure) {
	return ask(nil, c, call, argument)
}

// Router makes the router that serves reads. It shares the cluster's memory, so it does not pace the collector.
func (c *Cluster) Router() (*Router, *Failure) {
	var router *C.shardwise_router
	failure := call(func() status { return C.shardwise_cluster_router(c.c(), &router) })
	return (*Router)(router), failure
}

// OpenRoute writes a new route's words.
func (c *Cluster) OpenRoute(key string, replicas int, out *RouteWords) *Failure {
	return callQuickly(func() status {
		return C.open_route(c.address(), bytesOf(key), C.size_t(len(key)), C.int64_t(replicas), (*C.uint32_t)(&out[0]))
	})
}

// CloseRoute must be called once for a route.
func (c *Cluster) CloseRoute(counter uint32) {
	if leafClose != 0 {
		if answer := leaf.Call(leafClose, uintptr(c.address()), int(counter), 0, nil, 0); answer >= 0 {
			return
		} else if answer == leaf.NoStack {
			leaf.ProvideStack()
		}
	}
	C.close_route(c.address(), C.uint32_t(counter))
}

// OpenLease returns the number of a new lease's home.
func (c *Cluster) OpenLease(key string, maxLoad float64) (uint32, *Failure) {
	var home C.uint32_t
	failure := call(func() status {
		return C.shardwise_private_open_lease(c.c(), bytesOf(key), C.size_t(len(key)), C.double(maxLoad), &home)
	})
	return uint32(home), failure
}

// CloseLease must be called once for a lease.
func (c *Cluster) CloseLease(home uint32) {
	C.shardwise_private_close_lease(c.c(), C.uint32_t(home))
}

// Free releases the cluster.
func (c *Cluster) Free() {
	C.shardwise_cluster_free(c.c())
}
