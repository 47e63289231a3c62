// Closes in on the highest value from both sides, in rounds of growing work. Searches of the whole
// machine give runs, and so raise the least. Searches of abstractions lower the most, and their
// best runs guide the former. Each abstraction is refined until the two meet.
#include "analysis/engine/tuning.h"
#include "analysis/symbolic/response.h"
#include "analysis/timed/search.h"
#include "analysis/timed/timed.h"

typedef struct {
    Abstraction abstraction;
    LoopHandling loops;
    uint32_t patience;
    bool is_over; // it has nothing more to give
} Refinement;

typedef struct {
    const TimedProblem *problem;
    const Query *query;
    Budget *budget;
    TimedAnswer answer;
    Arena arena;
    Abstraction everything;
    Refinement refinements[2]; // one that starts with all places, and one with few
    Symmetry symmetry;
    Route guide;
    bool has_skipped;    // some search has, so there is a long wait
    bool is_guide_exact; // the machine can follow it, and it has the highest value
    bool is_skipping_over, is_whole_search_over, is_symmetry_known, are_diagrams_over;
} Asker;

static bool has_verdict(const Asker *asker) {
    const TimedAnswer *answer = &asker->answer;
    const uint64_t bound = query_is_delay(asker->query) ? asker->query->bound : 0;
    return answer->most <= bound || answer->told.value > bound;
}

static bool is_done(const Asker *asker) {
    return asker->budget->stop ||
           (has_verdict(asker) &&
            (asker->answer.least == asker->answer.most || asker->problem->needs_only_verdict));
}

// The value at which a search may stop.
static uint64_t enough_of(const Asker *asker) {
    return asker->problem->needs_only_verdict && query_is_delay(asker->query)
               ? MIN(asker->answer.most, asker->query->bound + 1)
               : asker->answer.most;
}

// Returns whether more work could have taken it further.
static bool merge_share(Asker *asker, const Budget *share) {
    asker->answer.stop = MAX(asker->answer.stop, share->stop);
    budget_merge(share);
    if (has_verdict(asker)) {
        Budget *budget = asker->budget;
        budget->work_limit = MIN(budget->work_limit, budget->work + WORST_CASE_WORK);
    }
    return share->stop == STOP_WORK;
}

static void take_story(Asker *asker, ZoneSearch *search) {
    TimedAnswer *answer = &asker->answer;
    SCOPED(story) Story story = search_story(search);
    Story folded = story_folded(&story);
    // A replay skips repeats, and so could not count their steps.
    const StoryValue told = query_value_of(asker->query, asker->problem->machine,
                                           query_counts_steps(asker->query) ? &story : &folded);
    ASSERT(told.replays && told.value >= search->value);
    story_free(&answer->story);
    answer->story = folded;
    answer->told = told;
    answer->least = MAX(answer->least, told.value);
}

// Returns whether more work could have taken it further.
static bool search_machine(Asker *asker, SearchSpec spec, uint64_t work) {
    TimedAnswer *answer = &asker->answer;
    Budget share = budget_share(asker->budget, work);
    Automaton automaton;
    automaton_start(&automaton,
                    &(AutomatonSpec){asker->problem->machine, asker->problem->structure,
                                     asker->query, .abstraction = &asker->everything,
                                     .tells_stories = !asker->problem->needs_only_verdict},
                    &share);
    ZoneSearch search;
    spec.enough = enough_of(asker);
    spec.needs_story = true;
    search_run(&search, &automaton, &spec);
    if (search.value > answer->told.value) {
        take_story(asker, &search);
    }
    asker->has_skipped |= search.has_skipped;
    if (search.is_endless) {
        answer->least = FOR_EVER;
    } else if (search.is_complete && !search.has_skipped && search.value < spec.enough) {
        answer->most = search.value;
    }
    search_free(&search);
    automaton_free(&automaton);
    return merge_share(asker, &share);
}

// Returns whether more work could have taken it further.
static bool follow_guide(Asker *asker, const Route *guide, uint64_t work) {
    if (!is_done(asker) && asker->has_skipped && asker->query->kind == QUERY_DELAY_MS &&
        (!asker->problem->needs_only_verdict || asker->is_guide_exact)) {
        search_machine(
            asker, (SearchSpec){LOOPS_SKIP, .guide = guide, .dives = true, .varies_phase = true},
            work * PHASES_WORK_FACTOR);
    }
    return !is_done(asker) &&
           search_machine(asker, (SearchSpec){LOOPS_SKIP, .guide = guide, .dives = true}, work) &&
           !is_done(asker) && search_machine(asker, (SearchSpec){LOOPS_SKIP, .guide = guide}, work);
}

