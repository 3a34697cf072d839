/* hmx: hierarchical (HODLR, HSS, HALR and H2) matrices. C99 and C++. MIT licence.
 *
 * Status    A negative status is an error: nothing was produced, and hmx_last_error() names the
 *           cause. A positive one is a warning: the results were produced, and must be freed.
 * Handles   A parameter `T **` receives a new handle, or NULL after an error. The caller frees
 *           it with the matching _free function, which accepts NULL. Handles never depend on one
 *           another, nor on the arrays that they were built from. All but hmx_options and
 *           hmx_kernel_spec are immutable, and any number of threads may use one at once.
 * Arrays    Column-major, with indices counted from 0. A `const hmx_array *` is an input, which is
 *           only read during the call. Real inputs may be mixed with complex ones.
 * Outputs   An `hmx_array *` output is the caller's memory: set its type, size, ld and data before
 *           the call. It must have the size and type of the result, which is complex if any operand
 *           is, and must not overlap an input. An `hmx_dense **` output is allocated by hmx.
 *           Only hmx_dense_view and the _parts functions fill in the hmx_array struct itself.
 * Callbacks A callback that returns a status returns 0 to continue; any other value stops the
 *           operation with an error. It may call hmx, but must not throw or longjmp. `user` is
 *           passed to it unchanged. Its arrays belong to hmx, and are valid only until it returns.
 *           The array that it fills already has its type, size and memory, and ld may exceed rows.
 * Options   NULL stands for the defaults. "The threshold" is the value of HMX_OPTION_THRESHOLD.
 * Notation  As in MATLAB: A' is the conjugate transpose, and A \ b solves A * x = b. The generators
 *           of a matrix are the dense blocks and low-rank factors that it stores.
 * Costs     For order n and off-diagonal rank k; where two are given, HODLR comes first, then HSS.
 * Accuracy  An operation that truncates changes each block by at most the threshold times the norm
 *           of the whole result. A HODLR constructor uses the norm of the block itself, unless
 *           the block has no low rank at that accuracy, as happens with rounding noise.
 * Scale     Where rows or columns differ in scale, those bounds hold for the equilibrated matrix,
 *           whose rows and columns are scaled to about equal norms.
 *           For a well-conditioned A and diagonal D1 and D2, D1 * A * D2 is built, added,
 *           multiplied, factored and inverted as accurately as A, once D1 and D2 are taken
 *           out again. A huge diagonal entry does not reduce the accuracy of the other entries.
 *           docs/accuracy.md has the limits.
 * Operands  May differ in format and in tree, and are converted to the format of the result. That
 *           is HALR if any operand is, HSS if all are, and otherwise HODLR. See "HALR matrices"
 *           below. An H2 matrix is never converted automatically, and cannot be combined with
 *           another hierarchical matrix.
 */
#ifndef HMX_H
#define HMX_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

typedef int32_t hmx_status;
enum {
    HMX_OK = 0,
    HMX_WARNING_SINGULAR = 1,       /* the equilibrated matrix is singular to working precision */
    HMX_WARNING_NO_CONVERGENCE = 2, /* the result misses its tolerance */
    HMX_WARNING_ORDER = 3,          /* kernel matrices on the same points, in different orders, were combined */
    HMX_ERROR_ARGUMENT = -1,        /* a null pointer, a bad leading dimension, a value out of range */
    HMX_ERROR_SIZE = -2,
    HMX_ERROR_TYPE = -3, /* real for complex, or the reverse; or a format that the function lacks */
    HMX_ERROR_TREE = -4,
    HMX_ERROR_INDEX = -5,
    HMX_ERROR_NON_FINITE = -6,
    HMX_ERROR_SINGULAR = -7,
    HMX_ERROR_NOT_POSITIVE_DEFINITE = -8,
    HMX_ERROR_UNSTABLE = -9,
    HMX_ERROR_NO_CONVERGENCE = -10,
    HMX_ERROR_MEMORY = -11,
    HMX_ERROR_CALLBACK = -12,
    HMX_ERROR_CANCELLED = -13,
    HMX_ERROR_IO = -14,
    HMX_ERROR_FORMAT = -15,  /* saved data is truncated, corrupt or newer */
    HMX_ERROR_INTERNAL = -16 /* a defect in hmx */
};

/* The library's version, as "major.minor.patch". */
const char *hmx_version(void);
/* The message of this thread's latest error or warning, valid until its next one. */
const char *hmx_last_error(void);

/* ---- Numbers and arrays ---------------------------------------------------------------------- */

/* Laid out as double _Complex and std::complex<double> are. */
typedef struct hmx_complex {
    double re, im;
} hmx_complex;

enum { HMX_REAL = 0, HMX_COMPLEX = 1, HMX_INDEX = 2 }; /* double, hmx_complex, int64_t */

/* A dense array in memory that the struct does not own. Entry (i, j) is data[i + j * ld], with ld >= rows. `type` is
 * HMX_REAL, HMX_COMPLEX or HMX_INDEX. A vector is one row or one column, and an index vector has the type HMX_INDEX.
 * hmx never writes through a `const hmx_array *`. An empty array may have NULL data. */
typedef struct hmx_array {
    int32_t type;
    int64_t rows, cols, ld;
    void *data;
} hmx_array;

/* A real or complex sparse matrix in compressed sparse column form, in the caller's memory. Column j has the row
 * indices indices[p] and the entries values[p], for starts[j] <= p < starts[j + 1]. Within a column the rows may be in
 * any order, and repeated entries are added. */
typedef struct hmx_sparse {
    int32_t type;
    int64_t rows, cols;
    const int64_t *starts; /* cols + 1 offsets, from 0 */
    const int64_t *indices;
    const void *values;
} hmx_sparse;

/* An array that hmx allocated, for a result whose size is not known beforehand. */
typedef struct hmx_dense hmx_dense;
/* Fills `view` with the type, the size and a pointer to the entries, without copying them. They are read-only, and
 * valid until the handle is freed. Use view->ld, which may exceed view->rows. */
hmx_status hmx_dense_view(const hmx_dense *dense, hmx_array *view);
void hmx_dense_free(hmx_dense *dense);

/* ---- Options --------------------------------------------------------------------------------- */

typedef struct hmx_options hmx_options;
/* The keys of hmx_options_set and hmx_options_get. Each comment begins with the default. */
enum {
    HMX_OPTION_BLOCK_SIZE = 0,  /* 256: the largest leaf of a default tree; at least 3 */
    HMX_OPTION_THRESHOLD = 1,   /* 1e-12 */
    HMX_OPTION_COMPRESSION = 2, /* HMX_COMPRESSION_QR */
    HMX_OPTION_NORM = 3,        /* HMX_NORM_TWO, or HMX_NORM_FROBENIUS: the norm of the threshold */
    HMX_OPTION_THREADS = 4,     /* 0: OMP_NUM_THREADS, or else every core */
    /* 1: a matrix keeps its factorization for the next solve; 0 turns that off. A HODLR matrix of 4 GiB or more keeps
     * it only from its second solve on, and the last bits of the first two solutions may differ. */
    HMX_OPTION_REMEMBER = 5,
    /* 0: callbacks run one at a time on the calling thread. Set 1 if the callbacks that give entries, kernel values,
     * products and solves are thread-safe: they then run concurrently on hmx's threads. */
    HMX_OPTION_CONCURRENT_CALLBACKS = 6,
    /* 0: constructors that work from entries alone only sample them. With 1 they also read all the remaining
     * entries, without storing them, and correct what the samples missed. That takes O(k n^2) time. */
    HMX_OPTION_CHECK_ALL_ENTRIES = 7,
    /* 0. Set 1 to declare the matrix of hmx_halr_from_entries or hmx_halr_adaptive Hermitian, as the argument
     * `hermitian` does for hmx_from_entries. No other function reads this option. */
    HMX_OPTION_HALR_HERMITIAN = 8
};
enum { HMX_COMPRESSION_QR = 0, HMX_COMPRESSION_SVD = 1, HMX_COMPRESSION_LANCZOS = 2 };
enum { HMX_NORM_TWO = 0, HMX_NORM_FROBENIUS = 1, HMX_NORM_ONE = 2, HMX_NORM_INFINITY = 3 };

