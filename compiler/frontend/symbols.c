#include "compiler/frontend/resolve.h"

#include <string.h>

// Over all errors, so that a large net with many of them is still refused at once.
enum { MOST_SUGGESTIONS_TRIED = 1000000 };

const char *symbol_kind_name(SymbolKind kind) {
    static const char *const names[] = {
        [SYMBOL_PLACE] = "place",       [SYMBOL_TRANSITION] = "transition",
        [SYMBOL_EVENT] = "event",       [SYMBOL_CONSTANT] = "constant",
        [SYMBOL_COLOUR] = "colour",     [SYMBOL_VALUE] = "colour value",
        [SYMBOL_INSTANCE] = "instance", [SYMBOL_MODULE] = "module"};
    return names[kind];
}

const char *role_name(Role role) {
    static const char *const names[] = {[ROLE_PLACE] = "place",
                                        [ROLE_GROUP] = "group",
                                        [ROLE_VARIABLE] = "variable",
                                        [ROLE_INPUT] = "input",
                                        [ROLE_OUTPUT] = "output"};
    return names[role];
}

static const char *name_of(const Symbol *symbol) {
    return symbol->kind == SYMBOL_PLACE ? role_name(symbol->role) : symbol_kind_name(symbol->kind);
}

static const char *article(const char *noun) {
    return strchr("aeiou", *noun) ? "an" : "a";
}

const char *symbol_title(Frontend *frontend, const Symbol *symbol) {
    return arena_printf(&frontend->scratch, "%s %s", article(name_of(symbol)), name_of(symbol));
}

// Valid until the next call.
static const char *qualify(Frontend *frontend, uint32_t scope, const char *path) {
    if (!scope) {
        return path;
    }
    strbuf_truncate(&frontend->key, 0);
    strbuf_add(&frontend->key, frontend->model->scopes.items[scope].name);
    strbuf_add_char(&frontend->key, '.');
    strbuf_add(&frontend->key, path);
    return frontend->key.bytes;
}

Symbol *symbol_add(Frontend *frontend, SymbolKind kind, const char *name) {
    const uint32_t fresh = (uint32_t)frontend->symbols.count;
    if (map_intern(&frontend->names[kind], name, fresh) != fresh) {
        return NULL;
    }
    Symbol *symbol = arena_new(&frontend->arena, Symbol, 1);
    *symbol = (Symbol){.kind = kind, .state = SYMBOL_READY, .name = name, .index = NO_INDEX};
    vec_push(&frontend->symbols, symbol);
    return symbol;
}

bool symbols_have_room(Frontend *frontend, Span span, uint64_t count) {
    return frontend->symbols.count + count <= FRONTEND_MAX_NAMES ||
           frontend_stop(frontend, span, FRONTEND_MAX_NAMES, "names");
}

Symbol *symbol_declare(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *name,
                       Span span) {
    if (!symbols_have_room(frontend, span, 1)) {
        return NULL;
    }
    const char *qualified = arena_string(&frontend->model->arena, qualify(frontend, scope, name));
    if (!frontend_spend(frontend, span, STEPS_PER_NAME + strlen(qualified))) {
        return NULL;
    }
    Symbol *symbol = symbol_add(frontend, kind, qualified);
    if (!symbol) {
        const Symbol *first = symbol_find(frontend, kind, scope, name);
        frontend_error(frontend, span, "%s '%s' is declared twice", name_of(first), name);
        diagnose_note(frontend->diagnostics, first->span, "it is also declared here");
        return NULL;
    }
    symbol->state = SYMBOL_PENDING;
    symbol->span = span;
    symbol->scope = symbol->site.scope = scope;
    return symbol;
}

Symbol *symbol_find(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *path) {
    const char *name = qualify(frontend, scope, path);
    const size_t length = strlen(name);
    frontend->evaluator.steps += length / 4;
    const uint32_t found = map_find_bytes(&frontend->names[kind], name, length);
    return found == NO_INDEX ? NULL : frontend->symbols.items[found];
}

static bool is_shared(SymbolKind kind) {
    return kind != SYMBOL_TRANSITION && kind != SYMBOL_INSTANCE;
}

Symbol *symbol_find_visible(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *name) {
    Symbol *own = symbol_find(frontend, kind, scope, name);
    return own || !scope || !is_shared(kind) ? own : symbol_find(frontend, kind, 0, name);
}

