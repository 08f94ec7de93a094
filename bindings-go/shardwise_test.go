package shardwise

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"shardwise/internal/native"
)

func refused(t *testing.T, err error, code Code, words string) {
	t.Helper()
	if !errors.Is(err, code) {
		t.Fatalf("got %v, want %v", err, code)
	}
	mentions(t, err, words)
}

func TestOnlyTheViewedBytesCount(t *testing.T) {
	buffer := []byte("..user:123..")
	same(t, must(ShardBytes(buffer[2:10], 1024)), 928)
	same(t, must(ShardManyBytes([][]byte{buffer[2:10], nil, buffer[12:]}, 1024)), []int{928, 332, 332})
	same(t, must(ShardBytes(nil, 1024)), 332)
	same(t, XXH64("😂"), 0x8b6a1811a1c37d6e)
}

func TestBatchEqualsSingleAroundBlockBoundaries(t *testing.T) {
	keys := numbered("key:", 3*goroutineKeys+1)
	for i, size := range []int{blockBytes - 1, blockBytes, blockBytes + 1, blockBytes / 2, 1 << 20} {
		long := strings.Repeat("é", size/2) + "x"[:size%2]
		keys[i], keys[i*blockKeys+7], keys[len(keys)-1-i] = long, long, long
	}
	for size := range 140 {
		keys[100+size] = strings.Join(numbered("", size), "")[:size]
	}
	want := each(keys, func(key string) int { return must(Shard(key, 1024)) })
	for _, threads := range []int{1, 2, 3, math.MaxInt} {
		same(t, must(ShardMany(keys, 1024, Threads(threads))), want)
		same(t, must(ShardManyBytes(each(keys, toBytes), 1024, Threads(threads))), want)
	}
}

func TestShortKeysFillABlockToItsLastByte(t *testing.T) {
	for _, size := range []int{8, 15, 16, 17, 31, 32, 48, 64, 65, 112, 113, 128} {
		for _, first := range []int{0, size, blockBytes - 3*size, blockBytes - 3*size + 1} {
			keys := each(numbered(strings.Repeat("k", size), 2*blockKeys), func(key string) string {
				return key[len(key)-size:]
			})
			keys[0] = strings.Repeat("x", first)
			want := each(keys, func(key string) int { return must(Shard(key, 1<<30)) })
			same(t, must(ShardMany(keys, 1<<30)), want)
		}
	}
}

func TestIntoUsesABufferOnlyIfItHasRoom(t *testing.T) {
	keys, want := []string{"user:123", "a"}, []int{928, 894}
	buffer := []int{-1, -1, -1}
	same(t, must(ShardMany(keys, 1024, Into(buffer[:0]))), want)
	same(t, buffer, []int{928, 894, -1})

	small := []int{-1}
	same(t, must(must(NewRouter(Topology{Shards: 1024})).ShardMany(keys, Into(small))), want)
	same(t, small, []int{-1})
	same(t, must(ShardMany(nil, 1024, Into(nil))), []int{})
}

func TestIntegerKeysAreTheirDecimalText(t *testing.T) {
	want := must(ShardMany(numbered("", 2*goroutineKeys+5), 1024))
	signed, unsigned := make([]int64, len(want)), make([]uint64, len(want))
	for i := range want {
		signed[i], unsigned[i] = int64(i), uint64(i)
	}
	same(t, must(ShardManyInt(signed, 1024, Threads(2))), want)
	same(t, must(ShardManyUint(unsigned, 1024)), want)
}

func TestKeysMayLieBesidePointers(t *testing.T) {
	record := &struct {
		next  *int
		ints  [1]int64
		bytes [blockBytes + 1]byte
	}{next: new(int)}
	router := must(NewRouter(Topology{Shards: 1024}))
	same(t, must(router.ShardManyInt(record.ints[:]))[0], must(Shard("0", 1024)))
	same(t, must(router.ShardManyBytes([][]byte{record.bytes[:]}))[0], must(router.ShardBytes(record.bytes[:])))
}

func TestANilOptionIsNone(t *testing.T) {
	same(t, must(ShardMany([]string{"user:123"}, 1024, nil)), []int{928})
}

