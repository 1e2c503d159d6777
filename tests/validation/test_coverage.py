import numpy as np
import pytest

from partdsa_py import FixedGroups
from validation.coverage import OUTCOMES, TIME, simulate, true_curve


@pytest.mark.parametrize("kind", OUTCOMES)
def test_the_true_curves_are_those_of_the_simulated_patients(kind):
    patients = simulate(np.random.default_rng(0), 40_000, kind)
    results = FixedGroups.from_formula(f"{OUTCOMES[kind]} ~ stage", patients).fit()
    estimated = results.evaluate(patients).calibration(TIME)["observed"]
    from_start = patients[patients["entry"] == 0]
    truth = [true_curve(rows, kind).mean() for _, rows in from_start.groupby("stage")]
    assert [*estimated] == pytest.approx(truth, abs=0.015)
