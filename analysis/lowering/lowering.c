#include "analysis/lowering/lowering.h"

#include "analysis/lowering/rivals.h"
#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"

enum { BINDING_WORK = 1500, OVERLAP_WORK = 15 };

typedef struct {
    const LoweringTask *task;
    const Net *net;
    Splitter splitter;
    Rivals rivals;
    NetBuilder builder;
    size_t held, others; // bytes: claimed from the budget, and in the arena at the start
    IndexVec origins;
    VEC(bool) overflows;
    const int32_t *priorities; // by binding
    VEC(EventWait) waits;      // each once, if some binding has a choice of events

    // Of the binding being made.
    uint32_t origin;
    BindingSpec spec;
    IndexVec events;
    ArcVec pre, post;
    VEC(TokenLimit) limits;
    VEC(QueueArc) queue_arcs;
} Lowerer;

void lowering_add_places(NetBuilder *builder, const Net *net, bool ordered) {
    for (uint32_t p = 0; p < net->place_count; p++) {
        net_add_place(builder, p < net_first_input(net) ? net->initial[p] : 0);
    }
    for (uint32_t q = 0; ordered && q < net->queue_count; q++) {
        net_add_queue(builder, net->queues[q], net->initial[net->place_count + q]);
    }
    builder->capacities.count = 0; // those of the queues are among the net's
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        net_add_capacity(builder, net->capacities[c]);
    }
    for (uint32_t p = net_first_variable(net); p < net_first_input(net); p++) {
        net_add_capacity(builder, (TokenLimit){p, 1, net_highest_value(net, p)});
    }
}

// The cases of one choice must not pre-empt each other, so the order of declaration is written into
// the priorities, and the schedule is left to chance.
static const int32_t *rank_turns(const Net *net, Graph graph, Arena *arena) {
    int32_t *priorities = arena_new(arena, int32_t, net->binding_count);
    int32_t rank = 0;
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        const Binding *binding = &net->bindings[net->turns[turn]];
        rank -= turn && firing_comes_first(net, &net->bindings[net->turns[turn - 1]], binding);
        priorities[net->turns[turn]] = graph == GRAPH_CONTROLLER ? rank : binding->priority;
    }
    return priorities;
}

static void list_waits(Lowerer *lowerer) {
    const Net *net = lowerer->net;
    SCOPED(map) Map seen = {0};
    bool has_options = false;
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        has_options |= binding_has_event_options(t);
        for (const EventWait *wait = t->waits; wait < t->waits + t->wait_count; wait++) {
            if (map_add(&seen, wait->events, wait->count * sizeof *wait->events)) {
                vec_push(&lowerer->waits, *wait);
            }
        }
    }
    lowerer->waits.count *= has_options;
}

// With choices of events, each wait is an event, and a binding needs all those that its own imply.
// One binding then has all the events of another just when its posts are enough for that one.
static void start_spec(Lowerer *lowerer, uint32_t origin) {
    const Binding *binding = &lowerer->net->bindings[origin];
    IndexVec *events = &lowerer->events;
    events->count = 0;
    vec_append(events, binding->events, lowerer->waits.count ? 0 : binding->event_count);
    for (uint32_t w = 0; binding->wait_count && w < lowerer->waits.count; w++) {
        if (firing_implies_wait(binding, lowerer->waits.items[w])) {
            vec_push(events, w);
        }
    }
    lowerer->origin = origin;
    lowerer->spec =
        (BindingSpec){.transition = binding->transition,
                      .priority = lowerer->priorities[origin],
                      .guarded = binding->guarded || binding_tests_inputs(lowerer->net, binding),
                      .delay_ms = binding->delay_ms,
                      .delay_spread_ms = binding->delay_ms - binding->shortest_delay_ms,
                      .events = events->items,
                      .event_count = (uint32_t)events->count};
}

static bool add_binding(Lowerer *lowerer, Case lowered) {
    Budget *budget = lowerer->splitter.budget;
    lowerer->spec.queue_arcs = lowerer->queue_arcs.items;
    lowerer->spec.queue_arc_count = (uint32_t)lowerer->queue_arcs.count;
    vec_push(&lowerer->origins, lowerer->origin);
    vec_push(&lowerer->overflows, lowered.overflows);
    const size_t bytes = lowerer->builder.arena->bytes - lowerer->others +
                         2 * lowerer->builder.bindings.count * sizeof(Binding);
    return lowerer->origins.count <= lowerer->net->binding_count + lowerer->task->most_cases &&
           budget_spend(budget, BINDING_WORK) && budget_hold(budget, &lowerer->held, bytes) &&
           net_add_binding(&lowerer->builder, &lowerer->spec, false) != NO_INDEX;
}

