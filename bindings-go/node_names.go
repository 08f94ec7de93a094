package shardwise

// #include <shardwise.h>
import "C"

// Node returns the name of the key's node. Like every method that returns names, it gives
// [ErrUnsupported] if the topology is a count.
func (r *Router) Node(key string) (string, error) {
	return r.name(r.Shard(key))
}

// NodeBytes is [Router.Node] for a key of bytes.
func (r *Router) NodeBytes(key []byte) (string, error) {
	return r.name(r.ShardBytes(key))
}

// NodeInt is [Router.Node] for a signed integer key.
func (r *Router) NodeInt(key int64) (string, error) {
	return r.name(r.ShardInt(key))
}

// NodeUint is [Router.Node] for an unsigned integer key.
func (r *Router) NodeUint(key uint64) (string, error) {
	return r.name(r.ShardUint(key))
}

// NodeMany is [Router.ShardMany], as names.
func (r *Router) NodeMany(keys []string, options ...BatchOption) ([]string, error) {
	return r.names(func() ([]int, error) { return r.ShardMany(keys, options...) })
}

// NodeManyBytes is [Router.NodeMany] for keys of bytes.
func (r *Router) NodeManyBytes(keys [][]byte, options ...BatchOption) ([]string, error) {
	return r.names(func() ([]int, error) { return r.ShardManyBytes(keys, options...) })
}

// ReplicaNodes is [Router.ReplicaShards], as names.
func (r *Router) ReplicaNodes(key string, count int) ([]string, error) {
	return r.names(func() ([]int, error) { return r.ReplicaShards(key, count) })
}

// ReplicaNodesBytes is [Router.ReplicaNodes] for a key of bytes.
func (r *Router) ReplicaNodesBytes(key []byte, count int) ([]string, error) {
	return r.ReplicaNodes(viewAsString(key), count)
}

func (r *Router) name(shard int, err error) (string, error) {
	if err != nil {
		return "", err
	}
	if r.nodes == nil {
		return "", r.namelessError()
	}
	return r.nodes[shard], nil
}

func (r *Router) names(route func() ([]int, error)) ([]string, error) {
	if r == nil || r.nodes == nil {
		return nil, r.namelessError()
	}
	shards, err := route()
	if err != nil {
		return nil, err
	}
	return each(shards, func(shard int) string { return r.nodes[shard] }), nil
}

func (r *Router) namelessError() error {
	return r.call(func(native *C.shardwise_router) status {
		return C.shardwise_router_node(native, nil, 0, new(C.shardwise_text))
	})
}
