package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
)

func init() {
	peers["go-redis"] = goRedis
}

// The ring is asked which client it would use, and never connects.
func goRedis(asked request) placement {
	addresses, shards := map[string]string{}, map[string]int{}
	for shard := range len(asked.members) / 2 {
		address := fmt.Sprintf("127.0.0.1:%d", shard+1)
		addresses[asked.members[2*shard]], shards[address] = address, shard
	}
	options := &redis.RingOptions{
		Addrs:              addresses,
		HeartbeatFrequency: 20 * time.Millisecond,
		Dialer: func(context.Context, string, string) (net.Conn, error) {
			return nil, errors.New("this ring has no servers")
		},
	}
	failed := 0
	if slices.Contains(asked.settings, "first-fails") {
		failed = 1
	}
	options.HeartbeatFn = func(_ context.Context, client *redis.Client) bool {
		return shards[client.Options().Addr] >= failed
	}
	ring := redis.NewRing(options)
	for ring.Len() > len(addresses)-failed {
		time.Sleep(options.HeartbeatFrequency)
	}
	return func(key []byte) int {
		return shards[must(ring.GetShardClientForKey(string(key))).Options().Addr]
	}
}
