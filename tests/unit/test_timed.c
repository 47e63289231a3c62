// The short cuts of the timed analysis against its plain search, on seeded nets with long timers
// beside short ones. tests/system/test_timed_machine.py holds the whole against the compiled C, but
// its nets are so small that few of them need a short cut.
#include "analysis/preemption/timeouts.h"
#include "analysis/timed/search.h"
#include "analysis/timed/timed.h"
#include "compiler/ir/machine.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/unit.h"

#define SEARCH_WORK (5 * WORK_MILLISECOND)

static bool one_in(Random *random, uint32_t count) {
    return !random_below(random, count);
}

static void add_waits(StrBuf *text, Random *random, bool is_slow, const char *guard) {
    const uint32_t kind = random_below(random, 8);
    if (kind == 0 || one_in(random, 12)) {
        strbuf_printf(text, " when (%s)", guard);
    }
    if (kind == 1 || kind == 2) {
        strbuf_add(text, one_in(random, 6) ? " on a & b" : kind == 1 ? " on a" : " on b");
    }
    if (kind > 3 || one_in(random, 12)) {
        strbuf_printf(text, " after %ums",
                      is_slow ? 60 + random_below(random, 200) : 1 + random_below(random, 6));
    }
    strbuf_add(text, one_in(random, 8) ? " priority 1" : "");
    strbuf_add(text, one_in(random, 3) ? " { f(); }\n" : ";\n");
}

// Ring r has the places pr0, pr1 and maybe pr2. With like processes, ring 0 has three tokens.
static void add_ring(StrBuf *text, Random *random, uint32_t ring, bool has_likes) {
    const uint32_t size = 2 + random_below(random, 2);
    const char *value = has_likes ? "(i)" : "";
    for (uint32_t k = 0; k < size; k++) {
        strbuf_printf(text, "place p%u%u%s%s;\n", ring, k, has_likes ? ": 0..2" : "",
                      k           ? ""
                      : has_likes ? " = all"
                                  : " = 1");
    }
    const bool locks = one_in(random, 3);
    for (uint32_t t = 0; t < size + 1; t++) {
        const uint32_t from = t < size ? t : random_below(random, size);
        const uint32_t to = t < size ? (t + 1) % size : random_below(random, size);
        strbuf_printf(text, "transition t%u%u%s: p%u%u%s%s -> p%u%u%s%s", ring, t,
                      has_likes ? "(i: 0..2)" : "", ring, from, value,
                      locks && to == 1 && from != 1 ? " + lock" : "", ring, to, value,
                      locks && from == 1 && to != 1 ? " + lock" : "");
        if (one_in(random, 6)) {
            strbuf_printf(text, " unless p%u%u", !ring, random_below(random, 2));
        }
        add_waits(text, random, ring == 1 && !one_in(random, 3),
                  has_likes && !one_in(random, 4) ? "g(i)" : "g()");
    }
}

static char *random_source(Random *random, Arena *arena) {
    StrBuf text = {0};
    const bool has_likes = one_in(random, 4);
    strbuf_printf(&text, "schedule %s;\nevent a%s;\nevent b%s;\nplace lock = 1;\n",
                  has_likes || one_in(random, 4) ? "random" : "ordered",
                  one_in(random, 2) ? " transient" : "", one_in(random, 2) ? " transient" : "");
    const uint32_t rings = has_likes ? 2 : 2 + one_in(random, 3);
    for (uint32_t i = 0, first = random_below(random, rings); i < rings; i++) {
        add_ring(&text, random, (first + i) % rings, has_likes && (first + i) % rings == 0);
    }
    strbuf_printf(&text, "assume %s every %ums;\n", one_in(random, 2) ? "step" : "idle",
                  1 + random_below(random, 3));
    if (one_in(random, 3)) {
        strbuf_printf(&text, "assume a at most every %ums;\n", 1 + random_below(random, 6));
    }
    if (one_in(random, 6)) {
        strbuf_printf(&text, "assume %s at least every %ums;\n", one_in(random, 2) ? "a" : "b",
                      6 + random_below(random, 6));
    }
    const char *const triggers[] = {"p11", "p11", "p01", "p10 && p01", "on a", "on b"};
    const char *trigger = triggers[random_below(random, COUNT_OF(triggers))];
    const char *response = one_in(random, 3) ? "!p01" : one_in(random, 2) ? "p10" : "!p11";
    strbuf_printf(&text, "whenever %s then %s within 100ms;\nwhenever %s then %s within 5 steps;\n",
                  trigger, response, trigger, response);
    strbuf_printf(&text, "whenever p10 then !(p11 && p01) for %ums;\n",
                  1 + random_below(random, 100));
    strbuf_printf(&text, "never %s;\nsettled p00 || p10;\n",
                  has_likes ? "p01 >= 2 && p11" : "p01 && p11");
    return strbuf_finish(&text, arena);
}

