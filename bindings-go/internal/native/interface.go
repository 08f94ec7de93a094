//go:build cgo

// Package native is the core, with Go's types. It has two back ends: the cgo_ files beside this one
// call the C library, and those of _translated, which replace them in the packed module, call the
// same library as WebAssembly translated to Go.
//
// What is not asked for each key is a [Call], which core/src/bridge/ answers.
//
// No argument is kept after a call. A router must not be freed while a call is using it.
package native

// Failure is an error of the core.
type Failure struct {
	Code    uint32
	Message string
	Index   int // the key of a batch that is at fault, or -1
}

// Form says what a single key is, and what is asked of it. The first two come as a string, with
// a word of 0; the others come as a word, with an empty string.
type Form uint32

// The forms, numbered as in bindings-c/src/go_key.rs.
const (
	Bytes Form = iota
	BytesToNode
	Signed
	Unsigned
	Hashed
	SignedToNode
	UnsignedToNode
)

// Target is a router, or a count of shards if Router is nil.
type Target struct {
	Router  *Router
	Shards  int
	ToNodes bool // results are indexes of nodes, not shards
}

// RouteWords has room for any route. The constants that start with Route are positions in it.
type RouteWords [RouteMaxWords]uint32

// Argument is what a [Call] takes. A call ignores the field that it has no use for.
type Argument struct {
	Number int
	JSON   string
}

// What each back end gives.
var (
	_ func() string                                                                     = Version
	_ func(code uint32) string                                                          = CodeName
	_ func(form Form, key string, word uint64) uint64                                   = XXH64
	_ func(shards int, form Form, key string, word uint64) (int, *Failure)              = Jump
	_ func(to Target, bytes string, offsets []uintptr, out []uint32) *Failure           = RoutePacked
	_ func(to Target, keys []uint64, isSigned bool, threads int, out []uint32) *Failure = RouteIntegers
	_ func(keys string, columns, firstIndex int) (Reply, *Failure)                      = WriteKeys
	_ func(json string) (*Router, *Failure)                                             = FromJSON
	_ func(json string) (*Cluster, *Failure)                                            = ClusterFromJSON
	_ func(nativeBytes int)                                                             = PaceCollector
	_ func() *Failure                                                                   = Panic

	_ interface {
		Ask(call Call, argument Argument) (Reply, *Failure)
		Changed(call Call, argument Argument) (*Router, *Failure)
		LookUp(form Form, key string, word uint64) (int, *Failure)
		Replicas(form Form, key string, word uint64, count int, out []uint32) *Failure
		ReplicasPacked(bytes string, offsets []uintptr, count int, toNodes bool, out []uint32) *Failure
		Assign(bytes string, offsets []uintptr, maxLoad float64, out []uint32) *Failure
		Explain(key string) (json, text string, failure *Failure)
		Free()
	} = (*Router)(nil)

	_ interface {
		Ask(call Call, argument Argument) (Reply, *Failure)
		Router() (*Router, *Failure)
		OpenRoute(key string, replicas int, out *RouteWords) *Failure
		OpenBatch(bytes string, offsets []uintptr, replicas int) (Reply, *Failure)
		CloseRoute(counter uint32)
		OpenLease(key string, maxLoad float64) (uint32, *Failure)
		CloseLease(home uint32)
		Free()
	} = (*Cluster)(nil)
)
