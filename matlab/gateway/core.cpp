// The entry point, and the table of live objects.
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <unordered_map>

#include "call.hpp"
#include "loans.hpp"

namespace {

// Never destroyed: the host may free objects after this file's statics would be gone.
auto &table = *new std::unordered_map<int64_t, std::shared_ptr<Entry>>;
// Ids start from the time, so that a ticket of an earlier copy of the gateway names nothing in this one.
int64_t last_id = 1000000 * static_cast<int64_t>(std::time(nullptr));

int64_t id_of(const mxArray *ticket) {
    const bool valid = mxIsDouble(ticket) && !mxIsComplex(ticket) && !mxIsEmpty(ticket);
    // mxGetScalar would warn of an array taken for a scalar.
    const double id = valid ? mxGetDoubles(ticket)[0] : 0;
    return id >= 1 && id < 9e15 ? static_cast<int64_t>(id) : 0;
}

void release(int64_t id) {
    table.erase(id);
    settle_loans();
}

void lend(int64_t id, std::unique_ptr<Loan> loan) { add_loan(table.at(id), std::move(loan)); }

bool try_read_fields(int64_t id, FieldSink &sink) {
    const auto found = table.find(id);
    if (found == table.end()) return false;
    try {
        read_fields(*found->second, sink);
        return true;
    } catch (const Failure &) {
        return false;
    }
}

const Services SERVICES{release, try_read_fields, lend};

// glibc gives large blocks back to the kernel as they are freed, until it has seen one freed that is
// larger still. Without that, each copy of a leaf and each temporary of a callback is faulted in anew.
void keep_freed_memory() {
#ifdef __GLIBC__
    void *volatile untouched = std::malloc(30 << 20);
    std::free(untouched);
#endif
}

const Commands &commands() {
    static const Commands &all = *[] {
        // Unloading would pull the code from under the library's threads and the live objects.
        mexLock();
        keep_freed_memory();
        auto *list = new Commands;
        (*list)["free"] = [](Call &c) { release(id_of(c.at(0))); };
        (*list)["services"] = [](Call &c) {
            c.give(mxCreateNumericMatrix(1, 1, mxUINT64_CLASS, mxREAL));
            *mxGetUint64s(c.results[0]) = reinterpret_cast<uintptr_t>(&SERVICES);
        };
        (*list)["live"] = [](Call &c) {
            c.give(mxCreateDoubleScalar(static_cast<double>(table.size() + count_loans())));
        };
        for (auto add : {add_constructors, add_operations, add_nodes, add_options, add_solvers}) add(*list);
        return list;
    }();
    return all;
}

// What is raised once no object with a destructor is left, since the host may not unwind.
struct Report {
    char identifier[64], message[1024];
    void set(const Failure &failure) {
        std::snprintf(identifier, sizeof identifier, "%s", failure.kind);
        std::snprintf(message, sizeof message, "%s", failure.message.c_str());
    }

    // Through `error` or `warning`, since Octave's own MEX functions put the file's name in front.
    void raise(const char *function) const {
        if (!identifier[0]) return;
        mxArray *arguments[] = {mxCreateString(identifier), mxCreateString("%s"), mxCreateString(message)};
        mexCallMATLAB(0, nullptr, 3, arguments, function);
    }
};

} // namespace

std::shared_ptr<Entry> look_up(const mxArray *ticket) {
    const auto found = table.find(id_of(ticket));
    if (found == table.end()) throw Failure{"argument", "the object does not belong to this process; see hmsave"};
    return found->second;
}

int64_t query(const hmx_matrix *a, int32_t what) {
    int64_t value = 0;
    check(hmx_query(a, what, &value));
    return value;
}

Ticket issue_ticket(Entry entry, const hmx_matrix *factored) {
    int64_t facts[6] = {++last_id};
    const int32_t queries[] = {HMX_QUERY_FORMAT, HMX_QUERY_ROWS, HMX_QUERY_COLS, HMX_QUERY_DEPTH, HMX_QUERY_TYPE};
    for (int k = 0; k < 5; k++) facts[k + 1] = query(factored ? factored : entry.matrix, queries[k]);
    entry.unknowns = facts[3];
    entry.complex = facts[5];
    Ticket ticket;
    std::copy_n(facts, ticket.size(), ticket.begin());
    table[last_id] = std::make_shared<Entry>(std::move(entry));
    return ticket;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    Report error{}, warning{};
    settle_loans();
    try {
        const auto command = commands().find(nrhs > 0 ? text_of(prhs[0]) : "");
        if (command == commands().end()) throw Failure{"argument", "unknown gateway command"};
        Call call(command->first, nrhs - 1, prhs + 1, nlhs);
        command->second(call);
        call.finish();
        for (int k = 0; k < std::max(nlhs, 1) && k < static_cast<int>(call.results.size()); k++)
            plhs[k] = call.results[k];
        if (call.warning.kind) warning.set(call.warning);
    } catch (const Failure &failure) {
        error.set({(std::string("hmx:") + failure.kind).c_str(), failure.message});
    } catch (const std::bad_alloc &) {
        error.set({"hmx:memory", "out of memory"});
    }
    error.raise("error");
    warning.raise("warning");
}
