package shardwise

import "shardwise/internal/native"

// WithNodes returns a router that has these nodes as well.
func (r *Router) WithNodes(nodes ...Node) (*Router, error) {
	return r.change(native.CallWithNodes, native.Argument{JSON: jsonArray(nodes, Node.json)})
}

// WithoutNodes returns a router without these nodes. A numbered algorithm can lose only its last.
func (r *Router) WithoutNodes(names ...string) (*Router, error) {
	return r.change(native.CallWithoutNodes, native.Argument{JSON: jsonArray(names, jsonString)})
}

// WithDown returns a router in which these nodes, and no others, are down.
// With no names, it brings all back.
func (r *Router) WithDown(names ...string) (*Router, error) {
	return r.change(native.CallWithDown, native.Argument{JSON: jsonArray(names, jsonString)})
}

// WithDownShards is [Router.WithDown] by shard number.
func (r *Router) WithDownShards(shards ...int) (*Router, error) {
	return r.change(native.CallWithDown, native.Argument{JSON: jsonArray(shards, jsonInteger)})
}

// WithShards returns a router with another shard count, from a topology that has no names.
func (r *Router) WithShards(shards int) (*Router, error) {
	return r.change(native.CallWithShards, native.Argument{Number: shards})
}

func (r *Router) change(call native.Call, argument native.Argument) (*Router, error) {
	return use(r, func(core *native.Router) (*Router, error) { return adopt(core.Changed(call, argument)) })
}
