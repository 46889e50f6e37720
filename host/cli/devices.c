#include "cli/commands.h"
#include "cli/terminal.h"

static const char *const kinds[] = {"other", "CPU", "GPU"};
static const char *const instruction_sets[] = {"", "baseline", "avx2", "avx512"};

static void print_device(void *user, int32_t index, const rsf_device_info *device) {
    (void)user;
    printf("opencl %-3d ", index);
    put_plain(stdout, device->name);
    printf("\n           %s device, %d compute units, %.1f GB%s, %s; ", kinds[device->kind],
           device->compute_units, (double)device->memory_bytes / 1e9,
           device->unified_memory ? " shared with the host" : "",
           device->has_f64 ? "f64 and f32" : "f32 only");
    put_plain(stdout, device->platform);
    putchar('\n');
}

static void print_json_device(void *user, int32_t index, const rsf_device_info *device) {
    (void)user;
    printf("%s\n  {\"index\": %d, \"name\": ", index ? "," : "", index);
    put_json_string(stdout, device->name);
    fputs(", \"platform\": ", stdout);
    put_json_string(stdout, device->platform);
    fputs(", \"driver\": ", stdout);
    put_json_string(stdout, device->driver);
    printf(", \"kind\": \"%s\", \"f64\": %s, \"unified_memory\": %s, \"compute_units\": %d, "
           "\"memory_bytes\": %" PRId64 "}",
           kinds[device->kind], device->has_f64 ? "true" : "false",
           device->unified_memory ? "true" : "false", device->compute_units, device->memory_bytes);
}

static rsf_status run(const arguments *given, rsf_error *error) {
    rsf_context *context;
    rsf_context_info cpu = RSF_CONTEXT_INFO();
    TRY(rsf_context_create(&RSF_CONTEXT_OPTIONS(.backend = RSF_BACKEND_CPU), &context, error));
    rsf_context_get_info(context, &cpu, error);
    rsf_context_destroy(context);
    const bool json = option_text(given, "json");
    printf(json ? "{\"cpu\": {\"isa\": \"%s\", \"threads\": %d}, \"devices\": ["
                : "cpu        %s, %d thread(s)\n",
           instruction_sets[cpu.isa], (int)cpu.threads);
    const rsf_status missing =
        rsf_list_devices(json ? print_json_device : print_device, NULL, error);
    if (json) {
        fputs(missing ? "], \"why_none\": " : "]", stdout);
        if (missing)
            put_json_string(stdout, error->message);
        puts("}");
    } else if (missing) {
        printf("opencl     none, so auto runs on cpu: %s\n", error->message);
    }
    return RSF_OK;
}

static const option_spec options[] = {{"json", NULL, "print JSON", 0, false}, {0}};

const command devices_command = {
    "devices",
    NULL,
    "List the CPU and the OpenCL devices.",
    {options},
    "  rsform devices\n  rsform eval surface.json --grid 4000 --device 0 -o out.npy\n",
    run};
