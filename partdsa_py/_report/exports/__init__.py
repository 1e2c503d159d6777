"""Source text that assigns the groups in another language, exactly as routing does."""

from partdsa_py._report.exports.r import to_r
from partdsa_py._report.exports.sql import to_sql

__all__ = ["to_r", "to_sql"]