func TestAFailureNeverLooksLikeShardZero(t *testing.T) {
	same(t, must(Shard("user:123", 1024)), 928)
	shard, err := Shard("a", -1)
	same(t, shard, -1)
	refused(t, err, ErrInvalidShardCount, "-1")
	refused(t, failure(ShardMany(nil, 8, Threads(0))), ErrInvalidThreadCount, "0")
}

func TestGoroutinesGetTheirOwnMessages(t *testing.T) {
	var running sync.WaitGroup
	for _, digits := range numbered("-100", 32) {
		running.Add(1)
		go func() {
			defer running.Done()
			for range 500 {
				if _, err := Shard("a", must(strconv.Atoi(digits))); !strings.HasSuffix(err.Error(), digits) {
					t.Errorf("%q is not about %s", err, digits)
				}
				runtime.Gosched()
			}
		}()
	}
	running.Wait()
}

func TestAPanicStopsAtTheBoundary(t *testing.T) {
	refused(t, errorOf(native.Panic()), ErrInternal, "a test asked for this panic")
	same(t, must(Shard("user:123", 1024)), 928)
}

func TestSingleLookupsDoNotAllocate(t *testing.T) {
	router := must(NewRouter(Topology{Nodes: Named("a", "b", "c")}))
	same(t, testing.AllocsPerRun(100, func() {
		onStack := [4]byte{1, 2, 3, 4}
		must(ShardBytes(onStack[:], 1024))
		must(ShardInt(123456, 1024))
		must(Jump(XXH64Bytes(onStack[:])+XXH64Int(-1)+XXH64Uint(1), 1024))
		must(router.NodeBytes(onStack[:]))
		must(router.NodeUint(123456))
		must(router.ShardOfHash(1))
	}), 0)
}

func TestConstantsAreThoseOfTheHeader(t *testing.T) {
	header := string(must(os.ReadFile("../include/shardwise.h")))
	defined := func(name string, value any) {
		same(t, strings.Contains(header, fmt.Sprintf("#define SHARDWISE_%s %#v\n", name, value)), true)
	}
	defined("DEFAULT_MAX_LOAD", DefaultMaxLoad)
	defined("CLOSED_MESSAGE", closedError().(*Error).Message)
	declared := regexp.MustCompile(`(?m)^\tErr(\w+) +Code = (\d+)`).FindAllSubmatch(must(os.ReadFile("error.go")), -1)
	same(t, len(declared), strings.Count(header, "#define SHARDWISE_ERROR_"))
	for _, match := range declared {
		name := regexp.MustCompile(`\B[A-Z]`).ReplaceAllString(string(match[1]), "_$0")
		defined("ERROR_"+strings.ToUpper(name), must(strconv.Atoi(string(match[2]))))
	}
}

func TestVersionIsTheWorkspaces(t *testing.T) {
	manifest := string(must(os.ReadFile("../Cargo.toml")))
	same(t, strings.Contains(manifest, "\nversion = \""+Version()+"\""), true)
}

func TestTopologyReachesTheLibraryUnchanged(t *testing.T) {
	names := []string{"\x00", "\"\\\n", "<é>\u2028"}
	same(t, must(NewRouter(Topology{Nodes: Named(names...)})).Nodes(), names)

	build := func(nodes ...Node) error { return failure(NewRouter(Topology{Nodes: nodes})) }
	refused(t, build(Node{Name: "a\xff"}), ErrInvalidTopology, "UTF-8")
	refused(t, build(Node{Name: "\xed\xa0\xbd"}), ErrInvalidTopology, "UTF-8")
	refused(t, build(Node{Name: "a", Weight: Weight(math.NaN())}), ErrInvalidTopology, "weight")
	refused(t, build(Node{Name: "a", Weight: Weight(math.Inf(1))}), ErrInvalidTopology, "weight")
	refused(t, build(Named("east", "west", "east")...), ErrInvalidTopology, "east")
	refused(t, build(Named()...), ErrInvalidTopology, "nodes")
	refused(t, failure(NewRouter(Topology{})), ErrInvalidShardCount, "shards")
	refused(t, failure(NewRouter(Topology{Shards: 1, Nodes: Named("a")})), ErrInvalidTopology, "shards")
}

