// A strict stand-in for MATLAB's MEX runtime. What the documentation forbids or leaves undefined aborts.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "mex.h"

using Value = std::shared_ptr<mxArray>;
using Values = std::vector<Value>;

struct mxArray {
    std::string type;
    size_t rows = 0, cols = 0;
    bool complex = false, sparse = false;
    std::vector<char> bytes{};
    std::vector<mwIndex> starts{}, indices{};
    // Of a cell, a struct or an object. An element that was never assigned is null.
    Values elements{};
    std::vector<std::string> names{};
    std::function<Value(const Values &)> function{};
};

// An error of the host, which unwinds through the gateway.
struct HostError {
    std::string identifier, message;
};

void require(bool holds, const std::string &what);

Value numbers(size_t rows, size_t cols, const std::vector<double> &entries, bool complex = false);
inline Value number(double value) { return numbers(1, 1, {value}); }
Value text(const std::string &letters, const char *type = "char");
Value logical(bool value);
Value record(const char *type, std::vector<std::string> names, Values elements);
inline std::string letters(const Value &a) { return {a->bytes.begin(), a->bytes.end()}; }
inline double entry(const Value &a, size_t k) { return reinterpret_cast<const double *>(a->bytes.data())[k]; }
Value deep_copy(const mxArray *a);

// Calls the gateway, checks that its inputs are unchanged, and frees what it made and did not return.
Values core(const std::string &command, Values arguments, int wanted = 1);

// The functions that the gateway may call, and what they have seen.
Values run_host_function(const std::string &name, const Values &arguments);
extern std::string last_warning;
extern bool interrupt_pending;
