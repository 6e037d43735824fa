#include "linear/direct/elimination_tree.h"

#include <stdlib.h>
#include <string.h>

/* The share of zeros that a supernode may hold, as wider blocks run faster: narrow ones, others. */
static const double narrow_zeros = 0.25;
static const double wide_zeros = 0.05;

enum {
    NARROW = 4
};

typedef struct {
    firk_tree *tree;
    const firk_pattern *graph;
    int *parent;                /* of each step; n for a root */
    int *mark;                  /* the last supernode that listed each row, plus 1 */
    int *first_child, *sibling; /* the closed supernodes that wait for each step, plus 1 */
    size_t used, capacity;      /* of tree->rows */
    double zeros;               /* in the open supernode */
} builder;

/* Liu's algorithm, with paths to the roots compressed in `ancestor`. */
static void find_parents(const builder *b, int *ancestor)
{
    const firk_tree *tree = b->tree;

    for (int k = 0; k < tree->n; k++) {
        const int j = tree->pivot[k];

        b->parent[k] = ancestor[k] = tree->n;
        for (int p = b->graph->start[j]; p < b->graph->start[j + 1]; p++)
            for (int i = tree->rank[b->graph->row[p]], next = 0; i < k; i = next) {
                next = ancestor[i];
                ancestor[i] = k;
                if (next == tree->n)
                    b->parent[i] = k;
            }
    }
}

/* Renumbers the steps so that each subtree is a run. Children keep their order. */
static void postorder(const builder *b, int *size, int *end, int *old_parent)
{
    firk_tree *tree = b->tree;
    const int n = tree->n;

    memcpy(old_parent, b->parent, (size_t)n * sizeof *old_parent);
    memset(size, 0, ((size_t)n + 1) * sizeof *size);
    for (int k = 0; k < n; k++)
        size[old_parent[k]] += ++size[k];
    end[n] = size[n] = n;
    /* end[k] is where the children of k that are still to come end; size[k] becomes its number. */
    for (int k = n - 1; k >= 0; k--) {
        const int number = end[old_parent[k]] - 1;

        end[old_parent[k]] -= size[k];
        end[k] = size[k] = number;
        b->parent[number] = size[old_parent[k]];
        tree->rank[tree->pivot[k]] = number;
    }
    for (int j = 0; j < n; j++)
        tree->pivot[tree->rank[j]] = j;
}

/* Makes sure that one more supernode fits, however high. */
static bool reserve(builder *b)
{
    const size_t n = (size_t)b->tree->n;

    if (b->used + n <= b->capacity)
        return true;

    const size_t capacity = 2 * b->capacity + 4 * n;
    int *rows = realloc(b->tree->rows, capacity * sizeof *rows);

    if (!rows)
        return false;
    b->tree->rows = rows;
    b->capacity = capacity;
    return true;
}

static void list_row(builder *b, int row, int step)
{
    if (row >= step && b->mark[row] != b->tree->count) {
        b->mark[row] = b->tree->count;
        b->tree->rows[b->used++] = row;
    }
}

/* Adds to the last supernode the rows of a step: its neighbours, and its children's rows. */
static int list_rows(builder *b, int step)
{
    const firk_tree *tree = b->tree;
    const int j = tree->pivot[step];
    int children = 0;

    list_row(b, step, step);
    for (int p = b->graph->start[j]; p < b->graph->start[j + 1]; p++)
        list_row(b, tree->rank[b->graph->row[p]], step);
    for (int c = b->first_child[step]; c; c = b->sibling[c - 1], children++) {
        const firk_supernode *child = &tree->nodes[c - 1];

        for (int r = 0; r < child->height; r++)
            list_row(b, tree->rows[child->rows + r], step);
    }
    return children;
}

