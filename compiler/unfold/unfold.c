// Lists a transition's bindings like an odometer, with the `out` parameters turning fastest so that
// the bindings of one choice are adjacent. A constraint is tried as soon as its parameters have
// values, so a selective one prunes most of the search. The bindings are counted before any is
// built, so that a net that is too large is refused at once.
#include "compiler/unfold/unfold.h"

#include <string.h>

#include "compiler/ir/names.h"

typedef struct {
    Model *model;
    Evaluator *evaluator;
    Transition *transition;
    uint32_t *values; // of the parameters, in the binding being tried
    uint32_t *wheels; // the parameters that no constraint sets, slowest first
    uint32_t wheel_count;
    uint32_t *depths;  // for each constraint, how many wheels it and those before it depend on
    uint32_t *settled; // for each number of wheels, how many constraints depend on no more
} Odometer;

static uint32_t size_of(const Odometer *odometer, uint32_t wheel) {
    return odometer->transition->parameters.items[odometer->wheels[wheel]].colour->size;
}

// `values` marks the parameters that a constraint sets, until it is cleared at the end.
static void set_up(Odometer *odometer, IndexVec *room) {
    const Transition *transition = odometer->transition;
    const uint32_t count = (uint32_t)transition->parameters.count;
    vec_reserve(room, 3 * (size_t)count + 1 + transition->constraint_count);
    odometer->values = memset(room->items, 0, count * sizeof *room->items);
    odometer->wheels = odometer->values + count;
    odometer->settled = odometer->wheels + count;
    odometer->depths = odometer->settled + count + 1;
    for (uint32_t i = 0; i < transition->constraint_count; i++) {
        if (transition->constraints[i].parameter != NO_INDEX) {
            odometer->values[transition->constraints[i].parameter] = 1;
        }
    }
    for (int out = 0; out <= 1; out++) {
        for (uint32_t p = 0; p < count; p++) {
            if (!odometer->values[p] && transition->parameters.items[p].is_out == out) {
                odometer->wheels[odometer->wheel_count++] = p;
            }
        }
    }
    memset(odometer->values, 0, count * sizeof *odometer->values);
    uint32_t depth = 0;
    for (uint32_t i = 0; i < transition->constraint_count; i++) {
        const Dependence needs = transition->constraints[i].expression->dependence;
        while (depth < odometer->wheel_count &&
               (needs.uses_out || odometer->wheels[depth] < needs.parameters)) {
            odometer->settled[depth++] = i;
        }
        odometer->depths[i] = depth;
    }
    while (depth <= odometer->wheel_count) {
        odometer->settled[depth++] = transition->constraint_count;
    }
}

static bool has_room(const Odometer *odometer, uint64_t count) {
    return odometer->model->binding_values.count + count <= MODEL_MAX_BINDINGS ||
           evaluator_stop(odometer->evaluator, odometer->transition->span, MODEL_MAX_BINDINGS,
                          odometer->evaluator->is_import ? "transitions once unfolded"
                                                         : "bindings of transitions");
}

// Each try takes two steps at least. A source is held to every combination, as its documented limit
// says; an imported net only to the wheels that its first constraint needs, which nothing prunes.
static bool may_finish(const Odometer *odometer) {
    const bool is_constrained = odometer->transition->constraint_count > 0;
    const uint32_t depth = is_constrained && odometer->evaluator->is_import ? odometer->depths[0]
                                                                            : odometer->wheel_count;
    uint64_t tries = 1;
    for (uint32_t wheel = 0; wheel < depth && tries <= EVALUATOR_MAX_STEPS; wheel++) {
        tries *= size_of(odometer, wheel);
    }
    return is_constrained
               ? 2 * tries <= EVALUATOR_MAX_STEPS ||
                     evaluator_out_of_steps(odometer->evaluator, odometer->transition->span)
               : has_room(odometer, tries);
}

