// The user's C: guards, bodies, delays, inputs and outputs, each wrapped in a function. What a body
// sets is a plain local variable that is written back at its end, so its `return` statements become
// jumps to there.
#include "compiler/emit/c_names.h"
#include "compiler/emit/parts.h"
#include "compiler/ir/identifiers.h"

CText action_text(const Action *action, Piece piece) {
    return piece == PIECE_GUARD  ? action->guard
           : piece == PIECE_BODY ? action->body
                                 : action->delay.value;
}

const char *action_function(Plan *plan, uint32_t transition, size_t action, Piece piece) {
    static const char *const WORDS[] = {"guard", "body", "delay"};
    return plan_text(plan, "$__%s%s_%s", WORDS[piece],
                     action ? plan_text(plan, "%zu", action + 1) : "",
                     plan->transition_names[transition]);
}

const char *signal_function(Plan *plan, const Signal *signal) {
    return plan_text(plan, "$__%s_%s", signal->output ? "output" : "input", signal->part);
}

bool action_takes_parameter(const Transition *transition, const Action *action, Piece piece,
                            size_t parameter) {
    return !transition->parameters.items[parameter].is_out ||
           (piece == PIECE_BODY && transition_owner_of(transition, parameter) == action);
}

bool action_takes_value(const CarriedValue *value, Piece piece) {
    return piece == PIECE_BODY || (piece == PIECE_GUARD && value->from_place != NO_INDEX);
}

bool action_takes_posted(const Action *action, Piece piece, size_t index) {
    bool is_first = piece != PIECE_DELAY;
    for (size_t i = 0; is_first && i < index; i++) {
        is_first = strcmp(action->posted.items[i].name, action->posted.items[index].name) != 0;
    }
    return is_first;
}

const char *value_type(Plan *plan, const CarriedValue *value) {
    const uint32_t place = value->from_place != NO_INDEX ? value->from_place : value->to_place;
    return plan_text(plan, "$_value_%s_", plan->place_names[place]);
}

int64_t parameter_value(const Parameter *parameter, uint32_t value) {
    return (parameter->colour->kind == COLOUR_RANGE ? parameter->colour->low : 0) + value;
}

// With room for one value below the colour, which marks an `out` parameter as unset.
const char *parameter_type(const Parameter *parameter) {
    const int64_t low = parameter_value(parameter, 0);
    const int64_t high = parameter_value(parameter, parameter->colour->size - 1);
    if (low > -INT16_MAX && high <= INT16_MAX) {
        return "int";
    }
    return low > -INT32_MAX && high <= INT32_MAX ? "int32_t" : "int64_t";
}

const char *parameter_argument(Plan *plan, uint32_t binding, size_t parameter) {
    const Transition *transition =
        &plan->model->transitions.items[plan->net->bindings[binding].transition];
    const Colour *colour = transition->parameters.items[parameter].colour;
    const uint32_t value = plan->model->binding_values.items[binding][parameter];
    const char *number =
        integer_literal(plan, parameter_value(&transition->parameters.items[parameter], value));
    if (colour->kind != COLOUR_NAMED) {
        return number;
    }
    return plan_text(plan, "%s /* %s */", number,
                     identifier_part(&plan->arena, colour->value_names[value]));
}

