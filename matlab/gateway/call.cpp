// Conversions between the host's values and the library's.
#include "call.hpp"

#include <cmath>

void check(hmx_status status) {
    static const char *const kinds[] = {
        "argument", "size",          "type",   "tree",     "index",     "nonFinite", "singular", "notPositiveDefinite",
        "unstable", "noConvergence", "memory", "callback", "cancelled", "io",        "format",   "internal"};
    if (status < 0) throw Failure{kinds[status < HMX_ERROR_INTERNAL ? 15 : -status - 1], hmx_last_error()};
}

hmx_array view_of(const mxArray *a) {
    const auto rows = static_cast<int64_t>(mxGetM(a)), cols = static_cast<int64_t>(mxGetN(a));
    if (mxIsEmpty(a)) return {mxIsComplex(a) ? HMX_COMPLEX : HMX_REAL, rows, cols, rows, nullptr};
    if (mxIsComplex(a)) return {HMX_COMPLEX, rows, cols, rows, mxGetComplexDoubles(a)};
    return {HMX_REAL, rows, cols, rows, mxGetDoubles(a)};
}

hmx_array view_of(const hmx_dense *a) {
    hmx_array view;
    check(hmx_dense_view(a, &view));
    return view;
}

// Octave 7 copies an array that the gateway has made as it leaves, and later versions let a function keep one
// that the gateway then frees. Neither happens to an array of Octave's own making.
static mxArray *create(int64_t rows, int64_t cols, bool complex, [[maybe_unused]] Use use = Use::RESULT) {
    const double count = static_cast<double>(rows) * static_cast<double>(cols);
#ifdef HAVE_OCTAVE
    if (count >= (use == Use::ARGUMENT ? 2 : complex ? 2048 : 4096)) {
        check(hmx_require_memory((complex ? 16 : 8) * count));
        mxArray *call[] = {mxCreateDoubleScalar(rows), mxCreateDoubleScalar(cols), mxCreateLogicalScalar(complex)},
                *made;
        // Not with a trap: std::bad_alloc would leave it set, and it would swallow the error raised for that.
        mexCallMATLAB(1, &made, 3, call, "hmx.uninitialized");
        for (mxArray *argument : call) mxDestroyArray(argument);
        return made;
    }
#endif
    check(hmx_require_memory((complex ? 32 : 16) * count));
    if (!complex || rows == 0 || cols == 0) return mxCreateUninitNumericMatrix(rows, cols, mxDOUBLE_CLASS, mxREAL);
    mxArray *a = mxCreateDoubleMatrix(1, 1, mxCOMPLEX);
    reserve_complex(a, rows * cols);
    mxSetM(a, rows);
    mxSetN(a, cols);
    return a;
}

// A complex array whose imaginary parts are all zero becomes real, as the result of an operator does.
static mxArray *narrowed(mxArray *a, Use use = Use::RESULT) {
    if (!a || !mxIsComplex(a) || mxIsSparse(a) || mxIsEmpty(a)) return a;
    const mxComplexDouble *entries = mxGetComplexDoubles(a), *end = entries + mxGetNumberOfElements(a);
    if (std::any_of(entries, end, [](mxComplexDouble z) { return z.imag != 0; })) return a;
    mxArray *parts = create(mxGetM(a), mxGetN(a), false, use);
    std::transform(entries, end, mxGetDoubles(parts), [](mxComplexDouble z) { return z.real; });
    mxDestroyArray(a);
    return parts;
}

void reserve_complex(mxArray *a, int64_t count) {
    mxFree(mxGetComplexDoubles(a));
    mxSetComplexDoubles(a, static_cast<mxComplexDouble *>(mxMalloc(count * sizeof(mxComplexDouble))));
}

void copy_entries(const hmx_array &given, const hmx_array &wanted) {
    const int64_t from = given.type == HMX_COMPLEX ? 2 : 1, to = wanted.type == HMX_COMPLEX ? 2 : 1;
    for (int64_t j = 0; given.rows > 0 && j < given.cols; j++) {
        const double *source = static_cast<double *>(given.data) + j * given.ld * from;
        double *target = static_cast<double *>(wanted.data) + j * wanted.ld * to;
        if (from == to) std::copy(source, source + given.rows * from, target);
        for (int64_t i = 0; from != to && i < given.rows; i++) target[2 * i] = source[i], target[2 * i + 1] = 0;
    }
}

// Indices become a row, counted from 1.
mxArray *copy_of(const hmx_array &a, Use use) {
    if (a.type != HMX_INDEX) {
        mxArray *copy = create(a.rows, a.cols, a.type == HMX_COMPLEX, use);
        if (a.rows > 0 && a.cols > 0) copy_entries(a, view_of(copy));
        return narrowed(copy, use);
    }
    mxArray *copy = create(1, a.rows, false, use);
    const auto *indices = static_cast<int64_t *>(a.data);
    std::transform(indices, indices + a.rows, static_cast<double *>(view_of(copy).data),
                   [](int64_t i) { return i + 1.0; });
    return copy;
}

mxArray *copy_of(Ticket ticket) { return copy_of(hmx_array{HMX_REAL, 1, std::tuple_size<Ticket>(), 1, ticket.data()}); }

// Octave 10 forgets the name of an array's class once a cell or a field has been read from it.
std::string class_of(const mxArray *value) {
    const char *name = mxGetClassName(value);
    return name ? name : mxIsCell(value) ? "cell" : mxIsStruct(value) ? "struct" : "unknown";
}

std::string text_of(const mxArray *value) {
    char *bytes = mxIsChar(value) ? mxArrayToString(value) : nullptr;
    if (!bytes) throw Failure{"argument", "text was expected"};
    std::string text(bytes);
    mxFree(bytes);
    return text;
}