// Moves `*next` past the constraints that hold, to the first that does not.
static bool apply_constraints(const Odometer *odometer, uint32_t *next) {
    Evaluator *evaluator = odometer->evaluator;
    const Transition *transition = odometer->transition;
    for (; *next < transition->constraint_count; ++*next) {
        const Constraint constraint = transition->constraints[*next];
        int64_t value = 0;
        if (!evaluator_spend(evaluator, transition->span, 1) ||
            !evaluate_number(evaluator, constraint.expression, odometer->values, &value)) {
            return false;
        }
        if (constraint.parameter == NO_INDEX && !value) {
            break;
        }
        if (constraint.parameter != NO_INDEX &&
            !colour_locate(evaluator, transition->parameters.items[constraint.parameter].colour,
                           value, constraint.expression->span,
                           &odometer->values[constraint.parameter])) {
            return false;
        }
    }
    return true;
}

// Turns the last of the first `depth` wheels. Returns the one that did not wrap, or NO_INDEX.
static uint32_t advance(const Odometer *odometer, uint32_t depth) {
    while (depth-- > 0) {
        uint32_t *value = &odometer->values[odometer->wheels[depth]];
        odometer->evaluator->steps++;
        if (++*value < size_of(odometer, depth)) {
            return depth;
        }
        *value = 0;
    }
    return NO_INDEX;
}

static bool keep_binding(const Odometer *odometer) {
    Model *model = odometer->model;
    const Transition *transition = odometer->transition;
    const size_t count = transition->parameters.count;
    if (!has_room(odometer, 1) ||
        !evaluator_spend(odometer->evaluator, transition->span,
                         STEPS_PER_ITEM + 2 * (count + transition->event_count))) {
        return false;
    }
    vec_push(&model->binding_values,
             arena_copy(&model->arena, odometer->values, count, sizeof(uint32_t)));
    return true;
}

static bool list_bindings(const Odometer *odometer) {
    for (uint32_t next = 0; apply_constraints(odometer, &next);) {
        const bool kept = next == odometer->transition->constraint_count;
        if (kept && !keep_binding(odometer)) {
            return false;
        }
        const uint32_t turned =
            advance(odometer, kept ? odometer->wheel_count : odometer->depths[next]);
        if (turned == NO_INDEX) {
            return true;
        }
        next = odometer->settled[turned];
    }
    return false;
}

static bool differ_only_in_outs(const Transition *transition, const uint32_t *one,
                                const uint32_t *other) {
    for (size_t i = 0; i < transition->parameters.count; i++) {
        if (one[i] != other[i] && !transition->parameters.items[i].is_out) {
            return false;
        }
    }
    return true;
}

// The tokens that are read go back, unless their place is cleared.
static void put_back_reads(BindingArcs *arcs) {
    for (size_t i = 0; i < arcs->reads.count; i++) {
        const Arc read = arcs->reads.items[i];
        bool cleared = false;
        for (size_t k = 0; k < arcs->clearings.count && !cleared; k++) {
            cleared = read.place - arcs->clearings.items[k].first < arcs->clearings.items[k].count;
        }
        if (!cleared) {
            vec_push(&arcs->outputs, read);
        }
    }
}

// The tokens that are read join the inputs and the outputs, for as long as the builder needs them.
static bool add_binding(Unfolder *unfolder, const Transition *transition, bool same_choice) {
    BindingArcs *arcs = &unfolder->arcs;
    const BindingValues *values = &unfolder->values;
    const size_t output_count = arcs->outputs.count;
    const uint64_t touched = arcs->inputs.count + arcs->reads.count + arcs->queue_arcs.count;
    if (!evaluator_spend(unfolder->evaluator, transition->span, touched * arcs->clearings.count)) {
        return false;
    }
    vec_append(&arcs->inputs, arcs->reads.items, arcs->reads.count);
    put_back_reads(arcs);
    const BindingSpec spec = {.pre = arcs_of(&arcs->inputs),
                              .post = arcs_of(&arcs->outputs),
                              .inhibitors = arcs->inhibitors.items,
                              .inhibitor_count = (uint32_t)arcs->inhibitors.count,
                              .queue_arcs = arcs->queue_arcs.items,
                              .queue_arc_count = (uint32_t)arcs->queue_arcs.count,
                              .alternatives = arcs->alternatives.items,
                              .alternative_count = (uint32_t)arcs->alternatives.count,
                              .condition = values->condition,
                              .clearings = arcs->clearings.items,
                              .clearing_count = (uint32_t)arcs->clearings.count,
                              .assignments = values->assignments.items,
                              .assignment_count = (uint32_t)values->assignments.count,
                              .event_options = transition->event_options,
                              .event_option_count = transition->event_option_count,
                              .delay_spread_ms = transition->delay_spread_ms,
                              .transition =
                                  (uint32_t)(transition - unfolder->model->transitions.items),
                              .priority = transition->priority,
                              .guarded = transition->guarded,
                              .delay_ms = transition->delay_ms,
                              .events = transition->events,
                              .event_count = transition->event_count};
    arcs->inputs.count -= arcs->reads.count;
    arcs->outputs.count = output_count;
    unfolder->arc_count += arcs->count;
    if (unfolder->arc_count > MODEL_MAX_ARCS) {
        return evaluator_stop(unfolder->evaluator, transition->span, MODEL_MAX_ARCS, "arcs");
    }
    return net_add_binding(&unfolder->builder, &spec, same_choice) != NO_INDEX ||
           evaluator_too_heavy(unfolder->evaluator, transition->span);
}

