// Compares nets through the engines, where their graphs are too large to list.
#include "compiler/review/diff/meaning.h"

typedef struct {
    const NameMatching *forth, *back;
    const Engine *engine;
    const ResourceLimits *limits;
    Arena *arena;
} Checker;

static bool places_match(const NameMatching *matching) {
    bool match = matching->from->net.place_count == matching->to->net.place_count;
    for (uint32_t p = 0; match && p < matching->from->net.place_count; p++) {
        match = matching_keeps_numbers(matching, p);
    }
    return match;
}

// What a binding does to the tokens, in the places of the net that is asked about.
typedef struct {
    Arcs change;
    ArcVec cleared;     // sorted, each with weight 1
    ArcVec options;     // the places of its alternatives, each with its position in `takes`, from 1
    PredicateVec takes; // where that one gives the token
} Doings;

static void doings_free(Doings *doings) {
    vec_free(&doings->cleared);
    vec_free(&doings->options);
    vec_free(&doings->takes);
}

static void add_options(Doings *doings, Alternatives alternatives, const uint32_t *places,
                        Arena *arena) {
    const Predicate *none_before = predicate_constant(true);
    for (uint32_t i = 0; i < alternatives.count; i++) {
        const Arc option = alternatives.items[i];
        const uint32_t place = places ? places[option.place] : option.place;
        const Predicate *has =
            predicate_at_least(arena, (Arcs){&(Arc){place, 1}, 1}, option.weight);
        vec_push(&doings->takes, predicate_and(arena, none_before, has));
        vec_push(&doings->options, (Arc){place, (Tokens)doings->takes.count});
        none_before = predicate_and(arena, none_before, predicate_not(arena, has));
    }
}

static void sort_arcs(ArcVec *arcs) {
    uint32_t count = (uint32_t)arcs->count;
    if (count) {
        arcs_normalise(arcs->items, &count);
    }
    arcs->count = count;
}

// `back` translates the binding's places, and is NULL for one of the net that is asked about.
static Doings doings_of(const Binding *binding, const NameMatching *back, Arena *arena) {
    Doings doings = {0};
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        switch (effect->kind) {
        case EFFECT_TOKENS:
            doings.change = effect->change;
            if (back) {
                matching_translate_arcs(back, &doings.change, arena);
            }
            break;
        case EFFECT_TAKE_FIRST:
            add_options(&doings, effect->alternatives, back ? back->places : NULL, arena);
            break;
        case EFFECT_CLEAR:
            for (uint32_t p = effect->cleared.first;
                 p < effect->cleared.first + effect->cleared.count; p++) {
                vec_push(&doings.cleared, (Arc){back ? back->places[p] : p, 1});
            }
            break;
        case EFFECT_ORDER: // the caller compares the arcs on queues
        case EFFECT_SET:   // and the assignments
            break;
        }
    }
    sort_arcs(&doings.cleared);
    sort_arcs(&doings.options);
    return doings;
}

static const Predicate *takes_from(const Doings *doings, uint32_t place) {
    const Tokens position = arcs_weight(arcs_of(&doings->options), place);
    return position ? doings->takes.items[position - 1] : predicate_constant(false);
}

static bool clears(const Doings *doings, uint32_t place) {
    return arcs_weight(arcs_of(&doings->cleared), place) != 0;
}

// Appends where `one` takes more from a place than `other`, by clearing it or as an alternative.
static void list_extra_takings(PredicateVec *parts, const Doings *one, const Doings *other,
                               Arena *arena) {
    for (size_t i = 0; i < one->cleared.count; i++) {
        const Arcs tokens = {&one->cleared.items[i], 1};
        if (!clears(other, tokens.items->place)) {
            vec_push(parts, predicate_at_least(arena, tokens, 2));
            vec_push(parts, predicate_without(predicate_at_least(arena, tokens, 1),
                                              takes_from(other, tokens.items->place), arena));
        }
    }
    for (size_t i = 0; i < one->options.count; i++) {
        const uint32_t place = one->options.items[i].place;
        if (!clears(one, place) && !clears(other, place)) {
            vec_push(parts,
                     predicate_without(takes_from(one, place), takes_from(other, place), arena));
        }
    }
}

