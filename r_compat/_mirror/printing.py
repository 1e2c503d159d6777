"""What R prints for a model."""

from math import inf, isnan

from r_compat._mirror.fitted import Fitted
from r_compat._mirror.r_text import matrix_lines


def describe_sizes(fit: Fitted) -> str:
    """Write the table of risks, then the partitions."""
    return "\n".join(["partDSA object", *_risk_table(fit), "", *_partitions(fit)])


def describe_member(model: Fitted) -> str:
    """Write a member of an ensemble, which has no risks."""
    loss, outcome = model.options["loss.fx"], model.options["outcome.class"]
    return "\n".join(
        ["dsa object", f"Loss function: {loss}", f"Outcome class: {outcome}", *_partitions(model)]
    )


def _risk_table(fit: Fitted) -> list[str]:
    test_risks = [_cell(risk, 11) for risk in fit.test_set_risk_DSA]
    if fit.mean_cv_risk_DSA is None:
        return [
            "# partitions   test risk",
            *(f"{size:<12}   {risk}" for size, risk in enumerate(test_risks, 1)),
        ]
    lines = ["# partitions   mean CV error   sd CV error   test risk"]
    for size, (mean, sd) in enumerate(zip(fit.mean_cv_risk_DSA, fit.sd_cv_risk, strict=True), 1):
        if not isnan(mean):
            test_risk = test_risks[size - 1] if size <= len(test_risks) else _cell(float("nan"), 11)
            lines.append(f"{size:<12}   {_cell(mean, 13)}   {_cell(sd, 11)}   {test_risk}")
    return lines


def _cell(risk: float, width: int) -> str:
    return ("NA" if isnan(risk) else f"{risk:f}").ljust(width)


def _partitions(model: Fitted) -> list[str]:
    lines = ["Outcome:"]
    for predicted, coefficients in zip(model._predictions, model.coefficients, strict=True):
        lines += model._kind.printed_lines(predicted, coefficients)
    lines.append("")
    for size, partition in enumerate(model.IkPn[1:], 2):
        lines.append(f"Best {size} partitions")
        for number, group in enumerate(partition, 1):
            lines.append(f"  Partition {number} [of {size}]:")
            for box in group:
                conditions = (_condition(name, *box[name], model.var_levels[name]) for name in box)
                lines.append(f"    {' && '.join(conditions)}")
    return [*lines, "", "Variable importance matrix:", *matrix_lines(model.var_importance)]


def _condition(name: str, low: float, high: float, levels: list[str] | None) -> str:
    if levels is None:
        return f"({f'{low:f} < ' * (low > -inf)}{name}{f' <= {high:f}' * (high < inf)})"
    admitted = [level for number, level in enumerate(levels, 1) if low < number <= high]
    return f"({name} is {admitted[0]})" if len(admitted) == 1 else f"({name} is in {{{', '.join(admitted)}}})"
