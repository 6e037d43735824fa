#include "network.h"

#include <string.h>

static double flux(const network *net, int j, const double *y)
{
    return y[net->from[j]] * (net->with[j] < SPECIES ? y[net->with[j]] : 1);
}

EQUATIONS(network_rhs)
{
    const network *net = r->data;

    memset(out, 0, SPECIES * sizeof *out);
    for (int j = 0; j < REACTIONS; j++) {
        out[net->from[j]] -= net->p[j] * flux(net, j, y);
        out[net->to[j]] += net->p[j] * flux(net, j, y);
    }
    out[0] += net->feed;
    return 0;
}

int network_jacobian(UNUSED double t, const double *y, double *out, run *r)
{
    const network *net = r->data;

    memset(out, 0, sizeof *out * SPECIES * SPECIES);
    for (int j = 0; j < REACTIONS; j++) {
        const int from = net->from[j], to = net->to[j], with = net->with[j];
        const double by_from = net->p[j] * (with < SPECIES ? y[with] : 1);

        out[from * SPECIES + from] -= by_from;
        out[to * SPECIES + from] += by_from;
        if (with < SPECIES) {
            out[from * SPECIES + with] -= net->p[j] * y[from];
            out[to * SPECIES + with] += net->p[j] * y[from];
        }
    }
    return 0;
}

int network_sensitivities(int count, double t, N_Vector y, UNUSED N_Vector yp, N_Vector *s,
                          UNUSED N_Vector *sp, N_Vector *out, void *data)
{
    const network *net = ((run *)data)->data;
    double state[SPECIES], J[SPECIES * SPECIES], v[SPECIES];

    read_vector(y, state);
    network_jacobian(t, state, J, data);
    for (int k = 0; k < count; k++) {
        double result[SPECIES] = {0};

        read_vector(s[k], v);
        for (int i = 0; i < SPECIES * SPECIES; i++)
            result[i / SPECIES] += J[i] * v[i % SPECIES];
        result[net->from[k]] -= flux(net, k, state);
        result[net->to[k]] += flux(net, k, state);
        write_vector(out[k], result);
    }
    return 0;
}

int network_product(UNUSED double t, N_Vector y, N_Vector lambda, double *out, void *data)
{
    const network *net = ((run *)data)->data;
    const double *l = N_VGetArrayPointer(lambda);

    for (int j = 0; j < REACTIONS; j++)
        out[j] = (l[net->to[j]] - l[net->from[j]]) * flux(net, j, N_VGetArrayPointer(y));
    return 0;
}

run *start_network(network *net, uint64_t seed, double stiffness, const char *options,
                   vector_kind kind)
{
    double *addresses[REACTIONS];

    for (int j = 0; j < REACTIONS; j++) {
        net->from[j] = j % SPECIES;
        net->to[j] = (j + 1 + random_below(&seed, SPECIES - 1)) % SPECIES;
        net->with[j] = random_below(&seed, 2 * SPECIES);
        net->p[j] =
            j % 2 ? pow(stiffness, random_between(&seed, 0, 1)) : random_between(&seed, 1, 2);
        addresses[j] = &net->p[j];
    }
    for (int i = 0; i < SPECIES; i++)
        net->y0[i] = i % 3 == 2 ? 0 : random_between(&seed, 0.1, 1);
    net->feed = 0.5;

    run *r = start(options, (problem){network_rhs, SPECIES, net->y0, .kind = kind});
    r->data = net;
    ok(r, firk_set_parameters(r->solver, REACTIONS, addresses, NULL));
    return r;
}

double part_value(run *r, firk_part part, int k, int i)
{
    double values[64];
    N_Vector v = N_VClone(r->y);

    ok(r, firk_interpolate_part(r->solver, part, k, r->t, 0, v));
    read_vector(v, values);
    N_VDestroy(v);
    return values[i];
}

void declare_a_and_b(run *r, int count)
{
    ok(r, firk_set_parameters(r->solver, count, (double *[]){&r->a, &r->b}, NULL));
}
