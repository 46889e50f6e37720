/* Writing a spline file: choosing its format. */
#include "common/forms.h"
#include "common/names.h"
#include "io/output.h"

#include <rsform/io.h>

rsf_status rsf_without_domain(const rsf_spline *spline, bool clamped, rsf_spline **result,
                              rsf_error *error) {
    const rsf_spline_desc *desc = rsf_spline_describe(spline);
    for (int v = 0; v < desc->variables && desc->form != RSF_FORM_ST; v++) {
        const int64_t first = clamped ? 0 : first_domain_knot(desc, v);
        if (desc->knots[v][first] != domain_low(desc, v) ||
            desc->knots[v][desc->knot_count[v] - 1 - first] != domain_high(desc, v))
            return rsf_spline_restrict(spline, desc->domain, result, error);
    }
    *result = rsf_spline_share(spline);
    return RSF_OK;
}

rsf_status rsf_check_spline_list(int64_t count, rsf_spline *const *splines, rsf_error *error) {
    if (count < 1 || !splines)
        return FAIL(error, RSF_ERROR_ARGUMENT, "there is no spline to write");
    for (int64_t i = 0; i < count; i++)
        if (!splines[i])
            return FAIL(error, RSF_ERROR_ARGUMENT, "spline %" PRId64 " is NULL", i);
    return RSF_OK;
}

static rsf_status write_file(const char *path, int64_t count, rsf_spline *const *splines,
                             rsf_error *error) {
    rsf_spline_writer *writer = has_extension(path, ".json")  ? rsf_write_json
                                : has_extension(path, ".g2")  ? rsf_write_g2
                                : has_extension(path, ".mat") ? rsf_write_mat
                                                              : NULL;
    if (!writer)
        return FAIL(error, RSF_ERROR_ARGUMENT, "splines are written as .json, .mat or .g2");
    TRY(rsf_check_spline_list(count, splines, error));
    rsf_output output;
    TRY(rsf_output_open(&output, path, writer == rsf_write_mat, error));
    return rsf_output_close(&output, writer(&output, count, splines, error), error);
}

rsf_status rsf_write_splines(const char *path, int64_t count, rsf_spline *const *splines,
                             rsf_error *error) {
    REQUIRE(path, error);
    locale_t locale;
    TRY(rsf_enter_c_locale(&locale, error));
    return rsf_leave_c_locale(locale, write_file(path, count, splines, error), path, error);
}