/* Called about every 50 ms with the seconds elapsed. A nonzero result stops the operation with HMX_ERROR_CANCELLED. */
typedef int32_t (*hmx_progress_fn)(void *user, double seconds);
/* Receives one line for each step of an iterative method. */
typedef void (*hmx_log_fn)(void *user, const char *line);

hmx_status hmx_options_new(hmx_options **out);
hmx_status hmx_options_set(hmx_options *options, int32_t key, double value);
hmx_status hmx_options_get(const hmx_options *options, int32_t key, double *value);
/* Both callbacks run on the calling thread. NULL removes the callback. `user` must stay valid while the options are in
 * use. */
hmx_status hmx_options_set_progress(hmx_options *options, hmx_progress_fn progress, void *user);
hmx_status hmx_options_set_log(hmx_options *options, hmx_log_fn log, void *user);
void hmx_options_free(hmx_options *options);

/* ---- Cluster trees --------------------------------------------------------------------------- */

/* A cluster tree splits the rows and the columns recursively in two. Its leaves are the dense diagonal blocks. */
typedef struct hmx_tree hmx_tree;
typedef struct hmx_matrix hmx_matrix;

/* Halves each block while it has more than block_size rows or columns, and more than one of each. The first child gets
 * the larger half. */
hmx_status hmx_tree_balanced(int64_t rows, int64_t cols, int64_t block_size, hmx_tree **out);
hmx_status hmx_tree_leaf(int64_t rows, int64_t cols, hmx_tree **out);
/* Joins two trees: `first` partitions the upper left diagonal block, and `second` the lower right one. */
hmx_status hmx_tree_branch(const hmx_tree *first, const hmx_tree *second, hmx_tree **out);
/* The index vectors row_ends and col_ends give, for each leaf in order, one past its last row and one past its last
 * column. Their lengths are powers of 2; repeat an entry where a leaf is missing. If one vector is empty, that side is
 * split in the same proportions as the other. */
hmx_status hmx_tree_from_endpoints(int64_t rows, int64_t cols, const hmx_array *row_ends,
                                   const hmx_array *col_ends, hmx_tree **out);
/* The two index vectors from which hmx_tree_from_endpoints builds this tree. */
hmx_status hmx_tree_endpoints(const hmx_tree *tree, hmx_dense **row_ends, hmx_dense **col_ends);
hmx_status hmx_tree_of(const hmx_matrix *a, hmx_tree **out);
void hmx_tree_free(hmx_tree *tree);

/* ---- Constructors ---------------------------------------------------------------------------- */
/* `format` is HMX_HODLR or HMX_HSS. Where there is a `type`, it is HMX_REAL or HMX_COMPLEX, for the entries. The tree
 * must have the size of the matrix; NULL gives the balanced tree for the options' block size. */

enum { HMX_HODLR = 0, HMX_HSS = 1 };

/* Fills `block` with the submatrix A(rows, cols). The lists `rows` and `cols` are ascending, and have block->rows and
 * block->cols indices. */
typedef int32_t (*hmx_entries_fn)(void *user, const int64_t *rows, const int64_t *cols, hmx_array *block);
/* Fills y with A * x, or with A' * x if `adjoint`. x may have several columns. */
typedef int32_t (*hmx_product_fn)(void *user, int32_t adjoint, const hmx_array *x, hmx_array *y);

/* Compresses a dense matrix, by randomized sketching. O(k n^2). */
hmx_status hmx_from_dense(int32_t format, const hmx_array *a, const hmx_tree *tree, const hmx_options *options,
                          hmx_matrix **out);
/* Compresses a sparse matrix, reading only its nonzeros. With `exact`, nothing is truncated, which suits banded
 * matrices. */
hmx_status hmx_from_sparse(int32_t format, const hmx_sparse *a, int32_t exact, const hmx_tree *tree,
                           const hmx_options *options, hmx_matrix **out);
hmx_status hmx_from_diagonal(int32_t format, const hmx_array *diagonal, const hmx_tree *tree,
                             const hmx_options *options, hmx_matrix **out);
hmx_status hmx_identity(int32_t format, int64_t rows, int64_t cols, const hmx_tree *tree,
                        const hmx_options *options, hmx_matrix **out);
/* Every entry equals `value`. Here and below, an hmx_complex argument counts as real if its `im` is zero. */
hmx_status hmx_constant(int32_t format, hmx_complex value, int64_t rows, int64_t cols, const hmx_tree *tree,
                        const hmx_options *options, hmx_matrix **out);
/* The m x n matrix u * v', without truncation. u is m x k, and v is n x k. */
hmx_status hmx_from_low_rank(int32_t format, const hmx_array *u, const hmx_array *v, const hmx_tree *tree,
                             const hmx_options *options, hmx_matrix **out);
/* The Toeplitz matrix with this first column and first row. Vectors that are too short are padded with zeros.
 * O(k n log n). */
hmx_status hmx_from_toeplitz(int32_t format, const hmx_array *column, const hmx_array *row, int64_t rows,
                             int64_t cols, const hmx_tree *tree, const hmx_options *options, hmx_matrix **out);
/* The Cauchy matrix with the entries 1 / (x(i) + y(j)), for two vectors x and y. O(k^2 n log n). */
hmx_status hmx_from_cauchy(int32_t format, const hmx_array *x, const hmx_array *y, const hmx_tree *tree,
                           const hmx_options *options, hmx_matrix **out);
/* The m x n Loewner matrix for vectors mu and lambda of lengths m and n. V and L have m rows, and R and W have n
 * columns. Its entries are
 *     (V(i,:) R(:,j) - L(i,:) W(:,j)) / (mu(i) + lambda(j)), or if `shifted`,
 *     (mu(i) V(i,:) R(:,j) + L(i,:) W(:,j) lambda(j)) / (mu(i) + lambda(j)). */
hmx_status hmx_from_loewner(int32_t format, int32_t shifted, const hmx_array *mu, const hmx_array *lambda,
                            const hmx_array *v, const hmx_array *r, const hmx_array *l, const hmx_array *w,
                            const hmx_tree *tree, const hmx_options *options, hmx_matrix **out);
/* Compresses a matrix by cross approximation, from O(k n log n) of its entries. If `hermitian`, the off-diagonal blocks
 * below the diagonal are not read. Sampling can miss a few isolated entries far from the edges of a large off-diagonal
 * block: HMX_OPTION_CHECK_ALL_ENTRIES finds those. */
hmx_status hmx_from_entries(int32_t format, int32_t type, int64_t rows, int64_t cols, int32_t hermitian,
                            hmx_entries_fn entries, void *user, const hmx_tree *tree, const hmx_options *options,
                            hmx_matrix **out);
/* Compresses a matrix from O(k) products with vectors and O(k n) entries. The products involve every entry, so none is
 * missed. `rank_hint` is a guess at k, or 0. Both callbacks receive the same `user`. */
hmx_status hmx_from_products(int32_t format, int32_t type, int64_t rows, int64_t cols, int64_t rank_hint,
                             hmx_product_fn products, hmx_entries_fn entries, void *user, const hmx_tree *tree,
                             const hmx_options *options, hmx_matrix **out);
/* Compresses a matrix from products alone. A and A' are each applied to about as many vectors as the size of a leaf
 * plus the HSS rank. For a HODLR matrix of rank k, the HSS rank is O(k log n). The result is checked on new random
 * vectors. */
hmx_status hmx_from_black_box(int32_t format, int32_t type, int64_t rows, int64_t cols, hmx_product_fn products,
                              void *user, const hmx_tree *tree, const hmx_options *options, hmx_matrix **out);
/* Converts a matrix to this format and tree. Here a NULL tree keeps the matrix's own. O(1) if neither changes. */
hmx_status hmx_convert(int32_t format, const hmx_matrix *a, const hmx_tree *tree, const hmx_options *options,
                       hmx_matrix **out);
void hmx_matrix_free(hmx_matrix *a);

/* ---- Kernel matrices on points --------------------------------------------------------------- */
/* A set of points is a real array with a row for each point. */

/* The names of the kernels. HMX_KERNEL_FUNCTION is the caller's own, and the others are called the named kernels. r is
 * the distance between two points, after their coordinates are divided by the scale. Laplace and Helmholtz need 2 or 3
 * coordinates (the first and the second formula), and are taken to be 0 at r = 0. */
