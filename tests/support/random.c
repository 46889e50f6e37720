#include "support.h"

double uniform(double low, double high) {
    static unsigned short seed[3] = {2, 3, 5};
    return low + (high - low) * erand48(seed);
}

double *uniforms(int64_t count, double low, double high) {
    double *numbers = scratch(count, sizeof *numbers);
    for (int64_t i = 0; i < count; i++)
        numbers[i] = uniform(low, high);
    return numbers;
}

rsf_points random_points(int64_t count, int variables, double low, double high) {
    return RSF_POINTS(.count = count, .parameters = uniforms(count * variables, low, high));
}

static void random_knots(spline_kind kind, int v, rsf_spline_desc *desc) {
    const int margin = is_b_form(kind.form) ? kind.order[v] - 1 : 0,
              count = kind.pieces + 1 + 2 * margin;
    double *knots = uniforms(count, 0, 1), *inner = knots + margin;
    qsort(inner + 1, (size_t)kind.pieces - 1, sizeof *knots, compare_doubles);
    for (int i = 1; i < kind.pieces; i++)
        if (kind.spacing == GRADED)
            inner[i] = pow(1e-6, 1 - (double)i / kind.pieces);
        else if (kind.spacing == REPEATED && margin && i > 1 && uniform(0, 1) < 0.5)
            inner[i] = inner[i - 1];
    for (int i = 0; i <= margin; i++) {
        inner[-i] = kind.spacing == UNCLAMPED ? -0.3 * i : 0;
        inner[kind.pieces + i] = kind.spacing == UNCLAMPED ? 1 + 0.2 * i : 1;
    }
    desc->order[v] = kind.order[v];
    desc->knot_count[v] = count;
    desc->knots[v] = knots;
}

rsf_spline *random_spline(spline_kind kind) {
    static const double unit_square[] = {0, 1, 0, 1};
    rsf_spline_desc desc = RSF_SPLINE_DESC(.form = kind.form, .dim = kind.dim);
    int64_t points = 1;
    for (; desc.variables < RSF_MAX_VARIABLES && kind.order[desc.variables]; desc.variables++) {
        random_knots(kind, desc.variables, &desc);
        points *= coefs_along(&desc, desc.variables);
    }
    if (kind.form == RSF_FORM_ST) {
        desc.variables = 2;
        desc.center_count = kind.pieces;
        desc.centers = uniforms((int64_t)2 * kind.pieces, 0, 1);
        desc.domain = unit_square;
        points = kind.pieces + 3;
    }
    const int width = stored_components(&desc);
    desc.coef_count = points * width;
    double *coefs = uniforms(desc.coef_count, -1, 1);
    for (int64_t i = 0; i < points && is_rational(kind.form); i++) {
        /* An rp form's denominator stays positive if its other terms are small. */
        const bool small = kind.form == RSF_FORM_RP && !is_constant_term(&desc, i);
        const double weight = uniform(0.5, 1.5) * pow(10, uniform(-1, 1) * kind.weight_decades);
        for (int c = 0; c < kind.dim; c++)
            coefs[i * width + c] *= weight;
        coefs[i * width + kind.dim] = small ? uniform(-0.01, 0.01) : weight;
    }
    desc.coefs = coefs;
    return spline_from(desc);
}
