// How a step finds the transition to fire. A small net tests its turns in order. A large one tests
// only those in its ready set, which holds each turn while one chosen input of it has tokens.
// Timers and the ready set follow the marking through one function for each place, so the text
// stays linear however many transitions share a place.
#include "compiler/emit/parts.h"

// Compilers take far longer over one huge switch than over several.
enum { MOST_CASES = 1024 };

const char *watch_function(Plan *plan, uint32_t watch) {
    const uint32_t declared = plan->net->place_count;
    return watch < declared ? plan_text(plan, "$__changed_%s", plan->flat_place_names[watch])
                            : plan_text(plan, "$__touched_%s", plan->place_names[watch - declared]);
}

static bool catches_up(const Plan *plan) {
    return plan_catches_up_timers(plan) || plan->counts_posts;
}

// A transition may restart the timer of one that comes after it.
static void put_restarted_timers(Writer *writer) {
    const Plan *plan = writer->plan;
    SCOPED(memory) bool *is_declared = memory_new(plan->turns.count, sizeof(bool));
    for (uint32_t b = 0; b < plan->net->binding_count; b++) {
        const Binding *binding = &plan->net->bindings[b];
        for (uint32_t i = 0; i < binding->restart_count; i++) {
            const uint32_t turn = plan->turn_of[binding->restarts[i]];
            if (turn != NO_INDEX && !is_declared[turn]) {
                is_declared[turn] = true;
                put(writer, "static void $__time_%s($_controller *m_);\n",
                    plan->turns.items[turn].name);
            }
        }
    }
}

void put_schedule_declarations(Writer *writer) {
    Plan *plan = writer->plan;
    if (plan->has_ready_set || plan->has_conflicts) {
        put(writer, "\n// The turns, in the order of the schedule.\nenum {\n");
        for (size_t i = 0; i < plan->turns.count; i++) {
            put(writer, "@__TURN_%s,\n", plan->turns.items[i].name);
        }
        put(writer, "};\n#define @__TURNS %zuU\n", plan->turns.count);
    }
    if (plan->timer_count) {
        put(writer, "\nenum {\n");
        for (size_t i = 0; i < plan->turns.count; i++) {
            if (plan->turns.items[i].timer != NO_INDEX) {
                put(writer, "@__TIMER_%s,\n", plan->turns.items[i].name);
            }
        }
        put(writer, "};\n");
    }
    put(writer, "%s", catches_up(plan) || plan->has_ready_set ? "\n" : "");
    if (catches_up(plan)) {
        put(writer, "static void $__catch_up($_controller *m_);\n");
    }
    for (uint32_t watch = 0; watch < plan->watch_count; watch++) {
        if (plan->watchers[watch].count) {
            put(writer, "static inline void %s($_controller *m_);\n", watch_function(plan, watch));
        }
    }
    put_restarted_timers(writer);
}

static void put_ready_set_changes(Writer *writer, uint32_t watch, const char *verb) {
    const IndexVec *watchers = &writer->plan->watchers[watch];
    for (size_t i = 0; i < watchers->count; i++) {
        const Turn *turn = &writer->plan->turns.items[watchers->items[i]];
        if (turn->key == watch) {
            put(writer, "$__readyset_%s(m_->ready_set_, @__TURNS, @__TURN_%s);\n", verb,
                turn->name);
        }
    }
}

static void put_watch(Writer *writer, uint32_t watch) {
    Plan *plan = writer->plan;
    bool is_key = false;
    put(writer, "\nstatic inline void %s($_controller *m_) {\n", watch_function(plan, watch));
    for (size_t i = 0; i < plan->watchers[watch].count; i++) {
        const Turn *turn = &plan->turns.items[plan->watchers[watch].items[i]];
        is_key |= turn->key == watch;
        if (turn->timer != NO_INDEX) {
            put(writer, "$__time_%s(m_);\n", turn->name);
        }
    }
    if (is_key) {
        put(writer, "if (%s != 0U) {\n", plan->counters[watch]);
        put_ready_set_changes(writer, watch, "add");
        put(writer, "} else {\n");
        put_ready_set_changes(writer, watch, "remove");
        put(writer, "}\n");
    }
    put(writer, "}\n");
}

