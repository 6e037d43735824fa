#include "solver/fixture.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_openmp.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <stdlib.h>
#include <string.h>

const char *const families[FAMILIES] = {"method=radau", "method=lobatto", "method=gauss",
                                        "method=radau-ia"};
const char *const forms[FORMS] = {
    "method=radau form=slopes",   "method=radau form=values",   "method=radau form=mixed",
    "method=lobatto form=slopes", "method=lobatto form=values", "method=lobatto form=mixed",
    "method=gauss form=slopes",   "method=gauss form=values",   "method=gauss form=mixed"};

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);

    if (!memory)
        abort();
    return memory;
}

/* Copies to the vector from `in`, or from it to `out`. */
static void transfer(N_Vector v, const double *in, double *out)
{
    const bool many = N_VGetVectorID(v) == SUNDIALS_NVEC_MANYVECTOR;
    size_t done = 0;

    for (int k = 0; k < (many ? 2 : 1); k++) {
        N_Vector part = many ? N_VGetSubvector_ManyVector(v, k) : v;
        const size_t length = (size_t)N_VGetLength(part);

        if (in)
            memcpy(N_VGetArrayPointer(part), in + done, length * sizeof *in);
        else if (out)
            memcpy(out + done, N_VGetArrayPointer(part), length * sizeof *out);
        done += length;
    }
}

void read_vector(N_Vector v, double *values)
{
    transfer(v, NULL, values);
}

void write_vector(N_Vector v, const double *values)
{
    if (values)
        transfer(v, values, NULL);
    else
        N_VConst(0, v);
}

static N_Vector own_vector(run *r, N_Vector v)
{
    if (!v || r->vector_count == MOST_OWNED)
        abort();
    return r->vectors[r->vector_count++] = v;
}

SUNMatrix own_matrix(run *r, SUNMatrix A)
{
    if (!A || r->matrix_count == MOST_OWNED)
        abort();
    return r->matrices[r->matrix_count++] = A;
}

static N_Vector new_state(run *r)
{
    const int n = r->problem.n;

    if (r->problem.kind == SERIAL)
        return N_VNew_Serial(n, r->context);
    if (r->problem.kind == THREADED)
        return N_VNew_OpenMP(n, 1, r->context);

    N_Vector parts[] = {own_vector(r, N_VNew_Serial(n / 2, r->context)),
                        own_vector(r, N_VNew_Serial(n - n / 2, r->context))};
    return N_VNew_ManyVector(2, parts, r->context);
}

N_Vector vector_of(run *r, const double *values)
{
    N_Vector v = own_vector(r, r->y ? N_VClone(r->y) : new_state(r));

    write_vector(v, values);
    return v;
}

static void fill_sparse(SUNMatrix A, int n, const double *values)
{
    const bool by_rows = SM_SPARSETYPE_S(A) == CSR_MAT;
    sunindextype stored = 0;

    for (int line = 0; line < n; line++) {
        SM_INDEXPTRS_S(A)[line] = stored;
        for (int k = 0; k < n; k++) {
            const double value = by_rows ? values[line * n + k] : values[k * n + line];

            if (value == 0)
                continue;
            if (stored == SM_NNZ_S(A))
                SUNSparseMatrix_Reallocate(A, stored + 1);
            SM_INDEXVALS_S(A)[stored] = k;
            SM_DATA_S(A)[stored++] = value;
        }
    }
    SM_INDEXPTRS_S(A)[n] = stored;
}

void fill_matrix(SUNMatrix A, int n, const double *values)
{
    const SUNMatrix_ID kind = SUNMatGetID(A);

    if (kind == SUNMATRIX_SPARSE) {
        fill_sparse(A, n, values);
        return;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (kind == SUNMATRIX_DENSE)
                SM_ELEMENT_D(A, i, j) = values[i * n + j];
            else if (j - i <= SM_UBAND_B(A) && i - j <= SM_LBAND_B(A))
                SM_ELEMENT_B(A, i, j) = values[i * n + j];
}

SUNMatrix matrix_of(run *r, storage kind, const double *values)
{
    const int n = r->problem.n;
    int width = values ? 0 : n - 1;

    for (int k = 0; values && k < n * n; k++)
        if (values[k] != 0 && abs(k / n - k % n) > width)
            width = abs(k / n - k % n);

    SUNMatrix A =
        own_matrix(r, kind == DENSE  ? SUNDenseMatrix(n, n, r->context)
                      : kind == BAND ? SUNBandMatrix(n, width, width, r->context)
                                     : SUNSparseMatrix(n, n, 1, kind == BY_ROWS ? CSR_MAT : CSC_MAT,
                                                       r->context));
    if (values)
        fill_matrix(A, n, values);
    return A;
}

static int call_on_vectors(equations function, double t, N_Vector y, N_Vector result, run *r)
{
    read_vector(y, r->in);
    const int flag = function(t, r->in, r->out, r);
    write_vector(result, r->out);
    return flag;
}

int call_rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    return call_on_vectors(((run *)data)->problem.f, t, y, ydot, data);
}

