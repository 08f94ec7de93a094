// encoding/json would replace bytes that are not UTF-8, renaming a node in silence, and refuse a
// weight of NaN in its own words. This writer passes both on for the library to judge.

package shardwise

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

type jsonObject []string

func (o *jsonObject) add(name, json string) {
	*o = append(*o, jsonString(name)+":"+json)
}

func (o *jsonObject) addText(name, text string) {
	if text != "" {
		o.add(name, jsonString(text))
	}
}

func (o jsonObject) json() string {
	return "{" + strings.Join(o, ",") + "}"
}

func jsonArray[T any](items []T, json func(T) string) string {
	return "[" + strings.Join(each(items, json), ",") + "]"
}

func jsonString(text string) string {
	quoted := append(make([]byte, 0, len(text)+2), '"')
	for _, b := range []byte(text) {
		if b < ' ' || b == '"' || b == '\\' {
			quoted = fmt.Appendf(quoted, `\u%04x`, b)
		} else {
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, '"'))
}

func jsonInteger[T int | uint64](number T) string {
	return fmt.Sprint(number)
}

func jsonFloat(number float64) string {
	text := strconv.FormatFloat(number, 'g', -1, 64)
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return jsonString(text)
	}
	return text
}

func jsonValue(value any) (string, error) {
	switch value := value.(type) {
	case []byte:
		return jsonString(string(value)), nil
	case json.Number, json.Marshaler, encoding.TextMarshaler: // these write themselves
	default:
		if plain := reflect.Indirect(reflect.ValueOf(value)); plain.Kind() == reflect.String {
			return jsonString(plain.String()), nil
		}
	}
	// This comes first, since it refuses a list that holds itself.
	text, err := json.Marshal(value)
	if err != nil {
		return "", err
	}
	switch list := value.(type) {
	case []string:
		return jsonList(list)
	case [][]byte:
		return jsonList(list)
	case []any:
		return jsonList(list)
	case [][]any:
		return jsonList(list)
	}
	return string(text), nil
}

// jsonList keeps the bytes of each item, where encoding/json would write a []byte in base64.
func jsonList[T any](items []T) (string, error) {
	texts := make([]string, len(items))
	for i, item := range items {
		text, err := jsonValue(item)
		if err != nil {
			return "", err
		}
		texts[i] = text
	}
	return "[" + strings.Join(texts, ",") + "]", nil
}

func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