enum {
    HMX_KERNEL_FUNCTION = 0,
    HMX_KERNEL_GAUSSIAN = 1,    /* exp(-r^2 / 2) */
    HMX_KERNEL_EXPONENTIAL = 2, /* exp(-r) */
    HMX_KERNEL_MATERN32 = 3,    /* (1 + s) exp(-s), with s = sqrt(3) r */
    HMX_KERNEL_MATERN52 = 4,    /* (1 + s + s^2 / 3) exp(-s), with s = sqrt(5) r */
    HMX_KERNEL_CAUCHY = 5,      /* 1 / (1 + r^2) */
    HMX_KERNEL_LAPLACE = 6,     /* -log(r) / (2 pi), or 1 / (4 pi r) */
    HMX_KERNEL_HELMHOLTZ = 7,   /* i H0(k r) / 4, or exp(i k r) / (4 pi r), for the wavenumber k */
    HMX_KERNEL_MATERN = 8       /* 2^(1 - nu) s^nu K_nu(s) / Gamma(nu), with s = sqrt(2 nu) r */
};
/* Fills entry (i, j) of `block` with the kernel's value for row i of y and row j of z. The points are already divided
 * by the scale.
 * Where two points coincide, an infinite value is replaced by zero. NaN there is replaced by zero only if a nugget is
 * given, and either a geometry is given or no point is repeated. Any other NaN or Inf is an error. */
typedef int32_t (*hmx_kernel_fn)(void *user, const hmx_array *y, const hmx_array *z, hmx_array *block);

/* Describes the matrix variance * k(y, x) * diag(weights) + diag(nugget), for a kernel k and sets of points y (the
 * rows) and x (the columns). Values and rows that belong to points are given in the caller's order of the points. Where
 * a comment begins with a number, that is the default. docs/points.md, docs/gaussian-processes.md and
 * docs/integral-equations.md have examples. */
typedef struct hmx_kernel_spec hmx_kernel_spec;
enum {
    HMX_KEY_SCALE = 0,      /* 1: one length for all coordinates, or one for each */
    HMX_KEY_VARIANCE = 1,   /* 1 */
    HMX_KEY_NUGGET = 2,     /* 0: one value for all points, or one for each; only if y is NULL */
    HMX_KEY_WEIGHTS = 3,    /* 1: one value for all points of x, or one for each */
    /* The wavenumber k, for HMX_KERNEL_HELMHOLTZ only. It needs Im k > 0, or else Re k > 0 and Re k >= -Im k.
     * An imaginary k gives a real kernel. */
    HMX_KEY_WAVENUMBER = 4,
    HMX_KEY_NU = 5,         /* the smoothness nu > 0, for HMX_KERNEL_MATERN only */
    HMX_KEY_PERIOD = 6,     /* named kernels: one period for all coordinates, or one for each; 0 or infinity: none */
    /* Named kernels: builds the derivative of the matrix with respect to the logarithm of a scale. The value is the
     * index of a coordinate, or HMX_ALL_SCALES to vary all scales together. */
    HMX_KEY_DERIVATIVE = 7,
    HMX_KEY_NORMALS = 8, /* the normal vectors n: a row for each point of x */
    HMX_KEY_LAYERS = 9,  /* two values a and b: the kernel is a G + b dG/dn, for G Laplace or Helmholtz */
    /* Coordinates, a row for each point of x, that are used in place of x to order the points and to choose samples.
     * With a geometry, a kernel function is evaluated between all neighbouring leaves, and never twice for one
     * entry. */
    HMX_KEY_GEOMETRY = 10,
    HMX_KEY_ROW_GEOMETRY = 11, /* the same for y */
    HMX_KEY_ORDER = 12,        /* an index vector to use as the permutation p; see hmx_from_kernel_spec */
    HMX_KEY_ROW_ORDER = 13     /* the same for q */
};
enum { HMX_ALL_SCALES = -1 };

/* `name` is one of the HMX_KERNEL_ constants. */
hmx_status hmx_kernel_spec_new(int32_t name, hmx_kernel_spec **out);
/* Sets the function of HMX_KERNEL_FUNCTION. `type` is HMX_REAL or HMX_COMPLEX, for its values. `user` must stay valid
 * while the spec is in use. */
hmx_status hmx_kernel_spec_set_function(hmx_kernel_spec *spec, int32_t type, hmx_kernel_fn function, void *user);
/* Copies the value. NULL restores the default. */
hmx_status hmx_kernel_spec_set(hmx_kernel_spec *spec, int32_t key, const hmx_array *value);
hmx_status hmx_kernel_spec_set_number(hmx_kernel_spec *spec, int32_t key, double value);
void hmx_kernel_spec_free(hmx_kernel_spec *spec);

/* A plain struct that can replace an hmx_kernel_spec. It has only the first five keys, so it cannot describe
 * HMX_KERNEL_MATERN. A vector that is NULL has its default. */
typedef struct hmx_kernel {
    int32_t name;
    int32_t type; /* of the function's values; type, function and user are for HMX_KERNEL_FUNCTION only */
    hmx_kernel_fn function;
    void *user;
    double variance; /* must be set, usually to 1: with 0 the matrix is just diag(nugget) */
    double wavenumber;
    const hmx_array *scale, *nugget, *weights;
} hmx_kernel;

/* The H2 format is for kernel matrices only. Its cost is linear in n for points in two or three dimensions; see
 * docs/h2.md. In this format, the permutation q depends on y alone.
 * These functions accept an H2 matrix: hmx_query, hmx_to_dense, hmx_get, hmx_diagonal, hmx_trace, hmx_norm, hmx_layout,
 * hmx_apply, hmx_scale, hmx_shift, hmx_shift_diagonal, hmx_transform with HMX_ADJOINT, hmx_solve, hmx_logdet,
 * hmx_factorize, hmx_eigs, hmx_generalized_eigs without a mass matrix, hmx_svds, hmx_operator_from_matrix, and the
 * functions that save and load. Its factors work with every hmx_factor_ function except hmx_factor_divide and
 * hmx_factor_inverse_trace. Any other function gives HMX_ERROR_TYPE: call hmx_convert first.
 * Solves, factors and conversions are as accurate as the threshold at which the matrix was built. */
enum { HMX_H2 = 3 };

/* The permutation p, an index vector, that kernel matrices on the points x use by default. Unless `tree` is NULL, it
 * receives their cluster tree. */
hmx_status hmx_order_points(const hmx_array *x, const hmx_options *options, hmx_dense **p, hmx_tree **tree);
/* Builds the kernel matrix K between the points y and x, in the format HMX_HODLR, HMX_HSS or HMX_H2. The points are
 * reordered to keep the ranks low, so the result is K(q, p), for the index vectors q and p: its row i belongs to the
 * point q[i] of y, and its column j to the point p[j] of x. q depends on both sets, and may be NULL if it is not
 * wanted. If y is NULL, the result is K(p, p) between x and itself.
 * It takes O(k^2 n) time and O(k n) kernel values. Symmetry is detected, and the option for the block size is ignored.
 * The result is checked against random rows. For a kernel function, it is also checked between the points near the
 * faces of their bounding box.
 * A positive definite named kernel with a positive nugget and no period gives a positive definite matrix at any
 * threshold. If rounding errors prevent that, the status is HMX_WARNING_NO_CONVERGENCE.
 * A sum, product or quotient of matrices that have the same points in different orders gives HMX_WARNING_ORDER. */
hmx_status hmx_from_kernel_spec(int32_t format, const hmx_kernel_spec *spec, const hmx_array *y, const hmx_array *x,
                                const hmx_options *options, hmx_matrix **out, hmx_dense **q, hmx_dense **p);
hmx_status hmx_from_kernel(int32_t format, const hmx_kernel *kernel, const hmx_array *y, const hmx_array *x,
                           const hmx_options *options, hmx_matrix **out, hmx_dense **q, hmx_dense **p);

/* ---- Queries and entries --------------------------------------------------------------------- */

enum {
    HMX_QUERY_ROWS = 0,
    HMX_QUERY_COLS = 1,
    HMX_QUERY_FORMAT = 2,
    HMX_QUERY_TYPE = 3,
    HMX_QUERY_DEPTH = 4,
    HMX_QUERY_RANK = 5,     /* the largest off-diagonal rank, or HSS rank */
    HMX_QUERY_BYTES = 6,    /* the memory that the generators take */
    HMX_QUERY_HERMITIAN = 7, /* 1 if the stored generators are exactly Hermitian */
    HMX_QUERY_ZERO = 8 /* HALR only: 1 if all dense leaves are zero, and all other leaves have rank 0 */
};
hmx_status hmx_query(const hmx_matrix *a, int32_t what, int64_t *value);
/* Gives HMX_ERROR_MEMORY unless `bytes` of memory are free. Call it before allocating a large output: on Linux, malloc
 * can succeed for more memory than there is. */
