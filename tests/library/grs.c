/* Generalized rational splines. Every construction runs in strict mode, so no fallback hides one.
 */
#include "support.h"

#include <rsform/fit.h>

enum { BREAKS = 4, PIECES = BREAKS - 1, MOST_K = 4 };
static const double breaks[BREAKS] = {0.25, 1, 2, 2.75};

/* c log(1 + x), with c in `user`: all its interpolants are free of poles. */
static int logarithm(void *user, double x, int32_t count, double *derivatives) {
    for (int m = 0; m < count; m++)
        derivatives[m] =
            (user ? *(double *)user : 1) * (m ? -tgamma(m) / pow(-1 - x, m) : log1p(x));
    return 0;
}

typedef enum { COINCIDENT, PARTLY, DISTINCT, PATTERNS } site_pattern;

static rsf_grs_problem problem_of(int k, int l, site_pattern pattern) {
    double *sites = scratch((int64_t)BREAKS * k, sizeof *sites);
    for (int i = 0; i < BREAKS * k; i++) {
        const int steps = pattern == DISTINCT ? i % k : pattern == PARTLY ? i % k / 2 : 0;
        sites[i] = breaks[i / k] + 0.15 * steps;
    }
    return RSF_GRS_PROBLEM(.break_count = BREAKS, .breaks = breaks, .sites = sites,
                           .function = logarithm, .sites_per_break = k,
                           .numerator_degree = 2 * k - 1 - l, .denominator_degree = l, .strict = 1,
                           .accept_poles = 1);
}

static int32_t notes[PIECES];

static rsf_spline *fitted(rsf_grs_problem problem) {
    rsf_spline *spline;
    OK(rsf_fit_grs(&problem, &spline, notes, &last_error));
    return keep_spline(spline);
}

static const double *values_of(rsf_spline *spline) {
    return evaluate(PLAN(spline, .derivatives = 0), AT(0.33, 0.83, 1.23, 1.77, 2.37, 2.61)).values;
}

static void check_agreement(const double *found, const double *expected, double factor) {
    for (int i = 0; i < 6; i++)
        CLOSE(found[i], factor * expected[i], 1e5 * fabs(factor));
}

TEST(all_constructions_of_one_type_agree) {
    int runs[RSF_GRS_RIGHT_QD + 1] = {0};
    for (int i = 0; i < MOST_K * PATTERNS; i++)
        for (int k = 1 + i / PATTERNS, l = 0; l < 2 * k; l++) {
            rsf_grs_problem problem = problem_of(k, l, (site_pattern)(i % PATTERNS));
            const double *robust = values_of(fitted(problem));
            double values[6];
            OK(rsf_fit_grs_epsilon(&problem, 6, (double[]){0.33, 0.83, 1.23, 1.77, 2.37, 2.61},
                                   values, NULL, &last_error));
            check_agreement(values, robust, 1);
            for (problem.method = RSF_GRS_THIELE; problem.method <= RSF_GRS_RIGHT_QD;
                 problem.method++) {
                rsf_spline *spline;
                if (rsf_fit_grs(&problem, &spline, notes, &last_error) == RSF_ERROR_ARGUMENT)
                    continue;
                OK(!spline);
                check_agreement(values_of(keep_spline(spline)), robust, 1);
                assert_false((notes[0] | notes[1] | notes[2]) & RSF_GRS_FELL_BACK);
                runs[problem.method]++;
            }
        }
    for (int method = RSF_GRS_THIELE; method <= RSF_GRS_RIGHT_QD; method++)
        assert_true(runs[method] >= MOST_K * PATTERNS);
}

TEST(a_pade_spline_matches_the_data_from_both_sides) {
    for (int k = 1; k <= RSF_MAX_GRS_SITES; k++)
        for (rsf_side side = RSF_SIDE_RIGHT; side <= RSF_SIDE_LEFT; side++) {
            rsf_grs_problem problem = problem_of(k, k - 1, COINCIDENT);
            problem.sites = NULL;
            const evaluated found =
                evaluate(PLAN(fitted(problem), .derivatives = k - 1, .side = side),
                         RSF_POINTS(.count = BREAKS, .parameters = breaks));
            for (int i = 0; i < BREAKS * k; i++) {
                double expected[RSF_MAX_GRS_SITES];
                logarithm(NULL, breaks[i / k], k, expected);
                CLOSE(found.values[i], expected[i % k], 1e4 * tgamma(1 + i % k) * pow(2, i % k));
            }
        }
}

