// While the post waits, a binding that needs it can pre-empt more than the controller's graph says.
// Whatever can happen then can also happen without it. So where a transient post is dropped, the
// step may as well keep it too: that adds no run, and saves a guard.
#include "analysis/symbolic/reaction.h"

#include "analysis/net/plain.h"
#include "analysis/symbolic/queries.h"

enum { BINDING_WORK = 10, CONFLICT_WORK = 80 };

typedef struct {
    Diagram *diagram;
    const Machine *machine;
    uint32_t event;
    IndexVec takers; // the bindings that need the event and have no delay
} Post;

// Says whether a taker counts, in a step that fires `fired`.
typedef bool TakerFilter(const Post *post, const Binding *taker, const Binding *fired);

// If enabled. Apart from the post, only the events of the binding that fires are sure to be there.
static bool is_ready(const Post *post, const Binding *taker, const Binding *fired) {
    bool ready = !taker->guarded;
    for (uint32_t i = 0; i < taker->event_count && ready; i++) {
        ready = taker->events[i] == post->event || binding_waits_for(fired, taker->events[i]);
    }
    return ready;
}

static bool preempts(const Post *post, const Binding *taker, const Binding *fired) {
    return firing_comes_first(post->machine->net, taker, fired) && is_ready(post, taker, fired);
}

// After a body the fired binding's posts are gone, and no guard is asked.
static bool listens_after_body(const Post *post, const Binding *taker, const Binding *fired) {
    (void)post;
    (void)fired;
    return taker->event_count == 1;
}

// The move, where none of the takers that count is enabled.
static Move unless_takers(const Post *post, SaturationRule rule, TakerFilter *counts) {
    Diagram *diagram = post->diagram;
    Conditions *conditions = &diagram->conditions;
    Budget *budget = diagram->forest.budget;
    const Binding *fired = &post->machine->net->bindings[rule.binding];
    const size_t list = condition_open(conditions);
    condition_add(conditions, diagram->moves.entries.items[rule.move].effect.guard);
    for (size_t i = 0; i < post->takers.count && budget_spend(budget, BINDING_WORK); i++) {
        const Binding *taker = &post->machine->net->bindings[post->takers.items[i]];
        if (counts(post, taker, fired) && budget_spend(budget, CONFLICT_WORK) &&
            !structure_excludes(diagram->problem->structure, taker, fired)) {
            condition_add(conditions, condition_disabled(conditions, taker, fired->plain->pre));
        }
    }
    return move_guarded(&diagram->moves, rule.move, condition_close_all(conditions, list));
}

static void add_posted_steps(Reaction *reaction, const Post *post) {
    const Machine *machine = post->machine;
    SCOPED(vec) VEC(SaturationRule) keeping = {0};
    SCOPED(vec) VEC(SaturationRule) ending = {0};
    const RuleRange rules = reaction->steps[PHASE_FREE][PHASE_FREE].rules;
    for (const SaturationRule *at = rules.begin; at != rules.end; at++) {
        const Binding *fired = &machine->net->bindings[at->binding];
        if (binding_waits_for(fired, post->event)) { // the graph has all that pre-empts it
            vec_push(&ending, *at);
            continue;
        }
        const SaturationRule rule = {unless_takers(post, *at, preempts), at->binding};
        vec_push(&keeping, rule);
        if (machine->events[post->event].transient) {
            vec_push(&ending, (SaturationRule){unless_takers(post, rule, is_ready), rule.binding});
            if (machine->has_body[fired->transition]) {
                const Move dropped = unless_takers(post, rule, listens_after_body);
                vec_push(&ending, (SaturationRule){dropped, rule.binding});
            }
        }
    }
    Bundles *bundles = &post->diagram->bundles;
    Relation *steps = reaction->steps[PHASE_POSTED];
    steps[PHASE_POSTED] = relation_of_rules(bundles, keeping.items, keeping.count);
    steps[PHASE_FREE] = relation_of_rules(bundles, ending.items, ending.count);
}

