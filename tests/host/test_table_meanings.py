"""Whatever may change what a table's position means is understood, or the table is refused."""

import datetime
import zipfile

import gpxpy
import openpyxl
import pytest

from geofix_host.checks.compare import sample_of
from geofix_host.errors import GeofixError
from geofix_host.positions.readers.model import Options
from geofix_host.positions.tables import table
from support import CASE_FILES, columns, geofix, rows_of

NO_SEPARATION = ("--geoid-separation", 0)
ELLIPSOID = ("--altitude", "ellipsoid")


def convert(source, *flags):
    """Of one of the cases, or of a table's own text or bytes."""
    if isinstance(source, str) and source.endswith(".csv"):
        return geofix("convert", CASE_FILES / source, *flags)
    return geofix("convert", "-", *flags, stdin=source)


def rows(source, *flags):
    result = convert(source, *flags)
    assert result.exit_code == 0, result.stderr
    return rows_of(result.stdout)


def cells(source, heading, *flags):
    return [row[heading] for row in rows(source, *flags)]


@pytest.mark.parametrize(
    ("source", "flags", "first"),
    [
        ("hemisphere-columns.csv", (), (-33.412345, -70.587654, 612.5)),
        (
            "GPSLatitudeRef,GPSLongitudeRef,GPSLatitude,GPSLongitude,h\nSouth,West,33.4,70.5,1\n",
            (),
            (-33.4, -70.5, 1),
        ),
        ("33.4,S,70.5,W,1\n", ("--columns", "lat,-,lon,-,h"), (-33.4, -70.5, 1)),
        ("lat,N/S,lon,E/W,h\n-33.4,S,70.5,E,1\n", (), (-33.4, 70.5, 1)),
        ("lat,lon,h,wind\n33.4,70.5,1,W\n", (), (33.4, 70.5, 1)),
        ("lat (degrees north),lon (degrees west),h\n33.4,70.5,1\n", (), (33.4, -70.5, 1)),
        ("feet-in-longer-brackets.csv", NO_SEPARATION, (36.123456, -79.654321, 304.8)),
        (
            "a,b,over sea level\n1,2,3\n",
            ("--columns", "lat,lon,h", "--geoid-separation", 7),
            (1, 2, 10),
        ),
        ("lat,lon,alt_ft_msl\n1,2,1000\n", ("--geoid-separation", 10), (1, 2, 314.8)),
        ("lat,lon,height (US survey feet)\n1,2,3937\n", (), (1, 2, 1200)),
        (
            "columns-flag-drops-feet.csv",
            ("--columns", "-,lat,lon,h"),
            (36.123456, -79.654321, 304.8),
        ),
        (
            "units-row-above-header.csv",
            ("--units", "ft", *ELLIPSOID),
            (39.1234567, -106.7654321, 2438.4),
        ),
        ("grid-xyz-beside-lat-lon.csv", ("--from", "llh", "--height", 5), (46.512345, 7.987654, 5)),
        ("headings-not-known.csv", (), (46.5123457, -7.9876543, 1235)),
        ("CurrentLatitude,CurrentLongitude,CurrentAltitude\n1,2,3\n", ELLIPSOID, (1, 2, 3)),
        ("field.latitude,field.longitude,field.altitude\n1,2,3\n", ELLIPSOID, (1, 2, 3)),
        ("dms-spelt-otherwise.csv", (), (46.512345667, 7.987654333, 1234.6)),
        ("lat (DD MM SS),lon (deg min),h\n46 deg 30' 36\" S,7-45W,1\n", (), (-46.51, -7.75, 1)),
        ("#deg,deg,km\nlat,lon,h\n1,2,3\n", ("--units", "km"), (1, 2, 3000)),
        ("#deg,deg,m,km/h\nlat,lon,h,speed\n1,2,3,4\n", (), (1, 2, 3)),
        ('{"lat": 1, "lon": 2, "h": 1000, "unit": "ft"}\n', ("--units", "ft"), (1, 2, 304.8)),
        ('{"lat": 1, "lon": 2, "h": 3, "unit": "m", "fix": null}\n', (), (1, 2, 3)),
        ("elevation-beside-ortho-height.csv", (), (46.5123457, 7.9876543, 1234.6)),
        ("elevation-beside-ortho-ht.csv", ("--geoid",), (46.5123457, 7.9876543, 1234.6)),
        ("lat,lon,alt,msl\n46,8,900,900\n", ("--geoid-separation", 50), (46, 8, 950)),
        ("two-altitude-columns.csv", (), (46.5123457, 7.9876543, 1234.6)),
        ("phone-altitude.csv", ELLIPSOID, (46.5123457, 7.9876543, 1185.2)),
        (
            "phone-altitude.csv",
            ("--altitude", "sea-level", "--geoid-separation", 49.4),
            (46.5123457, 7.9876543, 1234.6),
        ),
        ("OSD.latitude,OSD.longitude,h\n1,2,3\n", (), (1, 2, 3)),
        ("std.lat,lat,lon,h\n9,1,2,3\n", (), (1, 2, 3)),
        ("wkt-cells.csv", ("--height", 5), (46.5123457, 7.9876543, 5)),
        ("id;geom\n1;POINT Z (2 1 3)\n", ELLIPSOID, (1, 2, 3)),
        ("x,y,z\n500000,0,3\n", ("--from", "utm", "--zone", "31N", *ELLIPSOID), (0, 3, 3)),
        ("table-padded-with-nul.csv", (), (46.512345, 7.987654, 1235)),
    ],
)
def test_what_is_understood(source, flags, first):
    found = columns(rows(source, *flags), "lat_deg", "lon_deg", "height_m")[0]
    assert found == pytest.approx(first, abs=1e-9)


