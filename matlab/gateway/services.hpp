// What the shortcuts call directly, and not through the interpreter: a destructor must not enter it, and a
// struct of the MEX API takes longer to convert than a node takes to read.
#pragma once

#include <array>
#include <memory>

#include "hmx.h"

// [id, format, rows, columns, depth, complex].
using Ticket = std::array<double, 6>;

// Receives the properties of a node that are not [].
class FieldSink {
  public:
    virtual void array(const char *name, const hmx_array &value) = 0;
    // The block of a leaf, which the receiver may borrow.
    virtual void block(const char *name, const hmx_array &value) { array(name, value); }
    virtual void number(const char *name, double value) = 0;
    // The receiver becomes the ticket's owner.
    virtual void child(const char *name, const Ticket &ticket) = 0;

  protected:
    ~FieldSink() = default;
};

// An array of the host whose entries are those of a leaf.
struct Loan {
    virtual ~Loan() = default;
    virtual bool is_in_use() const = 0;
};

// The command "services" gives the address of this.
struct Services {
    void (*release)(int64_t id);
    // False on a failure, which the command "fields" then reports.
    bool (*read_fields)(int64_t id, FieldSink &sink);
    // Keeps the leaf `id` alive, even once it is released, for as long as the loan is in use.
    void (*lend)(int64_t id, std::unique_ptr<Loan> loan);
};