const char *action_call(Plan *plan, const Turn *turn, size_t index, Piece piece) {
    const Transition *transition = turn->transition;
    const Action *action = &transition->actions.items[index];
    StringVec arguments = {0};
    if (plan->contexts[action->scope].type) {
        vec_push(&arguments, plan_text(plan, "&%s", plan->contexts[action->scope].path));
    }
    for (size_t i = 0; i < transition->parameters.count; i++) {
        if (action_takes_parameter(transition, action, piece, i)) {
            vec_push(&arguments, transition->parameters.items[i].is_out
                                     ? plan_text(plan, "&out%zu_", i)
                                     : parameter_argument(plan, turn->first, i));
        }
    }
    for (size_t i = 0; i < action->values.count; i++) {
        if (action_takes_value(&action->values.items[i], piece)) {
            vec_push(&arguments, piece == PIECE_GUARD
                                     ? input_value(plan, turn, &action->values.items[i])
                                     : plan_text(plan, "&value%zu_%zu_", index, i));
        }
    }
    for (size_t i = 0; i < action->posted.count; i++) {
        if (action_takes_posted(action, piece, i)) {
            vec_push(&arguments, posted_value(plan, turn->binding, action, i));
        }
    }
    const Sight sight = plan->sights[turn->binding->transition][index * PIECE_COUNT + piece];
    for (size_t i = 0; i < sight.count; i++) {
        vec_push(&arguments, signal_value(plan, sight.items[i].signal));
    }
    return plan_text(plan, "%s(%s)", action_function(plan, turn->binding->transition, index, piece),
                     plan_join(plan, &arguments, ", "));
}

void put_room_for_path(Writer *writer, Symbols *symbols, uint32_t scope) {
    const Plan *plan = writer->plan;
    for (uint32_t s = scope; s; s = plan->model->scopes.items[s].parent) {
        if (plan->contexts[s].type) {
            put_room_for(writer, symbols, 0, plan->contexts[s].member);
        }
    }
}

// A function's text, in the order it is written.
typedef struct {
    Plan *plan;
    uint32_t scope;
    StringVec arguments;
    StringVec names;
    StrBuf entry, exit;
} Wrapper;

static void add_parameter(Wrapper *wrapper, const Parameter *parameter, size_t index,
                          const char *name) {
    Plan *plan = wrapper->plan;
    const char *type = parameter_type(parameter);
    if (!name) {
        vec_push(&wrapper->arguments,
                 plan_text(plan, "%s %sunused%zu_", type, parameter->is_out ? "*" : "", index));
        strbuf_printf(&wrapper->entry, "(void)unused%zu_;\n", index);
    } else if (parameter->is_out) {
        vec_push(&wrapper->arguments, plan_text(plan, "%s *out%zu_", type, index));
        strbuf_printf(&wrapper->entry, "%s %s = *out%zu_;\n", type, name, index);
        strbuf_printf(&wrapper->exit, "*out%zu_ = %s;\n", index, name);
    } else {
        vec_push(&wrapper->arguments, plan_text(plan, "%s %s", type, name));
        strbuf_printf(&wrapper->entry, "(void)%s;\n", name);
    }
}

static void add_value(Wrapper *wrapper, const CarriedValue *value, Piece piece, size_t index,
                      const char *name) {
    Plan *plan = wrapper->plan;
    const char *type = value_type(plan, value);
    const bool written = name && piece == PIECE_BODY && value->to_place != NO_INDEX;
    vec_push(&wrapper->arguments,
             plan_text(plan, "%s%s *value%zu_", written ? "" : "const ", type, index));
    if (!name) {
        strbuf_printf(&wrapper->entry, "(void)value%zu_;\n", index);
        return;
    }
    strbuf_printf(&wrapper->entry, "%s %s;\n%s__copy(&%s, value%zu_, sizeof(%s));\n", type, name,
                  plan->prefix, name, index, name);
    if (written) {
        strbuf_printf(&wrapper->exit, "%s__copy(value%zu_, &%s, sizeof(%s));\n", plan->prefix,
                      index, name, name);
    }
}

static void add_posted(Wrapper *wrapper, const PostedValue *posted, size_t index,
                       const char *name) {
    Plan *plan = wrapper->plan;
    const char *type = posted_type(plan, posted->event);
    vec_push(&wrapper->arguments, plan_text(plan, "const %s *posted%zu_", type, index));
    strbuf_add(&wrapper->entry,
               name ? plan_text(plan, "%s %s;\n$__inbox_copy(&%s, posted%zu_, sizeof(%s));\n", type,
                                name, name, index, name)
                    : plan_text(plan, "(void)posted%zu_;\n", index));
}

