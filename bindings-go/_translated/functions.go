package native

import "encoding/binary"

// routerless serves the calls that need no router.
var routerless instances

// surely runs a call whose Go signature has no error, and panics if it fails.
func surely(read func(*instance)) {
	failure := (*Router)(nil).run(func(in *instance, _ int32) *Failure {
		read(in)
		return nil
	})
	if failure != nil {
		panic(failure.Message)
	}
}

// Version returns the library's version.
func Version() (version string) {
	surely(func(in *instance) { version = in.cString(in.Xshardwise_version()) })
	return version
}

// CodeName returns the name of a failure's code.
func CodeName(code uint32) (name string) {
	surely(func(in *instance) { name = in.cString(in.Xshardwise_status_name(int32(code))) })
	return name
}

// XXH64 hashes one key.
func XXH64(form Form, key string, word uint64) (hash uint64) {
	surely(func(in *instance) {
		pointer, length := in.lend(key)
		switch form {
		case Signed:
			in.must(in.Xshardwise_xxh64_i64(int64(word), in.scratch))
		case Unsigned:
			in.must(in.Xshardwise_xxh64_u64(int64(word), in.scratch))
		default:
			in.must(in.Xshardwise_xxh64(pointer, length, in.scratch))
		}
		hash = binary.LittleEndian.Uint64(in.at(in.scratch))
	})
	return hash
}

// Jump returns one key's shard among a count.
func Jump(shards int, form Form, key string, word uint64) (_ int, failure *Failure) {
	slot := routerless.acquire()
	defer slot.release(&failure)
	in := slot.instance
	pointer, length := in.lend(key)
	count, failure := in.count(shards)
	if failure != nil {
		return 0, failure
	}
	var status int32
	switch form {
	case Bytes:
		status = in.Xshardwise_shard(pointer, length, count, in.scratch)
	case Signed:
		status = in.Xshardwise_shard_i64(int64(word), count, in.scratch)
	case Unsigned:
		status = in.Xshardwise_shard_u64(int64(word), count, in.scratch)
	default:
		status = in.Xshardwise_jump(int64(word), count, in.scratch)
	}
	return int(in.word(in.scratch)), in.failure(status)
}

// WriteKeys returns the bytes of typed keys, as texts. core/src/bridge/typed_keys.rs describes the arguments.
func WriteKeys(keys string, columns, firstIndex int) (_ Reply, failure *Failure) {
	slot := routerless.acquire()
	defer slot.release(&failure)
	in := slot.instance
	pointer, length := in.lend(keys)
	return in.reply(in.Xshardwise_private_write_keys(pointer, length, int32(columns), int64(firstIndex), in.scratch))
}

// Panic makes the library panic, for tests.
func Panic() (failure *Failure) {
	slot := routerless.acquire()
	defer slot.release(&failure)
	return slot.instance.failure(slot.instance.Xshardwise_private_panic())
}
