// QEMU's mps2-an505 machine, whose Cortex-M33 is the Pico 2's CPU.
// The console is QEMU's semihosting one, which is nine times as fast as the board's UART.
#include <stddef.h>
#include "shared/runtime/semihosting_arm.h"
#include "board.h"
#include "uart.h"

#define FPGA_COUNTER REGISTER(0x50302018)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define FPU_ON 0xF00000
#define SYS_READC 7

const uint32_t board_counter_ns = 50;

uint32_t board_counter(void) {
    return FPGA_COUNTER;
}

void board_reset(void) {
}

void board_set_counting(bool counting) {
}

void uart_init(void) {
    COPROCESSOR_ACCESS = FPU_ON; // the start-up code calls nothing of ours sooner
}

// Since version 7.1, QEMU reads the byte into the place just under the stack, and returns what it
// finds there. Version 7.2 looks too early, so the byte is taken from that place and not from r0.
int uart_rx_chr(void) {
    int byte;
    __asm volatile (
        "movs r0, %1; movs r1, #0; bkpt 0xab; ldrb %0, [sp, #-1]"
        : "=r" (byte) : "i" (SYS_READC) : "r0", "r1", "cc", "memory");
    return byte;
}

void uart_tx_strn(const char *text, size_t length) {
    while (length--) {
        mp_semihosting_tx_strn(text++, 1);
    }
}
