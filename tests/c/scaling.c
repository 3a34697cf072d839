/* Scaled, stiff and degenerate problems, with solutions in closed form. */
#include "check.h"

static const double PI = 3.14159265358979323846;

static double unit(int64_t i) { return pow(10, (double)(i * 37 % 29) - 14); }
static double scaled(int64_t i, int64_t j) { return unit(i) * kernel(i, j) * unit(N - j); }
static double laplacian(int64_t i, int64_t j) { return 2.0 * (i == j) - (llabs(i - j) == 1); }
static double penalized(int64_t i, int64_t j) { return i == j && i % (N - 1) == 0 ? 1e20 : laplacian(i, j); }
static double twice_identity(int64_t i, int64_t j) { return 2.0 * (i == j); }
static double identity(int64_t i, int64_t j) { return i == j; }
static double zero(int64_t i, int64_t j) { return 0.0 * (double)(i + j); }
static double ones(int64_t i, int64_t j) { return 1 + zero(i, j); }
static double root_of_ones(int64_t i, int64_t j) { return ones(i, j) / sqrt(N); }
static double three_identities(int64_t i, int64_t j) { return 3.0 * (i == j); }

static hmx_array filled(int64_t cols, double (*entry)(int64_t, int64_t), double *entries) {
    for (int k = 0; k < N * cols; k++) entries[k] = entry(k % N, k / N);
    return real_array(N, cols, entries);
}

static hmx_matrix *make(int32_t format, int64_t cols, double (*entry)(int64_t, int64_t)) {
    static double entries[N * N];
    hmx_array dense = filled(cols, entry, entries);
    hmx_matrix *a;
    OK(hmx_from_dense(format, &dense, NULL, options, &a));
    return a;
}

/* The first column of the scaled matrix is the image of the first unit vector. */
static void mixed_units(int32_t format) {
    double column[N], solution[N], worst = 0;
    hmx_matrix *a = make(format, N, scaled);
    hmx_array b = filled(1, scaled, column), x = real_array(N, 1, solution);
    OK(hmx_solve(a, HMX_LEFT, &b, options, &x));
    for (int i = 0; i < N; i++) worst += fabs(solution[i] - (i == 0)) * unit(N - i) / unit(N);
    CHECK(worst < 1e-10);
    hmx_matrix_free(a);
}

/* All columns are equal, so the solution of least norm shares the mean of b among them. */
static void least_squares(int32_t format) {
    enum { COLS = 40 };
    double values[N], solution[COLS], log_abs, rcond;
    hmx_complex phase;
    for (int i = 0; i < N; i++) values[i] = i;
    hmx_matrix *a = make(format, COLS, ones), *inverse;
    hmx_array b = real_array(N, 1, values), x = real_array(COLS, 1, solution);
    hmx_factor *factor;
    OK(hmx_factorize(a, 0, options, &factor));
    OK(hmx_factor_solve(factor, &b, options, &x));
    for (int j = 0; j < COLS; j++) CHECK(fabs(solution[j] - (N - 1) / 2.0 / COLS) < 1e-10);
    CHECK(hmx_factor_rcond(factor, &rcond) == HMX_OK && rcond > 0.1);
    CHECK(hmx_factor_logdet(factor, &log_abs, &phase) == HMX_ERROR_SIZE);
    CHECK(hmx_inverse(a, options, &inverse) == HMX_ERROR_SIZE);
    hmx_factor_free(factor), hmx_matrix_free(a);
}

static void lowest_modes(int32_t format) {
    hmx_matrix *k = make(format, N, penalized), *m = make(format, N, twice_identity);
    const hmx_complex unread = {0, 0};
    hmx_dense *values, *vectors;
    OK(hmx_generalized_eigs(k, m, 3, HMX_SMALLEST_REAL, unread, 1e-12, options, &values, &vectors));
    for (int j = 0; j < 3; j++) {
        const double want = 2 * pow(sin((j + 1) * PI / (2 * N - 2)), 2);
        CHECK(fabs(((hmx_complex *)view(values).data)[j].re / want - 1) < 1e-10);
    }
    hmx_dense_free(values), hmx_dense_free(vectors);
    CHECK(hmx_generalized_eigs(k, m, 3, 4, unread, 1e-12, options, &values, &vectors) == HMX_ERROR_ARGUMENT);
    hmx_matrix_free(k), hmx_matrix_free(m);
}

static void semidefinite_root(int32_t format) {
    hmx_matrix *a = make(format, N, ones), *root, *inverse;
    OK(hmx_sqrtm(a, options, &root, NULL));
    CHECK(distance(root, root_of_ones) < 1e-6);
    hmx_matrix_free(root);
    CHECK(hmx_sqrtm(a, options, &root, &inverse) == HMX_WARNING_SINGULAR);
    hmx_matrix_free(root), hmx_matrix_free(inverse), hmx_matrix_free(a);
}

/* With A = B = I, C = 0 and R = 1.5 I, the stabilizing root of 2 X - X^2 / 1.5 is 3 I. */
static void weighted_inputs(int32_t format) {
    static double inputs[N * N], weights[N * N];
    hmx_matrix *a = make(format, N, identity), *c = make(format, N, zero), *x;
    hmx_array b = filled(N, identity, inputs), r = filled(N, identity, weights);
    for (int k = 0; k < N * N; k++) weights[k] *= 1.5;
    OK(hmx_weighted_riccati(a, &b, c, &r, options, &x));
    CHECK(distance(x, three_identities) < 1e-10);
    hmx_matrix_free(x);
    weights[0] = -1;
    CHECK(hmx_weighted_riccati(a, &b, c, &r, options, &x) == HMX_ERROR_ARGUMENT);
    hmx_matrix_free(a), hmx_matrix_free(c);
}

void test_scaling(int32_t format) {
    mixed_units(format);
    least_squares(format);
    lowest_modes(format);
    semidefinite_root(format);
    weighted_inputs(format);
}
