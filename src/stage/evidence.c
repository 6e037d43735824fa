#include "stage/evidence.h"

#include "model/mass.h"

#include <math.h>

/* A change of f over more tolerances than this may come from far up a nonlinearity. */
static const double max_move = 10;

/* A probe moves by this many tolerances. Corrections that are shorter still tell nothing of f. */
static const double probe_distance = 0.01;

void firk_tighten(firk_system *system)
{
    /* One digit at a time, until the trusted move is as short as a probe. */
    const double most = max_move / probe_distance;

    /* If that has not helped, it may be rounding in f that bends, and swallows short differences.
     */
    system->is_coarse = !system->is_coarse && 10 * system->tightening > most / firk_fading;
    system->tightening = firk_min(10 * system->tightening, most);
}

/* From the solution, in tolerances. The corrections ask for less. */
static double allowed_distance(const firk_claim *claim)
{
    return firk_max(1, firk_noise * claim->rounding);
}

static double probe_length(const firk_claim *claim)
{
    return firk_max(probe_distance, firk_noise * claim->rounding);
}

/*
 * A move of about `length` tolerances that changes no sign in Y. It is uneven, so that the entries
 * of a row do not cancel: it is longer where the residual g is positive.
 */
static void choose_move(const firk_system *system, firk_block move, firk_block Y, firk_block g,
                        double length)
{
    const firk_space *space = &system->model->space;
    const firk_block reach = system->work;

    firk_quotient(space, reach, g, 1, g, 0, g);
    firk_reciprocal(space, move, system->accuracy.weights);
    firk_multiply(space, 1, reach, move, reach);
    firk_sum(space, 1, reach, length, move, 0.5 * length, reach);
    firk_roughen(space, reach);
    firk_quotient(space, move, Y, 2, Y, 1, reach);
    firk_multiply(space, 1, move, reach, move);
}

/*
 * out = |M tol| / |h| at stage i of a residual, from a probe in y'. y moves by its rounding too, so
 * that an algebraic row shows its floor.
 */
static firk_status measure_mass(firk_system *system, const firk_claim *claim, int i, firk_block out)
{
    const firk_space *space = &system->model->space;
    const firk_block Yp = firk_column(space, claim->Yp, i);
    const firk_block Y = firk_column(space, Yp, system->tableau->s);
    const firk_block f = firk_column(space, claim->pair.f, i);
    const firk_block y = firk_column(space, system->work, 1), yp = system->work;
    const double length = probe_length(claim);

    choose_move(system, out, Y, f, 1);
    firk_sum(space, 1, y, 1, Y, claim->rounding, out);
    firk_reciprocal(space, out, system->accuracy.weights);
    firk_roughen(space, out);
    firk_sum(space, 1, yp, 1, Yp, length / system->h, out);
    FIRK_TRY(
        firk_model_at(system->model, claim->t + system->tableau->c[i] * system->h, y, yp, out));
    firk_sum(space, 1, out, 1, out, -1, f);
    firk_magnitude(space, out, out);
    firk_scale(space, 1, out, fabs(system->h) / length, out);
    return FIRK_OK;
}

/* M may fall by any factor within a step, so the lesser of its two ends counts. */
static firk_status measure_masses(firk_system *system, const firk_claim *claim, firk_block rows)
{
    const firk_space *space = &system->model->space;
    const firk_block last = firk_column(space, system->work, 2);

    FIRK_TRY(measure_mass(system, claim, 0, rows));
    FIRK_TRY(measure_mass(system, claim, system->tableau->s - 1, last));
    firk_extreme(space, rows, FIRK_LESSER, last);
    return FIRK_OK;
}

/* allowance = |M tol| / |h| + floor */
static firk_status find_allowance(firk_evidence *evidence, firk_system *system,
                                  const firk_claim *claim)
{
    firk_model *model = system->model;
    const firk_space *space = &model->space;
    const firk_block rows = evidence->allowance;

    firk_reciprocal(space, model->mass ? system->work : rows, system->accuracy.weights);
    if (model->implicit) {
        FIRK_TRY(measure_masses(system, claim, rows));
    } else if (model->mass) {
        firk_roughen(space, system->work); /* a row such as (C, -C) must not cancel */
        FIRK_TRY(firk_mass_apply(model, 1, rows, system->work));
        firk_magnitude(space, rows, rows);
    }
    /* An old Jacobian and an old floor may both be far too large, and would vouch for each other.
     */
    if (!claim->is_fresh)
        evidence->floor_share = 0;
    const double distance =
        evidence->hides_equations ? probe_length(claim) : allowed_distance(claim);
    firk_sum(space, 1, rows, distance / fabs(system->h), rows, evidence->floor_share,
             evidence->floor_share > 0 ? evidence->floor : rows);
    evidence->floor_share =
        evidence->floor_share > firk_harmless ? firk_fading * evidence->floor_share : 0;
    return FIRK_OK;
}

/*
 * The residual that f can take up within the allowed distance, from its changes P and Q over the
 * two halves of a probe that is `share` of that distance long:
 *
 *     reach = P Q / (share |P + Q| / 2 + 2 |P - Q|).
 *
 * For a linear f this is P / share. The second term keeps to Kantorovich's condition
 * |r f''| <= f'^2 / 2, which no point far up an exponential meets, and gives a jump nothing.
 */
