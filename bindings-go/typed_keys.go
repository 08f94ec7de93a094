package shardwise

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"time"

	"shardwise/internal/native"
)

// Key returns the key that has these columns, which every call takes as it takes any other string.
// It is the same key in every language. A single slice or array stands for its elements.
//
// A column is a string, a []byte, an integer, a [16]byte, which is a UUID, or a type that is defined
// as one of those; or else a [time.Time]. A time is its instant, whatever its location, and a date is
// its midnight in UTC. Any other value gives [ErrWrongType].
//
// For a router or a cluster, use its own Key, which knows how many columns its topology has.
func Key(columns ...any) (string, error) { return writeKey(columns, 0) }

// Keys returns the [Key] of each element of a slice, for a batch. An element is one column, or a slice
// or array of columns. It is faster than a loop, and an error has the index of the first bad element.
func Keys(slice any) ([]string, error) { return writeKeys(slice, 0) }

// Key is the function [Key], but it refuses a count of columns that the topology's key_type does not have.
func (r *Router) Key(columns ...any) (string, error) {
	return use(r, func(*native.Router) (string, error) { return writeKey(columns, r.about.KeyColumns) })
}

// Keys is [Router.Key] for each element of a slice, as in the function [Keys].
func (r *Router) Keys(slice any) ([]string, error) {
	return use(r, func(*native.Router) ([]string, error) { return writeKeys(slice, r.about.KeyColumns) })
}

// Key is [Router.Key] for the document in force.
func (c *Cluster) Key(columns ...any) (string, error) {
	if err := c.check(); err != nil {
		return "", err
	}
	return writeKey(columns, int(c.keyColumns.Load()))
}

// Keys is [Router.Keys] for the document in force.
func (c *Cluster) Keys(slice any) ([]string, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return writeKeys(slice, int(c.keyColumns.Load()))
}

func writeKey(columns []any, wantedColumns int) (string, error) {
	key := make([]byte, 0, 128)
	if len(columns) == 1 {
		key = appendKey(key, reflect.ValueOf(columns[0]))
	} else {
		key = appendNumber(append(key, native.ColumnList), len(columns))
		for _, column := range columns {
			key = appendColumn(key, reflect.ValueOf(column))
		}
	}
	reply, failure := native.WriteKeys(unsafeString(key), wantedColumns, -1)
	if failure != nil {
		return "", errorOf(failure)
	}
	return reply.Text(), nil
}

func writeKeys(slice any, wantedColumns int) ([]string, error) {
	values := reflect.ValueOf(slice)
	if !isList(values) {
		return nil, &Error{ErrWrongType, fmt.Sprintf("keys must be a slice of keys, not %T", slice), -1}
	}
	keys := make([]string, 0, values.Len())
	block := make([]byte, 0, 512)
	for i := range values.Len() {
		if block = appendKey(block, values.Index(i)); len(block) < blockBytes && i < values.Len()-1 {
			continue
		}
		reply, failure := native.WriteKeys(unsafeString(block), wantedColumns, len(keys))
		if failure != nil {
			return nil, errorOf(failure)
		}
		for len(reply) > 0 {
			keys = append(keys, reply.Text())
		}
		block = block[:0]
	}
	return keys, nil
}

// appendKey lays a key out as core/src/bridge/typed_keys.rs reads it.
func appendKey(to []byte, key reflect.Value) []byte {
	if key = concrete(key); !isList(key) {
		return appendColumn(to, key)
	}
	to = appendNumber(append(to, native.ColumnList), key.Len())
	for i := range key.Len() {
		to = appendColumn(to, concrete(key.Index(i)))
	}
	return to
}

func appendColumn(to []byte, value reflect.Value) []byte {
	switch {
	case !value.IsValid():
		return appendBytes(to, native.ColumnOther, "<nil>")
	case value.Kind() == reflect.String:
		return appendBytes(to, native.ColumnBytes, value.String())
	case value.CanInt():
		return appendNumber(append(to, native.ColumnSigned), value.Int())
	case value.CanUint():
		return appendNumber(append(to, native.ColumnUnsigned), value.Uint())
	case value.Type() == timeType:
		instant := timeOf(value)
		to = appendNumber(append(to, native.ColumnTimestamp), instant.Unix())
		return appendNumber(to, instant.Nanosecond())
	case value.Kind() == reflect.Slice && !isList(value):
		return appendBytes(to, native.ColumnBytes, unsafeString(value.Bytes()))
	case value.Kind() == reflect.Array && value.Len() == 16 && value.Type().Elem() == byteType:
		if value.CanAddr() {
			return append(append(to, native.ColumnUuid), value.Bytes()...)
		}
		id := value.Convert(uuidType).Interface().([16]byte)
		return append(append(to, native.ColumnUuid), id[:]...)
	default:
		return appendBytes(to, native.ColumnOther, value.Type().String())
	}
}

var (
	byteType = reflect.TypeFor[byte]()
	uuidType = reflect.TypeFor[[16]byte]()
	timeType = reflect.TypeFor[time.Time]()
)

// concrete gives what an element of a []any holds.
func concrete(value reflect.Value) reflect.Value {
	if value.Kind() == reflect.Interface {
		return value.Elem()
	}
	return value
}

// timeOf reads a slice's element in place, where Interface would allocate a copy.
func timeOf(value reflect.Value) time.Time {
	if value.CanAddr() {
		return *value.Addr().Interface().(*time.Time)
	}
	return value.Interface().(time.Time)
}

// isList is false for a slice or an array of bytes, which is one value.
func isList(value reflect.Value) bool {
	kind := value.Kind()
	return (kind == reflect.Slice || kind == reflect.Array) && value.Type().Elem().Kind() != reflect.Uint8
}

func appendNumber[T int | int64 | uint64](to []byte, number T) []byte {
	return binary.BigEndian.AppendUint64(to, uint64(number))
}

func appendBytes(to []byte, kind byte, bytes string) []byte {
	return append(appendNumber(append(to, kind), len(bytes)), bytes...)
}
