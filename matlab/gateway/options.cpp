// hodlroption and hssoption. Their values live in a global of the host, which `clear` can therefore reset:
// a column for each format and a row for each key of hmx.h, with NaN for the default.
#include <cfloat>
#include <cmath>

#include "call.hpp"

namespace {

const char *const GLOBAL = "hmx_options";
const int KEYS = HMX_OPTION_REMEMBER + 1;

// Both columns, or null.
const double *stored() {
    const mxArray *table = mexGetVariablePtr("global", GLOBAL);
    const bool valid = table && mxIsDouble(table) && !mxIsComplex(table) && !mxIsSparse(table) &&
                       mxGetNumberOfElements(table) == 2 * KEYS;
    return valid ? mxGetDoubles(table) : nullptr;
}

// Sets `count` keys of a format, from `first` on.
void store(int32_t format, int first, int count, double value) {
    const double *old = stored();
    double values[2 * KEYS];
    for (int k = 0; k < 2 * KEYS; k++) values[k] = old ? old[k] : NAN;
    std::fill_n(values + format * KEYS + first, count, value);
    mexPutVariable("global", GLOBAL, copy_of({HMX_REAL, KEYS, 2, KEYS, values}, Use::ARGUMENT));
}

std::vector<const char *> compressions(int32_t format) {
    if (format == HMX_HSS) return {"qr", "svd"};
    return {"qr", "svd", "lanczos"};
}

// The value in argument 2, as the library takes it.
double encoded(Call &c, int32_t format, int key) {
    if (key == HMX_OPTION_COMPRESSION) return static_cast<double>(c.choice(2, compressions(format), "the compression"));
    if (key == HMX_OPTION_NORM) return mxGetScalar(c.host("hmx.norm_code", {c.at(2)}));
    const mxArray *given = c.at(2);
    const bool is_number =
        (mxIsNumeric(given) || mxIsLogical(given)) && mxGetNumberOfElements(given) == 1 && !mxIsComplex(given);
    const double value = is_number ? c.scalar(2).re : NAN;
    const int least = key == HMX_OPTION_BLOCK_SIZE ? 3 : 0;
    if (!(value >= least) || (std::isinf(value) && key != HMX_OPTION_BLOCK_SIZE)) {
        throw Failure{"argument", "the option '" + text_of(c.at(1)) + "' must be a finite number, at least " +
                                      std::to_string(least)};
    }
    return key == HMX_OPTION_THRESHOLD ? std::fmax(value, DBL_EPSILON) : std::fmin(std::floor(value), 0x1p53);
}

mxArray *current(int32_t format, int key) {
    const double defaults[KEYS] = {256, 1e-12, format == HMX_HSS ? 1.0 : 0.0, 0, 0, 1}, *values = stored();
    const double value =
        values && !std::isnan(values[format * KEYS + key]) ? values[format * KEYS + key] : defaults[key];
    if (key == HMX_OPTION_COMPRESSION) return mxCreateString(value == 0 ? "qr" : value == 1 ? "svd" : "lanczos");
    if (key == HMX_OPTION_NORM) return value == 0 ? mxCreateDoubleScalar(2) : mxCreateString("fro");
    return mxCreateDoubleScalar(value);
}

// (format, key [, value]). A value is given back if it was read, or if the host asks for it.
void option(Call &c) {
    if (c.count() != 2 && c.count() != 3) throw Failure{"argument", "a key is expected, and perhaps a value"};
    const int32_t format = c.code(0) == HMX_HSS;
    const auto key = static_cast<int>(
        c.choice(1, {"block-size", "threshold", "compression", "norm", "threads", "remember", "clear"}, "the key"));
    if (key == KEYS) {
        store(format, 0, KEYS, NAN);
        if (c.wanted > 0) c.give(mxCreateDoubleMatrix(0, 0, mxREAL));
        return;
    }
    if (c.count() == 3) store(format, key, 1, encoded(c, format, key));
    if (c.count() == 2 || c.wanted > 0) c.give(current(format, key));
}

} // namespace

void apply_user_options(int32_t format, hmx_options *options) {
    const double *values = stored();
    for (int key = 0; values && key < KEYS; key++) {
        const double value = values[(format == HMX_HSS ? KEYS : 0) + key];
        if (!std::isnan(value)) check(hmx_options_set(options, key, value));
    }
}

void add_options(Commands &commands) { commands["option"] = option; }