#define PICK(random, ...)                                                                          \
    ((const char *[]){__VA_ARGS__})[random_below(random, COUNT_OF(((const char *[]){__VA_ARGS__})))]

static void add_signal_clauses(StrBuf *text, Random *random, bool is_slow, bool has_timer) {
    if (one_in(random, 2)) {
        strbuf_printf(
            text, " if %s",
            PICK(random, "x", "!x", "y == 2", "x || y > 0", "n < 2", "n == y", "!p01 && x"));
    }
    if (one_in(random, 3)) {
        strbuf_printf(text, " on %s",
                      PICK(random, "a", "b", "c", "a | b", "c | a", "a & b", "b | c"));
    }
    const uint32_t delay = is_slow ? 60 + random_below(random, 200) : 1 + random_below(random, 6);
    if (has_timer && one_in(random, 3)) {
        strbuf_printf(text, " after (d()) in %ums..%ums",
                      one_in(random, 2) ? 0 : random_below(random, delay), delay);
    } else if (has_timer) {
        strbuf_printf(text, " after %ums", delay);
    }
    strbuf_add(text, one_in(random, 8) ? " when (g())" : "");
    strbuf_add(text, one_in(random, 4) ? PICK(random, " set n = 0", " set n = y",
                                              " set n = (n + 1) % 3", " set n = x ? 1 : n")
                                       : "");
    strbuf_add(text, one_in(random, 10) ? " restarts t11" : "");
    strbuf_add(text, one_in(random, 3) ? " { f(); }\n" : ";\n");
}

static char *random_source_with_signals(Random *random, Arena *arena) {
    StrBuf text = {0};
    strbuf_printf(&text, "schedule %s;\nevent a%s;\n%s\n", one_in(random, 4) ? "random" : "ordered",
                  one_in(random, 2) ? " transient" : "",
                  PICK(random, "event b; event c transient;", "inbox 2: b, c;", "inbox 5: b, c;",
                       "inbox 2: b; inbox 2: c;"));
    strbuf_add(&text, "input x = (x());\ninput y: 0..2 = (y());\nvar n: 0..2;\n");
    for (uint32_t i = 0, first = random_below(random, 2); i < 2; i++) {
        const uint32_t r = (first + i) % 2;
        strbuf_printf(&text, "place p%u0 = 1;\nplace p%u1, p%u2;\n", r, r, r);
        for (uint32_t t = 0; t < 3; t++) {
            strbuf_printf(&text, "transition t%u%u: p%u%u -> p%u%u", r, t, r, t, r, (t + 1) % 3);
            add_signal_clauses(&text, random, r && !one_in(random, 3),
                               (r && t == 1) || one_in(random, 2));
        }
        strbuf_printf(&text,
                      one_in(random, 2) ? "transition t%u3: p%u1 | p%u2 -> p%u0"
                                        : "transition t%u3: p%u1 -> p%u0 clears p%u2",
                      r, r, r, r);
        add_signal_clauses(&text, random, r, one_in(random, 2));
    }
    strbuf_printf(&text, "assume %s every %ums;\n", one_in(random, 2) ? "step" : "idle",
                  1 + random_below(random, 3));
    if (!one_in(random, 3)) {
        strbuf_printf(&text, "assume %s every %ums;\n",
                      PICK(random, "a at most", "b at most", "c at most", "b at least"),
                      4 + random_below(random, 6));
    }
    const char *trigger = PICK(random, "p11", "p01", "p11 && x", "y == 2", "on a", "on b", "on c");
    const char *response =
        PICK(random, "!p11", "p10", "!p01 || !x", "!p11 || y != 2", "n == 0 || p00");
    strbuf_printf(&text, "whenever %s then %s within 100ms;\nwhenever %s then %s within 5 steps;\n",
                  trigger, response, trigger, response);
    strbuf_printf(&text, "whenever %s then %s for %ums;\n", PICK(random, "p10", "p10 && x", "on b"),
                  PICK(random, "!p12", "!p12 || x"), 1 + random_below(random, 100));
    strbuf_printf(&text, "whenever %s then !p12 || x for %u steps;\n",
                  PICK(random, "p10", "p11 && x", "on a"), 1 + random_below(random, 4));
    strbuf_add(&text, "never p01 && p12 && n == 2 && x;\nsettled p00 || p10 || !x;\n");
    return strbuf_finish(&text, arena);
}

