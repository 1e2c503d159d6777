"""The study's results as tables, beside the published ones."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from validation.reporting import markdown_table, with_error
from validation.study.methods import LOSSES, METHODS, OUR_METHODS, PAPER_METHODS, SETTINGS, Setting
from validation.study.replicates import MEASURES

TOLERANCES = {"d_p": 0.03, "l_p": 0.04, "size": 0.2}
_TITLES = {
    "size": "Size",
    "predictors": "Predictors",
    "signal_predictors": "W1–W2",
    "noise_predictors": "W3–W5",
    "c_p": "C_p",
    "c_bar_p": "C̄_p",
    "l_p": "L_p",
    "d_p": "D_p",
}


class Tables:
    """Made from an array of settings × replicates × methods × measures."""

    def __init__(self, results: Floats, methods: Sequence[str] = METHODS) -> None:
        self._results, self._methods = results, methods
        self._of_paper = {method: name for method, name in PAPER_METHODS.items() if method in methods}
        published = pd.read_csv(Path(__file__).parents[1] / "paper-results.csv")
        self._published = published.set_index(["signal", "censoring", "nominal_percent", "method"])

    def _over_settings(self, method: str, measure: str) -> Floats:
        return self._results[:, :, self._methods.index(method), MEASURES.index(measure)]

    def _ours(self, setting: Setting, method: str, measure: str) -> Floats:
        return self._over_settings(method, measure)[SETTINGS.index(setting)]

    def _paper(self, setting: Setting, method: str, measure: str) -> float:
        return float(self._published.loc[(*setting, method), measure])

    def _beside_paper(self, setting: Setting, method: str, measure: str) -> str:
        digits = 3 if measure.endswith("_p") else 2
        ours = with_error(self._ours(setting, method, measure), digits)
        return f"{ours} ({self._paper(setting, method, measure):.{digits}f})"

    def _misses(self, setting: Setting, method: str) -> list[str]:
        return [
            _TITLES[measure]
            for measure, tolerance in TOLERANCES.items()
            if abs(self._ours(setting, method, measure).mean() - self._paper(setting, method, measure))
            > tolerance
        ]

    def agreement(self) -> str:
        """Count the cells that match the paper's, and list the others."""
        cells = [(setting, method) for setting in SETTINGS for method in self._of_paper]
        rows = [
            [
                str(cell[0]),
                PAPER_METHODS[cell[1]],
                *(self._beside_paper(*cell, m) for m in TOLERANCES),
                ", ".join(misses),
            ]
            for cell in cells
            if (misses := self._misses(*cell))
        ]
        verdict = (
            f"**{len(cells) - len(rows)} of {len(cells)}** cells are within 0.03 of the paper's D_p, 0.04 of its "
            "L_p and 0.2 of its size."
        )
        header = ["Setting", "Method", *map(_TITLES.__getitem__, TOLERANCES), "Outside"]
        return f"{verdict} The others:\n\n{markdown_table(header, rows)}" if rows else verdict

    def means(self) -> str:
        """Tabulate each method's means over the ten settings."""
        rows = []
        for method in METHODS:
            cells = [with_error(self._over_settings(method, m).mean(axis=0), 4) for m in ("d_p", "l_p")]
            if method in PAPER_METHODS:
                paper = [np.mean([self._paper(s, method, m) for s in SETTINGS]) for m in ("d_p", "l_p")]
                cells = [f"{ours} ({theirs:.3f})" for ours, theirs in zip(cells, paper, strict=True)]
            rows.append([PAPER_METHODS.get(method, f"Ours, {method}"), *cells])
        best = [
            np.mean([pick(self._paper(s, method, m) for method in PAPER_METHODS) for s in SETTINGS])
            for m, pick in (("d_p", max), ("l_p", min))
        ]
        rows.insert(
            len(PAPER_METHODS), ["The paper's best method in each setting", *(f"({x:.3f})" for x in best)]
        )
        return markdown_table(["Method", "D_p", "L_p"], rows)

    def ours_by_setting(self, measure: str) -> str:
        """Tabulate one measure of today's defaults in each setting."""
        methods = list(OUR_METHODS)[: len(LOSSES)]
        rows = [
            [str(s), *(with_error(self._ours(s, method, measure)) for method in methods)] for s in SETTINGS
        ]
        return markdown_table([_TITLES[measure], *LOSSES], rows)

    def measures(self, setting: Setting) -> str:
        """Tabulate every measure of the paper's methods in one setting."""
        rows = [
            [name, *(self._beside_paper(setting, method, measure) for measure in MEASURES)]
            for method, name in self._of_paper.items()
        ]
        return markdown_table(["Method", *map(_TITLES.__getitem__, MEASURES)], rows)

    def sizes(self, setting: Setting) -> str:
        """Tabulate how often each size is chosen in one setting."""
        columns = {1: "share_size_1", 2: "share_size_2", 3: "share_size_3", 4: "share_size_4plus"}
        rows = []
        for method, name in PAPER_METHODS.items():
            sizes = np.minimum(self._ours(setting, method, "size"), 4)
            cells = [
                f"{with_error(sizes == k)} ({self._paper(setting, method, c):.3f})"
                for k, c in columns.items()
            ]
            rows.append([name, *cells])
        return markdown_table(["Share with size", "1", "2", "3", "4 or more"], rows)
