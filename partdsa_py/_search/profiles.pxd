from libc.stdint cimport uint64_t

from .state cimport Box, Profile, Search


cdef const Profile* profile_of(Search* s, const uint64_t* bits, const Box* box, int variable) except NULL nogil
