/* setjmp and longjmp, on which exceptions and the collector rely. */
    .text
    .literal_position
    .macro copy to, from, a, b
    .irp n, 0, 4, 8, 12
    l32i a8, \from, \b + \n
    s32i a8, \to, \a + \n
    .endr
    .endm

function spill                                    /* calls itself until every window is saved */
    addi a10, a2, -1
    beqz a2, 1f
    call8 spill
1:  retw.n

/* Newlib's layout, which native code relies on: a0..a7 at 0, the caller's save area at 48. */
function setjmp
    movi a10, 8
    call8 spill
    addi a4, sp, -16
    copy a2, a4, 0, 0
    l32i a4, a2, 4
    addi a4, a4, -16
    copy a2, a4, 48, 0
    l32i a4, a2, 52
    addi a4, a4, -32
    copy a2, a4, 16, 0
    s32i a0, a2, 64
    movi a2, 0
    retw.n

function longjmp
    movi a10, 8
    call8 spill
    addi a4, sp, -16
    copy a4, a2, 0, 0
    l32i a4, a2, 4
    addi a4, a4, -16
    copy a4, a2, 0, 48
    l32i a4, a2, 52
    addi a4, a4, -32
    copy a4, a2, 0, 16
    l32i a0, a2, 64
    mov a2, a3
    retw.n
