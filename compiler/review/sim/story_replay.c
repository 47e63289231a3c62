// Plays a story on the machine, and says where and why it leaves it.
#include "compiler/review/sim/simulator.h"

#include <inttypes.h>

#include "analysis/preemption/timeouts.h"
#include "compiler/gate/evidence.h"
#include "compiler/ir/machine.h"
#include "compiler/review/scenes.h"
#include "compiler/review/sim/settings.h"
#include "compiler/review/wording.h"

enum { MOST_SCENES_LISTED = 1000 };

typedef struct {
    Simulator *sim;
    const NamedStory *named;
    const Story *story; // what was played
    const Machine *machine;
    const Scenes *scenes;
} Replay;

// The story up to a move in one of the rounds of a part.
static Story story_before(const Story *story, size_t part, uint64_t round, size_t move) {
    Story before = {0};
    for (size_t i = 0; i <= part && i < story->parts.count; i++) {
        const StoryPart whole = story->parts.items[i];
        const StoryMove *moves = story->moves.items + whole.first;
        story_add_part(&before, moves, whole.length, i < part ? whole.repeats : round);
        story_add_part(&before, moves, i < part ? 0 : move - whole.first, 1);
    }
    return before;
}

static Story story_of_known_names(const Story *story) {
    for (size_t i = 0; i < story->parts.count; i++) {
        const StoryPart part = story->parts.items[i];
        for (size_t k = part.first; k < part.first + part.length; k++) {
            if (story->moves.items[k].subject == NO_INDEX) {
                return story_before(story, i, 0, k);
            }
        }
    }
    return story_before(story, story->parts.count, 0, 0);
}

static void list_scenes(StrBuf *out, const Replay *replay) {
    const Model *model = replay->sim->model;
    const Scenes *scenes = replay->scenes;
    SCOPED(strbuf) StrBuf line = {0};
    strbuf_printf(&line, "%" PRId64, scenes->list.count ? vec_last(&scenes->list).now : 0);
    const int width = (int)line.length;
    const Tokens *before = model->net.initial;
    for (size_t i = 0; i < scenes->list.count; i++) {
        const Scene *scene = &scenes->list.items[i];
        strbuf_truncate(&line, 0);
        strbuf_add(&line, "  ");
        if (scene->kind != SCENE_HEADING) {
            strbuf_printf(&line, "%*" PRId64 " ms  ", width, scene->now);
        }
        name_scene(&line, model, replay->story, scene);
        if (scene->kind != SCENE_HEADING) {
            strbuf_add(&line, " -> ");
            name_marking(&line, model, scene->marking);
            describe_output_changes(&line, model, before, scene->marking);
            before = scene->marking;
        }
        markup_line(out, strbuf_text(&line));
        strbuf_add_char(out, '\n');
    }
    strbuf_add(out, scenes->cut ? "  ... the rest is played, but not listed\n" : "");
}

static const char *binding_text(const Replay *replay, uint32_t binding, Arena *arena) {
    StrBuf name = {0};
    name_binding(&name, replay->sim->model, binding);
    return strbuf_finish(&name, arena);
}

static void add_too_slow(StrBuf *out, const Replay *replay, StoryMove move) {
    const Pace pace = replay->machine->pace;
    const bool may_wait = machine_longest_wait(replay->machine, replay->scenes->end.idle);
    strbuf_printf(out, "this step comes after %" PRIu64 " ms, but `assume %s every %" PRIu32 "ms` ",
                  move.wait_ms, pace.kind == PACE_IDLE ? "idle" : "step", pace.period_ms);
    strbuf_add(out, may_wait ? "allows no such wait" : "lets time pass only after an idle step");
}

// Of the step, or of the first of the steps that `idle` stands for.
static int64_t time_of_step(const Replay *replay, StoryMove move) {
    const MachineState *state = &replay->scenes->end;
    return state->now +
           (int64_t)MIN(move.wait_ms, machine_longest_wait(replay->machine, state->idle));
}

// Of an enabled binding. If it is an input that has enabled it, this step starts the timer.
static int64_t timer_start(const Replay *replay, StoryMove move, const Binding *binding) {
    const int64_t started = replay->scenes->end.started[binding->choice];
    return started == NO_TIME ? time_of_step(replay, move) : started;
}

static void add_not_due(StrBuf *out, const Replay *replay, StoryMove move, const char *name) {
    const Binding *binding = &replay->machine->net->bindings[move.subject];
    strbuf_printf(out, "'%s' does not time out until %" PRId64 " ms", name,
                  timer_start(replay, move, binding) + binding->delay_ms);
    if (binding_has_delay_range(binding)) {
        strbuf_printf(out, ", unless the story says `" STORY_DELAY_OF " %s " STORY_RUNS_OUT "`",
                      name);
    }
}

