// Reading and writing properties, which a walk does at every node.
#include "shortcuts.hpp"

using namespace shortcuts;

namespace {

const double LARGE_ROWS = 2048;

struct Collector final : FieldSink {
    Collector(const octave_value &ticket, const octave_value &walked)
        : id(id_of(ticket)), fields(blank_fields(fact(ticket, FORMAT) != 0)), walked(walked) {}
    void array(const char *name, const hmx_array &value) override { fields.assign(name, copy_of(value)); }
    void block(const char *name, const hmx_array &value) override { fields.assign(name, block_of(id, value)); }
    void number(const char *name, double value) override { fields.assign(name, value); }
    void child(const char *name, const Ticket &ticket) override {
        RowVector facts(ticket.size());
        std::copy(ticket.begin(), ticket.end(), facts.fortran_vec());
        const octave_value matrix = wrap(facts);
        node_of(matrix).put("walked", walked);
        fields.assign(name, matrix);
    }

    const int64_t id;
    octave_scalar_map fields;
    const octave_value walked;
};

// As hmx_fields.m.
octave_scalar_map fields_of(const Object &matrix, Object &node) {
    const octave_value kept = node.get("fields");
    if (!kept.isempty()) return kept.scalar_map_value();
    Collector found(matrix.get("ticket"), node.get("walked"));
    if (!services().read_fields(found.id, found))
        return interpreted("hmx_fields", ovl(octave::to_ov(matrix)), 1)(0).scalar_map_value();
    node.put("fields", found.fields);
    return found.fields;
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

// The subscripts in s, if it is one pair of parentheses; otherwise none.
Cell parenthesized(const octave_value &s) {
    if (!s.isstruct() || s.numel() != 1) return {};
    const octave_scalar_map step = s.scalar_map_value();
    const octave_value type = step.getfield("type"), subs = step.getfield("subs");
    return type.is_string() && type.string_value() == "()" && subs.iscell() ? subs.cell_value() : Cell();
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
    matrix.put("ticket", Matrix());
    matrix.put("node", draft_of(fields));
    return octave::to_ov(matrix);
}

} // namespace

DEFUN_DLD(subsref, args, nargout, "H(I, J) is a submatrix, H.name a property, and H.method(...) a call.") {
    const auto names = args.length() == 2 ? dotted(args(1)) : std::vector<std::string>();
    const octave_value value = !names.empty()       ? read(args(0), names)
                               : args.length() == 2 ? submatrix(args(0), parenthesized(args(1)))
                                                    : octave_value();
    return value.is_defined() ? ovl(value) : interpreted("subsref", args, nargout);
}

DEFUN_DLD(subsasgn, args, , "H.name = value writes a property, at any depth.") {
    const auto names = args.length() == 3 ? dotted(args(1)) : std::vector<std::string>();
    const octave_value result = names.empty() ? octave_value() : written(args(0), names, 0, args(2));
    return result.is_defined() ? ovl(result) : interpreted("subsasgn", args, 1);
}

DEFUN_DLD(hmx_fields, args, nargout, "Every property of H, as a struct.") {
    if (args.length() != 1 || !is_matrix(args(0))) return interpreted("hmx_fields", args, nargout);
    Object node = node_of(args(0));
    return ovl(fields_of(octave::to_cdef(args(0)), node));
}
