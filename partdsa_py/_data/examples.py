"""Example data."""

from importlib.resources import files

import pandas as pd


def load_gbsg2() -> pd.DataFrame:
    """Load the German Breast Cancer Study Group 2 trial: 686 women with node-positive breast cancer.

    Returns
    -------
    DataFrame
        A row per woman, with the columns

        - ``horTh``: hormonal therapy, no or yes
        - ``age``: age in years
        - ``menostat``: menopausal status, Pre or Post
        - ``tsize``: tumour size in mm
        - ``tgrade``: tumour grade, ordered I < II < III
        - ``pnodes``: number of positive nodes
        - ``progrec``, ``estrec``: progesterone and oestrogen receptor, in fmol
        - ``time``: recurrence-free survival in days
        - ``cens``: 1 for a recurrence or death, 0 if censored

    Notes
    -----
    This is the table that the lifelines package distributes. It credits:

    - M. Schumacher, G. Basert, H. Bojar, K. Huebner, M. Olschewski, W. Sauerbrei, C. Schmoor, C. Beyerle,
      R. L. A. Neumann and H. F. Rauschecker for the German Breast Cancer Study Group (1994). Randomized
      2 × 2 trial evaluating hormonal treatment and the duration of chemotherapy in node-positive breast
      cancer patients. Journal of Clinical Oncology 12, 2086–2093.
    - W. Sauerbrei and P. Royston (1999). Building multivariable prognostic and diagnostic models:
      transformation of the predictors by using fractional polynomials. Journal of the Royal Statistical
      Society A 162(1), 71–94.

    Examples
    --------
    >>> load_gbsg2().shape
    (686, 10)
    """
    dtypes = {
        "horTh": pd.CategoricalDtype(["no", "yes"]),
        "menostat": pd.CategoricalDtype(["Pre", "Post"]),
        "tgrade": pd.CategoricalDtype(["I", "II", "III"], ordered=True),
    }
    return _read("gbsg2", dtypes)


def load_mgus2() -> pd.DataFrame:
    """Load the Mayo Clinic's cohort of 1,384 patients with monoclonal gammopathy of undetermined significance.

    Death competes with progression, and age can serve as the time scale.

    Returns
    -------
    DataFrame
        A row per patient, with the columns

        - ``id``: the patient's number
        - ``age``, ``dxyr``: age in years, and the calendar year, at diagnosis
        - ``sex``: F or M
        - ``hgb``, ``creat``, ``mspike``: haemoglobin, creatinine and the monoclonal protein in serum, with gaps
        - ``ptime``, ``pstat``: months to progression (1) to a plasma cell malignancy, or to the last contact (0)
        - ``futime``, ``death``: months to death (1), or to the last contact (0)

    Notes
    -----
    This is the table ``mgus2`` of R's survival package, which credits Dr Robert Kyle and the Mayo Clinic:

    - R. Kyle, T. Therneau, V. Rajkumar, J. Offord, D. Larson, M. Plevak and L. J. Melton III (2002). A long-term
      study of prognosis in monoclonal gammopathy of undetermined significance. New England Journal of Medicine
      346, 564–569.

    Examples
    --------
    >>> load_mgus2().shape
    (1384, 11)
    """
    return _read("mgus2", {"sex": pd.CategoricalDtype(["F", "M"])})


def _read(name: str, dtypes: dict[str, pd.CategoricalDtype]) -> pd.DataFrame:
    with files("partdsa_py._data").joinpath(f"{name}.csv").open("rb") as table:
        return pd.read_csv(table, dtype=dtypes)