void put_schedule_start(Writer *writer) {
    const Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (plan->has_ready_set && (turn->key == NO_INDEX || plan->net->initial[turn->key])) {
            put(writer, "$__readyset_add(m_->ready_set_, @__TURNS, @__TURN_%s);\n", turn->name);
        }
        if (turn_reads_first_delay(plan, turn)) {
            put(writer, "$__timer_follow(&m_->timers_[@__TIMER_%s], true, %uU);\n", turn->name,
                turn->binding->delay_ms);
        } else if (turn->timer != NO_INDEX && !turn->computes_delay) {
            put(writer, "$__time_%s(m_);\n", turn->name);
        }
    }
}

// The context is filled in after `init`, so those timers have started with their longest delays.
static void put_first_delays(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer,
        "\n// Cuts the timers that run from the start down to the delays that their C gives.\n"
        "static void $__read_delays($_controller *m_) {\nm_->delays_read_ = 1U;\n");
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn_reads_first_delay(plan, turn)) {
            put(writer,
                "if ($__enabled_%s(m_)) {\n"
                "const uint32_t excess_ = %uU - $__duration_%s(m_);\n"
                "uint32_t *const timer_ = &m_->timers_[@__TIMER_%s];\n"
                "*timer_ = $__timer_after(*timer_, excess_);\n}\n",
                turn->name, turn->binding->delay_ms, turn->name, turn->name);
        }
    }
    put(writer, "}\n");
}

// Drops the posts of transient events that no turn is ready for. After a body the context is ahead
// of the marking, where a guard may not be safe to call, so guards are asked only at a step's
// start.
static void put_drops(Writer *writer, bool asks_guards) {
    Plan *plan = writer->plan;
    StrBuf *listeners = arena_new(&plan->arena, StrBuf, plan->model->events.count);
    bool *has_guard = arena_new(&plan->arena, bool, plan->model->events.count);
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        const Binding *binding = turn->binding;
        for (uint32_t k = 0; k < binding->event_count; k++) {
            strbuf_printf(&listeners[binding->events[k]], " &&\n    !%s__%s_%s(m_)", plan->prefix,
                          binding->guarded && !asks_guards ? "listens" : "ready", turn->name);
            has_guard[binding->events[k]] |= binding->guarded;
        }
    }
    for (size_t i = 0; i < plan->model->events.count; i++) {
        if (plan->model->events.items[i].transient && (has_guard[i] || !asks_guards)) {
            put(writer,
                "if ($__event_held(m_->events_[@_E_%s])%s) {\n"
                "$__event_drop(m_->events_[@_E_%s]);\n}\n",
                plan->event_names[i], strbuf_text(&listeners[i]), plan->event_names[i]);
        }
        strbuf_free(&listeners[i]);
    }
}

static void put_catch_up(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "\n// Takes in what interrupts and other threads have done.\n"
                "static void $__catch_up($_controller *m_) {\n");
    if (plan_catches_up_timers(plan)) {
        put(writer, "$__timers_advance(m_->timers_, %uU, m_->clock_);\n", plan->timer_count);
    }
    if (plan->counts_posts) {
        put(writer, "$__events_notice(m_->events_, @_EVENT_COUNT, &m_->news_);\n");
        put_drops(writer, false);
    }
    put(writer, "}\n");
}

// Turns first..end-1 or, once a post has been dropped, only those that wait for an inbox.
static void put_level(Writer *writer, uint32_t first, uint32_t end, bool inbox_only) {
    const Turn *turns = writer->plan->turns.items;
    SCOPED(vec) StringVec drawn = {0};
    for (uint32_t i = first; i < end; i++) {
        if (inbox_only && !turns[i].waits_for_inbox) {
            continue;
        }
        if (turns[i].in_conflict) {
            vec_push(&drawn, turns[i].name);
        } else {
            put(writer, "if ($__ready_%s(m_)) {\nreturn $__fire_%s(m_);\n}\n", turns[i].name,
                turns[i].name);
        }
    }
    for (size_t i = 0; i < drawn.count; i++) {
        put(writer,
            "if ($__ready_%s(m_)) {\n"
            "pick_ = $__random_prefers(&m_->random_, &ready_) ? @__TURN_%s : pick_;\n}\n",
            drawn.items[i], drawn.items[i]);
    }
    for (size_t i = 0; i < drawn.count; i++) {
        put(writer, "if (pick_ == @__TURN_%s) {\nreturn $__fire_%s(m_);\n}\n", drawn.items[i],
            drawn.items[i]);
    }
}

