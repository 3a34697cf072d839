// Compiled forms, for Octave alone, of the few functions that make an object, or that a walk calls at every
// node. Interpreted, each costs several times a plain property access. Every function here has an .m file of
// its name, which defines its behaviour and runs where this file is not built. The MEX API cannot do
// this job: it has no way to copy an object.
#include <octave/oct.h>

#include <octave/cdef-class.h>
#include <octave/cdef-utils.h>
#include <octave/parse.h>

namespace {

using Object = octave::cdef_object;

const int FORMAT = 1, ROWS = 2, COLS = 3, DEPTH = 4;
const double LARGE_ROWS = 2048;

double fact(const octave_value &ticket, int k) { return ticket.array_value()(k); }

// With default properties, and without a call of the constructor.
Object blank(const char *name) {
    octave::cdef_class type = octave::lookup_class(std::string(name));
    Object made =
        type.is_handle_class() ? Object(new octave::handle_cdef_object) : Object(new octave::value_cdef_object);
    made.set_class(type);
    type.initialize_object(made);
    made.mark_as_constructed();
    return made;
}

octave_value owner_of(const octave_value &ticket) {
    Object node = blank("hmx.Node");
    node.put("ticket", ticket);
    return octave::to_ov(node);
}

Object with_ticket(Object matrix, const octave_value &ticket) {
    matrix.put("ticket", ticket);
    matrix.put("node", owner_of(ticket));
    return matrix;
}

Object node_of(const octave_value &matrix) { return octave::to_cdef(octave::to_cdef(matrix).get("node")); }

// As hmx_fields.m.
octave_scalar_map fields_of(const Object &matrix, Object &node) {
    const octave_value kept = node.get("fields");
    if (!kept.isempty()) return kept.scalar_map_value();
    const octave_value ticket = matrix.get("ticket");
    octave_scalar_map fields = octave::feval("hmx.core", ovl("fields", Cell(ticket)), 1)(0).scalar_map_value();
    if (fact(ticket, DEPTH) > 0) {
        for (const char *name : {"A11", "A22"}) {
            fields.assign(name, octave::to_ov(with_ticket(matrix.clone(), fields.getfield(name))));
            node_of(fields.getfield(name)).put("walked", node.get("walked"));
        }
    }
    node.put("fields", fields);
    return fields;
}

// Fresh memory costs more than a copy does. So as a first walk turns to the second child of a large node,
// the first child drops its copies. A tree that is walked again keeps them.
void recycle_first_child(const Object &matrix, Object &node, const octave_scalar_map &fields) {
    const octave_value ticket = matrix.get("ticket");
    if (ticket.isempty() || fact(ticket, DEPTH) == 0 || fact(ticket, ROWS) < LARGE_ROWS) return;
    if (node.get("walked").is_true()) return;
    node.put("walked", true);
    Object first = node_of(fields.getfield("A11"));
    first.put("fields", Matrix());
    first.put("walked", true);
}

// The names in s, if it is a chain of dots; otherwise none.
std::vector<std::string> dotted(const octave_value &s) {
    if (!s.isstruct()) return {};
    const octave_map steps = s.map_value();
    if (!steps.isfield("type") || !steps.isfield("subs")) return {};
    const Cell types = steps.contents("type"), subs = steps.contents("subs");
    std::vector<std::string> names;
    for (octave_idx_type k = 0; k < types.numel(); k++) {
        if (!types(k).is_string() || types(k).string_value() != "." || !subs(k).is_string()) return {};
        names.push_back(subs(k).string_value());
    }
    return names;
}

bool is_matrix(const octave_value &value) {
    return value.is_classdef_object() && !octave::to_cdef(value).is_array() &&
           (value.class_name() == "hodlr" || value.class_name() == "hss");
}

// Undefined if a name is not that of a property.
octave_value read(octave_value value, const std::vector<std::string> &names) {
    for (const std::string &name : names) {
        if (!is_matrix(value)) return {};
        Object node = node_of(value);
        const octave_scalar_map fields = fields_of(octave::to_cdef(value), node);
        if (name == "A22") recycle_first_child(octave::to_cdef(value), node, fields);
        value = fields.getfield(name);
    }
    return value;
}

// Undefined if a name from the k-th on is not that of a property.
octave_value written(const octave_value &target, const std::vector<std::string> &names, size_t k, octave_value value) {
    if (!is_matrix(target)) return {};
    Object matrix = octave::to_cdef(target).clone(), node = node_of(target);
    octave_scalar_map fields = fields_of(matrix, node);
    if (!fields.isfield(names[k])) return {};
    if (k + 1 < names.size()) value = written(fields.getfield(names[k]), names, k + 1, value);
    if (value.is_undefined()) return {};
    if (!matrix.get("ticket").isempty()) node.put("fields", Matrix());
    fields.assign(names[k], value.storable_value());
    Object draft = blank("hmx.Draft");
    draft.put("fields", fields);
    matrix.put("ticket", Matrix());
    matrix.put("node", octave::to_ov(draft));
    return octave::to_ov(matrix);
}

} // namespace