// `posted` is the one event that is sure to be there, or NO_INDEX.
static Move idle_test(Diagram *diagram, uint32_t posted) {
    const Net *net = diagram->problem->net;
    Conditions *conditions = &diagram->conditions;
    const size_t list = condition_open(conditions);
    for (uint32_t t = 0;
         t < net->binding_count && budget_spend(diagram->forest.budget, BINDING_WORK); t++) {
        const Binding *binding = &net->bindings[t];
        if (binding_waits_only_for_events(binding) &&
            binding->event_count == (binding_waits_for(binding, posted) ? 1 : 0)) {
            condition_add(conditions, condition_disabled(conditions, binding, (Arcs){0}));
        }
    }
    return move_guarded(&diagram->moves, MOVE_DONE, condition_close_all(conditions, list));
}

Reaction reaction_make(Diagram *diagram, const Machine *machine, Trigger trigger) {
    Reaction reaction = {.diagram = diagram,
                         .start = trigger.condition ? PHASE_FREE : PHASE_POSTED};
    const RuleIndex all = diagram->rules.all;
    reaction.steps[PHASE_FREE][PHASE_FREE] = relation_of_rules(
        &diagram->bundles, all.items, all.starts[diagram->rules.first_bucket[diagram->top + 1]]);
    reaction.idles[PHASE_FREE] = idle_test(diagram, NO_INDEX);
    if (!trigger.condition) {
        Post post = {.diagram = diagram, .machine = machine, .event = trigger.event};
        for (uint32_t t = 0; t < machine->net->binding_count; t++) {
            const Binding *binding = &machine->net->bindings[t];
            if (!binding->delay_ms && binding_waits_for(binding, trigger.event)) {
                vec_push(&post.takers, t);
            }
        }
        add_posted_steps(&reaction, &post);
        reaction.idles[PHASE_POSTED] = idle_test(diagram, trigger.event);
        vec_free(&post.takers);
    }
    return reaction;
}

States reaction_successors(const Reaction *reaction, States states, Node within) {
    Diagram *diagram = reaction->diagram;
    States next = {0};
    for (Phase to = 0; to < PHASE_COUNT; to++) {
        for (Phase from = 0; from < PHASE_COUNT; from++) {
            const Node more = set_successors(diagram, diagram->top, states.in[from],
                                             reaction->steps[from][to].bundle);
            next.in[to] = set_union(&diagram->forest, diagram->top, next.in[to], more);
        }
        next.in[to] = set_intersection(&diagram->forest, diagram->top, next.in[to], within);
    }
    return next;
}

States reaction_predecessors(const Reaction *reaction, States states, States goal) {
    Diagram *diagram = reaction->diagram;
    States found = {0};
    for (Phase from = 0; from < PHASE_COUNT; from++) {
        for (Phase to = 0; to < PHASE_COUNT; to++) {
            const Node more = set_predecessors(diagram, diagram->top, states.in[from],
                                               reaction->steps[from][to].bundle, goal.in[to]);
            found.in[from] = set_union(&diagram->forest, diagram->top, found.in[from], more);
        }
    }
    return found;
}

States reaction_idlers(const Reaction *reaction, States states) {
    for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
        states.in[phase] = select_by_move(reaction->diagram, reaction->diagram->top,
                                          states.in[phase], reaction->idles[phase], true);
    }
    return states;
}

void reaction_collect_if_due(const Reaction *reaction, Layers *layers) {
    Diagram *diagram = reaction->diagram;
    if (diagram->forest.cell_count < diagram->collect_at || diagram_stopped(diagram)) {
        return;
    }
    SCOPED(vec) VEC(Node *) roots = {0};
    for (size_t i = 0; i < layers->count; i++) {
        for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
            vec_push(&roots, &layers->items[i].in[phase]);
        }
    }
    collection_run(diagram, reaction->floor, roots.items, roots.count);
}