@pytest.mark.parametrize(
    ("source", "flags", "cause"),
    [
        ("angle-form-in-brackets.csv", (), "run together"),
        ("angle-form-in-brackets.csv", ("--columns", "-,lat,lon,h"), "run together"),
        ("lat (ddmm.mmmm),lon (dddmm.mmmm),h\n0030.5N,00010.5E,1\n", (), "run together"),
        ("lat_deg,lat_min,lon_deg,lon_min,h\n46,30.5,7,59.2,1\n", (), "'lat_min' holds minutes"),
        ("lat,lon,height (above takeoff)\n1,2,3\n", (), "'takeoff'"),
        ("units-row-above-header.csv", ELLIPSOID, "mentions feet"),
        ("#deg,deg,km\nlat,lon,h\n1,2,3\n", (), "--units km"),
        ('{"lat": 1, "lon": 2, "h": 3, "unit": "ft"}\n', (), "'ft' under 'unit'"),
        ('{"lat": 1, "lon": 2, "h (above takeoff)": 3}\n', (), "'takeoff'"),
        ("grid-xyz-beside-lat-lon.csv", (), "--from"),
        ("lat,lon,x,y,z\n46 30 N,7 59 E,422338.5,5151472.8,1234.5\n", (), "--from"),
        ("grid-under-xyz.csv", (), "--from-crs"),
        ("X (m),Y (m),Z (m)\n597000,6643000,12\n", (), "--from-crs"),
        ("utm-zone-19s.csv", (), "--zone 19south or --zone 19north"),
        ("prefixed-headings.csv", (), "'OSD.latitude' and 'HOME.latitude'"),
        ("flysight2-header-offset.csv", (), "13 headings, and only 12 cells"),
        ("lat,N/S,lon,E/W,h\n-33.4,N,70.5,E,1\n", (), "hemisphere"),
        ("lat,N/S,lon,E/W,h\n33.4,S,70.5,E,1\n33.4,,70.5,E,1\n", (), "line 3"),
        (b"lat,lon,h\n46.5,7.9,12\0\0\x0034\n46.5,7.9,1\n", (), "line 2"),
        ("windows-1251-name.csv", ("--encoding", "klingon"), "cp1251"),
        ("windows-1251-name.csv", ("--encoding", "utf-16"), "is not in utf-16"),
    ],
)
def test_what_is_refused(source, flags, cause):
    result = convert(source, *flags)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_columns_keeps_headings_that_are_not_known():
    row = rows("Punkt,Breite,Länge,Höhe (ft)\nA,46.5,7.9,1000\n", "--columns", "-,lat,lon,h")[0]
    assert (row["Punkt"], row["height_m"]) == ("A", "304.800000")


