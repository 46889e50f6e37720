#include "fit/constructions.h"

#include <string.h>

/* Each of these interpolates a row; only the determinants have a choice of degree. */
typedef ratio row_method(const newton_row *row, int denominator_degree);

static bool all_zero(const newton_row *row) {
    for (int j = 0; j < row->count; j++)
        if (row->c[j] != 0)
            return false;
    return true;
}

/* b0 + (x - z0) / (b1 + (x - z1) / ...). The fraction ends early if nothing remains to match. */
static ratio thiele(const newton_row *row, int denominator_degree) {
    (void)denominator_degree;
    number b[MOST_SITES];
    int depth = 0;
    for (newton_row rest = *row;; rest = rsf_reciprocal_row(&rest)) {
        b[depth++] = rest.c[0];
        rest.count--;
        memmove(rest.z, rest.z + 1, (size_t)rest.count * sizeof(number));
        memmove(rest.c, rest.c + 1, (size_t)rest.count * sizeof(number));
        if (all_zero(&rest))
            break;
    }
    ratio result = {{{b[--depth]}}, {{1}}};
    while (depth--)
        result =
            (ratio){rsf_polynomial_step(b[depth], result.p, row->z[depth], 1, result.q), result.p};
    return result;
}

static ratio reciprocal_thiele(const newton_row *row, int denominator_degree) {
    const newton_row reciprocal = rsf_reciprocal_row(row);
    const ratio inverse = thiele(&reciprocal, denominator_degree);
    return (ratio){inverse.q, inverse.p};
}

/* Q makes the top divided differences of f Q vanish, and P interpolates what is left. */
static ratio determinants(const newton_row *row, int l) {
    const newton_table table = rsf_newton_table(row);
    const int r = row->count - 1 - l;
    number matrix[MOST_SITES][MOST_SITES], q[MOST_SITES], p[MOST_SITES] = {0};
    for (int i = 0; i < l; i++)
        for (int j = 0; j <= l; j++)
            matrix[i][j] = table.t[j][r + 1 + i];
    rsf_signed_minors(matrix, l, q);
    for (int m = 0; m <= r; m++)
        for (int j = 0; j <= l; j++)
            p[m] += q[j] * table.t[j][m];
    return (ratio){rsf_newton_expand(row->z, p, r + 1, (polynomial){{0}}),
                   rsf_newton_expand(row->z, q, l + 1, (polynomial){{0}})};
}

/* c0 / (1 - a0 (x - z0) / (1 - a1 (x - z1) / ...)), where a is the top edge of the q-d table. */
static ratio quotient_difference(const newton_row *row, int denominator_degree) {
    (void)denominator_degree;
    const int n = row->count;
    number q[RSF_MAX_GRS_SITES + 1][MOST_SITES] = {{0}},
                                 e[RSF_MAX_GRS_SITES + 1][MOST_SITES] = {{0}};
    for (int m = 1; 2 * m <= n; m++) {
        const number *z = row->z + (2 * m - 2), *lower = e[m - 1];
        for (int j = 0; j <= n - 2 * m; j++) {
            const number gap = z[j + 1] - z[j];
            const number term =
                m == 1
                    ? row->c[j] / row->c[j + 1]
                    : -lower[j] * (q[m - 1][j + 1] + e[m - 2][j + 1]) * (gap * lower[j + 1] - 1) /
                          ((lower[j] + q[m - 1][j]) * q[m - 1][j + 1] * lower[j + 1]);
            q[m][j] = 1 / (gap + term);
        }
        for (int j = 0; j < n - 2 * m; j++) {
            const number gap = z[j + 1] - z[j];
            e[m][j] =
                (gap * q[m][j] - 1) * (lower[j + 1] + q[m][j + 1]) / (gap * lower[j + 1] - 1) -
                q[m][j];
        }
    }
    ratio tail = {{{1}}, {{1}}};
    for (int j = n - 2; j >= 0; j--) {
        const number a = j % 2 ? e[j / 2 + 1][0] : q[j / 2 + 1][0];
        tail = (ratio){tail.q, rsf_polynomial_step(1, tail.q, row->z[j], -a, tail.p)};
    }
    return (ratio){rsf_polynomial_step(row->c[0], tail.p, 0, 0, tail.p), tail.q};
}

/* S + W P / Q, where P / Q interpolates (f - S) / W at the other break. */
static ratio split(row_method *inner, const newton_row *base, const newton_row *other, int l) {
    const newton_row rest = rsf_remaining_row(base, other);
    ratio result = inner(&rest, l);
    for (int j = base->count - 1; j >= 0; j--)
        result.p = rsf_polynomial_step(base->c[j], result.q, base->z[j], 1, result.p);
    return result;
}

/* A break's polynomial, as a row on its own sites and k more. */
static newton_row padded(const newton_row *row, const number *more_sites) {
    newton_row longer = *row;
    for (int j = 0; j < row->count; j++, longer.count++) {
        longer.z[longer.count] = more_sites[j];
        longer.c[longer.count] = 0;
    }
    return longer;
}

