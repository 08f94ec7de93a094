//go:build linux && amd64 && gc && !race && !msan && !asan && !shardwise_plain_cgo

// Package leaf calls one function of the C library without cgo's transition, which costs as much as
// the lookup itself. bindings-c/src/leaf.rs says why that function is safe to call so.
//
// It is a package of its own because one that uses cgo cannot hold Go's assembly.
package leaf

// StackBytes is the stack that Call gives the function, or 0 if there is no such call in this build.
const StackBytes = 6144

// Call runs the C function with the other arguments, on the goroutine's own stack.
//
//go:noescape
func Call(function, router uintptr, shards int, form uint32, key *byte, word uint64) int
