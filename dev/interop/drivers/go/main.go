// Places keys with Go libraries. peers/drivers.py describes the requests.
package main

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
)

type request struct {
	settings []string
	members  []string
}

// A placement gives a key's shard.
type placement func(key []byte) int

// Each family's file adds its own, by algorithm.
var peers = map[string]func(request) placement{}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func (r request) shards() int {
	return must(strconv.Atoi(r.members[0]))
}

func main() {
	input := bufio.NewReader(os.Stdin)
	items := func() []string {
		return strings.Split(strings.TrimSuffix(must(input.ReadString('\n')), "\n"), "\t")
	}
	for {
		if _, err := input.Peek(1); err != nil {
			return
		}
		asked := request{settings: items(), members: items()}
		place := peers[asked.settings[0]](asked)
		shards := items()
		for at, key := range shards {
			shards[at] = strconv.Itoa(place(must(hex.DecodeString(key))))
		}
		fmt.Println(strings.Join(shards, "\t"))
	}
}
