// The functions of MATLAB and of the toolbox that the gateway calls.
#include "runtime.hpp"

std::string last_warning;
bool interrupt_pending = false;

// hmx.attempt: the answer of a function handle, and its error.
static Values attempt(const Values &arguments) try {
    return {arguments.at(1)->function({arguments.begin() + 2, arguments.end()}), numbers(0, 0, {})};
} catch (const HostError &error) {
    return {numbers(0, 0, {}), text(error.identifier, "MException")};
}

Values run_host_function(const std::string &name, const Values &given) {
    if (name == "error" || name == "warning") {
        require(given.size() == 3 && letters(given[1]) == "%s", "a message is no format");
        if (name == "error") throw HostError{letters(given[0]), letters(given[2])};
        return last_warning = letters(given[0]), Values{};
    }
    if (name == "rethrow") throw HostError{letters(given.at(0)), ""};
    if (name == "hmx_ticket") throw HostError{"hmx:tree", "the draft does not assemble"};
    if (name == "feval") return attempt(given);
    if (name == "str2func") return {text(letters(given.at(0)), "function_handle")};
    if (name == "char") return {text(letters(given.at(0)))};
    if (name == "hmx.is_text") return {logical(given.at(0)->type == "string")};
    // The only derived class is `tagged < hss`.
    if (name == "isa") return {logical(given.at(0)->type == "tagged" && letters(given.at(1)) != "hodlr")};
    if (name == "maxNumCompThreads") return {number(2)};
    if (name == "hmx.interactive") return {logical(true)};
    require(name == "hmx.flush", "the host has the function " + name);
    return {};
}
