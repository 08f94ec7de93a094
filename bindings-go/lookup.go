package shardwise

/*
#cgo noescape quick_router_shard
#cgo nocallback quick_router_shard
#cgo noescape bridge_router_shard
#cgo nocallback bridge_router_shard
#include "bridge.h"
*/
import "C"

import "errors"

// DefaultMaxLoad is the bound for [Router.Assign] that suits most uses.
const DefaultMaxLoad = C.SHARDWISE_DEFAULT_MAX_LOAD

// Shard returns the key's shard: the first live one in its order of preference.
func (r *Router) Shard(key string) (int, error) {
	if native, lock := r.acquire(); native != nil {
		shard := C.int32_t(noShard)
		C.quick_router_shard(addressOf(native), bytesOf(key), C.size_t(len(key)), &shard)
		lock.RUnlock()
		if shard != noShard {
			return int(shard), nil
		}
	}
	return r.lookUp(func(native *C.shardwise_router) C.outcome {
		return C.bridge_router_shard(native, bytesOf(key), C.size_t(len(key)))
	})
}

// ShardBytes is [Router.Shard] for a key of bytes.
func (r *Router) ShardBytes(key []byte) (int, error) {
	return r.Shard(viewAsString(key))
}

// ShardInt is [Router.Shard] for a signed integer key.
func (r *Router) ShardInt(key int64) (int, error) {
	return r.lookUp(func(native *C.shardwise_router) C.outcome {
		return C.bridge_router_shard_i64(native, C.int64_t(key))
	})
}

// ShardUint is [Router.Shard] for an unsigned integer key.
func (r *Router) ShardUint(key uint64) (int, error) {
	return r.lookUp(func(native *C.shardwise_router) C.outcome {
		return C.bridge_router_shard_u64(native, C.uint64_t(key))
	})
}

// ShardOfHash returns the shard of a key that is already hashed.
func (r *Router) ShardOfHash(hash uint64) (int, error) {
	return r.lookUp(func(native *C.shardwise_router) C.outcome {
		return C.bridge_shard_of_hash(native, C.uint64_t(hash))
	})
}

func (r *Router) lookUp(call func(*C.shardwise_router) C.outcome) (int, error) {
	native, lock := r.acquire()
	if native == nil {
		return noShard, closedError()
	}
	outcome := call(native)
	lock.RUnlock()
	return shardOf(outcome)
}

// ShardMany returns each key's [Router.Shard], several times as fast as a loop.
func (r *Router) ShardMany(keys []string, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, keys, routePacked, options)
}

// ShardManyBytes is [Router.ShardMany] for keys of bytes.
func (r *Router) ShardManyBytes(keys [][]byte, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, keys, routePacked, options)
}

// ShardManyInt is [Router.ShardMany] for signed integer keys.
func (r *Router) ShardManyInt(keys []int64, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, keys, routeInts, options)
}

// ShardManyUint is [Router.ShardMany] for unsigned integer keys.
func (r *Router) ShardManyUint(keys []uint64, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, keys, routeUints, options)
}

func lookUpMany[K any](r *Router, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	return using(r, func(native *C.shardwise_router) ([]int, error) {
		return routeMany(target{router: native}, keys, route, options)
	})
}

// ReplicaShards returns count distinct live shards for the key: its own first, and every zone
// before any is repeated.
func (r *Router) ReplicaShards(key string, count int) ([]int, error) {
	return using(r, func(native *C.shardwise_router) ([]int, error) {
		shards, err := replicas(native, key, count, min(max(count, 0), blockKeys))
		// Room for a huge count is taken only once the library has accepted it.
		if errors.Is(err, ErrInvalidBuffer) {
			return replicas(native, key, count, count)
		}
		return shards, err
	})
}

// ReplicaShardsBytes is [Router.ReplicaShards] for a key of bytes.
func (r *Router) ReplicaShardsBytes(key []byte, count int) ([]int, error) {
	return r.ReplicaShards(viewAsString(key), count)
}

func replicas(native *C.shardwise_router, key string, count, room int) ([]int, error) {
	shards := make([]C.uint32_t, room)
	outcome := C.bridge_replicas(native, bytesOf(key), C.size_t(len(key)),
		C.int64_t(count), first(shards), C.size_t(room))
	return widened(shards, outcome)
}

// Assign is consistent hashing with bounded loads. It returns a shard for each key, with no shard
// above maxLoad times its share, rounded up, whatever the order of the keys. maxLoad is at least 1.
func (r *Router) Assign(keys []string, maxLoad float64) ([]int, error) {
	return assign(r, keys, maxLoad)
}

// AssignBytes is [Router.Assign] for keys of bytes.
func (r *Router) AssignBytes(keys [][]byte, maxLoad float64) ([]int, error) {
	return assign(r, keys, maxLoad)
}

// assign packs the whole batch, since each key's shard depends on all the others.
func assign[K string | []byte](r *Router, keys []K, maxLoad float64) ([]int, error) {
	offsets := make([]C.size_t, len(keys)+1)
	for i, key := range keys {
		offsets[i+1] = offsets[i] + C.size_t(len(key))
	}
	bytes := make([]byte, offsets[len(keys)])
	for i, key := range keys {
		copy(bytes[offsets[i]:], key)
	}
	shards := make([]C.uint32_t, len(keys))
	return using(r, func(native *C.shardwise_router) ([]int, error) {
		outcome := C.bridge_assign(native, (*C.uint8_t)(first(bytes)), C.size_t(len(bytes)),
			first(offsets), C.size_t(len(keys)), C.double(maxLoad), first(shards))
		return widened(shards, outcome)
	})
}

func widened(shards []C.uint32_t, outcome C.outcome) ([]int, error) {
	if err := errorOf(outcome); err != nil {
		return nil, err
	}
	wide := make([]int, len(shards))
	widen(wide, shards)
	return wide, nil
}
