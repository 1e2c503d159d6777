"""The members of an ensemble: partitions with a value for each group."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable
from partdsa_py._estimates.saved import read_numbers, require
from partdsa_py._saving.partitions import partition_from_list, partition_to_list
from partdsa_py._search.partition import Partition, variables_in
from partdsa_py._search.routing import assign_groups

Columns = Mapping[int, Floats] | Floats


class Member(NamedTuple):
    """A partition, and groups × what each predicts: a number, class shares or a curve."""

    partition: Partition
    values: Floats

    def predict(self, variables: Sequence[Variable], columns: Columns, n_rows: int) -> Floats:
        """Give each row its group's values."""
        return self.values.take(assign_groups(self.partition, variables, columns, n_rows), axis=0)


def variables_used(members: Sequence[Member]) -> Counter[int]:
    """Count the members that ask about each variable."""
    return Counter(variable for member in members for variable in variables_in(member.partition))


def add_up(members: Sequence[Member], variables: Sequence[Variable], columns: Columns, n_rows: int) -> Floats:
    """Sum the members' predictions, always in the same order."""
    total = members[0].predict(variables, columns, n_rows)
    for member in members[1:]:
        total += member.predict(variables, columns, n_rows)
    return total


def members_to_list(members: Sequence[Member]) -> list[dict[str, Any]]:
    """Give the members as JSON values."""
    return [
        {"partition": partition_to_list(partition), "values": values.tolist()}
        for partition, values in members
    ]


def members_from_list(saved: Any, variables: Sequence[Variable], n_values: int) -> list[Member]:
    """Check and read what `members_to_list` gave."""
    require(isinstance(saved, list) and saved, "members", "a list of partitions with their values")
    members = []
    for member in saved:
        partition = partition_from_list(member["partition"], variables)
        members.append(Member(partition, read_numbers(member, "values", (len(partition), n_values))))
    return members
