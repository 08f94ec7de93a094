package shardwise

// #include "bridge.h"
import "C"

import (
	"runtime"
	"sync"
)

// Readers spread over several locks, so that cores do not fight for one cache line.
const lockBits = 4

type readerLock struct {
	sync.RWMutex
	_ [40]byte // fills the line
}

// handle owns a native router, and frees it only when no call is using it.
type handle struct {
	locks   [1 << lockBits]readerLock
	native  *C.shardwise_router // nil once closed
	cleanup runtime.Cleanup
}

func newHandle(native *C.shardwise_router) *handle {
	var size C.size_t
	mustSucceed(C.shardwise_router_heap_bytes(native, &size))
	paceCollector(int(size))
	h := &handle{native: native}
	h.cleanup = runtime.AddCleanup(h, freeNative, native)
	return h
}

// paceCollector drops a block of Go memory for a large native one. The collector runs as Go's own
// heap grows, so without this, dropped rings could fill the machine between two collections.
func paceCollector(nativeBytes int) {
	const least, most = 16 << 10, 16 << 20
	if nativeBytes >= least {
		runtime.KeepAlive(make([]byte, min(nativeBytes, most)))
	}
}

func freeNative(native *C.shardwise_router) {
	C.shardwise_router_free(native)
}

// acquire lends the native router until the lock's RUnlock, or returns nil if it is closed.
// The lock lies inside the handle, so holding it keeps the collector away as well.
func (h *handle) acquire() (*C.shardwise_router, *readerLock) {
	if h == nil {
		return nil, nil
	}
	const smallestStackBits, fibonacci = 11, 0x9E3779B9
	lock := &h.locks[uint32(stackAddress()>>smallestStackBits)*fibonacci>>(32-lockBits)]
	lock.RLock()
	if h.native == nil {
		lock.RUnlock()
		return nil, nil
	}
	return h.native, lock
}

func (h *handle) close() {
	if h == nil {
		return
	}
	for i := range h.locks {
		h.locks[i].Lock()
		defer h.locks[i].Unlock()
	}
	if h.native != nil {
		h.cleanup.Stop()
		freeNative(h.native)
		h.native = nil
	}
}
