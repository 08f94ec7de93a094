package native

import "encoding/binary"

// lendPacked copies keys that lie end to end, and makes room for results.
func (in *instance) lendPacked(bytes string, offsets []uintptr, resultCount int) (bytesStart, offsetsStart, results int32) {
	bytes = bytes[:offsets[len(offsets)-1]]
	results = in.reserve(4*(resultCount+len(offsets)) + len(bytes))
	offsetsStart = results + int32(4*resultCount)
	bytesStart = offsetsStart + int32(4*len(offsets))
	narrow := in.at(offsetsStart)
	for i, offset := range offsets {
		binary.LittleEndian.PutUint32(narrow[4*i:], uint32(offset))
	}
	copy(in.at(bytesStart), bytes)
	return bytesStart, offsetsStart, results
}

// packed is lendPacked for a call that takes a shardwise_keys.
func (in *instance) packed(bytes string, offsets []uintptr, resultCount int) (keys, results int32) {
	bytesStart, offsetsStart, results := in.lendPacked(bytes, offsets, resultCount)
	count := len(offsets) - 1
	keys = in.scratch + outputBytes
	in.Xshardwise_keys_packed(keys, bytesStart, int32(offsets[count]), offsetsStart, int32(count))
	return keys, results
}

// integers is packed for integer keys.
func (in *instance) integers(words []uint64, isSigned bool) (keys, results int32) {
	start := in.reserve(12 * len(words))
	wide := in.at(start)
	for i, word := range words {
		binary.LittleEndian.PutUint64(wide[8*i:], word)
	}
	keys = in.scratch + outputBytes
	if isSigned {
		in.Xshardwise_keys_i64(keys, start, int32(len(words)))
	} else {
		in.Xshardwise_keys_u64(keys, start, int32(len(words)))
	}
	return keys, start + int32(8*len(words))
}

func route(to Target, threads int, out []uint32, lend func(*instance) (keys, results int32)) *Failure {
	return to.Router.run(func(in *instance, router int32) *Failure {
		keys, results := lend(in)
		shards, failure := in.count(to.Shards)
		switch {
		case failure != nil:
		case to.ToNodes:
			failure = in.failure(in.Xshardwise_router_node_index_many(router, keys, int64(threads), results))
		case to.Router != nil:
			failure = in.failure(in.Xshardwise_router_shard_many(router, keys, int64(threads), results))
		default:
			failure = in.failure(in.Xshardwise_shard_many(keys, shards, int64(threads), results))
		}
		in.readWords(results, out)
		return failure
	})
}

// RoutePacked routes keys that lie end to end. There is one more offset than there are results.
func RoutePacked(to Target, bytes string, offsets []uintptr, out []uint32) *Failure {
	return route(to, 1, out, func(in *instance) (int32, int32) { return in.packed(bytes, offsets, len(out)) })
}

// RouteIntegers routes integer keys.
func RouteIntegers(to Target, keys []uint64, isSigned bool, threads int, out []uint32) *Failure {
	return route(to, threads, out, func(in *instance) (int32, int32) { return in.integers(keys, isSigned) })
}

// ReplicasPacked writes count replicas for each of the keys, which lie end to end.
func (r *Router) ReplicasPacked(bytes string, offsets []uintptr, count int, toNodes bool, out []uint32) *Failure {
	return r.run(func(in *instance, router int32) *Failure {
		keys, results := in.packed(bytes, offsets, len(out))
		replicas := in.Xshardwise_router_replica_shards_many
		if toNodes {
			replicas = in.Xshardwise_router_replica_node_indexes_many
		}
		failure := in.failure(replicas(router, keys, int64(count), results, int32(len(out))))
		in.readWords(results, out)
		return failure
	})
}

// Assign places keys that lie end to end, with bounded loads.
func (r *Router) Assign(bytes string, offsets []uintptr, maxLoad float64, out []uint32) *Failure {
	return r.run(func(in *instance, router int32) *Failure {
		keys, results := in.packed(bytes, offsets, len(out))
		failure := in.failure(in.Xshardwise_router_assign(router, keys, maxLoad, results))
		in.readWords(results, out)
		return failure
	})
}