// Steps to the next arrangement in alphabetical order. False after the last.
static bool next_arrangement(uint32_t *colours, size_t length) {
    size_t rise = length;
    while (rise > 1 && colours[rise - 2] >= colours[rise - 1]) {
        rise--;
    }
    if (rise <= 1) {
        return false;
    }
    size_t other = length - 1;
    while (colours[other] <= colours[rise - 2]) {
        other--;
    }
    const uint32_t colour = colours[rise - 2];
    colours[rise - 2] = colours[other];
    colours[other] = colour;
    indices_reverse(colours + rise - 1, length - rise + 1);
    return true;
}

// `taken` is all of the queue, in the order in which it is taken.
static bool offers_match(const Binding *binding, const Queue *queue, QueueArc taken) {
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        if (test->kind != TEST_ORDER || test->order->queue != taken.queue) {
            continue;
        }
        const uint32_t length = test->order->match_length;
        bool offers = false;
        for (uint32_t at = 0;
             !offers && at + length <= taken.match_length && (!at || queue->kind == QUEUE_STREAM);
             at++) {
            offers =
                memcmp(taken.match + at, test->order->match, length * sizeof *taken.match) == 0;
        }
        return offers;
    }
    return true;
}

// A case knows how many tokens of each colour it clears from a queue, and needs one binding for
// each order that they can stand in. This deals with the effects from `first` on.
static bool add_orders(Lowerer *lowerer, Case lowered, uint32_t first) {
    const Binding *binding = &lowerer->net->bindings[lowerer->origin];
    const Effect *effects = binding->effects;
    while (first < binding->effect_count &&
           (effects[first].kind != EFFECT_CLEAR || effects[first].cleared.queue == NO_INDEX)) {
        first++;
    }
    if (first == binding->effect_count) {
        return add_binding(lowerer, lowered);
    }
    const uint32_t q = effects[first].cleared.queue;
    const Queue *queue = &lowerer->net->queues[q];
    SCOPED(vec) IndexVec colours = {0};
    vec_reserve(&colours, 1);
    for (uint32_t p = queue->first; p < queue->first + queue->colours; p++) {
        Tokens held = arcs_weight(binding->plain->change, p) - arcs_weight(lowered.change, p);
        for (; held > 0; held--) {
            vec_push(&colours, p - queue->first);
        }
    }
    size_t at = 0;
    while (at < lowerer->queue_arcs.count && lowerer->queue_arcs.items[at].queue != q) {
        at++;
    }
    if (at == lowerer->queue_arcs.count) {
        vec_push(&lowerer->queue_arcs, (QueueArc){.queue = q});
    }
    bool fits = true;
    do {
        QueueArc *arc = &lowerer->queue_arcs.items[at];
        arc->match = colours.items;
        arc->match_length = arc->take_length = (uint32_t)colours.count;
        fits = budget_spend(lowerer->splitter.budget, OVERLAP_WORK * colours.count) &&
               (!offers_match(binding, queue, *arc) || add_orders(lowerer, lowered, first + 1));
    } while (fits && next_arrangement(colours.items, colours.count));
    return fits;
}

// Leaves out a limit that the builder derives from a capacity.
static void add_limit(Lowerer *lowerer, TokenLimit limit, Arcs change) {
    const Net *net = lowerer->net;
    const uint32_t found = net_capacity_of(net, limit.first);
    TokenLimit capacity = found == NO_INDEX ? (TokenLimit){0} : net->capacities[found];
    if (limit.first >= net_first_variable(net)) {
        capacity = (TokenLimit){limit.first, 1, net_highest_value(net, limit.first)};
    }
    const WideTokens added = arcs_total(change, limit.first, limit.count);
    if (capacity.first != limit.first || capacity.count != limit.count || added <= 0 ||
        limit.most < capacity.most - added) {
        vec_push(&lowerer->limits, limit);
    }
}

