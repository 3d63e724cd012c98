"""What a board file may set, with the defaults. UART, TX and RX have none."""

DEFAULTS = {
    "BAUD": None,  # None finds it by listening
    "I2C": 0,
    "SDA": None,
    "SCL": None,
    "DISPLAY": "ssd1306",  # or "sh1106", or None
    "DISPLAY_ADDRESS": 0x3C,
    "BUTTON": None,  # a pin that the button pulls low
    "PAGE_SECONDS": 5,
    "WAYPOINT": None,  # ("latitude", "longitude") as text; None is the first fix
    "LOG_KB": 512,  # 0 for no log
    "LOG_WHEN_FULL": "overwrite",  # or "stop"
    "EARLIEST_DATE": 20190407,
    "power_up": None,  # called with the I2C bus before anything else
    "set_up_receiver": None,  # called with the UART once the receiver has been heard
    "make_display": None,  # returns an object with fill, text and show
}
