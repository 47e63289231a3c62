// What the locations of an automaton keep of the timers, the posts and the inputs.
#include "analysis/engine/tuning.h"
#include "analysis/timed/automaton.h"

// A post of another event can keep a transient one alive, so that one is counted too. So is an
// inbox's, as the trigger's post may be dropped while another is offered.
static bool keeps_transient_alive(const Automaton *automaton, const Binding *binding) {
    const Machine *machine = automaton->spec.machine;
    bool keeps = false;
    for (uint32_t i = 0; i < binding->event_count; i++) {
        const uint32_t event = binding->events[i];
        keeps |=
            machine->events[event].transient &&
            (automaton->counted[event] || (event == query_trigger_event(automaton->spec.query) &&
                                           machine_waits_for_inbox(machine, binding)));
    }
    return keeps;
}

// An event that nothing waits for, that need not come and that is in no inbox is never posted.
static void choose_events(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const Net *net = machine->net;
    const uint32_t trigger = query_trigger_event(automaton->spec.query);
    bool *counted = automaton->counted = arena_new(&automaton->arena, bool, machine->event_count);
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        for (uint32_t i = 0; i < t->event_count; i++) {
            counted[t->events[i]] = true;
        }
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        counted[event] =
            automaton->spec.abstraction->rates[event] != DETAIL_NONE &&
            event_has_rate(&machine->events[event]) &&
            (counted[event] || event == trigger || machine->events[event].longest_gap_ms ||
             machine_inbox_of(machine, event) != NO_INDEX);
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
            for (uint32_t i = 0; i < t->event_count && keeps_transient_alive(automaton, t); i++) {
                grew |= !counted[t->events[i]];
                counted[t->events[i]] = true;
            }
        }
    }
    automaton->slots = arena_new(&automaton->arena, uint32_t, machine->event_count);
    for (uint32_t event = 0; event < machine->event_count; event++) {
        automaton->counts_posts |= counted[event];
        automaton->slots[event] = NO_INDEX;
        if (counted[event] || event == trigger) {
            automaton->slots[event] = (uint32_t)automaton->tracked.count;
            vec_push(&automaton->tracked, event);
        }
    }
}

// A post that is dropped in a later inbox first empties the earlier ones, so there it counts.
static void lay_out_inboxes(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const uint32_t most_posts = automaton->spec.abstraction->most_posts;
    automaton->inboxes = arena_new(&automaton->arena, InboxLayout, machine->inbox_count);
    automaton->post_bytes = automaton->tracked.count;
    bool earlier_holds_posts = false;
    for (uint32_t i = 0; i < machine->inbox_count; i++) {
        const MachineInbox declared = machine->inboxes[i];
        InboxLayout *inbox = &automaton->inboxes[i];
        *inbox = (InboxLayout){declared.first_event,
                               declared.first_event + declared.event_count,
                               NO_INDEX,
                               (uint32_t)automaton->post_bytes,
                               declared.capacity,
                               .piles_up = earlier_holds_posts};
        for (uint32_t event = inbox->end_event; event-- > inbox->first_event;) {
            inbox->piles_up |= automaton->counted[event];
            inbox->uncounted_event = automaton->counted[event] ? inbox->uncounted_event : event;
            earlier_holds_posts |= automaton->slots[event] != NO_INDEX;
        }
        inbox->room = inbox->piles_up && most_posts <= FIRST_MOST_POSTS
                          ? MIN(most_posts, inbox->capacity)
                          : inbox->capacity;
        automaton->post_bytes += inbox->room;
    }
}

const InboxLayout *automaton_inbox_of(const Automaton *automaton, uint32_t event) {
    const Machine *machine = automaton->spec.machine;
    const uint32_t inbox = machine->inbox_count ? machine_inbox_of(machine, event) : NO_INDEX;
    return inbox == NO_INDEX ? NULL : &automaton->inboxes[inbox];
}

// The trigger's post is one of the unknown ones, unless it is counted.
bool automaton_posts_letter(const Automaton *automaton, const InboxLayout *inbox, uint8_t letter) {
    const uint32_t event = inbox->first_event + letter - 1;
    return letter == LETTER_UNKNOWN ? inbox->uncounted_event != NO_INDEX
                                    : event < inbox->end_event && automaton->counted[event];
}

bool automaton_stands_for_more(const Automaton *automaton, const uint8_t *posts, uint32_t event) {
    const uint8_t most = automaton->spec.abstraction->most_posts;
    return automaton->counted[event] && most < MOST_POSTS && posts[automaton->slots[event]] == most;
}