// Of a case with no ranges on inputs.
static bool add_case(Lowerer *lowerer, Case lowered) {
    const PlainArcs *plain = lowerer->net->bindings[lowerer->origin].plain;
    lowerer->pre.count = lowerer->post.count = 0;
    lowerer->limits.count = lowerer->queue_arcs.count = 0;
    for (uint32_t i = 0; i < lowered.ranges.count; i++) {
        const Range range = lowered.ranges.items[i];
        vec_push(&lowerer->pre, (Arc){range.place, range.least});
        if (range.most < TOKENS_MAX) {
            add_limit(lowerer, (TokenLimit){range.place, 1, range.most}, lowered.change);
        }
    }
    for (uint32_t i = 0; i < plain->limit_count; i++) {
        if (plain->limits[i].count != 1) {
            add_limit(lowerer, plain->limits[i], lowered.change);
        }
    }
    vec_append(&lowerer->post, lowerer->pre.items, lowerer->pre.count);
    vec_append(&lowerer->post, lowered.change.items, lowered.change.count);
    vec_append(&lowerer->queue_arcs, plain->queue_arcs, plain->queue_arc_count);
    lowerer->spec.pre = arcs_of(&lowerer->pre);
    lowerer->spec.post = arcs_of(&lowerer->post);
    lowerer->spec.inhibitors = lowerer->limits.items;
    lowerer->spec.inhibitor_count = (uint32_t)lowerer->limits.count;
    return add_orders(lowerer, lowered, 0);
}

static int compare_changes(Arcs one, Arcs other) {
    int order = ORDER_OF(one.count, other.count);
    for (uint32_t i = 0; !order && i < one.count; i++) {
        order = one.items[i].place != other.items[i].place
                    ? ORDER_OF(one.items[i].place, other.items[i].place)
                    : ORDER_OF(one.items[i].weight, other.items[i].weight);
    }
    return order;
}

// Of pointers into one list. Those that overflow go first, so that no other case hides them.
static int compare_cases(const void *left, const void *right) {
    const Case *one = *(const Case *const *)left;
    const Case *other = *(const Case *const *)right;
    const int order = compare_changes(one->change, other->change);
    return order                                ? order
           : one->overflows != other->overflows ? ORDER_OF(other->overflows, one->overflows)
                                                : ORDER_OF(one, other);
}

static bool ranges_meet(Ranges one, Ranges other) {
    for (uint32_t i = 0, k = 0; i < one.count && k < other.count;) {
        const Range left = one.items[i];
        const Range right = other.items[k];
        if (left.place == right.place && (left.most < right.least || right.most < left.least)) {
            return false;
        }
        i += left.place <= right.place;
        k += right.place <= left.place;
    }
    return true;
}

// Adds the markings in which a case can fire for some of its inputs. Cases that differ only in
// their inputs overlap there, so it leaves out those that are `made`, which have the same change.
static bool add_projection(Lowerer *lowerer, Case whole, CaseVec *made, Arena *arena) {
    SCOPED(arena) Arena scratch = {0};
    SCOPED(vec) PredicateVec parts = {0};
    vec_push(&parts, rivals_let_through(&lowerer->rivals, lowerer->origin, whole.ranges, &scratch));
    if (!*parts.items) {
        return false;
    }
    const uint32_t with_inputs = whole.ranges.count;
    whole.ranges = ranges_before(whole.ranges, net_first_input(lowerer->net));
    const size_t first = made->count;
    for (size_t i = 0; with_inputs > whole.ranges.count && i < first; i++) {
        if (ranges_meet(made->items[i].ranges, whole.ranges)) {
            vec_push(&parts,
                     predicate_not(&scratch, ranges_predicate(&scratch, made->items[i].ranges)));
        }
        lowerer->splitter.budget->work += OVERLAP_WORK;
    }
    const Predicate *fires = predicate_all(&scratch, parts.items, (uint32_t)parts.count);
    bool fits = true;
    if (fires == predicate_constant(true)) {
        vec_push(made, whole);
    } else {
        fits = split_case(&lowerer->splitter, lowerer->origin, whole, fires, made, arena);
    }
    for (size_t i = first; fits && i < made->count; i++) {
        fits = add_case(lowerer, made->items[i]);
    }
    return fits;
}

static bool lower_binding(Lowerer *lowerer, uint32_t origin) {
    const Binding *binding = &lowerer->net->bindings[origin];
    start_spec(lowerer, origin);
    rivals_find(&lowerer->rivals, origin);
    if (binding_is_plain(binding) && !lowerer->rivals.winners.count) {
        SCOPED(vec) RangeVec ranges = {0};
        binding_plain_ranges(binding, &ranges);
        return add_case(lowerer, (Case){ranges_of(&ranges), binding->plain->change, false});
    }
    SCOPED(arena) Arena arena = {0};
    SCOPED(vec) CaseVec cases = {0};
    bool fits = split_binding(&lowerer->splitter, origin, SPLIT_ASSIGNMENTS, &cases, &arena);
    const Case **sorted = arena_new(&arena, const Case *, cases.count);
    for (size_t i = 0; i < cases.count; i++) {
        sorted[i] = &cases.items[i];
    }
    sort_items(sorted, fits ? cases.count : 0, sizeof(const Case *), compare_cases);
    SCOPED(vec) CaseVec made = {0};
    for (size_t i = 0; fits && i < cases.count; i++) {
        made.count *= i && !compare_changes(sorted[i - 1]->change, sorted[i]->change);
        fits = add_projection(lowerer, *sorted[i], &made, &arena);
    }
    return fits;
}

