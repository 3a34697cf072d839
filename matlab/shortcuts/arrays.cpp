// Arrays for results. Octave's `zeros` writes each entry twice, which takes longer than most results do,
// and a leaf need not be copied at all.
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

// A slice that lies in the library's memory, and whose own storage serves only to count its copies. Since this
// one stays among them, Octave copies the entries before it writes to any.
template <class T> struct Borrowed final : Loan, Array<T> {
    explicit Borrowed(const hmx_array &a) : Array<T>(dim_vector(1, 1)) {
        this->m_dimensions = dim_vector(a.rows, a.cols);
        this->m_slice_data = static_cast<T *>(a.data);
        this->m_slice_len = a.rows * a.cols;
    }
    bool is_in_use() const override { return this->m_rep->m_count > 1; }
};

template <class T> Array<T> borrowed(int64_t id, const hmx_array &a) {
    auto loan = std::make_unique<Borrowed<T>>(a);
    const Array<T> array = *loan;
    shortcuts::services().lend(id, std::move(loan));
    return array;
}

} // namespace

octave_value shortcuts::copy_of(const hmx_array &a) {
    return a.type == HMX_COMPLEX ? octave_value(ComplexNDArray(copied<Complex>(a))) : NDArray(copied<double>(a));
}

octave_value shortcuts::block_of(int64_t id, const hmx_array &a) {
    if (a.ld != a.rows || a.rows * a.cols < 1024) return copy_of(a);
    if (a.type == HMX_COMPLEX) return ComplexNDArray(borrowed<Complex>(id, a));
    return NDArray(borrowed<double>(id, a));
}

DEFUN_DLD(uninitialized, args, , "An array for the gateway to overwrite.") {
    if (args.length() != 3 || args(0).idx_type_value() < 1 || args(1).idx_type_value() < 1)
        error_with_id("hmx:argument", "the size of a matrix was expected");
    const dim_vector size(args(0).idx_type_value(), args(1).idx_type_value());
    if (!args(2).is_true()) return ovl(NDArray(untouched(Array<double>(), size)));
    // Not by the constructor of a value, which would read the entries to see whether they are all real.
    return ovl(octave_value(new octave_complex_matrix(ComplexNDArray(untouched(Array<Complex>(), size)))));
}
