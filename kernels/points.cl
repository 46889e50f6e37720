/* Points that are evaluated one by one: scattered ones, and grids with nothing to contract. */
#if !CONTRACTS_GRID

#if BASIS_FUNCTIONS
/* Returns where basis function `term` has its coefficient, and fills `products` with the partials
 * of w N. */
INLINE int weighted_basis(const item *at, __global const real *coefs, const variable_basis *basis,
                          int first, int term, real *products) {
    int along[VARIABLES];
#pragma unroll
    for (int v = LAST; v >= 0; term /= ORDER(v), v--) {
        along[v] = term % ORDER(v);
        first += along[v] * axis_of(at, v)->stride;
    }
    EACH (p, PARTIALS) {
        products[p] = RATIONAL ? coefs[first + COMPONENTS - 1] : 1;
        EACH_VARIABLE (v)
            products[p] *= basis[v].rows[PARTIAL(p, PARTIAL_ORDERS + v) * ORDER(v) + along[v]];
    }
    return first;
}

/* Each w N is divided by their sum as a component of a rational spline would be. */
INLINE int evaluate_basis_functions(const item *at, __global const real *coefs,
                                    const variable_basis *basis, int first, int status, output *out,
                                    __global char *basis_indices) {
    real products[PARTIALS], sums[PARTIALS * HELD], columns[PASS_COLUMNS];
#if RATIONAL
    EACH (p, PARTIALS)
        sums[p * HELD + 1] = 0;
    UNROLL_OUTER
    for (int term = 0; term < DIM; term++) {
        weighted_basis(at, coefs, basis, first, term, products);
        EACH (p, PARTIALS)
            sums[p * HELD + 1] += products[p];
    }
#endif
    long row = at->spline * at->launch->spline_row_stride;
    EACH (level, LEVELS)
        row += at->index[level] * at->launch->level[level].row_stride;
    __global long *indices =
        AT(long, basis_indices, at->launch->basis_indices + row * DIM * (long)sizeof(long));
    int has_nan = 0;
    UNROLL_OUTER
    for (int term = 0; term < DIM; term++) {
        const int place = weighted_basis(at, coefs, basis, first, term, products);
        if (at->active)
            indices[term] = status & POINT_BAD_INDEX ? term : place / COMPONENTS;
        EACH (p, PARTIALS)
            sums[p * HELD] = products[p];
        derive_results(at, basis, sums, columns);
        has_nan |= store_columns(at, out, term, status, columns);
    }
    return has_nan;
}
#endif

/* Returns the points' statuses. */
INLINE vindex find_bases(item *at, __global const char *parameters,
                         __global const char *spline_indices, __global real *basis_table, int *hint,
                         variable_basis *basis) {
    const int index_status = follow_spline_index(at, spline_indices, at->index[0]);
    vindex status = 0;
    EACH_VARIABLE (v) {
        const bool fixed = LEVEL_OF(v) < LEVELS - 1;
        const long i = at->index[LEVEL_OF(v)];
        if (!TABULATES) {
            compute_basis(at, v, load_parameters(at, parameters, v, i, fixed), hint, &basis[v]);
        } else {
            load_basis(column_of(at, basis_table, v, i), v, fixed, &basis[v]);
            /* That column may be another shape's, with fewer rows and coefficients elsewhere. */
            if (INDEXED && !at->active) {
                basis[v].first = 0;
                EACH (row, ALL_ROWS(v))
                    basis[v].rows[row] = splat(0);
            }
        }
        status |= basis[v].status;
    }
    return index_status ? (vindex)index_status : status;
}

KERNEL(points) {
    DECLARE_OUTPUT(out);
    __local real tile[TILED ? GROUP_SIZE * (4 + WIDTH) : 1];
    item at = find_item(&launch, tables, LEVELS - 1);
    int hint = 0;
    EACH_VECTOR (i, &at, LEVELS - 1) {
        at.index[LEVELS - 1] = i;
        variable_basis basis[VARIABLES];
        const vindex status =
            find_bases(&at, parameters, spline_indices, basis_table, &hint, basis);
        if (!STAGED && !TILED && !at.active)
            return;
        __global const real *own_coefs = coefs + patch_of(&at)->coefs;
        vindex sum_of_firsts = 0;
        EACH_VARIABLE (v)
            sum_of_firsts += basis[v].first;
        int first[LANES], has_nan = 0;
        store_lanes(sum_of_firsts, first);
#if BASIS_FUNCTIONS
        has_nan =
            evaluate_basis_functions(&at, own_coefs, basis, first[0], status, &out, basis_indices);
#else
        EACH_PASS (component) {
            vreal sums[PARTIALS * HELD], columns[PASS_COLUMNS];
#if THIN_PLATE
            sum_thin_plate(&at, own_coefs + component, basis, tile, sums);
#else
            sum_tensor(&at, own_coefs, first, component, basis, sums);
#endif
            derive_results(&at, basis, sums, columns);
            has_nan |= store_columns(&at, &out, component, status, columns);
        }
#endif
        count_rows(&at, &out, status, has_nan);
    }
    publish_counts(&at, &out, counts);
}
#endif
