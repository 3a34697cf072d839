/* HALR matrices. */
#include "check.h"

static double twice(int64_t i, int64_t j) { return 2 * kernel(i, j); }
static double identity(int64_t i, int64_t j) { return i == j; }

/* Checks a result through another format, and frees it. */
static void halr_equals(int32_t format, hmx_halr *a, double (*want)(int64_t, int64_t)) {
    hmx_matrix *copy;
    OK(hmx_halr_to_matrix(format, a, NULL, options, &copy));
    CHECK(distance(copy, want) < 1e-9);
    hmx_matrix_free(copy), hmx_halr_free(a);
}

static double zero(int64_t i, int64_t j) { return 0.0 * (i + j); }
static double shifted(int64_t i, int64_t j) { return kernel(i, j) + (i == j); }

/* The functions for any format keep a HALR matrix in its own, and the others refuse it. */
static void as_any_matrix(int32_t format, const hmx_halr *own) {
    const hmx_complex one = {1, 0};
    const hmx_matrix *a = (const hmx_matrix *)own;
    hmx_matrix *other, *x;
    int64_t found;
    OK(hmx_transform(a, HMX_REAL_PART, options, &x));
    OK(hmx_query(x, HMX_QUERY_FORMAT, &found));
    CHECK(found == HMX_HALR);
    halr_equals(format, (hmx_halr *)x, kernel);
    OK(hmx_transform(a, HMX_IMAGINARY_PART, options, &x));
    halr_equals(format, (hmx_halr *)x, zero);
    OK(hmx_shift(a, one, options, &x));
    halr_equals(format, (hmx_halr *)x, shifted);

    OK(hmx_convert(format, a, NULL, options, &other));
    OK(hmx_add(one, other, one, a, options, &x));
    OK(hmx_query(x, HMX_QUERY_FORMAT, &found));
    CHECK(found == HMX_HALR);
    halr_equals(format, (hmx_halr *)x, twice);

    hmx_dense *tree;
    CHECK(hmx_logm(a, options, &x) == HMX_ERROR_TYPE && x == NULL && strstr(hmx_last_error(), "convert"));
    CHECK(hmx_transform(a, HMX_MIRROR_UPPER, options, &x) == HMX_ERROR_TYPE);
    CHECK(hmx_halr_tree((const hmx_halr *)other, &tree) == HMX_ERROR_TYPE);
    hmx_matrix_free(other);
}

void test_halr(int32_t format) {
    const hmx_complex one = {1, 0};
    hmx_halr *a, *b, *x, *blocks[4];
    hmx_dense *tree;
    hmx_array arrays[2];
    int32_t kind;
    int64_t length;
    OK(hmx_halr_from_entries(HMX_REAL, N, N, kernel_entries, NULL, NULL, options, &a));
    OK(hmx_halr_adaptive(HMX_REAL, N, N, kernel_entries, NULL, NULL, 0, 0, options, &b));
    OK(hmx_halr_add(one, a, one, b, options, &x));
    halr_equals(format, x, twice);
    OK(hmx_halr_divide(a, b, options, &x));
    halr_equals(format, x, identity);

    as_any_matrix(format, a);

    OK(hmx_halr_parts(a, &kind, arrays, blocks));
    CHECK(kind == HMX_NODE_BRANCH);
    CHECK(hmx_halr_branch(blocks[0], a, blocks[2], blocks[3], &x) == HMX_ERROR_TREE && strstr(hmx_last_error(), "A12"));
    OK(hmx_halr_branch(blocks[0], blocks[1], blocks[2], blocks[3], &x));
    for (int k = 0; k < 4; k++) hmx_halr_free(blocks[k]);
    halr_equals(format, x, kernel);

    OK(hmx_halr_tree(a, &tree));
    hmx_array listed = view(tree);
    OK(hmx_halr_repartition(b, &listed, 0, options, &x));
    halr_equals(format, x, kernel);
    listed.rows -= 3;
    CHECK(hmx_halr_repartition(b, &listed, 0, options, &x) == HMX_ERROR_TREE);

    OK(hmx_halr_encode(a, NULL, 0, options, &length));
    char *bytes = malloc(length);
    hmx_matrix *other;
    OK(hmx_halr_encode(a, bytes, length, options, &length));
    CHECK(bytes[8] == 2 && hmx_decode(bytes, length, options, &other) == HMX_ERROR_TYPE);
    OK(hmx_halr_decode(bytes, length, options, &x));
    halr_equals(format, x, kernel);
    free(bytes), hmx_dense_free(tree), hmx_halr_free(a), hmx_halr_free(b);
}
