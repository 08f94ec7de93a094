package shardwise

import (
	"cmp"
	"encoding/hex"
	"encoding/json"

	"shardwise/internal/native"
)

// Explanation is every step from a key to its shard: what two teams need to find out why they
// disagree.
type Explanation struct {
	Key         []byte
	Hashed      []byte  // the key, or its hash tag
	Hash        *uint64 // nil if the algorithm has no single hash of a key
	Algorithm   string
	Fingerprint string
	Shard       int
	Node        string       // empty if the topology is a count, or the key is unavailable
	Pinned      bool         // the key has a pin, so Node is the pin's, unless that is down
	Preferences []Preference // the first five live shards, starting with the key's own; with a table, the owners that are up

	json, text string
}

// Preference is a shard in a key's order of preference.
type Preference struct {
	Shard int
	Node  string // empty if the topology is a count
}

// String lays the explanation out for a terminal.
func (e Explanation) String() string { return e.text }

// MarshalJSON writes the object that every language gives.
func (e Explanation) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(e.json, "null")), nil }

// Explain tells how the router places the key.
func (r *Router) Explain(key string) (Explanation, error) {
	return use(r, func(core *native.Router) (Explanation, error) {
		json, text, failure := core.Explain(key)
		if failure != nil {
			return Explanation{}, errorOf(failure)
		}
		return parseExplanation([]byte(key), json, text)
	})
}

// ExplainBytes is [Router.Explain] for a key of bytes.
func (r *Router) ExplainBytes(key []byte) (Explanation, error) {
	return r.Explain(unsafeString(key))
}

func parseExplanation(key []byte, object, text string) (Explanation, error) {
	var fields struct {
		HashedHex                    string  `json:"hashed_hex"`
		Hash                         *uint64 `json:",string"`
		Algorithm, Fingerprint, Node string
		Shard                        int
		Pinned                       bool
		Preferences                  []Preference
	}
	jsonErr := json.Unmarshal([]byte(object), &fields)
	hashed, hexErr := hex.DecodeString(fields.HashedHex)
	if err := cmp.Or(jsonErr, hexErr); err != nil {
		return Explanation{}, &Error{ErrInternal, err.Error(), -1}
	}
	return Explanation{
		Key: key, Hashed: hashed, Hash: fields.Hash,
		Algorithm: fields.Algorithm, Fingerprint: fields.Fingerprint,
		Shard: fields.Shard, Node: fields.Node, Pinned: fields.Pinned, Preferences: fields.Preferences,
		json: object, text: text,
	}, nil
}
