#include "tests/helpers/random_net.h"

#include "analysis/net/builder.h"
#include "analysis/net/word.h"

enum { MOST_ARCS = 10 };

typedef struct {
    Random random;
    uint32_t features;
    NetBuilder *builder;
    uint32_t first, count; // the part's plain places
    uint32_t first_event;
    uint32_t queue;                           // the part's, or NO_INDEX
    uint32_t first_valued, variables, inputs; // of the whole net
} Part;

static uint32_t below(Part *part, uint32_t bound) {
    return random_below(&part->random, bound);
}

static bool sometimes(Part *part, NetFeature feature, uint32_t one_in) {
    return (part->features & feature) && below(part, one_in) == 0;
}

static void add_queue(Part *part) {
    Queue queue = {(QueueKind)below(part, 3), (uint32_t)part->builder->initial.count,
                   1 + below(part, 3), 1 + below(part, 3)};
    uint32_t word[3];
    const uint32_t length = below(part, queue.capacity + 1);
    Tokens counts[3] = {0};
    for (uint32_t i = 0; i < length; i++) {
        word[i] = below(part, queue.colours);
        counts[word[i]]++;
    }
    for (uint32_t c = 0; c < queue.colours; c++) {
        net_add_place(part->builder, counts[c]);
    }
    part->queue = net_add_queue(part->builder, queue, word_encode(&queue, word, length));
}

static void add_places(Part *part, uint32_t most_places) {
    NetBuilder *builder = part->builder;
    part->first = (uint32_t)builder->initial.count;
    part->count = 2 + below(part, most_places - 1);
    for (uint32_t p = 0; p < part->count; p++) {
        net_add_place(builder,
                      p == 0 ? 1 + below(part, 2) : below(part, 5) / 3 * (1 + below(part, 2)));
    }
    for (uint32_t p = part->first; p + 1 < part->first + part->count; p += 2) {
        if (sometimes(part, WITH_CAPACITIES, 2)) {
            const uint32_t count = 1 + below(part, 2);
            const Tokens held =
                builder->initial.items[p] + (count - 1) * builder->initial.items[p + 1];
            net_add_capacity(builder, (TokenLimit){p, count, held + below(part, 3)});
        }
    }
    part->queue = NO_INDEX;
    if (sometimes(part, WITH_QUEUES, 2)) {
        add_queue(part);
    }
}

typedef struct {
    BindingSpec binding;
    Arc pre[MOST_ARCS], post[MOST_ARCS];
    TokenLimit inhibitor;
    QueueArc queue_arc;
    uint32_t match[2], put[2], events[2];
    Arc options[4];
    Alternatives alternatives[2];
    Clearing clearings[2];
    Assignment assignments[2];
    uint32_t optional_events[2];
    EventWait event_option;
} RandomBinding;

static void draw_queue_arc(Part *part, RandomBinding *drawn) {
    const Queue *queue = &part->builder->queues.items[part->queue];
    BindingSpec *t = &drawn->binding;
    QueueArc arc = {part->queue, drawn->match, below(part, 5) / 2,
                    0,           drawn->put,   below(part, 5) / 2};
    arc.take_length = arc.match_length - (arc.match_length && below(part, 4) == 0);
    for (uint32_t i = 0; i < arc.match_length; i++) {
        drawn->match[i] = below(part, queue->colours);
        drawn->pre[t->pre.count++] = (Arc){queue->first + drawn->match[i], 1};
        if (i >= arc.take_length) {
            drawn->post[t->post.count++] = (Arc){queue->first + drawn->match[i], 1};
        }
    }
    for (uint32_t i = 0; i < arc.put_length; i++) {
        drawn->put[i] = below(part, queue->colours);
        drawn->post[t->post.count++] = (Arc){queue->first + drawn->put[i], 1};
    }
    drawn->queue_arc = arc;
    t->queue_arcs = &drawn->queue_arc;
    t->queue_arc_count = 1;
}

