package native

import "strings"

// Router is a topology that each of its instances builds when it is first used.
type Router struct {
	family *family
	down   string // the JSON that replaces the family's list of what is down, if any
}

// family holds the instances of routers that differ only in what is down, so that they share one
// ring.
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
		in.freeVariants()
	}
	json, length := in.lend(down)
	if failure := in.failure(in.Xshardwise_router_with_down_json(in.router, json, length, in.scratch)); failure != nil {
		return 0, failure
	}
	in.variants[down] = in.word(in.scratch)
	return in.variants[down], nil
}

func (in *instance) freeVariants() {
	for _, router := range in.variants {
		in.Xshardwise_router_free(router)
	}
	in.variants = map[string]int32{}
}

// built makes the first copy of a router, which is when a fault in its topology shows.
func built(r *Router) (*Router, *Failure) {
	if failure := r.run(func(*instance, int32) *Failure { return nil }); failure != nil {
		return nil, failure
	}
	return r, nil
}

// FromJSON makes a router from a topology.
func FromJSON(json string) (*Router, *Failure) {
	return built(&Router{family: &family{json: strings.Clone(json)}})
}

// Changed makes another router. Unless only what is down differs, it starts a family of its own, with
// the instance that it was built in. This router builds itself in a new one if it is used again.
func (r *Router) Changed(call Call, argument Argument) (_ *Router, failure *Failure) {
	if call == CallWithDown {
		return built(&Router{family: r.family, down: argument.JSON})
	}
	lent := r.family.acquire()
	defer lent.release(&failure)
	in := lent.instance
	router, failure := r.in(in)
	if failure != nil {
		return nil, failure
	}
	pointer, length := in.lend(argument.JSON)
	if failure := in.failure(in.Xshardwise_private_change(router, int32(call), int64(argument.Number), pointer, length, in.scratch)); failure != nil {
		return nil, failure
	}
	changed := in.word(in.scratch)
	json, failure := in.ask(changed, 0, CallToJson, Argument{})
	if failure != nil {
		in.Xshardwise_router_free(changed)
		return nil, failure
	}
	in.freeVariants()
	in.Xshardwise_router_free(in.router)
	in.router, lent.instance = changed, nil
	heir := &family{json: json.Text()}
	heir.slots.Store(&[]*slot{{instance: in}})
	return &Router{family: heir}, nil
}

// Ask asks the router about itself.
func (r *Router) Ask(call Call, argument Argument) (answer Reply, failure *Failure) {
	failure = r.run(func(in *instance, router int32) (failure *Failure) {
		answer, failure = in.ask(router, 0, call, argument)
		return failure
	})
	return answer, failure
}

// Free leaves the instances to the collector.
func (r *Router) Free() {
	*r = Router{}
}
