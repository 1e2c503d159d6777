"""What the user can say about a file. Each field is a flag of the command line."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from partdsa_py._data.messages import listing, nearest


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to be found out from the file."""

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    na: Collection[str] = ()
    """Further spellings of a missing value. "nodes=98,99" is about one column."""
    not_na: Collection[str] = ()
    """Usual spellings of a missing value, such as NA, that are real values in its columns of words."""
    dates: str | None = None
    """The order of day, month and year in dates that are written in digits."""
    skip: Collection[int] = ()
    """Lines of a text file, or rows of a sheet, to pass over; the first is 1."""
    sheet: str | None = None
    object: str | None = None
    """The data frame to take from an R file."""

    def __post_init__(self) -> None:
        if self.sep is not None and (len(self.sep) != 1 or self.sep in '"\r\n'):
            raise ValueError(f"--sep must be one character, or the word tab or space, not {self.sep!r}.")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be '.' or ',', not {self.decimal!r}.")


def choose(names: Sequence[str], wanted: str | None, what: str, flag: str) -> str:
    """Pick the one table that a file holds, or the one that the user named."""
    if not names:
        raise ValueError(f"The file holds no {what} with data.")
    if wanted is None and len(names) > 1:
        raise ValueError(f"The file holds more than one {what}: {listing(names, 12)}. Choose with {flag}.")
    if wanted is not None and wanted not in names:
        raise ValueError(f"{flag} names no {what} with data: {wanted!r}. {nearest(wanted, names)}")
    return names[0] if wanted is None else wanted
