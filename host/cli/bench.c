#include "cli/commands.h"
#include "cli/contender.h"
#include "cli/terminal.h"
#include "cli/write_limit.h"
#include "common/clock.h"
#include "common/forms.h"
#include "common/names.h"

#include <math.h>

enum { MOST_CONTENDERS = 18, SWEEP_STEPS = 8 };

typedef struct {
    evaluation *job;
    bool json;
    contender entries[MOST_CONTENDERS]; /* cpu is the first, if it takes part */
    int count;
    void *results;
    double *parameters;
    double fill_seconds;
} benchmark;

static contender *enter(benchmark *bench, rsf_backend backend) {
    contender *entry = &bench->entries[bench->count++];
    entry->options = bench->job->asked.context;
    entry->options.backend = backend;
    entry->options.profile = backend == RSF_BACKEND_OPENCL;
    return entry;
}

static void enter_device(void *user, int32_t index, const rsf_device_info *device) {
    benchmark *bench = user;
    if (bench->count == MOST_CONTENDERS - 1)
        return;
    if (!device->has_f64 && bench->job->asked.plan.precision == RSF_F64) {
        say("%s has no doubles: use --precision f32 to time it", device->name);
        return;
    }
    contender *entry = enter(bench, RSF_BACKEND_OPENCL);
    snprintf(entry->selector, sizeof entry->selector, "%d", index);
    entry->options.device = entry->selector;
}

static void describe_device(void *user, int32_t index, const rsf_device_info *device) {
    (void)index;
    contender *entry = user;
    if (!strcmp(entry->device, device->name)) {
        entry->kind = device->kind;
        entry->threads = device->compute_units;
    }
}

static rsf_status choose_contenders(benchmark *bench, bool sweep, rsf_error *error) {
    const rsf_context_options *asked = &bench->job->asked.context;
    const rsf_backend named = asked->backend;
    if (!named || named == RSF_BACKEND_CPU || sweep)
        enter(bench, RSF_BACKEND_CPU);
    if (asked->device) {
        enter(bench, RSF_BACKEND_OPENCL);
    } else if (!named || named == RSF_BACKEND_OPENCL) {
        const rsf_status status = rsf_list_devices(enter_device, bench, error);
        if (status && named)
            return status;
        if (status)
            say("opencl is left out: %s", error->message);
    }
    if (named == RSF_BACKEND_REFERENCE || (!named && !sweep))
        enter(bench, RSF_BACKEND_REFERENCE);
    if (!bench->count)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "no OpenCL device can do this job");
    for (int i = 0; i < bench->count; i++)
        TRY(open_contender(&bench->entries[i], bench->job, error));
    return RSF_OK;
}

/* The contenders take turns, so that a change in the machine's load touches them all. */
static rsf_status measure(benchmark *bench, const rsf_points *points, rsf_error *error) {
    double fills[FILL_METHODS][ROUNDS];
    rsf_context_info cpu = RSF_CONTEXT_INFO();
    TRY(rsf_context_get_info(bench->job->context, &cpu, error));
    for (int i = 0; i < bench->count; i++) {
        TRY(warm_up(&bench->entries[i], points, bench->results, error));
        if (bench->entries[i].options.backend == RSF_BACKEND_OPENCL)
            rsf_list_devices(describe_device, &bench->entries[i], NULL);
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < bench->count; i++)
            TRY(time_round(&bench->entries[i], round, bench->results, error));
        for (int method = 0; method < FILL_METHODS; method++) {
            const double start = seconds_now();
            fill_memory(bench->results, points->row_count * bench->job->info.point_bytes,
                        (int)cpu.threads, (fill_method)method);
            fills[method][round] = seconds_now() - start;
        }
    }
    bench->fill_seconds = INFINITY;
    for (int method = 0; method < FILL_METHODS; method++)
        bench->fill_seconds =
            fmin(bench->fill_seconds, fmax(summarise(fills[method]).median, 1e-9));
    return RSF_OK;
}

static const char *kind_label(const contender *entry) {
    return entry->kind == RSF_DEVICE_CPU ? "CPU" : entry->kind == RSF_DEVICE_GPU ? "GPU" : "other";
}