static void find_reach(const firk_system *system, firk_block P, firk_block Q, double share)
{
    const firk_space *space = &system->model->space;
    const firk_block sum = system->work;
    const firk_block difference = firk_column(space, system->work, 1);

    firk_sum(space, 1, sum, 1, P, 1, Q);
    firk_sum(space, 1, difference, 1, P, -1, Q);
    firk_quotient(space, firk_column(space, system->work, 2), Q, share / 2, sum, 2, difference);
    firk_multiply(space, 1, P, firk_column(space, system->work, 2), P);
    firk_magnitude(space, Q, P);
}

/* change = side (f(Y + side move) - f) */
static firk_status answer(firk_system *system, double t, firk_block Y, firk_block Yp, firk_block f,
                          int side, firk_block move, firk_block change)
{
    const firk_space *space = &system->model->space;

    firk_sum(space, 1, system->work, 1, Y, side, move);
    FIRK_TRY(firk_model_at(system->model, t, system->work, Yp, change));
    firk_sum(space, 1, change, side, change, -side, f);
    return FIRK_OK;
}

/* Where the corrections are too small to tell anything, stage i is moved on purpose. */
static firk_status probe(firk_evidence *evidence, firk_system *system, const firk_claim *claim,
                         int i, double *excess)
{
    const firk_space *space = &system->model->space;
    const firk_block Y = firk_column(space, claim->pair.Y, i);
    const firk_block f = firk_column(space, claim->pair.f, i);
    const firk_block Mx = firk_column(space, claim->pair.Mx, i);
    const firk_block Yp = system->model->implicit ? firk_column(space, claim->Yp, i) : claim->Yp;
    const firk_block move = firk_column(space, system->work, 2);
    const firk_block spare = claim->last_f;
    const double t = claim->t + system->tableau->c[i] * system->h;

    if (system->model->implicit)
        firk_scale(space, 1, Yp, 1 / system->h, firk_column(space, claim->pair.x, i));
    FIRK_TRY(firk_model_at(system->model, t, Y, Yp, f));
    firk_sum(space, 1, spare, 1, f, -1 / system->h, Mx);
    choose_move(system, move, Y, spare, probe_length(claim));
    FIRK_TRY(answer(system, t, Y, Yp, f, 1, move, spare));
    FIRK_TRY(answer(system, t, Y, Yp, f, -1, move, evidence->floor));
    find_reach(system, spare, evidence->floor, probe_length(claim) / allowed_distance(claim));

    firk_sum(space, 1, spare, 1, evidence->allowance, 1, evidence->floor);
    const firk_secant residual = {f, .b = -1 / system->h, .z = Mx, .floor = spare, .last = f};
    firk_secant_squares(space, 1, &residual, system->work, excess);
    /* Rounding in Y changes f in proportion. */
    firk_scale(space, 1, evidence->floor, firk_noise * claim->rounding / allowed_distance(claim),
               evidence->floor);
    return FIRK_OK;
}

/* Rows can add up to zero only if they share a column. */
bool firk_may_hide_equations(const firk_model *model)
{
    const firk_mass *mass = model->mass;

    if (!mass || !mass->singular || model->implicit)
        return false;
    for (int j = 0; mass->values && j < mass->pattern.n; j++)
        if (mass->pattern.start[j + 1] - mass->pattern.start[j] > 1)
            return true;
    return !mass->values;
}

/* The first stage from `from` on whose excess is over 1 or NaN; s if there is none. */
static int first_failure(const double *excess, int from, int s)
{
    while (from < s && islessequal(excess[from], 1))
        from++;
    return from;
}

firk_status firk_weigh_evidence(firk_evidence *evidence, firk_system *system,
                                const firk_claim *claim, firk_finding *finding)
{
    const int s = system->tableau->s;
    const bool moves_tell =
        claim->moved * system->tightening <= max_move && claim->first > probe_distance;
    const firk_secant residual = {.x = claim->pair.f,
                                  .b = -1 / system->h,
                                  .z = claim->pair.Mx,
                                  .floor = evidence->allowance,
                                  .a = firk_changes_to_go(),
                                  .last = moves_tell ? claim->last_f : claim->pair.f};
    double excess[FIRK_MAX_STAGES];

    FIRK_TRY(find_allowance(evidence, system, claim));
    firk_secant_squares(&system->model->space, s, &residual, system->work, excess);

    int i = first_failure(excess, 0, s);
    *finding = i == s ? FIRK_CONFIRMED : FIRK_UNDECIDED;
    if (i == s || (claim->size > probe_length(claim) && !claim->is_last))
        return FIRK_OK;

    *finding = FIRK_REFUTED;
    evidence->floor_share = 0;
    for (; i < s; i = first_failure(excess, i, s)) {
        FIRK_TRY(probe(evidence, system, claim, i, &excess[i]));
        if (!islessequal(excess[i], 1))
            return FIRK_OK;
    }
    *finding = FIRK_CONFIRMED;
    evidence->floor_share = 1;
    return FIRK_OK;
}
