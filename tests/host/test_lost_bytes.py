"""Losses that NMEA's checksum cannot see never give a wrong position."""

import pytest

import lossy_streams
from geofix.receiver import Decoder
from geofix_host.formats.readers.epochs import epochs
from geofix_host.formats.readers.frames import frames
from geofix_host.geodesy import reference

STREAMS = 200


def by_the_board(data):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), geoid=False)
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
