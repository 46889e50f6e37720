/* From the caller's parameters to one variable's basis values: the outside rules, the span search
 * and the recurrence. Also the table that keeps those values for grids and bound points. */
typedef struct {
    vindex first, status;
    bool uniform; /* all lanes share one piece */
    vreal rows[MOST_ROWS];
} variable_basis;

INLINE rsf_wide load_parameter(const item *at, __global const char *parameters, int v, long i) {
    const rsf_launch_variable *source = &at->launch->variable[v];
    if (ON_GRID && source->even_count) {
        const rsf_wide low = axis_of(at, v)->low, high = axis_of(at, v)->high;
        const long last = source->even_count - 1;
        const rsf_wide step = wide_divide(wide_subtract(high, low), wide_from_count(max(last, 1L)));
        const rsf_wide x = wide_add(low, wide_multiply(wide_from_count(i), step));
        return i > 0 && (i >= last || wide_less(high, x)) ? high : x;
    }
    const long offset = source->offset + at->spline * source->spline_step + i * source->step;
    if (at->launch->float_parameters)
        return wide_from_float_bits(*AT(const uint, parameters, offset));
    return *AT(const rsf_wide, parameters, offset);
}

/* Lanes beyond the launch's range repeat its ends. With `fixed`, all lanes take parameter i. */
INLINE vwide load_parameters(const item *at, __global const char *parameters, int v, long i,
                             bool fixed) {
    const long first = at->launch->level[LEVEL_OF(v)].first, last = level_end(at, LEVEL_OF(v)) - 1;
#if LANES > 1
    const rsf_launch_variable *source = &at->launch->variable[v];
    const bool plain = !at->launch->float_parameters && !(ON_GRID && source->even_count);
    if (!fixed && plain && i >= first && i + LANES - 1 <= last) {
        const long start = source->offset + at->spline * source->spline_step + i * source->step;
        if (source->step == sizeof(rsf_wide))
            return load_lanes(AT(const rsf_wide, parameters, start));
        rsf_wide strided[LANES];
        EACH (lane, LANES)
            strided[lane] = *AT(const rsf_wide, parameters, start + lane * source->step);
        return load_lanes(strided);
    }
#endif
    rsf_wide x[LANES];
#pragma unroll 1
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = load_parameter(at, parameters, v, clamp(fixed ? i : i + lane, first, last));
    return load_lanes(x);
}

INLINE rsf_wide wrap_parameter(rsf_wide x, rsf_wide low, rsf_wide high) {
    const rsf_wide period = wide_subtract(high, low), zero = wide_from_count(0);
    const rsf_wide offset = wide_remainder(
        wide_subtract(wide_remainder(x, period), wide_remainder(low, period)), period);
    const bool before = LEFT_SIDE ? wide_at_most(offset, zero) : wide_less(offset, zero);
    const rsf_wide wrapped = wide_add(low, before ? wide_add(offset, period) : offset);
    return wide_less(wrapped, high) ? wrapped : high;
}

/* Leaves in `x` a parameter that is safe to evaluate, even where the result will be replaced. */
INLINE int apply_outside_rule(__global const rsf_axis *axis, rsf_wide *x) {
    if (!wide_is_finite(*x)) {
        *x = axis->low;
        return POINT_NAN;
    }
    if (THIN_PLATE || (wide_at_most(axis->low, *x) && wide_at_most(*x, axis->high)))
        return 0;
    if (PERIODIC && axis->rule == RSF_OUTSIDE_PERIODIC)
        *x = wrap_parameter(*x, axis->low, axis->high);
    else if (axis->rule != RSF_OUTSIDE_EXTRAPOLATE)
        *x = wide_less(*x, axis->low) ? axis->low : axis->high;
    return POINT_OUTSIDE | (axis->rule == RSF_OUTSIDE_ZERO    ? POINT_ZERO
                            : axis->rule == RSF_OUTSIDE_NAN   ? POINT_NAN
                            : axis->rule == RSF_OUTSIDE_ERROR ? POINT_NAN | POINT_REFUSED
                                                              : 0);
}

INLINE vindex admit_parameters(__global const rsf_axis *axis, vwide *x) {
    if (all_lanes(wide_at_most((vwide)axis->low, *x) & wide_at_most(*x, (vwide)axis->high)))
        return 0;
    rsf_wide lanes[LANES];
    int status[LANES];
    store_lanes(*x, lanes);
#pragma unroll 1
    for (int lane = 0; lane < LANES; lane++)
        status[lane] = apply_outside_rule(axis, &lanes[lane]);
    *x = load_lanes(lanes);
    return load_lanes(status);
}

/* Returns whether all lanes lie in the piece `*hint`, which is that of the vector before. */
INLINE bool find_pieces(const item *at, __global const rsf_axis *axis, vwide x, int *hint,
                        int *pieces) {
    __global const rsf_wide *thresholds = AT(const rsf_wide, at->tables, axis->thresholds);
#if LANES > 1 && VARIABLES == 1
    if (all_lanes((x >= thresholds[*hint]) & (x < thresholds[*hint + 1]))) {
        EACH (lane, LANES)
            pieces[lane] = *hint;
        return true;
    }
#endif
    const vwide place = wide_multiply(wide_subtract(x, axis->origin), axis->bucket_scale);
    const vwide zero = wide_from_count(0), last = wide_from_count(axis->last_bucket);
    const vwide capped = choose(wide_less(last, place), last, place);
    store_lanes(wide_to_index(choose(wide_less(zero, capped), capped, zero)), pieces);
    rsf_wide lanes[LANES];
    store_lanes(x, lanes);
    EACH (lane, LANES)
        pieces[lane] = AT(const int, at->tables, axis->buckets)[pieces[lane]];
    for (int step = axis->first_step; step; step >>= 1)
        EACH (lane, LANES)
            pieces[lane] += step & -(int)wide_at_most(thresholds[pieces[lane] + step], lanes[lane]);
    *hint = pieces[LANES - 1];
    return false;
}

