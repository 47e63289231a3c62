// Traces and stories in pnc's JSON: one alone, an object that has one, or all that `check` prints.
#include <jansson.h>

#include "compiler/ir/story_text.h"
#include "compiler/review/sim/recording.h"

static bool read_decimal(const json_t *value, Tokens *number) {
    const char *digits = json_string_value(value);
    return digits && read_count(&digits, number) && !*digits;
}

static bool read_steps(NamedTrace *trace, const json_t *steps, Tokens repeats) {
    const size_t first = trace->steps.count;
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *name = json_array_get(steps, i);
        if (!json_is_string(name)) {
            return false;
        }
        named_trace_add(trace, json_string_value(name), json_string_length(name), (Span){0});
    }
    named_trace_end_run(trace, first, repeats);
    return json_is_array(steps);
}

static bool read_folded(NamedTrace *trace, const json_t *runs) {
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        Tokens repeats = 0;
        if (!read_decimal(json_object_get(run, "repeat"), &repeats) ||
            !read_steps(trace, json_object_get(run, "steps"), repeats)) {
            return false;
        }
    }
    return json_is_array(runs);
}

// True if neither key is there.
static bool read_member(NamedTrace *trace, const json_t *object, const char *plain_key,
                        const char *folded_key) {
    const json_t *plain = json_object_get(object, plain_key);
    const json_t *folded = json_object_get(object, folded_key);
    return plain ? read_steps(trace, plain, 1) : !folded || read_folded(trace, folded);
}

static bool is_word(const json_t *value, const char *word) {
    return json_is_string(value) && strcmp(json_string_value(value), word) == 0;
}

// Returns what is wrong, or NULL.
static const char *decode_move(const json_t *object, StoryMove *move, const char **name) {
    static const MoveKind KINDS[] = {MOVE_POST,  MOVE_GUARD,  MOVE_FIRE, MOVE_IDLE,
                                     MOVE_INPUT, MOVE_EXPIRE, MOVE_PASS};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        if (!is_word(json_object_get(object, "kind"), move_kind_word(KINDS[i]))) {
            continue;
        }
        Tokens wait = 0;
        move->kind = KINDS[i];
        if (move_is_step(*move) && !read_decimal(json_object_get(object, "wait_ms"), &wait)) {
            return "a step of its story has no \"wait_ms\", as a decimal string below 2^62";
        }
        move->wait_ms = (uint64_t)wait;
        *name = move->kind == MOVE_IDLE ? NULL : json_string_value(json_object_get(object, "name"));
        return *name || move->kind == MOVE_IDLE ? NULL : "a move of its story has no \"name\"";
    }
    return "a move of its story has no \"kind\" that this pnc knows";
}

static bool refuse(const Source *source, Diagnostics *diagnostics, const char *problem) {
    return diagnose_error(diagnostics, (Span){0}, "cannot replay '%s': %s", source->path, problem);
}

static bool read_part(NamedStory *story, const json_t *part, const Source *source,
                      Diagnostics *diagnostics) {
    const json_t *repeat = json_object_get(part, "repeat");
    const json_t *moves = json_object_get(part, "moves");
    const bool endless = is_word(repeat, "inf");
    Tokens repeats = 0;
    if (!json_is_array(moves) || !(endless || (read_decimal(repeat, &repeats) && repeats))) {
        return refuse(
            source, diagnostics,
            "each part of a story needs \"moves\", and a \"repeat\" from \"1\" to \"inf\"");
    }
    if (story_is_endless(&story->story)) {
        return refuse(source, diagnostics, "nothing can follow a part that repeats for ever");
    }
    for (size_t i = 0; i < json_array_size(moves); i++) {
        StoryMove move = {0};
        const char *name = NULL;
        const char *problem = decode_move(json_array_get(moves, i), &move, &name);
        if (problem) {
            return refuse(source, diagnostics, problem);
        }
        if (move.kind == MOVE_INPUT) {
            const char *value =
                json_string_value(json_object_get(json_array_get(moves, i), "value"));
            if (!value) {
                return refuse(source, diagnostics,
                              "an input in its story has no \"value\", as a string");
            }
            named_story_add_input(story, name, value, (Span){0});
        } else if (!named_story_add(story, move, name, (Span){0}, diagnostics)) {
            return false;
        }
    }
    named_story_end_part(story, endless ? FOR_EVER : (uint64_t)repeats);
    return true;
}

static bool read_story(NamedStory *story, const json_t *parts, const Source *source,
                       Diagnostics *diagnostics) {
    for (size_t i = 0; i < json_array_size(parts); i++) {
        if (!read_part(story, json_array_get(parts, i), source, diagnostics)) {
            return false;
        }
    }
    return json_is_array(parts) || refuse(source, diagnostics, "its story is not a list of parts");
}

// Or NULL.
static const json_t *story_of(const json_t *object) {
    const json_t *story = json_object_get(object, "story");
    return story ? story : json_object_get(object, "worst_story");
}

// How much a reader wants to see this object's story or trace: 0 if it has none.
static int interest_of(const json_t *object) {
    if (!story_of(object) && !json_object_get(object, "trace") &&
        !json_object_get(object, "trace_folded")) {
        return 0;
    }
    const bool fails = json_is_false(json_object_get(object, "holds"));
    return 1 + fails + (fails && !json_is_true(json_object_get(object, "waived")));
}

static void consider(const json_t **best, const json_t *object) {
    *best = interest_of(object) > interest_of(*best) ? object : *best;
}

// The first of the most interesting, or NULL.
static const json_t *choose_object(json_t *root) {
    const json_t *best = NULL;
    consider(&best, root);
    consider(&best, json_object_get(root, "unbounded"));
    json_t *checks = json_object_get(root, "checks");
    for (void *at = json_object_iter(checks); at; at = json_object_iter_next(checks, at)) {
        consider(&best, json_object_iter_value(at));
    }
    const json_t *claims = json_object_get(root, "claims");
    for (size_t i = 0; i < json_array_size(claims); i++) {
        consider(&best, json_array_get(claims, i));
    }
    return best;
}

static bool read_root(Recording *recording, json_t *root, const Source *source,
                      Diagnostics *diagnostics) {
    const json_t *object = choose_object(root);
    if (!object && !json_is_array(root)) {
        return refuse(source, diagnostics, "there is no trace in it");
    }
    const json_t *story =
        json_object_get(json_array_get(root, 0), "moves") ? root : story_of(object);
    recording->is_story = story != NULL;
    if (story) {
        return read_story(&recording->story, story, source, diagnostics);
    }
    NamedTrace *trace = &recording->trace;
    const bool read = object ? read_member(trace, object, "trace", "trace_folded") &&
                                   read_member(trace, object, "pump", "pump_folded")
                             : read_steps(trace, root, 1);
    return read || refuse(source, diagnostics, "its trace is not a list of names");
}

bool recording_read_json(Recording *recording, const Source *source, Diagnostics *diagnostics) {
    json_error_t error;
    json_t *root = json_loadb(source->text, source->length, 0, &error);
    if (!root) {
        const uint32_t position = error.position > 0 ? (uint32_t)error.position - 1 : 0;
        return diagnose_error(diagnostics, (Span){source, position, position}, "bad JSON: %s",
                              error.text);
    }
    const bool read = read_root(recording, root, source, diagnostics);
    json_decref(root);
    return read;
}