// Holds wherever a binding is enabled and its counterpart does not do the same. With alternatives
// or clearings it may hold elsewhere too. NULL if that cannot be said in this net's places.
static const Predicate *disagreement(Checker *checker, uint32_t binding) {
    Arena *arena = checker->arena;
    const Binding *own = &checker->forth->from->net.bindings[binding];
    const Predicate *enabled = predicate_enabled(arena, own);
    const uint32_t counterpart = checker->forth->bindings[binding];
    if (counterpart == NO_INDEX) {
        return enabled;
    }
    const Binding *theirs = &checker->forth->to->net.bindings[counterpart];
    SCOPED(doings) Doings one = doings_of(own, NULL, arena);
    SCOPED(doings) Doings other = doings_of(theirs, checker->back, arena);
    if (!arcs_are_equal(one.change, other.change)) {
        return enabled;
    }
    const Predicate *theirs_enabled =
        matching_translate_predicate(checker->back, predicate_enabled(arena, theirs), arena);
    if (!theirs_enabled) {
        return NULL;
    }
    SCOPED(vec) PredicateVec takings = {0};
    list_extra_takings(&takings, &one, &other, arena);
    list_extra_takings(&takings, &other, &one, arena);
    return predicate_or(
        arena, predicate_without(enabled, theirs_enabled, arena),
        predicate_and(arena, enabled,
                      predicate_any(arena, takings.items, (uint32_t)takings.count)));
}

static Answer ask(Checker *checker, const Net *net, const Predicate *condition, bool brief) {
    const Structure structure = structure_find(net, checker->arena);
    Answer answer = {0};
    analysis_run(&(Inquiry){net, GRAPH_NET, &structure, &(Question){ASK_REACHABLE, condition}, 1,
                            checker->engine, checker->limits, .brief = brief},
                 &answer);
    return answer;
}

static bool others_lack(Checker *checker, const Tokens *marking) {
    const Net *net = &checker->forth->to->net;
    Tokens *translated = arena_new(checker->arena, Tokens, net_cell_count(net));
    if (!matching_translate(checker->forth, marking, translated)) {
        return true;
    }
    SCOPED(answer) Answer answer =
        ask(checker, net, predicate_marking(checker->arena, net, translated), true);
    return answer.holds == TRUTH_NO;
}

// Whether the counterpart is enabled in `before` and leads to `after`.
static bool others_follow(Checker *checker, uint32_t binding, const Tokens *before,
                          const Tokens *after) {
    const Net *net = &checker->forth->to->net;
    const uint32_t counterpart = checker->forth->bindings[binding];
    Tokens *theirs = arena_new(checker->arena, Tokens, net_cell_count(net));
    Tokens *wanted = arena_new(checker->arena, Tokens, net_cell_count(net));
    if (counterpart == NO_INDEX || !matching_translate(checker->forth, before, theirs) ||
        !matching_translate(checker->forth, after, wanted)) {
        return false;
    }
    const Net *own = &checker->forth->from->net;
    for (uint32_t p = net_first_input(own); p < own->place_count; p++) {
        const uint32_t place = checker->forth->places[p];
        theirs[place] = wanted[place] = MIN(before[p], net_highest_value(net, place));
    }
    return firing_enabled(net, counterpart, theirs) && firing_apply(net, counterpart, theirs) &&
           marking_equal(net, theirs, wanted);
}

// False if each binding that disagrees at the end of the trace is kept from firing there, or does
// the same after all.
static bool take_example(GraphDifference *difference, Checker *checker, const Trace *trace,
                         const Predicate *const *disagreements) {
    const Net *net = &checker->forth->from->net;
    SCOPED(memory) Tokens *end = trace_end(trace, net, GRAPH_NET);
    ASSERT(end);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (!predicate_holds(disagreements[b], end) || !firing_allowed(net, GRAPH_NET, b, end)) {
            continue;
        }
        SCOPED(memory) Tokens *marking = marking_copy(net, end);
        if (firing_apply(net, b, marking) && !others_follow(checker, b, end, marking)) {
            difference->firings = 1;
            vec_push(&difference->transitions,
                     (ExtraFirings){net->bindings[b].transition, .count = 1});
            Trace *example = &vec_last(&difference->transitions).example;
            trace_append(example, trace);
            trace_add(example, b);
            if (others_lack(checker, marking)) {
                difference->markings = 1;
                trace_append(&difference->to_marking, example);
            }
            return true;
        }
    }
    return false;
}

Truth equivalence_refute(GraphDifference *difference, const NameMatching *forth,
                         const NameMatching *back, const Engine *engine,
                         const ResourceLimits *limits) {
    ASSERT(forth->from == back->to && forth->to == back->from);
    if (!places_match(forth)) {
        return TRUTH_UNKNOWN;
    }
    SCOPED(arena) Arena arena = {0};
    Checker checker = {forth, back, engine, limits, &arena};
    const Net *net = &forth->from->net;
    const Predicate **parts = arena_new(&arena, const Predicate *, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        parts[b] = disagreement(&checker, b);
        if (!parts[b]) {
            return TRUTH_UNKNOWN;
        }
    }
    SCOPED(answer) Answer answer =
        ask(&checker, net, predicate_any(&arena, parts, net->binding_count), false);
    if (answer.holds == TRUTH_YES && !take_example(difference, &checker, &answer.trace, parts)) {
        return TRUTH_UNKNOWN;
    }
    return answer.holds;
}
