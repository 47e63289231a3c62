// Drives a Space and reads the answers off it: some from single markings as they are found, the
// rest once it is complete.
#include "analysis/explicit/findings.h"
#include "analysis/explicit/space.h"
#include "analysis/lowering/free_inputs.h"
#include "support/bits.h"

typedef struct {
    Space *space;
    const Problem *problem;
    Answer *answers;
    uint32_t *starts; // by question, for finding_settles_next
    uint32_t examined;
    bool unbounded;
} Search;

Space space_start(const SpaceMethods *methods, const Problem *problem, Budget *budget) {
    return (Space){.methods = methods,
                   .problem = problem,
                   .budget = budget,
                   .fired = memory_new(problem->net->binding_count, sizeof(bool)),
                   .marking = memory_new(net_cell_count(problem->net), sizeof(Tokens))};
}

static void look_at(Space *space, uint32_t state) {
    space->methods->look_at(space, state);
    budget_spend(space->budget, 4 + 2 * space->marked.count);
}

// Tries a state on the listed questions, and drops those that it settles.
static void try_state(const Search *search, IndexVec *open, uint32_t state, bool deadlock) {
    Space *space = search->space;
    look_at(space, state);
    for (size_t i = open->count; i-- > 0;) {
        const Question *question = &search->problem->questions[open->items[i]];
        if (finding_settles_next(question, search->problem->net, space->marking, deadlock,
                                 &search->starts[open->items[i]], space->budget)) {
            finding_record(question, &search->answers[open->items[i]],
                           space->methods->path_to(space, state));
            open->items[i] = vec_pop(open);
        }
    }
}

// Only a net that has not been lowered is asked this.
static void find_overflow(const Search *search, Answer *answer) {
    Space *space = search->space;
    const Net *net = search->problem->net;
    for (uint32_t s = 0;
         s < space->count && budget_spend(space->budget, 200 * (uint64_t)net->binding_count); s++) {
        look_at(space, s);
        SCOPED(memory) Tokens *marking = marking_copy(net, space->marking);
        for (uint32_t b = 0; b < net->binding_count; b++) {
            if (inputs_overflow(net, search->problem->graph, b, marking)) {
                answer->holds = TRUTH_NO;
                answer->trace = space->methods->path_to(space, s);
                SCOPED(memory) Tokens *end = trace_end(&answer->trace, net, search->problem->graph);
                memcpy(marking, end, net_cell_count(net) * sizeof *end);
                inputs_overflow(net, search->problem->graph, b, marking);
                trace_add_input_changes(&answer->trace, net, end, marking);
                trace_add(&answer->trace, b);
                return;
            }
        }
    }
}

static void examine_new_states(Search *search) {
    Space *space = search->space;
    const Net *net = search->problem->net;
    SCOPED(vec) IndexVec reachable = {0};
    SCOPED(vec) IndexVec refutable = {0};
    for (uint32_t q = 0; q < search->problem->question_count; q++) {
        const Question *question = &search->problem->questions[q];
        Answer *answer = &search->answers[q];
        if (question->kind == ASK_ALL_FIRE) {
            for (uint32_t t = 0; t < net->binding_count; t++) {
                if (space->fired[t]) {
                    answer_set_fires(answer, net, net->bindings[t].transition, TRUTH_YES);
                }
            }
            answer_settle_fires(answer, net);
        } else if (answer->holds == TRUTH_UNKNOWN && question->kind == ASK_IN_RANGE) {
            find_overflow(search, answer);
        } else if (answer->holds == TRUTH_UNKNOWN && !question_is_about_bounds(question)) {
            IndexVec *list = question->kind == ASK_REACHABLE ? &reachable : &refutable;
            vec_push(list, q);
        }
    }
    for (; search->examined < space->count && reachable.count && !space->budget->stop;
         search->examined++) {
        try_state(search, &reachable, search->examined, false);
    }
    for (size_t i = 0; i < space->deadlocks.count && refutable.count && !space->budget->stop; i++) {
        try_state(search, &refutable, space->deadlocks.items[i], true);
    }
    space->deadlocks.count = 0;
}

static bool is_worth_going_on(const Search *search) {
    const Problem *problem = search->problem;
    bool open = false;
    for (uint32_t q = 0; q < problem->question_count; q++) {
        const Question *question = &problem->questions[q];
        if (search->unbounded && question_is_about_bounds(question)) {
            return false;
        }
        open |= answer_is_open(&search->answers[q], question, problem->net) ||
                (question_asks_for_way_back(question) && search->space->count < SMALL_SPACE);
    }
    return open;
}

