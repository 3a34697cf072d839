// The host does not say when it drops an array, so the loans are looked over as the gateway is used.
#include "loans.hpp"

#include <chrono>

namespace {

using Clock = std::chrono::steady_clock;
using Lent = std::pair<std::shared_ptr<Entry>, std::unique_ptr<Loan>>;

// The pause between two looks, for each loan. It keeps a walk of a large tree linear in time.
const Clock::duration PAUSE = std::chrono::microseconds(1);

// Never destroyed, as the table of objects is not.
auto &loans = *new std::vector<Lent>;
Clock::time_point next_look;

} // namespace

void add_loan(std::shared_ptr<Entry> leaf, std::unique_ptr<Loan> loan) {
    loans.emplace_back(std::move(leaf), std::move(loan));
}

void settle_loans() {
    if (!loans.empty() && Clock::now() >= next_look) next_look = Clock::now() + PAUSE * count_loans();
}

size_t count_loans() {
    const auto is_over = [](const Lent &lent) { return !lent.second->is_in_use(); };
    loans.erase(std::remove_if(loans.begin(), loans.end(), is_over), loans.end());
    return loans.size();
}
