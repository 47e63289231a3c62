#include "compiler/emit/symbols.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/emit/c_names.h"
#include "compiler/ir/identifiers.h"

const char *integer_literal(Plan *plan, int64_t value) {
    if (value == INT64_MIN) {
        return plan_text(plan, "(%" PRId64 " - 1)", value + 1);
    }
    return value < 0 ? plan_text(plan, "(%" PRId64 ")", value) : plan_text(plan, "%" PRId64, value);
}

static const Symbol *find_own(const Symbols *symbols, uint32_t scope, const char *name) {
    SCOPED(strbuf) StrBuf key = {0};
    strbuf_printf(&key, "%u %s", scope, name);
    const uint32_t position = map_find(&symbols->positions, key.bytes);
    return position == NO_INDEX ? NULL : &symbols->of_scope[scope].items[position];
}

// As C text in the scope sees it, or NULL.
static const Symbol *find_visible(const Symbols *symbols, uint32_t scope, const char *name) {
    const Symbol *own = find_own(symbols, scope, name);
    return own ? own : find_own(symbols, 0, name);
}

static Mentions mentions_of(const Symbols *symbols, const char *name) {
    const uint32_t word = map_find(&symbols->words, name);
    Mentions found = word < symbols->mentions.count ? symbols->mentions.items[word] : (Mentions){0};
    found.in_piece = found.in_macros | (found.piece == symbols->piece ? found.in_piece : 0);
    return found;
}

void symbols_add(Symbols *symbols, uint32_t scope, Symbol symbol) {
    SymbolVec *own = &symbols->of_scope[scope];
    symbol.name = identifier_in_text(&symbols->plan->arena, symbol.name);
    if (!(mentions_of(symbols, symbol.name).anywhere & USE_PLAIN)) {
        return;
    }
    const char *key = plan_text(symbols->plan, "%u %s", scope, symbol.name);
    const uint32_t position = map_intern(&symbols->positions, key, (uint32_t)own->count);
    if (position == own->count) {
        vec_push(own, symbol);
    } else if (strcmp(own->items[position].value, symbol.value) != 0) {
        symbols->ambiguous = symbol.name;
    }
}

static Mentions *note(Symbols *symbols, const char *name) {
    const uint32_t word = map_number(&symbols->words, name, strlen(name));
    if (word == symbols->mentions.count) {
        vec_push(&symbols->mentions, (Mentions){0});
    }
    return &symbols->mentions.items[word];
}

void symbols_read(Symbols *symbols, const char *text) {
    symbols->piece++;
    for (CNames names = {.text = text ? text : ""}; c_names_next(&names);) {
        Mentions *mentions = note(symbols, names.name);
        mentions->in_piece =
            names.uses | (mentions->piece == symbols->piece ? mentions->in_piece : 0);
        mentions->piece = symbols->piece;
        mentions->anywhere |= names.uses;
        mentions->in_macros |=
            names.token.directive == DIRECTIVE_DEFINE ? names.uses & (USE_PLAIN | USE_MEMBER) : 0;
    }
}

bool symbols_mentioned(const Symbols *symbols, const char *name) {
    return mentions_of(symbols, name).in_piece & USE_PLAIN;
}

bool symbols_declared(const Symbols *symbols, uint32_t scope, const char *name) {
    return find_own(symbols, scope, name) != NULL;
}

static void note_variable(Symbols *symbols, const char *name) {
    note(symbols, identifier_in_text(&symbols->plan->arena, name))->is_variable = true;
}

static void read_transition(Symbols *symbols, const Transition *transition) {
    for (size_t i = 0; i < transition->parameters.count; i++) {
        note_variable(symbols, transition->parameters.items[i].name);
    }
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        symbols_read(symbols, action->guard.text);
        symbols_read(symbols, action->body.text);
        symbols_read(symbols, action->delay.value.text);
        for (size_t k = 0; k < action->posted.count; k++) {
            note_variable(symbols, action->posted.items[k].name);
        }
        for (size_t k = 0; k < action->values.count; k++) {
            note_variable(symbols, action->values.items[k].name);
        }
    }
}

static void add_number(Symbols *symbols, uint32_t scope, const char *name, int64_t value) {
    const bool small = value >= -INT16_MAX && value <= INT16_MAX;
    symbols_add(symbols, scope, (Symbol){name, integer_literal(symbols->plan, value), true, small});
}

static void add_scope(Symbols *symbols, uint32_t index) {
    const Scope *scope = &symbols->plan->model->scopes.items[index];
    vec_push(&symbols->instances[scope->module], index);
    for (size_t i = 0; i < scope->constants.count; i++) {
        add_number(symbols, index, scope->constants.items[i].name, scope->constants.items[i].value);
    }
    for (size_t i = 0; i < scope->colours.count; i++) {
        const char *name = scope->colours.items[i].name;
        const Colour *colour = scope->colours.items[i].colour;
        for (uint32_t k = 0; colour->kind == COLOUR_NAMED && k < colour->size; k++) {
            add_number(symbols, index,
                       plan_text(symbols->plan, "%s_%s", name, colour->value_names[k]), k);
        }
    }
}

