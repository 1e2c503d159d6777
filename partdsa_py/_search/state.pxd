# The data of one search. Python validates every input; the compiled code trusts it.
#
# A partition is a list of groups, a group a list of boxes, and a box a list of conditions. A box never
# changes, so whatever has been learnt about it (its rows, its sums, its best cut) stays with it, and any
# number of partitions can share it. `Search` holds all else, so searches can run side by side.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint64_t

ctypedef int32_t Row

cdef extern from *:
    """
    #define PARTDSA_TIE 1e-11
    #ifdef __GNUC__
    #define PARTDSA_PREFETCH(address) __builtin_prefetch(address)
    #define PARTDSA_LOWEST_BIT(word) __builtin_ctzll(word)
    #else
    #include <intrin.h>
    #define PARTDSA_PREFETCH(address) ((void)0)
    static __inline int PARTDSA_LOWEST_BIT(unsigned __int64 word) {
        unsigned long place;
        _BitScanForward64(&place, word);
        return (int)place;
    }
    #endif
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define PARTDSA_WIDE_VOID __attribute__((flatten, target_clones("avx2", "default"))) void
    #else
    #define PARTDSA_WIDE_VOID void
    #endif
    """
    # A function that returns this is also compiled for wider vectors, and the processor decides when the
    # module is loaded. Each lane does what the plain code does, so the results are the same to the last bit.
    ctypedef void wide_void "PARTDSA_WIDE_VOID"
    # Gains and risks this close, relatively, are tied, so that rounding decides nothing.
    const double TIE "PARTDSA_TIE"
    void prefetch "PARTDSA_PREFETCH"(const void* address) noexcept nogil
    int lowest_bit "PARTDSA_LOWEST_BIT"(uint64_t word) noexcept nogil  # the place of the first 1; there must be one

cdef enum Kind:
    NUMERIC, ORDERED, UNORDERED

cdef enum Cost:
    SQUARED, LOG, ABSOLUTE

# The mirror of R's package has a rule set per kind of outcome; see r_rules.pyx.
cdef enum Rules:
    OWN_RULES, TREE_RULES, R_SURVIVAL, R_NUMERIC, R_CLASSES

cdef enum Side:
    LEFT, RIGHT, UNDECIDED

cdef enum Role:
    TRAINING, HELD_OUT

# A row's flags. LISTED training rows are scanned for cuts, and COUNTED ones count towards min_bucket.
cdef enum:
    LISTED = 1
    COUNTED = 2

# Σw and Σwy of one response column. A row, a box and a group each have an array of these, one per column.
cdef struct Sum:
    double w
    double wy

cdef struct Variable:
    Kind kind
    int n_levels
    bint has_missing
    const double* values  # per row; NaN is missing
    const Row* order  # all rows by value, missing last
    Py_ssize_t n_present
    int n_bins  # runs of `order` that part no equal values; one more bin holds the missing values
    const Row* bin_starts  # n_bins + 1 places in `order`
    const double* bin_values  # the one value of each bin, or NaN if it is mixed
    bint has_mixed_bins
    const uint16_t* bins  # per row, `bin_stride` apart
    Py_ssize_t bin_stride

# As partition.Condition. `levels` has a flag per level, and is NULL unless the variable is unordered.
cdef struct Condition:
    int variable
    bint missing
    bint unseen
    double low
    double high
    const uint8_t* levels

cdef struct Cut:
    int variable  # -1 if the box cannot be cut
    double gain
    double score  # what a group's boxes are compared on: the gain, but for R's rules
    double value  # the left side is ≤ value; infinite if being missing is the cut
    uint8_t* level_sides  # a Side per level, for an unordered variable
    Side missing_side
    Side larger_side
    Sum* left

# The rows of the table that meet a condition, a bit for each; see masks.pyx.
cdef struct Mask:
    Condition condition
    uint64_t* bits
    Mask* next_in_bucket

# The running sums of some rows along one variable; see profiles.pyx.
cdef struct Profile:
    int variable
    const uint64_t* bits  # the rows
    uint64_t fingerprint  # of those two
    Profile* next_in_bucket
    int first_bin  # the first and the last that have rows
    int last_bin
    uint16_t* n_filled_before  # per bin
    Sum* running  # the histogram entry of the first 0, 1, 2 ... filled bins