def test_a_name_may_begin_as_a_comment_does():
    names = ["A", "# 2", "B"]
    assert cells("name-begins-with-hash.csv", "name") == names
    assert cells(convert("name-begins-with-hash.csv").stdout, "name") == names
    assert cells("name,lat,lon,h\n" + "#1,1,2,3\n" * 300, "name") == ["#1"] * 300
    assert cells("#1,44.5,100.5,2\nB,44.5,100.5,2\n", "column_1") == ["#1", "B"]
    assert cells("hash-inside-quoted-cell.csv", "note") == ["first\n# 2 pin", "plain", 'nail 6"']


def test_a_comment_that_looks_like_a_row_is_pointed_out():
    assert "line 3: left out as a comment" in convert("lat,lon,h\n1,2,3\n#4,5,6\n").stderr


def test_rows_marked_as_no_fix_are_left_out_and_counted():
    assert cells("table-rows-marked-no-fix.csv", "INDEX") == ["2", "3"]
    assert "1 row has no fix" in convert("table-rows-marked-no-fix.csv").stderr
    assert cells("n,valid,status,lat,lon,h\na,0,1,1,2,3\nb,1,0,1,2,3\n", "n") == ["b"]


@pytest.mark.parametrize("mark", ['"status": "No fix"', '"valid": false', '"fix": 0'])
def test_json_lines_marked_as_no_fix_are_left_out_and_counted(mark):
    result = convert(f'{{"lat": 0, "lon": 0, "h": 0, {mark}}}\n{{"lat": 1, "lon": 2, "h": 3}}\n')
    assert columns(rows_of(result.stdout), "lat_deg", "lon_deg").tolist() == [[1, 2]]
    assert "1 row has no fix" in result.stderr


def test_its_own_json_lines_read_back_with_a_carried_unit():
    written = convert("lat,lon,h,unit\n1,2,1000,ft\n", "--units", "ft", "--format", "jsonl").stdout
    assert cells(written, "height_m") == ["304.800000"]


@pytest.mark.parametrize("flags", [(), NO_SEPARATION, ("--method", "precise")])
def test_an_empty_height_stays_empty_or_is_filled(flags):
    _, middle, _ = rows("table-some-heights-empty.csv", *ELLIPSOID, *flags)
    assert (middle["lat_deg"], middle["height_m"], middle["x_m"]) == ("46.51235500000", "", "")
    filled = columns(
        rows("table-some-heights-empty.csv", *ELLIPSOID, *flags, "--height", 7), "height_m"
    )
    assert filled[:, 0] == pytest.approx([1234.6, 7, 1234.8], abs=1e-3)


