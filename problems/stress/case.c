/* Draws a case, and presents it to the solvers as a problem. */
#include "stress.h"

#include <math.h>
#include <stdint.h>

static const double atol_ratio = 1e-3;
static const stress_parameter output_count = {"outputs", 1, 200, DRAW_COUNT};
static const stress_parameter unit = {"unit", 1e-6, 1e6, DRAW_LOG};

/* Uniform on [0, 1), by SplitMix64 (Steele, Lea and Flood, 2014). */
static double uniform(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15;

    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

/* From the name, by FNV-1a, so that a new family leaves the cases of the others alone. */
static uint64_t first_state(const char *name, long seed)
{
    uint64_t hash = 0xcbf29ce484222325;

    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 0x100000001b3;
    return hash + (uint64_t)seed;
}

static double geometric(double low, double high, double share)
{
    return low * pow(high / low, share);
}

static double draw(const stress_parameter *p, double rtol, uint64_t *state)
{
    const double share = uniform(state);

    switch (p->draw) {
    case DRAW_UNIFORM:
        return p->low + share * (p->high - p->low);
    case DRAW_WHOLE:
        return floor(p->low + share * (p->high + 1 - p->low));
    case DRAW_COUNT:
        return floor(geometric(p->low, p->high + 1, share));
    case DRAW_FROM_RTOL:
        return geometric(p->low * rtol, p->high, share);
    default:
        return geometric(p->low, p->high, share);
    }
}

static const stress_case *case_of(const instance *p)
{
    return (const stress_case *)p->kind;
}

static void to_family_units(const stress_case *c, const double *y, double *own)
{
    for (int i = 0; i < c->n; i++)
        own[i] = y[i] / c->state_unit;
}

static void initial(const instance *p, double *y)
{
    const stress_case *c = case_of(p);

    for (int i = 0; i < c->n; i++)
        y[i] = c->state_unit * c->y0[i];
}

/* f += M g' - rhs(t, g), which makes g a solution. */
static void add_forcing(const stress_case *c, double t, double *f)
{
    stress_row g, slope, on_path;

    c->family->path(c, t, g, slope);
    c->family->rhs(c, t, g, on_path);
    for (int i = 0; i < c->n; i++)
        f[i] = (f[i] - on_path[i]) + (c->algebraic[i] ? 0 : slope[i]);
}

/* Like most users' code, it lets an overflow through. */
static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const stress_case *c = case_of(p);
    const double rate_unit = c->state_unit / c->time_unit;
    stress_row own;

    to_family_units(c, y, own);
    c->family->rhs(c, t / c->time_unit, own, f);
    if (c->family->path)
        add_forcing(c, t / c->time_unit, f);
    for (int i = 0; i < c->n; i++)
        f[i] *= rate_unit;
    return 0;
}

static int residual(const instance *p, double t, const double *y, const double *yp,
                    double *restrict r)
{
    const stress_case *c = case_of(p);
    const double rate_unit = c->state_unit / c->time_unit;

    rhs(p, t, y, r);
    for (int i = 0; i < c->n; i++)
        r[i] = c->family->law(c, i, y[i] / c->state_unit, yp[i] / rate_unit) -
               c->family->law(c, i, y[i] / c->state_unit, r[i] / rate_unit);
    return 0;
}

static int first_column(const stress_case *c, int row)
{
    return c->band && row > c->band ? row - c->band : 0;
}

static int last_column(const stress_case *c, int row)
{
    return c->band && row + c->band < c->n ? row + c->band : c->n - 1;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const stress_case *c = case_of(p);
    stress_row own, rows[STRESS_MAX_UNKNOWNS];

    for (int i = 0; i < c->n; i++)
        for (int j = first_column(c, i); j <= last_column(c, i); j++)
            rows[i][j] = 0;
    to_family_units(c, y, own);
    c->family->jacobian(c, t / c->time_unit, own, rows);
    for (int i = 0; i < c->n; i++)
        for (int j = first_column(c, i); j <= last_column(c, i); j++)
            put(J, i, j, rows[i][j] / c->time_unit);
}

static void mass(const instance *p, entries *M)
{
    const stress_case *c = case_of(p);

    for (int i = 0; i < c->n; i++)
        put(M, i, i, c->algebraic[i] ? 0 : 1);
}

static void describe_problem(stress_case *c, storage banded)
{
    c->kind = (problem_kind){.name = c->family->name,
                             .species = c->n,
                             .t_end = c->time_unit * c->t_end,
                             .fixed_atol = c->atol,
                             .initial = initial,
                             .rhs = rhs,
                             .jacobian = jacobian,
                             .storage = c->band ? banded : STORAGE_DENSE,
                             .mass = c->family->algebraic ? mass : NULL,
                             .residual = c->family->law ? residual : NULL,
                             .algebraic = c->family->algebraic};
    for (int i = 0; i < c->n; i++)
        if (c->index[i] > 1)
            c->kind.index = c->index;
}

void stress_draw_case(stress_case *c, const stress_family *family, long seed, double tightest,
                      double loosest)
{
    uint64_t state = first_state(family->name, seed);
    const storage banded = uniform(&state) < 0.5 ? STORAGE_BAND : STORAGE_SPARSE;
    stress_row slope;

    *c = (stress_case){.family = family, .seed = seed};
    c->rtol = geometric(tightest, loosest, uniform(&state));
    c->outputs = (int)draw(&output_count, c->rtol, &state);
    c->analytic_jacobian = uniform(&state) < 0.5 && !family->law;
    c->time_unit = family->rescaled ? draw(&unit, c->rtol, &state) : 1;
    c->state_unit = family->rescaled ? draw(&unit, c->rtol, &state) : 1;
    c->atol = atol_ratio * c->rtol * c->state_unit;
    for (int k = 0; family->parameters[k].name; k++)
        c->parameter[k] = draw(&family->parameters[k], c->rtol, &state);
    for (int i = 0; i < STRESS_MAX_UNKNOWNS; i++)
        c->index[i] = 1;
    family->prepare(c);
    if (family->path)
        family->path(c, 0, c->y0, slope);
    describe_problem(c, banded);
}

bool stress_is_held_out(const stress_family *family, long seed)
{
    return family->held_out || seed % 2 != 0;
}

double stress_output_time(const stress_case *c, int k)
{
    return c->kind.t_end * ((double)k / c->outputs);
}
