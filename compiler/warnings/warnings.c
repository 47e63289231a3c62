// The names of the warnings, and the order in which they are looked for.
#include <float.h>

#include "compiler/warnings/warner.h"

enum { SEARCH_MEMORY = 256 << 20 };

const char *const WARNING_NAMES[WARNING_KIND_COUNT] = {
    [WARNING_MISSED_KICK] = "missed_kick",
    [WARNING_NOT_A_DEBOUNCE] = "not_a_debounce",
    [WARNING_STALLED_TIMEOUT] = "stalled_timeout",
    [WARNING_STALE_POST] = "stale_post",
    [WARNING_LOST_ORDER] = "lost_order",
    [WARNING_NEVER_IDLE] = "never_idle",
    [WARNING_FALSE_GUARD] = "false_guard",
    [WARNING_UNUSED] = "unused",
    [WARNING_UNUSED_WAIVER] = "unused_waiver",
    [WARNING_FAST_RATE] = "fast_rate",
    [WARNING_UNTIMED] = "untimed",
    [WARNING_READER] = "reader",
};

static bool check_name(const char *name, Span span, Diagnostics *diagnostics) {
    Suggestion suggestion = {.wanted = name};
    SCOPED(strbuf) StrBuf all = {0};
    for (size_t kind = 0; kind < WARNING_KIND_COUNT; kind++) {
        if (strcmp(name, WARNING_NAMES[kind]) == 0) {
            return true;
        }
        suggestion_consider(&suggestion, WARNING_NAMES[kind]);
        strbuf_printf(&all, "%s%s", kind ? ", " : "", WARNING_NAMES[kind]);
    }
    if (span.source) {
        suggestion_consider(&suggestion, "dead");
        suggestion_consider(&suggestion, "irreversible");
    }
    diagnose_error(diagnostics, span, "unknown %swarning '%s'", span.source ? "waiver or " : "",
                   name);
    diagnose_suggestion(diagnostics, &suggestion);
    if (!suggestion.best) {
        diagnose_detail(diagnostics, "help", "the %swarnings are %s",
                        span.source ? "waivers are dead, irreversible and untimed, and the " : "",
                        strbuf_text(&all));
    }
    return false;
}

bool warnings_check_names(const StringVec *allowed, Diagnostics *diagnostics) {
    bool known = true;
    for (size_t i = 0; i < allowed->count; i++) {
        known &= check_name(allowed->items[i], (Span){0}, diagnostics);
    }
    return known;
}

bool warnings_check_silences(const Model *model, Diagnostics *diagnostics) {
    SCOPED(map) Map seen = {0}; // each instance of a module repeats its own
    bool known = true;
    for (size_t i = 0; i < model->silences.count; i++) {
        const Silence *silence = &model->silences.items[i];
        const uintptr_t key[] = {(uintptr_t)silence->span.source, silence->span.begin};
        if (map_add(&seen, key, sizeof key)) {
            known &= check_name(silence->warning, silence->span, diagnostics);
        }
    }
    return known;
}

bool warning_is_allowed(WarningKind kind, const Model *model, const StringVec *allowed) {
    bool is_allowed = strings_contain(allowed, WARNING_NAMES[kind]);
    for (size_t i = 0; !is_allowed && i < model->silences.count; i++) {
        const Silence *silence = &model->silences.items[i];
        is_allowed =
            silence_is_for_scope(silence) && strcmp(silence->warning, WARNING_NAMES[kind]) == 0;
    }
    return is_allowed;
}

// A net in which nothing waits runs freely by design, and has no timers or posts to get wrong.
static bool ever_waits(const Net *net) {
    bool waits = net->input_count;
    for (uint32_t b = 0; !waits && b < net->binding_count; b++) {
        waits = !binding_is_unconditional(&net->bindings[b]);
    }
    return waits;
}

static void start_driver(Warner *warner) {
    const Model *model = warner->model;
    bool *is_barred = arena_new(&warner->arena, bool, model->transitions.count);
    for (size_t t = 0; t < model->transitions.count; t++) {
        is_barred[t] = transition_guard_value(model, &model->transitions.items[t]) == TRUTH_NO;
    }
    warner->driver = driver_start(&warner->gate->machine, is_barred, &warner->arena);
}

static void warn_of_behaviour(Warner *warner) {
    start_driver(warner);
    warner->is_out_of_order = arena_new(&warner->arena, bool, warner->model->events.count);
    warner_start_search(warner, TOUR_WORK);
    warner->tour = tour_start(&warner->driver);
    tour_add_start(&warner->tour, run_start(&warner->driver));
    tour_explore(&warner->tour);

    warn_of_missed_kicks(warner);
    warn_of_false_debounces(warner);
    warn_of_stalled_timeouts(warner);
    warn_of_stale_posts(warner);
    warn_of_lost_order(warner);
    warn_of_endless_firing(warner);
    warn_of_false_guards(warner);
    tour_free(&warner->tour);
}

void warnings_find(const Gate *gate, const Model *model, const WarningOptions *options,
                   Diagnostics *diagnostics) {
    Warner warner = {.gate = gate,
                     .model = model,
                     .net = gate->net,
                     .options = options,
                     .diagnostics = diagnostics,
                     .limits = limits_start(DBL_MAX, SEARCH_MEMORY)};
    if (options->of_waivers) {
        warn_of_unused_waivers(&warner);
    }
    if (gate->verdict == TRUTH_YES) {
        warn_of_limits(&warner);
        if (ever_waits(gate->net)) {
            warn_of_behaviour(&warner);
        }
        warn_of_unused_names(&warner);
    }
    map_free(&warner.told);
    arena_free(&warner.arena);
}