// Under the error that it caused.
static bool show_binding(Evaluator *evaluator, const Transition *transition,
                         const uint32_t *values) {
    SCOPED(strbuf) StrBuf text = {0};
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const Parameter *parameter = &transition->parameters.items[i];
        strbuf_printf(&text, "%s%s = ", i ? ", " : "", parameter->name);
        name_colour_value(&text, parameter->colour, values[i]);
    }
    if (text.length && !evaluator->stopped) {
        diagnose_detail(evaluator->diagnostics, "with", "%s", text.bytes);
    }
    return false;
}

static bool build_bindings(Unfolder *unfolder, const Odometer *odometer) {
    const Model *model = unfolder->model;
    Transition *transition = odometer->transition;
    for (size_t b = transition->first; b < model->binding_values.count; b++, transition->count++) {
        const uint32_t *values = model->binding_values.items[b];
        const bool same_choice =
            transition->count &&
            differ_only_in_outs(transition, values, model->binding_values.items[b - 1]);
        if (!binding_arcs_find(&unfolder->arcs, unfolder->evaluator, transition, values) ||
            !binding_values_find(&unfolder->values, unfolder->evaluator, transition, values,
                                 same_choice) ||
            !add_binding(unfolder, transition, same_choice)) {
            return show_binding(unfolder->evaluator, transition, values);
        }
    }
    return true;
}

static void add_places(NetBuilder *builder, const Place *place, const Tokens *initial) {
    switch (place->kind) {
    case PLACE_TOKENS:
        for (uint32_t p = place->first; p < place->first + place->count; p++) {
            net_add_place(builder, initial[p]);
        }
        break;
    case PLACE_VARIABLE:
        net_add_variable(builder, initial[place->first], place_highest_number(place));
        break;
    case PLACE_INPUT:
        net_add_input(builder, place_highest_number(place));
        break;
    }
}

Unfolder unfolder_begin(Model *model, Evaluator *evaluator) {
    NetBuilder builder = {.arena = &model->arena, .schedule = model->schedule};
    for (size_t i = 0; i < model->places.count; i++) {
        add_places(&builder, &model->places.items[i], model->initial.items);
    }
    ASSERT(builder.initial.count == model->initial.count);
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->queue != NO_INDEX) {
            ASSERT(place->queue == builder.queues.count);
            net_add_queue(&builder, place_queue(place), place->initial_word);
        } else if (place->capacity != NO_BOUND) {
            net_add_capacity(&builder, (TokenLimit){place->first, place->count, place->capacity});
        }
    }
    model->binding_values.count = 0;
    return (Unfolder){model, evaluator, .builder = builder, .values.arena = &model->arena};
}