static void print_entry(const benchmark *bench, const contender *entry, int64_t rows) {
    const timing whole = summarise(entry->whole);
    const double points = (double)entry->points.row_count, rate = points / whole.median;
    const double gigabytes = 1e-9 * rate * (double)bench->job->info.point_bytes,
                 share = rate * bench->fill_seconds / (double)rows;
    const double upload = summarise(entry->upload).median, kernel = summarise(entry->kernel).median,
                 download = summarise(entry->download).median;
    const bool opencl = entry->options.backend == RSF_BACKEND_OPENCL;
    if (bench->json) {
        printf("\n  {\"backend\": \"%s\", \"device\": ", BACKEND_NAMES[entry->options.backend]);
        put_json_string(stdout, entry->device);
        printf(", \"device_kind\": \"%s\", \"threads\": %d, \"points\": %.0f, \"seconds\": %.6g, "
               "\"fastest_seconds\": %.6g, "
               "\"slowest_seconds\": %.6g, \"points_per_second\": %.6g, \"gigabytes_per_second\": "
               "%.6g, "
               "\"write_limit_share\": %.4g, \"pack_seconds\": %.6g",
               opencl ? kind_label(entry) : "CPU", entry->threads, points, whole.median,
               whole.fastest, whole.slowest, rate, gigabytes, share, entry->pack_seconds);
        if (opencl)
            printf(", \"compile_seconds\": %.6g, \"upload_seconds\": %.6g, \"kernel_seconds\": "
                   "%.6g, \"download_seconds\": %.6g",
                   entry->compile_seconds, upload, kernel, download);
        if (entry->resident_seconds > 0)
            printf(", \"resident_seconds\": %.6g", entry->resident_seconds);
        putchar('}');
        return;
    }
    printf("%-9s %7d %11.0f %10.4g %7.2f %7.0f%% %+5.0f%%/%+.0f%%  ",
           BACKEND_NAMES[entry->options.backend], entry->threads, points, 1e-6 * rate, gigabytes,
           100 * share, 100 * (whole.median / whole.slowest - 1),
           100 * (whole.median / whole.fastest - 1));
    put_plain(stdout, entry->device);
    putchar('\n');
    if (opencl)
        printf("          %s device%s: compile %.0f ms, upload %.3g ms, kernels %.3g ms, download "
               "%.3g ms\n",
               kind_label(entry), entry->kind == RSF_DEVICE_CPU ? ", not a GPU" : "",
               1e3 * entry->compile_seconds, 1e3 * upload, 1e3 * kernel, 1e3 * download);
    if (entry->resident_seconds > 0)
        printf("          with the data left on the device: %.4g Mpoints/s\n",
               1e-6 * points / entry->resident_seconds);
}

static void print_entries(const benchmark *bench, int64_t rows, bool first) {
    if (first)
        fputs(
            bench->json
                ? "{\"results\": ["
                : "back end  threads      points  Mpoints/s    GB/s of limit      spread  device\n",
            stdout);
    for (int i = 0; i < bench->count; i++) {
        fputs(bench->json && (i || !first) ? "," : "", stdout);
        print_entry(bench, &bench->entries[i], rows);
    }
}

static rsf_status allocate_arrays(benchmark *bench, int64_t rows, int64_t points,
                                  rsf_error *error) {
    bench->results = allocate_aligned(rows * bench->job->info.point_bytes);
    bench->parameters = allocate(points * bench->job->info.variables, sizeof(double));
    if (!bench->results || !bench->parameters)
        return FAIL(error, RSF_ERROR_MEMORY,
                    "the results of %" PRId64 " points do not fit in memory", rows);
    memset(bench->results, 0, (size_t)(rows * bench->job->info.point_bytes));
    return RSF_OK;
}

static rsf_status run_table(benchmark *bench, rsf_error *error) {
    const evaluation *job = bench->job;
    rsf_points points = job->points;
    points.row_count = job->rows;
    if (!job->rows)
        return FAIL(error, RSF_ERROR_ARGUMENT, "there are no points to time");
    TRY(allocate_arrays(bench, job->rows, points.count, error));
    if (job->scattered)
        TRY(rsf_table_read(job->scattered, 0, points.count, bench->parameters, error));
    points.parameters = job->scattered ? bench->parameters : NULL;
    TRY(measure(bench, &points, error));
    for (int i = 0; i < bench->count; i++)
        time_on_device(&bench->entries[i], job);
    print_entries(bench, job->rows, true);
    printf(bench->json ? "],\n \"write_limit_gigabytes_per_second\": %.6g, \"rounds\": %d}\n"
                       : "The limit, %.2f GB/s, is the rate at which the threads fill the results "
                         "with constants.\n"
                         "Rates are medians of %d validated calls, host memory to host memory.\n",
           1e-9 * (double)(job->rows * job->info.point_bytes) / bench->fill_seconds, ROUNDS);
    return RSF_OK;
}

