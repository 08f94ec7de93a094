package main

import "hash/fnv"

func init() {
	peers["modulo"] = func(asked request) placement {
		shards := uint32(asked.shards())
		return func(key []byte) int {
			hash := fnv.New32a()
			must(hash.Write(key))
			return int(hash.Sum32() % shards)
		}
	}
}
