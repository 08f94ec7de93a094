package shardwise_test

import (
	"errors"
	"fmt"
	"log"

	"shardwise"
)

func ExampleShard() {
	fmt.Println(shardwise.Shard("user:123", 1024))
	// Output: 928 <nil>
}

func ExampleShardMany() {
	fmt.Println(shardwise.ShardMany([]string{"user:123", "order:456"}, 1024, shardwise.Threads(2)))
	// Output: [928 677] <nil>
}

func ExampleUUIDKey() {
	id := [16]byte{0x12, 0x3e, 0x45, 0x67, 0xe8, 0x9b, 0x12, 0xd3, 0xa4, 0x56, 0x42, 0x66, 0x14, 0x17, 0x40, 0x00}
	fmt.Println(shardwise.UUIDKey(id))
	// Output: 123e4567-e89b-12d3-a456-426614174000
}

func ExampleRouter() {
	router, err := shardwise.NewRouter(shardwise.Topology{Nodes: shardwise.Named("a", "b", "c")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(router.Node("user:123"))
	// Output: b <nil>
}

func ExampleCode() {
	_, err := shardwise.Shard("user:123", 0)
	fmt.Println(errors.Is(err, shardwise.ErrInvalidShardCount))
	// Output: true
}

func ExampleRouter_WithNodes() {
	router, err := shardwise.NewRouter(shardwise.Topology{Algorithm: "ring", Nodes: []shardwise.Node{
		{Name: "A", Tokens: []uint64{15}},
		{Name: "B", Tokens: []uint64{45}},
		{Name: "C", Tokens: []uint64{90}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	grown, err := router.WithNodes(shardwise.Node{Name: "D", Tokens: []uint64{60}})
	if err != nil {
		log.Fatal(err)
	}
	for _, hash := range []uint64{55, 70} {
		before, _ := router.ShardOfHash(hash)
		after, _ := grown.ShardOfHash(hash)
		fmt.Println(hash, router.Nodes()[before], grown.Nodes()[after])
	}
	// Output:
	// 55 C D
	// 70 C C
}

func ExampleRouter_Explain() {
	router, err := shardwise.RouterFromJSON(`{"shards": 1024, "hash_tags": true}`)
	if err != nil {
		log.Fatal(err)
	}
	explanation, err := router.Explain("{user:123}:cart")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(explanation.Hashed), *explanation.Hash, explanation.Shard)
	// Output: user:123 12838382303697200627 928
}

func ExampleCluster() {
	cluster, err := shardwise.ClusterFromJSON(`{"epoch": 2, "phase": "copy", "from": {"nodes": ["a"]}, "to": {"nodes": ["b"]}}`)
	if err != nil {
		panic(err)
	}
	route, err := cluster.Route("user:123")
	if err != nil {
		panic(err)
	}
	defer route.Close()
	fmt.Println(route.Read, route.Write, route.CopyTo)
	// Output: [a] [a b] [b]
}

func ExampleLease() {
	cluster, err := shardwise.ClusterFromJSON(`{"nodes": ["a"]}`)
	if err != nil {
		panic(err)
	}
	lease, err := cluster.Acquire("/video/42", shardwise.DefaultMaxLoad)
	if err != nil {
		panic(err)
	}
	defer lease.Close()
	fmt.Println(lease.Home, cluster.Loads())
	// Output: a map[a:1]
}
