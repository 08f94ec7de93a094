//go:build linux && gc && !race && !msan && !asan && !shardwise_plain_cgo

#include "textflag.h"
#include "funcdata.h"

// The frame is StackBytes and room to align it. Go's prologue grows the goroutine's stack until the
// frame fits, and the function then uses the frame as its stack, from the top down.
//
// The runtime does not preempt a goroutine in foreign code, so the stack cannot move meanwhile, and it
// handles signals on a stack of their own.
TEXT ·Call(SB), 0, $6160-56
	NO_LOCAL_POINTERS
	MOVQ function+0(FP), AX
	MOVQ router+8(FP), DI
	MOVQ shards+16(FP), SI
	MOVL form+24(FP), DX
	MOVQ key+32(FP), CX
	MOVQ word+40(FP), R8

	// C preserves BX, and wants its stack aligned to 16 bytes.
	MOVQ SP, BX
	LEAQ 6160(BX), R9
	ANDQ $-16, R9
	MOVQ R9, SP
	CALL AX
	MOVQ BX, SP

	MOVQ AX, ret+48(FP)
	RET
