/* The first stage: one variable's pieces and basis values for a block of parameters. */
#ifndef RSF_CPU_TABULATE_H
#define RSF_CPU_TABULATE_H

#include "cpu/locate.h"

enum { FAST_ORDER = 6, FAST_DERIVATIVES = 2, WIDE_PER_VECTOR = LANES / WIDE_LANES };

/* Rounds LANES doubles to one vector. */
INLINE vreal narrow(const vwide wide[WIDE_PER_VECTOR]) {
#if SINGLE
    const vwide_real low = __builtin_convertvector(wide[0], vwide_real);
    const vwide_real high = __builtin_convertvector(wide[1], vwide_real);
#if VECTOR_BYTES == 64
    return _mm512_insertf32x8(_mm512_castps256_ps512(low), high, 1);
#elif VECTOR_BYTES == 32
    return _mm256_set_m128(high, low);
#else
    return (vreal){low[0], low[1], high[0], high[1]};
#endif
#else
    return wide[0];
#endif
}

/* The offsets within the piece are taken in double, whatever the precision. `pieces` is NULL if
 * all lanes lie in `frames[0]`. */
INLINE piece_place place_in_pieces(const rsf_frame *frames, const int32_t *pieces, const double *x,
                                   bool normalised, lane_pieces *found) {
    vwide from_left[WIDE_PER_VECTOR], to_right[WIDE_PER_VECTOR], inverse[WIDE_PER_VECTOR];
    for (ptrdiff_t part = 0; part < WIDE_PER_VECTOR; part++) {
        vwide frame[4] = {splat_wide(frames->left), splat_wide(frames->right),
                          splat_wide(frames->inverse_length),
                          (vwide)((vwide_mask){0} + frames->first)};
        if (pieces) {
            ptrdiff_t at[WIDE_LANES];
            for (int lane = 0; lane < WIDE_LANES; lane++)
                at[lane] = (ptrdiff_t)4 * pieces[part * WIDE_LANES + lane];
            fetch_wide_quad(&frames->left, at, frame);
        }
        const vwide some = load_wide(x + part * WIDE_LANES);
        from_left[part] = normalised ? (some - frame[0]) * frame[2] : some - frame[0];
        to_right[part] = normalised ? (frame[1] - some) * frame[2] : frame[1] - some;
        inverse[part] = frame[2];
        ((vwide_index *)found->first)[part] =
            __builtin_convertvector((vwide_mask)frame[3], vwide_index);
    }
    found->uniform = !pieces;
    return (piece_place){narrow(from_left), narrow(to_right), narrow(inverse)};
}

/* `record` has room for `count` rounded up to a multiple of four. */
INLINE void fetch_ratios(const real *ratios, const int32_t *pieces, int count, vreal *record) {
    if (!pieces) {
        for (int i = 0; i < count; i++)
            record[i] = splat(ratios[i]);
        return;
    }
    ptrdiff_t at[LANES];
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = (ptrdiff_t)count * pieces[lane];
    for (int i = 0; i < count; i += 4)
        fetch_quad(ratios + i, at, record + i);
}

INLINE void tabulate_b_splines(const variable_code *code, const rsf_frame *frames,
                               const real *ratios, const double *x, const int32_t *pieces,
                               int vectors, char *table, int order, int derivatives,
                               vreal *restrict record, vreal *restrict staged) {
    const int rows = (derivatives + 1) * order;
    const ptrdiff_t pitch = code->pitch,
                    geometry = derivatives && code->geometry ? code->basis_rows : 0;
    const rsf_frame shared = *frames;
    if (!pieces)
        fetch_ratios(ratios, NULL, RATIO_COUNT(order), record);
    for (ptrdiff_t v = 0; v < vectors; v++) {
        basis_vector *basis = (basis_vector *)(table + v * pitch);
        const piece_place place =
            place_in_pieces(pieces ? frames : &shared, pieces ? pieces + v * LANES : NULL,
                            x + v * LANES, true, &basis->pieces);
        basis->pieces.terms = order;
        if (pieces)
            fetch_ratios(ratios, pieces + v * LANES, RATIO_COUNT(order), record);
        b_spline_basis(staged ? staged : basis->rows, order, derivatives, place, record);
        for (int row = 0; staged && row < rows; row++)
            basis->rows[row] = staged[row];
        if (geometry)
            geometry_rows(basis->rows + geometry, basis->rows + order, order, false, place);
    }
}

INLINE bool search_and_tabulate(const variable_code *code, const rsf_packed *packed,
                                const rsf_axis *axis, const double *x, int vectors, char *table,
                                int order, int derivatives, vreal *record, vreal *staged) {
    search found;
    search_block(code, packed, axis, x, vectors, table, &found);
    const rsf_frame *frames = (const rsf_frame *)(packed->tables + axis->frames);
    const real *ratios = (const real *)(packed->tables + axis->ratios);
    if (found.shared < 0)
        tabulate_b_splines(code, frames, ratios, found.x, found.pieces, vectors, table, order,
                           derivatives, record, staged);
    else
        tabulate_b_splines(code, frames + found.shared,
                           ratios + (ptrdiff_t)found.shared * RATIO_COUNT(order), found.x, NULL,
                           vectors, table, order, derivatives, record, staged);
    return found.flagged;
}

