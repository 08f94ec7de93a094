package shardwise

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Topology describes a cluster, with the fields of the topology JSON. A field with its zero value
// is left out. Give Shards or Nodes.
type Topology struct {
	Algorithm  string   // by default "jump" with Shards, and "rendezvous" with Nodes
	Shards     int      // a count of numbered shards
	Nodes      []Node   // see [Named]
	Points     int      // a ring's points for a node of weight 1
	Down       []string // nodes that take no keys for now
	DownShards []int    // the same, by shard number
	HashTags   bool     // hash only the text between a key's first { and the next }
	Hash       string   // an option of some drop-in algorithms
	Weighted   *bool    // an option of some drop-in algorithms
}

// Node is a named shard.
type Node struct {
	Name   string
	Weight *float64 // 1 if nil; a node of weight 0 takes no keys. See [Weight]
	Zone   string   // replicas use every zone before they repeat one
	Tokens []uint64 // on a ring, the node's positions, given outright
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

func (t Topology) json() string {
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
	return fields.json()
}

func (n Node) json() string {
	var fields jsonObject
	fields.add("name", jsonString(n.Name))
	if n.Weight != nil {
		fields.add("weight", jsonFloat(*n.Weight))
	}
	fields.addText("zone", n.Zone)
	if n.Tokens != nil {
		fields.add("tokens", jsonArray(n.Tokens, jsonInteger))
	}
	return fields.json()
}

// encoding/json would replace bytes that are not UTF-8, renaming a node in silence, and refuse NaN
// in its own words. What follows passes both on for the library to judge.

type jsonObject []string

func (o *jsonObject) add(name, json string) {
	*o = append(*o, jsonString(name)+":"+json)
}

func (o *jsonObject) addText(name, text string) {
	if text != "" {
		o.add(name, jsonString(text))
	}
}

func (o jsonObject) json() string {
	return "{" + strings.Join(o, ",") + "}"
}

func jsonArray[T any](items []T, json func(T) string) string {
	return "[" + strings.Join(each(items, json), ",") + "]"
}

func jsonString(text string) string {
	quoted := append(make([]byte, 0, len(text)+2), '"')
	for _, b := range []byte(text) {
		if b < ' ' || b == '"' || b == '\\' {
			quoted = fmt.Appendf(quoted, `\u%04x`, b)
		} else {
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, '"'))
}

func jsonInteger[T int | uint64](number T) string {
	return fmt.Sprint(number)
}

func jsonFloat(number float64) string {
	text := strconv.FormatFloat(number, 'g', -1, 64)
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return jsonString(text)
	}
	return text
}

func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
