package shardwise

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func refusedAt(t *testing.T, err error, code Code, index int) {
	t.Helper()
	var refusal *Error
	if !errors.As(err, &refusal) || refusal.Code != code || refusal.Index != index ||
		!strings.HasPrefix(refusal.Message, fmt.Sprintf("key %d: ", index)) || strings.Contains(refusal.Message, ": key ") {
		t.Fatalf("got %#v, want %v at key %d", err, code, index)
	}
}

// oneShardDown has only the shard of "user:123" on a node that is down.
func oneShardDown() *Router {
	return must(NewRouter(Topology{
		Shards: 1024, Nodes: Named("a", "b"), Down: []string{"b"},
		Table: []TableRow{{"0-927,929-1023", []string{"a"}}, {"928", []string{"b"}}},
	}))
}

func TestAnUnavailableKeyIsNumberedInTheWholeBatch(t *testing.T) {
	router := oneShardDown()
	for _, index := range []int{0, blockKeys - 1, blockKeys, goroutineKeys + 5, 3*goroutineKeys - 2} {
		keys := slices.Repeat([]string{"a"}, 3*goroutineKeys)
		keys[index], keys[len(keys)-1] = "user:123", "user:123"
		for _, threads := range []int{1, 2} {
			refusedAt(t, failure(router.NodeMany(keys, Threads(threads))), ErrUnavailable, index)
		}
		same(t, must(router.ShardMany(keys))[index], 928)
	}
}

func TestTableLookupsDoNotAllocate(t *testing.T) {
	router := oneShardDown()
	same(t, testing.AllocsPerRun(100, func() {
		must(router.Node("a"))
		must(router.NodeInt(math.MinInt64))
		must(router.NodeUint(math.MaxUint64))
	}), 0)
}

func TestRebalanceOptions(t *testing.T) {
	counted := must(NewRouter(Topology{Shards: 12}))
	router := must(counted.Rebalance(Named("a", "b", "c"), Replicas(3), RebalanceOption{}, Replicas(2)))
	same(t, len(must(router.Owners(11))), 2)
	same(t, must(router.Rebalance(nil)).Equal(router), true)
	same(t, failure(router.Rebalance([]Node{})) != nil, true)
	refused(t, failure(router.Rebalance(nil, Replicas(0))), ErrInvalidReplicaCount, "0")
	refused(t, failure(router.Owners(-1)), ErrInvalidShardCount, "-1")
	refused(t, failure(counted.NodeMany(nil)), ErrUnsupported, "names")
}