static void print_crossings(const benchmark *bench, const int64_t *ahead_from) {
    fputs(bench->json ? "],\n \"overtakes_cpu\": [" : "", stdout);
    for (int i = 1; i < bench->count; i++) {
        fputs(!bench->json ? "" : i > 1 ? ", {\"device\": " : "{\"device\": ", stdout);
        (bench->json ? put_json_string : put_plain)(stdout, bench->entries[i].device);
        if (ahead_from[i])
            printf(bench->json ? ", \"points\": %" PRId64 "}"
                               : " overtakes cpu at %" PRId64 " points.\n",
                   ahead_from[i]);
        else
            fputs(bench->json ? ", \"points\": null}" : " does not overtake cpu.\n", stdout);
    }
    fputs(bench->json ? "]}\n" : "", stdout);
}

/* Batches of random points on the first spline, as large as 2 GB of results allow. */
static rsf_status run_sweep(benchmark *bench, rsf_error *error) {
    const rsf_spline_desc *spline = rsf_spline_describe(bench->job->chosen.splines[0]);
    int64_t most = 1, ahead_from[MOST_CONTENDERS] = {0};
    for (int step = 1;
         step < SWEEP_STEPS && 10 * most * bench->job->info.point_bytes < INT64_C(1) << 31; step++)
        most *= 10;
    TRY(allocate_arrays(bench, most, most, error));
    unsigned short seed[3] = {1, 2, 3};
    for (int64_t i = 0; i < most * spline->variables; i++) {
        const int v = (int)(i % spline->variables);
        bench->parameters[i] = domain_low(spline, v) +
                               erand48(seed) * (domain_high(spline, v) - domain_low(spline, v));
    }
    for (int64_t count = 1; count <= most; count *= 10) {
        TRY(measure(
            bench, &RSF_POINTS(.count = count, .parameters = bench->parameters, .row_count = count),
            error));
        print_entries(bench, count, count == 1);
        fflush(stdout);
        for (int i = 1; i < bench->count; i++) {
            const bool ahead = summarise(bench->entries[i].whole).median <
                               summarise(bench->entries[0].whole).median;
            ahead_from[i] = !ahead ? 0 : ahead_from[i] ? ahead_from[i] : count;
        }
    }
    print_crossings(bench, ahead_from);
    return RSF_OK;
}

static rsf_status run_benchmark(benchmark *bench, const arguments *given, rsf_error *error) {
    TRY(open_evaluation(&bench->job, given, error));
    rsf_context_options cpu = bench->job->asked.context;
    cpu.backend = RSF_BACKEND_CPU;
    TRY(rsf_context_create(&cpu, &bench->job->context, error));
    TRY(plan_evaluation(bench->job, error));
    const bool sweep = option_text(given, "sweep");
    TRY(choose_contenders(bench, sweep, error));
    return sweep ? run_sweep(bench, error) : run_table(bench, error);
}

static rsf_status run(const arguments *given, rsf_error *error) {
    /* A sweep brings its own points. */
    arguments completed = *given;
    if (option_text(given, "sweep") && !option_text(given, "grid") && !option_text(given, "axis") &&
        !option_text(given, "at") && completed.count < MOST_ARGUMENTS) {
        completed.given[completed.count].name = "grid";
        completed.given[completed.count++].value = "1";
    }
    benchmark bench = {.json = option_text(given, "json")};
    const rsf_status status = run_benchmark(&bench, &completed, error);
    for (int i = 0; i < bench.count; i++)
        close_contender(&bench.entries[i]);
    close_evaluation(bench.job);
    free(bench.results);
    free(bench.parameters);
    return status;
}

static const option_spec options[] = {
    {"json", NULL, "print JSON", 0, false},
    {"sweep", NULL, "time 1 to 10^7 random points, and find where each device overtakes cpu", 0,
     false},
    {"validate", NULL, "as for eval; every contender is validated in any case", 0, false},
    {0}};

const command bench_command = {"bench",
                               "FILE",
                               "Time every back end and device, or the one named, on your spline.",
                               {point_options, options, selection_options, request_options},
                               "  rsform bench surface.json --grid 2048 --derivs 2\n"
                               "  rsform bench surface.json --sweep --precision f32 --json\n",
                               run};
