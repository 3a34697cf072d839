// Commands for matrix functions, equations, Krylov methods and the dense tools.
#include <cmath>

#include "call.hpp"

namespace {

// An operator from the cell {matrix, adjoint}, or {function, complex, order}. The function takes a
// shift, or [] for a product, and a block.
class HostOperator {
  public:
    HostOperator(Call &c, int k, bool complex) : call_(c), function_(element(c.at(k), 0)) {
        const bool flag = mxGetScalar(element(c.at(k), 1)) != 0;
        if (mxGetNumberOfElements(c.at(k)) == 2) {
            check(hmx_operator_from_matrix(c.entry(function_).matrix, flag, handle.out()));
            return;
        }
        const auto order = static_cast<int64_t>(mxGetScalar(element(c.at(k), 2)));
        check(hmx_operator_from_callback(flag || complex ? HMX_COMPLEX : HMX_REAL, order, act, this, handle.out()));
    }

    Operator handle;

  private:
    static int32_t act(void *user, const hmx_complex *shift, const hmx_array *x, hmx_array *y) {
        auto &self = *static_cast<HostOperator *>(user);
        const int64_t count = shift != nullptr;
        const int32_t type = shift && shift->im != 0 ? HMX_COMPLEX : HMX_REAL;
        return self.call_.call_back(self.function_, {{type, count, count, count, const_cast<hmx_complex *>(shift)}, *x},
                                    y);
    }

    Call &call_;
    const mxArray *function_;
};

int32_t stop(void *user, double residual, double norm, int32_t *answer) {
    Call &c = *static_cast<Call *>(user);
    double verdict = 0;
    hmx_array output{HMX_REAL, 1, 1, 1, &verdict};
    const int32_t status = c.call_back(c.at(1), {{HMX_REAL, 1, 1, 1, &residual}, {HMX_REAL, 1, 1, 1, &norm}}, &output);
    *answer = verdict != 0;
    return status;
}

// (largest dimension, tolerance or function, debug, norm, ...) to (u, d, v, bases, steps, residual).
template <class Solver> void low_rank(Call &c, Solver solver) {
    const bool custom = class_of(c.at(1)) == "function_handle";
    const int64_t limit = c.real(0) > 4e18 ? -1 : static_cast<int64_t>(std::fmax(c.real(0), 0));
    const hmx_stopping stopping{custom ? 0 : c.real(1), limit, custom ? stop : nullptr, &c};
    if (c.flag(2)) c.log();
    check(hmx_options_set(c.options(), HMX_OPTION_NORM, c.norm(3)));
    hmx_solution found;
    Dense arrays[5];
    c.with_promotion([&](bool complex) {
        const hmx_status status = solver(complex, &stopping, &found);
        int k = 0;
        for (hmx_dense *array : {found.u, found.d, found.v, found.left_basis, found.right_basis})
            *arrays[k++].out() = array;
        return status;
    });
    for (const Dense &array : arrays) c.give(array);
    c.give(mxCreateDoubleScalar(static_cast<double>(found.steps)));
    c.give(mxCreateDoubleScalar(found.residual));
}

void add_low_rank_solvers(Commands &commands) {
    commands["krylov"] = [](Call &c) {
        Dense made[3];
        c.with_promotion([&](bool complex) {
            const HostOperator a(c, 0, complex);
            return hmx_krylov(a.handle, c.array(2), c.array_or_null(3), c.array_or_null(4), c.array(1), c.options(),
                              made[0].out(), made[1].out(), made[2].out());
        });
        for (const Dense &array : made) c.give(array);
    };
    // An absent second operator is the first again.
    commands["ek_sylv"] = [](Call &c) {
        low_rank(c, [&](bool complex, const hmx_stopping *stopping, hmx_solution *found) {
            const HostOperator a(c, 4, complex), b(c, c.absent(5) ? 4 : 5, complex);
            return hmx_low_rank_sylvester(a.handle, c.absent(5) ? a.handle : b.handle, c.array(6), c.array(7),
                                          c.array_or_null(8), c.array_or_null(9), stopping, c.options(), found);
        });
    };
    commands["ek_lyap"] = [](Call &c) {
        low_rank(c, [&](bool complex, const hmx_stopping *stopping, hmx_solution *found) {
            const HostOperator a(c, 4, complex);
            return hmx_low_rank_lyapunov(a.handle, c.array(5), c.array_or_null(6), stopping, c.options(), found);
        });
    };
    commands["ek_care"] = [](Call &c) {
        low_rank(c, [&](bool complex, const hmx_stopping *stopping, hmx_solution *found) {
            const HostOperator a(c, 4, complex);
            return hmx_low_rank_riccati(a.handle, c.array(5), c.array(6), c.array_or_null(7), stopping, c.options(),
                                        found);
        });
    };
    commands["ek_uqme"] = [](Call &c) {
        low_rank(c, [&](bool, const hmx_stopping *stopping, hmx_solution *found) {
            return hmx_low_rank_quadratic(c.matrix(4), c.matrix(5), c.matrix(6), c.array(7), c.array(8), stopping,
                                          c.options(), found);
        });
    };
}

int32_t values(void *user, const hmx_array *x, hmx_array *y) try {
    Call &c = *static_cast<Call *>(user);
    return c.call_back(c.at(1), {*x}, y);
} catch (const std::bad_alloc &) {
    return 1;
}

hmx_values_fn elementwise(Call &c) {
    if (class_of(c.at(1)) != "function_handle") throw Failure{"type", "the second argument must be a function handle"};
    return values;
}

void add_general_functions(Commands &commands) {
    commands["funm"] = [](Call &c) { one<Matrix>(c, hmx_funm, c.matrix(0), elementwise(c), &c); };
    commands["funmv"] = [](Call &c) { one<Dense>(c, hmx_funmv, c.matrix(0), elementwise(c), &c, c.array(2)); };
    commands["logm"] = [](Call &c) { one<Matrix>(c, hmx_logm, c.matrix(0)); };
    commands["signm"] = [](Call &c) { one<Matrix>(c, hmx_signm, c.matrix(0)); };
    commands["real power"] = [](Call &c) { one<Matrix>(c, hmx_real_power, c.matrix(0), c.real(1)); };
    commands["svds"] = [](Call &c) {
        Dense made[3];
        c.check(hmx_svds(c.matrix(0), c.integer(1), c.flag(2), c.real(3), c.options(), made[0].out(), made[1].out(),
                         made[2].out()));
        for (const Dense &array : made) c.give(array);
    };
    commands["cond"] = [](Call &c) {
        double condition;
        c.check(hmx_condition(c.matrix(0), c.norm(1, true), c.options(), &condition));
        c.give(mxCreateDoubleScalar(condition));
    };
}

// A tolerance may ask for more accuracy than the threshold, but the residual is always checked.
void tighten(Call &c, int k) {
    double threshold;
    check(hmx_options_get(c.options(), HMX_OPTION_THRESHOLD, &threshold));
    if (!c.absent(k)) check(hmx_options_set(c.options(), HMX_OPTION_THRESHOLD, std::fmin(threshold, c.real(k))));
}

} // namespace

