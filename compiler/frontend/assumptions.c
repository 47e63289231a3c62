// Assumptions on the clock and on how often events come. All of them hold at once, whichever
// instance makes them.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/passes.h"

// The strictest assumption of each kind on one event so far, as its index plus one.
typedef struct {
    size_t at_most, at_least;
} Rates;

static const DurationUse CLOCK_PERIOD = {
    "period", MAX_DELAY_MS, .why_not_zero = "time would stand still; the least is 1ms",
    .example = "write `every 1ms`, `every 1.5s` or `every PERIOD ms`"};

static const DurationUse EVENT_PERIOD = {
    "period", MAX_DELAY_MS,
    .why_not_zero = "the least is 1ms; with no assumption, posts may come at any time",
    .example = "write `every 2ms`, `every 1.5s` or `every PERIOD ms`"};

static void compile_clock(Frontend *frontend, const Entry *entry) {
    const Node *node = entry->node;
    const Node *subject = node->first;
    const char *word = subject->kind == NODE_NAME ? subject->text : "";
    const bool is_idle = strcmp(word, "idle") == 0;
    uint64_t ms = 0;
    frontend->has_clock = true;
    if (!is_idle && strcmp(word, "step") != 0) {
        frontend_error(frontend, subject->span, "expected 'step' or 'idle' before 'every'");
        frontend_help(frontend, "for an event, write `at most every` or `at least every`");
    } else if (duration_compile(frontend, (Site){.scope = entry->scope}, subject->next,
                                &CLOCK_PERIOD, &ms)) {
        vec_push(&frontend->model->assumptions,
                 (Assumption){is_idle ? ASSUME_IDLE_EVERY : ASSUME_STEP_EVERY, NO_INDEX,
                              (uint32_t)ms, node->text, node->span, entry->scope});
    }
}

static void report_conflict(Frontend *frontend, const Assumption *latest, const Assumption *rare,
                            const Assumption *often) {
    const Model *model = frontend->model;
    const Assumption *other = latest == rare ? often : rare;
    frontend_error(frontend, latest->span,
                   "no run can meet these assumptions: '%s' must come at least every %" PRIu32
                   " ms, but at most every %" PRIu32 " ms",
                   model->events.items[latest->event].name, often->ms, rare->ms);
    diagnose_note(frontend->diagnostics, other->span, "the other is here");
    if (other->scope) {
        diagnose_detail(frontend->diagnostics, "in", "%s", model->scopes.items[other->scope].name);
    }
    frontend_help(frontend, "`at most every` is the shortest time between posts, and `at least "
                            "every` the longest");
}

static void add_rate(Frontend *frontend, Assumption assumption, Rates *rates) {
    vec_push(&frontend->model->assumptions, assumption);
    const Assumption *all = frontend->model->assumptions.items;
    const size_t count = frontend->model->assumptions.count;
    const bool at_most = assumption.kind == ASSUME_AT_MOST_EVERY;
    size_t *own = at_most ? &rates->at_most : &rates->at_least;
    if (*own && (at_most ? assumption.ms <= all[*own - 1].ms : assumption.ms >= all[*own - 1].ms)) {
        return;
    }
    *own = count;
    if (rates->at_most && rates->at_least &&
        all[rates->at_most - 1].ms > all[rates->at_least - 1].ms) {
        report_conflict(frontend, &all[count - 1], &all[rates->at_most - 1],
                        &all[rates->at_least - 1]);
    }
}

// `m[all].go` makes an assumption for each element, and each names its own event.
static const char *text_for_element(Frontend *frontend, const Entry *entry, const Symbol *event) {
    Model *model = frontend->model;
    const size_t prefix = entry->scope ? strlen(model->scopes.items[entry->scope].name) + 1 : 0;
    return arena_printf(&model->arena, "%s at %s every %s", event->name + prefix,
                        entry->node->kind == NODE_AT_MOST_EVERY ? "most" : "least",
                        entry->node->first->next->text);
}

static void compile_rate(Frontend *frontend, const Entry *entry, Rates *rates) {
    const Node *node = entry->node;
    const Site site = {.scope = entry->scope};
    SCOPED(vec) SymbolVec events = {0};
    uint64_t ms = 0;
    const bool named = reference_list(frontend, site, node->first, SYMBOL_EVENT, &events);
    if (!duration_compile(frontend, site, node->first->next, &EVENT_PERIOD, &ms) || !named) {
        return;
    }
    const AssumptionKind kind =
        node->kind == NODE_AT_MOST_EVERY ? ASSUME_AT_MOST_EVERY : ASSUME_AT_LEAST_EVERY;
    for (size_t i = 0; i < events.count; i++) {
        const Symbol *event = events.items[i];
        const char *text = events.count > 1 ? text_for_element(frontend, entry, event) : node->text;
        if (!frontend_spend(frontend, node->span, STEPS_PER_NAME + strlen(text))) {
            return;
        }
        add_rate(frontend,
                 (Assumption){kind, event->index, (uint32_t)ms, text, node->span, entry->scope},
                 &rates[event->index]);
    }
}

static void compile_assumption(Frontend *frontend, const Entry *entry, void *rates) {
    if (entry->node->kind == NODE_EVERY) {
        compile_clock(frontend, entry);
    } else {
        compile_rate(frontend, entry, rates);
    }
}

void compile_assumptions(Frontend *frontend) {
    SCOPED(memory) Rates *rates = memory_new(frontend->model->events.count, sizeof *rates);
    frontend_visit(frontend, NODE_EVERY, NODE_AT_LEAST_EVERY, compile_assumption, rates);
}
