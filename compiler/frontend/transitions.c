// A sync is compiled like one transition that has all its members' parameters, arcs and clauses.
#include "compiler/frontend/transitions.h"

#include <inttypes.h>
#include <string.h>

#include "grammar/c_text.h"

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

bool report_out(Frontend *frontend, Span span, const char *what) {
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
        sound &=
            marking_to_arcs(part->frontend, part->site, marking, MARKING_ON_ARCS, pattern, arcs);
    }
    for (size_t i = first; i < arcs->count; i++) {
        if (what && arcs->items[i].uses_out) {
            sound = report_out(part->frontend, arcs->items[i].span, what);
        }
    }
    return sound;
}

// For C that runs before the body.
static bool check_early_c(Part *part, const Node *text, const char *what) {
    if (!frontend_spend(part->frontend, text->span,
                        (uint64_t)(text->span.end - text->span.begin) * (part->slot_count + 1))) {
        return false;
    }
    if (!*c_text_on_one_line(&part->frontend->scratch, text->span)) {
        return frontend_error(part->frontend, text->span, "the %s is empty", what);
    }
    for (uint32_t slot = part->first_slot; slot < part->first_slot + part->slot_count; slot++) {
        const Parameter *parameter = &part->builder->transition->parameters.items[slot];
        const Span use =
            parameter->is_out ? c_text_find_name(text->span, parameter->name) : (Span){0};
        if (use.source) {
            return report_out(part->frontend, use,
                              arena_printf(&part->frontend->scratch, "a %s", what));
        }
    }
    return true;
}

static bool add_guard(Part *part, const Node *guard) {
    part->builder->transition->guarded = true;
    return check_early_c(part, guard, "guard");
}

static bool add_delay(Part *part, const Node *clause) {
    static const DurationUse fixed = {
        "delay", MAX_DELAY_MS, .example = "write `after 50ms`, `after 1.5s` or `after TIMEOUT ms`"};
    static const DurationUse ranged = {"delay", MAX_DELAY_MS,
                                       .example = "write `after (C expression) in 100ms..2s`"};
    Frontend *frontend = part->frontend;
    const Node *text = node_child(clause, NODE_C);
    uint64_t shortest = 0;
    if (!duration_compile(frontend, part->site, clause->first, text ? &ranged : &fixed,
                          &shortest)) {
        return false;
    }
    uint64_t longest = shortest;
    if (text && (!duration_compile(frontend, part->site, clause->first->next, &ranged, &longest) ||
                 !check_early_c(part, text, "delay"))) {
        return false;
    }
    if (longest < shortest) {
        return frontend_error(frontend, span_join(clause->first->span, clause->first->next->span),
                              "this range is empty: the shortest delay comes first");
    }
    if (text && !longest) {
        return frontend_error(frontend, clause->first->next->span, "the longest delay cannot be 0");
    }
    part->delay = (Delay){c_text_of(text), (uint32_t)shortest, (uint32_t)longest};
    Transition *transition = part->builder->transition;
    shortest = MAX(shortest, transition->delay_ms - transition->delay_spread_ms);
    transition->delay_ms = MAX((uint32_t)longest, transition->delay_ms);
    transition->delay_spread_ms = transition->delay_ms - (uint32_t)shortest;
    return true;
}

static void require(Part *part, const Expression *condition) {
    vec_push(&part->builder->conditions, condition);
}

static bool add_if(Part *part, const Node *clause) {
    Site site = part->site;
    site.sight = SEES_MARKING;
    const Expression *condition = expression_compile_truth(part->frontend, site, clause->first);
    if (condition) {
        require(part, condition);
    }
    return condition && (!condition->dependence.uses_out ||
                         report_out(part->frontend, clause->first->span, "`if`"));
}

// A group among them takes nothing, so it becomes a condition.
static bool add_reads(Part *part, const Node *clause) {
    Frontend *frontend = part->frontend;
    ColouredArcVec *arcs = &part->builder->arcs;
    size_t kept = arcs->count;
    const bool sound = add_arcs(part, clause, ARC_READ, "`reads`");
    for (size_t first = kept, end = kept; first < arcs->count; first = end) {
        const ColouredArc arc = arcs->items[end++];
        if (arc.kind != ARC_ALTERNATIVE) {
            arcs->items[kept++] = arc;
            continue;
        }
        const Expression *applies = arc.condition;
        for (; end < arcs->count && arcs->items[end].kind == arc.kind &&
               arcs->items[end].list == arc.list;
             end++) {
            applies = applies == arcs->items[end].condition ? applies : NULL;
        }
        const Expression *some = expression_truth(
            frontend->trees, arcs_count_once(frontend, &arcs->items[first], end - first));
        for (size_t i = first; !applies && i < end; i++) {
            if (arcs->items[i].condition) {
                return frontend_error(frontend, arcs->items[i].span,
                                      "in `reads`, ?: cannot stand inside `a | b`");
            }
        }
        require(part,
                applies
                    ? expression_combine(
                          frontend->trees, EXPRESSION_OR,
                          expression_combine(frontend->trees, EXPRESSION_NOT, applies, NULL), some)
                    : some);
    }
    arcs->count = kept;
    return sound;
}

