// Arrays for results. Octave's `zeros` writes each entry twice, which takes longer than most results do.
#include "shortcuts.hpp"

#include <octave/ov-cx-mat.h>

namespace {

// The first argument names the allocator, which differs between builds of Octave.
template <class T, class Allocator> Array<T, Allocator> untouched(const Array<T, Allocator> &, const dim_vector &size) {
    Allocator allocator;
    return Array<T, Allocator>(allocator.allocate(size.safe_numel()), size, allocator);
}

template <class T> Array<T> copied(const hmx_array &a) {
    if (a.rows == 0 || a.cols == 0) return Array<T>(dim_vector(a.rows, a.cols));
    Array<T> copy = untouched(Array<T>(), dim_vector(a.rows, a.cols));
    T *target = copy.fortran_vec();
    for (int64_t j = 0; j < a.cols; j++)
        std::copy_n(static_cast<const T *>(a.data) + j * a.ld, a.rows, target + j * a.rows);
    return copy;
}

} // namespace

octave_value shortcuts::copy_of(const hmx_array &a) {
    return a.type == HMX_COMPLEX ? octave_value(ComplexNDArray(copied<Complex>(a))) : NDArray(copied<double>(a));
}

DEFUN_DLD(uninitialized, args, , "An array for the gateway to overwrite.") {
    if (args.length() != 3 || args(0).idx_type_value() < 1 || args(1).idx_type_value() < 1)
        error_with_id("hmx:argument", "the size of a matrix was expected");
    const dim_vector size(args(0).idx_type_value(), args(1).idx_type_value());
    if (!args(2).is_true()) return ovl(NDArray(untouched(Array<double>(), size)));
    // Not by the constructor of a value, which would read the entries to see whether they are all real.
    return ovl(octave_value(new octave_complex_matrix(ComplexNDArray(untouched(Array<Complex>(), size)))));
}
