/* The large suite on small grids: the best peer, and the cache of references. */
#include "command/command.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const json_t *item(const json_t *object, const char *key, size_t index)
{
    return json_array_get(json_object_get(object, key), index);
}

/* Every configuration that is built solves its problem, and the cell names the fastest. */
START_TEST(best_is_the_fastest_contender)
{
    json_t *results = firk_json("bench %s --suite large --digits 3 --rtol 1e-6 --repeats 1",
                                _i ? "weld2d:12" : "ignition3d:5");
    const json_t *entry = item(results, "problems", 0), *solver;
    const json_t *cell = item(item(item(results, "comparisons", 0), "rows", 0), "cells", 0);
    const json_t *runs = json_object_get(entry, "solvers");
    int contenders = 0;
    size_t index;

    json_array_foreach (runs, index, solver) {
        const json_t *run = item(solver, "runs", 0);

        if (!json_is_true(json_object_get(solver, "contender")))
            continue;
        contenders++;
        ck_assert_str_ne(text_at(run, "status"), "failed");
        if (strcmp(text_at(run, "status"), "ok") == 0)
            ck_assert_double_gt(number_at(run, "digits"), 3);
        ck_assert_int_eq(strncmp(text_at(solver, "label"), _i ? "ida:" : "cvode:", 4), 0);
    }
    ck_assert_int_ge(contenders, _i ? 2 : 4);
    ck_assert_int_eq(strncmp(text_at(cell, "peer"), _i ? "ida:" : "cvode:", 4), 0);
    ck_assert_double_gt(number_at(cell, "ratio"), 0);
    json_decref(results);
}
END_TEST

START_TEST(a_run_is_held_to_its_memory)
{
    command_result result = run_firk("bench bruss2d:40 --solvers cvode:dense --peers none "
                                     "--suite scaling --memory-limit 0.02");

    ck_assert_int_eq(result.code, 1);
    ck_assert_ptr_nonnull(strstr(result.out, "does not fit in memory"));
    release_result(&result);
}
END_TEST

static bool is_cached(const char *words)
{
    json_t *results = firk_json("bench %s --peers none --repeats 1", words);
    const json_t *entry = item(results, "problems", 0);
    const bool cached = strstr(text_at(entry, "reference"), "cached");

    ck_assert_double_gt(number_at(entry, "reference_digits"), 3);
    json_decref(results);
    return cached;
}

static void damage(const char *path)
{
    FILE *file = fopen(path, "r+b");

    ck_assert(file && fseek(file, -100, SEEK_END) == 0 && fputs("damage", file) >= 0);
    ck_assert_int_eq(fclose(file), 0);
}

START_TEST(a_reference_is_cached_for_its_own_problem_and_accuracy)
{
    char folder[] = "/tmp/firk-XXXXXX", path[100];
    glob_t files;

    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/new", folder);
    setenv("FIRK_CACHE", path, 1);
    ck_assert(!is_cached("fisher3d:10 --rtol 1e-1"));
    ck_assert(is_cached("fisher3d:10 --rtol 1e-1"));
    assert_digits(4, "fisher3d:10 --rtol 1e-6");
    ck_assert(!is_cached("fisher3d:10 --rtol 1e-2"));

    snprintf(path, sizeof path, "%s/new/*", folder);
    ck_assert(glob(path, 0, NULL, &files) == 0 && files.gl_pathc == 1);
    damage(files.gl_pathv[0]);
    globfree(&files);
    ck_assert(!is_cached("fisher3d:10 --rtol 1e-1"));
    ck_assert(!is_cached("allencahn3d:10 --rtol 1e-1"));

    ck_assert(glob(path, 0, NULL, &files) == 0 && files.gl_pathc == 2);
    ck_assert(unlink(files.gl_pathv[0]) == 0 && unlink(files.gl_pathv[1]) == 0);
    globfree(&files);
    ck_assert(rmdir(getenv("FIRK_CACHE")) == 0 && rmdir(folder) == 0);
    unsetenv("FIRK_CACHE");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, best_is_the_fastest_contender, 0, 2);
    tcase_add_test(tests, a_run_is_held_to_its_memory);
    tcase_add_test(tests, a_reference_is_cached_for_its_own_problem_and_accuracy);
}
