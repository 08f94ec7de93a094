// Places keys with xxhash and go-jump. peers/libraries.py describes the arguments and streams.
package main

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/cespare/xxhash/v2"
	jump "github.com/dgryski/go-jump"
)

func main() {
	shards, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		key, err := hex.DecodeString(lines.Text())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Fprintln(out, jump.Hash(xxhash.Sum64(key), shards))
	}
}
