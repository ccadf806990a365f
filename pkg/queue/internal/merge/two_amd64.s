#include "go_asm.h"
#include "textflag.h"

#define ARRIVALS SI
#define SIZES DI
#define WAITS R8
#define HIGH R9
#define LOW R10
#define FREE R11
#define SHORT R12
#define WHOLE R13
#define QUEUE R14

// It follows the loops of order.go, and gives the same bits.
// func sendTwo(q *Queue, byFinish bool)
TEXT ·sendTwo(SB), NOSPLIT, $8-9
	MOVQ      q+0(FP), QUEUE
	MOVQ      (Queue_columns+columns_Arrival)(QUEUE), ARRIVALS
	MOVQ      (Queue_columns+columns_Size)(QUEUE), SIZES
	MOVQ      Queue_Wait(QUEUE), WAITS
	MOVQ      Queue_Head(QUEUE), HIGH
	MOVQ      (Queue_Head+8)(QUEUE), LOW
	MOVQ      (Queue_Link+Link_Free)(QUEUE), FREE
	MOVQ      (Queue_Link+Link_Short)(QUEUE), SHORT
	CVTTSD2SQ (Queue_Link+Link_Whole)(QUEUE), WHOLE
	MOVSD     $1.1102230246251565e-16, X2 // 2^-53
	MOVSD     $1e-9, X3
	MOVSD     $1e-13, X4
	PCMPEQL   X5, X5
	PSRLQ     $1, X5                      // clears a sign
	MOVQ      $0, zero-8(SP)

next:
	// The high line's head goes unless it arrives after R15: the later of the other's
	// arrival and the link's falling free.
	MOVQ    (ARRIVALS)(HIGH*8), BX
	MOVQ    (ARRIVALS)(LOW*8), DX
	MOVQ    FREE, R15
	CMPQ    DX, FREE
	CMOVQGT DX, R15
	CMPB    byFinish+8(FP), $0
	JNE     finishes

choose:
	// BX is the arrival of the packet to send, CX its place and AX its size.
	MOVL    (SIZES)(HIGH*4), AX
	MOVQ    HIGH, CX
	CMPQ    BX, R15
	CMOVQGT DX, BX
	CMOVLGT (SIZES)(LOW*4), AX
	CMOVQGT LOW, CX
	LEAQ    1(CX), DX
	CMOVQGT DX, LOW
	CMOVQLE DX, HIGH

	// R15 is the instant of the choice.
	MOVQ    FREE, R15
	SUBQ    BX, FREE
	CMOVQLT BX, R15
	CMPQ    R15, Queue_Now(QUEUE)
	JGE     done

	// FREE is for now the wait.
	CMPQ     FREE, $1
	CMOVQLE  zero-8(SP), FREE
	CMOVQLE  zero-8(SP), SHORT
	MOVQ     SHORT, DX
	SHRQ     $11, DX
	XORPS    X0, X0
	XORPS    X1, X1
	CVTSQ2SD FREE, X0
	CVTSQ2SD DX, X1
	MULSD    X2, X1
	SUBSD    X1, X0
	MOVSD    X0, (WAITS)(CX*8)

	ADDQ    BX, FREE
	MOVQ    AX, BX
	IMULQ   WHOLE, BX
	MULQ    (Queue_Link+Link_Part)(QUEUE)
	ADDQ    BX, FREE
	ADDQ    AX, SHORT
	SBBQ    DX, FREE
	CMPQ    FREE, R15
	JGE     next
	MOVQ    R15, FREE
	JMP     next

finishes:
	// If the low line's head has arrived by the high one's start, and beats it, R15 is -1.
	MOVQ    FREE, AX
	CMPQ    BX, FREE
	CMOVQGT BX, AX
	MOVQ    $-1, CX
	CMPQ    DX, AX
	CMOVQGT R15, CX
	MOVSD   (WAITS)(HIGH*8), X0
	MOVAPD  X0, X1
	ANDPD   X5, X1
	SUBSD   X3, X0
	MULSD   X4, X1
	SUBSD   X1, X0
	UCOMISD (WAITS)(LOW*8), X0
	CMOVQHI CX, R15
	JMP     choose

done:
	// Put back the packet that was not sent.
	ADDQ    BX, FREE
	CMPQ    DX, HIGH
	CMOVQEQ CX, HIGH
	CMOVQNE CX, LOW
	MOVQ    HIGH, Queue_Head(QUEUE)
	MOVQ    LOW, (Queue_Head+8)(QUEUE)
	MOVQ    FREE, (Queue_Link+Link_Free)(QUEUE)
	MOVQ    SHORT, (Queue_Link+Link_Short)(QUEUE)
	RET
