/* Sending a spline to all ranks, which are taken to share one number format. */
#include "common/counts.h"
#include "mpi/check.h"

typedef struct {
    rsf_spline_desc desc; /* whose pointers mean nothing on arrival */
    int64_t name_bytes;
} heading;

enum { ARRAYS = RSF_MAX_VARIABLES + 3 };

typedef struct {
    const double **pointer;
    int64_t count;
} array;

static int64_t list_arrays(rsf_spline_desc *desc, array arrays[ARRAYS]) {
    arrays[0] = (array){&desc->coefs, desc->coef_count};
    arrays[1] = (array){&desc->centers, 2 * desc->center_count};
    arrays[2] = (array){&desc->domain, (int64_t)2 * desc->variables};
    int64_t total = arrays[0].count + arrays[1].count + arrays[2].count;
    for (int v = 0; v < RSF_MAX_VARIABLES; total += desc->knot_count[v++])
        arrays[3 + v] = (array){&desc->knots[v], desc->knot_count[v]};
    return total;
}

/* `room` is NULL on the root, whose arrays are sent from where they are. */
static rsf_status transfer(MPI_Comm comm, int root, heading *head, const array *arrays,
                           double *room, rsf_error *error) {
    for (int i = 0; i < ARRAYS; i++) {
        if (room) {
            *arrays[i].pointer = room;
            room += arrays[i].count;
        }
        /* Centres are pairs, and may be too many numbers for one message. */
        for (int64_t sent = 0; sent < arrays[i].count; sent += INT32_MAX)
            TRY_MPI(error, MPI_Bcast, (double *)*arrays[i].pointer + sent,
                    (int)smaller(arrays[i].count - sent, INT32_MAX), MPI_DOUBLE, root, comm);
    }
    if (!head->name_bytes)
        return RSF_OK;
    head->desc.name = room ? (char *)room : head->desc.name;
    return MPI_CALL(error, MPI_Bcast, (char *)head->desc.name, (int)head->name_bytes, MPI_CHAR,
                    root, comm);
}

rsf_status rsf_mpi_broadcast(MPI_Comm comm, int root, rsf_spline **spline, rsf_error *error) {
    int rank, ranks;
    TRY(find_rank(comm, &rank, &ranks, error));
    const bool sends = rank == root;
    if (spline && !sends)
        *spline = NULL;
    const bool sound = root >= 0 && root < ranks && spline && (!sends || *spline);
    TRY_ALL(comm,
            sound ? RSF_OK
                  : FAIL(error, RSF_ERROR_ARGUMENT, "the root is no rank, or a spline is NULL"),
            error);
    heading head = {.name_bytes = 0};
    if (sends) {
        head.desc = *rsf_spline_describe(*spline);
        head.name_bytes = head.desc.name ? (int64_t)strlen(head.desc.name) + 1 : 0;
    }
    TRY_MPI(error, MPI_Bcast, &head, sizeof head, MPI_BYTE, root, comm);
    array arrays[ARRAYS];
    const int64_t bytes =
        list_arrays(&head.desc, arrays) * (int64_t)sizeof(double) + head.name_bytes;
    double *room = sends ? NULL : allocate(bytes, 1);
    rsf_status status = rsf_mpi_agree(comm, sends || room ? RSF_OK : FAIL_MEMORY(error), error);
    if (!status)
        status = transfer(comm, root, &head, arrays, room, error);
    if (!status)
        status = rsf_mpi_agree(comm, sends ? RSF_OK : rsf_spline_create(&head.desc, spline, error),
                               error);
    free(room);
    if (status && !sends) {
        rsf_spline_destroy(*spline);
        *spline = NULL;
    }
    return status;
}