static Query query_of(const Claim *claim, Arena *arena) {
    if (claim->kind == CLAIM_SETTLED) {
        return (Query){QUERY_IDLE, .condition = predicate_not(arena, claim->condition)};
    }
    const QueryKind kind = claim->kind == CLAIM_NEVER ? QUERY_MARKING
                           : claim->kind == CLAIM_FOR
                               ? (claim->in_steps ? QUERY_LAPSE_STEPS : QUERY_LAPSE_MS)
                           : claim->in_steps ? QUERY_DELAY_STEPS
                                             : QUERY_DELAY_MS;
    return (Query){kind, claim->condition, NULL, claim->trigger, claim->bound};
}

// How often each short cut was put to the test.
typedef struct {
    uint32_t queries, skips, widenings, symmetries, recents, guesses, refined;
} Tally;

typedef struct {
    TimedProblem problem;
    Query query;
    const char *source;
    Tally *tally;
    Arena *arena;
} Trial;

typedef struct {
    bool is_complete, is_inexact;
    uint64_t value;
    Route route;
} Outcome;

static void expect(const Trial *trial, bool holds, const char *what) {
    if (!holds) {
        fail_msg("%s, for query kind %d of\n%s", what, (int)trial->query.kind, trial->source);
    }
}

static Outcome search(const Trial *trial, const Abstraction *abstraction, const Symmetry *symmetry,
                      SearchSpec spec) {
    const ResourceLimits limits = limits_start(600, 1 << 30);
    Budget budget = budget_start(&limits);
    budget.work_limit = SEARCH_WORK;
    Automaton automaton;
    automaton_start(
        &automaton,
        &(AutomatonSpec){trial->problem.machine, trial->problem.structure, &trial->query,
                         abstraction,
                         .symmetry = symmetry && symmetry->process_count ? symmetry : NULL},
        &budget);
    ZoneSearch zones;
    spec.enough = query_is_delay(&trial->query) ? FOR_EVER : 1;
    search_run(&zones, &automaton, &spec);
    Outcome outcome = {zones.is_complete,
                       search_has_widened(&zones, NO_INDEX) || search_has_guessed(&zones),
                       .value = zones.is_endless ? FOR_EVER : zones.value};
    if (zones.value && spec.needs_story) {
        SCOPED(story) Story story = search_story(&zones);
        const StoryValue told = query_value_of(&trial->query, trial->problem.machine, &story);
        expect(trial, told.replays && told.value >= zones.value, "a story does not replay");
    } else if (zones.value) {
        outcome.route = search_route(&zones);
    }
    trial->tally->skips += zones.has_skipped;
    trial->tally->widenings += search_has_widened(&zones, NO_INDEX);
    trial->tally->guesses += search_has_guessed(&zones);
    trial->tally->recents += automaton.recents.count > 0;
    search_free(&zones);
    automaton_free(&automaton);
    return outcome;
}

static void try_any_abstraction(const Trial *trial, Random *random, const Symmetry *symmetry,
                                uint64_t exact) {
    const Machine *machine = trial->problem.machine;
    Abstraction abstraction = abstraction_start(machine, &trial->query, KEEP_QUERY, trial->arena);
    for (uint32_t place = 0; place < machine->net->place_count; place++) {
        abstraction.cells[place] |= !one_in(random, 4);
    }
    abstraction_complete_cells(abstraction.cells, machine->net);
    for (uint32_t b = 0; b < machine->net->binding_count; b++) {
        const uint32_t detail = random_below(random, 6);
        abstraction.timers[b] =
            machine->net->bindings[b].delay_ms ? (uint8_t)MIN(detail, DETAIL_EXACT) : 0;
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        abstraction.rates[event] = one_in(random, 3) ? DETAIL_NONE
                                   : machine->events[event].shortest_gap_ms && one_in(random, 2)
                                       ? DETAIL_RECENT
                                       : DETAIL_EXACT;
    }
    abstraction.most_posts = (uint8_t)(1 + random_below(random, 3));
    abstraction_make_symmetric(&abstraction, symmetry);
    Outcome outcome = search(trial, &abstraction, symmetry,
                             (SearchSpec){.loops = LOOPS_WIDEN + random_below(random, 2)});
    expect(trial, !outcome.is_complete || outcome.value >= exact, "an abstraction loses a run");
    route_free(&outcome.route);
}

