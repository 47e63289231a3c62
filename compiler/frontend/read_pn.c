// From a .pn file to a model: the small passes, and at the end the order of all of them.
#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "compiler/frontend/passes.h"

static bool parse_integer(const char *text, int64_t *value) {
    const char *digits = text + (*text == '-' || *text == '+');
    char *end = NULL;
    errno = 0;
    *value =
        strtoll(text, &end, digits[0] == '0' && tolower((unsigned char)digits[1]) == 'x' ? 16 : 10);
    const bool looks_octal = digits[0] == '0' && isdigit((unsigned char)digits[1]);
    return isdigit((unsigned char)*digits) && !looks_octal && !*end && !errno &&
           *value != INT64_MIN;
}

// As with a C compiler, the last -D for a name counts.
static void read_defines(Frontend *frontend, const StringVec *defines) {
    for (size_t i = defines->count; i-- > 0;) {
        const char *text = defines->items[i];
        const char *equals = strrchr(text, '=');
        const bool is_word = equals && equals[1] && !strchr("0123456789+-", equals[1]);
        Define value = {.word = is_word ? equals + 1 : NULL};
        if (!equals || equals == text || !(is_word || parse_integer(equals + 1, &value.number))) {
            frontend_error(frontend, (Span){0},
                           "-D %s: expected NAME=N, with a whole number and no leading zero", text);
            continue;
        }
        map_intern_bytes(&frontend->defines, text, (size_t)(equals - text),
                         (uint32_t)frontend->define_values.count);
        vec_push(&frontend->define_values, value);
    }
}

static void check_defines(Frontend *frontend) {
    const Map *constants = &frontend->names[SYMBOL_CONSTANT];
    for (size_t i = 0; i < frontend->defines.entries.count; i++) {
        const char *name = frontend->defines.entries.items[i].key;
        if (map_find(constants, name) != NO_INDEX || symbol_may_be_lost(frontend, name)) {
            continue;
        }
        frontend_error(frontend, (Span){0}, "-D %s: the net has no such constant", name);
        Suggestion suggestion = {.wanted = name};
        for (size_t k = 0; k < constants->entries.count && !frontend->evaluator.stopped; k++) {
            suggestion_consider(&suggestion, constants->entries.items[k].key);
        }
        diagnose_suggestion(frontend->diagnostics, &suggestion);
    }
}

static void read_heading(Frontend *frontend, const Program *program) {
    Model *model = frontend->model;
    const Node *net = NULL;
    const Node *schedule = NULL;
    for (size_t i = 0; i < program->declarations.count; i++) {
        const Node *node = program->declarations.items[i];
        if (node->kind == NODE_NET) {
            program_choose(frontend, program, &net, node, "the net's name");
        } else if (node->kind == NODE_SCHEDULE) {
            program_choose(frontend, program, &schedule, node, "the schedule");
        }
    }
    if (!*model->name) {
        model->name = net ? net->first->text : "";
        model->span = net ? net->first->span : (Span){vec_last(&program->files), 0, 0};
    }
    const char *word = schedule ? schedule->first->text : "ordered";
    model->schedule = strcmp(word, "random") == 0 ? SCHEDULE_RANDOM : SCHEDULE_ORDERED;
    if (schedule && strcmp(word, "random") != 0 && strcmp(word, "ordered") != 0) {
        frontend_error(frontend, schedule->first->span,
                       "a schedule is 'ordered' or 'random', not '%s'", word);
    }
}

static void check_environment(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    reference_find(frontend, (Site){0}, entry->node->first, SYMBOL_MODULE);
}

// Resolves what nothing has needed yet, and lists for each scope what its C can see.
static void resolve_symbols(Frontend *frontend) {
    for (size_t i = 0; i < frontend->symbols.count && !frontend->evaluator.stopped; i++) {
        Symbol *symbol = frontend->symbols.items[i];
        Scope *scope = &frontend->model->scopes.items[symbol->scope];
        const bool resolved = symbol_resolve(frontend, symbol);
        if (resolved && symbol->kind == SYMBOL_CONSTANT) {
            vec_push(&scope->constants,
                     (Constant){symbol->declaration->first->text, symbol->number});
        } else if (resolved && symbol->kind == SYMBOL_COLOUR) {
            vec_push(&scope->colours,
                     (VisibleColour){symbol->declaration->first->text, symbol->colour});
        }
        arena_free(&frontend->scratch);
    }
}

static void apply_action(Frontend *frontend, const Entry *entry, void *program) {
    SCOPED(vec) SymbolVec transitions = {0};
    reference_list(frontend, (Site){.scope = entry->scope}, entry->node->first, SYMBOL_TRANSITION,
                   &transitions);
    for (size_t i = 0; i < transitions.count; i++) {
        Symbol *transition = transitions.items[i];
        // Only a transition's own scope and those around it can name it, and the outermost counts.
        if (!transition->action || entry->scope < transition->action_scope) {
            transition->action = entry->node;
            transition->action_scope = entry->scope;
        } else if (entry->scope == transition->action_scope) {
            program_choose(frontend, program, &transition->action, entry->node, "this action");
        }
    }
}

static void apply_allow_dead(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    SCOPED(vec) SymbolVec transitions = {0};
    for (const Node *name = entry->node->first; name; name = name->next) {
        reference_list(frontend, (Site){.scope = entry->scope}, name, SYMBOL_TRANSITION,
                       &transitions);
    }
    for (size_t i = 0; i < transitions.count; i++) {
        transitions.items[i]->may_be_dead = true;
    }
}

static void check_not_empty(Frontend *frontend) {
    const Model *model = frontend->model;
    const Map *modules = &frontend->names[SYMBOL_MODULE];
    if (model->places.count || model->transitions.count || !frontend_is_sound(frontend)) {
        return;
    }
    if (!modules->entries.count || model->scopes.count > 1) {
        frontend_error(frontend, model->span, "the net has no places and no transitions");
        return;
    }
    const Symbol *module = frontend->symbols.items[vec_last(&modules->entries).value];
    frontend_error(frontend, module->span, "the net has modules, but no instance of any");
    diagnose_detail(frontend->diagnostics, "help",
                    "check one alone with `--module %s`, or import this file into a net",
                    module->name);
}

static void compile_program(Frontend *frontend, Program *program) {
    read_heading(frontend, program);
    declare_all(frontend, program);
    check_defines(frontend);
    frontend_visit(frontend, NODE_ENVIRONMENT, NODE_ENVIRONMENT, check_environment, NULL);
    compile_events(frontend);
    compile_places(frontend);
    compile_variables_and_inputs(frontend);
    resolve_symbols(frontend);
    list_groups_and_outputs(frontend);
    frontend_visit(frontend, NODE_ACTION, NODE_ACTION, apply_action, program);
    frontend_visit(frontend, NODE_ALLOW_DEAD, NODE_ALLOW_DEAD, apply_allow_dead, NULL);
    compile_transitions(frontend);
    if (frontend->evaluator.stopped) {
        return;
    }
    compile_silences(frontend);
    compile_assumptions(frontend);
    compile_claims_and_waivers(frontend);
    check_not_empty(frontend);
}

bool model_read_pn(Model *model, const Source *source, const LoadOptions *options,
                   Diagnostics *diagnostics) {
    Frontend frontend;
    SCOPED(program) Program program = {0};
    frontend_begin(&frontend, model, diagnostics);
    read_defines(&frontend, &options->defines);
    if (program_load(&frontend, source, options, &program) &&
        (!options->module || program_select_module(&frontend, &program, options->module))) {
        compile_program(&frontend, &program);
    }
    return frontend_end(&frontend);
}
