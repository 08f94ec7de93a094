package shardwise

// #include "bridge.h"
import "C"

import "unsafe"

// bytesOf lends a string's bytes to C, which only reads them, and only during the call.
func bytesOf(text string) *C.uint8_t {
	return (*C.uint8_t)(unsafe.StringData(text))
}

// charsOf is bytesOf for a parameter of type char *.
func charsOf(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text)))
}

// addressOf is sound because the router lies in C's memory, which Go neither moves nor frees.
func addressOf(router *C.shardwise_router) C.uintptr_t {
	return C.uintptr_t(uintptr(unsafe.Pointer(router)))
}

// viewAsString does not copy, so its result must not outlive the call that it is passed to.
func viewAsString(key []byte) string {
	return unsafe.String(unsafe.SliceData(key), len(key))
}

// first lends a slice of numbers to C for one call.
func first[T any](numbers []T) *T {
	return unsafe.SliceData(numbers)
}

// copyText relies on the library's limits, which keep any text far below 2 GiB.
func copyText(text C.shardwise_text) string {
	return C.GoStringN(text.data, C.int(text.len))
}

// copyTexts reads an array that has count elements, or is nil.
func copyTexts(texts *C.shardwise_text, count int) []string {
	if texts == nil {
		return nil
	}
	copies := make([]string, count)
	for i, text := range unsafe.Slice(texts, count) {
		copies[i] = copyText(text)
	}
	return copies
}

// takeMessage frees the copy that bridge.h made.
func takeMessage(message *C.char) string {
	defer C.free(unsafe.Pointer(message))
	return C.GoString(message)
}

// stackAddress differs between goroutines. It is never turned back into a pointer.
func stackAddress() uintptr {
	var local byte
	return uintptr(unsafe.Pointer(&local))
}

// viewKey is viewAsString for either type of key: a slice's header starts like a string's.
func viewKey[K string | []byte](key K) string {
	return *(*string)(unsafe.Pointer(&key))
}

// copyEnds copies a key of one to two Ws as its first W and its last, which may overlap.
// There must be room for the key at to.
func copyEnds[W [8]byte | [16]byte](to *byte, key string) {
	from := unsafe.Pointer(unsafe.StringData(key))
	head := *(*W)(from)
	last := len(key) - len(head)
	*(*W)(unsafe.Pointer(to)) = head
	*(*W)(unsafe.Add(unsafe.Pointer(to), last)) = *(*W)(unsafe.Add(from, last))
}
