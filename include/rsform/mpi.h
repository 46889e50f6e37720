/* rsform_mpi: one evaluation over the ranks of the caller's communicator. The conventions of
 * rsform.h apply.
 *
 * Every call but rsf_mpi_share is collective. If it fails on one rank, it fails on all, with that
 * rank's status and message. MPI's own failures reach the caller only if the communicator's error
 * handler is MPI_ERRORS_RETURN. */
#ifndef RSFORM_MPI_H
#define RSFORM_MPI_H

#include <mpi.h>
#include <rsform/rsform.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Gives every rank the status and message of the lowest rank that failed, or RSF_OK. `error` is
 * read where `status` is a failure. */
RSF_API rsf_status rsf_mpi_agree(MPI_Comm comm, rsf_status status, rsf_error *error);

/* Reads `*spline` on `root`, and makes a copy, which is to be destroyed, on every other rank. */
RSF_API rsf_status rsf_mpi_broadcast(MPI_Comm comm, int root, rsf_spline **spline,
                                     rsf_error *error);

/* Like rsf_context_create, but the ranks of a node take turns among its devices, and share out
 * its cores unless `threads` is set. */
RSF_API rsf_status rsf_mpi_context_create(MPI_Comm comm, const rsf_context_options *options,
                                          rsf_context **context, rsf_error *error);

/* This rank's consecutive rows among those of `points`. With more ranks than rows, some have none.
 */
RSF_API rsf_status rsf_mpi_share(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                                 int64_t *first_row, int64_t *row_count, rsf_error *error);

/* One back end for the whole job: OPENCL if every rank's plan would use it for a share, else the
 * plan's other one. Contexts made with it give the same bits on ranks that are alike. */
RSF_API rsf_status rsf_mpi_choose_backend(MPI_Comm comm, const rsf_plan *plan,
                                          const rsf_points *points, rsf_backend *backend,
                                          rsf_error *error);

/* Evaluates this rank's share into `results`. All ranks describe the same points, but each reads
 * only those of its share. A report's `rows`, `outside` and `nan` are the sums over the ranks. */
RSF_API rsf_status rsf_mpi_eval(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                                void *results, const rsf_eval_options *options, rsf_error *error);

#ifdef __cplusplus
}
#endif

#endif
