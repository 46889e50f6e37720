/* What the C tests share: the target that they run on, random splines, and checked evaluation. */
#ifndef RSF_TESTS_SUPPORT_H
#define RSF_TESTS_SUPPORT_H

#include "common/counts.h"
#include "common/forms.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

/* From the command line: BACKEND PRECISION, where BACKEND may be an instruction set. */
extern rsf_context_options target_options;
extern rsf_context *target;
extern rsf_precision target_precision;
extern rsf_error last_error;

/* Exits with ctest's code for a skipped test if the target is missing; under CI, a missing OpenCL
 * device is a failure. */
void open_target(int count, char **words);
int close_target(int failures);

#define TEST_MAIN(...)                                                                             \
    int main(int count, char **words) {                                                            \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        open_target(count, words);                                                                 \
        return close_target(cmocka_run_group_tests(tests, NULL, NULL));                            \
    }
#define TEST(name) static void name(void **state __attribute__((unused)))
#define RUN(name) cmocka_unit_test(name)

/* cmocka's own failure does not tell analysers that it never returns. */
__attribute__((noreturn, format(printf, 3, 4))) void fail_at(const char *file, int line,
                                                             const char *format, ...);

/* The call passes &last_error. */
#define OK(call) ((call) ? fail_at(__FILE__, __LINE__, "%s", last_error.message) : (void)0)
#define REFUSED(call, status, words) check_refusal(call, status, words, __FILE__, __LINE__)
void check_refusal(rsf_status found, rsf_status expected, const char *words, const char *file,
                   int line);

/* Within `roundoffs` of the target's unit roundoff. NaN equals NaN. */
#define CLOSE(found, expected, roundoffs)                                                          \
    check_close(found, expected, roundoffs, __FILE__, __LINE__)
void check_close(double found, double expected, double roundoffs, const char *file, int line);

/* Memory, splines and plans that last until the program ends. */
void *scratch(int64_t count, size_t element);
rsf_spline *keep_spline(rsf_spline *spline);
rsf_spline *spline_from(rsf_spline_desc desc);

/* In the target's precision. A NULL context is the target. */
rsf_plan *plan_on(rsf_context *context, int count, rsf_spline *const *splines,
                  rsf_plan_options options);
#define PLAN(spline, ...) plan_on(NULL, 1, (rsf_spline *[]){spline}, RSF_PLAN_OPTIONS(__VA_ARGS__))

/* The same sequence in every run. */
double uniform(double low, double high);
double *uniforms(int64_t count, double low, double high);

typedef enum { UNEVEN, REPEATED, UNCLAMPED, GRADED } knot_spacing;

/* On [0, 1] in each variable. */
typedef struct {
    rsf_form form;
    int dim;
    int order[RSF_MAX_VARIABLES]; /* zero ends the variables */
    int pieces;                   /* or centres */
    knot_spacing spacing;
    double weight_decades; /* either side of 1 */
} spline_kind;

rsf_spline *random_spline(spline_kind kind);

typedef struct {
    rsf_report report;
    int64_t columns, bytes;
    void *raw;
    double *values;
} evaluated;

/* Also checks that nothing is written around the results. */
evaluated evaluate_expecting(rsf_status expected, const rsf_plan *plan, rsf_points points);
evaluated evaluate(const rsf_plan *plan, rsf_points points);

/* And compares every row with the reference. Returns the worst share of the error bound. */
double evaluate_and_validate(const rsf_plan *plan, rsf_points points);

#define AT(...)                                                                                    \
    RSF_POINTS(.count = sizeof((double[]){__VA_ARGS__}) / sizeof(double),                          \
               .parameters = (double[]){__VA_ARGS__})
#define GRID(...) RSF_POINTS(.grid = 1, .axis_count = {__VA_ARGS__})
rsf_points random_points(int64_t count, int variables, double low, double high);

size_t real_size(void);
double real_at(const void *results, int64_t offset);

#endif
