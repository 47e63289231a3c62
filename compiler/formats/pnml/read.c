// Reads PNML and the editors' dialects of it, all with one reader, since files mix their quirks.
// The XML becomes a drawing of nodes and arcs; this file gives their labels a meaning.
#include <string.h>

#include "compiler/formats/pnml/drawing.h"
#include "compiler/formats/pnml/read.h"
#include "compiler/formats/pnml/terms.h"
#include "compiler/ir/names.h"

typedef struct {
    Import import;
    Arena scratch;
    Drawing drawing;
    Sorts sorts;
    TermReader terms;
    TransitionLabels labels;    // of the transition being read
    Map token_classes;          // PIPE's, by id
    const Colour *token_colour; // of every place, where there are several classes
    Map constants;              // TAPAAL's, by name
} Reader;

bool looks_like_xml(const Source *source) {
    return source->text[strspn(source->text, " \t\n")] == '<';
}

static void read_declarations(Reader *reader) {
    const Drawing *drawing = &reader->drawing;
    for (size_t i = 0; i < drawing->declarations.count; i++) {
        sorts_declare(&reader->sorts, drawing->declarations.items[i]);
    }
    for (uint32_t i = 0; i < drawing->constants.count; i++) {
        map_intern(&reader->constants, label_find(drawing->constants.items[i], "name").text, i);
    }
    for (uint32_t i = 0; i < drawing->token_classes.count; i++) {
        const Label id = label_find(drawing->token_classes.items[i], "id");
        if (map_intern(&reader->token_classes, id.text, i) != i) {
            diagnose_error(reader->import.diagnostics, id.span, "'%s' is declared twice", id.text);
        }
    }
    if (drawing->token_classes.count > 1) {
        reader->token_colour = sorts_enumeration(&reader->sorts, "Token", &drawing->token_classes);
    } else if (!drawing->token_classes.count) {
        map_intern(&reader->token_classes, "Default", 0);
    }
}

// A number, or the name of one of TAPAAL's constants.
static Tokens read_count(Reader *reader, Label label, const char *what, Tokens fallback) {
    const uint32_t constant = *label.text ? map_find(&reader->constants, label.text) : NO_INDEX;
    if (constant != NO_INDEX) {
        label = label_find(reader->drawing.constants.items[constant], "value");
    }
    return label_count(&reader->import, label, what, fallback);
}

// PIPE writes "Default,1,Red,2". A plain number is of the first class.
static ArcVec read_token_list(Reader *reader, Label label, const Colour *sort, const char *what) {
    ArcVec tokens = {0};
    char *rest = strchr(label.text, ',') ? arena_string(&reader->scratch, label.text) : NULL;
    if (!rest) {
        vec_push(&tokens, (Arc){0, read_count(reader, label, what, 0)});
    }
    while (rest) {
        const char *name = strsep(&rest, ",");
        const char *count = strsep(&rest, ",");
        const uint32_t value = map_find(&reader->token_classes, name + strspn(name, " "));
        if (value >= sort->size || !count || !*count) {
            diagnose_error(reader->import.diagnostics, label.span,
                           "%s must be a whole number, or token classes with counts as in "
                           "'Default,1', not '%.40s'",
                           what, label.text);
            break;
        }
        vec_push(&tokens,
                 (Arc){value, label_count(&reader->import, (Label){count, label.span}, what, 0)});
    }
    uint32_t count = (uint32_t)tokens.count;
    if (count && !arcs_normalise(tokens.items, &count)) {
        import_report_too_many(&reader->import, what, label.span);
    }
    tokens.count = count;
    return tokens;
}

static const Colour *read_place_sort(Reader *reader, const XmlElement *place) {
    const XmlElement *structure = xml_child(xml_child(place, "type"), "structure");
    if (structure) {
        return sorts_inside(&reader->sorts, structure);
    }
    const Label type = label_find(place, "type");
    if (*type.text && !label_is(type, "channel") && !label_is(type, "dot")) {
        diagnose_error(reader->import.diagnostics, type.span, "cannot model a place of type '%s'",
                       type.text);
        return NULL;
    }
    return reader->token_colour ? reader->token_colour : &SORT_DOT;
}

