//go:build !cgo

package native

// Go has no #error. This line does not compile, and so prints its text.
var _ int = "Shardwise needs cgo here, but CGO_ENABLED is 0 or there is no C compiler. Run make dist-all in the clone, and use the module dist/all/go, which is pure Go"
