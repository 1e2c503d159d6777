"""From a file's bytes to its text."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib

from partdsa_py._warn import warn

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECOMPRESSORS = {rb"\x1f\x8b": gzip.decompress, rb"BZh\d1AY": bz2.decompress, rb"\xfd7zXZ": lzma.decompress}
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z]*[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f])*")
# What other alphabets look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"""[^\x00-\x7f\xa0]{4} | [À-ÿ]{3}                          # a run without plain letters
      | ^ (?=.?[À-ÿ]) [^\x00-\x7f\xa0]{2} $                     # one Chinese or Korean character
      | [A-Za-zÀ-ÿ] [ƒˆ˜†‡¤¦¨¯¸¬¶£¥³¹¼-¾] [A-Za-zÀ-ÿ]           # a sign within a word
    """,
    re.VERBOSE,
)


def decompress(content: bytes) -> bytes:
    """Undo gzip, bzip2 or xz, if one of them was used."""
    for start, undo in _DECOMPRESSORS.items():
        if re.match(start, content):
            try:
                return undo(content)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise ValueError(f"The compressed file is damaged ({error}).") from error
    return content


def decode(content: bytes, encoding: str | None) -> str:
    """Decode Unicode or Western Windows text. Any other code page has to be named."""
    known = encoding or _wide_encoding(content)
    if known is None and _CONTROL_BYTES.search(content[:4096]):
        raise ValueError(
            "This is not text, nor an Excel, Parquet, Stata, SPSS, SAS or R file with its usual extension. "
            "Save the table as CSV."
        )
    try:
        return content.decode(known or "utf-8").lstrip("\ufeff")
    except LookupError:
        raise ValueError(f"--encoding {known} is unknown. Usual ones are utf-8, cp1252 and cp1250.") from None
    except UnicodeDecodeError as error:
        line = len(content[: error.start + 1].splitlines())
        if known is not None:
            raise ValueError(
                f"Line {line} is not {known} text. Name the right one with --encoding."
            ) from None
        return _decode_western(content, line)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_western(content: bytes, line: int) -> str:
    text = content.decode("cp1252", errors="replace")
    partly_utf8 = not content.decode("utf-8", errors="ignore").isascii()
    words = _FOREIGN_WORD.findall(text)
    if partly_utf8 or any(map(_NOT_WESTERN.search, set(words))) or "\ufffd" in text:
        raise ValueError(
            f"Line {line} is not UTF-8, and the file does not look like Western Windows text either. Name "
            f"its encoding, as in --encoding {_likely_encoding(content)}, or save it again as UTF-8."
        )
    warn(f"The file is not UTF-8, and was read as Windows-1252. If {words[0]!r} is wrong, pass --encoding.")
    return text


def _likely_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in content.splitlines() if not line.isascii()]
    guess = from_bytes(b"\n".join(lines[:1000])).best()
    return "cp1251" if guess is None else guess.encoding