int call_projection(double t, N_Vector y, N_Vector correction, UNUSED double tolerance,
                    UNUSED N_Vector error, void *data)
{
    return call_on_vectors(((run *)data)->projection, t, y, correction, data);
}

int call_roots(double t, N_Vector y, double *g, void *data)
{
    run *r = data;

    read_vector(y, r->in);
    return r->g(t, r->in, g, r);
}

int call_jacobian(double t, N_Vector y, UNUSED N_Vector fy, SUNMatrix J, void *data,
                  UNUSED N_Vector a, UNUSED N_Vector b, UNUSED N_Vector c)
{
    enum {
        LARGEST = 32
    };
    run *r = data;
    double values[LARGEST * LARGEST] = {0};

    if (r->problem.n > LARGEST)
        abort();
    read_vector(y, r->in);
    const int flag = r->jacobian(t, r->in, values, r);
    fill_matrix(J, r->problem.n, values);
    return flag;
}

run *prepare(problem p)
{
    run *r = allocate(1, sizeof *r);

    *r = (run){.problem = p, .rtol = 1e-6, .atol = 1e-9, .a = 1, .b = 1, .t = p.t0};
    SUNContext_Create(SUN_COMM_NULL, &r->context);
    r->v = allocate(3 * (size_t)p.n, sizeof(double));
    r->in = r->v + p.n;
    r->out = r->in + p.n;
    r->y = vector_of(r, p.y0);
    read_vector(r->y, r->v);
    return r;
}

run *start(const char *options, problem p)
{
    run *r = prepare(p);

    ok(r, firk_create(&r->solver, call_rhs, r, p.t0, r->y));
    ok(r, firk_set_options(r->solver, options));
    return r;
}

void finish(run *r)
{
    firk_destroy(r->solver);
    SUNLinSolFree(r->linear_solver);
    firk_tableau_destroy(r->tableau);
    while (r->matrix_count > 0)
        SUNMatDestroy(r->matrices[--r->matrix_count]);
    while (r->vector_count > 0)
        N_VDestroy(r->vectors[--r->vector_count]);
    SUNContext_Free(&r->context);
    free(r->v);
    free(r);
}

void set_tolerances(run *r, double rtol, double atol)
{
    r->rtol = rtol;
    r->atol = atol;
    ok(r, firk_set_tolerances(r->solver, rtol, atol));
}

void set_roots(run *r, int count, equations g, const int *directions)
{
    r->g = g;
    ok(r, firk_set_roots(r->solver, count, call_roots, directions));
}

void restart(run *r, double t0, const double *y0)
{
    write_vector(r->y, y0);
    ok(r, firk_restart(r->solver, t0, r->y));
}

long count(const run *r, firk_count which)
{
    return firk_get_count(r->solver, which);
}

firk_status advance(run *r, double t_out)
{
    const firk_status status = firk_advance(r->solver, t_out, r->y, &r->t);

    read_vector(r->y, r->v);
    return status;
}

firk_status step(run *r, double t_toward)
{
    const firk_status status = firk_step(r->solver, t_toward, r->y, &r->t);

    read_vector(r->y, r->v);
    return status;
}

void check_status(const run *r, firk_status status, firk_status wanted, const char *words,
                  const char *file, int line)
{
    const char *message = firk_message(r->solver);

    if (status != wanted || !strstr(message, words))
        ck_abort_msg("%s:%d: wanted %s and \"%s\", got %s at t = %.17g: \"%s\"", file, line,
                     firk_status_name(wanted), words, firk_status_name(status), r->t, message);
}

void check_value(const run *r, int i, double exact, double tolerances, const char *file, int line)
{
    const double error = fabs(r->v[i] - exact), tolerance = r->rtol * fabs(exact) + r->atol;

    if (!(error <= tolerances * tolerance))
        ck_abort_msg("%s:%d: y[%d](%.17g) = %.17g, not %.17g: %.3g tolerances off after %ld steps",
                     file, line, i, r->t, r->v[i], exact, error / tolerance, count(r, FIRK_STEPS));
}