/* Lets the last supernode take the step, unless that puts too many zeros in it. */
static bool try_to_widen(builder *b, int step)
{
    firk_supernode *node = &b->tree->nodes[b->tree->count - 1];
    const size_t before = b->used;
    const int children = list_rows(b, step);
    const double height = (double)(b->used - node->rows);
    const double zeros = b->zeros + (double)(b->used - before) * node->width;
    const double entries = (node->width + 1) * (height - node->width / 2.0);

    if (zeros > (node->width < NARROW ? narrow_zeros : wide_zeros) * entries) {
        b->used = before;
        return false;
    }
    b->zeros = zeros;
    node->width++;
    node->height = (int)height;
    node->children += children;
    return true;
}

static bool find_supernodes(builder *b)
{
    firk_tree *tree = b->tree;

    for (int step = 0; step < tree->n; step++) {
        if (!reserve(b))
            return false;
        if (step > 0) {
            const int parent = b->parent[step - 1];

            if (parent == step && try_to_widen(b, step))
                continue;
            b->sibling[tree->count - 1] = b->first_child[parent];
            b->first_child[parent] = tree->count;
        }

        firk_supernode *node = &tree->nodes[tree->count++];

        *node = (firk_supernode){.first = step, .width = 1, .rows = b->used};
        node->children = list_rows(b, step);
        node->height = (int)(b->used - node->rows);
        b->zeros = 0;
    }
    return true;
}

/* Sorts all lists at once, by way of the list of supernodes for each row. */
static bool sort_rows(const builder *b)
{
    firk_tree *tree = b->tree;
    size_t *end = calloc((size_t)tree->n + 1, sizeof *end);
    int *owners = calloc(b->used + 1, sizeof *owners);
    const bool enough = end && owners;

    if (enough) {
        for (size_t p = 0; p < b->used; p++)
            end[tree->rows[p] + 1]++;
        for (int i = 0; i < tree->n; i++)
            end[i + 1] += end[i];
        for (int c = 0; c < tree->count; c++)
            for (firk_supernode *node = &tree->nodes[c]; node->height > 0;)
                owners[end[tree->rows[node->rows + --node->height]]++] = c;
        for (size_t i = 0, p = 0; i < (size_t)tree->n; i++)
            for (; p < end[i]; p++) {
                firk_supernode *node = &tree->nodes[owners[p]];

                tree->rows[node->rows + node->height++] = (int)i;
            }
    }
    free(end);
    free(owners);
    return enough;
}

static void count_work(firk_tree *tree)
{
    for (const firk_supernode *node = tree->nodes; node < tree->nodes + tree->count; node++)
        for (int k = 0; k < node->width; k++) {
            const double below = node->height - 1 - k;

            tree->fill += 1 + 2 * below;
            tree->flops += 2 * below * below;
        }
}

bool firk_tree_init(firk_tree *tree, const firk_pattern *graph, const int *pivot)
{
    const size_t n = (size_t)graph->n;
    int *work = calloc(4 * (n + 1), sizeof *work);

    tree->n = graph->n;
    tree->pivot = calloc(2 * n, sizeof *tree->pivot);
    tree->nodes = calloc(n, sizeof *tree->nodes);
    if (!work || !tree->pivot || !tree->nodes) {
        free(work);
        return false;
    }
    tree->rank = tree->pivot + n;
    for (int k = 0; k < tree->n; k++) {
        tree->pivot[k] = pivot[k];
        tree->rank[pivot[k]] = k;
    }

    builder b = {tree, graph, work, work + n + 1, work + 2 * (n + 1), work + 3 * (n + 1), 0, 0, 0};

    find_parents(&b, b.mark);
    postorder(&b, b.mark, b.first_child, b.sibling);
    memset(b.mark, 0, 3 * (n + 1) * sizeof *work);

    const bool built = find_supernodes(&b) && sort_rows(&b);

    free(work);
    count_work(tree);
    return built;
}

void firk_tree_free(firk_tree *tree)
{
    free(tree->pivot);
    free(tree->nodes);
    free(tree->rows);
    *tree = (firk_tree){0};
}
