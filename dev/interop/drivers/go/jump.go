package main

import (
	"github.com/cespare/xxhash/v2"
	jump "github.com/dgryski/go-jump"
)

func init() {
	peers["jump"] = func(asked request) placement {
		shards := asked.shards()
		return func(key []byte) int { return int(jump.Hash(xxhash.Sum64(key), shards)) }
	}
}
