"""Leave the antenna still, and average its position."""

from geofix import precise
from geofix.local import Mean
from geofix.receiver import Reader, open_uart

FIXES = 20  # an hour's worth does far better: a receiver's error drifts slowly

reader = Reader(open_uart())
mean = Mean()
while mean.count < FIXES:
    if (fix := reader.poll()) and fix.ecef:
        mean.add(fix.ecef)
if llh := mean.llh():
    print("latitude, longitude, height:", *precise.llh_to_text(llh))
print("spread:", mean.spread_mm(), "mm")