hmx_status hmx_require_memory(double bytes);

/* Writes all entries to `dense`, which has the size and the type of A. */
hmx_status hmx_to_dense(const hmx_matrix *a, const hmx_options *options, hmx_array *dense);
/* The entries whose absolute value exceeds `drop`, as the three arrays of an hmx_sparse. */
hmx_status hmx_to_sparse(const hmx_matrix *a, double drop, const hmx_options *options, hmx_dense **starts,
                         hmx_dense **indices, hmx_dense **values);
/* The dense submatrix A(rows, cols), for two index vectors in any order. */
hmx_status hmx_get(const hmx_matrix *a, const hmx_array *rows, const hmx_array *cols, const hmx_options *options,
                   hmx_dense **out);
/* A column with the entries A(rows[i], cols[i]), for two index vectors of equal length. */
hmx_status hmx_get_pairs(const hmx_matrix *a, const hmx_array *rows, const hmx_array *cols,
                         const hmx_options *options, hmx_dense **out);
/* A(rows, cols) as a hierarchical matrix. */
hmx_status hmx_submatrix(const hmx_matrix *a, const hmx_array *rows, const hmx_array *cols,
                         const hmx_options *options, hmx_matrix **out);
/* A column with the entries A(i, i + offset). */
hmx_status hmx_diagonal(const hmx_matrix *a, int64_t offset, const hmx_options *options, hmx_dense **out);
hmx_status hmx_trace(const hmx_matrix *a, const hmx_options *options, hmx_complex *trace);
/* `kind` is one of the HMX_NORM_ constants. The 2-norm is estimated from below, to the relative `tolerance`, which the
 * other norms ignore. The 1- and infinity-norms take O(k n^2) time if the entries oscillate, and near-linear time
 * otherwise. */
hmx_status hmx_norm(const hmx_matrix *a, int32_t kind, double tolerance, const hmx_options *options, double *norm);
/* The factors of the off-diagonal blocks of A = [A11, A12; A21, A22], as split at the root of its tree. u * v' is A12
 * for HMX_UPPER, A21 for HMX_LOWER, and [0, A12; A21, 0] for HMX_BOTH. */
enum { HMX_UPPER = 0, HMX_LOWER = 1, HMX_BOTH = 2 };
hmx_status hmx_off_diagonal(const hmx_matrix *a, int32_t part, const hmx_options *options, hmx_dense **u,
                            hmx_dense **v);
/* A real array with a column for each block of A. The column holds the block's first row, its first column, its numbers
 * of rows and of columns, and its rank, which is -1 for a dense block. With `singular_values`, those of a low-rank
 * block follow, padded with zeros. */
hmx_status hmx_layout(const hmx_matrix *a, int32_t singular_values, const hmx_options *options, hmx_dense **out);

/* ---- Arithmetic ------------------------------------------------------------------------------ */

/* The values of `side`: in a product or a solve with a dense array, A stands on the left, A' on the left, or A on the
 * right. */
enum { HMX_LEFT = 0, HMX_LEFT_ADJOINT = 1, HMX_RIGHT = 2 };
/* y = A * x, A' * x or x * A. O(k n log n) or O(k n) for each vector. */
hmx_status hmx_apply(const hmx_matrix *a, int32_t side, const hmx_array *x, const hmx_options *options,
                     hmx_array *y);
/* alpha * A + beta * B. O(k^2 n log n) or O(k^2 n). */
hmx_status hmx_add(hmx_complex alpha, const hmx_matrix *a, hmx_complex beta, const hmx_matrix *b,
                   const hmx_options *options, hmx_matrix **out);
/* A + u * v', at the cost of a sum. */
hmx_status hmx_rank_update(const hmx_matrix *a, const hmx_array *u, const hmx_array *v, const hmx_options *options,
                           hmx_matrix **out);
/* The nearest matrix in the Frobenius norm whose off-diagonal ranks are at most `rank`. For HSS, the error is within a
 * factor sqrt(2 * depth) of the smallest possible. */
hmx_status hmx_truncate(const hmx_matrix *a, int64_t rank, const hmx_options *options, hmx_matrix **out);
/* A * B. O(k^2 n log^2 n) or O(k^2 n). A diagonal factor only scales the generators of the other,
 * whose tree is kept. */
hmx_status hmx_multiply(const hmx_matrix *a, const hmx_matrix *b, const hmx_options *options, hmx_matrix **out);
/* The entrywise product. O(k^3 n log n). */
hmx_status hmx_hadamard(const hmx_matrix *a, const hmx_matrix *b, const hmx_options *options, hmx_matrix **out);
hmx_status hmx_block_diagonal(const hmx_matrix *a, const hmx_matrix *b, const hmx_options *options,
                              hmx_matrix **out);
/* Adds a few dense columns or rows at an edge: [border, A], [A, border], [border; A] or [A; border]. Nothing is
 * truncated, so the ranks grow by the number of columns or rows added. */
enum { HMX_EDGE_LEFT = 0, HMX_EDGE_RIGHT = 1, HMX_EDGE_TOP = 2, HMX_EDGE_BOTTOM = 3 };
hmx_status hmx_border(const hmx_matrix *a, int32_t edge, const hmx_array *border, const hmx_options *options,
                      hmx_matrix **out);
/* Assembles a matrix from count x count HODLR or HSS blocks, all square and of the same order. Block (r, c) is
 * blocks[r + c * count], and NULL is a zero block. To keep the ranks low, rows and columns are interleaved: row i of
 * block row r becomes row count * i + r, and likewise for the columns. The result is truncated as a sum is, and is HSS
 * if every block is. */
hmx_status hmx_from_blocks(int64_t count, const hmx_matrix *const *blocks, const hmx_options *options,
                           hmx_matrix **out);
hmx_status hmx_power(const hmx_matrix *a, int64_t exponent, const hmx_options *options, hmx_matrix **out);
hmx_status hmx_entrywise_power(const hmx_matrix *a, int64_t exponent, const hmx_options *options, hmx_matrix **out);
hmx_status hmx_scale(const hmx_matrix *a, hmx_complex factor, const hmx_options *options, hmx_matrix **out);
/* A + shift * I. */
hmx_status hmx_shift(const hmx_matrix *a, hmx_complex shift, const hmx_options *options, hmx_matrix **out);
/* A + diag(shifts), for a vector as long as the main diagonal. */
hmx_status hmx_shift_diagonal(const hmx_matrix *a, const hmx_array *shifts, const hmx_options *options,
                              hmx_matrix **out);
/* The part on and above (HMX_UPPER), or on and below (HMX_LOWER), the diagonal `offset`. */
hmx_status hmx_triangle(const hmx_matrix *a, int32_t part, int64_t offset, const hmx_options *options,
                        hmx_matrix **out);
enum {
    HMX_ADJOINT = 0,
    HMX_TRANSPOSE = 1,
    HMX_CONJUGATE = 2,
    HMX_REAL_PART = 3,
    HMX_IMAGINARY_PART = 4,
    HMX_COMPRESS = 5,     /* recompressed to the smallest ranks that meet the threshold */
    HMX_PROPER = 6,       /* the same matrix with orthonormal HSS bases */
    HMX_MIRROR_UPPER = 7, /* the Hermitian matrix with this upper triangle */
    HMX_MIRROR_LOWER = 8
};
hmx_status hmx_transform(const hmx_matrix *a, int32_t what, const hmx_options *options, hmx_matrix **out);

/* ---- Solves ---------------------------------------------------------------------------------- */
/* These are accurate for any well-conditioned matrix, even if its diagonal blocks are singular. A factorization costs
 * O(k^2 n log^2 n) or O(k^2 n). A singular matrix gives HMX_WARNING_SINGULAR. */

