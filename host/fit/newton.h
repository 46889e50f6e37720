/* Polynomials and rows of divided differences: what all the rational constructions share. */
#ifndef RSF_FIT_NEWTON_H
#define RSF_FIT_NEWTON_H

#include <rsform/fit.h>

#include <stdbool.h>

enum { MOST_SITES = 2 * RSF_MAX_GRS_SITES };

typedef long double number;

/* Rising powers. */
typedef struct {
    number c[MOST_SITES + 1];
} polynomial;

typedef struct {
    polynomial p, q;
} ratio;

/* The divided differences c[j] = g[z[0], ..., z[j]] of some g. Once a break's row is formed,
 * nothing divides by a gap between its sites, so one code serves distinct and coincident ones. */
typedef struct {
    int count;
    number z[MOST_SITES], c[MOST_SITES];
} newton_row;

/* t[s][e] = g[z[s], ..., z[e]], and zero for s > e. */
typedef struct {
    number t[MOST_SITES + 1][MOST_SITES];
} newton_table;

/* a * f + (x - z) * b * g */
polynomial rsf_polynomial_step(number a, polynomial f, number z, number b, polynomial g);
number rsf_polynomial_value(const polynomial *f, number x);

/* The sum of c[j] (x - z[0]) ... (x - z[j-1]) for j < count, plus `tail` times the next product. */
polynomial rsf_newton_expand(const number *z, const number *c, int count, polynomial tail);

newton_table rsf_newton_table(const newton_row *row);

/* The row of 1 / g. Not finite where g has a zero at a site. */
newton_row rsf_reciprocal_row(const newton_row *row);

/* The row of (f - S) / W on `other`'s sites, where S is the polynomial of `base` and W the product
 * of its factors. Appended to `base`, it gives f's row on all the sites. */
newton_row rsf_remaining_row(const newton_row *base, const newton_row *other);
newton_row rsf_merge_rows(const newton_row *left, const newton_row *right);

/* The signed maximal minors of a matrix with `rows` rows and one more column: a null vector. */
void rsf_signed_minors(number matrix[MOST_SITES][MOST_SITES], int rows, number *minors);

#endif
