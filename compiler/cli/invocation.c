// What the commands share: asking about the net, talking to the user, and writing a file.
#include <stdio.h>

#include "analysis/preemption/timeouts.h"
#include "compiler/cli/command.h"
#include "compiler/gate/evidence.h"
#include "compiler/io/path.h"

void invocation_flush(Invocation *invocation) {
    terminal_erase_progress(&invocation->progress);
    StrBuf *text = &invocation->diagnostics.text;
    if (text->length) {
        fflush(stdout); // keeps the order when both streams go to one file
        fputs(strbuf_text(text), stderr);
        strbuf_truncate(text, 0);
    }
}

bool invocation_refuse(Invocation *invocation, const char *message, const char *help) {
    diagnose_error(&invocation->diagnostics, (Span){0}, "%s", message);
    diagnose_detail(&invocation->diagnostics, "help", "%s", help);
    return false;
}

void invocation_ask(Invocation *invocation, const Net *net, const Structure *structure,
                    const Question *questions, uint32_t count, Answer *answers) {
    const ResourceLimits *limits = &invocation->limits;
    const Graph graph = invocation->options.controller ? GRAPH_CONTROLLER : GRAPH_NET;
    SCOPED(arena) Arena arena = {0};
    Net resolved = *net;
    if (graph == GRAPH_NET || timeouts_resolve(net, structure, limits, &arena, &resolved)) {
        analysis_run(&(Inquiry){.net = &resolved,
                                .graph = graph,
                                .structure = structure,
                                .questions = questions,
                                .question_count = count,
                                .engine = invocation->options.engine,
                                .limits = limits},
                     answers);
    } else {
        for (uint32_t i = 0; i < count; i++) {
            answers[i].stop = limit_reached(limits);
        }
    }
    invocation_flush(invocation);
}

static void add_size(StrBuf *out, size_t bytes) {
    static const char *const UNITS[] = {" bytes", "K", "M", "G", "T"};
    size_t unit = 0;
    for (; unit < 4 && bytes % 1024 == 0; unit++) {
        bytes /= 1024;
    }
    strbuf_printf(out, "%zu%s", bytes, UNITS[unit]);
}

void describe_stop(StrBuf *out, const Options *options, StopReason reason) {
    switch (reason) {
    case STOP_INTERRUPT:
        strbuf_add(out, "interrupted");
        break;
    case STOP_TIME:
        strbuf_printf(out, "the time limit of %g s was reached", options->time_limit);
        break;
    case STOP_MEMORY:
        strbuf_add(out, "memory ran out, with the limit at ");
        add_size(out, options->memory_limit);
        break;
    case STOP_OVERFLOW:
        strbuf_add(out, "a token count would pass 2^62 - 1");
        break;
    case STOP_NONE:
    case STOP_METHOD:
    case STOP_WORK:
        if (options->engine) {
            strbuf_printf(out, "the %s engine cannot decide it", options->engine->name);
        } else {
            strbuf_add(out, "no method decides it");
        }
    }
}

static void suggest_remedies(Invocation *invocation, StopReason reason) {
    Diagnostics *diagnostics = &invocation->diagnostics;
    if (invocation->options.engine) {
        diagnose_detail(diagnostics, "help", "leave out --engine, so that every engine is tried");
    }
    if (reason == STOP_TIME || reason == STOP_MEMORY) {
        diagnose_detail(diagnostics, "help", "raise %s",
                        reason == STOP_TIME ? "--time-limit" : "--memory-limit");
    }
    if (reason > STOP_WORK || !invocation->options.engine) {
        diagnose_detail(diagnostics, "help",
                        "try the net with fewer tokens (-D NAME=N)%s or with capacities on its "
                        "places, or one module at a time (pnc check --module)",
                        invocation->model.net.variable_count ? ", with narrower variables" : "");
    }
}

ExitCode invocation_gave_up(Invocation *invocation, const char *what, StopReason reason) {
    SCOPED(strbuf) StrBuf cause = {0};
    describe_stop(&cause, &invocation->options, reason);
    diagnose_error(&invocation->diagnostics, (Span){0}, "gave up on %s: %s", what,
                   strbuf_text(&cause));
    if (reason != STOP_INTERRUPT) {
        suggest_remedies(invocation, reason);
    }
    return EXIT_UNDECIDED;
}

uint32_t markings_wanted(const Options *options, uint32_t by_default) {
    const uint64_t most = NO_INDEX / 2;
    if (!options->has_limit) {
        return by_default;
    }
    return (uint32_t)MIN(MAX(options->limit, 1), most);
}

bool choose_graph(Invocation *invocation, Graph *graph, Net *net) {
    const Model *model = &invocation->model;
    Arena *arena = &invocation->model.arena;
    *graph = invocation->options.controller ? GRAPH_CONTROLLER : GRAPH_NET;
    *net = model->net;
    bool ready = true;
    if (*graph == GRAPH_CONTROLLER) {
        const Structure structure = structure_find(&model->net, arena);
        ready = timeouts_resolve(&model->net, &structure, &invocation->limits, arena, net);
    }
    if (!ready) {
        invocation_gave_up(invocation, "the timeouts", limit_reached(&invocation->limits));
    }
    invocation_flush(invocation);
    return ready;
}

bool review_may_write(Invocation *invocation, const char *path, bool right_extension) {
    Diagnostics *diagnostics = &invocation->diagnostics;
    if (!output_is_possible(&(OutputFile){.path = path}, 1, &invocation->model, diagnostics)) {
        return false;
    }
    if (right_extension || invocation->options.force || !path_has_content(path)) {
        return true;
    }
    diagnose_error(diagnostics, (Span){0},
                   "'%s' exists, and its name is that of another kind of file", path);
    diagnose_detail(diagnostics, "help", "choose another name, or add --force");
    return false;
}

ExitCode review_write(Invocation *invocation, const char *path, const StrBuf *content) {
    invocation_flush(invocation);
    if (limit_reached(&invocation->limits) == STOP_INTERRUPT) {
        return invocation_gave_up(invocation, path, STOP_INTERRUPT);
    }
    const OutputFile file = {path, content};
    const bool written = output_write(&file, 1, &invocation->model, &invocation->diagnostics);
    return written ? EXIT_HOLDS : EXIT_BAD_INPUT;
}
