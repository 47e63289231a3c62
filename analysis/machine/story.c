#include "analysis/machine/story.h"

enum { LONGEST_FOLD = 64, FEWEST_FOLDED_REPEATS = 4, MOST_MOVES_IN_LOOPS = 20000000 };

void story_add(Story *story, StoryMove move) {
    story_add_part(story, &move, 1, 1);
}

void story_add_part(Story *story, const StoryMove *moves, size_t length, uint64_t repeats) {
    if (!length || !repeats) {
        return;
    }
    if (repeats == 1 && story->parts.count && vec_last(&story->parts).repeats == 1) {
        vec_last(&story->parts).length += length;
    } else {
        vec_push(&story->parts, (StoryPart){story->moves.count, length, repeats});
    }
    vec_append(&story->moves, moves, length);
}

void story_free(Story *story) {
    vec_free(&story->moves);
    vec_free(&story->parts);
}

bool story_is_endless(const Story *story) {
    return story->parts.count && vec_last(&story->parts).repeats == FOR_EVER;
}

static bool moves_equal(const StoryMove *one, const StoryMove *other) {
    return one->kind == other->kind && (one->kind == MOVE_IDLE || one->subject == other->subject) &&
           (!move_is_step(*one) || one->wait_ms == other->wait_ms);
}

// More rounds of the loop that the story ends with join that one.
static void add_rounds(Story *folded, const StoryMove *moves, size_t length, uint64_t repeats) {
    vec_reserve(&folded->parts, 1);
    StoryPart *last = folded->parts.count ? &vec_last(&folded->parts) : NULL;
    bool joins = last && last->repeats > 1 && last->length == length && repeats > 1 &&
                 repeats < (uint64_t)TOKENS_MAX - MIN(last->repeats, (uint64_t)TOKENS_MAX);
    for (size_t i = 0; joins && i < length; i++) {
        joins = moves_equal(&moves[i], &folded->moves.items[last->first + i]);
    }
    if (joins) {
        last->repeats += repeats;
    } else {
        story_add_part(folded, moves, length, repeats);
    }
}

static void add_folded(Story *folded, const StoryMove *moves, size_t count) {
    for (size_t at = 0; at < count;) {
        size_t best_length = 1;
        size_t best_repeats = 1;
        for (size_t length = 1; length <= LONGEST_FOLD && at + length < count; length++) {
            size_t end = at + length;
            while (end < count && moves_equal(&moves[end], &moves[end - length])) {
                end++;
            }
            const size_t repeats = (end - at) / length;
            if (repeats >= FEWEST_FOLDED_REPEATS && repeats * length > best_repeats * best_length) {
                best_length = length;
                best_repeats = repeats;
            }
        }
        add_rounds(folded, moves + at, best_length, best_repeats);
        at += best_length * best_repeats;
    }
}

Story story_folded(const Story *story) {
    Story folded = {0};
    for (size_t i = 0; i < story->parts.count; i++) {
        const StoryPart part = story->parts.items[i];
        if (part.repeats == 1) {
            add_folded(&folded, story->moves.items + part.first, part.length);
        } else {
            add_rounds(&folded, story->moves.items + part.first, part.length, part.repeats);
        }
    }
    return folded;
}

// Sets `is_needed` for the moves that change a value.
static void apply_inputs(const Story *story, StoryPart part, const Net *net, Tokens *marking,
                         bool *is_needed) {
    for (size_t i = part.first; i < part.first + part.length; i++) {
        if (story->moves.items[i].kind == MOVE_INPUT) {
            const InputChange change = input_change_of(net, story->moves.items[i].subject);
            is_needed[i] |= marking[change.place] != change.value;
            marking[change.place] = change.value;
        }
    }
}

void story_drop_idle_inputs(Story *story, const Net *net) {
    if (!net->input_count) {
        return;
    }
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    SCOPED(memory) bool *is_needed = memory_new(story->moves.count, sizeof *is_needed);
    SCOPED(story) Story whole = *story;
    *story = (Story){0};
    for (size_t p = 0; p < whole.parts.count; p++) {
        const StoryPart part = whole.parts.items[p];
        for (uint64_t round = 0; round < MIN(part.repeats, 2); round++) {
            apply_inputs(&whole, part, net, marking, is_needed);
        }
        size_t kept = 0;
        StoryMove *moves = whole.moves.items + part.first;
        for (size_t i = 0; i < part.length; i++) {
            if (moves[i].kind != MOVE_INPUT || is_needed[part.first + i]) {
                moves[kept++] = moves[i];
            }
        }
        story_add_part(story, moves, kept, part.repeats);
    }
}

