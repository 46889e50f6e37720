/* Parameters and knots are doubles in both precisions. A device without doubles keeps their bits
 * in integers and gets the same correctly rounded results from the functions here. */
#if HAS_DOUBLES
typedef double rsf_wide;
typedef LANED(double) vwide;
DEFINE_FETCH(fetch_wide, double)

#define wide_add(a, b) ((a) + (b))
#define wide_subtract(a, b) ((a) - (b))
#define wide_multiply(a, b) ((a) * (b))
#define wide_divide(a, b) ((a) / (b))
#define wide_remainder(a, b) fmod(a, b)
#define wide_less(a, b) ((a) < (b))
#define wide_at_most(a, b) ((a) <= (b))
#define wide_is_finite(a) (fabs(a) <= DBL_MAX)
#define wide_from_count(count) ((double)(count))
#define wide_from_float_bits(bits) ((double)as_float(bits))
#define wide_from_real(x) JOIN(convert_, LANED(double))(x)
#define wide_to_real(a) JOIN(convert_, LANED(REAL_TYPE))(a)
#define wide_to_index(a) JOIN(convert_, LANED(int))(a)
#define wide_bits_to_index(a) JOIN(convert_, LANED(int))(JOIN(as_, LANED(long))(a))
#else
typedef ulong rsf_wide;
typedef ulong vwide;
DEFINE_FETCH(fetch_wide, ulong)

#define WIDE_SIGN 0x8000000000000000UL
#define WIDE_INFINITY 0x7ff0000000000000UL

/* The magnitude is digits * 2^exponent, with bit 61 of `digits` leading unless it is zero. */
typedef struct {
    ulong digits;
    int exponent;
} wide_parts;

INLINE wide_parts take_apart(rsf_wide a) {
    const int field = (int)(a >> 52) & 0x7ff;
    const ulong digits = (a & 0xfffffffffffffUL) | (field ? 1UL << 52 : 0);
    const int shift = (int)clz(digits) - 2;
    const wide_parts parts = {digits << shift, max(field, 1) - 1075 - shift};
    return parts;
}

/* The lowest bit records whether anything was shifted out, which is all that rounding needs. */
INLINE ulong shift_down(ulong digits, int places) {
    return places > 63 ? digits != 0 : digits >> places | ((digits & ((1UL << places) - 1)) != 0);
}

INLINE rsf_wide round_to_wide(ulong sign, ulong digits, int exponent) {
    if (!digits)
        return sign;
    const int shift = (int)clz(digits), field = exponent - shift + 1086;
    if (field > 0x7fe)
        return sign | WIDE_INFINITY;
    const ulong guarded = shift_down(digits << shift, 9 + max(1 - field, 0));
    const ulong rounded = (guarded + 1 + (guarded >> 2 & 1)) >> 2;
    return sign | (((ulong)max(field - 1, 0) << 52) + rounded);
}

INLINE rsf_wide wide_add(rsf_wide a, rsf_wide b) {
    const bool swapped = (a & ~WIDE_SIGN) < (b & ~WIDE_SIGN);
    const wide_parts large = take_apart(swapped ? b : a), small = take_apart(swapped ? a : b);
    const ulong aligned = shift_down(small.digits, large.exponent - small.exponent);
    const ulong digits = (a ^ b) & WIDE_SIGN ? large.digits - aligned : large.digits + aligned;
    return round_to_wide((digits ? (swapped ? b : a) : a & b) & WIDE_SIGN, digits, large.exponent);
}

INLINE rsf_wide wide_subtract(rsf_wide a, rsf_wide b) {
    return wide_add(a, b ^ WIDE_SIGN);
}

INLINE rsf_wide wide_multiply(rsf_wide a, rsf_wide b) {
    const wide_parts x = take_apart(a), y = take_apart(b);
    return round_to_wide((a ^ b) & WIDE_SIGN,
                         mul_hi(x.digits, y.digits) | (x.digits * y.digits != 0),
                         x.exponent + y.exponent + 64);
}

static rsf_wide wide_divide(rsf_wide a, rsf_wide b) {
    const wide_parts x = take_apart(a), y = take_apart(b);
    ulong quotient = 0, rest = x.digits;
    for (int bit = 0; bit < 60; bit++) {
        const bool fits = rest >= y.digits;
        quotient = quotient << 1 | fits;
        rest = (fits ? rest - y.digits : rest) << 1;
    }
    return round_to_wide((a ^ b) & WIDE_SIGN, quotient | (rest != 0), x.exponent - y.exponent - 59);
}

static rsf_wide wide_remainder(rsf_wide a, rsf_wide b) {
    if ((a & ~WIDE_SIGN) < b)
        return a;
    const wide_parts x = take_apart(a), y = take_apart(b);
    const ulong divisor = y.digits >> 9;
    ulong rest = (x.digits >> 9) % divisor;
    for (int places = x.exponent - y.exponent; places > 0; places -= 11)
        rest = (rest << min(places, 11)) % divisor;
    return round_to_wide(a & WIDE_SIGN, rest, y.exponent + 9);
}

/* Orders as the numbers do, with both zeros equal and NaN beyond the infinities. */
INLINE long wide_key(rsf_wide a) {
    return a & WIDE_SIGN ? -(long)(a & ~WIDE_SIGN) : (long)a;
}

#define wide_less(a, b) (wide_key(a) < wide_key(b))
#define wide_at_most(a, b) (wide_key(a) <= wide_key(b))
#define wide_is_finite(a) (((a)&WIDE_INFINITY) != WIDE_INFINITY)
#define wide_from_count(count) round_to_wide(0, (ulong)(count), 0)
#define wide_from_real(x) wide_from_float_bits(as_uint(x))
#define wide_bits_to_index(a) ((int)(a))

INLINE rsf_wide wide_from_float_bits(uint bits) {
    const int field = (int)(bits >> 23) & 0xff;
    const ulong sign = (ulong)(bits >> 31) << 63;
    if (field == 0xff)
        return sign | WIDE_INFINITY;
    return round_to_wide(sign, (bits & 0x7fffff) | (field ? 1U << 23 : 0), max(field, 1) - 150);
}

INLINE float wide_to_real(rsf_wide a) {
    const wide_parts x = take_apart(a);
    const float size = ldexp((float)(int)shift_down(x.digits, 32), x.exponent + 32);
    return a & WIDE_SIGN ? -size : size;
}

/* For 0 <= a < 2^31. */
INLINE int wide_to_index(rsf_wide a) {
    const wide_parts x = take_apart(a);
    return x.exponent < -63 ? 0 : (int)(x.digits >> -x.exponent);
}
#endif

#define wide_clamp(a, low, high) choose(wide_less(a, low), low, choose(wide_less(high, a), high, a))
