package shardwise

// #include <shardwise.h>
import "C"

import (
	"fmt"
	"strings"
)

// Code is the kind of an [Error], numbered as in every language. Test for one with [errors.Is].
type Code uint32

// The kinds of error.
const (
	ErrWrongType           Code = C.SHARDWISE_ERROR_WRONG_TYPE            // an argument is of a type that is not taken
	ErrInvalidText         Code = C.SHARDWISE_ERROR_INVALID_TEXT          // a topology has text that is not valid Unicode
	ErrIntegerOutOfRange   Code = C.SHARDWISE_ERROR_INTEGER_OUT_OF_RANGE  // an integer key is too wide, which no Go integer is
	ErrInvalidHash         Code = C.SHARDWISE_ERROR_INVALID_HASH          // a hash is wider than the algorithm's own
	ErrInvalidShardCount   Code = C.SHARDWISE_ERROR_INVALID_SHARD_COUNT   // a shard count is outside the algorithm's range
	ErrInvalidTopology     Code = C.SHARDWISE_ERROR_INVALID_TOPOLOGY      // any other fault in a topology, or in a change to it
	ErrLimitExceeded       Code = C.SHARDWISE_ERROR_LIMIT_EXCEEDED        // too many nodes, points or replicas; a name or JSON too long
	ErrInvalidReplicaCount Code = C.SHARDWISE_ERROR_INVALID_REPLICA_COUNT // replicas below 1, or more than are live
	ErrInvalidMaxLoad      Code = C.SHARDWISE_ERROR_INVALID_MAX_LOAD      // maxLoad is below 1, or not finite
	ErrInvalidThreadCount  Code = C.SHARDWISE_ERROR_INVALID_THREAD_COUNT  // a thread count is below 1
	ErrUnsupported         Code = C.SHARDWISE_ERROR_UNSUPPORTED           // the router has no such operation: names without nodes, for one
	ErrInvalidBuffer       Code = C.SHARDWISE_ERROR_INVALID_BUFFER        // a packed batch does not fit its offsets
	ErrNullPointer         Code = C.SHARDWISE_ERROR_NULL_POINTER          // a required pointer is null
	ErrOutOfMemory         Code = C.SHARDWISE_ERROR_OUT_OF_MEMORY         // the library could not get memory
	ErrClosed              Code = C.SHARDWISE_ERROR_CLOSED                // the router was closed, or never made
	ErrInternal            Code = C.SHARDWISE_ERROR_INTERNAL              // a bug in Shardwise: a panic was caught at the boundary
	ErrUnavailable         Code = C.SHARDWISE_ERROR_UNAVAILABLE           // every owner of the key's shard is down
)

// Error returns the name that every language has for the code, such as "invalid_shard_count".
func (code Code) Error() string {
	return C.GoString(C.shardwise_status_name(C.shardwise_status(code)))
}

// Error is a refusal or a failure.
type Error struct {
	Code    Code
	Message string // the same in every language
	Index   int    // the key of a batch that is at fault, or -1
}

func (e *Error) Error() string {
	return "shardwise: " + e.Message
}

// Unwrap returns the error's [Code].
func (e *Error) Unwrap() error {
	return e.Code
}

const noShard = -1

// inBatch renumbers an error's key, for a block that starts this far into its batch.
func inBatch(err error, start int) error {
	e, ok := err.(*Error)
	if !ok || e.Index < 0 {
		return err
	}
	cause := strings.TrimPrefix(e.Message, fmt.Sprintf("key %d: ", e.Index))
	return &Error{e.Code, fmt.Sprintf("key %d: %s", start+e.Index, cause), start + e.Index}
}

func closedError() error {
	return &Error{ErrClosed, C.SHARDWISE_CLOSED_MESSAGE, -1}
}
