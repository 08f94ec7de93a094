package native

// LookUp returns one key's shard, or the index of its node.
func (r *Router) LookUp(form Form, key string, word uint64) (number int, failure *Failure) {
	failure = r.run(func(in *instance, router int32) *Failure {
		pointer, length := in.lend(key)
		var status int32
		switch form {
		case Bytes:
			status = in.Xshardwise_router_shard(router, pointer, length, in.scratch)
		case BytesToNode:
			status = in.Xshardwise_router_node_index(router, pointer, length, in.scratch)
		case Signed:
			status = in.Xshardwise_router_shard_i64(router, int64(word), in.scratch)
		case Unsigned:
			status = in.Xshardwise_router_shard_u64(router, int64(word), in.scratch)
		default:
			status = in.Xshardwise_router_shard_of_hash(router, int64(word), in.scratch)
		}
		number = int(in.word(in.scratch))
		return in.failure(status)
	})
	return number, failure
}

// Replicas writes a key's first count shards, or indexes of nodes.
func (r *Router) Replicas(key string, count int, toNodes bool, out []uint32) *Failure {
	return r.run(func(in *instance, router int32) *Failure {
		results := in.reserve(4*len(out) + len(key))
		pointer := results + int32(4*len(out))
		copy(in.at(pointer), key)
		replicas := in.Xshardwise_router_replica_shards
		if toNodes {
			replicas = in.Xshardwise_router_replica_node_indexes
		}
		failure := in.failure(replicas(router, pointer, int32(len(key)), int64(count), results, int32(len(out))))
		in.readWords(results, out)
		return failure
	})
}

// Explain tells how a key is routed, for programs and for people.
func (r *Router) Explain(key string) (json, text string, failure *Failure) {
	failure = r.run(func(in *instance, router int32) *Failure {
		pointer, length := in.lend(key)
		take := func(explain func(router, key, length, out int32) int32) string {
			in.must(explain(router, pointer, length, in.scratch))
			defer in.Xshardwise_string_free(in.word(in.scratch))
			return in.cString(in.word(in.scratch))
		}
		json, text = take(in.Xshardwise_router_explain_json), take(in.Xshardwise_router_explain)
		return nil
	})
	return json, text, failure
}
