/* The properties of a method that depend on no form. */
#include "analysis/analysis.h"

#include "analysis/integrator.h"
#include "analysis/structure.h"
#include "analysis/witness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Wider than any physical scale, and narrow enough that searches over h cannot overflow. */
static const double largest_scale = 1e100;

static firk_answer answer_of(bool holds)
{
    return holds ? FIRK_YES : FIRK_NO;
}

static firk_answer unless_refuted(bool refuted)
{
    return refuted ? FIRK_NO : FIRK_UNKNOWN;
}

/* Hundsdorfer and Schneid's Theorem 3.1 needs distinct nodes, and no zero row of A. */
static bool consistency_needs_stability(const firk_tableau *tableau)
{
    uint32_t needs[FIRK_MAX_STAGES];

    firk_dependencies(tableau, needs);
    for (int i = 0; i < tableau->s; i++)
        if (firk_first_at_node(tableau, i) != i || needs[i] == 0)
            return false;
    return true;
}

/*
 * The stages whose equations the exact solution misses: all but those that are the state itself.
 * Local errors are the response to a residual in their values.
 */
static firk_marks inexact_stages(const firk_tableau *tableau)
{
    uint32_t needs[FIRK_MAX_STAGES];
    firk_marks marks = 0;

    firk_dependencies(tableau, needs);
    for (int i = 0; i < tableau->s; i++)
        marks |= (firk_marks)(needs[i] != 0 || tableau->c[i] != 0) << i;
    return marks;
}

static firk_answer consistency(const firk_tableau *tableau, firk_answer stable, double gain)
{
    if (stable == FIRK_YES || isfinite(gain))
        return FIRK_YES;
    return unless_refuted(stable == FIRK_NO && consistency_needs_stability(tableau));
}

static void judge_stiff_behaviour(firk_analysis *analysis)
{
    const firk_tableau *tableau = analysis->tableau;
    const firk_marks values = firk_all_stages(tableau->s);
    const firk_marks inexact = inexact_stages(tableau);
    const firk_class dissipative = {0, 0};
    firk_prover *prover = analysis->prover;
    firk_answer *answer = analysis->answer;
    double complex z[FIRK_MAX_STAGES];

    firk_certify_solvability(prover->lmi, tableau, &analysis->solvability);
    answer[FIRK_UNIQUELY_SOLVABLE] =
        analysis->solvability.found ? FIRK_YES : unless_refuted(firk_has_singular_stages(tableau));
    answer[FIRK_BS_STABLE] =
        isfinite(firk_certify_gain(prover, values, dissipative, NULL))
            ? FIRK_YES
            : unless_refuted(isinf(firk_find_growth(tableau, values, dissipative, z)));
    answer[FIRK_BSI_STABLE] = isfinite(firk_certify_stage_gain(prover, values, dissipative))
                                  ? FIRK_YES
                                  : unless_refuted(firk_stage_gain_grows(tableau));
    answer[FIRK_B_CONSISTENT] = consistency(tableau, answer[FIRK_BS_STABLE],
                                            firk_certify_gain(prover, inexact, dissipative, NULL));
    answer[FIRK_BI_CONSISTENT] = consistency(
        tableau, answer[FIRK_BSI_STABLE],
        inexact == values ? INFINITY : firk_certify_stage_gain(prover, inexact, dissipative));
}

/* Rounding would spoil the delicate properties, such as the finite gain of Lobatto IIIC. */
static const firk_tableau *choose_subject(firk_analysis *analysis)
{
    const firk_tableau *builtin = firk_matching_builtin(analysis->copy);

    analysis->tableau = builtin ? builtin : analysis->copy;
    return analysis->tableau;
}

static firk_status analyse(firk_analysis *analysis)
{
    const firk_tableau *tableau = analysis->tableau;
    firk_answer *answer = analysis->answer;

    FIRK_TRY(firk_find_orders(tableau, &analysis->orders, &analysis->error));

    const firk_rounding rounding = analysis->orders.rounding;
    analysis->typed_places =
        (tableau->builtin ? firk_apparent_rounding(analysis->copy) : rounding).places;
    analysis->radius = firk_algebraic_radius(tableau, rounding);
    firk_find_linear_stability(tableau, rounding, &analysis->linear);

    const bool a_stable = analysis->linear.a_stable;
    answer[FIRK_A_STABLE] = answer_of(a_stable);
    answer[FIRK_L_STABLE] = answer_of(a_stable && analysis->linear.at_infinity == 0);
    answer[FIRK_ALGEBRAICALLY_STABLE] = answer_of(isinf(analysis->radius));
    answer[FIRK_HAS_UNUSED_STAGES] = answer_of(firk_has_unused_stages(tableau));
    answer[FIRK_HAS_EQUAL_STAGES] = answer_of(firk_has_equal_stages(tableau, rounding));
    answer[FIRK_ORDER_IS_EXACT] = analysis->orders.exact ? FIRK_YES : FIRK_UNKNOWN;
    judge_stiff_behaviour(analysis);
    return FIRK_OK;
}

