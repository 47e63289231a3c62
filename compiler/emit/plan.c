#include "compiler/emit/plan.h"

#include <ctype.h>
#include <string.h>

#include "analysis/net/inputs.h"
#include "compiler/gate/evidence.h"
#include "compiler/ir/identifiers.h"
#include "compiler/ir/machine.h"
#include "compiler/ir/names.h"

// Up to this many turns, testing each is faster and smaller than keeping a ready set.
enum { MOST_TURNS_WITHOUT_READY_SET = 32, MOST_SEMIFLOWS_TRIED = 8 };

const char *plan_expand(const Plan *plan, StrBuf *out, const char *text) {
    for (const char *at = text; *at;) {
        const size_t plain = strcspn(at, "$@");
        strbuf_add_bytes(out, at, plain);
        at += plain;
        if (*at) {
            strbuf_add(out, *at++ == '$' ? plan->prefix : plan->upper_prefix);
        }
    }
    return strbuf_text(out);
}

void plan_format(const Plan *plan, StrBuf *out, const char *format, va_list arguments) {
    SCOPED(strbuf) StrBuf expanded = {0};
    strbuf_vprintf(out, plan_expand(plan, &expanded, format), arguments);
}

const char *plan_text(Plan *plan, const char *format, ...) {
    StrBuf out = {0};
    va_list arguments;
    va_start(arguments, format);
    plan_format(plan, &out, format, arguments);
    va_end(arguments);
    return strbuf_finish(&out, &plan->arena);
}

const char *plan_join(Plan *plan, StringVec *texts, const char *separator) {
    StrBuf out = {0};
    for (size_t i = 0; i < texts->count; i++) {
        strbuf_printf(&out, "%s%s", i ? separator : "", texts->items[i]);
    }
    vec_free(texts);
    return strbuf_finish(&out, &plan->arena);
}

const char *plan_binding_name(Plan *plan, uint32_t binding) {
    StrBuf name = {0};
    name_binding(&name, plan->model, binding);
    return strbuf_finish(&name, &plan->arena);
}

const char *plan_place_name(Plan *plan, uint32_t flat_place) {
    StrBuf name = {0};
    name_place(&name, plan->model, flat_place);
    return strbuf_finish(&name, &plan->arena);
}

const char *plan_value_name(Plan *plan, const Colour *colour, int64_t value) {
    const uint32_t first = map_find_bytes(&plan->first_values, &colour, sizeof(void *));
    if (first == NO_INDEX || value < 0 || value >= colour->size) {
        return NULL;
    }
    return plan_text(plan, "@_C_%s", plan->constant_names[first + value]);
}

const char *plan_counter(Plan *plan, uint32_t width, const char *number) {
    const uint32_t start = plan->width_starts[width];
    const char *first = plan->flat_place_names[plan->places_in_order[start]];
    return plan_text(plan, "m_->tokens%u_[%s%s]", 8U << width, number,
                     start ? plan_text(plan, " - @_P_%s", first) : "");
}

bool place_has_ring(const Place *place) {
    return place->queue != NO_INDEX && place->capacity > 0 &&
           (place->count > 1 || place->carries.text);
}

const Action *transition_owner_of(const Transition *transition, size_t parameter) {
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        if (parameter - action->first_parameter < action->parameter_count) {
            return action;
        }
    }
    return NULL;
}

bool transition_body_sets(const Transition *transition, size_t parameter) {
    const Action *owner = transition_owner_of(transition, parameter);
    return transition->parameters.items[parameter].is_out && owner && owner->body.text;
}

static bool leaves_an_out_unset(const Transition *transition) {
    for (size_t i = 0; i < transition->parameters.count; i++) {
        if (transition->parameters.items[i].is_out && !transition_body_sets(transition, i)) {
            return true;
        }
    }
    return false;
}

