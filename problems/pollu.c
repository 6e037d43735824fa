/* The chemistry of air pollution: 20 species in 25 reactions of mass action. */
#include "kinds.h"

enum {
    SPECIES = 20,
    RATES = 25
};

static const double published[RATES] = {0.35,  26.6,   1.23e4, 8.6e-4, 8.2e-4,  1.5e4, 1.3e-4,
                                        2.4e4, 1.65e4, 9e3,    0.022,  1.2e4,   1.88,  1.63e4,
                                        4.8e6, 3.5e-4, 0.0175, 1e8,    4.44e11, 1240,  2.1,
                                        5.78,  0.0474, 1780,   3.12};

static void initial(const instance *p, double *y)
{
    (void)p;
    y[1] = 0.2;
    y[3] = 0.04;
    y[6] = 0.1;
    y[7] = 0.3;
    y[8] = 0.01;
    y[16] = 0.007;
}

/* The stoichiometry: f from the rates r of the reactions. */
static inline void distribute(const double *r, double *restrict f)
{
    f[0] = r[1] + r[2] + r[8] + r[10] + r[11] + r[21] + r[24] - r[0] - r[9] - r[13] - r[22] - r[23];
    f[1] = r[0] + r[20] - r[1] - r[2] - r[8] - r[11];
    f[2] = r[0] + r[16] + r[18] + r[21] - r[14];
    f[3] = r[14] - r[1] - r[15] - r[16] - r[22];
    f[4] = 2 * r[3] + r[5] + r[6] + r[12] + r[19] - r[2];
    f[5] = r[2] + 2 * r[17] - r[5] - r[7] - r[13] - r[19];
    f[6] = r[12] - r[3] - r[4] - r[5];
    f[7] = r[3] + r[4] + r[5] + r[6];
    f[8] = -r[6] - r[7];
    f[9] = r[6] + r[8] - r[11];
    f[10] = r[7] + r[10] - r[8] - r[9];
    f[11] = r[8];
    f[12] = r[9] - r[10];
    f[13] = r[11] - r[12];
    f[14] = r[13];
    f[15] = r[15] - r[17] - r[18];
    f[16] = -r[19];
    f[17] = r[19];
    f[18] = r[22] + r[24] - r[20] - r[21] - r[23];
    f[19] = r[23] - r[24];
}

static inline int react(const double *k, const double *restrict y, double *restrict f)
{
    const double r[] = {
        k[0] * y[0],         k[1] * y[1] * y[3],  k[2] * y[1] * y[4],  k[3] * y[6],
        k[4] * y[6],         k[5] * y[5] * y[6],  k[6] * y[8],         k[7] * y[5] * y[8],
        k[8] * y[1] * y[10], k[9] * y[0] * y[10], k[10] * y[12],       k[11] * y[1] * y[9],
        k[12] * y[13],       k[13] * y[0] * y[5], k[14] * y[2],        k[15] * y[3],
        k[16] * y[3],        k[17] * y[15],       k[18] * y[15],       k[19] * y[5] * y[16],
        k[20] * y[18],       k[21] * y[18],       k[22] * y[0] * y[3], k[23] * y[0] * y[18],
        k[24] * y[19]};

    distribute(r, f);
    return 0;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    return react(published, y, f);
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double *k = p->parameters ? p->parameters : published;

    (void)t;
    put(J, 0, 0, -k[0] - k[9] * y[10] - k[13] * y[5] - k[22] * y[3] - k[23] * y[18]);
    put(J, 0, 1, k[1] * y[3] + k[2] * y[4] + k[8] * y[10] + k[11] * y[9]);
    put(J, 0, 3, k[1] * y[1] - k[22] * y[0]);
    put(J, 0, 4, k[2] * y[1]);
    put(J, 0, 5, -k[13] * y[0]);
    put(J, 0, 9, k[11] * y[1]);
    put(J, 0, 10, k[8] * y[1] - k[9] * y[0]);
    put(J, 0, 12, k[10]);
    put(J, 0, 18, k[21] - k[23] * y[0]);
    put(J, 0, 19, k[24]);
    put(J, 1, 0, k[0]);
    put(J, 1, 1, -k[1] * y[3] - k[2] * y[4] - k[8] * y[10] - k[11] * y[9]);
    put(J, 1, 3, -k[1] * y[1]);
    put(J, 1, 4, -k[2] * y[1]);
    put(J, 1, 9, -k[11] * y[1]);
    put(J, 1, 10, -k[8] * y[1]);
    put(J, 1, 18, k[20]);
    put(J, 2, 0, k[0]);
    put(J, 2, 2, -k[14]);
    put(J, 2, 3, k[16]);
    put(J, 2, 15, k[18]);
    put(J, 2, 18, k[21]);
    put(J, 3, 0, -k[22] * y[3]);
    put(J, 3, 1, -k[1] * y[3]);
    put(J, 3, 2, k[14]);
    put(J, 3, 3, -k[1] * y[1] - k[15] - k[16] - k[22] * y[0]);
    put(J, 4, 1, -k[2] * y[4]);
    put(J, 4, 4, -k[2] * y[1]);
    put(J, 4, 5, k[5] * y[6] + k[19] * y[16]);
    put(J, 4, 6, 2 * k[3] + k[5] * y[5]);
    put(J, 4, 8, k[6]);
    put(J, 4, 13, k[12]);
    put(J, 4, 16, k[19] * y[5]);
    put(J, 5, 0, -k[13] * y[5]);
    put(J, 5, 1, k[2] * y[4]);
    put(J, 5, 4, k[2] * y[1]);
    put(J, 5, 5, -k[5] * y[6] - k[7] * y[8] - k[13] * y[0] - k[19] * y[16]);
    put(J, 5, 6, -k[5] * y[5]);
    put(J, 5, 8, -k[7] * y[5]);
    put(J, 5, 15, 2 * k[17]);
    put(J, 5, 16, -k[19] * y[5]);
    put(J, 6, 5, -k[5] * y[6]);
    put(J, 6, 6, -k[3] - k[4] - k[5] * y[5]);
    put(J, 6, 13, k[12]);
    put(J, 7, 5, k[5] * y[6]);
    put(J, 7, 6, k[3] + k[4] + k[5] * y[5]);
    put(J, 7, 7, 0);
    put(J, 7, 8, k[6]);
    put(J, 8, 5, -k[7] * y[8]);
    put(J, 8, 8, -k[6] - k[7] * y[5]);
    put(J, 9, 1, k[8] * y[10] - k[11] * y[9]);
    put(J, 9, 8, k[6]);
    put(J, 9, 9, -k[11] * y[1]);
    put(J, 9, 10, k[8] * y[1]);
    put(J, 10, 0, -k[9] * y[10]);
    put(J, 10, 1, -k[8] * y[10]);
    put(J, 10, 5, k[7] * y[8]);
    put(J, 10, 8, k[7] * y[5]);
    put(J, 10, 10, -k[8] * y[1] - k[9] * y[0]);
    put(J, 10, 12, k[10]);
    put(J, 11, 1, k[8] * y[10]);
    put(J, 11, 10, k[8] * y[1]);
    put(J, 11, 11, 0);
    put(J, 12, 0, k[9] * y[10]);
    put(J, 12, 10, k[9] * y[0]);
    put(J, 12, 12, -k[10]);
    put(J, 13, 1, k[11] * y[9]);
    put(J, 13, 9, k[11] * y[1]);
    put(J, 13, 13, -k[12]);
    put(J, 14, 0, k[13] * y[5]);
    put(J, 14, 5, k[13] * y[0]);
    put(J, 14, 14, 0);
    put(J, 15, 3, k[15]);
    put(J, 15, 15, -k[17] - k[18]);
    put(J, 16, 5, -k[19] * y[16]);
    put(J, 16, 16, -k[19] * y[5]);
    put(J, 17, 5, k[19] * y[16]);
    put(J, 17, 16, k[19] * y[5]);
    put(J, 17, 17, 0);
    put(J, 18, 0, k[22] * y[3] - k[23] * y[18]);
    put(J, 18, 3, k[22] * y[0]);
    put(J, 18, 18, -k[20] - k[21] - k[23] * y[0]);
    put(J, 18, 19, k[24]);
    put(J, 19, 0, k[23] * y[18]);
    put(J, 19, 18, k[23] * y[0]);
    put(J, 19, 19, -k[24]);
}

