package shardwise

import (
	"runtime"
	"sync"
	"sync/atomic"

	"shardwise/internal/native"
)

// handle owns a native router, and frees it only when no call is using it.
type handle struct {
	locks   readerLocks
	core    *native.Router
	closed  atomic.Bool
	cleanup runtime.Cleanup
	freed   sync.Once
}

func newHandle(core *native.Router) *handle {
	h := &handle{core: core}
	h.cleanup = runtime.AddCleanup(h, (*native.Router).Free, core)
	return h
}

// acquire lends the native router until the lock's RUnlock, or returns nil if it is closed. It
// never waits. The lock lies inside the handle, so holding it keeps the collector away as well.
func (r *Router) acquire() (*native.Router, *sync.RWMutex) {
	if r == nil || r.handle == nil {
		return nil, nil
	}
	// Close takes the locks one by one and never releases them. The flag refuses a caller whose lock
	// Close has not taken yet.
	if lock := r.handle.locks.pick(); !r.handle.closed.Load() && lock.TryRLock() {
		return r.handle.core, lock
	}
	return nil, nil
}

// use lends the native router to work, unless it is closed.
func use[T any](r *Router, work func(*native.Router) (T, error)) (result T, err error) {
	core, lock := r.acquire()
	if core == nil {
		return result, closedError()
	}
	defer lock.RUnlock()
	return work(core)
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
		h.core.Free()
	})
	return nil
}