void add_solvers(Commands &commands) {
    add_low_rank_solvers(commands);
    add_general_functions(commands);
    commands["expm"] = [](Call &c) {
        one<Matrix>(c, hmx_expm, c.matrix(0), c.choice(1, {"auto", "pade", "taylor", "ratcheb"}, "the method"),
                    c.integer(2));
    };
    commands["sqrtm"] = [](Call &c) {
        Matrix root, inverse;
        c.check(hmx_sqrtm(c.matrix(0), c.options(), root.out(), c.wanted > 1 ? inverse.out() : nullptr));
        c.give(root);
        if (inverse) c.give(inverse);
    };
    // (A, M, count, the part of the spectrum or a shift, tolerance).
    commands["eigs"] = [](Call &c) {
        const int32_t parts[] = {HMX_SMALLEST_REAL, HMX_LARGEST_REAL, HMX_LARGEST_MODULUS, HMX_NEAREST};
        const std::vector<const char *> names{"sa",          "la",         "lm",          "sm", "smallestreal",
                                              "largestreal", "largestabs", "smallestabs", "sr", "lr"};
        const bool is_shift = mxIsNumeric(c.at(3));
        const int32_t which = is_shift ? HMX_NEAREST : parts[c.choice(3, names, "the part of the spectrum") % 4];
        two<Dense>(c, hmx_generalized_eigs, c.matrix(0), c.absent(1) ? nullptr : c.matrix(1), c.integer(2), which,
                   is_shift ? c.scalar(3) : hmx_complex{0, 0}, c.real(4));
    };
    commands["lyap"] = [](Call &c) {
        if (c.flag(4)) c.log();
        one<Matrix>(c, hmx_sylvester, c.matrix(0), c.absent(1) ? nullptr : c.matrix(1), c.matrix(2),
                    c.choice(3, {"d&c", "sign", "adi", "expm"}, "the method"));
    };
    commands["dlyap"] = [](Call &c) {
        one<Matrix>(c, hmx_stein, c.matrix(0), c.absent(1) ? nullptr : c.matrix(1), c.matrix(2));
    };
    commands["care"] = [](Call &c) {
        tighten(c, 3);
        if (c.flag(4)) c.log();
        if (c.absent(5)) return one<Matrix>(c, hmx_riccati, c.matrix(0), c.array(1), c.matrix(2));
        one<Matrix>(c, hmx_weighted_riccati, c.matrix(0), c.array(1), c.matrix(2), c.array(5));
    };
    commands["uqme"] = [](Call &c) {
        tighten(c, 4);
        if (c.flag(5)) c.log();
        two<Matrix>(c, hmx_quadratic, c.matrix(0), c.matrix(1), c.matrix(2), c.integer(3));
    };
    commands["interpolative"] = [](Call &c) { two<Dense>(c, hmx_interpolative, c.array(0), c.real(1)); };
    commands["splitting"] = [](Call &c) { two<Dense>(c, hmx_definite_splitting, c.array(0), c.array(1), c.real(2)); };
    commands["lr_norm"] = [](Call &c) {
        double norm;
        c.check(hmx_low_rank_norm(c.array(0), c.array(1), c.norm(2), c.options(), &norm));
        c.give(mxCreateDoubleScalar(norm));
    };
}
