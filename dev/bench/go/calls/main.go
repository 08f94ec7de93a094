// Calls times every public call on keys, and prints the JSON that dev/bench/every_call.py describes.
package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"bench/keyset"
	"shardwise"
)

const (
	fewestKeys = 20_000 // enough that no predictor learns them
	mostKeys   = 1_000_000
	daySeconds = 86_400
)

type row struct {
	Call string    `json:"call"`
	Keys string    `json:"keys"`
	Size int       `json:"size"`
	Ns   []float64 `json:"ns"`
}

var rounds = must(strconv.Atoi(os.Getenv("BENCH_ROUNDS")))

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func timed[K any](name, kind string, size int, keys []K, pass func([]K)) row {
	result, count := row{Call: name, Keys: kind, Size: size}, rounds
	keys = keys[:max(size, fewestKeys)]
	if size == mostKeys {
		count = 1
	} else {
		pass(keys)
	}
	for range count {
		start := time.Now()
		pass(keys)
		result.Ns = append(result.Ns, float64(time.Since(start))/float64(len(keys)))
	}
	return result
}

func measure[K any](kind string, keys []K, all calls[K]) (rows []row) {
	runtime.GC() // of the keys of the kind before
	for _, call := range all.single {
		rows = append(rows, timed(call.name, kind, 0, keys, func(keys []K) {
			for _, key := range keys {
				call.run(key)
			}
		}))
	}
	for _, call := range all.batch {
		for _, size := range []int{1, 4, 8, 100, mostKeys} {
			if size == mostKeys && all.areDear && call.name != "node_many" {
				continue
			}
			rows = append(rows, timed(call.name, kind, size, keys, func(keys []K) {
				for batch := range slices.Chunk(keys, size) {
					call.run(batch)
				}
			}))
		}
	}
	return rows
}

func main() {
	var nodes []string
	for node := range 16 {
		nodes = append(nodes, fmt.Sprint("node-", node))
	}
	r := must(shardwise.NewRouter(shardwise.Topology{Nodes: shardwise.Named(nodes...)}))
	c := must(shardwise.ClusterFromJSON(r.ToJSON()))

	integers := each(keyset.Read("integers"), func(key string) int64 { return must(strconv.ParseInt(key, 10, 64)) })
	uuids := each(keyset.Read("uuids"), func(key string) [16]byte {
		return [16]byte(must(hex.DecodeString(strings.ReplaceAll(key, "-", ""))))
	})
	date := func(number int64) time.Time { return time.Unix(number%20_000*daySeconds, 0) }
	columns := func() (rows [][]any) {
		for i, id := range uuids {
			rows = append(rows, []any{id, date(integers[i])})
		}
		return rows
	}
	rows := slices.Concat(
		measure("text", keyset.Read("emails"), onText(r, c)),
		measure("bytes", each(keyset.Read("emails"), func(key string) []byte { return []byte(key) }), onBytes(r)),
		measure("integer", integers, onIntegers(r)),
		measure("UUID as text", keyset.Read("uuids"), onText(r, c)),
		measure("UUID", uuids, onTyped(r, c, func(_ keyMaker, id [16]byte) string { return shardwise.UUIDKey(id) })),
		measure("date", each(integers, date), onTyped(r, c, oneColumn[time.Time])),
		measure("timestamp", each(integers, time.UnixMicro), onTyped(r, c, oneColumn[time.Time])),
		measure("UUID and date", columns(), onTyped(r, c, func(maker keyMaker, row []any) string { return must(maker.Key(row...)) })),
	)
	if err := json.NewEncoder(os.Stdout).Encode(rows); err != nil {
		log.Fatal(err)
	}
}