// One search of an abstraction, and what follows from it. Returns whether it came to an end.
static bool refine_once(Asker *asker, Refinement *refinement, Budget *share, Route *route) {
    const Machine *machine = asker->problem->machine;
    abstraction_make_symmetric(&refinement->abstraction, &asker->symmetry);
    Automaton automaton;
    automaton_start(
        &automaton,
        &(AutomatonSpec){machine, asker->problem->structure, asker->query, &refinement->abstraction,
                         .symmetry = asker->symmetry.process_count ? &asker->symmetry : NULL},
        share);
    ZoneSearch search;
    search_run(&search, &automaton,
               &(SearchSpec){refinement->loops, refinement->patience, .enough = enough_of(asker)});
    const bool is_complete = search.is_complete;
    const bool has_widened = search_has_widened(&search, NO_INDEX);
    const bool has_guessed = search_has_guessed(&search);
    const bool is_loop_widened =
        search.loop != NO_INDEX && search_has_widened(&search, search.loop);
    if (is_complete) {
        asker->answer.most = search.value < search.spec.enough ? search.value : asker->answer.most;
        *route = search.value ? search_route(&search) : (Route){0};
    }
    search_free(&search);
    automaton_free(&automaton);
    if (is_complete && is_loop_widened && refinement->loops == LOOPS_JOIN) {
        refinement->loops = LOOPS_WIDEN;
    } else if (is_complete &&
               !abstraction_refine(&refinement->abstraction, machine, asker->query, route, share)) {
        uint8_t *most_posts = &refinement->abstraction.most_posts;
        if (has_guessed) {
            *most_posts = (uint8_t)MIN(*most_posts * MOST_POSTS_GROWTH, MOST_POSTS);
        } else if (refinement->loops == LOOPS_JOIN) {
            refinement->loops = LOOPS_WIDEN;
        } else {
            refinement->patience =
                (uint32_t)MIN(UINT32_MAX, (uint64_t)refinement->patience * PATIENCE_GROWTH);
        }
        refinement->is_over = !has_widened && !has_guessed;
    }
    return is_complete;
}

// A guide that has just been found gets about as much work as it took to find. Most are false, so
// for a verdict only the last of a round is tried.
static void try_new_guide(Asker *asker, Route route, uint64_t work) {
    route_free(&asker->guide);
    asker->guide = route;
    if (!asker->problem->needs_only_verdict) {
        follow_guide(asker, &asker->guide,
                     work / 2 + GUIDED_STEP_WORK * (uint64_t)route.steps.count);
    }
}

static void refine(Asker *asker, Refinement *refinement, uint64_t work) {
    for (uint64_t spent = 0;
         !refinement->is_over && !asker->is_guide_exact && !is_done(asker) && spent < work;) {
        Budget share = budget_share(asker->budget, work);
        Route route = {0};
        const bool is_complete = refine_once(asker, refinement, &share, &route);
        const bool may_go_further = merge_share(asker, &share);
        if (!is_complete) {
            refinement->is_over = !may_go_further;
            return;
        }
        spent += share.work;
        asker->is_guide_exact = refinement->is_over;
        try_new_guide(asker, route, share.work);
    }
}

// Under `idle every`, time can pass only before the first of the steps, and only after a post.
static uint64_t longest_delay(const Asker *asker, uint64_t steps) {
    const Pace pace = asker->problem->machine->pace;
    if (asker->query->kind == QUERY_DELAY_STEPS || !steps) {
        return steps;
    }
    if (pace.kind == PACE_IDLE) {
        return asker->query->trigger.condition ? 0 : pace.period_ms;
    }
    return steps < FOR_EVER / pace.period_ms ? steps * pace.period_ms : FOR_EVER;
}

static void ask_diagrams(Asker *asker, uint64_t work) {
    Budget share = budget_share(asker->budget, work);
    ResponseBound bound =
        symbolic_response_bound(asker->problem->machine, asker->problem->structure,
                                asker->query->trigger, asker->query->condition, &share);
    budget_merge(&share);
    asker->are_diagrams_over = bound.is_bounded != TRUTH_UNKNOWN || share.stop != STOP_WORK;
    const uint64_t most =
        bound.is_bounded == TRUTH_YES ? longest_delay(asker, bound.steps) : FOR_EVER;
    if (bound.is_bounded != TRUTH_UNKNOWN && most <= asker->answer.most) {
        asker->answer.most = most;
        const Net *net = asker->problem->machine->net;
        Route route = {0};
        route_add_firings(&route, net, &bound.lead_in);
        vec_push(&route.steps, (RouteStep){ROUTE_TRIGGER, 0});
        route_add_firings(&route, net, &bound.reaction);
        try_new_guide(asker, route, 2 * share.work);
    }
    trace_free(&bound.lead_in);
    trace_free(&bound.reaction);
}

