// Results that are given in the same way for hmx_matrix and for hmx_halr.
#pragma once

#include <cmath>

#include "call.hpp"

// (A, side, x): a product with a dense matrix, or a solve.
template <class A, class Function> void with_dense(Call &c, const A *a, Function function, bool solve) {
    const hmx_array *x = c.array(2);
    const int32_t side = c.choice(1, {"left", "left adjoint", "right"}, "the side");
    const bool right = side == HMX_RIGHT, keeps_rows = (side == HMX_LEFT) != solve;
    const int64_t length = query(a, keeps_rows ? HMX_QUERY_ROWS : HMX_QUERY_COLS);
    const bool complex = x->type == HMX_COMPLEX || query(a, HMX_QUERY_TYPE) == HMX_COMPLEX;
    // An operand of the wrong size needs no room for a result; the library names the fault.
    const bool conforms = (right ? x->cols : x->rows) == query(a, keeps_rows ? HMX_QUERY_COLS : HMX_QUERY_ROWS);
    hmx_array y = c.output(conforms ? (right ? x->rows : length) : 0, right ? length : x->cols, complex);
    c.check(function(a, side, x, c.options(), &y));
}

// Rounding can turn the phase of a positive determinant by this much, if the matrix is ill conditioned.
constexpr double NEGLIGIBLE_PHASE = 1e-6;

template <class Function> void determinant(Call &c, Function function) {
    double log_abs;
    hmx_complex phase;
    c.check(function(&log_abs, &phase));
    if (c.wanted < 2 && !c.warning.kind && (phase.re < 0 || std::fabs(phase.im) > NEGLIGIBLE_PHASE)) {
        c.warning = {"hmx:notPositiveDefinite", std::string("the determinant is ") + (phase.im ? "complex" : "negative") +
                                                    ", and logdet gives the logarithm of its modulus; "
                                                    "[magnitude, phase] = logdet(A) gives both"};
    }
    c.give(mxCreateDoubleScalar(log_abs));
    c.give(phase.im == 0 ? mxCreateDoubleScalar(phase.re) : copy_of(phase));
}

template <class A, class Function> void give_full(Call &c, const A *a, Function function) {
    hmx_array dense = c.output(query(a, HMX_QUERY_ROWS), query(a, HMX_QUERY_COLS), query(a, HMX_QUERY_TYPE));
    c.check(function(a, c.options(), &dense));
}

template <class A, class Function> void give_encoded(Call &c, const A *a, Function function) {
    int64_t length;
    c.check(function(a, nullptr, 0, c.options(), &length));
    check(hmx_require_memory(2.0 * static_cast<double>(length)));
    c.give(mxCreateNumericMatrix(length, 1, mxUINT8_CLASS, mxREAL));
    c.check(function(a, mxGetUint8s(c.results[0]), length, c.options(), &length));
}

// Gives a node, if argument k, its property sz, agrees with it or is left out.
template <class Owner> void give_sized(Call &c, Owner &made, int k) {
    require_stated_size(c, k, query(made, HMX_QUERY_ROWS), query(made, HMX_QUERY_COLS));
    c.give(made);
}
