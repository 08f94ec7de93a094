package shardwise

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func checkRefusal(t *testing.T, e entry) {
	noIndex := -1
	for _, err := range refusedCalls(e) {
		var refusal *Error
		if !errors.As(err, &refusal) {
			t.Fatalf("got %v, want %s", err, e.Error)
		}
		same(t, refusal.Code.Error(), e.Error)
		same(t, refusal.Index, *cmp.Or(e.Index, &noIndex))
		for _, words := range e.MessageHas {
			mentions(t, err, words)
		}
	}
}

func mentions(t *testing.T, err error, words string) {
	t.Helper()
	if !strings.Contains(err.Error(), words) {
		t.Fatalf("%q does not have %q", err, words)
	}
}

func (e entry) refusedKeys() []vectorKey {
	switch {
	case e.Key != nil:
		return []vectorKey{e.Key}
	case e.Keys != nil:
		return decode[[]vectorKey](e.Keys)
	}
	return nil
}

func goCannotExpress(e entry) bool {
	if e.Error == "" || e.Document != nil {
		return false
	}
	_, hashErr := parseHash(e.Hash)
	return slices.ContainsFunc(e.refusedKeys(), hasNoGoType) ||
		e.Hash != "" && hashErr != nil ||
		isNoInt(e.Shards) || isNoInt(e.Count) || isNoInt(e.Shard) ||
		e.Call == "rebalance" && !fitsRebalance(e.Argument) ||
		e.Call == "with_shards" && isNoInt(e.Argument)
}

// fitsRebalance tells whether Rebalance has a parameter of the right type for each field.
func fitsRebalance(argument json.RawMessage) bool {
	var fields map[string]json.RawMessage
	if json.Unmarshal(argument, &fields) != nil || fields == nil {
		return false
	}
	for name, value := range fields {
		_, err := strconv.Atoi(string(value))
		if !(name == "nodes" && value[0] == '[' || rebalanceOptions[name] != nil && err == nil) {
			return false
		}
	}
	return true
}

func hasNoGoType(key vectorKey) bool {
	_, isInt := key.asInt()
	_, isUint := key.asUint()
	for form := range key {
		if form == "integer" {
			return !isInt && !isUint
		}
		return slices.Contains([]string{"utf16", "float", "boolean", "null", "object"}, form)
	}
	return false
}

func integer(number json.RawMessage) (int, error) {
	return strconv.Atoi(strings.Trim(string(number), `"`))
}

func isNoInt(number json.RawMessage) bool {
	_, err := integer(number)
	return number != nil && err != nil
}

func failure[T any](_ T, err error) error { return err }

// refusedCalls makes the entry's call in each of its Go forms.
func refusedCalls(e entry) []error {
	if e.Call == "from_json" {
		return []error{failure(RouterFromJSON(e.Topology))}
	}
	var p placer
	var router *Router
	if e.Topology == "" {
		p = functions(must(integer(e.Shards)))
	} else {
		router = must(RouterFromJSON(e.Topology))
		p = router
	}
	keys := each(e.refusedKeys(), vectorKey.text)
	switch e.Call {
	case "shard":
		return []error{failure(p.Shard(keys[0])), failure(p.ShardInt(1)), failure(p.ShardUint(1))}
	case "shard_many":
		return []error{failure(p.ShardMany(keys)), failure(p.ShardManyInt(nil))}
	case "jump", "shard_of_hash":
		return []error{failure(p.ShardOfHash(must(parseHash(e.Hash))))}
	case "node":
		return []error{failure(router.Node(keys[0])), failure(router.NodeBytes([]byte(keys[0])))}
	case "node_many":
		return []error{failure(router.NodeMany(keys)), failure(router.NodeManyBytes(each(keys, toBytes)))}
	case "replica_nodes":
		return []error{failure(router.ReplicaNodes(keys[0], must(integer(e.Count))))}
	case "owners":
		return []error{failure(router.Owners(must(integer(e.Shard))))}
	case "replica_shards":
		return []error{failure(router.ReplicaShards(keys[0], must(integer(e.Count))))}
	case "assign":
		maxLoad := must(strconv.ParseFloat(decode[string](e.MaxLoad), 64))
		return []error{failure(router.Assign(keys, maxLoad))}
	}
	return []error{failure(change(router, e))}
}
