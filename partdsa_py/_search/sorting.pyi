from numpy import ndarray

def sort_columns(
    columns: ndarray, order: ndarray, bins: ndarray, n_bins: ndarray, bin_starts: ndarray, bin_values: ndarray
) -> None: ...
