// Compiled forms, for Octave alone, of functions whose interpretation would take longer than their work.
// Each has an .m file of its name, which defines its behaviour, takes the unusual cases, and runs alone
// where these files are not built. The MEX API cannot do this job: it has no way to copy an object.
#pragma once

#include <octave/oct.h>

#include <octave/cdef-class.h>
#include <octave/cdef-utils.h>
#include <octave/parse.h>

#include "../gateway/services.hpp"

namespace shortcuts {

using Object = octave::cdef_object;
using Values = octave_value_list;

// The places in a ticket.
enum Fact { ID, FORMAT, ROWS, COLS, DEPTH, COMPLEX };

inline double fact(const octave_value &ticket, Fact k) {
    const NDArray facts = ticket.array_value();
    return facts(k);
}

inline int64_t id_of(const octave_value &ticket) { return static_cast<int64_t>(fact(ticket, ID)); }

inline bool is_plain(const octave_value &a) { return a.is_double_type() && !a.issparse() && a.ndims() == 2; }
// Whether `value` is one hodlr or hss object.
bool is_matrix(const octave_value &value);
inline Object node_of(const octave_value &matrix) { return octave::to_cdef(octave::to_cdef(matrix).get("node")); }
// The ticket of such an object. Empty for a draft, and for any other value.
octave_value ticket_of(const octave_value &value);

// hmx.core(arguments...).
Values core(const Values &arguments, int nargout = 1);
const Services &services();
// Runs an .m file from the folder of the running shortcut.
Values interpreted(const char *name, const Values &arguments, int nargout);

octave_value copy_of(const hmx_array &a);
// The block `a` of the leaf `id`, whose entries it shares unless they are few.
octave_value block_of(int64_t id, const hmx_array &a);
// The properties of hodlr() or hss().
octave_scalar_map blank_fields(bool hss);
// A new hmx.Draft.
octave_value draft_of(const octave_scalar_map &fields);
// As wrap.m.
octave_value wrap(const octave_value &ticket);
// The same for an hmx.Factor.
octave_value wrap_factor(const octave_value &ticket);
// H(I, J). Undefined if the subscripts are unusual.
octave_value submatrix(const octave_value &matrix, const Cell &subscripts);

} // namespace shortcuts
