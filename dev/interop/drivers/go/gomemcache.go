package main

import (
	"log"
	"slices"
	"strconv"

	"github.com/bradfitz/gomemcache/memcache"
)

// A ServerList opens no connection. It is given no host name, which it would look up.
func init() {
	peers["gomemcache"] = func(asked request) placement {
		var listed []string
		shards := map[string]int{}
		for member := range slices.Chunk(asked.members, 2) {
			shards[member[0]] = len(shards)
			listed = append(listed, slices.Repeat(member[:1], must(strconv.Atoi(member[1])))...)
		}
		var servers memcache.ServerList
		if err := servers.SetServers(listed...); err != nil {
			log.Fatal(err)
		}
		return func(key []byte) int { return shards[must(servers.PickServer(string(key))).String()] }
	}
}
