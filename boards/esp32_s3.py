"""ESP32-S3 boards, such as the DevKitC-1."""

MICROPYTHON = "ESP32_GENERIC_S3"
UART, TX, RX = 1, 17, 18  # the pins that Espressif labels U1TXD and U1RXD
I2C, SDA, SCL = 0, 8, 9
BUTTON = 0  # BOOT