static void answer_way_back(Space *space, const Question *question, Answer *answer) {
    const size_t bytes = bits_words(space->count) * sizeof(uint64_t);
    uint64_t *returning = budget_alloc(space->budget, bytes);
    if (!returning) {
        return;
    }
    for (uint32_t s = 0, start = 0;
         question->kind == ASK_HOME && s < space->count && !space->budget->stop; s++) {
        look_at(space, s);
        if (predicate_holds_next(question->condition, space->marking, &start,
                                 &space->budget->work)) {
            bits_set(returning, s);
        }
    }
    returning[0] |= question->kind == ASK_REVERSIBLE;
    if (!space->budget->stop && space->methods->close_backwards(space, returning)) {
        uint32_t lost = 0;
        while (lost < space->count && bits_test(returning, lost)) {
            lost++;
        }
        if (lost < space->count) {
            finding_record(question, answer, space->methods->path_to(space, lost));
        } else {
            answer->holds = TRUTH_YES;
        }
    }
    budget_free(space->budget, returning, bytes);
}

static void answer_figures(Space *space, const Question *question, Answer *answer) {
    const uint32_t places = space->problem->net->place_count;
    Tokens *bounds = memory_new(places, sizeof *bounds);
    Tokens max_place = 0;
    WideTokens max_marking = 0;
    for (uint32_t s = 0; s < space->count && !space->budget->stop; s++) {
        look_at(space, s);
        WideTokens total = 0;
        for (size_t i = 0; i < space->marked.count && space->marked.items[i] < places; i++) {
            const uint32_t p = space->marked.items[i];
            bounds[p] = MAX(space->marking[p], bounds[p]);
            if (p < net_first_variable(space->problem->net)) {
                total += space->marking[p];
                max_place = MAX(space->marking[p], max_place);
            }
        }
        max_marking = MAX(total, max_marking);
    }
    if (space->budget->stop) {
        free(bounds);
        return;
    }
    answer->holds = TRUTH_YES;
    answer->bounds = bounds;
    if (question->kind == ASK_COUNTS) {
        answer->counts = (Counts){decimal_of(space->count), decimal_of(space->firings),
                                  decimal_of(max_place), decimal_of(max_marking)};
    }
}

static void answer_from_whole(Space *space, const Question *question, Answer *answer) {
    switch (question->kind) {
    case ASK_REVERSIBLE:
    case ASK_HOME:
        if (answer->holds == TRUTH_UNKNOWN || space->count < SMALL_SPACE) {
            answer_way_back(space, question, answer);
        }
        break;
    case ASK_ALL_FIRE:
        answer_close_fires(answer, space->problem->net);
        break;
    case ASK_BOUNDS:
    case ASK_COUNTS:
        answer_figures(space, question, answer);
        break;
    case ASK_BOUNDED:
    case ASK_DEADLOCK_FREE:
    case ASK_REACHABLE:
    case ASK_IN_RANGE:
        if (answer->holds == TRUTH_UNKNOWN) { // no marking said otherwise
            answer->holds = truth_of(question->kind != ASK_REACHABLE);
        }
        break;
    }
}

void space_answer(Space *space, Answer *answers) {
    const Problem *problem = space->problem;
    SCOPED(memory) uint32_t *starts = memory_new(problem->question_count, sizeof *starts);
    Search search = {space, problem, answers, .starts = starts};
    while (!space->complete && !space->budget->stop && is_worth_going_on(&search)) {
        space->methods->advance(space);
        examine_new_states(&search);
        if (space->count && !space->complete && !problem->structure->bounded && !search.unbounded) {
            SCOPED(trace) Trace path = space->methods->path_to(space, space->suspect);
            search.unbounded = finding_pump(problem, answers, &path.steps, space->budget);
        }
    }
    // A stop may have left some of the markings unexamined.
    for (uint32_t q = 0; space->complete && !space->budget->stop && q < problem->question_count;
         q++) {
        answer_from_whole(space, &problem->questions[q], &answers[q]);
    }
    space->methods->free(space);
    free(space->fired);
    free(space->marking);
    vec_free(&space->deadlocks);
    vec_free(&space->marked);
    free(space);
}

void explicit_run(const Problem *problem, Answer *answers, Budget *budget) {
    if (budget_affords_limits(budget, problem->net)) {
        Space *packed = problem->net->needs_lowering ? NULL : packed_space(problem, budget);
        space_answer(packed ? packed : sparse_space(problem, budget), answers);
    }
}
