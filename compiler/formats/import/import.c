#include "compiler/formats/import/import.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/ir/names.h"
#include "compiler/unfold/unfold.h"

Import import_begin(Model *model, Diagnostics *diagnostics) {
    model->schedule = SCHEDULE_RANDOM;
    return (Import){model,
                    diagnostics,
                    {model, diagnostics, .is_import = true},
                    .earlier_errors = diagnostics->error_count};
}

bool import_failed(const Import *import) {
    return import->diagnostics->error_count > import->earlier_errors;
}

void import_warn(Import *import, const char *topic, Span span, const char *format, ...) {
    if (!map_add(&import->warned, topic, strlen(topic))) {
        return;
    }
    StrBuf message = {0};
    va_list arguments;
    va_start(arguments, format);
    strbuf_vprintf(&message, format, arguments);
    va_end(arguments);
    diagnose_warning(import->diagnostics, span, "%s", strbuf_text(&message));
    vec_push(&import->model->caveats, strbuf_finish(&message, &import->model->arena));
}

void import_ignore_time(Import *import, const char *feature, Span span) {
    import_warn(import, feature, span,
                "%s are ignored, here and below: the verdicts are about the net without time",
                feature);
}

bool import_has_room(Import *import, uint64_t wanted, int limit, const char *what, Span span) {
    if (!import->too_large && wanted > (uint64_t)limit) {
        evaluator_stop(&import->evaluator, span, limit, what);
        import->too_large = true;
    }
    return !import->too_large;
}

void import_publish_colour(Import *import, const Colour *colour) {
    vec_push(&import->model->colours, colour);
    vec_push(&import->model->scopes.items[0].colours, (VisibleColour){colour->name, colour});
}

const Colour *import_colour(Import *import, Colour colour) {
    Model *model = import->model;
    Colour *copy = arena_copy(&model->arena, &colour, 1, sizeof colour);
    if (colour.name) {
        copy->name = arena_string(&model->arena, unique_name(&import->colour_names, colour.name));
        import_publish_colour(import, copy);
    }
    return copy;
}

// Names end up in messages and comments, where a line break or an escape code has no place.
static const char *own_name(Import *import, const char *name, Span span) {
    const size_t length = strlen(name);
    if (!import_has_room(import, length, IMPORT_MAX_NAME_BYTES, "bytes in a name", span)) {
        return "";
    }
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)name[i] < ' ' || name[i] == '\x7f') {
            diagnose_error(import->diagnostics, span, "this name holds a control character");
            return "";
        }
    }
    if (!length) {
        diagnose_error(import->diagnostics, span, "this name is empty");
    }
    return arena_text(&import->model->arena, name, length);
}

uint32_t import_place(Import *import, const char *name, Span span, const Colour *colour) {
    Model *model = import->model;
    const uint32_t count = colour ? colour->size : 1;
    if (!import_has_room(import, model->initial.count + count, MODEL_MAX_PLACES, "places", span)) {
        return NO_INDEX;
    }
    vec_push(&model->places, (Place){.name = own_name(import, name, span),
                                     .span = span,
                                     .colour = colour,
                                     .first = (uint32_t)model->initial.count,
                                     .count = count,
                                     .capacity = NO_BOUND,
                                     .queue = NO_INDEX});
    for (uint32_t i = 0; i < count; i++) {
        vec_push(&model->initial, 0);
    }
    return (uint32_t)model->places.count - 1;
}

uint32_t import_transition(Import *import, const char *name, Span span) {
    Model *model = import->model;
    if (!import_has_room(import, model->transitions.count + 1, MODEL_MAX_BINDINGS, "transitions",
                         span)) {
        return NO_INDEX;
    }
    vec_push(&model->transitions,
             (Transition){.name = own_name(import, name, span), .span = span, .declaration = span});
    return (uint32_t)model->transitions.count - 1;
}

void import_report_too_many(Import *import, const char *what, Span span) {
    diagnose_error(import->diagnostics, span, "%s is more than %" PRId64 ", which is the limit",
                   what, TOKENS_MAX);
}

void import_tokens(Import *import, uint32_t flat_place, Tokens count, Span span) {
    Tokens *initial = &import->model->initial.items[flat_place];
    if (*initial + count > TOKENS_MAX) {
        import_report_too_many(import, "the number of tokens", span);
    } else {
        *initial += count;
    }
}

void import_arc(Import *import, ImportedArc arc) {
    vec_push(&import->arcs, arc);
}

ColouredArc import_plain_arc(Import *import, ImportedArc arc, Span span) {
    const Place *place = &import->model->places.items[arc.place];
    return (ColouredArc){arc.kind, .place = {arc.place, place->first, place->count},
                         .weight = arc.weight == 1 ? NULL
                                                   : expression_number(&import->model->arena, span,
                                                                       arc.weight, NULL),
                         .span = span};
}

