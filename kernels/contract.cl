/* The partials of [s; w]: sums of coefficients times basis values, one variable at a time.
 *
 * A pass holds WIDTH components from `component` on, and the weight: sums[partial][HELD]. That is
 * all of them, unless there are too many for the registers. */
#define HELD (WIDTH + RATIONAL)
#define LAST (VARIABLES - 1)

INLINE void fetch_coef(__global const real *coef, const int *first, bool uniform, int component,
                       vreal *held) {
    if (WIDTH == DIM && !BASIS_FUNCTIONS) {
        fetch(coef, first, uniform, HELD, held);
        return;
    }
    fetch(coef + component, first, uniform, WIDTH, held);
    fetch(coef + (COMPONENTS - 1), first, uniform, RATIONAL, held + WIDTH);
}

/* Derivatives 0 to `derivatives` along the last variable. */
INLINE void sum_line(__global const real *line, const int *first, bool uniform, int component,
                     const vreal *rows, int derivatives, vreal *sums) {
    EACH (i, (DERIVATIVES + 1) * HELD)
        if (i < (derivatives + 1) * HELD)
            sums[i] = splat(0);
#if COMPONENTS == 1 && !THIN_PLATE
    vreal scalars[ORDER(LAST)];
    fetch(line, first, uniform, ORDER(LAST), scalars);
#endif
    EACH (j, ORDER(LAST)) {
        vreal held[HELD];
#if COMPONENTS == 1 && !THIN_PLATE
        held[0] = scalars[j];
#else
        fetch_coef(line + j * COMPONENTS, first, uniform, component, held);
#endif
        EACH (d, DERIVATIVES + 1) {
            EACH (c, HELD) {
                if (d <= derivatives)
                    sums[d * HELD + c] =
                        muladd(rows[d * ORDER(LAST) + j], held[c], sums[d * HELD + c]);
            }
        }
    }
}

#define SUM_PARAMETERS                                                                             \
    const item *at, __global const real *coefs, const int *first, int component,                   \
        const variable_basis *basis, vreal *sums

INLINE void sum_last_1(SUM_PARAMETERS) {
    sum_line(coefs, first, VARIABLES == 1 && basis[LAST].uniform, component, basis[LAST].rows,
             DERIVATIVES, sums);
}

/* Unrolled in three variables, a GPU's compiler loads more coefficients ahead than it can hold. */
#if LANES == 1
#define UNROLL_PLANES _Pragma("unroll 1")
#else
#define UNROLL_PLANES UNROLL_OUTER
#endif

/* The partials of the last n variables, from those of the last n - 1. The basis values move down
 * one place a turn, so that their indices are constants even if the loop is not unrolled. */
#define DEFINE_SUM(n, fewer, unrolling)                                                            \
    INLINE void sum_last_##n(SUM_PARAMETERS) {                                                     \
        const int v = VARIABLES - n, stride = axis_of(at, v)->stride;                              \
        vreal rows[MOST_ROWS];                                                                     \
        EACH (row, BASIS_ROWS(v))                                                                  \
            rows[row] = basis[v].rows[row];                                                        \
        EACH (i, PARTIALS_OF(n) * HELD)                                                            \
            sums[i] = splat(0);                                                                    \
        unrolling for (int i = 0; i < ORDER(v); i++) {                                             \
            vreal inner[PARTIALS_OF(fewer) * HELD];                                                \
            sum_last_##fewer(at, coefs + i * stride, first, component, basis, inner);              \
            EACH (p, PARTIALS_OF(n)) {                                                             \
                const bool later = p < PARTIALS_OF(fewer);                                         \
                const vreal factor = rows[(later ? 0 : PARTIAL(p, PARTIAL_LEAD)) * ORDER(v)];      \
                const int tail = later ? p : PARTIAL(p, PARTIAL_TAIL);                             \
                EACH (c, HELD)                                                                     \
                    sums[p * HELD + c] =                                                           \
                        muladd(factor, inner[tail * HELD + c], sums[p * HELD + c]);                \
            }                                                                                      \
            EACH (row, BASIS_ROWS(v) - 1)                                                          \
                rows[row] = rows[row + 1];                                                         \
        }                                                                                          \
    }
