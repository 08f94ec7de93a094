package shardwise

// #include <shardwise.h>
// shardwise_status shardwise_private_panic(void);
import "C"

import (
	"math"
	"runtime"
)

// status is what a C function returns.
type status = C.shardwise_status

// call runs a C function. The library keeps a failure's message for the calling thread, so the
// goroutine stays on that thread until it has read it.
func call(function func() status) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	result := function()
	if result == C.SHARDWISE_OK {
		return nil
	}
	return &Error{Code(result), C.GoString(C.shardwise_last_error_message()), int(C.shardwise_last_error_index())}
}

// callWithCount passes a shard count to a C function, or has the library refuse one too wide for it.
func callWithCount(shards int, function func(C.uint32_t) status) error {
	if uint64(shards) > math.MaxUint32 {
		return call(func() status { return C.shardwise_check_shard_count(C.int64_t(shards), new(C.uint32_t)) })
	}
	return call(func() status { return function(C.uint32_t(shards)) })
}

// mustSucceed is for calls that can refuse only a null pointer, and were given none.
func mustSucceed(result status) {
	if result != C.SHARDWISE_OK {
		panic(Code(result))
	}
}

// panicInLibrary is for tests, which cannot use cgo themselves.
func panicInLibrary() error {
	return call(func() status { return C.shardwise_private_panic() })
}
