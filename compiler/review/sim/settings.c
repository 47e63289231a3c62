#include "compiler/review/sim/settings.h"

#include "analysis/net/inputs.h"
#include "compiler/review/wording.h"

static WideTokens number_of_value(const Place *input, const char *value) {
    const Colour *named = colour_if_named(input->values);
    for (uint32_t i = 0; named && i < named->size; i++) {
        if (strcmp(value, named->value_names[i]) == 0) {
            return i;
        }
    }
    if (!input->values && (strcmp(value, "true") == 0 || strcmp(value, "false") == 0)) {
        return *value == 't';
    }
    const char *digits = value + (*value == '-');
    Tokens size = 0;
    if (named || !read_count(&digits, &size) || *digits) {
        return -1;
    }
    return (WideTokens)(*value == '-' ? -size : size) - place_lowest_value(input);
}

uint32_t setting_find(const NameTable *names, const char *input, const char *value) {
    const uint32_t index = map_find(&names->inputs, input);
    if (index == NO_INDEX) {
        return NO_INDEX;
    }
    const Net *net = &names->model->net;
    const Place *place = &names->model->places.items[index];
    const WideTokens number = number_of_value(place, value);
    return number < 0 || number > net_highest_value(net, place->first)
               ? NO_INDEX
               : input_change_step(net, (InputChange){place->first, (Tokens)number});
}

static const char *trimmed(Arena *arena, const char *begin, const char *end) {
    while (begin < end && strchr(" \t", *begin)) {
        begin++;
    }
    while (begin < end && strchr(" \t", end[-1])) {
        end--;
    }
    return arena_text(arena, begin, (size_t)(end - begin));
}

// A quoted name in a source may itself have a `=`, so each is tried.
uint32_t setting_read(const NameTable *names, const char *text, size_t length) {
    SCOPED(arena) Arena arena = {0};
    uint32_t step = NO_INDEX;
    for (size_t i = 0; names->inputs.entries.count && step == NO_INDEX && i < length; i++) {
        if (text[i] == '=') {
            step = setting_find(names, trimmed(&arena, text, text + i),
                                trimmed(&arena, text + i + 1, text + length));
        }
    }
    return step;
}

static bool is_variable(const Model *model, const char *name) {
    bool is = false;
    for (size_t i = 0; !is && i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        is = place->kind == PLACE_VARIABLE && strcmp(place->name, name) == 0;
    }
    return is;
}

void setting_refuse(const NameTable *names, const char *input, const char *value,
                    const char *opening, Span span, Diagnostics *diagnostics) {
    const Model *model = names->model;
    const uint32_t index = map_find(&names->inputs, input);
    if (index != NO_INDEX) {
        SCOPED(strbuf) StrBuf values = {0};
        describe_values(&values, model, &model->places.items[index]);
        diagnose_error(diagnostics, span, "%sthe input '%s' has no value '%s'", opening, input,
                       value);
        diagnose_detail(diagnostics, "help", "its values are %s", strbuf_text(&values));
    } else if (is_variable(model, input)) {
        diagnose_error(diagnostics, span, "%s'%s' is a variable, which only a firing can change",
                       opening, input);
    } else {
        diagnose_error(diagnostics, span, "%sthere is no input '%s'", opening, input);
        suggest_key(&names->inputs, input, diagnostics);
    }
}

void setting_refuse_text(const NameTable *names, const char *text, const char *opening, Span span,
                         Diagnostics *diagnostics) {
    SCOPED(arena) Arena arena = {0};
    const char *sign = strchr(text, '=');
    ASSERT(sign);
    setting_refuse(names, trimmed(&arena, text, sign), trimmed(&arena, sign + 1, strchr(sign, 0)),
                   opening, span, diagnostics);
}

size_t setting_longest(const Place *input) {
    const Colour *named = colour_if_named(input->values);
    size_t value = strlen("-9223372036854775808");
    for (uint32_t i = 0; named && i < named->size; i++) {
        value = MAX(value, strlen(named->value_names[i]));
    }
    return strlen(input->name) + strlen(" = ") + value;
}
