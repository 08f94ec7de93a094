// Route reads a key a line, and prints KEY<TAB>SHARD for 1024 shards.
package main

import (
	"bufio"
	"cmp"
	"fmt"
	"log"
	"os"

	"shardwise"
)

func main() {
	lines := bufio.NewScanner(os.Stdin)
	out := bufio.NewWriter(os.Stdout)
	for lines.Scan() {
		shard, err := shardwise.ShardBytes(lines.Bytes(), 1024)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Fprintf(out, "%s\t%d\n", lines.Bytes(), shard)
	}
	if err := cmp.Or(lines.Err(), out.Flush()); err != nil {
		log.Fatal(err)
	}
}
