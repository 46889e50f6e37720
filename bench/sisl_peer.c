/* SISL stores its first variable fastest, so it gets our variables in reverse. Its partials then
 * come as f, fv, fu, fvv, fuv, fuu, which the benchmark reorders outside the timing. */
#include "peer.h"

#include <stdio.h>
#include <stdlib.h>

#define SISLNEEDPROTOTYPES
#include <sisl.h>

enum { RATIONAL = 2, COPY = 1, DIM = 3 };

typedef struct {
    SISLCurve *curve;
    SISLSurf *surface;
} sisl_spline;

/* Debian's own version of SISL's error printer cannot be linked into a module. Failures show
 * anyway, since every result is checked. */
void s6err(const char *routine, int status, int place);
void s6err(const char *routine, int status, int place) {
    fprintf(stderr, "SISL: error %d in %s, at %d\n", status, routine, place);
}

void *peer_create(const rsf_spline_desc *spline) {
    sisl_spline *peer = calloc(1, sizeof *peer);
    const int counts[2] = {(int)spline->knot_count[0] - spline->order[0],
                           (int)spline->knot_count[1] - spline->order[1]};
    if (spline->variables == 1)
        peer->curve = newCurve(counts[0], spline->order[0], (double *)spline->knots[0],
                               (double *)spline->coefs, RATIONAL, DIM, COPY);
    else
        peer->surface = newSurf(counts[1], counts[0], spline->order[1], spline->order[0],
                                (double *)spline->knots[1], (double *)spline->knots[0],
                                (double *)spline->coefs, RATIONAL, DIM, COPY);
    return peer;
}

void peer_destroy(void *peer) {
    sisl_spline *spline = peer;
    if (spline->curve)
        freeCurve(spline->curve);
    else
        freeSurf(spline->surface);
    free(spline);
}

/* Route 1, s1424, gives a full box of partials, so it serves for values only. */
void peer_points(void *peer, int route, int derivatives, int64_t count, const double *parameters,
                 double *results) {
    const sisl_spline *spline = peer;
    int spans[2] = {0, 0}, status;
    for (int64_t i = 0; spline->curve && i < count; i++)
        s1221(spline->curve, derivatives, parameters[i], spans,
              results + i * DIM * (derivatives + 1), &status);
    const int64_t row = DIM * (derivatives + 1) * (derivatives + 2) / 2;
    for (int64_t i = 0; spline->surface && i < count; i++) {
        double at[2] = {parameters[2 * i + 1], parameters[2 * i]}, normal[DIM];
        if (route)
            s1424(spline->surface, 0, 0, at, spans, spans + 1, results + i * row, &status);
        else
            s1421(spline->surface, derivatives, at, spans, spans + 1, results + i * row, normal,
                  &status);
    }
}

void peer_grid(void *const *peers, int64_t peer_count, int route, int derivatives,
               const int64_t counts[2], const double *u, const double *v, double *results,
               double *spare) {
    (void)route;
    const int64_t numbers = counts[0] * counts[1] * DIM * (derivatives + 1) * (derivatives + 2) / 2;
    int status;
    for (int64_t i = 0; i < peer_count; i++)
        s1506(((const sisl_spline *)peers[i])->surface, derivatives, (int)counts[1], (double *)v,
              (int)counts[0], (double *)u, results + i * numbers, spare, &status);
}
