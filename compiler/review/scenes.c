#include "compiler/review/scenes.h"

#include <inttypes.h>

#include "compiler/gate/evidence.h"
#include "compiler/review/wording.h"

enum { FIRST_ROUNDS = 2, MOVES_BETWEEN_POLLS = 256, MOST_CELLS_IN_ALL = 1 << 23 };

typedef struct {
    StoryPlayer player;
    const ResourceLimits *limits;
    Scenes *scenes;
    size_t most, moves;
    // Of the part in hand.
    size_t kept; // scenes, up to the end of its first rounds
    uint64_t rounds_kept, last_round;
    int64_t began;
} Recorder;

static void truncate_scenes(Scenes *scenes, size_t count) {
    while (scenes->list.count > count) {
        Scene scene = vec_pop(&scenes->list);
        free(scene.marking);
        free(scene.posts);
        vec_free(&scene.mail);
    }
}

static Scene scene_now(const Recorder *recorder, SceneKind kind, const Tokens *marking,
                       const uint32_t *posts, const IndexVec *mail) {
    const StoryPlayer *player = &recorder->player;
    Scene scene = {.kind = kind,
                   .part = player->at.part,
                   .move = player->at.move,
                   .now = player->state->now,
                   .marking = marking_copy(player->machine->net, marking),
                   .posts = memory_copy(posts, player->machine->event_count, sizeof *posts)};
    vec_append(&scene.mail, mail->items, mail->count);
    return scene;
}

// The last rounds before the one in hand give way to one scene. What the player skips changes only
// the clocks, so the latest scene has the marking and the posts.
static void skip_rounds(Recorder *recorder, uint64_t rounds, size_t kept) {
    const StoryPlayer *player = &recorder->player;
    const Scene latest = vec_last(&recorder->scenes->list);
    const uint64_t round_ms =
        story_round_ms(player->story, player->story->parts.items[latest.part]);
    Scene skip = scene_now(recorder, SCENE_SKIP, latest.marking, latest.posts, &latest.mail);
    skip.rounds = rounds;
    skip.now = recorder->began + (int64_t)(player->at.round * round_ms);
    truncate_scenes(recorder->scenes, kept);
    vec_push(&recorder->scenes->list, skip);
}

static void begin_round(Recorder *recorder, StoryPart part) {
    Scenes *scenes = recorder->scenes;
    const Playback at = recorder->player.at;
    if (!at.round) {
        const StoryMove first = recorder->player.story->moves.items[part.first];
        recorder->began =
            recorder->player.state->now - (move_is_step(first) ? (int64_t)first.wait_ms : 0);
        recorder->rounds_kept = 0;
        vec_push(&scenes->list,
                 (Scene){.kind = SCENE_HEADING, .part = at.part, .now = recorder->began});
    } else if (recorder->last_round < (part.repeats == FOR_EVER ? 1 : FIRST_ROUNDS)) {
        recorder->kept = scenes->list.count;
        recorder->rounds_kept = recorder->last_round + 1;
    }
    if (at.round > recorder->rounds_kept) {
        skip_rounds(recorder, at.round - recorder->rounds_kept, recorder->kept);
    }
    recorder->last_round = at.round;
}

static void record(void *context, size_t move, const MachineState *state) {
    Recorder *recorder = context;
    Scenes *scenes = recorder->scenes;
    const StoryPart part = recorder->player.story->parts.items[recorder->player.at.part];
    if (++recorder->moves % MOVES_BETWEEN_POLLS == 0) {
        recorder->player.halted = limit_reached(recorder->limits) != STOP_NONE;
    }
    scenes->cut |= scenes->list.count >= recorder->most;
    if (scenes->cut) {
        return;
    }
    if (part.repeats > 1 && move == part.first) {
        begin_round(recorder, part);
    }
    Scene scene = scene_now(recorder, SCENE_MOVE, state->marking, state->posts, &state->mail);
    scene.is_lost = recorder->player.story->moves.items[move].kind == MOVE_POST && state->lost_post;
    vec_push(&scenes->list, scene);
}

Scenes scenes_of(const Story *story, const Machine *machine, size_t most,
                 const ResourceLimits *limits) {
    Scenes scenes = {.end = machine_state_start(machine)};
    const size_t cells = (size_t)net_cell_count(machine->net) + machine->event_count + 1;
    Recorder recorder = {.player = {.story = story,
                                    .machine = machine,
                                    .state = &scenes.end,
                                    .observer = record,
                                    .context = &recorder,
                                    .rounds_before_skipping = FIRST_ROUNDS},
                         .limits = limits,
                         .scenes = &scenes,
                         .most = MIN(most, MOST_CELLS_IN_ALL / cells)};
    story_player_run(&recorder.player);
    const Playback at = recorder.player.at;
    if (at.refusal.kind && !scenes.cut && at.round > recorder.last_round + 1) {
        skip_rounds(&recorder, at.round - recorder.last_round - 1, scenes.list.count);
    }
    scenes.playback = at;
    return scenes;
}

void scenes_free(Scenes *scenes) {
    truncate_scenes(scenes, 0);
    vec_free(&scenes->list);
    machine_state_free(&scenes->end);
}

void name_scene(StrBuf *out, const Model *model, const Story *story, const Scene *scene) {
    const StoryMove move = story->moves.items[scene->move];
    switch (scene->kind) {
    case SCENE_MOVE:
        name_move(out, model, move);
        strbuf_add(out, scene->is_lost ? STORY_POST_IS_LOST : "");
        if (move.kind == MOVE_IDLE && move.wait_ms) {
            strbuf_printf(out, " for %" PRIu64 " ms", move.wait_ms);
        }
        break;
    case SCENE_HEADING:
        name_repeats(out, story, story->parts.items[scene->part]);
        break;
    case SCENE_SKIP:
        strbuf_printf(out, "... %" PRIu64 " more round%s", scene->rounds, plural(scene->rounds));
        break;
    }
}