static void draw_clauses(Part *part, RandomBinding *drawn) {
    BindingSpec *t = &drawn->binding;
    if (sometimes(part, WITH_INHIBITORS, 4)) {
        const uint32_t count = 1 + below(part, 4) / 3;
        drawn->inhibitor =
            (TokenLimit){part->first + below(part, part->count - count + 1), count, below(part, 3)};
        t->inhibitors = &drawn->inhibitor;
        t->inhibitor_count = 1;
    }
    t->priority = sometimes(part, WITH_PRIORITIES, 4) ? (int32_t)below(part, 4) - 1 : 0;
    t->guarded = sometimes(part, WITH_CONDITIONS, 2);
    t->delay_ms = sometimes(part, WITH_CONDITIONS, 6) ? 10 * (1 + below(part, 3)) : 0;
    t->events = drawn->events;
    while (t->event_count < 2 && sometimes(part, WITH_CONDITIONS, 4)) {
        drawn->events[t->event_count++] = part->first_event + below(part, 2);
    }
    if (part->queue != NO_INDEX && below(part, 2)) {
        draw_queue_arc(part, drawn);
    }
}

static uint32_t any_place(Part *part) {
    return part->first + below(part, part->count);
}

// A variable or an input if there are any, and sometimes a place.
static uint32_t any_cell(Part *part) {
    const uint32_t valued = part->variables + part->inputs;
    if (valued && below(part, 4)) {
        return part->first_valued + below(part, valued);
    }
    if (part->queue != NO_INDEX && below(part, 3) == 0) {
        const Queue *queue = &part->builder->queues.items[part->queue];
        return queue->first + below(part, queue->colours);
    }
    return any_place(part);
}

static Arcs draw_sum(Part *part, uint32_t count) {
    Arc *terms = arena_new(part->builder->arena, Arc, count);
    for (uint32_t i = 0; i < count; i++) {
        terms[i].place = any_cell(part);
        terms[i].weight = below(part, 3) ? 1 : (Tokens)below(part, 5) - 2;
    }
    arcs_normalise(terms, &count);
    return (Arcs){terms, count};
}

static const Predicate *draw_condition(Part *part, uint32_t depth) {
    Arena *arena = part->builder->arena;
    const uint32_t form = below(part, depth ? 8 : 5);
    if (form >= 5) {
        const Predicate *left = draw_condition(part, depth - 1);
        const Predicate *right = draw_condition(part, depth - 1);
        return form == 5   ? predicate_and(arena, left, right)
               : form == 6 ? predicate_or(arena, left, right)
                           : predicate_not(arena, predicate_and(arena, left, right));
    }
    const Arcs sum = draw_sum(part, 1 + below(part, 4) / 3);
    const Tokens number = below(part, 4) / 3;
    return form < 2   ? predicate_at_most(arena, sum, number)
           : form < 4 ? predicate_at_least(arena, sum, number + 1)
                      : predicate_equals(arena, sum, 1);
}

static Assignment draw_assignment(Part *part, uint32_t place) {
    Arena *arena = part->builder->arena;
    const uint32_t count = 1 + below(part, 4) / 3;
    ValuePiece *pieces = arena_new(arena, ValuePiece, count);
    for (uint32_t i = 0; i < count; i++) {
        pieces[i].condition = i + 1 < count ? draw_condition(part, 0) : predicate_constant(true);
        const bool counts = below(part, 2);
        pieces[i].terms = counts ? arcs_copy(arena, (Arcs){&(Arc){place, 1}, 1})
                                 : draw_sum(part, below(part, 5) / 2);
        pieces[i].constant = counts ? 2 * (Tokens)below(part, 2) - 1 : below(part, 3) / 2;
    }
    return (Assignment){place, count, pieces};
}

static void draw_assignments(Part *part, RandomBinding *drawn) {
    drawn->binding.assignments = drawn->assignments;
    drawn->binding.assignment_count = 0;
    for (uint32_t v = 0; v < part->variables; v++) {
        if (below(part, 3) == 0) {
            drawn->assignments[drawn->binding.assignment_count++] =
                draw_assignment(part, part->first_valued + v);
        }
    }
}

// Each list stands for one of the tokens that the binding takes, or comes with one more output.
static void draw_alternatives(Part *part, RandomBinding *drawn) {
    BindingSpec *t = &drawn->binding;
    const uint32_t lists = part->count >= 4 && below(part, 4) == 0 ? 2 : 1;
    const uint32_t start = below(part, part->count);
    for (uint32_t i = 0; i < lists; i++) {
        if (t->pre.count && !t->queue_arc_count) {
            t->pre.count--;
        } else {
            drawn->post[t->post.count++] = (Arc){any_place(part), 1};
        }
    }
    for (uint32_t i = 0; i < 2 * lists; i++) {
        Arc *option = &drawn->options[i];
        *option =
            (Arc){part->first + (start + i < part->count ? start + i : start + i - part->count), 1};
        for (uint32_t k = 0; k < t->pre.count; k++) {
            option->weight += drawn->pre[k].place == option->place;
        }
        drawn->alternatives[i / 2] = (Alternatives){option - i % 2, 2};
    }
    t->alternatives = drawn->alternatives;
    t->alternative_count = lists;
}

