"""Reading a file as the command line does."""

from partdsa_py._data.files import open_table
from partdsa_py._data.files.options import ReadOptions


def read_table(path, **options):
    return open_table(path, ReadOptions(**options)).table()
