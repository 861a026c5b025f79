// The communicator under test, and what the library does with MPI.
#ifndef AGP_TESTS_RANKS_HPP
#define AGP_TESTS_RANKS_HPP

#include <agp_mpi.h>

#include <functional>

// The crew's communicator: MPI_COMM_WORLD, or a part of it.
extern MPI_Comm test_comm;

// Runs a call that is collective over `comm`, and fails the test unless the library was a good guest in
// it: MPI used on this thread only, messages on a duplicate only, all of them received, the duplicate freed.
agp_status watched(MPI_Comm comm, const std::function<agp_status()> &call);

// The messages that this rank received during the last watched call.
long messages_received();

// MPI_Wait, without the spinning that starves other ranks of a core.
void wait_politely(MPI_Request &request);

#endif
