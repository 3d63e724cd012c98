"""The settings that a Decoder shares with a board file, apart so that it need not load the rest."""

PROTOCOLS = ("nmea", "ubx")
ALTITUDE = "sea-level"
EARLIEST_DATE = 20190407
