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

func (s samples) median(benchmark string) float64 {
	values := slices.Sorted(slices.Values(s[benchmark]))
	if len(values) == 0 {
		log.Fatalf("no result for %s", benchmark)
	}
	return values[len(values)/2]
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
		row := func(side, mode string, target any) object {
			ours, peer := times.median(job.benchmark+"/"+side), times.median(job.benchmark+"/peer")
			fmt.Fprintf(os.Stderr, "%-26s %-16s %7.1f ns, peer %7.1f ns: %5.2fx\n", job.job, mode, ours, peer, peer/ours)
			return object{"job": job.job, "mode": mode, "peer": job.peer, "ours_ns": ours, "peer_ns": peer, "target": target}
		}
		rows = append(rows, row("single", "a key at a time", job.singleTarget), row("batch", "batch", job.batchTarget))
		mostAllocations = max(mostAllocations, allocations.median(job.benchmark+"/single"))
	}
	speedUp := times.median("Jump/batch") / times.median("Jump/threads")

	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", " ")
	err := out.Encode(object{
		"language":      "Go",
		"harness":       "go test -bench",
		"runtime":       runtime.Version(),
		"empty_call_ns": times.median("EmptyCall"),
		"rows":          rows,
		"facts": []object{
			{"what": "heap allocations in a single-key lookup", "value": fmt.Sprint(mostAllocations)},
			{"what": "speed-up of a jump batch on two threads", "value": fmt.Sprintf("%.2fx", speedUp)},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
}
