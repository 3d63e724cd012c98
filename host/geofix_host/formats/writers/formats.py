"""Each format as a function from a table to pieces of text."""

from geofix_host.formats.writers.csv import as_csv
from geofix_host.formats.writers.gpx import as_gpx
from geofix_host.formats.writers.json_forms import as_geojson, as_geojson_lines, as_json_lines
from geofix_host.formats.writers.kml import as_kml

FORMATS = {
    "csv": as_csv,
    "jsonl": as_json_lines,
    "geojson": as_geojson,
    "geojson-line": as_geojson_lines,
    "gpx": as_gpx,
    "kml": as_kml,
}
FOR_MAPS = ("geojson", "geojson-line", "gpx", "kml")
WITHOUT_ECEF = ("geojson-line", "gpx", "kml")  # and so in no need of a height
