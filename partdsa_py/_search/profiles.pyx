"""A box's running sums along one variable, from which the sums of any run of bins take one subtraction.

Refinement slides the same cut past the same boxes again and again, while the groups around them change. So a
box keeps the profile of each variable that it was asked for. Only the bins that it fills take up room.
"""

from libc.stdint cimport uint16_t
from libc.string cimport memset

from .costs cimport USUAL_COLUMNS, add_entry, add_sum, clear_sums
from .histograms cimport histogram_of
from .resources cimport allocate_cached, reserve
from .state cimport COUNTED, LISTED, TRAINING, Box, Profile, Row, Search, Sum, wide_void

cdef Sum[4] COUNTS  # by a row's flags, the last part of its entry
COUNTS[<int>LISTED], COUNTS[<int>LISTED + <int>COUNTED] = Sum(1, 0), Sum(1, 1)


cdef inline void _enter_rows(
    const Search* s, const Box* box, int variable, Sum* histogram, int n_columns
) noexcept nogil:
    cdef const uint16_t* bins = s.variables[variable].bins
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef const Sum* row_sums = s.row_sums
    cdef Sum* entry
    cdef Py_ssize_t i, row, stride = s.variables[variable].bin_stride
    for i in range(box.n_rows[<int>TRAINING]):
        row = rows[i]
        entry = histogram + <Py_ssize_t>bins[row * stride] * (n_columns + 1)
        add_entry(entry, row_sums + row * n_columns, n_columns)
        add_sum(entry + n_columns, &COUNTS[s.row_flags[row]])


cdef wide_void _fill_histogram(const Search* s, const Box* box, int variable, Sum* histogram) noexcept nogil:
    if s.n_columns == 1:
        _enter_rows(s, box, variable, histogram, 1)
    elif s.n_columns == USUAL_COLUMNS:
        _enter_rows(s, box, variable, histogram, USUAL_COLUMNS)
    else:
        _enter_rows(s, box, variable, histogram, s.n_columns)


cdef inline void _add_up(Sum* running, const Sum* histogram, const uint16_t* filled, int n, int width) noexcept nogil:
    cdef int i, k
    clear_sums(running, width)
    for i in range(n):
        for k in range(width):
            running[width + k] = Sum(
                running[k].w + histogram[filled[i] * width + k].w, running[k].wy + histogram[filled[i] * width + k].wy
            )
        running += width


cdef const Profile* profile_of(Search* s, Box* box, int variable) except NULL nogil:
    cdef Profile* profile = box.profiles
    while profile != NULL:
        if profile.variable == variable:
            return profile
        profile = profile.next

    cdef int n_bins = s.variables[variable].n_bins, width = s.n_columns + 1, bin, n = 0
    cdef size_t size = (n_bins + 1) * width * sizeof(Sum)
    cdef Sum* histogram = <Sum*>reserve(&s.packed, size + (n_bins + 1) * sizeof(uint16_t))
    cdef uint16_t* filled = <uint16_t*>(histogram + (n_bins + 1) * width)
    if box.histograms != NULL:
        histogram = histogram_of(s, box, variable)
    else:
        _fill_histogram(s, box, variable, <Sum*>memset(histogram, 0, size))
    profile = <Profile*>allocate_cached(s, sizeof(Profile) + (n_bins + 1) * sizeof(uint16_t))
    cdef uint16_t* n_filled_before = <uint16_t*>(profile + 1)
    for bin in range(n_bins):
        n_filled_before[bin], filled[n] = n, bin
        n += histogram[bin * width + width - 1].w > 0
    n_filled_before[n_bins] = n
    cdef Sum* running = <Sum*>allocate_cached(s, (n + 1) * width * sizeof(Sum))
    if width == 2:
        _add_up(running, histogram, filled, n, 2)
    elif width == USUAL_COLUMNS + 1:
        _add_up(running, histogram, filled, n, USUAL_COLUMNS + 1)
    else:
        _add_up(running, histogram, filled, n, width)
    profile[0] = Profile(
        variable, box.profiles, filled[0] if n else n_bins, filled[n - 1] if n else -1, n_filled_before, running
    )
    box.profiles = profile
    return profile
