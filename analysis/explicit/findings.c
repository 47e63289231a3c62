#include "analysis/explicit/findings.h"

#include "analysis/lowering/free_inputs.h"
#include "analysis/net/plain.h"

bool finding_settles(const Question *question, const Net *net, const Tokens *marking,
                     bool deadlock) {
    switch (question->kind) {
    case ASK_REACHABLE:
        return predicate_holds(question->condition, marking);
    case ASK_DEADLOCK_FREE:
    case ASK_HOME:
        return deadlock && !(question->condition && predicate_holds(question->condition, marking));
    case ASK_REVERSIBLE:
        return deadlock && !marking_equal(net, marking, net->initial);
    case ASK_BOUNDED:
    case ASK_ALL_FIRE:
    case ASK_BOUNDS:
    case ASK_COUNTS:
    case ASK_IN_RANGE:
        return false;
    }
    UNREACHABLE();
}

bool finding_settles_next(const Question *question, const Net *net, const Tokens *marking,
                          bool deadlock, uint32_t *start, Budget *budget) {
    if (question->kind == ASK_REACHABLE) {
        return predicate_holds_next(question->condition, marking, start, &budget->work);
    }
    budget->work += deadlock && question->condition ? 2 * predicate_size(question->condition) : 2;
    return finding_settles(question, net, marking, deadlock);
}

void finding_record(const Question *question, Answer *answer, Trace trace) {
    trace_free(&answer->trace);
    answer->holds = truth_of(question->kind == ASK_REACHABLE);
    answer->trace = trace;
}

// The effect of a part of the sequence, with counts of the places that it lowers and raises.
typedef struct {
    WideTokens *change;
    uint32_t lowered, raised;
} Displacement;

static void add_effect(Displacement *effect, Arcs change, Tokens sign) {
    for (uint32_t i = 0; i < change.count; i++) {
        WideTokens *cell = &effect->change[change.items[i].place];
        effect->lowered -= *cell < 0;
        effect->raised -= *cell > 0;
        *cell += (WideTokens)sign * change.items[i].weight;
        effect->lowered += *cell < 0;
        effect->raised += *cell > 0;
    }
}

static bool try_pump(const Problem *problem, Answer *answers, const IndexVec *steps, size_t begin,
                     size_t end) {
    const Net *net = problem->net;
    SCOPED(trace) Trace lead = trace_of_steps(steps->items, begin);
    SCOPED(trace) Trace pump = trace_of_steps(steps->items + begin, end - begin);
    SCOPED(memory) Tokens *marking = trace_end(&lead, net, problem->graph);
    SCOPED(memory) Tokens *after = marking && net->input_count ? marking_copy(net, marking) : NULL;
    if (after && trace_replay(&pump, net, problem->graph, after)) {
        trace_add_input_changes(&pump, net, after, marking);
    }
    const bool pumps = marking && trace_pumps(&pump, net, problem->graph, marking);
    for (uint32_t q = 0; pumps && q < problem->question_count; q++) {
        if (question_is_about_bounds(&problem->questions[q]) && answers[q].holds == TRUTH_UNKNOWN) {
            answers[q].holds = TRUTH_NO;
            trace_append(&answers[q].trace, &lead);
            trace_append(&answers[q].pump, &pump);
        }
    }
    return pumps;
}

// What each step does in its place in the sequence, apart from the inputs.
static const Arcs *changes_along(const Net *net, const IndexVec *steps, Arena *arena) {
    Arcs *changes = arena_new(arena, Arcs, steps->count);
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    SCOPED(vec) ArcVec change = {0};
    for (size_t i = 0; i < steps->count; i++) {
        if (step_changes_input(net, steps->items[i])) {
            const InputChange input = input_change_of(net, steps->items[i]);
            marking[input.place] = input.value;
            continue;
        }
        SCOPED(memory) Tokens *before = marking_copy(net, marking);
        firing_apply(net, steps->items[i], marking);
        change.count = 0;
        for (uint32_t p = 0; p < net->place_count; p++) {
            if (marking[p] != before[p]) {
                vec_push(&change, (Arc){p, marking[p] - before[p]});
            }
        }
        changes[i] = arcs_copy(arena, arcs_of(&change));
    }
    return changes;
}

static Arcs change_at(const Net *net, const IndexVec *steps, const Arcs *changes, size_t at) {
    return changes ? changes[at] : net->bindings[steps->items[at]].plain->change;
}

bool finding_pump(const Problem *problem, Answer *answers, const IndexVec *steps, Budget *budget) {
    const Net *net = problem->net;
    Displacement effect = {memory_new(net->place_count, sizeof(WideTokens)), 0, 0};
    SCOPED(arena) Arena arena = {0};
    const Arcs *changes = net->needs_lowering ? changes_along(net, steps, &arena) : NULL;
    uint32_t tries = 0;
    bool found = false;
    for (size_t end = 1; end <= steps->count && !found && tries < MOST_PUMP_TRIES; end++) {
        if (end == MOST_PUMP_ENDS / 2 && steps->count > MOST_PUMP_ENDS) {
            end = steps->count - MOST_PUMP_ENDS / 2;
        }
        size_t begin = end;
        const size_t longest = end == steps->count ? end : LONGEST_PUMP;
        while (begin > 0 && end - begin < longest && !found && tries < MOST_PUMP_TRIES) {
            add_effect(&effect, change_at(net, steps, changes, --begin), 1);
            if (!effect.lowered && effect.raised) {
                tries++;
                budget->work += 30 * (end + net->binding_count + net->place_count);
                found = try_pump(problem, answers, steps, begin, end);
            }
        }
        for (size_t i = begin; i < end; i++) {
            add_effect(&effect, change_at(net, steps, changes, i), -1);
        }
        if (!budget_spend(budget, 20 * (end - begin))) {
            break;
        }
    }
    free(effect.change);
    return found;
}
