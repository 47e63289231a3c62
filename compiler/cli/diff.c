// `pnc diff`: what changed in behaviour between two nets, as text or JSON.
#include <inttypes.h>
#include <string.h>

#include "compiler/cli/command.h"
#include "compiler/review/diff/diff.h"

static json_t *value_json(const Attribute *attribute) {
    if (!attribute) {
        return json_null();
    }
    return json_from_text(attribute->in_json ? attribute->in_json : attribute->shown);
}

static json_t *changes_json(const Diff *diff) {
    json_t *changes = json_array();
    for (size_t i = 0; i < diff->changes.count; i++) {
        const Change *change = &diff->changes.items[i];
        const Attribute *attribute = change->subject;
        const char *how = !change->before ? "added" : !change->after ? "removed" : "changed";
        json_array_append_new(changes, json_pack("{ss so ss so so}", "kind", attribute->kind,
                                                 "name", json_from_text(attribute->name), "change",
                                                 how, "old", value_json(change->before), "new",
                                                 value_json(change->after)));
        if (change_trend(change)) {
            json_object_set_new(json_array_get(changes, i), "grew",
                                json_boolean(change_trend(change) > 0));
        }
    }
    return changes;
}

static json_t *counted(uint64_t count, const Model *model, const Trace *example) {
    json_t *object = json_pack("{so}", "count", json_sprintf("%" PRIu64, count));
    if (count && example) {
        json_set_trace(object, "trace", model, example);
    }
    return object;
}

static json_t *difference_json(const Model *model, const GraphDifference *difference) {
    json_t *transitions = json_object();
    for (size_t i = 0; i < difference->transitions.count; i++) {
        const ExtraFirings *transition = &difference->transitions.items[i];
        json_object_set_new(transitions, model->transitions.items[transition->transition].name,
                            counted(transition->count, model, &transition->example));
    }
    json_t *firings = counted(difference->firings, model, NULL);
    json_object_set_new(firings, "transitions", transitions);
    return json_pack("{so so}", "markings",
                     counted(difference->markings, model, &difference->to_marking), "firings",
                     firings);
}

static json_t *graph_json(const Diff *diff, Graph which) {
    const GraphComparison *graph = &diff->graphs[diff->graphs[which].compared ? which : GRAPH_NET];
    return json_pack("{so so}", "gained", difference_json(diff->new.model, &graph->gained), "lost",
                     difference_json(diff->old.model, &graph->lost));
}

static json_t *reordering_json(const Diff *diff) {
    const GraphDifference *difference = diff_reordering(diff);
    if (!difference) {
        return json_null();
    }
    const Model *model = diff->new.model;
    json_t *object = json_pack("{s[oo]}", "transitions", json_from_binding(model, difference->one),
                               json_from_binding(model, difference->other));
    json_set_trace(object, "trace", model, &difference->to_reordering);
    return object;
}

static void print_diff(const Diff *diff, bool as_json) {
    if (as_json) {
        print_json(json_pack(
            "{so sb so so so so}", "changed", json_from_truth(diff->changed), "complete",
            diff->complete, "changes", changes_json(diff), "net", graph_json(diff, GRAPH_NET),
            "controller", graph_json(diff, GRAPH_CONTROLLER), "reordered", reordering_json(diff)));
        return;
    }
    SCOPED(strbuf) StrBuf text = {0};
    diff_as_text(&text, diff);
    fputs(strbuf_text(&text), stdout);
}

static ExitCode conclude(Invocation *invocation, const Diff *diff) {
    if (diff->changed != TRUTH_UNKNOWN) {
        return diff->changed == TRUTH_YES ? EXIT_FAILS : EXIT_HOLDS;
    }
    if (diff->stop != STOP_NONE) {
        return invocation_gave_up(invocation, "the comparison", diff->stop);
    }
    diagnose_error(
        &invocation->diagnostics, (Span){0},
        "gave up on the comparison: a graph has more markings than the limit of %" PRIu32,
        diff->most_markings);
    diagnose_detail(&invocation->diagnostics, "help",
                    "raise --limit, or compare the nets with fewer tokens (-D NAME=N)");
    return EXIT_UNDECIDED;
}

ExitCode command_diff(Invocation *invocation) {
    const Options *options = &invocation->options;
    const char *const *paths = options->operands.items;
    if (strcmp(paths[0], "-") == 0 && strcmp(paths[1], "-") == 0) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "only one of the nets can come from standard input");
        return EXIT_BAD_INPUT;
    }
    SCOPED(model) Model new_model = {0};
    if (!model_load(&new_model, paths[1], &options->load, &invocation->diagnostics)) {
        return EXIT_BAD_INPUT;
    }
    const DiffOptions wanted = {options->engine, &invocation->limits, markings_wanted(options, 0)};
    SCOPED(diff) Diff diff = diff_run(&invocation->model, &new_model, &wanted);
    invocation_flush(invocation);
    print_diff(&diff, options->json);
    return conclude(invocation, &diff);
}
