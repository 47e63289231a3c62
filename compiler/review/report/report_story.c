// The stories of the checks, for the page. They are played here, so the page needs no machine of
// its own. assets/story.js describes the layout.
#include <inttypes.h>

#include "compiler/ir/machine.h"
#include "compiler/review/report/report_json.h"
#include "compiler/review/scenes.h"

enum { MOST_SCENES = 2000, MOST_SCENES_IN_ALL = 100000 };

static json_t *marking_json(const Net *net, const Tokens *marking) {
    json_t *tokens = json_array();
    for (uint32_t p = 0; p < net->place_count; p++) {
        json_array_append_new(tokens, tokens_json(marking[p]));
    }
    json_t *queues = json_array();
    for (uint32_t q = 0; q < net->queue_count; q++) {
        json_array_append_new(queues, order_json(net, q, marking));
    }
    return json_pack("{so so}", "tokens", tokens, "queues", queues);
}

// Those of each inbox come last, in brackets and oldest first.
static json_t *posts_json(Page *page, const Scene *scene) {
    const Model *model = page->model;
    StrBuf *text = &page->text;
    for (uint32_t event = 0; event < model->events.count; event++) {
        if (scene->posts[event] && model_inbox_of(model, event) == NO_INDEX) {
            strbuf_add(text, text->length ? ", " : "");
            if (scene->posts[event] > 1) {
                strbuf_printf(text, "%" PRIu32 "*", scene->posts[event]);
            }
            strbuf_add(text, model->events.items[event].name);
        }
    }
    for (uint32_t inbox = 0; inbox < model->inboxes.count; inbox++) {
        bool any = false;
        for (size_t i = 0; i < scene->mail.count; i++) {
            const uint32_t event = scene->mail.items[i];
            if (model_inbox_of(model, event) == inbox) {
                strbuf_printf(text, "%s%s%s", text->length ? ", " : "", any ? "" : "[",
                              model->events.items[event].name);
                any = true;
            }
        }
        strbuf_add(text, any ? "]" : "");
    }
    return text_json(page);
}

static json_t *scene_json(Page *page, const Story *story, const Scene *scene) {
    name_scene(&page->text, page->model, story, scene);
    json_t *object = json_pack("{so so sb}", "text", text_json(page), "ms", tokens_json(scene->now),
                               "repeated", story->parts.items[scene->part].repeats > 1);
    const StoryMove move = story->moves.items[scene->move];
    const char *kind = move_kind_word(move.kind);
    switch (scene->kind) {
    case SCENE_MOVE:
        if (move.kind == MOVE_FIRE || move.kind == MOVE_INPUT) {
            json_object_set_new(object, "step", json_integer(move.subject));
        }
        break;
    case SCENE_HEADING:
        kind = "heading";
        break;
    case SCENE_SKIP:
        kind = "skip";
        json_object_set_new(object, "marking", marking_json(page->gate->net, scene->marking));
        break;
    }
    json_object_set_new(object, "kind", json_string(kind));
    json_object_set_new(object, "posts", scene->posts ? posts_json(page, scene) : json_string(""));
    return object;
}

static json_t *story_json(Page *page, const Machine *machine, size_t index, size_t *room) {
    const Check *check = &page->gate->checks[index];
    const ResourceLimits limits = page_limits(page);
    SCOPED(story) Story story = story_folded(check->story);
    SCOPED(scenes) Scenes scenes = scenes_of(&story, machine, MIN(*room, MOST_SCENES), &limits);
    *room -= MIN(*room, scenes.list.count);
    json_t *list = json_array();
    for (size_t i = 0; i < scenes.list.count; i++) {
        json_array_append_new(list, scene_json(page, &story, &scenes.list.items[i]));
    }
    const bool whole = !scenes.cut && scenes.playback.settled && !scenes.playback.refusal.kind;
    const StoryPart loop =
        whole && story_is_endless(&story) ? vec_last(&story.parts) : (StoryPart){0};
    name_check(page, index);
    return json_pack("{so so si so sb sb}", "name", text_json(page), "scenes", list, "loopLength",
                     (int)loop.length, "loopMs", tokens_json((Tokens)story_round_ms(&story, loop)),
                     "whole", whole, "failed", check->holds == TRUTH_NO);
}

json_t *stories_json(Page *page) {
    const Machine machine = model_machine(page->model, page->gate->net, &page->arena);
    json_t *stories = json_object();
    size_t room = MOST_SCENES_IN_ALL;
    for (size_t i = 0; i < page->gate->check_count; i++) {
        if (page->gate->checks[i].story) {
            json_object_set_new(stories, arena_printf(&page->arena, "%zu", i),
                                story_json(page, &machine, i, &room));
        }
    }
    return stories;
}