direct_piece rsf_construct_direct(const newton_row *left, const newton_row *right,
                                  const number *next_sites) {
    const int k = left->count;
    const newton_row on_x = padded(left, right->z), on_z = padded(right, next_sites);
    const newton_table a = rsf_newton_table(&on_x), b = rsf_newton_table(&on_z);
    /* w[j][t] = psi_j[z0, ..., zt], and bw[j][m] = (S' psi_j)[z0, ..., zm] by Leibniz's rule. */
    number w[RSF_MAX_GRS_SITES + 1][MOST_SITES] = {{1}},
                                 bw[RSF_MAX_GRS_SITES + 1][MOST_SITES] = {{0}};
    for (int j = 0; j <= k; j++)
        for (int t = 0; t <= j; t++) {
            if (j)
                w[j][t] = (on_z.z[t] - on_x.z[j - 1]) * w[j - 1][t] + (t ? w[j - 1][t - 1] : 0);
            for (int m = t; m < 2 * k; m++)
                bw[j][m] += w[j][t] * b.t[t][m];
        }
    number v[MOST_SITES][MOST_SITES];
    for (int m = 0; m < k; m++)
        for (int j = 0; j <= k; j++) {
            v[m][j] = -bw[j][m];
            for (int t = 0; t < k; t++)
                v[m][j] += a.t[j][t] * w[t][m];
        }
    direct_piece piece = {.p = {0}};
    rsf_signed_minors(v, k, piece.q);
    for (int m = 0; m < k; m++)
        for (int j = 0; j <= k; j++) {
            piece.p[m] += piece.q[j] * a.t[j][m];
            piece.left[m] += piece.q[j] * a.t[j][k + m];
            piece.right[m] += piece.q[j] * bw[j][k + m];
        }
    return piece;
}

typedef enum { WHOLE, FROM_LEFT, FROM_RIGHT } approach;

static const struct {
    row_method *inner;
    approach approach;
} methods[] = {
    [RSF_GRS_ROBUST] = {determinants, WHOLE},
    [RSF_GRS_THIELE] = {thiele, WHOLE},
    [RSF_GRS_RECIPROCAL_THIELE] = {reciprocal_thiele, WHOLE},
    [RSF_GRS_DETERMINANTS] = {determinants, WHOLE},
    [RSF_GRS_QD] = {quotient_difference, WHOLE},
    [RSF_GRS_DIRECT] = {NULL, WHOLE},
    [RSF_GRS_LEFT_THIELE] = {thiele, FROM_LEFT},
    [RSF_GRS_RIGHT_THIELE] = {thiele, FROM_RIGHT},
    [RSF_GRS_LEFT_RECIPROCAL_THIELE] = {reciprocal_thiele, FROM_LEFT},
    [RSF_GRS_RIGHT_RECIPROCAL_THIELE] = {reciprocal_thiele, FROM_RIGHT},
    [RSF_GRS_LEFT_DETERMINANTS] = {determinants, FROM_LEFT},
    [RSF_GRS_RIGHT_DETERMINANTS] = {determinants, FROM_RIGHT},
    [RSF_GRS_LEFT_QD] = {quotient_difference, FROM_LEFT},
    [RSF_GRS_RIGHT_QD] = {quotient_difference, FROM_RIGHT},
};

int rsf_method_degree(rsf_grs_method method, int k, int *highest) {
    const int sites = methods[method].approach == WHOLE ? 2 * k : k;
    if (methods[method].inner == determinants) {
        /* In a split form, S Q would otherwise exceed the numerator's degree. */
        *highest = methods[method].approach == WHOLE ? sites - 1 : k / 2;
        return -1;
    }
    return *highest = methods[method].inner == thiele ? (sites - 1) / 2 : sites / 2;
}

ratio rsf_construct(rsf_grs_method method, const newton_row *left, const newton_row *right,
                    int denominator_degree) {
    row_method *inner = methods[method].inner;
    if (methods[method].approach == FROM_LEFT)
        return split(inner, left, right, denominator_degree);
    if (methods[method].approach == FROM_RIGHT)
        return split(inner, right, left, denominator_degree);
    const newton_row merged = rsf_merge_rows(left, right);
    if (inner)
        return inner(&merged, denominator_degree);
    const direct_piece piece = rsf_construct_direct(left, right, right->z);
    return (ratio){rsf_newton_expand(merged.z, piece.p, left->count, (polynomial){{0}}),
                   rsf_newton_expand(merged.z, piece.q, left->count + 1, (polynomial){{0}})};
}

number rsf_epsilon_value(const newton_row *merged, int l, number x) {
    /* Column s holds E(s, t) at ORIGIN + t; its entries before the first are the zeros needed. */
    enum { ORIGIN = MOST_SITES + 1 };
    number older[ORIGIN + MOST_SITES + 1] = {0}, column[ORIGIN + MOST_SITES + 1] = {0}, product = 1;
    const int n = merged->count;
    for (int t = 0; t < n; t++) {
        column[ORIGIN + t] = column[ORIGIN + t - 1] + merged->c[t] * product;
        product *= x - merged->z[t];
    }
    for (int s = 0; s < 2 * l; s++) {
        number next[ORIGIN + MOST_SITES + 1] = {0};
        for (int t = -(s / 2) - 1; t <= n - 2 - s; t++)
            next[ORIGIN + t] =
                older[ORIGIN + t + 1] +
                1 / ((x - merged->z[s + t + 1]) * (column[ORIGIN + t + 1] - column[ORIGIN + t]));
        memcpy(older, column, sizeof older);
        memcpy(column, next, sizeof column);
    }
    return column[ORIGIN + n - 1 - 2 * l];
}
