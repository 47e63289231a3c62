// Refuses what passes the gate and yet would not mean the same in C.
#include <string.h>

#include "compiler/emit/parts.h"
#include "compiler/io/path.h"
#include "compiler/ir/identifiers.h"
#include "grammar/c_token.h"

bool check_includable(const char *path, Diagnostics *diagnostics) {
    const size_t length = strlen(path);
    if (strpbrk(path, "\"\n\r") || strstr(path, "??") || !length || path[length - 1] == '\\') {
        diagnose_error(diagnostics, (Span){0}, "an #include line cannot name '%s'", path);
        diagnose_detail(diagnostics, "help",
                        "choose a name with no double quote, line break or `??` in it");
        return false;
    }
    return true;
}

// A compiler looks beside the including file first, and would find the generated header.
static bool check_includes(const Model *model, const char *header, Diagnostics *diagnostics) {
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        for (size_t k = 0; k < module->includes.count; k++) {
            const CText include = module->includes.items[k];
            if (*include.text == '"' && strncmp(include.text + 1, header, strlen(header)) == 0 &&
                include.text[1 + strlen(header)] == '"') {
                diagnose_error(diagnostics, include.span,
                               "the generated header has this name too, and would include itself");
                diagnose_detail(
                    diagnostics, "help",
                    "give the output another name, or include this file by a longer path");
                return false;
            }
        }
    }
    return true;
}

bool check_options(const Model *model, const EmitOptions *options, Diagnostics *diagnostics) {
    const char *header = options->header_path ? path_file_name(options->header_path) : NULL;
    if (header &&
        !(check_includable(header, diagnostics) && check_includes(model, header, diagnostics))) {
        return false;
    }
    const char *prefix = options->prefix;
    if (prefix && (!identifier_is_valid(prefix) || *prefix == '_')) {
        return diagnose_error(diagnostics, (Span){0},
                              "the prefix '%s' must be a C identifier that starts with a letter",
                              prefix);
    }
    return true;
}

static const char *spell_type(const Symbols *symbols, uint32_t scope, CText carries) {
    const CText type = symbols_for_header(symbols, scope, carries);
    StrBuf out = {0};
    for (CToken token = c_token_first(type.text); token.kind != C_END;
         token = c_token_after(token)) {
        if (token.kind != C_NEWLINE) {
            c_token_spell(&out, token);
        }
    }
    return strbuf_finish(&out, &symbols->plan->arena);
}

static const char *type_without_blanks(const Symbols *symbols, uint32_t index) {
    const Place *place = &symbols->plan->model->places.items[index];
    return spell_type(symbols, place->scope, place->carries);
}

// A value is passed on byte for byte, and the body computes in the type of its input.
static bool check_transition(const Symbols *symbols, const Transition *transition,
                             Diagnostics *diagnostics) {
    const Place *places = symbols->plan->model->places.items;
    for (size_t i = 0; i < transition->actions.count; i++) {
        for (size_t k = 0; k < transition->actions.items[i].values.count; k++) {
            const CarriedValue *value = &transition->actions.items[i].values.items[k];
            if (value->from_place != NO_INDEX && value->to_place != NO_INDEX &&
                strcmp(type_without_blanks(symbols, value->from_place),
                       type_without_blanks(symbols, value->to_place)) != 0) {
                diagnose_error(diagnostics, transition->span,
                               "'%s' cannot have the types of both '%s' and '%s'", value->name,
                               places[value->from_place].name, places[value->to_place].name);
                diagnose_detail(diagnostics, "help",
                                "give the output another name, and assign it in the body");
                return false;
            }
        }
    }
    return true;
}

// Several events may give their values to one name, which has only one type.
static bool check_posted(const Symbols *symbols, const Transition *transition, const Action *action,
                         Diagnostics *diagnostics) {
    const PostedValue *posted = action->posted.items;
    for (size_t i = 0; i < action->posted.count; i++) {
        const Event *one = &symbols->plan->model->events.items[posted[i].event];
        for (size_t k = 0; k < i; k++) {
            const Event *other = &symbols->plan->model->events.items[posted[k].event];
            if (strcmp(posted[i].name, posted[k].name) == 0 &&
                strcmp(spell_type(symbols, one->scope, one->carries),
                       spell_type(symbols, other->scope, other->carries)) != 0) {
                diagnose_error(diagnostics, transition->span,
                               "'%s' cannot have the types of both '%s' and '%s'", posted[i].name,
                               other->name, one->name);
                diagnose_detail(diagnostics, "help", "give each value a name of its own");
                return false;
            }
        }
    }
    return true;
}

bool check_formulas(const Plan *plan, Diagnostics *diagnostics) {
    if (plan->overflows) {
        diagnose_error(diagnostics, plan->overflow.source ? plan->overflow : plan->model->span,
                       "a result within this expression may not fit 64 bits");
        diagnose_detail(diagnostics, "help", "use smaller factors, ranges or capacities");
    }
    return !plan->overflows;
}

bool check_passed_values(const Symbols *symbols, Diagnostics *diagnostics) {
    const Model *model = symbols->plan->model;
    bool sound = true;
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        sound &= check_transition(symbols, transition, diagnostics);
        for (size_t i = 0; i < transition->actions.count; i++) {
            sound &= check_posted(symbols, transition, &transition->actions.items[i], diagnostics);
        }
    }
    return sound;
}
