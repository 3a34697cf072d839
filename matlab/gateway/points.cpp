// Commands for kernel matrices on points.
#include "call.hpp"

namespace {

int32_t between(void *user, const hmx_array *y, const hmx_array *z, hmx_array *block) try {
    Call &c = *static_cast<Call *>(user);
    return c.call_back(c.at(1), {*y, *z}, block);
} catch (const std::bad_alloc &) {
    return 1;
}

// (format, kernel, Y or [], X, threshold, variance, wavenumber, scale, nugget, weights) to (matrix, q, p).
void from_kernel(Call &c) {
    const int32_t format = c.format(0);
    const std::vector<const char *> names{"gaussian", "exponential", "matern32", "matern52",
                                          "cauchy",   "laplace",     "helmholtz"};
    const int32_t name = class_of(c.at(1)) == "function_handle"
                             ? HMX_KERNEL_FUNCTION
                             : HMX_KERNEL_GAUSSIAN + c.choice(1, names, "the kernel, unless it is a function,");
    if (c.absent(6) == (name == HMX_KERNEL_HELMHOLTZ))
        throw Failure{"argument", "the kernel 'helmholtz' needs a 'wavenumber', and no other takes one"};
    if (!c.absent(4)) check(hmx_options_set(c.options(), HMX_OPTION_THRESHOLD, c.real(4)));
    const double wavenumber = c.absent(6) ? 0 : c.real(6);
    hmx_kernel kernel{name, HMX_REAL, between, &c, c.real(5), wavenumber, c.array(7), c.array(8), c.array(9)};
    const hmx_array *y = c.array_or_null(2), *x = c.array(3);
    Matrix made;
    Dense q, p;
    c.with_promotion([&](bool complex) {
        kernel.type = complex ? HMX_COMPLEX : HMX_REAL;
        return hmx_from_kernel(format, &kernel, y, x, c.options(), made.out(), q.out(), p.out());
    });
    c.give(made);
    c.give(q);
    c.give(p);
}

void order(Call &c) {
    Dense p;
    Tree tree;
    c.check(hmx_order_points(c.array(0), c.options(), p.out(), tree.out()));
    c.give(p);
    give_endpoints(c, tree);
}

} // namespace

void add_points(Commands &commands) {
    commands["kernel"] = from_kernel;
    commands["order"] = order;
}
