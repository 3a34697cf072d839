#include "call.hpp"

#include <cmath>

// Whether a value is of a class, or of one derived from it.
static bool is_a(const mxArray *value, const char *kind) {
    if (!is_object(value)) return false;
    const std::string own = class_of(value);
    if (own == "hodlr" || own == "hss" || own == "halr") return own == kind || std::string(kind) == "hmxmatrix";
    return mxIsLogicalScalarTrue(host("isa", {value, mxCreateString(kind)}));
}

Call::Call(std::string command, int count, const mxArray **arguments, int wanted)
    : Session(std::move(command)), wanted(wanted), arguments_(arguments, arguments + count) {
    // The options are those of the result's format, which is HSS only if every operand is.
    // A halr prevails, unless it is a Krylov method's operator.
    if (name().rfind("halr ", 0) == 0) format_ = HMX_HALR;
    for (const mxArray *argument : arguments_) {
        if (is_a(argument, "halr")) format_ = HMX_HALR;
        if (!is_halr() && is_a(mxIsCell(argument) ? element(argument, 0) : argument, "hodlr")) format_ = HMX_HODLR;
    }
}

const hmx_matrix *Call::matrix_of(const mxArray *object) {
    const Entry &own = entry(object);
    if (!own.halr) return own.matrix;
    auto &copy = copies_[object].matrix;
    if (!copy) check(hmx_halr_to_matrix(HMX_HODLR, own.halr, nullptr, options(), copy.out()));
    return copy;
}

const hmx_halr *Call::halr(int k) {
    const Entry &own = entry(at(k));
    if (own.halr) return own.halr;
    auto &copy = copies_[at(k)].halr;
    if (!copy) check(hmx_halr_from_matrix(own.matrix, nullptr, options(), copy.out()));
    return copy;
}

void Call::give(Matrix &a) {
    if (is_halr()) return one<Halr>(*this, hmx_halr_from_matrix, static_cast<hmx_matrix *>(a), nullptr);
    made_.emplace_back(results.size(), Entry{std::move(a), {}, {}, {}, {}});
    give(nullptr);
}

void Call::give(Halr &a) {
    made_.emplace_back(results.size(), Entry{{}, {}, std::move(a), {}, {}});
    give(nullptr);
}

const mxArray *Call::at(int k) const {
    if (k >= count()) throw Failure{"argument", "an argument is missing"};
    return arguments_[k];
}

bool Call::absent(int k) const { return k >= count() || (mxIsNumeric(at(k)) && mxGetM(at(k)) + mxGetN(at(k)) == 0); }

const Entry &Call::entry(const mxArray *object) {
    auto &known = entries_[object];
    if (known) return *known;
    const mxArray *ticket = object;
    if (is_a(object, "hmxmatrix")) {
        // A draft has no ticket until it is assembled.
        ticket = mxGetProperty(object, 0, "hmx_issued");
        if (!ticket || mxIsEmpty(ticket)) ticket = host("hmx_ticket", {object});
    } else if (!mxIsStruct(object) || mxGetFieldNumber(object, "id") < 0) {
        throw Failure{"type", "a hodlr or hss matrix was expected, not a value of class " + class_of(object)};
    }
    return *(known = look_up(ticket));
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

int32_t Call::choice(int k, const std::vector<const char *> &names, const char *what) {
    const bool is_word = is_text(at(k)) && mxGetM(at(k)) <= 1;
    const std::string given = is_word ? text_of(at(k)) : "";
    std::string lowered = given, listed;
    for (char &letter : lowered) letter = letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
    const auto found = std::find(names.begin(), names.end(), lowered);
    if (found != names.end()) return static_cast<int32_t>(found - names.begin());
    for (const char *name : names) listed += std::string("'") + name + "', ";
    throw Failure{"argument", what + (" must be one of " + listed) + "not " +
                                  (is_word ? "'" + given + "'" : "a value of class " + class_of(at(k)))};
}

int32_t Call::norm(int k, bool any) {
    const bool is_number = mxIsNumeric(at(k)) && mxGetNumberOfElements(at(k)) == 1 && !mxIsComplex(at(k));
    const double number = is_number ? scalar(k).re : 0;
    if (number == 2) return HMX_NORM_TWO;
    if (any && (number == 1 || number == INFINITY)) return number == 1 ? HMX_NORM_ONE : HMX_NORM_INFINITY;
    if (!is_text(at(k)))
        throw Failure{"argument", any ? "the norm must be 1, 2, inf or 'fro'" : "the norm must be 2 or 'fro'"};
    if (any) return choice(k, {"fro", "inf"}, "a norm's name") == 0 ? HMX_NORM_FROBENIUS : HMX_NORM_INFINITY;
    return choice(k, {"fro"}, "a norm's name"), HMX_NORM_FROBENIUS;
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
            results[made.first] = issue_ticket(std::move(made.second));
    }
}
