from .state cimport Box, Profile, Search


cdef const Profile* profile_of(Search* s, Box* box, int variable) except NULL nogil
