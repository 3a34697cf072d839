/* usage: distributed INPUT ORDER THREADS
 * Builds, multiplies, factors and solves. INPUT is entries, curve or plane. One process runs the ordinary library.
 * Prints the seconds, the largest peak in MB, the error of the solution, and the most messages and kB that a process
 * sent to build, to multiply, to factor and to solve.
 */
#include <hmx_mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static int32_t entries(void *user, const int64_t *rows, const int64_t *cols, hmx_array *block) {
    double *data = block->data;
    (void)user;
    for (int64_t j = 0; j < block->cols; j++)
        for (int64_t i = 0; i < block->rows; i++) {
            const double d = (double)(rows[i] - cols[j]);
            data[i + j * block->ld] = d == 0 ? 3 : (1 + copysign(0.3, d)) / (1 + fabs(d));
        }
    return 0;
}

static void check(hmx_status status) {
    if (status == HMX_OK) return;
    fprintf(stderr, "hmx: %s\n", hmx_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static double uniform(void) { return rand() / (double)RAND_MAX; }

/* Notes the messages and bytes since the last call. */
static void count(const hmx_mpi_matrix *a, double *figures) {
    static int64_t before[2];
    int64_t now[2];
    check(hmx_mpi_traffic(a, &now[0], &now[1]));
    for (int k = 0; k < 2; k++) figures[k] = (double)(now[k] - before[k]) / (k ? 1e3 : 1), before[k] = now[k];
}

int main(int argc, char **argv) {
    int provided, rank, size;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (argc != 4) return MPI_Abort(MPI_COMM_WORLD, 2);
    const int by_entries = !strcmp(argv[1], "entries"), is_curve = !strcmp(argv[1], "curve");
    const int64_t n = atoll(argv[2]), m = n * (rank + 1) / size - n * rank / size;
    double *sites = malloc(5 * (size_t)m * sizeof *sites), figures[11] = {0};
    if (!sites) return MPI_Abort(MPI_COMM_WORLD, 2);
    double *truth = sites + 2 * m, length = is_curve ? 0.5 : 0.05, variance = is_curve ? 1 : 0.1;
    srand((unsigned)rank + 1);
    for (int64_t i = 0; i < m; i++) {
        const double angle = 8 * atan(1) * uniform(), radius = 1 + 0.3 * cos(5 * angle);
        sites[i] = is_curve ? radius * cos(angle) : uniform();
        sites[i + m] = is_curve ? radius * sin(angle) : uniform();
        truth[i] = uniform() - 0.5;
    }
    const hmx_array points = {HMX_REAL, m, 2, m, sites}, v = {HMX_REAL, m, 1, m, truth};
    const hmx_array scale = {HMX_REAL, 1, 1, 1, &length}, nugget = {HMX_REAL, 1, 1, 1, &variance};
    const hmx_kernel kernel = {.name = is_curve ? HMX_KERNEL_EXPONENTIAL : HMX_KERNEL_MATERN32,
                               .variance = 1,
                               .scale = &scale,
                               .nugget = &nugget};
    hmx_array b = {HMX_REAL, m, 1, m, truth + m}, x = {HMX_REAL, m, 1, m, truth + 2 * m};
    hmx_options *options;
    check(hmx_options_new(&options));
    check(hmx_options_set(options, HMX_OPTION_THREADS, atof(argv[3])));
    check(hmx_options_set(options, HMX_OPTION_CONCURRENT_CALLBACKS, 1));
    check(hmx_options_set(options, HMX_OPTION_THRESHOLD, by_entries ? 1e-12 : is_curve ? 1e-10 : 1e-8));

    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    if (size == 1) {
        hmx_matrix *a;
        hmx_factor *factor;
        hmx_dense *order;
        check(by_entries ? hmx_from_entries(HMX_HODLR, HMX_REAL, n, n, 0, entries, NULL, NULL, options, &a)
                         : hmx_from_kernel(HMX_HSS, &kernel, NULL, &points, options, &a, NULL, &order));
        check(hmx_apply(a, HMX_LEFT, &v, options, &b));
        check(hmx_factorize(a, 0, options, &factor));
        check(hmx_factor_solve(factor, &b, options, &x));
    } else {
        hmx_mpi_matrix *a;
        hmx_mpi_factor *factor;
        check(by_entries ? hmx_mpi_from_entries(MPI_COMM_WORLD, HMX_REAL, m, 0, entries, NULL, options, &a)
                         : hmx_mpi_from_kernel(MPI_COMM_WORLD, &kernel, &points, options, &a));
        count(a, figures + 3);
        check(hmx_mpi_apply(a, 0, &v, options, &b));
        count(a, figures + 5);
        check(hmx_mpi_factorize(a, options, &factor));
        count(a, figures + 7);
        check(hmx_mpi_solve(factor, &b, options, &x));
        count(a, figures + 9);
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    figures[0] = MPI_Wtime() - start, figures[1] = (double)usage.ru_maxrss / 1e3;
    for (int64_t i = 0; i < m; i++) figures[2] = fmax(figures[2], fabs(truth[i + 2 * m] - truth[i]));
    MPI_Allreduce(MPI_IN_PLACE, figures, 11, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0) {
        printf("%-7s %8lld %2d x %s %7.2f s %6.0f MB %8.1e", argv[1], (long long)n, size, argv[3], figures[0],
               figures[1], figures[2]);
        for (int k = 3; k < 11 && size > 1; k += 2) printf(" | %4.0f %8.1f", figures[k], figures[k + 1]);
        printf("\n");
    }
    return MPI_Finalize();
}
