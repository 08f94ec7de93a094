package native

/*
#include <shardwise.h>

// These C helpers build the shardwise_keys. If Go passed one, cgo would check all the memory that
// it points to.
static shardwise_status route(shardwise_router *router, uint32_t shards, shardwise_keys keys, int64_t threads,
                              uint32_t *out) {
    if (router) return shardwise_router_shard_many(router, keys, threads, out);
    return shardwise_shard_many(keys, shards, threads, out);
}

static shardwise_status route_packed(shardwise_router *router, uint32_t shards, bool to_nodes,
                                     const uint8_t *bytes, const size_t *offsets, size_t count, uint32_t *out) {
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[count], offsets, count);
    return to_nodes ? shardwise_router_node_index_many(router, keys, 1, out) : route(router, shards, keys, 1, out);
}

static shardwise_status route_integers(shardwise_router *router, uint32_t shards, const uint64_t *keys,
                                       bool is_signed, size_t count, int64_t threads, uint32_t *out) {
    return route(router, shards, is_signed ? shardwise_keys_i64((const int64_t *)keys, count)
                                           : shardwise_keys_u64(keys, count), threads, out);
}

static shardwise_status replicas_packed(shardwise_router *router, bool to_nodes, const uint8_t *bytes,
                                        const size_t *offsets, size_t key_count, int64_t count, uint32_t *out,
                                        size_t out_len) {
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[key_count], offsets, key_count);
    if (to_nodes) return shardwise_router_replica_node_indexes_many(router, keys, count, out, out_len);
    return shardwise_router_replica_shards_many(router, keys, count, out, out_len);
}

static shardwise_status assign_packed(shardwise_router *router, const uint8_t *bytes, const size_t *offsets,
                                      size_t count, double max_load, uint32_t *out) {
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[count], offsets, count);
    return shardwise_router_assign(router, keys, max_load, out);
}
*/
import "C"

// RoutePacked routes keys that lie end to end. There is one more offset than there are results.
func RoutePacked(to Target, bytes string, offsets []uintptr, out []uint32) *Failure {
	return callWithCount(to.Shards, func(shards C.uint32_t) status {
		return C.route_packed(to.Router.c(), shards, C.bool(to.ToNodes),
			bytesOf(bytes), first[C.size_t](offsets), C.size_t(len(out)), first[C.uint32_t](out))
	})
}

// RouteIntegers routes integer keys.
func RouteIntegers(to Target, keys []uint64, isSigned bool, threads int, out []uint32) *Failure {
	return callWithCount(to.Shards, func(shards C.uint32_t) status {
		return C.route_integers(to.Router.c(), shards, first[C.uint64_t](keys), C.bool(isSigned),
			C.size_t(len(keys)), C.int64_t(threads), first[C.uint32_t](out))
	})
}

// ReplicasPacked writes count replicas for each of the keys, which lie end to end.
func (r *Router) ReplicasPacked(bytes string, offsets []uintptr, count int, toNodes bool, out []uint32) *Failure {
	return call(func() status {
		return C.replicas_packed(r.c(), C.bool(toNodes), bytesOf(bytes), first[C.size_t](offsets),
			C.size_t(len(offsets)-1), C.int64_t(count), first[C.uint32_t](out), C.size_t(len(out)))
	})
}

// Assign places keys that lie end to end, with bounded loads.
func (r *Router) Assign(bytes string, offsets []uintptr, maxLoad float64, out []uint32) *Failure {
	return call(func() status {
		return C.assign_packed(r.c(), bytesOf(bytes), first[C.size_t](offsets), C.size_t(len(out)),
			C.double(maxLoad), first[C.uint32_t](out))
	})
}
