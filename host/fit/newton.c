#include "fit/newton.h"

#include <math.h>
#include <string.h>

polynomial rsf_polynomial_step(number a, polynomial f, number z, number b, polynomial g) {
    for (int i = 0; i <= MOST_SITES; i++)
        f.c[i] = a * f.c[i] + b * ((i ? g.c[i - 1] : 0) - z * g.c[i]);
    return f;
}

number rsf_polynomial_value(const polynomial *f, number x) {
    number sum = 0;
    for (int i = MOST_SITES; i >= 0; i--)
        sum = sum * x + f->c[i];
    return sum;
}

polynomial rsf_newton_expand(const number *z, const number *c, int count, polynomial tail) {
    for (int j = count - 1; j >= 0; j--)
        tail = rsf_polynomial_step(c[j], (polynomial){{1}}, z[j], 1, tail);
    return tail;
}

newton_table rsf_newton_table(const newton_row *row) {
    newton_table table = {{{0}}};
    memcpy(table.t[0], row->c, sizeof row->c);
    for (int s = 0; s < row->count; s++)
        for (int e = s + 1; e < row->count; e++)
            table.t[s + 1][e] = table.t[s][e - 1] + (row->z[e] - row->z[s]) * table.t[s][e];
    return table;
}

newton_row rsf_reciprocal_row(const newton_row *row) {
    const newton_table table = rsf_newton_table(row);
    newton_row result = *row;
    for (int m = 0; m < row->count; m++) {
        number sum = m ? 0 : 1;
        for (int j = 0; j < m; j++)
            sum -= result.c[j] * table.t[j][m];
        result.c[m] = sum / table.t[m][m];
    }
    return result;
}

newton_row rsf_remaining_row(const newton_row *base, const newton_row *other) {
    newton_row result = *other;
    for (int a = 0; a < base->count; a++)
        for (int b = 0; b < other->count; b++)
            result.c[b] =
                (result.c[b] - (b ? result.c[b - 1] : base->c[a])) / (other->z[b] - base->z[a]);
    return result;
}

newton_row rsf_merge_rows(const newton_row *left, const newton_row *right) {
    const newton_row rest = rsf_remaining_row(left, right);
    newton_row merged = *left;
    for (int j = 0; j < rest.count; j++, merged.count++) {
        merged.z[merged.count] = rest.z[j];
        merged.c[merged.count] = rest.c[j];
    }
    return merged;
}

/* By elimination with row pivoting, which destroys the matrix. */
static number determinant(number matrix[MOST_SITES][MOST_SITES], int size) {
    number product = 1;
    for (int i = 0; i < size && product != 0; i++) {
        int pivot = i;
        for (int r = i + 1; r < size; r++)
            pivot = fabsl(matrix[r][i]) > fabsl(matrix[pivot][i]) ? r : pivot;
        number top[MOST_SITES];
        memcpy(top, matrix[pivot], sizeof top);
        memmove(matrix[pivot], matrix[i], sizeof top);
        product *= pivot == i ? top[i] : -top[i];
        for (int r = i + 1; r < size; r++)
            for (int c = size - 1; c >= i; c--)
                matrix[r][c] -= matrix[r][i] / top[i] * top[c];
    }
    return product;
}

void rsf_signed_minors(number matrix[MOST_SITES][MOST_SITES], int rows, number *minors) {
    for (int left_out = 0; left_out <= rows; left_out++) {
        number square[MOST_SITES][MOST_SITES];
        for (int r = 0; r < rows; r++)
            for (int c = 0; c < rows; c++)
                square[r][c] = matrix[r][c + (c >= left_out)];
        minors[left_out] = (left_out % 2 ? -1 : 1) * determinant(square, rows);
    }
}
