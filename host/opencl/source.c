#include "opencl/source.h"

#include "common/counts.h"
#include "common/forms.h"

typedef struct {
    char *text;
    int used;
} writer;

__attribute__((format(printf, 2, 3))) static void put(writer *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(out->text + out->used, (size_t)(PROLOGUE_CAPACITY - out->used),
                                 format, arguments);
    va_end(arguments);
    out->used = (int)smaller(out->used + length, PROLOGUE_CAPACITY - 1);
}

static void define(writer *out, const char *name, int value) {
    put(out, "#define %s %d\n", name, value);
}

/* A function of an index that is a constant expression wherever the index is one. */
static void define_list(writer *out, const char *name, const int32_t *values, int count) {
    put(out, "#define %s(i) (", name);
    for (int i = 0; i < count - 1; i++)
        put(out, "(i) == %d ? %d : ", i, values[i]);
    put(out, "%d)\n", values[count - 1]);
}

static int highest_order(const rsf_request *request, const rsf_shape *shape) {
    int highest = 1;
    for (int v = 0; v < request->variables; v++)
        highest = (int)larger(highest, shape->order[v]);
    return highest;
}

int rsf_basis_rows(const rsf_request *request, const rsf_shape *shape) {
    enum { THIN_PLATE_ROWS = 3, GEOMETRY_ROWS = 2 };
    return (shape->form == RSF_FORM_ST
                ? THIN_PLATE_ROWS
                : (request->derivatives + 1) * highest_order(request, shape)) +
           (request_has_geometry(request) ? GEOMETRY_ROWS : 0);
}

static bool has_periodic_axis(const rsf_packed *packed) {
    for (int64_t i = 0; i < (int64_t)packed->spline_count * packed->request.variables; i++)
        if (packed_axes(packed, 0)[i].rule == RSF_OUTSIDE_PERIODIC)
            return true;
    return false;
}

static void define_public_constants(writer *out) {
#define PASS_ON(constant) define(out, #constant, constant)
    PASS_ON(RSF_MAX_VARIABLES);
    PASS_ON(RSF_MAX_GEOMETRY_DIM);
    PASS_ON(RSF_OUTSIDE_EXTRAPOLATE);
    PASS_ON(RSF_OUTSIDE_PERIODIC);
    PASS_ON(RSF_OUTSIDE_NAN);
    PASS_ON(RSF_OUTSIDE_ZERO);
    PASS_ON(RSF_OUTSIDE_ERROR);
    PASS_ON(RSF_QUANTITY_POINT);
    PASS_ON(RSF_QUANTITY_TANGENT);
    PASS_ON(RSF_QUANTITY_NORMAL);
    PASS_ON(RSF_QUANTITY_CURVATURE);
    PASS_ON(RSF_QUANTITY_MEASURE);
}

static void define_shape(writer *out, const rsf_packed *packed, const rsf_shape *shape) {
    const rsf_request *request = &packed->request;
    define(out, "VARIABLES", request->variables);
    define_list(out, "ORDER", shape->order, request->variables);
    define(out, "HIGHEST_ORDER", highest_order(request, shape));
    define(out, "MOST_ROWS", rsf_basis_rows(request, shape));
    define(out, "COMPONENTS", shape->components);
    define(out, "RATIONAL", is_rational(shape->form));
    define(out, "POWERS", is_piecewise_power(shape->form));
    define(out, "THIN_PLATE", shape->form == RSF_FORM_ST);
    /* The exact remainder is much code, and the side matters to nothing else. */
    const bool periodic = has_periodic_axis(packed);
    define(out, "PERIODIC", periodic);
    define(out, "LEFT_SIDE", periodic && request->side == RSF_SIDE_LEFT);
}

static void define_request(writer *out, const rsf_packed *packed, bool with_recipe) {
    const rsf_request *request = &packed->request;
    const rsf_recipe *recipe = &packed->recipe;
    int32_t partials[RSF_MAX_VARIABLES + 1];
    for (int variables = 0; variables <= request->variables; variables++)
        partials[variables] = count_partials(variables, request->derivatives);
    define(out, "DIM", request->dim);
    define(out, "DERIVATIVES", request->derivatives);
    define(out, "PARTIALS", recipe->partial_count);
    define_list(out, "PARTIALS_OF", partials, request->variables + 1);
    define(out, "RESULT_PARTIALS", request->partials);
    define(out, "RESULT_COMPONENTS", request->components);
    define(out, "BASIS_FUNCTIONS", request->basis);
    define(out, "DIRECTIONS", request->direction_count > 0);
    define(out, "GEOMETRY", request_has_geometry(request) ? request_quantity_list(request) : 0);
    define(out, "RECIPE_TERMS", recipe->terms);
    define(out, "RECIPE_RESULTS", recipe->results);
    define(out, "RECIPE_PARTS", recipe->parts);
    if (!with_recipe)
        return;
    put(out, "__constant int constant_recipe[] = {");
    for (int i = 0; i < recipe->word_count; i++)
        put(out, "%d,", recipe->words[i]);
    put(out, "};\n");
}

void rsf_write_prologue(char text[PROLOGUE_CAPACITY], const rsf_device_facts *facts,
                        const rsf_packed *packed, int shape, unsigned variant) {
    const rsf_kernel_style style = rsf_choose_style(facts, packed, shape, variant);
    const bool single = packed->request.precision == RSF_F32;
    writer out = {.used = 0};
    out.text = text;
    define_public_constants(&out);
    define(&out, "SINGLE", single);
    define(&out, "HAS_DOUBLES", facts->has_doubles);
    define(&out, "HAS_FMA", single ? facts->has_float_fma : true);
    define(&out, "ON_GRID", (variant & VARIANT_GRID) != 0);
    define(&out, "INDEXED", (variant & VARIANT_INDEXED) != 0);
    define(&out, "TABULATES", (variant & VARIANT_TABULATED) != 0);
    define(&out, "CONTRACTS_GRID", style.contracts_grid);
    define(&out, "LANES", style.lanes);
    define(&out, "RUN", style.run);
    define(&out, "GROUP_SIZE", style.group_size);
    define(&out, "WIDTH", style.width);
    define(&out, "UNROLLED", style.unrolled);
    define(&out, "STAGED", style.staged);
    define(&out, "TILED", style.tiled);
    put(&out, "#define GROUP_ATTRIBUTE %s\n",
        style.group_size == 1 ? "__attribute__((reqd_work_group_size(1, 1, 1)))" : "");
    define_shape(&out, packed, &packed->shapes[shape]);
    define_request(&out, packed, style.unrolled);
}
