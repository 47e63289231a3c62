// What the machine must still be able to do: fire each transition, and find its way back.
#include "analysis/engine/tuning.h"
#include "analysis/timed/search.h"
#include "analysis/timed/timed.h"
#include "analysis/timed/ways_back.h"

static bool has_rates(const Machine *machine) {
    bool has = false;
    for (uint32_t event = 0; event < machine->event_count; event++) {
        has |= event_has_rate(&machine->events[event]);
    }
    return has;
}

// Whether the controller's graph lets `other` fire where `first`, being ready too, would not.
static bool may_overtake(const TimedProblem *problem, uint32_t first, uint32_t other) {
    const Machine *machine = problem->machine;
    const Binding *bindings = machine->net->bindings;
    return bindings[other].choice == other &&
           (!bindings[first].guarded || machine->guards[first] == machine->guards[other]) &&
           firing_comes_first(machine->net, &bindings[first], &bindings[other]) &&
           firing_shares_events(&bindings[first], &bindings[other]) &&
           !firing_preempts(machine->net, GRAPH_CONTROLLER, first, other) &&
           !structure_excludes(problem->structure, &bindings[first], &bindings[other]);
}

// The graph lets `on a | b` fire where each of its events would go to another binding.
static bool may_lose_all_options(const Net *net, const Binding *binding, Budget *budget) {
    bool may = false;
    for (const Binding *t = net->bindings;
         binding_has_event_options(binding) && !may && t < net->bindings + net->binding_count;
         t++) {
        for (uint32_t i = 0; !may && firing_comes_first(net, t, binding) && i < t->event_count;
             i++) {
            may = (!t->guarded || t->transition == binding->transition) &&
                  binding_waits_for(binding, t->events[i]);
        }
        may |= !budget_spend(budget, 10);
    }
    return may;
}

// With no assumption, the opponent can wait before each step until every timer is due, unless it
// takes a step to start one. A stale post in an inbox may never make way.
bool machine_follows_graph(const TimedProblem *problem, Budget *budget) {
    const Machine *machine = problem->machine;
    const Net *net = machine->net;
    bool follows = !has_rates(machine) && !machine->inbox_count;
    for (uint32_t first = 0; follows && first < net->binding_count; first++) {
        const Binding *binding = &net->bindings[first];
        follows = (!binding->delay_ms ||
                   (machine->pace.kind == PACE_ANY && !binding_tests_inputs(net, binding))) &&
                  !may_lose_all_options(net, binding, budget);
        if (binding->choice != first || binding_waits_only_for_events(binding)) {
            continue;
        }
        if (binding->guarded) { // only later bindings of its transition can share the guard
            for (uint32_t other = first + 1;
                 follows && net->schedule == SCHEDULE_ORDERED && other < net->binding_count &&
                 net->bindings[other].transition == binding->transition;
                 other++) {
                follows = !may_overtake(problem, first, other) && budget_spend(budget, 3);
            }
            continue;
        }
        for (uint32_t other = 0; follows && other < net->binding_count; other++) {
            follows = !may_overtake(problem, first, other) && budget_spend(budget, 20);
        }
    }
    return follows;
}

// The machine with nothing left out, and with no query.
typedef struct {
    Arena arena;
    Query query;
    Abstraction everything;
    Automaton automaton;
} Whole;

static void whole_start(Whole *whole, const TimedProblem *problem, bool keeps_choices,
                        uint8_t most_posts, Budget *budget) {
    *whole = (Whole){.query = {.kind = QUERY_MARKING}};
    whole->everything = abstraction_start(problem->machine, &whole->query, KEEP_ALL, &whole->arena);
    whole->everything.most_posts = most_posts;
    automaton_start(&whole->automaton,
                    &(AutomatonSpec){problem->machine, problem->structure, &whole->query,
                                     &whole->everything, .keeps_choices = keeps_choices},
                    budget);
}

static void whole_free(Whole *whole) {
    automaton_free(&whole->automaton);
    arena_free(&whole->arena);
}

static void settle_unknown(Truth *fires, uint32_t count, Truth truth) {
    for (uint32_t t = 0; t < count; t++) {
        fires[t] = fires[t] == TRUTH_UNKNOWN ? truth : fires[t];
    }
}

static void search_for_firings(const TimedProblem *problem, Truth *fires, Budget *budget) {
    Budget share = budget_share(budget, FIRINGS_SEARCH_WORK);
    Whole whole;
    whole_start(&whole, problem, false, MOST_POSTS, &share);
    ZoneSearch search;
    search_run(&search, &whole.automaton, &(SearchSpec){LOOPS_SKIP, .enough = 1, .fires = fires});
    if (search.is_complete && !search.has_skipped) {
        settle_unknown(fires, problem->machine->net->transition_count, TRUTH_NO);
    }
    search_free(&search);
    whole_free(&whole);
    budget_merge(&share);
}

