// Free functions: the options, the usual forms of a constructor's arguments, and solves with a factorization.
#include "shortcuts.hpp"

#include <octave/oct-string.h>

using namespace shortcuts;

namespace {

std::string help_of(const char *name) {
    bool is_found;
    return octave::get_help_from_file(name, is_found);
}

Values option(double format, const Values &arguments, int nargout) {
    return core(ovl("option", format).append(arguments), nargout);
}

// Whether an argument could be the keyword 'cluster'.
bool may_name_a_cluster(const octave_value &a) {
    return a.is_string() && (a.rows() != 1 || a.ndims() > 2 || octave::string::strcmpi(a.string_value(), "cluster"));
}

// The gateway's command for these arguments, or null if they are unusual.
const char *command_for(const Cell &given) {
    if (given.isempty() || std::any_of(given.data(), given.data() + given.numel(), may_name_a_cluster)) return nullptr;
    const octave_value &first = given(0);
    if (first.is_string()) return "constructor";
    if (given.numel() > 1 || first.is_diag_matrix() || first.is_perm_matrix()) return nullptr;
    return first.issparse() ? "sparse" : is_plain(first) ? "dense" : nullptr;
}

// As hmx.Factor's mldivide, for a plain right-hand side.
Values solve(const char *name, const Values &args, int nargout) {
    if (args.length() != 2 || nargout > 1 || args(0).class_name() != "hmx.Factor" || !is_plain(args(1)) ||
        octave::to_cdef(args(0)).is_array())
        return interpreted(name, args, nargout);
    const octave_value ticket = node_of(args(0)).get("ticket");
    return core(ovl("factor solve", Cell(ticket), args(1)));
}

} // namespace

DEFUN_DLD(hodlroption, args, nargout, help_of("hodlroption")) { return option(HMX_HODLR, args, nargout); }
DEFUN_DLD(hssoption, args, nargout, help_of("hssoption")) { return option(HMX_HSS, args, nargout); }
DEFUN_DLD(ulv_solve, args, nargout, help_of("ulv_solve")) { return solve("ulv_solve", args, nargout); }
DEFUN_DLD(chol_solve, args, nargout, help_of("chol_solve")) { return solve("chol_solve", args, nargout); }

DEFUN_DLD(construct, args, nargout, "The matrix for the arguments of a constructor.") {
    const char *command = args.length() == 2 && args(1).iscell() ? command_for(args(1).cell_value()) : nullptr;
    if (!command) return interpreted("construct", args, nargout);
    return ovl(wrap(core(ovl(command, args(0), Matrix()).append(Values(args(1).cell_value())))(0)));
}
