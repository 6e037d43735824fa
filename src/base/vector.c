#include "base/vector.h"

#include "base/kernels.h"

#include <float.h>
#include <math.h>
#include <string.h>

void firk_zero(const firk_space *space, int count, firk_block out)
{
    if (space->contiguous)
        memset(out.data, 0, count * space->stride * sizeof(double));
    else
        for (int j = 0; j < count; j++)
            N_VConst(0, out.vectors[j]);
}

void firk_copy(const firk_space *space, int count, firk_block out, firk_block x)
{
    if (space->contiguous)
        memmove(out.data, x.data, count * space->stride * sizeof(double));
    else
        firk_scale(space, count, out, 1, x);
}

void firk_scale(const firk_space *space, int count, firk_block out, double a, firk_block x)
{
    if (space->contiguous)
        firk_run(space, firk_kernels.sum,
                 &(firk_loop){.count = count, .out = out.data, .a = a, .x = x.data}, 0, NULL);
    else
        for (int j = 0; j < count; j++)
            N_VScale(a, x.vectors[j], out.vectors[j]);
}

void firk_sum(const firk_space *space, int count, firk_block out, double a, firk_block x, double b,
              firk_block y)
{
    if (space->contiguous)
        firk_run(
            space, firk_kernels.sum,
            &(firk_loop){.count = count, .out = out.data, .a = a, .x = x.data, .b = b, .y = y.data},
            0, NULL);
    else
        for (int j = 0; j < count; j++)
            N_VLinearSum(a, x.vectors[j], b, y.vectors[j], out.vectors[j]);
}

void firk_multiply(const firk_space *space, int count, firk_block out, firk_block d, firk_block x)
{
    if (space->contiguous)
        firk_run(space, firk_kernels.multiply,
                 &(firk_loop){.count = count, .out = out.data, .x = x.data, .y = d.data}, 0, NULL);
    else
        for (int j = 0; j < count; j++)
            N_VProd(d.vectors[0], x.vectors[j], out.vectors[j]);
}

void firk_reciprocal(const firk_space *space, firk_block out, firk_block x)
{
    if (space->contiguous)
        for (sunindextype i = 0; i < space->n; i++)
            out.data[i] = 1 / x.data[i];
    else
        N_VInv(x.vectors[0], out.vectors[0]);
}

/* The entries of a column that this process can reach as one array. */
static sunindextype local_length(const firk_space *space, firk_block x)
{
    sunindextype bytes = 0;

    if (space->arrays)
        return space->n;
    if (!x.vectors[0]->ops->nvgetvectorid ||
        N_VGetVectorID(x.vectors[0]) != SUNDIALS_NVEC_PARALLEL ||
        N_VBufSize(x.vectors[0], &bytes) != 0)
        return 0;
    return bytes / (sunindextype)sizeof(double);
}

void firk_roughen(const firk_space *space, firk_block x)
{
    /* The multiples of the golden ratio spread evenly modulo 1, and never repeat. */
    static const double golden = 0.6180339887498949;
    const sunindextype length = local_length(space, x);
    double *entries = length > 0 ? firk_array(space, x, 0) : NULL;

    for (sunindextype i = 0; i < length; i++) {
        const double multiple = golden * (double)(i + 1);
        entries[i] *= 0.5 + (multiple - floor(multiple));
    }
}

void firk_magnitude(const firk_space *space, firk_block out, firk_block x)
{
    if (space->contiguous)
        for (sunindextype i = 0; i < space->n; i++)
            out.data[i] = fabs(x.data[i]);
    else
        N_VAbs(x.vectors[0], out.vectors[0]);
}

void firk_extreme(const firk_space *space, firk_block out, firk_which which, firk_block x)
{
    if (space->contiguous) {
        for (sunindextype i = 0; i < space->n; i++)
            out.data[i] =
                (out.data[i] < x.data[i]) == (which == FIRK_LARGER) ? x.data[i] : out.data[i];
        return;
    }
    /* (a + b +- |a - b|) / 2, which rounding cannot make negative */
    N_Vector result = out.vectors[0];
    N_VLinearSum(1, result, -1, x.vectors[0], space->like);
    N_VAbs(space->like, space->like);
    N_VLinearSum(1, result, 1, x.vectors[0], result);
    N_VLinearSum(0.5, result, 0.5 * (int)which, space->like, result);
}

void firk_quotient(const firk_space *space, firk_block out, firk_block x, double a, firk_block y,
                   double b, firk_block z)
{
    if (space->contiguous) {
        for (sunindextype i = 0; i < space->n; i++)
            out.data[i] = x.data[i] / (a * fabs(y.data[i]) + b * fabs(z.data[i]) + DBL_MIN);
        return;
    }
    N_Vector result = out.vectors[0];
    N_VAbs(y.vectors[0], result);
    N_VAbs(z.vectors[0], space->like);
    N_VLinearSum(a, result, b, space->like, result);
    N_VAddConst(result, DBL_MIN, result);
    N_VDiv(x.vectors[0], result, result);
}

