// Turns the input into a valid .pn net. Every engine's answers about both of its graphs are held
// against the plain reference. A bounded net's controller is emitted, and for some inputs compiled
// and driven over its graph by its harness.
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "analysis/portfolio/portfolio.h"
#include "analysis/symbolic/symbolic.h"
#include "compiler/emit/emit.h"
#include "support/hash.h"
#include "support/memory.h"
#include "tests/fuzz/fuzz.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/reference.h"

enum { MOST_PLACES = 7, MOST_BINDINGS = 14, MOST_MARKINGS = 500, ONE_COMPILED_IN = 3 };

typedef struct {
    const uint8_t *data;
    size_t size;
    Random random;
    StrBuf text;
    uint32_t places;
    bool coloured[MOST_PLACES], ordered[MOST_PLACES];
    bool has_signals;
} Author;

// Once the input is used up a generator takes over, so that short inputs give whole nets too.
static uint32_t choose(Author *author, uint32_t count) {
    return author->size ? (author->size--, *author->data++ % count)
                        : random_below(&author->random, count);
}

static bool rarely(Author *author, uint32_t one_in) {
    return choose(author, one_in) == one_in - 1;
}

static void write_place(Author *author, uint32_t index) {
    static const char *const ORDERS[] = {"fifo", "stack", "stream"};
    const bool coloured = author->coloured[index] = rarely(author, 3);
    const uint32_t tokens = choose(author, 3);
    strbuf_printf(&author->text, "place p%u%s = %u", index, coloured ? ": K" : "", tokens);
    if (coloured) {
        strbuf_printf(&author->text, "*k%u", choose(author, 3));
    }
    if (rarely(author, 3)) {
        strbuf_printf(&author->text, " capacity %u", 2 + choose(author, 3));
        author->ordered[index] = rarely(author, 2);
        strbuf_printf(&author->text, " %s",
                      author->ordered[index] ? ORDERS[choose(author, 3)] : "");
    }
    strbuf_add(&author->text, ";\n");
}

// `parameter` stands for some of the colours, unless it is NULL.
static void write_tokens(Author *author, uint32_t count, const char *parameter) {
    strbuf_add(&author->text, count ? "" : "0");
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t place = choose(author, author->places);
        strbuf_printf(&author->text, "%sp%u", i ? " + " : "", place);
        if (author->coloured[place] && parameter && !rarely(author, 3)) {
            strbuf_printf(&author->text, "(%s)", parameter);
        } else if (author->coloured[place]) {
            strbuf_printf(&author->text, "(k%u)", choose(author, 3));
        }
    }
}

// No assignment leaves its range, as that check has no waiver.
static void write_signal_clauses(Author *author) {
    static const char *const CONDITIONS[] = {"hot",    "!hot",           "level > 1",
                                             "n == 0", "n < level || b", "b != hot && p0"};
    static const char *const ASSIGNMENTS[] = {"n = 0", "n = level", "n = 2 - n", "b = !b",
                                              "b = hot, n = 1"};
    if (rarely(author, 2)) {
        strbuf_printf(&author->text, " if %s", CONDITIONS[choose(author, COUNT_OF(CONDITIONS))]);
    }
    if (rarely(author, 3)) {
        strbuf_printf(&author->text, " set %s", ASSIGNMENTS[choose(author, COUNT_OF(ASSIGNMENTS))]);
    }
    if (rarely(author, 6)) {
        strbuf_printf(&author->text, " clears p%u", choose(author, author->places));
    }
}

// Returns whether it wrote a list of alternatives.
static bool write_alternatives(Author *author) {
    const uint32_t first = choose(author, author->places);
    const uint32_t second = choose(author, author->places);
    const bool may = first != second && !author->ordered[first] && !author->ordered[second];
    if (may) {
        strbuf_printf(&author->text, "p%u | p%u", first, second);
    }
    return may;
}