bool unfolder_add(Unfolder *unfolder, uint32_t index) {
    Model *model = unfolder->model;
    Transition *transition = &model->transitions.items[index];
    ASSERT(model->binding_values.count == unfolder->builder.bindings.count);
    transition->first = (uint32_t)model->binding_values.count;
    transition->count = 0;
    Odometer odometer = {model, unfolder->evaluator, .transition = transition};
    set_up(&odometer, &unfolder->room);
    const bool sound = may_finish(&odometer) &&
                       (list_bindings(&odometer) ||
                        show_binding(unfolder->evaluator, transition, odometer.values)) &&
                       build_bindings(unfolder, &odometer);
    model->binding_values.count = transition->first + transition->count;
    return sound;
}

static bool check_index(Evaluator *evaluator, const IndexCheck *check, const uint32_t *values) {
    bool applies = false;
    int64_t low = 0;
    int64_t high = -1;
    return evaluate_condition(evaluator, check->condition, values, &applies) &&
           (!applies || evaluate_ends(evaluator, check->level.index, values, &low, &high)) &&
           (low > high || (low >= 0 && high < check->length) ||
            evaluator_no_element(evaluator, check->level.span, check->array, low < 0 ? low : high,
                                 check->length));
}

bool unfolder_check_indices(Unfolder *unfolder, uint32_t index, const IndexCheckVec *checks) {
    const Transition *transition = &unfolder->model->transitions.items[index];
    for (uint32_t b = 0; checks->count && b < transition->count; b++) {
        const uint32_t *values = unfolder->model->binding_values.items[transition->first + b];
        for (size_t i = 0; i < checks->count; i++) {
            if (!check_index(unfolder->evaluator, &checks->items[i], values)) {
                return show_binding(unfolder->evaluator, transition, values);
            }
        }
    }
    return true;
}

// Appends the choices of the target that have the values which the restart gives.
static bool list_restarted(Unfolder *unfolder, const Restart *restart, const uint32_t *values,
                           IndexVec *choices) {
    Evaluator *evaluator = unfolder->evaluator;
    const Transition *target = &unfolder->model->transitions.items[restart->transition];
    const size_t count = restart->arguments ? target->parameters.count : 0;
    SCOPED(memory) uint32_t *wanted = memory_new(count, sizeof *wanted);
    for (size_t p = 0; p < count; p++) {
        const Expression *argument = restart->arguments[p];
        int64_t value = 0;
        if (argument && (!evaluate_number(evaluator, argument, values, &value) ||
                         !colour_locate(evaluator, target->parameters.items[p].colour, value,
                                        argument->span, &wanted[p]))) {
            return false;
        }
    }
    const size_t before = choices->count;
    for (uint32_t b = target->first; b < target->first + target->count; b++) {
        bool matches = unfolder->builder.bindings.items[b].choice == b;
        for (size_t p = 0; p < count && matches; p++) {
            matches =
                !restart->arguments[p] || unfolder->model->binding_values.items[b][p] == wanted[p];
        }
        if (matches) {
            vec_push(choices, b);
        }
    }
    return evaluator_spend(evaluator, restart->span,
                           target->count + (choices->count - before) * STEPS_PER_ITEM);
}

bool unfolder_add_restarts(Unfolder *unfolder, uint32_t index) {
    const Transition *transition = &unfolder->model->transitions.items[index];
    SCOPED(vec) IndexVec choices = {0};
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        const uint32_t *values = unfolder->model->binding_values.items[b];
        choices.count = 0;
        for (uint32_t i = 0; i < transition->restart_count; i++) {
            const Restart *restart = &transition->restarts[i];
            bool applies = false;
            if (!evaluate_condition(unfolder->evaluator, restart->condition, values, &applies) ||
                (applies && !list_restarted(unfolder, restart, values, &choices))) {
                return show_binding(unfolder->evaluator, transition, values);
            }
        }
        net_set_restarts(&unfolder->builder, b, choices.items, (uint32_t)choices.count);
    }
    return true;
}

void unfolder_finish(Unfolder *unfolder) {
    unfolder->builder.transition_count = (uint32_t)unfolder->model->transitions.count;
    binding_arcs_free(&unfolder->arcs);
    binding_values_free(&unfolder->values);
    vec_free(&unfolder->room);
    if (unfolder->evaluator->stopped) {
        net_abandon(&unfolder->builder);
    } else {
        unfolder->model->net = net_finish(&unfolder->builder);
    }
}
