#include "fit/robust.h"

#include <math.h>
#include <string.h>

/* Empirical, for data that were rounded to double. */
#define CONSISTENT 1e-14L
#define VANISHING 1e-12L
#define ACCURATE 1e-9L

/* Columns are P's coefficients and then Q's. */
typedef struct {
    number matrix[MOST_SITES][MOST_SITES + 1];
    number column_size[MOST_SITES + 1];
    int rows;
} linear_system;

/* The row of x times a function, from the function's. */
static void multiply_by_x(newton_row *row) {
    for (int m = row->count - 1; m >= 0; m--)
        row->c[m] = row->z[m] * row->c[m] + (m ? row->c[m - 1] : 0);
}

/* Each equation says that one divided difference of P - f Q at one break vanishes. */
static linear_system set_up(const newton_row breaks[2], int r) {
    const int k = breaks[0].count;
    linear_system system = {.rows = 2 * k};
    for (int side = 0; side < 2; side++) {
        newton_row power = breaks[side];
        for (int m = 0; m < k; m++)
            power.c[m] = m == 0;
        for (int column = 0; column <= system.rows; column++, multiply_by_x(&power)) {
            if (column == r + 1)
                power = breaks[side];
            for (int m = 0; m < k; m++) {
                system.matrix[side * k + m][column] = column > r ? -power.c[m] : power.c[m];
                system.column_size[column] = fmaxl(system.column_size[column], fabsl(power.c[m]));
            }
        }
    }
    return system;
}

static void eliminate(linear_system *system, int column) {
    int pivot = column;
    for (int row = column + 1; row < system->rows; row++)
        pivot =
            fabsl(system->matrix[row][column]) > fabsl(system->matrix[pivot][column]) ? row : pivot;
    number top[MOST_SITES + 1];
    memcpy(top, system->matrix[pivot], sizeof top);
    memmove(system->matrix[pivot], system->matrix[column], sizeof top);
    memcpy(system->matrix[column], top, sizeof top);
    for (int row = column + 1; row < system->rows; row++)
        for (int c = system->rows; c >= column; c--)
            system->matrix[row][c] -= system->matrix[row][column] / top[column] * top[c];
}

/* Sets this unknown to 1 and the later ones to 0. Returns whether the unused equations hold. */
static bool try_degree(const linear_system *system, int column, number *unknowns) {
    unknowns[column] = 1;
    number size = system->column_size[column];
    for (int row = column - 1; row >= 0; row--) {
        number sum = 0;
        for (int c = row + 1; c <= column; c++)
            sum -= system->matrix[row][c] * unknowns[c];
        unknowns[row] = sum / system->matrix[row][row];
        size += fabsl(unknowns[row]) * system->column_size[row];
    }
    for (int row = column; row < system->rows; row++)
        if (fabsl(system->matrix[row][column]) > CONSISTENT * size)
            return false;
    return true;
}

ratio rsf_solve_robustly(const newton_row breaks[2], int denominator_degree) {
    const int r = 2 * breaks[0].count - 1 - denominator_degree;
    linear_system system = set_up(breaks, r);
    number unknowns[MOST_SITES + 1] = {0};
    for (int column = 0; column <= r || !try_degree(&system, column, unknowns); column++)
        eliminate(&system, column);
    ratio result = {{{0}}, {{0}}};
    memcpy(result.p.c, unknowns, (size_t)(r + 1) * sizeof(number));
    memcpy(result.q.c, unknowns + r + 1, (size_t)(denominator_degree + 1) * sizeof(number));
    return result;
}

static number sum_of_sizes(const polynomial *f) {
    number sum = 0;
    for (int i = 0; i <= MOST_SITES; i++)
        sum += fabsl(f->c[i]);
    return sum;
}

/* The row of a polynomial on some sites, by synthetic division. */
static newton_row row_of(polynomial f, const newton_row *sites) {
    newton_row row = *sites;
    for (int m = 0; m < row.count; m++) {
        for (int i = MOST_SITES - 1; i >= m; i--)
            f.c[i] += row.z[m] * f.c[i + 1];
        row.c[m] = f.c[m];
    }
    return row;
}

