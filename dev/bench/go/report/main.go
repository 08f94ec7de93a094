// Report turns the output of go test -bench into the JSON that the performance page is drawn from.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
)

const (
	jumpPeer        = "cespare/xxhash 2.3.0 + dgryski/go-jump"
	permutationPeer = "cespare/xxhash 2.3.0 + a Go loop of Dropbox's algorithm (a stand-in, not godropbox's code)"
	rendezvousPeer  = "cespare/xxhash 2.3.0 + dgryski/go-rendezvous"
)

var jobs = []struct {
	benchmark, job, peer string
	sets                 []string
}{
	{"Jump/1024", "jump, 1,024 shards", jumpPeer, []string{"users", "uuids", "emails", "paths", "integers"}},
	{"Jump/16", "jump, 16 shards", jumpPeer, []string{"users", "uuids", "emails", "paths"}},
	{"Permutation/10", "permutation, 10 shards", permutationPeer, []string{"emails"}},
	{"Permutation/100", "permutation, 100 shards", permutationPeer, []string{"emails"}},
	{"Permutation/1000", "permutation, 1,000 shards", permutationPeer, []string{"emails"}},
	{"Rendezvous/50", "rendezvous, 50 nodes", rendezvousPeer, []string{"emails"}},
	{"Rendezvous/1000", "rendezvous, 1,000 nodes", rendezvousPeer, []string{"emails"}},
	{"Table/1024", "a table of 1,024 shards", "cespare/xxhash 2.3.0 + buraksezer/consistent", []string{"emails"}},
}

var resultLine = regexp.MustCompile(`^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(\S+) ns/op(?:.*\s(\d+) allocs/op)?`)

type samples map[string][]float64

func (s samples) add(benchmark, number string) {
	if value, err := strconv.ParseFloat(number, 64); err == nil {
		s[benchmark] = append(s[benchmark], value)
	}
}

func (s samples) rounds(benchmark string) []float64 {
	if len(s[benchmark]) == 0 {
		log.Fatalf("no result for %s", benchmark)
	}
	return s[benchmark]
}

func (s samples) median(benchmark string) float64 {
	values := slices.Sorted(slices.Values(s.rounds(benchmark)))
	return values[len(values)/2]
}

func (s samples) medians(prefix string, sizes ...int) (medians []float64) {
	for _, size := range sizes {
		medians = append(medians, s.median(fmt.Sprint(prefix, size)))
	}
	return medians
}

type object = map[string]any

func main() {
	times, allocations := samples{}, samples{}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if match := resultLine.FindStringSubmatch(lines.Text()); match != nil {
			times.add(match[1], match[2])
			allocations.add(match[1], match[3])
		}
	}

	var rows []object
	mostAllocations := 0.0
	for _, job := range jobs {
		for _, set := range job.sets {
			name := job.benchmark + "/" + set + "/"
			addRow := func(side, mode string) {
				rows = append(rows, object{
					"job": job.job, "keys": set, "mode": mode, "peer": job.peer,
					"ours_ns": times.rounds(name + side), "peer_ns": times.rounds(name + "peer"),
				})
			}
			addRow("single", "a key at a time")
			addRow("batch", "batch")
			if times[name+"reusing"] != nil { // not every job has such a side
				addRow("reusing", "batch, into a reused slice")
			}
			mostAllocations = max(mostAllocations, allocations.median(name+"single"))
		}
	}

	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", " ")
	err := out.Encode(object{
		"language":      "Go",
		"harness":       "go test -bench",
		"runtime":       runtime.Version(),
		"empty_call_ns": times.median("EmptyCall"),
		"rows":          rows,
		"scale": object{
			"threads": []object{
				{"job": "jump, strings, into a reused slice", "one_ns": times.rounds("Scale/batch/10000000"), "two_ns": times.rounds("Scale/threads")},
			},
			"batch_ns": times.medians("Scale/batch/", 1, 10, 1000, 100_000, 10_000_000),
			"byte_ns":  times.medians("Scale/key/", 16, 1<<10, 1<<16, 1<<20),
		},
		"facts": []object{
			{"what": "heap allocations in a single-key lookup", "value": fmt.Sprint(mostAllocations)},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
}
