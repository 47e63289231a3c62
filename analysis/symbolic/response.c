// A state is pending if a run from the trigger can come to it with no response on the way. The
// pending states are found breadth first, unless one of them can idle. Their successors among
// themselves are then those that have a run of at least one step behind them, and so on. These
// layers shrink, so they either run out, which counts the steps, or stand still on a cycle.
#include "analysis/symbolic/queries.h"
#include "analysis/symbolic/reaction.h"

enum { LAYER_WORK = 100 };

typedef struct {
    Reaction reaction;
    Node reached;
    Node unanswered; // the reachable markings without the response
    Node starts;     // those of them in which the trigger holds
    Layers layers;
} Measure;

// False if the budget has stopped.
static bool add_layer(Measure *measure, States states) {
    Forest *forest = &measure->reaction.diagram->forest;
    vec_push(&measure->layers, states);
    forest_claim(forest, 2 * sizeof states);
    reaction_collect_if_due(&measure->reaction, &measure->layers);
    return budget_spend(forest->budget, LAYER_WORK);
}

static void keep_last_layer(Measure *measure) {
    measure->layers.items[0] = vec_last(&measure->layers);
    measure->layers.count = 1;
}

// Layer k has the states within k steps of the trigger. If this returns true, the last one has only
// those that can idle, and otherwise all that are pending.
static bool spread_until_idle(Measure *measure) {
    const Reaction *reaction = &measure->reaction;
    Diagram *diagram = reaction->diagram;
    States next = {0};
    next.in[reaction->start] = measure->starts;
    while (add_layer(measure, next)) {
        const States seen = vec_last(&measure->layers);
        const States idlers = reaction_idlers(reaction, seen);
        if (!states_are_empty(idlers)) {
            vec_last(&measure->layers) = idlers;
            return true;
        }
        next = reaction_successors(reaction, seen, measure->unanswered);
        for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
            next.in[phase] =
                set_union(&diagram->forest, diagram->top, seen.in[phase], next.in[phase]);
        }
        if (states_equal(next, seen)) {
            break;
        }
    }
    return false;
}

// From the pending states alone. Layer k then has those that can come k or more steps after the
// trigger. False if some can come after any number.
static bool layers_run_out(Measure *measure) {
    for (;;) {
        const States last = vec_last(&measure->layers);
        const States next = reaction_successors(&measure->reaction, last, measure->unanswered);
        if (states_are_empty(next)) {
            return true;
        }
        if (states_equal(next, last) || !add_layer(measure, next)) {
            return false;
        }
    }
}

// The part of the first layer from which firings can go on for ever within it.
static States find_endless(Measure *measure) {
    measure->layers.count = 1;
    for (;;) {
        const States last = measure->layers.items[0];
        const States next = reaction_predecessors(&measure->reaction, last, last);
        measure->layers.count = 0;
        if (states_equal(next, last) || !add_layer(measure, next)) {
            return last;
        }
    }
}

// It means nothing if the budget stops.
static ResponseBound measure_response(Measure *measure) {
    const Reaction *reaction = &measure->reaction;
    ResponseBound bound = {.is_bounded = TRUTH_NO};
    if (spread_until_idle(measure)) {
        reaction_run_through(reaction, measure->starts, &measure->layers, &bound);
        return bound;
    }
    keep_last_layer(measure);
    if (!layers_run_out(measure)) {
        reaction_run_round(reaction, measure->starts, find_endless(measure), &bound);
        return bound;
    }
    bound.is_bounded = TRUTH_YES;
    bound.steps = measure->layers.count;
    // Any firing from the last layer brings the response.
    add_layer(measure, (States){{measure->reached, measure->reached}});
    reaction_run_through(reaction, measure->starts, &measure->layers, &bound);
    return bound;
}

static bool read_response(Diagram *diagram, Node reached, void *result) {
    ResponseQuestion *question = result;
    if (diagram->cut_short) {
        return false;
    }
    const Predicate *condition = question->trigger.condition;
    const Node unanswered = select_by_predicate(diagram, reached, question->response, false);
    const Node starts =
        condition ? select_by_predicate(diagram, unanswered, condition, true) : unanswered;
    ResponseBound bound = {.is_bounded = TRUTH_YES};
    if (starts != NODE_EMPTY) {
        Measure measure = {reaction_make(diagram, question->machine, question->trigger), reached,
                           unanswered, starts, .layers = {0}};
        measure.reaction.floor = collection_plan(diagram, MAX(reached, MAX(unanswered, starts)));
        bound = measure_response(&measure);
        vec_free(&measure.layers);
    }
    if (diagram_stopped(diagram)) {
        trace_free(&bound.lead_in);
        trace_free(&bound.reaction);
        return false;
    }
    question->bound = bound;
    return true;
}

Reading reading_of_response(ResponseQuestion *question) {
    return (Reading){read_response, question};
}

ResponseBound symbolic_response_bound(const Machine *machine, const Structure *structure,
                                      Trigger trigger, const Predicate *response, Budget *budget) {
    const Problem problem = {
        .net = machine->net, .graph = GRAPH_CONTROLLER, .structure = structure};
    ResponseQuestion question = {machine, trigger, response, {.is_bounded = TRUTH_UNKNOWN}};
    symbolic_search_both(&problem, reading_of_response(&question), budget);
    return question.bound;
}