/* Compares the divided differences of P / Q with the data's. */
static piece_verdict judge_at_break(const newton_row *data, number data_size, const ratio *piece,
                                    number *place) {
    const newton_row p = row_of(piece->p, data), q = row_of(piece->q, data);
    const newton_table q_table = rsf_newton_table(&q);
    number quotient[MOST_SITES];
    for (int m = 0; m < data->count; m++) {
        *place = data->z[m];
        if (fabsl(q_table.t[m][m]) <= VANISHING * sum_of_sizes(&piece->q) &&
            fabsl(rsf_polynomial_value(&piece->p, *place)) <= VANISHING * sum_of_sizes(&piece->p))
            return PIECE_UNATTAINABLE;
        quotient[m] = p.c[m];
        for (int j = 0; j < m; j++)
            quotient[m] -= quotient[j] * q_table.t[j][m];
        quotient[m] /= q_table.t[m][m];
        if (!(fabsl(quotient[m] - data->c[m]) <= ACCURATE * data_size))
            return PIECE_INACCURATE;
    }
    return PIECE_GOOD;
}

typedef struct {
    number c[MOST_SITES + 1], start, length;
} bernstein;

/* Halves the interval until the coefficients have one sign, which shows that there is no root.
 * The signs at the ends alone would miss pairs of roots. */
/* NOLINTNEXTLINE(misc-no-recursion): at most 50 halvings deep */
static bool find_root(bernstein right, number *place) {
    int positive = 0, negative = 0;
    for (int i = 0; i <= MOST_SITES; i++) {
        positive += right.c[i] > 0;
        negative += right.c[i] < 0;
    }
    if (positive > MOST_SITES || negative > MOST_SITES)
        return false;
    *place = right.start + right.length / 2;
    if (right.length < 0x1p-50L)
        return true;
    bernstein left = {.start = right.start, .length = right.length /= 2};
    right.start = *place;
    for (int i = 0; i <= MOST_SITES; i++) {
        left.c[i] = right.c[0];
        for (int j = 0; j < MOST_SITES - i; j++)
            right.c[j] = (right.c[j] + right.c[j + 1]) / 2;
    }
    return find_root(left, place) || find_root(right, place);
}

static bool find_pole(const polynomial *q, number *place) {
    bernstein form = {.length = 1};
    for (int j = 0; j <= MOST_SITES; j++) {
        number factor = 1;
        form.c[j] = q->c[0];
        for (int i = 1; i <= j; i++) {
            factor = factor * (j + 1 - i) / (MOST_SITES + 1 - i);
            form.c[j] += factor * q->c[i];
        }
        /* A double root that rounding has lifted off the axis is still a pole. */
        form.c[j] -= 0x1p-52L * sum_of_sizes(q);
    }
    return find_root(form, place);
}

piece_verdict rsf_judge_piece(const newton_row breaks[2], ratio *piece, number *place) {
    number largest = 0, data_size = 0;
    for (int i = 0; i <= MOST_SITES; i++)
        largest = fmaxl(largest, fabsl(piece->q.c[i]));
    const number scale = (piece->q.c[0] < 0 ? -1 : 1) / largest;
    for (int i = 0; i <= MOST_SITES; i++) {
        piece->p.c[i] *= scale;
        piece->q.c[i] *= scale;
    }
    for (int m = 0; m < breaks[0].count; m++)
        data_size = fmaxl(data_size, fmaxl(fabsl(breaks[0].c[m]), fabsl(breaks[1].c[m])));
    number places[2];
    const piece_verdict left = judge_at_break(&breaks[0], data_size, piece, &places[0]);
    const piece_verdict right = judge_at_break(&breaks[1], data_size, piece, &places[1]);
    const bool blame_right = !left || (right == PIECE_UNATTAINABLE && left != right);
    *place = places[blame_right];
    if (left || right)
        return blame_right ? right : left;
    return find_pole(&piece->q, place) ? PIECE_POLE : PIECE_GOOD;
}