func TestOptionsTakeGoValues(t *testing.T) {
	type label string
	text := "app:"
	for _, prefix := range []any{text, &text, label(text), []byte(text), json.RawMessage(`"app:"`)} {
		router := must(NewRouter(Topology{Shards: 1024, Options: map[string]any{"strip_prefix": prefix}}))
		same(t, must(router.Shard("app:user:123")), 928)
	}
	ring := func(points any) string {
		options := map[string]any{"points": points}
		return must(NewRouter(Topology{Algorithm: "ring", Nodes: Named("a"), Options: options})).ToJSON()
	}
	for _, points := range []any{7, uint8(7), 7.0, json.Number("7")} {
		same(t, ring(points), `{"version":1,"algorithm":"ring","nodes":["a"],"points":7}`)
	}
}

func TestBoundsAreWrittenAsKeysAre(t *testing.T) {
	build := func(keyType, bounds any) string {
		options := map[string]any{"key_type": keyType, "bounds": bounds}
		return must(NewRouter(Topology{Algorithm: "range", Shards: 2, Options: options})).ToJSON()
	}
	same(t, build("bytes", [][]byte{[]byte("m")}), build("bytes", []string{"m"}))
	types, day := []string{"int64", "date"}, time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)
	same(t, build(types, [][]any{{int64(1<<53 + 1), day}}), build(types, []string{"9007199254740993:2024-01-31"}))
}

func TestBadOptionsAreNamed(t *testing.T) {
	build := func(name string, value any) error {
		return failure(NewRouter(Topology{Shards: 8, HashTags: true, Options: map[string]any{name: value}}))
	}
	for _, value := range []any{nil, (*string)(nil), 1, []string{"a"}, math.NaN(), func() {}, json.RawMessage(`"a","down":[1]`)} {
		refused(t, build("add_prefix", value), ErrInvalidTopology, "add_prefix")
	}
	refused(t, build("add_prefix", "a\xff"), ErrInvalidTopology, "UTF-8")
	refused(t, build("addPrefix", "a"), ErrInvalidTopology, "add_prefix")
	refused(t, build("hash_tags", false), ErrInvalidTopology, "hash_tags")
}

func TestAddressesGoWithNodes(t *testing.T) {
	router := must(NewRouter(Topology{Nodes: []Node{{Name: "b", Address: "10.0.0.2:6379"}, {Name: "a"}}}))
	router.Addresses()[1] = "changed"
	same(t, router.Addresses(), []string{"", "10.0.0.2:6379"})
	same(t, must(router.WithNodes(Node{Name: "A", Address: "x"})).Addresses(), []string{"x", "", "10.0.0.2:6379"})
	same(t, must(NewRouter(Topology{Shards: 2})).Addresses(), nil)
}

func TestRoutersAreValues(t *testing.T) {
	router := must(NewRouter(Topology{Nodes: Named("a", "b")}))
	same(t, router.Equal(must(NewRouter(Topology{Nodes: Named("b", "a")}))), true)
	same(t, router.Equal(must(router.WithDown("a"))), false)
	same(t, router.Equal(nil), false)
	same(t, strings.Contains(router.String(), "rendezvous"), true)
	router.Nodes()[0] = "changed"
	same(t, router.Nodes(), []string{"a", "b"})
}

func TestARouterCanBeAFieldOfAConfiguration(t *testing.T) {
	type configuration struct {
		Pointer       *Router
		Value, Absent Router
	}
	router := must(NewRouter(Topology{Shards: 1024}))
	read := decode[configuration](must(json.Marshal(configuration{Pointer: router, Value: *router})))
	same(t, must(read.Pointer.Shard("user:123")), 928)
	same(t, read.Value.Equal(router), true)
	refused(t, failure(read.Absent.Shard("a")), ErrClosed, "closed")
	refused(t, json.Unmarshal([]byte(`{"Value":{"shard":1}}`), &read), ErrInvalidTopology, "shards")
}

func TestReplicasPastTheFirstBuffer(t *testing.T) {
	router := must(NewRouter(Topology{Shards: 2 * blockKeys}))
	many := must(router.ReplicaShards("a", blockKeys+1))
	same(t, many[:3], must(router.ReplicaShards("a", 3)))
	same(t, len(slices.Compact(slices.Sorted(slices.Values(many)))), blockKeys+1)
	huge := must(router.WithShards(math.MaxInt32))
	refused(t, failure(huge.ReplicaShards("a", math.MaxInt32)), ErrLimitExceeded, "replica")
}