cdef struct Box:
    uint64_t serial
    Condition* conditions
    int n_conditions
    uint64_t fingerprint  # of the conditions
    Box* next_in_bucket

    bint has_sums
    Sum* sums[2]  # by Role
    Py_ssize_t n_rows[2]  # by Role
    Py_ssize_t n_listed
    Py_ssize_t n_counted
    bint scanned
    int n_cuttable  # under R's rules, how many variables have a cut
    Cut cut
    Box* sides[2]  # what the cut makes, once asked for
    Box* joined_from[2]
    Box* forerunner  # a box with many of the same rows, whose histograms it may take over

    # Each of these may be NULL: they are made when needed, and freed to save memory.
    Row* rows[2]  # by Role, ascending
    uint64_t* bits  # a bit for each row of the table, set if it is listed in the box
    const uint64_t** masks  # the bits of each condition's Mask
    Sum* histograms
    Box* next_with_rows

# Room for one box's histograms.
cdef struct Shelf:
    Box* owner
    Sum* histograms

cdef struct Partition:
    Box** boxes  # group after group
    int n_boxes
    int capacity
    int* group_start  # n_groups + 1 positions in `boxes`
    int n_groups
    Sum* sums  # groups × columns
    double* costs  # groups × columns
    double* column_risks
    double risk

cdef struct Settings:
    int max_groups
    Py_ssize_t min_bucket
    Py_ssize_t min_split
    double mpd
    double price_per_cut  # above 0, it replaces mpd
    bint refine
    Rules rules
    bint lists_every_row  # also those without weight
    bint reuses_boxes  # whether a box that comes up again keeps its cut
    int n_candidates  # variables drawn for each scan

cdef struct ResponseColumn:
    double a
    double scale  # a ÷ the training weight
    double base_risk  # the part of the column's risk that no partition changes
    double fixed_cost  # the same part of the summed cost of all rows ...
    double held_out_base  # ... and of the held-out ones
    double centre  # subtracted from y, so that large values do not cancel
    double mean  # of y, over all rows
    double low  # the range of y, over the rows with weight
    double high

# What screening needs to know of one response column in the box being scanned; see screening.pyx.
cdef struct ScreenColumn:
    double weight
    double mean
    double factor
    double least_share
    double share_slope
    double stray_per_weight
    double stray_per_excess

cdef struct KnownCut:
    int variable
    double value
    uint64_t settled_in  # a fingerprint of the surroundings in which it was last slid

cdef struct Chunk:
    Chunk* previous
    size_t used
    size_t size

# Chunks that are free to be used again.
cdef struct Spares:
    Chunk* usual
    Chunk* large

# Room that a module sizes for itself and uses within one call.
cdef struct Buffer:
    void* data
    size_t size

cdef struct Search:
    Settings settings
    Py_ssize_t n_rows
    int n_variables
    const Variable* variables
    const uint16_t* bins  # rows × variables
    const Py_ssize_t* first_entries  # where each variable's histogram starts among all, and where they end
    int most_bins
    const double* case_weights
    bint has_unit_weights  # or 0

    int n_columns
    ResponseColumn* columns
    const Sum* row_sums  # rows × columns
    const double* y  # rows × columns, as given; only R's rules read it
    Cost cost
    bint worst_column
    double largest_a
    double prior_weight
    double noise  # risks and gains below this are rounding error

    Py_ssize_t n_held_out
    uint8_t* row_flags
    Row* spare_rows  # each of these three has room for all rows and one more
    Row* gathered_rows
    Row* merged_rows
    const Box* marked
    uint64_t* marks  # the `bits` of that box
    Box** buckets  # every box so far, by fingerprint
    Box* with_rows  # a linked list
    Mask** masks  # these two are by fingerprint too, and are in the cache: NULL until needed
    Profile** profiles
    uint64_t* role_bits[2]  # the rows of each Role, if the search refines
    Shelf* shelves
    int n_shelves
    int* candidates  # the variables of the scan under way

    ScreenColumn* screen
    Sum* running  # three arrays of sums, with room for counts
    Buffer scratch
    Buffer packed  # rows on their way into histograms
    Buffer found  # a list that grows while `scratch` is in use
    Buffer drafted_bits  # rows that may have a profile already
    Buffer draft  # the conditions of a box that may exist already

    KnownCut* known_cuts  # oldest first
    int n_known_cuts
    int known_capacity
    uint64_t n_boxes_made
    uint64_t n_failed_cuts  # see `Path`

    Chunk* arena
    Chunk* cache  # for what can be made again
    Spares spares
    size_t cached_since_trim
    uint64_t random_state
    Py_ssize_t work_since_poll
    void* poll  # a Python callable that raises to stop the search


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """SplitMix64's mixing step: every bit of the result depends on every bit given."""
    bits = (bits ^ (bits >> 30)) * <uint64_t>0xBF58476D1CE4E5B9
    bits = (bits ^ (bits >> 27)) * <uint64_t>0x94D049BB133111EB
    return bits ^ (bits >> 31)
