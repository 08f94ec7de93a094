// A fixed number of moves copy a short key, with no call of memmove, whose branches on the length
// are mispredicted. That saves a Jump batch a tenth to a sixth of its time.

package shardwise

import "unsafe"

func isShort(length int) bool {
	return 8 <= length && length <= 128
}

// packShort appends the leading short keys that fit to the count in the block, and returns how
// many. With no call in it, the loop keeps its variables in registers.
//
//go:noinline
func packShort[K string | []byte](keys []K, block *block, count int) int {
	size, ends := uint(block.offsets[count]), block.offsets[count+1:][:len(keys)]
	for i := range keys {
		key := unsafeKey(keys[i])
		if !isShort(len(key)) || size+uint(len(key)) > blockBytes {
			return i
		}
		from, to := unsafe.Pointer(unsafe.StringData(key)), unsafe.Pointer(&block.bytes[size%blockBytes])
		if len(key) < 16 {
			move[[8]byte](to, from, 0)
			move[[8]byte](to, from, len(key)-8)
		} else {
			last := len(key) - 16
			move[[16]byte](to, from, 0)
			move[[16]byte](to, from, atMost(16, last))
			move[[16]byte](to, from, atMost(32, last))
			for start := 48; start < last; start += 48 {
				move[[16]byte](to, from, start)
				move[[16]byte](to, from, atMost(start+16, last))
				move[[16]byte](to, from, atMost(start+32, last))
			}
			move[[16]byte](to, from, last)
		}
		size += uint(len(key))
		ends[i] = uintptr(size)
	}
	return len(keys)
}

// move copies the P at start. Moves may overlap, and none passes the end of the key.
func move[P [8]byte | [16]byte](to, from unsafe.Pointer, start int) {
	*(*P)(unsafe.Add(to, start)) = *(*P)(unsafe.Add(from, start))
}

// atMost is min without a branch. The compiler gives the built-in min a branch when the result is
// used in an address.
func atMost(limit, value int) int {
	excess := value - limit
	return limit + excess&(excess>>63)
}
