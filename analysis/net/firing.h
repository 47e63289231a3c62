// The firing rule in its plainest form. Engines may compile it into something faster, and every
// trace is replayed against this one.
#ifndef PNC_ANALYSIS_NET_FIRING_H
#define PNC_ANALYSIS_NET_FIRING_H

#include "analysis/net/net.h"

// In a graph, an enabled binding can fire unless an enabled one pre-empts it.
typedef enum { GRAPH_NET, GRAPH_CONTROLLER } Graph;

// Its tests, with the inputs as the marking has them; nothing of priorities or waiting.
bool firing_enabled(const Net *net, uint32_t binding, const Tokens *marking);

bool firing_test_passes(const Net *net, const Test *test, const Tokens *marking);

// Whether the schedule always offers `one` its turn before `other`.
bool firing_comes_first(const Net *net, const Binding *one, const Binding *other);

// Whether any posts that are enough for the binding are enough for this wait.
bool firing_implies_wait(const Binding *binding, EventWait wait);

// Whether any posts that are enough for `loser` are enough for `winner`.
bool firing_shares_events(const Binding *winner, const Binding *loser);

// Whether `winner`, when enabled, keeps `loser` from firing. In the net's graph that takes an
// unconditional winner of higher priority. In the controller's, the winner has an earlier turn
// (under `random`, a higher priority) and waits for nothing but events that the loser needs too,
// or else it is one of the loser's pre-empters.
bool firing_preempts(const Net *net, Graph graph, uint32_t winner, uint32_t loser);

// How many of its pre-empters count in this graph. They alone can pre-empt it from a later turn.
static inline uint32_t firing_preempter_count(const Binding *binding, Graph graph) {
    return graph == GRAPH_CONTROLLER ? binding->preempter_count : 0;
}

// An enabled binding that pre-empts this one, or NO_INDEX.
uint32_t firing_preempted_by(const Net *net, Graph graph, uint32_t binding, const Tokens *marking);

bool firing_allowed(const Net *net, Graph graph, uint32_t binding, const Tokens *marking);

// Drops from a list of the enabled bindings, in order of turns, those that cannot fire.
// Returns the new count.
uint32_t firing_filter(const Net *net, Graph graph, const Tokens *marking, uint32_t *enabled,
                       uint32_t count);

// Lists what can fire, in order of turns, into room for every binding. Returns the count.
uint32_t firing_list(const Net *net, Graph graph, const Tokens *marking, uint32_t *bindings);

// Fires an enabled binding. False, with the marking as it was, if a cell would pass TOKENS_MAX.
bool firing_apply(const Net *net, uint32_t binding, Tokens *marking);

// One part of that, with no test for overflow. `old` is the marking before the firing.
void firing_apply_effect(const Net *net, const Effect *effect, const Tokens *old, Tokens *marking);

bool firing_stays_in_range(const Net *net, const Assignment *assignment, const Tokens *marking);

// False only if nothing is ever pre-empted in this graph.
bool graph_has_conflicts(const Net *net, Graph graph);

// Whether more tokens never stop a firing: no limits, queues or conflicts.
bool graph_is_monotone(const Net *net, Graph graph);

// False only if the controller's graph is certainly the net's.
bool graphs_may_differ(const Net *net);

#endif
