ENTRY(_start)
SECTIONS {
    . = 0x100000;
    .text : {
        _vectors = .;
        KEEP(*(.vectors))
        *start.o(.literal .text) /* within reach of the vectors' jumps */
        *(.literal .text .literal.* .text.*)
        *(.rodata*)
    }
    .data : { *(.data*) *(.bss* COMMON) }
    _estack = 0x800000;
}
