// Random conditions and assignments, held against a direct evaluation in every marking.
#include "tests/helpers/unit.h"

#include <inttypes.h>

#include "analysis/net/predicate.h"
#include "compiler/ir/evaluator.h"
#include "support/hash.h"
#include "tests/helpers/pn_text.h"

static const char DECLARATIONS[] =
    "place p capacity 2; var a: -3..3; var b: 1..4; var r: -9..9; input h = (0);"
    "output o = a > b - 3;";

enum { P, A, B, R, H, CELL_COUNT, MARKING_COUNT = 3 * 7 * 4 * 2 };

static const char *const LEAVES[] = {"p", "a", "b", "h", "i", "o"};
static const char *const SIGNS[] = {"+", "-",  "*",  "/",  "%",  "<<", ">>", "&", "^", "<", "<=",
                                    ">", ">=", "==", "!=", "&&", "||", "=>", "?", "!", "~", "|"};

typedef struct Tree {
    const char *sign; // NULL in a leaf
    int64_t leaf;     // a position in LEAVES, or past them for a number
    const struct Tree *parts[3];
} Tree;

static bool is(const Tree *tree, const char *sign) {
    return strcmp(tree->sign, sign) == 0;
}

static const Tree *random_tree(Random *random, uint32_t depth, Arena *arena, StrBuf *text) {
    Tree *tree = arena_new(arena, Tree, 1);
    if (!depth || !random_below(random, 6)) {
        tree->leaf = (int64_t)random_below(random, 11);
        if (tree->leaf < 6) {
            strbuf_add(text, LEAVES[tree->leaf]);
        } else {
            strbuf_printf(text, "%" PRId64, tree->leaf - 6);
        }
        return tree;
    }
    tree->sign = SIGNS[random_below(random, COUNT_OF(SIGNS))];
    const bool is_unary = is(tree, "!") || is(tree, "~");
    // Sums keep `|` from joining places, and `=>` from ending in a bare number.
    const bool pads = is(tree, "|") || is(tree, "=>");
    strbuf_printf(text, "(%s%s", is_unary ? tree->sign : "", pads ? "(0 + " : "");
    tree->parts[0] = random_tree(random, depth - 1, arena, text);
    if (!is_unary) {
        strbuf_printf(text, pads ? ") %s (0 + " : " %s ", tree->sign);
        tree->parts[1] = random_tree(random, depth - 1, arena, text);
    }
    if (is(tree, "?")) {
        strbuf_add(text, " : ");
        tree->parts[2] = random_tree(random, depth - 1, arena, text);
    }
    strbuf_add(text, pads ? "))" : ")");
    return tree;
}

typedef struct {
    int64_t leaves[6];
    bool fails, is_huge;
} World;

static int64_t arithmetic(const Tree *tree, int64_t x, int64_t y, World *world) {
    if (is(tree, "/") || is(tree, "%")) {
        world->fails |= !y;
        return !y ? 0 : is(tree, "/") ? x / y : x % y;
    }
    if (is(tree, "<<") || is(tree, ">>")) {
        world->fails |= y < 0 || y > 63;
        world->is_huge |= y > 20;
        return y < 0 || y > 20 ? 0 : is(tree, "<<") ? x * (1 << y) : x >> y;
    }
    const int64_t results[] = {x + y,     x - y,  x * y,  x & y,  x ^ y, x | y,
                               x<y, x> y, x <= y, x >= y, x == y, x != y};
    static const char *const signs[] = {"+", "-", "*",  "&",  "^",  "|",
                                        "<", ">", "<=", ">=", "==", "!="};
    size_t k = 0;
    while (!is(tree, signs[k])) {
        k++;
    }
    return results[k];
}

static int64_t value_of(const Tree *tree, World *world) {
    if (!tree->sign) {
        return tree->leaf < 6 ? world->leaves[tree->leaf] : tree->leaf - 6;
    }
    const int64_t x = value_of(tree->parts[0], world);
    if (is(tree, "!") || is(tree, "~")) {
        return is(tree, "!") ? !x : ~x;
    }
    if (is(tree, "?")) {
        return value_of(tree->parts[x ? 1 : 2], world);
    }
    if (is(tree, "&&") || is(tree, "=>")) {
        return x ? value_of(tree->parts[1], world) != 0 : is(tree, "=>");
    }
    if (is(tree, "||")) {
        return x || value_of(tree->parts[1], world);
    }
    const int64_t result = arithmetic(tree, x, value_of(tree->parts[1], world), world);
    world->is_huge |= llabs(result) > 1000;
    return world->is_huge ? 0 : result;
}

