#include "tests/system/explorer/runs.h"

enum { UNLIMITED = UINT16_MAX };

// A controller's state, and what the assumptions still allow. It has no padding, so it is a key.
typedef struct {
    uint32_t state;
    uint16_t ms_left;          // before the next step
    uint8_t has_waited;        // since the last step, so it is too late to post
    uint8_t has_inputs;        // it is too late to change them
    uint16_t ban[MOST_RATES];  // ms until the event may be posted
    uint16_t owed[MOST_RATES]; // ms until it must be
} Node;

typedef struct {
    Runs *runs;
    States *states;
    const Assumptions *assumptions;
    Map nodes;
} Search;

static uint16_t one_less(uint16_t ms) {
    return ms == 0 || ms == UNLIMITED ? ms : (uint16_t)(ms - 1);
}

static uint16_t ms_before_step(const Assumptions *assumptions, bool was_idle) {
    if (assumptions->clock == CLOCK_ANY) {
        return UNLIMITED;
    }
    return assumptions->clock == CLOCK_STEP || was_idle ? assumptions->period : 0;
}

static uint16_t ms_before_post(const Rate *rate) {
    return rate->at_least ? rate->at_least : UNLIMITED;
}

static void add_move(Search *search, const Node *to, MoveKind kind, int label) {
    const uint32_t number = map_number(&search->nodes, to, sizeof *to);
    vec_push(&search->runs->moves, (Move){number, (uint16_t)kind, (uint16_t)label});
}

static void add_post(Search *search, Node node, int event) {
    const Assumptions *assumptions = search->assumptions;
    const uint8_t waiting = search->states->all.items[node.state].waiting[event];
    const Subject *subject = search->states->subject;
    const bool has_inbox = subject->driver->inbox_events >> event & 1;
    bool allowed = has_inbox || waiting < subject->most_waiting;
    for (int i = 0; i < assumptions->rate_count; i++) {
        if (assumptions->rates[i].event == event) {
            allowed = node.ban[i] == 0;
            node.ban[i] = assumptions->rates[i].at_most;
            node.owed[i] = ms_before_post(&assumptions->rates[i]);
        }
    }
    if (allowed) {
        node.state = states_after_post(search->states, node.state, event);
        const bool is_lost =
            has_inbox && search->states->all.items[node.state].waiting[event] == waiting;
        add_move(search, &node, is_lost ? MOVE_LOST_POST : MOVE_POST, event);
    }
}

static void add_inputs(Search *search, Node node) {
    const uint32_t from = node.state;
    node.has_inputs = true;
    for (int reading = 0; reading < search->states->subject->driver->reading_count; reading++) {
        if (reading != search->states->all.items[from].reading) {
            node.state = states_after_inputs(search->states, from, reading);
            add_move(search, &node, MOVE_INPUTS, 0);
        }
    }
}

static void add_ms(Search *search, Node node) {
    bool allowed = node.ms_left != 0;
    for (int i = 0; i < search->assumptions->rate_count; i++) {
        allowed &= node.owed[i] != 0;
        node.ban[i] = one_less(node.ban[i]);
        node.owed[i] = one_less(node.owed[i]);
    }
    if (allowed) {
        node.state = states_after_ms(search->states, node.state);
        node.ms_left = one_less(node.ms_left);
        node.has_waited = node.has_inputs = true;
        add_move(search, &node, MOVE_MS, 0);
    }
}

static void add_steps(Search *search, Node node) {
    uint32_t count = 0;
    const Outcome *outcomes = states_after_step(search->states, node.state, &count);
    for (uint32_t i = 0; i < count; i++) {
        const bool idle = outcomes[i].fired == IDLE;
        node.state = outcomes[i].state;
        node.ms_left = ms_before_step(search->assumptions, idle);
        node.has_waited = node.has_inputs = false;
        add_move(search, &node, idle ? MOVE_IDLE : MOVE_FIRE, idle ? 0 : outcomes[i].fired);
    }
}

bool runs_explore(Runs *runs, States *states, const Assumptions *assumptions) {
    const Subject *subject = states->subject;
    Search search = {.runs = runs, .states = states, .assumptions = assumptions};
    Node node = {.ms_left = ms_before_step(assumptions, false)};
    for (int i = 0; i < assumptions->rate_count; i++) {
        node.owed[i] = ms_before_post(&assumptions->rates[i]);
    }
    map_number(&search.nodes, &node, sizeof node);
    size_t done = 0;
    for (; done < search.nodes.entries.count && search.nodes.entries.count <= subject->most_nodes;
         done++) {
        memcpy(&node, search.nodes.entries.items[done].key, sizeof node);
        vec_push(&runs->conditions, states->all.items[node.state].conditions);
        vec_push(&runs->first_move, (uint32_t)runs->moves.count);
        if (runs->conditions.items[done] & OUT_OF_RANGE) {
            continue;
        }
        if (!node.has_inputs) {
            add_inputs(&search, node);
        }
        for (int event = 0; !node.has_waited && event < subject->driver->event_count; event++) {
            add_post(&search, node, event);
        }
        add_ms(&search, node);
        add_steps(&search, node);
    }
    vec_push(&runs->first_move, (uint32_t)runs->moves.count);
    const bool whole = done == search.nodes.entries.count;
    map_free(&search.nodes);
    return whole;
}

void runs_free(Runs *runs) {
    vec_free(&runs->conditions);
    vec_free(&runs->first_move);
    vec_free(&runs->moves);
}