DEFUN_DLD(subsref, args, nargout, "H(I, J) is a submatrix, H.name a property, and H.method(...) a call.") {
    const auto names = args.length() == 2 ? dotted(args(1)) : std::vector<std::string>();
    const octave_value value = names.empty() ? octave_value() : read(args(0), names);
    return value.is_defined() ? ovl(value) : octave::feval("hmx_read", args, nargout);
}

DEFUN_DLD(subsasgn, args, , "H.name = value writes a property, at any depth.") {
    const auto names = args.length() == 3 ? dotted(args(1)) : std::vector<std::string>();
    const octave_value result = names.empty() ? octave_value() : written(args(0), names, 0, args(2));
    return result.is_defined() ? ovl(result) : octave::feval("hmx_write", args, 1);
}

DEFUN_DLD(is_leafnode, args, , "Whether H is a single dense block.") {
    if (args.length() != 1) error_with_id("hmx:argument", "is_leafnode takes one matrix");
    const octave_value ticket = octave::to_cdef(args(0)).get("ticket");
    if (ticket.isempty()) return octave::feval("hmx.is_leaf", ovl(node_of(args(0)).get("fields")), 1);
    return ovl(fact(ticket, DEPTH) == 0);
}

DEFUN_DLD(size, args, nargout, "[m, n] = SIZE(H), SIZE(H) or SIZE(H, dim).") {
    const octave_value ticket =
        args.length() > 0 && is_matrix(args(0)) ? octave::to_cdef(args(0)).get("ticket") : Matrix();
    if (!ticket.isempty()) {
        const double rows = fact(ticket, ROWS), cols = fact(ticket, COLS);
        const double dimension = args.length() == 2 && args(1).is_real_scalar() ? args(1).double_value() : 0;
        if (nargout < 2 && (dimension == 1 || dimension == 2)) return ovl(dimension == 1 ? rows : cols);
        if (args.length() == 1 && nargout == 2) return ovl(rows, cols);
        if (args.length() == 1 && nargout < 2) return ovl(ticket.array_value().index(idx_vector(ROWS, COLS + 1)));
    }
    return octave::feval("hmx_size", args, nargout);
}

DEFUN_DLD(own, args, , "The owner of a ticket that the gateway has just issued.") {
    if (args.length() != 1 || args(0).numel() <= DEPTH) error_with_id("hmx:argument", "a ticket was expected");
    return ovl(owner_of(args(0)));
}

DEFUN_DLD(wrap, args, , "The hodlr or hss object for a ticket that the gateway has just issued.") {
    if (args.length() != 1 || args(0).numel() <= DEPTH) error_with_id("hmx:argument", "a ticket was expected");
    return ovl(octave::to_ov(with_ticket(blank(fact(args(0), FORMAT) ? "hss" : "hodlr"), args(0))));
}