Call::Call(std::string command, int count, const mxArray **arguments, int wanted)
    : wanted(wanted), command_(std::move(command)), arguments_(arguments, arguments + count) {
    // The options are those of the result's format, which is HSS only if every operand is.
    for (const mxArray *argument : arguments_) {
        if (mxIsCell(argument) && !mxIsEmpty(argument)) argument = mxGetCell(argument, 0);
        if (!mxIsNumeric(argument) && class_of(argument) == "hodlr") format_ = HMX_HODLR;
    }
}

const mxArray *Call::at(int k) const {
    if (k >= count()) throw Failure{"argument", "an argument is missing"};
    return arguments_[k];
}

bool Call::absent(int k) const { return k >= count() || (mxIsNumeric(at(k)) && mxGetM(at(k)) + mxGetN(at(k)) == 0); }

mxArray *Call::host(const char *function, std::vector<const mxArray *> arguments) {
    mxArray *output = nullptr;
    mexCallMATLAB(1, &output, static_cast<int>(arguments.size()), const_cast<mxArray **>(arguments.data()), function);
    return output;
}

// An object, or a ticket in a cell. A draft has none until it is assembled.
const Entry &Call::entry(const mxArray *object) {
    auto &known = entries_[object];
    if (!known) {
        const std::string kind = class_of(object);
        const mxArray *ticket = object;
        if (kind == "hodlr" || kind == "hss") {
            ticket = mxGetProperty(object, 0, "ticket");
            if (!ticket || mxIsEmpty(ticket)) ticket = host("hmx_ticket", {object});
        } else if (kind == "cell" && mxGetNumberOfElements(object) == 1) {
            ticket = mxGetCell(object, 0);
        } else {
            throw Failure{"type", "a hodlr or hss matrix was expected, not a value of class " + kind};
        }
        known = look_up(ticket);
    }
    return *known;
}

const mxArray *Call::numbers(const mxArray *value) {
    if (!mxIsNumeric(value) && !mxIsLogical(value)) {
        throw Failure{"type", "numbers were expected, not a value of class " + class_of(value)};
    }
    if (mxGetNumberOfDimensions(value) > 2) throw Failure{"size", "an array has more than two dimensions"};
    if (mxIsSparse(value)) {
        ::check(hmx_require_memory(16.0 * static_cast<double>(mxGetM(value)) * static_cast<double>(mxGetN(value))));
        value = host("full", {value});
    }
    return mxIsDouble(value) ? value : host("double", {value});
}

const hmx_array *Call::array(int k) {
    auto view = std::make_shared<hmx_array>(view_of(numbers(at(k))));
    storage_.push_back(view);
    return view.get();
}

const hmx_array *Call::indices(const mxArray *value, int64_t base, const char *kind) {
    const hmx_array given = view_of(numbers(value));
    auto list = std::make_shared<std::vector<int64_t>>(given.rows * given.cols);
    for (size_t k = 0; k < list->size(); k++) {
        const double index = static_cast<double *>(given.data)[k];
        if (given.type != HMX_REAL || !(index >= base && index < 9e15) || index != std::floor(index)) {
            throw Failure{kind, "indices must be whole numbers from " + std::to_string(base)};
        }
        (*list)[k] = static_cast<int64_t>(index) - base;
    }
    const auto count = static_cast<int64_t>(list->size());
    auto view = std::make_shared<hmx_array>(hmx_array{HMX_INDEX, count, 1, count, list->data()});
    storage_.insert(storage_.end(), {list, view});
    return view.get();
}

hmx_complex Call::scalar(int k) {
    const hmx_array value = view_of(numbers(at(k)));
    if (value.rows * value.cols != 1) throw Failure{"argument", "a scalar was expected"};
    const auto *parts = static_cast<double *>(value.data);
    return {parts[0], value.type == HMX_COMPLEX ? parts[1] : 0};
}

double Call::real(int k) {
    const hmx_complex value = scalar(k);
    if (value.im != 0 || std::isnan(value.re)) throw Failure{"argument", "a real number was expected"};
    return value.re;
}

int64_t Call::integer(int k) {
    const double value = real(k);
    if (value != std::floor(value) || std::fabs(value) > 4e18) {
        throw Failure{"argument", "a whole number below 4e18 was expected, not " + std::to_string(value).substr(0, 24)};
    }
    return static_cast<int64_t>(value);
}

size_t Call::choice(int k, const std::vector<const char *> &names, const char *what) {
    const bool is_text = mxIsChar(at(k));
    const std::string given = is_text ? text_of(at(k)) : "";
    std::string lowered = given, listed;
    for (char &letter : lowered) letter = letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
    const auto found = std::find(names.begin(), names.end(), lowered);
    if (found != names.end() && mxGetM(at(k)) == 1) return found - names.begin();
    for (const char *name : names) listed += std::string("'") + name + "', ";
    throw Failure{"argument", what + (" must be one of " + listed) + "not " +
                                  (is_text ? "'" + given + "'" : "a value of class " + class_of(at(k)))};
}

hmx_array Call::output(int64_t rows, int64_t cols, bool complex) {
    give(create(rows, cols, complex));
    hmx_array view = view_of(results.back());
    view.type = complex ? HMX_COMPLEX : HMX_REAL;
    return view;
}

void Call::finish() {
    for (mxArray *&result : results) result = narrowed(result);
    for (auto &made : made_) {
        if (made.first < static_cast<size_t>(std::max(wanted, 1)))
            results[made.first] = copy_of(issue_ticket({std::move(made.second), {}, {}, {}}));
    }
}