static World world_of(uint32_t number, uint32_t i, Tokens *marking) {
    marking[P] = number % 3;
    marking[A] = number / 3 % 7;
    marking[B] = number / 21 % 4;
    marking[H] = number / 84;
    const int64_t a = marking[A] - 3;
    const int64_t b = marking[B] + 1;
    return (World){.leaves = {marking[P], a, b, marking[H], i, a > b - 3}};
}

// What the emitter is given, evaluated as C would.
static int64_t value_of_bound(const Expression *bound, const Tokens *marking) {
    const ExpressionKind kind = bound->kind;
    if (!bound->operand_count) {
        return bound->number + (bound->terms ? (int64_t)arcs_evaluate(*bound->terms, marking) : 0);
    }
    int64_t result = value_of_bound(*bound->operands, marking);
    if (kind == EXPRESSION_CONDITIONAL) {
        return value_of_bound(bound->operands[result ? 1 : 2], marking);
    }
    for (uint32_t k = bound->operand_count > 1; k < bound->operand_count; k++) {
        if (kind == EXPRESSION_AND || kind == EXPRESSION_OR) {
            result = kind == EXPRESSION_AND ? result && value_of_bound(bound->operands[k], marking)
                                            : result || value_of_bound(bound->operands[k], marking);
        } else {
            assert_null(operator_apply(
                kind, result, k ? value_of_bound(bound->operands[k], marking) : 0, &result));
        }
    }
    return result;
}

static void expect_binding(Model *model, uint32_t i, const Tree *test, const Tree *value) {
    const Transition *transition = model->transitions.items;
    const Binding *binding = &model->net.bindings[i];
    const Predicate *condition = binding_condition(binding);
    Evaluator evaluator = {.model = model};
    const Expression *bound_test =
        expression_bind(&evaluator, transition->condition, &i, &model->arena);
    const Expression *bound_value =
        expression_bind(&evaluator, transition->assignments->value, &i, &model->arena);
    evaluator_free(&evaluator);
    for (uint32_t m = 0; m < MARKING_COUNT; m++) {
        Tokens marking[CELL_COUNT] = {0};
        World world = world_of(m, i, marking);
        const bool holds = value_of(test, &world);
        assert_int_equal(!condition || predicate_holds(condition, marking), holds);
        assert_int_equal(value_of_bound(bound_test, marking) != 0, holds);
        if (holds) {
            const int64_t expected = value_of(value, &world) + world.leaves[1];
            assert_int_equal(assignment_value(binding->effects->assignment, marking) - 9, expected);
            assert_int_equal(value_of_bound(bound_value, marking), expected);
        }
    }
}

static void conditions_and_assignments_are_exact(void **state) {
    (void)state;
    uint32_t read_count = 0;
    uint32_t refused_count = 0;
    for (uint64_t seed = 0; seed < 3000; seed++) {
        SCOPED(arena) Arena arena = {0};
        SCOPED(strbuf) StrBuf text = {0};
        Random random = {seed};
        strbuf_printf(&text, "%s transition t(i: 0..1): 0 -> 0 if ", DECLARATIONS);
        const Tree *test = random_tree(&random, 1 + (uint32_t)seed % 3, &arena, &text);
        strbuf_add(&text, " set r = a + ");
        const Tree *value = random_tree(&random, 3, &arena, &text);
        strbuf_add(&text, ";");
        bool fails = false;
        bool is_huge = false;
        for (uint32_t m = 0; m < 2 * MARKING_COUNT; m++) {
            Tokens marking[CELL_COUNT];
            World world = world_of(m / 2, m % 2, marking);
            if (value_of(test, &world)) {
                value_of(value, &world);
            }
            fails |= world.fails;
            is_huge |= world.is_huge;
        }
        if (is_huge) {
            continue;
        }
        Model model;
        Diagnostics diagnostics = {0};
        const bool read = pn_try(&model, text.bytes, text.length, NULL, &diagnostics);
        if (read == fails) {
            fail_msg("%s\n%s", text.bytes, strbuf_text(&diagnostics.text));
        }
        for (uint32_t i = 0; read && i < 2; i++) {
            expect_binding(&model, i, test, value);
        }
        *(read ? &read_count : &refused_count) += 1;
        diagnostics_free(&diagnostics);
        model_free(&model);
    }
    assert_true(read_count > 1000 && refused_count > 300);
}

