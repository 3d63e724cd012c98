"""--crs and --from-crs, against published coordinates."""

import math
import os
import socket
import subprocess
import sys

import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given, settings
from hypothesis import strategies as st

from support import CASE_FILES, geofix, rows_of

# The latitude and longitude, the grid's coordinates, and the accuracy that EPSG states.
PUBLISHED = {
    # Ordnance Survey: Caister water tower, from the guide to OSTN15, and its test points 9 and 10.
    "Caister": ("EPSG:27700", (52.658007833, 1.716073973), (651409.804, 313177.450), 2),
    "Lambeth": ("EPSG:27700", (51.4893656495, -0.1199255718), (530624.974, 178388.464), 2),
    "Carmarthen": ("EPSG:27700", (51.858908964, -4.3085247696), (241124.584, 220332.641), 2),
    # NSGI's check point for the Dutch grid.
    "RD": ("EPSG:28992", (52, 5), (128410.0958, 445806.4960), 1),
    # IOGP's Guidance Note 7-2: a westing and a southing.
    "Lo29": ("EPSG:2053", (-25.732028333, 28.282633056), (71984.48, 2847342.74), 1),
}
WORSE_THAN_STATED_M = {"Caister": 3.5}  # a stated accuracy is no bound, and this is on the coast
# Guidance Note 7-2 again, in US survey feet on NAD27, which is 40 m from WGS 84 there.
TEXAS, TEXAS_USFT = (28.5, -96), (2963503.91, 254759.80)
BERLIN = (52.5, 13.4)


def convert(text, *flags):
    return geofix("convert", "-", *flags, stdin=text.encode())


def table(*places):
    return "lat,lon,h\n" + "".join(f"{lat},{lon},50\n" for lat, lon in places)


def numbers(row, *names):
    return [float(row[name]) for name in names]


@pytest.mark.parametrize("name", PUBLISHED)
def test_to_a_grid(name):
    crs, place, expected, stated_m = PUBLISHED[name]
    result = convert(table(place), "--crs", crs)
    (row,) = rows_of(result.stdout)
    axes = ["westing_m", "southing_m"] if name == "Lo29" else ["easting_m", "northing_m"]
    assert list(row)[-2:] == axes
    assert math.dist(numbers(row, *axes), expected) < WORSE_THAN_STATED_M.get(name, stated_m)
    assert numbers(row, "lat_deg", "lon_deg", "height_m") == pytest.approx([*place, 50])
    assert f"a stated accuracy of {stated_m} m" in result.stderr


def test_the_transformation_is_named_once_and_so_is_a_better_one():
    said = convert(table(*[PUBLISHED["Lambeth"][1]] * 20_000), "--crs", "27700").stderr
    assert said.count("OSGB36 to WGS 84 (6) + British National Grid") == 1
    assert said.count("uk_os_OSTN15_NTv2_OSGBtoETRS.tif") == 1


def test_a_grid_in_feet_gives_both_metres_and_feet():
    (row,) = rows_of(convert(table(TEXAS), "--crs", "EPSG:32040").stdout)
    feet = numbers(row, "easting_usft", "northing_usft")
    assert feet == pytest.approx(TEXAS_USFT, abs=40 / 0.3048)
    metres = [value * 1200 / 3937 for value in feet]
    assert numbers(row, "easting_m", "northing_m") == pytest.approx(metres, abs=1e-4)


def test_each_axis_keeps_its_name_whichever_comes_first():
    def grid(place, code, *names):
        return numbers(rows_of(convert(table(place), "--crs", code).stdout)[0], *names)

    # New Zealand's grid has its northing first, and an easting of 1,600,000 at 173 E.
    assert grid((-41, 173), 2193, "easting_m") == pytest.approx([1_600_000], abs=1e-3)
    # Two forms of the Czech grid, one of them with its southing first.
    east, north = grid((50, 15), 5514, "easting_m", "northing_m")
    assert grid((50, 15), 5513, "westing_m", "southing_m") == pytest.approx([-east, -north])


def test_outside_the_area_there_is_no_value():
    result = convert(table(BERLIN, PUBLISHED["Lambeth"][1]), "--crs", "EPSG:27700")
    assert [bool(row["easting_m"]) for row in rows_of(result.stdout)] == [False, True]
    assert "1 position is outside" in result.stderr


def test_a_zone_may_be_stretched_across_a_country_and_no_further():
    result = convert(table(BERLIN, (52.5, 21)), "--crs", "EPSG:25832")
    assert [bool(row["easting_m"]) for row in rows_of(result.stdout)] == [True, False]
    assert "beyond the area that the grid is meant for" in result.stderr


def test_an_area_across_the_date_line():
    rows = rows_of(convert(table((-16.8, 179.99), (-16.8, -179.99)), "--crs", "EPSG:3460").stdout)
    assert float(rows[1]["easting_m"]) - float(rows[0]["easting_m"]) == pytest.approx(2132, abs=2)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--crs EPSG:27700", "give another --crs"),
        ("--crs EPSG:4547", "only a ballpark"),  # China's CGCS2000
        ("--crs EPSG:1", "no coordinate system"),
        ("--crs EPSG:4230", "give a grid"),
        ("--crs EPSG:4978", "neither a grid nor angles"),
        ("--crs EPSG:7405", "give EPSG:27700"),
        ("--crs EPSG:25833 --utm", "give only one"),
        ("--crs EPSG:25833 --ellipsoid ed50", "WGS 84 only"),
    ],
)
def test_refusals_name_their_cause_and_write_nothing(tmp_path, flags, cause):
    result = convert(table(BERLIN), *flags.split(), "-o", tmp_path / "out")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert cause in result.stderr