// What the text calls a variable, or NULL if it has no use for it.
static const char *declare(Wrapper *wrapper, const Symbols *symbols, const char *name) {
    name = identifier_in_text(&wrapper->plan->arena, name);
    // It may be declared already: `int` and `int_` are spelt alike.
    if (strings_contain(&wrapper->names, name) || !symbols_mentioned(symbols, name)) {
        return NULL;
    }
    vec_push(&wrapper->names, name);
    return name;
}

// Starts the piece.
static Wrapper wrapper_start(Symbols *symbols, uint32_t scope, CText text) {
    Wrapper wrapper = {.plan = symbols->plan, .scope = scope};
    const char *context = symbols->plan->contexts[scope].type;
    symbols_read(symbols, text.text);
    if (context) {
        vec_push(&wrapper.arguments, plan_text(wrapper.plan, "%s *ctx", context));
        strbuf_add(&wrapper.entry, "(void)ctx;\n");
    }
    return wrapper;
}

// The names of the scope hide those of the top level. An input's own C does not see the input, so
// that `input ready = (ready);` reads a C variable and not itself.
static Sight add_signals(Wrapper *wrapper, const Symbols *symbols, const Signal *unseen) {
    Plan *plan = wrapper->plan;
    SCOPED(vec) NamedSignalVec seen = {0};
    const char *unseen_name = "";
    for (int level = 0; level < (wrapper->scope ? 2 : 1); level++) {
        const NamedSignalVec *visible = &plan->signals_of[level ? 0 : wrapper->scope];
        for (size_t i = 0; i < visible->count; i++) {
            const Signal *signal = visible->items[i].signal;
            const char *name = identifier_in_text(&plan->arena, visible->items[i].name);
            unseen_name = signal == unseen ? name : unseen_name;
            if (strcmp(name, unseen_name) == 0 ||
                (level && symbols_declared(symbols, wrapper->scope, name)) ||
                !declare(wrapper, symbols, name)) {
                continue;
            }
            vec_push(&seen, (NamedSignal){name, signal});
            vec_push(&wrapper->arguments,
                     plan_text(plan, "const %s %s", signal_type_name(signal), name));
            strbuf_printf(&wrapper->entry, "(void)%s;\n", name);
        }
    }
    return (Sight){arena_copy(&plan->arena, seen.items, seen.count, sizeof *seen.items),
                   seen.count};
}

static Wrapper wrap(Symbols *symbols, const Transition *transition, const Action *action,
                    Piece piece) {
    Wrapper wrapper = wrapper_start(symbols, action->scope, action_text(action, piece));
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const Parameter *parameter = &transition->parameters.items[i];
        if (action_takes_parameter(transition, action, piece, i)) {
            const bool own = transition_owner_of(transition, i) == action;
            add_parameter(&wrapper, parameter, i,
                          own ? declare(&wrapper, symbols, parameter->name) : NULL);
        }
    }
    for (size_t i = 0; i < action->values.count; i++) {
        const CarriedValue *value = &action->values.items[i];
        if (action_takes_value(value, piece)) {
            add_value(&wrapper, value, piece, i, declare(&wrapper, symbols, value->name));
        }
    }
    for (size_t i = 0; i < action->posted.count; i++) {
        const PostedValue *posted = &action->posted.items[i];
        if (action_takes_posted(action, piece, i)) {
            add_posted(&wrapper, posted, i, declare(&wrapper, symbols, posted->name));
        }
    }
    return wrapper;
}

static const char *with_jumps(Plan *plan, const char *body) {
    CNames names = {.text = body};
    while (c_names_next(&names)) {
        if (c_name_is(&names, "return")) {
            c_name_replace(&names, "goto done_");
        }
    }
    return c_names_edited(&names, &plan->arena);
}

