#include "sensitivity/part.h"

#include <stdlib.h>

enum {
    STAGES = FIRK_MAX_BUILTIN_STAGES
};

firk_status firk_part_init(firk_part_state *part, const firk_space *space, int count,
                           firk_error *error)
{
    *part = (firk_part_state){space, .members = calloc((size_t)count, sizeof *part->members)};
    if (!part->members)
        return firk_no_memory(error, "quadratures or sensitivities");
    part->count = count;
    for (int k = 0; k < count; k++) {
        firk_member *member = &part->members[k];

        if (firk_block_alloc(space, 3 + (STAGES + 2) + STAGES, &member->value, error) != FIRK_OK) {
            firk_part_free(part);
            return FIRK_ERR_MEMORY;
        }
        member->weights = firk_column(space, member->value, 1);
        member->end_slope = firk_column(space, member->weights, 1);
        member->x = firk_column(space, member->end_slope, 1);
        member->last.a = firk_column(space, member->x, STAGES + 2);
    }
    return FIRK_OK;
}

void firk_part_free(firk_part_state *part)
{
    for (int k = 0; k < part->count; k++) {
        firk_block_free(&part->members[k].value);
        firk_block_free(&part->members[k].atols);
    }
    free(part->members);
    *part = (firk_part_state){0};
}

void firk_part_accept(firk_part_state *part, const firk_scheme *scheme, double t_end, double h)
{
    for (int k = 0; k < part->count; k++) {
        firk_member *member = &part->members[k];
        const int s = scheme->tableau.s;

        firk_combine_add(part->space, member->value, (firk_coefficients){1, s, scheme->tableau.b},
                         member->x);
        firk_combine(part->space, member->last.a,
                     (firk_coefficients){scheme->degree, s, scheme->legendre}, member->x);
        member->has_end_slope = scheme->stiffly_accurate;
        if (member->has_end_slope)
            firk_scale(part->space, 1, member->end_slope, 1 / h,
                       firk_column(part->space, member->x, s - 1));
        member->last.degree = scheme->degree;
        member->last.t_end = t_end;
        member->last.h = h;
    }
}

void firk_part_rewind(firk_part_state *part, double t)
{
    for (int k = 0; k < part->count; k++) {
        firk_member *member = &part->members[k];

        firk_member_at(member, part->space, t, 0, member->x);
        firk_copy(part->space, 1, member->value, member->x);
        member->last.degree = 0;
    }
}

void firk_member_at(const firk_member *member, const firk_space *space, double t, int derivative,
                    firk_block out)
{
    if (derivative > member->last.degree)
        firk_zero(space, 1, out);
    else if (derivative == 0 && (member->last.degree == 0 || t == member->last.t_end))
        firk_copy(space, 1, out, member->value);
    else
        firk_interpolant_evaluate(&member->last, space, member->value, t, derivative, out);
}

void firk_add_constant(const firk_space *space, firk_block v, double c)
{
    if (!space->contiguous)
        N_VAddConst(v.vectors[0], c, v.vectors[0]);
    for (sunindextype i = 0; space->contiguous && i < space->n; i++)
        v.data[i] += c;
}

void firk_member_allowance(const firk_member *member, const firk_space *space, firk_block v,
                           firk_block out)
{
    const bool has_vector = firk_block_exists(member->atols);

    firk_magnitude(space, out, v);
    firk_sum(space, 1, out, member->rtol, out, has_vector, has_vector ? member->atols : out);
    firk_add_constant(space, out, member->atol);
}

firk_status firk_views_init(firk_views *views, const firk_space *space, int count,
                            firk_error *error)
{
    *views = (firk_views){space, .vectors = calloc((size_t)count, sizeof(N_Vector))};
    if (!views->vectors)
        return firk_no_memory(error, "vectors");
    for (; space->contiguous && views->count < count; views->count++) {
        N_Vector shell = space->like->ops->nvcloneempty(space->like);

        if (!shell)
            return firk_no_memory(error, "vectors");
        shell->sunctx = space->like->sunctx;
        views->vectors[views->count] = shell;
    }
    return FIRK_OK;
}

void firk_views_free(firk_views *views)
{
    for (int k = 0; k < views->count; k++)
        N_VDestroy(views->vectors[k]);
    free((void *)views->vectors);
    *views = (firk_views){0};
}
