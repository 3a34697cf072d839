// One call of hmx.core(command, ...): its arguments, its results and its options.
// The gateway uses only the C MEX API and include/hmx.h.
#pragma once

#include <algorithm>
#include <exception>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "hmx.h"
#include "mex.h"
#include "services.hpp"

// An error for the user, with the identifier hmx:<kind>.
struct Failure {
    const char *kind;
    std::string message;
};

// Owns a handle of the library.
template <class T, void (*Free)(T *)> class Handle {
  public:
    Handle() = default;
    Handle(Handle &&other) noexcept : pointer_(other.pointer_) { other.pointer_ = nullptr; }
    ~Handle() { Free(pointer_); }
    operator T *() const { return pointer_; }
    T **out() {
        Free(pointer_);
        pointer_ = nullptr;
        return &pointer_;
    }

  private:
    T *pointer_ = nullptr;
};

using Dense = Handle<hmx_dense, hmx_dense_free>;
using Factor = Handle<hmx_factor, hmx_factor_free>;
using Matrix = Handle<hmx_matrix, hmx_matrix_free>;
using Node = Handle<hmx_hss, hmx_hss_free>;
using Operator = Handle<hmx_operator, hmx_operator_free>;
using Tree = Handle<hmx_tree, hmx_tree_free>;

// What the host knows by a ticket. An HSS sub-node has a matrix and a node; a factorization has a factor alone,
// or the matrix that its first solve will factor.
struct Entry {
    Matrix matrix;
    Node node;
    mutable Factor factor;
    Matrix unfactored;
    // Of a factorization: the rows of a solution, and whether it is complex.
    int64_t unknowns = 0;
    bool complex = false;
};

std::shared_ptr<Entry> look_up(const mxArray *ticket);
// A factorization takes its facts from the matrix that was `factored`.
Ticket issue_ticket(Entry entry, const hmx_matrix *factored = nullptr);
void read_fields(const Entry &entry, FieldSink &sink);
int64_t query(const hmx_matrix *a, int32_t what);
void check(hmx_status status);

hmx_array view_of(const mxArray *full_double);
// Whether an array is returned to the host, or passed to one of its functions.
enum class Use { RESULT, ARGUMENT };
mxArray *copy_of(const hmx_array &a, Use use = Use::RESULT);
mxArray *copy_of(Ticket ticket);
// Between arrays of one size; real entries may become complex.
void copy_entries(const hmx_array &given, const hmx_array &wanted);
hmx_array view_of(const hmx_dense *a);
// Octave 7 allocates half of what an interleaved complex array needs, so the gateway does it itself.
void reserve_complex(mxArray *a, int64_t count);
std::string class_of(const mxArray *value);
std::string text_of(const mxArray *value);

class Call {
  public:
    Call(std::string command, int count, const mxArray **arguments, int wanted);
    ~Call();

    int count() const { return static_cast<int>(arguments_.size()); }
    const mxArray *at(int k) const;
    bool absent(int k) const;
    const hmx_matrix *matrix(int k) { return entry(at(k)).matrix; }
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
    int32_t code(int k) { return static_cast<int32_t>(integer(k)); }
    // The place of a keyword among `names`, in any case. `what` is for the error.
    size_t choice(int k, const std::vector<const char *> &names, const char *what);
    // Takes the options of the format in argument k, and returns that format.
    int32_t format(int k) { return format_ = code(k); }

    // The options of hodlroption or hssoption, with Ctrl-C and progress attached.
    hmx_options *options();
    void log_if(int k);
    // Raises a callback's error, or the library's; keeps a warning for the end of the call.
    void check(hmx_status status);

    void give(mxArray *value) { results.push_back(value); }
    void give(const Ticket &ticket) { give(copy_of(ticket)); }
    void give(const Dense &a) { give(copy_of(view_of(a))); }
    void give(Matrix &a) { made_.push_back({results.size(), std::move(a)}), give(nullptr); }
    // A new result for the library to fill.
    hmx_array output(int64_t rows, int64_t cols, bool complex);
    // Issues tickets for the results that the host takes; it would never free the others.
    void finish();

    // One result of a function of the host.
    mxArray *host(const char *function, std::vector<const mxArray *> arguments);

    // Calls `function` for the library. Nothing unwinds: a failure waits for `check`.
    int32_t call_back(const mxArray *function, const std::vector<hmx_array> &inputs, hmx_array *output);
    // Set when a callback has answered a real request with complex numbers.
    bool needs_complex = false;
    // That answer.
    const mxArray *undelivered = nullptr;

    // The host's nargout.
    const int wanted;
    std::vector<mxArray *> results;
    Failure warning{nullptr, ""};

  private:
    static int32_t poll(void *self, double seconds);

    std::string command_;
    std::vector<const mxArray *> arguments_;
    std::map<const mxArray *, std::shared_ptr<Entry>> entries_;
    std::vector<std::pair<size_t, Matrix>> made_;
    std::vector<std::shared_ptr<void>> storage_;
    Handle<hmx_options, hmx_options_free> options_;
    int32_t format_ = HMX_HSS;
    std::exception_ptr pending_;
    mxArray *attempt_ = nullptr;
    mxArray *host_error_ = nullptr;
    int shown_seconds_ = 0;
    bool showing_ = false;
};

using Commands = std::map<std::string, void (*)(Call &)>;
void add_constructors(Commands &commands);
void add_operations(Commands &commands);
void add_nodes(Commands &commands);
void add_options(Commands &commands);
void add_solvers(Commands &commands);

// Sets the options that the user has chosen for a format.
void apply_user_options(int32_t format, hmx_options *options);

// [] for the default tree, [m n] for a leaf, a matrix object, or a cell of two such.
Tree tree_of(Call &c, const mxArray *description);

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

inline mxArray *copy_of(hmx_complex value) { return copy_of({HMX_COMPLEX, 1, 1, 1, &value}); }
