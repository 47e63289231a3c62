// The parts of JSON output that commands share.
#include "compiler/cli/command.h"

#include <inttypes.h>

#include "compiler/gate/evidence.h"
#include "compiler/ir/story_text.h"

void print_json(json_t *value) {
    json_dumpf(value, stdout, JSON_ENCODE_ANY);
    putchar('\n');
    json_decref(value);
}

json_t *json_from_text(const char *text) {
    json_t *value = text ? json_string(text) : json_null();
    if (value || !text) {
        return value;
    }
    SCOPED(strbuf) StrBuf plain = {0};
    for (const char *at = text; *at; at++) {
        strbuf_add_bytes(&plain, (unsigned char)*at < 0x80 ? at : "?", 1);
    }
    return json_string(strbuf_text(&plain));
}

json_t *json_from_buffer(StrBuf *text) {
    json_t *value = json_from_text(strbuf_text(text));
    strbuf_free(text);
    return value;
}

json_t *json_from_binding(const Model *model, uint32_t binding) {
    StrBuf name = {0};
    name_binding(&name, model, binding);
    return json_from_buffer(&name);
}

json_t *json_from_truth(Truth truth) {
    return truth == TRUTH_UNKNOWN ? json_null() : json_boolean(truth == TRUTH_YES);
}

json_t *json_from_count(Tokens count) {
    return json_sprintf("%" PRId64, count);
}

static json_t *run_steps(const Model *model, const Trace *trace, const TraceRun *run) {
    json_t *steps = json_array();
    for (size_t i = 0; i < run->length; i++) {
        StrBuf name = {0};
        name_step(&name, model, trace->steps.items[run->first + i]);
        json_array_append_new(steps, json_from_buffer(&name));
    }
    return steps;
}

static json_t *unfolded_trace(const Model *model, const Trace *trace) {
    json_t *all = json_array();
    for (size_t i = 0; i < trace->runs.count; i++) {
        json_t *steps = run_steps(model, trace, &trace->runs.items[i]);
        for (Tokens round = 0; round < trace->runs.items[i].repeats; round++) {
            json_array_extend(all, steps);
        }
        json_decref(steps);
    }
    return all;
}

static json_t *folded_trace(const Model *model, const Trace *trace) {
    SCOPED(trace) Trace folded = trace_folded(trace);
    json_t *runs = json_array();
    for (size_t i = 0; i < folded.runs.count; i++) {
        const TraceRun *run = &folded.runs.items[i];
        json_array_append_new(runs, json_pack("{soso}", "repeat", json_from_count(run->repeats),
                                              "steps", run_steps(model, &folded, run)));
    }
    return runs;
}

void json_set_trace(json_t *object, const char *key, const Model *model, const Trace *trace) {
    if (trace_length(trace) <= JSON_MOST_FIRINGS) {
        json_object_set_new(object, key, unfolded_trace(model, trace));
        return;
    }
    SCOPED(strbuf) StrBuf folded_key = {0};
    strbuf_printf(&folded_key, "%s_folded", key);
    json_object_set_new(object, strbuf_text(&folded_key), folded_trace(model, trace));
}

static json_t *move_json(const Model *model, StoryMove move, bool is_lost) {
    json_t *object = json_pack("{ss}", "kind", move_kind_word(move.kind));
    if (move.kind != MOVE_IDLE) {
        StrBuf name = {0};
        name_move_subject(&name, model, move);
        json_object_set_new(object, "name", json_from_buffer(&name));
    }
    if (move.kind == MOVE_INPUT) {
        const InputChange change = input_change_of(&model->net, move.subject);
        StrBuf value = {0};
        name_value(&value, model, change.place, change.value);
        json_object_set_new(object, "value", json_from_buffer(&value));
    }
    if (is_lost) {
        json_object_set_new(object, "lost", json_true());
    }
    if (move_is_step(move)) {
        json_object_set_new(object, "wait_ms", json_sprintf("%" PRIu64, move.wait_ms));
    }
    return object;
}

void json_set_story(json_t *object, const char *key, const Model *model, const Story *story) {
    SCOPED(story) Story folded = story_folded(story);
    SCOPED(memory) uint8_t *fates = story_post_fates(model, &folded);
    json_t *parts = json_array();
    for (size_t i = 0; i < folded.parts.count; i++) {
        const StoryPart part = folded.parts.items[i];
        json_t *moves = json_array();
        for (size_t k = part.first; k < part.first + part.length; k++) {
            json_array_append_new(moves,
                                  move_json(model, folded.moves.items[k], fates[k] & POST_LOST));
        }
        json_t *repeat =
            part.repeats == FOR_EVER ? json_string("inf") : json_sprintf("%" PRIu64, part.repeats);
        json_array_append_new(parts, json_pack("{soso}", "repeat", repeat, "moves", moves));
    }
    json_object_set_new(object, key, parts);
}

void json_set_growth(json_t *object, const Model *model, const Answer *answer) {
    json_set_trace(object, "trace", model, &answer->trace);
    json_set_trace(object, "pump", model, &answer->pump);
    SCOPED(vec) IndexVec places = growing_places(&model->net, answer);
    json_t *names = json_array();
    for (size_t i = 0; i < places.count; i++) {
        StrBuf name = {0};
        name_place(&name, model, places.items[i]);
        json_array_append_new(names, json_from_buffer(&name));
    }
    json_object_set_new(object, "places", names);
}