static uint32_t count_pieces(const char *value) {
    SCOPED(arena) Arena arena = {0};
    Model model;
    pn_read(
        &model,
        arena_printf(&arena, "const N = 100001; var n: 0..N-1; transition t: 0 -> 0 %s;", value),
        NULL);
    const uint32_t count = model.net.bindings->effects->assignment.piece_count;
    model_free(&model);
    return count;
}

static void what_is_linear_stays_linear(void **state) {
    (void)state;
    assert_int_equal(count_pieces("set n = n + 1"), 1);
    assert_int_equal(count_pieces("set n = ~(-2*n << 1) / -1"), 1);
    assert_int_equal(count_pieces("set n = (n + 1) % N"), 2);
    assert_int_equal(count_pieces("set n = (n + N - 1) % N"), 2);
    assert_int_equal(count_pieces("set n = n < N - 1 ? n + 1 : n"), 2);
    assert_int_equal(count_pieces("set n = n >> 15"), 4);
    assert_int_equal(count_pieces("if n < 5 set n = n * n"), 5);
}

static void a_sum_of_outputs_stays_small(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "module M { place a; output y = a; } instance m[64] = M;"
            "always m[all].y <= 1; never m[all].y >= 1; never m[all].y == 64;",
            NULL);
    Tokens marking[64] = {[5] = 2};
    for (size_t i = 0; i < 3; i++) {
        assert_true(predicate_size(model.claims.items[i].condition) < 4000);
        assert_int_equal(predicate_holds(model.claims.items[i].condition, marking), i < 2);
    }
    marking[63] = 1;
    assert_false(predicate_holds(model.claims.items[0].condition, marking));
    model_free(&model);
}

#define NET "place a, b; var n: 0..3; var m: -2..2; input h = (0);"

static void a_fault_shows_its_values(void **state) {
    (void)state;
    pn_expect_error(NET "transition t: a -> b if h set n = 2 / (m + 1);", "when: m = -1, h = true");
    pn_expect_error(NET "transition t(i: 0..1): a -> b if n / i;", "with: i = 0");
    pn_expect_error(NET "always 1 << m;", "a shift must be by 0 to 63 bits");
    pn_expect_error(NET "output y = n * (1 << 61) * 2 > 0;", "must be less than");
    pn_expect_error(NET "transition t: a -> b if n * 4000000000000000000 > m;", "when: n = 2");
    pn_expect_error(NET "always n || 9223372036854775807 + 1 - 1;", "overflows");
    pn_expect_error(NET "always a % 2;", "give 'a' a capacity");
    pn_expect_error(NET "always a & b;", "write &&");
    Model model;
    pn_read(&model,
            NET "always n == 0 || 6 / n > 1; always m => 6 % m < n * a;"
                "transition t(i: 0..1): a -> b if i && a > b && m set n = 2 / m / i;",
            NULL);
    model_free(&model);
}

static void outputs_cannot_nest_without_end(void **state) {
    (void)state;
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_add(&text, "place a; output o0 = a;");
    for (int i = 0; i < 20; i++) {
        strbuf_printf(&text, "output o%d = ", i + 1);
        for (int k = 0; k < 200; k++) {
            strbuf_add(&text, "!");
        }
        strbuf_printf(&text, "o%d;", i);
    }
    pn_expect_error(text.bytes, "limit of 2000 levels in a condition");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conditions_and_assignments_are_exact),
        cmocka_unit_test(what_is_linear_stays_linear),
        cmocka_unit_test(a_sum_of_outputs_stays_small),
        cmocka_unit_test(a_fault_shows_its_values),
        cmocka_unit_test(outputs_cannot_nest_without_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
