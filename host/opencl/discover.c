#include "opencl/discover.h"

#include "common/counts.h"

#include <strings.h>

enum { MAX_PLATFORMS = 16, MAX_DEVICES = 128, NO_PLATFORM_FOUND = -1001 };

typedef struct {
    cl_device_id ids[MAX_DEVICES];
    int count;
} device_list;

/* One broken driver does not hide the devices of the others. */
static rsf_status find_devices(device_list *list, rsf_error *error) {
    cl_platform_id platforms[MAX_PLATFORMS];
    cl_uint platform_count = 0;
    const cl_int code = clGetPlatformIDs(MAX_PLATFORMS, platforms, &platform_count);
    if (code == NO_PLATFORM_FOUND || (code == CL_SUCCESS && !platform_count))
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "no OpenCL platform is installed");
    TRY(cl_check(code, "clGetPlatformIDs", error));
    list->count = 0;
    for (int p = 0; p < smaller(platform_count, MAX_PLATFORMS) && list->count < MAX_DEVICES; p++) {
        cl_uint found = 0;
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, (cl_uint)(MAX_DEVICES - list->count),
                           list->ids + list->count, &found) == CL_SUCCESS)
            list->count = (int)smaller(list->count + (int64_t)found, MAX_DEVICES);
    }
    if (!list->count)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "no OpenCL platform has a device");
    return RSF_OK;
}

/* Some simulators claim every type at once. They get the kernels that a GPU would. */
static rsf_device_kind kind_of(cl_device_type type) {
    if ((type & CL_DEVICE_TYPE_GPU) && (type & CL_DEVICE_TYPE_CPU))
        return RSF_DEVICE_OTHER;
    if (type & CL_DEVICE_TYPE_GPU)
        return RSF_DEVICE_GPU;
    return type & CL_DEVICE_TYPE_CPU ? RSF_DEVICE_CPU : RSF_DEVICE_OTHER;
}

#define QUERY(name, value) TRY_CL(error, clGetDeviceInfo, id, name, sizeof(value), &(value), NULL)

rsf_status rsf_query_device(cl_device_id id, rsf_device_facts *facts, rsf_error *error) {
    *facts = (rsf_device_facts){.id = id};
    cl_device_type type;
    cl_device_fp_config floats, doubles = 0;
    cl_bool unified = CL_FALSE, little_endian;
    cl_uint units;
    cl_ulong memory, largest_buffer, local;
    size_t largest_group;
    TRY_CL(error, clGetDeviceInfo, id, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &facts->platform,
           NULL);
    QUERY(CL_DEVICE_NAME, facts->name);
    QUERY(CL_DRIVER_VERSION, facts->driver);
    QUERY(CL_DEVICE_TYPE, type);
    QUERY(CL_DEVICE_SINGLE_FP_CONFIG, floats);
    QUERY(CL_DEVICE_ENDIAN_LITTLE, little_endian);
    QUERY(CL_DEVICE_MAX_COMPUTE_UNITS, units);
    QUERY(CL_DEVICE_GLOBAL_MEM_SIZE, memory);
    QUERY(CL_DEVICE_MAX_MEM_ALLOC_SIZE, largest_buffer);
    QUERY(CL_DEVICE_LOCAL_MEM_SIZE, local);
    QUERY(CL_DEVICE_MAX_WORK_GROUP_SIZE, largest_group);
    TRY_CL(error, clGetPlatformInfo, facts->platform, CL_PLATFORM_NAME, sizeof facts->platform_name,
           facts->platform_name, NULL);
    /* Drivers without the feature may refuse these two questions instead of answering no. */
    clGetDeviceInfo(id, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
    clGetDeviceInfo(id, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof unified, &unified, NULL);
    facts->kind = kind_of(type);
    facts->has_doubles = doubles != 0;
    facts->has_float_fma = floats & CL_FP_FMA;
    facts->divides_exactly = floats & CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT;
    facts->unified_memory = unified;
    facts->little_endian = little_endian;
    facts->compute_units = (int)units;
    facts->memory_bytes = (int64_t)memory;
    facts->largest_buffer = (int64_t)largest_buffer;
    facts->local_bytes = (int64_t)local;
    facts->largest_group = (int64_t)largest_group;
    return RSF_OK;
}

static bool matches(const char *selector, int index, const rsf_device_facts *facts) {
    if (!selector || !strcasecmp(selector, "gpu"))
        return facts->kind == RSF_DEVICE_GPU;
    if (!strcasecmp(selector, "cpu"))
        return facts->kind == RSF_DEVICE_CPU;
    if (!selector[strspn(selector, "0123456789")])
        return strtol(selector, NULL, 10) == index;
    return strcasestr(facts->name, selector);
}

rsf_status rsf_select_device(const char *selector, int64_t turn, bool gpu_only,
                             rsf_device_facts *facts, rsf_error *error) {
    device_list list, matching = {.count = 0};
    TRY(find_devices(&list, error));
    for (int i = 0; i < list.count; i++) {
        TRY(rsf_query_device(list.ids[i], facts, error));
        if (matches(selector, i, facts))
            matching.ids[matching.count++] = list.ids[i];
    }
    if (!matching.count && selector)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "none of the %d OpenCL device(s) matches \"%s\"",
                    list.count, selector);
    if (!matching.count && gpu_only)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "no OpenCL device is a GPU");
    const device_list *from = matching.count ? &matching : &list;
    return rsf_query_device(from->ids[turn % from->count], facts, error);
}

rsf_status rsf_list_devices(rsf_device_visitor visit, void *user, rsf_error *error) {
    REQUIRE(visit, error);
    device_list list;
    TRY(find_devices(&list, error));
    for (int i = 0; i < list.count; i++) {
        rsf_device_facts facts;
        TRY(rsf_query_device(list.ids[i], &facts, error));
        const rsf_device_info info = {.size = sizeof info,
                                      .name = facts.name,
                                      .platform = facts.platform_name,
                                      .driver = facts.driver,
                                      .kind = facts.kind,
                                      .has_f64 = facts.has_doubles,
                                      .unified_memory = facts.unified_memory,
                                      .compute_units = facts.compute_units,
                                      .memory_bytes = facts.memory_bytes};
        visit(user, i, &info);
    }
    return RSF_OK;
}
