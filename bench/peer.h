/* What benchmark.py calls in each compiled peer, for rational curves and surfaces in 3-D. Results
 * are [point][partial][3], with partials in rsform's order unless a route says otherwise. */
#ifndef RSF_BENCH_PEER_H
#define RSF_BENCH_PEER_H

#include <rsform/rsform.h>

#ifdef __cplusplus
extern "C" {
#endif

void *peer_create(const rsf_spline_desc *spline);
void peer_destroy(void *peer);

/* `route` picks one of the peer's public ways to do it. */
void peer_points(void *peer, int route, int derivatives, int64_t count, const double *parameters,
                 double *results);

/* The same grid on each of `peer_count` splines. `spare` has room for one vector a point. */
void peer_grid(void *const *peers, int64_t peer_count, int route, int derivatives,
               const int64_t counts[2], const double *u, const double *v, double *results,
               double *spare);

#ifdef __cplusplus
}
#endif

#endif
