/* The CPU back end: picks the build of engine.c for the instruction set and the precision. */
#include "common/error.h"
#include "cpu/engine.h"
#include "cpu/isa.h"

#ifdef __x86_64__
static const rsf_backend_table *const engines[][2] = {
    [RSF_ISA_BASELINE] = {&rsf_engine_baseline_f64, &rsf_engine_baseline_f32},
    [RSF_ISA_AVX2] = {&rsf_engine_avx2_f64, &rsf_engine_avx2_f32},
    [RSF_ISA_AVX512] = {&rsf_engine_avx512_f64, &rsf_engine_avx512_f32}};

static rsf_isa best_isa(void) {
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return RSF_ISA_BASELINE;
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return wide ? RSF_ISA_AVX512 : RSF_ISA_AVX2;
}
#else
static const rsf_backend_table *const engines[][2] = {
    [RSF_ISA_BASELINE] = {&rsf_engine_baseline_f64, &rsf_engine_baseline_f32}};

static rsf_isa best_isa(void) {
    return RSF_ISA_BASELINE;
}
#endif

rsf_status rsf_resolve_isa(rsf_isa *isa, rsf_error *error) {
    if ((unsigned)*isa > RSF_ISA_AVX512)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no instruction set", (int)*isa);
    if (*isa > best_isa())
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "this processor does not run %s",
                    *isa == RSF_ISA_AVX2 ? "AVX2" : "AVX-512");
    if (*isa == RSF_ISA_BEST)
        *isa = best_isa();
    return RSF_OK;
}

static const rsf_backend_table *engine_of(const void *object) {
    return ((const rsf_engine_object *)object)->engine;
}

static rsf_status create(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error) {
    return engines[resources->isa][model->packed.request.precision]->create(resources, model, state,
                                                                            error);
}

static void destroy(void *state) {
    engine_of(state)->destroy(state);
}

static const char *device_name(const void *state) {
    return engine_of(state)->device_name(state);
}

static rsf_status run(void *state, const rsf_job *job, const void *bound, rsf_tally *tally,
                      rsf_error *error) {
    return engine_of(state)->run(state, job, bound, tally, error);
}

static rsf_status bind(void *state, const rsf_job *job, void **bound, rsf_error *error) {
    return engine_of(state)->bind(state, job, bound, error);
}

static void unbind(void *bound) {
    engine_of(bound)->unbind(bound);
}

const rsf_backend_table rsf_cpu_backend = {create, destroy, device_name, run, bind, unbind, NULL};
