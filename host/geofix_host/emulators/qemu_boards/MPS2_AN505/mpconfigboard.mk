include $(BOARD_DIR)/../common.mk
QEMU_ARCH = arm
QEMU_MACHINE = mps2-an505
# The Pico 2's own CPU and float ABI.
CFLAGS += -mthumb -mcpu=cortex-m33 -mfloat-abi=softfp -mfpu=fpv5-sp-d16
CFLAGS += -DMICROPY_HW_MCU_NAME='"Cortex-M33"'
AFLAGS += -mthumb -mcpu=cortex-m33
LDSCRIPT = $(BOARD_DIR)/board.ld
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/runtime/gchelper_thumb2.o
