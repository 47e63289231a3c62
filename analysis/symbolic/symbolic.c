// The decision-diagram engine. No way of ordering the variables wins on every net, and a bad order
// is exponentially worse than a good one. So several orders take turns, in rounds of growing
// budgets, and those that have found most markings get most of each round. The two lanes differ in
// their encoding and in their orders.
#include <string.h>

#include "analysis/symbolic/measures.h"
#include "analysis/symbolic/rehearsal.h"
#include "analysis/symbolic/saturation.h"
#include "analysis/symbolic/verdicts.h"
#include "support/memory.h"

#define FIRST_ROUND (WORK_MILLISECOND / 2)
enum { WORK_PER_PIN = 200, ROUND_GROWTH = 3, EVEN_ROUNDS = 2 };

typedef enum { START_SLOAN, START_FORCE, START_DECLARED, START_TURNS } Start;

typedef struct {
    Start start;
    bool semiflows, sifted;
} Recipe;

enum { RECIPES = 4, MOST_TRIALS = 2 * RECIPES };

// Each is tried both ways up.
static const Recipe LANE_RECIPES[2][RECIPES] = {
    {{START_SLOAN, true, true},
     {START_FORCE, false, true},
     {START_TURNS, false, false},
     {START_SLOAN, false, false}},
    {{START_FORCE, true, true},
     {START_SLOAN, true, false},
     {START_SLOAN, false, true},
     {START_DECLARED, false, false}},
};

typedef struct {
    const uint32_t *order;
    Diagram *diagram; // kept between rounds only by the leader
    Node reached;     // NODE_EMPTY until a saturation has finished
    double progress;
    bool is_out; // it ran out of memory
} Trial;

typedef struct {
    const Problem *problem;
    Answer *answers;
    Budget *budget;
    Arena arena;
    Encoding encoding;
    Hypergraph graphs[2]; // without and with semiflows
    Trial trials[MOST_TRIALS];
    uint32_t trial_count;
    bool rehearses;
    Rehearsal rehearsal;
    Trial rehearsed;
    bool finished;
} Search;

static void order_by_force(const Search *search, const Hypergraph *graph, uint32_t *order,
                           Budget *budget) {
    enum { STARTS = 6 };
    const uint32_t count = graph->variable_count;
    uint32_t *next = memory_new(count, sizeof *next);
    Random random = {search->problem->lane};
    uint64_t best = UINT64_MAX;
    order_as_declared(&search->encoding, next);
    for (uint32_t start = 0; start < STARTS && (!start || !budget->stop); start++) {
        order_improve_by_force(graph, next, budget);
        order_improve_by_sifting(graph, next, budget);
        const uint64_t span = hypergraph_span(graph, next, budget);
        if (span < best) {
            best = span;
            memcpy(order, next, count * sizeof *next);
        }
        order_shuffle(next, count, &random);
    }
    free(next);
}

static uint32_t *follow_recipe(Search *search, Recipe recipe) {
    const Hypergraph *graph = &search->graphs[recipe.semiflows];
    uint32_t *order = arena_new(&search->arena, uint32_t, graph->variable_count);
    Budget share = budget_share(search->budget, 2000 * graph->size);
    if (recipe.start == START_SLOAN) {
        order_by_sloan(graph, 0, order, &share);
    } else if (recipe.start == START_FORCE) {
        order_by_force(search, graph, order, &share);
    } else if (recipe.start == START_TURNS) {
        order_by_turns(&search->encoding, order);
    } else {
        order_as_declared(&search->encoding, order);
    }
    if (recipe.sifted) {
        order_improve_by_sifting(graph, order, &share);
    }
    budget_merge(&share);
    return order;
}

static void drop_diagram(Search *search, Trial *trial) {
    if (trial->diagram) {
        trial->diagram->forest.budget = search->budget;
        diagram_free(trial->diagram);
        trial->diagram = NULL;
        trial->reached = NODE_EMPTY;
    }
}

// Saturates and settles under ever higher ceilings. Returns the last set that it found.
static Node explore(Search *search, Trial *trial) {
    Diagram *diagram = trial->diagram;
    Node found = trial->reached;
    while (!diagram_stopped(diagram) && !search->finished) {
        if (trial->reached == NODE_EMPTY) {
            found = saturate_forwards(diagram);
            trial->reached = diagram_stopped(diagram) ? NODE_EMPTY : found;
        }
        if (trial->reached) {
            search->finished = verdicts_settle(diagram, trial->reached, search->answers);
        }
        if (!diagram_stopped(diagram) && !search->finished) {
            trial->reached = NODE_EMPTY;
            if (!diagram_raise_ceiling(diagram)) {
                budget_stop(diagram->forest.budget, STOP_OVERFLOW);
            }
        }
    }
    return found;
}