firk_status firk_analysis_create(firk_analysis **analysis, const firk_tableau *tableau,
                                 char *message, size_t size)
{
    if (analysis)
        *analysis = NULL;
    if (!analysis || !tableau) {
        firk_format(message, size, "the analysis's address and the tableau must not be NULL");
        return FIRK_ERR_ARGUMENT;
    }

    firk_analysis *made = calloc(1, sizeof *made);
    if (made && firk_tableau_create(&made->copy, tableau->s, tableau->A, tableau->b, tableau->c,
                                    NULL, 0) == FIRK_OK)
        made->prover = firk_prover_create(choose_subject(made));
    if (!made || !made->prover || analyse(made) != FIRK_OK) {
        firk_analysis_destroy(made);
        firk_format(message, size, "out of memory for the analysis");
        return FIRK_ERR_MEMORY;
    }
    *analysis = made;
    return FIRK_OK;
}

void firk_analysis_destroy(firk_analysis *analysis)
{
    if (!analysis)
        return;
    firk_tableau_destroy(analysis->copy);
    firk_prover_destroy(analysis->prover);
    free(analysis);
}

const char *firk_analysis_message(const firk_analysis *analysis)
{
    return analysis ? analysis->error.message : "there is no analysis";
}

const char *firk_analysis_family(const firk_analysis *analysis)
{
    return analysis && analysis->tableau->builtin ? firk_family_name(analysis->tableau->family)
                                                  : NULL;
}

firk_answer firk_analysis_answer(const firk_analysis *analysis, firk_property which)
{
    return analysis && (unsigned)which < FIRK_PROPERTIES ? analysis->answer[which] : FIRK_UNKNOWN;
}

double firk_analysis_figure(const firk_analysis *analysis, firk_figure which)
{
    if (!analysis)
        return NAN;
    switch (which) {
    case FIRK_CLASSICAL_ORDER:
        return analysis->orders.order;
    case FIRK_STAGE_ORDER:
        return analysis->orders.stage_order;
    case FIRK_RADIUS:
        return analysis->radius;
    case FIRK_R_AT_INFINITY:
        return analysis->linear.at_infinity;
    case FIRK_TYPED_PLACES:
        return analysis->typed_places;
    default:
        return NAN;
    }
}

firk_status firk_check_query(firk_analysis *analysis, bool outputs_given)
{
    if (!analysis)
        return FIRK_ERR_ARGUMENT;
    if (!outputs_given)
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT, "a required pointer is NULL");
    return FIRK_OK;
}

static bool is_scale(double x)
{
    return x == 0 || (isgreaterequal(fabs(x), 1 / largest_scale) && fabs(x) <= largest_scale);
}

firk_status firk_check_class(firk_analysis *analysis, double alpha, double beta)
{
    if (!is_scale(alpha) || !is_scale(beta))
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                         "alpha and beta must be 0 or between %g and %g in size, not %g and %g",
                         1 / largest_scale, largest_scale, alpha, beta);
    if (firk_class_is_empty(alpha, beta))
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                         "no f is in the class (%g, %g): if both are negative, 4 alpha beta must "
                         "be at most 1",
                         alpha, beta);
    return FIRK_OK;
}

firk_status firk_stability_function(firk_analysis *analysis, double *P, double *Q)
{
    FIRK_TRY(firk_check_query(analysis, P && Q));

    const size_t size = (size_t)(analysis->tableau->s + 1) * sizeof *P;
    memcpy(P, analysis->linear.P, size);
    memcpy(Q, analysis->linear.Q, size);
    return FIRK_OK;
}

/* Kraaijevanger and Spijker, Corollary 2.5: contractive exactly for h <= -2 alpha radius. */
firk_status firk_contractive_step(firk_analysis *analysis, double alpha, double *h)
{
    FIRK_TRY(firk_check_query(analysis, h));
    FIRK_TRY(firk_check_class(analysis, alpha, 0));
    if (alpha < 0)
        *h = -2 * alpha * analysis->radius;
    else
        *h = alpha == 0 && isinf(analysis->radius) ? INFINITY : 0;
    return FIRK_OK;
}

firk_status firk_solvability_certificate(firk_analysis *analysis, double *D, double *S, double *T,
                                         int *by_blocks)
{
    FIRK_TRY(firk_check_query(analysis, D && S && T && by_blocks));

    const firk_solvability *proof = &analysis->solvability;
    const size_t size = (size_t)analysis->tableau->s * sizeof *D;
    if (!proof->found)
        return firk_fail(&analysis->error, FIRK_ERR_UNSUPPORTED,
                         "no certificate of unique solvability was found for this method");
    memcpy(D, proof->D, size);
    memcpy(S, proof->S, size);
    memcpy(T, proof->T, size);
    *by_blocks = proof->by_blocks;
    return FIRK_OK;
}

firk_status firk_solvable_steps(firk_analysis *analysis, double alpha, double beta, double *h_min,
                                double *h_max)
{
    FIRK_TRY(firk_check_query(analysis, h_min && h_max));
    FIRK_TRY(firk_check_class(analysis, alpha, beta));

    /* Hundsdorfer and Spijker, Example 2.6: algebraic stability covers strictly dissipative f. */
    const bool algebraic = isinf(analysis->radius) && alpha + beta < 0 &&
                           analysis->answer[FIRK_HAS_UNUSED_STAGES] == FIRK_NO;
    if (alpha <= 0 && beta <= 0 && (analysis->solvability.found || algebraic)) {
        *h_min = 0;
        *h_max = INFINITY;
    } else {
        firk_certify_steps(analysis->prover->lmi, analysis->tableau, alpha, beta, h_min, h_max);
    }
    return FIRK_OK;
}
