// Names that are declared and then play no part.
#include "compiler/warnings/warner.h"
#include "grammar/c_token.h"

// How often each identifier stands in some texts.
typedef struct {
    Map numbers;
    IndexVec counts;
} Words;

static void words_free(Words *words) {
    map_free(&words->numbers);
    vec_free(&words->counts);
}

static uint32_t *count_of(Words *words, const char *word, size_t length) {
    const uint32_t number = map_number(&words->numbers, word, length);
    if (number == words->counts.count) {
        vec_push(&words->counts, 0);
    }
    return &words->counts.items[number];
}

// `text` may be NULL. In C, `ctx->hot` is not the input `hot`; in a net, `left.g` is a group.
static void count_words(Words *words, const char *text, bool is_c) {
    bool is_member = false;
    for (CToken token = c_token_first(text ? text : ""); token.kind != C_END;
         token = c_token_after(token)) {
        const size_t length = (size_t)(token.end - token.begin);
        if (token.kind == C_IDENTIFIER && !is_member) {
            ++*count_of(words, token.begin, length);
        } else if (token.kind == C_LITERAL && !is_c && length > 2) {
            ++*count_of(words, token.begin + 1, length - 2);
        }
        is_member = is_c && c_token_selects_member(token);
    }
}

static uint32_t *count_of_name(Words *words, const Model *model, const char *name, uint32_t scope) {
    const char *local = name_in_scope(model, name, scope);
    return count_of(words, local, strlen(local));
}

static void warn_of_events(Warner *warner) {
    const Model *model = warner->model;
    SCOPED(memory) bool *is_awaited = memory_new(model->events.count, sizeof *is_awaited);
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        for (uint32_t i = 0; i < transition->event_count; i++) {
            is_awaited[transition->events[i]] = true;
        }
    }
    for (uint32_t e = 0; e < model->events.count; e++) {
        const Event *event = &model->events.items[e];
        const Topic topic = topic_of_event(warner, WARNING_UNUSED, e);
        if (!is_awaited[e] && (event->scope || !warner->options->is_module_alone) &&
            warn(warner, &topic, "no transition waits for '%s', so its posts are ignored",
                 event->name)) {
            warn_help(warner, &topic, "add a transition with `on %s`, or remove the event",
                      name_to_write(warner, event->name, event->scope));
        }
    }
}

// A variable that is only set counts as used, since the firmware can read it.
static void list_used_cells(const Model *model, IndexVec *cells) {
    const Net *net = &model->net;
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        if (binding_condition(t)) {
            predicate_list_places(binding_condition(t), cells);
        }
        for (const Effect *effect = t->effects; effect < t->effects + t->effect_count; effect++) {
            if (effect->kind == EFFECT_SET) {
                vec_push(cells, effect->assignment.place);
                assignment_reads(effect->assignment, cells);
            }
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        predicate_list_places(model->outputs.items[i].condition, cells);
    }
}

static void count_words_of_c(const Model *model, Words *words) {
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        for (size_t i = 0; i < transition->actions.count; i++) {
            const Action *action = &transition->actions.items[i];
            count_words(words, action->guard.text, true);
            count_words(words, action->body.text, true);
            count_words(words, action->delay.value.text, true);
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        count_words(words, model->outputs.items[i].body.text, true);
    }
}

static void warn_of_signals(Warner *warner) {
    const Model *model = warner->model;
    SCOPED(vec) IndexVec cells = {0};
    SCOPED(words) Words in_c = {0};
    SCOPED(memory) bool *is_used = memory_new(model->net.place_count, sizeof *is_used);
    list_used_cells(model, &cells);
    for (size_t i = 0; i < cells.count; i++) {
        is_used[cells.items[i]] = true;
    }
    count_words_of_c(model, &in_c);
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind == PLACE_TOKENS || is_used[place->first] ||
            (!place->scope && warner->options->is_module_alone) ||
            *count_of_name(&in_c, model, place->name, place->scope)) {
            continue;
        }
        const bool is_input = place->kind == PLACE_INPUT;
        const Topic topic = {WARNING_UNUSED, .span = place->span, .scope = place->scope,
                             .signal = place->name};
        if (warn(warner, &topic,
                 is_input ? "nothing depends on the input '%s', so the controller ignores it"
                          : "nothing sets or tests the variable '%s'",
                 place->name)) {
            warn_help(warner, &topic, "use it in %s, or remove it",
                      is_input ? "an `if`" : "a `set` and an `if`");
        }
    }
}

// The model has a group's members and an output's condition where their names stood, so only the
// text shows a use. A name that is spelt with escapes is not found at all, and passes.
static void warn_of_abbreviations(Warner *warner) {
    const Model *model = warner->model;
    SCOPED(words) Words words = {0};
    for (size_t i = 0; i < model->sources.count; i++) {
        count_words(&words, model->sources.items[i]->text, false);
    }
    for (size_t i = 0; i < model->claims.count; i++) { // some are on the command line
        count_words(&words, model->claims.items[i].text, false);
    }
    for (size_t i = 0; i < model->groups.count; i++) {
        const Group *group = &model->groups.items[i];
        const Topic topic = {WARNING_UNUSED, .span = group->span, .scope = group->scope,
                             .signal = group->name};
        if (*count_of_name(&words, model, group->name, group->scope) == 1 &&
            warn(warner, &topic, "nothing uses the group '%s'", group->name)) {
            warn_help(warner, &topic, "name it in an arc, a condition or a claim, or remove it");
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        const Topic topic = {WARNING_UNUSED, .span = output->span, .scope = output->scope,
                             .signal = output->name};
        const char *body = output->body.text ? output->body.text : "";
        if (!body[strspn(body, " \t\n")] &&
            *count_of_name(&words, model, output->name, output->scope) == 1 &&
            warn(warner, &topic,
                 "the output '%s' has no C, and nothing uses it, so it drives nothing",
                 output->name)) {
            warn_help(warner, &topic, "give it a body that drives the hardware, or remove it");
        }
    }
}

void warn_of_unused_names(Warner *warner) {
    const Model *model = warner->model;
    warn_of_events(warner);
    if (model->net.variable_count || model->net.input_count) {
        warn_of_signals(warner);
    }
    if (model->groups.count || model->outputs.count) {
        warn_of_abbreviations(warner);
    }
}
