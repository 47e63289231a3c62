// What a firing acts on by name: the variables that it sets, and the timers that it restarts. Where
// parameters choose the target, as in `m[i].tries`, each candidate gets a condition on them.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/transitions.h"

typedef struct {
    Symbol *symbol;
    const Expression *condition; // or NULL
} Target;

typedef VEC(Target) TargetVec;

typedef struct {
    Frontend *frontend;
    const Reference *reference;
    TargetVec *targets;
    IndexCheckVec *checks;
} Search;

static bool add_candidates(const Search *search, const char *prefix, const ReferencePart *part,
                           const Expression *condition);

static const Expression *selects(Arena *arena, Selector index, int64_t element) {
    const Expression *number = expression_number(arena, index.low->span, element, NULL);
    return index.low == index.high
               ? expression_combine(arena, EXPRESSION_EQUAL, index.low, number)
               : expression_combine(
                     arena, EXPRESSION_AND,
                     expression_combine(arena, EXPRESSION_AT_MOST, index.low, number),
                     expression_combine(arena, EXPRESSION_AT_LEAST, index.high, number));
}

static bool add_elements(const Search *search, const char *path, const ReferencePart *part,
                         const Expression *condition) {
    Frontend *frontend = search->frontend;
    const Selector index = part->index;
    const Span span = part->node->first->next->span;
    const Symbol *array = symbol_find(frontend, SYMBOL_INSTANCE, search->reference->scope, path);
    if (!array || array->number < 0) {
        return frontend_error(frontend, span, "'%s' is not an array", path);
    }
    bool sound =
        array->state == SYMBOL_READY &&
        (!index.low || (expression_check_index(&frontend->evaluator, index.low, array->colour) &&
                        expression_check_index(&frontend->evaluator, index.high, array->colour)));
    if (index.low) {
        vec_push(search->checks,
                 (IndexCheck){condition, {index, span}, array->name, array->number});
    }
    for (int64_t i = 0; i < array->number && sound; i++) {
        const Expression *narrower =
            index.low ? expression_combine(frontend->trees, EXPRESSION_AND, condition,
                                           selects(frontend->trees, index, i))
                      : condition;
        sound = frontend_spend(frontend, span, 4 * (uint64_t)STEPS_PER_NAME) &&
                add_candidates(search, arena_printf(&frontend->scratch, "%s[%" PRId64 "]", path, i),
                               part->next, narrower);
    }
    return sound;
}

static bool add_candidates(const Search *search, const char *prefix, const ReferencePart *part,
                           const Expression *condition) {
    Frontend *frontend = search->frontend;
    const Reference *reference = search->reference;
    SCOPED(strbuf) StrBuf path = {0};
    strbuf_add(&path, prefix);
    part = reference_spell_names(&path, part);
    if (part) {
        return add_elements(search, path.bytes, part, condition);
    }
    Symbol *symbol = symbol_find(frontend, reference->kind, reference->scope, path.bytes);
    if (!symbol) {
        return symbol_report_unknown(frontend, reference->kind, reference->scope, path.bytes,
                                     reference->node->span);
    }
    vec_push(search->targets, (Target){symbol, condition});
    return symbol_resolve(frontend, symbol);
}

static bool list_targets(Frontend *frontend, Site site, const Node *node, SymbolKind kind,
                         TargetVec *targets, IndexCheckVec *checks) {
    Reference reference;
    if (!reference_compile(frontend, site, node, kind, &reference)) {
        return false;
    }
    if (reference.dependence.uses_out && kind == SYMBOL_TRANSITION) {
        return report_out(frontend, node->span, "`restarts`");
    }
    if (reference.dependence.parameters) {
        return add_candidates(&(Search){frontend, &reference, targets, checks}, "", reference.parts,
                              NULL);
    }
    SCOPED(vec) SymbolVec symbols = {0};
    const bool sound = reference_expand(frontend, &reference, &symbols);
    for (size_t i = 0; i < symbols.count; i++) {
        vec_push(targets, (Target){symbols.items[i], NULL});
    }
    return sound;
}

static bool check_is_variable(Frontend *frontend, const Symbol *symbol, Span span) {
    static const char *const helps[] = {
        [ROLE_PLACE] = "tokens move along arcs, and `clears` empties a place",
        [ROLE_GROUP] = "tokens move along arcs, and `clears` empties a group",
        [ROLE_INPUT] = "only its C gives it a value; to remember one, copy it to a `var`",
        [ROLE_OUTPUT] = "it follows its condition; set a `var`, and name that in the condition"};
    if (symbol->role == ROLE_VARIABLE) {
        return true;
    }
    frontend_error(frontend, span, "'%s' is %s, and only a variable can be set", symbol->name,
                   symbol_title(frontend, symbol));
    return frontend_help(frontend, helps[symbol->role]);
}

static bool add_assignment(Part *part, const Node *node) {
    Frontend *frontend = part->frontend;
    const Node *name = node->first;
    if (name->kind == NODE_NAME && !symbol_may_be_lost(frontend, name->text) &&
        !symbol_find_visible(frontend, SYMBOL_PLACE, part->site.scope, name->text)) {
        frontend_error(frontend, name->span, "there is no variable '%s'", name->text);
        diagnose_detail(frontend->diagnostics, "help",
                        "declare one with `var %s: 0..3;` or `var %s = false;`", name->text,
                        name->text);
        return false;
    }
    SCOPED(vec) TargetVec targets = {0};
    if (!list_targets(frontend, part->site, name, SYMBOL_PLACE, &targets, &part->builder->checks)) {
        return false;
    }
    Site site = part->site;
    site.sight = SEES_MARKING;
    const Expression *value = NULL;
    for (size_t i = 0; i < targets.count; i++) {
        const Symbol *symbol = targets.items[i].symbol;
        if (!check_is_variable(frontend, symbol, name->span)) {
            return false;
        }
        const Colour *colour = frontend->model->places.items[symbol->index].values;
        value = value ? value : expression_compile(frontend, site, name->next, colour);
        if (!value || !expression_check_type(&frontend->evaluator, value, colour)) {
            return false;
        }
        vec_push(
            &part->builder->assignments,
            (ColouredAssignment){symbol->index, targets.items[i].condition, value, node->span});
    }
    return true;
}

