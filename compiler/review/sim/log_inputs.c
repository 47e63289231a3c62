// The search is depth first, and tries the values that the inputs already have before any others.
// So a trace that gives all its inputs is played as it stands.
#include "compiler/review/sim/log_inputs.h"

#include "compiler/gate/evidence.h"

enum { MOST_STEPS = 1 << 22, MOST_CELLS_KEPT = 1 << 24, STEPS_BETWEEN_POLLS = 1024 };

bool inputs_allow_keeping(const Net *net, Graph graph, uint32_t binding, const IndexVec *kept,
                          Tokens *marking) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(vec) PredicateVec parts = {0};
    for (size_t i = 0; i < kept->count; i++) {
        const Arcs input = {&(Arc){kept->items[i], 1}, 1};
        vec_push(&parts, predicate_equals(&arena, input, marking[kept->items[i]]));
    }
    vec_push(&parts, predicate_allowing(&arena, net, graph, binding, marking));
    return inputs_satisfy(net, predicate_all(&arena, parts.items, (uint32_t)parts.count), marking);
}

static bool is_listed(const IndexVec *list, uint32_t item) {
    bool is = false;
    for (size_t i = 0; !is && i < list->count; i++) {
        is = list->items[i] == item;
    }
    return is;
}

void list_stored_inputs(const Net *net, uint32_t binding, IndexVec *inputs) {
    const Binding *fired = &net->bindings[binding];
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t i = 0; net->input_count && i < fired->effect_count; i++) {
        if (fired->effects[i].kind == EFFECT_SET) {
            assignment_reads(fired->effects[i].assignment, &places);
        }
    }
    for (size_t i = 0; i < places.count; i++) {
        const uint32_t place = places.items[i];
        if (place >= net_first_input(net) && !is_listed(inputs, place)) {
            vec_push(inputs, place);
        }
    }
}

// A firing that stores inputs which the log does not give.
typedef struct {
    size_t position;
    Tokens *marking; // before it
    uint64_t tries;  // so far. Each is a choice of values, counted on from those of the marking
} Fork;

typedef struct {
    const Net *net;
    Graph graph;
    IndexVec steps; // of the log, up to the first that is not known or names several bindings
    Tokens *marking;
    VEC(Fork) forks;
    Map seen; // the position and the marking at each fork
    uint64_t steps_made;
    // The run in hand has these guesses, and the best so far has the first `shared` of them too.
    Guesses *best;
    VEC(Guess) guesses;
    size_t shared, furthest;
} Search;

// False if there is more to the log that might be played.
static bool unfold(const NamedTrace *log, IndexVec *steps) {
    for (size_t r = 0; r < log->runs.count; r++) {
        const TraceRun run = log->runs.items[r];
        for (size_t i = 0; (Tokens)(i / run.length) < run.repeats; i++) {
            const NamedStep *step = &log->steps.items[run.first + i % run.length];
            if (step->count != 1 || steps->count == MOST_STEPS) {
                return !step->count;
            }
            vec_push(steps, step->first);
        }
    }
    return true;
}

// Lists the inputs that the log changes just before a firing, and then those that it must guess.
// Returns how many are of the first kind.
static size_t list_inputs(const Search *search, size_t position, IndexVec *inputs) {
    const uint32_t *steps = search->steps.items;
    for (size_t i = position; i > 0 && step_changes_input(search->net, steps[i - 1]); i--) {
        vec_push(inputs, input_change_of(search->net, steps[i - 1]).place);
    }
    const size_t given = inputs->count;
    list_stored_inputs(search->net, steps[position], inputs);
    return given;
}

static bool fire(Search *search, size_t position, const IndexVec *kept) {
    const uint32_t binding = search->steps.items[position];
    search->steps_made++;
    return (firing_allowed(search->net, search->graph, binding, search->marking) ||
            inputs_allow_keeping(search->net, search->graph, binding, kept, search->marking)) &&
           firing_apply(search->net, binding, search->marking);
}

