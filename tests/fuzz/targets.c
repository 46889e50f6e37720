/* libFuzzer targets for our parsers. PARSER names one; each gets its bytes directly, so that the
 * fuzzer need not find its way past the recognition of formats. */
#include "targets.h"

#include "io/file.h"
#include "io/table.h"

#include <sys/mman.h>
#include <unistd.h>

static void parse_splines(rsf_text_reader *read, const uint8_t *data, size_t size) {
    rsf_error error;
    rsf_file *file = allocate(1, sizeof *file);
    rsf_text text = {memcpy(allocate((int64_t)size + 1, 1), data, size), (int64_t)size};
    if (!rsf_text_decode(&text, &error))
        read(&text, file, &error);
    free(text.start);
    rsf_file_destroy(file);
}

/* Whatever is accepted must also evaluate. */
static void parse_and_evaluate(const uint8_t *data, size_t size) {
    enum { ROOM = 4096 };
    rsf_file *file;
    rsf_plan *plan = NULL;
    rsf_plan_info info = RSF_PLAN_INFO();
    static double results[ROOM];
    if (!rsf_file_parse("fuzz", (int64_t)size, data, &file, NULL) &&
        !rsf_plan_create(NULL, rsf_file_describe(file)->splines[0],
                         &RSF_PLAN_OPTIONS(.derivatives = 1), &plan, NULL) &&
        !rsf_plan_get_info(plan, &info, NULL) &&
        (3 * info.point_bytes << (info.variables - 1)) <= (int64_t)sizeof results)
        rsf_eval_grid(plan, (int64_t[]){3, 2, 2, 2, 2, 2}, NULL, results, NULL, NULL);
    rsf_plan_destroy(plan);
    rsf_file_destroy(file);
}

static void parse_table(const uint8_t *data, size_t size) {
    enum { ROOM = 4096 };
    static double numbers[ROOM];
    char path[32];
    const int descriptor = memfd_create("table", 0);
    if (write(descriptor, data, size) != (ssize_t)size)
        abort();
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    rsf_table *table;
    if (!rsf_table_open(path, &RSF_TABLE_OPTIONS(.columns = (int64_t)size % 3), &table, NULL))
        rsf_table_read(table, 0,
                       smaller(rsf_table_rows(table), ROOM / larger(rsf_table_columns(table), 1)),
                       numbers, NULL);
    rsf_table_destroy(table);
    close(descriptor);
}

void fuzz_parser(const char *parser, const uint8_t *data, size_t size) {
    static const struct {
        const char *name;
        rsf_text_reader *read;
    } readers[] = {{"json", rsf_read_any_json},
                   {"g2", rsf_read_g2},
                   {"geopdes", rsf_read_geopdes},
                   {"iges", rsf_read_iges},
                   {"step", rsf_read_step}};
    for (int i = 0; i < COUNT_OF(readers); i++)
        if (!strcmp(parser, readers[i].name)) {
            parse_splines(readers[i].read, data, size);
            parse_and_evaluate(data, size);
            return;
        }
    parse_table(data, size);
}

#ifdef PARSER
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_parser(PARSER, data, size);
    return 0;
}
#endif
