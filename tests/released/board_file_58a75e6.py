UART, TX, RX = 0, 0, 1
BAUD = 115200
I2C, SDA, SCL = 0, 4, 5
DISPLAY, DISPLAY_ADDRESS = "sh1106", 0x3C
BUTTON = 15
PAGE_SECONDS = 5
WAYPOINT = ("44.0", "-121.0")
LOG_KB, LOG_WHEN_FULL = 512, "stop"
EARLIEST_DATE = 20190407


def power_up(i2c):
    pass


def set_up_receiver(uart):
    pass
