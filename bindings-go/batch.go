package shardwise

// #include "bridge.h"
import "C"

import (
	"cmp"
	"runtime"
	"sync"
)

// BatchOption changes how a batch is worked through, and never its result.
type BatchOption func(*batchSettings)

type batchSettings struct {
	threads int
}

// Threads lets a large batch use up to n threads. The default is 1.
func Threads(n int) BatchOption {
	return func(settings *batchSettings) { settings.threads = n }
}

// cgo cannot pass a slice of strings, so keys are copied and cross in blocks that stay in cache.
const (
	blockKeys  = 1024
	blockBytes = 32 << 10
	// Fewer keys than this do not pay for a goroutine.
	goroutineKeys = 16 * blockKeys
)

type block struct {
	bytes   [blockBytes]byte
	offsets [blockKeys + 1]C.size_t
	shards  [blockKeys]C.uint32_t
}

var blocks = sync.Pool{New: func() any { return new(block) }}

// target is a router, or failing that a count of shards.
type target struct {
	router *C.shardwise_router
	shards int
}

// blockRouter routes one or more of the first keys into block.shards, and returns how many.
type blockRouter[K any] func(to target, keys []K, block *block) (int, C.outcome)

func routeMany[K any](to target, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	settings := batchSettings{threads: 1}
	for _, option := range options {
		option(&settings)
	}
	outcome := C.bridge_check_counts(to.router, C.int64_t(to.shards), C.int64_t(settings.threads))
	if err := errorOf(outcome); err != nil {
		return nil, err
	}

	shards := make([]int, len(keys))
	err := inParts(len(keys), settings.threads, func(start, end int) error {
		return routePart(to, keys[start:end], route, shards[start:end])
	})
	if err != nil {
		return nil, err
	}
	return shards, nil
}

// inParts uses goroutines rather than the library's threads, so that the copying is shared too.
func inParts(count, threads int, work func(start, end int) error) error {
	parts := min(threads, count/goroutineKeys)
	if parts <= 1 {
		return work(0, count)
	}
	parts = min(parts, runtime.GOMAXPROCS(0))
	size := (count + parts - 1) / parts
	errs := make([]error, parts)
	var running sync.WaitGroup
	for part := range parts {
		running.Add(1)
		go func() {
			defer running.Done()
			errs[part] = work(part*size, min((part+1)*size, count))
		}()
	}
	running.Wait()
	return cmp.Or(errs...)
}

func routePart[K any](to target, keys []K, route blockRouter[K], shards []int) error {
	block := blocks.Get().(*block)
	defer blocks.Put(block)
	for len(keys) > 0 {
		count, outcome := route(to, keys[:min(len(keys), blockKeys)], block)
		if err := errorOf(outcome); err != nil {
			return err
		}
		widen(shards, block.shards[:count])
		keys, shards = keys[count:], shards[count:]
	}
	return nil
}

func routePacked[K string | []byte](to target, keys []K, block *block) (int, C.outcome) {
	count, size := 0, 0
	for _, key := range keys {
		if len(key) > blockBytes-size {
			break
		}
		// Two moves that may overlap cost less than the call that a copy of any length makes.
		switch room, from := block.bytes[size:size+len(key)], viewKey(key); {
		case len(from) < 8 || len(from) > 32:
			copy(room, from)
		case len(from) < 16:
			copy(room[:8], from[:8])
			copy(room[len(room)-8:][:8], from[len(from)-8:][:8])
		default:
			copy(room[:16], from[:16])
			copy(room[len(room)-16:][:16], from[len(from)-16:][:16])
		}
		size += len(key)
		count++
		block.offsets[count] = C.size_t(size)
	}
	bytes := viewAsString(block.bytes[:size])
	if count == 0 { // a key larger than a block crosses alone, where it lies
		count, bytes = 1, viewKey(keys[0])
		block.offsets[1] = C.size_t(len(bytes))
	}
	return count, C.bridge_route_packed(to.router, C.int64_t(to.shards),
		bytesOf(bytes), C.size_t(len(bytes)), &block.offsets[0], C.size_t(count), &block.shards[0])
}

func routeInts(to target, keys []int64, block *block) (int, C.outcome) {
	return len(keys), C.bridge_route_i64(to.router, C.int64_t(to.shards),
		(*C.int64_t)(&keys[0]), C.size_t(len(keys)), &block.shards[0])
}

func routeUints(to target, keys []uint64, block *block) (int, C.outcome) {
	return len(keys), C.bridge_route_u64(to.router, C.int64_t(to.shards),
		(*C.uint64_t)(&keys[0]), C.size_t(len(keys)), &block.shards[0])
}

func widen(wide []int, narrow []C.uint32_t) {
	wide = wide[:len(narrow)]
	for i, shard := range narrow {
		wide[i] = int(shard)
	}
}