StopReason timed_find_firings(const TimedProblem *problem, Truth *fires, Budget *budget) {
    const Net *net = problem->machine->net;
    search_for_firings(problem, fires, budget);
    SCOPED(memory) bool *wanted = memory_new(net->binding_count, sizeof *wanted);
    for (bool found = true; found;) {
        for (uint32_t b = 0; b < net->binding_count; b++) {
            wanted[b] = fires[net->bindings[b].transition] == TRUTH_UNKNOWN;
        }
        if (!memchr(wanted, true, net->binding_count)) {
            break;
        }
        TimedAnswer answer =
            timed_ask(problem, &(Query){QUERY_FIRING, .bindings = wanted}, NULL, budget);
        for (size_t i = 0; i < answer.story.moves.count; i++) {
            const StoryMove move = answer.story.moves.items[i];
            if (move.kind == MOVE_FIRE) {
                fires[net->bindings[move.subject].transition] = TRUTH_YES;
            }
        }
        story_free(&answer.story);
        if (answer.least != answer.most) {
            return answer.stop;
        }
        found = answer.least;
    }
    settle_unknown(fires, net->transition_count, TRUTH_NO);
    return STOP_NONE;
}

static bool ends_off_goal(const Machine *machine, const Story *story, const Predicate *goal) {
    const StoryValue told =
        query_value_of(&(Query){QUERY_MARKING, .condition = goal}, machine, story);
    return told.replays && !told.value;
}

// Whether the machine gets to a stranded state. Widening usually shows that it does not. Unless all
// posts are counted, that is all that can be shown.
static void look_for_stranded(Automaton *automaton, const Stranded *stranded, bool is_exact,
                              ReturnGoal *way) {
    static const LoopHandling tries[] = {LOOPS_JOIN, LOOPS_WIDEN, LOOPS_SKIP, LOOPS_FOLLOW};
    for (size_t i = 0;
         i < (is_exact ? COUNT_OF(tries) : 2) && !way->holds && !automaton->budget->stop; i++) {
        ZoneSearch search;
        search_run(&search, automaton,
                   &(SearchSpec){tries[i], FIRST_PATIENCE, .enough = 1, .targets = stranded->zones,
                                 .target_count = stranded->count});
        if (search.value && is_exact && !search_has_widened(&search, NO_INDEX)) {
            SCOPED(story) Story story = search_story(&search);
            way->story = story_folded(&story);
            ASSERT(ends_off_goal(automaton->spec.machine, &way->story, way->goal));
            way->holds = TRUTH_NO;
        } else if (!search.value && search.is_complete && !search.has_skipped) {
            way->holds = TRUTH_YES;
        }
        search_free(&search);
    }
}

static LocationGraph graph_of_zones(Automaton *automaton, LoopHandling loops) {
    ZoneSearch search;
    search_run(&search, automaton, &(SearchSpec){loops, FIRST_PATIENCE, .enough = 1});
    const uint32_t count = (uint32_t)automaton->locations.count;
    SCOPED(memory) bool *has = memory_new(count, sizeof *has);
    for (size_t i = 0; i < search.nodes.count; i++) {
        has[search.nodes.items[i].location] = true;
    }
    search_free(&search);
    return location_graph_make(automaton, has, count);
}

// How to come by a graph.
typedef enum {
    // From the edges alone, with one waiting post of an event standing for more. A way back that
    // needs no second post will do: the machine follows it until it has used up a spare one.
    FROM_EDGES,
    FROM_JOINED_ZONES,
    FROM_ZONES, // for where joining lets posts pile up that cannot
} GraphSource;

static void try_graph(const TimedProblem *problem, GraphSource source, ReturnGoal *ways,
                      uint32_t count, Budget *budget) {
    const bool is_exact = source != FROM_EDGES || !has_rates(problem->machine);
    Whole whole;
    whole_start(&whole, problem, true, is_exact ? MOST_POSTS : 1, budget);
    LocationGraph graph =
        source == FROM_EDGES
            ? location_graph_make(&whole.automaton, NULL, 0)
            : graph_of_zones(&whole.automaton, source == FROM_ZONES ? LOOPS_FOLLOW : LOOPS_JOIN);
    for (ReturnGoal *way = ways; way < ways + count && !budget->stop; way++) {
        if (way->holds == TRUTH_UNKNOWN) {
            SCOPED(stranded) Stranded stranded = location_graph_find_stranded(&graph, way->goal);
            if (!budget->stop && stranded_is_empty(&stranded)) {
                way->holds = TRUTH_YES;
            } else {
                look_for_stranded(&whole.automaton, &stranded, is_exact, way);
            }
        }
    }
    location_graph_free(&graph);
    whole_free(&whole);
}

static bool are_decided(const ReturnGoal *ways, uint32_t count) {
    while (count && ways[count - 1].holds != TRUTH_UNKNOWN) {
        count--;
    }
    return !count;
}

StopReason timed_find_ways_back(const TimedProblem *problem, ReturnGoal *ways, uint32_t count,
                                Budget *budget) {
    bool is_over[] = {[FROM_ZONES] = !has_rates(problem->machine)};
    StopReason stop = STOP_METHOD;
    for (uint64_t work = WAY_BACK_FIRST_WORK; memchr(is_over, false, sizeof is_over);
         work *= TIMED_ROUND_GROWTH) {
        for (GraphSource source = FROM_EDGES; source <= FROM_ZONES; source++) {
            if (are_decided(ways, count) || budget->stop) {
                return are_decided(ways, count) ? STOP_NONE : MAX(stop, budget->stop);
            }
            if (!is_over[source]) {
                Budget share = budget_share(budget, work);
                try_graph(problem, source, ways, count, &share);
                is_over[source] = share.stop != STOP_WORK;
                stop = MAX(stop, share.stop);
                budget_merge(&share);
            }
        }
    }
    return are_decided(ways, count) ? STOP_NONE : stop;
}
