module interop

go 1.24

require (
	github.com/cespare/xxhash/v2 v2.3.0
	github.com/dgryski/go-jump v0.0.0-20211018200510-ba001c3ffce0
)

require github.com/bradfitz/gomemcache v0.0.0-20260422231931-4d751bb6e37c