static void choose_prefix(Plan *plan) {
    const char *prefix = plan->options->prefix;
    if (!prefix) {
        prefix = identifier_part(&plan->arena, plan->model->name);
        if (!isalpha((unsigned char)*prefix)) {
            prefix = arena_printf(&plan->arena, "net_%s", prefix + strspn(prefix, "_"));
        }
    }
    char *upper = arena_string(&plan->arena, prefix);
    for (char *at = upper; *at; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    plan->prefix = prefix;
    plan->upper_prefix = upper;
}

#define name_each(plan, names, vec)                                                                \
    do {                                                                                           \
        (names) = arena_new(&(plan)->arena, const char *, (vec).count);                            \
        for (size_t i = 0; i < (vec).count; i++) {                                                 \
            (names)[i] = (vec).items[i].name;                                                      \
        }                                                                                          \
        identifiers_assign(&(plan)->arena, (names), (vec).count);                                  \
    } while (0)

static void choose_names(Plan *plan) {
    const Model *model = plan->model;
    name_each(plan, plan->place_names, model->places);
    name_each(plan, plan->transition_names, model->transitions);
    name_each(plan, plan->event_names, model->events);
    plan->flat_place_names = arena_new(&plan->arena, const char *, plan->net->place_count);
    for (uint32_t p = 0; p < plan->net->place_count; p++) {
        plan->flat_place_names[p] = plan_place_name(plan, p);
    }
    identifiers_assign(&plan->arena, plan->flat_place_names, plan->net->place_count);
}

static void name_constants(Plan *plan) {
    const Scope *top = &plan->model->scopes.items[0];
    SCOPED(vec) StringVec names = {0};
    for (size_t i = 0; i < top->constants.count; i++) {
        vec_push(&names, top->constants.items[i].name);
    }
    for (size_t i = 0; i < plan->model->colours.count; i++) {
        const Colour *colour = plan->model->colours.items[i];
        if (colour->kind != COLOUR_NAMED) {
            continue;
        }
        map_intern_bytes(&plan->first_values, &colour, sizeof(void *), (uint32_t)names.count);
        for (uint32_t k = 0; k < colour->size; k++) {
            vec_push(&names, plan_text(plan, "%s_%s", colour->name, colour->value_names[k]));
        }
    }
    identifiers_assign(&plan->arena, names.items, names.count);
    plan->constant_names = arena_copy(&plan->arena, names.items, names.count, sizeof(char *));
}

static uint32_t width_for(Tokens most) {
    return (uint32_t)((most > UINT8_MAX) + (most > UINT16_MAX) + (most > UINT32_MAX));
}

// All colours of a place share a width, so that their numbers stay in a row.
static void choose_widths(Plan *plan) {
    const Tokens *bounds = plan->gate->bounds;
    Tokens largest_cell = 0;
    plan->widths = arena_new(&plan->arena, uint8_t, plan->net->place_count);
    for (size_t i = 0; i < plan->model->places.count; i++) {
        const Place *place = &plan->model->places.items[i];
        if (place->kind != PLACE_TOKENS) {
            break;
        }
        Tokens most = 0;
        for (uint32_t p = place->first; p < place->first + place->count; p++) {
            most = MAX(bounds[p], most);
        }
        memset(plan->widths + place->first, (int)width_for(most), place->count);
        plan->wide_counts |=
            !limit_holds((TokenLimit){place->first, place->count, UINT32_MAX}, bounds);
        if (place_has_ring(place)) {
            const Tokens cell = MAX(place->capacity, place->count);
            largest_cell = MAX(cell, largest_cell);
        }
    }
    plan->cell_bits = 8U << width_for(largest_cell);
}

static void number_counters(Plan *plan) {
    uint32_t *order = arena_new(&plan->arena, uint32_t, plan->net->place_count);
    plan->places_in_order = order;
    plan->counters = arena_new(&plan->arena, const char *, plan->net->place_count);
    uint32_t count = 0;
    for (uint32_t width = 0; width < WIDTH_COUNT; width++) {
        const uint32_t start = count;
        for (uint32_t p = 0; p < plan->place_count; p++) {
            if (plan->widths[p] == width) {
                const char *name = plan->flat_place_names[p];
                order[count++] = p;
                plan->counters[p] =
                    start && p == order[start]
                        ? plan_text(plan, "m_->tokens%u_[0 /* %s */]", 8U << width, name)
                        : plan_counter(plan, width, plan_text(plan, "@_P_%s", name));
            }
        }
        plan->width_starts[width + 1] = count;
    }
    ASSERT(count == plan->place_count);
}

static bool can_fire(const Plan *plan, const Binding *binding) {
    const Arcs needs = binding_needs(binding);
    for (uint32_t i = 0; i < needs.count; i++) {
        if (needs.items[i].weight > plan->gate->bounds[needs.items[i].place]) {
            return false;
        }
    }
    return !structure_excludes(&plan->gate->structure, binding, binding);
}

static const char *turn_name(Plan *plan, const Turn *turn) {
    StrBuf name = {0};
    strbuf_add(&name, turn->transition->name);
    for (size_t i = 0; i < turn->transition->parameters.count; i++) {
        const Parameter *parameter = &turn->transition->parameters.items[i];
        if (!parameter->is_out) {
            strbuf_add_char(&name, ',');
            name_colour_value(&name, parameter->colour,
                              plan->model->binding_values.items[turn->first][i]);
        }
    }
    return strbuf_finish(&name, &plan->arena);
}

static bool transition_computes_delay(const Transition *transition) {
    bool computes = false;
    for (size_t i = 0; i < transition->actions.count; i++) {
        computes |= transition->actions.items[i].delay.value.text != NULL;
    }
    return computes;
}

bool turn_reads_first_delay(const Plan *plan, const Turn *turn) {
    return turn->computes_delay && firing_enabled(plan->net, turn->first, plan->net->initial);
}

static void note_waits(Plan *plan, Turn *turn) {
    const Binding *binding = turn->binding;
    turn->heeds_inputs = binding_tests_inputs(plan->net, binding);
    turn->computes_delay = binding->delay_ms && transition_computes_delay(turn->transition);
    for (uint32_t i = 0; i < binding->event_count; i++) {
        turn->waits_for_inbox |= model_inbox_of(plan->model, binding->events[i]) != NO_INDEX;
    }
    plan->reads_clock_once |= turn->computes_delay;
    plan->reads_first_delays |= turn_reads_first_delay(plan, turn);
}

static void list_turns(Plan *plan) {
    const Net *net = plan->net;
    uint32_t *turn_of = arena_new(&plan->arena, uint32_t, net->binding_count);
    const char **names = arena_new(&plan->arena, const char *, net->binding_count);
    for (uint32_t i = 0; i < net->binding_count; i++) {
        const uint32_t b = net->turns[i];
        const Binding *binding = &net->bindings[b];
        plan->numbers_bindings |= binding->transition != b;
        if (binding->choice == b && can_fire(plan, binding)) {
            turn_of[b] = (uint32_t)plan->turns.count;
            const Turn turn = {.first = b,
                               .binding = binding,
                               .transition = &plan->model->transitions.items[binding->transition],
                               .timer = binding->delay_ms ? plan->timer_count++ : NO_INDEX,
                               .key = NO_INDEX};
            names[turn_of[b]] = turn_name(plan, &turn);
            vec_push(&plan->turns, turn);
            note_waits(plan, &vec_last(&plan->turns));
        } else {
            turn_of[b] = binding->choice == b ? NO_INDEX : turn_of[binding->choice];
        }
        if (turn_of[b] != NO_INDEX) {
            ASSERT(b == vec_last(&plan->turns).first + vec_last(&plan->turns).count);
            vec_last(&plan->turns).count++;
        }
    }
    identifiers_assign(&plan->arena, names, plan->turns.count);
    for (size_t i = 0; i < plan->turns.count; i++) {
        plan->turns.items[i].name = names[i];
    }
    plan->turn_of = turn_of;
    plan->has_ready_set = plan->turns.count > MOST_TURNS_WITHOUT_READY_SET;
}

// Whether each of the turns needs more than half of the semiflow's tokens, in places of its own.
static bool admits_only_one(const Plan *plan, const Invariant *semiflow, uint32_t first,
                            uint32_t end) {
    SCOPED(map) Map owners = {0};
    bool only_one = true;
    for (uint32_t i = first; only_one && i < end; i++) {
        const Arcs needs = binding_needs(plan->turns.items[i].binding);
        WideTokens needed = 0;
        for (uint32_t k = 0; k < needs.count && needed <= semiflow->total; k++) {
            const Arc need = needs.items[k];
            if (map_intern_bytes(&owners, &need.place, sizeof need.place, i) == i) {
                needed += (WideTokens)need.weight * arcs_weight(semiflow->terms, need.place);
            }
        }
        only_one = needed > semiflow->total / 2;
    }
    return only_one;
}

static bool level_is_exclusive(const Plan *plan, uint32_t first, uint32_t end) {
    const Structure *structure = &plan->gate->structure;
    const Arcs needs = binding_needs(plan->turns.items[first].binding);
    uint32_t tried = 0;
    for (uint32_t i = 0; i < needs.count; i++) {
        const Arcs semiflows = structure->semiflows_of[needs.items[i].place];
        for (uint32_t k = 0; k < semiflows.count && tried++ < MOST_SEMIFLOWS_TRIED; k++) {
            if (admits_only_one(plan, &structure->semiflows[semiflows.items[k].place], first,
                                end)) {
                return true;
            }
        }
    }
    return end == first + 1;
}

static bool may_conflict(const Plan *plan, uint32_t turn, uint32_t first, uint32_t end) {
    const Turn *turns = plan->turns.items;
    for (uint32_t i = first; i < end; i++) {
        if (i != turn &&
            !structure_excludes(&plan->gate->structure, turns[turn].binding, turns[i].binding)) {
            return true;
        }
    }
    return false;
}

// A turn that is never enabled together with another of its priority needs no draw.
static void find_conflicts(Plan *plan) {
    Turn *turns = plan->turns.items;
    for (uint32_t first = 0, end = 0; first < plan->turns.count; first = end) {
        const int32_t priority = turns[first].binding->priority;
        while (end < plan->turns.count && turns[end].binding->priority == priority) {
            end++;
        }
        const bool open =
            plan->net->schedule == SCHEDULE_RANDOM && !level_is_exclusive(plan, first, end);
        for (uint32_t i = first; i < end; i++) {
            turns[i].level_end = end;
            turns[i].in_conflict =
                open && (plan->has_ready_set || may_conflict(plan, i, first, end));
            plan->has_conflicts |= turns[i].in_conflict;
            turns[i].draws_out = turns[i].count > 1 && leaves_an_out_unset(turns[i].transition);
            plan->draws |= turns[i].in_conflict || turns[i].draws_out;
        }
    }
}

// The input that says most about whether a turn is enabled: the one that fewest others need, and
// among those one that starts empty.
static void choose_keys(Plan *plan) {
    const PlaceIndex needers = net_index_places(plan->net, TOUCH_NEEDS, &plan->arena);
    for (uint32_t i = 0; i < plan->turns.count; i++) {
        Turn *turn = &plan->turns.items[i];
        const Arcs needs = binding_needs(turn->binding);
        uint64_t best = UINT64_MAX;
        for (uint32_t k = 0; k < needs.count; k++) {
            const uint32_t place = needs.items[k].place;
            const uint64_t cost =
                2 * (uint64_t)(needers.starts[place + 1] - needers.starts[place]) +
                (plan->net->initial[place] > 0);
            if (cost < best) {
                best = cost;
                turn->key = place;
            }
        }
    }
}

static void watch(Plan *plan, uint32_t watched, uint32_t turn) {
    IndexVec *watchers = &plan->watchers[watched];
    if (!watchers->count || vec_last(watchers) != turn) {
        vec_push(watchers, turn);
    }
}

// The watch on the whole of the place that a flat place belongs to.
static uint32_t declared_watch(const Plan *plan, uint32_t flat_place) {
    const Place *place = model_place_of(plan->model, flat_place);
    return plan->net->place_count + (uint32_t)(place - plan->model->places.items);
}

static void watch_for_timer(Plan *plan, const Binding *binding, uint32_t turn) {
    SCOPED(vec) IndexVec named = {0};
    for (uint32_t i = 0; i < binding->test_count; i++) {
        const Test *test = &binding->tests[i];
        switch (test->kind) {
        case TEST_TOKENS:
            for (uint32_t k = 0; k < test->tokens.count; k++) {
                watch(plan, test->tokens.items[k].place, turn);
            }
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            watch(plan,
                  test->limit.count == 1 ? test->limit.first
                                         : declared_watch(plan, test->limit.first),
                  turn);
            break;
        case TEST_ORDER: // it watches every queue that it touches, below
            break;
        case TEST_ALTERNATIVES:
            for (uint32_t k = 0; k < test->alternatives.count; k++) {
                watch(plan, test->alternatives.items[k].place, turn);
            }
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            predicate_list_places(test->condition, &named);
            break;
        }
    }
    for (size_t i = 0; i < named.count; i++) {
        watch(plan, named.items[i], turn);
    }
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        if (binding->effects[i].kind == EFFECT_ORDER) {
            const Queue *queue = &plan->net->queues[binding->effects[i].order->queue];
            watch(plan, declared_watch(plan, queue->first), turn);
        }
    }
}