static void write_clauses(Author *author) {
    static const char *const EVENTS[] = {"e0", "e1", "e0 & e1", "e1 | e0"};
    StrBuf *text = &author->text;
    if (rarely(author, 6)) {
        strbuf_add(text, " reads ");
        write_tokens(author, 1, NULL);
    }
    if (rarely(author, 6)) {
        const uint32_t weight = 1 + choose(author, 2);
        strbuf_printf(text, " unless %u*p%u", weight, choose(author, author->places));
    }
    if (author->has_signals) {
        write_signal_clauses(author);
    }
    strbuf_add(text, rarely(author, 2) ? " when (guard())" : "");
    if (rarely(author, 4)) {
        strbuf_printf(text, " on %s", EVENTS[choose(author, 3 + author->has_signals)]);
    }
    if (rarely(author, 5)) {
        strbuf_printf(text, " after %ums", 1 + choose(author, 3));
    }
    strbuf_add(text, rarely(author, 6) ? " priority 1" : "");
    strbuf_add(text, rarely(author, 2) ? " { body(); }\n" : ";\n");
}

// Most transitions keep the number of tokens, so that most nets are bounded.
static void write_binding(Author *author, uint32_t index) {
    static const char *const PARAMETERS[] = {"", "(c: K)", "(out o: K)", "(c: K, out o: K)"};
    const uint32_t kind = rarely(author, 2) ? choose(author, 4) : 0;
    const char *in = kind & 1 ? "c" : NULL;
    const uint32_t inputs = rarely(author, 16) ? 0 : 1 + rarely(author, 3);
    strbuf_printf(&author->text, "transition t%u%s: ", index, PARAMETERS[kind]);
    if (!(author->has_signals && inputs == 1 && rarely(author, 4) && write_alternatives(author))) {
        write_tokens(author, inputs, in);
    }
    strbuf_add(&author->text, " -> ");
    write_tokens(author, rarely(author, 8) ? choose(author, 4) : inputs, kind & 2 ? "o" : in);
    strbuf_add(&author->text, kind == 3 && rarely(author, 2) ? " where c != o" : "");
    write_clauses(author);
    strbuf_printf(&author->text, "allow dead t%u;\n", index);
}

// The waivers let every bounded net through the gate. The claim is only a source of a predicate.
static void write_net(Author *author) {
    StrBuf *text = &author->text;
    strbuf_printf(text, "net n; schedule %s;\n", rarely(author, 2) ? "random" : "ordered");
    strbuf_add(text, "colour K { k0, k1, k2 }; event e0; event e1 transient;\n"
                     "allow irreversible; final p0 >= 0;\n");
    author->has_signals = rarely(author, 3);
    if (author->has_signals) {
        strbuf_add(text, "input hot = (guard()); input level: 0..2 = (guard());\n"
                         "var n: 0..2 = 1; var b = false;\n");
    }
    author->places = 1 + choose(author, MOST_PLACES);
    for (uint32_t i = 0; i < author->places; i++) {
        write_place(author, i);
    }
    strbuf_add(text, "reachable ");
    write_tokens(author, 2, NULL);
    strbuf_printf(text, " == %u;\n", choose(author, 4));
    for (uint32_t i = 0, count = 1 + choose(author, MOST_BINDINGS); i < count; i++) {
        write_binding(author, i);
    }
}

static void require(bool holds, const char *problem, const Model *model) {
    if (!holds) {
        fprintf(stderr, "%s\n%s", problem, model->sources.items[0]->text);
        abort();
    }
}

// These queues are too short for the engine to chain them by itself.
static void run_chained(const Problem *problem, Answer *answers, Budget *budget) {
    symbolic_search_chained(problem, 0, answers, budget);
}

static void question_engine(const Engine *engine, const Model *model, Problem problem,
                            const Reference *reference, const ResourceLimits *limits) {
    for (problem.configuration = 0; problem.configuration < engine->configuration_count;
         problem.configuration++) {
        Answer *answers = memory_new(problem.question_count, sizeof *answers);
        Budget budget = budget_start(limits);
        budget.work_limit = reference->complete ? 5 * WORK_MILLISECOND : WORK_MILLISECOND / 2;
        if (problem.net->needs_lowering) {
            run_analysis(&(Results){&problem, answers, &budget, NULL}, engine);
        } else {
            engine->run(&problem, answers, &budget);
        }
        for (uint32_t q = 0; q < problem.question_count; q++) {
            const char *objection =
                answers[q].discarded
                    ? "the evidence was discarded"
                    : reference_objection(reference, &problem.questions[q], &answers[q]);
            if (objection) {
                fprintf(stderr, "%s, configuration %u, graph %d, question %u: ", engine->name,
                        problem.configuration, reference->graph, q);
            }
            require(!objection, objection, model);
            answer_free(&answers[q]);
        }
        free(answers);
    }
}

