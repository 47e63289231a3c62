// The posts of one step. The opponent makes no guard true and posts nothing that the step does not
// need, unless that keeps a counted post of a transient event alive.
#include "analysis/timed/lister.h"

uint8_t *lister_copy_posts(Lister *lister, const uint8_t *posts) {
    return arena_copy(&lister->scratch, posts, lister->automaton->post_bytes, 1);
}

static bool has_move(const Lister *lister, MoveKind kind, uint32_t subject) {
    bool has = false;
    for (size_t i = 0; !has && i < lister->moves.count; i++) {
        has = lister->moves.items[i].kind == kind && lister->moves.items[i].subject == subject;
    }
    return has;
}

// The posts that were made just for this step are gone once it has taken them.
typedef enum { BEFORE_TAKING, AFTER_TAKING } Moment;

static bool is_offered(const Lister *lister, uint32_t event, const uint8_t *posts, Moment moment) {
    const Automaton *automaton = lister->automaton;
    const InboxLayout *inbox = automaton_inbox_of(automaton, event);
    if (inbox) {
        return posts[inbox->offset] == inbox_letter(inbox, event);
    }
    const uint32_t slot = automaton->slots[event];
    return (slot != NO_INDEX && posts[slot]) ||
           (moment == BEFORE_TAKING && has_move(lister, MOVE_POST, event) &&
            !(lister->dropped.count && lister->machine->events[event].transient));
}

// NO_INDEX if none is.
static uint32_t first_offered(const Lister *lister, EventWait wait, const uint8_t *posts,
                              Moment moment) {
    for (uint32_t i = 0; i < wait.count; i++) {
        if (is_offered(lister, wait.events[i], posts, moment)) {
            return wait.events[i];
        }
    }
    return NO_INDEX;
}

static bool has_events(const Lister *lister, const Binding *binding, const uint8_t *posts,
                       Moment moment) {
    bool has_all = true;
    for (uint32_t i = 0; has_all && i < binding->wait_count; i++) {
        has_all = first_offered(lister, binding->waits[i], posts, moment) != NO_INDEX;
    }
    return has_all;
}

static bool guard_is_true(const Lister *lister, uint32_t choice) {
    const uint32_t *guards = lister->machine->guards;
    return guards[choice] == NO_INDEX || guards[choice] == guards[lister->fired->choice] ||
           has_move(lister, MOVE_GUARD, guards[choice]);
}

// Adds what it takes for no binding before `winner` to be ready or, with NULL and all guards false,
// none at all. False if one always is.
static bool outlast_blockers(Lister *lister, const Binding *winner) {
    for (size_t i = 0; i < lister->blockers.count; i++) {
        const Candidate *rival = &lister->candidates.items[lister->blockers.items[i]];
        const Binding *binding = candidate_binding(lister, rival);
        if (winner && !firing_comes_first(lister->machine->net, binding, winner)) {
            break;
        }
        budget_spend(lister->automaton->budget, 15);
        if ((winner ? !guard_is_true(lister, rival->choice) : binding->guarded) ||
            !has_events(lister, binding, lister->posts, BEFORE_TAKING)) {
            continue;
        }
        if (rival->clock) {
            lister_test_timer(lister, rival, false);
        } else if (!lister_assume(lister, rival->condition, false)) {
            return false;
        }
    }
    return true;
}

static void drop_transient_posts(const Lister *lister, uint8_t *posts, Moment moment) {
    for (size_t slot = 0; slot < lister->automaton->tracked.count; slot++) {
        const uint32_t event = lister->automaton->tracked.items[slot];
        bool kept = !posts[slot] || !lister->machine->events[event].transient;
        for (size_t i = 0; !kept && i < lister->listeners.count; i++) {
            const Candidate *listener = &lister->candidates.items[lister->listeners.items[i]];
            const Binding *binding = candidate_binding(lister, listener);
            kept = listener->listens && binding_waits_for(binding, event) &&
                   has_events(lister, binding, posts, moment) &&
                   (moment == AFTER_TAKING || guard_is_true(lister, listener->choice));
        }
        posts[slot] = kept ? posts[slot] : 0;
    }
}

typedef void Sequel(Lister *lister, uint8_t *posts, uint32_t index);

