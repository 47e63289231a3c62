// Puts a flat net together. The builder copies all it is given into its arena.
#ifndef PNC_ANALYSIS_NET_BUILDER_H
#define PNC_ANALYSIS_NET_BUILDER_H

#include "analysis/net/net.h"

// A binding as arcs. Arcs and events may be in any order and may repeat.
typedef struct {
    Arcs pre, post; // tokens that are only read stand in both
    const TokenLimit *inhibitors;
    uint32_t inhibitor_count;
    const QueueArc *queue_arcs; // at most one for each queue
    uint32_t queue_arc_count;
    const Alternatives *alternatives;
    uint32_t alternative_count;
    const Predicate *condition; // or NULL; it is not copied
    const Clearing *clearings;  // they may overlap; what is read there stands in `pre` alone
    uint32_t clearing_count;
    const Assignment *assignments; // their pieces are not copied
    uint32_t assignment_count;
    const EventWait *event_options; // of two events or more each; those need not be in `events`
    uint32_t event_option_count;
    uint32_t delay_spread_ms; // by which the delay may be shorter
    // The rest is as in Binding.
    uint32_t transition;
    int32_t priority;
    bool guarded;
    uint32_t delay_ms;
    const uint32_t *events;
    uint32_t event_count;
} BindingSpec;

// Start from (NetBuilder){.arena = arena}.
typedef struct {
    Arena *arena;
    Schedule schedule;
    uint32_t transition_count; // grows as bindings are added; raise it for those that have none
    VEC(Tokens) initial, words;
    VEC(Binding) bindings;
    VEC(Queue) queues;
    VEC(TokenLimit) capacities;
    VEC(Tokens) highest;
    uint32_t input_count;
    ArcVec post; // of the binding being added
} NetBuilder;

uint32_t net_add_place(NetBuilder *builder, Tokens initial);

// Variables come after all places, and inputs after those. Each returns its place.
uint32_t net_add_variable(NetBuilder *builder, Tokens initial, Tokens highest);
uint32_t net_add_input(NetBuilder *builder, Tokens highest);

// The initial marking must fit. Capacities may not overlap.
void net_add_capacity(NetBuilder *builder, TokenLimit capacity);

// Orders places that are already added, and adds their capacity. `word` is the initial content (see
// word.h), which must agree with the places' initial counts.
uint32_t net_add_queue(NetBuilder *builder, Queue queue, Tokens word);

// `same_choice` says that it differs from the previous binding only in `out` values.
// Returns its index, or NO_INDEX if weights add up to more than TOKENS_MAX.
uint32_t net_add_binding(NetBuilder *builder, const BindingSpec *spec, bool same_choice);

// `choices` have timers, may come in any order, and may repeat.
void net_set_restarts(NetBuilder *builder, uint32_t binding, const uint32_t *choices,
                      uint32_t count);

// Derives the tests for capacities, the plain arcs and the turns, and frees the builder.
Net net_finish(NetBuilder *builder);

// The same places with some of the bindings, which are whole choices in rising order. They restart
// no timers but their own.
Net net_with_bindings(const Net *net, const uint32_t *bindings, uint32_t count, Arena *arena);

// Frees a builder that will not be finished.
void net_abandon(NetBuilder *builder);

#endif