// A body with results returns a value, so that a `return;` hidden in a macro cannot pass unnoticed.
static void put_body(Writer *writer, CText body, const StrBuf *exit) {
    const char *text = exit->length ? with_jumps(writer->plan, body.text) : body.text;
    const bool jumping = text != body.text;
    put(writer, "%s", jumping ? "{\n" : ""); // so that no jump passes into the scope of an array
    put_user_text(writer, "", (CText){text, body.span}, "");
    if (exit->length) {
        put(writer, "%s%sreturn true;\n", jumping ? "}\ngoto done_;\ndone_:\n" : "", exit->bytes);
    }
}

// `like` says what the text is: a truth value, statements, or a number of any integer type.
// It frees the wrapper and ends the piece.
static void put_function(Writer *writer, Symbols *symbols, Wrapper *wrapper, const char *name,
                         CText text, Piece like) {
    put_scope_macros(writer, symbols, wrapper->scope);
    for (size_t i = 0; i < wrapper->names.count; i++) {
        put_room_for(writer, symbols, wrapper->scope, wrapper->names.items[i]);
    }
    put(writer, "static %s %s(%s) {\n",
        like == PIECE_DELAY                           ? "int64_t"
        : like == PIECE_GUARD || wrapper->exit.length ? "bool"
                                                      : "void",
        name,
        wrapper->arguments.count ? plan_join(writer->plan, &wrapper->arguments, ", ") : "void");
    put(writer, "%s", strbuf_text(&wrapper->entry));
    const CText written = symbols_write_out(symbols, wrapper->scope, text, &wrapper->names);
    if (like == PIECE_BODY) {
        put_body(writer, written, &wrapper->exit);
    } else {
        put_user_text(writer, like == PIECE_GUARD ? "return (" : "return (int64_t)(", written,
                      ");");
    }
    put(writer, "}\n");
    put_piece_end(writer, symbols);
    vec_free(&wrapper->names);
    strbuf_free(&wrapper->entry);
    strbuf_free(&wrapper->exit);
}

Sight put_signal_function(Writer *writer, Symbols *symbols, const Signal *signal) {
    const Piece like = signal->output            ? PIECE_BODY
                       : signal_is_truth(signal) ? PIECE_GUARD
                                                 : PIECE_DELAY;
    Wrapper wrapper = wrapper_start(symbols, signal->scope, signal->text);
    const Sight sight = add_signals(&wrapper, symbols, signal->output ? NULL : signal);
    writer->plan->signal_sights[signal - writer->plan->signals.items] = sight;
    put(writer, "#ifndef @_HARNESS\n");
    put_function(writer, symbols, &wrapper, signal_function(writer->plan, signal), signal->text,
                 like);
    put(writer, "#endif\n\n");
    return sight;
}

void put_action_functions(Writer *writer, Symbols *symbols, uint32_t transition) {
    const Transition *declared = &writer->plan->model->transitions.items[transition];
    Sight *sights = arena_new(&writer->plan->arena, Sight, declared->actions.count * PIECE_COUNT);
    writer->plan->sights[transition] = sights;
    bool any = false;
    for (size_t i = 0; i < declared->actions.count; i++) {
        const Action *action = &declared->actions.items[i];
        for (Piece piece = PIECE_GUARD; piece < PIECE_COUNT; piece++) {
            if (!action_text(action, piece).text) {
                continue;
            }
            put(writer, "%s", any ? "\n" : plan_text(writer->plan, "#ifndef @_HARNESS\n"));
            any = true;
            put_comment(writer, declared->actions.count > 1 ? action->name : NULL);
            Wrapper wrapper = wrap(symbols, declared, action, piece);
            sights[i * PIECE_COUNT + piece] = add_signals(&wrapper, symbols, NULL);
            put_function(writer, symbols, &wrapper,
                         action_function(writer->plan, transition, i, piece),
                         action_text(action, piece), piece);
        }
    }
    put(writer, "%s", any ? "#endif\n\n" : "");
}
