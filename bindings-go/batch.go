package shardwise

// #include "bridge.h"
import "C"

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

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
		option(&settings)
	}
	return settings
}

// A goroutine takes this many keys at a time; fewer would not pay for starting it.
const goroutineKeys = 16 * blockKeys

// target is a router, or failing that a count of shards.
type target struct {
	router *C.shardwise_router
	shards int
}

// blockRouter routes one or more of the first keys into block.shards, and returns how many.
type blockRouter[K any] func(to target, keys []K, block *block) (int, C.outcome)

func routeMany[K any](to target, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	settings := settingsOf(options)
	// Otherwise the first block's call checks the count of shards.
	if len(keys) == 0 || settings.threads != 1 {
		outcome := C.bridge_check_counts(to.router, C.int64_t(to.shards), C.int64_t(settings.threads))
		if err := errorOf(outcome); err != nil {
			return nil, err
		}
	}

	shards := settings.buffer
	if shards == nil || cap(shards) < len(keys) {
		shards = make([]int, len(keys))
	}
	shards = shards[:len(keys)]
	var err error
	if workers := min(settings.threads, len(keys)/goroutineKeys); workers <= 1 {
		err = routePart(to, keys, route, shards)
	} else {
		err = inParts(to, keys, route, shards, workers)
	}
	if err != nil {
		return nil, err
	}
	return shards, nil
}

// inParts uses goroutines rather than the library's threads, so that the copying is shared too.
// Each takes the next part when it is free, so a core that is late or busy holds up no other.
func inParts[K any](to target, keys []K, route blockRouter[K], shards []int, workers int) error {
	var taken atomic.Int64
	errs := make([]error, min(workers, runtime.GOMAXPROCS(0)))
	takeParts := func() (err error) {
		for err == nil {
			start := int(taken.Add(1)-1) * goroutineKeys
			if start >= len(keys) {
				break
			}
			end := min(start+goroutineKeys, len(keys))
			err = routePart(to, keys[start:end], route, shards[start:end])
		}
		return err
	}
	var running sync.WaitGroup
	for worker := 1; worker < len(errs); worker++ {
		running.Add(1)
		go func() {
			defer running.Done()
			errs[worker] = takeParts()
		}()
	}
	errs[0] = takeParts()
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
	count := pack(keys, block)
	bytes := viewAsString(block.bytes[:block.offsets[count]])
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
