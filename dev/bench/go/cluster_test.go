package bench

import (
	"fmt"
	"slices"
	"testing"

	"shardwise"
)

const batchKeys = 100

// BenchmarkCluster shows what opening and closing a route adds to a lookup.
func BenchmarkCluster(b *testing.B) {
	var nodes []string
	for node := range 16 {
		nodes = append(nodes, fmt.Sprint("node-", node))
	}
	router := must(shardwise.NewRouter(shardwise.Topology{Nodes: shardwise.Named(nodes...)}))
	cluster, keys := must(shardwise.ClusterFromJSON(router.ToJSON())), keySet("emails")
	perKey(b, "node", keys, func(keys []string) []string {
		for i, key := range keys {
			names[i], _ = router.Node(key)
		}
		return names
	})
	perKey(b, "route", keys, func(keys []string) []string {
		for i, key := range keys {
			route, _ := cluster.Route(key)
			names[i] = route.Read[0]
			route.Close()
		}
		return names
	})
	perKey(b, "nodeMany", keys, func(keys []string) []string {
		for batch := range slices.Chunk(keys, batchKeys) {
			must(router.NodeMany(batch))
		}
		return names
	})
	perKey(b, "routeMany", keys, func(keys []string) []string {
		for batch := range slices.Chunk(keys, batchKeys) {
			must(cluster.RouteMany(batch)).Close()
		}
		return names
	})
}