// Goes on without the oldest post. Where the word stands for longer ones, any post may come last.
static void remove_oldest(Lister *lister, const uint8_t *posts, const InboxLayout *inbox,
                          Sequel *sequel, uint32_t index) {
    const bool may_have_more =
        inbox->room < inbox->capacity && posts[inbox->offset + inbox->room - 1];
    for (uint32_t letter = 0; letter <= (may_have_more ? LETTER_UNKNOWN : 0); letter++) {
        if (letter && !automaton_posts_letter(lister->automaton, inbox, (uint8_t)letter)) {
            continue;
        }
        uint8_t *rest = lister_copy_posts(lister, posts);
        memmove(rest + inbox->offset, rest + inbox->offset + 1, inbox->room - 1);
        rest[inbox->offset + inbox->room - 1] = (uint8_t)letter;
        const StepMark mark = lister_mark(lister);
        lister->is_guess |= letter != 0;
        sequel(lister, rest, index);
        lister_undo(lister, mark);
    }
}

// The firing takes a post for each of its waits from `index` on. `posts` is its own to change.
static void take_posts(Lister *lister, uint8_t *posts, uint32_t index) {
    const Automaton *automaton = lister->automaton;
    const Binding *fired = lister->fired;
    for (; index < fired->wait_count && !automaton->budget->stop; index++) {
        const uint32_t event = first_offered(lister, fired->waits[index], posts, BEFORE_TAKING);
        const InboxLayout *inbox = automaton_inbox_of(automaton, event);
        if (inbox) {
            remove_oldest(lister, posts, inbox, take_posts, index + 1);
            return;
        }
        if (automaton_stands_for_more(automaton, posts, event)) {
            const StepMark mark = lister_mark(lister);
            lister->is_guess = true;
            take_posts(lister, lister_copy_posts(lister, posts), index + 1);
            lister_undo(lister, mark);
        }
        const uint32_t slot = automaton->slots[event];
        if (slot != NO_INDEX && posts[slot]) {
            posts[slot]--;
        }
    }
    if (lister->machine->has_body[fired->transition]) {
        drop_transient_posts(lister, posts, AFTER_TAKING);
    }
    const Net *net = lister->machine->net;
    for (uint32_t b = fired->choice;
         b < net->binding_count && net->bindings[b].choice == fired->choice; b++) {
        lister_end_step(lister, (RouteStep){ROUTE_FIRE, b}, posts);
    }
}

static void decide_listeners(Lister *lister, size_t index);

// The listener is ready, and the others are yet to be decided.
static void decide_after_ready(Lister *lister, size_t index, const Binding *binding) {
    bool *is_kept = binding->event_count == 1
                        ? &lister->is_kept[lister->automaton->slots[*binding->events]]
                        : NULL;
    if (is_kept) {
        *is_kept = true;
    }
    decide_listeners(lister, index + 1);
    if (is_kept) {
        *is_kept = false;
    }
}

static bool waits_for_counted_event(const Lister *lister, const Binding *binding) {
    bool waits = false;
    for (uint32_t i = 0; i < binding->event_count; i++) {
        waits |= lister->automaton->counted[binding->events[i]];
    }
    return waits;
}

static void decide_guard(Lister *lister, size_t index, const Candidate *listener) {
    const Binding *binding = candidate_binding(lister, listener);
    if (guard_is_true(lister, listener->choice)) {
        decide_after_ready(lister, index, binding);
        return;
    }
    decide_listeners(lister, index + 1);
    if (waits_for_counted_event(lister, binding)) {
        vec_push(&lister->moves,
                 (StoryMove){MOVE_GUARD, lister->machine->guards[listener->choice], 0});
        decide_after_ready(lister, index, binding);
    }
}