bool add_assignments(Part *part, const Node *clause) {
    bool sound = true;
    for (const Node *node = clause->first; node; node = node->next) {
        sound &= add_assignment(part, node);
    }
    return sound;
}

void postpone_restarts(Part *part, const Node *clause) {
    Frontend *frontend = part->frontend;
    Site site = part->site;
    site.locals = arena_copy(&frontend->arena, site.locals, site.local_count, sizeof *site.locals);
    for (const Node *node = clause->first;
         node && frontend_spend(frontend, node->span, (1ULL + site.local_count) * STEPS_PER_ITEM);
         node = node->next) {
        vec_push(&part->builder->restarts,
                 (PendingRestart){(uint32_t)frontend->model->transitions.count - 1, node, site});
    }
}

// The arguments are for the parameters of the member that are not `out`.
static bool compile_arguments(Frontend *frontend, const PendingRestart *pending,
                              const Symbol *symbol, const Appearance *appearance,
                              Restart *restart) {
    const Transition *target = &frontend->model->transitions.items[appearance->transition];
    const Colour *colours[MAX_PARAMETERS];
    uint32_t slots[MAX_PARAMETERS];
    Colour all = {symbol->name, .kind = COLOUR_PRODUCT, .parts = colours};
    for (uint32_t slot = appearance->first_slot;
         slot < appearance->first_slot + appearance->slot_count; slot++) {
        if (!target->parameters.items[slot].is_out) {
            colours[all.part_count] = target->parameters.items[slot].colour;
            slots[all.part_count++] = slot;
        }
    }
    Selector selectors[MAX_PARAMETERS];
    if (!frontend_spend(frontend, restart->span, target->parameters.count) ||
        !selectors_compile(frontend, pending->site, pending->node->first->next, NULL, &all,
                           selectors)) {
        return false;
    }
    const Expression **arguments =
        arena_new(frontend->trees, const Expression *, target->parameters.count);
    restart->arguments = arguments;
    for (uint32_t i = 0; i < all.part_count; i++) {
        const Expression *value = selectors[i].low;
        if (value != selectors[i].high) {
            return frontend_error(frontend, value->span,
                                  "`restarts` takes a single value, or `all`");
        }
        if (expression_dependence(value).uses_out) {
            return report_out(frontend, value->span, "`restarts`");
        }
        arguments[slots[i]] = value;
    }
    return true;
}

typedef VEC(Restart) RestartVec;

static bool add_restarts_of(Frontend *frontend, const PendingRestart *pending, Target target,
                            RestartVec *restarts) {
    const Node *node = pending->node;
    const size_t before = restarts->count;
    for (const Appearance *next = target.symbol->appearances; next; next = next->next) {
        Restart restart = {next->transition, target.condition, .span = node->span};
        if (!frontend_spend(frontend, node->span, STEPS_PER_NAME) ||
            (node->kind == NODE_CALL &&
             !compile_arguments(frontend, pending, target.symbol, next, &restart))) {
            return false;
        }
        if (frontend->model->transitions.items[next->transition].delay_ms) {
            vec_push(restarts, restart);
        }
    }
    const bool has_after =
        node_child(node_child(target.symbol->declaration, NODE_SIGNATURE), NODE_AFTER);
    if (restarts->count > before ||
        (!frontend_is_sound(frontend) && (has_after || !target.symbol->appearances))) {
        return true;
    }
    frontend_error(frontend, node->span, "'%s' has no timer to restart", target.symbol->name);
    return frontend_help(frontend,
                         "a transition has one if it waits with `after` for more than 0 ms");
}

static bool add_restarts(Frontend *frontend, const PendingRestart *pending, RestartVec *restarts,
                         IndexCheckVec *checks) {
    const Node *node = pending->node;
    SCOPED(vec) TargetVec targets = {0};
    frontend->evaluator.scope = pending->site.scope;
    bool sound = list_targets(frontend, pending->site, node->kind == NODE_CALL ? node->first : node,
                              SYMBOL_TRANSITION, &targets, checks);
    for (size_t i = 0; i < targets.count && sound; i++) {
        sound = add_restarts_of(frontend, pending, targets.items[i], restarts);
    }
    return sound;
}

void compile_restarts(Frontend *frontend, TransitionBuilder *builder) {
    SCOPED(vec) RestartVec restarts = {0};
    const PendingRestart *pending = builder->restarts.items;
    for (size_t i = 0; i < builder->restarts.count && !frontend->evaluator.stopped;) {
        const uint32_t index = pending[i].transition;
        bool sound = true;
        restarts.count = builder->checks.count = 0;
        for (; i < builder->restarts.count && pending[i].transition == index; i++) {
            sound &= add_restarts(frontend, &pending[i], &restarts, &builder->checks);
        }
        Transition *transition = &frontend->model->transitions.items[index];
        transition->restarts = arena_copy_vec(frontend->trees, &restarts);
        transition->restart_count = (uint32_t)restarts.count;
        if (sound && unfolder_check_indices(&builder->unfolder, index, &builder->checks)) {
            unfolder_add_restarts(&builder->unfolder, index);
        }
        arena_free(&frontend->scratch);
    }
    frontend->evaluator.scope = 0;
}
