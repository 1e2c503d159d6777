"""A partition's groups as rules that people read."""

from partdsa_py._rules.clauses import simplify
from partdsa_py._rules.wording import rule_texts, rules_table

__all__ = ["rule_texts", "rules_table", "simplify"]
