package shardwise

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"testing"
)

func checkTopology(t *testing.T, e entry) {
	router := must(RouterFromJSON(e.Topology))
	defer router.Close()
	same(t, router.ToJSON(), e.Canonical)
	same(t, router.Fingerprint(), e.Fingerprint)
	same(t, router.Algorithm(), e.Algorithm)
	same(t, router.ShardCount(), e.ShardCount)
	same(t, slices.Equal(router.Nodes(), e.Nodes), true)
	topology := topologyOf(e.Canonical)
	same(t, slices.Equal(router.Addresses(), each(topology.Nodes, func(node Node) string { return node.Address })), true)
	same(t, must(NewRouter(topology)).ToJSON(), e.Canonical)
	same(t, must(NewRouter(withTypedOptions(topology))).ToJSON(), e.Canonical)
	shardsAreNodes := topology.Nodes != nil && topology.Shards == 0
	forEach(t, e.Checks, func(t *testing.T, check entry) { checkRouter(t, router, check, shardsAreNodes) })
}

func checkRouter(t *testing.T, router *Router, e entry, shardsAreNodes bool) {
	switch e.Call {
	case "shard":
		checkShards(t, router, e)
		if shardsAreNodes {
			checkNodes(t, router, e, namesOf(router, decode[[]int](e.Expect)))
		}
	case "node":
		checkNodes(t, router, e, decode[[]string](e.Expect))
	case "replica_nodes":
		checkReplicaNodes(t, router, e, decode[[][]string](e.Expect))
	case "owners":
		got := each(decode[[]int](e.Shards), func(shard int) []string { return must(router.Owners(shard)) })
		same(t, got, decode[[][]string](e.Expect))
	case "members":
		checkMembers(t, router, e)
	case "shard_of_hash":
		checkHashes(t, router, e)
	case "replica_shards":
		want, count := decode[[][]int](e.Expect), decode[int](e.Count)
		for i, key := range e.texts() {
			same(t, must(router.ReplicaShards(key, count)), want[i])
			same(t, must(router.ReplicaShardsBytes([]byte(key), count)), want[i])
		}
		checkIntegerReplicas(t, e, want, router.ReplicaShardsInt, router.ReplicaShardsUint)
		same(t, must(router.ReplicaShardsMany(e.texts(), count)), slices.Concat(want...))
		same(t, must(router.ReplicaShardsManyBytes(each(e.texts(), toBytes), count)), slices.Concat(want...))
		if shardsAreNodes {
			checkReplicaNodes(t, router, e, each(want, func(shards []int) []string { return namesOf(router, shards) }))
		}
	case "assign":
		want, maxLoad := decode[[]int](e.Expect), decode[float64](e.MaxLoad)
		same(t, must(router.Assign(e.texts(), maxLoad)), want)
		same(t, must(router.AssignBytes(each(e.texts(), toBytes), maxLoad)), want)
	case "explain":
		for i, want := range decode[[]map[string]any](e.Expect) {
			checkExplanation(t, router, e.texts()[i], want)
		}
	default:
		changed := must(change(router, e))
		if e.Keys == nil {
			same(t, changed.ToJSON(), decode[string](e.Expect))
			return
		}
		same(t, changed.Fingerprint(), e.Fingerprint)
		checkShards(t, changed, e)
	}
}

func namesOf(router *Router, shards []int) []string {
	nodes := router.Nodes()
	return each(shards, func(shard int) string { return nodes[shard] })
}

// checkNodes takes "" for a key that is unavailable.
func checkNodes(t *testing.T, router *Router, e entry, want []string) {
	checkBatch := func(got []string, err error) {
		if unavailable := slices.Index(want, ""); unavailable >= 0 {
			refusedAt(t, err, ErrUnavailable, unavailable)
		} else {
			same(t, must(got, err), want)
		}
	}
	checkBatch(router.NodeMany(e.texts()))
	checkBatch(router.NodeManyBytes(each(e.texts(), toBytes)))
	for i, key := range e.keys() {
		check := func(got string, err error) {
			same(t, got, want[i])
			same(t, errors.Is(err, ErrUnavailable), want[i] == "")
		}
		check(router.Node(key.text()))
		check(router.NodeBytes([]byte(key.text())))
		if number, ok := key.asInt(); ok {
			check(router.NodeInt(number))
		}
		if number, ok := key.asUint(); ok {
			check(router.NodeUint(number))
		}
	}
}

func checkReplicaNodes(t *testing.T, router *Router, e entry, want [][]string) {
	count := decode[int](e.Count)
	for i, key := range e.texts() {
		same(t, must(router.ReplicaNodes(key, count)), want[i])
		same(t, must(router.ReplicaNodesBytes([]byte(key), count)), want[i])
	}
	checkIntegerReplicas(t, e, want, router.ReplicaNodesInt, router.ReplicaNodesUint)
	same(t, must(router.ReplicaNodesMany(e.texts(), count)), slices.Concat(want...))
	same(t, must(router.ReplicaNodesManyBytes(each(e.texts(), toBytes), count)), slices.Concat(want...))
}

func checkIntegerReplicas[T any](t *testing.T, e entry, want []T, signed func(int64, int) (T, error), unsigned func(uint64, int) (T, error)) {
	for i, key := range e.keys() {
		if number, ok := key.asInt(); ok {
			same(t, must(signed(number, decode[int](e.Count))), want[i])
		}
		if number, ok := key.asUint(); ok {
			same(t, must(unsigned(number, decode[int](e.Count))), want[i])
		}
	}
}

