// `pnc catalogue`: the reachable markings, or the initial marking's class, smallest first.
#include "compiler/algebra/notation.h"
#include "compiler/cli/json.h"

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
                         invocation->options.whole_class, "order", order_name(order.kind),
                         "complete", catalogue->complete, "smallest", catalogue->smallest,
                         "markings", markings));
}

static void print_as_text(Invocation *invocation, const Catalogue *catalogue) {
    StrBuf line = {0};
    for (size_t i = 0; i < catalogue->count && !ferror(stdout); i++) {
        strbuf_truncate(&line, 0);
        name_catalogue_entry(&line, &invocation->model, catalogue, i);
        puts(strbuf_text(&line));
    }
    strbuf_free(&line);
    if (!catalogue->complete) {
        diagnose_note(&invocation->diagnostics, (Span){0}, "these are the %zu %s; there are %smore",
                      catalogue->count,
                      catalogue->smallest ? "smallest" : "nearest to the initial marking",
                      catalogue->endless ? "infinitely many " : "");
    }
}

static ExitCode give_up(Invocation *invocation, const Catalogue *catalogue, StopReason reason) {
    if (catalogue->endless && !invocation->options.has_limit) {
        diagnose_error(&invocation->diagnostics, (Span){0}, "the catalogue has no end: %s",
                       invocation->options.whole_class ? "the class is infinite"
                                                       : "the net is unbounded");
    } else {
        invocation_gave_up(invocation, "the catalogue", reason);
    }
    if (reason != STOP_INTERRUPT && !invocation->options.has_limit) {
        diagnose_detail(&invocation->diagnostics, "help", "--limit N lists the first N markings");
    }
    return EXIT_UNDECIDED;
}

ExitCode command_catalogue(Invocation *invocation) {
    const Options *options = &invocation->options;
    Model *model = &invocation->model;
    TermOrder order;
    if (!order_parse(&order, model, options->order, options->vars, &invocation->diagnostics)) {
        return EXIT_BAD_INPUT;
    }
    const size_t limit = options->has_limit && options->limit < CATALOGUE_NO_LIMIT
                             ? (size_t)options->limit
                             : CATALOGUE_NO_LIMIT;
    Budget budget = budget_start(&invocation->limits);
    budget.progress.engine = "catalogue";
    Catalogue catalogue;
    bool done = false;
    if (options->whole_class) {
        done = catalogue_of_class(&catalogue, &model->net, order, limit, &budget, &model->arena);
    } else {
        const Structure structure = structure_find(&model->net, &model->arena);
        done = catalogue_of_net(&catalogue, &model->net, &structure, order, limit, &budget,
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
