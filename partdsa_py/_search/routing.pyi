from collections.abc import Mapping, Sequence

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.variable import Variable
from partdsa_py._search.partition import Partition

def assign_groups(
    partition: Partition, variables: Sequence[Variable], columns: Mapping[int, Floats] | Floats, n_rows: int
) -> Integers: ...