// Whether a transient post survives the step depends on its listeners' timers, inputs and guards,
// so each outcome is an edge. The opponent gains nothing by keeping a post that is not counted.
static void decide_listeners(Lister *lister, size_t index) {
    if (!budget_spend(lister->automaton->budget, 20)) {
        return;
    }
    const StepMark mark = lister_mark(lister);
    if (index == lister->listeners.count) {
        if (outlast_blockers(lister, lister->fired)) {
            uint8_t *posts = lister_copy_posts(lister, lister->posts);
            drop_transient_posts(lister, posts, BEFORE_TAKING);
            take_posts(lister, posts, 0);
        }
        lister_undo(lister, mark);
        return;
    }
    Candidate *listener = &lister->candidates.items[lister->listeners.items[index]];
    const Binding *binding = candidate_binding(lister, listener);
    const bool is_fired = binding == lister->fired;
    listener->listens = false;
    if (binding->event_count == 1 && lister->is_kept[lister->automaton->slots[*binding->events]]) {
        decide_listeners(lister, index + 1);
        return;
    }
    if (!is_fired && (!listener->is_sure || listener->clock ||
                      lister_assume(lister, listener->condition, false))) {
        if (listener->is_sure) {
            lister_test_timer(lister, listener, false);
        }
        decide_listeners(lister, index + 1);
    }
    lister_undo(lister, mark);
    if ((is_fired || listener->is_sure || waits_for_counted_event(lister, binding)) &&
        lister_assume(lister, listener->condition, true)) {
        listener->listens = true;
        lister_test_timer(lister, listener, true);
        decide_guard(lister, index, listener);
    }
    lister_undo(lister, mark);
}

// An inbox may offer another post once the step has taken one.
static void list_listeners(Lister *lister) {
    lister->listeners.count = 0;
    for (size_t slot = 0; slot < lister->automaton->tracked.count; slot++) {
        const uint32_t event = lister->automaton->tracked.items[slot];
        for (uint32_t i = 0; lister->posts[slot] && lister->machine->events[event].transient &&
                             i < lister->candidates.count;
             i++) {
            const Binding *binding = candidate_binding(lister, &lister->candidates.items[i]);
            if (binding_waits_for(binding, event) &&
                (has_events(lister, binding, lister->posts, BEFORE_TAKING) ||
                 machine_waits_for_inbox(lister->machine, binding))) {
                vec_push(&lister->listeners, i);
            }
        }
    }
    lister->listeners.count = indices_sort_unique(lister->listeners.items, lister->listeners.count);
}

// Whether it has its events, and takes each post that was made for it.
static bool takes_its_posts(const Lister *lister) {
    const Binding *fired = lister->fired;
    bool takes = true;
    for (const EventWait *wait = fired->waits; takes && wait < fired->waits + fired->wait_count;
         wait++) {
        const uint32_t offered = first_offered(lister, *wait, lister->posts, BEFORE_TAKING);
        takes = offered != NO_INDEX;
        for (uint32_t i = 0; takes && i < wait->count; i++) {
            const InboxLayout *inbox = automaton_inbox_of(lister->automaton, wait->events[i]);
            takes =
                !has_move(lister, MOVE_POST, wait->events[i]) ||
                (offered == wait->events[i] && (!inbox || inbox_length(inbox, lister->posts) == 1));
        }
    }
    return takes;
}

// A post that is dropped as soon as it is known need not have been made, unless it took up room.
// And if one such can be dropped, the others may as well be of the same event.
static bool may_drop_oldest(const Lister *lister, const InboxLayout *inbox, uint32_t event) {
    const uint32_t position = lister->drop_counts[inbox - lister->automaton->inboxes];
    const uint8_t *word = lister->location->state.posts + inbox->offset;
    if (position == inbox->room || word[position] != LETTER_UNKNOWN) {
        return position < inbox->room && word[position];
    }
    const uint8_t *earlier = memchr(word, LETTER_UNKNOWN, position);
    return (inbox->piles_up || lister->automaton->spec.keeps_choices) &&
           (!earlier ||
            lister->dropped.items[lister->dropped.count - (size_t)(word + position - earlier)] ==
                event);
}

static void offer(Lister *lister, uint8_t *posts, uint32_t first_inbox);

// The guard that will be true must not have been so for any post up to this one.
static void pass_dropped_posts(Lister *lister) {
    size_t passed = 0;
    for (size_t i = 0; i < lister->moves.count; i++) {
        passed += lister->moves.items[i].kind == MOVE_PASS;
    }
    for (; passed < lister->dropped.count; passed++) {
        vec_push(&lister->moves, (StoryMove){MOVE_PASS, lister->dropped.items[passed], 0});
    }
}

