package shardwise

import (
	"runtime"

	"shardwise/internal/native"
)

// BatchRoute says where one request reads and writes its keys. It must be closed, as a [Route] must.
type BatchRoute struct {
	// Read has each home to read from, with the positions of its keys. Every key is there once.
	Read map[string][]int
	// Write has rounds of writes, each like Read. The homes of one round may be written at once.
	// Finish a round before you begin the next, and acknowledge after the last.
	Write []map[string][]int
	// Epoch is that of the document that the route came from.
	Epoch uint64

	hold hold
}

// RouteMany opens one route for the keys of a pipeline or an MGET, from one document. It fails as
// [Cluster.Route] does for the first key that fails, with that key's index.
func (c *Cluster) RouteMany(keys []string) (*BatchRoute, error) {
	return c.RouteManyWithReplicas(keys, 1)
}

// RouteManyWithReplicas is [Cluster.RouteMany], with replicas as in [Cluster.RouteWithReplicas].
func (c *Cluster) RouteManyWithReplicas(keys []string, replicas int) (*BatchRoute, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	reply, err := c.openBatch(keys, replicas)
	if err != nil {
		return nil, err
	}
	words := reply.Words()
	r := &BatchRoute{Write: []map[string][]int{}}
	r.Epoch = r.hold.open(c, uint32(words[native.RouteCounter]), uint32(words[native.RouteEpochHigh]), uint32(words[native.RouteEpochLow]))
	r.Read, words = c.firstMap(words[native.RouteMaps:])
	for len(words) > 0 {
		var round map[string][]int
		round, words = c.firstMap(words)
		r.Write = append(r.Write, round)
	}
	return r, nil
}

func (c *Cluster) openBatch(keys []string, replicas int) (native.Reply, error) {
	defer runtime.KeepAlive(c)
	block := blocks.Get().(*block)
	defer blocks.Put(block)
	bytes, offsets := packAll(keys, block)
	reply, failure := c.core.OpenBatch(bytes, offsets, replicas)
	return reply, errorOf(failure)
}

// firstMap reads a count of homes, and then for each its number, its count of keys and their positions.
func (c *Cluster) firstMap(words []int) (homes map[string][]int, rest []int) {
	homes, rest = make(map[string][]int, words[0]), words[1:]
	for range words[0] {
		end := 2 + rest[1]
		homes[c.homeName(uint32(rest[0]))], rest = rest[2:end:end], rest[end:]
	}
	return homes, rest
}

// Close ends the route. Its fields can still be read. Closing twice is harmless, and the error is
// always nil.
func (r *BatchRoute) Close() error {
	if r != nil {
		r.hold.close()
	}
	return nil
}
