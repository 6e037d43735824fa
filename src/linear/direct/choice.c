#include "linear/direct/choice.h"

#include "linear/guards.h"

#include <stdlib.h>

enum {
    /* Up to this size a dense matrix is quicker than any bookkeeping of its zeros. */
    TINY = 6,
    /* The static-pivot LU takes bands up to these widths: always, and while they fit the cache. */
    NARROW_BAND = 9,
    CACHED_BAND = 33,
    CACHED_ENTRIES = 1 << 16
};

/* A pattern this full is dense; factors this full are no faster for skipping zeros. */
static const double dense_share = 0.25;
static const double sparse_factor_share = 0.6;

/* A pattern that fills this much of its band is a band. */
static const double band_share = 0.3;

/* Fill is light up to this many operations a row: then supernodes are too small to pay. */
static const double light_flops = 150;

/* Dissection takes as long as this many operations for each entry, over a dozen factorizations. */
static const double dissection_flops = 3000;

/* Below this share of mirrored entries, KLU's block triangular form may spare most of the fill. */
static const double least_symmetry = 0.5;

/* The share of zeros on the diagonal that constraints on a mesh leave; values not yet set leave
 * more. */
static const double least_zeros = 0.05, most_zeros = 0.6;

const char *firk_linear_kind_name(firk_linear_kind kind)
{
    static const char names[][11] = {"auto",       "dense",     "band",   "klu",
                                     "supernodal", "multigrid", "krylov", "none"};

    return names[kind];
}

/* With factors of so many entries, for the most shifts. */
static bool blas_fits(const firk_plan *plan, double entries)
{
    return firk_blas_fits(plan->threads < FIRK_MAX_SHIFTS ? plan->threads : FIRK_MAX_SHIFTS,
                          FIRK_MAX_SHIFTS * entries * 2 * sizeof(double));
}

static firk_status choose(firk_choice *choice, firk_linear_kind kind, const firk_backend *first,
                          const firk_backend *second)
{
    const char *name = firk_linear_kind_name(kind);

    *choice = (firk_choice){{name, name}, {first, second}};
    return FIRK_OK;
}

/* A sparse solver with diagonal pivots, for which KLU takes over. The user's own word stands. */
static firk_status choose_before_klu(firk_choice *choice, firk_linear_kind asked, const char *name,
                                     const firk_backend *first)
{
    const char *later = asked == FIRK_LINEAR_AUTO ? firk_linear_kind_name(FIRK_LINEAR_KLU) : name;

    *choice = (firk_choice){{name, later}, {first, &firk_klu}};
    return FIRK_OK;
}

static firk_status no_memory(firk_error *error)
{
    return firk_no_memory(error, "the ordering of the Newton matrix");
}

static firk_status choose_dense(firk_choice *choice, firk_plan *plan, firk_error *error)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    const int n = pattern->n;
    const int limit = plan->may_split ? FIRK_SIMD_DENSE_LIMIT : FIRK_SIMD_DENSE_LIMIT_ALONE;
    const firk_backend *pivoting = n <= limit ? &firk_simd_dense : &firk_lapack_dense;

    if (n <= TINY || n > FIRK_MARKOWITZ_LIMIT || firk_pattern_is_full(pattern))
        return choose(choice, FIRK_LINEAR_DENSE, pivoting, NULL);
    if (!firk_order_markowitz(&plan->order, pattern))
        return no_memory(error);
    if (plan->order.fill > sparse_factor_share * n * n)
        return choose(choice, FIRK_LINEAR_DENSE, pivoting, NULL);
    return choose(choice, FIRK_LINEAR_DENSE, &firk_static_pivot, pivoting);
}

static bool is_narrow(const firk_plan *plan)
{
    const double width = plan->lower + 1.0 + plan->upper;
    const double entries = width * plan->pencil->pattern.n;

    return (width <= NARROW_BAND && entries <= FIRK_MAX_ENTRIES) ||
           (width <= CACHED_BAND && entries <= CACHED_ENTRIES);
}

static firk_status choose_band(firk_choice *choice, firk_plan *plan, firk_error *error)
{
    if (!is_narrow(plan))
        return choose(choice, FIRK_LINEAR_BAND, &firk_lapack_band, NULL);
    if (!firk_order_band(&plan->order, plan->pencil->pattern.n, plan->lower, plan->upper))
        return no_memory(error);
    return choose(choice, FIRK_LINEAR_BAND, &firk_static_pivot, &firk_lapack_band);
}

