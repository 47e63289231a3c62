// Standard place/transition PNML.
#include <string.h>

#include "compiler/formats/import.h"
#include "compiler/formats/readers.h"
#include "compiler/formats/xml.h"

typedef struct {
    Import import;
    Map places, transitions;
    VEC(const XmlElement *) arcs;
} Reader;

bool looks_like_xml(const Source *source) {
    return source->text[strspn(source->text, " \t\n")] == '<';
}

static Tokens count_in(Reader *reader, const XmlElement *node, const char *label, Tokens count) {
    const XmlElement *text = xml_child(xml_child(node, label), "text");
    if (text) {
        import_count(&reader->import, text->text, strlen(text->text), label, text->span, &count);
    }
    return count;
}

static void read_page(Reader *reader, const XmlElement *page) {
    Import *import = &reader->import;
    XML_EACH_CHILD(child, page) {
        const char *id = xml_attribute(child, "id");
        if (import->too_large) {
            return;
        }
        if (xml_is(child, "page")) {
            read_page(reader, child);
        } else if (xml_is(child, "place") && id) {
            const uint32_t place = import_place(import, id, child->span, NULL);
            if (place != NO_INDEX) {
                map_intern(&reader->places, id, place);
                import_tokens(import, place, count_in(reader, child, "initialMarking", 0),
                              child->span);
            }
        } else if (xml_is(child, "transition") && id) {
            map_intern(&reader->transitions, id, import_transition(import, id, child->span));
        } else if (xml_is(child, "arc")) {
            vec_push(&reader->arcs, child);
        } else if (!xml_is(child, "name") && !xml_is(child, "toolspecific")) {
            diagnose_error(import->diagnostics, child->span, "cannot read <%s>", child->name);
        }
    }
}

static void read_arc(Reader *reader, const XmlElement *arc) {
    const char *source = xml_attribute(arc, "source");
    const char *target = xml_attribute(arc, "target");
    if (source && target) {
        const bool is_input = map_find(&reader->places, source) != NO_INDEX;
        const ImportedArc found = {
            .kind = is_input ? ARC_INPUT : ARC_OUTPUT,
            .place = map_find(&reader->places, is_input ? source : target),
            .binding = map_find(&reader->transitions, is_input ? target : source),
            .weight = count_in(reader, arc, "inscription", 1)};
        if (found.place != NO_INDEX && found.binding != NO_INDEX) {
            import_arc(&reader->import, found, arc->span);
            return;
        }
    }
    diagnose_error(reader->import.diagnostics, arc->span, "an arc joins a place and a transition");
}

bool model_read_pnml(Model *model, const Source *source, const LoadOptions *options,
                     Diagnostics *diagnostics) {
    (void)options;
    Arena scratch = {0};
    Reader reader = {.import = import_begin(model, diagnostics)};
    const XmlElement *root = xml_parse(&scratch, source, diagnostics);
    const XmlElement *net = xml_child(root, "net");
    if (net) {
        const char *id = xml_attribute(net, "id");
        model->name = arena_string(&model->arena, id ? id : "net");
        model->span = net->span;
        read_page(&reader, net);
    } else if (root) {
        diagnose_error(diagnostics, root->span, "there is no <net> in this file");
    }
    for (size_t i = 0; i < reader.arcs.count; i++) {
        read_arc(&reader, reader.arcs.items[i]);
    }
    map_free(&reader.places);
    map_free(&reader.transitions);
    vec_free(&reader.arcs);
    arena_free(&scratch);
    return import_finish(&reader.import);
}
