// Outside an inbox, a step cannot tell which of two posts came first. This compares two posts with
// a step between them against the same two with none.
#include "compiler/ir/names.h"
#include "compiler/warnings/warner.h"

enum { MOST_STEPS_TOGETHER = 100 };

// If a post is dropped, and `together` differs only in being as at the start, then a command to
// leave that state was lost. That is safe, and what `transient` is for.
static bool ends_worse(const Net *net, const Tokens *apart, const Tokens *together, bool drops) {
    bool is_worse = false;
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        if (apart[cell] == together[cell]) {
            continue;
        }
        if (cell >= net_first_input(net) && cell < net->place_count) {
            return false; // that would be another reason to differ
        }
        is_worse |= !drops || together[cell] != net->initial[cell];
    }
    return is_worse;
}

static bool drops_post(const Net *net, const Run *run, size_t first_move, uint32_t event) {
    bool is_taken = run->state.posts[event] > 0;
    for (size_t i = first_move; i < run->moves.count; i++) {
        const StoryMove move = run->moves.items[i];
        is_taken |=
            move.kind == MOVE_FIRE && binding_waits_for(&net->bindings[move.subject], event);
    }
    return !is_taken;
}

static bool is_command(Warner *warner, uint32_t index, const Tokens *marking) {
    const Binding *binding = &warner->net->bindings[index];
    return budget_spend(&warner->driver.budget, 2) && binding->wait_count == 1 &&
           !binding->delay_ms && binding->choice == index &&
           driver_may_offer(&warner->driver, index, marking);
}

static bool obeys(Run *run, Command command) {
    return run_post(run, command.event) && run_fire(run, command.binding, false) && run_settle(run);
}

// Their guards are true here too.
static bool play_together(Run *run, Command first, Command second) {
    if (!run_post(run, first.event) || !run_post(run, second.event)) {
        return false;
    }
    for (uint32_t i = 0; i < MOST_STEPS_TOGETHER; i++) {
        const bool has_fired =
            (run->state.posts[first.event] && run_try_fire(run, first.binding, false)) ||
            (run->state.posts[second.event] && run_try_fire(run, second.binding, false));
        if (!has_fired && !run_step(run)) {
            return false;
        }
        if (run->state.idle) {
            return true;
        }
    }
    return false;
}

// Two commands to separate parts may race for what those share, and nobody minds who wins.
static bool bears_on(const Warner *warner, const Run *before, const Run *after, Command first,
                     Command second) {
    const uint32_t changes = TOUCH_ADDS | TOUCH_REMOVES;
    SCOPED(vec) IndexVec changed = {0};
    SCOPED(vec) IndexVec touched = {0};
    binding_touches(&warner->net->bindings[first.binding], changes, &changed);
    binding_touches(&warner->net->bindings[second.binding], TOUCH_NEEDS | TOUCH_LIMITS | changes,
                    &touched);
    bool bears = false;
    for (size_t i = 0; i < touched.count; i++) {
        const uint32_t place = touched.items[i];
        bears |= before->state.marking[place] != after->state.marking[place];
        for (size_t k = 0; k < changed.count; k++) {
            bears |= changed.items[k] == place;
        }
    }
    return bears;
}

static bool is_in_doubt(const Warner *warner, Command first, Command second) {
    const Model *model = warner->model;
    const uint32_t inbox = model_inbox_of(model, first.event);
    return first.event != second.event &&
           !(warner->is_out_of_order[first.event] && warner->is_out_of_order[second.event]) &&
           (inbox == NO_INDEX || inbox != model_inbox_of(model, second.event)) &&
           !is_meant_to_win(warner, first.binding, second.binding);
}

static const char *marking_text(Warner *warner, const Run *run) {
    StrBuf text = {0};
    name_marking(&text, warner->model, run->state.marking);
    return strbuf_finish(&text, &warner->arena);
}

