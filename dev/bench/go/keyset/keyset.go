// Package keyset reads the keys that dev/bench/keys.py writes.
package keyset

import (
	"log"
	"os"
	"path/filepath"
	"strings"
)

// Read returns one set, cut from one text like the lines of a file.
func Read(name string) []string {
	text, err := os.ReadFile(filepath.Join(os.Getenv("BENCH_KEYS"), name))
	if err != nil {
		log.Fatal(err)
	}
	return strings.Fields(string(text))
}