#define TABULATE_PARAMETERS                                                                        \
    const variable_code *code, const rsf_packed *packed, const rsf_axis *axis, const double *x,    \
        int vectors, char *table

/* With these sizes known, the recurrence runs in registers. */
#define DEFINE_TABULATE(order, derivatives)                                                        \
    static bool tabulate_##order##_##derivatives(TABULATE_PARAMETERS) {                            \
        vreal record[RATIO_COUNT(order) + 3], staged[((derivatives) + 1) * (order)];               \
        return search_and_tabulate(code, packed, axis, x, vectors, table, order, derivatives,      \
                                   record, staged);                                                \
    }
#define DEFINE_TABULATES(order)                                                                    \
    DEFINE_TABULATE(order, 0) DEFINE_TABULATE(order, 1) DEFINE_TABULATE(order, 2)
#define TABULATES(order)                                                                           \
    { tabulate_##order##_0, tabulate_##order##_1, tabulate_##order##_2 }

DEFINE_TABULATES(2)
DEFINE_TABULATES(3)
DEFINE_TABULATES(4)
DEFINE_TABULATES(5)
DEFINE_TABULATES(6)

static bool tabulate_any_order(TABULATE_PARAMETERS) {
    vreal record[RATIO_COUNT(RSF_MAX_ORDER) + 3];
    return search_and_tabulate(code, packed, axis, x, vectors, table, code->order,
                               code->derivatives, record, NULL);
}

static bool tabulate_powers(TABULATE_PARAMETERS) {
    search found;
    search_block(code, packed, axis, x, vectors, table, &found);
    const rsf_frame *frames =
        (const rsf_frame *)(packed->tables + axis->frames) + larger(found.shared, 0);
    for (ptrdiff_t v = 0; v < vectors; v++) {
        basis_vector *basis = (basis_vector *)(table + v * code->pitch);
        const int32_t *pieces = found.shared < 0 ? found.pieces + v * LANES : NULL;
        const piece_place place =
            place_in_pieces(frames, pieces, found.x + v * LANES, false, &basis->pieces);
        basis->pieces.terms = code->order;
        power_basis(basis->rows, code->order, code->derivatives, place.from_left);
        if (code->geometry)
            geometry_rows(basis->rows + code->basis_rows, basis->rows + code->order, code->order,
                          true, place);
    }
    return found.flagged;
}

static bool tabulate_thin_plate(TABULATE_PARAMETERS) {
    (void)packed;
    bool flagged = false;
    for (ptrdiff_t v = 0; v < vectors; v++) {
        basis_vector *basis = (basis_vector *)(table + v * code->pitch);
        for (int lane = 0; lane < LANES; lane++, x++) {
            const double relative = SINGLE ? *x - axis->origin : *x;
            basis->pieces.status[lane] = isfinite(*x) ? 0 : POINT_NAN;
            flagged |= !isfinite(*x);
            basis->rows[ROW_HIGH][lane] = (real)relative;
            basis->rows[ROW_LOW][lane] = (real)(relative - (real)relative);
            basis->rows[ROW_ABSOLUTE][lane] = (real)*x;
        }
        if (code->geometry) {
            basis->rows[THIN_PLATE_ROWS + ROW_REACH] = splat(1);
            basis->rows[THIN_PLATE_ROWS + ROW_INWARD] = splat(0);
        }
    }
    return flagged;
}

/* A grid may widen its last variable's rows to `widest` terms. */
static variable_code choose_variable_code(const rsf_request *request, rsf_form form, int order,
                                          int widest) {
    static tabulate_function *const fast[][FAST_DERIVATIVES + 1] = {
        TABULATES(2), TABULATES(3), TABULATES(4), TABULATES(5), TABULATES(6)};
    variable_code code = {.tabulate = tabulate_any_order,
                          .order = order,
                          .derivatives = request->derivatives,
                          .basis_rows = (request->derivatives + 1) * widest,
                          .geometry = request_has_geometry(request)};
    if (form == RSF_FORM_ST) {
        code.tabulate = tabulate_thin_plate;
        code.basis_rows = THIN_PLATE_ROWS;
    } else if (is_piecewise_power(form)) {
        code.tabulate = tabulate_powers;
    } else if (order >= 2 && order <= FAST_ORDER && code.derivatives <= FAST_DERIVATIVES) {
        code.tabulate = fast[order - 2][code.derivatives];
    }
    code.pitch = (ptrdiff_t)(sizeof(basis_vector) +
                             sizeof(vreal) * (code.basis_rows + GEOMETRY_ROWS * code.geometry));
    return code;
}

/* Tabulates `count` parameters of one variable, as load_parameters finds them. */
INLINE bool tabulate(const task *self, const block *points, int variable, int64_t first, int count,
                     char *table) {
    const variable_code *code = &points->shape->variable[variable];
    _Alignas(VECTOR_BYTES) double x[BLOCK_POINTS];
    return code->tabulate(
        code, self->plan->packed, packed_axes(self->plan->packed, points->spline) + variable,
        load_parameters(self, points->spline, variable, first, points->picks, count, x),
        (count + LANES - 1) / LANES, table);
}

#endif
