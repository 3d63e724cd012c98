/* The CPU starts in its secure state, in which the first RAM bank is at this address. */
SECTIONS {
    . = 0x10000000;
    .text : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) *(.ARM.exidx*) . = ALIGN(4); }
    .data : { _sidata = .; _sdata = .; *(.data*) . = ALIGN(4); _edata = .; }
    .bss : { _sbss = .; *(.bss* COMMON) . = ALIGN(4); _ebss = .; }
    _estack = 0x10400000;
}