static void add_no_expiry(StrBuf *out, const Replay *replay, StoryMove move, uint32_t timed) {
    const MachineState *state = &replay->scenes->end;
    const Binding *binding = &replay->machine->net->bindings[timed];
    const int64_t earliest = timer_start(replay, move, binding) + binding->shortest_delay_ms;
    strbuf_add(out, "the delay of '");
    name_binding(out, replay->sim->model, timed);
    strbuf_add(out, "' ");
    if (!binding_has_delay_range(binding)) {
        strbuf_add(out, "is not one with a range, so a story cannot choose when it runs out");
    } else if (!firing_enabled(replay->machine->net, timed, state->marking)) {
        strbuf_add(out, "is not running, as the transition ");
        name_obstacles(out, replay->sim->model, timed, state->marking);
    } else if (time_of_step(replay, move) < earliest) {
        strbuf_printf(out, "cannot run out before %" PRId64 " ms", earliest);
    } else if (state->phases[timed] == TIMER_DUE) {
        strbuf_add(out, "has run out already");
    } else {
        strbuf_add(out, "had not run out at the step before, and no time has passed since");
    }
}

static void add_not_posted(StrBuf *out, const Replay *replay, StoryMove move, uint32_t event) {
    const EventWait *wait = replay->machine->net->bindings[move.subject].waits;
    while (wait->events[0] != event) {
        wait++;
    }
    bool was_waiting = false;
    for (uint32_t i = 0; i < wait->count; i++) {
        strbuf_printf(out, "%s'%s'", i ? " or " : "needs a post of ",
                      replay->sim->model->events.items[wait->events[i]].name);
        was_waiting |= replay->scenes->end.posts[wait->events[i]] > 0;
    }
    strbuf_add(out, was_waiting ? ", but the step drops that first" : ", and none is waiting");
}

static void add_reason(StrBuf *out, const Replay *replay, StoryMove move, Refusal refusal) {
    const Model *model = replay->sim->model;
    const MachineState *state = &replay->scenes->end;
    const uint32_t culprit = refusal.culprit;
    SCOPED(arena) Arena arena = {0};
    const char *name = move.kind == MOVE_FIRE ? binding_text(replay, move.subject, &arena) : NULL;
    switch (refusal.kind) {
    case REFUSAL_NONE:
        break;
    case REFUSAL_TOO_SLOW:
        add_too_slow(out, replay, move);
        break;
    case REFUSAL_POST_TOO_SOON:
        strbuf_printf(
            out, "'%s' was posted at %" PRId64 " ms, and is assumed at most every %" PRIu32 " ms",
            model->events.items[culprit].name, state->last_post[culprit],
            replay->machine->events[culprit].shortest_gap_ms);
        break;
    case REFUSAL_POST_OVERDUE: {
        const uint32_t gap = replay->machine->events[culprit].longest_gap_ms;
        strbuf_printf(
            out,
            "'%s' is assumed at least every %" PRIu32 " ms, so a post was due by %" PRId64 " ms",
            model->events.items[culprit].name, gap, MAX(state->last_post[culprit], 0) + gap);
        break;
    }
    case REFUSAL_NOT_ENABLED:
        strbuf_printf(out, "'%s' ", name);
        if (firing_enabled(replay->machine->net, move.subject, state->marking)) {
            strbuf_add(out, "has a guard that the story says is false");
        } else {
            name_obstacles(out, model, move.subject, state->marking);
        }
        break;
    case REFUSAL_NOT_DUE:
        add_not_due(out, replay, move, name);
        break;
    case REFUSAL_NO_EXPIRY:
        add_no_expiry(out, replay, move, culprit);
        break;
    case REFUSAL_NOT_POSTED:
        strbuf_printf(out, "'%s' ", name);
        add_not_posted(out, replay, move, culprit);
        break;
    case REFUSAL_HELD_BACK:
        strbuf_printf(out, "'%s' always times out later than '%s'", name,
                      binding_text(replay, culprit, &arena));
        break;
    case REFUSAL_OTHER_FIRES:
        if (name) {
            strbuf_printf(out, "'%s' loses its turn to '%s'", name,
                          binding_text(replay, culprit, &arena));
        } else {
            strbuf_printf(out, "the controller is not idle, since '%s' fires",
                          binding_text(replay, culprit, &arena));
        }
        break;
    case REFUSAL_OVERFLOW:
        strbuf_printf(out, "%s would pass 2^62 - 1",
                      culprit == NO_INDEX ? "the time" : "a token count");
        break;
    }
}