def test_a_sheet_with_a_stale_size_and_odd_names(tmp_path):
    names = ["# 2", "one\u2028two", *"abcdefgh"]
    book = openpyxl.Workbook()
    for row in (["name", "lat", "lon", "h"], *([name, 1, 2, 3] for name in names)):
        book.active.append(row)
    book.save(tmp_path / "true.xlsx")
    with zipfile.ZipFile(tmp_path / "true.xlsx") as true:
        members = {name: true.read(name) for name in true.namelist()}
    assert b"A1:D11" in members["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(tmp_path / "stale.xlsx", "w") as stale:
        for name, data in members.items():
            stale.writestr(name, data.replace(b"A1:D11", b"A1:D3"))
    assert cells((tmp_path / "stale.xlsx").read_bytes(), "name") == names


@pytest.mark.parametrize(
    ("source", "encoding", "name"),
    [
        ("windows-1251-name.csv", "cp1251", "Причал"),
        ("name,lat,lon,h\nCafé,1,2,3\n".encode("cp850"), "cp850", "Café"),
        ("name,lat,lon,h\nHut,1,2,3\n".encode("utf-16-be"), "utf-16-be", "Hut"),
    ],
)
def test_an_encoding_is_never_guessed(source, encoding, name):
    refused = convert(source)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "--encoding" in refused.stderr
    assert cells(source, "name", "--encoding", encoding) == [name]


def test_a_byte_order_mark_outranks_the_flag_and_the_flag_outranks_utf8():
    assert cells("windows-1252-name.csv", "name", "--encoding", "cp1252") == ["CAFÉ’S YARD"]
    text = "name,lat,lon,h\nЩит,1,2,3\n"
    assert cells(text.encode("utf-16"), "name", "--encoding", "cp1252") == ["Щит"]


def test_a_name_with_control_characters_is_not_binary():
    assert cells(b"name,lat_deg,lon_deg,height_m\na\0b\1c,1,2,3\n", "name") == ["a\0b\1c"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("rows_before", [0, 20_000])
def test_a_lone_sign_is_read_wherever_it_comes(encoding, rows_before):
    text = "name,lat,lon,h\n" + "a,46.5,7.9,100\n" * rows_before + "€,46.5,7.9,100\n"
    assert cells(text.encode(encoding), "name")[-1] == "€"


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1251", "shift_jis"])
def test_xml_names_its_own_encoding(encoding):
    point = '<wpt lat="46.5" lon="7.9"><name>Причал</name></wpt>'
    text = f'<?xml version="1.0" encoding="{encoding}"?><gpx>{point}</gpx>'
    assert cells(text.encode(encoding), "name", "--height", 1) == ["Причал"]


def test_compare_leaves_out_rows_with_no_height():
    with pytest.raises(GeofixError, match="nothing to compare"):
        sample_of(table.read("flat", iter(["lat,lon\n", "1,2\n"]), Options()))
    lines = iter(["lat,lon,h\n", "1,2,\n", "4,5,6\n"])
    assert sample_of(table.read("some", lines, Options())).llh.tolist() == [[4, 5, 6]]


def test_a_hemisphere_that_is_first_given_after_a_cold_start():
    source = "t,lat,N/S,lon,E/W,h\n" + "1,,,,,\n" * 300 + "2,33.4,S,70.5,W,1\n"
    (row,) = rows(source)
    assert (float(row["lat_deg"]), float(row["lon_deg"])) == (-33.4, -70.5)


@pytest.mark.parametrize(
    ("source", "place"),
    [
        ("lat,lon,h,platform\n33.4,70.5,1,S\n", (33.4, 70.5, 1)),
        ("lat,lon,wind_dir,h\n33.4,70.5,W,1\n", (33.4, 70.5, 1)),
        ("lat,lon,h,NorS,EorW\n33.4,70.5,1,S,W\n", (-33.4, -70.5, 1)),
        ("lat,lon,Height (')\n33.4,70.5,1000\n", (33.4, 70.5, 304.8)),
        ("lat,lon,h,status,datum\n1,2,3,V,\n33.4,70.5,1,A,WGS 84\n", (33.4, 70.5, 1)),
        ("lat,lon,h,quality\n1,2,3,0\n33.4,70.5,1,1\n", (33.4, 70.5, 1)),
    ],
)
def test_which_other_columns_bear_on_a_position(source, place):
    (row,) = rows(source)
    assert [float(row[name]) for name in ("lat_deg", "lon_deg", "height_m")] == list(place)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("lat,N/S,lon,E/W,h\n33.4,Sur,70.5,O,1\n", "hemisphere"),
        ("lat,lon,h,hemisphere\n33.4,70.5,1,SW\n", "'SW' under 'hemisphere'"),
        ("Lat (S),Lon (W),h\n-33.4,-70.5,10\n", "negative too"),
        ("Breite (gon),Länge (gon),Höhe\n44.1,105.1,1000\n", "does not know 'Breite (gon)'"),
        ("lat,lon,h,units\n33.4,70.5,1,km\n", "'km' under 'units'"),
        ("lat,lon,h,datum\n33.4,70.5,1,NAD27\n", "'NAD27' under 'datum'"),
        ("lat,lon,h,GPSAltitudeRef\n33.4,70.5,100,1\n", "GPSAltitudeRef"),
        ("x,y,z,lat,lon\n" + "6378137,0,0,0,0\n" * 300 + ",,,1,2\n", "--from llh"),
    ],
    ids=lambda value: value[:24],
)
def test_terms_that_are_not_understood_are_refused(source, cause):
    result = convert(source)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_its_own_table_with_an_empty_height_reads_back_whole():
    assert cells(convert("lat,lon,h\n1,2,3\n4,5,\n").stdout, "lat_deg") == cells(
        "lat,lon,h\n1,2,3\n4,5,\n", "lat_deg"
    )


@pytest.mark.parametrize("title", ["altitude", "Elevation", "z"])
def test_an_altitude_is_carried_until_its_datum_is_given(title):
    text = (CASE_FILES / "phone-altitude.csv").read_text().replace("altitude", title)
    row = rows(text)[0]
    assert (row[title], row["height_m"], row["x_m"]) == ("1185.2", "", "")
    assert "--altitude" in convert(text).stderr


