//go:build linux && amd64 && gc && cgo && !race && !msan && !asan && !shardwise_plain_cgo

// Package leaf calls short functions of the C library without cgo's transition, which costs as much as
// the lookup itself. bindings-c/src/leaf.rs says why they are safe to call so.
//
// It is a package of its own because one that uses cgo cannot hold Go's assembly.
package leaf

import "shardwise/internal/leaf/stack"

// NoStack is what Call returns on a thread that has not called ProvideStack.
const NoStack = -2

var stackSlot = stack.Slot

// StackBytes returns the stack that Call gives the function, or 0 if Call must not be used.
func StackBytes() int {
	if stackSlot == 0 {
		return 0
	}
	return stack.Bytes
}

// ProvideStack lets later calls on this thread run.
func ProvideStack() { stack.Provide() }

// Call runs the C function with the other arguments, on a stack that belongs to the thread.
//
//go:noescape
func Call(function, handle uintptr, number int, form uint32, key *byte, word uint64) int