TEST(rational_functions_are_reproduced) {
    for (int l = 2; l <= 4; l++) {
        /* (1 + x) / (2 + x^2): every one of these types has room to spare. */
        rsf_grs_problem problem = problem_of(3, l, DISTINCT);
        double data[BREAKS * 3];
        for (int i = 0; i < BREAKS * 3; i++)
            data[i] = (1 + problem.sites[i]) / (2 + problem.sites[i] * problem.sites[i]);
        problem.function = NULL;
        problem.data = data;
        CLOSE(values_of(fitted(problem))[3], 2.77 / (2 + 1.77 * 1.77), 1e4);
        assert_int_equal(notes[0] | notes[1] | notes[2], 0);
    }
}

TEST(the_spline_is_homogeneous_and_continuous_in_the_data) {
    rsf_grs_problem problem = problem_of(3, 3, PARTLY);
    const double *plain = values_of(fitted(problem));
    double factors[] = {-7, 1e-200, 0};
    for (int i = 0; i < COUNT_OF(factors); i++) {
        problem.user = &factors[i];
        check_agreement(values_of(fitted(problem)), plain, factors[i]);
    }
    double changes[2], data[BREAKS][2];
    problem = problem_of(2, 1, COINCIDENT);
    const double before = values_of(fitted(problem))[2];
    for (int halved = 0; halved < 2; halved++) {
        for (int i = 0; i < BREAKS; i++)
            logarithm(NULL, breaks[i], 2, data[i]);
        data[1][1] += halved ? 5e-7 : 1e-6;
        problem.function = NULL;
        problem.data = data[0];
        changes[halved] = values_of(fitted(problem))[2] - before;
    }
    assert_true(fabs(changes[0]) < 1e-6 && fabs(changes[0] / changes[1] - 2) < 1e-3);
}

/* The sum of c[m] times the product of the first `from` + m factors x - site. */
static double newton_sum(const double *c, int count, int from, const double *sites, double x) {
    double sum = 0, product = 1;
    for (int m = 0; m < from + count; m++) {
        sum += m < from ? 0 : c[m - from] * product;
        product *= m + 1 < from + count ? x - sites[m] : 1;
    }
    return sum;
}

static rsf_grs_remainders remainders_of(const rsf_grs_problem *problem, int64_t piece,
                                        int exchanged) {
    rsf_grs_remainders found = RSF_GRS_REMAINDERS();
    OK(rsf_fit_grs_remainders(problem, piece, exchanged, &found, &last_error));
    return found;
}

TEST(exchanging_the_breaks_multiplies_the_determinants_by_a_sign) {
    for (int k = 1; k <= MOST_K; k++) {
        const rsf_grs_problem problem = problem_of(k, k, PARTLY);
        const rsf_grs_remainders plain = remainders_of(&problem, 0, 0),
                                 exchanged = remainders_of(&problem, 0, 1);
        const double q = newton_sum(plain.denominator, k + 1, 0, problem.sites, 0.6),
                     p = newton_sum(plain.numerator, k, 0, problem.sites, 0.6);
        CLOSE(newton_sum(exchanged.denominator, k + 1, 0, problem.sites + k, 0.6) / q, pow(-1, k),
              1e7);
        CLOSE(newton_sum(exchanged.numerator, k, 0, problem.sites + k, 0.6) / p, pow(-1, k), 1e7);
    }
}

TEST(the_remainders_give_the_jumps_between_pieces) {
    for (ptrdiff_t k = 1; k <= MOST_K; k++) {
        const rsf_grs_problem problem = problem_of((int)k, (int)k, DISTINCT);
        const rsf_grs_remainders first = remainders_of(&problem, 0, 0),
                                 second = remainders_of(&problem, 1, 0);
        const double x = 1.77, *next = problem.sites + k;
        const int n = (int)k;
        const double q0 = newton_sum(first.denominator, n + 1, 0, problem.sites, x),
                     q1 = newton_sum(second.denominator, n + 1, 0, next, x);
        const double jump = newton_sum(first.right_remainder, n, n, next, x) / q0 -
                            newton_sum(second.left_remainder, n, n, next, x) / q1;
        CLOSE(newton_sum(first.numerator, n, 0, problem.sites, x) / q0 + jump,
              values_of(fitted(problem))[3], 1e6);
    }
}