def test_what_the_user_settles():
    (south,) = cells("utm-zone-19s.csv", "lat_deg", "--zone", "19south")
    assert float(south) == pytest.approx(-54.8, abs=0.01)
    assert cells("grid-under-xyz.csv", "x_m", "--from", "ecef")[0] == "1748735.000000"


@pytest.mark.parametrize(
    ("source", "names", "told"),
    [
        ("other-status-column.csv", "A B C", ""),
        ("total-row.csv", "A B", "line 4: 'Total' is no position"),
        ("name,lat,lon,h\nA,50,2,3\nB,52,2,3\nSUM:,102,4,6\nMean,51,2,3\n", "A B", "'Mean'"),
        ("name,lat,lon,h\nEsso,48.1,2,3\nTotal,48.2,2,3\n", "Esso Total", ""),
        ("name,lat,lon,h\ncold,NaN,NaN,-\nA,1,2,n/a\n", "A", "1 row has no fix"),
        ("name,lat,lon,h\norigin,0,0,0\n", "origin", ""),
        ("name,time,x,y,z\na,1,0,0,0\npole,2,0,0,6356752\n", "pole", "1 row has no fix"),
    ],
)
def test_which_rows_are_positions(source, names, told):
    assert cells(source, "name") == names.split()
    assert told in convert(source).stderr


def test_zeros_before_a_fix_are_left_out_and_counted():
    assert cells("zeros-before-fix.csv", "satellites") == ["9"]
    assert "2 rows have no fix" in convert("zeros-before-fix.csv").stderr


def gpx(source):
    return gpxpy.parse(convert(source, "--format", "gpx").stdout)


def track_points(source):
    return [point for point, *_ in gpx(source).walk()]


def test_a_table_with_times_is_a_track():
    times = [point.time.isoformat() for point in track_points("time-under-other-heading.csv")]
    assert times == [f"2026-05-01T10:00:0{second}+00:00" for second in range(4)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Time", "2026-05-21T17:00:00.5+02:00"),
        ("Date (UTC)", "21.05.2026 15:00:00.5"),
        ("recorded time", "5/21/2026 3:00:00.500 PM GMT"),
        ("DATE,UTC TIME", "2026/05/21,15:00:00.5"),
        ("UTC", "21 May 2026 15:00:00.5"),
        ("UTC", '"May 21, 2026 15:00:00.5"'),
        ("timestamp", "1779375600.5"),
        ("time,unix_time_ms", "0.1,1779375600500"),
    ],
)
def test_the_spellings_of_a_time(heading, cell):
    (point,) = track_points(f"{heading},lat,lon\n{cell},1,2\n")
    assert point.time == datetime.datetime(2026, 5, 21, 15, 0, 0, 500_000, datetime.UTC)


def test_named_points_and_doubtful_dates_make_no_track():
    survey = "name,time,lat,lon\nA,2026-05-01 10:00,1,2\nB,2026-05-01 10:05,1,2\n"
    assert [(each.name, each.time.minute) for each in gpx(survey).waypoints] == [("A", 0), ("B", 5)]
    doubtful = "time,lat,lon\n01/02/2026 10:00,1,2\n"
    assert [each.time for each in gpx(doubtful).waypoints] == [None]
    assert "leaves the date or the zone open" in convert(doubtful, "--format", "gpx").stderr


def test_its_own_table_of_a_capture_gives_the_same_track():
    capture = (CASE_FILES / "rollover.nmea").read_text()
    direct, by_table = (
        [(point.time, point.elevation) for point in track_points(source)]
        for source in (capture, convert(capture).stdout)
    )
    assert by_table == direct != []


def test_a_marked_row_is_a_waypoint():
    found = gpx("time,marked,lat,lon\n2026-05-01 10:00,,1,2\n2026-05-01 10:01,1,3,4\n")
    assert ([each.latitude for each in found.waypoints], found.get_points_no()) == ([3], 1)


def test_two_named_rides_are_still_a_track():
    lines = (f"{name},2026-05-01 10:0{n},1,2\n" for n, name in enumerate("aaabbb"))
    assert len(track_points("name,time,lat,lon\n" + "".join(lines))) == 6


def test_its_own_table_of_a_name_with_control_characters():
    written = convert('{"name": "a\\u0000\\u0001b", "lat": 1, "lon": 2, "h": 3}\n').stdout
    assert cells(written, "name") == ["a\0\1b"]