// Nothing is ready for the posts that are offered.
static void drop_posts(Lister *lister) {
    const Automaton *automaton = lister->automaton;
    uint32_t number = 0;
    while (number < lister->machine->inbox_count &&
           !lister->posts[automaton->inboxes[number].offset]) {
        number++;
    }
    const InboxLayout *inbox =
        number < lister->machine->inbox_count ? &automaton->inboxes[number] : NULL;
    const uint32_t event = inbox ? inbox->first_event + lister->posts[inbox->offset] - 1 : NO_INDEX;
    if ((inbox ? !may_drop_oldest(lister, inbox, event) : lister->fired != NULL) ||
        !outlast_blockers(lister, NULL)) {
        return;
    }
    uint8_t *posts = lister_copy_posts(lister, lister->posts);
    lister->listeners.count = 0;
    drop_transient_posts(lister, posts, BEFORE_TAKING);
    if (!inbox) {
        lister_end_step(lister, (RouteStep){ROUTE_IDLE, 0}, posts);
        return;
    }
    const bool must_pass = lister->fired && lister->fired->guarded &&
                           has_events(lister, lister->fired, lister->posts, BEFORE_TAKING);
    vec_push(&lister->dropped, event);
    lister->drop_counts[number]++;
    if (must_pass) {
        pass_dropped_posts(lister);
    }
    remove_oldest(lister, posts, inbox, offer, number);
    lister->drop_counts[number]--;
    lister->dropped.count--;
}

// An unknown post that is now the oldest turns out to be of some event that is not counted.
static void offer(Lister *lister, uint8_t *posts, uint32_t first_inbox) {
    const Automaton *automaton = lister->automaton;
    const StepMark mark = lister_mark(lister);
    if (!budget_spend(automaton->budget, 20 + automaton->post_bytes)) {
        return;
    }
    for (uint32_t number = first_inbox; number < lister->machine->inbox_count; number++) {
        const InboxLayout *inbox = &automaton->inboxes[number];
        if (posts[inbox->offset] != LETTER_UNKNOWN) {
            continue;
        }
        for (uint32_t event = inbox->first_event; event < inbox->end_event; event++) {
            if (!automaton->counted[event]) {
                uint8_t *known = lister_copy_posts(lister, posts);
                known[inbox->offset] = inbox_letter(inbox, event);
                vec_push(&lister->reveals, event);
                offer(lister, known, number + 1);
                lister_undo(lister, mark);
            }
        }
        return;
    }
    lister->posts = posts;
    if (lister->fired && takes_its_posts(lister)) {
        list_listeners(lister);
        decide_listeners(lister, 0);
    }
    if (!lister->fired || machine_waits_for_inbox(lister->machine, lister->fired)) {
        drop_posts(lister);
        lister_undo(lister, mark);
    }
}

// For each wait from `index` on, the opponent relies on a post that waits, or makes one.
static void make_posts(Lister *lister, uint8_t *posts, uint32_t index) {
    const Automaton *automaton = lister->automaton;
    if (index == lister->fired->wait_count) {
        offer(lister, posts, 0);
        return;
    }
    const EventWait wait = lister->fired->waits[index];
    bool may_rely = false;
    for (const uint32_t *event = wait.events; event < wait.events + wait.count; event++) {
        const InboxLayout *inbox = automaton_inbox_of(automaton, *event);
        may_rely |=
            inbox ? posts[inbox->offset] != 0 : is_offered(lister, *event, posts, AFTER_TAKING);
    }
    if (may_rely) {
        make_posts(lister, posts, index + 1);
    }
    for (const uint32_t *event = wait.events;
         event < wait.events + wait.count && budget_spend(automaton->budget, 10); event++) {
        const InboxLayout *inbox = automaton_inbox_of(automaton, *event);
        if (automaton->counted[*event] ||
            (inbox ? inbox_length(inbox, posts) == inbox->room
                   : is_offered(lister, *event, posts, AFTER_TAKING))) {
            continue;
        }
        uint8_t *more = inbox ? lister_copy_posts(lister, posts) : posts;
        if (inbox) {
            more[inbox->offset + inbox_length(inbox, posts)] = inbox_letter(inbox, *event);
        }
        vec_push(&lister->moves, (StoryMove){MOVE_POST, *event, 0});
        make_posts(lister, more, index + 1);
        lister->moves.count--;
    }
}

void lister_offer_posts(Lister *lister) {
    uint8_t *posts = lister_copy_posts(lister, lister->location->state.posts);
    if (lister->fired) {
        make_posts(lister, posts, 0);
    } else {
        offer(lister, posts, 0);
    }
}
