/* Outside rules, counts, and writing the results in the caller's layout. */

/* A GPU's work-items pass their rows through local memory, so that neighbours write neighbouring
 * addresses. The odd pitch keeps them off each other's banks. */
#define STAGE_PITCH (PASS_COLUMNS | 1)

typedef struct {
    __global char *results;
    __local real *stage;
    __local long *stage_offsets;
    uint counts[4]; /* as rsf_cl_call describes them */
} output;

#define DECLARE_OUTPUT(out)                                                                        \
    __local real stage[STAGED ? GROUP_SIZE * STAGE_PITCH : 1];                                     \
    __local long stage_offsets[STAGED ? GROUP_SIZE : 1];                                           \
    output out = {results, stage, stage_offsets, {0, 0, 0, 0}}

INLINE long row_offset(const item *at) {
    long offset = at->launch->results + at->spline * at->launch->spline_result_stride;
#pragma unroll
    for (int level = 0; level < LEVELS; level++)
        offset += at->index[level] * at->launch->level[level].result_stride;
    return offset;
}

INLINE long column_offset(const item *at, int component, int column) {
    return column / PASS_COMPONENTS * at->launch->partial_stride +
           (component + column % PASS_COMPONENTS) * at->launch->component_stride;
}

/* Every NaN gets the same bits. */
INLINE real ruled(real value, int status) {
    return status & POINT_NAN ? NAN : status & POINT_ZERO ? 0 : isnan(value) ? NAN : value;
}

INLINE bool lane_is_wanted(const item *at, int lane) {
    const long i = at->index[LEVELS - 1] + lane;
    return at->active && i >= at->launch->level[LEVELS - 1].first && i < level_end(at, LEVELS - 1);
}

/* The stores return a bit for each lane that has a NaN. */
#if LANES == 1
INLINE int store_columns(const item *at, output *out, int component, vindex status,
                         vreal *columns) {
    int has_nan = 0;
    EACH (column, PASS_COLUMNS) {
        columns[column] = ruled(columns[column], status);
        has_nan |= isnan(columns[column]);
    }
    const long offset = row_offset(at);
    if (!STAGED || at->launch->level[LEVELS - 1].result_stride == sizeof(real)) {
        EACH (column, PASS_COLUMNS) {
            if (at->active)
                *AT(real, out->results, offset + column_offset(at, component, column)) =
                    columns[column];
        }
        return has_nan;
    }
    const uint size = (uint)get_local_size(0), own = (uint)get_local_id(0);
    EACH (column, PASS_COLUMNS)
        out->stage[own * STAGE_PITCH + column] = columns[column];
    out->stage_offsets[own] = at->active ? offset : -1;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = own; i < size * PASS_COLUMNS; i += size) {
        const uint row = i / PASS_COLUMNS, column = i % PASS_COLUMNS;
        if (out->stage_offsets[row] >= 0)
            *AT(real, out->results,
                out->stage_offsets[row] + column_offset(at, component, column)) =
                out->stage[row * STAGE_PITCH + column];
    }
    return has_nan;
}
#else
typedef JOIN(REAL_TYPE, 16) two_vectors;

INLINE void store_four_columns(__global char *to, long step, const vreal *columns) {
    const two_vectors ab = (two_vectors)(columns[0], columns[1]);
    const two_vectors cd = (two_vectors)(columns[2], columns[3]);
    const two_vectors even = (two_vectors)(ab.s082a4c6e, cd.s082a4c6e);
    const two_vectors odd = (two_vectors)(ab.s193b5d7f, cd.s193b5d7f);
    const vreal rows[4] = {even.s018945cd, odd.s018945cd, even.s23ab67ef, odd.s23ab67ef};
    EACH (i, 4) {
        vstore4(rows[i].lo, 0, AT(real, to, i * step));
        vstore4(rows[i].hi, 0, AT(real, to, (i + 4) * step));
    }
}

