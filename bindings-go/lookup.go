package shardwise

/*
#include <shardwise.h>

static shardwise_status assign_packed(shardwise_router *router, const uint8_t *bytes, const size_t *offsets,
                                      size_t count, double max_load, uint32_t *out) {
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[count], offsets, count);
    return shardwise_router_assign(router, keys, max_load, out);
}
*/
import "C"

import "errors"

// DefaultMaxLoad is the bound for [Router.Assign] that suits most uses.
const DefaultMaxLoad = C.SHARDWISE_DEFAULT_MAX_LOAD

// Shard returns the key's shard: the first live one in its order of preference.
func (r *Router) Shard(key string) (int, error) {
	return r.lookUp(bytesKey, bytesOf(key), uint64(len(key)))
}

// ShardBytes is [Router.Shard] for a key of bytes.
func (r *Router) ShardBytes(key []byte) (int, error) {
	return r.Shard(viewAsString(key))
}

// ShardInt is [Router.Shard] for a signed integer key.
func (r *Router) ShardInt(key int64) (int, error) {
	return r.lookUp(signedKey, nil, uint64(key))
}

// ShardUint is [Router.Shard] for an unsigned integer key.
func (r *Router) ShardUint(key uint64) (int, error) {
	return r.lookUp(unsignedKey, nil, key)
}

// ShardOfHash returns the shard of a key that is already hashed.
func (r *Router) ShardOfHash(hash uint64) (int, error) {
	return r.lookUp(hashedKey, nil, hash)
}

// ShardMany returns each key's [Router.Shard], several times as fast as a loop.
func (r *Router) ShardMany(keys []string, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, target{}, keys, routePacked, options)
}

// ShardManyBytes is [Router.ShardMany] for keys of bytes.
func (r *Router) ShardManyBytes(keys [][]byte, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, target{}, keys, routePacked, options)
}

// ShardManyInt is [Router.ShardMany] for signed integer keys.
func (r *Router) ShardManyInt(keys []int64, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, target{}, keys, routeIntegers, options)
}

// ShardManyUint is [Router.ShardMany] for unsigned integer keys.
func (r *Router) ShardManyUint(keys []uint64, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, target{}, keys, routeIntegers, options)
}

func lookUpMany[K any](r *Router, to target, keys []K, route blockRouter[K], options []BatchOption) (results []int, err error) {
	err = r.use(func(native *C.shardwise_router) error {
		to.router = native
		results, err = routeMany(to, keys, route, options)
		return err
	})
	return results, err
}

// ReplicaShards returns count distinct live shards for the key: its own first, and every zone
// before any is repeated.
func (r *Router) ReplicaShards(key string, count int) ([]int, error) {
	return r.replicas(count, func(native *C.shardwise_router, out *C.uint32_t, room C.size_t) status {
		return C.shardwise_router_replica_shards(native, bytesOf(key), C.size_t(len(key)), C.int64_t(count), out, room)
	})
}

// ReplicaShardsBytes is [Router.ReplicaShards] for a key of bytes.
func (r *Router) ReplicaShardsBytes(key []byte, count int) ([]int, error) {
	return r.ReplicaShards(viewAsString(key), count)
}

func (r *Router) replicas(count int, fill filler) ([]int, error) {
	numbers, err := r.numbers(min(max(count, 0), blockKeys), fill)
	// Room for a huge count is taken only once the library has accepted it.
	if errors.Is(err, ErrInvalidBuffer) {
		return r.numbers(count, fill)
	}
	return numbers, err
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
	return r.numbers(len(keys), func(native *C.shardwise_router, out *C.uint32_t, count C.size_t) status {
		return C.assign_packed(native, (*C.uint8_t)(first(bytes)), first(offsets), count, C.double(maxLoad), out)
	})
}

// filler calls a C function that writes an array of numbers.
type filler func(native *C.shardwise_router, out *C.uint32_t, room C.size_t) status

func (r *Router) numbers(count int, fill filler) ([]int, error) {
	narrow := make([]C.uint32_t, count)
	err := r.call(func(native *C.shardwise_router) status { return fill(native, first(narrow), C.size_t(count)) })
	if err != nil {
		return nil, err
	}
	return each(narrow, func(number C.uint32_t) int { return int(number) }), nil
}
