"""The running sums of some rows along one variable, from which the sums of any run of bins take one subtraction.

Refinement slides the same cut past the same rows again and again, while the boxes and groups around them change.
So a profile is kept, and is looked up by its rows. Only the bins that they fill take up room.
"""

from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from .costs cimport USUAL_COLUMNS, add_entry, add_sum, copy_sums
from .histograms cimport histogram_of
from .masks cimport list_bits
from .resources cimport allocate_cached
from .rows cimport n_words
from .state cimport COUNTED, LISTED, Box, Profile, Row, Search, Sum, scramble, wide_void

cdef enum:
    N_BUCKETS = 2048  # about the profiles of a long search

cdef Sum[4] COUNTS  # by a row's flags, the last part of its entry
COUNTS[<int>LISTED], COUNTS[<int>LISTED + <int>COUNTED] = Sum(1, 0), Sum(1, 1)


cdef uint64_t _fingerprint(const Search* s, const uint64_t* bits, int variable) noexcept nogil:
    """Fletcher's checksum, which costs an addition or two a word."""
    cdef uint64_t total = variable, total_of_totals = 0
    cdef Py_ssize_t at
    for at in range(n_words(s)):
        total += bits[at]
        total_of_totals += total
    return scramble(scramble(total) + total_of_totals)


cdef int _number_bins(uint16_t* n_filled_before, int n_bins, Profile* profile) noexcept nogil:
    """Turn a flag per filled bin into the number of those before it, and return how many there are."""
    cdef int bin, is_filled, n = 0, last = -1, n_leading = 0
    for bin in range(n_bins):
        is_filled, n_filled_before[bin] = n_filled_before[bin], n
        n += is_filled
        n_leading += n == 0
        last = bin if is_filled else last
    n_filled_before[n_bins] = n
    profile.first_bin, profile.last_bin = n_leading, last
    return n


cdef inline void _enter_rows(const Search* s, const Profile* profile, Py_ssize_t n, int n_columns) noexcept nogil:
    """Add each of `gathered_rows` to the entry that follows its bin, which is in `merged_rows`."""
    cdef const Row* rows = s.gathered_rows
    cdef const Row* bins = s.merged_rows
    cdef const Sum* row_sums = s.row_sums
    cdef const uint8_t* flags = s.row_flags
    cdef const uint16_t* n_filled_before = profile.n_filled_before
    cdef Sum* entries = profile.running + n_columns + 1
    cdef Sum* entry
    cdef Py_ssize_t i, row
    for i in range(n):
        row = rows[i]
        entry = entries + <Py_ssize_t>n_filled_before[bins[i]] * (n_columns + 1)
        add_entry(entry, row_sums + row * n_columns, n_columns)
        add_sum(entry + n_columns, &COUNTS[flags[row]])


cdef inline void _accumulate(Sum* running, int n_filled, int width) noexcept nogil:
    cdef int i
    for i in range(n_filled):
        add_entry(running + (i + 1) * width, running + i * width, width)


cdef wide_void _add_up(const Search* s, const Profile* profile, Py_ssize_t n_rows, int n_filled) noexcept nogil:
    if s.n_columns == 1:
        _enter_rows(s, profile, n_rows, 1)
        _accumulate(profile.running, n_filled, 2)
    elif s.n_columns == USUAL_COLUMNS:
        _enter_rows(s, profile, n_rows, USUAL_COLUMNS)
        _accumulate(profile.running, n_filled, USUAL_COLUMNS + 1)
    else:
        _enter_rows(s, profile, n_rows, s.n_columns)
        _accumulate(profile.running, n_filled, s.n_columns + 1)


cdef int _fill(Search* s, Profile* profile, const Box* box) except -1 nogil:
    """Work out the sums from the rows, or from the histograms of a `box` that has just those rows."""
    cdef const uint16_t* bins = s.variables[profile.variable].bins
    cdef const Sum* histogram = NULL
    cdef int n_bins = s.variables[profile.variable].n_bins, width = s.n_columns + 1, bin
    cdef Py_ssize_t i, n_rows = 0, stride = s.variables[profile.variable].bin_stride
    cdef size_t size = (n_bins + 1) * sizeof(uint16_t)
    cdef uint16_t* places = <uint16_t*>memset(allocate_cached(s, size), 0, size)
    if box != NULL and box.histograms != NULL:
        histogram = histogram_of(s, box, profile.variable)
        for bin in range(n_bins):
            places[bin] = histogram[bin * width + width - 1].w > 0
    else:
        n_rows = list_bits(profile.bits, n_words(s), s.gathered_rows)
        for i in range(n_rows):
            bin = bins[s.gathered_rows[i] * stride]
            s.merged_rows[i], places[bin] = bin, True
    cdef int n_filled = _number_bins(places, n_bins, profile)
    size = (n_filled + 1) * width * sizeof(Sum)
    profile.n_filled_before, profile.running = places, <Sum*>memset(allocate_cached(s, size), 0, size)
    for bin in range(n_bins if histogram != NULL else 0):
        if places[bin + 1] > places[bin]:
            copy_sums(profile.running + places[bin + 1] * width, histogram + bin * width, width)
    _add_up(s, profile, n_rows, n_filled)
    return 0


cdef const Profile* profile_of(Search* s, const uint64_t* bits, const Box* box, int variable) except NULL nogil:
    """The profile of some listed rows, none of which lacks the variable. `box` has just these rows, or is NULL."""
    cdef size_t size = N_BUCKETS * sizeof(Profile*)
    if s.profiles == NULL:
        s.profiles = <Profile**>memset(allocate_cached(s, size), 0, size)
    cdef uint64_t fingerprint = _fingerprint(s, bits, variable)
    cdef Profile** bucket = s.profiles + fingerprint % N_BUCKETS
    cdef Profile* profile = bucket[0]
    size = n_words(s) * sizeof(uint64_t)
    while profile != NULL:
        if profile.fingerprint == fingerprint and profile.variable == variable:
            if memcmp(profile.bits, bits, size) == 0:
                return profile
        profile = profile.next_in_bucket
    profile = <Profile*>allocate_cached(s, sizeof(Profile))
    profile.variable, profile.fingerprint, profile.next_in_bucket = variable, fingerprint, bucket[0]
    profile.bits = <uint64_t*>memcpy(allocate_cached(s, size), bits, size)
    _fill(s, profile, box)
    bucket[0] = profile
    return profile
