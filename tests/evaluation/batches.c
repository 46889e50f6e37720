/* However a job is cut up, laid out or bound, each point gets the same bits. */
#include "support.h"

static const spline_kind surface = {.form = RSF_FORM_RB, .dim = 3, .order = {4, 3}, .pieces = 9};

static rsf_plan *surface_plan(void) {
    return PLAN(random_spline(surface), .derivatives = 1, .outside = RSF_OUTSIDE_NAN);
}

/* A simulator is slow, and has no use for jobs that are large enough for threads. */
static int64_t large(int64_t count) {
    return getenv("OCLGRIND_DATA_RACES") ? count / 100 + 20 : count;
}

TEST(batch_sizes_around_every_width) {
    static const int64_t sizes[] = {0,  1,  2,  3,  4,  5,   7,   8,   9,   15,  16,  17, 31,
                                    32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257, 513};
    const rsf_plan *plan = surface_plan();
    for (int i = 0; i < COUNT_OF(sizes) && sizes[i] <= large(1000); i++) {
        evaluate_and_validate(plan, random_points(sizes[i], 2, -0.02, 1.02));
        evaluate_and_validate(plan, GRID(3, sizes[i]));
        evaluate_and_validate(plan, GRID(sizes[i], 2));
    }
}

static void check_slabs(const rsf_plan *plan, rsf_points points) {
    const evaluated whole = evaluate(plan, points);
    int64_t outside = 0, nan = 0;
    for (int64_t first = 0, size = 1; first < whole.report.rows;
         first += size, size = 3 * size + 4) {
        points.first_row = first;
        points.row_count = smaller(size, whole.report.rows - first);
        const evaluated slab = evaluate(plan, points);
        assert_memory_equal(slab.raw, (char *)whole.raw + first * (whole.bytes / whole.report.rows),
                            slab.bytes);
        outside += slab.report.outside;
        nan += slab.report.nan;
    }
    assert_int_equal(outside, whole.report.outside);
    assert_int_equal(nan, whole.report.nan);
}

TEST(slabs_equal_the_whole) {
    const rsf_plan *plan = surface_plan();
    check_slabs(plan, random_points(large(30000), 2, -0.01, 1.01));
    check_slabs(plan, GRID(large(150), large(211)));
    check_slabs(plan, GRID(3, large(20011)));
    check_slabs(plan, RSF_POINTS(.grid = 1, .axis_count = {9, 40},
                                 .axis = {uniforms(9, -0.2, 1), uniforms(40, 0, 1.1)}));
    rsf_points ordered = random_points(large(20000), 1, 0, 1);
    qsort((void *)ordered.parameters, (size_t)ordered.count, sizeof(double), compare_doubles);
    check_slabs(
        PLAN(random_spline((spline_kind){RSF_FORM_RB, 2, {4}, 5, UNEVEN, 0}), .derivatives = 2),
        ordered);
    check_slabs(PLAN(random_spline((spline_kind){RSF_FORM_RB, 3, {3, 3, 3}, 4, UNEVEN, 0}),
                     .derivatives = 1),
                GRID(5, 3, 19));
}

static void check_one_at_a_time(const rsf_plan *plan, int variables) {
    rsf_points points = random_points(large(40), variables, -0.05, 1.05);
    const evaluated whole = evaluate(plan, points);
    int64_t outside = 0, nan = 0;
    for (points.row_count = 1; points.first_row < points.count; points.first_row++) {
        const evaluated one = evaluate(plan, points);
        assert_memory_equal(one.raw, (char *)whole.raw + points.first_row * one.bytes, one.bytes);
        void *direct = scratch(one.bytes, 1);
        OK(rsf_eval_points(plan, 1,
                           (const double *)points.parameters + points.first_row * variables, direct,
                           NULL, &last_error));
        assert_memory_equal(direct, one.raw, one.bytes);
        outside += one.report.outside;
        nan += one.report.nan;
    }
    assert_int_equal(outside, whole.report.outside);
    assert_int_equal(nan, whole.report.nan);
}

TEST(one_point_a_call_equals_the_batch) {
    static const struct {
        spline_kind kind;
        int variables, derivatives;
    } cases[] = {{{RSF_FORM_RB, 3, {4}, 7, UNEVEN, 0}, 1, 3},
                 {{RSF_FORM_RP, 17, {3}, 4, UNEVEN, 0}, 1, 1},
                 {{RSF_FORM_RB, 3, {4, 4}, 5, UNEVEN, 0}, 2, 0},
                 {{RSF_FORM_RB, 2, {4, 3}, 5, UNEVEN, 0}, 2, 3},
                 {{RSF_FORM_RB, 3, {2, 3, 3}, 3, UNEVEN, 0}, 3, 0},
                 {{RSF_FORM_B, 1, {3, 2, 5}, 3, UNEVEN, 0}, 3, 2}};
    /* A device has no path of its own for one point, and would compile each of these. */
    const int count = target_options.backend == RSF_BACKEND_OPENCL ? 0 : COUNT_OF(cases);
    for (int i = 0; i < count; i++)
        check_one_at_a_time(PLAN(random_spline(cases[i].kind), .derivatives = cases[i].derivatives,
                                 .outside = i % 2 ? RSF_OUTSIDE_NAN : RSF_OUTSIDE_EXTRAPOLATE),
                            cases[i].variables);
    check_one_at_a_time(surface_plan(), 2);
}

