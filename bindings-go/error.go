package shardwise

import (
	"fmt"
	"strings"

	"shardwise/internal/native"
)

// Code is the kind of an [Error], numbered as in every language. Test for one with [errors.Is].
type Code uint32

// The kinds of error.
const (
	ErrWrongType           Code = 1  // an argument is of a type that is not taken
	ErrInvalidText         Code = 2  // a topology has text that is not valid Unicode
	ErrIntegerOutOfRange   Code = 3  // an integer key is too wide, which no Go integer is
	ErrInvalidHash         Code = 4  // a hash is wider than the algorithm's own
	ErrInvalidShardCount   Code = 5  // a shard count is outside the algorithm's range
	ErrInvalidTopology     Code = 6  // any other fault in a topology, or in a change to it
	ErrLimitExceeded       Code = 7  // too many nodes, points or replicas; a name or JSON too long
	ErrInvalidReplicaCount Code = 8  // replicas below 1, or more than are live
	ErrInvalidMaxLoad      Code = 9  // maxLoad is below 1, or not finite
	ErrInvalidThreadCount  Code = 10 // a thread count is below 1
	ErrUnsupported         Code = 11 // the router has no such operation: names without nodes, for one
	ErrInvalidBuffer       Code = 12 // a packed batch does not fit its offsets
	ErrNullPointer         Code = 13 // a required pointer is null
	ErrOutOfMemory         Code = 14 // the library could not get memory
	ErrClosed              Code = 15 // the router was closed, or never made
	ErrInternal            Code = 16 // a bug in Shardwise: a panic was caught at the boundary
	ErrUnavailable         Code = 17 // every owner of the key's shard is down
	ErrStaleEpoch          Code = 18 // a cluster was given an earlier epoch, or its own with other content
)

// Error returns the name that every language has for the code, such as "invalid_shard_count".
func (code Code) Error() string {
	return native.CodeName(uint32(code))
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

func errorOf(failure *native.Failure) error {
	if failure == nil {
		return nil
	}
	return &Error{Code(failure.Code), failure.Message, failure.Index}
}

const noShard = -1

func shardOrError(shard int, failure *native.Failure) (int, error) {
	if failure != nil {
		return noShard, errorOf(failure)
	}
	return shard, nil
}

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
	return &Error{ErrClosed, "the router is closed", -1}
}
