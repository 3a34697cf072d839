/* Every kind of handle, and every factorization that one remembers, is freed with it. */
#include "check.h"

#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
#include <malloc.h>

/* The nodes of a tree and the owners of its arrays come from malloc, so no handle can leak without raising this. */
static double bytes_in_use(void) { return (double)mallinfo2().uordblks; }
#else
static double bytes_in_use(void) { return NAN; }
#endif

enum { PLAIN, DEFINITE, BADLY_SCALED, ZERO_DIAGONAL_BLOCKS, SINGULAR, TALL, WIDE, TALL_AND_DEFICIENT, KINDS };
/* malloc's caches make the count waver by a few kilobytes. A leaked matrix takes tens of them in every round. */
enum { ROUNDS = 10, BYTES_A_ROUND = 2000 };

static double entries[N * N], ones[N], solution[N];

/* A matrix that takes the factorization of this kind. */
static hmx_array input(int kind) {
    for (int k = 0; k < N * N; k++) {
        const int i = k % N, j = k / N;
        entries[k] = kind == DEFINITE ? kernel(abs(i - j), 0) + (i == j) : kernel(i, j);
        if (kind == BADLY_SCALED) entries[k] *= pow(10, i % 30);
        if (kind == ZERO_DIAGONAL_BLOCKS) entries[k] = i + j == N - 1;
        if ((kind == SINGULAR || kind == TALL_AND_DEFICIENT) && j == 5) entries[k] = 0;
    }
    hmx_array a = real_array(N, kind == TALL || kind == TALL_AND_DEFICIENT ? N / 2 : N, entries);
    if (kind == WIDE) a.rows = N / 2;
    return a;
}

static void use_factor(const hmx_matrix *a, const hmx_array *dense, int definite) {
    const hmx_array b = real_array(dense->rows, 1, ones);
    hmx_array x = real_array(dense->cols, 1, solution);
    hmx_factor *factor;
    hmx_dense *squares;
    CHECK(hmx_factorize(a, definite, options, &factor) >= 0);
    CHECK(hmx_factor_solve(factor, &b, options, &x) >= 0);
    if (definite) {
        OK(hmx_factor_apply_root(factor, &b, options, &x));
        OK(hmx_factor_inverse_quadratic(factor, a, options, &squares));
        hmx_dense_free(squares);
    }
    hmx_factor_free(factor);
}

/* Solves on both sides, so that the matrix and its HALR copy remember all that they can. */
static void use_matrix(int32_t format, int kind) {
    const hmx_array dense = input(kind);
    hmx_matrix *a;
    hmx_halr *copy;
    OK(hmx_from_dense(format, &dense, NULL, options, &a));
    OK(hmx_halr_from_matrix(a, NULL, options, &copy));
    for (int32_t side = HMX_LEFT; side <= HMX_LEFT_ADJOINT; side++) {
        const hmx_array b = real_array(side == HMX_LEFT ? dense.rows : dense.cols, 1, ones);
        hmx_array x = real_array(side == HMX_LEFT ? dense.cols : dense.rows, 1, solution);
        CHECK(hmx_solve(a, side, &b, options, &x) >= 0);
        CHECK(hmx_halr_solve(copy, side, &b, options, &x) >= 0);
    }
    use_factor(a, &dense, kind == DEFINITE);
    hmx_matrix_free(a), hmx_halr_free(copy);
}

/* Options, trees, nodes, operators with the factors of their shifts, and the arrays of a solution. */
static void use_other_handles(int32_t format) {
    const hmx_array u = real_array(N, 1, ones);
    const hmx_stopping stopping = {1e-4, -1, NULL, NULL};
    hmx_matrix *a = kernel_matrix(format);
    hmx_options *own;
    hmx_tree *tree;
    hmx_hss *root = NULL;
    hmx_operator *op;
    hmx_solution x;
    OK(hmx_options_new(&own));
    OK(hmx_tree_of(a, &tree));
    if (format == HMX_HSS) OK(hmx_hss_root(a, &root));
    OK(hmx_operator_from_matrix(a, 0, &op));
    OK(hmx_low_rank_lyapunov(op, &u, NULL, &stopping, options, &x));
    hmx_dense_free(x.u), hmx_dense_free(x.d), hmx_dense_free(x.v);
    hmx_dense_free(x.left_basis), hmx_dense_free(x.right_basis);
    hmx_operator_free(op), hmx_hss_free(root), hmx_tree_free(tree), hmx_options_free(own), hmx_matrix_free(a);
}

void test_leaks(int32_t format) {
    if (isnan(bytes_in_use())) {
        puts("The leak test is skipped: it needs glibc 2.33.");
        return;
    }
    for (int k = 0; k < N; k++) ones[k] = 1;
    for (int kind = 0; kind <= KINDS; kind++) {
        /* The first pass fills the caches of malloc and of the threads. A leak grows in every pass. */
        double least_growth = INFINITY;
        for (int pass = 0; pass < 3 && least_growth > ROUNDS * BYTES_A_ROUND; pass++) {
            const double before = bytes_in_use();
            for (int round = 0; round < ROUNDS; round++) kind < KINDS ? use_matrix(format, kind) : use_other_handles(format);
            least_growth = fmin(least_growth, bytes_in_use() - before);
        }
        if (least_growth > ROUNDS * BYTES_A_ROUND) fprintf(stderr, "kind %d kept %.0f bytes\n", kind, least_growth);
        CHECK(least_growth <= ROUNDS * BYTES_A_ROUND);
    }
}
