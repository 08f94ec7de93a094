package native

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

// instances lends one instance to each goroutine that is inside a call. A further one is made only
// when all are busy, since each holds its own copy of the router.
type instances struct {
	slots   atomic.Pointer[[]*slot]
	growing sync.Mutex
}

type slot struct {
	isBusy   atomic.Bool
	instance *instance // nil at first, and after a trap
	_        [48]byte  // fills the cache line
}

// acquire returns a slot with an instance. Its release must be deferred.
func (all *instances) acquire() *slot {
	// Each goroutine starts its search at a slot chosen by its stack's address, so that two cores
	// seldom try the same slot.
	var local byte
	spread := uint64(uint32(uintptr(unsafe.Pointer(&local))>>11) * 0x9E3779B9)
	for {
		var slots []*slot
		if current := all.slots.Load(); current != nil {
			slots = *current
		}
		index := int(spread * uint64(len(slots)) >> 32)
		for range slots {
			if slot := slots[index]; slot.isBusy.CompareAndSwap(false, true) {
				if slot.instance == nil {
					slot.instance = newInstance()
				}
				return slot
			}
			if index++; index == len(slots) {
				index = 0
			}
		}
		all.growOrYield(slots)
	}
}

// A goroutine that was preempted during a call still holds its slot. A few spare slots allow for
// that, and beyond those a caller waits.
func (all *instances) growOrYield(busy []*slot) {
	if len(busy) >= runtime.GOMAXPROCS(0)+2 {
		runtime.Gosched()
		return
	}
	all.growing.Lock()
	defer all.growing.Unlock()
	if current := all.slots.Load(); current == nil || len(*current) == len(busy) {
		grown := append(busy[:len(busy):len(busy)], new(slot))
		all.slots.Store(&grown)
	}
}

// release turns a trap into a failure. A trap leaves the instance's stack and heap in no known
// state, so the instance is dropped.
func (s *slot) release(failure **Failure) {
	if trap := recover(); trap != nil {
		*failure = s.instance.failureOfTrap(trap)
		s.instance = nil
	}
	s.isBusy.Store(false)
}
