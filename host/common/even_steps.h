/* The parameters of an even grid axis. They are those of NumPy's linspace, so that users can
 * reproduce them bit for bit. */
#ifndef RSF_COMMON_EVEN_STEPS_H
#define RSF_COMMON_EVEN_STEPS_H

#include <stdint.h>

typedef struct {
    double low, high, step;
    int64_t last;
} even_steps;

static inline even_steps even_steps_over(double low, double high, int64_t count) {
    return (even_steps){low, high, count > 1 ? (high - low) / (double)(count - 1) : 0, count - 1};
}

static inline double even_parameter(const even_steps *axis, int64_t i) {
    const double x = axis->low + (double)i * axis->step;
    return i > 0 && (i >= axis->last || x > axis->high) ? axis->high : x;
}

#endif