// Leaves the tokens of each value in the evaluator.
static void read_coloured_marking(Reader *reader, const XmlElement *label, const Colour *sort) {
    term_reader_restart(&reader->terms, &reader->scratch);
    const Multiset *tokens = term_read_tokens(&reader->terms, label, sort);
    if (tokens && reader->terms.variable_count) {
        diagnose_error(reader->import.diagnostics, tokens->span,
                       "an initial marking has a variable");
    } else if (tokens &&
               !evaluate_tokens(&reader->import.evaluator, tokens, tokens->colour, NULL)) {
        reader->import.evaluator.tokens.count = 0;
    }
}

static void read_marking(Reader *reader, const XmlElement *element, const Place *place,
                         const Colour *sort) {
    const XmlElement *coloured = xml_child(element, "hlinitialMarking");
    const Label plain = label_find(element, "initialMarking");
    SCOPED(vec) ArcVec listed = {0};
    ArcVec *tokens = coloured ? &reader->import.evaluator.tokens : &listed;
    if (coloured) {
        read_coloured_marking(reader, coloured, sort);
    } else if (*plain.text) {
        listed = read_token_list(reader, plain, sort, "an initial marking");
    }
    if (listed.count && place->count > 1 && sort != reader->token_colour) {
        diagnose_error(reader->import.diagnostics, plain.span, "these tokens have no colour");
    }
    while (tokens->count) {
        const Arc token = vec_pop(tokens);
        reader->import.model->initial.items[place->first + token.place] = token.weight;
    }
}

static void read_place(Reader *reader, const DrawnNode *node) {
    Model *model = reader->import.model;
    const Colour *sort = read_place_sort(reader, node->element);
    if (!sort || import_place(&reader->import, node->name, node->element->span,
                              sort == &SORT_DOT ? NULL : sort) == NO_INDEX) {
        return;
    }
    Place *place = &vec_last(&model->places);
    if (!node->component && strcmp(node->id, node->name) != 0) {
        place->alias = arena_string(&model->arena, node->id);
    }
    const Tokens capacity =
        read_count(reader, label_find(node->element, "capacity"), "a capacity", 0);
    place->capacity = capacity ? capacity : NO_BOUND;
    read_marking(reader, node->element, place, sort);
}

typedef enum {
    TYPE_NORMAL,
    TYPE_INHIBITOR,
    TYPE_READ,
    TYPE_RESET,
    TYPE_BOTH_WAYS,
    TYPE_REFUSED
} ArcMeaning;

static ArcMeaning meaning_of(Reader *reader, Label type) {
    static const struct {
        const char *name;
        ArcMeaning meaning;
    } types[] = {
        {"normal", TYPE_NORMAL},
        {"regular", TYPE_NORMAL},
        {"timed", TYPE_NORMAL},
        {"transport", TYPE_NORMAL},
        {"inhibitor", TYPE_INHIBITOR},
        {"inhibition", TYPE_INHIBITOR},
        {"tapnInhibitor", TYPE_INHIBITOR},
        {"read", TYPE_READ},
        {"test", TYPE_READ},
        {"reset", TYPE_RESET},
        {"biflow", TYPE_BOTH_WAYS},
    };
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (label_is(type, types[i].name)) {
            return types[i].meaning;
        }
    }
    diagnose_error(reader->import.diagnostics, type.span, "cannot model an arc of type '%s'",
                   type.text);
    return TYPE_REFUSED;
}

// An arc may give its type in several ways, which must agree.
static ArcMeaning read_arc_type(Reader *reader, const XmlElement *arc) {
    const char *attribute = xml_attribute(arc, "type");
    const Label spellings[] = {{xml_is(arc, "inhibitorArc") ? "inhibitor" : "", arc->span},
                               label_find(arc, "arctype"),
                               label_find(arc, "type"),
                               {attribute && xml_child(arc, "type") ? attribute : "", arc->span}};
    ArcMeaning meaning = TYPE_NORMAL;
    bool stated = false;
    for (size_t i = 0; i < COUNT_OF(spellings) && meaning != TYPE_REFUSED; i++) {
        if (!*spellings[i].text) {
            continue;
        }
        const ArcMeaning next = meaning_of(reader, spellings[i]);
        if (stated && next != meaning && next != TYPE_REFUSED) {
            diagnose_error(reader->import.diagnostics, arc->span, "this arc has two types");
            return TYPE_REFUSED;
        }
        meaning = next;
        stated = true;
    }
    return meaning;
}

