"""R and SQL add up a score's card."""

import pytest

from partdsa_py import PointScore
from tests.guided.cases import CENSORED, strangers, trial
from tests.support.programs import r_data_frame, run_r

pytestmark = pytest.mark.filterwarnings("ignore:.*(never saw|missing|not seen|unseen)")


@pytest.fixture(scope="module")
def score():
    return PointScore.from_formula(CENSORED, trial()).fit()


def test_r_adds_up_the_card(score, tmp_path):
    patients = strangers().astype({"stage": object})
    lines = f'data <- {r_data_frame(patients)}\ncat(predict_points(data), "\\n")\ncat(predict_group(data), "\\n")\n'
    printed = run_r(score.to_r() + lines + score.with_groups(1).to_r() + "cat(predict_group(data))", tmp_path)
    totals, groups, single = ([*map(int, line.split())] for line in printed.splitlines())
    assert totals == score.predict_points(patients).tolist()
    assert groups == score.predict_group(patients).tolist()
    assert single == [1] * len(patients)


def test_sql_adds_up_the_card(score, database):
    patients = strangers().astype({"stage": object})
    database.store(patients)
    expected = [*zip(score.predict_points(patients), score.predict_group(patients), strict=True)]
    for dialect in {database.engine, "mysql" if database.engine == "mysql" else None}:
        assert [
            tuple(row[-2:]) for row in sorted(database.run(score.to_sql("patients", dialect)))
        ] == expected
        assert database.groups(score.to_sql(dialect=dialect)) == [group for _, group in expected]
