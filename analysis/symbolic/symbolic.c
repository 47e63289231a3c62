// The decision-diagram engine. No way of ordering the variables wins on every net, and a bad order
// is exponentially worse than a good one. So several orders take turns, in rounds of growing
// budgets. Those that have found most markings get most of each round, and the worst give way to
// new ones. The two configurations differ in their orders and in their EncodingOptions.
#include "analysis/symbolic/symbolic.h"

#include "analysis/symbolic/order.h"

#define LARGEST_ROUND (WORK_UNLIMITED / 1024) // so that no multiple of it overflows

typedef struct {
    Task task;
    Arena arena;
    Encoding encoding;
    uint32_t round; // the next
    uint64_t work;  // of the last
    OrderHeuristics heuristics;
    Map orders; // all that have been tried
    Trial trials[MOST_TRIALS + 1];
    uint32_t trial_count; // they are sorted by falling progress, between rounds
    bool is_tuning;
    OrderTuning tuning;
    Trial tuned;
} Search;

static void rank_trials(Search *search) {
    for (uint32_t i = 1; i < search->trial_count; i++) {
        const Trial trial = search->trials[i];
        uint32_t at = i;
        for (; at && search->trials[at - 1].progress < trial.progress; at--) {
            search->trials[at] = search->trials[at - 1];
        }
        search->trials[at] = trial;
    }
    // Only the leader keeps its diagram, so that it can have nearly all of the memory.
    for (uint32_t i = 1; i < search->trial_count; i++) {
        trial_drop(&search->trials[i]);
    }
    search->trial_count = MIN(search->trial_count, MOST_TRIALS);
}

// Where many bindings pre-empt each other, compiling the rules can take far longer than a round,
// and every trial starts with that.
static uint64_t fit_first_round(Search *search, Trial *trial) {
    const uint64_t before = search->task.budget->work;
    trial_run(trial, &search->task, 0);
    if (search->trial_count == 1) {
        search->work = MAX(search->work, search->task.budget->work - before);
    }
    return search->work;
}

static void try_order(Search *search, const uint32_t *order, uint64_t work) {
    const uint32_t count = search->task.encoding->variable_count;
    if (map_add(&search->orders, order, count * sizeof *order)) {
        ASSERT(search->trial_count < COUNT_OF(search->trials));
        Trial *trial = &search->trials[search->trial_count++];
        *trial = (Trial){.order = arena_copy(&search->arena, order, count, sizeof *order)};
        if (!search->round) {
            work = fit_first_round(search, trial);
        }
        trial_run(trial, &search->task, work);
        rank_trials(search);
    }
}

static void try_new_orders(Search *search, uint32_t heuristic_count, uint64_t work) {
    const uint32_t count = search->task.encoding->variable_count;
    SCOPED(memory) uint32_t *order = memory_new(count, sizeof *order);
    for (uint32_t r = 0; r < heuristic_count && task_goes_on(&search->task); r++) {
        order_heuristics_next(&search->heuristics, order, search->task.budget);
        try_order(search, order, work);
        indices_reverse(order, count);
        try_order(search, order, work);
    }
}

// A scaled-down net may behave quite unlike the real one, which shows in the progress.
static bool tuned_order_leads(const Search *search) {
    return search->is_tuning && search->tuned.progress >= search->trials[0].progress;
}

static void run_tuned(Search *search, uint64_t work) {
    OrderTuning *tuning = &search->tuning;
    Budget share = budget_share(search->task.budget, work);
    const bool is_new = !tuning->cost;
    for (uint32_t i = 0; is_new && i < search->trial_count && !share.stop; i++) {
        order_tuning_offer(tuning, search->trials[i].order, &share);
    }
    const bool is_better = order_tuning_improve(tuning, &share);
    budget_merge(&share);
    if (is_better) {
        trial_drop(&search->tuned);
        search->tuned.out_of_memory = false;
    }
    if (tuning->cost) {
        search->tuned.order = tuning->order;
        trial_run(&search->tuned, &search->task, TUNED_WORK_FACTOR * work);
    }
}

