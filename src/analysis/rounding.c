#include "analysis/rounding.h"

#include <float.h>
#include <math.h>

enum {
    FEWEST_DIGITS = 4,    /* a shorter number, such as 0.161, is taken to be meant exactly */
    ALL_DIGITS = DBL_DIG, /* from here on a number is as good as a double */
    LARGEST_DENOMINATOR = 1024
};

/* Coefficients that come from a formula are off by some roundings, more so after cancellation. */
static const double computed_error = 32 * DBL_EPSILON;

/* Chopping digits off errs by less than a unit in the last place: 0.49999 does not stand for 1/2.
 */
static const double last_place_error = 0.99;

static bool is_whole(double x)
{
    return fabs(x - nearbyint(x)) <= 2 * DBL_EPSILON * fabs(x);
}

static bool is_simple_fraction(double x)
{
    for (int denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++)
        if (is_whole(x * denominator))
            return true;
    return false;
}

/* The digits before the decimal point: 1 for 2.5, 0 for 0.25, -1 for 0.025. */
static int whole_digits(double x)
{
    return (int)floor(log10(fabs(x))) + 1;
}

static int median(const int *votes)
{
    int total = 0, below = 0, value = 0;

    for (int k = 0; k <= ALL_DIGITS; k++)
        total += votes[k];
    while (value < ALL_DIGITS && 2 * (below += votes[value]) <= total)
        value++;
    return value;
}

firk_rounding firk_apparent_rounding(const firk_tableau *tableau)
{
    const int entries = tableau->s * tableau->s;
    int place_votes[ALL_DIGITS + 1] = {0}, digit_votes[ALL_DIGITS + 1] = {0};

    for (int k = 0; k < entries + tableau->s; k++) {
        const double x = k < entries ? tableau->A[k] : tableau->b[k - entries];
        int digits = 1;

        if (fabs(x) < DBL_EPSILON || is_simple_fraction(x))
            continue;
        while (digits < ALL_DIGITS && !is_whole(x * pow(10, digits - whole_digits(x))))
            digits++;

        const int places = digits - whole_digits(x);
        digit_votes[digits]++;
        place_votes[places < ALL_DIGITS ? (places > 0 ? places : 0) : ALL_DIGITS]++;
    }

    const firk_rounding rounding = {median(place_votes), median(digit_votes)};
    return rounding.places < FEWEST_DIGITS || rounding.digits == ALL_DIGITS ? (firk_rounding){0, 0}
                                                                            : rounding;
}

double firk_uncertainty(firk_rounding rounding, double x)
{
    if (is_whole(x * LARGEST_DENOMINATOR))
        return computed_error * fabs(x);

    const double computed = computed_error * fmax(fabs(x), 1.0 / FIRK_MAX_STAGES);
    if (rounding.places == 0)
        return computed;

    const int digits = rounding.digits < FEWEST_DIGITS ? FEWEST_DIGITS : rounding.digits;
    const double last_place = pow(10, fmax(-rounding.places, whole_digits(x) - digits));
    return fmax(computed, last_place_error * last_place);
}

static bool agree(firk_rounding rounding, int count, const double *typed, const double *exact)
{
    for (int k = 0; k < count; k++)
        if (fabs(typed[k] - exact[k]) > firk_uncertainty(rounding, exact[k]) + DBL_EPSILON)
            return false;
    return true;
}

const firk_tableau *firk_matching_builtin(const firk_tableau *tableau)
{
    const int s = tableau->s;
    const firk_rounding rounding = firk_apparent_rounding(tableau);
    const double node_error = s * firk_uncertainty(rounding, 1.0 / 3);

    for (int family = 0; family < FIRK_FAMILIES; family++) {
        const firk_tableau *builtin = firk_builtin_tableau((firk_family)family, s);
        bool same = builtin && agree(rounding, s * s, tableau->A, builtin->A) &&
                    agree(rounding, s, tableau->b, builtin->b);

        /* The nodes may be sums of the rounded rows. */
        for (int i = 0; same && i < s; i++)
            same = fabs(tableau->c[i] - builtin->c[i]) <= node_error;
        if (same)
            return builtin;
    }
    return NULL;
}