TEST(a_coarse_grid_on_a_fine_spline) {
    spline_kind fine = surface;
    fine.pieces = (int)large(150);
    const rsf_plan *plan = PLAN(random_spline(fine), .derivatives = 1);
    evaluate_and_validate(plan, GRID(5, 3));
    evaluate_and_validate(plan, RSF_POINTS(.grid = 1, .axis_count = {4, 20},
                                           .axis = {NULL, uniforms(20, 0.4, 0.42)}));
}

TEST(the_thread_count_changes_no_bit) {
    rsf_context_options options = target_options;
    rsf_context *alone;
    options.threads = 1;
    OK(rsf_context_create(&options, &alone, &last_error));
    rsf_spline *spline = random_spline(surface);
    const rsf_points jobs[] = {random_points(large(40000), 2, 0, 1), GRID(large(301), large(207))};
    for (int i = 0; i < 2; i++) {
        const evaluated one =
            evaluate(plan_on(alone, 1, &spline, RSF_PLAN_OPTIONS(.derivatives = 1)), jobs[i]);
        assert_memory_equal(one.raw, evaluate(PLAN(spline, .derivatives = 1), jobs[i]).raw,
                            one.bytes);
    }
    rsf_context_destroy(alone);
}

/* `strides` are in numbers, for [u][v][partial][component], from the number `start` on. */
static void check_layout(const rsf_plan *plan, rsf_points points, const int64_t strides[4],
                         int64_t start) {
    enum { ROOM = 4000 };
    const int64_t size = (int64_t)real_size(),
                  across = points.grid ? points.axis_count[1] : points.count;
    const evaluated packed = evaluate(plan, points);
    char *memory = scratch(ROOM, real_size());
    OK(rsf_eval(plan, &points, memory + start * size,
                &RSF_EVAL_OPTIONS(.axis_stride = {strides[0] * size},
                                  .point_stride = strides[1] * size,
                                  .partial_stride = strides[2] * size,
                                  .component_stride = strides[3] * size),
                &last_error));
    for (int64_t i = 0; i < packed.report.rows * 9; i++) {
        const int64_t row = i / 9 + points.first_row;
        const int64_t steps = (row / across - points.first_row / across) * strides[0] +
                              (row % across - points.first_row % across) * strides[1];
        char *place = memory + size * (start + steps + i % 9 / 3 * strides[2] + i % 3 * strides[3]);
        assert_memory_equal(place, (char *)packed.raw + i * size, size);
        memset(place, 0, real_size());
    }
    assert_memory_equal(memory, scratch(ROOM, real_size()), ROOM * size);
}

TEST(results_go_where_the_strides_say_and_nowhere_else) {
    const rsf_plan *plan = surface_plan();
    rsf_points slab = GRID(4, 37);
    slab.first_row = 40;
    slab.row_count = 80;
    const rsf_points jobs[] = {random_points(37, 2, -0.05, 1), GRID(4, 37), slab};
    for (int i = 0; i < COUNT_OF(jobs); i++) {
        check_layout(plan, jobs[i], (int64_t[]){37, 1, 450, 150}, 0); /* planar */
        check_layout(plan, jobs[i], (int64_t[]){481, 13, 3, 1}, 2);   /* fields of a struct */
        check_layout(plan, jobs[i], (int64_t[]){500, 12, 4, 1}, 40);  /* padded rows and vectors */
        check_layout(plan, jobs[i], (int64_t[]){-333, -9, -1, -3}, 2000); /* backward */
    }
}

