// Two moves copy a key of 8 to 32 bytes, with no call of memmove. With the built-in copy, a batch
// of 16-byte keys takes 1.2 times as long on Jump, and 1.3 times on a small permutation.

package shardwise

import "unsafe"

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
		ends[i] = uintptr(size)
	}
	return len(keys)
}

// copyEnds copies a key of one to two Ws as its first W and its last, which may overlap.
// There must be room for the key at to.
func copyEnds[W [8]byte | [16]byte](to *byte, key string) {
	from := unsafe.Pointer(unsafe.StringData(key))
	head := *(*W)(from)
	last := len(key) - len(head)
	*(*W)(unsafe.Pointer(to)) = head
	*(*W)(unsafe.Add(unsafe.Pointer(to), last)) = *(*W)(unsafe.Add(from, last))
}
