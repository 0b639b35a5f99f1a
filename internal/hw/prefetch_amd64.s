//go:build !noasm

#include "textflag.h"

// func prefetch(list unsafe.Pointer, count, stride, from, to int)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ list+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ stride+16(FP), DX
	MOVQ from+24(FP), R8
	MOVQ to+32(FP), R9

object:
	MOVQ (SI), AX
	MOVQ R8, BX

line:
	PREFETCHT0 (AX)(BX*1)
	ADDQ       $64, BX
	CMPQ       BX, R9
	JLT        line
	ADDQ       DX, SI
	DECQ       CX
	JNZ        object
	RET
