// A sync is compiled like one transition that has all its members' parameters, arcs and clauses.
#include "compiler/frontend/passes.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/unfold/unfold.h"
#include "grammar/c_text.h"

// The model's last transition, whose lists are still growing. Their room is kept for the next.
typedef struct {
    Transition *transition;
    VEC(Constraint) constraints;
    ColouredArcVec arcs;
    IndexVec events;
    uint32_t member_count;
    Unfolder unfolder;
} TransitionBuilder;

// The transition or sync that is being added to it.
typedef struct {
    Frontend *frontend;
    TransitionBuilder *builder;
    const Symbol *symbol;
    const Node *signature;
    Site site; // with its parameters
    uint32_t first_slot, slot_count;
    size_t first_arc;
} Part;

static bool add_member(Frontend *frontend, TransitionBuilder *builder, Member member, Site caller,
                       int64_t *priority);

// C sees the parts of a parameter `p` of a product as `p_0`, `p_1` and so on.
static void add_slots(Part *part, const Local *local) {
    const uint32_t count = colour_part_count(local->colour);
    for (uint32_t i = 0; i < count; i++) {
        const char *name =
            count > 1 ? arena_printf(&part->frontend->model->arena, "%s_%" PRIu32, local->name, i)
                      : local->name;
        vec_push(&part->builder->transition->parameters,
                 (Parameter){name, colour_part(local->colour, i), local->is_out});
    }
    part->slot_count += count;
}

static bool check_new_parameter(Part *part, const Node *name, uint32_t first_slot) {
    const Parameter *parameters = part->builder->transition->parameters.items;
    bool taken = site_find_local(part->site, name->text) != NULL;
    for (uint32_t slot = first_slot; slot < part->first_slot + part->slot_count; slot++) {
        for (uint32_t earlier = part->first_slot; earlier < first_slot; earlier++) {
            taken |= strcmp(parameters[slot].name, parameters[earlier].name) == 0;
        }
    }
    if (taken) {
        return frontend_error(part->frontend, name->span, "parameter '%s' is declared twice",
                              name->text);
    }
    return frontend_spend(part->frontend, name->span,
                          (uint64_t)part->slot_count * STEPS_PER_ITEM) &&
           (part->slot_count <= MAX_PARAMETERS ||
            frontend_stop(part->frontend, name->span, MAX_PARAMETERS, "parameters"));
}

static bool add_parameters(Part *part) {
    Frontend *frontend = part->frontend;
    const Site outer = part->symbol->site;
    const Node *list = node_child(part->symbol->declaration, NODE_PARAMETERS);
    Local *locals = NULL;
    part->site = site_extend(frontend, outer, list, &locals);
    if (!locals) {
        return false;
    }
    part->first_slot = (uint32_t)part->builder->transition->parameters.count;
    for (const Node *node = list->first; node; node = node->next) {
        const Node *name = node->first;
        if (!name->next) {
            frontend_error(frontend, name->span, "parameter '%s' needs a colour", name->text);
            diagnose_detail(frontend->diagnostics, "help", "write `%s: COLOUR`", name->text);
            return false;
        }
        const Local local = {name->text, colour_compile(frontend, outer, name->next->first, NULL),
                             part->first_slot + part->slot_count, .is_out = node->kind == NODE_OUT};
        if (!local.colour) {
            return false;
        }
        add_slots(part, &local);
        if (!check_new_parameter(part, name, local.slot)) {
            return false;
        }
        locals[part->site.local_count++] = local;
    }
    return true;
}

