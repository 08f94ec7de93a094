package native

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"shardwise/internal/wasm"
)

const (
	outOfMemory = 14
	internal    = 16

	// The scratch memory starts with room for a call's small outputs, and for one shardwise_keys.
	outputBytes = 16
	keysBytes   = 24
	// An instance that has made this many routers with nodes down frees them all.
	mostVariants = 64
)

// instance is one copy of the library, with memory of its own. One goroutine uses it at a time.
// Its pointers are offsets into that memory, and take four bytes.
type instance struct {
	*wasm.Module
	memory      *[]byte
	scratch     int32
	scratchSize int
	router      int32
	variants    map[string]int32 // of router, by their JSON of what is down
}

func newInstance() *instance {
	module := wasm.New()
	module.Xshardwise_private_start()
	return &instance{Module: module, memory: module.Xmemory().Slice()}
}

// at is valid until the next call, which may move the memory.
func (in *instance) at(pointer int32) []byte {
	return (*in.memory)[uint32(pointer):]
}

func (in *instance) word(pointer int32) int32 {
	return int32(binary.LittleEndian.Uint32(in.at(pointer)))
}

func (in *instance) readWords(pointer int32, words []uint32) {
	from := in.at(pointer)
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(from[4*i:])
	}
}

// ask puts a question to the router, or to the cluster if the router is 0.
func (in *instance) ask(router, cluster int32, call Call, argument Argument) (Reply, *Failure) {
	pointer, length := in.lend(argument.JSON)
	return in.reply(in.Xshardwise_private_ask(router, cluster, int32(call), int64(argument.Number), pointer, length, in.scratch))
}

// reply takes the status of a call that hands over some bytes, whose place is in the scratch memory.
func (in *instance) reply(status int32) (Reply, *Failure) {
	failure := in.failure(status)
	answer, length := in.word(in.scratch), in.word(in.scratch+4)
	if failure != nil || length == 0 {
		return nil, failure
	}
	reply := bytes.Clone(in.at(answer)[:length])
	in.Xshardwise_private_free_answer(answer, length)
	return reply, nil
}

func (in *instance) cString(pointer int32) string {
	text, _, _ := bytes.Cut(in.at(pointer), []byte{0})
	return string(text)
}

// reserve returns where size bytes of arguments may go, aligned to eight.
func (in *instance) reserve(size int) int32 {
	if size >= in.scratchSize {
		in.growScratch(size)
	}
	return in.scratch + outputBytes + keysBytes
}

func (in *instance) growScratch(size int) {
	const least, most = 1 << 10, math.MaxInt32 - outputBytes - keysBytes
	in.scratchSize = max(size, least)
	if size <= most {
		in.scratch = in.Xshardwise_private_scratch(int32(outputBytes + keysBytes + in.scratchSize))
	}
	if size > most || in.scratch == 0 {
		panic(&Failure{outOfMemory, fmt.Sprintf("out of memory for %d bytes of arguments", size), -1})
	}
}

// lend copies a call's one string, and returns its pointer and length.
func (in *instance) lend(text string) (int32, int32) {
	pointer := in.reserve(len(text))
	copy(in.at(pointer), text)
	return pointer, int32(len(text))
}

// failure turns a status into the library's last error.
func (in *instance) failure(status int32) *Failure {
	if status == 0 {
		return nil
	}
	return &Failure{uint32(status), in.cString(in.Xshardwise_last_error_message()), int(in.Xshardwise_last_error_index())}
}

// must is for calls that fail only when memory runs out. The panic ends in slot.release.
func (in *instance) must(status int32) {
	if failure := in.failure(status); failure != nil {
		panic(failure)
	}
}

// count narrows a count of shards, or has the library refuse one that is too wide.
func (in *instance) count(shards int) (int32, *Failure) {
	if uint64(shards) > math.MaxUint32 {
		return 0, in.failure(in.Xshardwise_check_shard_count(int64(shards), in.scratch))
	}
	return int32(shards), nil
}

// failureOfTrap explains a panic during a call.
func (in *instance) failureOfTrap(trap any) *Failure {
	const prefix = "internal error in shardwise: "
	if failure, ok := trap.(*Failure); ok {
		return failure
	}
	// A panic of the library leaves its message, but any other trap leaves an earlier call's.
	if last := in.failure(internal); strings.HasPrefix(last.Message, prefix) {
		return last
	}
	return &Failure{internal, fmt.Sprint(prefix, trap), -1}
}