// The first turn that needs what catch_up takes in: with kept events alone, the first that waits
// for one.
static uint32_t first_to_catch_up(const Plan *plan) {
    uint32_t turn = 0;
    while (!plan_catches_up_timers(plan) && !plan->has_transients && turn < plan->turns.count &&
           !plan->turns.items[turn].binding->event_count) {
        turn++;
    }
    return turn;
}

static void put_catch_up_call(Writer *writer, bool wanted) {
    if (wanted && catches_up(writer->plan)) {
        put(writer, "$__catch_up(m_);\n");
        put_drops(writer, true);
    }
}

static void put_chain(Writer *writer) {
    const Plan *plan = writer->plan;
    const Turn *turns = plan->turns.items;
    const uint32_t needy = first_to_catch_up(plan);
    if (plan->has_conflicts) {
        put(writer,
            "// Turns that may be ready together with another of their priority are drawn.\n"
            "uint32_t ready_ = 0U;\nint pick_ = -1;\n");
    }
    for (uint32_t first = 0, end = 0; first < plan->turns.count; first = end) {
        // Turns before the first one of a level that is in a conflict can be taken one by one.
        end = turns[first].in_conflict ? turns[first].level_end : first + 1;
        put_catch_up_call(writer, first <= needy && needy < end);
        put_level(writer, first, end, false);
    }
    put_catch_up_call(writer, needy == plan->turns.count);
}

// The other turns were not ready when the step began, and their guards are not asked twice.
static void put_further_offers(Writer *writer) {
    const Plan *plan = writer->plan;
    const Turn *turns = plan->turns.items;
    bool draws = false;
    for (size_t i = 0; i < plan->turns.count; i++) {
        draws |= turns[i].waits_for_inbox && turns[i].in_conflict;
    }
    put_discard(writer);
    put(writer,
        "\n// Ends a step that has found nothing to fire, unless a later post is wanted.\n"
        "static int $__offer_the_rest($_controller *m_) {\nwhile ($__discard(m_)) {\n%s",
        draws ? "uint32_t ready_ = 0U;\nint pick_ = -1;\n" : "");
    for (uint32_t first = 0; first < plan->turns.count; first = turns[first].level_end) {
        put_level(writer, first, turns[first].level_end, true);
    }
    put(writer, "}\nreturn $__finish(m_, @_IDLE);\n}\n");
}

// A function from the number of a turn to something done with it.
typedef enum { DISPATCH_TRY, DISPATCH_TEST, DISPATCH_FIRE } Dispatch;

static const char *const DISPATCH_NAMES[] = {"try", "test", "take"};

static void put_switch_start(Writer *writer, Dispatch dispatch, const char *part, const char *on) {
    put(writer, "\nstatic %s $__%s_turn%s($_controller *m_, size_t turn_) {\nswitch (%s) {\n",
        dispatch == DISPATCH_TEST ? "bool" : "int", DISPATCH_NAMES[dispatch], part, on);
}

static void put_switch_end(Writer *writer, Dispatch dispatch) {
    put(writer, "default: return %s;\n}\n}\n",
        dispatch == DISPATCH_TEST ? "false" : plan_text(writer->plan, "@_IDLE"));
}

static void put_case(Writer *writer, Dispatch dispatch, const char *name) {
    put(writer, "case @__TURN_%s: return ", name);
    if (dispatch == DISPATCH_TRY) {
        put(writer, "$__ready_%s(m_) ? $__fire_%s(m_) : @_IDLE;\n", name, name);
    } else {
        put(writer, "$__%s_%s(m_);\n", dispatch == DISPATCH_TEST ? "ready" : "fire", name);
    }
}

static void put_dispatch(Writer *writer, Dispatch dispatch) {
    Plan *plan = writer->plan;
    const size_t parts = (plan->turns.count + MOST_CASES - 1) / MOST_CASES;
    for (size_t part = 0; part < parts; part++) {
        put_switch_start(writer, dispatch, parts > 1 ? plan_text(plan, "%zu", part) : "", "turn_");
        for (size_t i = part * MOST_CASES; i < (part + 1) * MOST_CASES && i < plan->turns.count;
             i++) {
            put_case(writer, dispatch, plan->turns.items[i].name);
        }
        put_switch_end(writer, dispatch);
    }
    if (parts > 1) {
        put_switch_start(writer, dispatch, "", plan_text(plan, "turn_ / %dU", MOST_CASES));
        for (size_t part = 0; part < parts; part++) {
            put(writer, "case %zuU: return $__%s_turn%zu(m_, turn_);\n", part,
                DISPATCH_NAMES[dispatch], part);
        }
        put_switch_end(writer, dispatch);
    }
}

