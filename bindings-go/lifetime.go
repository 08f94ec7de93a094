package shardwise

// #include <shardwise.h>
import "C"

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// handle owns a native router, and frees it only when no call is using it.
type handle struct {
	locks   readerLocks
	native  *C.shardwise_router
	closed  atomic.Bool
	cleanup runtime.Cleanup
	freed   sync.Once
}

func newHandle(native *C.shardwise_router) *handle {
	var size C.size_t
	mustSucceed(C.shardwise_router_heap_bytes(native, &size))
	paceCollector(int(size))
	h := &handle{native: native}
	h.cleanup = runtime.AddCleanup(h, func(native *C.shardwise_router) { C.shardwise_router_free(native) }, native)
	return h
}

// acquire lends the native router until the lock's RUnlock, or returns nil if it is closed. It
// never waits. The lock lies inside the handle, so holding it keeps the collector away as well.
func (r *Router) acquire() (*C.shardwise_router, *sync.RWMutex) {
	if r == nil || r.handle == nil {
		return nil, nil
	}
	// Close takes the locks in turn and keeps them: the flag speaks for those it has yet to reach.
	if lock := r.handle.locks.pick(); !r.handle.closed.Load() && lock.TryRLock() {
		return r.handle.native, lock
	}
	return nil, nil
}

// use lends the native router to work, unless it is closed.
func (r *Router) use(work func(*C.shardwise_router) error) error {
	native, lock := r.acquire()
	if native == nil {
		return closedError()
	}
	defer lock.RUnlock()
	return work(native)
}

// call runs a C function on the native router.
func (r *Router) call(function func(*C.shardwise_router) status) error {
	return r.use(func(native *C.shardwise_router) error {
		return call(func() status { return function(native) })
	})
}

// Close waits for the calls in progress, and frees the router's native memory. From the moment it
// starts, any other call that can fail gives [ErrClosed] at once. Closing twice is harmless, and
// the error is always nil.
func (r *Router) Close() error {
	if r == nil || r.handle == nil {
		return nil
	}
	h := r.handle
	h.freed.Do(func() {
		h.closed.Store(true)
		for i := range h.locks {
			h.locks[i].Lock()
		}
		h.cleanup.Stop()
		C.shardwise_router_free(h.native)
	})
	return nil
}
