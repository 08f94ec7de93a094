package shardwise

// #include "bridge.h"
import "C"

import "sync"

// cgo cannot pass a slice of strings, so keys are copied and cross in blocks that stay in cache.
const (
	blockKeys  = 1024
	blockBytes = 32 << 10
)

type block struct {
	bytes   [blockBytes]byte
	offsets [blockKeys + 1]C.size_t
	shards  [blockKeys]C.uint32_t
}

var blocks = sync.Pool{New: func() any { return new(block) }}

// pack copies the leading keys that fit, of at most blockKeys, and returns how many.
func pack[K string | []byte](keys []K, block *block) int {
	count := 0
	for count < len(keys) {
		key, size := keys[count], int(block.offsets[count])
		if len(key) > blockBytes-size {
			break
		}
		if isShort(len(key)) {
			count += packShort(keys[count:], block, count)
			continue
		}
		count++
		block.offsets[count] = C.size_t(size + copy(block.bytes[size:], key))
	}
	return count
}

// isShort tells whether two moves copy a key, which costs less than the call that copy makes.
func isShort(length int) bool {
	return 8 <= length && length <= 32
}

// packShort appends the leading short keys that fit to the count in the block, and returns how
// many. With no call in it, the loop keeps its variables in registers.
//
//go:noinline
func packShort[K string | []byte](keys []K, block *block, count int) int {
	size, ends := uint(block.offsets[count]), block.offsets[count+1:][:len(keys)]
	for i := range keys {
		key := viewKey(keys[i])
		if !isShort(len(key)) || size+uint(len(key)) > blockBytes {
			return i
		}
		if to := &block.bytes[size%blockBytes]; len(key) <= 16 {
			copyEnds[[8]byte](to, key)
		} else {
			copyEnds[[16]byte](to, key)
		}
		size += uint(len(key))
		ends[i] = C.size_t(size)
	}
	return len(keys)
}
