"""A made-up trial whose risk groups depend on a number and on a category."""

import numpy as np
import pandas as pd

FORMULA = "Surv(time, status) ~ ."


def trial(n=300, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "age": rng.integers(30, 80, n),
            "marker": rng.lognormal(size=n).round(2),
            "site": rng.choice(["colon", "größe", "None"], n),
        }
    )
    at_risk = (table["age"] > 65) | (table["site"] == "größe")
    death, loss = rng.exponential(np.where(at_risk, 4, 40)), rng.exponential(80, n)
    return table.assign(time=(np.minimum(death, loss) + 0.01).round(2), status=(death <= loss).astype(int))
