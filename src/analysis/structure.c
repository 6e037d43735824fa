#include "analysis/structure.h"

#include <math.h>
#include <string.h>

/* Warshall's transitive closure. */
void firk_dependencies(const firk_tableau *tableau, uint32_t *needs)
{
    const int s = tableau->s;

    for (int i = 0; i < s; i++) {
        needs[i] = 0;
        for (int j = 0; j < s; j++)
            needs[i] |= (uint32_t)(tableau->A[i * s + j] != 0) << j;
    }
    for (int k = 0; k < s; k++)
        for (int i = 0; i < s; i++)
            if (needs[i] >> k & 1)
                needs[i] |= needs[k];
}

bool firk_has_unused_stages(const firk_tableau *tableau)
{
    uint32_t needs[FIRK_MAX_STAGES], used = 0;

    firk_dependencies(tableau, needs);
    for (int i = 0; i < tableau->s; i++)
        if (tableau->b[i] != 0)
            used |= needs[i] | (uint32_t)1 << i;
    return used != firk_all_stages(tableau->s);
}

/* Whether rows i and j have the same node, and the same sum over each group of columns. */
static bool alike(const firk_tableau *tableau, firk_rounding rounding, const int *group, int i,
                  int j)
{
    const int s = tableau->s;
    double difference[FIRK_MAX_STAGES] = {0}, explained[FIRK_MAX_STAGES] = {0};
    double node_error = 2 * firk_uncertainty(rounding, tableau->c[i]);

    for (int k = 0; k < s; k++) {
        const double x = tableau->A[i * s + k], y = tableau->A[j * s + k];
        const double error = firk_uncertainty(rounding, x) + firk_uncertainty(rounding, y);

        difference[group[k]] += x - y;
        explained[group[k]] += error;
        node_error += error;
    }
    for (int k = 0; k < s; k++)
        if (fabs(difference[k]) > explained[k])
            return false;
    return fabs(tableau->c[i] - tableau->c[j]) <= node_error;
}

/* Splits groups, each named by its first stage, until all rows of a group are alike. */
bool firk_has_equal_stages(const firk_tableau *tableau, firk_rounding rounding)
{
    const int s = tableau->s;
    int group[FIRK_MAX_STAGES] = {0}, finer[FIRK_MAX_STAGES] = {0}, groups = 0;

    for (int round = 0; round < s; round++) {
        groups = 0;
        for (int i = 0; i < s; i++) {
            int first = 0;

            while (first < i && !(finer[first] == first && group[first] == group[i] &&
                                  alike(tableau, rounding, group, first, i)))
                first++;
            finer[i] = first;
            groups += first == i;
        }
        memcpy(group, finer, sizeof group);
    }
    return groups < s;
}
