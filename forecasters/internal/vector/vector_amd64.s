//go:build !purego

#include "textflag.h"

// In every function n is a positive multiple of 8, and AX counts up to it.

// func orderAVX2(a, b *float64, n int)
TEXT ·orderAVX2(SB), NOSPLIT, $0-24
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD (DI)(AX*8), Y1
	VMINPD  Y0, Y1, Y2
	VMAXPD  Y0, Y1, Y3
	VMOVUPD Y2, (SI)(AX*8)
	VMOVUPD Y3, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func median3AVX2(dst, a, b, c *float64, n int)
TEXT ·median3AVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ c+24(FP), DX
	MOVQ n+32(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD (BX)(AX*8), Y1
	VMINPD  Y0, Y1, Y2
	VMAXPD  Y0, Y1, Y3
	VMINPD  (DX)(AX*8), Y3, Y3
	VMAXPD  Y2, Y3, Y3
	VMOVUPD Y3, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func multiplyAVX2(a, b *float64, n int)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-24
	MOVQ a+0(FP), DI
	MOVQ b+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y0
	VMULPD  (SI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func distanceAVX2(sums *[8]float64, a, b *float64, n int)
TEXT ·distanceAVX2(SB), NOSPLIT, $0-32
	MOVQ     sums+0(FP), DI
	MOVQ     a+8(FP), SI
	MOVQ     b+16(FP), BX
	MOVQ     n+24(FP), CX
	XORQ     AX, AX
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4 // Every bit but the sign.

loop:
	VMOVUPD (SI)(AX*8), Y2
	VMOVUPD 32(SI)(AX*8), Y3
	VSUBPD  (BX)(AX*8), Y2, Y2
	VSUBPD  32(BX)(AX*8), Y3, Y3
	VANDPD  Y4, Y2, Y2
	VANDPD  Y4, Y3, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VZEROUPPER
	RET
