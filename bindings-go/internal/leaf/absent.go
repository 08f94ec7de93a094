//go:build !(linux && amd64 && gc) || race || msan || asan || shardwise_plain_cgo

// Package leaf is empty in this build, where every call goes through cgo.
package leaf

// StackBytes is too little for any function, so the library offers none.
const StackBytes = 0

// Call is never reached.
func Call(_, _ uintptr, _ int, _ uint32, _ *byte, _ uint64) int { return -1 }
