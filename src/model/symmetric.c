#include "model/symmetric.h"

#include "base/simd.h"

enum {
    /* The columns whose sums and addresses fit in registers. */
    WIDTH = 4
};

bool firk_is_symmetric(const firk_pattern *pattern, const double *values)
{
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int mirror = firk_pattern_find(pattern, j, pattern->row[p]);

            if (mirror < 0 || values[mirror] != values[p])
                return false;
        }
    return true;
}

typedef struct {
    firk_pattern pattern;
    const double *values;
    int count, tasks;
    double *out[WIDTH];
    const double *in[WIDTH];
} product;

FIRK_INLINE void multiply_rows(int count, product job, int begin, int end)
{
    for (int i = begin; i < end; i++) {
        double sums[WIDTH] = {0};

        for (int p = job.pattern.start[i]; p < job.pattern.start[i + 1]; p++)
            for (int k = 0; k < count; k++)
                sums[k] += job.values[p] * job.in[k][job.pattern.row[p]];
        for (int k = 0; k < count; k++)
            job.out[k][i] = sums[k];
    }
}

static void multiply_share(void *context, int task)
{
    const product *job = context;
    const long long n = job->pattern.n;
    const int begin = (int)(n * task / job->tasks), end = (int)(n * (task + 1) / job->tasks);

    if (job->count == 1)
        multiply_rows(1, *job, begin, end);
    else if (job->count == 2)
        multiply_rows(2, *job, begin, end);
    else if (job->count == 3)
        multiply_rows(3, *job, begin, end);
    else
        multiply_rows(WIDTH, *job, begin, end);
}

void firk_symmetric_multiply(const firk_space *space, const firk_pattern *pattern,
                             const double *values, int count, firk_block out, firk_block in)
{
    for (int j = 0; j < count; j += WIDTH) {
        product job = {
            .pattern = *pattern, .values = values, .count = count - j < WIDTH ? count - j : WIDTH};
        const int most = 1 + firk_pattern_size(pattern) / (2 * FIRK_THREADED_ENTRIES / job.count);

        for (int k = 0; k < job.count; k++) {
            job.out[k] = firk_array(space, out, j + k);
            job.in[k] = firk_array(space, in, j + k);
        }
        job.tasks = most < space->threads ? most : space->threads;
        firk_team_run(space->team, job.tasks, job.tasks, multiply_share, &job);
    }
}
