//go:build cgo

// Package native is the core, with Go's types. It has two back ends: the cgo_ files beside this one
// call the C library, and those of _translated, which replace them in the packed module, call the
// same library as WebAssembly translated to Go.
//
// What is not asked for each key goes by name, to core/src/calls.rs: the call's name, a space, and
// its argument.
//
// No argument is kept after a call. A router must not be freed while a call is using it.
package native

import "encoding/binary"

// Failure is an error of the core.
type Failure struct {
	Code    uint32
	Message string
	Index   int // the key of a batch that is at fault, or -1
}

// Form says what a single key is, and what is asked of it. The first two come as a string, with
// a word of 0; the others come as a word, with an empty string.
type Form uint32

// The forms, numbered as in cgo_single_key.go.
const (
	Bytes Form = iota
	BytesToNode
	Signed
	Unsigned
	Hashed
)

// Target is a router, or failing that a count of shards.
type Target struct {
	Router  *Router
	Shards  int
	ToNodes bool // results are indexes of nodes, not shards
}

// RouteWords has room for any route, as the core's OpenRoute::words gives it: the counter; the
// epoch's low and high halves; the lengths of write, copy_to and read; then write and read.
type RouteWords [6 + 3*32]uint32

// splitAnswer copies texts that lie end to end, each after its length.
func splitAnswer(answer []byte) (texts []string) {
	for len(answer) > 0 {
		end := 4 + binary.LittleEndian.Uint32(answer)
		texts, answer = append(texts, string(answer[4:end])), answer[end:]
	}
	return texts
}

// What each back end gives.
var (
	_ func() string                                                                     = Version
	_ func(code uint32) string                                                          = CodeName
	_ func(form Form, key string, word uint64) uint64                                   = XXH64
	_ func(shards int, form Form, key string, word uint64) (int, *Failure)              = Jump
	_ func(to Target, bytes string, offsets []uintptr, out []uint32) *Failure           = RoutePacked
	_ func(to Target, keys []uint64, isSigned bool, threads int, out []uint32) *Failure = RouteIntegers
	_ func(json string) (*Router, *Failure)                                             = FromJSON
	_ func(json string) (*Cluster, *Failure)                                            = ClusterFromJSON
	_ func() *Failure                                                                   = Panic

	_ interface {
		Ask(named string) ([]string, *Failure)
		Changed(named string) (*Router, *Failure)
		LookUp(form Form, key string, word uint64) (int, *Failure)
		Replicas(key string, count int, toNodes bool, out []uint32) *Failure
		ReplicasPacked(bytes string, offsets []uintptr, count int, toNodes bool, out []uint32) *Failure
		Assign(bytes string, offsets []uintptr, maxLoad float64, out []uint32) *Failure
		Explain(key string) (json, text string, failure *Failure)
		Free()
	} = (*Router)(nil)

	_ interface {
		Ask(named string) ([]string, *Failure)
		Router() (*Router, *Failure)
		OpenRoute(key string, replicas int, out *RouteWords) *Failure
		CloseRoute(counter uint32)
		OpenLease(key string, maxLoad float64) (uint32, *Failure)
		CloseLease(home uint32)
		Free()
	} = (*Cluster)(nil)
)
