// The interface has gained names since the first release, and a net from before may have C of its
// own by such a name. That net keeps it, and the interface's gains a number.
#include <string.h>

#include "compiler/emit/c_names.h"
#include "compiler/emit/parts.h"

const char *const ADDED_NAMES[ADDED_COUNT] = {
    [ADDED_POLLS] = "$_polls",
    [ADDED_FAULT_LATE] = "@_FAULT_LATE",
};

// The functions in `code` may use the interface, so only a name outside them is the net's own.
static bool code_declares(const char *text, const char *name) {
    uint32_t depth = 0;
    bool in_enum = false;
    for (CToken token = c_token_first(text); token.kind != C_END; token = c_token_after(token)) {
        if (token.directive != DIRECTIVE_NONE) {
            if (token.directive == DIRECTIVE_DEFINE && token.position == 2 &&
                c_token_is(token, name)) {
                return true;
            }
            continue;
        }
        if (c_token_is(token, name) && depth <= (in_enum ? 1 : 0)) {
            return true;
        }
        if (*token.sign == '{') {
            depth++;
        } else if (*token.sign == '}' && depth) {
            depth--;
        }
        in_enum = c_token_is(token, "enum") || (in_enum && !strpbrk(token.sign, "();}"));
    }
    return false;
}

static bool text_mentions(const char *text, const char *name) {
    bool found = false;
    for (CNames names = {.text = text ? text : ""}; c_names_next(&names);) {
        found |= (names.uses & USE_PLAIN) && c_name_is(&names, name);
    }
    return found;
}

static bool actions_mention(const Model *model, const char *name) {
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        for (size_t i = 0; i < transition->actions.count; i++) {
            const Action *action = &transition->actions.items[i];
            if (text_mentions(action->guard.text, name) || text_mentions(action->body.text, name)) {
                return true;
            }
        }
    }
    return false;
}

// `may_be_included`: a guard or a body that uses the name may mean one from an include.
static bool is_taken(const Symbols *symbols, const char *name, bool may_be_included) {
    const Model *model = symbols->plan->model;
    if (map_find(&symbols->words, name) == NO_INDEX) {
        return false;
    }
    for (size_t i = 0; i < symbols->of_scope[0].count; i++) {
        if (strcmp(symbols->of_scope[0].items[i].name, name) == 0) {
            return true;
        }
    }
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        for (size_t k = 0; k < module->codes.count; k++) {
            if (code_declares(module->codes.items[k].text, name)) {
                return true;
            }
        }
    }
    return may_be_included && actions_mention(model, name);
}

// `chosen` has the names that are in the interface already.
static const char *choose(const Symbols *symbols, Map *chosen, const char *usual,
                          bool may_be_included) {
    const char *name = usual;
    for (uint32_t number = 2;
         is_taken(symbols, name, may_be_included) || !map_add(chosen, name, strlen(name));
         number++) {
        name = plan_text(symbols->plan, "%s_%u", usual, number);
    }
    return name;
}

static void name_signal_functions(const Symbols *symbols, Map *chosen) {
    static const char *const KINDS[] = {
        [SIGNAL_VARIABLE] = "var", [SIGNAL_INPUT] = "input", [SIGNAL_OUTPUT] = "output"};
    Plan *plan = symbols->plan;
    for (size_t i = 0; i < plan->signals.count; i++) {
        Signal *signal = &plan->signals.items[i];
        const char *usual = plan_text(plan, "$_%s_%s", KINDS[signal->kind], signal->part);
        signal->accessor = choose(symbols, chosen, usual, false);
    }
    plan->post_functions = arena_new(&plan->arena, const char *, plan->model->events.count);
    for (size_t i = 0; i < plan->model->events.count; i++) {
        if (plan->model->events.items[i].carries.text) {
            const char *usual = plan_text(plan, "$_post_%s", plan->event_names[i]);
            plan->post_functions[i] = choose(symbols, chosen, usual, false);
        }
    }
    plan->fault_input = choose(symbols, chosen, plan_text(plan, "@_FAULT_INPUT"), false);
}

void choose_added_names(const Symbols *symbols) {
    Plan *plan = symbols->plan;
    SCOPED(map) Map chosen = {0};
    // A net with an assumption or a signal is no older than these names.
    const bool may_be_older = !plan->model->assumptions.count && !plan->signals.count;
    for (size_t i = 0; i < ADDED_COUNT; i++) {
        StrBuf expanded = {0};
        plan_expand(plan, &expanded, ADDED_NAMES[i]);
        const char *usual = strbuf_finish(&expanded, &plan->arena);
        plan->added_names[i] = choose(symbols, &chosen, usual, may_be_older);
    }
    name_signal_functions(symbols, &chosen);
}