def read(text, crs, *flags):
    result = convert(text, "--from-crs", crs, *flags)
    assert result.exit_code == 0, result.stderr
    return rows_of(result.stdout)[0]


def apart_m(row, place):
    return Geodesic.WGS84.Inverse(*numbers(row, "lat_deg", "lon_deg"), *place)["s12"]


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize(
    "form",
    [
        "Easting,Northing\n{0},{1}",
        "\ufeffid;N (m);E (m)\r\nA;{1};{0}\r\n",
        "name,x,y,z\nA,{0},{1},3",
        "x,y\n{0},{1}",
    ],
)
def test_from_a_grid(name, form):
    crs, place, coordinates, stated_m = PUBLISHED[name]
    row = read(form.format(*coordinates), crs)
    assert apart_m(row, place) < WORSE_THAN_STATED_M.get(name, stated_m)


def test_a_grid_under_x_y_and_z():
    result = geofix("convert", CASE_FILES / "grid-under-xyz.csv", "--from-crs", "EPSG:2193")
    row = rows_of(result.stdout)[0]
    assert apart_m(row, (-41.2865, 174.7762)) < 500  # Wellington
    assert (row["z"], row["height_m"]) == ("12.3", "")


@pytest.mark.parametrize(
    ("heading", "size_m"), [("", 1200 / 3937), (" (ft)", 1200 / 3937), (" (m)", 1), ("_km", 1000)]
)
def test_from_a_grid_in_feet(heading, size_m):
    east, north = (feet * 1200 / 3937 / size_m for feet in TEXAS_USFT)
    row = read(f"easting{heading},northing{heading}\n{east},{north}", "EPSG:32040")
    on_nad27 = read("lat,lon\n{},{}".format(*TEXAS), "EPSG:4267")
    assert apart_m(row, numbers(on_nad27, "lat_deg", "lon_deg")) < 0.01


@pytest.mark.parametrize(
    "text",
    ["lat,lon,datum\n53:48:36.565,2:07:51.477,ED50", "x,y\n2.130965833,53.810156944"],
)
def test_from_ed50(text):
    # Guidance Note 7-2's point in the North Sea, which its datum moves by 126 m.
    assert apart_m(read(text, "EPSG:4230"), (53.809394444, 2.129550000)) < 10


def test_a_column_of_hemispheres_holds_on_another_datum():
    row = read("lat,N/S,lon,E/W\n40.4,N,3.7,W", "EPSG:4230")
    assert 100 < apart_m(row, (40.4, -3.7)) < 200


def test_x_may_be_the_northing():
    expected = read("east,north\n3500000,5540000", "EPSG:31467")  # on the meridian at 9 E
    assert apart_m(expected, (50, 9)) < 1000
    for text in ("x,y\n5540000,3500000", "x,y\n3500000,5540000"):
        assert read(text, "EPSG:31467") == expected


@pytest.mark.parametrize(
    ("heading", "flags", "height_m"),
    [
        ("h", "", 100),
        ("Ellipsoidal height", "", 100),
        ("Height", "", None),
        ("H", "", None),
        ("Height", "--altitude ellipsoid", 100),
        ("Height", "--columns east,north,h", 100),
        ("z", "--altitude sea-level --geoid-separation 45", 145),
    ],
)
def test_a_height_in_a_grid_must_say_what_it_is_above(heading, flags, height_m):
    row = read(f"easting,northing,{heading}\n530625,178388,100", "EPSG:27700", *flags.split())
    assert (float(row["height_m"]) if row["height_m"] else None) == height_m


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(200_000, 600_000), st.integers(50_000, 1_100_000))
def test_there_and_back(east, north):
    row = read(f"easting,northing\n{east},{north}", "EPSG:27700", "--crs", "EPSG:27700")
    assert numbers(row, "easting_m", "northing_m") == pytest.approx([east, north], abs=0.005)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("east,north\n530625,178388\n5306250,178388", "27700", "line 3: the position is beyond"),
        ("east,north\n300000,62000", "2263", "line 2: the position is beyond"),  # metres, not feet
        ("lat,lon\n-33,151", "4230", "line 2: the position is beyond"),
        ("x,y\n500000,600000", "2180", "x may be the easting or the northing"),  # Poland's
        ("A,530625,178388,3", "27700", "--columns name,north,east"),
        ("lat,lon\n51,0", "27700", "--columns name,north,east"),
        ("east,north,h\n2963503,254759,30", "32040", "--units usft"),
        ("lat,lon\n40,116", "4490", "only a ballpark"),
        ("lat,lon\n50,9", "4230 --ellipsoid ed50", "drop --ellipsoid"),
        ("east,north\n530625,178388", "27700 --zone 30U", "give only one"),
        ('<gpx><wpt lat="50" lon="9"/></gpx>', "4230", "drop --from-crs"),
    ],
)
def test_a_table_that_is_refused(text, flags, cause):
    result = convert(text, "--from-crs", *flags.split())
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_plain_conversion_does_not_wait_for_the_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "geofix_host", "convert", "-"]
    run = subprocess.run(command, input=table(BERLIN), capture_output=True, text=True, timeout=60)
    imported = {line.split()[-1] for line in run.stderr.splitlines()}
    assert imported & {"numpy", "pyproj", "mgrs", "pyubx2"} == {"numpy"}


def test_the_network_is_not_used_whatever_the_environment_says(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        asking = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        }
        result = subprocess.run(
            [sys.executable, "-m", "geofix_host", "convert", "-", "--crs", "EPSG:27700"],
            input=table(PUBLISHED["Lambeth"][1]),
            env=os.environ | asking,
            capture_output=True,
            text=True,
            timeout=60,
        )
        assert "OSGB36 to WGS 84 (6)" in result.stderr
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
