/*
 * Reads the factors where they lie, as klu_extract would double their memory. In KLU 1 and 2 a
 * column is its row indices followed, at the next whole entry, by its values. KLU factors
 * inv(R) A = L U, so the strips get R L inv(R) and R U.
 */
#include "linear/klu_strips.h"

typedef struct {
    int count;
    const int *rows;
    const double *values;
} packed_column;

static packed_column column_at(const klu_numeric *numeric, size_t parts, int offset, int count)
{
    const size_t entry = parts * sizeof(double);
    const double *start = (const double *)numeric->LUbx[0] + (size_t)offset * parts;

    return (packed_column){count, (const int *)start,
                           start + ((size_t)count * sizeof(int) + entry - 1) / entry * parts};
}

static void copy_lower(firk_strips *strips, const klu_numeric *numeric, int *place)
{
    const firk_tree *tree = strips->tree;
    const int parts = strips->parts;

    for (int k = 0; k < tree->count; k++) {
        const firk_supernode *node = &tree->nodes[k];

        for (int r = 0; r < node->height; r++)
            place[tree->rows[node->rows + r]] = r;
        for (int c = 0, j = node->first; c < node->width; c++, j++) {
            const packed_column L = column_at(numeric, parts, numeric->Lip[j], numeric->Llen[j]);
            const double unscale = 1 / numeric->Rs[j];

            for (int p = 0; p < L.count; p++) {
                double *to = strips->lower + firk_strips_entry(strips, k, place[L.rows[p]], c);

                for (int part = 0; part < parts; part++)
                    to[part] = L.values[p * parts + part] * (numeric->Rs[L.rows[p]] * unscale);
            }
        }
    }
}

/* Columns come in order, so a cursor for each supernode finds their places among its rows. */
static void copy_upper(firk_strips *strips, const klu_numeric *numeric, int *node_of, int *cursor)
{
    const firk_tree *tree = strips->tree;
    const int parts = strips->parts;

    for (int k = 0; k < tree->count; k++) {
        cursor[k] = 0;
        for (int c = 0; c < tree->nodes[k].width; c++)
            node_of[tree->nodes[k].first + c] = k;
    }
    for (int j = 0; j < tree->n; j++) {
        const packed_column U = column_at(numeric, parts, numeric->Uip[j], numeric->Ulen[j]);

        for (int p = 0; p <= U.count; p++) {
            const int i = p < U.count ? U.rows[p] : j;
            const double *value =
                p < U.count ? U.values + p * parts : (const double *)numeric->Udiag + j * parts;
            const int k = node_of[i];

            while (tree->rows[tree->nodes[k].rows + cursor[k]] < j)
                cursor[k]++;

            double *to =
                strips->upper + firk_strips_entry(strips, k, cursor[k], i - tree->nodes[k].first);

            for (int part = 0; part < parts; part++)
                to[part] = value[part] * numeric->Rs[i];
            if (i == j)
                firk_invert_entry(parts, to, to);
        }
    }
}

bool firk_strips_copy_klu(firk_strips *strips, const klu_symbolic *symbolic,
                          const klu_numeric *numeric, int *work)
{
    const firk_tree *tree = strips->tree;

    if (KLU_MAIN_VERSION > 2 || symbolic->nblocks != 1 || !numeric->LUbx[0] || !numeric->Rs)
        return false;
    for (int k = 0; k < tree->n; k++)
        if (numeric->Pnum[k] != tree->pivot[k] || symbolic->Q[k] != tree->pivot[k])
            return false;
    copy_lower(strips, numeric, work);
    copy_upper(strips, numeric, work, work + tree->n);
    return true;
}