static void find_symmetry(Asker *asker, uint64_t work) {
    Budget share = budget_share(asker->budget, work);
    asker->symmetry = symmetry_find(asker->problem->machine, asker->query, &asker->arena, &share);
    asker->is_symmetry_known = share.stop != STOP_WORK;
    budget_merge(&share);
}

// Returns whether another round could take it further.
static bool play_round(Asker *asker, uint64_t work) {
    const bool is_first = work == TIMED_FIRST_ROUND_WORK;
    if (!asker->is_skipping_over && !asker->is_guide_exact) {
        asker->is_skipping_over = !search_machine(asker, (SearchSpec){.loops = LOOPS_SKIP}, work);
    }
    if (asker->is_skipping_over && !asker->is_whole_search_over && !asker->is_guide_exact &&
        !is_done(asker)) {
        asker->is_whole_search_over =
            !search_machine(asker, (SearchSpec){.loops = LOOPS_FOLLOW}, work);
    }
    if (!is_done(asker) && !asker->is_symmetry_known) {
        find_symmetry(asker, work);
    }
    for (size_t i = 0; i < COUNT_OF(asker->refinements); i++) {
        refine(asker, &asker->refinements[i], work);
    }
    asker->are_diagrams_over |= asker->is_guide_exact;
    if (!is_done(asker) && !is_first && !asker->are_diagrams_over) {
        ask_diagrams(asker, work * DIAGRAM_WORK_FACTOR);
    }
    const bool may_go_further =
        asker->guide.steps.count && follow_guide(asker, &asker->guide, work);
    if (asker->is_guide_exact) {
        return !is_done(asker) &&
               (search_machine(asker, (SearchSpec){LOOPS_FOLLOW, .guide = &asker->guide}, work) ||
                may_go_further);
    }
    return may_go_further || !asker->is_whole_search_over || !asker->are_diagrams_over ||
           !asker->refinements[0].is_over || !asker->refinements[1].is_over;
}

TimedAnswer timed_ask(const TimedProblem *problem, const Query *query, const Trace *hint,
                      Budget *budget) {
    ASSERT(query->kind != QUERY_DELAY_MS || problem->machine->pace.kind != PACE_ANY);
    ASSERT(!query_is_lapse(query) || query->bound <= LONGEST_BOUND);
    const Machine *machine = problem->machine;
    const bool is_delay = query_is_delay(query);
    Budget share = budget_share(budget, WORK_UNLIMITED);
    Asker asker = {problem, query, &share, .answer = {.most = is_delay ? FOR_EVER : 1},
                   .are_diagrams_over =
                       !is_delay || machine->net->needs_lowering || machine->inbox_count};
    asker.everything = abstraction_start(machine, query, KEEP_ALL, &asker.arena);
    asker.refinements[0] =
        (Refinement){abstraction_start(machine, query, KEEP_MARKING, &asker.arena), LOOPS_JOIN,
                     FIRST_PATIENCE, false};
    // Only bounds keep a place from filling up once those that limit it are left out.
    asker.refinements[1] = (Refinement){abstraction_start(machine, query, KEEP_QUERY, &asker.arena),
                                        LOOPS_JOIN, FIRST_PATIENCE, !problem->structure->bounded};
    SCOPED(route) Route hinted = {0};
    if (hint) {
        route_add_firings(&hinted, machine->net, hint);
    }
    bool is_hint_over = !hinted.steps.count;
    bool may_go_further = true;
    for (uint64_t work = TIMED_FIRST_ROUND_WORK; may_go_further && !is_done(&asker);
         work *= TIMED_ROUND_GROWTH) {
        may_go_further = play_round(&asker, work);
        is_hint_over = is_hint_over || !follow_guide(&asker, &hinted, work);
    }
    budget_merge(&share);
    route_free(&asker.guide);
    arena_free(&asker.arena);
    TimedAnswer answer = asker.answer;
    answer.stop = MAX(answer.stop, MAX(share.stop, STOP_METHOD));
    ASSERT(answer.least <= answer.most);
    return answer;
}
