from machine import UART

from geofix.receiver import Reader

reader = Reader(UART(0, 9600, rxbuf=1024))
while True:
    if (fix := reader.poll()) and fix.valid:
        print(fix.iso_time(), *fix.degrees(), fix.height_mm)
