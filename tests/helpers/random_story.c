#include "tests/helpers/random_story.h"

enum { EVENTS = 4, TRIES = 40 }; // as many events as a random net of one part can name

Machine random_machine(Random *random, Arena *arena) {
    const Net drawn = random_net(random, WITH_CONDITIONS | WITH_PRIORITIES, arena);
    const Net *net = arena_copy(arena, &drawn, 1, sizeof drawn);
    MachineEvent *events = arena_new(arena, MachineEvent, EVENTS);
    for (uint32_t e = 0; e < EVENTS; e++) {
        events[e].transient = random_below(random, 2);
        events[e].shortest_gap_ms = random_below(random, 3) ? 0 : 1 + random_below(random, 20);
        events[e].longest_gap_ms = random_below(random, 8) ? 0 : 20 + random_below(random, 40);
    }
    uint32_t *guards = arena_new(arena, uint32_t, net->binding_count);
    bool *has_body = arena_new(arena, bool, net->transition_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        guards[b] = net->bindings[b].guarded ? net->bindings[b].choice : NO_INDEX;
        has_body[net->bindings[b].transition] = random_below(random, 2);
    }
    const PaceKind kind = (PaceKind)random_below(random, 3);
    const Pace pace = {kind, kind == PACE_ANY ? 0 : 1 + random_below(random, 12)};
    return (Machine){net, pace, events, EVENTS, guards, .has_body = has_body};
}

// The change of an input, the end of a delay with a range, or a post that no guard accepts.
static StoryMove random_signal(Random *random, const Machine *machine, uint32_t binding) {
    const Net *net = machine->net;
    if (binding_has_delay_range(&net->bindings[binding])) {
        return (StoryMove){MOVE_EXPIRE, binding, 0};
    }
    if (machine->inbox_count && random_below(random, 3) == 0) {
        return (StoryMove){MOVE_PASS, machine->inboxes[0].first_event, 0};
    }
    const uint32_t place = net_first_input(net) + random_below(random, net->input_count);
    const Tokens value = random_below(random, (uint32_t)net_highest_value(net, place) + 1);
    return (StoryMove){MOVE_INPUT, input_change_step(net, (InputChange){place, value}), 0};
}

static StoryMove random_move(Random *random, const Machine *machine) {
    const uint32_t binding = random_below(random, machine->net->binding_count);
    if (machine->net->input_count && random_below(random, 3) == 0) {
        return random_signal(random, machine, binding);
    }
    const uint32_t wait =
        random_below(random, 2) * random_below(random, 4) * (random_below(random, 4) ? 1 : 10);
    const uint32_t draw = random_below(random, 12);
    return draw == 0 ? POST(random_below(random, machine->event_count))
           : draw < 2 && machine->guards[binding] != NO_INDEX ? GUARD(binding)
           : draw < 4                                         ? IDLE(wait)
                                                              : FIRE(wait, binding);
}

Story random_story(Random *random, const Machine *machine) {
    Story story = {0};
    for (uint32_t parts = 1 + random_below(random, 4); parts > 0; parts--) {
        SCOPED(machine_state) MachineState state = machine_state_start(machine);
        story_play(&story, machine, &state, NULL, NULL);
        SCOPED(vec) VEC(StoryMove) moves = {0};
        const uint32_t length = 1 + random_below(random, 6);
        for (uint32_t tries = 0; tries < TRIES && moves.count < length; tries++) {
            const StoryMove move = random_move(random, machine);
            if (!move_make(machine, &state, move).kind) {
                vec_push(&moves, move);
            }
        }
        const bool endless = parts == 1 && random_below(random, 3) == 0;
        const uint64_t repeats = random_below(random, 2) ? 1 : 2 + random_below(random, 300);
        story_add_part(&story, moves.items, moves.count, endless ? FOR_EVER : repeats);
    }
    return story;
}
