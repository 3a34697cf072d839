// Commands for halr. "halr X" stands in for X when an argument is a halr; any other command sees a hodlr copy.
#include "results.hpp"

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

void halr_fields(Call &c) {
    const char *names[] = {"A11", "A12", "A21", "A22", "U", "V", "F", "admissible", "sz"};
    const hmx_halr *a = c.halr(0);
    int32_t kind;
    hmx_array arrays[2];
    hmx_halr *blocks[4];
    Entry children[4];
    check(hmx_halr_parts(a, &kind, arrays, blocks));
    for (int k = 0; k < 4; k++) *children[k].halr.out() = blocks[k];
    mxArray *record = mxCreateStructMatrix(1, 1, 9, names);
    double size[] = {static_cast<double>(query(a, HMX_QUERY_ROWS)), static_cast<double>(query(a, HMX_QUERY_COLS))};
    mxSetField(record, 0, "sz", copy_of({HMX_REAL, 1, 2, 1, size}));
    mxSetField(record, 0, "admissible", mxCreateLogicalScalar(kind == HMX_NODE_LOW_RANK));
    if (kind != HMX_NODE_BRANCH) check(hmx_require_memory(2.0 * static_cast<double>(query(a, HMX_QUERY_BYTES))));
    if (kind == HMX_NODE_DENSE) mxSetField(record, 0, "F", copy_of(arrays[0]));
    for (int k = 0; k < 2 && kind == HMX_NODE_LOW_RANK; k++) mxSetField(record, 0, names[4 + k], copy_of(arrays[k]));
    for (int k = 0; k < 4 && kind == HMX_NODE_BRANCH; k++)
        mxSetField(record, 0, names[k], issue_ticket(std::move(children[k])));
    c.give(record);
}

void add_halr_constructors(Commands &commands) {
    commands["halr fields"] = halr_fields;
    commands["halr leaf"] = [](Call &c) {
        Halr made;
        check(hmx_halr_leaf(field(c, 0, "F"), made.out()));
        give_sized(c, made, 1);
    };
    commands["halr low rank"] = [](Call &c) {
        Halr made;
        check(hmx_halr_low_rank(field(c, 0, "U"), field(c, 1, "V"), made.out()));
        give_sized(c, made, 2);
    };
    commands["halr branch"] = [](Call &c) {
        Halr made;
        check(hmx_halr_branch(c.halr(0), c.halr(1), c.halr(2), c.halr(3), made.out()));
        give_sized(c, made, 4);
    };
    commands["halr tree"] = [](Call &c) {
        Dense list;
        check(hmx_halr_tree(c.halr(0), list.out()));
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
        one<Halr>(c, hmx_halr_repartition, c.halr(0), listed_tree(c, 1), c.integer(2));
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

void add_halr_access(Commands &commands) {
    commands["halr query"] = [](Call &c) {
        const int32_t facts[] = {HMX_QUERY_RANK, HMX_QUERY_BYTES, HMX_QUERY_HERMITIAN, HMX_QUERY_ZERO};
        const int32_t what = facts[c.choice(1, {"rank", "bytes", "hermitian", "zero"}, "the query")];
        c.give(mxCreateDoubleScalar(static_cast<double>(query(c.halr(0), what))));
    };
    commands["halr full"] = [](Call &c) { give_full(c, c.halr(0), hmx_halr_to_dense); };
    commands["halr get"] = [](Call &c) {
        one<Dense>(c, hmx_halr_get, c.halr(0), c.indices(c.at(1), 1), c.indices(c.at(2), 1));
    };
    commands["halr submatrix"] = [](Call &c) {
        one<Halr>(c, hmx_halr_submatrix, c.halr(0), c.indices(c.at(1), 1), c.indices(c.at(2), 1));
    };
    commands["halr diag"] = [](Call &c) { one<Dense>(c, hmx_halr_diagonal, c.halr(0), c.integer(1)); };
    commands["halr layout"] = [](Call &c) { one<Dense>(c, hmx_halr_layout, c.halr(0)); };
    commands["halr norm"] = [](Call &c) {
        double norm;
        c.check(hmx_halr_norm(c.halr(0), c.norm(1, true), c.real(2), c.options(), &norm));
        c.give(mxCreateDoubleScalar(norm));
    };
    commands["halr dot"] = [](Call &c) {
        hmx_complex dot;
        c.check(hmx_halr_dot(c.halr(0), c.halr(1), c.options(), &dot));
        c.give(copy_of(dot));
    };
    commands["halr save"] = [](Call &c) { c.check(hmx_halr_save(c.halr(0), text_of(c.at(1)).c_str(), c.options())); };
    commands["halr encode"] = [](Call &c) { give_encoded(c, c.halr(0), hmx_halr_encode); };
}

} // namespace

void add_halr(Commands &commands) {
    add_halr_constructors(commands);
    add_halr_access(commands);
    commands["halr apply"] = [](Call &c) { with_dense(c, c.halr(0), hmx_halr_apply, false); };
    commands["halr solve"] = [](Call &c) { with_dense(c, c.halr(0), hmx_halr_solve, true); };
    commands["halr add"] = [](Call &c) {
        one<Halr>(c, hmx_halr_add, hmx_complex{1, 0}, c.halr(0), c.scalar(1), c.halr(2));
    };
    commands["halr multiply"] = [](Call &c) { one<Halr>(c, hmx_halr_multiply, c.halr(0), c.halr(1)); };
    commands["halr hadamard"] = [](Call &c) { one<Halr>(c, hmx_halr_hadamard, c.halr(0), c.halr(1)); };
    commands["halr power"] = [](Call &c) { one<Halr>(c, hmx_halr_power, c.halr(0), c.integer(1)); };
    commands["halr scale"] = [](Call &c) { one<Halr>(c, hmx_halr_scale, c.halr(0), c.scalar(1)); };
    commands["halr compress"] = [](Call &c) { one<Halr>(c, hmx_halr_compress, c.halr(0), c.real(1)); };
    commands["halr truncate"] = [](Call &c) { one<Halr>(c, hmx_halr_truncate, c.halr(0), c.integer(1)); };
    commands["halr triangle"] = [](Call &c) {
        one<Halr>(c, hmx_halr_triangle, c.halr(0), c.choice(1, {"upper", "lower"}, "the part"), c.integer(2));
    };
    commands["halr turn"] = [](Call &c) {
        one<Halr>(c, hmx_halr_transform, c.halr(0),
                  c.choice(1, {"adjoint", "transpose", "conjugate"}, "the transformation"));
    };
    commands["halr divide"] = [](Call &c) { one<Halr>(c, hmx_halr_divide, c.halr(0), c.halr(1)); };
    commands["halr inv"] = [](Call &c) { one<Halr>(c, hmx_halr_divide, c.halr(0), nullptr); };
    commands["halr lu"] = [](Call &c) { two<Halr>(c, hmx_halr_lu, c.halr(0)); };
    commands["halr logdet"] = [](Call &c) {
        const hmx_halr *a = c.halr(0);
        determinant(
            c, [&](double *log_abs, hmx_complex *phase) { return hmx_halr_logdet(a, c.options(), log_abs, phase); });
    };
    commands["halr lyap"] = [](Call &c) {
        one<Halr>(c, hmx_halr_sylvester, c.matrix(0), c.absent(1) ? nullptr : c.matrix(1), c.halr(2));
    };
}