void story_end_with_inputs(Story *story, const Machine *machine, const Predicate *condition) {
    const Net *net = machine->net;
    if (!predicate_reads_inputs(net, condition)) {
        return;
    }
    SCOPED(machine_state) MachineState state = machine_state_start(machine);
    story_play(story, machine, &state, NULL, NULL);
    SCOPED(memory) Tokens *wanted = marking_copy(net, state.marking);
    inputs_satisfy(net, condition, wanted);
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        if (wanted[place] != state.marking[place]) {
            const uint32_t step = input_change_step(net, (InputChange){place, wanted[place]});
            story_add(story, (StoryMove){MOVE_INPUT, step, 0});
        }
    }
}

Trace story_firings(const Story *story) {
    Trace trace = {0};
    for (size_t i = 0; i < story->parts.count; i++) {
        const StoryPart part = story->parts.items[i];
        SCOPED(vec) IndexVec steps = {0};
        for (size_t k = part.first; k < part.first + part.length; k++) {
            if (story->moves.items[k].kind == MOVE_FIRE ||
                story->moves.items[k].kind == MOVE_INPUT) {
                vec_push(&steps, story->moves.items[k].subject);
            }
        }
        if (steps.count) {
            trace_add_run(&trace, steps.items, steps.count,
                          part.repeats == FOR_EVER ? 1 : (Tokens)part.repeats);
        }
    }
    return trace;
}

Refusal move_make(const Machine *machine, MachineState *state, StoryMove move) {
    switch (move.kind) {
    case MOVE_POST:
        return machine_post(machine, state, move.subject);
    case MOVE_GUARD:
        if (machine->guards[move.subject] != NO_INDEX) {
            state->guard_values[machine->guards[move.subject]] = true;
        }
        break;
    case MOVE_INPUT: {
        const InputChange change = input_change_of(machine->net, move.subject);
        state->marking[change.place] = change.value;
        break;
    }
    case MOVE_EXPIRE:
        state->expiring[machine->net->bindings[move.subject].choice] = true;
        break;
    case MOVE_PASS: // no step is offered more posts than this, and a loop must settle
        state->passes += state->passes < MOST_POSTS * machine->inbox_count;
        break;
    case MOVE_FIRE:
        return machine_fire(machine, state, move.wait_ms, move.subject);
    case MOVE_IDLE:
        return machine_idle(machine, state, move.wait_ms);
    }
    return (Refusal){REFUSAL_NONE, NO_INDEX};
}

static bool play_round(StoryPlayer *player, StoryPart part) {
    for (size_t i = part.first; i < part.first + part.length; i++) {
        player->at.move = i;
        player->at.refusal =
            move_make(player->machine, player->state, player->story->moves.items[i]);
        if (player->at.refusal.kind) {
            return false;
        }
        if (player->observer) {
            player->observer(player->context, i, player->state);
        }
        if (player->halted) {
            player->at.settled = false;
            return false;
        }
    }
    return true;
}

static bool play_part(StoryPlayer *player, StoryPart part) {
    const Machine *machine = player->machine;
    MachineState *state = player->state;
    Playback *at = &player->at;
    for (at->round = 0; at->round + 1 < part.repeats; at->round++) {
        SCOPED(machine_state) MachineState before = machine_state_copy(machine, state);
        if (!play_round(player, part)) {
            return false;
        }
        const uint64_t sure = machine_sure_repeats(machine, &before, state);
        if (part.repeats == FOR_EVER && sure == FOR_EVER) {
            return true;
        }
        player->moves_in_loops += part.length;
        if (player->moves_in_loops > MOST_MOVES_IN_LOOPS) {
            at->settled = false;
            return false;
        }
        if (at->round + 1 >= player->rounds_before_skipping) {
            // The last round is made, and so is one that would run out of time, to be refused.
            const int64_t time = state->now - before.now;
            const uint64_t in_time = time ? (uint64_t)((TOKENS_MAX - state->now) / time) : FOR_EVER;
            const uint64_t skipped = MIN(MIN(sure, in_time), part.repeats - at->round - 2);
            machine_skip_repeats(machine, &before, state, skipped);
            at->round += skipped;
        }
    }
    return play_round(player, part);
}

void story_player_run(StoryPlayer *player) {
    player->at = (Playback){.settled = true};
    for (size_t i = 0; i < player->story->parts.count; i++) {
        player->at.part = i;
        if (!play_part(player, player->story->parts.items[i])) {
            break;
        }
    }
}

Playback story_play(const Story *story, const Machine *machine, MachineState *state,
                    MoveObserver *observer, void *context) {
    StoryPlayer player = {story, machine, state, observer, .context = context};
    story_player_run(&player);
    return player.at;
}
