// An XML document as a tree, parsed by Expat. Namespace prefixes are dropped, and so are the
// elements that only say how a net is drawn. Nothing outside the source is ever opened.
#ifndef PNC_COMPILER_FORMATS_PNML_XML_H
#define PNC_COMPILER_FORMATS_PNML_XML_H

#include "grammar/diagnostics.h"
#include "support/vec.h"

enum { XML_MAX_DEPTH = 1000, XML_MAX_ELEMENTS = 4000000, XML_MAX_TAG_BYTES = 4000000 };

typedef struct XmlElement {
    const char *name;
    const char *const *attributes; // name, value, name, value, ..., NULL
    const char *text;              // its own characters, trimmed; never NULL
    const struct XmlElement *first_child, *next;
    Span span; // of the name in its start tag
} XmlElement;

typedef VEC(const XmlElement *) XmlElements;

// The root, or NULL after reporting an error.
const XmlElement *xml_parse(Arena *arena, const Source *source, Diagnostics *diagnostics);

// These three accept a NULL element, so that calls can be chained.
bool xml_is(const XmlElement *element, const char *name);
const XmlElement *xml_child(const XmlElement *element, const char *name); // the first, or NULL
const char *xml_attribute(const XmlElement *element, const char *name);   // or NULL

#define XML_EACH_CHILD(child, parent)                                                              \
    for (const XmlElement *child = (parent)->first_child; child; child = child->next)

#endif