static void draw_clearings(Part *part, RandomBinding *drawn) {
    BindingSpec *t = &drawn->binding;
    const uint32_t count = 1 + below(part, part->count);
    t->clearings = drawn->clearings;
    if (part->queue == NO_INDEX || below(part, 2)) {
        drawn->clearings[t->clearing_count++] =
            (Clearing){part->first + below(part, part->count - count + 1), count, NO_INDEX};
    }
    const bool reads_queue =
        t->queue_arc_count && drawn->queue_arc.take_length < drawn->queue_arc.match_length;
    if (part->queue != NO_INDEX && !reads_queue) {
        const Queue *queue = &part->builder->queues.items[part->queue];
        drawn->clearings[t->clearing_count++] =
            (Clearing){queue->first, queue->colours, part->queue};
    }
}

static void draw_signals(Part *part, RandomBinding *drawn) {
    BindingSpec *t = &drawn->binding;
    if (sometimes(part, WITH_ALTERNATIVES, 4)) {
        draw_alternatives(part, drawn);
    }
    if ((part->features & WITH_CONDITIONS) && !t->event_count &&
        sometimes(part, WITH_ALTERNATIVES, 4)) {
        drawn->optional_events[0] = part->first_event + below(part, 2);
        drawn->optional_events[1] = drawn->optional_events[0] + 1;
        drawn->event_option = (EventWait){drawn->optional_events, 2};
        t->event_options = &drawn->event_option;
        t->event_option_count = 1;
    }
    t->delay_spread_ms = t->delay_ms && sometimes(part, WITH_VARIABLES, 2) ? 5 : 0;
    if (sometimes(part, WITH_CLEARINGS, 5)) {
        draw_clearings(part, drawn);
    }
    if (sometimes(part, WITH_VARIABLES, 5) || sometimes(part, WITH_INPUTS, 2)) {
        t->condition = draw_condition(part, 2);
    }
    draw_assignments(part, drawn);
}

// The first transitions of some parts form a ring, so that a fair share of nets is reversible.
static void add_binding(Part *part, uint32_t ring_step) {
    RandomBinding drawn = {.binding.transition = part->builder->transition_count};
    BindingSpec *t = &drawn.binding;
    const bool in_ring = ring_step < part->count;
    const uint32_t taken = in_ring ? 1 : sometimes(part, WITH_GROWTH, 8) ? 0 : 1 + below(part, 2);
    const uint32_t put = !in_ring && sometimes(part, WITH_GROWTH, 2) ? below(part, 4) : taken;
    t->pre = (Arcs){drawn.pre, taken};
    t->post = (Arcs){drawn.post, put};
    for (uint32_t i = 0; i < taken; i++) {
        drawn.pre[i] = (Arc){in_ring ? part->first + ring_step : any_place(part), 1};
    }
    for (uint32_t i = 0; i < put; i++) {
        drawn.post[i] =
            (Arc){in_ring ? part->first + (ring_step + 1) % part->count : any_place(part), 1};
    }
    draw_clauses(part, &drawn);
    draw_signals(part, &drawn);
    if (!in_ring && t->transition && sometimes(part, WITH_CONDITIONS, 8)) {
        t->transition--; // another binding of the previous transition
    }
    net_add_binding(part->builder, t, false);
    if (put && sometimes(part, WITH_CONDITIONS, 6)) {
        drawn.post[0].place = any_place(part);
        draw_assignments(part, &drawn);
        net_add_binding(part->builder, t, true);
    }
}

static void add_bindings(Part *part, uint32_t most_places) {
    const bool has_ring = below(part, 2);
    const uint32_t count =
        has_ring ? part->count + below(part, 4) : 1 + below(part, most_places + 2);
    for (uint32_t i = 0; i < count; i++) {
        add_binding(part, has_ring ? i : NO_INDEX);
    }
}

