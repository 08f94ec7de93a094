//go:build cgo

// Go collects as its own heap grows, and cannot be told of native memory. So a large router or cluster
// costs one unused Go allocation too: 600 dropped rings then peak at 38 MB, and without it at 977 MB.

package native

import "runtime"

// PaceCollector tells the collector that this much native memory was taken.
func PaceCollector(nativeBytes int) {
	const least, most = 8 << 10, 16 << 20
	if nativeBytes >= least {
		runtime.KeepAlive(make([]byte, min(nativeBytes, most)))
	}
}
