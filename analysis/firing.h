// The firing rule in its plainest form. Engines may compile it into something faster, and every
// trace is replayed against this one.
#ifndef PNC_ANALYSIS_FIRING_H
#define PNC_ANALYSIS_FIRING_H

#include "analysis/net.h"

// In a graph, an enabled transition can fire unless an enabled one beats it.
typedef enum { GRAPH_NET, GRAPH_CONTROLLER } Graph;

// Tokens, limits and queue order; nothing of priorities or waiting.
bool firing_enabled(const Net *net, uint32_t transition, const Tokens *marking);

// The part of firing_enabled that looks at the order in queues.
bool firing_order_fits(const Net *net, uint32_t transition, const Tokens *marking);

// Whether the schedule always offers `one` its turn before `other`.
bool firing_comes_first(const Net *net, const Transition *one, const Transition *other);

// Whether `loser` waits for every event that `winner` does.
bool firing_shares_events(const Transition *winner, const Transition *loser);

// Whether `winner`, when enabled, keeps `loser` from firing. In the net's graph that takes an
// unconditional winner of higher priority. In the controller's, the winner has an earlier turn
// (under `random`, a higher priority) and waits for nothing but events that the loser needs too,
// or else it is one of the loser's outrunners.
bool firing_beats(const Net *net, Graph graph, uint32_t winner, uint32_t loser);

// How many of its outrunners count in this graph. They alone can beat it from a later turn.
static inline uint32_t firing_outrunner_count(const Transition *transition, Graph graph) {
    return graph == GRAPH_CONTROLLER ? transition->outrunner_count : 0;
}

// An enabled transition that beats this one, or NO_INDEX.
uint32_t firing_beaten_by(const Net *net, Graph graph, uint32_t transition, const Tokens *marking);

bool firing_allowed(const Net *net, Graph graph, uint32_t transition, const Tokens *marking);

// Drops from a list of the enabled transitions, in order of turns, those that cannot fire.
// Returns the new count.
uint32_t firing_filter(const Net *net, Graph graph, const Tokens *marking, uint32_t *enabled,
                       uint32_t count);

// Lists what can fire, in order of turns, into room for every transition. Returns the count.
uint32_t firing_list(const Net *net, Graph graph, const Tokens *marking, uint32_t *transitions);

// Fires an enabled transition. False, with the marking as it was, if a cell would pass TOKENS_MAX.
bool firing_apply(const Net *net, uint32_t transition, Tokens *marking);

// False only if nothing is ever beaten in this graph.
bool graph_has_contests(const Net *net, Graph graph);

// Whether more tokens never stop a firing: no limits, queues or contests.
bool graph_is_monotone(const Net *net, Graph graph);

// False only if the controller's graph is certainly the net's.
bool graphs_may_differ(const Net *net);

#endif
