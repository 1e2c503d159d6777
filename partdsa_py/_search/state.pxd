# The data of one search. Python validates every input; the compiled code trusts it.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint64_t

ctypedef int32_t Row

cdef extern from *:
    """
    #define PARTDSA_TIE 1e-11
    #ifdef __GNUC__
    #define PARTDSA_PREFETCH(address) __builtin_prefetch(address)
    #else
    #define PARTDSA_PREFETCH(address) ((void)0)
    #endif
    """
    # Gains and risks this close, relatively, are tied, so that rounding decides nothing.
    const double TIE "PARTDSA_TIE"
    void prefetch "PARTDSA_PREFETCH"(const void* address) noexcept nogil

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
    IS_HELD_OUT = 4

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
    const uint16_t* bins  # per row: its place in `order` ÷ bin_size, or n_bins if it is missing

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

cdef struct Span:
    Py_ssize_t start
    Py_ssize_t count

# A box's conditions and sums never change once it has rows, so partitions can share boxes.
cdef struct Box:
    uint64_t serial
    int label  # even; a box that keeps most of another's rows keeps its label too
    Condition* conditions
    int n_conditions
    Sum* sums[2]  # by Role
    Span members[2]  # by Role, in Search.members
    Py_ssize_t n_listed
    Py_ssize_t n_counted
    Sum* histograms  # or NULL; see histograms.pyx
    bint has_rows
    bint scanned
    int n_cuttable  # under R's rules, how many variables have a cut
    Cut cut
    Box* sides[2]  # what the cut makes, once asked for
    Box* joined_from[2]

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
    int n_candidates  # variables drawn for each scan

cdef struct ResponseColumn:
    double a
    double scale  # a ÷ the training weight
    double base_risk  # the part of the column's risk that no partition changes
    double centre  # subtracted from y, so that large values do not cancel
    double mean  # of y, over all rows
    double low  # the range of y, over the rows with weight
    double high

# What screening needs to know of one response column in the box being scanned.
cdef struct ScreenColumn:
    double weight
    double mean
    double factor
    double slack

cdef struct KnownCut:
    int variable
    double value
    uint64_t settled_in  # a fingerprint of the surroundings in which it was last slid

cdef struct Chunk:
    Chunk* previous
    size_t used
    size_t size

# Room that a module sizes for itself and uses within one call.
cdef struct Buffer:
    void* data
    size_t size

cdef struct Search:
    Settings settings
    Py_ssize_t n_rows
    int n_variables
    const Variable* variables
    Py_ssize_t bin_size
    int n_bins
    const double* case_weights

    int n_columns
    ResponseColumn* columns
    const Sum* row_sums  # rows × columns
    const double* y  # rows × columns, as given; only R's rules read it
    Cost cost
    bint worst_column
    double largest_a
    double prior_weight
    double noise  # risks and gains below this are rounding error

    Row* members[2]  # by Role, box after box
    Py_ssize_t n_members[2]
    uint8_t* row_flags
    uint8_t* row_side
    int32_t* row_label  # its box's label, plus 1 unless the row is listed
    int n_labels
    Row* spare_rows
    Row* claimed_rows
    Sum* free_histograms  # a linked list
    int* candidates  # the variables of the scan under way

    ScreenColumn* screen
    Sum* running  # three arrays of sums, with room for counts
    Buffer scratch
    Buffer packed  # rows on their way into histograms
    Buffer found  # a list that grows while `scratch` is in use

    KnownCut* known_cuts  # oldest first
    int n_known_cuts
    int known_capacity
    uint64_t n_boxes_made
    uint64_t n_failed_cuts  # see `Path`

    Chunk* arena
    uint64_t random_state
    Py_ssize_t work_since_poll
    void* poll  # a Python callable that raises to stop the search


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """SplitMix64's mixing step: every bit of the result depends on every bit given."""
    bits = (bits ^ (bits >> 30)) * <uint64_t>0xBF58476D1CE4E5B9
    bits = (bits ^ (bits >> 27)) * <uint64_t>0x94D049BB133111EB
    return bits ^ (bits >> 31)


cdef inline Row* members_of(const Search* s, const Box* box, int role) noexcept nogil:
    return s.members[role] + box.members[role].start
