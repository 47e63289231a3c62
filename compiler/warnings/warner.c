#include "compiler/warnings/warner.h"

#include <inttypes.h>

#include "compiler/ir/story_text.h"

enum { MOST_STORY_LINES = 10 };

Topic topic_of_transition(const Warner *warner, WarningKind kind, uint32_t transition) {
    const Transition *subject = &warner->model->transitions.items[transition];
    return (Topic){kind, subject->span, subject->scope, .transitions = {transition},
                   .transition_count = 1};
}

Topic topic_of_event(const Warner *warner, WarningKind kind, uint32_t event) {
    const Event *subject = &warner->model->events.items[event];
    return (Topic){kind, subject->span, subject->scope, .events = {event}, .event_count = 1};
}

static bool is_within(const Model *model, uint32_t scope, uint32_t outer) {
    while (scope > outer) {
        scope = model->scopes.items[scope].parent;
    }
    return scope == outer;
}

static bool share_one(const uint32_t *ones, uint32_t count, const uint32_t *others,
                      uint32_t other_count) {
    bool shared = false;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < other_count; k++) {
            shared |= ones[i] == others[k];
        }
    }
    return shared;
}

// A sync is in the scopes of its members too.
static bool is_in_scope(const Model *model, const Topic *topic, uint32_t scope) {
    bool is_in = is_within(model, topic->scope, scope);
    for (uint32_t i = 0; i < topic->transition_count; i++) {
        const Transition *transition = &model->transitions.items[topic->transitions[i]];
        for (size_t k = 0; k < transition->actions.count; k++) {
            is_in |= is_within(model, transition->actions.items[k].scope, scope);
        }
    }
    return is_in;
}

static bool silences(const Model *model, const Silence *silence, const Topic *topic) {
    if (strcmp(silence->warning, WARNING_NAMES[topic->kind]) != 0) {
        return false;
    }
    if (silence_is_for_scope(silence)) {
        return is_in_scope(model, topic, silence->scope);
    }
    for (uint32_t i = 0; topic->signal && i < silence->signal_count; i++) {
        if (strcmp(silence->signals[i], topic->signal) == 0) {
            return true;
        }
    }
    return share_one(silence->transitions, silence->transition_count, topic->transitions,
                     topic->transition_count) ||
           share_one(silence->events, silence->event_count, topic->events, topic->event_count);
}

typedef struct {
    uintptr_t source, begin, kind;
} TopicKey;

static TopicKey key_of(const Topic *topic) {
    return (TopicKey){(uintptr_t)topic->span.source, topic->span.begin, topic->kind};
}

bool warner_wants(const Warner *warner, const Topic *topic) {
    const Model *model = warner->model;
    const TopicKey key = key_of(topic);
    bool wants = map_find_bytes(&warner->told, &key, sizeof key) == NO_INDEX &&
                 !strings_contain(warner->options->allowed, WARNING_NAMES[topic->kind]);
    for (size_t i = 0; wants && i < model->silences.count; i++) {
        wants = !silences(model, &model->silences.items[i], topic);
    }
    return wants;
}

bool warn(Warner *warner, const Topic *topic, const char *format, ...) {
    if (!warner_wants(warner, topic)) {
        return false;
    }
    const TopicKey key = key_of(topic);
    map_add(&warner->told, &key, sizeof key);
    SCOPED(strbuf) StrBuf message = {0};
    va_list arguments;
    va_start(arguments, format);
    strbuf_vprintf(&message, format, arguments);
    va_end(arguments);
    diagnose_named_warning(warner->diagnostics, topic->span, WARNING_NAMES[topic->kind],
                           strbuf_text(&message));
    return true;
}

// The searches leave out the posts that `at least every` demands, so a story may not be a run.
void warn_story(Warner *warner, const Story *story) {
    const Machine *machine = &warner->gate->machine;
    SCOPED(machine_state) MachineState state = machine_state_start(machine);
    if (!warner->diagnostics->muted &&
        !story_play(story, machine, &state, NULL, NULL).refusal.kind) {
        name_story(&warner->diagnostics->text, warner->model, story, MOST_STORY_LINES);
    }
}

