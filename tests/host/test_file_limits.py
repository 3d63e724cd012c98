"""Small files that would take all the memory are refused quickly, at a stated limit."""

import gzip
import os
import resource

import pytest

from support import start_geofix

MOST_BYTES, MOST_CPU_S = 800 << 20, 40  # five million lists take about 13 s to count
POINT = b'<gpx><wpt lat="1" lon="2">'
LINE = b"<kml><Placemark><LineString><coordinates>"
FEATURE = b'{"type": "Point", "coordinates": [1, 2], "properties": {"name": '
DEEP, LONG = "nested more than 64 deep", "over 1,000,000 bytes"
# How each begins, what follows, how many thousand times, and the refusal.
FILES = {
    "brackets": (b'{"features": [', b"[", 60, DEEP),
    "brackets in a line": (b'{"lat": 1, "lon": 2}\n{"a": ', b"[", 60, DEEP),
    "tags": (b"<gpx>", b"<a>", 20_000, DEEP),
    "GPX name": (POINT + b"<name>", b"a", 1_000_000, LONG),
    "KML name": (b"<kml><Placemark><name>", b"a", 1_000_000, LONG),
    "GeoJSON name": (FEATURE + b'"', b"a", 1_000_000, LONG),
    "tag's name": (LINE + b"<", b"a", 1_000_000, LONG),
    "many tags": (POINT, b"<a/>", 20_000, "1,000,000 parts"),
    "many lists": (FEATURE + b"[", b"[],", 20_000, "5,000,000 parts"),
    "endless line": (LINE, b"1,2 ", 250_000, "100,000,000 bytes"),
    "table's line": (b"lat,lon,h\n1,2,", b"3", 1_000_000, "longer than 65,536"),
    "JSON line": (b'{"lat": 1, "lon": 2}\n{"a": "', b"a", 1_000_000, "longer than 65,536"),
    "columns": (b"lat,lon,h", b",a", 20, "1024 columns"),
    "empty lines": (b"#\n", b"\n", 1_000_000, "no table"),
    "comments": (b"#\n", b"# " + b"a" * 500 + b"\n", 2000, "no table"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_S, MOST_CPU_S))


@pytest.mark.parametrize("kind", FILES)
def test_a_quick_refusal(tmp_path, kind):
    start, repeated, thousands, refusal = FILES[kind]
    member = gzip.compress(repeated * 20_000)
    (tmp_path / "in.gz").write_bytes(gzip.compress(start) + member * (thousands // 20))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    with start_geofix("convert", tmp_path / "in.gz", preexec_fn=capped, env=environment) as process:
        said = process.communicate(timeout=100)[1]
    assert process.returncode == 2
    assert refusal in said
