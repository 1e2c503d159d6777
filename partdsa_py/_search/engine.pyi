from collections.abc import Callable
from typing import Any

from partdsa_py._arrays import Floats, Integers
from partdsa_py._search.response import Response
from partdsa_py._search.search import Settings, SortedColumns

class Engine:
    def __init__(
        self, sorted_columns: SortedColumns, response: Response, case_weights: Floats, centre: bool
    ) -> None: ...
    def search(
        self, settings: Settings, held_out: Integers | None, poll: Callable[[], None]
    ) -> tuple[Any, ...]: ...
    def grow_tree(
        self, settings: Settings, held_out: Integers | None, poll: Callable[[], None]
    ) -> tuple[Any, ...]: ...
