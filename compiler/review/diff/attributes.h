// All that can be said of a model, as a list of attributes that do not depend on its comments, its
// layout or the order of its declarations. Two models are compared by their lists.
#ifndef PNC_COMPILER_REVIEW_DIFF_ATTRIBUTES_H
#define PNC_COMPILER_REVIEW_DIFF_ATTRIBUTES_H

#include "compiler/ir/model.h"

// What a difference in an attribute amounts to.
typedef enum {
    IMPACT_HIDDEN,    // nothing worth a line
    IMPACT_NONE,      // nothing by itself
    IMPACT_IN_GRAPHS, // a change only if the graphs show one
    IMPACT_CERTAIN,
} Impact;

typedef struct {
    const char *kind;  // "place", "body"
    const char *name;  // of what it is about, or ""
    const char *key;   // matches it with its counterpart, within its kind; NULL to use the name
    const char *value; // compared; NULL is ""
    const char *shown; // the value for a reader, or NULL
    Impact impact;     // of another value
    Impact presence;   // of having no counterpart; hidden where another attribute speaks for it
    bool is_detail;    // it reads "capacity of 'p'", and not "place 'p'"
    bool undecided;    // its value says nothing
    bool has_amount;
    uint64_t amount;     // for a value that can grow or shrink
    const char *in_json; // where programs get another form than `shown`; or NULL
} Attribute;

// Start from (Attributes){model, other}. The arena holds the texts that the model does not.
typedef struct {
    const Model *model;
    const Model *other; // to be compared with; an order is that of what both have
    VEC(Attribute) all;
    Map numbers;     // in `all`, by kind and key
    Map identifiers; // in any C text so far
    Arena arena;
} Attributes;

void attributes_of_net(Attributes *list);    // places, variables, inputs, outputs, events and so on
void attributes_of_c(Attributes *list);      // C text and all that it sees
void attributes_of_claims(Attributes *list); // claims, assumptions, abnormal marks and waivers

Attribute attribute_of_claim(Attributes *list, const Claim *claim);

// For the worst case of a `within`, which does not depend on its label or its bound.
Attribute attribute_of_worst_case(Attributes *list, const Claim *claim);

// Replaces any attribute of the same kind and key.
void attributes_add(Attributes *list, Attribute attribute);
void attributes_add_detail(Attributes *list, const char *kind, const char *name, const char *value,
                           const char *shown, Impact impact);
Attribute *attributes_find(const Attributes *list, const char *kind, const char *key); // or NULL
void attributes_free(Attributes *list);

typedef struct {
    const Attribute *subject;        // the newer of the two
    const Attribute *before, *after; // one may be NULL
} Change;

typedef VEC(Change) ChangeVec;

// 1 if an amount grew, -1 if it shrank, and else 0.
static inline int change_trend(const Change *change) {
    return change->before && change->after && change->before->has_amount &&
                   change->after->has_amount
               ? ORDER_OF(change->after->amount, change->before->amount)
               : 0;
}

// Returns the greatest impact of a difference. Unless `changes` is NULL it gains them all, and they
// are valid until either list changes.
Impact attributes_compare(ChangeVec *changes, const Attributes *before, const Attributes *after);

// Texts whose order must not matter. A zeroed set is empty.
typedef VEC(StrBuf) TextSet;

StrBuf *text_set_add(TextSet *set); // an empty text, to be filled before the next is added
void text_set_finish(TextSet *set, StrBuf *out); // appends them all, sorted, and frees the set

// Appends the names of a queue's tokens, in order.
void add_word(StrBuf *out, const Model *model, const Queue *queue, const uint32_t *colours,
              uint32_t length);

// Appends terms in an order that depends on their names alone.
void add_sorted_arcs(StrBuf *out, const Model *model, Arcs arcs);

// Appends the form of a condition, with its terms and parts sorted, so `a && b` is `b && a`.
void add_condition(StrBuf *out, const Model *model, const Predicate *predicate);

#endif
