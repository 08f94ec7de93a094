package shardwise

import "shardwise/internal/native"

// Down returns the names of the nodes that are down, or none if the topology is a count.
func (r *Router) Down() ([]string, error) {
	indexes, err := askList(r, native.CallDown, (*native.Reply).Int)
	if err != nil || r.about.Nodes == nil {
		return nil, err
	}
	return each(indexes, func(index int) string { return r.about.Nodes[index] }), nil
}

// DownShards returns the numbers of the shards that are down, or none if the topology has names.
func (r *Router) DownShards() ([]int, error) {
	shards, err := askList(r, native.CallDown, (*native.Reply).Int)
	if err != nil || r.about.Nodes != nil {
		return nil, err
	}
	return shards, nil
}

// LiveCount returns the number of shards that take keys.
func (r *Router) LiveCount() (int, error) {
	reply, err := r.ask(native.CallLiveCount, native.Argument{})
	if err != nil {
		return 0, err
	}
	return reply.Int(), nil
}

// Weights returns the weight of each of [Router.Nodes].
func (r *Router) Weights() ([]float64, error) {
	return askList(r, native.CallWeights, (*native.Reply).Fraction)
}

// Shares returns the fraction of all keys that the weight of each of [Router.Nodes] entitles it to.
// That is 0 for a node that is down.
func (r *Router) Shares() ([]float64, error) {
	return askList(r, native.CallShares, (*native.Reply).Fraction)
}

// Zones returns the zone of each of [Router.Nodes], or "" for one that has none.
func (r *Router) Zones() ([]string, error) {
	reply, err := r.ask(native.CallZones, native.Argument{})
	return reply.Texts(), err
}

func (r *Router) ask(call native.Call, argument native.Argument) (native.Reply, error) {
	return use(r, func(core *native.Router) (native.Reply, error) {
		reply, failure := core.Ask(call, argument)
		return reply, errorOf(failure)
	})
}

// askList makes a call whose reply is a list, and reads each item with read.
func askList[T any](r *Router, call native.Call, read func(*native.Reply) T) ([]T, error) {
	reply, err := r.ask(call, native.Argument{})
	if err != nil {
		return nil, err
	}
	items := []T{}
	for len(reply) > 0 {
		items = append(items, read(&reply))
	}
	return items, nil
}
