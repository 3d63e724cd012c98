include $(BOARD_DIR)/../common.mk
QEMU_ARCH = riscv32
QEMU_MACHINE = virt
# This spelling finds the libgcc that Debian ships for the CPU.
RV32_ARCH = rv32imac -misa-spec=2.2
CFLAGS += -DMICROPY_HW_MCU_NAME='"rv32imac"'
LDSCRIPT = mcu/rv32/virt.ld
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/runtime/gchelper_rv32i.o
