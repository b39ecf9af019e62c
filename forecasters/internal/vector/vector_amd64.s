//go:build !purego

#include "textflag.h"

// In every function AX counts through the values, of which there is at least one whole group.

// func moveExtremesOutAVX2(dst, src *[]float64, rows, from, to int)
TEXT ·moveExtremesOutAVX2(SB), NOSPLIT, $0-40
	MOVQ   dst+0(FP), DI
	MOVQ   src+8(FP), SI
	MOVQ   rows+16(FP), DX
	MOVQ   from+24(FP), AX
	MOVQ   to+32(FP), CX
	DECQ   DX
	IMUL3Q $24, DX, DX // The offset of the last row's slice header.

columns:
	// Y0 and Y1 hold the least values of 8 columns, and Y2 and Y3 the greatest.
	MOVQ    (SI), R8
	MOVQ    (SI)(DX*1), R9
	VMOVUPD (R8)(AX*8), Y4
	VMOVUPD 32(R8)(AX*8), Y5
	VMINPD  (R9)(AX*8), Y4, Y0
	VMINPD  32(R9)(AX*8), Y5, Y1
	VMAXPD  (R9)(AX*8), Y4, Y2
	VMAXPD  32(R9)(AX*8), Y5, Y3
	MOVQ    $24, BX
	JMP     next

row:
	MOVQ    (SI)(BX*1), R8
	MOVQ    (DI)(BX*1), R9
	VMOVUPD (R8)(AX*8), Y4
	VMOVUPD 32(R8)(AX*8), Y5
	VMAXPD  Y0, Y4, Y6
	VMAXPD  Y1, Y5, Y7
	VMINPD  Y0, Y4, Y0
	VMINPD  Y1, Y5, Y1
	VMINPD  Y2, Y6, Y4
	VMINPD  Y3, Y7, Y5
	VMAXPD  Y2, Y6, Y2
	VMAXPD  Y3, Y7, Y3
	VMOVUPD Y4, (R9)(AX*8)
	VMOVUPD Y5, 32(R9)(AX*8)
	ADDQ    $24, BX

next:
	CMPQ    BX, DX
	JLT     row
	MOVQ    (DI), R8
	MOVQ    (DI)(DX*1), R9
	VMOVUPD Y0, (R8)(AX*8)
	VMOVUPD Y1, 32(R8)(AX*8)
	VMOVUPD Y2, (R9)(AX*8)
	VMOVUPD Y3, 32(R9)(AX*8)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     columns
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

// func distanceAVX2(a, b, weights *float32, n int) float32
TEXT ·distanceAVX2(SB), NOSPLIT, $0-36
	MOVQ     a+0(FP), SI
	MOVQ     b+8(FP), BX
	MOVQ     weights+16(FP), DX
	MOVQ     n+24(FP), CX
	XORQ     AX, AX
	VXORPS   Y0, Y0, Y0
	VXORPS   Y1, Y1, Y1
	VPCMPEQD Y4, Y4, Y4
	VPSRLD   $1, Y4, Y4 // Every bit but the sign.

loop:
	VMOVUPS (SI)(AX*4), Y2
	VMOVUPS 32(SI)(AX*4), Y3
	VSUBPS  (BX)(AX*4), Y2, Y2
	VSUBPS  32(BX)(AX*4), Y3, Y3
	VANDPS  Y4, Y2, Y2
	VANDPS  Y4, Y3, Y3
	VMULPS  (DX)(AX*4), Y2, Y2
	VMULPS  32(DX)(AX*4), Y3, Y3
	VADDPS  Y2, Y0, Y0
	VADDPS  Y3, Y1, Y1
	ADDQ    $16, AX
	CMPQ    AX, CX
	JLT     loop

	// Add the upper half of the 16 sums to the lower, until one is left.
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VZEROUPPER
	MOVSS        X0, ret+32(FP)
	RET

// func addProductAVX2(dst, x, matrix *float32, n, rows, stride int)
TEXT ·addProductAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ matrix+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ rows+32(FP), DX
	MOVQ stride+40(FP), R8
	XORQ AX, AX

columns:
	// Y0 to Y3 hold the sums of 32 columns.
	VMOVUPS (DI)(AX*4), Y0
	VMOVUPS 32(DI)(AX*4), Y1
	VMOVUPS 64(DI)(AX*4), Y2
	VMOVUPS 96(DI)(AX*4), Y3
	LEAQ    (BX)(AX*4), R9
	XORQ    R10, R10

row:
	VBROADCASTSS (SI)(R10*4), Y4
	VMULPS       (R9), Y4, Y5
	VMULPS       32(R9), Y4, Y6
	VMULPS       64(R9), Y4, Y7
	VMULPS       96(R9), Y4, Y8
	VADDPS       Y5, Y0, Y0
	VADDPS       Y6, Y1, Y1
	VADDPS       Y7, Y2, Y2
	VADDPS       Y8, Y3, Y3
	LEAQ         (R9)(R8*4), R9
	INCQ         R10
	CMPQ         R10, DX
	JLT          row
	VMOVUPS      Y0, (DI)(AX*4)
	VMOVUPS      Y1, 32(DI)(AX*4)
	VMOVUPS      Y2, 64(DI)(AX*4)
	VMOVUPS      Y3, 96(DI)(AX*4)
	ADDQ         $32, AX
	CMPQ         AX, CX
	JLT          columns
	VZEROUPPER
	RET