/* sums[j] = |weights x_j|^2 */
static void sum_squares(const firk_space *space, int count, firk_block x, firk_block weights,
                        double *sums)
{
    const struct _generic_N_Vector_Ops *ops = space->like->ops;

    if (space->contiguous) {
        firk_run(space, firk_kernels.squares,
                 &(firk_loop){.count = count, .x = x.data, .weights = weights.data}, count, sums);
    } else if (ops->nvwsqrsumlocal && ops->nvdotprodmultiallreduce) {
        for (int j = 0; j < count; j++)
            sums[j] = N_VWSqrSumLocal(x.vectors[j], weights.vectors[0]);
        N_VDotProdMultiAllReduce(count, space->like, sums);
    } else {
        for (int j = 0; j < count; j++) {
            const double norm = N_VWrmsNorm(x.vectors[j], weights.vectors[0]);
            sums[j] = norm * norm * (double)space->n;
        }
    }
}

double firk_norm(const firk_space *space, int count, firk_block x, firk_block weights)
{
    double sums[FIRK_MAX_COLUMNS];
    double total = 0;

    sum_squares(space, count, x, weights, sums);
    for (int j = 0; j < count; j++)
        total += sums[j];
    return sqrt(total / ((double)space->n * count));
}

void firk_norms(const firk_space *space, int count, firk_block x, firk_block weights, double *norms)
{
    const double share = 1 / (double)space->n;

    sum_squares(space, count, x, weights, norms);
    for (int j = 0; j < count; j++)
        norms[j] = sqrt(norms[j] * share);
}

static void form_secant(const firk_space *space, const firk_secant *q, int j, N_Vector out,
                        N_Vector top)
{
    N_VLinearSum(1, q->x.vectors[j], q->b, q->z.vectors[j], top);
    N_VLinearSum(1, q->x.vectors[j], -1, q->last.vectors[j], out);
    N_VAbs(out, out);
    N_VAbs(top, space->like);
    N_VLinearSum(q->a, out, 1 / FIRK_LARGEST_QUOTIENT, space->like, out);
    N_VLinearSum(1, out, 1, q->floor.vectors[0], out);
    N_VAddConst(out, DBL_MIN, out);
    N_VDiv(top, out, out);
}

void firk_secant_squares(const firk_space *space, int count, const firk_secant *q,
                         firk_block scratch, double *means)
{
    const double share = 1 / (double)space->n;

    if (space->contiguous) {
        firk_run(space, firk_kernels.secant,
                 &(firk_loop){.count = count,
                              .x = q->x.data,
                              .y = q->last.data,
                              .z = q->z.data,
                              .a = q->a,
                              .b = q->b,
                              .weights = q->floor.data},
                 count, means);
        for (int j = 0; j < count; j++)
            means[j] *= share;
        return;
    }
    for (int j = 0; j < count; j++)
        form_secant(space, q, j, scratch.vectors[j + 1], scratch.vectors[0]);
    N_VConst(1, scratch.vectors[0]);
    sum_squares(space, count, firk_column(space, scratch, 1), scratch, means);
    for (int j = 0; j < count; j++)
        means[j] *= share;
}

/* dots[k] = sum_j <x_j, y_(k count + j)> for k < m, through the vectors' own operations. */
static void dot_vectors(const firk_space *space, int count, firk_block x, firk_block y, int m,
                        double *dots)
{
    const struct _generic_N_Vector_Ops *ops = space->like->ops;
    const bool local = ops->nvdotprodlocal && ops->nvdotprodmultiallreduce;

    for (int k = 0; k < m; k++) {
        dots[k] = 0;
        for (int j = 0; j < count; j++)
            dots[k] += local ? N_VDotProdLocal(x.vectors[j], y.vectors[k * count + j])
                             : firk_vector_dot(space, x.vectors[j], y.vectors[k * count + j]);
    }
    if (local)
        N_VDotProdMultiAllReduce(m, space->like, dots);
}

void firk_weighted_dots(const firk_space *space, int count, firk_block x, firk_block y, int m,
                        firk_block weights, firk_block scratch, double *dots)
{
    if (space->contiguous) {
        firk_run(space, firk_kernels.dot,
                 &(firk_loop){
                     .count = count, .sets = m, .x = x.data, .y = y.data, .weights = weights.data},
                 m, dots);
        return;
    }
    firk_multiply(space, count, scratch, weights, x); /* the square of a weight may overflow */
    firk_multiply(space, count, scratch, weights, scratch);
    dot_vectors(space, count, scratch, y, m, dots);
}

double firk_dot(const firk_space *space, int count, firk_block x, firk_block y)
{
    double dot = 0;

    if (space->contiguous)
        firk_run(space, firk_kernels.dot,
                 &(firk_loop){.count = count, .sets = 1, .x = x.data, .y = y.data}, 1, &dot);
    else
        dot_vectors(space, count, x, y, 1, &dot);
    return dot;
}

sunindextype firk_largest(const firk_space *space, firk_block x, firk_block weights)
{
    sunindextype largest = space->contiguous ? 0 : -1;

    for (sunindextype i = 1; space->contiguous && i < space->n; i++)
        if (fabs(x.data[i]) * weights.data[i] > fabs(x.data[largest]) * weights.data[largest])
            largest = i;
    return largest;
}

bool firk_is_finite(const firk_space *space, firk_block x, sunindextype *where)
{
    *where = -1;
    if (!space->contiguous) {
        /* x - x is 0 for every finite x, however large, and NaN for the others. */
        N_VLinearSum(1, x.vectors[0], -1, x.vectors[0], space->like);
        return isfinite(firk_vector_dot(space, space->like, space->like));
    }
    for (sunindextype i = 0; i < space->n; i++)
        if (!isfinite(x.data[i])) {
            *where = i;
            return false;
        }
    return true;
}
