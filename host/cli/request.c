#include "cli/request.h"

#include "common/names.h"

const option_spec request_options[] = {
    {"derivs", "M", "all partial derivatives up to order M: f, fu, fv, fuu, ...", 0, false},
    {"partials", "LIST", "only these partials, such as f,uu,vv (variables: u v w r s t)", 0, false},
    {"direction", "D1,D2,...", "derivatives up to order M along this direction; may be repeated", 0,
     true},
    {"quantity", "LIST", "any of point,tangent,normal,curvature,measure", 0, false},
    {"side", "SIDE", "the piece that counts at a knot: right (default) or left", 0, false},
    {"outside", "RULE", "extrapolate, clamp, periodic, nan, zero or error", 0, false},
    {"precision", "P", "f64 (default) or f32", 0, false},
    {"backend", "NAME", "auto (default), opencl, cpu or reference", 0, false},
    {"device", "D", "an index from `rsform devices`, gpu, cpu, or part of a name", 0, false},
    {"threads", "N", "for cpu and reference (default: all cores)", 0, false},
    {"isa", "SET", "for cpu: baseline, avx2 or avx512 (default: the widest)", 0, false},
    {0}};

static rsf_status read_quantities(request *asked, const char *list, rsf_error *error) {
    for (char name[ITEM_TEXT]; next_item(&list, name);) {
        const int quantity = find_name(QUANTITY_NAMES, name);
        if (quantity < 0 || asked->plan.quantity_count == RSF_QUANTITY_MEASURE)
            return FAIL_USAGE(error,
                              "--quantity takes each of point, tangent, normal, curvature and "
                              "measure once, not \"%.40s\"",
                              name);
        asked->quantities[asked->plan.quantity_count++] = (rsf_quantity)quantity;
    }
    return RSF_OK;
}

static bool asks_for_derivatives(const arguments *given) {
    return option_text(given, "derivs") || option_text(given, "direction");
}

rsf_status read_request(request *asked, const arguments *given, rsf_error *error) {
    int backend = 0, isa = 0, precision = 0, side = 0, outside = 0;
    TRY(option_choice(given, "backend", BACKEND_NAMES, &backend, error));
    TRY(option_choice(given, "isa", (const char *const[]){"", "baseline", "avx2", "avx512", NULL},
                      &isa, error));
    TRY(option_choice(given, "precision", (const char *const[]){"f64", "f32", NULL}, &precision,
                      error));
    TRY(option_choice(given, "side", (const char *const[]){"right", "left", NULL}, &side, error));
    TRY(option_choice(given, "outside", OUTSIDE_NAMES, &outside, error));
    const char *device = option_text(given, "device");
    if (device && (backend == RSF_BACKEND_CPU || backend == RSF_BACKEND_REFERENCE))
        return FAIL_USAGE(error,
                          "--device names an OpenCL device, so it does not go with --backend %s",
                          BACKEND_NAMES[backend]);
    /* Whoever names a device wants it used. */
    if (device && !option_text(given, "backend"))
        backend = RSF_BACKEND_OPENCL;
    asked->context =
        RSF_CONTEXT_OPTIONS(.backend = (rsf_backend)backend, .isa = (rsf_isa)isa, .device = device);
    asked->plan = RSF_PLAN_OPTIONS(.precision = (rsf_precision)precision, .side = (rsf_side)side,
                                   .outside = (rsf_outside)outside,
                                   .derivatives = option_text(given, "direction") != NULL,
                                   .partials = asked->partials, .directions = asked->directions,
                                   .quantities = asked->quantities);
    TRY(option_count(given, "threads", 0, &asked->context.threads, error));
    TRY(option_count(given, "derivs", 0, &asked->plan.derivatives, error));
    if (asks_for_derivatives(given) + !!option_text(given, "partials") +
            !!option_text(given, "quantity") >
        1)
        return FAIL_USAGE(error,
                          "give one of --derivs (or --direction), --partials and --quantity");
    return read_quantities(asked, option_text(given, "quantity"), error);
}

