"""A private constant cannot be imported on a board, so modules repeat it. The copies must agree."""

import importlib

import pytest

# A module, the module whose constants it repeats, and their names without the leading "_".
COPIES = [
    ("_known_answers", "receiver.text", "SIGNED"),
    ("_known_answers", "receiver.binary", "I32 LON_LAT"),
    ("precise._forms", "precise._text", "FINE HEIGHT PER_COARSE PER_HEIGHT_COARSE"),
    ("precise._forms", "precise._text", "METRE_PLACES DEGREE_PLACES"),
    ("receiver._copying", "receiver._fix", "SYSTEMS"),
    ("receiver._decoder", "receiver._window", "HEAD LIMIT GOOD BAD SKIPPED"),
    ("receiver._handlers", "receiver._window", "HEAD LIMIT"),
    ("receiver._handlers", "receiver._decoder", "TAIL"),
    ("receiver._reader", "receiver._window", "HEAD START END LIMIT PAUSED"),
    ("receiver._satellites", "receiver._text", "LINE COUNT FIELDS"),
    ("receiver._satellites", "receiver._fix", "SYSTEMS"),
    ("receiver._views", "receiver._fix", "SYSTEMS UNKNOWN_COUNT"),
    ("receiver.text", "receiver._text", "MALFORMED SIGNED FRACTION"),
    ("receiver.protocols.modem", "receiver._text", "DIGITS LINE COUNT FIELDS MOST_FIELDS"),
    ("receiver.protocols.nmea", "receiver._fix", "UNKNOWN_COUNT"),
    ("receiver.protocols.nmea", "receiver._text", "MALFORMED DECIMALS COUNT SIGNED FRACTION"),
    ("receiver.protocols.nmea", "receiver.epoch", "NO_FIX FIX UNSURE"),
    ("receiver.protocols.ubx", "receiver.binary", "U16 U32 I16 I32 XYZ LON_LAT"),
    ("receiver.protocols.ubx", "receiver.epoch", "NO_FIX FIX UNSURE SILENT FINEST"),
]


def constant(module, name):
    names = vars(importlib.import_module(f"geofix.{module}"))
    return names[name] if name in names else names[f"_{name}"]


@pytest.mark.parametrize(("module", "source", "names"), COPIES)
def test_a_repeated_constant_has_its_source_s_value(module, source, names):
    copies = {name: constant(module, name) for name in names.split()}
    assert copies == {name: constant(source, name) for name in names.split()}


def test_the_sky_numbers_its_systems_and_fields_as_the_decoder_does():
    systems = constant("receiver._sky", "SYSTEM_NAMES")
    assert len(systems) == constant("receiver._fix", "SYSTEMS")
    assert ", ".join(systems) == constant("receiver._views", "SYSTEM_NAMES")
    assert systems.index("mixed") == constant("receiver._sky", "MIXED")
    assert systems.index("mixed") == constant("receiver.protocols.nmea", "MIXED")
    assert constant("receiver._sky", "FIELD_COUNT") == constant("receiver._text", "COUNT")
