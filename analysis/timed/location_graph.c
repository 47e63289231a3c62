#include "analysis/timed/location_graph.h"

static bool leads_within(const LocationGraph *graph, const TimedEdge *edge) {
    return !edge->is_guess && edge->target < graph->count && graph->has[edge->target];
}

static bool is_exit(const Automaton *automaton, uint32_t source, const TimedEdge *edge) {
    if (edge->step.kind != ROUTE_FIRE) {
        return edge->step.kind == ROUTE_IDLE && edge->target != source && !edge->is_guess;
    }
    const Binding *binding = &automaton->spec.machine->net->bindings[edge->step.subject];
    bool is_unasked = !binding->guarded && !edge->is_guess;
    for (uint32_t i = 0; i < edge->move_count; i++) {
        is_unasked &= edge->moves[i].kind != MOVE_POST && edge->moves[i].kind != MOVE_GUARD;
    }
    return is_unasked;
}

// Where it can stay idle, a timer must end that, and no post may be needed meanwhile.
static uint32_t count_exits(const Automaton *automaton, uint32_t source) {
    const Machine *machine = automaton->spec.machine;
    const Location *location = automaton->locations.items[source];
    uint32_t count = 0;
    bool may_stay = false;
    for (const TimedEdge *edge = location->edges; edge < location->edges + location->edge_count;
         edge++) {
        count += is_exit(automaton, source, edge);
        may_stay |= edge->step.kind == ROUTE_IDLE && edge->target == source;
    }
    for (size_t slot = 0; may_stay && slot < automaton->tracked.count; slot++) {
        count = machine->events[automaton->tracked.items[slot]].longest_gap_ms ? 0 : count;
    }
    return count;
}

static void list_arrivals(LocationGraph *graph) {
    Location *const *locations = graph->automaton->locations.items;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t source = 0; source < graph->count; source++) {
            for (uint32_t i = 0; graph->has[source] && i < locations[source]->edge_count; i++) {
                const TimedEdge *edge = &locations[source]->edges[i];
                if (leads_within(graph, edge) && pass) {
                    graph->arrivals[--graph->starts[edge->target]] =
                        (Arrival){source, edge, is_exit(graph->automaton, source, edge)};
                } else if (leads_within(graph, edge)) {
                    graph->starts[edge->target]++;
                }
            }
        }
        for (uint32_t l = 0; !pass && l < graph->count; l++) {
            graph->starts[l + 1] += graph->starts[l];
        }
        if (!pass) {
            graph->arrivals = memory_new(graph->starts[graph->count], sizeof(Arrival));
        }
    }
}

LocationGraph location_graph_make(Automaton *automaton, const bool *has, uint32_t count) {
    Budget *budget = automaton->budget;
    for (uint32_t l = 0; l < (has ? count : automaton->locations.count) && !budget->stop; l++) {
        const Location *location = has && !has[l] ? NULL : automaton_expand(automaton, l);
        for (uint32_t i = 0; location && i < location->edge_count && !budget->stop; i++) {
            automaton_follow(automaton, l, &location->edges[i]);
        }
        budget->progress = (Progress){"timed", "states", l, budget->progress.seconds};
    }
    LocationGraph graph = {automaton, .count = has ? count : (uint32_t)automaton->locations.count};
    graph.count = budget->stop ? 0 : graph.count;
    graph.has = memory_new(graph.count, sizeof(bool));
    graph.starts = memory_new(graph.count + 1, sizeof(uint32_t));
    graph.exit_counts = memory_new(graph.count, sizeof(uint32_t));
    for (uint32_t l = 0; l < graph.count; l++) {
        graph.has[l] = !has || has[l];
        graph.exit_counts[l] = graph.has[l] ? count_exits(automaton, l) : 0;
    }
    list_arrivals(&graph);
    return graph;
}

void location_graph_free(LocationGraph *graph) {
    free(graph->has);
    free(graph->starts);
    free(graph->exit_counts);
    free(graph->arrivals);
}