static void question_engines(const Model *model, const Net *net, const Structure *structure,
                             const Reference *reference, const ResourceLimits *limits) {
    const Predicate *condition = model->claims.items[0].condition;
    const Question questions[] = {
        {ASK_BOUNDED, NULL},  {ASK_REVERSIBLE, NULL},     {ASK_DEADLOCK_FREE, NULL},
        {ASK_ALL_FIRE, NULL}, {ASK_REACHABLE, condition}, {ASK_HOME, condition},
        {ASK_BOUNDS, NULL},   {ASK_COUNTS, NULL},
    };
    const Problem problem = {net, reference->graph, structure, questions, COUNT_OF(questions), 0};
    for (const Engine *engine = ENGINES; engine->name; engine++) {
        question_engine(engine, model, problem, reference, limits);
    }
    question_engine(&(Engine){"chained", run_chained, 1, false}, model, problem, reference, limits);
}

static void run_harness(const Model *model, const Controller *controller) {
    char folder[] = "/tmp/pnc-fuzz-XXXXXX";
    const char *const names[] = {"n.c", "n.h", "test.c"};
    const StrBuf *const texts[] = {&controller->source, &controller->header, &controller->harness};
    Arena arena = {0};
    require(mkdtemp(folder), "no temporary folder", model);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        FILE *file = fopen(arena_printf(&arena, "%s/%s", folder, names[i]), "w");
        require(file && fputs(strbuf_text(texts[i]), file) >= 0 && !fclose(file), names[i], model);
    }
    const char *command = arena_printf(&arena,
                                       "cd %s && cc -std=c99 -pedantic -Wall -Wextra -Wconversion "
                                       "-Wshadow -Werror test.c && ./a.out > log && rm -r %s",
                                       folder, folder);
    require(system(command) == 0, arena_printf(&arena, "the harness failed in %s", folder), model);
    arena_free(&arena);
}

static void emit(const Model *model, const Gate *gate, bool compiles) {
    const EmitOptions options = {
        .source_path = "n.c", .header_path = "n.h", .harness_path = "test.c"};
    Controller controller = {0};
    Diagnostics diagnostics = {0};
    const bool emitted = emit_controller(&controller, model, gate, &options, &diagnostics);
    require(emitted, strbuf_text(&diagnostics.text), model);
    if (compiles) {
        run_harness(model, &controller);
    }
    controller_free(&controller);
    diagnostics_free(&diagnostics);
}

static void try_model(Model *model, bool compiles) {
    const ResourceLimits limits = limits_start(3600, (size_t)256 << 20);
    const Structure structure = structure_find(&model->net, &model->arena);
    Reference reference = reference_search(&model->net, GRAPH_NET, MOST_MARKINGS);
    question_engines(model, &model->net, &structure, &reference, &limits);
    Gate gate = {.net = &model->net};
    if (reference.complete) {
        model->claims.count = 0;
        gate_run(&gate, model, &(GateOptions){.limits = &limits, .wants_bounds = true});
        model->claims.count = 1;
        require(gate.verdict == TRUTH_YES, "the gate refused a bounded net", model);
        emit(model, &gate, compiles);
    }
    reference_free(&reference);
    reference = reference_search(gate.net, GRAPH_CONTROLLER, MOST_MARKINGS);
    question_engines(model, gate.net, &structure, &reference, &limits);
    reference_free(&reference);
    gate_free(&gate);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Author author = {.data = data, .size = size, .random = {hash_bytes(data, size)}};
    write_net(&author);
    Model model;
    Diagnostics diagnostics = {0};
    const bool read = pn_try(&model, author.text.bytes, author.text.length, NULL, &diagnostics);
    if (!read) {
        fprintf(stderr, "%s%s", author.text.bytes, strbuf_text(&diagnostics.text));
    }
    assert(read);
    try_model(&model, hash_bytes(author.text.bytes, author.text.length) % ONE_COMPILED_IN == 0);
    model_free(&model);
    diagnostics_free(&diagnostics);
    strbuf_free(&author.text);
    return 0;
}