static void add_fork(Search *search, size_t position, const IndexVec *inputs, size_t given) {
    const Net *net = search->net;
    const size_t cells = net_cell_count(net);
    SCOPED(memory) Tokens *key = memory_new(cells + 1, sizeof *key);
    memcpy(key, search->marking, cells * sizeof *key);
    memset(key + net_first_input(net), 0, net->input_count * sizeof *key);
    for (size_t i = 0; i < given; i++) {
        key[inputs->items[i]] = search->marking[inputs->items[i]];
    }
    key[cells] = (Tokens)position;
    if (map_add(&search->seen, key, (cells + 1) * sizeof *key)) {
        vec_push(&search->forks, (Fork){position, marking_copy(net, search->marking), 0});
    }
}

// Plays on to the next fork, or as far as the log can be.
static void play_from(Search *search, size_t position) {
    for (; position < search->steps.count; position++) {
        const uint32_t step = search->steps.items[position];
        if (step_changes_input(search->net, step)) {
            const InputChange change = input_change_of(search->net, step);
            search->marking[change.place] = change.value;
            continue;
        }
        SCOPED(vec) IndexVec inputs = {0};
        const size_t given = list_inputs(search, position, &inputs);
        if (inputs.count > given) {
            add_fork(search, position, &inputs, given);
            break;
        }
        if (!fire(search, position, &inputs)) {
            break;
        }
    }
    if (position > search->furthest) {
        search->furthest = position;
        search->best->list.count = search->shared;
        for (; search->shared < search->guesses.count; search->shared++) {
            vec_push(&search->best->list, search->guesses.items[search->shared]);
        }
    }
}

// Takes the last fork's next way, or drops the fork if it has no more.
static void try_next(Search *search) {
    const Net *net = search->net;
    Fork *fork = &vec_last(&search->forks);
    const size_t position = fork->position;
    while (search->guesses.count && vec_last(&search->guesses).position >= position) {
        search->guesses.count--;
    }
    search->shared = MIN(search->shared, search->guesses.count);
    memcpy(search->marking, fork->marking, net_cell_count(net) * sizeof(Tokens));
    SCOPED(vec) IndexVec inputs = {0};
    uint64_t digits = fork->tries++;
    for (size_t i = list_inputs(search, position, &inputs); i < inputs.count; i++) {
        const uint32_t place = inputs.items[i];
        const uint64_t size = (uint64_t)net_highest_value(net, place) + 1;
        search->marking[place] = (Tokens)(((uint64_t)search->marking[place] + digits) % size);
        digits /= size;
        vec_push(&search->guesses, (Guess){position, {place, search->marking[place]}});
    }
    if (digits) {
        free(vec_pop(&search->forks).marking);
    } else if (fire(search, position, &inputs)) {
        play_from(search, position + 1);
    }
}

static bool stores_inputs(const NamedTrace *log, const Net *net) {
    SCOPED(vec) IndexVec inputs = {0};
    for (size_t i = 0; net->variable_count && !inputs.count && i < log->steps.count; i++) {
        const NamedStep *step = &log->steps.items[i];
        for (uint32_t b = step->first; b < MIN(step->first + step->count, net->binding_count);
             b++) {
            list_stored_inputs(net, b, &inputs);
        }
    }
    return inputs.count > 0;
}

Guesses guesses_for(const NamedTrace *log, const Net *net, Graph graph,
                    const ResourceLimits *limits) {
    Guesses best = {0};
    if (!stores_inputs(log, net)) {
        return best;
    }
    Search search = {net, graph, .marking = marking_copy(net, net->initial), .best = &best};
    const bool is_whole = unfold(log, &search.steps);
    play_from(&search, 0);
    for (uint64_t turn = 1; search.forks.count && search.furthest < search.steps.count; turn++) {
        if (search.steps_made > MOST_STEPS ||
            search.seen.entries.count * net_cell_count(net) > MOST_CELLS_KEPT ||
            (turn % STEPS_BETWEEN_POLLS == 0 && limit_reached(limits) != STOP_NONE)) {
            break;
        }
        try_next(&search);
    }
    best.gave_up = search.furthest < search.steps.count ? search.forks.count > 0 : !is_whole;
    while (search.forks.count) {
        free(vec_pop(&search.forks).marking);
    }
    vec_free(&search.forks);
    vec_free(&search.steps);
    vec_free(&search.guesses);
    map_free(&search.seen);
    free(search.marking);
    return best;
}

void guesses_free(Guesses *guesses) {
    vec_free(&guesses->list);
}
