#include "common/counts.h"
#include "common/sized.h"
#include "cpu/isa.h"
#include "opencl/entry.h"
#include "plan/plan.h"

#define TEXT(number) #number
#define VERSION_TEXT(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *rsf_version(void) {
    return VERSION_TEXT(RSF_VERSION_MAJOR, RSF_VERSION_MINOR, RSF_VERSION_PATCH);
}

const rsf_backend_table *rsf_backend_table_of(rsf_backend backend) {
    static const rsf_backend_table *const tables[BACKEND_COUNT] = {
        [RSF_BACKEND_CPU] = &rsf_cpu_backend,
        [RSF_BACKEND_OPENCL] = &rsf_opencl_backend,
        [RSF_BACKEND_REFERENCE] = &rsf_reference_backend};
    return tables[backend];
}

static rsf_status check_options(const rsf_context_options *options, rsf_error *error) {
    if ((unsigned)options->backend >= BACKEND_COUNT)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no back end", (int)options->backend);
    if (options->threads < 0 || options->device_turn < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the thread count or the device's turn is negative");
    if (options->threads > RSF_MAX_THREADS)
        return FAIL(error, RSF_ERROR_LIMIT, "%d threads are past the limit of %d", options->threads,
                    RSF_MAX_THREADS);
    return RSF_OK;
}

rsf_status rsf_context_new(const rsf_context_options *options, rsf_context **context,
                           rsf_error *error) {
    TRY(check_options(options, error));
    rsf_isa isa = options->isa;
    TRY(rsf_resolve_isa(&isa, error));
    rsf_context *made = allocate(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->references = 1;
    made->backend = options->backend;
    made->resources =
        (rsf_resources){rsf_pool_create(options->threads), isa, rsf_device_create(options)};
    if (!made->resources.pool || !made->resources.device) {
        rsf_context_destroy(made);
        return FAIL_MEMORY(error);
    }
    *context = made;
    return RSF_OK;
}

rsf_status rsf_context_create(const rsf_context_options *options, rsf_context **context,
                              rsf_error *error) {
    REQUIRE_OUTPUT(context, error);
    rsf_context_options given;
    TRY(READ_SIZED(given, options, error));
    rsf_context *made;
    TRY(rsf_context_new(&given, &made, error));
    const rsf_status status = given.backend == RSF_BACKEND_OPENCL
                                  ? rsf_device_open(made->resources.device, error)
                                  : RSF_OK;
    if (status)
        rsf_context_destroy(made);
    else
        *context = made;
    return status;
}

void rsf_context_destroy(rsf_context *context) {
    if (!context || atomic_fetch_sub(&context->references, 1) > 1)
        return;
    rsf_device_destroy(context->resources.device);
    rsf_pool_destroy(context->resources.pool);
    free(context);
}

rsf_status rsf_context_get_info(const rsf_context *context, rsf_context_info *info,
                                rsf_error *error) {
    REQUIRE(context, error);
    REQUIRE(info, error);
    TRY(CHECK_SIZED(info, error));
    const rsf_context_info ours = {.backend = context->backend,
                                   .isa = context->resources.isa,
                                   .threads = rsf_pool_size(context->resources.pool)};
    WRITE_SIZED(info, ours);
    return RSF_OK;
}