@pytest.mark.parametrize(("header", "heading"), [("", "alt"), ("Breite,Länge,Tempo\n", "Tempo")])
def test_a_third_number_with_no_known_heading_is_only_carried(header, heading):
    result = convert(header + "46.5,107.9,1185.2\n")
    [row] = rows_of(result.stdout)
    assert (row[heading], row["height_m"], row["x_m"]) == ("1185.2", "", "")
    assert "--altitude" in result.stderr


def test_the_numbers_of_points_are_not_taken_for_longitudes():
    pegs = "101,46.5,7.9\n102,46.6,7.9\n"
    assert "--columns name,lat,lon" in convert(pegs).stderr
    assert float(cells(pegs, "lon_deg", "--columns", "name,lat,lon")[0]) == 7.9


@pytest.mark.parametrize(
    "source",
    [
        "lat,lon,alt,msl\n46.5,7.9,1234.6,1185.2\n",
        '{"lat":46.5,"lon":7.9,"alt":1234.6,"msl":1185.2}',
    ],
)
def test_json_and_a_table_agree_on_an_altitude_beside_sea_level(source):
    [row] = rows(source, *ELLIPSOID)
    assert (float(row["height_m"]), row["msl"]) == (1234.6, "1185.2")


def test_the_refusal_of_another_datum_names_the_flag_that_shifts_it():
    assert "--from-crs" in convert("lat,lon,datum\n53.81,2.13,ED50\n").stderr
    assert "--from-crs" in convert('{"lat": 53.81, "lon": 2.13, "datum": "ED50"}').stderr


@pytest.mark.parametrize(("last", "count"), [("820000,2000200", 2), ("415000,1000500", 3)])
def test_a_row_called_total_in_a_grid_is_left_out_only_if_it_adds_up(last, count):
    text = f"name,easting,northing\nA,400000,1000000\nB,420000,1000200\nTotal,{last}\n"
    assert len(rows(text, "--zone", "32north")) == count


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,note\n53 48 36.565,2 07 51.477,peg\n",
        "lat;lon\nN 53 48 36,565;E 2 07 51,477\n",
        "lat,lon\n53 48.609417 N,2 07.857950 E\n",
    ],
)
def test_spaces_inside_angles_do_not_part_the_columns(text):
    [row] = rows(text)
    assert float(row["lat_deg"]) == pytest.approx(53 + 48 / 60 + 36.565 / 3600, abs=1e-7)
    assert float(row["lon_deg"]) == pytest.approx(2 + 7 / 60 + 51.477 / 3600, abs=1e-7)


@pytest.mark.parametrize("shape", ["POLYGON ((8 50, 9 50, 9 51, 8 50))", "LINESTRING(8 50,9 50)"])
def test_wkt_that_is_no_point_is_refused_by_name(shape):
    assert "in WKT" in convert(f'WKT,name\n"POINT (8 50)",a\n"{shape}",b\n').stderr
    assert cells(f'lat,lon,WKT\n50.5,8.5,"{shape}"\n', "WKT") == [shape]


def test_wkt_points_may_be_in_a_grid():
    [row] = rows('WKT,name\n"POINT (500000 0)",a\n', "--from-crs", "EPSG:32632")
    assert (float(row["lat_deg"]), float(row["lon_deg"])) == pytest.approx((0, 9))


@pytest.mark.parametrize(
    ("text", "item"),
    [
        ('<gpx><wpt lat="1" lon="2"/><wpt lat="91" lon="2"/></gpx>', "point 2"),
        (
            "<kml><Placemark><Point><coordinates>1,91</coordinates></Point></Placemark></kml>",
            "placemark 1",
        ),
        ('{"type": "Point", "coordinates": [1, 91]}', "feature 1"),
        ('[{"lat": 1, "lon": 2}, {"lat": 91, "lon": 2}]', "object 2"),
    ],
)
def test_a_bad_item_is_not_called_a_line(text, item):
    assert f", {item}: " in convert(text).stderr


def test_a_first_row_of_angles_with_spaces_is_no_header():
    text, flags = "53 48 36.565,2 07 51.477,A\n53 48 37,2 07 52,B\n", ("--columns", "lat,lon,name")
    assert cells(text, "name", *flags) == ["A", "B"]
    assert "line 1" in convert(text.replace("36.565", "3b.565"), *flags).stderr
