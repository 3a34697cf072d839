// Calling the gateway, and making objects of its tickets.
// Values that are kept between calls are never destroyed, since the interpreter goes before the statics.
#include "shortcuts.hpp"

#include <octave/interpreter.h>
#include <octave/ov-dld-fcn.h>
#include <octave/ov-usr-fcn.h>
#include <octave/pt-eval.h>

namespace shortcuts {
namespace {

octave_dld_function &running_shortcut() {
    auto *function = octave::interpreter::the_interpreter()->get_evaluator().current_function();
    return dynamic_cast<octave_dld_function &>(*function);
}

// An hmx.Node that frees its ticket as hmx.Owner does, but without the interpreter.
class Owner : public octave::handle_cdef_object {
  public:
    explicit Owner(int64_t id) : id_(id), gateway_(services()) {}
    ~Owner() override { gateway_.release(id_); }

  private:
    const int64_t id_;
    const Services &gateway_;
};

// The caller puts every property.
Object typed(Object made, const char *name) {
    made.set_class(octave::lookup_class(std::string(name)));
    made.mark_as_constructed();
    return made;
}

octave_value owner_of(const octave_value &ticket) {
    Object node = typed(Object(new Owner(id_of(ticket))), "hmx.Node");
    node.put("ticket", ticket);
    node.put("fields", Matrix());
    node.put("walked", false);
    return octave::to_ov(node);
}

// With default properties. Copying one such is much faster than making it.
const Object &blank_matrix(bool hss) {
    static Object *const models = new Object[2];
    const char *name = hss ? "hss" : "hodlr";
    octave::cdef_class type = octave::lookup_class(std::string(name));
    if (!models[hss].ok() || !models[hss].get_class().is(type)) {
        models[hss] = typed(Object(new octave::value_cdef_object), name);
        type.initialize_object(models[hss]);
        models[hss].mark_as_constructed();
    }
    return models[hss];
}

} // namespace

bool is_matrix(const octave_value &value) {
    if (!value.is_classdef_object() || octave::to_cdef(value).is_array()) return false;
    const std::string name = value.class_name();
    return name == "hodlr" || name == "hss";
}

octave_value ticket_of(const octave_value &value) {
    return is_matrix(value) ? octave::to_cdef(value).get("ticket") : Matrix();
}

Values core(const Values &arguments, int nargout) {
    static const octave_value &gateway =
        *new octave_value(octave::interpreter::the_interpreter()->get_symbol_table().find_function("hmx.core"));
    if (gateway.is_undefined()) error_with_id("hmx:build", "the gateway is not built; run hmxbuild");
    return octave::feval(gateway.function_value(), arguments, nargout);
}

const Services &services() {
    static const Services &found = *[] {
        // `clear` must not unload the destructor of an Owner.
        new octave::dynamic_library(running_shortcut().get_shlib());
        return reinterpret_cast<const Services *>(core(ovl("services"))(0).uint64_scalar_value().value());
    }();
    return found;
}

Values interpreted(const char *name, const Values &arguments, int nargout) {
    static auto &functions = *new std::map<std::string, octave_value>;
    octave_value &function = functions[name];
    if (function.is_undefined()) {
        const std::string file = running_shortcut().fcn_file_name(), folder = file.substr(0, file.find_last_of("/\\"));
        const bool is_method = folder[folder.find_last_of("/\\") + 1] == '@';
        function = octave::load_fcn_from_file(folder + "/" + name + ".m", folder, is_method ? "hmxmatrix" : "");
        if (function.is_undefined()) error_with_id("hmx:build", "%s.m is missing", name);
        if (is_method) function.user_function_value()->mark_as_classdef_method();
    }
    return octave::feval(function.function_value(), arguments, nargout);
}

octave_scalar_map blank_fields(bool hss) {
    return octave::to_cdef(blank_matrix(hss).get("node")).get("fields").scalar_map_value();
}

octave_value draft_of(const octave_scalar_map &fields) {
    static const octave_value &none = *new octave_value(Cell(1, 2, Matrix()));
    Object draft = typed(Object(new octave::handle_cdef_object), "hmx.Draft");
    draft.put("fields", fields);
    draft.put("owners", none);
    return octave::to_ov(draft);
}

octave_value wrap(const octave_value &ticket) {
    const octave_value node = owner_of(ticket);
    Object matrix = blank_matrix(fact(ticket, FORMAT) != 0).clone();
    matrix.put("ticket", ticket);
    matrix.put("node", node);
    return octave::to_ov(matrix);
}

octave_value wrap_factor(const octave_value &ticket) {
    const octave_value node = owner_of(ticket);
    Object factor = typed(Object(new octave::value_cdef_object), "hmx.Factor");
    factor.put("node", node);
    return octave::to_ov(factor);
}

} // namespace shortcuts

using namespace shortcuts;

DEFUN_DLD(own, args, , "The owner of a ticket that the gateway has just issued.") {
    if (args.length() != 1 || args(0).numel() <= COMPLEX) error_with_id("hmx:argument", "a ticket was expected");
    return ovl(owner_of(args(0)));
}

DEFUN_DLD(forward, args, nargout, "Runs a gateway command whose results are all hierarchical matrices.") {
    Values results = core(args, std::max(nargout, 1));
    for (octave_idx_type k = 0; k < results.length(); k++) results(k) = wrap(results(k));
    return results;
}
