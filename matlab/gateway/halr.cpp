// Commands that only halr has: its constructors, its trees, and a few operations. All run under its options.
#include "call.hpp"

namespace {

// The list of a tree's nodes, or null for [].
const hmx_array *listed_tree(Call &c, int k) { return mxIsEmpty(c.at(k)) ? nullptr : c.indices(c.at(k), 0, "tree"); }

// The functions of the callbacks are the first arguments.
int32_t halr_entries(void *user, const int64_t *rows, const int64_t *cols, hmx_array *block) try {
    Call &c = *static_cast<Call *>(user);
    return c.call_back(c.at(0), {index_list(rows, block->rows), index_list(cols, block->cols)}, block);
} catch (const std::bad_alloc &) {
    return 1;
}

int32_t halr_support(void *user, const int64_t rows[2], const int64_t cols[2], int32_t *answer) try {
    Call &c = *static_cast<Call *>(user);
    const int64_t corners[] = {rows[0], cols[0], rows[1] - 1, cols[1] - 1};
    double verdict = 0;
    hmx_array output{HMX_REAL, 1, 1, 1, &verdict};
    std::vector<hmx_array> inputs;
    for (const int64_t &corner : corners) inputs.push_back(index_list(&corner, 1));
    const int32_t status = c.call_back(c.at(1), inputs, &output);
    *answer = verdict == 0 ? 0 : verdict == 1 ? 1 : verdict == 2 ? 2 : -1;
    return status;
} catch (const std::bad_alloc &) {
    return 1;
}

int32_t halr_products(void *user, int32_t adjoint, const hmx_array *x, hmx_array *y) try {
    Call &c = *static_cast<Call *>(user);
    return c.call_back(c.at(adjoint), {*x}, y);
} catch (const std::bad_alloc &) {
    return 1;
}

// Gives what `make(type, out)` builds from callbacks.
template <class Make> void called_back(Call &c, Make make) {
    Halr made;
    c.with_promotion([&](bool complex) { return make(complex ? HMX_COMPLEX : HMX_REAL, made.out()); });
    c.give(made);
}

void add_halr_constructors(Commands &commands) {
    commands["halr tree"] = [](Call &c) {
        Dense list;
        check(hmx_halr_tree(as_halr(c.matrix(0)), list.out()));
        c.give(list);
    };
    commands["halr dense"] = [](Call &c) { one<Halr>(c, hmx_halr_from_dense, c.array(0), listed_tree(c, 1)); };
    commands["halr sparse"] = [](Call &c) {
        const SparseView a(c.at(0));
        one<Halr>(c, hmx_halr_from_sparse, &a.view, c.flag(2), listed_tree(c, 1));
    };
    commands["halr eye"] = [](Call &c) {
        one<Halr>(c, hmx_halr_identity, c.integer(0), c.integer(1), listed_tree(c, 2));
    };
    commands["halr from matrix"] = [](Call &c) { one<Halr>(c, hmx_halr_from_matrix, c.matrix(0), listed_tree(c, 1)); };
    commands["halr repartition"] = [](Call &c) {
        one<Halr>(c, hmx_halr_repartition, as_halr(c.matrix(0)), listed_tree(c, 1), c.integer(2));
    };
    // (Aeval, m, n, tree, hermitian, check all).
    commands["halr handle"] = [](Call &c) {
        check(hmx_options_set(c.options(), HMX_OPTION_HALR_HERMITIAN, c.flag(4)));
        check(hmx_options_set(c.options(), HMX_OPTION_CHECK_ALL_ENTRIES, c.flag(5)));
        called_back(c, [&](int32_t type, hmx_halr **out) {
            return hmx_halr_from_entries(type, c.integer(1), c.integer(2), halr_entries, &c, listed_tree(c, 3),
                                         c.options(), out);
        });
    };
    // (Aeval, support, m, n, rank, norm, hermitian, check all).
    commands["halr adaptive"] = [](Call &c) {
        check(hmx_options_set(c.options(), HMX_OPTION_HALR_HERMITIAN, c.flag(6)));
        check(hmx_options_set(c.options(), HMX_OPTION_CHECK_ALL_ENTRIES, c.flag(7)));
        called_back(c, [&](int32_t type, hmx_halr **out) {
            return hmx_halr_adaptive(type, c.integer(2), c.integer(3), halr_entries,
                                     c.absent(1) ? nullptr : halr_support, &c, c.integer(4), c.real(5), c.options(),
                                     out);
        });
    };
    // (Afun, Afunt, m, n, rank, tree).
    commands["halr matvec"] = [](Call &c) {
        called_back(c, [&](int32_t type, hmx_halr **out) {
            return hmx_halr_from_products(type, c.integer(2), c.integer(3), halr_products, &c, c.integer(4),
                                          listed_tree(c, 5), c.options(), out);
        });
    };
}

void add_halr_operations(Commands &commands) {
    commands["halr compress"] = [](Call &c) { one<Halr>(c, hmx_halr_compress, as_halr(c.matrix(0)), c.real(1)); };
    commands["halr dot"] = [](Call &c) {
        hmx_complex dot;
        c.check(hmx_halr_dot(as_halr(c.matrix(0)), as_halr(c.matrix(1)), c.options(), &dot));
        c.give(copy_of(dot));
    };
    commands["halr lyap"] = [](Call &c) {
        one<Halr>(c, hmx_halr_sylvester, c.matrix(0), c.absent(1) ? nullptr : c.matrix(1), as_halr(c.matrix(2)));
    };
}

} // namespace

void add_halr(Commands &commands) {
    Commands own;
    add_halr_constructors(own);
    add_halr_operations(own);
    for (const auto &entry : own) {
        commands[entry.first] = [run = entry.second](Call &c) {
            c.impose_options(HMX_HALR);
            run(c);
        };
    }
}
