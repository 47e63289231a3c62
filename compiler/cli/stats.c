// `pnc stats`: the size of a net and of its graph, the bounds of its places, and its invariants.
#include <inttypes.h>

#include "compiler/cli/command.h"
#include "compiler/gate/evidence.h"
#include "compiler/review/statistics.h"
#include "compiler/review/wording.h"

typedef struct {
    const Model *model;
    Structure structure;
    Answer answers[STATISTIC_QUESTION_COUNT];
    Statistics found; // with the structure's bound for a place that has no exact one
    bool bounds_are_exact;
    IndexVec growing;
    StringVec invariants;
} Stats;

static void analyse(Stats *stats, Invocation *invocation) {
    const Net *net = &invocation->model.net;
    Arena *arena = &invocation->model.arena;
    stats->structure = structure_find(net, arena);
    invocation_ask(invocation, net, &stats->structure, STATISTIC_QUESTIONS,
                   STATISTIC_QUESTION_COUNT, stats->answers);
    stats->found = statistics_read(net, stats->answers, arena);
    stats->bounds_are_exact = stats->answers[STATISTIC_BOUNDS].holds == TRUTH_YES;
    for (uint32_t p = 0; p < net->place_count; p++) {
        if (!stats->found.bounds[p] && stats->structure.bounds[p] != NO_BOUND) {
            stats->found.bounds[p] = arena_printf(arena, "%" PRId64, stats->structure.bounds[p]);
        }
    }
    stats->growing = growing_places(net, &stats->answers[STATISTIC_BOUNDED]);
    list_invariants(&stats->invariants, stats->model, &stats->structure, arena);
}

static const char *engine_of(const Stats *stats) {
    const Answer *answer =
        &stats->answers[stats->found.unbounded ? STATISTIC_BOUNDED : STATISTIC_COUNTS];
    return answer->holds == TRUTH_UNKNOWN ? NULL : answer->engine;
}

static json_t *bounds_json(const Stats *stats) {
    json_t *bounds = json_object();
    for (uint32_t place = 0; place < net_first_variable(&stats->model->net); place++) {
        SCOPED(strbuf) StrBuf name = {0};
        name_place(&name, stats->model, place);
        json_object_set_new(bounds, strbuf_text(&name), json_from_text(stats->found.bounds[place]));
    }
    return bounds;
}

// The last of a variable's values that it takes, or may take.
static const char *highest_value(const Stats *stats, uint32_t place, Arena *arena) {
    const Net *net = &stats->model->net;
    const char *bound = stats->found.bounds[place];
    const Tokens highest = net_highest_value(net, place);
    StrBuf text = {0};
    name_value(&text, stats->model, place,
               bound ? MIN(strtoll(bound, NULL, 10), highest) : highest);
    return strbuf_finish(&text, arena);
}

// The variables or the inputs.
static void set_signals(json_t *object, const char *key, const Stats *stats, uint32_t first,
                        uint32_t count) {
    SCOPED(arena) Arena arena = {0};
    json_t *signals = json_object();
    for (uint32_t p = first; p < first + count; p++) {
        const Place *place = model_place_of(stats->model, p);
        StrBuf values = {0};
        describe_values(&values, stats->model, place);
        json_t *signal = json_pack("{so}", "values", json_from_buffer(&values));
        if (place->kind == PLACE_VARIABLE) {
            json_object_set_new(signal, "highest", json_from_text(highest_value(stats, p, &arena)));
        }
        json_object_set_new(signals, place->name, signal);
    }
    if (count) {
        json_object_set(object, key, signals);
    }
    json_decref(signals);
}

static void print_as_json(const Stats *stats) {
    const Model *model = stats->model;
    const Statistics *found = &stats->found;
    json_t *invariants = json_array();
    for (size_t i = 0; i < stats->invariants.count; i++) {
        json_array_append_new(invariants, json_from_text(stats->invariants.items[i]));
    }
    json_t *object =
        json_pack("{so sI sI ss? ss? ss? ss? ss? so sb so}", "net", json_from_text(model->name),
                  "places", (json_int_t)net_first_variable(&model->net), "transitions",
                  (json_int_t)model->net.binding_count, "markings", found->markings, "firings",
                  found->firings, "max_place", found->max_place, "max_marking", found->max_marking,
                  "engine", engine_of(stats), "bounds", bounds_json(stats), "bounds_exact",
                  stats->bounds_are_exact, "invariants", invariants);
    set_signals(object, "variables", stats, net_first_variable(&model->net),
                model->net.variable_count);
    set_signals(object, "inputs", stats, net_first_input(&model->net), model->net.input_count);
    if (stats->growing.count) {
        json_t *growth = json_object();
        json_set_growth(growth, model, &stats->answers[STATISTIC_BOUNDED]);
        json_object_set_new(object, "unbounded", growth);
    }
    print_json(object);
}

