//go:build cgo

// Go collects as its own heap grows, and cannot be told of native memory. So a large router costs
// one unused Go allocation too: 600 dropped rings then peak at 38 MB, and without it at 977 MB.

package native

import "runtime"

func paceCollector(nativeBytes int) {
	const least, most = 16 << 10, 16 << 20
	if nativeBytes >= least {
		runtime.KeepAlive(make([]byte, min(nativeBytes, most)))
	}
}