/* x = A \ b, A' \ b or b / A, according to `side`. b may hold several right-hand sides.
 * For a rectangular A of any rank, x is the least-squares solution of least norm, from an orthogonal factorization.
 * Singular values below 2e-12 times the largest count as zero. HMX_WARNING_SINGULAR then means that no clear gap
 * separates them from the others, so the rank is uncertain. */
hmx_status hmx_solve(const hmx_matrix *a, int32_t side, const hmx_array *b, const hmx_options *options,
                     hmx_array *x);
/* A \ B, for a square A. If the scaling of badly scaled operands could magnify its errors, the result is checked against
 * solves with vectors, and gives HMX_WARNING_NO_CONVERGENCE if it cannot be made to match them.
 * So do the inverse and negative powers. */
hmx_status hmx_divide(const hmx_matrix *a, const hmx_matrix *b, const hmx_options *options, hmx_matrix **out);
hmx_status hmx_inverse(const hmx_matrix *a, const hmx_options *options, hmx_matrix **out);
/* det A = phase * exp(log_abs). */
hmx_status hmx_logdet(const hmx_matrix *a, const hmx_options *options, double *log_abs, hmx_complex *phase);

typedef struct hmx_factor hmx_factor;
/* With `definite`, A is Hermitian positive definite, and only its upper triangle is read. Otherwise A may be any
 * matrix. The factors of a rectangular one work only with hmx_factor_solve and hmx_factor_rcond. */
hmx_status hmx_factorize(const hmx_matrix *a, int32_t definite, const hmx_options *options, hmx_factor **out);
/* x = A \ b. */
hmx_status hmx_factor_solve(const hmx_factor *factor, const hmx_array *b, const hmx_options *options, hmx_array *x);
/* y = W * z, for a W with W * W' = A. It needs `definite` factors. If z is standard normal, y is a sample with
 * covariance A. */
hmx_status hmx_factor_apply_root(const hmx_factor *factor, const hmx_array *z, const hmx_options *options,
                                 hmx_array *y);
/* The diagonal of B' * (A \ B), as a real column. It needs `definite` factors. In a Gaussian process, this is the prior
 * variance minus the posterior variance. O(k^2 n), plus O(k^2 log n) for each column of B. */
hmx_status hmx_factor_inverse_quadratic(const hmx_factor *factor, const hmx_matrix *b, const hmx_options *options,
                                        hmx_dense **out);
/* trace(A \ B), or trace(inv(A)) if b is NULL, by selected inversion with nothing truncated. O(k^2 n). A HODLR
 * operand is converted to HSS form. */
hmx_status hmx_factor_inverse_trace(const hmx_factor *factor, const hmx_matrix *b, const hmx_options *options,
                                    hmx_complex *trace);
/* A \ B, for a hierarchical B. It is checked as in hmx_divide. */
hmx_status hmx_factor_divide(const hmx_factor *factor, const hmx_matrix *b, const hmx_options *options,
                             hmx_matrix **out);
hmx_status hmx_factor_logdet(const hmx_factor *factor, double *log_abs, hmx_complex *phase);
/* An estimate of the equilibrated matrix's reciprocal condition number, good to an order of magnitude. */
hmx_status hmx_factor_rcond(const hmx_factor *factor, double *rcond);
void hmx_factor_free(hmx_factor *factor);

/* Explicit factors, in HODLR format also for an HSS matrix. A = L * U exchanges rows only within the dense diagonal
 * blocks, and gives HMX_ERROR_UNSTABLE if that is not enough for stability. It gives HMX_WARNING_NO_CONVERGENCE if A
 * is a badly scaled HODLR or HSS matrix, and L * U matches it only relative to its rows and columns. Such factors
 * usually still solve systems. */
hmx_status hmx_lu(const hmx_matrix *a, const hmx_options *options, hmx_matrix **l, hmx_matrix **u);
/* The upper triangular R with A = R' * R. */
hmx_status hmx_cholesky(const hmx_matrix *a, const hmx_options *options, hmx_matrix **r);
/* A = Q * R, with Q unitary and R upper triangular. */
hmx_status hmx_qr(const hmx_matrix *a, const hmx_options *options, hmx_matrix **q, hmx_matrix **r);
/* The same with Q in compact WY form: A = (I - Y * T * Y') * R. */
hmx_status hmx_householder_qr(const hmx_matrix *a, const hmx_options *options, hmx_matrix **y, hmx_matrix **t,
                              hmx_matrix **r);
/* x = T \ b for the Toeplitz matrix with this first column and row. O(n log^2 n). */
hmx_status hmx_toeplitz_solve(const hmx_array *column, const hmx_array *row, const hmx_array *b,
                              const hmx_options *options, hmx_array *x);

/* ---- Trees by hand --------------------------------------------------------------------------- */
/* These assemble a matrix from its blocks, and take it apart. Subtrees are shared, not copied, so a call costs only as
 * much as copying its array arguments.
 * A _parts function fills `arrays` with views of the node's own arrays. They are read-only, and valid until that node's
 * handle is freed. The children are new handles, which the caller frees. */

/* The matrix that consists of the single dense block f. */
hmx_status hmx_hodlr_leaf(const hmx_array *f, hmx_matrix **out);
/* [a11, u12 * v12'; u21 * v21', a22]. */
hmx_status hmx_hodlr_branch(const hmx_matrix *a11, const hmx_matrix *a22, const hmx_array *u12,
                            const hmx_array *v12, const hmx_array *u21, const hmx_array *v21, hmx_matrix **out);
/* For a leaf, the children are NULL and `arrays` holds {f}. For a branch, it holds {u12, v12, u21, v21}. */
hmx_status hmx_hodlr_parts(const hmx_matrix *a, hmx_array arrays[4], hmx_matrix **a11, hmx_matrix **a22);

/* A node of an HSS tree: a matrix, and the bases that tie it to its parent. */
typedef struct hmx_hss hmx_hss;
/* A leaf with the dense block d. The bases u and v have a row for each row and for each column of d. */
hmx_status hmx_hss_leaf(const hmx_array *d, const hmx_array *u, const hmx_array *v, hmx_hss **out);
/* The node [a11, U1 * b12 * V2'; U2 * b21 * V1', a22], where U1, V1 are the bases of a11, and U2, V2 those of a22. Its
 * own bases are blkdiag(U1, U2) * r and blkdiag(V1, V2) * w. Bases need not be orthonormal, and those of a root are
 * empty. */
hmx_status hmx_hss_branch(const hmx_hss *a11, const hmx_hss *a22, const hmx_array *b12, const hmx_array *b21,
                          const hmx_array *r, const hmx_array *w, hmx_hss **out);
/* For a leaf, the children are NULL and `arrays` holds {d, u, v}. For a branch, it holds {b12, b21, r, w}. */
hmx_status hmx_hss_parts(const hmx_hss *node, hmx_array arrays[4], hmx_hss **a11, hmx_hss **a22);
/* The node's bases U and V, multiplied out: they have a row for each row and for each column of the node. */
hmx_status hmx_hss_bases(const hmx_hss *node, const hmx_options *options, hmx_dense **u, hmx_dense **v);
/* The root node of an HSS matrix. */
hmx_status hmx_hss_root(const hmx_matrix *a, hmx_hss **out);
/* The node's diagonal block, as a matrix of its own. */
hmx_status hmx_hss_matrix(const hmx_hss *node, hmx_matrix **out);
void hmx_hss_free(hmx_hss *node);

/* ---- Matrix functions ------------------------------------------------------------------------ */
/* Each function checks its result against A. A result that misses its accuracy is returned with
 * HMX_WARNING_NO_CONVERGENCE. One with hardly any correct digit gives HMX_ERROR_NO_CONVERGENCE instead. In both cases
 * hmx_last_error states the measured residual or error. */

/* HMX_EXPM_CHEBYSHEV is for Hermitian matrices; for any other, Pade is used instead. */
enum { HMX_EXPM_AUTOMATIC = 0, HMX_EXPM_PADE = 1, HMX_EXPM_TAYLOR = 2, HMX_EXPM_CHEBYSHEV = 3 };
/* The matrix exponential. `degree` is that of the approximation, and 0 picks one that reaches full accuracy. The error
 * is measured relative to the norm of the result. If the result is so small that this accuracy cannot be guaranteed,
 * the status is HMX_WARNING_NO_CONVERGENCE. */
hmx_status hmx_expm(const hmx_matrix *a, int32_t method, int64_t degree, const hmx_options *options,
                    hmx_matrix **out);
