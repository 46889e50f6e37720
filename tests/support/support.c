#include "support.h"

#include "common/names.h"

rsf_context_options target_options;
rsf_context *target;
rsf_precision target_precision;
rsf_error last_error;

typedef enum { MEMORY, SPLINE, PLAN } kept_kind;

static struct {
    void *object;
    kept_kind kind;
} kept[1 << 17];
static int kept_count;

static void *keep(void *object, kept_kind kind) {
    if (!object || kept_count == COUNT_OF(kept))
        abort();
    kept[kept_count].kind = kind;
    return kept[kept_count++].object = object;
}

void open_target(int count, char **words) {
    enum { SKIPPED = 77 };
    const char *name = count > 1 ? words[1] : "cpu";
    const int isa = find_name((const char *const[]){"", "baseline", "avx2", "avx512", NULL}, name);
    target_options =
        RSF_CONTEXT_OPTIONS(.backend = isa > 0 ? RSF_BACKEND_CPU
                                               : (rsf_backend)find_name(BACKEND_NAMES, name),
                            .isa = isa > 0 ? (rsf_isa)isa : RSF_ISA_BEST, .threads = 3,
                            .device = getenv("RSFORM_TEST_DEVICE"), .cache_directory = "");
    target_precision = count > 2 && !strcmp(words[2], "f32") ? RSF_F32 : RSF_F64;
    const rsf_status status = rsf_context_create(&target_options, &target, &last_error);
    if (!status)
        return;
    const bool required = status != RSF_ERROR_UNAVAILABLE || (getenv("CI") && isa <= 0);
    printf("%s: %s\n", required ? "FAILED" : "SKIPPED", last_error.message);
    exit(required ? 1 : SKIPPED);
}

int close_target(int failures) {
    for (int i = 0; i < kept_count; i++)
        if (kept[i].kind == SPLINE)
            rsf_spline_destroy(kept[i].object);
        else if (kept[i].kind == PLAN)
            rsf_plan_destroy(kept[i].object);
        else
            free(kept[i].object);
    rsf_context_destroy(target);
    return failures != 0;
}

void fail_at(const char *file, int line, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
    _fail(file, line);
    abort();
}

void check_refusal(rsf_status found, rsf_status expected, const char *words, const char *file,
                   int line) {
    if (found != expected || last_error.status != expected || !strstr(last_error.message, words))
        fail_at(file, line, "expected status %d and \"%s\", but got %d: %s", expected, words, found,
                found ? last_error.message : "");
}

void check_close(double found, double expected, double roundoffs, const char *file, int line) {
    const double allowed = roundoffs * (target_precision == RSF_F32 ? 0x1p-24 : 0x1p-53);
    if (isnan(expected) ? !isnan(found) : !(fabs(found - expected) <= allowed))
        fail_at(file, line, "found %.17g, but expected %.17g within %.3g", found, expected,
                allowed);
}

void *scratch(int64_t count, size_t element) {
    return keep(allocate(count, element), MEMORY);
}

rsf_spline *keep_spline(rsf_spline *spline) {
    return keep(spline, SPLINE);
}

rsf_spline *spline_from(rsf_spline_desc desc) {
    rsf_spline *spline;
    OK(rsf_spline_create(&desc, &spline, &last_error));
    return keep_spline(spline);
}

rsf_plan *plan_on(rsf_context *context, int count, rsf_spline *const *splines,
                  rsf_plan_options options) {
    rsf_plan *plan;
    options.precision = target_precision;
    OK(rsf_plan_create_many(context ? context : target, count, splines, &options, &plan,
                            &last_error));
    return keep(plan, PLAN);
}

size_t real_size(void) {
    return target_precision == RSF_F32 ? sizeof(float) : sizeof(double);
}

double real_at(const void *results, int64_t offset) {
    const void *place = (const char *)results + offset;
    return target_precision == RSF_F32 ? *(const float *)place : *(const double *)place;
}

evaluated evaluate_expecting(rsf_status expected, const rsf_plan *plan, rsf_points points) {
    enum { GUARD = 264, PATTERN = 0x5a };
    rsf_plan_info info = RSF_PLAN_INFO();
    evaluated found = {.report = RSF_REPORT()};
    OK(rsf_plan_get_info(plan, &info, &last_error));
    OK(rsf_eval_preview(plan, &points, &found.report, &last_error));
    found.columns = info.partials * info.components;
    found.bytes = found.report.rows * info.point_bytes;
    char *memory = memset(scratch(found.bytes + GUARD + GUARD, 1), PATTERN,
                          (size_t)found.bytes + GUARD + GUARD);
    found.raw = memory + GUARD;
    const rsf_status status =
        rsf_eval(plan, &points, found.raw, &RSF_EVAL_OPTIONS(.report = &found.report), &last_error);
    if (status != expected)
        fail_at(__FILE__, __LINE__, "expected status %d, but got %d: %s", expected, status,
                last_error.message);
    for (int i = 0; i < GUARD; i++)
        assert_true(memory[i] == PATTERN && memory[GUARD + found.bytes + i] == PATTERN);
    found.values = scratch(found.report.rows * found.columns, sizeof(double));
    for (int64_t i = 0; i < found.report.rows * found.columns; i++)
        found.values[i] = real_at(found.raw, i * (int64_t)real_size());
    return found;
}

evaluated evaluate(const rsf_plan *plan, rsf_points points) {
    return evaluate_expecting(RSF_OK, plan, points);
}

double evaluate_and_validate(const rsf_plan *plan, rsf_points points) {
    const evaluated found = evaluate(plan, points);
    rsf_validation validation = RSF_VALIDATION();
    OK(rsf_validate(plan, &points, found.raw, NULL, found.report.rows, &validation, &last_error));
    assert_int_equal(validation.rows_checked, found.report.rows);
    return validation.worst_fraction;
}
