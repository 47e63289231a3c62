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

static bool is_taken(const Symbols *symbols, const char *name) {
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
    // It may come from an include. A net with an assumption is no older than these names.
    return !model->assumptions.count && actions_mention(model, name);
}

void choose_added_names(const Symbols *symbols) {
    Plan *plan = symbols->plan;
    for (size_t i = 0; i < ADDED_COUNT; i++) {
        StrBuf expanded = {0};
        plan_expand(plan, &expanded, ADDED_NAMES[i]);
        const char *usual = strbuf_finish(&expanded, &plan->arena);
        plan->added_names[i] = usual;
        for (uint32_t number = 2; is_taken(symbols, plan->added_names[i]); number++) {
            plan->added_names[i] = plan_text(plan, "%s_%u", usual, number);
        }
    }
}
