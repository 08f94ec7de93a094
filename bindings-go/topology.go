package shardwise

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Topology describes a cluster, with the fields of the topology JSON. A field with its zero value
// is left out. Give Shards or Nodes, or both with a Table.
type Topology struct {
	Algorithm  string     // by default "jump" with Shards, and "rendezvous" with Nodes
	Shards     int        // a count of numbered shards
	Nodes      []Node     // see [Named]
	Points     int        // a ring's points for a node of weight 1
	Down       []string   // nodes that take no keys for now
	DownShards []int      // the same, by shard number
	HashTags   bool       // hash only the text between a key's first { and the next }
	Hash       string     // an option of some drop-in algorithms
	Weighted   *bool      // an option of some drop-in algorithms
	Table      []TableRow // which nodes hold each shard; [Router.Rebalance] writes one

	// Pins sends each of its keys to the one node that it names. With a Table, a key may name several owners.
	Pins map[string][]string

	// Options holds any other field by its JSON name, such as "strip_prefix" or "key_type". A value
	// is written as encoding/json would write it, but a []byte is text.
	Options map[string]any
}

// Node is a named shard, or with a table a machine that holds shards.
type Node struct {
	Name      string
	Weight    *float64 // 1 if nil; a node of weight 0 takes no keys. See [Weight]
	Zone      string   // replicas use every zone before they repeat one
	Tokens    []uint64 // on a ring, the node's positions, given outright
	Address   string   // where to reach the node; it has no effect on placement
	ID        int      // for haproxy, the server's id; 0 if it has none
	Dedicated bool     // it takes only the keys that are pinned to it, so adding it moves no other key
}

// Named returns nodes that have nothing but a name.
func Named(names ...string) []Node {
	nodes := make([]Node, len(names))
	for i, name := range names {
		nodes[i].Name = name
	}
	return nodes
}

// Weight returns a value for [Node.Weight].
func Weight(weight float64) *float64 {
	return &weight
}

func (t Topology) json() (string, error) {
	var fields jsonObject
	fields.addText("algorithm", t.Algorithm)
	if t.Shards != 0 || t.Nodes == nil {
		fields.add("shards", jsonInteger(t.Shards))
	}
	if t.Nodes != nil {
		fields.add("nodes", jsonArray(t.Nodes, Node.json))
	}
	if t.Points != 0 {
		fields.add("points", jsonInteger(t.Points))
	}
	if down := append(each(t.Down, jsonString), each(t.DownShards, jsonInteger)...); len(down) > 0 {
		fields.add("down", "["+strings.Join(down, ",")+"]")
	}
	if t.HashTags {
		fields.add("hash_tags", "true")
	}
	fields.addText("hash", t.Hash)
	if t.Weighted != nil {
		fields.add("weighted", strconv.FormatBool(*t.Weighted))
	}
	if t.Table != nil {
		fields.add("table", jsonArray(t.Table, TableRow.json))
	}
	if len(t.Pins) > 0 {
		var pins jsonObject
		for _, key := range slices.Sorted(maps.Keys(t.Pins)) {
			pins.add(key, jsonArray(t.Pins[key], jsonString))
		}
		fields.add("pins", pins.json())
	}
	for _, name := range slices.Sorted(maps.Keys(t.Options)) {
		value, err := jsonValue(t.Options[name])
		if err != nil {
			return "", &Error{ErrInvalidTopology, fmt.Sprintf("option %.64q: %v", name, err), -1}
		}
		fields.add(name, value)
	}
	return fields.json(), nil
}

func (n Node) json() string {
	if n.Weight == nil && n.Zone == "" && n.Tokens == nil && n.Address == "" && n.ID == 0 && !n.Dedicated {
		return jsonString(n.Name) // in a rebalance, a bare name keeps its node's fields
	}
	var fields jsonObject
	fields.add("name", jsonString(n.Name))
	fields.addText("address", n.Address)
	if n.ID != 0 {
		fields.add("id", jsonInteger(n.ID))
	}
	if n.Weight != nil {
		fields.add("weight", jsonFloat(*n.Weight))
	}
	fields.addText("zone", n.Zone)
	if n.Tokens != nil {
		fields.add("tokens", jsonArray(n.Tokens, jsonInteger))
	}
	if n.Dedicated {
		fields.add("dedicated", "true")
	}
	return fields.json()
}
