package shardwise

import (
	"slices"

	"shardwise/internal/native"
)

// TableRow gives some shards to their owners.
type TableRow struct {
	Shards string   // numbers and ranges, such as "0-1,5"
	Nodes  []string // the owners' names, the first owner first
}

func (row TableRow) json() string {
	var fields jsonObject
	fields.add("shards", jsonString(row.Shards))
	fields.add("nodes", jsonArray(row.Nodes, jsonString))
	return fields.json()
}

// Owners returns the names in the shard's row of the table, down or not.
func (r *Router) Owners(shard int) ([]string, error) {
	reply, err := r.ask(native.CallOwners, native.Argument{Number: shard})
	return reply.Texts(), err
}

// RebalanceOption sets a goal or a limit for [Router.Rebalance].
type RebalanceOption struct {
	name  string
	value int
}

// Replicas gives each shard n owners. Without it, a table keeps its count, and a first table has 1.
func Replicas(n int) RebalanceOption { return RebalanceOption{"replicas", n} }

// MaxMoves takes one step towards balance, which makes at most n copies.
func MaxMoves(n int) RebalanceOption { return RebalanceOption{"max_moves", n} }

// Rebalance returns a router whose table spreads the shards over the nodes by weight and zone, with
// the fewest new copies. nodes is the whole new list, or nil to keep the router's; a node with only a
// name keeps its other fields. A router that is only a count gets its first table.
func (r *Router) Rebalance(nodes []Node, options ...RebalanceOption) (*Router, error) {
	var fields jsonObject
	if nodes != nil {
		fields.add("nodes", jsonArray(nodes, Node.json))
	}
	given := map[string]bool{"": true} // the last of a name counts, and the zero option is none
	for _, option := range slices.Backward(options) {
		if !given[option.name] {
			fields.add(option.name, jsonInteger(option.value))
		}
		given[option.name] = true
	}
	return r.change(native.CallRebalance, native.Argument{JSON: fields.json()})
}
