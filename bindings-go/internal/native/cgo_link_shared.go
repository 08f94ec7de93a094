//go:build !shardwise_static

package native

// #cgo pkg-config: shardwise
import "C"