/* The principal square root and, unless `inverse` is NULL, its inverse. No eigenvalue may be negative. For a singular A
 * the inverse is meaningless, and asking for it gives HMX_WARNING_SINGULAR. */
hmx_status hmx_sqrtm(const hmx_matrix *a, const hmx_options *options, hmx_matrix **root, hmx_matrix **inverse);
/* The principal logarithm, and the principal power for any real exponent. No eigenvalue may be negative, unless the
 * exponent is an integer. Each costs about 20 + 1.7 log(cond(A)) matrix inversions. */
hmx_status hmx_logm(const hmx_matrix *a, const hmx_options *options, hmx_matrix **out);
hmx_status hmx_real_power(const hmx_matrix *a, double exponent, const hmx_options *options, hmx_matrix **out);
/* The matrix sign function. No eigenvalue may be on the imaginary axis. It costs about 10 matrix inversions. */
hmx_status hmx_signm(const hmx_matrix *a, const hmx_options *options, hmx_matrix **out);
/* Fills y with f(x), entry by entry. Both are complex columns, and x may be off the real axis even for a Hermitian
 * matrix. */
typedef int32_t (*hmx_values_fn)(void *user, const hmx_array *x, hmx_array *y);
/* f(A) for a Hermitian A. f is approximated by a rational function on the interval between the extreme eigenvalues,
 * with an error of the threshold times the largest abs(f) there. If no such approximation is found, the status is
 * HMX_ERROR_NO_CONVERGENCE. It costs one matrix inversion for each of 5 to 60 poles. */
hmx_status hmx_funm(const hmx_matrix *a, hmx_values_fn f, void *user, const hmx_options *options, hmx_matrix **out);
/* f(A) * b for any square A: by the approximation of hmx_funm if A is Hermitian, and otherwise by a rational Krylov
 * method. The result has the type HMX_REAL if A and b are real and all its entries are real. */
hmx_status hmx_funmv(const hmx_matrix *a, hmx_values_fn f, void *user, const hmx_array *b, const hmx_options *options,
                     hmx_dense **out);
/* The `count` largest singular values in descending order, with their left and right singular vectors as the columns of
 * u and v. With `smallest`, the smallest ones, for which A must be square. The residuals are checked against
 * `tolerance` times norm(A). */
hmx_status hmx_svds(const hmx_matrix *a, int64_t count, int32_t smallest, double tolerance, const hmx_options *options,
                    hmx_dense **u, hmx_dense **values, hmx_dense **v);
/* An estimate from below of the condition number, where `kind` is one of the HMX_NORM_ constants. It costs two
 * factorizations or, for HMX_NORM_FROBENIUS, the inverse. */
hmx_status hmx_condition(const hmx_matrix *a, int32_t kind, const hmx_options *options, double *condition);
/* The `count` eigenvalues nearest to *near, or those of largest absolute value if `near` is NULL. `values` is a column,
 * and `vectors` has a column for each value. Both are complex, even for a real A. */
hmx_status hmx_eigs(const hmx_matrix *a, int64_t count, const hmx_complex *near, double tolerance,
                    const hmx_options *options, hmx_dense **values, hmx_dense **vectors);
enum { HMX_LARGEST_MODULUS = 0, HMX_NEAREST = 1, HMX_SMALLEST_REAL = 2, HMX_LARGEST_REAL = 3 };
/* `count` eigenpairs of A * x = lambda * M * x, laid out as in hmx_eigs. `which` selects them by one of the constants
 * above, and the best match comes first. A NULL `mass` stands for M = I, and only HMX_NEAREST reads `shift`.
 * Each x has length 1, except that x' * M * x = 1 for a Hermitian A and a positive definite M. Here and in hmx_eigs,
 * each pair's backward error in the equilibrated matrices is checked against `tolerance`. */
hmx_status hmx_generalized_eigs(const hmx_matrix *a, const hmx_matrix *mass, int64_t count, int32_t which,
                                hmx_complex shift, double tolerance, const hmx_options *options,
                                hmx_dense **values, hmx_dense **vectors);

/* ---- Whole spectra --------------------------------------------------------------------------- */

/* These take a HODLR or HSS matrix, and work on its HSS form, whose rank is k. All except hmx_singular_values need it
 * to be Hermitian within the threshold. The values are real, and their absolute error is a small multiple of
 * threshold * norm(A). They are checked against the matrix, and a failed check gives HMX_ERROR_NO_CONVERGENCE. See
 * docs/spectra.md. */

/* The unitary matrix V of all eigenvectors, in a factored form. It is complex if A is. */
typedef struct hmx_eigenvectors hmx_eigenvectors;
/* All eigenvalues in ascending order and, unless `vectors` is NULL, V. O(k^2 n log n). */
hmx_status hmx_eig(const hmx_matrix *a, const hmx_options *options, hmx_dense **values, hmx_eigenvectors **vectors);
/* y = V * x, V' * x or x * V, according to `side`. To get eigenvectors explicitly, apply V to columns of the identity.
 * O(k n log n) for each vector. */
hmx_status hmx_eigenvectors_apply(const hmx_eigenvectors *vectors, int32_t side, const hmx_array *x,
                                  const hmx_options *options, hmx_array *y);
void hmx_eigenvectors_free(hmx_eigenvectors *vectors);
/* The eigenvalues in (lower, upper] in ascending order and, unless `vectors` is NULL, their orthonormal eigenvectors as
 * columns. Either end may be infinite. An eigenvalue that hmx_inertia counts as at an end is treated as equal to that
 * end.
 * It costs some factorizations, and a few solves for each eigenvalue. It uses the method of hmx_eig instead if that is
 * cheaper, or if the eigenvalues are clustered. */
hmx_status hmx_eig_interval(const hmx_matrix *a, double lower, double upper, const hmx_options *options,
                            hmx_dense **values, hmx_dense **vectors);
/* The numbers of eigenvalues below the shift, at it, and above it. An eigenvalue counts as at the shift if it is within
 * about max(threshold, 1e-13) * norm(A) of it. O(k^2 n). */
hmx_status hmx_inertia(const hmx_matrix *a, double shift, const hmx_options *options, int64_t *below, int64_t *at,
                       int64_t *above);
/* All singular values of a matrix of any shape, in descending order. It costs as much as hmx_eig for twice the order
 * and rank. */
hmx_status hmx_singular_values(const hmx_matrix *a, const hmx_options *options, hmx_dense **values);

/* ---- Matrix equations ------------------------------------------------------------------------ */
/* Each checks its result, and warns or fails as a matrix function does. The first four keep the relative
 * error of X near the threshold, or near eps times the condition number if that is larger. */

/* The methods of hmx_sylvester. All except the first need the eigenvalues of A and B to lie all in the left half-plane
 * (stable), or all in the right one (anti-stable). */
enum { HMX_DIVIDE_AND_CONQUER = 0, HMX_SIGN = 1, HMX_ADI = 2, HMX_EXPONENTIAL = 3 };
/* A * X + X * B + C = 0. A NULL b stands for A': the Lyapunov equation. */
hmx_status hmx_sylvester(const hmx_matrix *a, const hmx_matrix *b, const hmx_matrix *c, int32_t method,
                         const hmx_options *options, hmx_matrix **x);
/* A * X * B - X + C = 0. A NULL b stands for A'. */
hmx_status hmx_stein(const hmx_matrix *a, const hmx_matrix *b, const hmx_matrix *c, const hmx_options *options,
                     hmx_matrix **x);
/* The stabilizing solution of A' * X + X * A - X * B * B' * X + C = 0, for a Hermitian C and a dense B with few
 * columns. */
hmx_status hmx_riccati(const hmx_matrix *a, const hmx_array *b, const hmx_matrix *c, const hmx_options *options,
                       hmx_matrix **x);
/* The same with the term X * B * inv(R) * B' * X, for a positive definite R. */
hmx_status hmx_weighted_riccati(const hmx_matrix *a, const hmx_array *b, const hmx_matrix *c, const hmx_array *r,
                                const hmx_options *options, hmx_matrix **x);
/* The minimal solutions of A2 * G^2 + A1 * G + A0 = 0 and A0 * F^2 + A1 * F + A2 = 0, by at most `max_steps` steps of
 * cyclic reduction. */
