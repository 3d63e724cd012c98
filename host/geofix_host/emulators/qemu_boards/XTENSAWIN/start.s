/* Start-up and exceptions. The compiler only ever uses call8, so one size of window is served.
   `op` writes an instruction that this assembler does not know; its name is beside it. */
    .set ALLOCA, 5                                /* values of exccause */
    .set LEVEL_1_INTERRUPT, 4
    .set LOAD_ADDRESS_ERROR, 15
    .set IRAM_VIEW_BIT, 29                        /* see board.c */

    .macro four insn, base, offset, a, b, c, d    /* s32e (0x49) or l32e (0x09) of four registers */
    .irp n, \a, \b, \c, \d
    op \insn << 16 | (16 + \offset / 4 + \n - \a) << 12 | \base << 8 | \n << 4
    .endr
    .endm
    .macro window insn, caller, return
    four \insn, 9, -16, 0, 1, 2, 3
    op 0x09d100 | \caller << 4                    /* l32e caller, a1, -12 */
    four \insn, \caller, -32, 4, 5, 6, 7
    op \return
    .endm

    .section .vectors, "ax"
    .begin no-transform
    .org 0x80
    window 0x49, 0, 0x3400                        /* overflow; rfwo */
    .org 0xc0
underflow:
    window 0x09, 7, 0x3500                        /* rfwu */
    .org 0x340                                    /* any other exception */
    j exception
    .org 0x3c0                                    /* an exception inside a handler */
    j _start
    .end no-transform

    .text
    .literal_position
exception:
    wsr.excsave1 a0
    rsr.exccause a0
    beqi a0, ALLOCA, alloca
    beqi a0, LEVEL_1_INTERRUPT, uart
    addi a0, a0, -LOAD_ADDRESS_ERROR
    beqz a0, iram
    j _start                                      /* which reports the crash */
uart:
    movi a0, 0                                    /* it only ends a nap */
    wsr.intenable a0
    rsr.excsave1 a0
    rfe
alloca:                                           /* movsp wants its caller's registers back */
    op 0x034800                                   /* rsr a0, windowbase */
    op 0x4080f0                                   /* rotw -1 */
    rsr.ps a2
    extui a3, a2, 8, 4
    xor a3, a3, a4
    slli a3, a3, 8
    xor a2, a2, a3
    wsr.ps a2
    rsr.excsave1 a4
    op 0x4080f0
    j underflow
iram:                                             /* allows l32r, l32i and l32i.n, and no more */
    movi a0, _estack
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
    s32i a\n, a0, 4 * \n
    .endr
    rsr.epc1 a2                                   /* read the instruction that trapped */
    slli a3, a2, 3
    srli a3, a3, 3
    l8ui a4, a3, 0
    l8ui a5, a3, 1
    extui a6, a4, 0, 4
    srli a5, a5, 4
    addi a2, a2, 2
    beqi a6, 8, 1f                                /* l32i.n */
    addi a2, a2, 1
    beqi a6, 1, 1f                                /* l32r */
    bnei a6, 2, _start                            /* l32i, or else a crash */
    bnei a5, 2, _start
1:  rsr.excvaddr a3
    bbci a3, IRAM_VIEW_BIT, _start
    wsr.epc1 a2                                   /* go on after it */
    movi a5, 1 << IRAM_VIEW_BIT
    xor a3, a3, a5
    l32i a3, a3, 0
    srli a4, a4, 4
    addx4 a4, a4, a0                              /* put the word in its target register */
    s32i a3, a4, 0
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
    l32i a\n, a0, 4 * \n
    .endr
    rsr.excsave1 a0
    rfe

    .global _start
_start:
    movi a2, _vectors
    wsr.vecbase a2
    movi a2, 0
    op 0x134820                                   /* wsr a2, windowbase */
    movi a2, 1
    op 0x134920                                   /* wsr a2, windowstart */
    op 0x13e020                                   /* wsr a2, cpenable */
    movi a2, 0x40021                              /* windows on, user vector, interrupts off */
    wsr.ps a2
    movi sp, _estack - 48
    addi a2, sp, 48
    addi a3, sp, -12
    s32i a2, a3, 0                                /* where this frame's a4..a7 may be spilled */
    call8 boot