// The parts share them.
static void add_variables_and_inputs(Random *random, Part *parts, uint32_t count) {
    NetBuilder *builder = parts->builder;
    const uint32_t first = (uint32_t)builder->initial.count;
    const uint32_t variables = parts->features & WITH_VARIABLES ? 1 + random_below(random, 2) : 0;
    const uint32_t inputs = parts->features & WITH_INPUTS ? 1 + random_below(random, 3) : 0;
    for (uint32_t i = 0; i < variables; i++) {
        const Tokens initial = random_below(random, 2);
        net_add_variable(builder, initial, 1 + random_below(random, 3));
    }
    for (uint32_t i = 0; i < inputs; i++) {
        net_add_input(builder, i ? 1 : 1 + random_below(random, 3));
    }
    for (Part *part = parts; part < parts + count; part++) {
        part->first_valued = first;
        part->variables = variables;
        part->inputs = inputs;
    }
}

Net random_net(Random *random, uint32_t features, Arena *arena) {
    NetBuilder builder = {.arena = arena, .schedule = SCHEDULE_RANDOM};
    if ((features & WITH_CONDITIONS) && random_below(random, 4)) {
        builder.schedule = SCHEDULE_ORDERED;
    }
    const uint32_t parts = features & WITH_PARTS ? 1 + random_below(random, 3) : 1;
    // Leaving features out of some nets keeps the rarer combinations from being drowned.
    const uint64_t kept = random_next(random);
    features &= (uint32_t)(kept | random_next(random));
    uint64_t seed = random_next(random);
    const uint32_t most_places = parts > 1 ? 4 : 7;
    Part drawn[3];
    for (uint32_t i = 0; i < parts; i++) {
        seed = random_below(random, 2) ? seed : random_next(random);
        drawn[i] = (Part){.random = {seed}, .features = features, .builder = &builder};
        drawn[i].first_event = random_below(random, 4) ? 2 * i : 0;
        add_places(&drawn[i], most_places);
    }
    add_variables_and_inputs(random, drawn, parts);
    for (uint32_t i = 0; i < parts; i++) {
        add_bindings(&drawn[i], most_places);
    }
    return net_finish(&builder);
}

static const Predicate *random_comparison(Random *random, const Net *net, Arena *arena) {
    Arc terms[3];
    uint32_t count = 1 + random_below(random, 5) / 2;
    for (uint32_t i = 0; i < count; i++) {
        const Tokens weight = random_below(random, 4) ? 1 : (Tokens)random_below(random, 6) - 2;
        terms[i] = (Arc){random_below(random, net->place_count), weight};
    }
    arcs_normalise(terms, &count);
    const Arcs sum = {terms, count};
    switch (random_below(random, 4)) {
    case 0:
        return predicate_at_most(arena, sum, random_below(random, 2));
    case 1:
        return predicate_equals(arena, sum, random_below(random, 3));
    default:
        return predicate_at_least(arena, sum, 1 + random_below(random, 3));
    }
}

// A marking a short walk away, sometimes with a token moved.
static const Predicate *random_marking(Random *random, const Net *net, Arena *arena) {
    Tokens *marking = arena_copy(arena, net->initial, net_cell_count(net), sizeof(Tokens));
    for (uint32_t tries = 0; tries < 12; tries++) {
        const uint32_t t = random_below(random, net->binding_count);
        if (firing_enabled(net, t, marking)) {
            firing_apply(net, t, marking);
        }
    }
    const uint32_t from = random_below(random, net->place_count);
    if (!net->queue_count && marking[from] && random_below(random, 2)) {
        marking[from]--;
        marking[random_below(random, net->place_count)]++;
    }
    return predicate_marking(arena, net, marking);
}

const Predicate *random_predicate(Random *random, const Net *net, Arena *arena) {
    if (random_below(random, 4) == 0) {
        return random_marking(random, net, arena);
    }
    const Predicate *predicate = random_comparison(random, net, arena);
    while (random_below(random, 2)) {
        const Predicate *more = random_comparison(random, net, arena);
        predicate = random_below(random, 3) ? predicate_and(arena, predicate, more)
                                            : predicate_or(arena, predicate, more);
        predicate = random_below(random, 5) ? predicate : predicate_not(arena, predicate);
    }
    return predicate;
}