hmx_status hmx_quadratic(const hmx_matrix *a2, const hmx_matrix *a1, const hmx_matrix *a0, int64_t max_steps,
                         const hmx_options *options, hmx_matrix **g, hmx_matrix **f);

/* ---- Krylov methods -------------------------------------------------------------------------- */

/* Fills y with (A - *shift * I) \ x, or with A * x if `shift` is NULL. x may have several columns. x and y are complex
 * if any operand of the Krylov method is, even if A is real. For a matrix pencil (A, B), use inv(B) * A in place of
 * A. */
typedef int32_t (*hmx_operator_fn)(void *user, const hmx_complex *shift, const hmx_array *x, hmx_array *y);
typedef struct hmx_operator hmx_operator;
/* The operator A, or A' if `adjoint`. */
hmx_status hmx_operator_from_matrix(const hmx_matrix *a, int32_t adjoint, hmx_operator **out);
/* An operator of size order x order, whose `type` is HMX_REAL or HMX_COMPLEX. `user` must outlive the handle. */
hmx_status hmx_operator_from_callback(int32_t type, int64_t order, hmx_operator_fn callback, void *user,
                                      hmx_operator **out);
void hmx_operator_free(hmx_operator *op);

enum { HMX_PCG = 0, HMX_GMRES = 1, HMX_BICGSTAB = 2 };
/* Solves A * x = b for a single column b, and sets *steps to the number of iterations. The preconditioner is NULL, or
 * an operator M that approximates A; it is applied as M \ x, so its callback gets the shift 0. If norm(b - A * x) still
 * exceeds tolerance * norm(b) at the end, the status is HMX_WARNING_NO_CONVERGENCE. */
hmx_status hmx_iterate(int32_t method, const hmx_operator *a, const hmx_operator *preconditioner, const hmx_array *b,
                       double tolerance, int64_t max_steps, const hmx_options *options, hmx_dense **x, int64_t *steps);

/* Extends the block rational Arnoldi decomposition A * V * K = V * H by one block of columns for each entry of the
 * vector `poles`. A pole may be INFINITY, and the poles {0, INFINITY} give the extended Krylov space. To start a
 * decomposition, pass the starting vectors as `v`, and NULL as `k` and `h`. */
hmx_status hmx_krylov(const hmx_operator *a, const hmx_array *v, const hmx_array *k, const hmx_array *h,
                      const hmx_array *poles, const hmx_options *options, hmx_dense **new_v, hmx_dense **new_k,
                      hmx_dense **new_h);

/* A stopping test, given the norms of the residual and of the solution. It sets *stop to 1 to accept the solution. */
typedef int32_t (*hmx_stop_fn)(void *user, double residual, double norm, int32_t *stop);
/* When a low-rank solver stops. The residual and X are measured in the norm of HMX_OPTION_NORM. */
typedef struct hmx_stopping {
    double tolerance;      /* the largest norm(residual) / norm(X) that is accepted */
    int64_t max_dimension; /* stop once a Krylov basis has more columns than this; negative for no limit */
    hmx_stop_fn test;      /* replaces the tolerance, unless NULL */
    void *user;
} hmx_stopping;

/* The solution X = u * d * v', and the orthonormal bases of the Krylov spaces in which it was found. The caller
 * provides the struct, and frees each of the five arrays with hmx_dense_free. A missed tolerance gives
 * HMX_WARNING_NO_CONVERGENCE. */
typedef struct hmx_solution {
    hmx_dense *u, *d, *v, *left_basis, *right_basis;
    int64_t steps;
    double residual; /* norm(residual) / norm(X) */
} hmx_solution;

/* Solves A * X + X * B + u * v' = 0, given operators for A and B'. In the solution, d is the identity. The vectors of
 * poles for A and for B' are used cyclically, and NULL gives the extended Krylov space. */
hmx_status hmx_low_rank_sylvester(const hmx_operator *a, const hmx_operator *b_adjoint, const hmx_array *u,
                                  const hmx_array *v, const hmx_array *a_poles, const hmx_array *b_poles,
                                  const hmx_stopping *stopping, const hmx_options *options, hmx_solution *out);
/* Solves A * X + X * A' + u * kernel * u' = 0. `kernel` is k x k for a u with k columns, and NULL stands for the
 * identity. In the solution, v equals u. */
hmx_status hmx_low_rank_lyapunov(const hmx_operator *a, const hmx_array *u, const hmx_array *kernel,
                                 const hmx_stopping *stopping, const hmx_options *options, hmx_solution *out);
/* Solves A' * X + X * A - X * B * B' * X + u * kernel * u' = 0, given an operator for A'. `kernel` is as above, and
 * must be Hermitian. In the solution, v equals u. */
hmx_status hmx_low_rank_riccati(const hmx_operator *a_adjoint, const hmx_array *b, const hmx_array *u,
                                const hmx_array *kernel, const hmx_stopping *stopping, const hmx_options *options,
                                hmx_solution *out);
/* Solves A * X^2 + (A * X0 + B) * X + A * X * X0 + u * v' = 0. X is the change in a minimal solution X0 of a quadratic
 * equation under a low-rank change of that equation. In the solution, d is the identity. */
hmx_status hmx_low_rank_quadratic(const hmx_matrix *a, const hmx_matrix *b, const hmx_matrix *x0,
                                  const hmx_array *u, const hmx_array *v, const hmx_stopping *stopping,
                                  const hmx_options *options, hmx_solution *out);

/* ---- Dense and low-rank tools ---------------------------------------------------------------- */

/* The norm of u * v', of the kind HMX_NORM_TWO or HMX_NORM_FROBENIUS. */
hmx_status hmx_low_rank_norm(const hmx_array *u, const hmx_array *v, int32_t kind, const hmx_options *options,
                             double *norm);
/* An interpolative decomposition: the index vector `columns` and the matrix x for which A(:, columns) * x equals A, up
 * to `tolerance` times norm(A). */
hmx_status hmx_interpolative(const hmx_array *a, double tolerance, const hmx_options *options, hmx_dense **columns,
                             hmx_dense **x);
/* Splits a Hermitian product as u * v' = positive * positive' - negative * negative'. Eigenvalues whose absolute value
 * is below `tolerance` times the largest are dropped. */
hmx_status hmx_definite_splitting(const hmx_array *u, const hmx_array *v, double tolerance,
                                  const hmx_options *options, hmx_dense **positive, hmx_dense **negative);

/* ---- Saved matrices -------------------------------------------------------------------------- */
/* Bit-exact, portable and checksummed. Paths are bytes, and UTF-8 on Windows. */

/* Replaces the file atomically. */
hmx_status hmx_save(const hmx_matrix *a, const char *path, const hmx_options *options);
hmx_status hmx_load(const char *path, const hmx_options *options, hmx_matrix **out);
/* Sets *length to the number of bytes needed. Unless `buffer` is NULL, it also writes them to the caller's buffer of
 * `capacity` bytes, and gives HMX_ERROR_SIZE if that is too small. */
hmx_status hmx_encode(const hmx_matrix *a, void *buffer, int64_t capacity, const hmx_options *options,
                      int64_t *length);
hmx_status hmx_decode(const void *buffer, int64_t length, const hmx_options *options, hmx_matrix **out);

/* ---- HALR matrices --------------------------------------------------------------------------- */
/* A HALR (hierarchical adaptive low-rank) matrix is split recursively into 2x2 blocks. Each leaf, on or off the
 * diagonal, is dense or of low rank. Operands may have different trees. Truncation is relative to the norm, without
 * equilibration. For s stored entries, a product with a vector costs O(s), and a sum O(k s).
 *
 * An hmx_halr * may be cast to hmx_matrix *, and back if HMX_QUERY_FORMAT gives HMX_HALR. These functions accept a
 * matrix that was cast in this way:
 *   - all under "Queries and entries" except hmx_off_diagonal;
 *   - all under "Arithmetic" except hmx_from_blocks, HMX_MIRROR_UPPER and HMX_MIRROR_LOWER;
 *   - hmx_solve, hmx_divide, hmx_inverse, hmx_logdet and hmx_lu;
 *   - hmx_convert, hmx_operator_from_matrix, hmx_save, hmx_encode and hmx_matrix_free.
 * Any other function gives HMX_ERROR_TYPE. Where one of these has an hmx_halr_ counterpart, such as hmx_halr_add, that
 * does the same and needs no cast. */

