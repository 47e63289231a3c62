#include "analysis/timed/guide.h"

#include "analysis/engine/tuning.h"

static uint32_t next_position(const Route *route, uint32_t position) {
    for (size_t tries = 0; tries < route->steps.count; tries++, position++) {
        position -= position == route->steps.count ? (uint32_t)route->loop_length : 0;
        if (position == route->steps.count) {
            break;
        }
        if (route->steps.items[position].kind != ROUTE_IDLE) {
            return position;
        }
    }
    return NO_INDEX;
}

static RouteStep awaited_step(const Net *net, const Route *route, uint32_t position,
                              const Stage *stage) {
    RouteStep awaited = {ROUTE_IDLE, 0};
    uint32_t longest = 0;
    for (size_t i = position; i < MIN(route->steps.count, (size_t)position + GUIDE_LOOKAHEAD);
         i++) {
        const RouteStep step = route->steps.items[i];
        const Binding *binding = step.kind == ROUTE_FIRE ? &net->bindings[step.subject] : NULL;
        const uint32_t clock = binding && binding->delay_ms > longest
                                   ? location_clock(stage->location, binding->choice)
                                   : 0;
        if (clock && zone_most(stage->zone, clock) < binding->delay_ms) {
            awaited = step;
            longest = binding->delay_ms;
        }
    }
    return awaited;
}

Advice guide_advise(const Automaton *automaton, const Route *route, bool dives, uint32_t position,
                    const Stage *stage) {
    Advice advice = {automaton,       stage->location,
                     dives,           route ? next_position(route, position) : NO_INDEX,
                     {ROUTE_IDLE, 0}, {ROUTE_IDLE, 0}};
    if (advice.position != NO_INDEX) {
        advice.next = route->steps.items[advice.position];
    }
    if (advice.position != NO_INDEX && dives) {
        advice.awaited = awaited_step(automaton->spec.machine->net, route, advice.position, stage);
    }
    return advice;
}

bool advice_is_next(const Advice *advice, const TimedEdge *edge) {
    const RouteStep step = edge_route_step(edge);
    return step.kind != ROUTE_IDLE && step.kind == advice->next.kind &&
           step.subject == advice->next.subject;
}

// A route that left a rate out has no posts of that event.
static bool serves_next(const Advice *advice, const TimedEdge *edge) {
    if (edge->step.kind != ROUTE_POST || edge->triggers || advice->next.kind != ROUTE_FIRE ||
        edge->posts_only_unknown ||
        advice->location->state.posts[advice->automaton->slots[edge->step.subject]]) {
        return false;
    }
    return binding_waits_for(&advice->automaton->spec.machine->net->bindings[advice->next.subject],
                             edge->step.subject);
}

// Whether it comes by itself as time runs on, or has to because its event must.
static bool comes_unasked(const Machine *machine, const TimedEdge *edge) {
    if (edge->step.kind != ROUTE_FIRE) {
        return edge->step.kind == ROUTE_POST && machine->events[edge->step.subject].longest_gap_ms;
    }
    const Binding *binding = &machine->net->bindings[edge->step.subject];
    bool unasked = !binding->guarded && !binding_tests_inputs(machine->net, binding);
    for (uint32_t i = 0; i < binding->event_count; i++) {
        unasked &= machine->events[binding->events[i]].longest_gap_ms != 0;
    }
    return unasked;
}

static bool may_take(const Binding *binding, uint32_t place) {
    bool takes = false;
    for (const Effect *effect = binding->effects;
         !takes && effect < binding->effects + binding->effect_count; effect++) {
        takes =
            (effect->kind == EFFECT_TOKENS && arcs_weight(effect->change, place) < 0) ||
            (effect->kind == EFFECT_CLEAR && place - effect->cleared.first < effect->cleared.count);
        for (uint32_t i = 0; effect->kind == EFFECT_TAKE_FIRST && i < effect->alternatives.count;
             i++) {
            takes |= effect->alternatives.items[i].place == place;
        }
    }
    return takes;
}

// From the other's plain inputs, or from all of its alternatives.
static bool takes_tokens_of(const Net *net, RouteStep step, RouteStep other) {
    if (step.kind != ROUTE_FIRE || other.kind != ROUTE_FIRE) {
        return false;
    }
    const Binding *taker = &net->bindings[step.subject];
    const Binding *needy = &net->bindings[other.subject];
    bool takes = false;
    for (const Test *test = needy->tests; !takes && test < needy->tests + needy->test_count;
         test++) {
        for (uint32_t i = 0; test->kind == TEST_TOKENS && i < test->tokens.count; i++) {
            takes |= may_take(taker, test->tokens.items[i].place);
        }
        bool takes_all = test->kind == TEST_ALTERNATIVES;
        for (uint32_t i = 0; takes_all && i < test->alternatives.count; i++) {
            takes_all = may_take(taker, test->alternatives.items[i].place);
        }
        takes |= takes_all;
    }
    return takes;
}

EdgeGroup advice_group(const Advice *advice, const TimedEdge *edge) {
    const Machine *machine = advice->automaton->spec.machine;
    if (edge->step.kind == ROUTE_IDLE) {
        return EDGES_IDLE;
    }
    if (advice_is_next(advice, edge) || serves_next(advice, edge)) {
        const bool draws_out = advice->location->state.watching &&
                               advice->automaton->spec.query->kind == QUERY_DELAY_MS;
        return advice->dives && draws_out ? EDGES_PUT_OFF : EDGES_GUIDED;
    }
    if (!advice->dives || edge->triggers ||
        takes_tokens_of(machine->net, edge->step, advice->next) ||
        takes_tokens_of(machine->net, edge->step, advice->awaited)) {
        return EDGES_OTHERS;
    }
    return comes_unasked(machine, edge)         ? EDGES_TIMED
           : advice->awaited.kind == ROUTE_FIRE ? EDGES_ASKED
                                                : EDGES_OTHERS;
}
