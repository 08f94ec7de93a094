//go:build linux && gc && cgo && !race && !msan && !asan && !shardwise_plain_cgo

#include "go_asm.h"
#include "textflag.h"

// The runtime does not preempt a goroutine in assembly or in foreign code. So no other goroutine gets
// this thread or its stack meanwhile, and a key on the goroutine's own stack does not move. Signals
// are handled on a stack of their own.
TEXT ·Call(SB), NOSPLIT, $0-56
	MOVQ  ·stackSlot(SB), R9
	BYTE  $0x64 // the prefix that counts the next address from FS
	MOVQ  (R9), R9
	MOVQ  $const_NoStack, AX
	TESTQ R9, R9
	JZ    done

	MOVQ function+0(FP), AX
	MOVQ handle+8(FP), DI
	MOVQ number+16(FP), SI
	MOVL form+24(FP), DX
	MOVQ key+32(FP), CX
	MOVQ word+40(FP), R8

	// C preserves BX. The top of the stack is a page's edge, so it is aligned as C wants.
	MOVQ SP, BX
	MOVQ R9, SP
	CALL AX
	MOVQ BX, SP

done:
	MOVQ AX, ret+48(FP)
	RET