static const double reference[] = {
    0.5646255480022769e-1, 0.1342484130422339e+0, 0.4139734331099427e-8, 0.5523140207484359e-2,
    0.2018977262302196e-6, 0.1464541863493966e-6, 0.7784249118997964e-1, 0.3245075353396018e+0,
    0.7494013383880406e-2, 0.1622293157301561e-7, 0.1135863833257075e-7, 0.2230505975721359e-2,
    0.2087162882798630e-3, 0.1396921016840158e-4, 0.8964884856898295e-2, 0.4352846369330103e-17,
    0.6899219696263405e-2, 0.1007803037365946e-3, 0.1772146513969984e-5, 0.5682943292316392e-4};

const problem_kind pollu = {
    .name = "pollu",
    .summary = "air pollution chemistry",
    .credit = BARI,
    .species = SPECIES,
    .t_end = 60,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 15,
};

static int rate_count(const instance *p)
{
    (void)p;
    return RATES;
}

static void nominal(const instance *p, double *k)
{
    (void)p;
    memcpy(k, published, sizeof published);
}

static int rhs_of_rates(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)t;
    return react(p->parameters, y, f);
}

static void sensitivities(const instance *p, const double *y, const N_Vector *s,
                          const N_Vector *out)
{
    enum {
        NONE = -1
    };
    static const int reactants[RATES][2] = {
        {0, NONE},  {1, 3},    {1, 4},    {6, NONE},  {6, NONE},  {5, 6},     {8, NONE},
        {5, 8},     {1, 10},   {0, 10},   {12, NONE}, {1, 9},     {13, NONE}, {0, 5},
        {2, NONE},  {3, NONE}, {3, NONE}, {15, NONE}, {15, NONE}, {5, 16},    {18, NONE},
        {18, NONE}, {0, 3},    {0, 18},   {19, NONE}};
    const double *k = p->parameters;

    for (int j = 0; j < RATES; j++) {
        const double *v = NV_DATA_S(s[j]);
        double r[RATES];

#pragma GCC unroll 25
        for (int m = 0; m < RATES; m++) {
            const int a = reactants[m][0], b = reactants[m][1];

            r[m] = k[m] * (b == NONE ? v[a] : v[a] * y[b] + y[a] * v[b]);
        }
        r[j] += y[reactants[j][0]] * (reactants[j][1] == NONE ? 1 : y[reactants[j][1]]);
        distribute(r, NV_DATA_S(out[j]));
    }
}

const problem_kind pollu_rates = {
    .name = "pollu-rates",
    .summary = "pollu, and its 25 sensitivities",
    .credit = BARI,
    .species = SPECIES,
    .t_end = 60,
    .atol_ratio = 1e-3,
    .initial = initial,
    .rhs = rhs_of_rates,
    .jacobian = jacobian,
    .derivatives = &(derivatives){rate_count, nominal, .sensitivities = sensitivities},
};