// TAPAAL keeps a time interval in the inscription, as in "[3,5]:1", and the weight beside it.
static Label find_weight(Reader *reader, const XmlElement *arc) {
    const Label inscription = label_find(arc, "inscription");
    const Label weight = label_find(arc, "weight");
    if (*inscription.text != '[' && !(*inscription.text == '(' && strchr(inscription.text, ','))) {
        // TAPAAL's attributes may differ, and there the weight counts.
        if (xml_child(arc, "weight") && *weight.text && *inscription.text &&
            !label_is(weight, inscription.text)) {
            diagnose_error(reader->import.diagnostics, weight.span, "this arc has two weights");
        }
        return *weight.text ? weight : inscription;
    }
    if (strncmp(inscription.text, "[0,inf)", strlen("[0,inf)")) != 0) {
        import_ignore_time(&reader->import, "time intervals", inscription.span);
    }
    return weight;
}

// Sets the weight of `plain`, or else `*tokens`. False after an error.
static bool read_weight(Reader *reader, const XmlElement *arc, ImportedArc *plain,
                        const Multiset **tokens) {
    const Place *place = &reader->import.model->places.items[plain->place];
    const Colour *sort = place->colour ? place->colour : &SORT_DOT;
    const bool inhibits = plain->kind == ARC_INHIBITOR;
    const XmlElement *coloured = xml_child(arc, "hlinscription");
    const Label weight = find_weight(reader, arc);
    // TAPAAL writes both. Its weight is what counts on an inhibitor, or where there are no colours.
    const bool weight_counts =
        xml_attribute(arc, "weight") && (inhibits || (!place->colour && !label_is(weight, "1")));
    if (coloured && !weight_counts) {
        *tokens = term_read_tokens(&reader->terms, coloured, sort);
        return *tokens != NULL;
    }
    if (strchr(weight.text, ',') || (sort == reader->token_colour && !inhibits)) {
        const Label list = {*weight.text ? weight.text : "1", weight.span};
        SCOPED(vec) ArcVec counts = read_token_list(reader, list, sort, "a weight");
        plain->weight = counts.count > 0;
        *tokens = multiset_of_counts(reader->terms.trees, weight.span, sort, arcs_of(&counts));
    } else if (place->count > 1 && !inhibits) {
        return diagnose_error(reader->import.diagnostics, arc->span,
                              "this arc needs an <hlinscription>, as '%s' is coloured",
                              place->name);
    } else {
        plain->weight = read_count(reader, weight, "a weight", 1);
    }
    if (!plain->weight && inhibits) {
        diagnose_error(reader->import.diagnostics, weight.span,
                       "an inhibitor arc needs a weight of 1 or more: tools disagree on 0");
    } else if (!plain->weight && !import_failed(&reader->import)) {
        import_warn(&reader->import, "weight 0", weight.span,
                    "arcs of weight 0 have no effect, here and below");
    }
    return true;
}

// It empties its place as a whole, whichever way it is drawn. Editors give it a weight of 1.
static void read_reset_arc(Reader *reader, const DrawnArc *drawn) {
    const Label weight = find_weight(reader, drawn->element);
    if (xml_child(drawn->element, "hlinscription") || (*weight.text && !label_is(weight, "1"))) {
        import_warn(
            &reader->import, "reset weight", drawn->element->span,
            "a reset arc empties its whole place, so inscriptions such as this are ignored");
    }
    const ImportedArc plain = {ARC_CLEAR, .place = drawn->place, .weight = 1};
    vec_push(&reader->labels.arcs, import_plain_arc(&reader->import, plain, drawn->element->span));
    vec_push(&reader->labels.arc_texts, NULL);
}