static rsf_status read_partials(request *asked, const char *list, int variables, rsf_error *error) {
    for (char name[ITEM_TEXT]; next_item(&list, name); asked->plan.partial_count++) {
        if (asked->plan.partial_count == RSF_MAX_PARTIALS)
            return FAIL(error, RSF_ERROR_LIMIT, "the partials are past the limit of %d",
                        RSF_MAX_PARTIALS);
        for (const char *letter = name + (*name == 'f'); *letter || !*name; letter++) {
            const char *found = memchr(VARIABLE_LETTERS, *letter, (size_t)variables);
            if (!found)
                return FAIL_USAGE(error,
                                  "\"%.40s\" is no partial of a spline whose variables are %.*s",
                                  name, variables, VARIABLE_LETTERS);
            asked->partials[asked->plan.partial_count * variables +
                            (int)strcspn(VARIABLE_LETTERS, (char[]){*found, 0})]++;
        }
    }
    return RSF_OK;
}

/* A mesh needs positions, and OBJ's surfaces want normals. */
static void add_what_meshes_need(request *asked, const arguments *given,
                                 const rsf_spline_desc *spline) {
    const char *output = option_text(given, "output");
    const bool obj = has_extension(output, ".obj");
    if ((!obj && !has_extension(output, ".vtu") && !has_extension(output, ".vts")) ||
        asks_for_derivatives(given) || asked->plan.partial_count)
        return;
    const char *named = option_text(given, "quantity");
    const bool normals =
        obj && spline->variables == 2 && spline->dim == 3 && !(named && strstr(named, "normal"));
    if (normals)
        asked->quantities[asked->plan.quantity_count++] = RSF_QUANTITY_NORMAL;
    if (asked->plan.quantity_count && !(named && strstr(named, "point")))
        asked->quantities[asked->plan.quantity_count++] = RSF_QUANTITY_POINT;
}

rsf_status complete_request(request *asked, const arguments *given, const rsf_spline_desc *spline,
                            rsf_error *error) {
    TRY(read_partials(asked, option_text(given, "partials"), spline->variables, error));
    for (int i = 0; i < given->count; i++) {
        if (strcmp(given->given[i].name, "direction") != 0)
            continue;
        int count;
        TRY(parse_numbers("direction", given->given[i].value, ",", spline->variables,
                          asked->directions +
                              (ptrdiff_t)asked->plan.direction_count++ * spline->variables,
                          &count, error));
        if (count != spline->variables)
            return FAIL_USAGE(error, "--direction needs %d numbers, one for each variable",
                              spline->variables);
    }
    add_what_meshes_need(asked, given, spline);
    return RSF_OK;
}

static void name_partial(const request *asked, const rsf_plan_info *plan, int partial,
                         char name[FIELD_NAME]) {
    const int directions = asked->plan.direction_count;
    if (partial && directions) {
        snprintf(name, FIELD_NAME, "d%df_along%d", 1 + (partial - 1) / directions,
                 1 + (partial - 1) % directions);
        return;
    }
    *name++ = 'f';
    for (int v = 0; plan->partial_orders && v < plan->variables; v++)
        for (int i = 0; i < plan->partial_orders[partial * plan->variables + v]; i++)
            *name++ = VARIABLE_LETTERS[v];
    *name = 0;
}

void name_fields(request *asked, const rsf_plan_info *plan, const rsf_spline_desc *spline) {
    rsf_field *field = asked->fields;
    for (int p = 0; !asked->plan.quantity_count && p < plan->partials; p++) {
        name_partial(asked, plan, p, asked->field_names[p]);
        *field++ = (rsf_field){asked->field_names[p], plan->components};
    }
    for (int q = 0; q < asked->plan.quantity_count; q++) {
        const rsf_quantity quantity = asked->quantities[q];
        if (quantity == RSF_QUANTITY_CURVATURE && spline->variables == 2) {
            *field++ = (rsf_field){"gaussian_curvature", 1};
            *field++ = (rsf_field){"mean_curvature", 1};
        } else {
            *field++ = (rsf_field){QUANTITY_NAMES[quantity],
                                   quantity >= RSF_QUANTITY_CURVATURE ? 1 : spline->dim};
        }
    }
    asked->field_count = (int)(field - asked->fields);
}
