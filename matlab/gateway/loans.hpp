// Leaves whose entries the host uses in place.
#pragma once

#include "call.hpp"

void add_loan(std::shared_ptr<Entry> leaf, std::unique_ptr<Loan> loan);
// Frees the leaves that the host has let go of, unless it has looked for them too recently.
void settle_loans();
// The loans that are in use.
size_t count_loans();