#if VARIABLES >= 2
DEFINE_SUM(2, 1, UNROLL_OUTER)
#endif
#if VARIABLES >= 3
DEFINE_SUM(3, 2, UNROLL_PLANES)
#endif
#if VARIABLES >= 4
DEFINE_SUM(4, 3, UNROLL_PLANES)
#endif
#if VARIABLES >= 5
DEFINE_SUM(5, 4, UNROLL_PLANES)
#endif
#if VARIABLES >= 6
DEFINE_SUM(6, 5, UNROLL_PLANES)
#endif
#define sum_tensor JOIN(sum_last_, VARIABLES)

#if THIN_PLATE
/* On a GPU the work-items of a group load a tile of centres together, once, and then all read it.
 * Groups whose points may lie on different splines read the centres directly. */
#define TILE_PITCH (4 + WIDTH)

INLINE void add_center(const variable_basis *basis, const real *center, vreal *sums) {
    vreal x = basis[0].rows[ROW_HIGH] - center[0], y = basis[1].rows[ROW_HIGH] - center[1];
    if (SINGLE) {
        x += basis[0].rows[ROW_LOW] - center[2];
        y += basis[1].rows[ROW_LOW] - center[3];
    }
    vreal kernel_partials[PARTIALS];
    const center_view view = view_center(x, y);
    thin_plate_partials(kernel_partials, DERIVATIVES, &view);
    EACH (p, PARTIALS) {
        EACH (c, WIDTH)
            sums[p * HELD + c] =
                muladd(splat(center[4 + c]), kernel_partials[p], sums[p * HELD + c]);
    }
}

INLINE real center_number(const item *at, __global const real *coefs, long center, int i) {
    return i < 4 ? AT(const real, at->tables, patch_of(at)->centers)[4 * center + i]
                 : coefs[center * DIM + (i - 4)];
}

INLINE void sum_thin_plate(const item *at, __global const real *coefs, const variable_basis *basis,
                           __local real *tile, vreal *sums) {
    const int centers = patch_of(at)->center_count;
    real center[TILE_PITCH];
    EACH (i, PARTIALS * HELD)
        sums[i] = splat(0);
#if TILED
    const int size = (int)get_local_size(0), own = (int)get_local_id(0);
    for (int start = 0; start < centers; start += size) {
        barrier(CLK_LOCAL_MEM_FENCE);
        EACH (i, TILE_PITCH)
            tile[own * TILE_PITCH + i] = center_number(at, coefs, min(start + own, centers - 1), i);
        barrier(CLK_LOCAL_MEM_FENCE);
        for (int j = 0; j < min(size, centers - start); j++) {
            EACH (i, TILE_PITCH)
                center[i] = tile[j * TILE_PITCH + i];
            add_center(basis, center, sums);
        }
    }
#else
    for (int j = 0; j < centers; j++) {
        EACH (i, TILE_PITCH)
            center[i] = center_number(at, coefs, j, i);
        add_center(basis, center, sums);
    }
#endif
    __global const real *linear = coefs + (long)centers * DIM;
    EACH (c, WIDTH) {
        const vreal along_x = splat(linear[c]), along_y = splat(linear[DIM + c]);
        sums[c] += muladd(along_x, basis[0].rows[ROW_ABSOLUTE],
                          muladd(along_y, basis[1].rows[ROW_ABSOLUTE], splat(linear[2 * DIM + c])));
#if DERIVATIVES
        sums[plane_partial(1, 0, DERIVATIVES) * HELD + c] += along_x;
        sums[plane_partial(0, 1, DERIVATIVES) * HELD + c] += along_y;
#endif
    }
}
#endif
