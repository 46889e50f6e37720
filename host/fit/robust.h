/* The solver that cannot break down, and the checks that every piece must pass. The variable runs
 * from 0 at the piece's left break to 1 at its right one. */
#ifndef RSF_FIT_ROBUST_H
#define RSF_FIT_ROBUST_H

#include "fit/newton.h"

typedef enum { PIECE_GOOD, PIECE_POLE, PIECE_UNATTAINABLE, PIECE_INACCURATE } piece_verdict;

/* Of the solutions of P = f Q at all sites, the one whose Q has the lowest degree. */
ratio rsf_solve_robustly(const newton_row breaks[2], int denominator_degree);

/* Scales the ratio so that Q's largest coefficient has size 1 and Q(0) is not negative. `*place`
 * is that of the pole or the site at fault. */
piece_verdict rsf_judge_piece(const newton_row breaks[2], ratio *piece, number *place);

#endif
