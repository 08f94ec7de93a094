package native

// These marks let keys, hashes and replies stay on the stack.

/*
#cgo noescape shardwise_xxh64
#cgo nocallback shardwise_xxh64
#cgo noescape shardwise_xxh64_i64
#cgo nocallback shardwise_xxh64_i64
#cgo noescape shardwise_xxh64_u64
#cgo nocallback shardwise_xxh64_u64
#cgo noescape open_batch_into
#cgo nocallback open_batch_into
#cgo noescape ask_into
#cgo nocallback ask_into
#cgo noescape write_keys_into
#cgo nocallback write_keys_into
#include <string.h>
#include "private.h"

// A reply that fits in `bytes` is copied there and freed, which saves Go a second call. `data` is
// then 0. It is no pointer, so that cgo has nothing to check.
typedef struct {
    uintptr_t data;
    size_t len;
    uint8_t bytes[112];
} reply;

static void keep(shardwise_text answer, reply *out) {
    out->len = answer.len;
    if (answer.len > sizeof out->bytes) {
        out->data = (uintptr_t)answer.data;
    } else if (answer.len) {
        memcpy(out->bytes, answer.data, answer.len);
        shardwise_private_free_answer(answer.data, answer.len);
    }
}

static void take(uintptr_t data, size_t len, uint8_t *out) {
    memcpy(out, (const char *)data, len);
    shardwise_private_free_answer((const char *)data, len);
}

static shardwise_status ask_into(uintptr_t router, uintptr_t cluster, uint32_t call, int64_t number, const char *json,
                                 size_t json_len, reply *out) {
    shardwise_text answer = {0};
    shardwise_status status = shardwise_private_ask((shardwise_router *)router, (shardwise_cluster *)cluster, call,
                                                    number, json, json_len, &answer);
    keep(answer, out);
    return status;
}

static shardwise_status write_keys_into(const uint8_t *keys, size_t keys_len, size_t columns, int64_t first_index,
                                        reply *out) {
    shardwise_text answer = {0};
    shardwise_status status = shardwise_private_write_keys(keys, keys_len, columns, first_index, &answer);
    keep(answer, out);
    return status;
}

static shardwise_status open_batch_into(uintptr_t cluster, const uint8_t *bytes, const size_t *offsets, size_t count,
                                        int64_t replicas, reply *out) {
    shardwise_text answer = {0};
    shardwise_status status = shardwise_private_open_batch((shardwise_cluster *)cluster, bytes, offsets, count, replicas,
                                                           &answer);
    keep(answer, out);
    return status;
}
*/
import "C"

import (
	"math"
	"runtime"
	"unsafe"
)

// status is what a C function returns.
type status = C.shardwise_status

// call runs a C function. The library keeps a failure's message for the calling thread, so the
// goroutine stays on that thread until it has read it.
func call(function func() status) *Failure {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	result := function()
	if result == C.SHARDWISE_OK {
		return nil
	}
	return &Failure{uint32(result), C.GoString(C.shardwise_last_error_message()), int(C.shardwise_last_error_index())}
}

// callQuickly is call for a function that changes nothing if it fails. It locks no thread unless it
// fails, and then runs it again to learn why.
func callQuickly(function func() status) *Failure {
	if function() == C.SHARDWISE_OK {
		return nil
	}
	return call(function)
}

// callWithCount passes a shard count to a C function, or has the library refuse one too wide for it.
func callWithCount(shards int, function func(C.uint32_t) status) *Failure {
	if uint64(shards) > math.MaxUint32 {
		return call(func() status { return C.shardwise_check_shard_count(C.int64_t(shards), new(C.uint32_t)) })
	}
	return call(func() status { return function(C.uint32_t(shards)) })
}

// mustSucceed is for calls that can refuse only a null pointer, and were given none.
func mustSucceed(result status) {
	if result != C.SHARDWISE_OK {
		panic(CodeName(uint32(result)))
	}
}

// bytesOf lends a string's bytes to C, which only reads them, and only during the call.
func bytesOf(text string) *C.uint8_t {
	return (*C.uint8_t)(unsafe.StringData(text))
}

// charsOf is bytesOf for a parameter of type char *.
func charsOf(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text)))
}

// first lends a slice of numbers to C, which has its own name for their type.
func first[CType, T any](numbers []T) *CType {
	return (*CType)(unsafe.Pointer(unsafe.SliceData(numbers)))
}

// address passes what lies in C's memory, which Go neither moves nor frees. As a pointer, cgo would check it.
func (r *Router) address() C.uintptr_t  { return C.uintptr_t(uintptr(unsafe.Pointer(r))) }
func (c *Cluster) address() C.uintptr_t { return C.uintptr_t(uintptr(unsafe.Pointer(c))) }

// ask puts a question to the router, or to the cluster if the router is nil.
func ask(router *Router, cluster *Cluster, which Call, argument Argument) (Reply, *Failure) {
	var out C.reply
	failure := call(func() status {
		return C.ask_into(router.address(), cluster.address(), C.uint32_t(which), C.int64_t(argument.Number), charsOf(argument.JSON), C.size_t(len(argument.JSON)), &out)
	})
	return replyOf(&out), failure
}

// OpenBatch opens a route for keys that lie end to end, and returns its words.
func (c *Cluster) OpenBatch(bytes string, offsets []uintptr, replicas int) (Reply, *Failure) {
	var out C.reply
	failure := call(func() status {
		return C.open_batch_into(c.address(), bytesOf(bytes), first[C.size_t](offsets), C.size_t(len(offsets)-1), C.int64_t(replicas), &out)
	})
	return replyOf(&out), failure
}

// replyOf moves a reply to Go's memory.
func replyOf(out *C.reply) Reply {
	if out.len == 0 {
		return nil
	}
	reply := make(Reply, out.len)
	if out.data == 0 {
		copy(reply, unsafe.Slice((*byte)(&out.bytes[0]), out.len))
	} else {
		C.take(out.data, out.len, first[C.uint8_t](reply))
	}
	return reply
}

// Version returns the library's version.
func Version() string {
	return C.GoString(C.shardwise_version())
}

// CodeName returns the name of a failure's code.
func CodeName(code uint32) string {
	return C.GoString(C.shardwise_status_name(status(code)))
}

// XXH64 hashes one key.
func XXH64(form Form, key string, word uint64) uint64 {
	var hash C.uint64_t
	switch form {
	case Signed:
		mustSucceed(C.shardwise_xxh64_i64(C.int64_t(word), &hash))
	case Unsigned:
		mustSucceed(C.shardwise_xxh64_u64(C.uint64_t(word), &hash))
	default:
		mustSucceed(C.shardwise_xxh64(bytesOf(key), C.size_t(len(key)), &hash))
	}
	return uint64(hash)
}

// WriteKeys returns the bytes of typed keys, as texts. core/src/bridge/typed_keys.rs describes the arguments.
func WriteKeys(keys string, columns, firstIndex int) (Reply, *Failure) {
	var out C.reply
	failure := call(func() status {
		return C.write_keys_into(bytesOf(keys), C.size_t(len(keys)), C.size_t(columns), C.int64_t(firstIndex), &out)
	})
	return replyOf(&out), failure
}

// Panic makes the library panic, for tests.
func Panic() *Failure {
	return call(func() status { return C.shardwise_private_panic() })
}