func checkMembers(t *testing.T, router *Router, e entry) {
	want := decode[struct {
		Down                   []json.RawMessage
		LiveCount              int `json:"live_count"`
		Weights, Zones, Shares []string
	}](e.Expect)
	fraction := func(text string) float64 { return must(strconv.ParseFloat(text, 64)) }
	names, shards := splitDown(want.Down)
	same(t, must(router.LiveCount()), want.LiveCount)
	sameItems(t, must(router.Down()), names)
	sameItems(t, must(router.DownShards()), shards)
	sameItems(t, must(router.Zones()), want.Zones)
	sameItems(t, must(router.Weights()), each(want.Weights, fraction))
	sameItems(t, must(router.Shares()), each(want.Shares, fraction))
}

// sameItems takes nil for an empty slice.
func sameItems[T any](t *testing.T, got, want []T) {
	t.Helper()
	same(t, append([]T{}, got...), append([]T{}, want...))
}

func checkExplanation(t *testing.T, router *Router, key string, want map[string]any) {
	got := must(router.Explain(key))
	same(t, must(router.ExplainBytes([]byte(key))), got)
	same(t, decode[map[string]any](must(json.Marshal(got))), want)

	var hash any
	if got.Hash != nil {
		hash = strconv.FormatUint(*got.Hash, 10)
	}
	same(t, hash, want["hash"])
	same[any](t, hex.EncodeToString(got.Key), want["key_hex"])
	same[any](t, hex.EncodeToString(got.Hashed), want["hashed_hex"])
	same[any](t, got.Algorithm, want["algorithm"])
	same[any](t, got.Fingerprint, want["fingerprint"])
	same(t, got.Preferences, decode[[]Preference](must(json.Marshal(want["preferences"]))))
	node, _ := want["node"].(string)
	same(t, got.Node, node)
	same(t, got.Pinned, want["pinned"] == true)
	same[any](t, json.Number(strconv.Itoa(got.Shard)), want["shard"])
}

var rebalanceOptions = map[string]func(int) RebalanceOption{"replicas": Replicas, "max_moves": MaxMoves}

func change(router *Router, e entry) (*Router, error) {
	switch e.Call {
	case "with_nodes":
		return router.WithNodes(each(decode[[]json.RawMessage](e.Argument), nodeOf)...)
	case "without_nodes":
		return router.WithoutNodes(decode[[]string](e.Argument)...)
	case "rebalance":
		var nodes []Node
		var options []RebalanceOption
		for name, value := range decode[map[string]json.RawMessage](e.Argument) {
			if name == "nodes" {
				nodes = each(decode[[]json.RawMessage](value), nodeOf)
			} else {
				options = append(options, rebalanceOptions[name](decode[int](value)))
			}
		}
		return router.Rebalance(nodes, options...)
	case "with_shards":
		return router.WithShards(decode[int](e.Argument))
	case "with_down":
		names, shards := splitDown(decode[[]json.RawMessage](e.Argument))
		if names == nil {
			return router.WithDownShards(shards...)
		}
		return router.WithDown(append(names, namesOf(router, shards)...)...)
	}
	panic("unknown call " + e.Call)
}

func splitDown(down []json.RawMessage) (names []string, shards []int) {
	for _, item := range down {
		if item[0] == '"' {
			names = append(names, decode[string](item))
		} else {
			shards = append(shards, decode[int](item))
		}
	}
	return names, shards
}

func nodeOf(text json.RawMessage) Node {
	if text[0] == '"' {
		return Node{Name: decode[string](text)}
	}
	fields := decode[struct {
		Node
		Tokens []any
	}](text)
	for _, token := range fields.Tokens {
		fields.Node.Tokens = append(fields.Node.Tokens, must(parseHash(fmt.Sprint(token))))
	}
	return fields.Node
}

// topologyOf passes everything but the shards and the nodes as Options.
func topologyOf(canonical string) Topology {
	topology := Topology{Options: map[string]any{}}
	for name, value := range decode[map[string]json.RawMessage]([]byte(canonical)) {
		switch name {
		case "shards":
			topology.Shards = decode[int](value)
		case "nodes":
			topology.Nodes = each(decode[[]json.RawMessage](value), nodeOf)
		default:
			topology.Options[name] = decode[any](value)
		}
	}
	return topology
}

// withTypedOptions moves each option that has a field of its own to that field.
func withTypedOptions(topology Topology) Topology {
	var down []json.RawMessage
	topology.Options = maps.Clone(topology.Options)
	for name, field := range map[string]any{
		"algorithm": &topology.Algorithm, "points": &topology.Points, "down": &down, "table": &topology.Table,
		"hash_tags": &topology.HashTags, "hash": &topology.Hash, "weighted": &topology.Weighted,
	} {
		if value, ok := topology.Options[name]; ok {
			must(field, json.Unmarshal(must(json.Marshal(value)), field))
			delete(topology.Options, name)
		}
	}
	if pins, ok := topology.Options["pins"].(map[string]any); ok {
		topology.Pins = map[string][]string{}
		for key, nodes := range pins {
			names, isList := nodes.([]any)
			if !isList {
				names = []any{nodes}
			}
			topology.Pins[key] = each(names, func(name any) string { return name.(string) })
		}
		delete(topology.Options, "pins")
	}
	topology.Down, topology.DownShards = splitDown(down)
	return topology
}
