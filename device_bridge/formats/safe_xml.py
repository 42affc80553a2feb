"""XML from files that nobody vouches for."""

import re
from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from device_bridge.formats.checks import check_count
from device_bridge.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from device_bridge.tables import line_error
from signal_engine.core.errors import InputError

# The text is decoded already, and a document type that declares nothing is harmless.
_PREAMBLE = re.compile(r"<\?xml\s[^>]{0,200}>|<!DOCTYPE[^>\[]{0,400}>")


def parse_xml(text: str) -> Element:
    """Tags come back in lower case and without their namespace."""
    plain = _PREAMBLE.sub(lambda found: "\n" * found[0].count("\n"), text, count=2)
    try:
        return _root(iterparse(StringIO(plain), ("start", "end"), forbid_dtd=True))
    except DefusedXmlException:
        raise InputError("The XML declares entities of its own, which are not read.") from None
    except ParseError as error:
        cause = f"the XML is damaged ({ErrorString(error.code)})"
        raise line_error(error.position[0], cause) from None


def _root(events: Iterator[tuple[str, Element]]) -> Element:
    depth = count = 0
    for event, element in events:
        if event == "start":
            depth, count = depth + 1, count + 1
            check_count(depth, MAX_XML_DEPTH, "levels of nested XML")
            check_count(count, MAX_XML_ELEMENTS, "XML elements")
        else:
            depth -= 1
            element.tag = element.tag.rpartition("}")[2].lower()
    return element


def text_of(parent: Element, path: str) -> str:
    return " ".join((parent.findtext(path) or "").split())
