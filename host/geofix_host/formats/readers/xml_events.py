"""XML an element at a time, in flat memory, and with no entities expanded."""

from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.text import Stream


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def text_of(element: Element, name: str) -> str | None:
    """Of the first child of that name, in any namespace."""
    found = (child.text for child in element if local_name(child) == name)
    return (next(found, None) or "").strip() or None


def elements(
    name: str, chunks: Iterator[bytes], whole: Collection[str], opening: Collection[str] = ()
) -> Iterator[Element]:
    """Each of `whole` once it is complete, and each of `opening` as it begins."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    parents: list[Element] = []
    depth_in_whole = 0
    try:
        for event, element in iterparse(Stream(chunks), ("start", "end")):
            is_whole = local_name(element) in whole
            if event == "start":
                parents.append(element)
                depth_in_whole += is_whole
                if local_name(element) in opening:
                    yield element
                continue
            parents.pop()
            depth_in_whole -= is_whole
            if is_whole:
                yield element
            if parents and not depth_in_whole:
                parents[-1].remove(element)
    except DefusedXmlException as error:
        raise GeofixError(f"{name} defines XML entities, which geofix does not expand") from error
    except (ParseError, ValueError, LookupError) as error:
        raise GeofixError(f"{name} is not whole XML: {error}") from error
