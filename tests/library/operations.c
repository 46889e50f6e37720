/* Seeded properties of the operations on splines. */
#include "support.h"

enum { ROUNDS = 48 };

static rsf_spline *result;
#define MADE(call) (OK(call), keep_spline(result))

static rsf_spline *some_spline(int round, bool rational) {
    const rsf_form form = round % 3  ? (rational ? RSF_FORM_RB : RSF_FORM_B)
                          : rational ? RSF_FORM_RP
                                     : RSF_FORM_PP;
    return random_spline((spline_kind){form,
                                       2,
                                       {1 + round % 5, round % 2 ? 0 : 1 + round % 7 / 2},
                                       1 + round % 4,
                                       (knot_spacing)(round / 4 % 3),
                                       0});
}

static int variables_of(const rsf_spline *spline) {
    return rsf_spline_describe(spline)->variables;
}

static void check_same_function(rsf_spline *a, rsf_spline *b, double low, double high) {
    const rsf_points points = random_points(40, variables_of(a), low, high);
    const evaluated first = evaluate(PLAN(a, .derivatives = 0), points),
                    second = evaluate(PLAN(b, .derivatives = 0), points);
    assert_int_equal(first.bytes, second.bytes);
    for (int64_t i = 0; i < points.count * first.columns; i++)
        CLOSE(second.values[i], first.values[i], 4000);
}

TEST(conversions_keep_the_function) {
    for (int round = 0; round < 2 * ROUNDS; round++) {
        rsf_spline *spline = some_spline(round / 2, round % 2);
        for (rsf_form form = RSF_FORM_B; form <= RSF_FORM_RP; form++) {
            if (round % 2 && !is_rational(form)) {
                REFUSED(rsf_spline_convert(spline, form, &result, &last_error), RSF_ERROR_ARGUMENT,
                        "no polynomial form");
                continue;
            }
            check_same_function(spline,
                                MADE(rsf_spline_convert(spline, form, &result, &last_error)), 0, 1);
            assert_int_equal(rsf_spline_describe(result)->form, form);
        }
    }
}

TEST(knot_insertion_and_restriction_keep_the_function) {
    for (int round = 0; round < ROUNDS; round++) {
        rsf_spline *spline = some_spline(round, true);
        const int v = variables_of(spline) - 1;
        const rsf_spline_desc *desc = rsf_spline_describe(spline);
        const double fresh = uniform(0, 1),
                     old = fmax(0, fmin(1, desc->knots[v][desc->knot_count[v] / 2]));
        const double knots[] = {fresh, 1, old, fresh, 1e-9, 0, fresh, fresh, fresh, fresh};
        check_same_function(
            spline,
            MADE(rsf_spline_insert_knots(spline, v, COUNT_OF(knots), knots, &result, &last_error)),
            0, 1);
        int copies = 0;
        for (int64_t i = 0; i < rsf_spline_describe(result)->knot_count[v]; i++)
            copies += rsf_spline_describe(result)->knots[v][i] == fresh;
        assert_int_equal(copies, is_b_form(desc->form) ? desc->order[v] : 1);
        check_same_function(
            spline,
            MADE(rsf_spline_restrict(spline, (double[]){0.3, 0.8, 0, 0.8}, &result, &last_error)),
            0.3, 0.8);
        assert_true(rsf_spline_describe(result)->knots[0][0] == 0.3 &&
                    domain_high(rsf_spline_describe(result), v) == 0.8);
    }
    REFUSED(
        rsf_spline_insert_knots(some_spline(1, true), 0, 1, &(double){1.5}, &result, &last_error),
        RSF_ERROR_ARGUMENT, "not within [0, 1]");
}

TEST(the_parts_of_a_rational_spline_make_it_up) {
    for (int round = 0; round < ROUNDS; round++) {
        rsf_spline *spline = some_spline(round, true),
                   *whole = MADE(rsf_spline_homogeneous(spline, &result, &last_error));
        check_same_function(spline, MADE(rsf_spline_from_homogeneous(whole, &result, &last_error)),
                            0, 1);
        const rsf_points at = random_points(1, variables_of(spline), 0, 1);
        const double *s = evaluate(PLAN(MADE(rsf_spline_numerator(spline, &result, &last_error)),
                                        .derivatives = 0),
                                   at)
                              .values;
        const double *w = evaluate(PLAN(MADE(rsf_spline_denominator(spline, &result, &last_error)),
                                        .derivatives = 0),
                                   at)
                              .values;
        CLOSE(evaluate(PLAN(spline, .derivatives = 0), at).values[1], s[1] / *w, 100);
        CLOSE(evaluate(PLAN(whole, .derivatives = 0), at).values[2], *w, 20);
    }
}

TEST(derivatives_and_antiderivatives_are_splines) {
    for (int round = 0; round < ROUNDS; round++) {
        rsf_spline *spline = some_spline(round, false);
        const int v = round / 2 % variables_of(spline);
        rsf_spline *integral = MADE(rsf_spline_antiderivative(spline, v, &result, &last_error));
        check_same_function(spline, MADE(rsf_spline_derivative(integral, v, &result, &last_error)),
                            0, 1);
        CLOSE(evaluate(PLAN(integral, .derivatives = 0), GRID(1, 1)).values[0], 0, 20);
        /* Being continuous, it has one value from both sides of a knot. */
        const rsf_points knot =
            RSF_POINTS(.grid = 1, .axis_count = {1, 1},
                       .axis = {v ? NULL : rsf_spline_describe(spline)->knots[0] + 1});
        CLOSE(evaluate(PLAN(integral, .side = RSF_SIDE_LEFT), knot).values[0],
              evaluate(PLAN(integral, .side = RSF_SIDE_RIGHT), knot).values[0], 200);
        const rsf_points at = random_points(1, variables_of(spline), 0, 1);
        const double slope = evaluate(PLAN(spline, .derivatives = 1), at).values[2 + 2 * v];
        CLOSE(evaluate(PLAN(MADE(rsf_spline_derivative(spline, v, &result, &last_error)),
                            .derivatives = 0),
                       at)
                  .values[0],
              slope, 1e4);
    }
    REFUSED(rsf_spline_derivative(some_spline(1, true), 0, &result, &last_error),
            RSF_ERROR_ARGUMENT, "evaluate it instead");
}

TEST(knot_vectors) {
    double knots[8];
    const double open[] = {0, 0, 0, 1.0 / 3, 2.0 / 3, 1, 1, 1},
                 periodic[] = {-1, -0.5, 0, 0.5, 1, 1.5, 2},
                 chord[] = {0, 0, 0, 0.375, 0.625, 1, 1, 1};
    OK(rsf_knots_uniform(RSF_KNOTS_OPEN_UNIFORM, 3, 5, knots, &last_error));
    assert_memory_equal(knots, open, sizeof open);
    OK(rsf_knots_uniform(RSF_KNOTS_PERIODIC_UNIFORM, 3, 4, knots, &last_error));
    assert_memory_equal(knots, periodic, sizeof periodic);
    /* Chords of 5, 5, 5 and 5 reach 1/4, 1/2 and 3/4. */
    OK(rsf_knots_chord_length(3, 5, 2, (double[]){0, 0, 3, 4, 3, 9, 8, 9, 12, 6}, knots,
                              &last_error));
    assert_memory_equal(knots, chord, sizeof chord);
}

TEST_MAIN(RUN(conversions_keep_the_function), RUN(knot_insertion_and_restriction_keep_the_function),
          RUN(the_parts_of_a_rational_spline_make_it_up),
          RUN(derivatives_and_antiderivatives_are_splines), RUN(knot_vectors))
