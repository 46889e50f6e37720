/* Grids, contracted one variable at a time. `reduce` fixes one variable's parameter, which leaves a
 * slice of coefficients for each partial of the variables so far: slices[line][partial][pitch].
 * Once those are lines along the last variable, `rows` evaluates them as curves. */
#if CONTRACTS_GRID

INLINE void reduce_variable(const item *at, int v, __global const real *from, table_column column,
                            __global real *to) {
    const rsf_launch *launch = at->launch;
    const int stride = axis_of(at, v)->stride, start = (int)at->run * (RUN * LANES);
    from += *TABLE_INT(column, TABLE_FIRST);
    for (int i = start; i < min(start + RUN * LANES, stride); i += LANES) {
        int slice = 0;
        EACH (p, PARTIALS_OF(v)) {
            vreal held[HIGHEST_ORDER];
            EACH (j, ORDER(v))
                held[j] = load_lanes(from + p * launch->from_pitch + j * stride + i);
            EACH (d, DERIVATIVES + 1) {
                if (d + PARTIAL(p, PARTIAL_TOTAL) > DERIVATIVES)
                    continue;
                vreal sum = splat(0);
                EACH (j, ORDER(v))
                    sum = muladd(splat(*TABLE_REAL(column, d * ORDER(v) + j)), held[j], sum);
                store_lanes(sum, to + slice++ * launch->to_pitch + i);
            }
        }
    }
}

KERNEL(reduce) {
    EACH_VARIABLE (v) {
        if (v != launch.which_variable || v == LAST)
            continue;
        const item at = find_item(&launch, tables, v + 1);
        if (!at.active)
            return;
        const long parent = at.line / (uint)launch.level[v].count;
        __global const real *from =
            v ? slices + launch.from_slices + parent * PARTIALS_OF(v) * launch.from_pitch
              : coefs + patch_of(&at)->coefs;
        reduce_variable(&at, v, from, column_of(&at, basis_table, v, at.index[v]),
                        slices + launch.to_slices +
                            (long)at.line * PARTIALS_OF(v + 1) * launch.to_pitch);
    }
}

INLINE void sum_lines(const item *at, __global const real *lines, const variable_basis *basis,
                      bool uniform, int component, vreal *sums) {
    int first[LANES], partial = 0;
    store_lanes(basis->first, first);
    EACH (p, PARTIALS_OF(LAST)) {
        const int derivatives = DERIVATIVES - PARTIAL(p, PARTIAL_TOTAL);
        sum_line(lines + p * at->launch->from_pitch, first, uniform, component, basis->rows,
                 derivatives, sums + partial * HELD);
        partial += derivatives + 1;
    }
}

KERNEL(rows) {
    DECLARE_OUTPUT(out);
    item at = find_item(&launch, tables, LAST);
    __global const real *lines =
        slices + launch.from_slices + (long)at.line * PARTIALS_OF(LAST) * launch.from_pitch;
    variable_basis basis[VARIABLES];
    vindex row_status = 0;
    EACH_VARIABLE (v)
        if (v < LAST) {
            load_basis(column_of(&at, basis_table, v, at.index[v]), v, true, &basis[v]);
            row_status |= basis[v].status;
        }
    EACH_VECTOR (i, &at, LAST) {
        at.index[LAST] = i;
        load_basis(column_of(&at, basis_table, LAST, i), LAST, false, &basis[LAST]);
        const vindex status = row_status | basis[LAST].status;
        int has_nan = 0;
        EACH_PASS (component) {
            vreal sums[PARTIALS * HELD], columns[PASS_COLUMNS];
            if (basis[LAST].uniform)
                sum_lines(&at, lines, &basis[LAST], true, component, sums);
            else
                sum_lines(&at, lines, &basis[LAST], false, component, sums);
            derive_results(&at, basis, sums, columns);
            has_nan |= store_columns(&at, &out, component, status, columns);
        }
        count_rows(&at, &out, status, has_nan);
    }
    publish_counts(&at, &out, counts);
}
#endif