// The arguments of a member set those of its parameters that are not `out`.
static bool bind_parameters(Part *part, const Node *call, Site caller) {
    Frontend *frontend = part->frontend;
    TransitionBuilder *builder = part->builder;
    const Colour *colours[MAX_PARAMETERS];
    uint32_t slots[MAX_PARAMETERS];
    uint32_t count = 0;
    for (uint32_t slot = part->first_slot; slot < part->first_slot + part->slot_count; slot++) {
        if (call && !builder->transition->parameters.items[slot].is_out) {
            colours[count] = builder->transition->parameters.items[slot].colour;
            slots[count++] = slot;
        }
    }
    const Colour all = {part->symbol->name, .kind = COLOUR_PRODUCT, .parts = colours,
                        .part_count = count};
    Selector selectors[MAX_PARAMETERS];
    if (call && !selectors_compile(frontend, caller, call->first->next, NULL, &all, selectors)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        const Expression *value = selectors[i].low;
        if (value && (value != selectors[i].high || value->dependence.uses_out)) {
            return frontend_error(
                frontend, value->span,
                "a member takes a single value, which cannot depend on an `out` parameter");
        }
        if (value) { // `all` leaves it free
            vec_push(&builder->constraints, (Constraint){value, slots[i]});
        }
    }
    return true;
}

static bool add_conditions(Part *part) {
    bool sound = true;
    for (const Node *clause = part->signature->first; clause; clause = clause->next) {
        if (clause->kind == NODE_WHERE) {
            const Expression *test =
                expression_compile(part->frontend, part->site, clause->first, NULL);
            vec_push(&part->builder->constraints, (Constraint){test, NO_INDEX});
            sound &= test != NULL;
        }
    }
    return sound;
}

static bool report_out(Frontend *frontend, Span span, const char *what) {
    frontend_error(frontend, span, "%s cannot depend on an `out` parameter", what);
    return frontend_help(frontend, "the body sets it, and runs only once the transition is firing");
}

// `what` names arcs that must be known before the body runs, and is NULL for others.
static bool add_arcs(Part *part, const Node *clause, ArcKind kind, const char *what) {
    ColouredArcVec *arcs = &part->builder->arcs;
    const size_t first = arcs->count;
    const ColouredArc pattern = {kind, .member = part->builder->member_count};
    bool sound = true;
    for (const Node *marking = clause->first; marking; marking = marking->next) {
        sound &= marking_to_arcs(part->frontend, part->site, marking, pattern, arcs);
    }
    for (size_t i = first; i < arcs->count; i++) {
        if (what && arcs->items[i].uses_out) {
            sound = report_out(part->frontend, arcs->items[i].span, what);
        }
    }
    return sound;
}

static bool add_guard(Part *part, const Node *guard) {
    part->builder->transition->guarded = true;
    if (!frontend_spend(part->frontend, guard->span,
                        (uint64_t)(guard->span.end - guard->span.begin) * (part->slot_count + 1))) {
        return false;
    }
    if (!*c_text_on_one_line(&part->frontend->scratch, guard->span)) {
        return frontend_error(part->frontend, guard->span, "the guard is empty");
    }
    for (uint32_t slot = part->first_slot; slot < part->first_slot + part->slot_count; slot++) {
        const Parameter *parameter = &part->builder->transition->parameters.items[slot];
        const Span use =
            parameter->is_out ? c_text_find_name(guard->span, parameter->name) : (Span){0};
        if (use.source) {
            return report_out(part->frontend, use, "a guard");
        }
    }
    return true;
}

static bool add_events(Part *part, const Node *clause) {
    SCOPED(vec) SymbolVec events = {0};
    bool sound = true;
    for (const Node *name = clause->first; name; name = name->next) {
        sound &= reference_list(part->frontend, part->site, name, SYMBOL_EVENT, &events);
    }
    for (size_t i = 0; i < events.count && sound; i++) {
        const uint32_t event = events.items[i]->index;
        vec_push(&part->builder->events, event);
        part->builder->transition->abnormal |= part->frontend->model->events.items[event].abnormal;
    }
    return sound;
}

static bool add_delay(Part *part, const Node *clause) {
    static const DurationUse use = {
        "delay", MAX_DELAY_MS, .example = "write `after 50ms`, `after 1.5s` or `after TIMEOUT ms`"};
    uint64_t delay = 0;
    if (!duration_compile(part->frontend, part->site, clause->first, &use, &delay)) {
        return false;
    }
    uint32_t *longest = &part->builder->transition->delay_ms;
    *longest = MAX((uint32_t)delay, *longest);
    return true;
}