/* Builds the tree on the plan's order or, if asked and if that is better, on a dissection. */
static firk_status build_tree(firk_plan *plan, bool dissect, firk_error *error)
{
    firk_pattern graph = {0};
    firk_order dissection = {0};

    FIRK_TRY(firk_graph_of(&graph, &plan->pencil->pattern, error));

    bool enough = !dissect || firk_order_dissection(&dissection, &graph);

    if (enough && dissection.pivot)
        enough = firk_tree_init(&plan->tree, &graph, dissection.pivot);
    if (enough && (!dissection.pivot || plan->tree.flops > plan->order.flops)) {
        firk_tree_free(&plan->tree);
        enough = firk_tree_init(&plan->tree, &graph, plan->order.pivot);
    }
    free(dissection.pivot);
    firk_pattern_free(&graph);
    return enough ? FIRK_OK : no_memory(error);
}

static bool has_zero_block(const firk_pencil *pencil)
{
    const int n = pencil->pattern.n;
    int zeros = 0;

    for (int j = 0; j < n; j++) {
        const int p = firk_pattern_find(&pencil->pattern, j, j);

        zeros += p < 0 || (pencil->M[p] == 0 && pencil->J[p] == 0);
    }
    return zeros >= least_zeros * n && zeros <= most_zeros * n;
}

static firk_status choose_sparse(firk_choice *choice, firk_plan *plan, firk_linear_kind kind,
                                 firk_error *error)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    const firk_order *order = &plan->order;
    double symmetry = 0;
    const bool constrained = kind != FIRK_LINEAR_SUPERNODAL && has_zero_block(plan->pencil);

    if ((kind != FIRK_LINEAR_KLU || constrained) &&
        !firk_order_amd(&plan->order, pattern, &symmetry))
        return no_memory(error);
    plan->is_saddle = constrained && order->flops > light_flops * pattern->n;
    if (kind == FIRK_LINEAR_KLU || plan->is_saddle)
        return choose(choice, FIRK_LINEAR_KLU, &firk_klu, NULL);
    if (kind == FIRK_LINEAR_AUTO && order->flops <= light_flops * pattern->n &&
        (order->fill <= CACHED_ENTRIES || order->fill <= (double)NARROW_BAND * pattern->n) &&
        order->fill <= FIRK_MAX_ENTRIES)
        return choose_before_klu(choice, kind, "static-pivot", &firk_static_pivot);
    if (kind == FIRK_LINEAR_AUTO && symmetry < least_symmetry && firk_klu_is_reducible(pattern))
        return choose(choice, FIRK_LINEAR_KLU, &firk_klu, NULL);
    FIRK_TRY(build_tree(plan, order->flops > dissection_flops * firk_pattern_size(pattern), error));
    plan->with_blas = blas_fits(plan, plan->tree.fill);
    return choose_before_klu(choice, kind, firk_linear_kind_name(FIRK_LINEAR_SUPERNODAL),
                             &firk_multifrontal);
}

static firk_linear_kind recognise(const firk_plan *plan)
{
    const double n = plan->pencil->pattern.n;
    const double entries = firk_pattern_size(&plan->pencil->pattern);
    const double width = plan->lower + 1.0 + plan->upper;

    if (n <= FIRK_MARKOWITZ_LIMIT)
        return FIRK_LINEAR_DENSE;
    if (is_narrow(plan) && entries >= band_share * n * width)
        return FIRK_LINEAR_BAND;
    return entries > dense_share * n * n ? FIRK_LINEAR_DENSE : FIRK_LINEAR_AUTO;
}

/* KLU needs no BLAS, and so stands in for LAPACK where that could not run. */
static void replace_lapack(firk_choice *choice, const firk_plan *plan)
{
    const int last = choice->backend[1] != NULL;
    const firk_backend *pivoting = choice->backend[last];
    const double n = plan->pencil->pattern.n;

    if ((pivoting == &firk_lapack_dense && !blas_fits(plan, n * n)) ||
        (pivoting == &firk_lapack_band &&
         !blas_fits(plan, n * (2.0 * plan->lower + plan->upper + 1)))) {
        choice->backend[last] = &firk_klu;
        choice->name[last] = firk_linear_kind_name(FIRK_LINEAR_KLU);
    }
}

firk_status firk_choose(firk_choice *choice, firk_plan *plan, const firk_pencil *pencil,
                        firk_linear_kind kind, firk_error *error)
{
    plan->pencil = pencil;
    firk_pattern_bandwidths(&pencil->pattern, &plan->lower, &plan->upper);
    if (kind == FIRK_LINEAR_AUTO)
        kind = recognise(plan);
    if (kind != FIRK_LINEAR_DENSE && kind != FIRK_LINEAR_BAND)
        return choose_sparse(choice, plan, kind, error);
    FIRK_TRY((kind == FIRK_LINEAR_DENSE ? choose_dense : choose_band)(choice, plan, error));
    replace_lapack(choice, plan);
    return FIRK_OK;
}

void firk_plan_free(firk_plan *plan)
{
    free(plan->tolerances);
    free(plan->order.pivot);
    firk_tree_free(&plan->tree);
}
