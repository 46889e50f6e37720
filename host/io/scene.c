#include "io/scene.h"

#include "common/even_steps.h"
#include "common/forms.h"

#include <math.h>

/* One curve, surface, or face of a volume. */
typedef struct {
    const rsf_spline_desc *spline;
    int along[2]; /* the variables that vary; a curve has only the second, and -1 for the first */
    rsf_points points;
} sheet_request;

/* A partial of the sheet in space. A scalar function is lifted to its graph. */
static void lift(const sheet_request *sheet, const rsf_plan_info *info, const double *row,
                 const double *parameters, const int orders[2], double vector[3]) {
    const int variables = sheet->spline->variables, dim = sheet->spline->dim;
    int32_t wanted[RSF_MAX_VARIABLES] = {0};
    for (int i = sheet->along[0] < 0; i < 2; i++)
        wanted[sheet->along[i]] = orders[i];
    int64_t p = 0;
    while (p + 1 < info->partials && memcmp(info->partial_orders + p * variables, wanted,
                                            (size_t)variables * sizeof *wanted) != 0)
        p++;
    int filled = 0;
    for (; dim == 1 && filled < variables; filled++)
        vector[filled] = !p ? parameters[filled] : orders[0] + orders[1] == 1 && wanted[filled];
    for (int c = 0; filled < 3; c++)
        vector[filled++] = c < dim ? row[p * dim + c] : 0;
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Graphs and faces are no splines of their own, so the library's quantities do not reach them. */
static rsf_sample make_sample(const sheet_request *sheet, const rsf_plan_info *info,
                              const double *row, const double *parameters) {
    static const int orders[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {2, 0}};
    const bool curve = sheet->along[0] < 0;
    double d[6][3], n[3];
    for (int i = 0; i < (curve ? 3 : 6); i++)
        lift(sheet, info, row, parameters, orders[i], d[i]);
    const double *other = d[curve ? 2 : 3];
    for (int c = 0; c < 3; c++)
        n[c] = d[1][(c + 1) % 3] * other[(c + 2) % 3] - d[1][(c + 2) % 3] * other[(c + 1) % 3];
    rsf_sample sample = {{d[0][0], d[0][1], d[0][2]}, NAN};
    if (curve)
        sample.curvature = sqrt(dot(n, n)) / pow(dot(d[1], d[1]), 1.5);
    else if (dot(n, n) > 1e-20 * pow(dot(d[1], d[1]) + dot(other, other), 2))
        sample.curvature = (dot(d[2], n) * dot(d[5], n) - pow(dot(d[4], n), 2)) / pow(dot(n, n), 2);
    return sample;
}

static double parameter_at(const sheet_request *sheet, int v, int64_t i) {
    const even_steps even = even_steps_over(
        domain_low(sheet->spline, v), domain_high(sheet->spline, v), sheet->points.axis_count[v]);
    return even_parameter(&even, i);
}

static rsf_status add_sheet(rsf_scene *scene, const rsf_plan *plan, const sheet_request *request,
                            int64_t spline, rsf_error *error) {
    const int *along = request->along;
    const rsf_sheet sheet = {scene->sample_count,
                             along[0] < 0 ? 1 : request->points.axis_count[along[0]],
                             request->points.axis_count[along[1]], spline};
    const int64_t count = sheet.rows * sheet.columns;
    rsf_sheet *sheets =
        grow_array(scene->sheets, &scene->sheet_capacity, scene->sheet_count + 1, sizeof sheet);
    scene->sheets = sheets ? sheets : scene->sheets;
    rsf_sample *samples =
        grow_array(scene->samples, &scene->sample_capacity, sheet.first + count, sizeof *samples);
    scene->samples = samples ? samples : scene->samples;
    rsf_plan_info info = RSF_PLAN_INFO();
    TRY(rsf_plan_get_info(plan, &info, error));
    double *results = sheets && samples ? allocate(count, (size_t)info.point_bytes) : NULL;
    if (!results)
        return FAIL_MEMORY(error);
    const rsf_status status = rsf_eval(plan, &request->points, results, NULL, error);
    for (int64_t i = 0; !status && i < count; i++) {
        double parameters[3] = {0};
        parameters[along[1]] = parameter_at(request, along[1], i % sheet.columns);
        if (along[0] >= 0)
            parameters[along[0]] = parameter_at(request, along[0], i / sheet.columns);
        samples[sheet.first + i] =
            make_sample(request, &info, results + i * info.partials * info.components, parameters);
    }
    free(results);
    sheets[scene->sheet_count++] = sheet;
    scene->sample_count += count;
    return status;
}

static rsf_status add_sheets(rsf_scene *scene, const rsf_plan *plan, const rsf_spline_desc *spline,
                             int64_t index, int64_t count, rsf_error *error) {
    /* About as many samples in all as the picture has pixels. */
    const int variables = spline->variables, faces = variables == 3 ? 6 : 1;
    const double share = 6e5 / (double)count / faces;
    const int64_t steps =
        variables == 1 ? (int64_t)fmax(64, fmin(share, 4000)) : (int64_t)fmax(8, sqrt(share));
    for (int face = 0; face < faces; face++) {
        const int fixed = variables == 3 ? face / 2 : 2;
        sheet_request sheet = {spline,
                               {variables == 1 ? -1 : fixed == 0, variables == 1 ? 0
                                                                  : fixed == 2   ? 1
                                                                                 : 2},
                               RSF_POINTS(.grid = 1)};
        for (int v = 0; v < variables; v++)
            sheet.points.axis_count[v] = v == fixed ? 1 : steps;
        sheet.points.axis[fixed] = variables == 3 ? spline->domain + face : NULL;
        TRY(add_sheet(scene, plan, &sheet, index, error));
    }
    return RSF_OK;
}

static rsf_status add_spline(rsf_scene *scene, rsf_context *context, const rsf_spline *spline,
                             int64_t index, int64_t count, rsf_error *error) {
    const rsf_spline_desc *desc = rsf_spline_describe(spline);
    if (desc->dim > 3 || desc->variables > 3 || (desc->variables == 3 && desc->dim < 3))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a spline of %d variable(s) and %d component(s) has no picture",
                    desc->variables, desc->dim);
    scene->has_surfaces |= desc->variables > 1;
    scene->graphs &= desc->dim == 1;
    rsf_plan *plan;
    TRY(rsf_plan_create(context, spline, &RSF_PLAN_OPTIONS(.derivatives = 2), &plan, error));
    const rsf_status status = add_sheets(scene, plan, desc, index, count, error);
    rsf_plan_destroy(plan);
    return status;
}

rsf_status rsf_sample_scene(rsf_scene *scene, int64_t count, rsf_spline *const *splines,
                            rsf_error *error) {
    *scene = (rsf_scene){.flat = true, .graphs = true};
    rsf_context *context;
    rsf_status status =
        rsf_context_create(&RSF_CONTEXT_OPTIONS(.backend = RSF_BACKEND_CPU), &context, error);
    for (int64_t i = 0; !status && i < count; i++)
        status = add_spline(scene, context, splines[i], i, count, error);
    rsf_context_destroy(context);
    for (int64_t i = 0; !status && i < scene->sample_count; i++)
        scene->flat &= !(fabs(scene->samples[i].at[2]) > 0);
    return status;
}
