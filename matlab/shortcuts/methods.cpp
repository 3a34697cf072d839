// The usual cases of the methods that take microseconds on a small matrix.
#include "shortcuts.hpp"

using namespace shortcuts;

namespace {

template <class... Arguments> octave_value value(const Arguments &...arguments) { return core(ovl(arguments...))(0); }
template <class... Arguments> octave_value matrix(const Arguments &...arguments) { return wrap(value(arguments...)); }

bool is_number(const octave_value &a) { return is_plain(a) && a.numel() == 1; }
bool is_assembled(const octave_value &a) { return !ticket_of(a).isempty(); }
bool is_small(const octave_value &a) {
    return is_assembled(a) && fact(ticket_of(a), ROWS) * fact(ticket_of(a), COLS) <= 512 * 512;
}
bool is_text(const octave_value &a, const char *text) {
    return a.is_string() && a.rows() == 1 && a.string_value() == text;
}

// Whether `a` is a number, or a plain matrix of the size of the hierarchical `h`.
bool matches(const octave_value &a, const octave_value &h) {
    const octave_value ticket = ticket_of(h);
    return is_plain(a) && !ticket.isempty() &&
           (a.numel() == 1 || (a.rows() == fact(ticket, ROWS) && a.columns() == fact(ticket, COLS)));
}

// The block of a leaf.
struct Block final : FieldSink {
    explicit Block(int64_t id) : id(id) {}
    void array(const char *, const hmx_array &) override {}
    void block(const char *, const hmx_array &a) override { entries = block_of(id, a); }
    void number(const char *, double) override {}
    void child(const char *, const Ticket &) override {}

    const int64_t id;
    octave_value entries;
};

octave_value expanded(const octave_value &a) {
    const octave_value ticket = ticket_of(a);
    if (ticket.isempty() || fact(ticket, DEPTH) > 0) return value("full", a);
    Block leaf(id_of(ticket));
    return services().read_fields(leaf.id, leaf) ? leaf.entries : value("full", a);
}

// A range or a diagonal matrix would keep its type in some sums.
octave_value dense(const octave_value &a) { return is_matrix(a) ? expanded(a) : a.full_value(); }

octave_value sum(const octave_value &a, double sign, const octave_value &b) {
    if (is_matrix(a) && is_matrix(b)) return matrix("add", a, sign, b);
    if (!matches(a, b) && !matches(b, a)) return {};
    octave_value total = dense(a);
    return total.assign(sign > 0 ? octave_value::op_add_eq : octave_value::op_sub_eq, dense(b));
}

octave_value product(const octave_value &a, const octave_value &b) {
    if (is_plain(b)) return is_number(b) ? matrix("scale", a, b) : value("apply", a, 0.0, b);
    if (is_plain(a)) return is_number(a) ? matrix("scale", b, a) : value("apply", b, 2.0, a);
    return {};
}

octave_value quotient(const octave_value &a, const octave_value &b) {
    return is_number(b) ? matrix("scale", a, octave_value(1.0) / b) : octave_value();
}

octave_value is_leaf(const octave_value &a) {
    if (is_assembled(a)) return fact(ticket_of(a), DEPTH) == 0;
    if (!is_matrix(a)) return {};
    const octave_scalar_map fields = node_of(a).get("fields").scalar_map_value();
    const octave_value flag = fields.getfield("leafnode");
    if (flag.is_real_scalar() || flag.is_bool_scalar()) return flag.double_value() != 0;
    if (flag.is_defined() && !flag.isempty()) return {};
    const auto is_absent = [](const octave_value &child) { return !child.is_classdef_object() && child.isempty(); };
    return is_absent(fields.getfield("A11")) && is_absent(fields.getfield("A22"));
}

} // namespace

octave_value shortcuts::submatrix(const octave_value &a, const Cell &subscripts) {
    if (!is_assembled(a) || subscripts.numel() != 2 || !is_plain(subscripts(0)) || !is_plain(subscripts(1))) return {};
    return matrix("submatrix", a, subscripts(0), subscripts(1));
}

// Defines the method `name` for `count` arguments and one result. `result` is undefined for an unusual case.
#define METHOD(name, count, result)                                                                                    \
    DEFUN_DLD(name, args, nargout, "HELP(H, '" #name "') describes this method.") {                                    \
        if (args.length() == count && nargout < 2) {                                                                   \
            const octave_value &a = args(0), &b = args(count - 1), found = result;                                     \
            static_cast<void>(b);                                                                                      \
            if (found.is_defined()) return ovl(found);                                                                 \
        }                                                                                                              \
        return interpreted(#name, args, nargout);                                                                      \
    }

METHOD(ctranspose, 1, matrix("transform", a, 0.0))
METHOD(transpose, 1, matrix("transform", a, 1.0))
METHOD(conj, 1, matrix("transform", a, 2.0))
METHOD(real, 1, matrix("transform", a, 3.0))
METHOD(imag, 1, matrix("transform", a, 4.0))
METHOD(uminus, 1, matrix("scale", a, -1.0))
METHOD(plus, 2, sum(a, 1, b))
METHOD(minus, 2, sum(a, -1, b))
METHOD(mtimes, 2, product(a, b))
METHOD(mrdivide, 2, quotient(a, b))
METHOD(blkdiag, 2, is_matrix(a) && is_matrix(b) ? matrix("blkdiag", a, b) : octave_value())
METHOD(chol, 1, a.class_name() == "hss" ? wrap_factor(value("factor", a, true)) : matrix("chol", a))
METHOD(ulv, 1, wrap_factor(value("factor", a, false)))
METHOD(full, 1, expanded(a))
METHOD(sparse, 1, is_small(a) ? octave::feval("sparse", ovl(expanded(a)), 1)(0) : octave_value())
METHOD(diag, 1, value("diag", a, 0.0))
METHOD(norm, 2, is_text(b, "fro") ? value("norm", a, 1.0, 0.0) : octave_value())
METHOD(hodlrrank, 1, value("query", a, 5.0))
METHOD(isreal, 1, is_assembled(a) ? octave_value(fact(ticket_of(a), COMPLEX) == 0) : octave_value())
METHOD(is_leafnode, 1, is_leaf(a))

DEFUN_DLD(size, args, nargout, "[m, n] = SIZE(H), SIZE(H) or SIZE(H, dim).") {
    const octave_value ticket = args.length() > 0 ? ticket_of(args(0)) : Matrix();
    if (!ticket.isempty()) {
        const double rows = fact(ticket, ROWS), cols = fact(ticket, COLS);
        const double dimension = args.length() == 2 && args(1).is_real_scalar() ? args(1).double_value() : 0;
        if (nargout < 2 && (dimension == 1 || dimension == 2)) return ovl(dimension == 1 ? rows : cols);
        if (args.length() == 1 && nargout == 2) return ovl(rows, cols);
        if (args.length() == 1 && nargout < 2) return ovl(ticket.array_value().index(idx_vector(ROWS, COLS + 1)));
    }
    return interpreted("size", args, nargout);
}