static const Predicate *beyond_guesses(const Splitter *splitter, Arena *arena) {
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t p = 0; p < splitter->net->place_count; p++) {
        if (splitter->guessed[p]) {
            vec_push(&parts,
                     predicate_at_least(arena, (Arcs){&(Arc){p, 1}, 1}, splitter->guesses[p] + 1));
        }
    }
    return predicate_any(arena, parts.items, (uint32_t)parts.count);
}

static void lowerer_free(Lowerer *lowerer) {
    budget_release(lowerer->splitter.budget, lowerer->held);
    rivals_free(&lowerer->rivals);
    splitter_free(&lowerer->splitter);
    net_abandon(&lowerer->builder);
    vec_free(&lowerer->origins);
    vec_free(&lowerer->overflows);
    vec_free(&lowerer->waits);
    vec_free(&lowerer->events);
    vec_free(&lowerer->pre);
    vec_free(&lowerer->post);
    vec_free(&lowerer->limits);
    vec_free(&lowerer->queue_arcs);
}

bool lowering_make(Lowering *lowering, const LoweringTask *task, Budget *budget, Arena *arena) {
    const Net *net = task->net;
    SCOPED(lowerer) Lowerer lowerer = {
        .task = task,
        .net = net,
        .splitter = splitter_start(net, task->facts, task->guesses, task->most_cases, budget),
        .builder = {arena, SCHEDULE_RANDOM, .transition_count = net->transition_count},
        .others = arena->bytes,
        .priorities = rank_turns(net, task->graph, arena)};
    lowerer.rivals = rivals_start(&lowerer.splitter, task->graph);
    lowering_add_places(&lowerer.builder, net, true);
    list_waits(&lowerer);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (!lower_binding(&lowerer, b)) {
            *lowering = (Lowering){
                .failed = true, .needs_order = lowerer.rivals.needs_order, .failed_at = b};
            return false;
        }
    }
    *lowering = (Lowering){net_finish(&lowerer.builder), arena_copy_vec(arena, &lowerer.origins),
                           arena_copy_vec(arena, &lowerer.overflows),
                           .beyond_guesses = beyond_guesses(&lowerer.splitter, arena)};
    return true;
}

// Gives a binding its arcs on the gauge. False if they do not fit.
static bool add_gauged(NetBuilder *builder, const Binding *binding, WideTokens added, bool once) {
    const uint32_t gauge = (uint32_t)builder->initial.count - 1;
    if (!tokens_fit(added)) {
        return false;
    }
    BindingSpec spec = binding_spec_of(binding);
    const Arcs token = {&(Arc){gauge, 1}, 1};
    spec.pre = arcs_add(spec.pre, token, (Tokens)MAX(-added, 0), builder->arena);
    spec.post = arcs_add(spec.post, token, (Tokens)MAX(added, 0), builder->arena);
    SCOPED(vec) VEC(TokenLimit) limits = {0};
    vec_append(&limits, spec.inhibitors, spec.inhibitor_count);
    vec_push(&limits, (TokenLimit){gauge, 1, 0});
    spec.inhibitors = limits.items;
    spec.inhibitor_count += once;
    return net_add_binding(builder, &spec, false) != NO_INDEX;
}

bool lowering_add_gauge(const Lowering *lowering, const Net *original, Gauge gauge, Net *gauged,
                        Arena *arena) {
    const Net *net = &lowering->net;
    const uint32_t counted = gauge == GAUGE_TOKENS ? net_first_variable(original) : 0;
    WideTokens initial = 0;
    for (uint32_t p = 0; p < counted; p++) {
        initial += net->initial[p];
    }
    NetBuilder builder = {arena, net->schedule, .transition_count = net->transition_count};
    lowering_add_places(&builder, net, true);
    bool fits = tokens_fit(initial);
    net_add_place(&builder, fits ? (Tokens)initial : 0);
    for (uint32_t b = 0; fits && b < net->binding_count; b++) {
        const bool marks = gauge == GAUGE_OVERFLOW && lowering->overflows[b];
        fits = add_gauged(&builder, &net->bindings[b],
                          marks + arcs_total(net->bindings[b].plain->change, 0, counted), marks);
    }
    if (fits) {
        *gauged = net_finish(&builder);
    }
    net_abandon(&builder);
    return fits;
}
