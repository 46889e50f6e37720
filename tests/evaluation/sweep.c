/* Seeded random splines against the reference. Prints the worst errors, for docs/accuracy.md. */
#include "support.h"

static double worst;

static void compare(spline_kind kind, int derivatives) {
    rsf_spline *spline = random_spline(kind);
    const rsf_spline_desc *desc = rsf_spline_describe(spline);
    const rsf_plan *plan = PLAN(spline, .derivatives = derivatives,
                                .side = uniform(0, 1) < 0.5 ? RSF_SIDE_LEFT : RSF_SIDE_RIGHT);
    /* Anywhere, on knots, and bunched up as ordered points are. */
    enum { POINTS = 48 };
    double *x = uniforms((int64_t)POINTS * desc->variables, 0, 1);
    rsf_points grid = RSF_POINTS(.grid = 1);
    for (int v = 0; v < desc->variables; v++) {
        for (int i = 0; i < POINTS / 3 && kind.form != RSF_FORM_ST; i++)
            x[i * desc->variables + v] =
                fmin(1, fmax(0, desc->knots[v][(int)uniform(0, (double)desc->knot_count[v])])) *
                (i % 2 ? 1 : uniform(0.5, 1.01));
        /* With many variables the outer axes take turns, or the reference would take minutes. */
        const bool rests = desc->variables > 3 && (v + (int)kind.spacing) % 2;
        grid.axis_count[v] = v + 1 == desc->variables ? 35 : rests ? 1 : 2;
        grid.axis[v] = v % 2 || uniform(0, 1) < 0.5 ? NULL : uniforms(35, 0, 1);
    }
    const double *bunched = uniforms((int64_t)POINTS * desc->variables, 0.6, 0.6001);
    worst = fmax(worst, evaluate_and_validate(plan, RSF_POINTS(.count = POINTS, .parameters = x)));
    worst = fmax(worst,
                 evaluate_and_validate(plan, RSF_POINTS(.count = POINTS, .parameters = bunched)));
    worst = fmax(worst, evaluate_and_validate(plan, grid));
}

static void vary_knots_and_weights(spline_kind kind, int derivatives) {
    for (kind.spacing = UNEVEN; kind.spacing <= GRADED; kind.spacing++)
        for (int wide = 0; wide <= is_rational(kind.form) && kind.form != RSF_FORM_RP; wide++) {
            kind.weight_decades = wide ? (target_precision == RSF_F32 ? 3 : 8) : 0;
            compare(kind, derivatives);
        }
    if (kind.form == RSF_FORM_RP)
        compare(
            (spline_kind){
                kind.form, kind.dim, {kind.order[0], kind.order[1]}, kind.pieces, UNEVEN, 0},
            derivatives);
}

/* OpenCL compiles a program for each of these. */
TEST(unusual_shapes) {
    static const struct {
        rsf_form form;
        int dim, order[RSF_MAX_VARIABLES], pieces, derivatives;
    } shapes[] = {{RSF_FORM_RB, 3, {4}, 200, 0},    {RSF_FORM_RB, 2, {32}, 3, 2},
                  {RSF_FORM_RB, 1, {3}, 4, 16},     {RSF_FORM_RB, 3, {4, 4}, 40, 0},
                  {RSF_FORM_RB, 11, {1, 3}, 5, 1},  {RSF_FORM_RB, 3, {3, 3, 3}, 4, 1},
                  {RSF_FORM_B, 1, {6, 6, 4}, 3, 2}, {RSF_FORM_RB, 1, {2, 3, 2, 2, 1, 2}, 2, 3},
                  {RSF_FORM_RP, 2, {3, 4}, 5, 2}};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        spline_kind kind = {
            .form = shapes[i].form, .dim = shapes[i].dim, .pieces = shapes[i].pieces};
        memcpy(kind.order, shapes[i].order, sizeof kind.order);
        vary_knots_and_weights(kind, shapes[i].derivatives);
    }
}

TEST(every_specialised_path) {
    if (target_options.backend != RSF_BACKEND_CPU)
        skip();
    static const rsf_form forms[] = {RSF_FORM_B, RSF_FORM_RB, RSF_FORM_PP};
    for (int variables = 1; variables <= 3; variables++)
        for (int derivatives = 0; derivatives <= 4 - variables / 3; derivatives++)
            for (int dim = 1; dim <= 5; dim++)
                for (int order = 1; order <= (variables == 1 ? 8 : 6 - variables); order++) {
                    const spline_kind kind = {
                        forms[order == 4 || order == 3 ? 1 : (order + dim) % 3],
                        dim,
                        {order, variables > 1 ? order + dim / 4 : 0,
                         variables > 2 ? 2 + dim % 2 : 0},
                        variables == 1 ? 30 : 7,
                        (knot_spacing)((order + derivatives) % 4),
                        dim % 2 * 3};
                    compare(kind, derivatives);
                    compare(
                        (spline_kind){
                            RSF_FORM_B, dim, {order, kind.order[1], kind.order[2]}, 3, UNEVEN, 0},
                        derivatives);
                }
}

TEST(the_limits_themselves) {
    if (target_options.backend != RSF_BACKEND_CPU)
        skip();
    evaluate_and_validate(
        PLAN(random_spline((spline_kind){RSF_FORM_RB, RSF_MAX_DIM, {2}, 2, UNEVEN, 0}),
             .derivatives = 1),
        GRID(3));
    evaluate_and_validate(
        PLAN(random_spline((spline_kind){RSF_FORM_RB, 1, {3, 2, 4}, 1, UNEVEN, 0}),
             .derivatives = 16),
        GRID(2, 1, 2));
    evaluate_and_validate(
        PLAN(random_spline((spline_kind){RSF_FORM_B, 2, {32, 32}, 2, UNEVEN, 0}), .derivatives = 5),
        random_points(5, 2, 0, 1));
}

TEST(thin_plates) {
    for (int derivatives = 0; derivatives <= 5;
         derivatives += target_options.backend == RSF_BACKEND_CPU ? 1 : 5)
        compare((spline_kind){.form = RSF_FORM_ST,
                              .dim = derivatives == 5 ? 9 : 3,
                              .pieces = derivatives ? 9 : 150},
                derivatives);
    printf("worst error: %.1f%% of the bound\n", 100 * worst);
}

TEST_MAIN(RUN(unusual_shapes), RUN(every_specialised_path), RUN(the_limits_themselves),
          RUN(thin_plates))