typedef struct hmx_halr hmx_halr;
enum { HMX_HALR = 2 }; /* its HMX_QUERY_FORMAT; no function takes it as an argument */
enum { HMX_NODE_DENSE = 0, HMX_NODE_LOW_RANK = 1, HMX_NODE_BRANCH = 2 };

hmx_status hmx_halr_leaf(const hmx_array *f, hmx_halr **out);
hmx_status hmx_halr_low_rank(const hmx_array *u, const hmx_array *v, hmx_halr **out);
hmx_status hmx_halr_branch(const hmx_halr *a11, const hmx_halr *a12, const hmx_halr *a21, const hmx_halr *a22,
                           hmx_halr **out);
/* Sets *kind to one of the HMX_NODE_ constants. For a leaf, `blocks` are NULL, and `arrays` holds {f} or {u, v}:
 * read-only views, valid until `a` is freed. For a branch, `blocks` holds the new handles {a11, a12, a21, a22}, which
 * the caller frees. */
hmx_status hmx_halr_parts(const hmx_halr *a, int32_t *kind, hmx_array arrays[2], hmx_halr *blocks[4]);
hmx_status hmx_halr_query(const hmx_halr *a, int32_t what, int64_t *value);
/* A HALR tree is an index vector with three numbers for each node: its HMX_NODE_ kind, and its numbers of rows and of
 * columns. A branch is followed by its four subtrees, in the order 11, 12, 21, 22.
 * A NULL tree gives the default: blocks on or next to the block diagonal are split down to the block size and are then
 * dense, and all other blocks are of low rank. */
hmx_status hmx_halr_tree(const hmx_halr *a, hmx_dense **tree);
void hmx_halr_free(hmx_halr *a);

hmx_status hmx_halr_from_dense(const hmx_array *a, const hmx_array *tree, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_from_sparse(const hmx_sparse *a, int32_t exact, const hmx_array *tree, const hmx_options *options,
                                hmx_halr **out);
hmx_status hmx_halr_identity(int64_t rows, int64_t cols, const hmx_array *tree, const hmx_options *options,
                             hmx_halr **out);
/* Samples as hmx_from_entries does. See HMX_OPTION_CHECK_ALL_ENTRIES and HMX_OPTION_HALR_HERMITIAN. */
hmx_status hmx_halr_from_entries(int32_t type, int64_t rows, int64_t cols, hmx_entries_fn entries, void *user,
                                 const hmx_array *tree, const hmx_options *options, hmx_halr **out);
/* Tells where the matrix is zero. The block has the rows rows[0] <= i < rows[1] and the columns cols[0] <= j < cols[1].
 * Set *answer to 0 if it is zero, to 1 if nothing is known, or to 2 if its four quarters should be examined
 * separately. */
typedef int32_t (*hmx_support_fn)(void *user, const int64_t rows[2], const int64_t cols[2], int32_t *answer);
/* Builds a matrix from its entries, and chooses the tree. A block becomes a low-rank leaf if its rank, at the tolerance
 * threshold * `norm`, is below both `max_rank` and half its smaller dimension. A `max_rank` of 0 leaves only the second
 * limit. A `norm` of 0 stands for an estimate of norm(A). `support` may be NULL. */
hmx_status hmx_halr_adaptive(int32_t type, int64_t rows, int64_t cols, hmx_entries_fn entries, hmx_support_fn support,
                             void *user, int64_t max_rank, double norm, const hmx_options *options, hmx_halr **out);
/* Builds a matrix from products alone, as hmx_from_black_box does. On a given tree, ranks are truncated to `max_rank`,
 * unless that is 0. For a NULL tree, one is chosen that keeps the ranks below `max_rank`. */
hmx_status hmx_halr_from_products(int32_t type, int64_t rows, int64_t cols, hmx_product_fn products, void *user,
                                  int64_t max_rank, const hmx_array *tree, const hmx_options *options,
                                  hmx_halr **out);
hmx_status hmx_halr_from_matrix(const hmx_matrix *a, const hmx_array *tree, const hmx_options *options,
                                hmx_halr **out);
hmx_status hmx_halr_to_matrix(int32_t format, const hmx_halr *a, const hmx_tree *tree, const hmx_options *options,
                              hmx_matrix **out);
/* The same matrix on the given tree. For a NULL tree, one is chosen that keeps the ranks below `max_rank`. A `max_rank`
 * of 0 stands for 64, or for just above the rank of A if that is larger. */
hmx_status hmx_halr_repartition(const hmx_halr *a, const hmx_array *tree, int64_t max_rank,
                                const hmx_options *options, hmx_halr **out);

hmx_status hmx_halr_to_dense(const hmx_halr *a, const hmx_options *options, hmx_array *dense);
hmx_status hmx_halr_get(const hmx_halr *a, const hmx_array *rows, const hmx_array *cols, const hmx_options *options,
                        hmx_dense **out);
hmx_status hmx_halr_submatrix(const hmx_halr *a, const hmx_array *rows, const hmx_array *cols,
                              const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_diagonal(const hmx_halr *a, int64_t offset, const hmx_options *options, hmx_dense **out);
hmx_status hmx_halr_layout(const hmx_halr *a, const hmx_options *options, hmx_dense **out);
hmx_status hmx_halr_norm(const hmx_halr *a, int32_t kind, double tolerance, const hmx_options *options, double *norm);
/* The trace of A' * B. */
hmx_status hmx_halr_dot(const hmx_halr *a, const hmx_halr *b, const hmx_options *options, hmx_complex *dot);
hmx_status hmx_halr_apply(const hmx_halr *a, int32_t side, const hmx_array *x, const hmx_options *options,
                          hmx_array *y);
hmx_status hmx_halr_add(hmx_complex alpha, const hmx_halr *a, hmx_complex beta, const hmx_halr *b,
                        const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_multiply(const hmx_halr *a, const hmx_halr *b, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_hadamard(const hmx_halr *a, const hmx_halr *b, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_power(const hmx_halr *a, int64_t exponent, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_scale(const hmx_halr *a, hmx_complex factor, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_triangle(const hmx_halr *a, int32_t part, int64_t offset, const hmx_options *options,
                             hmx_halr **out);
hmx_status hmx_halr_transform(const hmx_halr *a, int32_t what, const hmx_options *options, hmx_halr **out);
/* Recompresses each low-rank block, at the threshold times the larger of `norm` and the block's own norm. A negative
 * `norm` stands for norm(A). */
hmx_status hmx_halr_compress(const hmx_halr *a, double norm, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_truncate(const hmx_halr *a, int64_t rank, const hmx_options *options, hmx_halr **out);

/* Solves by block LU with iterative refinement, and checks the result. If that fails, the matrix is solved in HODLR
 * form. For hmx_halr_divide, a NULL b gives the inverse. */
hmx_status hmx_halr_solve(const hmx_halr *a, int32_t side, const hmx_array *b, const hmx_options *options,
                          hmx_array *x);
hmx_status hmx_halr_divide(const hmx_halr *a, const hmx_halr *b, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_logdet(const hmx_halr *a, const hmx_options *options, double *log_abs, hmx_complex *phase);
hmx_status hmx_halr_lu(const hmx_halr *a, const hmx_options *options, hmx_halr **l, hmx_halr **u);
/* Solves A * X + X * B + C = 0, for HODLR or HSS matrices A and B. A NULL b stands for A'. X has the tree of C, and is
 * checked but not refined. Each block of X comes from an equation with diagonal blocks of A and B, so those equations
 * must be nonsingular too. */
hmx_status hmx_halr_sylvester(const hmx_matrix *a, const hmx_matrix *b, const hmx_halr *c, const hmx_options *options,
                              hmx_halr **x);

/* hmx_halr_load reads only HALR matrices, and hmx_load only the other formats. A file of the wrong kind gives
 * HMX_ERROR_TYPE. */
hmx_status hmx_halr_save(const hmx_halr *a, const char *path, const hmx_options *options);
hmx_status hmx_halr_load(const char *path, const hmx_options *options, hmx_halr **out);
hmx_status hmx_halr_encode(const hmx_halr *a, void *buffer, int64_t capacity, const hmx_options *options,
                           int64_t *length);
hmx_status hmx_halr_decode(const void *buffer, int64_t length, const hmx_options *options, hmx_halr **out);

#ifdef __cplusplus
}
#endif

#endif
