package shardwise

import "shardwise/internal/native"

// Node returns the name of the key's node. Like every method that returns names, it gives
// [ErrUnsupported] if the topology is a count. With a table, the node is the first owner of the
// key's shard that is not down; if all are, it gives [ErrUnavailable].
func (r *Router) Node(key string) (string, error) {
	return r.node(native.BytesToNode, key, 0)
}

func (r *Router) node(form native.Form, key string, word uint64) (string, error) {
	index, err := r.lookUp(form, key, word)
	if err != nil {
		return "", err
	}
	return r.about.Nodes[index], nil
}

// NodeBytes is [Router.Node] for a key of bytes.
func (r *Router) NodeBytes(key []byte) (string, error) {
	return r.Node(unsafeString(key))
}

// NodeInt is [Router.Node] for a signed integer key.
func (r *Router) NodeInt(key int64) (string, error) {
	return r.node(native.SignedToNode, "", uint64(key))
}

// NodeUint is [Router.Node] for an unsigned integer key.
func (r *Router) NodeUint(key uint64) (string, error) {
	return r.node(native.UnsignedToNode, "", key)
}

// NodeMany returns each key's [Router.Node]. One unavailable key fails the batch, and [Error.Index]
// is the first such key.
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
	core, lock := r.acquire()
	if core == nil {
		return nil, closedError()
	}
	defer lock.RUnlock()
	to, threads := native.Target{Router: core, ToNodes: true}, settingsOf(options).threads
	// With no block to borrow, four keys cost little more than a loop.
	if few := new([fewKeys]uint32); threads == 1 && routeFew(to, keys, few[:]) {
		return r.names(few[:len(keys)], nil)
	}
	return routeInto(nil, to, keys, routePacked, r.writeNames, threads)
}

// ReplicaNodes is [Router.ReplicaShards], as names. With a table, it returns the first count owners
// of the key's shard that are not down.
func (r *Router) ReplicaNodes(key string, count int) ([]string, error) {
	return r.names(r.replicas(native.BytesToNode, key, 0, count, new([fewReplicas]uint32)))
}

// ReplicaNodesBytes is [Router.ReplicaNodes] for a key of bytes.
func (r *Router) ReplicaNodesBytes(key []byte, count int) ([]string, error) {
	return r.ReplicaNodes(unsafeString(key), count)
}

// ReplicaNodesInt is [Router.ReplicaNodes] for a signed integer key.
func (r *Router) ReplicaNodesInt(key int64, count int) ([]string, error) {
	return r.names(r.replicas(native.SignedToNode, "", uint64(key), count, new([fewReplicas]uint32)))
}

// ReplicaNodesUint is [Router.ReplicaNodes] for an unsigned integer key.
func (r *Router) ReplicaNodesUint(key uint64, count int) ([]string, error) {
	return r.names(r.replicas(native.UnsignedToNode, "", key, count, new([fewReplicas]uint32)))
}

// ReplicaNodesMany returns each key's [Router.ReplicaNodes], end to end.
func (r *Router) ReplicaNodesMany(keys []string, count int) ([]string, error) {
	return replicasMany(r, keys, count, true, r.writeNames)
}

// ReplicaNodesManyBytes is [Router.ReplicaNodesMany] for keys of bytes.
func (r *Router) ReplicaNodesManyBytes(keys [][]byte, count int) ([]string, error) {
	return replicasMany(r, keys, count, true, r.writeNames)
}

func (r *Router) names(indexes []uint32, err error) ([]string, error) {
	if err != nil {
		return nil, err
	}
	names := make([]string, len(indexes))
	r.writeNames(names, indexes)
	return names, nil
}

func (r *Router) writeNames(names []string, indexes []uint32) {
	for i, index := range indexes {
		names[i] = r.about.Nodes[index]
	}
}