static bool add_clause(Part *part, const Node *clause, int64_t *priority) {
    switch (clause->kind) {
    case NODE_INPUTS:
        return add_arcs(part, clause, ARC_INPUT, "an input");
    case NODE_OUTPUTS:
        return add_arcs(part, clause, ARC_OUTPUT, NULL);
    case NODE_READS:
        return add_arcs(part, clause, ARC_READ, "`reads`");
    case NODE_UNLESS:
        return add_arcs(part, clause, ARC_INHIBITOR, "`unless`");
    case NODE_WHEN:
        return add_guard(part, clause->first);
    case NODE_ON:
        return add_events(part, clause);
    case NODE_AFTER:
        return add_delay(part, clause);
    case NODE_ABNORMAL:
        part->builder->transition->abnormal = true;
        return true;
    case NODE_PRIORITY:
        return expression_constant(part->frontend, part->site, clause->first, "a priority",
                                   -INT32_MAX, INT32_MAX, priority);
    default:
        return true;
    }
}

// A body with no code in it sets no `out` parameter, and so counts as none.
static bool check_parameters(const Part *part, Action *action) {
    Frontend *frontend = part->frontend;
    const Span where = action->body.text ? action->body.span : action->guard.span;
    for (uint32_t slot = part->first_slot; slot < part->first_slot + part->slot_count; slot++) {
        const Parameter *parameter = &part->builder->transition->parameters.items[slot];
        if (where.source && strcmp(parameter->name, "ctx") == 0) {
            return frontend_error(frontend, where,
                                  "in C text, 'ctx' is the context and not the parameter");
        }
        if (!parameter->is_out || !action->body.text) {
            continue;
        }
        if (!*c_text_on_one_line(&frontend->scratch, where)) {
            action->body = (CText){0};
        } else if (!action_body_mentions(frontend, action, parameter->name)) {
            evaluator_warn(
                &frontend->evaluator, where,
                arena_printf(&frontend->scratch,
                             "this body does not mention '%s'; left unset, it is a fault",
                             parameter->name));
        }
    }
    return true;
}

static uint64_t length_of(const Node *text) {
    return text ? text->span.end - text->span.begin : 0;
}

// A sync has an action of its own only if it has C of its own.
static bool add_action(Part *part) {
    const Symbol *symbol = part->symbol;
    const Node *body = node_child(symbol->action ? symbol->action : symbol->declaration, NODE_C);
    const Node *guard = node_inside(part->signature, NODE_WHEN);
    Transition *transition = part->builder->transition;
    if (symbol->declaration->kind == NODE_SYNC && !body && !guard) {
        return true;
    }
    if (!transition->actions
             .items) { // nearly every transition has one, and a vector would reserve more
        transition->actions.items = memory_new(1, sizeof(Action));
        transition->actions.capacity = 1;
    }
    vec_push(&transition->actions, (Action){.name = symbol->name,
                                            .scope = symbol->scope,
                                            .guard = c_text_of(guard),
                                            .body = c_text_of(body),
                                            .first_parameter = part->first_slot,
                                            .parameter_count = part->slot_count});
    const ColouredArcVec *arcs = &part->builder->arcs;
    // The C is copied for each instance, which these steps keep within bounds.
    return frontend_spend(part->frontend, symbol->span, length_of(body) + length_of(guard)) &&
           check_parameters(part, &vec_last(&transition->actions)) &&
           name_carried_values(part->frontend, part->site, arcs->items + part->first_arc,
                               arcs->count - part->first_arc, transition);
}