static void print_size(const char *label, size_t flat, size_t declared) {
    printf("  %-12s %zu", label, flat);
    printf(flat == declared ? "\n" : " (%zu as declared)\n", declared);
}

static void print_count(const char *label, const char *count) {
    printf("  %-12s %s\n", label, count ? count : "undecided");
}

static void print_growth(const Stats *stats) {
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_add(&text, "unbounded\n  grows: ");
    for (size_t i = 0; i < stats->growing.count; i++) {
        strbuf_add(&text, i ? ", " : "");
        name_place(&text, stats->model, stats->growing.items[i]);
    }
    const Answer *answer = &stats->answers[STATISTIC_BOUNDED];
    if (answer->trace.runs.count) {
        strbuf_add(&text, "\n  after: ");
        name_trace(&text, stats->model, &answer->trace, SIZE_MAX);
    }
    strbuf_add(&text, "\n  repeat: ");
    name_trace(&text, stats->model, &answer->pump, SIZE_MAX);
    puts(strbuf_text(&text));
}

static void print_bounds(const Stats *stats) {
    puts(stats->bounds_are_exact ? "bounds" : "bounds (they may not be reached)");
    for (uint32_t place = 0; place < net_first_variable(&stats->model->net); place++) {
        const char *bound = stats->found.bounds[place];
        const bool is_number = bound && strcmp(bound, "inf") != 0;
        SCOPED(strbuf) StrBuf name = {0};
        name_place(&name, stats->model, place);
        printf("  %s%s%s\n", strbuf_text(&name), is_number ? " <= " : ": ",
               bound ? bound : "undecided");
    }
}

static void print_signals(const Stats *stats) {
    const Net *net = &stats->model->net;
    SCOPED(arena) Arena arena = {0};
    for (uint32_t p = net_first_variable(net); p < net->place_count; p++) {
        const Place *place = model_place_of(stats->model, p);
        if (p == net_first_input(net) || p == net_first_variable(net)) {
            puts(place->kind == PLACE_INPUT ? "inputs (no part of a marking)" : "variables");
        }
        SCOPED(strbuf) StrBuf text = {0};
        describe_values(&text, stats->model, place);
        if (place->kind == PLACE_VARIABLE) {
            strbuf_printf(&text, " (%s %s)", stats->bounds_are_exact ? "reaches" : "at most",
                          highest_value(stats, p, &arena));
        }
        printf("  %s: %s\n", place->name, strbuf_text(&text));
    }
}

static void print_as_text(const Stats *stats) {
    const Model *model = stats->model;
    const Statistics *found = &stats->found;
    printf("net %s\n", model->name);
    const uint32_t signals = model->net.variable_count + model->net.input_count;
    print_size("places", model->net.place_count - signals, model->places.count - signals);
    print_size("transitions", model->net.binding_count, model->transitions.count);
    print_count("markings", found->markings);
    print_count("firings", found->firings);
    print_count("max_place", found->max_place);
    print_count("max_marking", found->max_marking);
    if (stats->growing.count) {
        print_growth(stats);
    }
    print_bounds(stats);
    print_signals(stats);
    if (stats->invariants.count) {
        puts(stats->structure.flows_complete ? "invariants" : "invariants (there may be more)");
    }
    for (size_t i = 0; i < stats->invariants.count; i++) {
        printf("  %s\n", stats->invariants.items[i]);
    }
}

ExitCode command_stats(Invocation *invocation) {
    Stats stats = {.model = &invocation->model};
    analyse(&stats, invocation);
    if (invocation->options.json) {
        print_as_json(&stats);
    } else {
        print_as_text(&stats);
    }
    const StopReason stop = stats.answers[STATISTIC_COUNTS].stop;
    for (size_t i = 0; i < STATISTIC_QUESTION_COUNT; i++) {
        answer_free(&stats.answers[i]);
    }
    vec_free(&stats.growing);
    vec_free(&stats.invariants);
    return stats.found.markings ? EXIT_HOLDS : invocation_gave_up(invocation, "the counts", stop);
}
