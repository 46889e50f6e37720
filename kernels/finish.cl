/* Leibniz's rule, and the results that are computed from the partials. */
#define PASS_COMPONENTS (GEOMETRY ? RESULT_COMPONENTS : WIDTH)
#define PASS_COLUMNS (RESULT_PARTIALS * PASS_COMPONENTS)

/* D^a r = (D^a s - sum of C(a, b) D^b w D^(a-b) r) / w, in place. */
INLINE void leibniz(const item *at, vreal *sums) {
    /* NaN where w is zero, or so large or small that the quotient would be wrong. */
    const vreal plain = splat(1) / sums[WIDTH];
    const vreal inverse = muladd(plain * sums[WIDTH], splat(0), plain);
    EACH (p, PARTIALS) {
        UNROLL
        for (int t = PARTIAL(p, PARTIAL_TERMS); t < PARTIAL(p + 1, PARTIAL_TERMS); t++) {
            const vreal factor =
                sums[TERM(t, TERM_WEIGHT) * HELD + WIDTH] * splat((real)TERM(t, TERM_BINOMIAL));
            EACH (c, WIDTH)
                sums[p * HELD + c] =
                    muladd(-factor, sums[TERM(t, TERM_QUOTIENT) * HELD + c], sums[p * HELD + c]);
        }
        EACH (c, WIDTH)
            sums[p * HELD + c] *= inverse;
    }
}

INLINE void derive_results(const item *at, const variable_basis *basis, vreal *sums,
                           vreal *columns) {
#if RATIONAL
    leibniz(at, sums);
#endif
#if GEOMETRY
    jet point = {sums, HELD, VARIABLES, DERIVATIVES, DIM};
    EACH_VARIABLE (v)
        if (v < 2) {
            point.reach[v] = basis[v].rows[BASIS_ROWS(v) + ROW_REACH];
            point.inward[v] = basis[v].rows[BASIS_ROWS(v) + ROW_INWARD];
        }
    geometric_quantities(&point, GEOMETRY, DIM, columns);
#else
    EACH (result, RESULT_PARTIALS) {
        EACH (c, WIDTH) {
#if DIRECTIONS
            __global const real *weights = AT(const real, at->tables, at->launch->part_weights);
            vreal sum = splat(0);
            UNROLL
            for (int part = RECIPE(RECIPE_RESULTS + result);
                 part < RECIPE(RECIPE_RESULTS + result + 1); part++)
                sum =
                    muladd(splat(weights[part]), sums[RECIPE(RECIPE_PARTS + part) * HELD + c], sum);
            columns[result * WIDTH + c] = sum;
#else
            columns[result * WIDTH + c] = sums[RECIPE(RECIPE_PARTS + result) * HELD + c];
#endif
        }
    }
#endif
}
