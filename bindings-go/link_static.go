//go:build shardwise_static

package shardwise

// #cgo pkg-config: shardwise-static
import "C"