Symbols symbols_collect(Plan *plan) {
    const Model *model = plan->model;
    Symbols symbols = {.plan = plan,
                       .of_scope = arena_new(&plan->arena, SymbolVec, model->scopes.count),
                       .instances = arena_new(&plan->arena, IndexVec, model->modules.count)};
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        for (size_t k = 0; k < module->codes.count; k++) {
            symbols_read(&symbols, module->codes.items[k].text);
        }
        for (size_t k = 0; k < module->contexts.count; k++) {
            symbols_read(&symbols, module->contexts.items[k].text);
        }
    }
    for (size_t i = 0; i < model->places.count; i++) {
        symbols_read(&symbols, model->places.items[i].carries.text);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        read_transition(&symbols, &model->transitions.items[i]);
    }
    for (size_t i = 0; i < model->events.count; i++) {
        symbols_read(&symbols, model->events.items[i].carries.text);
    }
    for (size_t i = 0; i < plan->signals.count; i++) {
        symbols_read(&symbols, plan->signals.items[i].text.text);
    }
    for (uint32_t i = 0; i < model->scopes.count; i++) {
        for (size_t k = 0; k < plan->signals_of[i].count; k++) {
            note_variable(&symbols, plan->signals_of[i].items[k].name);
        }
        add_scope(&symbols, i);
    }
    return symbols;
}

void symbols_free(Symbols *symbols) {
    for (size_t i = 0; i < symbols->plan->model->scopes.count; i++) {
        vec_free(&symbols->of_scope[i]);
    }
    for (size_t i = 0; i < symbols->plan->model->modules.count; i++) {
        vec_free(&symbols->instances[i]);
    }
    map_free(&symbols->positions);
    map_free(&symbols->words);
    vec_free(&symbols->mentions);
    vec_free(&symbols->hidden);
}

static void hide(Writer *writer, Symbols *symbols, const char *name) {
    put(writer, "#pragma push_macro(\"%s\")\n#undef %s\n", name, name);
    vec_push(&symbols->hidden, name);
}

void put_room_for(Writer *writer, Symbols *symbols, uint32_t scope, const char *name) {
    if (identifier_may_be_macro(name) || find_visible(symbols, scope, name)) {
        hide(writer, symbols, name);
    }
}

// A macro would also replace a member that has the constant's name. Where an enumerator will not do
// either, the value is written into the text.
static bool is_written_out(const Symbols *symbols, const Symbol *symbol) {
    const Mentions mentions = mentions_of(symbols, symbol->name);
    if (symbol != find_own(symbols, 0, symbol->name)) {
        return symbol->is_number && (mentions.in_piece & USE_MEMBER);
    }
    return (mentions.anywhere & USE_MEMBER) &&
           (!symbol->small || mentions.is_variable || (mentions.anywhere & USE_CONDITION));
}

static bool tests_definition(const CNames *names) {
    return c_name_is(names, "defined") || c_name_is(names, "ifdef") || c_name_is(names, "ifndef") ||
           c_name_is(names, "elifdef") || c_name_is(names, "elifndef");
}

// `kept` is NULL in the header, where only sizes and conditions can be constants.
CText symbols_write_out(const Symbols *symbols, uint32_t scope, CText text, const StringVec *kept) {
    CNames names = {.text = text.text};
    bool asks_if_defined = false;
    while (c_names_next(&names)) {
        const Symbol *symbol = names.uses & (kept ? USE_PLAIN : USE_SIZE | USE_CONDITION)
                                   ? find_visible(symbols, scope, names.name)
                                   : NULL;
        if (symbol &&
            (!kept || (is_written_out(symbols, symbol) && !strings_contain(kept, symbol->name)))) {
            c_name_replace(&names,
                           plan_text(symbols->plan, "%s /* %s */",
                                     asks_if_defined ? "__LINE__" : symbol->value, symbol->name));
        }
        asks_if_defined = (names.uses & USE_CONDITION) && tests_definition(&names);
    }
    return (CText){c_names_edited(&names, &symbols->plan->arena), text.span};
}

CText symbols_for_header(const Symbols *symbols, uint32_t scope, CText text) {
    return symbols_write_out(symbols, scope, text, NULL);
}

// What a name in a macro means depends on where the macro is used, so it cannot be written out.
static void put_macro(Writer *writer, Symbols *symbols, const Symbol *symbol) {
    if (!is_written_out(symbols, symbol)) {
        put(writer, "#define %s %s\n", symbol->name, symbol->value);
    } else if (mentions_of(symbols, symbol->name).in_macros & USE_PLAIN) {
        symbols->entangled = symbol->name;
    }
}

void put_scope_macros(Writer *writer, Symbols *symbols, uint32_t scope) {
    for (size_t i = 0; scope && i < symbols->of_scope[scope].count; i++) {
        const Symbol *symbol = &symbols->of_scope[scope].items[i];
        if (symbols_mentioned(symbols, symbol->name)) {
            hide(writer, symbols, symbol->name);
            put_macro(writer, symbols, symbol);
        }
    }
}

