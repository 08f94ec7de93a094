// Few keys, few replicas and short replies each take a shorter path. These tests cross each limit.

package shardwise

import (
	"slices"
	"strings"
	"testing"
)

func TestBatchesOfEverySmallSizeAgreeWithSingleKeys(t *testing.T) {
	nodes := Named(numbered("node-", 12)...)
	plain := must(NewRouter(Topology{Nodes: nodes}))
	table := must(must(NewRouter(Topology{Shards: 64})).Rebalance(nodes, Replicas(len(nodes))))
	keys := append([]string{"", strings.Repeat("long", 100)}, numbered("user:", blockKeys)...)
	for _, router := range []*Router{plain, table} {
		for _, size := range []int{0, 1, 4, fewKeys, fewKeys + 1, blockKeys / 2, blockKeys/2 + 1, blockKeys + 1} {
			keys := keys[:size]
			want := each(keys, func(key string) string { return must(router.Node(key)) })
			same(t, must(router.NodeMany(keys)), want)
			same(t, must(router.NodeManyBytes(each(keys, func(key string) []byte { return []byte(key) }))), want)
			same(t, must(router.ShardMany(keys)), each(keys, func(key string) int { return must(router.Shard(key)) }))
			same(t, must(ShardMany(keys, 1024)), each(keys, func(key string) int { return must(Shard(key, 1024)) }))
			for _, count := range []int{1, 2, fewReplicas, fewReplicas + 1} {
				rows := each(keys, func(key string) []string { return must(router.ReplicaNodes(key, count)) })
				same(t, slices.Equal(must(router.ReplicaNodesMany(keys, count)), slices.Concat(rows...)), true)
			}
		}
	}
}

func TestAFewKeysAreRefusedAsABatchIs(t *testing.T) {
	router := must(RouterFromJSON(`{"algorithm": "postgres", "nodes": ["a", "b"], "key_type": "uuid"}`))
	good := UUIDKey([16]byte{1})
	few := []string{good, good, "no UUID"}
	many := append(slices.Clone(few), slices.Repeat([]string{good}, fewKeys)...)
	same(t, failure(router.NodeMany(few)).(*Error).Index, 2)
	same(t, failure(router.NodeMany(few)).Error(), failure(router.NodeMany(many)).Error())
	same(t, failure(router.NodeMany(few[:1], Threads(0))).(*Error).Code, ErrInvalidThreadCount)
}

func TestKeysOfEveryShortLengthComeBackWhole(t *testing.T) {
	for length := range 300 {
		key := strings.Repeat("k", length)
		same(t, must(Key(key)), key)
		same(t, must(Keys([]string{key, "", key})), []string{key, "", key})
	}
}

func TestAClustersKeysFollowItsDocument(t *testing.T) {
	cluster := must(ClusterFromJSON(`{"epoch": 1, "nodes": ["a"]}`))
	same(t, must(cluster.Key("a", "b")), "a:b")
	must(cluster.Update(`{"epoch": 2, "algorithm": "postgres", "nodes": ["a"], "key_type": "text"}`))
	mentions(t, failure(cluster.Key("a", "b")), "one column, unless key_type lists more")
}

func TestFewReplicasAllocateOnlyTheirResult(t *testing.T) {
	router := must(NewRouter(Topology{Nodes: Named("a", "b", "c")}))
	same(t, testing.AllocsPerRun(100, func() { must(router.ReplicaNodesInt(123456, 2)) }) <= 1, true)
}
