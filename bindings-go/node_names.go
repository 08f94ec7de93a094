package shardwise

import (
	"strconv"

	"shardwise/internal/native"
)

// Node returns the name of the key's node. Like every method that returns names, it gives
// [ErrUnsupported] if the topology is a count. With a table, the node is the first owner of the
// key's shard that is not down; if all are, it gives [ErrUnavailable].
func (r *Router) Node(key string) (string, error) {
	index, err := r.lookUp(native.BytesToNode, key, 0)
	if err != nil {
		return "", err
	}
	return r.about.Nodes[index], nil
}

// NodeBytes is [Router.Node] for a key of bytes.
func (r *Router) NodeBytes(key []byte) (string, error) {
	return r.Node(unsafeString(key))
}

const longestInteger = len("18446744073709551615")

// NodeInt is [Router.Node] for a signed integer key.
func (r *Router) NodeInt(key int64) (string, error) {
	return r.NodeBytes(strconv.AppendInt(make([]byte, 0, longestInteger), key, 10))
}

// NodeUint is [Router.Node] for an unsigned integer key.
func (r *Router) NodeUint(key uint64) (string, error) {
	return r.NodeBytes(strconv.AppendUint(make([]byte, 0, longestInteger), key, 10))
}

// NodeMany returns each key's [Router.Node], several times as fast as a loop. One unavailable key
// fails the batch, and [Error.Index] is the first such key.
func (r *Router) NodeMany(keys []string, options ...BatchOption) ([]string, error) {
	return nodeMany(r, keys, options)
}

// NodeManyBytes is [Router.NodeMany] for keys of bytes.
func (r *Router) NodeManyBytes(keys [][]byte, options ...BatchOption) ([]string, error) {
	return nodeMany(r, keys, options)
}

func nodeMany[K string | []byte](r *Router, keys []K, options []BatchOption) ([]string, error) {
	if r == nil || r.about.Nodes == nil { // refused even if there are no keys
		_, err := r.Node("")
		return nil, err
	}
	return r.names(lookUpMany(r, native.Target{ToNodes: true}, keys, routePacked, options))
}

// ReplicaNodes is [Router.ReplicaShards], as names. With a table, it returns the first count owners
// of the key's shard that are not down.
func (r *Router) ReplicaNodes(key string, count int) ([]string, error) {
	return r.names(r.replicas(key, count, true))
}

// ReplicaNodesBytes is [Router.ReplicaNodes] for a key of bytes.
func (r *Router) ReplicaNodesBytes(key []byte, count int) ([]string, error) {
	return r.ReplicaNodes(unsafeString(key), count)
}

// ReplicaNodesInt is [Router.ReplicaNodes] for a signed integer key.
func (r *Router) ReplicaNodesInt(key int64, count int) ([]string, error) {
	return r.ReplicaNodes(strconv.FormatInt(key, 10), count)
}

// ReplicaNodesUint is [Router.ReplicaNodes] for an unsigned integer key.
func (r *Router) ReplicaNodesUint(key uint64, count int) ([]string, error) {
	return r.ReplicaNodes(strconv.FormatUint(key, 10), count)
}

// ReplicaNodesMany returns each key's [Router.ReplicaNodes], end to end.
func (r *Router) ReplicaNodesMany(keys []string, count int) ([]string, error) {
	return r.names(replicasMany(r, keys, count, true))
}

// ReplicaNodesManyBytes is [Router.ReplicaNodesMany] for keys of bytes.
func (r *Router) ReplicaNodesManyBytes(keys [][]byte, count int) ([]string, error) {
	return r.names(replicasMany(r, keys, count, true))
}

func (r *Router) names(indexes []int, err error) ([]string, error) {
	if err != nil {
		return nil, err
	}
	return each(indexes, func(index int) string { return r.about.Nodes[index] }), nil
}
