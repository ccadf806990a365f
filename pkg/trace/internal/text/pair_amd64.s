#include "go_asm.h"
#include "textflag.h"

// Sixteen bytes from offset n are the shuffle that moves a vector's first n
// bytes to its end, and clears the rest.
DATA toEnd<>+0(SB)/8, $0x8080808080808080
DATA toEnd<>+8(SB)/8, $0x8080808080808080
DATA toEnd<>+16(SB)/8, $0x0706050403020100
DATA toEnd<>+24(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL toEnd<>(SB), RODATA|NOPTR, $32

#define SPLAT(word, x) MOVL $word, AX; VMOVD AX, x; VPBROADCASTD x, x

// func scanPairs(v *vectorPair, text []byte, at []packet.Time, size []uint32) (used, lines int)
TEXT ·scanPairs(SB), NOSPLIT, $0-96
	MOVQ v+0(FP), DI
	MOVQ text_base+8(FP), SI   // the line
	MOVQ text_len+16(FP), R8
	ADDQ SI, R8                // no line starts at or past it
	MOVQ at_base+32(FP), R9
	MOVQ size_base+56(FP), R10
	XORQ R11, R11              // lines read
	LEAQ toEnd<>(SB), R14

	MOVQ    vectorPair_digitsAt(DI), R12
	MOVQ    vectorPair_digits(DI), AX
	LEAQ    1(R12)(AX*1), R13  // where the tail starts
	VMOVDQU (R14)(AX*1), X13
	VMOVDQU vectorPair_least(DI), Y4
	VMOVDQU vectorPair_spread(DI), Y5
	SPLAT(0x0a0a0a0a, X6)      // newlines, which are also tens
	SPLAT(0x0d0d0d0d, X7)      // carriage returns
	SPLAT(0x20202020, X8)      // spaces
	SPLAT(0x30303030, X9)      // zeros
	SPLAT(0x010a010a, X10)     // weights 10 and 1
	SPLAT(0x00010064, X11)     // 100 and 1
	SPLAT(0x00012710, X12)     // 10000 and 1

line:
	CMPQ SI, R8
	JAE  done
	CMPQ R11, at_len+40(FP)
	JAE  done

	// The prefix, the digits and the separator each lie in their range.
	VMOVDQU  (SI), Y0
	VPSUBB   Y4, Y0, Y0
	VPSUBUSB Y5, Y0, Y0
	VPTEST   Y0, Y0
	JNZ      done

	// CX is the length of the tail, which a newline ends within 16 bytes.
	VMOVDQU   (SI)(R13*1), X1
	VPCMPEQB  X6, X1, X2
	VPMOVMSKB X2, CX
	TZCNTL    CX, CX
	JCS       done

	// BX has a bit for each byte of the tail that is not blank. They must be
	// one run of one to eight, which ends at AX.
	VPCMPEQB  X7, X1, X2
	VPCMPEQB  X8, X1, X3
	VPOR      X2, X3, X2
	VPMOVMSKB X2, BX
	NOTL      BX
	BZHIL     CX, BX, BX
	POPCNTL   BX, AX
	DECL      AX
	CMPL      AX, $8
	JAE       done
	BLSIL     BX, AX
	ADDL      BX, AX
	TESTL     AX, BX
	JNZ       done
	TZCNTL    AX, AX

	// Blanks become zeros, and then every byte up to AX must be a digit.
	VPSUBB    X9, X1, X1
	VPANDN    X1, X2, X1
	VPSHUFB   (R14)(AX*1), X1, X1
	VPMAXUB   X6, X1, X2
	VPCMPEQB  X1, X2, X2
	VPTEST    X2, X2
	JNZ       done

	// Digits join into pairs, fours and eights: the time's two, and the size's.
	VMOVDQU    (SI)(R12*1), X0
	VPSUBB     X9, X0, X0
	VPSHUFB    X13, X0, X0
	VPMADDUBSW X10, X0, X0
	VPMADDUBSW X10, X1, X1
	VPMADDWD   X11, X0, X0
	VPMADDWD   X11, X1, X1
	VPACKUSDW  X1, X0, X0
	VPMADDWD   X12, X0, X0

	VPEXTRD $3, X0, (R10)(R11*4)
	VMOVQ   X0, AX
	MOVL    AX, BX
	SHRQ    $32, AX
	IMULQ   $100000000, BX
	ADDQ    BX, AX
	IMULQ   vectorPair_scale(DI), AX
	ADDQ    vectorPair_base(DI), AX
	MOVQ    AX, (R9)(R11*8)

	INCQ R11
	LEAQ 1(SI)(R13*1), SI
	ADDQ CX, SI
	JMP  line

done:
	VZEROUPPER
	SUBQ text_base+8(FP), SI
	MOVQ SI, used+80(FP)
	MOVQ R11, lines+88(FP)
	RET
