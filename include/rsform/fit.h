/* rsform_fit: splines from data. The conventions of rsform.h apply. */
#ifndef RSFORM_FIT_H
#define RSFORM_FIT_H

#include <rsform/rsform.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Thin-plate smoothing splines ---- */

#define RSF_MAX_TPAPS_SITES 40000 /* the fit holds a square matrix of this size */
#define RSF_TPAPS_DEFAULT (-1.0)

/* The st spline that minimises p * sum |error|^2 + (1 - p) * roughness for `values`, [count][dim],
 * at `sites`, [count][2]. p = 1 interpolates, and p = 0 gives the least-squares plane.
 * RSF_TPAPS_DEFAULT makes (1 - p) / p the mean eigenvalue of the roughness matrix, so that neither
 * term dominates in any units. `p_used` may be NULL. */
RSF_API rsf_status rsf_fit_tpaps(int64_t count, const double *sites, int32_t dim,
                                 const double *values, double p, rsf_spline **spline,
                                 double *p_used, rsf_error *error);

/* ---- Generalized rational splines (Tan and Zhu) ---- */

#define RSF_MAX_GRS_SITES 8 /* to a break */

/* With k sites to a break; [a] rounds down. A split form interpolates the LEFT or RIGHT break's
 * data by a polynomial, and what remains at the other break by the method that it names. */
typedef enum rsf_grs_method {
    RSF_GRS_ROBUST = 0,            /* any type */
    RSF_GRS_THIELE = 1,            /* (k, k-1) */
    RSF_GRS_RECIPROCAL_THIELE = 2, /* (k-1, k) */
    RSF_GRS_DETERMINANTS = 3,      /* any type */
    RSF_GRS_QD = 4,                /* (k-1, k) */
    RSF_GRS_DIRECT = 5,            /* (k-1, k) */
    RSF_GRS_LEFT_THIELE = 6,       /* (k + [k/2], [(k-1)/2]) */
    RSF_GRS_RIGHT_THIELE = 7,
    RSF_GRS_LEFT_RECIPROCAL_THIELE = 8, /* (k + [(k-1)/2], [k/2]) */
    RSF_GRS_RIGHT_RECIPROCAL_THIELE = 9,
    RSF_GRS_LEFT_DETERMINANTS = 10, /* (2k-1-l, l) with l <= [k/2] */
    RSF_GRS_RIGHT_DETERMINANTS = 11,
    RSF_GRS_LEFT_QD = 12, /* (k + [(k-1)/2], [k/2]) */
    RSF_GRS_RIGHT_QD = 13
} rsf_grs_method;

/* Writes f(x), f'(x), ... : `count` numbers. Returns nonzero to cancel. */
typedef int (*rsf_grs_function)(void *user, double x, int32_t count, double *derivatives);

/* On each piece, a ratio of polynomials that matches the data at both breaks' sites. The degrees
 * add up to 2k - 1. */
typedef struct rsf_grs_problem {
    size_t size;
    int64_t break_count;
    const double *breaks; /* rising */
    /* [break_count][k]. A break's first site is the break itself, equal sites are adjacent, and
     * breaks share none. NULL: each break k times, which gives the Pade spline. */
    const double *sites;
    const double *data; /* [break_count][k]: the m-th repeat of a site has the m-th derivative */
    rsf_grs_function function; /* instead of `data` */
    void *user;
    int32_t sites_per_break; /* k */
    int32_t numerator_degree;
    int32_t denominator_degree;
    rsf_grs_method method;
    int32_t strict;       /* fail where the method breaks down, instead of falling back to ROBUST */
    int32_t accept_poles; /* keep a piece that has a pole */
    /* Where a piece is unattainable, or has a pole that is not accepted, move degrees from its
     * denominator to its numerator until it has neither. */
    int32_t lower_degree;
    int32_t reserved; /* zero */
} rsf_grs_problem;
#define RSF_GRS_PROBLEM(...) ((rsf_grs_problem){.size = sizeof(rsf_grs_problem), __VA_ARGS__})

/* What there is to know about a piece, or-ed together. */
#define RSF_GRS_FELL_BACK 1 /* the method broke down, and ROBUST made the piece */
#define RSF_GRS_HAS_POLE 2
#define RSF_GRS_LOWERED 4   /* its denominator's degree */
#define RSF_GRS_CLUSTERED 8 /* rounding of the data at close sites may cost half the digits */

/* Makes an rp spline. `notes`, [break_count - 1], may be NULL. */
RSF_API rsf_status rsf_fit_grs(const rsf_grs_problem *problem, rsf_spline **spline, int32_t *notes,
                               rsf_error *error);

/* Values of the same spline by the generalized epsilon algorithm, which yields no coefficients.
 * It breaks down at and near sites; those points take the value of rsf_fit_grs' piece, or fail if
 * the problem is strict. `notes`, [count], may be NULL. */
RSF_API rsf_status rsf_fit_grs_epsilon(const rsf_grs_problem *problem, int64_t count,
                                       const double *x, double *values, int32_t *notes,
                                       rsf_error *error);

/* One piece of the direct type (k-1, k) construction, unnormalised. Let psi_m be the Newton basis
 * of the left sites and then the right ones, and phi_m that of the right sites and then the next
 * break's (on the last piece, the right ones again). With S and S' the two breaks' polynomials:
 *
 *   P = sum numerator[m] psi_m       S Q - P  = sum left_remainder[m] psi_(k+m)
 *   Q = sum denominator[m] psi_m     S' Q - P = sum right_remainder[m] phi_(k+m)
 *
 * With `exchanged`, the two breaks swap roles, which multiplies P and Q by (-1)^k. */
typedef struct rsf_grs_remainders {
    size_t size;
    double numerator[RSF_MAX_GRS_SITES];
    double denominator[RSF_MAX_GRS_SITES + 1];
    double left_remainder[RSF_MAX_GRS_SITES];
    double right_remainder[RSF_MAX_GRS_SITES];
} rsf_grs_remainders;
#define RSF_GRS_REMAINDERS() ((rsf_grs_remainders){.size = sizeof(rsf_grs_remainders)})

RSF_API rsf_status rsf_fit_grs_remainders(const rsf_grs_problem *problem, int64_t piece_index,
                                          int32_t exchanged, rsf_grs_remainders *remainders,
                                          rsf_error *error);

#ifdef __cplusplus
}
#endif

#endif
