/* Declared symmetry, and the check of every entry. */
#include "check.h"

/* Just too large to be read whole. */
enum { LARGE = 1100, ROW = 301, COL = 837 };

/* The identity, with one entry far from the edges of its block. */
static int32_t isolated(void *user, const int64_t *rows, const int64_t *cols, hmx_array *block) {
    for (int64_t j = 0; j < block->cols; j++)
        for (int64_t i = 0; i < block->rows; i++)
            ((double *)block->data)[i + j * block->ld] = rows[i] == cols[j] || (rows[i] == ROW && cols[j] == COL);
    return user != NULL;
}

static double entry(const hmx_matrix *a, int64_t row, int64_t col) {
    static double x[LARGE], y[LARGE];
    hmx_array given = real_array(LARGE, 1, x), image = real_array(LARGE, 1, y);
    for (int k = 0; k < LARGE; k++) x[k] = k == col;
    OK(hmx_apply(a, HMX_LEFT, &given, options, &image));
    return y[row];
}

static double mirrored_outside_the_leaves(int64_t i, int64_t j) {
    const int64_t leaf = N / 8;
    return i / leaf > j / leaf ? kernel(j, i) : kernel(i, j);
}

void test_sampling(int32_t format) {
    hmx_options *checking;
    hmx_matrix *a;
    double value;
    OK(hmx_options_new(&checking));
    CHECK(hmx_options_set(checking, HMX_OPTION_CHECK_ALL_ENTRIES, 2) == HMX_ERROR_ARGUMENT);
    OK(hmx_options_set(checking, HMX_OPTION_CHECK_ALL_ENTRIES, 1));
    CHECK(hmx_options_get(checking, HMX_OPTION_CHECK_ALL_ENTRIES, &value) == HMX_OK && value == 1);
    for (int32_t hermitian = 0; hermitian < 2; hermitian++) {
        OK(hmx_from_entries(format, HMX_REAL, LARGE, LARGE, hermitian, isolated, NULL, NULL, checking, &a));
        CHECK(fabs(entry(a, ROW, COL) - 1) < 1e-12 && fabs(entry(a, COL, ROW) - hermitian) < 1e-12);
        hmx_matrix_free(a);
    }
    for (int32_t hermitian = 0; hermitian < 2; hermitian++) {
        hmx_halr *adaptive;
        OK(hmx_options_set(checking, HMX_OPTION_HALR_HERMITIAN, hermitian));
        OK(hmx_halr_from_entries(HMX_REAL, LARGE, LARGE, isolated, NULL, NULL, checking, &adaptive));
        OK(hmx_halr_to_matrix(format, adaptive, NULL, options, &a));
        CHECK(fabs(entry(a, ROW, COL) - 1) < 1e-12 && fabs(entry(a, COL, ROW) - hermitian) < 1e-12);
        hmx_matrix_free(a), hmx_halr_free(adaptive);
    }
    hmx_halr *none;
    CHECK(hmx_halr_from_entries(HMX_REAL, N, N + 1, isolated, NULL, NULL, checking, &none) == HMX_ERROR_SIZE);
    /* Leaves that contradict a declared symmetry are taken as they are. */
    OK(hmx_from_entries(format, HMX_REAL, N, N, 1, kernel_entries, NULL, NULL, options, &a));
    CHECK(distance(a, mirrored_outside_the_leaves) < 1e-10);
    hmx_matrix_free(a);
    hmx_options_free(checking);
}
