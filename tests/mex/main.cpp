// The gateway's MATLAB branch, on the stand-in for the runtime.
#include <cmath>
#include <cstdio>
#include <thread>

#include "runtime.hpp"

namespace {

const size_t N = 600;
const Value NONE = numbers(0, 0, {});

double kernel(double i, double j) { return (i == j) * 4 + 1 / (1 + std::fabs(i - j) * (i < j ? 9 : 7)); }

Value table(size_t rows, size_t cols, const std::function<double(size_t, size_t)> &value) {
    std::vector<double> entries;
    for (size_t k = 0; k < rows * cols; k++) entries.push_back(value(k % rows, k / rows));
    return numbers(rows, cols, entries);
}

// The object for a ticket, which frees it as hmx.Node does.
Value wrap(const Value &ticket, const char *type) {
    const auto free = [ticket](mxArray *object) { core("free", {ticket}, 0), delete object; };
    return Value(new mxArray(*record(type, {"hmx_issued"}, {ticket})), free);
}

Value matrix(const char *format) { return wrap(core("dense", {text(format), NONE, table(N, N, kernel)})[0], format); }

Value handle(std::function<Value(const Values &)> function) {
    const Value made = text("", "function_handle");
    made->function = std::move(function);
    return made;
}

void agree(const Value &a, const Value &b) {
    require(a->rows == b->rows && a->cols == b->cols && a->bytes.size() == b->bytes.size(), "the sizes agree");
    for (size_t k = 0; k < a->bytes.size() / 8; k++)
        require(std::fabs(entry(a, k) - entry(b, k)) < 1e-9, "the entries agree");
}

void refuses(const std::string &identifier, const char *command, Values arguments) {
    std::string raised = "nothing";
    try {
        core(command, std::move(arguments));
    } catch (const HostError &error) {
        raised = error.identifier;
    }
    require(raised == identifier, std::string(command) + " raises " + identifier + ", not " + raised);
}

void results_are_written_whole(const char *format) {
    const Value a = matrix(format), dense = table(N, N, kernel);
    agree(core("full", {a})[0], dense);
    const Value x = numbers(N, 1, std::vector<double>(2 * N, 0.5), true), b = core("apply", {a, text("left"), x})[0];
    agree(core("solve", {a, text("left"), b})[0], x);
    const Value factor = wrap(core("factor", {a, number(0)})[0], "hmx.Node");
    agree(core("factor solve", {factor->elements[0], b})[0], x);
    const Value sparse = core("to sparse", {a, number(1)})[0];
    const Value diagonal = wrap(core("sparse", {text(format), NONE, sparse})[0], format);
    agree(core("full", {diagonal})[0], table(N, N, [](size_t i, size_t j) { return 5.0 * (i == j); }));
    agree(core("full", {wrap(core("decode", core("encode", {a}))[0], format)})[0], dense);
    const Value fields = core("fields", {a})[0];
    const Value first = wrap(deep_copy(mxGetField(fields.get(), 0, "A11")), format);
    const Value second = wrap(deep_copy(mxGetField(fields.get(), 0, "A22")), format);
    require(core("full", {first})[0]->rows + core("full", {second})[0]->rows == N, "the children share the rows");
}

void null_cells_are_refused(const char *format) {
    const Value a = matrix(format);
    for (const size_t count : {0, 1, 2}) {
        const Value cell = record("cell", {}, Values(count));
        refuses("hmx:type", "apply", {a, text("left"), cell});
        refuses("hmx:type", "multiply", {a, cell});
        refuses("hmx:type", "get", {a, cell, cell});
        refuses("hmx:argument", "constructor", {text(format), NONE, cell});
    }
    refuses("hmx:argument", "full", {record("struct", {"id"}, Values(1))});
}

void strings_and_derived_classes(const char *format) {
    const Value a = matrix(format);
    agree(core("norm", {a, text("fro", "string"), number(0)})[0], core("norm", {a, text("fro"), number(0)})[0]);
    agree(core("trace", {record("tagged", a->names, a->elements)})[0], number(5 * N));
    core("option", {text(format), text("block-size", "string"), number(64)}, 0);
    agree(core("option", {text(format), text("block-size")})[0], number(64));
}

void errors_unwind(const char *format) {
    const Value a = matrix(format);
    refuses("hmx:size", "apply", {a, text("left"), number(1)});
    refuses("hmx:tree", "multiply", {a, record(format, {"hmx_issued"}, {NONE})});
    const Value zero = wrap(core("scale", {a, number(0)})[0], format);
    last_warning.clear();
    core("solve", {zero, text("left"), table(N, 1, kernel)});
    require(last_warning == "MATLAB:nearlySingularMatrix", "a singular solve gives MATLAB's warning");
}

// The stand-in aborts if a callback reaches it from one of the library's threads.
void callbacks() {
    const auto call = [](const Value &function) {
        return Values{text("hodlr"), NONE, text("handle"), function, number(N), number(N)};
    };
    const auto block = [](const Values &at) {
        const auto value = [&](size_t i, size_t j) { return kernel(entry(at[0], i), entry(at[1], j)); };
        return table(at[0]->cols, at[1]->cols, value);
    };
    agree(core("full", {wrap(core("constructor", call(handle(block)))[0], "hodlr")})[0], table(N, N, kernel));
    refuses("user:own", "constructor", call(handle([](const Values &) -> Value { throw HostError{"user:own", ""}; })));
    refuses("hmx:size", "constructor", call(handle([](const Values &) { return NONE; })));
}

void an_interrupt_cancels() {
    const Value slow = handle([](const Values &at) {
        std::this_thread::sleep_for(std::chrono::milliseconds(60));
        return table(at[0]->cols, at[1]->cols, kernel);
    });
    interrupt_pending = true;
    refuses("hmx:cancelled", "constructor", {text("hodlr"), NONE, text("handle"), slow, number(8 * N), number(8 * N)});
    interrupt_pending = false;
}

} // namespace

int main() {
    for (const auto test :
         {results_are_written_whole, null_cells_are_refused, strings_and_derived_classes, errors_unwind})
        for (const char *format : {"hodlr", "hss"}) test(format);
    callbacks();
    an_interrupt_cancels();
    agree(core("live", {})[0], number(0));
    std::puts("ok      the gateway's MATLAB branch");
}
