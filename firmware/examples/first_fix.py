from geofix.receiver import Reader, open_uart

reader = Reader(open_uart())
while True:
    if (fix := reader.poll()) and fix.valid:
        print(fix.iso_time(), *fix.degrees(), fix.height_mm)
