package native

import "strings"

// Router is a topology that each of its instances builds when it is first used.
type Router struct {
	family *family
	down   string // the JSON that replaces the family's list of what is down, if any
	about  Description
}

// family is shared by routers that differ only in what is down, as their ring is.
type family struct {
	instances
	json string
}

// run lends work an instance and this router's pointer in it, which is 0 for a nil router.
func (r *Router) run(work func(in *instance, router int32) *Failure) (failure *Failure) {
	all := &routerless
	if r != nil {
		all = &r.family.instances
	}
	slot := all.acquire()
	defer slot.release(&failure)
	router, failure := r.in(slot.instance)
	if failure != nil {
		return failure
	}
	return work(slot.instance, router)
}

func (r *Router) in(in *instance) (int32, *Failure) {
	if r == nil {
		return 0, nil
	}
	if in.router == 0 {
		json, length := in.lend(r.family.json)
		if failure := in.failure(in.Xshardwise_router_from_json(json, length, in.scratch)); failure != nil {
			return 0, failure
		}
		in.router = in.word(in.scratch)
	}
	if r.down == "" {
		return in.router, nil
	}
	return in.variant(r.down)
}

func (in *instance) variant(down string) (int32, *Failure) {
	if router, ok := in.variants[down]; ok {
		return router, nil
	}
	if in.variants == nil || len(in.variants) == mostVariants {
		for _, router := range in.variants {
			in.Xshardwise_router_free(router)
		}
		in.variants = map[string]int32{}
	}
	json, length := in.lend(down)
	if failure := in.failure(in.Xshardwise_router_with_down_json(in.router, json, length, in.scratch)); failure != nil {
		return 0, failure
	}
	in.variants[down] = in.word(in.scratch)
	return in.variants[down], nil
}

// built makes the first copy of a router, which is when a fault in its topology shows.
func built(r *Router) (*Router, *Failure) {
	failure := r.run(func(in *instance, router int32) *Failure {
		r.about = in.describe(router)
		return nil
	})
	if failure != nil {
		return nil, failure
	}
	return r, nil
}

// FromJSON makes a router from a topology.
func FromJSON(json string) (*Router, *Failure) {
	return built(&Router{family: &family{json: strings.Clone(json)}})
}

// Changed makes another router.
func (r *Router) Changed(change Change, json string) (*Router, *Failure) {
	if change == WithDown {
		return built(&Router{family: r.family, down: strings.Clone(json)})
	}
	return r.derived(func(in *instance, router int32) *Failure {
		json, length := in.lend(json)
		switch change {
		case WithNodes:
			return in.failure(in.Xshardwise_router_with_nodes_json(router, json, length, in.scratch))
		case WithoutNodes:
			return in.failure(in.Xshardwise_router_without_nodes_json(router, json, length, in.scratch))
		default:
			return in.failure(in.Xshardwise_router_rebalance_json(router, json, length, in.scratch))
		}
	})
}

// WithShards makes a router with another count.
func (r *Router) WithShards(shards int) (*Router, *Failure) {
	return r.derived(func(in *instance, router int32) *Failure {
		count, failure := in.count(shards)
		if failure != nil {
			return failure
		}
		return in.failure(in.Xshardwise_router_with_shards(router, count, in.scratch))
	})
}

// derived moves the router that change stores in the scratch memory to a family of its own.
func (r *Router) derived(change func(in *instance, router int32) *Failure) (*Router, *Failure) {
	var json string
	failure := r.run(func(in *instance, router int32) *Failure {
		if failure := change(in, router); failure != nil {
			return failure
		}
		changed := in.word(in.scratch)
		json = in.textOf(changed, in.Xshardwise_router_to_json)
		in.Xshardwise_router_free(changed)
		return nil
	})
	if failure != nil {
		return nil, failure
	}
	return FromJSON(json)
}

// Free leaves the instances to the collector.
func (r *Router) Free() {
	*r = Router{}
}

// Describe returns the router's properties.
func (r *Router) Describe() Description {
	return r.about
}

func (in *instance) describe(router int32) Description {
	in.must(in.Xshardwise_router_shard_count(router, in.scratch))
	shardCount := int(in.word(in.scratch))
	return Description{
		Nodes:       in.textsOf(router, in.Xshardwise_router_names),
		Addresses:   in.textsOf(router, in.Xshardwise_router_addresses),
		JSON:        in.textOf(router, in.Xshardwise_router_to_json),
		Fingerprint: in.textOf(router, in.Xshardwise_router_fingerprint),
		Algorithm:   in.textOf(router, in.Xshardwise_router_algorithm),
		Summary:     in.textOf(router, in.Xshardwise_router_describe),
		ShardCount:  shardCount,
	}
}

func (in *instance) textOf(router int32, property func(router, out int32) int32) string {
	in.must(property(router, in.scratch))
	return in.text(in.scratch)
}

func (in *instance) textsOf(router int32, property func(router, out, outCount int32) int32) (texts []string) {
	in.must(property(router, in.scratch, in.scratch+4))
	for i := range in.word(in.scratch + 4) {
		texts = append(texts, in.text(in.word(in.scratch)+8*i))
	}
	return texts
}
