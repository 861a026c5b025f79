// MPI_COMM_WORLD as workers.
#pragma once

#include <agp.hpp>
#include <agp_mpi.h>

namespace agp::compat::detail {
AGP_DETAIL_BEGIN_RELEASE

inline Ranks<MPI_Comm> world(agp_scheme scheme) { return {MPI_COMM_WORLD, scheme}; }

// 1 while MPI is not running: asking would abort, and the search that follows reports the cause.
inline std::uint64_t world_size() {
    int initialized = 0, finalized = 0, size = 1;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    if (initialized && !finalized) MPI_Comm_size(MPI_COMM_WORLD, &size);
    return static_cast<std::uint64_t>(size);
}

AGP_DETAIL_END_RELEASE
} // namespace agp::compat::detail
