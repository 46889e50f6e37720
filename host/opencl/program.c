#include "opencl/program.h"

#include "common/clock.h"
#include "common/counts.h"
#include "opencl/disk_cache.h"
#include "opencl/source.h"

static void release_program(rsf_program *program) {
    for (int role = 0; role < KERNEL_COUNT; role++) {
        if (program->kernels[role])
            clReleaseKernel(program->kernels[role]);
        program->kernels[role] = NULL;
    }
    if (program->program)
        clReleaseProgram(program->program);
    program->program = NULL;
}

void rsf_programs_destroy(rsf_program *list) {
    while (list) {
        rsf_program *next = list->next;
        release_program(list);
        free(list);
        list = next;
    }
}

static rsf_status explain_build_failure(const rsf_device *device, cl_program program, cl_int code,
                                        rsf_error *error) {
    size_t size = 0;
    clGetProgramBuildInfo(program, device->facts.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = allocate((int64_t)size + 1, 1);
    if (log)
        clGetProgramBuildInfo(program, device->facts.id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    rsf_set_error(error, RSF_ERROR_DEVICE, "clBuildProgram failed with OpenCL error %d: %s", code,
                  log ? log : "");
    free(log);
    return RSF_ERROR_DEVICE;
}

static rsf_status finish_building(const rsf_device *device, rsf_program *program, unsigned variant,
                                  rsf_error *error) {
    cl_int code = clBuildProgram(program->program, 1, &device->facts.id,
                                 rsf_build_options(&device->facts), NULL, NULL);
    if (code != CL_SUCCESS)
        return explain_build_failure(device, program->program, code, error);
    const bool grid = program->style.contracts_grid;
    const char *names[KERNEL_COUNT] = {variant & VARIANT_TABULATED ? "tabulate" : NULL,
                                       grid ? "reduce" : NULL, grid ? "rows" : "points"};
    for (int role = 0; role < KERNEL_COUNT; role++) {
        if (!names[role])
            continue;
        program->kernels[role] = clCreateKernel(program->program, names[role], &code);
        TRY(cl_check(code, "clCreateKernel", error));
        size_t limit;
        TRY_CL(error, clGetKernelWorkGroupInfo, program->kernels[role], device->facts.id,
               CL_KERNEL_WORK_GROUP_SIZE, sizeof limit, &limit, NULL);
        program->group_sizes[role] = (size_t)smaller(program->style.group_size, (int64_t)limit);
    }
    return RSF_OK;
}

static bool load_from_disk(const rsf_device *device, rsf_cache_key key, rsf_program *program,
                           unsigned variant) {
    size_t size;
    unsigned char *binary = rsf_cache_load(device->cache_directory, key, &size);
    if (!binary)
        return false;
    const unsigned char *binaries[] = {binary};
    program->program = clCreateProgramWithBinary(device->context, 1, &device->facts.id, &size,
                                                 binaries, NULL, NULL);
    free(binary);
    if (program->program && !finish_building(device, program, variant, NULL))
        return true;
    release_program(program);
    return false;
}

/* A program has a binary for each device of its context, and the caller's may have several. */
static void store_on_disk(const rsf_device *device, rsf_cache_key key, cl_program program) {
    enum { MOST_DEVICES = 64 };
    cl_device_id ids[MOST_DEVICES] = {NULL};
    size_t sizes[MOST_DEVICES] = {0};
    unsigned char *binaries[MOST_DEVICES] = {NULL};
    if (!*device->cache_directory ||
        clGetProgramInfo(program, CL_PROGRAM_DEVICES, sizeof ids, ids, NULL) ||
        clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof sizes, sizes, NULL))
        return;
    int count = 0;
    bool complete = true;
    for (; count < MOST_DEVICES && ids[count]; count++) {
        binaries[count] = allocate((int64_t)sizes[count], 1);
        complete &= binaries[count] != NULL;
    }
    complete = complete && !clGetProgramInfo(program, CL_PROGRAM_BINARIES,
                                             (size_t)count * sizeof *binaries, binaries, NULL);
    for (int i = 0; i < count; i++) {
        if (complete && ids[i] == device->facts.id && sizes[i])
            rsf_cache_store(device->cache_directory, key, binaries[i], sizes[i]);
        free(binaries[i]);
    }
}

static rsf_status build(const rsf_device *device, rsf_program *program, unsigned variant,
                        rsf_tally *tally, rsf_error *error) {
    const rsf_device_facts *facts = &device->facts;
    const char *parts[] = {
        program->prologue, rsf_kernel_text,          facts->name, facts->platform_name,
        facts->driver,     rsf_build_options(facts), NULL};
    const rsf_cache_key key = rsf_cache_key_of(parts);
    if (load_from_disk(device, key, program, variant))
        return RSF_OK;
    cl_int code;
    program->program = clCreateProgramWithSource(device->context, 2, parts, NULL, &code);
    TRY(cl_check(code, "clCreateProgramWithSource", error));
    TRY(finish_building(device, program, variant, error));
    tally->programs_compiled++;
    store_on_disk(device, key, program->program);
    return RSF_OK;
}

rsf_status rsf_get_program(rsf_device *device, const rsf_packed *packed, int shape,
                           unsigned variant, rsf_tally *tally, const rsf_program **program,
                           rsf_error *error) {
    char prologue[PROLOGUE_CAPACITY];
    rsf_write_prologue(prologue, &device->facts, packed, shape, variant);
    for (*program = device->programs; *program; *program = (*program)->next)
        if (!strcmp((*program)->prologue, prologue))
            return RSF_OK;
    rsf_program *made = allocate(1, sizeof *made + strlen(prologue) + 1);
    if (!made)
        return FAIL_MEMORY(error);
    memcpy(made->prologue, prologue, strlen(prologue) + 1);
    made->style = rsf_choose_style(&device->facts, packed, shape, variant);
    const double start = seconds_now();
    const rsf_status status = build(device, made, variant, tally, error);
    tally->compile_seconds += seconds_now() - start;
    if (status) {
        rsf_programs_destroy(made);
        return status;
    }
    made->next = device->programs;
    *program = device->programs = made;
    return RSF_OK;
}