static void report(Warner *warner, Command first, Command second, const Run *apart,
                   const Run *together, bool drops) {
    const Model *model = warner->model;
    const char *early = model->events.items[first.event].name;
    const char *late = model->events.items[second.event].name;
    warner->is_out_of_order[first.event] = warner->is_out_of_order[second.event] = true;
    Topic topic = topic_of_event(warner, WARNING_LOST_ORDER, second.event);
    topic.events[topic.event_count++] = first.event;
    if (warn(warner, &topic, "if '%s' and then '%s' are posted before one step, %s", early, late,
             drops ? arena_printf(&warner->arena, "'%s' is dropped", late)
                   : "their order is lost")) {
        warn_run(warner, together);
        diagnose_detail(warner->diagnostics, "marking", "%s; with a step between the posts, %s",
                        marking_text(warner, together), marking_text(warner, apart));
        warn_help(warner, &topic, "%s, which keeps their order",
                  warner_inbox_cure(warner, first.event, second.event));
    }
}

static void try_pair(Warner *warner, const Run *idle, const Run *between, Command first,
                     Command second) {
    if (!is_in_doubt(warner, first, second) || !bears_on(warner, idle, between, first, second)) {
        return;
    }
    SCOPED(run) Run apart = run_copy(between);
    SCOPED(run) Run together = run_copy(idle);
    if (!obeys(&apart, second) || !play_together(&together, first, second)) {
        return;
    }
    const bool drops = drops_post(warner->net, &together, idle->moves.count, second.event);
    if (ends_worse(warner->net, apart.state.marking, together.state.marking, drops)) {
        report(warner, first, second, &apart, &together, drops);
    }
}

// A post that its inbox would drop acts after all, if a later one in another inbox clears its way.
static void try_overtaken(Warner *warner, const Run *idle, Command first, Command second) {
    const Model *model = warner->model;
    if (model_inbox_of(model, first.event) == NO_INDEX ||
        model_inbox_of(model, second.event) == NO_INDEX || !is_in_doubt(warner, first, second) ||
        is_command(warner, first.binding, idle->state.marking)) {
        return;
    }
    SCOPED(run) Run apart = run_copy(idle);
    SCOPED(run) Run together = run_copy(idle);
    if (run_post(&apart, first.event) && run_settle(&apart) &&
        drops_post(warner->net, &apart, idle->moves.count, first.event) && obeys(&apart, second) &&
        play_together(&together, first, second) &&
        ends_worse(warner->net, apart.state.marking, together.state.marking, false)) {
        report(warner, first, second, &apart, &together, false);
    }
}

static void try_first(Warner *warner, const Run *idle, Command first) {
    const Net *net = warner->net;
    SCOPED(run) Run between = run_copy(idle);
    if (!obeys(&between, first)) {
        return;
    }
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *second = &net->bindings[b];
        for (uint32_t i = 0;
             i < second->event_count && is_command(warner, b, between.state.marking); i++) {
            try_pair(warner, idle, &between, first, (Command){second->events[i], b});
            try_overtaken(warner, idle, (Command){second->events[i], b}, first);
        }
    }
}

// With `tried`, each binding comes first only once, so that the work reaches all of a large net.
static void try_stops(Warner *warner, bool *tried) {
    const Net *net = warner->net;
    const Tour *tour = &warner->tour;
    for (size_t s = 0; s < tour->stops.count && !warner->driver.budget.stop; s++) {
        if (!tour->stops.items[s].is_new_marking) {
            continue;
        }
        SCOPED(run) Run idle = run_copy(&tour->stops.items[s].run);
        const bool is_idle = run_settle(&idle);
        for (uint32_t b = 0; is_idle && b < net->binding_count; b++) {
            if ((tried && tried[b]) || !is_command(warner, b, idle.state.marking)) {
                continue;
            }
            for (uint32_t i = 0; i < net->bindings[b].event_count; i++) {
                try_first(warner, &idle, (Command){net->bindings[b].events[i], b});
            }
            if (tried) {
                tried[b] = true;
            }
        }
    }
}

void warn_of_lost_order(Warner *warner) {
    const Model *model = warner->model;
    const size_t together = model->inboxes.count ? model->inboxes.items[0].event_count : 1;
    if (model->events.count > together) {
        SCOPED(memory) bool *tried = memory_new(warner->net->binding_count, sizeof *tried);
        warner_start_search(warner, SEARCH_WORK);
        try_stops(warner, tried);
        try_stops(warner, NULL);
    }
}