static rsf_grs_problem hermite(const double *data, int l) {
    static const double even[] = {0, 1, 2};
    return RSF_GRS_PROBLEM(.break_count = 3, .breaks = even, .data = data, .sites_per_break = 2,
                           .numerator_degree = 3 - l, .denominator_degree = l);
}

TEST(a_breakdown_falls_back_unless_that_is_forbidden) {
    /* x^2 has no slope at the first site, which Thiele's fraction divides by. */
    rsf_grs_problem problem = hermite((double[]){0, 0, 1, 2, 4, 4}, 1);
    problem.method = RSF_GRS_THIELE;
    CLOSE(values_of(fitted(problem))[0], 0.33 * 0.33, 10);
    assert_true(notes[0] == RSF_GRS_FELL_BACK && notes[1] == 0);
    problem.strict = 1;
    rsf_spline *spline;
    REFUSED(rsf_fit_grs(&problem, &spline, NULL, &last_error), RSF_ERROR_BREAKDOWN, "piece 0");
    double value;
    problem.method = RSF_GRS_ROBUST;
    REFUSED(rsf_fit_grs_epsilon(&problem, 1, &(double){1}, &value, NULL, &last_error),
            RSF_ERROR_BREAKDOWN, "epsilon");
}

TEST(poles_are_refused_accepted_or_avoided) {
    /* The second piece has an inflection: both its slopes exceed its secant's. */
    rsf_grs_problem problem = hermite((double[]){0, 0.5, 1, 2, 2, 2}, 1);
    rsf_spline *spline;
    REFUSED(rsf_fit_grs(&problem, &spline, NULL, &last_error), RSF_ERROR_POLE,
            "piece 1, [1, 2]: the interpolant has a pole at x = 1.5");
    problem.lower_degree = 1;
    /* The cubic 1 + 2 u - 3 u^2 + 2 u^3. */
    CLOSE(values_of(fitted(problem))[2], 1 + 0.23 * (2 + 0.23 * (-3 + 2 * 0.23)), 20);
    assert_true(notes[0] == 0 && notes[1] == RSF_GRS_LOWERED);
    problem.accept_poles = 1;
    fitted(problem);
    assert_true(notes[0] == 0 && notes[1] == RSF_GRS_HAS_POLE);
}

TEST(unattainable_and_clustered_data_are_named) {
    rsf_grs_problem problem = hermite((double[]){2, 0.25, 1, 0.75}, 1);
    problem.break_count = 2;
    problem.sites = (double[]){0, 0.25, 1, 0.75};
    rsf_spline *spline;
    REFUSED(rsf_fit_grs(&problem, &spline, NULL, &last_error), RSF_ERROR_UNATTAINABLE,
            "unattainable at x = 0");
    problem = problem_of(2, 1, DISTINCT);
    ((double *)problem.sites)[1] = breaks[0] + 1e-11;
    fitted(problem);
    assert_true(notes[0] == RSF_GRS_CLUSTERED && notes[1] == 0);
    problem.numerator_degree++;
    REFUSED(rsf_fit_grs(&problem, &spline, NULL, &last_error), RSF_ERROR_ARGUMENT,
            "must add up to 3");
}

TEST_MAIN(RUN(all_constructions_of_one_type_agree),
          RUN(a_pade_spline_matches_the_data_from_both_sides),
          RUN(rational_functions_are_reproduced),
          RUN(the_spline_is_homogeneous_and_continuous_in_the_data),
          RUN(exchanging_the_breaks_multiplies_the_determinants_by_a_sign),
          RUN(the_remainders_give_the_jumps_between_pieces),
          RUN(a_breakdown_falls_back_unless_that_is_forbidden),
          RUN(poles_are_refused_accepted_or_avoided),
          RUN(unattainable_and_clustered_data_are_named))