static bool add_clause(Part *part, const Node *clause, int64_t *priority) {
    switch (clause->kind) {
    case NODE_INPUTS:
        return add_arcs(part, clause, ARC_INPUT, "an input");
    case NODE_OUTPUTS:
        return add_arcs(part, clause, ARC_OUTPUT, NULL);
    case NODE_READS:
        return add_reads(part, clause);
    case NODE_CLEARS:
        return add_arcs(part, clause, ARC_CLEAR, "`clears`");
    case NODE_IF:
        return add_if(part, clause) || help_with_carried_value(part, clause);
    case NODE_SET:
        return add_assignments(part, clause) || help_with_carried_value(part, clause);
    case NODE_RESTARTS:
        postpone_restarts(part, clause);
        return true;
    case NODE_UNLESS:
        return add_arcs(part, clause, ARC_INHIBITOR, "`unless`");
    case NODE_WHEN:
        return add_guard(part, clause->first);
    case NODE_ON:
        return add_waits(part, clause);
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
    const Span where = action->body.text    ? action->body.span
                       : action->guard.text ? action->guard.span
                                            : action->delay.value.span;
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
    if (symbol->declaration->kind == NODE_SYNC && !body && !guard && !part->delay.value.text) {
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
                                            .parameter_count = part->slot_count,
                                            .delay = part->delay});
    const ColouredArcVec *arcs = &part->builder->arcs;
    // The C is copied for each instance, which these steps keep within bounds.
    return frontend_spend(part->frontend, symbol->span,
                          length_of(body) + length_of(guard) +
                              (part->delay.value.span.end - part->delay.value.span.begin)) &&
           check_parameters(part, &vec_last(&transition->actions)) &&
           name_carried_values(part->frontend, part->site, arcs->items + part->first_arc,
                               arcs->count - part->first_arc, transition) &&
           name_posted_values(part, &vec_last(&transition->actions));
}

static bool add_part(Part *part, const Node *call, Site caller, int64_t *priority) {
    Frontend *frontend = part->frontend;
    Symbol *symbol = part->symbol;
    if (!add_parameters(part) || !bind_parameters(part, call, caller)) {
        return false;
    }
    const Appearance here = {(uint32_t)frontend->model->transitions.count - 1, part->first_slot,
                             part->slot_count, symbol->appearances};
    symbol->appearances = arena_copy(&frontend->arena, &here, 1, sizeof here);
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
    part->builder->posted.count = 0;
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
    transition->assignments = arena_copy_vec(arena, &builder->assignments);
    transition->assignment_count = (uint32_t)builder->assignments.count;
    const ExpressionVec *conditions = &builder->conditions;
    if (conditions->count <= 1) {
        transition->condition = conditions->count ? *conditions->items : NULL;
        return;
    }
    Expression *all =
        expression_new(arena, EXPRESSION_AND, transition->span, (uint32_t)conditions->count);
    for (size_t i = 0; i < conditions->count; i++) {
        expression_add_operand(all, conditions->items[i]);
    }
    transition->condition = all;
}

// A sync's own fixed delay has no action to stand in, and needs one only beside a delay from C.
static void keep_shortest_delay(Transition *transition) {
    const uint32_t shortest = transition->delay_ms - transition->delay_spread_ms;
    bool has_c = false;
    bool is_there = false;
    for (size_t i = 0; i < transition->actions.count; i++) {
        has_c |= transition->actions.items[i].delay.value.text != NULL;
        is_there |= transition->actions.items[i].delay.shortest_ms == shortest;
    }
    if (has_c && !is_there) {
        vec_push(&transition->actions,
                 (Action){transition->name, transition->scope, .delay = {{0}, shortest, shortest}});
    }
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
    builder->conditions.count = builder->assignments.count = builder->checks.count = 0;
    builder->options.count = builder->waits.count = 0;
    const uint32_t index = (uint32_t)model->transitions.count - 1;
    int64_t priority = 0;
    if (add_member(frontend, builder, (Member){symbol, symbol->declaration}, symbol->site,
                   &priority) &&
        finish_waits(frontend, builder)) {
        builder->transition->priority = (int32_t)priority;
        finish_lists(builder, &model->arena);
        keep_shortest_delay(builder->transition);
        if (unfolder_add(&builder->unfolder, index)) {
            unfolder_check_indices(&builder->unfolder, index, &builder->checks);
        }
    }
}

void compile_transitions(Frontend *frontend) {
    TransitionBuilder builder = {.unfolder = unfolder_begin(frontend->model, &frontend->evaluator)};
    vec_reserve(&builder.arcs, 1);
    frontend->trees = &frontend->model->arena;
    frontend_visit(frontend, NODE_TRANSITION, NODE_SYNC, compile_entry, &builder);
    compile_restarts(frontend, &builder);
    frontend->trees = &frontend->scratch;
    unfolder_finish(&builder.unfolder);
    vec_free(&builder.constraints);
    vec_free(&builder.arcs);
    vec_free(&builder.events);
    vec_free(&builder.options);
    vec_free(&builder.waits);
    vec_free(&builder.posted);
    vec_free(&builder.conditions);
    vec_free(&builder.assignments);
    vec_free(&builder.checks);
    vec_free(&builder.restarts);
}
