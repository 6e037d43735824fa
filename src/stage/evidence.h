/*
 * Evidence from f itself that the stage equations are solved.
 *
 * A Jacobian that is far too large makes corrections tiny whatever the error is, so small ones
 * prove nothing. The residual f(Y) - M x / h of (3.7) cannot be fooled so: an entry below
 * |M tol| / h moves the result by less than its tolerance, by the gain of Hundsdorfer and Spijker.
 * In a stiff row the residual overstates the error by h J. That factor is granted only as far as f
 * is seen to supply it: the entry must be small beside the change that a short move made in f.
 *
 * The M of a residual is as little to be trusted as its J. So there f is the whole residual, and M
 * tol is measured on F itself, in this step.
 */
#ifndef FIRK_STAGE_EVIDENCE_H
#define FIRK_STAGE_EVIDENCE_H

#include "stage/system.h"

typedef struct {
    firk_block allowance; /* the residual that needs no excuse, in each row */
    firk_block floor;     /* its rounding, as the last probe that passed found it */
    double floor_share;   /* of that which still counts */
    bool hides_equations; /* as firk_may_hide_equations says */
} firk_evidence;

enum {
    FIRK_EVIDENCE_COLUMNS = 2
};

/*
 * That the corrections have converged. The pair holds f from before the last correction, so its
 * residual is the one that would remain if f did not answer that correction at all. A probe renews
 * that f.
 */
typedef struct {
    double t;
    firk_newton_iterate pair;
    firk_block last_f; /* from before the correction before; a probe overwrites it */
    double moved;      /* the size of that one, or infinity if there was none or it was damped */
    double first;      /* of the first */
    double size;       /* of the last */
    double rounding;   /* of the state */
    bool is_fresh;     /* the Jacobian was taken for this solve */
    bool is_last;      /* no more iterations are allowed */
    firk_block Yp; /* for a residual: the y' of each stage at which f was taken, and then its y */
} firk_claim;

typedef enum {
    FIRK_CONFIRMED,
    FIRK_UNDECIDED, /* another iteration will tell more */
    FIRK_REFUTED
} firk_finding;

/* A residual of up to this many times the change of f has not stalled. */
static inline double firk_changes_to_go(void)
{
    return firk_stalled_rate / (1 - firk_stalled_rate);
}

/* For an f that has been seen to bend within a tolerance: raises system->tightening. */
void firk_tighten(firk_system *system);

/* Whether rows with mass may add up to an algebraic equation, whose residual has no gain. */
bool firk_may_hide_equations(const firk_model *model);

firk_status firk_weigh_evidence(firk_evidence *evidence, firk_system *system,
                                const firk_claim *claim, firk_finding *finding);

#endif
