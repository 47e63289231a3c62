// `pnc catalogue`: the reachable markings, or the initial marking's class, smallest first.
#include "compiler/algebra/notation.h"
#include "compiler/algebra/plain_net.h"
#include "compiler/cli/command.h"

static void print_as_json(const Invocation *invocation, const Catalogue *catalogue,
                          TermOrder order) {
    const Model *model = &invocation->model;
    json_t *markings = json_array();
    for (size_t i = 0; i < catalogue->count; i++) {
        StrBuf text = {0};
        name_catalogue_entry(&text, model, catalogue, i);
        json_array_append_new(markings, json_from_buffer(&text));
    }
    print_json(json_pack("{so sb ss sb sb so}", "net", json_from_text(model->name), "class",
                         invocation->options.whole_class, "order", ORDER_NAMES[order.kind],
                         "complete", catalogue->complete, "smallest", catalogue->smallest,
                         "markings", markings));
}

static void print_as_text(Invocation *invocation, const Catalogue *catalogue) {
    SCOPED(strbuf) StrBuf line = {0};
    for (size_t i = 0; i < catalogue->count && !ferror(stdout); i++) {
        strbuf_truncate(&line, 0);
        name_catalogue_entry(&line, &invocation->model, catalogue, i);
        puts(strbuf_text(&line));
    }
    if (!catalogue->complete) {
        diagnose_note(&invocation->diagnostics, (Span){0}, "listed the %zu %s; there are %smore",
                      catalogue->count,
                      catalogue->smallest ? "smallest" : "nearest to the initial marking",
                      catalogue->endless ? "infinitely many " : "");
    }
}

static ExitCode suggest_limit(Invocation *invocation) {
    if (!invocation->options.has_limit) {
        diagnose_detail(&invocation->diagnostics, "help",
                        "--limit N lists the N smallest markings");
    }
    return EXIT_UNDECIDED;
}

// Counting is much quicker than listing, and says at once when a full list is hopeless.
static bool is_hopeless(Invocation *invocation, const Net *net, const Structure *structure) {
    enum { LEAST_BYTES_A_MARKING = 64 };
    const Question question = {ASK_COUNTS, NULL};
    SCOPED(answer) Answer answer = {0};
    analysis_run(&(Inquiry){net, GRAPH_NET, structure, &question, 1, .limits = &invocation->limits,
                            .brief = true},
                 &answer);
    if (answer.holds == TRUTH_NO) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "the net is unbounded, so its catalogue has no end");
        return true;
    }
    const size_t most = invocation->limits.memory / LEAST_BYTES_A_MARKING;
    if (answer.holds == TRUTH_YES && strtoull(answer.counts.markings, NULL, 10) > most) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "the net has %s markings, too many to sort within the memory limit",
                       answer.counts.markings);
        return true;
    }
    return false;
}

static ExitCode give_up(Invocation *invocation, const Catalogue *catalogue, StopReason reason) {
    if (catalogue->endless && reason == STOP_METHOD) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "the class is infinite, so its catalogue has no end");
    } else {
        invocation_gave_up(invocation, "the catalogue", reason);
    }
    return reason == STOP_INTERRUPT ? EXIT_UNDECIDED : suggest_limit(invocation);
}

static bool list_class(Catalogue *catalogue, Model *model, PlainNet plain, TermOrder order,
                       size_t limit, Budget *budget) {
    plain_net_for_ideal(&plain, model, &model->arena);
    order.minor_from = plain.complement_count ? model->net.place_count : 0;
    if (!catalogue_of_class(catalogue, &plain.net, order, limit, budget, &model->arena)) {
        return false;
    }
    if (plain.complement_count) {
        Monomial *markings = arena_new(&model->arena, Monomial, catalogue->count);
        for (size_t i = 0; i < catalogue->count; i++) {
            markings[i] = monomial_below(catalogue->markings[i], model->net.place_count);
        }
        catalogue->markings = markings;
    }
    return true;
}

ExitCode command_catalogue(Invocation *invocation) {
    const Options *options = &invocation->options;
    Model *model = &invocation->model;
    TermOrder order;
    if (!order_parse(&order, model, options->order, options->vars, &invocation->diagnostics)) {
        return EXIT_BAD_INPUT;
    }
    const size_t limit =
        options->has_limit ? (size_t)MIN(options->limit, CATALOGUE_NO_LIMIT) : CATALOGUE_NO_LIMIT;
    PlainNet plain; // without one, the reachable markings can still be searched
    if (!plain_net_find(&plain, model, &invocation->limits, &model->arena)) {
        if (plain.stop >= STOP_TIME) {
            return invocation_gave_up(invocation, "the catalogue", plain.stop);
        }
        if (options->whole_class) {
            plain_net_report(&plain, model, "--class", &invocation->diagnostics);
            return EXIT_UNDECIDED;
        }
    }
    Budget budget = budget_start(&invocation->limits);
    budget.progress.engine = "catalogue";
    Catalogue catalogue;
    bool done = false;
    if (options->whole_class) {
        done = list_class(&catalogue, model, plain, order, limit, &budget);
    } else {
        const Structure structure = structure_find(&plain.net, &model->arena);
        if (limit == CATALOGUE_NO_LIMIT && is_hopeless(invocation, &plain.net, &structure)) {
            return suggest_limit(invocation);
        }
        done = catalogue_of_net(&catalogue, &plain.net, &structure, order, limit, &budget,
                                &model->arena);
    }
    if (!done) {
        return give_up(invocation, &catalogue, budget.stop);
    }
    invocation_flush(invocation);
    if (options->json) {
        print_as_json(invocation, &catalogue, order);
    } else {
        print_as_text(invocation, &catalogue);
    }
    return EXIT_HOLDS;
}
