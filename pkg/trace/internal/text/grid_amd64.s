#include "go_asm.h"
#include "textflag.h"

// Sixteen bytes from offset 32-n keep a vector's first n bytes. Those from
// offset 48+n are the shuffle that moves them to its end, and clears the rest.
DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
DATA masks<>+48(SB)/8, $0x8080808080808080
DATA masks<>+56(SB)/8, $0x8080808080808080
DATA masks<>+64(SB)/8, $0x0706050403020100
DATA masks<>+72(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL masks<>(SB), RODATA|NOPTR, $80

#define SPLAT(word, y) MOVL $word, AX; VMOVD AX, X0; VPBROADCASTD X0, y

// CLASSIFY sets a bit for each newline, delimiter and forbidden byte of 32.
#define CLASSIFY(from, newlines, delimiters, forbidden) \
	VMOVDQU   from, Y0;       \
	VPCMPEQB  Y6, Y0, Y1;     \
	VPMOVMSKB Y1, newlines;   \
	VPCMPEQB  Y7, Y0, Y1;     \
	VPCMPEQB  Y8, Y0, Y2;     \
	VPOR      Y1, Y2, Y1;     \
	VPMOVMSKB Y1, delimiters; \
	VPSHUFB   Y0, Y13, Y1;    \
	VPCMPEQB  Y0, Y1, Y1;     \
	VPMOVMSKB Y1, forbidden

// PLACE finds the place of a column among a line's starts or ends.
#define PLACE(column, places, to) MOVQ column(DI), to; PDEPQ places, to, to; TZCNTQ to, to

// func scanGrid(s *grid, text []byte, at []packet.Time, size, spans []uint32) (used, lines int)
TEXT ·scanGrid(SB), NOSPLIT, $0-120
	MOVQ s+0(FP), DI
	MOVQ text_base+8(FP), SI // the line
	MOVQ text_len+16(FP), R8
	ADDQ SI, R8              // no line starts at or past it
	XORQ R11, R11            // lines read
	LEAQ masks<>(SB), R14

	VMOVDQU        grid_least(DI), Y4
	VMOVDQU        grid_spread(DI), Y5
	VPBROADCASTB   grid_delimiter(DI), Y7
	VPBROADCASTB   grid_other(DI), Y8
	VBROADCASTI128 grid_forbidden(DI), Y13
	SPLAT(0x0a0a0a0a, Y6)  // newlines, which are also tens
	SPLAT(0x30303030, Y9)  // zeros
	SPLAT(0x010a010a, Y10) // weights 10 and 1
	SPLAT(0x00010064, Y11) // 100 and 1
	SPLAT(0x00012710, Y12) // 10000 and 1

line:
	CMPQ SI, R8
	JAE  done
	CMPQ R11, at_len+40(FP)
	JAE  done
	CLASSIFY((SI), CX, BX, DX)
	TESTL CX, CX
	JZ    long

classified:
	// R13 is the place of the newline, and CX the length without a carriage return.
	TZCNTQ CX, R13
	JBE    done                  // there is none, or the line is empty
	XORL   AX, AX
	CMPB   -1(SI)(R13*1), $13
	SETEQ  AX
	MOVQ   R13, CX
	SUBQ   AX, CX
	BZHIQ  CX, DX, DX
	JNZ    done

	// A field starts after a separator and ends at one, but not inside a run of spaces.
	BZHIQ   CX, BX, BX
	BTSQ    CX, BX
	LEAQ    1(BX)(BX*1), CX
	MOVQ    grid_runs(DI), AX
	MOVQ    AX, DX
	ANDQ    BX, AX
	ANDQ    CX, DX
	ANDNQ   CX, AX, R9           // starts
	ANDNQ   BX, DX, R10          // ends
	POPCNTQ R10, AX
	CMPQ    AX, grid_width(DI)
	JNE     done
	CMPB    grid_numbered(DI), $0
	JNE     numbered

columns:
	// The time has a length that is allowed, and each of its bytes lies in its range.
	PLACE(grid_time, R9, AX)
	PLACE(grid_time, R10, CX)
	SUBQ      AX, CX
	MOVQ      CX, DX
	SUBQ      grid_shortest(DI), DX
	CMPQ      DX, grid_slack(DI)
	JA        done
	ADDQ      SI, AX
	VMOVDQU   (AX), Y0
	VPSUBB    Y4, Y0, Y0
	VPMAXUB   Y5, Y0, Y0
	VPCMPEQB  Y5, Y0, Y0
	VPMOVMSKB Y0, DX
	NOTL      DX
	BZHIL     CX, DX, DX
	JNZ       done
	MOVQ      grid_prefix(DI), DX
	VMOVDQU   (AX)(DX*1), X0
	SUBQ      CX, DX
	VPSUBB    X9, X0, X0
	VPAND     32(R14)(DX*1), X0, X0

	// The size is one to eight digits, perhaps after a space.
	PLACE(grid_size, R9, AX)
	PLACE(grid_size, R10, CX)
	XORL     DX, DX
	CMPB     (SI)(AX*1), $32
	SETEQ    DX
	ADDQ     DX, AX
	SUBQ     AX, CX
	LEAQ     -1(CX), DX
	CMPQ     DX, $8
	JAE      done
	VMOVDQU  (SI)(AX*1), X1
	VPSUBB   X9, X1, X1
	VPSHUFB  48(R14)(CX*1), X1, X1
	VPMAXUB  X6, X1, X2
	VPCMPEQB X1, X2, X2
	VPTEST   X2, X2
	JNZ      done

	// Digits join into pairs, fours and eights: the time's two, and the size's.
	VPMADDUBSW X10, X0, X0
	VPMADDUBSW X10, X1, X1
	VPMADDWD   X11, X0, X0
	VPMADDWD   X11, X1, X1
	VPACKUSDW  X1, X0, X0
	VPMADDWD   X12, X0, X0

	MOVQ    size_base+56(FP), AX
	VPEXTRD $3, X0, (AX)(R11*4)
	VMOVQ   X0, AX
	MOVL    AX, DX
	SHRQ    $32, AX
	IMULQ   $100000000, DX
	ADDQ    grid_half(DI), AX
	ADDQ    AX, DX
	MULXQ   grid_reciprocal(DI), BX, AX
	MOVQ    grid_shift(DI), CX
	SHRXQ   CX, AX, AX
	ADDQ    grid_base(DI), AX
	MOVQ    at_base+32(FP), CX
	MOVQ    AX, (CX)(R11*8)

	CMPQ grid_spanFrom(DI), $0
	JEQ  next
	PLACE(grid_spanFrom, R9, AX)
	PLACE(grid_spanTo, R10, CX)
	SUBQ AX, CX
	ADDQ SI, AX
	SUBQ text_base+8(FP), AX
	SHLL $8, AX
	ADDL CX, AX
	MOVQ spans_base+80(FP), CX
	MOVL AX, (CX)(R11*4)

next:
	INCQ R11
	LEAQ 1(SI)(R13*1), SI
	JMP  line

long:
	CLASSIFY(32(SI), CX, AX, R9)
	SHLQ $32, CX
	SHLQ $32, AX
	SHLQ $32, R9
	ORQ  AX, BX
	ORQ  R9, DX
	JMP  classified

numbered:
	TZCNTQ  R9, AX
	MOVBLZX (SI)(AX*1), AX
	SUBL    $48, AX
	CMPL    AX, $9
	JBE     columns

done:
	VZEROUPPER
	SUBQ text_base+8(FP), SI
	MOVQ SI, used+104(FP)
	MOVQ R11, lines+112(FP)
	RET
