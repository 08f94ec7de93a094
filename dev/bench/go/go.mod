module bench

go 1.24

require (
	github.com/cespare/xxhash/v2 v2.3.0
	github.com/dgryski/go-jump v0.0.0-20211018200510-ba001c3ffce0
	github.com/dgryski/go-rendezvous v0.0.0-20200823014737-9f7001d12a5f
	shardwise v0.0.0
)

require github.com/buraksezer/consistent v1.1.0 // indirect

replace shardwise => ../../../bindings-go