IndexVec plan_watches_of(const Plan *plan, const Binding *binding) {
    const Net *net = plan->net;
    IndexVec watches = {0};
    binding_changes(net, binding, &watches);
    for (size_t i = 0, cells = watches.count; i < cells; i++) {
        const uint32_t cell = watches.items[i];
        if (cell < net->place_count) {
            vec_push(&watches, declared_watch(plan, cell));
        } else {
            watches.items[i] = declared_watch(plan, net->queues[cell - net->place_count].first);
        }
    }
    watches.count = indices_sort_unique(watches.items, watches.count);
    return watches;
}

static void list_watchers(Plan *plan) {
    plan->watch_count = plan->net->place_count + (uint32_t)plan->model->places.count;
    plan->watchers = arena_new(&plan->arena, IndexVec, plan->watch_count);
    for (uint32_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn->key != NO_INDEX) {
            watch(plan, turn->key, i);
        }
        if (turn->timer != NO_INDEX) {
            watch_for_timer(plan, turn->binding, i);
        }
    }
    bool *touched = arena_new(&plan->arena, bool, plan->watch_count);
    for (uint32_t b = 0; b < plan->net->binding_count; b++) {
        SCOPED(vec) IndexVec watches = plan_watches_of(plan, &plan->net->bindings[b]);
        for (size_t i = 0; i < watches.count; i++) {
            touched[watches.items[i]] |= plan->turn_of[b] != NO_INDEX;
        }
    }
    for (uint32_t i = 0; i < plan->watch_count; i++) {
        plan->watchers[i].count = touched[i] ? plan->watchers[i].count : 0;
    }
}

