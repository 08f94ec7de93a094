// One key goes through package leaf where it can. Otherwise it takes cgo's quickest call, which has
// no result, no pointer check and no locked thread; the usual call takes 1.3 times as long on Jump.
// A key that fails is asked again through the usual call, to learn why.

package native

/*
#cgo noescape ask
#cgo nocallback ask
#cgo noescape ask_jump_quickly
#cgo nocallback ask_jump_quickly
#cgo noescape ask_router_quickly
#cgo nocallback ask_router_quickly
#include "private.h"

// The first of interface.go's forms.
enum { BYTES, BYTES_TO_NODE, SIGNED, UNSIGNED };

// `word` is the count of the bytes, or the integer itself.
static inline shardwise_status ask_jump(int64_t shards, uint32_t form, const uint8_t *bytes, uint64_t word, uint32_t *out) {
    if (shards != (uint32_t)shards) return shardwise_check_shard_count(shards, out);
    if (form == BYTES) return shardwise_shard(bytes, word, shards, out);
    if (form == SIGNED) return shardwise_shard_i64(word, shards, out);
    if (form == UNSIGNED) return shardwise_shard_u64(word, shards, out);
    return shardwise_jump(word, shards, out);
}

static shardwise_status ask(shardwise_router *router, int64_t shards, uint32_t form, const uint8_t *bytes, uint64_t word, uint32_t *out) {
    return router ? shardwise_private_look_up(router, form, bytes, word, out) : ask_jump(shards, form, bytes, word, out);
}

static void ask_jump_quickly(int64_t shards, uint32_t form, const uint8_t *bytes, uint64_t word, int32_t *out) {
    ask_jump(shards, form, bytes, word, (uint32_t *)out);
}

static void ask_router_quickly(uintptr_t router, uint32_t form, const uint8_t *bytes, uint64_t word, int32_t *out) {
    shardwise_private_look_up((shardwise_router *)router, form, bytes, word, (uint32_t *)out);
}
*/
import "C"

import (
	"unsafe"

	"shardwise/internal/leaf"
)

const noShard = -1

// leafLookUp is 0 if this build, or that of the library, has no such call.
var leafLookUp = uintptr(C.shardwise_private_leaf(C.size_t(leaf.StackBytes())))

// Jump returns one key's shard among a count.
func Jump(shards int, form Form, key string, word uint64) (int, *Failure) {
	if leafLookUp != 0 {
		number := leaf.Call(leafLookUp, 0, shards, uint32(form), unsafe.StringData(key), word+uint64(len(key)))
		if number >= 0 {
			return number, nil
		} else if number == leaf.NoStack {
			leaf.ProvideStack()
		}
	}
	number := C.int32_t(noShard)
	C.ask_jump_quickly(C.int64_t(shards), C.uint32_t(form), bytesOf(key), C.uint64_t(word)+C.uint64_t(len(key)), &number)
	if number == noShard {
		return askAgain(nil, shards, form, key, word)
	}
	return int(number), nil
}

// LookUp returns one key's shard, or the index of its node.
func (r *Router) LookUp(form Form, key string, word uint64) (int, *Failure) {
	// The router lies in C's memory, which Go neither moves nor frees.
	router := uintptr(unsafe.Pointer(r))
	if leafLookUp != 0 {
		number := leaf.Call(leafLookUp, router, 0, uint32(form), unsafe.StringData(key), word+uint64(len(key)))
		if number >= 0 {
			return number, nil
		} else if number == leaf.NoStack {
			leaf.ProvideStack()
		}
	}
	number := C.int32_t(noShard)
	C.ask_router_quickly(C.uintptr_t(router), C.uint32_t(form), bytesOf(key), C.uint64_t(word)+C.uint64_t(len(key)), &number)
	if number == noShard {
		return askAgain(r, 0, form, key, word)
	}
	return int(number), nil
}

func askAgain(r *Router, shards int, form Form, key string, word uint64) (int, *Failure) {
	var number C.uint32_t
	failure := call(func() status {
		return C.ask(r.c(), C.int64_t(shards), C.uint32_t(form), bytesOf(key), C.uint64_t(word)+C.uint64_t(len(key)), &number)
	})
	return int(number), failure
}
