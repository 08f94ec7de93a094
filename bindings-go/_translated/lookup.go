package native

// LookUp returns one key's shard, or the index of its node.
func (r *Router) LookUp(form Form, key string, word uint64) (number int, failure *Failure) {
	failure = r.run(func(in *instance, router int32) *Failure {
		pointer, length := in.lend(key)
		status := in.Xshardwise_private_look_up(router, int32(form), pointer, int64(word)+int64(length), in.scratch)
		number = int(in.word(in.scratch))
		return in.failure(status)
	})
	return number, failure
}

// Replicas writes a key's first count shards, or indexes of nodes.
func (r *Router) Replicas(form Form, key string, word uint64, count int, out []uint32) *Failure {
	return r.run(func(in *instance, router int32) *Failure {
		results := in.reserve(4*len(out) + len(key))
		pointer := results + int32(4*len(out))
		copy(in.at(pointer), key)
		status := in.Xshardwise_private_replicas(router, int32(form), pointer, int64(word)+int64(len(key)), int64(count), results, int32(len(out)))
		failure := in.failure(status)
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
