"""ESP32-C3 boards, such as the DevKitM-1 and the SuperMini."""

MICROPYTHON = "ESP32_GENERIC_C3"
UART, TX, RX = 1, 4, 5  # UART1's default rx is scl
I2C, SDA, SCL = 0, 8, 9
