package main

import "shardwise"

const replicas, maxLoad = 2, shardwise.DefaultMaxLoad

type call[K any] struct {
	name string
	run  func(K)
}

type calls[K any] struct {
	single  []call[K]
	batch   []call[[]K]
	areDear bool // so that only node_many is timed on the largest batch
}

// used takes what is read from a route.
var used int

func onText(r *shardwise.Router, c *shardwise.Cluster) calls[string] {
	return calls[string]{
		single: []call[string]{
			{"shard", func(key string) { must(r.Shard(key)) }},
			{"node", func(key string) { must(r.Node(key)) }},
			{"replica_shards", func(key string) { must(r.ReplicaShards(key, replicas)) }},
			{"replica_nodes", func(key string) { must(r.ReplicaNodes(key, replicas)) }},
			{"explain", func(key string) { must(r.Explain(key)) }},
			{"route", func(key string) {
				route := must(c.Route(key))
				used += len(route.Read[0])
				route.Close()
			}},
			{"acquire", func(key string) { must(c.Acquire(key, maxLoad)).Close() }},
		},
		batch: []call[[]string]{
			{"shard_many", func(keys []string) { must(r.ShardMany(keys)) }},
			{"node_many", func(keys []string) { must(r.NodeMany(keys)) }},
			{"replica_shards_many", func(keys []string) { must(r.ReplicaShardsMany(keys, replicas)) }},
			{"replica_nodes_many", func(keys []string) { must(r.ReplicaNodesMany(keys, replicas)) }},
			{"assign", func(keys []string) { must(r.Assign(keys, maxLoad)) }},
			{"route_many", func(keys []string) {
				route := must(c.RouteMany(keys))
				for home := range route.Read {
					used += len(home)
				}
				route.Close()
			}},
		},
	}
}

func onBytes(r *shardwise.Router) calls[[]byte] {
	return calls[[]byte]{
		single: []call[[]byte]{
			{"shard", func(key []byte) { must(r.ShardBytes(key)) }},
			{"node", func(key []byte) { must(r.NodeBytes(key)) }},
			{"replica_shards", func(key []byte) { must(r.ReplicaShardsBytes(key, replicas)) }},
			{"replica_nodes", func(key []byte) { must(r.ReplicaNodesBytes(key, replicas)) }},
			{"explain", func(key []byte) { must(r.ExplainBytes(key)) }},
		},
		batch: []call[[][]byte]{
			{"shard_many", func(keys [][]byte) { must(r.ShardManyBytes(keys)) }},
			{"node_many", func(keys [][]byte) { must(r.NodeManyBytes(keys)) }},
			{"replica_shards_many", func(keys [][]byte) { must(r.ReplicaShardsManyBytes(keys, replicas)) }},
			{"replica_nodes_many", func(keys [][]byte) { must(r.ReplicaNodesManyBytes(keys, replicas)) }},
			{"assign", func(keys [][]byte) { must(r.AssignBytes(keys, maxLoad)) }},
		},
	}
}

func onIntegers(r *shardwise.Router) calls[int64] {
	return calls[int64]{
		single: []call[int64]{
			{"shard", func(key int64) { must(r.ShardInt(key)) }},
			{"node", func(key int64) { must(r.NodeInt(key)) }},
			{"replica_shards", func(key int64) { must(r.ReplicaShardsInt(key, replicas)) }},
			{"replica_nodes", func(key int64) { must(r.ReplicaNodesInt(key, replicas)) }},
		},
		batch: []call[[]int64]{
			{"shard_many", func(keys []int64) { must(r.ShardManyInt(keys)) }},
			{"node_many", func(keys []int64) { must(r.NodeMany(must(r.Keys(keys)))) }},
		},
	}
}

type keyMaker interface {
	Key(columns ...any) (string, error)
	Keys(slice any) ([]string, error)
}

func oneColumn[K any](maker keyMaker, column K) string { return must(maker.Key(column)) }

// onTyped is onText, after the router or the cluster that routes a key has made its string.
func onTyped[K any](r *shardwise.Router, c *shardwise.Cluster, text func(keyMaker, K) string) calls[K] {
	makerFor := func(name string) keyMaker {
		if name == "route" || name == "acquire" || name == "route_many" {
			return c
		}
		return r
	}
	plain := onText(r, c)
	return calls[K]{
		areDear: true,
		single: each(plain.single, func(on call[string]) call[K] {
			maker := makerFor(on.name)
			return call[K]{on.name, func(key K) { on.run(text(maker, key)) }}
		}),
		batch: each(plain.batch, func(on call[[]string]) call[[]K] {
			maker := makerFor(on.name)
			return call[[]K]{on.name, func(keys []K) { on.run(must(maker.Keys(keys))) }}
		}),
	}
}
