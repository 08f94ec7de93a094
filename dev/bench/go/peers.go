// Package bench times the Go binding beside Go's own libraries.
package bench

// #cgo noescape nothing
// #cgo nocallback nothing
// static void nothing(void) {}
import "C"

import "math/bits"

// emptyCall is the least that any cgo call costs.
func emptyCall() {
	C.nothing()
}

// permutation is the algorithm of godropbox's hash2.ConsistentHash, written from docs/spec/README.md.
// It stands in for that module, and is not its code.
func permutation(hash uint64, shards int) int {
	const places = 65535
	word := uint32(hash) ^ uint32(hash>>32)
	best, bestPlace := 0, uint16(places)
	for shard := 0; shard < shards; shard += 2 {
		word = murmur3(word)
		if place := uint16(word) % uint16(places-shard); place < bestPlace {
			best, bestPlace = shard, place
		}
		if shard+1 == shards {
			break
		}
		if place := uint16(word>>16) % uint16(places-shard-1); place < bestPlace {
			best, bestPlace = shard+1, place
		}
	}
	return best
}

func murmur3(word uint32) uint32 {
	const seed, length = 12345, 4
	h := seed ^ bits.RotateLeft32(word*0xcc9e2d51, 15)*0x1b873593
	h = (bits.RotateLeft32(h, 13)*5 + 0xe6546b64) ^ length
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return h ^ h>>16
}