static void run_round(Search *search, uint32_t round, uint64_t work) {
    const bool is_early = round <= EARLY_ROUNDS;
    if (search->is_tuning) {
        run_tuned(search,
                  is_early || tuned_order_leads(search) ? work : work / TRAILING_TUNING_PART);
        work /= tuned_order_leads(search) ? UNTUNED_ORDERS_PART : 1;
    }
    for (uint32_t rank = 0; rank < search->trial_count; rank++) {
        Trial *trial = &search->trials[rank];
        const uint64_t share = round == 1 ? work : work / (1 + rank * (rank + 1) / 2);
        if (trial->diagram || share > trial->longest_run) { // or else it would only repeat itself
            trial_run(trial, &search->task, share);
        }
        if (rank && trial->progress <= search->trials[0].progress) {
            trial_drop(trial);
        }
    }
    rank_trials(search);
    if (search->trials[0].out_of_memory && (!search->tuned.order || search->tuned.out_of_memory)) {
        budget_stop(search->task.budget, STOP_MEMORY);
    }
    if (!is_early && !tuned_order_leads(search)) {
        const uint32_t count = round - 1; // each is tried both ways up, and they share one round
        try_new_orders(search, count, work / (2 * (uint64_t)count + 1));
    }
}

// Configuration 0 has what is usually best. Each of its two ideas can cost dearly on some net, so
// configuration 1 does without the one that matters more here.
static EncodingOptions options_of(const Problem *problem) {
    const bool first = problem->configuration == 0;
    return (EncodingOptions){.shares_tokens =
                                 first || graph_has_conflicts(problem->net, problem->graph),
                             .hands_down = first};
}

static void run_first_round(Search *search) {
    Task *task = &search->task;
    search->heuristics =
        order_heuristics_start(task->problem, task->encoding, &search->arena, task->budget);
    search->work = SYMBOLIC_FIRST_ROUND_WORK + SYMBOLIC_MEMBER_WORK * search->heuristics.plain.size;
    try_new_orders(search, FIXED_HEURISTICS, search->work);
    search->is_tuning = task_goes_on(task) &&
                        order_tuning_start(&search->tuning, task->problem, task->encoding,
                                           &search->heuristics.with_semiflows, &search->arena);
}

static void search_start(Search *search, const Problem *problem, Reading reading, Budget *budget) {
    *search = (Search){.task = {problem, &search->encoding, reading, budget, false}};
    if (budget_affords_limits(budget, problem->net)) {
        budget->progress.unit = "nodes";
        search->encoding = encoding_make(problem, options_of(problem), &search->arena, budget);
    }
    if (search->encoding.variable_count > MOST_LEVELS) {
        budget_stop(budget, STOP_METHOD);
    }
}

static void search_advance(Search *search) {
    if (search->round) {
        search->work *= search->work < LARGEST_ROUND ? SYMBOLIC_ROUND_GROWTH : 1;
        run_round(search, search->round, search->work);
    } else {
        run_first_round(search);
    }
    search->round++;
}

static void search_free(Search *search) {
    trial_drop(&search->tuned);
    trial_drop(&search->trials[0]);
    map_free(&search->orders);
    arena_free(&search->arena);
}

void symbolic_search(const Problem *problem, const uint32_t *origins, Answer *answers,
                     Budget *budget) {
    Search search;
    search_start(&search, problem, reading_of_answers(answers), budget);
    search.encoding.origins = origins;
    while (task_goes_on(&search.task)) {
        search_advance(&search);
    }
    search_free(&search);
}

void symbolic_search_both(const Problem *problem, Reading reading, Budget *budget) {
    Problem other = *problem;
    other.configuration = !problem->configuration;
    Search first;
    Search second = {0};
    search_start(&first, problem, reading, budget);
    while (task_goes_on(&first.task) && !second.task.settled) {
        if (first.round <= second.round + SECOND_CONFIGURATION_LAG) {
            search_advance(&first);
        } else if (second.task.problem) {
            search_advance(&second);
        } else {
            search_start(&second, &other, reading, budget);
        }
    }
    search_free(&second);
    search_free(&first);
}