// With the #undef, a compiler that lacks the pragma reports the name and uses no wrong value.
void put_piece_end(Writer *writer, Symbols *symbols) {
    while (symbols->hidden.count) {
        const char *name = vec_pop(&symbols->hidden);
        put(writer, "#undef %s\n#pragma pop_macro(\"%s\")\n", name, name);
    }
}

// An enumerator respects C's scopes. A macro works in #if, and can hide a header's enumerator.
static bool is_enumerator(const Symbols *symbols, const Symbol *symbol) {
    const Mentions mentions = mentions_of(symbols, symbol->name);
    const bool upper_case = !strpbrk(symbol->name, "abcdefghijklmnopqrstuvwxyz");
    const bool customary = upper_case || mentions.is_variable;
    return symbol->small && !(mentions.anywhere & USE_CONDITION) &&
           !is_written_out(symbols, symbol) && (!customary || (mentions.anywhere & USE_MEMBER));
}

static void put_top_symbols(Writer *writer, Symbols *symbols) {
    const SymbolVec *top = &symbols->of_scope[0];
    size_t enumerators = 0;
    for (size_t i = 0; i < top->count; i++) {
        put(writer, "#undef %s\n", top->items[i].name);
        if (is_enumerator(symbols, &top->items[i])) {
            enumerators++;
        } else {
            put_macro(writer, symbols, &top->items[i]);
        }
    }
    put(writer, "%s", enumerators ? "enum {\n" : "");
    for (size_t i = 0; i < top->count; i++) {
        if (is_enumerator(symbols, &top->items[i])) {
            put(writer, "%s = %s,\n", top->items[i].name, top->items[i].value);
        }
    }
    put(writer, "%s", enumerators ? "};\n" : "");
}

static bool instances_agree(const Symbols *symbols, const IndexVec *instances,
                            const Symbol *symbol) {
    for (size_t i = 1; i < instances->count; i++) {
        const Symbol *other = find_own(symbols, instances->items[i], symbol->name);
        if (!other || strcmp(other->value, symbol->value) != 0) {
            return false;
        }
    }
    return true;
}

// The name is left undeclared, so the C compiler reports any use of it, with these two exceptions.
static bool check_shared_use(const Symbols *symbols, const char *name, Span span,
                             Diagnostics *diagnostics) {
    if (!(mentions_of(symbols, name).in_piece & USE_CONDITION) && !find_own(symbols, 0, name)) {
        return true;
    }
    diagnose_error(diagnostics, span,
                   "this code is shared, so it cannot use '%s', which differs between instances",
                   name);
    diagnose_detail(diagnostics, "help",
                    "use it in a body, or pass it as an argument of another name");
    return false;
}

static bool put_code(Writer *writer, Symbols *symbols, const IndexVec *instances, CText code,
                     Diagnostics *diagnostics) {
    const uint32_t scope = instances->items[0];
    bool sound = true;
    SCOPED(vec) StringVec differing = {0};
    symbols_read(symbols, code.text);
    for (size_t i = 0; scope && i < symbols->of_scope[scope].count; i++) {
        const Symbol *symbol = &symbols->of_scope[scope].items[i];
        if (!symbols_mentioned(symbols, symbol->name)) {
            continue;
        }
        hide(writer, symbols, symbol->name);
        if (instances_agree(symbols, instances, symbol)) {
            put_macro(writer, symbols, symbol);
        } else {
            sound &= check_shared_use(symbols, symbol->name, code.span, diagnostics);
            vec_push(&differing, symbol->name);
        }
    }
    put_user_text(writer, "", symbols_write_out(symbols, scope, code, &differing), "");
    put_piece_end(writer, symbols);
    return sound;
}

bool put_code_blocks(Writer *writer, Symbols *symbols, Diagnostics *diagnostics) {
    const Model *model = symbols->plan->model;
    Writer blocks = {.plan = symbols->plan};
    bool sound = true;
    put_top_symbols(&blocks, symbols);
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        for (size_t k = 0; symbols->instances[i].count && k < module->codes.count; k++) {
            put_comment(&blocks,
                        i && !k ? plan_text(symbols->plan, "module %s", module->name) : NULL);
            sound &= put_code(&blocks, symbols, &symbols->instances[i], module->codes.items[k],
                              diagnostics);
        }
    }
    put_outside_harness(writer, &blocks);
    return sound;
}

bool symbols_check(const Symbols *symbols, Diagnostics *diagnostics) {
    const Span span = symbols->plan->model->span;
    if (symbols->ambiguous) {
        diagnose_error(diagnostics, span, "in C text, '%s' would stand for two different values",
                       symbols->ambiguous);
        diagnose_detail(diagnostics, "help",
                        "rename one of the colours, values or constants that give this name");
    }
    if (symbols->entangled) {
        diagnose_error(diagnostics, span,
                       "'%s' is both a constant and a member, so a macro cannot use it",
                       symbols->entangled);
        diagnose_detail(diagnostics, "help", "rename the constant");
    }
    return !symbols->ambiguous && !symbols->entangled;
}
