// A batch is split among goroutines, so that the copying of keys is shared too. On the library's
// own threads, a Jump batch on two cores takes 1.8 times as long.

package shardwise

import (
	"cmp"
	"runtime"
	"sync"
)

// Fewer keys than this would not pay for starting a goroutine.
const goroutineKeys = 16 * blockKeys

// inParts has work cover the keys from 0 to count, and returns the error of the earliest part.
func inParts(count, threads int, work func(start, end int) error) error {
	errs := make([]error, min(threads, count/goroutineKeys, runtime.GOMAXPROCS(0)))
	size := (count + len(errs) - 1) / len(errs)
	var running sync.WaitGroup
	for part := range errs {
		running.Add(1)
		go func() {
			defer running.Done()
			errs[part] = work(part*size, min((part+1)*size, count))
		}()
	}
	running.Wait()
	return cmp.Or(errs...)
}
