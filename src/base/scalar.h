/* Scalar functions for the control of every step, where a call would cost more than the work. */
#ifndef FIRK_BASE_SCALAR_H
#define FIRK_BASE_SCALAR_H

#include <stdint.h>

/* Both return b if either is NaN. */
static inline double firk_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double firk_max(double a, double b)
{
    return a > b ? a : b;
}

typedef union {
    double value;
    int64_t bits;
} firk_number;

#define FIRK_LOG_2 0.6931471805599453
#define FIRK_LOG_10 2.302585092994046
#define FIRK_EXPONENT_UNIT (INT64_C(1) << 52)

/* log x to four decimals, for x >= 0. It is about -709 at 0, and 710 at infinity. */
static inline double firk_rough_log(double x)
{
    const firk_number root_half = {0.7071067811865476};
    firk_number m = {x};
    const int64_t e = (m.bits - root_half.bits) >> 52;

    /* x = m 2^e with m near 1, and log m = 2 artanh z */
    m.bits -= e * FIRK_EXPONENT_UNIT;
    const double z = (m.value - 1) / (m.value + 1);
    return (double)e * FIRK_LOG_2 + z * (2 + z * z * (2. / 3));
}

/* exp x to four digits, with x kept within 700 of 0. */
static inline double firk_rough_exp(double x)
{
    const int bias = 1023;

    /* x = k log 2 + r with r near 0 */
    x = firk_min(firk_max(x, -700), 700);
    const int biased = (int)(x * (1 / FIRK_LOG_2) + (bias + 0.5));
    const double r = x - (biased - bias) * FIRK_LOG_2;
    const firk_number power = {.bits = biased * FIRK_EXPONENT_UNIT};
    return power.value * ((1 + r) + r * r * (0.5 + r * (1. / 6) + r * r * (1. / 24)));
}

static inline double firk_rough_pow(double x, double y)
{
    return firk_rough_exp(y * firk_rough_log(x));
}

#endif
