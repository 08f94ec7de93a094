package shardwise

import "unsafe"

// These view a caller's keys without copying them. Go has no unsafe functions, so their names say it.

// unsafeString is a string over the caller's bytes. Go takes a string never to change, so it may only be
// passed down to package native, which reads it during the call and keeps nothing.
func unsafeString(key []byte) string {
	return unsafe.String(unsafe.SliceData(key), len(key))
}

// unsafeKey is unsafeString for either type of key. Both start with a pointer and a length, as the
// reflect package's StringHeader and SliceHeader state, so either can be read as a string.
func unsafeKey[K string | []byte](key K) string {
	return *(*string)(unsafe.Pointer(&key))
}

// unsafeWords gives the bits of either type of integer key. Both have the size and alignment of a uint64,
// hold no pointer, and are only read.
func unsafeWords[K int64 | uint64](keys []K) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(keys))), len(keys))
}