static void read_arc(Reader *reader, const DrawnArc *drawn) {
    const ArcMeaning meaning = read_arc_type(reader, drawn->element);
    if (meaning == TYPE_RESET) {
        read_reset_arc(reader, drawn);
        return;
    }
    ImportedArc plain = {.kind = meaning == TYPE_INHIBITOR ? ARC_INHIBITOR
                                 : meaning == TYPE_READ    ? ARC_TEST
                                 : drawn->from_place       ? ARC_INPUT
                                                           : ARC_OUTPUT,
                         .place = drawn->place,
                         .weight = 1};
    const Multiset *tokens = NULL;
    if (meaning == TYPE_REFUSED || !read_weight(reader, drawn->element, &plain, &tokens)) {
        return;
    }
    ColouredArc arc = import_plain_arc(&reader->import, plain, drawn->element->span);
    arc.tokens = tokens;
    arc.colour = tokens ? tokens->colour : NULL;
    if (meaning == TYPE_INHIBITOR && tokens && arc.place.count > 1) {
        import_warn(&reader->import, "coloured inhibitor", arc.span,
                    "a coloured inhibitor arc tests each colour that it names; some tools count "
                    "all the tokens together");
    }
    const char *text =
        tokens ? label_text(&reader->scratch, label_find(drawn->element, "hlinscription")) : NULL;
    for (int way = 0; way <= (meaning == TYPE_BOTH_WAYS); way++) {
        vec_push(&reader->labels.arcs, arc);
        vec_push(&reader->labels.arc_texts, text);
        arc.kind = drawn->from_place ? ARC_OUTPUT : ARC_INPUT;
    }
}

// In PIPE, every immediate transition goes before every timed one, whose priority is unused.
static int32_t read_priority(Reader *reader, const XmlElement *transition) {
    const Label timed = label_find(transition, "timed");
    const Label label = label_find(transition, "priority");
    int64_t priority = *timed.text != '\0';
    if (label_truth(&reader->import, timed, "<timed>", false)) {
        return -1;
    }
    if (*label.text && label_integer(&reader->import, label, "a priority", &priority) &&
        (priority < (*timed.text ? 0 : -INT32_MAX) || priority > INT32_MAX)) {
        diagnose_error(reader->import.diagnostics, label.span, "this priority is out of range");
    }
    return (int32_t)priority;
}

static void read_condition(Reader *reader, const XmlElement *transition) {
    const XmlElement *label = xml_child(transition, "condition");
    const Label text = label_find(transition, "condition");
    reader->labels.condition = NULL;
    if (label && (*text.text || xml_child(label, "structure"))) {
        reader->labels.condition = term_read_condition(&reader->terms, label);
        reader->labels.condition_text = label_text(&reader->scratch, text);
    } else if (*text.text) {
        diagnose_error(reader->import.diagnostics, text.span, "cannot read a condition from text");
    }
}

static void read_transition(Reader *reader, const DrawnNode *node) {
    Import *import = &reader->import;
    TransitionLabels *labels = &reader->labels;
    if (import_transition(import, node->name, node->element->span) == NO_INDEX) {
        return;
    }
    vec_last(&import->model->transitions).priority = read_priority(reader, node->element);
    const Label type = label_find(node->element, "type");
    labels->is_xor = label_is(type, "XOR");
    if (*type.text && !labels->is_xor && !label_is(type, "AND")) {
        diagnose_error(import->diagnostics, type.span, "cannot model a transition of type '%s'",
                       type.text);
    }
    term_reader_restart(&reader->terms, &import->model->arena);
    read_condition(reader, node->element);
    labels->arcs.count = labels->arc_texts.count = 0;
    for (uint32_t a = node->first_arc; a != NO_INDEX; a = reader->drawing.arcs.items[a].next) {
        read_arc(reader, &reader->drawing.arcs.items[a]);
    }
    if (!import_failed(import)) {
        pnml_finish_transition(labels, &reader->terms);
    }
}