TEST(parameters_may_be_planar_or_fields_beside_the_results) {
    enum { POINTS = 35 };
    const rsf_plan *plan = surface_plan();
    const rsf_points plain = random_points(POINTS, 2, 0, 1);
    const evaluated expected = evaluate(plan, plain);
    double planar[2][POINTS];
    struct {
        double v, results[9], u;
    } records[POINTS];
    for (ptrdiff_t i = 0; i < POINTS; i++) {
        planar[0][i] = records[i].u = ((const double *)plain.parameters)[2 * i];
        planar[1][i] = records[i].v = ((const double *)plain.parameters)[2 * i + 1];
    }
    assert_memory_equal(evaluate(plan, RSF_POINTS(.count = POINTS, .parameters = planar,
                                                  .point_stride = sizeof(double),
                                                  .variable_stride = sizeof planar[0]))
                            .raw,
                        expected.raw, expected.bytes);
    OK(rsf_eval(
        plan,
        &RSF_POINTS(.count = POINTS, .parameters = &records[0].u, .point_stride = sizeof records[0],
                    .variable_stride = -10 * (int64_t)sizeof(double)),
        records[0].results, &RSF_EVAL_OPTIONS(.point_stride = sizeof records[0]), &last_error));
    for (size_t i = 0; i < POINTS; i++)
        assert_memory_equal(records[i].results, (char *)expected.raw + 9 * i * real_size(),
                            9 * real_size());
}

TEST(chosen_partials_are_those_of_the_full_list) {
    rsf_spline *spline = random_spline(surface);
    const rsf_points points = GRID(3, 21);
    const evaluated all = evaluate(PLAN(spline, .derivatives = 2), points);
    const evaluated chosen =
        evaluate(PLAN(spline, .partial_count = 2, .partials = (int32_t[]){0, 2, 2, 0}), points);
    for (int64_t i = 0; i < chosen.report.rows * 6; i++)
        CLOSE(chosen.values[i], all.values[i / 6 * 18 + (i % 6 < 3 ? 15 : 9) + i % 3], 0);
}

typedef struct {
    const evaluated *whole;
    int64_t seen, stop_after;
} chunk_check;

static int take_chunk(void *user, const rsf_chunk *chunk) {
    chunk_check *check = user;
    const int64_t row_bytes = check->whole->bytes / check->whole->report.rows;
    assert_int_equal(chunk->first_row, check->seen);
    assert_int_equal(chunk->rows_done, check->seen += chunk->row_count);
    assert_int_equal(chunk->rows_total, check->whole->report.rows);
    assert_memory_equal(chunk->results, (char *)check->whole->raw + chunk->first_row * row_bytes,
                        chunk->row_count * row_bytes);
    return check->seen >= check->stop_after;
}

TEST(chunks_arrive_in_order_and_can_be_cancelled) {
    const rsf_plan *plan = surface_plan();
    const rsf_points points =
        RSF_POINTS(.grid = 1, .axis_count = {3, 50}, .axis = {(double[]){0.5, 2, 0}});
    const evaluated whole = evaluate(plan, points);
    rsf_report report = RSF_REPORT();
    chunk_check check = {&whole, 0, 1000};
    OK(rsf_eval_chunks(plan, &points, 37, take_chunk, &check, &report, &last_error));
    assert_true(check.seen == 150 && report.rows == 150 && report.outside == 50 &&
                report.nan == 50);
    check = (chunk_check){&whole, 0, 40};
    REFUSED(rsf_eval_chunks(plan, &points, 37, take_chunk, &check, NULL, &last_error),
            RSF_ERROR_CANCELLED, "after 74 of 150");
}

TEST(rows_past_two_to_the_32_are_indexed_correctly) {
    /* f = (u, v, 0), and the axes' steps are powers of two. */
    const double knots[] = {0, 0, 1, 1};
    rsf_spline *square =
        spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_B, .variables = 2, .dim = 2, .order = {2, 2},
                                    .knot_count = {4, 4}, .knots = {knots, knots}, .coef_count = 8,
                                    .coefs = (double[]){0, 0, 0, 1, 1, 0, 1, 1}));
    const int64_t side = (1 << 20) + 1;
    rsf_points points = GRID(side, side);
    points.first_row = (side - 3) * side - 20;
    points.row_count = 50;
    const evaluated found = evaluate(PLAN(square, .derivatives = 0), points);
    for (int64_t i = 0; i < 50; i++) {
        const int64_t row = points.first_row + i, u = row / side;
        CLOSE(found.values[2 * i], (double)u / (1 << 20), 2);
        CLOSE(found.values[2 * i + 1], (double)(row % side) / (1 << 20), 2);
    }
}

TEST_MAIN(RUN(batch_sizes_around_every_width), RUN(slabs_equal_the_whole),
          RUN(one_point_a_call_equals_the_batch), RUN(a_coarse_grid_on_a_fine_spline),
          RUN(the_thread_count_changes_no_bit),
          RUN(results_go_where_the_strides_say_and_nowhere_else),
          RUN(parameters_may_be_planar_or_fields_beside_the_results),
          RUN(chosen_partials_are_those_of_the_full_list),
          RUN(chunks_arrive_in_order_and_can_be_cancelled),
          RUN(rows_past_two_to_the_32_are_indexed_correctly))
