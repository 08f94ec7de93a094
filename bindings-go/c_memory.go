package shardwise

// #include <shardwise.h>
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

// wordsOf is bytesOf for integer keys.
func wordsOf[K int64 | uint64](keys []K) *C.uint64_t {
	return (*C.uint64_t)(unsafe.Pointer(unsafe.SliceData(keys)))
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
func copyTexts(texts *C.shardwise_text, count C.size_t) []string {
	if texts == nil {
		return nil
	}
	return each(unsafe.Slice(texts, count), copyText)
}

// viewKey is viewAsString for either type of key: a slice's header starts like a string's.
func viewKey[K string | []byte](key K) string {
	return *(*string)(unsafe.Pointer(&key))
}