// Once nothing is left to put back, the run is real.
static void try_refinement(const Trial *trial, Keep keep, const Symmetry *symmetry,
                           uint64_t exact) {
    const Machine *machine = trial->problem.machine;
    Abstraction abstraction = abstraction_start(machine, &trial->query, keep, trial->arena);
    const ResourceLimits limits = limits_start(600, 1 << 30);
    Budget budget = budget_start(&limits);
    for (bool goes_on = true; goes_on;) {
        abstraction_make_symmetric(&abstraction, symmetry);
        Outcome outcome =
            search(trial, &abstraction, symmetry, (SearchSpec){.loops = LOOPS_FOLLOW});
        expect(trial, !outcome.is_complete || outcome.value >= exact, "a refinement loses a run");
        goes_on = outcome.is_complete &&
                  abstraction_refine(&abstraction, machine, &trial->query, &outcome.route, &budget);
        if (outcome.is_complete && !goes_on && !outcome.is_inexact) {
            expect(trial, outcome.value == exact, "refinement ends too soon");
            trial->tally->refined++;
        }
        route_free(&outcome.route);
    }
}

static void try_query(const Trial *trial, Random *random) {
    const Machine *machine = trial->problem.machine;
    const Abstraction all = abstraction_start(machine, &trial->query, KEEP_ALL, trial->arena);
    const Outcome exact =
        search(trial, &all, NULL, (SearchSpec){LOOPS_FOLLOW, .needs_story = true});
    const Route no_guide = {0};
    const Outcome skipping =
        search(trial, &all, NULL, (SearchSpec){LOOPS_SKIP, .needs_story = true});
    const Outcome diving =
        search(trial, &all, NULL,
               (SearchSpec){LOOPS_SKIP, .needs_story = true, .guide = &no_guide, .dives = true});
    if (!exact.is_complete) {
        return;
    }
    trial->tally->queries++;
    expect(trial, MAX(skipping.value, diving.value) <= exact.value, "skipping adds a run");
    const ResourceLimits limits = limits_start(600, 1 << 30);
    Budget budget = budget_start(&limits);
    const Symmetry symmetry = symmetry_find(machine, &trial->query, trial->arena, &budget);
    trial->tally->symmetries += symmetry.process_count == 3;
    for (int i = 0; i < 3; i++) {
        try_any_abstraction(trial, random, &symmetry, exact.value);
    }
    try_refinement(trial, one_in(random, 2) ? KEEP_QUERY : KEEP_MARKING, &symmetry, exact.value);
    TimedAnswer answer = timed_ask(&trial->problem, &trial->query, NULL, &budget);
    expect(trial, answer.least == exact.value && answer.most == exact.value, "the answer differs");
    story_free(&answer.story);
    const TimedProblem hasty = {machine, trial->problem.structure, true};
    const uint64_t bound = query_is_delay(&trial->query) ? trial->query.bound : 0;
    answer = timed_ask(&hasty, &trial->query, NULL, &budget);
    expect(trial, exact.value > bound ? answer.told.value > bound : answer.most <= bound,
           "the verdict differs");
    story_free(&answer.story);
}

static Tally try_sources(char *make_source(Random *, Arena *), uint32_t count) {
    Tally tally = {0};
    for (uint32_t seed = 0; seed < count; seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {seed};
        const char *source = make_source(&random, &arena);
        SCOPED(model) Model model;
        pn_read(&model, source, NULL);
        const Structure structure = structure_find(&model.net, &arena);
        const ResourceLimits limits = limits_start(600, 1 << 30);
        Net net;
        assert_true(timeouts_resolve(&model.net, &structure, &limits, &arena, &net));
        const Machine machine = model_machine(&model, &net, &arena);
        for (size_t i = 0; i < model.claims.count; i++) {
            try_query(&(Trial){{&machine, &structure, false},
                               query_of(&model.claims.items[i], &arena),
                               source,
                               &tally,
                               &arena},
                      &random);
        }
    }
    print_message(
        "%u queries: %u skipped, %u widened, %u symmetric, %u recent, %u guessed, %u refined\n",
        tally.queries, tally.skips, tally.widenings, tally.symmetries, tally.recents, tally.guesses,
        tally.refined);
    return tally;
}

static void short_cuts_agree_with_the_plain_search(void **state) {
    (void)state;
    const uint32_t count = seed_count(150);
    const Tally tally = try_sources(random_source, count);
    assert_true(tally.queries > 4 * count && tally.refined > 3 * count && tally.recents > count);
    assert_true(MIN(MIN(tally.skips, tally.widenings), MIN(tally.symmetries, tally.guesses)) >
                count / 30);
}

static void so_they_do_with_signals(void **state) {
    (void)state;
    const uint32_t count = seed_count(100);
    const Tally tally = try_sources(random_source_with_signals, count);
    assert_true(tally.queries > 3 * count && tally.refined > 2 * count && tally.recents > count);
    assert_true(MIN(tally.skips, tally.widenings) > count / 30 && tally.guesses > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_cuts_agree_with_the_plain_search),
        cmocka_unit_test(so_they_do_with_signals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
