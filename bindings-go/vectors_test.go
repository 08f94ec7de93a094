package shardwise

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"testing"
)

// entry has the fields of every kind of entry in vectors.json.
type entry struct {
	Note, Source, Call, Topology, Canonical, Fingerprint, Algorithm, Prefix, Error, Hash string

	ShardCount    int `json:"shard_count"`
	Nodes, Hashes []string
	Checks        []entry
	Key           vectorKey
	MessageHas    []string `json:"message_has"`
	Index         *int

	Document *string
	Homes    []string
	Replicas *int
	Opened   []int

	// These differ in type between kinds.
	Keys, Expect, Argument, Shards, Shard, Count json.RawMessage
	MaxLoad                                      json.RawMessage `json:"max_load"`
}

type vectorKey map[string]any

var (
	sections = decode[map[string]json.RawMessage](must(os.ReadFile("../vectors/vectors.json")))
	keyLists = decode[map[string][]vectorKey](sections["key_lists"])
)

// An entry's fields tell its kind, so a new section needs nothing here. An unknown field fails.
func TestVectors(t *testing.T) {
	for name, section := range sections {
		if name == "about" || name == "key_lists" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			entries := decode[[]entry](section)
			expressible := slices.DeleteFunc(slices.Clone(entries), goCannotExpress)
			if len(expressible) <= len(entries)/2 {
				t.Fatal("too many entries are passed over")
			}
			forEach(t, expressible, checkEntry)
		})
	}
}

func checkEntry(t *testing.T, e entry) {
	switch {
	case e.Document != nil:
		checkCluster(t, e)
	case e.Error != "":
		checkRefusal(t, e)
	case e.Canonical != "":
		checkTopology(t, e)
	case e.Count != nil:
		checkChecksum(t, e)
	case e.Hashes != nil:
		checkHashes(t, decode[functions](e.Shards), e)
	case e.Shards != nil:
		checkShards(t, decode[functions](e.Shards), e)
	default:
		checkXXH64(t, e)
	}
}

func decode[T any](text []byte) (value T) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	return must(value, decoder.Decode(&value))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func forEach(t *testing.T, entries []entry, check func(*testing.T, entry)) {
	for i, e := range entries {
		t.Run(fmt.Sprint(i, " ", e.Call, " ", e.Note), func(t *testing.T) { check(t, e) })
	}
}

// text gives the key's bytes; an integer's are its digits.
func (k vectorKey) text() string {
	for form, value := range k {
		switch form {
		case "text", "integer":
			return value.(string)
		case "hex":
			return string(must(hex.DecodeString(value.(string))))
		}
	}
	panic(fmt.Sprint("unknown form of key: ", k))
}

func (k vectorKey) asInt() (int64, bool) {
	number, err := strconv.ParseInt(fmt.Sprint(k["integer"]), 10, 64)
	return number, err == nil
}

func (k vectorKey) asUint() (uint64, bool) {
	number, err := strconv.ParseUint(fmt.Sprint(k["integer"]), 10, 64)
	return number, err == nil
}

func (e entry) keys() []vectorKey { return keyLists[decode[string](e.Keys)] }
func (e entry) texts() []string   { return each(e.keys(), vectorKey.text) }
func toBytes(text string) []byte  { return []byte(text) }

func parseHash(digits string) (uint64, error) {
	if signed, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return uint64(signed), nil
	}
	return strconv.ParseUint(digits, 10, 64)
}

// placer is what a Router and the package's functions have in common.
type placer interface {
	Shard(string) (int, error)
	ShardBytes([]byte) (int, error)
	ShardInt(int64) (int, error)
	ShardUint(uint64) (int, error)
	ShardOfHash(uint64) (int, error)
	ShardMany([]string, ...BatchOption) ([]int, error)
	ShardManyBytes([][]byte, ...BatchOption) ([]int, error)
	ShardManyInt([]int64, ...BatchOption) ([]int, error)
	ShardManyUint([]uint64, ...BatchOption) ([]int, error)
}

type functions int

func (n functions) Shard(key string) (int, error)        { return Shard(key, int(n)) }
func (n functions) ShardBytes(key []byte) (int, error)   { return ShardBytes(key, int(n)) }
func (n functions) ShardInt(key int64) (int, error)      { return ShardInt(key, int(n)) }
func (n functions) ShardUint(key uint64) (int, error)    { return ShardUint(key, int(n)) }
func (n functions) ShardOfHash(hash uint64) (int, error) { return Jump(hash, int(n)) }

func (n functions) ShardMany(keys []string, options ...BatchOption) ([]int, error) {
	return ShardMany(keys, int(n), options...)
}

func (n functions) ShardManyBytes(keys [][]byte, options ...BatchOption) ([]int, error) {
	return ShardManyBytes(keys, int(n), options...)
}

func (n functions) ShardManyInt(keys []int64, options ...BatchOption) ([]int, error) {
	return ShardManyInt(keys, int(n), options...)
}

func (n functions) ShardManyUint(keys []uint64, options ...BatchOption) ([]int, error) {
	return ShardManyUint(keys, int(n), options...)
}

func checkShards(t *testing.T, p placer, e entry) {
	want := decode[[]int](e.Expect)
	same(t, must(p.ShardMany(e.texts())), want)
	same(t, must(p.ShardManyBytes(each(e.texts(), toBytes))), want)
	for i, key := range e.keys() {
		same(t, must(p.Shard(key.text())), want[i])
		same(t, must(p.ShardBytes([]byte(key.text()))), want[i])
		if number, ok := key.asInt(); ok {
			same(t, must(p.ShardInt(number)), want[i])
			same(t, must(p.ShardManyInt([]int64{number})), want[i:i+1])
		}
		if number, ok := key.asUint(); ok {
			same(t, must(p.ShardUint(number)), want[i])
			same(t, must(p.ShardManyUint([]uint64{number})), want[i:i+1])
		}
	}
}

func checkHashes(t *testing.T, p placer, e entry) {
	got := each(e.Hashes, func(hash string) int { return must(p.ShardOfHash(must(parseHash(hash)))) })
	same(t, got, decode[[]int](e.Expect))
}

func checkXXH64(t *testing.T, e entry) {
	hashes := decode[[]string](e.Expect)
	same(t, len(e.keys()), len(hashes))
	for i, key := range e.keys() {
		want := must(parseHash(hashes[i]))
		same(t, XXH64(key.text()), want)
		same(t, XXH64Bytes([]byte(key.text())), want)
		if number, ok := key.asInt(); ok {
			same(t, XXH64Int(number), want)
		}
		if number, ok := key.asUint(); ok {
			same(t, XXH64Uint(number), want)
		}
	}
}

func checkChecksum(t *testing.T, e entry) {
	if testing.Short() {
		t.Skip("routes millions of keys")
	}
	var p placer
	if e.Topology == "" {
		p = decode[functions](e.Shards)
	} else {
		p = must(RouterFromJSON(e.Topology))
	}
	keys := numbered(e.Prefix, decode[int](e.Count))
	var single, batch uint32
	for i, shard := range must(p.ShardMany(keys, Threads(2))) {
		single = single*1000003 + uint32(must(p.Shard(keys[i])))
		batch = batch*1000003 + uint32(shard)
	}
	same(t, single, decode[uint32](e.Expect))
	same(t, batch, single)
}

func numbered(prefix string, count int) []string {
	keys := make([]string, count)
	for i := range keys {
		keys[i] = prefix + strconv.Itoa(i)
	}
	return keys
}
