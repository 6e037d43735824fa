/* Linear combinations of the columns of a block. */
#include "base/mixing.h"

#include "base/kernels.h"

#include <math.h>

/* out_i = base_(i step) + sum_j C_ij in_j, where base need not exist. */
static void mix_vectors(firk_block out, firk_block base, int step, firk_coefficients C,
                        firk_block in)
{
    for (int i = 0; out.vectors && i < C.rows; i++) {
        double factors[FIRK_MAX_COLUMNS + 1];
        N_Vector terms[FIRK_MAX_COLUMNS + 1];
        int count = 0;

        if (base.vectors) {
            factors[count] = 1;
            terms[count++] = base.vectors[(ptrdiff_t)i * step];
        }
        for (int j = 0; j < C.columns; j++) {
            factors[count] = C.at[i * C.columns + j];
            terms[count] = in.vectors[j];
            count += factors[count] != 0;
        }
        if (count)
            N_VLinearCombination(count, factors, terms, out.vectors[i]);
        else
            N_VConst(0, out.vectors[i]);
    }
}

static inline void combine(const firk_space *space, firk_block out, firk_block base, int step,
                           firk_coefficients C, firk_block in)
{
    if (space->contiguous)
        firk_run(space, firk_kernels.combine,
                 &(firk_loop){.out = out.data,
                              .x = in.data,
                              .y = base.data,
                              .C = C,
                              .y_stride = step * space->stride,
                              .x_stride = space->stride},
                 0, NULL);
    else
        mix_vectors(out, base, step, C, in);
}

void firk_combine(const firk_space *space, firk_block out, firk_coefficients C, firk_block in)
{
    combine(space, out, (firk_block){0}, 0, C, in);
}

void firk_combine_add(const firk_space *space, firk_block out, firk_coefficients C, firk_block in)
{
    combine(space, out, out, 1, C, in);
}

void firk_combine_onto(const firk_space *space, firk_block out, firk_block base,
                       firk_coefficients C, firk_block in)
{
    combine(space, out, base, 0, C, in);
}

void firk_form_blend(const firk_space *space, firk_block out, const firk_blend *blend)
{
    for (int j = 0; j < blend->count; j++) {
        const firk_block to = firk_column(space, out, j), from = firk_column(space, blend->v, j);
        N_Vector terms[FIRK_MAX_COLUMNS];
        double factors[FIRK_MAX_COLUMNS];

        if (space->contiguous) {
            firk_run(space, firk_kernels.combine,
                     &(firk_loop){.out = to.data,
                                  .x = from.data,
                                  .C = {1, blend->sets, blend->factors},
                                  .x_stride = blend->count * space->stride},
                     0, NULL);
            continue;
        }
        for (int k = 0; k < blend->sets; k++) {
            terms[k] = from.vectors[(ptrdiff_t)k * blend->count];
            factors[k] = blend->factors[k];
        }
        N_VLinearCombination(blend->sets, factors, terms, to.vectors[0]);
    }
}

static inline firk_loop loop_of_source(const firk_source *source, size_t first)
{
    return (firk_loop){.x = source->x.data + first,
                       .b = source->b,
                       .z = source->z.data ? source->z.data + first : NULL,
                       .C = source->C};
}

void firk_draw(const firk_space *space, firk_block out, const firk_source *source)
{
    if (space->contiguous) {
        firk_loop loop = loop_of_source(source, 0);

        loop.out = out.data;
        loop.x_stride = space->stride;
        firk_run(space, firk_kernels.combine, &loop, 0, NULL);
    } else if (firk_block_exists(source->z)) {
        firk_sum(space, source->C.columns, source->scratch, 1, source->x, source->b, source->z);
        firk_combine(space, out, source->C, source->scratch);
    } else {
        firk_combine(space, out, source->C, source->x);
    }
}

void firk_draw_tile(const firk_space *space, double *tile, const firk_source *source, size_t first,
                    size_t rows)
{
    firk_loop loop = loop_of_source(source, first);

    loop.out = tile;
    loop.out_stride = FIRK_TILE_ROWS;
    loop.stride = loop.x_stride = space->stride;
    firk_kernels.combine(&loop, 0, rows, NULL);
}

static double correct_vectors(const firk_space *space, firk_block out, firk_coefficients C,
                              firk_block in, firk_block weights)
{
    N_Vector d = space->like;
    const bool local = d->ops->nvwsqrsumlocal && d->ops->nvdotprodmultiallreduce;
    double squares = 0;

    for (int i = 0; i < C.rows; i++) {
        mix_vectors((firk_block){NULL, &d}, (firk_block){0}, 0,
                    (firk_coefficients){1, C.columns, C.at + (ptrdiff_t)i * C.columns}, in);
        N_VLinearSum(1, out.vectors[i], 1, d, out.vectors[i]);

        const double norm = local ? 0 : N_VWrmsNorm(d, weights.vectors[0]);
        squares += local ? N_VWSqrSumLocal(d, weights.vectors[0]) / (double)space->n : norm * norm;
    }
    if (local)
        N_VDotProdMultiAllReduce(1, d, &squares);
    return sqrt(squares / C.rows);
}

static inline firk_loop loop_of_sink(const firk_sink *sink, size_t first)
{
    return (firk_loop){.out = sink->out.data + first,
                       .C = sink->C,
                       .D = sink->D,
                       .other = sink->D ? sink->other.data + first : NULL,
                       .weights = sink->D ? sink->weights.data + first : NULL};
}

double firk_pour(const firk_space *space, const firk_sink *sink, firk_block in)
{
    const firk_coefficients C = sink->C;
    double squares = 0;

    if (!sink->D) {
        firk_combine(space, sink->out, C, in);
        return 0;
    }
    if (!space->contiguous) {
        firk_combine_add(space, sink->other, (firk_coefficients){C.rows, C.columns, sink->D}, in);
        return correct_vectors(space, sink->out, C, in, sink->weights);
    }

    firk_loop loop = loop_of_sink(sink, 0);

    loop.x = in.data;
    loop.x_stride = space->stride;
    firk_run(space, firk_kernels.correct, &loop, 1, &squares);
    return firk_poured_norm(space, sink, squares);
}

double firk_pour_blend(const firk_space *space, const firk_sink *sink, const firk_blend *blend,
                       firk_block scratch)
{
    double squares = 0;

    if (blend->sets == 1 && blend->factors[0] == 1)
        return firk_pour(space, sink, blend->v);
    if (!space->contiguous) {
        firk_form_blend(space, scratch, blend);
        return firk_pour(space, sink, scratch);
    }

    firk_loop loop = loop_of_sink(sink, 0);

    loop.x = blend->v.data;
    loop.x_stride = space->stride;
    loop.sets = blend->sets;
    loop.factors = blend->factors;
    firk_run(space, firk_kernels.correct_by_blend, &loop, 1, &squares);
    return firk_poured_norm(space, sink, squares);
}

double firk_pour_tile(const firk_space *space, const firk_sink *sink, const double *tile,
                      size_t first, size_t rows)
{
    firk_loop loop = loop_of_sink(sink, first);
    double squares = 0;

    loop.x = tile;
    loop.x_stride = FIRK_TILE_ROWS;
    loop.stride = loop.out_stride = space->stride;
    (sink->D ? firk_kernels.correct : firk_kernels.combine)(&loop, 0, rows, &squares);
    return squares;
}
