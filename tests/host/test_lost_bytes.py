"""Losses that NMEA's checksum cannot see never give a wrong position."""

import pytest

import lossy_streams
from geofix.receiver import Decoder
from geofix_host.geodesy import reference
from geofix_host.protocols.epochs import epochs
from geofix_host.protocols.frames import frames
from support import geofix, nmea

STREAMS = 200


def by_the_board(data):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), geoid=False, protocols="all")
    decoder.feed(data)
    decoder.flush()
    return [(fix.latitude, fix.longitude, fix.height_m or fix.msl_m) for fix in fixes if fix.valid]


def by_the_host(data):
    return [
        reference.ecef2geodetic(epoch.ecef)[0]
        if epoch.ecef
        else (*epoch.lat_lon, epoch.height_m or epoch.msl_m)
        for epoch in epochs(frames([data]))
        if epoch.valid
    ]


@pytest.fixture(scope="module")
def streams():
    return [lossy_streams.stream(seed) for seed in range(STREAMS)]


@pytest.mark.parametrize("positions", [by_the_board, by_the_host])
def test_no_valid_position_is_far_from_the_truth(streams, positions):
    count = 0
    for seed, (place, data) in enumerate(streams):
        for position in positions(data):
            count += 1
            error_m = lossy_streams.error_m(place, *position)
            assert error_m < lossy_streams.FARTHEST_M, f"seed {seed}: {position} from {data}"
    assert count > STREAMS * lossy_streams.EPOCHS / 3


def _gga(second, where, altitude="10.0"):
    return f"GNGGA,1200{second:02}.00,{where},1,11,0.99,{altitude},M,1.0,M,,"


def _gga_and_gns(second, altitude):
    where = "4404.11111,N,12118.22222,W"
    gns = f"GNGNS,1200{second:02}.00,{where},AA,11,0.99,{altitude},1.0,,,V"
    return nmea(_gga(second, where, altitude), gns)


def _each_minute(longitudes):
    line = "+CGNSINF: 1,1,2026122412{:02}00.000,51.4800,{},9,36,90,1,,0.9,1.2,0.8,,12,9,,,42,,\r\n"
    return "".join(line.format(*each) for each in enumerate(longitudes)).encode()


@pytest.mark.parametrize("positions", [by_the_board, by_the_host])
class TestTrueFixesAreKept:
    @pytest.mark.parametrize(
        "path",
        [
            ["0000.10000,N,00000.10000,W", "0000.00000,N,00000.00000,E", "0000.1,S,00000.1,E"],
            ["1000.0000,S,17959.9000,E", "0959.9000,S,18000.0000,E", "0959.8000,S,17959.9000,W"],
            ["4404.10000,N,09959.90000,W", "4404.2000000,N,10000.0000000,W"],
        ],
        ids=["equator and Greenwich", "date line", "100 degrees, and RTK's digits"],
    )
    def test_at_185_m_s(self, positions, path):
        assert len(positions(nmea(*(_gga(*each) for each in enumerate(path))))) == len(path)

    def test_a_climb_through_each_count_of_digits(self, positions):
        altitudes = ["-12.5", "-0.5", "9.9", "10.0", "45.123", "80.123", "115.123", "99.9"]
        data = b"".join(_gga_and_gns(*each) for each in enumerate(altitudes))
        heights = [height for _, _, height in positions(data)]
        assert heights == pytest.approx([float(each) + 1 for each in altitudes])

    def test_a_height_comes_back_when_two_sentences_give_it(self, positions):
        data = b"".join(_gga_and_gns(s, "150.0" if s > 2 else "95.0") for s in range(8))
        assert [height for _, _, height in positions(data)][5:] == pytest.approx([151] * 3)

    def test_short_angles_whose_decimals_differ_between_sentences(self, positions):
        rmc = "GNRMC,1200{:02}.00,A,4404.1111,N,718.2222,E,0.0,,110624,,,A"
        epochs = (nmea(_gga(s, "4404.111111,N,718.222222,E"), rmc.format(s)) for s in range(5))
        assert len(positions(b"".join(epochs))) == 4

    def test_a_modem_that_is_asked_each_minute_as_it_crosses_greenwich(self, positions):
        longitudes = ["0.0040", "-0.0050", "-0.0150", "0.0010", "-0.0090"]
        found = positions(_each_minute(longitudes))
        assert [lon for _, lon, _ in found] == pytest.approx([*map(float, longitudes)])


@pytest.mark.parametrize("positions", [by_the_board, by_the_host])
def test_a_modem_that_is_asked_each_minute_cannot_lose_a_sign_or_a_digit(positions):
    found = positions(_each_minute(["-10.2500", "10.2500", "-0.2500", "-10.2600"]))
    assert [lon for _, lon, _ in found] == pytest.approx([-10.25, -10.26])


def test_the_warning_shows_the_whole_position_that_has_lost_digits():
    whole, short = "-2385967.527,-3922259.592,4414352.578", "-23967.527,-3922259.592,4414352.578"
    bodies = [
        f"ECEFPOSVEL,12000{second}.000,{xyz},0.000,0.000,0.000"
        for second, xyz in enumerate([whole] * 3 + [short, whole])
    ]
    assert (
        f"{short} seems to have lost digits" in geofix("convert", "-", stdin=nmea(*bodies)).stderr
    )
