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
	benchmark, job, peer      string
	singleTarget, batchTarget any
}{
	{"Jump", "jump, 1,024 shards", jumpPeer, 0.9, 3},
	{"Permutation/10", "permutation, 10 shards", permutationPeer, nil, 8},
	{"Permutation/100", "permutation, 100 shards", permutationPeer, 1, 8},
	{"Permutation/1000", "permutation, 1,000 shards", permutationPeer, 1, 8},
	{"Rendezvous/50", "rendezvous, 50 nodes", rendezvousPeer, 1, 2},
	{"Rendezvous/1000", "rendezvous, 1,000 nodes", rendezvousPeer, 1, 2},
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
		addRow := func(side, mode string, target any) {
			rows = append(rows, object{
				"job": job.job, "mode": mode, "peer": job.peer, "target": target,
				"ours_ns": times.rounds(job.benchmark + "/" + side), "peer_ns": times.rounds(job.benchmark + "/peer"),
			})
		}
		addRow("single", "a key at a time", job.singleTarget)
		addRow("batch", "batch", job.batchTarget)
		if times[job.benchmark+"/reusing"] != nil { // a batch of names has no such side
			addRow("reusing", "batch, into a reused slice", job.batchTarget)
		}
		mostAllocations = max(mostAllocations, allocations.median(job.benchmark+"/single"))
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
			{"what": "ns a key only to copy it and store a result", "value": fmt.Sprintf("%.1f", times.median("CopyOnly/keys"))},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
}
