package shardwise

import "shardwise/internal/native"

// DefaultMaxLoad is the bound for [Router.Assign] that suits most uses.
const DefaultMaxLoad = 1.25

// Shard returns the key's shard: the first live one in its order of preference.
func (r *Router) Shard(key string) (int, error) {
	return r.lookUp(native.Bytes, key, 0)
}

// ShardBytes is [Router.Shard] for a key of bytes.
func (r *Router) ShardBytes(key []byte) (int, error) {
	return r.Shard(unsafeString(key))
}

// ShardInt is [Router.Shard] for a signed integer key.
func (r *Router) ShardInt(key int64) (int, error) {
	return r.lookUp(native.Signed, "", uint64(key))
}

// ShardUint is [Router.Shard] for an unsigned integer key.
func (r *Router) ShardUint(key uint64) (int, error) {
	return r.lookUp(native.Unsigned, "", key)
}

// ShardOfHash returns the shard of a key that is already hashed. With pins, it gives [ErrUnsupported].
func (r *Router) ShardOfHash(hash uint64) (int, error) {
	return r.lookUp(native.Hashed, "", hash)
}

func (r *Router) lookUp(form native.Form, key string, word uint64) (int, error) {
	core, lock := r.acquire()
	if core == nil {
		return noShard, closedError()
	}
	defer lock.RUnlock()
	return shardOrError(core.LookUp(form, key, word))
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
	return lookUpMany(r, keys, routeIntegers, options)
}

// ShardManyUint is [Router.ShardMany] for unsigned integer keys.
func (r *Router) ShardManyUint(keys []uint64, options ...BatchOption) ([]int, error) {
	return lookUpMany(r, keys, routeIntegers, options)
}

func lookUpMany[K any](r *Router, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	return use(r, func(core *native.Router) ([]int, error) {
		return routeMany(native.Target{Router: core}, keys, route, options)
	})
}

// ReplicaShards returns count distinct live shards for the key: its own first, and every zone
// before any is repeated.
func (r *Router) ReplicaShards(key string, count int) ([]int, error) {
	return shardsOf(r.replicas(native.Bytes, key, 0, count, new([fewReplicas]uint32)))
}

// ReplicaShardsBytes is [Router.ReplicaShards] for a key of bytes.
func (r *Router) ReplicaShardsBytes(key []byte, count int) ([]int, error) {
	return r.ReplicaShards(unsafeString(key), count)
}

// ReplicaShardsInt is [Router.ReplicaShards] for a signed integer key.
func (r *Router) ReplicaShardsInt(key int64, count int) ([]int, error) {
	return shardsOf(r.replicas(native.Signed, "", uint64(key), count, new([fewReplicas]uint32)))
}

// ReplicaShardsUint is [Router.ReplicaShards] for an unsigned integer key.
func (r *Router) ReplicaShardsUint(key uint64, count int) ([]int, error) {
	return shardsOf(r.replicas(native.Unsigned, "", key, count, new([fewReplicas]uint32)))
}

// So many replicas lie on the stack.
const fewReplicas = 8

func (r *Router) replicas(form native.Form, key string, word uint64, count int, few *[fewReplicas]uint32) ([]uint32, error) {
	core, lock := r.acquire()
	if core == nil {
		return nil, closedError()
	}
	defer lock.RUnlock()
	numbers := few[:min(max(count, 0), fewReplicas)]
	if count > fewReplicas {
		numbers = make([]uint32, min(count, blockKeys))
	}
	failure := core.Replicas(form, key, word, count, numbers)
	// Room for a huge count is taken only once the library has accepted it.
	if failure != nil && Code(failure.Code) == ErrInvalidBuffer {
		numbers = make([]uint32, count)
		failure = core.Replicas(form, key, word, count, numbers)
	}
	return numbers, errorOf(failure)
}

func shardsOf(numbers []uint32, err error) ([]int, error) {
	if err != nil {
		return nil, err
	}
	shards := make([]int, len(numbers))
	widen(shards, numbers)
	return shards, nil
}

// ReplicaShardsMany returns each key's [Router.ReplicaShards], end to end: count for the first key,
// then count for the next. [slices.Chunk] cuts them apart.
func (r *Router) ReplicaShardsMany(keys []string, count int) ([]int, error) {
	return replicasMany(r, keys, count, false, widen)
}

// ReplicaShardsManyBytes is [Router.ReplicaShardsMany] for keys of bytes.
func (r *Router) ReplicaShardsManyBytes(keys [][]byte, count int) ([]int, error) {
	return replicasMany(r, keys, count, false, widen)
}

func replicasMany[K string | []byte, T any](r *Router, keys []K, count int, toNodes bool, write writer[T]) ([]T, error) {
	find := func(core *native.Router, bytes string, offsets []uintptr, out []uint32) *native.Failure {
		return core.ReplicasPacked(bytes, offsets, count, toNodes, out)
	}
	// A bad count is refused before memory is taken for it.
	if count < 1 || count > fewReplicas {
		if _, err := inOneCall(r, keys[:0], 0, find, write); err != nil {
			return nil, err
		}
	}
	return inOneCall(r, keys, len(keys)*count, find, write)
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
	return inOneCall(r, keys, len(keys), func(core *native.Router, bytes string, offsets []uintptr, out []uint32) *native.Failure {
		return core.Assign(bytes, offsets, maxLoad, out)
	}, widen)
}

// inOneCall gives fill all the keys, end to end, and returns the count of results that it writes.
func inOneCall[K string | []byte, T any](r *Router, keys []K, count int,
	fill func(core *native.Router, bytes string, offsets []uintptr, out []uint32) *native.Failure, write writer[T]) ([]T, error) {
	return use(r, func(core *native.Router) ([]T, error) {
		block := blocks.Get().(*block)
		defer blocks.Put(block)
		bytes, offsets := packAll(keys, block)
		numbers := block.results[:min(count, blockKeys)]
		if count > blockKeys {
			numbers = make([]uint32, count)
		}
		if failure := fill(core, bytes, offsets, numbers); failure != nil {
			return nil, errorOf(failure)
		}
		results := make([]T, count)
		write(results, numbers)
		return results, nil
	})
}
