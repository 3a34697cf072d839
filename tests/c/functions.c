/* General functions, products alone, iterations and estimates. */
#include "check.h"

static double identity(int64_t i, int64_t j) { return i == j; }
static double twice(int64_t i, int64_t j) { return 2 * kernel(i, j); }
static double updated(int64_t i, int64_t j) { return kernel(i, j) + 1; }

static int32_t doubled(void *user, const hmx_array *x, hmx_array *y) {
    for (int64_t k = 0; k < x->rows; k++) {
        const hmx_complex z = ((hmx_complex *)x->data)[k];
        ((hmx_complex *)y->data)[k] = (hmx_complex){2 * z.re, 2 * z.im};
    }
    return user != NULL;
}

static int32_t product(void *user, int32_t adjoint, const hmx_array *x, hmx_array *y) {
    return hmx_apply(user, adjoint ? HMX_LEFT_ADJOINT : HMX_LEFT, x, NULL, y);
}

/* Checks and frees a result. */
static void equals(hmx_matrix **x, double (*want)(int64_t, int64_t)) {
    CHECK(distance(*x, want) < 1e-9);
    hmx_matrix_free(*x);
}

static void iterations(const hmx_matrix *a, const hmx_matrix *symmetric) {
    double ones[N], sums[N];
    for (int i = 0; i < N; i++) ones[i] = 1;
    hmx_array u = real_array(N, 1, ones), b = real_array(N, 1, sums);
    for (int32_t method = HMX_PCG; method <= HMX_BICGSTAB; method++) {
        const hmx_matrix *own = method == HMX_PCG ? symmetric : a;
        hmx_operator *op, *near;
        hmx_matrix *coarse;
        hmx_dense *x;
        int64_t steps[2];
        OK(hmx_apply(own, HMX_LEFT, &u, options, &b));
        OK(hmx_truncate(own, 3, options, &coarse));
        OK(hmx_operator_from_matrix(own, 0, &op));
        OK(hmx_operator_from_matrix(coarse, 0, &near));
        for (int k = 0; k < 2; k++) {
            OK(hmx_iterate(method, op, k ? near : NULL, &b, 1e-12, 200, options, &x, steps + k));
            for (int i = 0; i < N; i++) CHECK(fabs(((double *)view(x).data)[i] - 1) < 1e-9);
            hmx_dense_free(x);
        }
        CHECK(steps[1] < steps[0]);
        CHECK(hmx_iterate(method, op, NULL, &b, 1e-12, 1, options, &x, steps) == HMX_WARNING_NO_CONVERGENCE);
        hmx_dense_free(x), hmx_operator_free(op), hmx_operator_free(near), hmx_matrix_free(coarse);
    }
}

static void estimates(const hmx_matrix *a) {
    hmx_dense *u, *values, *v;
    double extremes[2], condition;
    for (int32_t smallest = 0; smallest < 2; smallest++) {
        OK(hmx_svds(a, 1, smallest, 1e-12, options, &u, &values, &v));
        extremes[smallest] = *(double *)view(values).data;
        hmx_dense_free(u), hmx_dense_free(values), hmx_dense_free(v);
    }
    OK(hmx_condition(a, HMX_NORM_TWO, options, &condition));
    CHECK(fabs(condition * extremes[1] / extremes[0] - 1) < 1e-2);
}

void test_functions(int32_t format) {
    hmx_matrix *a = kernel_matrix(format), *symmetric, *x, *y, *z;
    hmx_dense *image;
    double ones[N], sum = 0;
    for (int i = 0; i < N; i++) ones[i] = 1, sum += twice(0, i);
    hmx_array u = real_array(N, 1, ones);
    OK(hmx_from_black_box(format, HMX_REAL, N, N, product, a, NULL, options, &x));
    equals(&x, kernel);
    OK(hmx_rank_update(a, &u, &u, options, &x));
    equals(&x, updated);
    OK(hmx_signm(a, options, &x));
    equals(&x, identity);
    OK(hmx_logm(a, options, &y));
    OK(hmx_expm(y, HMX_EXPM_AUTOMATIC, 0, options, &x));
    equals(&x, kernel), hmx_matrix_free(y);
    OK(hmx_real_power(a, 1.0 / 3, options, &y));
    OK(hmx_power(y, 3, options, &x));
    equals(&x, kernel), hmx_matrix_free(y);
    OK(hmx_funmv(a, doubled, NULL, &u, options, &image));
    CHECK(view(image).type == HMX_REAL && fabs(*(double *)view(image).data - sum) < 1e-9);
    hmx_dense_free(image);

    /* X = I solves A * X * A - X + (I - A^2) = 0. */
    OK(hmx_power(a, 2, options, &x));
    OK(hmx_scale(x, (hmx_complex){-1, 0}, options, &y));
    OK(hmx_shift(y, (hmx_complex){1, 0}, options, &z));
    hmx_matrix_free(x), hmx_matrix_free(y);
    OK(hmx_stein(a, a, z, options, &x));
    equals(&x, identity), hmx_matrix_free(z);

    OK(hmx_transform(a, HMX_MIRROR_UPPER, options, &symmetric));
    CHECK(hmx_funm(symmetric, doubled, &sum, options, &x) == HMX_ERROR_CALLBACK);
    OK(hmx_funm(symmetric, doubled, NULL, options, &y));
    OK(hmx_add((hmx_complex){0.5, 0}, y, (hmx_complex){-1, 0}, symmetric, options, &z));
    OK(hmx_shift(z, (hmx_complex){1, 0}, options, &x));
    equals(&x, identity), hmx_matrix_free(y), hmx_matrix_free(z);
    iterations(a, symmetric);
    estimates(a);
    hmx_matrix_free(a), hmx_matrix_free(symmetric);
}
