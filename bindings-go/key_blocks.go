// The core cannot read a slice of strings, so keys are copied. They cross in blocks that stay in
// cache: a Jump batch that is copied whole takes 1.2 times as long, and memory for all its keys.

package shardwise

import "sync"

const (
	blockKeys  = 1024
	blockBytes = 32 << 10
)

type block struct {
	bytes   [blockBytes]byte
	offsets [blockKeys + 1]uintptr
	results [blockKeys]uint32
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
		block.offsets[count] = uintptr(size + copy(block.bytes[size:], key))
	}
	return count
}

// packAll copies a whole batch end to end, into the block if it fits.
func packAll[K string | []byte](keys []K, block *block) (string, []uintptr) {
	if len(keys) <= blockKeys && pack(keys, block) == len(keys) {
		return unsafeString(block.bytes[:]), block.offsets[:len(keys)+1]
	}
	offsets := make([]uintptr, len(keys)+1)
	for i, key := range keys {
		offsets[i+1] = offsets[i] + uintptr(len(key))
	}
	bytes := make([]byte, offsets[len(keys)])
	for i, key := range keys {
		copy(bytes[offsets[i]:], key)
	}
	return unsafeString(bytes), offsets
}
