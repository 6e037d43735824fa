/* A file is named by a hash of its problem, so a problem that changes does not find the old one. */
#include "sweep/cache.h"

#include "cli/library.h"
#include "problems/callbacks.h"
#include "problems/jacobian.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MIN_UNKNOWNS = 1000, /* smaller problems are solved again sooner than they would be missed */
    PROBES = 7           /* of f, for the hash */
};

/* The reference follows it. A file of another machine or format fails the checksum. */
typedef struct {
    double rtol, digits;
    char source[MESSAGE_SIZE];
    uint64_t checksum;
} header;

/* FNV-1a. */
static const uint64_t empty_hash = 0xcbf29ce484222325;

static uint64_t mix(uint64_t hash, const void *bytes, size_t size)
{
    for (const unsigned char *byte = bytes; size > 0; size--)
        hash = (hash ^ *byte++) * 0x100000001b3;
    return hash;
}

static uint64_t mix_file(uint64_t hash, const char *path)
{
    FILE *file = fopen(path, "rb");
    char block[BUFSIZ];

    for (size_t size; file && (size = fread(block, 1, sizeof block, file)) > 0;)
        hash = mix(hash, block, size);
    if (file)
        fclose(file);
    return hash;
}

/* f or F near the start, at times across the interval. That sees its constants and its data files.
 */
static bool mix_rhs(uint64_t *hash, const problem *p)
{
    N_Vector y = problem_vector(p, p->context), f = problem_vector(p, p->context);
    const bool allocated = y && f;
    N_Vector yp = p->rhs ? NULL : y; /* any will do */

    for (int probe = 0; allocated && probe < PROBES; probe++) {
        const double t = p->t0 + (p->t_end - p->t0) * (probe + 0.5) / PROBES;

        if (evaluate_at(p, t, y, yp, f) == 0)
            *hash = mix(*hash, NV_DATA_S(f), p->n * sizeof(double));
        for (sunindextype i = 0; i < p->n; i++)
            NV_Ith_S(y, i) += 1e-3 * (p->scale + fabs(p->y0[i])) * (double)((i + probe) % 11);
    }
    N_VDestroy(y);
    N_VDestroy(f);
    return allocated;
}

static bool fingerprint(const problem *p, uint64_t *out)
{
    const size_t masses = problem_has_mass(p) ? p->mass.starts[p->n] : 0;
    uint64_t hash = mix(empty_hash, &p->t0, sizeof p->t0);

    hash = mix(hash, &p->t_end, sizeof p->t_end);
    hash = mix(hash, &p->scale, sizeof p->scale);
    hash = mix(hash, &p->fixed_atol, sizeof p->fixed_atol);
    hash = mix(hash, p->y0, p->n * sizeof *p->y0);
    hash = mix(hash, p->jumps, p->jump_count * sizeof *p->jumps);
    hash = mix(hash, p->mass.values, masses * sizeof *p->mass.values);
    hash = mix(hash, p->mass.columns, masses * sizeof *p->mass.columns);
    hash = mix(hash, p->parameters, p->parameter_count * sizeof *p->parameters);
    *out = names_a_library(p->name) ? mix_file(hash, p->name) : hash;
    return mix_rhs(out, p);
}

/* Returns false if the problem is not to be cached. */
static bool find_path(const problem *p, char path[PATH_MAX])
{
    const char *chosen = getenv("FIRK_CACHE"), *shared = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    uint64_t hash;

    *path = '\0';
    if (chosen)
        append_text(path, PATH_MAX, "%s", chosen);
    else if (shared && *shared)
        append_text(path, PATH_MAX, "%s/firk", shared);
    else if (home && *home)
        append_text(path, PATH_MAX, "%s/.cache/firk", home);
    if (!*path || p->n < MIN_UNKNOWNS || !fingerprint(p, &hash))
        return false;
    append_text(path, PATH_MAX, "/%016" PRIx64 ".reference", hash);
    return strlen(path) < PATH_MAX - 1;
}

static uint64_t checksum_of(const header *head, const double *y, size_t n)
{
    return mix(mix(empty_hash, head, offsetof(header, checksum)), y, n * sizeof *y);
}

bool load_cached_reference(problem *p, double rtol, char source[MESSAGE_SIZE])
{
    char path[PATH_MAX];
    FILE *file = find_path(p, path) ? fopen(path, "rb") : NULL;
    const size_t count = problem_result_count(p);
    double *y = file ? malloc(count * sizeof *y) : NULL;
    header head;
    const bool good = y && fread(&head, sizeof head, 1, file) == 1 && head.rtol <= rtol &&
                      fread(y, sizeof *y, count, file) == count &&
                      head.checksum == checksum_of(&head, y, count);

    if (file)
        fclose(file);
    if (!good) {
        free(y);
        return false;
    }
    p->reference = y;
    p->reference_digits = head.digits;
    snprintf(source, MESSAGE_SIZE, "%.900s, cached", head.source);
    return true;
}

static void make_folders_above(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

/* The file gets its name when it is whole, since other runs may be looking for it. */
void cache_reference(const problem *p, double rtol, const char *source)
{
    char path[PATH_MAX], draft[PATH_MAX + 32];
    header head = {.rtol = rtol, .digits = p->reference_digits};
    const size_t count = problem_result_count(p);

    if (!find_path(p, path))
        return;
    snprintf(head.source, sizeof head.source, "%s", source);
    head.checksum = checksum_of(&head, p->reference, count);
    make_folders_above(path);
    snprintf(draft, sizeof draft, "%s.%ld", path, (long)getpid());

    FILE *file = fopen(draft, "wb");

    if (!file)
        return;

    const bool written = fwrite(&head, sizeof head, 1, file) == 1 &&
                         fwrite(p->reference, sizeof(double), count, file) == count;

    if (fclose(file) != 0 || !written || rename(draft, path) != 0)
        remove(draft);
}
