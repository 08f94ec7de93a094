package shardwise

/*
#include <shardwise.h>

// A shardwise_keys is made here, since cgo would search all that its pointers lead to.
static shardwise_status route(shardwise_router *router, uint32_t shards, shardwise_keys keys, int64_t threads,
                              uint32_t *out) {
    if (router) return shardwise_router_shard_many(router, keys, threads, out);
    return shardwise_shard_many(keys, shards, threads, out);
}

static shardwise_status route_packed(shardwise_router *router, uint32_t shards, bool to_nodes,
                                     const uint8_t *bytes, const size_t *offsets, size_t count, uint32_t *out) {
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[count], offsets, count);
    return to_nodes ? shardwise_router_node_index_many(router, keys, 1, out) : route(router, shards, keys, 1, out);
}

static shardwise_status route_integers(shardwise_router *router, uint32_t shards, const uint64_t *keys,
                                       bool is_signed, size_t count, int64_t threads, uint32_t *out) {
    return route(router, shards, is_signed ? shardwise_keys_i64((const int64_t *)keys, count)
                                           : shardwise_keys_u64(keys, count), threads, out);
}
*/
import "C"

// BatchOption changes how a batch is worked through, and never its result.
type BatchOption func(*batchSettings)

type batchSettings struct {
	threads int
	buffer  []int
}

// Threads lets a large batch use up to n threads. The default is 1.
func Threads(n int) BatchOption {
	return func(settings *batchSettings) { settings.threads = n }
}

// Into has a batch write its shards over buffer, if that has the capacity, and not to a new slice.
// Passing each result to the next batch leaves the collector nothing to do.
func Into(buffer []int) BatchOption {
	return func(settings *batchSettings) { settings.buffer = buffer }
}

func settingsOf(options []BatchOption) batchSettings {
	defaults := batchSettings{threads: 1}
	if len(options) == 0 {
		return defaults // the copy below is allocated, since the options see its address
	}
	settings := defaults
	for _, option := range options {
		if option != nil {
			option(&settings)
		}
	}
	return settings
}

// target is a router, or failing that a count of shards.
type target struct {
	router  *C.shardwise_router
	shards  int
	toNodes bool // results are indexes of nodes, not shards
}

// blockRouter routes one or more of the first keys into block.results, and returns how many.
type blockRouter[K any] func(to target, keys []K, block *block) (int, error)

func routeMany[K any](to target, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	settings := settingsOf(options)
	// Otherwise the first block's call checks the count of shards.
	if len(keys) == 0 || settings.threads != 1 {
		err := callWithCount(to.shards, func(shards C.uint32_t) status {
			return C.route_integers(to.router, shards, nil, false, 0, C.int64_t(settings.threads), nil)
		})
		if err != nil {
			return nil, err
		}
	}

	shards := settings.buffer
	if shards == nil || cap(shards) < len(keys) {
		shards = make([]int, len(keys))
	}
	shards = shards[:len(keys)]
	var err error
	if settings.threads == 1 || len(keys) < 2*goroutineKeys {
		err = routePart(to, keys, route, shards, 0)
	} else {
		err = inParts(len(keys), settings.threads, func(start, end int) error {
			return routePart(to, keys[:end], route, shards, start)
		})
	}
	if err != nil {
		return nil, err
	}
	return shards, nil
}

// routePart routes the keys from start on.
func routePart[K any](to target, keys []K, route blockRouter[K], results []int, start int) error {
	block := blocks.Get().(*block)
	defer blocks.Put(block)
	for start < len(keys) {
		count, err := route(to, keys[start:min(len(keys), start+blockKeys)], block)
		if err != nil {
			return inBatch(err, start)
		}
		widen(results[start:], block.results[:count])
		start += count
	}
	return nil
}

func routePacked[K string | []byte](to target, keys []K, block *block) (int, error) {
	count := pack(keys, block)
	bytes := viewAsString(block.bytes[:])
	if count == 0 { // a key larger than a block crosses alone, where it lies
		count, bytes = 1, viewKey(keys[0])
		block.offsets[1] = C.size_t(len(bytes))
	}
	return count, callWithCount(to.shards, func(shards C.uint32_t) status {
		return C.route_packed(to.router, shards, C.bool(to.toNodes),
			bytesOf(bytes), &block.offsets[0], C.size_t(count), &block.results[0])
	})
}

func routeIntegers[K int64 | uint64](to target, keys []K, block *block) (int, error) {
	signed := ^K(0) < 0
	return len(keys), callWithCount(to.shards, func(shards C.uint32_t) status {
		return C.route_integers(to.router, shards, wordsOf(keys), C.bool(signed), C.size_t(len(keys)), 1, &block.results[0])
	})
}

func widen(wide []int, narrow []C.uint32_t) {
	wide = wide[:len(narrow)]
	for i, shard := range narrow {
		wide[i] = int(shard)
	}
}