void import_set_variants(Import *import, Transition *transition, ColouredArcVec *arcs,
                         IndexVec *starts) {
    Arena *arena = &import->model->arena;
    const Colour range = {.kind = COLOUR_RANGE, .size = (uint32_t)starts->count, .low = 1};
    vec_push(&transition->parameters,
             (Parameter){"variant", arena_copy(arena, &range, 1, sizeof range), false});
    vec_push(starts, (uint32_t)arcs->count);
    transition->variant_starts = arena_copy_vec(arena, starts);
    transition->arcs = arena_copy_vec(arena, arcs);
    transition->arc_count = (uint32_t)arcs->count;
    vec_free(arcs);
    vec_free(starts);
}

bool import_count(Import *import, const char *text, size_t length, const char *what, Span span,
                  Tokens *count) {
    WideTokens value = 0;
    size_t digits = 0;
    for (; digits < length && text[digits] >= '0' && text[digits] <= '9'; digits++) {
        value = value > TOKENS_MAX ? value : value * 10 + (text[digits] - '0');
    }
    if (!length || digits < length) {
        return diagnose_error(import->diagnostics, span,
                              "%s must be a whole number, 0 or more, not '%.*s'", what,
                              (int)(length < 40 ? length : 40), text);
    }
    if (value > TOKENS_MAX) {
        import_report_too_many(import, what, span);
        return false;
    }
    *count = (Tokens)value;
    return true;
}

static void check_capacities(Import *import) {
    const Model *model = import->model;
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->capacity != NO_BOUND &&
            !limit_holds((TokenLimit){place->first, place->count, place->capacity},
                         model->initial.items)) {
            diagnose_error(import->diagnostics, place->span,
                           "'%s' starts with more tokens than its capacity of %" PRId64,
                           place->name, place->capacity);
        }
    }
}

// A stable counting sort by transition.
static void deal_out_arcs(Import *import) {
    Model *model = import->model;
    ColouredArc *dealt = arena_new(&model->arena, ColouredArc, import->arcs.count);
    for (size_t i = 0; i < import->arcs.count; i++) {
        model->transitions.items[import->arcs.items[i].transition].arc_count++;
    }
    for (size_t t = 0, first = 0; t < model->transitions.count; t++) {
        Transition *transition = &model->transitions.items[t];
        transition->arcs = dealt + first;
        first += transition->arc_count;
        transition->arc_count = 0;
    }
    for (size_t i = 0; i < import->arcs.count; i++) {
        Transition *transition = &model->transitions.items[import->arcs.items[i].transition];
        dealt[transition->arcs - dealt + transition->arc_count++] =
            import_plain_arc(import, import->arcs.items[i], transition->span);
    }
    vec_free(&import->arcs);
}

static const char *signature_of(Model *model, const BindingArcs *arcs,
                                const Transition *transition) {
    StrBuf text = {0};
    name_arcs(&text, model, arcs_of(&arcs->inputs));
    strbuf_add(&text, " -> ");
    name_arcs(&text, model, arcs_of(&arcs->outputs));
    if (arcs->reads.count) {
        strbuf_add(&text, " reads ");
        name_arcs(&text, model, arcs_of(&arcs->reads));
    }
    for (size_t i = 0; i < arcs->inhibitors.count; i++) {
        const TokenLimit limit = arcs->inhibitors.items[i];
        strbuf_add(&text, " unless ");
        if (limit.most) {
            strbuf_printf(&text, "%" PRId64 "*", limit.most + 1);
        }
        if (limit.count == 1) {
            name_place(&text, model, limit.first);
        } else {
            strbuf_add(&text, model_place_of(model, limit.first)->name);
        }
    }
    for (uint32_t i = 0; i < transition->arc_count; i++) {
        if (transition->arcs[i].kind == ARC_CLEAR) {
            strbuf_printf(&text, " clears %s",
                          model->places.items[transition->arcs[i].place.place].name);
        }
    }
    if (transition->priority) {
        strbuf_printf(&text, " priority %" PRId32, transition->priority);
    }
    return strbuf_finish(&text, &model->arena);
}

bool import_unfold(Import *import) {
    Model *model = import->model;
    if (!import_failed(import) && !model->places.count && !model->transitions.count) {
        diagnose_error(import->diagnostics, model->span,
                       "the net has no places and no transitions");
    }
    if (!import_failed(import)) {
        check_capacities(import);
    }
    if (import_failed(import)) {
        return false;
    }
    if (import->arcs.count) {
        deal_out_arcs(import);
    }
    Unfolder unfolder = unfolder_begin(model, &import->evaluator);
    for (uint32_t t = 0; t < model->transitions.count && unfolder_add(&unfolder, t); t++) {
        Transition *transition = &model->transitions.items[t];
        if (transition->count == 1) {
            transition->signature = signature_of(model, &unfolder.arcs, transition);
        }
    }
    unfolder_finish(&unfolder);
    return !import_failed(import);
}

bool import_finish(Import *import) {
    import_unfold(import);
    if (import->evaluator.shortfall.source) {
        import_warn(import, "subtract", import->evaluator.shortfall,
                    "in some binding this subtracts tokens that are not there; it stops at zero");
    }
    evaluator_free(&import->evaluator);
    vec_free(&import->arcs);
    unique_names_free(&import->colour_names);
    map_free(&import->warned);
    return !import_failed(import);
}
