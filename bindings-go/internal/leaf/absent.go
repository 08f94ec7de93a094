//go:build !(linux && amd64 && gc && cgo) || race || msan || asan || shardwise_plain_cgo

// Package leaf is empty in this build, where every call goes through cgo.
package leaf

// NoStack is all that Call returns.
const NoStack = -2

// StackBytes is too little for any function, so the library offers none.
func StackBytes() int { return 0 }

// ProvideStack is never reached.
func ProvideStack() {}

// Call is never reached.
func Call(_, _ uintptr, _ int, _ uint32, _ *byte, _ uint64) int { return NoStack }
