"""R's serialised objects, as the rdata package parses them."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

_WORKSPACE_STARTS = (b"RDX", b"RDA", b"RDB")
_XDR_START = b"X\n"
# Types of object, numbered as in the R Internals manual. Models hold markers that rdata does not know,
# and each is stored in the same shape as one that it does.
_RAW = 24
_SAME_SHAPE = {252: 253, 250: 253, 248: 249}
_HAS_ATTRIBUTES = 1 << 9


class RFile:
    """The objects in an .rds or .RData file. Each is converted only when it is asked for."""

    def __init__(self, content: bytes, encoding: str | None) -> None:
        self.is_workspace = content.startswith(_WORKSPACE_STARTS)
        self._parsed = _parse(content, self.is_workspace)
        self._encoding = encoding or self._parsed.extra.encoding or "utf-8"
        stored = self._parsed.object
        self.objects: dict[str, Any] = dict(_named(stored)) if self.is_workspace else {"": stored}

    def values(self, stored: Any) -> Any:
        """Give a vector's bare values, whatever its class."""
        from rdata.conversion import convert

        info = dataclasses.replace(stored.info, object=False, attributes=False)
        bare = dataclasses.replace(stored, info=info, attributes=None)
        return convert(dataclasses.replace(self._parsed, object=bare), {}, default_encoding=self._encoding)

    def attribute(self, stored: Any, name: str) -> list[Any]:
        """Give the values of an attribute that is a plain vector, and none if it is absent."""
        found = attributes_of(stored).get(name)
        return np.ma.asarray(self.values(found)).tolist() if is_plain_vector(found) else []

    def named_attribute(self, stored: Any, name: str) -> list[tuple[Any, Any]]:
        """Give an attribute's names, each with its value."""
        found = attributes_of(stored).get(name)
        names = [] if found is None else self.attribute(found, "names")
        return list(zip(names, self.attribute(stored, name), strict=False))


def attributes_of(stored: Any) -> dict[str, Any]:
    """Give an object's attributes, unconverted."""
    return dict(_named(stored.attributes))


def is_plain_vector(stored: Any) -> bool:
    """Tell whether an object is a vector of numbers, truth values or text."""
    return stored is not None and stored.info.type.name in ("LGL", "INT", "REAL", "STR")


def _named(pairs: Any) -> Iterator[tuple[str, Any]]:
    """Walk one of R's linked lists of names and values."""
    while pairs is not None and pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        value, pairs = pairs.value
        yield symbol.value.value.decode(errors="replace"), value


def _parse(content: bytes, is_workspace: bool) -> Any:
    from rdata.parser import parse_data

    try:
        return parse_data(content, extension=".rda" if is_workspace else ".rds")
    except (ValueError, NotImplementedError):
        stream = content.partition(b"\n")[2] if is_workspace else content
        if not stream.startswith(_XDR_START):
            raise
        return _parse_leniently(stream.removeprefix(_XDR_START))


def _parse_leniently(stream: bytes) -> Any:
    """Parse a file that holds a model or raw bytes, so that the table beside them can be read."""
    from rdata.parser import DEFAULT_ALTREP_MAP, RObject
    from rdata.parser._parser import parse_r_object_info
    from rdata.parser._xdr import ParserXDR

    class Lenient(ParserXDR):
        def parse_R_object(self, references: Any = None, repeats: Any = None, info_int: Any = None) -> Any:
            references = [] if references is None else references
            if info_int is None or info_int == 0:
                start, flags = self.file.tell(), self.parse_int()
                if flags & 0xFF == _RAW:
                    self.parse_string(self.parse_int())
                    attributes = self.parse_R_object(references, repeats) if flags & _HAS_ATTRIBUTES else None
                    return RObject(parse_r_object_info(flags), None, attributes, None)
                self.file.seek(start)
                if flags in _SAME_SHAPE:
                    self.file.write(_SAME_SHAPE[flags].to_bytes(4, "big"))
                    self.file.seek(start)
            return super().parse_R_object(references, repeats, info_int)

    return Lenient(
        memoryview(stream), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
    ).parse_all()
