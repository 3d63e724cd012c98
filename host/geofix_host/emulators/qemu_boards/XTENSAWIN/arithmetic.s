/* This libgcc lacks what the ESP8266 has in ROM. The core's FPU and divider do it instead. */
    .text
    .literal_position
    .macro helper name, ops:vararg
function \name
    .irp code, \ops
    op \code
    .endr
    retw.n
    .endm
    .set F0, 0xfa0250; .set F1, 0xfa1350          /* wfr f0, a2; wfr f1, a3 */
    .set LOW, 0xfa2040; .set HIGH, 0xff3040       /* rfr a2, f0; rfrd a3, f0 */
    helper __addsf3, F0, F1, 0x0a0010, LOW
    helper __subsf3, F0, F1, 0x1a0010, LOW
    helper __mulsf3, F0, F1, 0x2a0010, LOW
    helper __floatsisf, 0xca0200, LOW
    helper __floatunsisf, 0xda0200, LOW
    helper __fixunssfsi, F0, 0xea2000
    helper __floatsidf, 0xcf0200, LOW, HIGH
    helper __extendsfdf2, F0, 0xfa0020, LOW, HIGH
    helper __truncdfsf2, 0x8e0320, 0xff0020, LOW
    helper __udivsi3, 0xc22230
    helper __divsi3, 0xd22230
    helper __umodsi3, 0xe22230
    helper __modsi3, 0xf22230

/* What it does have is call0 code, renamed by the makefile. */
    .irp name, divsf3, eqsf2, nesf2, gesf2, gtsf2, lesf2, ltsf2, unordsf2, fixsfsi, bswapsi2, popcountsi2
function __\name
    mov a15, a0                                   /* frees the whole window before sp moves */
    addi sp, sp, -16
    movi a0, call0__\name
    callx0 a0
    addi sp, sp, 16
    mov a0, a15
    retw.n
    .endr
