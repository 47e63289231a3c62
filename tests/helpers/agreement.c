// expect_agreement, from random_net.h. It runs each configuration of a named engine by itself, so
// that no check in the driver can hide a wrong answer. A net that needs lowering goes through the
// driver, where evidence that fails its check counts as wrong.
#include <inttypes.h>

#include "analysis/portfolio/portfolio.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/reference.h"
#include "tests/helpers/unit.h"

enum { MOST_MARKINGS = 600, MOST_QUESTIONS = 12 };

typedef struct {
    uint64_t seed;
    uint32_t features;
    Problem problem;
    Reference reference;
    Agreement *tally;
} Trial;

static uint32_t draw_questions(Random *random, const Net *net, Arena *arena, Question *questions) {
    const Question all[MOST_QUESTIONS] = {
        {ASK_BOUNDED, NULL},       {ASK_REVERSIBLE, NULL}, {ASK_DEADLOCK_FREE, NULL},
        {ASK_ALL_FIRE, NULL},      {ASK_BOUNDS, NULL},     {ASK_COUNTS, NULL},
        {ASK_DEADLOCK_FREE, NULL}, {ASK_REACHABLE, NULL},  {ASK_REACHABLE, NULL},
        {ASK_REACHABLE, NULL},     {ASK_HOME, NULL},       {ASK_HOME, NULL},
    };
    enum { FIRST_WITH_CONDITION = 6 };
    // Engines take shortcuts when little is asked, so a third of the nets get only some questions.
    const bool some = random_below(random, 3) == 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < MOST_QUESTIONS; i++) {
        if (!some || random_below(random, 3) == 0 || (i + 1 == MOST_QUESTIONS && !count)) {
            questions[count] = all[i];
            questions[count++].condition =
                i >= FIRST_WITH_CONDITION ? random_predicate(random, net, arena) : NULL;
        }
    }
    if (net->needs_lowering) {
        questions[count++] = (Question){ASK_IN_RANGE, NULL};
    }
    return count;
}

static void judge(const Trial *trial, Answer *answers) {
    const Problem *problem = &trial->problem;
    for (uint32_t q = 0; q < problem->question_count; q++) {
        const Question *question = &problem->questions[q];
        const char *objection = answers[q].discarded
                                    ? "an engine's evidence was discarded"
                                    : reference_objection(&trial->reference, question, &answers[q]);
        if (objection) {
            fail_msg("seed %" PRIu64
                     ", features %u, graph %d, configuration %u, question %u of kind %d, "
                     "answer %d: %s",
                     trial->seed, trial->features, problem->graph, problem->configuration, q,
                     question->kind, answers[q].holds, objection);
        }
        if (trial->reference.complete && problem->configuration == 0) {
            trial->tally->asked++;
            trial->tally->decided += !answer_is_open(&answers[q], question, problem->net);
        }
        answer_free(&answers[q]);
    }
}

static void ask(Trial *trial, const Engine *engine) {
    Problem *problem = &trial->problem;
    Answer answers[MOST_QUESTIONS + 1] = {0};
    const ResourceLimits limits = limits_start(3600, (size_t)256 << 20);
    // A net that the reference gave up on may be unbounded, and would use up any amount.
    const uint64_t work = (trial->reference.complete ? 200 : 1) * WORK_MILLISECOND;
    for (problem->configuration = 0;
         problem->configuration <
         (engine && !problem->net->needs_lowering ? engine->configuration_count : 1);
         problem->configuration++) {
        Budget budget = budget_start(&limits);
        budget.work_limit = work;
        if (problem->net->needs_lowering) {
            run_analysis(&(Results){problem, answers, &budget, NULL}, engine);
        } else if (engine) {
            engine->run(problem, answers, &budget);
        } else {
            run_all_engines(&(Results){problem, answers, &budget, NULL});
        }
        assert_int_equal(budget.memory, 0);
        judge(trial, answers);
    }
}

// Lets some timeouts pre-empt longer ones. Engines must cope with any such pairs.
static void add_preempters(Random *random, Net *net, Arena *arena) {
    Binding *copy = arena_copy(arena, net->bindings, net->binding_count, sizeof *copy);
    const bool wanted = random_below(random, 2) == 0;
    for (uint32_t t = 0; wanted && t < net->binding_count; t++) {
        uint32_t *preempters = arena_new(arena, uint32_t, net->binding_count);
        copy[t].preempters = preempters;
        for (uint32_t rival = 0; rival < net->binding_count; rival++) {
            if (copy[rival].choice == rival && copy[rival].delay_ms &&
                copy[rival].delay_ms < copy[t].delay_ms) {
                preempters[copy[t].preempter_count++] = rival;
            }
        }
    }
    net->bindings = copy;
}

Agreement expect_agreement(const Engine *engine, uint32_t features, uint64_t first,
                           uint32_t count) {
    Agreement tally = {0};
    for (uint64_t seed = first; seed < first + count; seed++) {
        Arena arena = {0};
        Random random = {hash_mix(seed)};
        Net net = random_net(&random, features, &arena);
        add_preempters(&random, &net, &arena);
        const Structure structure = structure_find(&net, &arena);
        Question questions[MOST_QUESTIONS + 1];
        const uint32_t question_count = draw_questions(&random, &net, &arena, questions);
        const Graph last = graphs_may_differ(&net) ? GRAPH_CONTROLLER : GRAPH_NET;
        for (Graph graph = GRAPH_NET; graph <= last; graph++) {
            Trial trial = {seed,
                           features,
                           {&net, graph, &structure, questions, question_count, 0},
                           reference_search(&net, graph, MOST_MARKINGS),
                           &tally};
            ask(&trial, engine);
            reference_free(&trial.reference);
        }
        arena_free(&arena);
    }
    return tally;
}

uint32_t seed_count(uint32_t usual) {
    const char *factor = getenv("PNC_SEEDS");
    return factor ? usual * (uint32_t)strtoul(factor, NULL, 10) : usual;
}