INLINE void store_packed_rows(__global real *to, const vreal *columns) {
#ifdef __clang__
    /* Lines that are fetched well ahead arrive while the arithmetic goes on. */
    EACH (line, (PASS_COLUMNS * sizeof(vreal) + 63) / 64)
        __builtin_prefetch((const void *)((size_t)to + 4096 + 64 * line), 0, 2);
#endif
#if PASS_COLUMNS == 1
    vstore8(columns[0], 0, to);
#elif PASS_COLUMNS == 2
    vstore16(((two_vectors)(columns[0], columns[1])).s08192a3b4c5d6e7f, 0, to);
#elif PASS_COLUMNS == 3
    const two_vectors ab = (two_vectors)(columns[0], columns[1]);
    vstore8(((two_vectors)(ab.s0801912a, columns[2])).s01834967, 0, to);
    vstore8(((two_vectors)(ab.s33b44c55, columns[2])).sa12b45c7, 1, to);
    vstore8(((two_vectors)(ab.sd66e77ff, columns[2])).s0d23e56f, 2, to);
#else
    EACH (quad, (PASS_COLUMNS + 3) / 4) {
        const int first = 4 * quad + 4 <= PASS_COLUMNS ? 4 * quad : PASS_COLUMNS - 4;
        store_four_columns((__global char *)(to + first), PASS_COLUMNS * sizeof(real),
                           columns + first);
    }
#endif
}

INLINE int store_columns(const item *at, output *out, int component, vindex status,
                         vreal *columns) {
    const rsf_launch *launch = at->launch;
    const long offset = row_offset(at), step = launch->level[LEVELS - 1].result_stride;
    vreal sum = columns[0];
    EACH (column, PASS_COLUMNS - 1)
        sum += columns[column + 1];
    const bool packed = WIDTH == DIM && step == PASS_COLUMNS * sizeof(real) &&
                        launch->component_stride == sizeof(real) &&
                        launch->partial_stride == PASS_COMPONENTS * sizeof(real);
    if (packed && lane_is_wanted(at, 0) && lane_is_wanted(at, LANES - 1) &&
        all_lanes(convert_int8(sum == sum) & (status == 0))) {
        store_packed_rows(AT(real, out->results, offset), columns);
        return 0;
    }
    real numbers[PASS_COLUMNS][LANES];
    int statuses[LANES], has_nan = 0;
    EACH (column, PASS_COLUMNS)
        store_lanes(columns[column], numbers[column]);
    store_lanes(status, statuses);
#pragma unroll 1
    for (int lane = 0; lane < LANES; lane++) {
        if (!lane_is_wanted(at, lane))
            continue;
#pragma unroll 1
        for (int column = 0; column < PASS_COLUMNS; column++) {
            const real value = ruled(numbers[column][lane], statuses[lane]);
            has_nan |= isnan(value) << lane;
            *AT(real, out->results, offset + lane * step + column_offset(at, component, column)) =
                value;
        }
    }
    return has_nan;
}
#endif

INLINE void count_rows(const item *at, output *out, vindex status, int has_nan) {
    if (!has_nan && all_lanes(status == 0))
        return;
    int statuses[LANES];
    store_lanes(status, statuses);
#pragma unroll 1
    for (int lane = 0; lane < LANES; lane++)
        if (lane_is_wanted(at, lane)) {
            out->counts[0] += (statuses[lane] & POINT_OUTSIDE) != 0;
            out->counts[1] += has_nan >> lane & 1;
            out->counts[2] += (statuses[lane] & POINT_REFUSED) != 0;
            out->counts[3] += (statuses[lane] & POINT_BAD_INDEX) != 0;
        }
}

/* OpenCL 1.2 promises 32-bit atomics only, so a 64-bit counter is two words and a carry. */
INLINE void publish_counts(const item *at, const output *out, __global char *counts) {
#pragma unroll
    for (int i = 0; i < 4; i++) {
        if (!out->counts[i] || at->launch->counts < 0)
            continue;
        volatile __global uint *words = AT(uint, counts, at->launch->counts) + 2 * i;
        if (atomic_add(words, out->counts[i]) > UINT_MAX - out->counts[i])
            atomic_inc(words + 1);
    }
}

/* The last pass overlaps the one before it, so that all are equally wide. */
#define EACH_PASS(component)                                                                       \
    _Pragma("unroll 1") for (int next = 0, component = 0; next < DIM;                              \
                             next += WIDTH, component = min(next, DIM - WIDTH))