// Only the order of priorities matters, and PIPE gives every transition one.
static void drop_even_priorities(Model *model) {
    for (size_t i = 1; i < model->transitions.count; i++) {
        if (model->transitions.items[i].priority != model->transitions.items[0].priority) {
            return;
        }
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        model->transitions.items[i].priority = 0;
    }
}

// Makes a `final` waiver of the entries first..end-1. ProM writes all zeros where there is none.
static const Predicate *read_final_marking(Reader *reader, const FinalEntry *first,
                                           const FinalEntry *end) {
    Model *model = reader->import.model;
    SCOPED(memory) Tokens *marking = memory_new(net_cell_count(&model->net), sizeof *marking);
    bool has_tokens = false;
    for (const FinalEntry *entry = first; entry < end; entry++) {
        const Place *place = &model->places.items[entry->place];
        const Tokens count = label_count(&reader->import, entry->count, "a final marking", 1);
        if (count && (place->count > 1 || marking[place->first])) {
            diagnose_error(reader->import.diagnostics, entry->count.span,
                           "a final marking can name each place once, and none with colours");
        }
        marking[place->first] = count ? count : marking[place->first];
        has_tokens = has_tokens || count;
    }
    const Predicate *final = NULL;
    if (has_tokens) {
        StrBuf text = {0};
        strbuf_add(&text, "final [");
        name_marking(&text, model, marking);
        strbuf_add(&text, "]");
        vec_push(&model->waivers,
                 (Waiver){WAIVER_FINAL, strbuf_finish(&text, &model->arena), first->count.span, 0});
        final = predicate_marking(&model->arena, &model->net, marking);
    }
    return final;
}

static void read_final_markings(Reader *reader) {
    Model *model = reader->import.model;
    const FinalEntry *entries = reader->drawing.finals.items;
    const size_t count = reader->drawing.finals.count;
    SCOPED(vec) PredicateVec finals = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && entries[end].marking == entries[first].marking) {
            end++;
        }
        if (!import_has_room(
                &reader->import, (entries[first].marking + 1ULL) * model->net.place_count,
                MODEL_MAX_PLACES, "places in all its final markings", entries[first].count.span)) {
            break;
        }
        const Predicate *final = read_final_marking(reader, entries + first, entries + end);
        if (final) {
            vec_push(&finals, final);
        }
    }
    if (finals.count) {
        model->final = predicate_any(&model->arena, finals.items, (uint32_t)finals.count);
    }
}

static void read_net(Reader *reader) {
    Import *import = &reader->import;
    const Drawing *drawing = &reader->drawing;
    import->model->name = arena_string(&import->model->arena, drawing->name);
    import->model->span = drawing->net->span;
    read_declarations(reader);
    for (size_t i = 0; i < drawing->places.count && !import->too_large; i++) {
        read_place(reader, &drawing->places.items[i]);
    }
    if (import->model->places.count < drawing->places.count) {
        return;
    }
    for (size_t i = 0; i < drawing->transitions.count && !import->too_large; i++) {
        if (!drawing->transitions.items[i].left_out) {
            read_transition(reader, &drawing->transitions.items[i]);
        }
    }
    drop_even_priorities(import->model);
}

bool model_read_pnml(Model *model, const Source *source, const LoadOptions *options,
                     Diagnostics *diagnostics) {
    Reader reader = {.import = import_begin(model, diagnostics)};
    reader.sorts = (Sorts){.import = &reader.import, .scratch = &reader.scratch};
    reader.terms.sorts = &reader.sorts;
    const XmlElement *root = xml_parse(&reader.scratch, source, diagnostics);
    if (root &&
        drawing_read(&reader.drawing, root, options->net, &reader.import, &reader.scratch)) {
        read_net(&reader);
    }
    if (import_finish(&reader.import)) {
        read_final_markings(&reader);
    }
    drawing_free(&reader.drawing);
    sorts_free(&reader.sorts);
    vec_free(&reader.labels.arcs);
    vec_free(&reader.labels.arc_texts);
    map_free(&reader.token_classes);
    map_free(&reader.constants);
    arena_free(&reader.scratch);
    return !import_failed(&reader.import);
}
