#ifndef RSF_MPI_CHECK_H
#define RSF_MPI_CHECK_H

#include "common/error.h"

#include <rsform/mpi.h>

static inline rsf_status mpi_check(int code, const char *what, rsf_error *error) {
    if (code == MPI_SUCCESS)
        return RSF_OK;
    char cause[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(code, cause, &length);
    return FAIL(error, RSF_ERROR_MPI, "%s failed: %s", what, cause);
}

#define MPI_CALL(error, function, ...) mpi_check(function(__VA_ARGS__), #function, error)
#define TRY_MPI(error, function, ...) TRY(MPI_CALL(error, function, __VA_ARGS__))

/* Asking MPI anything else before this check could end the process. */
static inline rsf_status find_rank(MPI_Comm comm, int *rank, int *ranks, rsf_error *error) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended || comm == MPI_COMM_NULL)
        return FAIL(error, RSF_ERROR_ARGUMENT, "MPI is not running, or the communicator is null");
    TRY_MPI(error, MPI_Comm_rank, comm, rank);
    return MPI_CALL(error, MPI_Comm_size, comm, ranks);
}

/* Leaves the caller if this rank or any other has failed. */
#define TRY_ALL(comm, call, error)                                                                 \
    do {                                                                                           \
        const rsf_status own_status = (call), agreed = rsf_mpi_agree(comm, own_status, error);     \
        if (agreed || own_status)                                                                  \
            return agreed ? agreed : own_status;                                                   \
    } while (0)

#endif