INLINE void thin_plate_rows(__global const rsf_axis *axis, vwide x, vreal *rows) {
    const vwide relative = SINGLE ? wide_subtract(x, axis->origin) : x;
    rows[ROW_HIGH] = wide_to_real(relative);
    rows[ROW_LOW] = wide_to_real(wide_subtract(relative, wide_from_real(rows[ROW_HIGH])));
    rows[ROW_ABSOLUTE] = wide_to_real(x);
    if (GEOMETRY) {
        rows[THIN_PLATE_ROWS + ROW_REACH] = splat(1);
        rows[THIN_PLATE_ROWS + ROW_INWARD] = splat(0);
    }
}

INLINE void compute_basis(const item *at, int v, vwide x, int *hint, variable_basis *basis) {
    __global const rsf_axis *axis = axis_of(at, v);
    basis->status = admit_parameters(axis, &x);
#if THIN_PLATE
    basis->first = 0;
    thin_plate_rows(axis, x, basis->rows);
#else
    int pieces[LANES], places[LANES];
    basis->uniform = find_pieces(at, axis, x, hint, pieces);
    vwide frame[4];
    EACH (lane, LANES)
        places[lane] = 4 * pieces[lane];
    fetch_wide(AT(const rsf_wide, at->tables, axis->frames), places, basis->uniform, 4, frame);
    basis->first = wide_bits_to_index(frame[3]);
    const vwide from_left = wide_subtract(x, frame[0]), to_right = wide_subtract(frame[1], x);
    const piece_place place = {
        wide_to_real(POWERS ? from_left : wide_multiply(from_left, frame[2])),
        wide_to_real(POWERS ? to_right : wide_multiply(to_right, frame[2])),
        wide_to_real(frame[2])};
#if POWERS
    power_basis(basis->rows, ORDER(v), DERIVATIVES, place.from_left);
#else
    vreal record[RATIO_COUNT(HIGHEST_ORDER) + 1];
    EACH (lane, LANES)
        places[lane] = RATIO_COUNT(ORDER(v)) * pieces[lane];
    fetch(AT(const real, at->tables, axis->ratios), places, basis->uniform, RATIO_COUNT(ORDER(v)),
          record);
    b_spline_basis(basis->rows, ORDER(v), DERIVATIVES, place, record);
#endif
    if (GEOMETRY)
        geometry_rows(basis->rows + BASIS_ROWS(v), basis->rows + ORDER(v), ORDER(v), POWERS, place);
#endif
}

/* Parameter i's column in the basis table: its rows lie TABLE_BLOCK reals apart. */
typedef struct {
    __global real *block;
    int lane;
} table_column;

INLINE table_column column_of(const item *at, __global real *basis_table, int v, long i) {
    const ulong column =
        at->launch->variable[v].column + at->spline * at->launch->columns_per_spline + i;
    const table_column found = {basis_table + column / TABLE_BLOCK(LANES) * at->launch->table_rows *
                                                  TABLE_BLOCK(LANES),
                                (int)(column % TABLE_BLOCK(LANES))};
    return found;
}

#define TABLE_REAL(column, row)                                                                    \
    ((column).block + (TABLE_BASIS + (row)) * TABLE_BLOCK(LANES) + (column).lane)
#define TABLE_INT(column, row)                                                                     \
    ((__global int *)((column).block + (row)*TABLE_BLOCK(LANES)) + (column).lane)

/* With `fixed`, all lanes take the values of one column. */
INLINE void load_basis(table_column column, int v, bool fixed, variable_basis *basis) {
    __global const int *first = TABLE_INT(column, TABLE_FIRST);
    __global const int *status = TABLE_INT(column, TABLE_STATUS);
    basis->first = fixed ? (vindex)(*first) : load_lanes(first);
    basis->status = fixed ? (vindex)(*status) : load_lanes(status);
    basis->uniform = LANES > 1 && all_lanes(basis->first == *first);
    EACH (row, ALL_ROWS(v))
        basis->rows[row] =
            fixed ? splat(*TABLE_REAL(column, row)) : load_lanes(TABLE_REAL(column, row));
}

#if TABULATES
KERNEL(tabulate) {
    item at = find_item(&launch, tables, 0);
    EACH_VARIABLE (v) {
        int hint = 0;
        if (v != launch.which_variable)
            continue;
        EACH_VECTOR (i, &at, LEVEL_OF(v)) {
            const int status = follow_spline_index(&at, spline_indices, i);
            if (!at.active)
                return;
            variable_basis basis;
            compute_basis(&at, v, load_parameters(&at, parameters, v, i, false), &hint, &basis);
            const table_column column = column_of(&at, basis_table, v, i);
            store_lanes(basis.first, TABLE_INT(column, TABLE_FIRST));
            store_lanes(status ? (vindex)status : basis.status, TABLE_INT(column, TABLE_STATUS));
            EACH (row, ALL_ROWS(v))
                store_lanes(basis.rows[row], TABLE_REAL(column, row));
        }
    }
}
#endif
