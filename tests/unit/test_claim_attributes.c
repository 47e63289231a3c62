// What `pnc diff` takes for the same claim about steps or time, and what for another.
#include "tests/helpers/unit.h"

#include "compiler/review/diff/attributes.h"
#include "tests/helpers/pn_text.h"

static void list_claims(Model *model, Attributes *list, const char *claims) {
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_printf(&text, "const T = 500; event e, f; place a, b, c; assume step every 1ms; %s;",
                  claims);
    pn_read(model, strbuf_text(&text), NULL);
    *list = (Attributes){.model = model};
    attributes_of_claims(list);
}

static Impact impact_of(const char *old_claims, const char *new_claims) {
    SCOPED(model) Model old_model;
    SCOPED(model) Model new_model;
    SCOPED(attributes) Attributes before;
    SCOPED(attributes) Attributes after;
    list_claims(&old_model, &before, old_claims);
    list_claims(&new_model, &after, new_claims);
    return attributes_compare(NULL, &before, &after);
}

static void every_part_of_a_claim_counts(void **state) {
    (void)state;
    static const char *const claims[] = {
        "whenever on e then b within 5ms",
        "whenever on f then b within 5ms",
        "whenever a then b within 5ms",
        "whenever b then a within 5ms",
        "whenever a then c within 5ms",
        "whenever a then b within 6ms",
        "whenever a then b within 5s",
        "whenever a then b within 5 steps",
        "whenever a then b for 5ms",
        "\"R1\": whenever a then b for 5ms",
        "\"R2\": whenever a then b for 5ms",
        "\"R1\": whenever a then b for 5ms; \"R2\": whenever a then b for 5ms",
        "settled b",
        "always b",
    };
    for (size_t i = 0; i < COUNT_OF(claims); i++) {
        for (size_t k = 0; k < COUNT_OF(claims); k++) {
            assert_int_equal(impact_of(claims[i], claims[k]),
                             i == k ? IMPACT_HIDDEN : IMPACT_CERTAIN);
        }
    }
}

static void another_spelling_is_no_change(void **state) {
    (void)state;
    static const char *const pairs[][2] = {
        {"whenever on e then b within 1s", "whenever on \"e\" then b >= 1 within 2*T ms"},
        {"whenever a && c then b for 1.5h", "whenever c && a then b for 90min"},
        {"whenever a then b within 1 step", "whenever a then b within 1 steps"},
        {"settled a => b", "settled b || !a"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        assert_int_equal(impact_of(pairs[i][0], pairs[i][1]), IMPACT_HIDDEN);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_of_a_claim_counts),
        cmocka_unit_test(another_spelling_is_no_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