Plan plan_make(const Model *model, const Gate *gate, const EmitOptions *options) {
    ASSERT(gate->verdict == TRUTH_YES && gate->bounds);
    Plan plan = {.model = model, .net = gate->net, .gate = gate, .options = options};
    plan.pace = model_pace(model);
    plan.reads_clock_once = model_speaks_of_machine(model) || plan.net->input_count;
    plan.place_count = net_first_variable(plan.net);
    plan.sights = arena_new(&plan.arena, Sight *, model->transitions.count);
    choose_prefix(&plan);
    choose_names(&plan);
    name_constants(&plan);
    choose_widths(&plan);
    number_counters(&plan);
    plan_signals(&plan);
    list_turns(&plan);
    find_conflicts(&plan);
    if (plan.has_ready_set) {
        choose_keys(&plan);
    }
    for (size_t i = 0; i < model->events.count; i++) {
        plan.has_transients |= model->events.items[i].transient;
        plan.counts_posts |= model_inbox_of(model, (uint32_t)i) == NO_INDEX;
    }
    list_watchers(&plan);
    return plan;
}

void plan_free(Plan *plan) {
    for (uint32_t i = 0; i < plan->watch_count; i++) {
        vec_free(&plan->watchers[i]);
    }
    for (uint32_t p = 0; p < plan->net->place_count; p++) {
        vec_free(&plan->followers[p]);
    }
    for (size_t i = 0; i < plan->model->scopes.count; i++) {
        vec_free(&plan->signals_of[i]);
    }
    map_free(&plan->first_values);
    vec_free(&plan->signals);
    vec_free(&plan->turns);
    arena_free(&plan->arena);
}