static bool add_part(Part *part, const Node *call, Site caller, int64_t *priority) {
    Frontend *frontend = part->frontend;
    const Symbol *symbol = part->symbol;
    if (!add_parameters(part) || !bind_parameters(part, call, caller)) {
        return false;
    }
    bool sound = add_conditions(part);
    *priority = symbol->count ? INT64_MIN : 0;
    for (uint32_t i = 0; i < symbol->count; i++) {
        int64_t given = 0;
        sound &= add_member(frontend, part->builder, frontend->members.items[symbol->first + i],
                            part->site, &given);
        *priority = MAX(given, *priority);
    }
    part->builder->member_count++;
    part->first_arc = part->builder->arcs.count;
    for (const Node *clause = part->signature->first; clause; clause = clause->next) {
        sound &= add_clause(part, clause, priority);
    }
    return sound && add_action(part);
}

static bool add_member(Frontend *frontend, TransitionBuilder *builder, Member member, Site caller,
                       int64_t *priority) {
    Symbol *symbol = member.transition;
    const uint32_t mark = (uint32_t)frontend->model->transitions.count;
    if (symbol->last_member_of == mark) {
        return frontend_error(frontend, member.node->span, "'%s' takes part in '%s' twice",
                              symbol->name, builder->transition->name);
    }
    if (symbol->state != SYMBOL_READY || !frontend_enter(frontend, symbol->span)) {
        return false;
    }
    symbol->last_member_of = mark;
    builder->transition->may_be_dead |= symbol->may_be_dead;
    const uint32_t outer = frontend->evaluator.scope;
    frontend->evaluator.scope = symbol->scope;
    Part part = {frontend, builder, symbol,
                 .signature = node_child(symbol->declaration, NODE_SIGNATURE)};
    const bool sound =
        frontend_spend(frontend, symbol->span, STEPS_PER_NAME) &&
        add_part(&part, member.node->kind == NODE_CALL ? member.node : NULL, caller, priority);
    frontend->evaluator.scope = outer;
    frontend_leave(frontend);
    return sound;
}

static void finish_lists(TransitionBuilder *builder, Arena *arena) {
    Transition *transition = builder->transition;
    transition->constraints = arena_copy_vec(arena, &builder->constraints);
    transition->constraint_count = (uint32_t)builder->constraints.count;
    transition->arcs = arena_copy_vec(arena, &builder->arcs);
    transition->arc_count = (uint32_t)builder->arcs.count;
    builder->events.count = indices_sort_unique(builder->events.items, builder->events.count);
    transition->events = arena_copy_vec(arena, &builder->events);
    transition->event_count = (uint32_t)builder->events.count;
}

static void compile_entry(Frontend *frontend, const Entry *entry, void *context) {
    TransitionBuilder *builder = context;
    Model *model = frontend->model;
    Symbol *symbol = entry->symbol;
    if (symbol->joined) {
        return;
    }
    vec_push(&model->transitions,
             (Transition){.name = symbol->name,
                          .comment = entry->node->text,
                          .span = symbol->span,
                          .declaration = entry->node->span,
                          .signature = node_child(entry->node, NODE_SIGNATURE)->text,
                          .scope = symbol->scope});
    builder->transition = &vec_last(&model->transitions);
    builder->constraints.count = builder->arcs.count = builder->events.count = 0;
    int64_t priority = 0;
    if (add_member(frontend, builder, (Member){symbol, symbol->declaration}, symbol->site,
                   &priority)) {
        builder->transition->priority = (int32_t)priority;
        finish_lists(builder, &model->arena);
        unfolder_add(&builder->unfolder, (uint32_t)model->transitions.count - 1);
    }
}

void compile_transitions(Frontend *frontend) {
    TransitionBuilder builder = {.unfolder = unfolder_begin(frontend->model, &frontend->evaluator)};
    vec_reserve(&builder.arcs, 1);
    frontend->trees = &frontend->model->arena;
    frontend_visit(frontend, NODE_TRANSITION, NODE_SYNC, compile_entry, &builder);
    frontend->trees = &frontend->scratch;
    unfolder_finish(&builder.unfolder);
    vec_free(&builder.constraints);
    vec_free(&builder.arcs);
    vec_free(&builder.events);
}
