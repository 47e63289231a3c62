// Firmware that steps until idle hangs in a state where something is always ready. While it steps,
// the clock stands and nothing is posted, so only a guard or a draw can get it out.
#include "compiler/warnings/warner.h"

enum { MOST_MARKINGS = 256, MOST_FIRINGS_TO_LOOP = 400 };

typedef struct {
    Warner *warner;
    Map calm;          // markings from which the controller can get idle
    uint32_t *firable; // room for every binding
} Loops;

static bool needs_no_wait(const Warner *warner, const Binding *binding) {
    return !binding->event_count && !binding->delay_ms &&
           !warner->driver.is_barred[binding->transition];
}

// A guarded binding that leaves all unconditional ones enabled is likely of another part.
static bool disturbs(const Net *net, const uint32_t *firable, uint32_t count, const Tokens *after) {
    bool does = false;
    for (uint32_t i = 0; !does && i < count; i++) {
        does = binding_is_unconditional(&net->bindings[firable[i]]) &&
               !firing_enabled(net, firable[i], after);
    }
    return does;
}

// Whether no marking that follows without a wait is idle. Unknown if there are too many.
static Truth is_endless(const Loops *loops, const Tokens *start, bool follows_all_guards) {
    Driver *driver = &loops->warner->driver;
    const Net *net = loops->warner->net;
    const size_t size = net_cell_count(net) * sizeof *start;
    SCOPED(map) Map seen = {0};
    map_add(&seen, start, size);
    for (size_t at = 0; at < seen.entries.count; at++) {
        if (at == MOST_MARKINGS || !budget_spend(&driver->budget, driver->step_work)) {
            return TRUTH_UNKNOWN;
        }
        const Tokens *marking = (const void *)seen.entries.items[at].key;
        const uint32_t count = firing_list(net, GRAPH_CONTROLLER, marking, loops->firable);
        bool is_busy = false;
        for (uint32_t i = 0; i < count; i++) {
            is_busy |= binding_is_unconditional(&net->bindings[loops->firable[i]]);
        }
        if (!is_busy || map_find_bytes(&loops->calm, marking, size) != NO_INDEX) {
            return TRUTH_NO;
        }
        for (uint32_t i = 0; i < count && budget_spend(&driver->budget, size + 10 * (size_t)count);
             i++) {
            const Binding *binding = &net->bindings[loops->firable[i]];
            SCOPED(memory) Tokens *next = marking_copy(net, marking);
            if (needs_no_wait(loops->warner, binding) &&
                firing_apply(net, loops->firable[i], next) &&
                (follows_all_guards || !binding->guarded ||
                 disturbs(net, loops->firable, count, next))) {
                map_add(&seen, next, size);
            }
        }
    }
    return driver->budget.stop ? TRUTH_UNKNOWN : TRUTH_YES;
}

// Steps until a marking comes again. Returns the move at which the loop starts, or NO_INDEX.
static uint32_t step_into_loop(Run *run) {
    const size_t size = net_cell_count(run->driver->machine.net) * sizeof(Tokens);
    SCOPED(map) Map seen = {0};
    for (uint32_t i = 0; i < MOST_FIRINGS_TO_LOOP; i++) {
        const uint32_t now = (uint32_t)run->moves.count;
        const uint32_t first = map_intern_bytes(&seen, run->state.marking, size, now);
        if (first != now) {
            return first;
        }
        if (!run_step(run) || run->state.idle) {
            break;
        }
    }
    return NO_INDEX;
}

static void report(Warner *warner, const Run *start) {
    const Net *net = warner->net;
    SCOPED(run) Run run = run_copy(start);
    const uint32_t first = step_into_loop(&run);
    if (first == NO_INDEX) {
        return;
    }
    const StoryMove *loop = &run.moves.items[first];
    const size_t length = run.moves.count - first;
    uint32_t blamed = NO_INDEX; // the earliest declared, so that a loop has one name
    bool reads_inputs = false;
    bool is_wanted = true;
    for (size_t i = 0; i < length; i++) {
        const Binding *binding = &net->bindings[loop[i].subject];
        const Topic topic = topic_of_transition(warner, WARNING_NEVER_IDLE, binding->transition);
        is_wanted &= binding_is_unconditional(binding) && warner_wants(warner, &topic);
        reads_inputs |= binding_tests_inputs(net, binding);
        blamed = MIN(blamed, loop[i].subject);
    }
    if (!is_wanted) {
        return;
    }
    const Topic topic =
        topic_of_transition(warner, WARNING_NEVER_IDLE, net->bindings[blamed].transition);
    warn(warner, &topic,
         "'%s' can fire for ever without waiting%s, so a loop that steps until idle never ends",
         warner_binding(warner, blamed), reads_inputs ? " while the inputs stay as they are" : "");
    run.moves.count = first;
    SCOPED(story) Story story = run_story(&run);
    story_add_part(&story, loop, length, FOR_EVER);
    warn_story(warner, &story);
    warn_help(warner, &topic,
              "%sgive it something to wait for, such as `after 1ms` or `on EVENT`; or, for a main "
              "loop that ticks before each step, say `assume step every 1ms;`",
              reads_inputs && length > 1 ? "make the conditions exclude each other; or " : "");
}

// A net that has nothing but guards to wait for, and is never idle, is meant to run freely.
static bool is_meant_to_rest(const Warner *warner) {
    const Net *net = warner->net;
    bool is_meant = net->input_count;
    for (uint32_t b = 0; !is_meant && b < net->binding_count; b++) {
        is_meant = net->bindings[b].event_count || net->bindings[b].delay_ms;
    }
    for (size_t i = 0; !is_meant && i < warner->tour.stops.count; i++) {
        SCOPED(run) Run run = run_copy(&warner->tour.stops.items[i].run);
        is_meant = run_idle(&run, 0);
    }
    return is_meant;
}

void warn_of_endless_firing(Warner *warner) {
    const Net *net = warner->net;
    const size_t size = net_cell_count(net) * sizeof(Tokens);
    warner_start_search(warner, SEARCH_WORK);
    if (warner->gate->machine.pace.kind == PACE_STEP || !is_meant_to_rest(warner)) {
        return;
    }
    SCOPED(memory) uint32_t *firable = memory_new(net->binding_count, sizeof *firable);
    Loops loops = {warner, .firable = firable};
    for (size_t i = 0; i < warner->tour.stops.count && !warner->driver.budget.stop; i++) {
        const Run *run = &warner->tour.stops.items[i].run;
        Truth endless = is_endless(&loops, run->state.marking, false);
        if (endless == TRUTH_YES && is_endless(&loops, run->state.marking, true) == TRUTH_NO) {
            endless = TRUTH_NO;
        }
        if (endless == TRUTH_YES) {
            report(warner, run);
        } else if (endless == TRUTH_NO) {
            map_add(&loops.calm, run->state.marking, size);
        }
    }
    map_free(&loops.calm);
}
