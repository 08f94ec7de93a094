package shardwise

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// uuid is defined as the UUID packages define theirs.
type uuid [16]byte

// value gives the key in Go's own types.
func (k vectorKey) value() any {
	number := func(value any) int64 { return must(value.(json.Number).Int64()) }
	for form, value := range k {
		switch form {
		case "hex":
			return []byte(k.text())
		case "integer":
			if signed, ok := k.asInt(); ok {
				return signed
			}
			return must(parseHash(k.text()))
		case "uuid":
			return uuid(must(hex.DecodeString(strings.ReplaceAll(value.(string), "-", ""))))
		case "date":
			return time.Date(1970, 1, 1+int(number(value)), 0, 0, 0, 0, time.UTC)
		case "timestamp":
			parts := each(value.([]any), number)
			return time.Unix(parts[0], parts[1]).In(time.FixedZone("", 19800))
		case "columns":
			return each(value.([]any), func(column any) any { return vectorKey(column.(map[string]any)).value() })
		}
	}
	return k.text()
}

func TestVectorsOfTypedKeys(t *testing.T) {
	entries := decode[[]struct {
		entry
		KeyHex string `json:"key_hex"`
	}](must(os.ReadFile("../vectors/typed_keys.json")))
	same(t, len(entries) > 0, true)
	for _, e := range entries {
		t.Run(fmt.Sprintf("%.80v", e.Key), func(t *testing.T) {
			router, value := must(RouterFromJSON(e.Topology)), e.Key.value()
			key, err := router.Key(value)
			keys, batchErr := router.Keys([]any{value, value})
			if e.Error == "" {
				same(t, hex.EncodeToString([]byte(must(key, err))), e.KeyHex)
				same(t, must(keys, batchErr), []string{key, key})
				same(t, must(router.Shard(key)), decode[int](e.Shard))
				return
			}
			if err == nil {
				err, batchErr = failure(router.Shard(key)), failure(router.ShardMany(keys))
			}
			for index, err := range map[int]error{-1: err, 0: batchErr} {
				same(t, err.(*Error).Code.Error(), e.Error)
				same(t, err.(*Error).Index, index)
				for _, words := range e.MessageHas {
					mentions(t, err, words)
				}
			}
		})
	}
}

func TestColumnsComeAsArgumentsOrAsOneSlice(t *testing.T) {
	type tenant string
	type id uint16
	same(t, must(Key(tenant("eu:west"), id(7), int8(-1), json.RawMessage("{}"))), `eu\:west:7:-1:{}`)
	for _, row := range []any{[]any{"1", 2}, []string{"1", "2"}, [2]int{1, 2}, [][]byte{{'1'}, {'2'}}} {
		same(t, must(Key(row)), "1:2")
	}
	same(t, must(Key([16]byte{15: 0xAB})), UUIDKey([16]byte{15: 0xAB}))
	same(t, must(Keys([]time.Time{})), []string{})
}

func TestAColumnThatIsNoKeyIsRefusedByItsPlace(t *testing.T) {
	for words, key := range map[string]any{
		"at least one column": []any{},
		"float64 in column 2": []any{"a", 0.5},
		"<nil> in column 1":   []any{nil, "a"},
		"got []string":        []any{"a", []string{"b"}},
		"*time.Time":          new(time.Time),
		"[4]uint8":            [4]byte{},
		"got <nil>":           nil,
	} {
		same(t, errors.Is(failure(Key(key)), ErrWrongType), true)
		mentions(t, failure(Key(key)), words)
		refusedAt(t, failure(Keys([]any{"a", key})), ErrWrongType, 1)
	}
}

func TestTypedKeysOfSeveralBlocksKeepTheirPlaces(t *testing.T) {
	want := numbered("a:", 5000)
	rows := make([][2]any, len(want))
	for i := range rows {
		rows[i] = [2]any{"a", i}
	}
	same(t, slices.Equal(must(Keys(rows)), want), true)
	rows[4321][1] = true
	refusedAt(t, failure(Keys(rows)), ErrWrongType, 4321)
}

func TestATopologyRefusesColumnsThatItsKeyTypeLacks(t *testing.T) {
	const topology = `{"algorithm": "postgres", "nodes": ["a", "b"], "key_type": "text"}`
	for _, maker := range []interface {
		Key(...any) (string, error)
		Keys(any) ([]string, error)
	}{must(RouterFromJSON(topology)), must(ClusterFromJSON(topology))} {
		same(t, must(maker.Key("a:b")), "a:b")
		mentions(t, failure(maker.Key("a", "b")), "one column, unless key_type lists more")
		refusedAt(t, failure(maker.Keys([][]string{{"a"}, {"a", "b"}})), ErrWrongType, 1)
		mentions(t, failure(maker.Keys("a")), "keys must be a slice")
	}
}
