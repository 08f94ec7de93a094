package shardwise

import "unsafe"

// viewAsString does not copy, so its result must not outlive the call that it is passed to.
func viewAsString(key []byte) string {
	return unsafe.String(unsafe.SliceData(key), len(key))
}

// viewKey is viewAsString for either type of key: a slice's header starts like a string's.
func viewKey[K string | []byte](key K) string {
	return *(*string)(unsafe.Pointer(&key))
}

// viewWords gives the bits of either type of integer key.
func viewWords[K int64 | uint64](keys []K) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(keys))), len(keys))
}