bool symbol_may_be_lost(const Frontend *frontend, const char *path) {
    for (const char *part = path; *part; part += *part != '\0') {
        const size_t length = strcspn(part, ".[] ");
        if (length && map_find_bytes(&frontend->syntax.skipped_words, part, length) != NO_INDEX) {
            return true;
        }
        part += length;
    }
    return false;
}

static void suggest(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *path) {
    const char *prefix = arena_string(&frontend->scratch, qualify(frontend, scope, ""));
    const size_t prefix_length = strlen(prefix);
    const Map *names = &frontend->names[kind];
    Suggestion suggestion = {.wanted = path};
    const char *inner = NULL; // the same name inside an instance
    for (size_t i = 0; i < names->entries.count; i++) {
        const char *name = names->entries.items[i].key;
        const char *last_part = strrchr(name, '.');
        if (frontend->suggestions_tried++ > MOST_SUGGESTIONS_TRIED) {
            break;
        }
        if (strncmp(name, prefix, prefix_length) == 0) {
            suggestion_consider(&suggestion, name + prefix_length);
            inner =
                !inner && last_part && !strcmp(last_part + 1, path) ? name + prefix_length : inner;
        } else if (is_shared(kind) && !last_part) {
            suggestion_consider(&suggestion, name);
        }
    }
    suggestion.best = inner ? inner : suggestion.best;
    diagnose_suggestion(frontend->diagnostics, &suggestion);
}

static bool is_c_type(const char *name) {
    static const char *const TYPES[] = {"bool",    "char",    "int",      "unsigned", "int8_t",
                                        "uint8_t", "int16_t", "uint16_t", "int32_t",  "uint32_t"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        found |= strcmp(name, TYPES[i]) == 0;
    }
    return found;
}

static void help_with_role(Frontend *frontend, const Symbol *found, SymbolKind wanted) {
    if (found->role != ROLE_PLACE && (wanted == SYMBOL_CONSTANT || wanted == SYMBOL_EVENT)) {
        frontend_help(frontend,
                      wanted == SYMBOL_EVENT
                          ? "a transition tests it with `if`"
                          : "it changes as the net runs, so it can stand in `if`, `set`, "
                            "outputs, claims and C, as in `after (C expression) in 10ms..2s`");
    }
}

bool symbol_report_unknown(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *path,
                           Span span) {
    if (symbol_may_be_lost(frontend, path)) {
        frontend->diagnostics->muted = true;
        return false;
    }
    SymbolKind other = 0;
    while (other < SYMBOL_KIND_COUNT &&
           (other == kind || !symbol_find_visible(frontend, other, scope, path))) {
        other++;
    }
    if (other < SYMBOL_KIND_COUNT) {
        const Symbol *found = symbol_find_visible(frontend, other, scope, path);
        frontend_error(frontend, span, "'%s' is %s, not %s %s", path, symbol_title(frontend, found),
                       article(symbol_kind_name(kind)), symbol_kind_name(kind));
        help_with_role(frontend, found, kind);
    } else {
        frontend_error(frontend, span, "unknown %s '%s'", symbol_kind_name(kind), path);
        if (kind == SYMBOL_COLOUR && is_c_type(path)) {
            return frontend_help(frontend,
                                 "a C type is no colour: give a range, such as `0..255`; a truth "
                                 "value needs none, as in `var b = false;` and `input x = (C);`");
        }
    }
    const char *head = arena_text(&frontend->scratch, path, strcspn(path, "."));
    const Symbol *array = symbol_find(frontend, SYMBOL_INSTANCE, scope, head);
    if (array && array->number >= 0) {
        diagnose_detail(frontend->diagnostics, "help", "'%s' is an array: write %s[0] or %s[all]",
                        head, head, head);
    } else if (!frontend->diagnostics->muted) {
        suggest(frontend, kind, scope, path);
    }
    return false;
}

const Local *site_find_local(Site site, const char *name) {
    for (uint32_t i = site.local_count; i-- > 0;) {
        if (strcmp(site.locals[i].name, name) == 0) {
            return &site.locals[i];
        }
    }
    return NULL;
}

Site site_extend(Frontend *frontend, Site site, const Node *parameters, Local **room) {
    const uint32_t more = node_child_count(parameters);
    if (more > MAX_PARAMETERS) {
        frontend_stop(frontend, parameters->span, MAX_PARAMETERS, "parameters");
        return site;
    }
    *room = arena_new(&frontend->scratch, Local, site.local_count + more);
    for (uint32_t i = 0; i < site.local_count; i++) {
        (*room)[i] = site.locals[i];
    }
    site.locals = *room;
    return site;
}
