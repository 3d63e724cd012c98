// QEMU's virt machine with the instruction set of the ESP32-C3.
#include <stddef.h>
#include "board.h"
#include "uart.h"

// A 16550 UART, whose interrupt goes through the PLIC.
#define UART ((volatile uint8_t *)0x10000000)
enum { DATA, INTERRUPT_ENABLE, FIFO_CONTROL, LINE_STATUS = 5 };
#define FIFO_ON 0xC1
#define RECEIVED 0x01
#define READY_TO_SEND 0x20
#define UART_IRQ 10
#define PLIC_PRIORITY REGISTER(0x0C000000 + 4 * UART_IRQ)
#define PLIC_ENABLE REGISTER(0x0C002000)
#define PLIC_CLAIM REGISTER(0x0C200004)
#define EXTERNAL_INTERRUPT 0x800
#define MACHINE_TIME REGISTER(0x0200BFF8)

const uint32_t board_counter_ns = 100;

uint32_t board_counter(void) {
    return MACHINE_TIME;
}

void board_reset(void) {
}

void board_set_counting(bool counting) {
}

void uart_init(void) {
    UART[FIFO_CONTROL] = FIFO_ON;
    UART[INTERRUPT_ENABLE] = RECEIVED;
    PLIC_PRIORITY = 1;
    PLIC_ENABLE = 1 << UART_IRQ;
}

int uart_rx_chr(void) {
    while (!(UART[LINE_STATUS] & RECEIVED)) {
        // With interrupts off in mstatus, one that is pending ends the wait and runs no handler.
        __asm volatile ("csrci mstatus, 8; csrs mie, %0; wfi; csrc mie, %0" : : "r" (EXTERNAL_INTERRUPT));
        PLIC_CLAIM = PLIC_CLAIM;
    }
    return UART[DATA];
}

void uart_tx_strn(const char *text, size_t length) {
    while (length--) {
        while (!(UART[LINE_STATUS] & READY_TO_SEND)) {
        }
        UART[DATA] = *text++;
    }
}
