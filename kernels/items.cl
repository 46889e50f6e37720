/* What every kernel starts from: its arguments, and the part of the launch that a work-item has. */
#define KERNEL(name)                                                                               \
    __kernel GROUP_ATTRIBUTE void name(                                                            \
        __global const char *restrict tables, __global const real *restrict coefs,                 \
        __global const char *parameters, __global const char *spline_indices,                      \
        __global char *results, __global char *basis_indices, __global char *counts,               \
        __global real *restrict basis_table, __global real *restrict slices,                       \
        const rsf_launch launch)

#define LEVELS (ON_GRID ? VARIABLES : 1)
#define LEVEL_OF(v) (ON_GRID ? (v) : 0)

#define BASIS_ROWS(v) (THIN_PLATE ? THIN_PLATE_ROWS : (DERIVATIVES + 1) * ORDER(v))
#define ALL_ROWS(v) (BASIS_ROWS(v) + (GEOMETRY ? GEOMETRY_ROWS : 0))

/* A small recipe is part of the source, so that the compiler can fold its lookups away. */
#if UNROLLED
#define RECIPE(i) constant_recipe[i]
#else
#define RECIPE(i) AT(const int, at->tables, at->launch->recipe)[i]
#endif
#define PARTIAL(p, field) RECIPE((p)*PARTIAL_FIELDS + (field))
#define TERM(t, field) RECIPE(RECIPE_TERMS + (t)*TERM_FIELDS + (field))

typedef struct {
    const rsf_launch *launch;
    __global const char *tables;
    bool active; /* work-items that pad the launch compute nothing, but may meet a barrier */
    int spline;
    uint line;          /* counts through the launch's splines and all levels but the innermost */
    uint run;           /* of RUN vectors, along that line */
    long index[LEVELS]; /* on the innermost level: that of lane 0 */
} item;

/* Finds this work-item's spline, and its indices on the first `levels` levels. */
INLINE item find_item(const rsf_launch *launch, __global const char *tables, int levels) {
    item at = {launch, tables, get_global_id(0) < launch->items};
    const uint id = at.active ? (uint)get_global_id(0) : 0;
    at.line = id / (uint)launch->runs;
    at.run = id - at.line * (uint)launch->runs;
    uint rest = at.line;
#pragma unroll
    for (int level = LEVELS - 1; level >= 0; level--)
        if (level < levels) {
            const uint count = (uint)launch->level[level].count, outer = rest / count;
            at.index[level] = launch->level[level].first + (rest - outer * count);
            rest = outer;
        }
    at.spline = AT(const int, tables, launch->members)[rest];
    return at;
}

/* Vectors start at multiples of LANES wherever the launch does, so that bound tables fit them. */
INLINE long run_start(const item *at, int level) {
    return (at->launch->level[level].first & -LANES) + (long)at->run * (RUN * LANES);
}

INLINE long level_end(const item *at, int level) {
    return at->launch->level[level].first + at->launch->level[level].count;
}

/* Declares i, the index of lane 0. With one vector to a run, there is no loop around barriers. */
#define EACH_VECTOR(i, at, level)                                                                  \
    for (long i = run_start(at, level), left = RUN;                                                \
         left && (RUN == 1 || i < level_end(at, level)); left--, i += LANES)

INLINE __global const rsf_patch *patch_of(const item *at) {
    return AT(const rsf_patch, at->tables, 0) + at->spline;
}

INLINE __global const rsf_axis *axis_of(const item *at, int v) {
    return AT(const rsf_axis, at->tables, at->launch->axes) + (long)at->spline * VARIABLES + v;
}

/* Each shape has its own launch over all indexed points, and passes over those of the others. The
 * first shape's launch takes the bad indices, with a spline of its own in their place. Returns
 * the point's status. */
INLINE int follow_spline_index(item *at, __global const char *spline_indices, long i) {
#if INDEXED
    const rsf_launch *launch = at->launch;
    if (!at->active)
        return 0;
    const int spline =
        *AT(const int, spline_indices, launch->spline_indices + i * launch->spline_index_step);
    const bool known = (uint)spline < (uint)launch->spline_count;
    at->active = (known ? AT(const rsf_patch, at->tables, 0)[spline].shape : 0) == launch->shape;
    at->spline = known && at->active ? spline : at->spline;
    return known ? 0 : POINT_NAN | POINT_BAD_INDEX;
#else
    return 0;
#endif
}
