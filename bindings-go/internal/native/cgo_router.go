package native

// These marks let a key and its replicas stay on the stack.

/*
#cgo noescape replicas
#cgo nocallback replicas
#include "private.h"

static shardwise_status replicas(uintptr_t router, uint32_t form, const uint8_t *bytes, uint64_t word, int64_t count,
                                 uint32_t *out, size_t out_len) {
    return shardwise_private_replicas((shardwise_router *)router, form, bytes, word, count, out, out_len);
}
*/
import "C"

import "unsafe"

// Router lies in the library's memory.
type Router C.shardwise_router

func (r *Router) c() *C.shardwise_router {
	return (*C.shardwise_router)(r)
}

// made runs a C function that stores a new router.
func made(create func(out **C.shardwise_router) status) (*Router, *Failure) {
	var router *C.shardwise_router
	if failure := call(func() status { return create(&router) }); failure != nil {
		return nil, failure
	}
	PaceCollector(int(C.shardwise_private_heap_bytes(router)))
	return (*Router)(router), nil
}

// FromJSON makes a router from a topology.
func FromJSON(json string) (*Router, *Failure) {
	return made(func(out **C.shardwise_router) status {
		return C.shardwise_router_from_json(charsOf(json), C.size_t(len(json)), out)
	})
}

// Changed makes another router.
func (r *Router) Changed(call Call, argument Argument) (*Router, *Failure) {
	return made(func(out **C.shardwise_router) status {
		return C.shardwise_private_change(r.c(), C.uint32_t(call), C.int64_t(argument.Number), charsOf(argument.JSON), C.size_t(len(argument.JSON)), out)
	})
}

// Ask asks the router about itself.
func (r *Router) Ask(call Call, argument Argument) (Reply, *Failure) {
	return ask(r, nil, call, argument)
}

// Free releases the router.
func (r *Router) Free() {
	C.shardwise_router_free(r.c())
}

// Replicas writes a key's first count shards, or indexes of nodes.
func (r *Router) Replicas(form Form, key string, word uint64, count int, out []uint32) *Failure {
	// Not through first: where this is inlined, the compiler takes a generic call to keep its argument.
	numbers := (*C.uint32_t)(unsafe.SliceData(out))
	return callQuickly(func() status {
		return C.replicas(r.address(), C.uint32_t(form), bytesOf(key), C.uint64_t(word)+C.uint64_t(len(key)), C.int64_t(count), numbers, C.size_t(len(out)))
	})
}

// Explain tells how a key is routed, for programs and for people.
func (r *Router) Explain(key string) (json, text string, failure *Failure) {
	var object, lines *C.char
	failure = call(func() status {
		if result := C.shardwise_router_explain_json(r.c(), bytesOf(key), C.size_t(len(key)), &object); result != C.SHARDWISE_OK {
			return result
		}
		return C.shardwise_router_explain(r.c(), bytesOf(key), C.size_t(len(key)), &lines)
	})
	defer C.shardwise_string_free(object)
	defer C.shardwise_string_free(lines)
	return C.GoString(object), C.GoString(lines), failure
}
