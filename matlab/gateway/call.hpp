// One call of hmx.core(command, ...): its arguments and its results.
#pragma once

#include <map>

#include "session.hpp"
#include "table.hpp"

class Call : public Session {
  public:
    Call(std::string command, int count, const mxArray **arguments, int wanted);

    int count() const { return static_cast<int>(arguments_.size()); }
    const mxArray *at(int k) const;
    bool absent(int k) const;
    // Each converts a matrix of the other kind.
    const hmx_matrix *matrix(int k) { return matrix_of(at(k)); }
    const hmx_matrix *matrix_of(const mxArray *object);
    const hmx_halr *halr(int k);
    // Whether the command is for halr, by its name or by an argument. The matrices that it gives are then halr.
    bool is_halr() const { return format_ == HMX_HALR; }
    // Of a hierarchical matrix, or of a ticket.
    const Entry &entry(const mxArray *object);
    // Any numeric or logical matrix, as full doubles.
    const mxArray *numbers(const mxArray *value);
    const hmx_array *array(int k);
    const hmx_array *array_or_null(int k) { return absent(k) ? nullptr : array(k); }
    // Whole numbers, less `base`.
    const hmx_array *indices(const mxArray *value, int64_t base, const char *kind = "index");
    hmx_complex scalar(int k);
    double real(int k);
    int64_t integer(int k);
    bool flag(int k) { return !absent(k) && real(k) != 0; }
    // The place of a keyword among `names`, in any case. `what` is for the error.
    int32_t choice(int k, const std::vector<const char *> &names, const char *what);
    // Takes the options of the format in argument k, and returns that format.
    int32_t format(int k) { return format_ = choice(k, {"hodlr", "hss"}, "the format"); }

    // 2 or 'fro', and if `any` also 1 or inf, as a constant of hmx.h.
    int32_t norm(int k, bool any = false);

    void give(mxArray *value) { results.push_back(value); }
    void give(const Dense &a) { give(copy_of(view_of(a))); }
    void give(Matrix &a);
    void give(Halr &a);
    // A new result for the library to fill.
    hmx_array output(int64_t rows, int64_t cols, bool complex);
    // Issues tickets for the results that the host takes; it would never free the others.
    void finish();

    // The host's nargout.
    const int wanted;
    std::vector<mxArray *> results;

  private:
    std::vector<const mxArray *> arguments_;
    std::map<const mxArray *, std::shared_ptr<Entry>> entries_;
    std::map<const mxArray *, Entry> copies_;
    std::vector<std::pair<size_t, Entry>> made_;
    std::vector<std::shared_ptr<void>> storage_;
};

using Commands = std::map<std::string, void (*)(Call &)>;
void add_constructors(Commands &commands);
void add_operations(Commands &commands);
void add_halr(Commands &commands);
void add_nodes(Commands &commands);
void add_options(Commands &commands);
void add_points(Commands &commands);
void add_solvers(Commands &commands);

// [] for the default tree, [m n] for a leaf, a matrix object, or a cell of two such.
Tree tree_of(Call &c, const mxArray *description);

// Argument k, which is the property `name`.
const hmx_array *field(Call &c, int k, const std::string &name);
// Checks that argument k, the property sz, is this size or is left out.
void require_stated_size(Call &c, int k, int64_t rows, int64_t cols);

// Gives the last row and the last column of each leaf.
void give_endpoints(Call &c, const hmx_tree *tree);

// Calls `function(arguments..., options, out)`, and gives the result to the host.
template <class Result, class Function, class... Arguments>
void one(Call &c, Function function, Arguments... arguments) {
    Result result;
    c.check(function(arguments..., c.options(), result.out()));
    c.give(result);
}

// As `one`, for two results.
template <class Result, class Function, class... Arguments>
void two(Call &c, Function function, Arguments... arguments) {
    Result first, second;
    c.check(function(arguments..., c.options(), first.out(), second.out()));
    c.give(first);
    c.give(second);
}
