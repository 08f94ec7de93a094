package native

// #include <shardwise.h>
import "C"

import (
	"slices"
	"unsafe"
)

// Router lies in the library's memory.
type Router C.shardwise_router

func (r *Router) c() *C.shardwise_router {
	return (*C.shardwise_router)(r)
}

// made runs a C function that stores a new router.
func made(create func(out **C.shardwise_router) *Failure) (*Router, *Failure) {
	var router *C.shardwise_router
	if failure := create(&router); failure != nil {
		return nil, failure
	}
	var size C.size_t
	mustSucceed(C.shardwise_router_heap_bytes(router, &size))
	paceCollector(int(size))
	return (*Router)(router), nil
}

// FromJSON makes a router from a topology.
func FromJSON(json string) (*Router, *Failure) {
	return made(func(out **C.shardwise_router) *Failure {
		return call(func() status { return C.shardwise_router_from_json(charsOf(json), C.size_t(len(json)), out) })
	})
}

// Changed makes another router.
func (r *Router) Changed(change Change, json string) (*Router, *Failure) {
	chars, length := charsOf(json), C.size_t(len(json))
	return made(func(out **C.shardwise_router) *Failure {
		return call(func() status {
			switch change {
			case WithNodes:
				return C.shardwise_router_with_nodes_json(r.c(), chars, length, out)
			case WithoutNodes:
				return C.shardwise_router_without_nodes_json(r.c(), chars, length, out)
			case WithDown:
				return C.shardwise_router_with_down_json(r.c(), chars, length, out)
			default:
				return C.shardwise_router_rebalance_json(r.c(), chars, length, out)
			}
		})
	})
}

// WithShards makes a router with another count.
func (r *Router) WithShards(shards int) (*Router, *Failure) {
	return made(func(out **C.shardwise_router) *Failure {
		return callWithCount(shards, func(count C.uint32_t) status {
			return C.shardwise_router_with_shards(r.c(), count, out)
		})
	})
}

// Free releases the router.
func (r *Router) Free() {
	C.shardwise_router_free(r.c())
}

// Describe copies the router's properties.
func (r *Router) Describe() Description {
	var json, fingerprint, algorithm, summary C.shardwise_text
	var nodes, addresses *C.shardwise_text
	var nodeCount C.size_t
	var shardCount C.uint32_t
	mustSucceed(C.shardwise_router_to_json(r.c(), &json))
	mustSucceed(C.shardwise_router_fingerprint(r.c(), &fingerprint))
	mustSucceed(C.shardwise_router_algorithm(r.c(), &algorithm))
	mustSucceed(C.shardwise_router_describe(r.c(), &summary))
	mustSucceed(C.shardwise_router_names(r.c(), &nodes, &nodeCount))
	mustSucceed(C.shardwise_router_addresses(r.c(), &addresses, &nodeCount))
	mustSucceed(C.shardwise_router_shard_count(r.c(), &shardCount))
	return Description{
		Nodes:       copyTexts(nodes, nodeCount),
		Addresses:   copyTexts(addresses, nodeCount),
		JSON:        copyText(json),
		Fingerprint: copyText(fingerprint),
		Algorithm:   copyText(algorithm),
		Summary:     copyText(summary),
		ShardCount:  int(shardCount),
	}
}

// copyText relies on the library's limits, which keep any text far below 2 GiB.
func copyText(text C.shardwise_text) string {
	return C.GoStringN(text.data, C.int(text.len))
}

// copyTexts reads an array that has count elements, or is nil.
func copyTexts(texts *C.shardwise_text, count C.size_t) (copies []string) {
	for _, text := range unsafe.Slice(texts, count) {
		copies = append(copies, copyText(text))
	}
	return copies
}

// Replicas writes a key's first count shards, or indexes of nodes.
func (r *Router) Replicas(key string, count int, toNodes bool, out []uint32) *Failure {
	length, room := C.size_t(len(key)), C.size_t(len(out))
	return call(func() status {
		if toNodes {
			return C.shardwise_router_replica_node_indexes(r.c(), bytesOf(key), length, C.int64_t(count), first[C.uint32_t](out), room)
		}
		return C.shardwise_router_replica_shards(r.c(), bytesOf(key), length, C.int64_t(count), first[C.uint32_t](out), room)
	})
}

// Owners returns the indexes of the nodes in a shard's row.
func (r *Router) Owners(shard int) ([]uint32, *Failure) {
	var owners *C.uint32_t
	var count C.size_t
	failure := call(func() status { return C.shardwise_router_owners(r.c(), C.int64_t(shard), &owners, &count) })
	return slices.Clone(unsafe.Slice((*uint32)(owners), count)), failure
}

// Explain tells how a key is routed, for programs and for people.
func (r *Router) Explain(key string) (json, text string, failure *Failure) {
	var object, lines *C.char
	failure = call(func() status {
		if result := C.shardwise_router_explain_json(r.c(), bytesOf(key), C.size_t(len(key)), &object); result != C.SHARDWISE_OK {
			return result
		}
		return C.shardwise_router_explain(r.c(), bytesOf(key), C.size_t(len(key)), &lines)
	})
	defer C.shardwise_string_free(object)
	defer C.shardwise_string_free(lines)
	return C.GoString(object), C.GoString(lines), failure
}
