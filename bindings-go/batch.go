package shardwise

import "shardwise/internal/native"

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

// blockRouter routes one or more of the first keys into block.results, and returns how many.
type blockRouter[K any] func(to native.Target, keys []K, block *block) (int, error)

// writer turns the numbers that the core gives into results: shards, or names.
type writer[T any] func(results []T, numbers []uint32)

func routeMany[K any](to native.Target, keys []K, route blockRouter[K], options []BatchOption) ([]int, error) {
	settings := settingsOf(options)
	return routeInto(settings.buffer, to, keys, route, widen, settings.threads)
}

// routeInto writes over results, if that has the capacity.
func routeInto[K, T any](results []T, to native.Target, keys []K, route blockRouter[K], write writer[T], threads int) ([]T, error) {
	// Otherwise the first block's call checks the count of shards.
	if len(keys) == 0 || threads != 1 {
		if failure := native.RouteIntegers(to, nil, false, threads, nil); failure != nil {
			return nil, errorOf(failure)
		}
	}

	if results == nil || cap(results) < len(keys) {
		results = make([]T, len(keys))
	}
	all := results[:len(keys)]
	var err error
	if threads == 1 || len(keys) < 2*goroutineKeys {
		err = routePart(to, keys, route, write, all, 0)
	} else {
		err = inParts(len(keys), threads, func(start, end int) error {
			return routePart(to, keys[:end], route, write, all, start)
		})
	}
	if err != nil {
		return nil, err
	}
	return all, nil
}

// routePart routes the keys from start on.
func routePart[K, T any](to native.Target, keys []K, route blockRouter[K], write writer[T], results []T, start int) error {
	block := blocks.Get().(*block)
	defer blocks.Put(block)
	for start < len(keys) {
		count, err := route(to, keys[start:min(len(keys), start+blockKeys)], block)
		if err != nil {
			return inBatch(err, start)
		}
		write(results[start:], block.results[:count])
		start += count
	}
	return nil
}

// Up to this many keys, single lookups cost less than a batch's trip through cgo: half as much, for 4.
const fewKeys = 8

// routeFew looks keys up one by one. It reports false if they are too many, or if one fails, and
// then leaves it to a batch to say which.
func routeFew[K string | []byte](to native.Target, keys []K, results []uint32) bool {
	if len(keys) > fewKeys {
		return false
	}
	form := native.Bytes
	if to.ToNodes {
		form = native.BytesToNode
	}
	for i, key := range keys {
		var number int
		var failure *native.Failure
		if to.Router == nil {
			number, failure = native.Jump(to.Shards, form, unsafeKey(key), 0)
		} else {
			number, failure = to.Router.LookUp(form, unsafeKey(key), 0)
		}
		if failure != nil {
			return false
		}
		results[i] = uint32(number)
	}
	return true
}

func routePacked[K string | []byte](to native.Target, keys []K, block *block) (int, error) {
	if routeFew(to, keys, block.results[:]) {
		return len(keys), nil
	}
	count := pack(keys, block)
	bytes := unsafeString(block.bytes[:])
	if count == 0 { // a key larger than a block crosses alone, where it lies
		count, bytes = 1, unsafeKey(keys[0])
		block.offsets[1] = uintptr(len(bytes))
	}
	return count, errorOf(native.RoutePacked(to, bytes, block.offsets[:count+1], block.results[:count]))
}

func routeIntegers[K int64 | uint64](to native.Target, keys []K, block *block) (int, error) {
	signed := ^K(0) < 0
	return len(keys), errorOf(native.RouteIntegers(to, unsafeWords(keys), signed, 1, block.results[:len(keys)]))
}

func widen(wide []int, narrow []uint32) {
	wide = wide[:len(narrow)]
	for i, shard := range narrow {
		wide[i] = int(shard)
	}
}
