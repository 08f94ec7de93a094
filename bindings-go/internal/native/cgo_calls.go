package native

// These marks let a key and its hash stay on the stack.

/*
#cgo noescape shardwise_xxh64
#cgo nocallback shardwise_xxh64
#cgo noescape shardwise_xxh64_i64
#cgo nocallback shardwise_xxh64_i64
#cgo noescape shardwise_xxh64_u64
#cgo nocallback shardwise_xxh64_u64
#include "private.h"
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

// ask puts a question to the router, or to the cluster if the router is nil.
func ask(router *C.shardwise_router, cluster *C.shardwise_cluster, which Call, argument Argument) (Reply, *Failure) {
	return replyOf(func(out *C.shardwise_text) status {
		return C.shardwise_private_ask(router, cluster, C.uint32_t(which), C.int64_t(argument.Number), charsOf(argument.JSON), C.size_t(len(argument.JSON)), out)
	})
}

// replyOf runs a C function that hands over some bytes, and frees them once they are copied.
func replyOf(function func(out *C.shardwise_text) status) (Reply, *Failure) {
	var answer C.shardwise_text
	failure := call(func() status { return function(&answer) })
	if failure != nil || answer.len == 0 {
		return nil, failure
	}
	defer C.shardwise_private_free_answer(answer.data, answer.len)
	return C.GoBytes(unsafe.Pointer(answer.data), C.int(answer.len)), nil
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
	return replyOf(func(out *C.shardwise_text) status {
		return C.shardwise_private_write_keys(bytesOf(keys), C.size_t(len(keys)), C.size_t(columns), C.int64_t(firstIndex), out)
	})
}

// Panic makes the library panic, for tests.
func Panic() *Failure {
	return call(func() status { return C.shardwise_private_panic() })
}