static void run_trial(Search *search, Trial *trial, uint64_t work) {
    Budget *budget = search->budget;
    if (search->finished || budget->stop || trial->is_out) {
        return;
    }
    if (!trial->diagram) {
        trial->diagram = diagram_new(search->problem, &search->encoding, trial->order, budget);
    }
    Budget share = budget_share(budget, work);
    trial->diagram->forest.budget = &share;
    const Node found = explore(search, trial);
    budget_merge(&share);
    trial->diagram->forest.budget = budget;
    if (share.stop == STOP_OVERFLOW) {
        budget_stop(budget, STOP_OVERFLOW);
    } else if (share.stop == STOP_MEMORY) {
        trial->is_out = true;
        trial->progress = 0;
        drop_diagram(search, trial);
    } else if (found && !search->finished && !budget->stop) {
        const double progress = measure_magnitude(trial->diagram, found) + (trial->reached != 0);
        trial->progress = progress > trial->progress ? progress : trial->progress;
    }
}

// Takes a copy of the order, unless it has been tried.
static void add_trial(Search *search, const uint32_t *order, uint64_t work) {
    const uint32_t count = search->encoding.variable_count;
    for (uint32_t i = 0; i < search->trial_count; i++) {
        if (memcmp(search->trials[i].order, order, count * sizeof *order) == 0) {
            return;
        }
    }
    Trial *trial = &search->trials[search->trial_count++];
    trial->order = arena_copy(&search->arena, order, count, sizeof *order);
    run_trial(search, trial, work);
    drop_diagram(search, trial);
}

static bool goes_on(const Search *search) {
    return !search->finished && !search->budget->stop;
}

// The orders are made as they are needed, since a small net needs only the first.
static void run_first_round(Search *search, uint64_t work) {
    for (uint32_t r = 0; r < RECIPES && goes_on(search); r++) {
        uint32_t *order = follow_recipe(search, LANE_RECIPES[search->problem->lane % 2][r]);
        add_trial(search, order, work);
        order_reverse(order, search->encoding.variable_count);
        add_trial(search, order, work);
    }
}

static void rank_trials(Search *search) {
    for (uint32_t i = 1; i < search->trial_count; i++) {
        const Trial trial = search->trials[i];
        uint32_t at = i;
        for (; at && search->trials[at - 1].progress < trial.progress; at--) {
            search->trials[at] = search->trials[at - 1];
        }
        search->trials[at] = trial;
    }
}

static void run_rehearsed(Search *search, uint64_t work) {
    Rehearsal *rehearsal = &search->rehearsal;
    Budget share = budget_share(search->budget, work);
    const bool is_new = !rehearsal->cost;
    for (uint32_t i = 0; is_new && i < search->trial_count && !share.stop; i++) {
        rehearsal_offer(rehearsal, search->trials[i].order, &share);
    }
    const bool changed = rehearsal_improve(rehearsal, &share);
    budget_merge(&share);
    if (changed) {
        drop_diagram(search, &search->rehearsed);
        search->rehearsed = (Trial){.order = rehearsal->order};
    }
    search->rehearsed.order = rehearsal->order;
    if (rehearsal->cost && rehearsal_forecast(rehearsal) <= 2 * work) {
        run_trial(search, &search->rehearsed, 3 * work);
    }
}

static void run_round(Search *search, uint64_t work, bool even) {
    if (search->rehearses) {
        run_rehearsed(search, work);
        rank_trials(search);
        const bool misleads = search->rehearsed.progress > 0 &&
                              search->rehearsed.progress < search->trials[0].progress;
        work /= search->rehearsal.cost && !misleads ? 8 : 1;
    }
    rank_trials(search);
    bool any_left = false;
    for (uint32_t rank = 0; rank < search->trial_count; rank++) {
        Trial *trial = &search->trials[rank];
        run_trial(search, trial, even ? work : work / (1 + rank * (rank + 1) / 2));
        if (rank) {
            drop_diagram(search, trial);
        }
        any_left |= !trial->is_out;
    }
    if (!any_left) {
        budget_stop(search->budget, STOP_MEMORY);
    }
}

static void run_rounds(Search *search) {
    const Structure *structure = search->problem->structure;
    search->graphs[0] = hypergraph_make(&search->encoding, NULL, &search->arena, search->budget);
    search->graphs[1] =
        hypergraph_make(&search->encoding, structure, &search->arena, search->budget);
    uint64_t work = FIRST_ROUND + WORK_PER_PIN * search->graphs[0].size;
    run_first_round(search, work);
    search->rehearses =
        goes_on(search) && rehearsal_start(&search->rehearsal, search->problem, &search->encoding,
                                           &search->graphs[1], &search->arena);
    for (uint32_t round = 1; goes_on(search); round++) {
        work = work < WORK_UNLIMITED / 100 ? work * ROUND_GROWTH : work;
        run_round(search, work, round < EVEN_ROUNDS);
    }
    drop_diagram(search, &search->rehearsed);
    for (uint32_t i = 0; i < search->trial_count; i++) {
        drop_diagram(search, &search->trials[i]);
    }
}

void symbolic_run(const Problem *problem, Answer *answers, Budget *budget) {
    Search search = {.problem = problem, .answers = answers, .budget = budget};
    budget->progress.unit = "nodes";
    search.encoding = encoding_make(problem, problem->lane == 0, &search.arena, budget);
    if (search.encoding.variable_count > MOST_LEVELS) {
        budget_stop(budget, STOP_METHOD);
    } else {
        run_rounds(&search);
    }
    arena_free(&search.arena);
}