static void put_level_ends(Writer *writer) {
    const Plan *plan = writer->plan;
    const Turn *turns = plan->turns.items;
    put(writer,
        "\n// The first turn of a lower priority.\nstatic size_t $__level_end(size_t turn_) {\n");
    put(writer, "%s", turns[0].level_end == plan->turns.count ? "(void)turn_;\n" : "");
    for (uint32_t end = turns[0].level_end; end < plan->turns.count; end = turns[end].level_end) {
        put(writer, "if (turn_ < (size_t)@__TURN_%s) {\nreturn @__TURN_%s;\n}\n", turns[end].name,
            turns[end].name);
    }
    put(writer, "return @__TURNS;\n}\n");
}

static void put_ready_set_walk(Writer *writer) {
    put_catch_up_call(writer, true);
    put(writer, "size_t turn_ = $__readyset_scan(m_->ready_set_, @__TURNS, 0U);\n");
    if (!writer->plan->has_conflicts) {
        put(writer, "while (turn_ < @__TURNS) {\n"
                    "const int fired_ = $__try_turn(m_, turn_);\n"
                    "if (fired_ != @_IDLE) {\nreturn fired_;\n}\n"
                    "turn_ = $__readyset_after(m_->ready_set_, @__TURNS, turn_);\n}\n");
        return;
    }
    put(writer, "size_t end_ = @__TURNS;\nsize_t pick_ = @__TURNS;\nuint32_t ready_ = 0U;\n"
                "while (turn_ < end_) {\n"
                "if ($__test_turn(m_, turn_)) {\n"
                "end_ = $__level_end(turn_);\n"
                "pick_ = $__random_prefers(&m_->random_, &ready_) ? turn_ : pick_;\n}\n"
                "turn_ = $__readyset_after(m_->ready_set_, @__TURNS, turn_);\n}\n"
                "if (pick_ < @__TURNS) {\nreturn $__take_turn(m_, pick_);\n}\n");
}

// All that comes between the clock and the choice of a turn.
static void put_step_start(Writer *writer) {
    const Plan *plan = writer->plan;
    put_first_outputs(writer);
    put_read_inputs(writer);
    if (plan->reads_first_delays) {
        put(writer, "if (m_->delays_read_ == 0U) {\n$__read_delays(m_);\n}\n");
    }
    for (size_t i = 0; i < plan->turns.count; i++) {
        if (plan->turns.items[i].heeds_inputs && plan->turns.items[i].timer != NO_INDEX) {
            put(writer, "$__time_%s(m_);\n", plan->turns.items[i].name);
        }
    }
    put_inbox_notices(writer);
}

void put_schedule(Writer *writer) {
    const Plan *plan = writer->plan;
    for (uint32_t watch = 0; watch < plan->watch_count; watch++) {
        if (plan->watchers[watch].count) {
            put_watch(writer, watch);
        }
    }
    if (catches_up(plan)) {
        put_catch_up(writer);
    }
    if (plan_is_paced(plan)) {
        put_keep_pace(writer);
    }
    if (plan->reads_first_delays) {
        put_first_delays(writer);
    }
    if (plan->model->inboxes.count) {
        put_further_offers(writer);
    }
    if (plan->has_ready_set && plan->has_conflicts) {
        put_dispatch(writer, DISPATCH_TEST);
        put_dispatch(writer, DISPATCH_FIRE);
        put_level_ends(writer);
    } else if (plan->has_ready_set) {
        put_dispatch(writer, DISPATCH_TRY);
    }
    put(writer, "\nint $_step($_controller *m_) {\n"
                "if (m_->busy_ != 0U) {\nreturn $__fault(m_, @_FAULT_NESTED_STEP, -1);\n}\n"
                "m_->busy_ = 1U;\n");
    if (plan_is_paced(plan)) {
        put(writer, "$__keep_pace(m_);\n");
    } else if (plan->timer_count && plan->reads_clock_once) {
        put(writer, "$__timers_advance(m_->timers_, %uU, m_->clock_);\n", plan->timer_count);
    }
    put_step_start(writer);
    if (plan->has_ready_set) {
        put_ready_set_walk(writer);
    } else {
        put_chain(writer);
    }
    if (plan->model->inboxes.count) {
        put(writer, "return $__offer_the_rest(m_);\n}\n");
    } else {
        put(writer, "return $__finish(m_, @_IDLE);\n}\n");
    }
}