static SimResult refuse_move(const Replay *replay) {
    const Playback at = replay->scenes->playback;
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_printf(&text, "move %zu", at.move + 1);
    if (replay->story->parts.items[at.part].repeats > 1) {
        strbuf_printf(&text, ", in round %" PRIu64, at.round + 1);
    }
    strbuf_add(&text, ": ");
    add_reason(&text, replay, replay->story->moves.items[at.move], at.refusal);
    diagnose_error(replay->sim->diagnostics, replay->named->spans.items[at.move],
                   "the story leaves the machine at %s", strbuf_text(&text));
    return SIM_REFUSED;
}

static SimResult refuse_name(const Replay *replay) {
    const NamedStory *named = replay->named;
    const size_t move = replay->story->moves.count;
    const MoveKind kind = named->story.moves.items[move].kind;
    const Span span = named->spans.items[move];
    Diagnostics *diagnostics = replay->sim->diagnostics;
    SCOPED(arena) Arena arena = {0};
    const char *opening =
        arena_printf(&arena, "the story leaves the machine at move %zu: ", move + 1);
    const bool is_event = kind == MOVE_POST || kind == MOVE_PASS;
    if (kind == MOVE_INPUT) {
        setting_refuse(named->names, named->unknown, named->unknown_value, opening, span,
                       diagnostics);
    } else if (is_event && map_find(&named->names->events, named->unknown) != NO_INDEX) {
        diagnose_error(diagnostics, span, "%s'%s' is in no inbox", opening, named->unknown);
    } else {
        diagnose_error(diagnostics, span, "%sthere is no %s '%s'", opening,
                       is_event ? "event" : "transition", named->unknown);
        suggest_key(is_event ? &named->names->events : &named->names->meanings, named->unknown,
                    diagnostics);
    }
    return SIM_REFUSED;
}

static SimResult conclude(StrBuf *out, const Replay *replay) {
    const Story *story = replay->story;
    if (replay->scenes->playback.refusal.kind) {
        return refuse_move(replay);
    }
    if (!replay->scenes->playback.settled) {
        if (simulator_has_time(replay->sim)) {
            diagnose_error(replay->sim->diagnostics,
                           replay->named->spans.items[replay->scenes->playback.move],
                           "stopped: this part has too many rounds that differ from each other");
        }
        return SIM_STOPPED;
    }
    if (replay->named->unknown) {
        return refuse_name(replay);
    }
    if (!story_is_endless(story)) {
        strbuf_printf(out, "replayed the story, which ends at %" PRId64 " ms\n",
                      replay->scenes->end.now);
    } else {
        strbuf_printf(out, "replayed the story; its loop repeats for ever, %s\n",
                      story_round_ms(story, vec_last(&story->parts)) ? "while time passes"
                                                                     : "and no time passes");
    }
    return SIM_DONE;
}

// Every run of the machine is a path in both graphs, so the game can go on from where it ends.
static void follow(const Replay *replay) {
    const Playback at = replay->scenes->playback;
    SCOPED(story) Story played =
        story_before(replay->story, at.part, at.round, at.move + !at.refusal.kind);
    trace_free(&replay->sim->history);
    replay->sim->history = story_firings(&played);
    stepper_move_to(&replay->sim->stepper, replay->scenes->end.marking);
}

SimResult simulator_play(Simulator *sim, const NamedStory *named, StrBuf *out) {
    SCOPED(arena) Arena arena = {0};
    sim->limits = limits_start(sim->limits.seconds, sim->limits.memory);
    Net net = *sim->stepper.net;
    if (sim->stepper.graph != GRAPH_CONTROLLER) {
        const Structure structure = structure_find(&sim->model->net, &arena);
        if (!timeouts_resolve(&sim->model->net, &structure, &sim->limits, &arena, &net)) {
            diagnose_error(sim->diagnostics, (Span){0},
                           "stopped at a limit, before it was known which timeouts come first");
            return SIM_STOPPED;
        }
    }
    const Machine machine = model_machine(sim->model, &net, &arena);
    SCOPED(story) Story story = story_of_known_names(&named->story);
    SCOPED(scenes) Scenes scenes = scenes_of(&story, &machine, MOST_SCENES_LISTED, &sim->limits);
    const Replay replay = {sim, named, &story, &machine, &scenes};
    list_scenes(out, &replay);
    follow(&replay);
    return conclude(out, &replay);
}