bool automaton_keeps_range(const Automaton *automaton, uint32_t timer) {
    return binding_has_delay_range(&automaton->spec.machine->net->bindings[timer]) &&
           automaton->spec.abstraction->timers[timer] == DETAIL_EXACT;
}

uint8_t automaton_first_phase(const Automaton *automaton, uint32_t timer) {
    return automaton_keeps_range(automaton, timer) &&
                   !automaton->spec.machine->net->bindings[timer].shortest_delay_ms
               ? CLOCK_FRESH
               : CLOCK_PENDING;
}

static void describe_choice(Automaton *automaton, uint32_t choice) {
    const Machine *machine = automaton->spec.machine;
    const Binding *binding = &machine->net->bindings[choice];
    if (binding->delay_ms && automaton->spec.abstraction->timers[choice] >= DETAIL_DEADLINE &&
        automaton->decided[choice]) {
        automaton->has_clock[choice] = true;
        vec_push(&automaton->timers, choice);
        if (automaton->tests_inputs[choice] || automaton_keeps_range(automaton, choice)) {
            automaton->phase_slots[choice] = (uint32_t)automaton->phased.count;
            vec_push(&automaton->phased, choice);
        }
    }
    automaton->can_block[choice] = !binding->guarded;
    if (binding->guarded && machine->guards[choice] != choice) {
        automaton->can_block[choice] = automaton->can_block[machine->guards[choice]] = true;
    }
    for (uint32_t i = 0; i < binding->event_count; i++) {
        automaton->can_block[choice] |= machine->events[binding->events[i]].transient &&
                                        automaton->slots[binding->events[i]] != NO_INDEX;
    }
}

static void describe_bindings(Automaton *automaton) {
    const Net *net = automaton->spec.machine->net;
    Arena *arena = &automaton->arena;
    automaton->decided = arena_new(arena, bool, net->binding_count);
    automaton->has_clock = arena_new(arena, bool, net->binding_count);
    automaton->can_block = arena_new(arena, bool, net->binding_count);
    automaton->tests_inputs = arena_new(arena, bool, net->binding_count);
    automaton->assigns_inputs = arena_new(arena, bool, net->binding_count);
    automaton->phase_slots = arena_new(arena, uint32_t, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        automaton->decided[b] =
            automaton->keeps_marking || abstraction_decides(automaton->spec.abstraction, net, b);
        automaton->tests_inputs[b] = automaton->decided[b] && binding_tests_inputs(net, binding);
        automaton->assigns_inputs[b] = binding_assigns_inputs(net, binding);
        automaton->phase_slots[b] = NO_INDEX;
        if (binding->choice == b) {
            describe_choice(automaton, b);
        }
    }
}

// Any past the 64th do without, which only adds runs.
static void list_recents(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const Abstraction *abstraction = automaton->spec.abstraction;
    for (uint32_t b = 0; b < machine->net->binding_count; b++) {
        if (abstraction->timers[b] == DETAIL_RECENT) {
            vec_push(&automaton->recents, b);
        }
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        if (abstraction->rates[event] == DETAIL_RECENT) {
            vec_push(&automaton->recents, gap_clock(machine, event, false));
        }
    }
    automaton->recents.count = MIN(automaton->recents.count, 64);
}

uint64_t automaton_recent_bit(const Automaton *automaton, uint32_t measure) {
    const IndexVec *recents = &automaton->recents;
    const uint32_t *found = recents->count ? bsearch(&measure, recents->items, recents->count,
                                                     sizeof measure, compare_indices)
                                           : NULL;
    return found ? UINT64_C(1) << (found - recents->items) : 0;
}

// A marking is sought with any inputs, so those need no watching.
static void describe_query(Automaton *automaton) {
    const Query *query = automaton->spec.query;
    const Net *net = automaton->spec.machine->net;
    Arena *arena = &automaton->arena;
    const Predicate *trigger = query_has_trigger(query) && query->trigger.condition
                                   ? query->trigger.condition
                                   : predicate_constant(query_has_trigger(query));
    automaton->starts_watch =
        query_is_delay(query)
            ? predicate_and(arena, trigger, predicate_not(arena, query->condition))
            : trigger;
    automaton->watches_inputs =
        query->kind != QUERY_MARKING && query->condition &&
        (predicate_reads_inputs(net, query->condition) || predicate_reads_inputs(net, trigger));
}

void automaton_lay_out(Automaton *automaton) {
    automaton->keeps_marking =
        abstraction_keeps_marking(automaton->spec.abstraction, automaton->spec.machine->net);
    describe_query(automaton);
    choose_events(automaton);
    lay_out_inboxes(automaton);
    describe_bindings(automaton);
    list_recents(automaton);
}