void warn_run(Warner *warner, const Run *run) {
    SCOPED(story) Story story = run_story(run);
    warn_story(warner, &story);
}

const char *name_in_scope(const Model *model, const char *name, uint32_t scope) {
    const char *prefix = model->scopes.items[scope].name;
    const size_t length = strlen(prefix);
    return length && strncmp(name, prefix, length) == 0 && name[length] == '.' ? name + length + 1
                                                                               : name;
}

const char *name_to_write(Warner *warner, const char *name, uint32_t scope) {
    const char *local = name_in_scope(warner->model, name, scope);
    if (strchr(local, '.')) { // it is in an instance
        return local;
    }
    StrBuf text = {0};
    name_as_in_source(&text, local);
    return strbuf_finish(&text, &warner->arena);
}

void warn_help(Warner *warner, const Topic *topic, const char *format, ...) {
    const Model *model = warner->model;
    SCOPED(strbuf) StrBuf cure = {0};
    va_list arguments;
    va_start(arguments, format);
    strbuf_vprintf(&cure, format, arguments);
    va_end(arguments);
    diagnose_detail(warner->diagnostics, "help", "%s", strbuf_text(&cure));

    const char *subject = topic->transition_count
                              ? model->transitions.items[topic->transitions[0]].name
                          : topic->event_count ? model->events.items[topic->events[0]].name
                          : topic->signal      ? topic->signal
                                               : "";
    const char *name = WARNING_NAMES[topic->kind];
    diagnose_detail(
        warner->diagnostics, "help", "if that is meant, add `allow %s%s%s;`%s or pass --allow %s",
        name, *subject ? " " : "", *subject ? name_to_write(warner, subject, topic->scope) : "",
        topic->scope ? " to the module," : "", name);
}

void warner_start_search(Warner *warner, uint64_t work) {
    warner->driver.budget = budget_start(&warner->limits);
    warner->driver.budget.work_limit = work;
}

const Transition *warner_transition(const Warner *warner, uint32_t binding) {
    return &warner->model->transitions.items[warner->net->bindings[binding].transition];
}

const char *warner_binding(Warner *warner, uint32_t binding) {
    StrBuf text = {0};
    name_binding(&text, warner->model, binding);
    return strbuf_finish(&text, &warner->arena);
}

const char *warner_delay(Warner *warner, uint32_t binding) {
    const Binding *timed = &warner->net->bindings[binding];
    return binding_has_delay_range(timed)
               ? arena_printf(&warner->arena, "%" PRIu32 " to %" PRIu32 " ms",
                              timed->shortest_delay_ms, timed->delay_ms)
               : arena_printf(&warner->arena, "%" PRIu32 " ms", timed->delay_ms);
}

bool is_meant_to_win(const Warner *warner, uint32_t winner, uint32_t loser) {
    const Binding *bindings = warner->net->bindings;
    return bindings[winner].priority > bindings[loser].priority ||
           warner_transition(warner, winner)->abnormal;
}

const char *warner_inbox_cure(Warner *warner, uint32_t event, uint32_t other) {
    const Model *model = warner->model;
    const Event *first = &model->events.items[MIN(event, other)];
    const Event *second = &model->events.items[MAX(event, other)];
    if (first->scope != second->scope || model_inbox_of(model, event) != NO_INDEX ||
        model_inbox_of(model, other) != NO_INDEX) {
        return arena_printf(&warner->arena, "declare '%s' and '%s' in one `inbox`", first->name,
                            second->name);
    }
    return arena_printf(&warner->arena, "declare them as `inbox 8: %s, %s;`",
                        name_to_write(warner, first->name, first->scope),
                        name_to_write(warner, second->name, second->scope));
}
