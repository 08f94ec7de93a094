// Package shardwise is consistent hashing that gives a key the same shard in Go, Rust, C, Python,
// Node and Java.
//
// [Shard] and [ShardMany] spread keys over numbered shards. A [Router] adds named nodes, weights,
// failures, replicas and other algorithms.
//
// A key is bytes. A string key is its bytes as they are, so it equals the same text in the other
// languages whenever it is UTF-8. An integer key is its decimal text. [Key] makes the key of a time,
// a UUID or several columns. Every error is an [*Error], and comes with shard -1.
//
// In a clone, the package calls libshardwise through cgo, and finds it with pkg-config; the build
// tag shardwise_static links the library into the program. The module that `make dist-all` packs is
// pure Go, and needs neither.
package shardwise

import (
	"encoding/hex"

	"shardwise/internal/native"
)

// Version returns the version of the library that is loaded.
func Version() string {
	return native.Version()
}

// UUIDKey returns the key that a UUID is in every language: its lower-case text with dashes. It takes
// the UUID types of github.com/google/uuid and github.com/gofrs/uuid as they are. Their 16 bytes, passed
// to [ShardBytes], would be another key.
func UUIDKey(id [16]byte) string {
	key := [36]byte{8: '-', 13: '-', 18: '-', 23: '-'}
	hex.Encode(key[:], id[:4])
	hex.Encode(key[9:], id[4:6])
	hex.Encode(key[14:], id[6:8])
	hex.Encode(key[19:], id[8:10])
	hex.Encode(key[24:], id[10:])
	return string(key[:])
}

// Shard returns the key's shard, from 0 to shards-1: [Jump] of its [XXH64].
// The count of shards is from 1 to 2^31-1.
func Shard(key string, shards int) (int, error) {
	return shardOrError(native.Jump(shards, native.Bytes, key, 0))
}

// ShardBytes is [Shard] for a key of bytes.
func ShardBytes(key []byte, shards int) (int, error) {
	return Shard(unsafeString(key), shards)
}

// ShardInt is [Shard] for a signed integer key.
func ShardInt(key int64, shards int) (int, error) {
	return shardOrError(native.Jump(shards, native.Signed, "", uint64(key)))
}

// ShardUint is [Shard] for an unsigned integer key.
func ShardUint(key uint64, shards int) (int, error) {
	return shardOrError(native.Jump(shards, native.Unsigned, "", key))
}

// ShardMany returns each key's [Shard], several times as fast as a loop.
func ShardMany(keys []string, shards int, options ...BatchOption) ([]int, error) {
	return routeMany(native.Target{Shards: shards}, keys, routePacked, options)
}

// ShardManyBytes is [ShardMany] for keys of bytes.
func ShardManyBytes(keys [][]byte, shards int, options ...BatchOption) ([]int, error) {
	return routeMany(native.Target{Shards: shards}, keys, routePacked, options)
}

// ShardManyInt is [ShardMany] for signed integer keys.
func ShardManyInt(keys []int64, shards int, options ...BatchOption) ([]int, error) {
	return routeMany(native.Target{Shards: shards}, keys, routeIntegers, options)
}

// ShardManyUint is [ShardMany] for unsigned integer keys.
func ShardManyUint(keys []uint64, shards int, options ...BatchOption) ([]int, error) {
	return routeMany(native.Target{Shards: shards}, keys, routeIntegers, options)
}

// Jump returns the shard that Lamping and Veach's Jump gives a hash.
// Convert a signed hash with uint64(hash).
func Jump(hash uint64, shards int) (int, error) {
	return shardOrError(native.Jump(shards, native.Hashed, "", hash))
}

// XXH64 returns the key's 64-bit xxHash, with seed 0.
func XXH64(key string) uint64 {
	return native.XXH64(native.Bytes, key, 0)
}

// XXH64Bytes is [XXH64] for a key of bytes.
func XXH64Bytes(key []byte) uint64 {
	return XXH64(unsafeString(key))
}

// XXH64Int is [XXH64] for a signed integer key.
func XXH64Int(key int64) uint64 {
	return native.XXH64(native.Signed, "", uint64(key))
}

// XXH64Uint is [XXH64] for an unsigned integer key.
func XXH64Uint(key uint64) uint64 {
	return native.XXH64(native.Unsigned, "", key)
}
