/* A plan's splines in the form that `cpu` reads and `opencl` uploads. */
#ifndef RSF_PLAN_PACKED_H
#define RSF_PLAN_PACKED_H

#include "plan/recipe.h"
#include "plan/request.h"

typedef double rsf_wide;
#include <kernels/packed.h>

/* Splines of one shape run the same specialised code. */
typedef struct {
    rsf_form form;
    int32_t order[RSF_MAX_VARIABLES];
    int32_t components; /* the weight included */
    /* Over its splines, the most reals in a slice that fixes the variables up to this one. */
    int32_t largest_stride[RSF_MAX_VARIABLES];
    int32_t most_centers;
    int32_t member_count;
    int64_t members; /* in the tables: the splines' indices, rising */
} rsf_shape;

/* Vector loads may run this far past the last coefficient or table entry. */
enum { OVERRUN_BYTES = 128 };

typedef struct {
    rsf_request request;
    rsf_recipe recipe;
    int32_t spline_count, shape_count;
    rsf_shape *shapes;
    /* The patches come first, then their axes at `axes`, then all that those point to. */
    char *tables;
    int64_t table_bytes, axes, recipe_words, part_weights;
    void *coefs; /* reals, in the splines' own layout */
    int64_t coef_count;
} rsf_packed;

/* `packed->request` is set, and the rest zero. */
rsf_status rsf_pack(rsf_packed *packed, int32_t count, rsf_spline *const *splines,
                    rsf_error *error);
void rsf_packed_free(rsf_packed *packed);

/* A rough count of the arithmetic in one row of results, for sizing shares of work. */
int64_t rsf_operations_per_row(const rsf_packed *packed, int shape, bool grid);

static inline const rsf_patch *packed_patch(const rsf_packed *packed, int64_t spline) {
    return (const rsf_patch *)packed->tables + spline;
}

static inline const rsf_axis *packed_axes(const rsf_packed *packed, int64_t spline) {
    return (const rsf_axis *)(packed->tables + packed->axes) + spline * packed->request.variables;
}

static inline void store_real(void *reals, int64_t index, double value, rsf_precision precision) {
    if (precision == RSF_F32)
        ((float *)reals)[index] = (float)value;
    else
        ((double *)reals)[index] = value;
}

static inline double load_real(const void *real, rsf_precision precision) {
    return precision == RSF_F32 ? *(const float *)real : *(const double *)real;
}

#endif
